//! The quay from above: each rod's state and importance, and where the gauges are blind.

use maud::Markup;

use super::deck::{along, by_state, position};
use crate::assessment::answers::Rods;
use crate::kinds::quay::deck::Deck;
use crate::kinds::quay::result::{QuayResult, RodState};
use crate::render::chart::{Anchor, Axis, Chart, Ink, Shape, Stroke};
use crate::text::{Lang, Text, text};

/// Past this many gauges, only the rods that are not sound carry their number.
const MOST_NUMBERS: usize = 14;
/// The bars of importance stand between these heights. The rods run from 0 to 1.
const BARS: [f64; 2] = [1.6, 2.5];
/// The tallest bar stands for at least this much β.
const LEAST_IMPORTANCE: f64 = 0.02;

pub(super) fn figure(lang: Lang, quay: &QuayResult, answers: Option<&Rods>) -> Markup {
    let deck = &quay.traces.deck;
    let bar = |at: f64| [(at, 0.0), (at, 1.0)];
    let ungauged = deck
        .rods
        .iter()
        .enumerate()
        .filter(|(index, _)| quay.rods.iter().all(|rod| rod.rod != index + 1));
    let top = if answers.is_some() { BARS[1] + 0.1 } else { 1.5 };
    let chart = Chart::new(along(quay), Axis::blank().from(-1.45).to(top)).height(240);
    let mut chart = answers
        .into_iter()
        .fold(chart, |chart, own| with_answers(chart, deck, own))
        .boxes(Text::default(), Ink::Sky, [[(f64::NEG_INFINITY, -1.45), (f64::INFINITY, -0.9)]])
        .boxes(text!("Deck", "Tablier"), Ink::Grey, [[(0.0, -0.9), (deck.length, 0.0)]])
        .dots(
            text!("Pile row", "File de pieux"),
            Ink::Black,
            deck.piles.iter().flat_map(|&at| [-0.2, -0.45, -0.7].map(|y| (at, y))),
        )
        .segments(
            text!("Rod without a gauge", "Tirant non instrumenté"),
            (Ink::Grey, Stroke::Thin),
            ungauged.map(|(_, &at)| bar(at)),
        )
        .note((f64::NEG_INFINITY, -1.42), Anchor::AboveRight, text!("Water", "Eau"));
    for (state, pen) in [
        (RodState::Sound, (Ink::Blue, Stroke::Solid)),
        (RodState::Softened, (Ink::Red, Stroke::Dashed)),
        (RodState::Unknown, (Ink::Black, Stroke::Dotted)),
    ] {
        chart = chart.segments(
            Text::default(),
            pen,
            quay.rods.iter().filter(|rod| rod.state == state).map(|rod| bar(position(quay, rod))),
        );
    }
    for rod in quay
        .rods
        .iter()
        .filter(|rod| quay.rods.len() <= MOST_NUMBERS || rod.state != RodState::Sound)
    {
        chart = chart.note(
            (position(quay, rod), 1.05),
            Anchor::Above,
            Text::verbatim(&rod.rod.to_string()),
        );
    }
    let sensors = quay.traces.sensors.displacements.iter().map(|&(_, at)| (at, -0.9));
    chart = by_state(chart, quay, |_| 1.0).marks(
        text!("Displacement sensor", "Capteur de déplacement"),
        Ink::Green,
        Shape::Diamond,
        sensors,
    );
    for load in &quay.traces.loads {
        let shape = if load.is_toward_land() { Shape::ArrowUp } else { Shape::ArrowDown };
        chart = chart.marks(
            Text::verbatim(&load.name),
            Ink::Black,
            shape,
            load.feet.iter().map(|foot| (foot.at, -1.08)),
        );
    }
    let caption = text!(
        "Seen from above, with the fill at the top; widths are not to scale. Numbers are those of the rods.",
        "Vue de dessus, remblai en haut ; les largeurs ne sont pas à l'échelle. Les numéros sont ceux des tirants."
    );
    let kept = 100.0 * quay.stiffness.assessed_mn_m / quay.stiffness.baseline_mean_mn_m;
    let common = text!(
        " Together, the rods are assessed at {kept:.0} % of their stiffness on the baseline.",
        " Dans leur ensemble, les tirants sont évalués à {kept:.0} % de leur raideur à l'état initial."
    );
    chart.figure(lang, &text!("Plan", "Vue en plan"), &(caption + common))
}

/// Under the rods: the blind stretches. Above them: a bar for each one's importance.
fn with_answers(chart: Chart, deck: &Deck, answers: &Rods) -> Chart {
    let half = 0.5 * deck.length / deck.rods.len() as f64;
    let blind = answers.blind_stretches().into_iter();
    let blind = blind.map(|[first, last]| {
        [(deck.rods[first - 1] - half, 0.0), (deck.rods[last - 1] + half, 1.0)]
    });
    let most = answers.each.iter().map(|rod| rod.importance).fold(LEAST_IMPORTANCE, f64::max);
    let bars = deck.rods.iter().zip(&answers.each).map(|(&at, rod)| {
        let height = (BARS[1] - BARS[0]) * rod.importance.max(0.0) / most;
        [(at - 0.7 * half, BARS[0]), (at + 0.7 * half, BARS[0] + height)]
    });
    let next = answers.next_gauge.iter().map(|rod| (deck.rods[rod - 1], 0.5));
    let importance = text!(
        "Importance: fall of β if the rod is lost, {most:.2} at full height",
        "Importance : baisse de β si le tirant est perdu, {most:.2} à pleine hauteur"
    );
    chart
        .boxes(importance, Ink::Purple, bars)
        .boxes(
            text!(
                "Blind: one broken rod would be missed",
                "Aveugle : une rupture isolée passerait inaperçue"
            ),
            Ink::Orange,
            blind,
        )
        .marks(
            text!("Best place for the next gauge", "Meilleur emplacement du prochain capteur"),
            Ink::Black,
            Shape::Ring,
            next,
        )
}
