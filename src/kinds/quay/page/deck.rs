//! Figures along the quay: the forces in its rods, and each rod's response and stiffness.

use chrono::Datelike;
use maud::Markup;

use super::{force_axis, mean_force_kn};
use crate::kinds::quay::record::Day;
use crate::kinds::quay::result::{QuayResult, Rod, RodState};
use crate::render::chart::{Axis, Chart, Ink, Shape, Stroke};
use crate::text::{Lang, Text, text};

/// The monthly profiles that are drawn, the latest included. The caption quotes it.
const MONTHS: usize = 12;

pub(super) fn along(quay: &QuayResult) -> Axis {
    let length = quay.traces.deck.length;
    Axis::linear(text!("Position along the quay (m)", "Position le long du quai (m)"))
        .from(-0.04 * length)
        .to(1.04 * length)
}

pub(super) fn position(quay: &QuayResult, rod: &Rod) -> f64 {
    quay.traces.deck.rods[rod.rod - 1]
}

/// One mark for each gauged rod, by its state. `height` takes the gauge's index.
pub(super) fn by_state(chart: Chart, quay: &QuayResult, height: impl Fn(usize) -> f64) -> Chart {
    let states = [
        (
            RodState::Sound,
            text!("Gauged rod, like its neighbours", "Tirant instrumenté, semblable à ses voisins"),
            Ink::Blue,
            Shape::Disc,
        ),
        (RodState::Softened, text!("Softened rod", "Tirant affaibli"), Ink::Red, Shape::Triangle),
        (
            RodState::Unknown,
            text!("Gauge out of order", "Capteur hors service"),
            Ink::Black,
            Shape::Cross,
        ),
    ];
    states.into_iter().fold(chart, |chart, (state, label, ink, shape)| {
        let rods = quay.rods.iter().enumerate().filter(|(_, rod)| rod.state == state);
        chart.marks(
            label,
            ink,
            shape,
            rods.map(|(gauge, rod)| (position(quay, rod), height(gauge))),
        )
    })
}

pub(super) fn forces(lang: Lang, quay: &QuayResult) -> Markup {
    let traces = &quay.traces;
    let computed =
        traces.deck.rods.iter().zip(&traces.computed_forces).map(|(&at, force)| (at, force / 1e3));
    let chart = Chart::new(along(quay), force_axis().from(0.0)).line(
        text!("Computed", "Calculé"),
        (Ink::Orange, Stroke::Solid),
        computed,
    );
    let caption = text!(
        "Marks are means of the last 30 days. The line is the deck model under the identified thrust.",
        "Les points sont les moyennes des 30 derniers jours. La ligne est le modèle du tablier sous la poussée identifiée."
    );
    by_state(chart, quay, |gauge| traces.measured_forces[gauge] / 1e3).figure(
        lang,
        &text!("Measured and computed force", "Efforts mesurés et calculés"),
        &caption,
    )
}

pub(super) fn monthly_profiles(lang: Lang, quay: &QuayResult) -> Markup {
    let mut gauges: Vec<(f64, usize)> = quay
        .rods
        .iter()
        .map(|rod| position(quay, rod))
        .zip(quay.traces.sensors.gauge_columns())
        .collect();
    gauges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let profile = |days: &[Day]| -> Vec<(f64, f64)> {
        let force = |column: usize| mean_force_kn(days, column);
        gauges
            .iter()
            .map(|&(at, column)| (at, force(column)))
            .filter(|point| !point.1.is_nan())
            .collect()
    };
    let months =
        quay.traces.days.chunk_by(|a, b| a.start.utc().month() == b.start.utc().month()).rev();
    let mut months = months
        .map(|days| (days[0].start.month(), profile(days)))
        .filter(|month| !month.1.is_empty());
    let (name, latest) = months.next().unwrap_or_default();
    let earlier =
        months.take(MONTHS - 1).flat_map(|month| month.1.into_iter().chain([(f64::NAN, f64::NAN)]));
    let baseline: Vec<Day> = quay
        .traces
        .days
        .iter()
        .filter(|day| quay.periods.baseline.contains(day.start))
        .cloned()
        .collect();
    let chart = Chart::new(along(quay), force_axis().from(0.0))
        .line(text!("Months before", "Mois précédents"), (Ink::Grey, Stroke::Thin), earlier)
        .line(text!("Baseline", "État initial"), (Ink::Orange, Stroke::Dashed), profile(&baseline))
        .line(name.capitalised(), (Ink::Blue, Stroke::Solid), latest.clone())
        .dots(Text::default(), Ink::Blue, latest);
    chart.figure(
        lang,
        &text!("Monthly profiles", "Profils mensuels"),
        &text!(
            "Mean force at each gauge, for up to twelve months.",
            "Effort moyen à chaque capteur, sur douze mois au plus."
        ),
    )
}

pub(super) fn factors(lang: Lang, quay: &QuayResult) -> Markup {
    let lasting = quay.rods.iter().map(|rod| (position(quay, rod), rod.lasting_factor));
    let chart =
        Chart::new(along(quay), Axis::linear(text!("Ratio (no unit)", "Rapport (sans unité)")))
            .height(170)
            .horizontal(Text::default(), (Ink::Grey, Stroke::Thin), 1.0)
            .marks(
                text!(
                    "Response to the tide on the baseline",
                    "Réponse à la marée à l'état initial"
                ),
                Ink::Orange,
                Shape::Ring,
                lasting,
            );
    let caption = text!(
        "Rings are each rod's response to the tide on the baseline, over the model's; it is divided out. Filled marks are its present stiffness against its neighbours', which was 1 on the baseline.",
        "Les cercles sont la réponse de chaque tirant à la marée à l'état initial, rapportée au modèle ; elle est éliminée du calcul. Les points pleins sont sa raideur actuelle rapportée à ses voisins, qui valait 1 à l'état initial."
    );
    by_state(chart, quay, |gauge| quay.rods[gauge].relative_stiffness.unwrap_or(f64::NAN)).figure(
        lang,
        &text!("Each rod's response and stiffness", "Réponse et raideur de chaque tirant"),
        &caption,
    )
}
