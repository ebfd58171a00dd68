//! The rods' stiffness: ebb by ebb, as a law, and in the tail that Pf rests on.

use maud::{Markup, html};

use super::stiffness_axis;
use crate::assessment::{Finding, Severity};
use crate::kinds::quay::result::{Law, QuayResult};
use crate::numeric::statistics::{median, sorted};
use crate::probability::chaos::Chaos;
use crate::probability::normal;
use crate::render::chart::{Anchor, Axis, Chart, Ink, Stroke, pen, time};
use crate::render::parts::{Cell, table};
use crate::series::Period;
use crate::text::{Lang, Text, text};

/// How the stiffness is drawn.
struct Options {
    /// The steps of a law's curve.
    curve_steps: u8,
    /// The ebbs of the running median.
    median_ebbs: usize,
    /// It is drawn at about this many points, at most.
    median_points: usize,
    /// Findings closer than this share of the time axis share a label.
    crowded: f64,
    /// The histogram's bins are this many times sd/∛n wide.
    bin_width: f64,
    /// Densities are drawn for germs within this of zero.
    density_reach: f64,
    /// The lower tail is drawn between these germs.
    tail_germs: [f64; 2],
    /// Its axis runs between these probabilities.
    tail_probabilities: [f64; 2],
}

impl Default for Options {
    fn default() -> Self {
        Self {
            curve_steps: 120,
            median_ebbs: 21,
            median_points: 600,
            crowded: 0.04,
            bin_width: 2.6,
            density_reach: 3.1,
            tail_germs: [-6.2, 1.4],
            tail_probabilities: [3e-10, 0.92],
        }
    }
}

fn germs([from, to]: [f64; 2], steps: u8) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| from + (to - from) * f64::from(step) / f64::from(steps))
}

pub(super) fn through_time(lang: Lang, quay: &QuayResult, findings: &[Finding]) -> Markup {
    let options = Options::default();
    let points: Vec<_> = quay
        .traces
        .tides
        .iter()
        .map(|tide| (time(tide.high_water), tide.stiffness / 1e6))
        .filter(|point| !point.1.is_nan())
        .collect();
    let running = points
        .windows(options.median_ebbs)
        .step_by(1 + points.len() / options.median_points)
        .map(|near| (near[near.len() / 2].0, median(near.iter().map(|point| point.1))));
    let start = quay.traces.days.first().map_or(quay.periods.window.from, |day| day.start);
    let stretch = |period: Period| [time(period.from.max(start)), time(period.until)];
    let mut chart = Chart::new(Axis::time(), stiffness_axis())
        .height(240)
        .shade(
            text!("Baseline (first)", "État initial (au début)"),
            Ink::Orange,
            stretch(quay.periods.baseline),
        )
        .shade(text!("Window (last)", "Fenêtre (à la fin)"), Ink::Sky, stretch(quay.periods.window))
        .dots(text!("One large ebb", "Un jusant de vive-eau"), Ink::Blue, points.iter().copied())
        .line(text!("Running median", "Médiane glissante"), (Ink::Black, Stroke::Solid), running);
    let dated = (1..)
        .zip(findings)
        .filter(|(_, finding)| finding.severity > Severity::Info)
        .filter_map(|(number, finding)| Some((number, time(finding.since?.max(start)))));
    let mut dated: Vec<(usize, f64)> = dated.collect();
    dated.sort_by(|a, b| a.1.total_cmp(&b.1));
    let lines = dated.iter().map(|&(_, at)| [(at, f64::NEG_INFINITY), (at, f64::INFINITY)]);
    chart = chart.segments(
        text!("Start of the finding of that number", "Début du constat de ce numéro"),
        (Ink::Red, Stroke::Dashed),
        lines,
    );
    let crowded = options.crowded * quay.periods.window.until.since(start);
    for near in dated.chunk_by(|a, b| b.1 - a.1 < crowded) {
        let numbers: Vec<String> = near.iter().map(|finding| finding.0.to_string()).collect();
        chart = chart.note(
            (near[near.len() - 1].1, f64::INFINITY),
            Anchor::AboveRight,
            Text::verbatim(&numbers.join(", ")),
        );
    }
    chart.figure(
        lang,
        &text!("Stiffness through time", "Raideur au cours du temps"),
        &Text::default(),
    )
}

