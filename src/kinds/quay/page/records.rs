//! The readings over time, reduced to their extremes so that no peak is lost, and the ebbs' gains.

use std::ops::Range;

use maud::Markup;

use super::{force_axis, mean_force_kn};
use crate::kinds::quay::identify::tides::Tide;
use crate::kinds::quay::model::{LoadModel, Sensors};
use crate::kinds::quay::record::Day;
use crate::kinds::quay::result::{QuayResult, RodState};
use crate::numeric::statistics::mean;
use crate::render::chart::{Axis, Chart, Ink, Stroke, time};
use crate::text::{Lang, Text, text};
use crate::units::DAY;

/// Days are gathered into this many columns at most.
const COLUMNS: usize = 800;
/// Gauges drawn on their own, those in doubt first.
const MOST_LINES: usize = 24;
/// The load model's line is averaged in this many intervals of range.
const RANGE_BINS: f64 = 12.0;

fn columns(days: &[Day]) -> impl Iterator<Item = (f64, &[Day])> {
    let middle = |days: &[Day]| time(days[0].start) + 0.5 * DAY * days.len() as f64;
    days.chunks(days.len().div_ceil(COLUMNS).max(1)).map(move |days| (middle(days), days))
}

/// The lowest and highest reading of some channels in each column, over `unit`.
fn extremes(
    days: &[Day],
    channels: Range<usize>,
    unit: f64,
) -> impl Iterator<Item = (f64, [f64; 2])> {
    columns(days).map(move |(at, days)| {
        let readings = days.iter().flat_map(|day| &day.channels[channels.clone()]);
        let ends =
            readings.fold([f32::NAN; 2], |[low, high], day| [low.min(day.min), high.max(day.max)]);
        (at, ends.map(|end| f64::from(end) / unit))
    })
}

pub(super) fn levels(lang: Lang, quay: &QuayResult) -> Markup {
    let (days, sensors) = (&quay.traces.days, &quay.traces.sensors);
    let chart = Chart::new(Axis::time(), Axis::linear(text!("Level (m)", "Niveau (m)")))
        .height(170)
        .band(text!("Sea", "Mer"), Ink::Sky, extremes(days, Sensors::TIDE..Sensors::TIDE + 1, 1.0))
        .band(
            text!("Water in the fill (darker)", "Eau dans le remblai (plus foncé)"),
            Ink::Black,
            extremes(days, sensors.piezometer_columns(), 1.0),
        );
    let caption = text!(
        "Each band runs from the lowest valid reading to the highest, day by day.",
        "Chaque bande va de la plus basse à la plus haute mesure valide, jour par jour."
    );
    chart.figure(
        lang,
        &text!("Tide and water in the fill", "Marée et niveau dans le remblai"),
        &caption,
    )
}

pub(super) fn forces(lang: Lang, quay: &QuayResult) -> Markup {
    let (days, gauges) = (&quay.traces.days, quay.traces.sensors.gauge_columns());
    let means =
        |column: usize| columns(days).map(move |(at, days)| (at, mean_force_kn(days, column)));
    let (sound, doubted): (Vec<_>, Vec<_>) =
        quay.rods.iter().zip(gauges.clone()).partition(|(rod, _)| rod.state == RodState::Sound);
    let others = sound
        .iter()
        .step_by(sound.len().div_ceil(MOST_LINES).max(1))
        .flat_map(|(_, column)| means(*column).chain([(f64::NAN, f64::NAN)]));
    let mut chart = Chart::new(Axis::time(), force_axis())
        .band(
            text!("Lowest to highest reading", "De la plus basse à la plus haute mesure"),
            Ink::Sky,
            extremes(days, gauges, 1e3),
        )
        .line(
            text!("Daily mean of a sound gauge", "Moyenne journalière d'un capteur sain"),
            (Ink::Blue, Stroke::Thin),
            others,
        );
    let pens = [
        (Ink::Red, Stroke::Solid),
        (Ink::Black, Stroke::Dashed),
        (Ink::Orange, Stroke::Dotted),
        (Ink::Purple, Stroke::DashDot),
    ];
    for ((rod, column), pen) in doubted.into_iter().zip(pens) {
        chart = chart.line(Text::verbatim(&rod.channel), pen, means(column));
    }
    chart.figure(
        lang,
        &text!("Forces in the gauged rods", "Efforts dans les tirants instrumentés"),
        &Text::default(),
    )
}

pub(super) fn gains(lang: Lang, quay: &QuayResult) -> Markup {
    let (traces, periods) = (&quay.traces, quay.periods);
    let point = |tide: &Tide| (tide.range, tide.gain / 1e3);
    let in_window = |tide: &&Tide| periods.window.contains(tide.high_water);
    let earlier = traces
        .tides
        .iter()
        .filter(|tide| periods.baseline.contains(tide.high_water) && !in_window(tide));
    let modelled = traces
        .tides
        .iter()
        .zip(&traces.modelled_gains)
        .filter(|(tide, _)| periods.baseline.contains(tide.high_water));
    let mut modelled: Vec<_> = modelled.map(|(tide, gain)| (tide.range, gain / 1e3)).collect();
    modelled.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The fill's fall moves each ebb off the line a little, so neighbours are averaged.
    let group = |point: &(f64, f64)| {
        (RANGE_BINS * (point.0 - modelled[0].0) / (modelled[modelled.len() - 1].0 - modelled[0].0))
            as usize
    };
    let line = modelled.chunk_by(|a, b| group(a) == group(b)).map(|points| {
        (mean(points.iter().map(|point| point.0)), mean(points.iter().map(|point| point.1)))
    });
    let model = match quay.tidal_load.model {
        LoadModel::Regression => text!("Load model (regression)", "Modèle de charge (régression)"),
        LoadModel::Intervals => text!("Load model (intervals)", "Modèle de charge (intervalles)"),
    };
    let chart = Chart::new(
        Axis::linear(text!("Fall of the sea ΔH (m)", "Baisse de la mer ΔH (m)")),
        Axis::linear(text!("Gain of force ΔF (kN)", "Gain d'effort ΔF (kN)")),
    )
    .dots(text!("Baseline", "État initial"), Ink::Orange, earlier.map(point))
    .dots(text!("Window", "Fenêtre"), Ink::Blue, traces.tides.iter().filter(in_window).map(point))
    .line(model, (Ink::Black, Stroke::Solid), line);
    let caption = text!(
        "One point for each large ebb. The model is fitted on the baseline and held: points below it mean softer rods.",
        "Un point par jusant de vive-eau. Le modèle est ajusté sur l'état initial puis maintenu : des points au-dessous signalent des tirants plus souples."
    );
    chart.figure(
        lang,
        &text!(
            "Gain of force against the fall of the tide",
            "Gain d'effort selon la baisse de la marée"
        ),
        &caption,
    )
}