pub(super) fn histogram(lang: Lang, quay: &QuayResult) -> Markup {
    let options = Options::default();
    let window =
        quay.traces.tides.iter().filter(|tide| quay.periods.window.contains(tide.high_water));
    let values = sorted(window.map(|tide| tide.stiffness / 1e6));
    let width = options.bin_width * quay.stiffness.sd_mn_m / (values.len() as f64).cbrt();
    let bar = |bin: &[f64]| {
        let left = (bin[0] / width).floor() * width;
        [(left, 0.0), (left + width, bin.len() as f64 / (values.len() as f64 * width))]
    };
    let bars = values.chunk_by(|a, b| (a / width).floor() == (b / width).floor()).map(bar);
    let mut chart = Chart::new(
        stiffness_axis(),
        Axis::linear(text!("Density (m/MN)", "Densité (m/MN)")).from(0.0),
    )
    .boxes(text!("Window", "Fenêtre"), Ink::Grey, bars);
    for law in &quay.stiffness.orders {
        let (chaos, order) = (Chaos::new(law.coefficients_mn_m.clone()), law.order);
        let density = germs([-options.density_reach, options.density_reach], options.curve_steps)
            .map(|xi| (chaos.at(xi), normal::pdf(xi) / chaos.value_and_slope(xi).1));
        // Order 3, the default, takes the first pen, then orders 2 and 1, then the higher ones.
        chart = chart.line(
            text!("Order {order}", "Ordre {order}"),
            pen(order.abs_diff(3) + if order > 3 { 2 } else { 0 }),
            density,
        );
    }
    chart.figure(
        lang,
        &text!("Law of the stiffness", "Loi de la raideur"),
        &text!(
            "Hermite chaos of each order, by maximum likelihood.",
            "Chaos d'Hermite de chaque ordre, par maximum de vraisemblance."
        ),
    )
}

pub(super) fn lower_tail(lang: Lang, quay: &QuayResult) -> Markup {
    let options = Options::default();
    let [lowest, highest] = options.tail_probabilities;
    let values = sorted(quay.traces.sample.iter().map(|k| k / 1e6));
    let observed =
        values.iter().enumerate().map(|(rank, &k)| (k, (rank as f64 + 0.5) / values.len() as f64));
    let curve = |k: &dyn Fn(f64) -> f64| {
        germs(options.tail_germs, options.curve_steps)
            .map(|xi| (k(xi), normal::cdf(xi)))
            .collect::<Vec<_>>()
    };
    let (reliability, fitted) =
        (&quay.reliability, Chaos::new(quay.stiffness.chaos.coefficients_mn_m.clone()));
    let y = Axis::probability(text!(
        "Probability of a lower stiffness",
        "Probabilité d'une raideur inférieure"
    ))
    .from(lowest)
    .to(highest);
    let chart = Chart::new(stiffness_axis().from(0.0), y)
        .shade(
            text!("Below any observed", "Sous toute valeur observée"),
            Ink::Grey,
            [0.0, values.first().copied().unwrap_or(0.0)],
        )
        .line(
            text!("Updated", "Actualisée"),
            pen(0),
            curve(&|xi| reliability.updated.chaos.at(xi).exp() / 1e6),
        )
        .line(
            text!("Cautious", "Prudente"),
            pen(1),
            curve(&|xi| reliability.cautious.chaos.at(xi) / 1e6),
        )
        .line(text!("Fitted", "Ajustée"), pen(2), curve(&|xi| fitted.at(xi)))
        .dots(
            text!("Ebbs, at today's level", "Jusants, au niveau actuel"),
            Ink::Black,
            observed.filter(|point| point.1 < highest),
        );
    let [updated, cautious] =
        [&reliability.updated, &reliability.cautious].map(|estimate| 100.0 * estimate.tail_share);
    let caption = text!(
        "The shaded part is extrapolated. It gives {updated:.0} % of the updated Pf and {cautious:.0} % of the cautious one.",
        "La partie grisée est extrapolée. Elle donne {updated:.0} % de la Pf actualisée et {cautious:.0} % de la Pf prudente."
    );
    chart.figure(
        lang,
        &text!("Lower tail, and where the data end", "Queue basse, et limite des données"),
        &caption,
    )
}

pub(super) fn orders(lang: Lang, quay: &QuayResult) -> Markup {
    let row = |law: &Law| {
        let order = law.order;
        let name = match (order == quay.stiffness.chaos.order, law.converged) {
            (true, _) => text!("{order} (as set)", "{order} (fixé)"),
            (false, true) => text!("{order}", "{order}"),
            (false, false) => text!("{order} (not converged)", "{order} (non convergé)"),
        };
        let coefficients: Vec<String> =
            law.coefficients_mn_m.iter().map(|c| format!("{c:.2}")).collect();
        let coefficients = Text::new(coefficients.join(", "), coefficients.join(" ; "));
        vec![
            Cell::Words(name),
            Cell::Words(coefficients),
            Cell::fixed(law.log_likelihood, 1),
            Cell::fixed(law.aic, 1),
            Cell::fixed(law.anderson_darling, 2),
        ]
    };
    let titles = [
        text!("Order", "Ordre"),
        text!("Coefficients (MN/m)", "Coefficients (MN/m)"),
        Text::verbatim("ln L"),
        Text::verbatim("AIC"),
        Text::verbatim("A²"),
    ];
    let key = text!(
        "ln L is the log-likelihood. A lower AIC, and a lower Anderson-Darling A², mean a better fit. They do not choose the order, which the pipeline file sets (3 by default, as published) and on which the updated and the cautious Pf do not depend.",
        "ln L est la log-vraisemblance. Un AIC et un A² d'Anderson-Darling plus faibles signalent un meilleur ajustement. Ils ne décident pas de l'ordre, que fixe le fichier de calcul (3 par défaut, comme publié) et dont ne dépendent ni la Pf actualisée ni la Pf prudente."
    );
    html! { figure { (table(lang, &titles, quay.stiffness.orders.iter().map(row))) figcaption { (lang.say(&key)) } } }
}
