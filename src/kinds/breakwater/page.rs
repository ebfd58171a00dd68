//! A breakwater's page: its fragility, the sea that it faces, and Pf on each time basis.

use maud::{Markup, html};

use super::{BreakwaterResult, Damage};
use crate::assessment::{Detail, Finding, Scope};
use crate::render::chart::{Axis, Chart, Ink, Stroke, pen};
use crate::render::parts::{Cell, section, table};
use crate::text::{Lang, Text, text};

impl Detail for BreakwaterResult {
    fn scope(&self) -> Option<Scope> {
        let failure = match self.reliability.damage {
            Damage::FirstDamage => text!(
                "waves begin to displace the armour, which is not a breach",
                "la houle commence à déplacer la carapace, ce qui n'est pas une ruine"
            ),
            Damage::Failure => text!("waves destroy the armour", "la houle ruine la carapace"),
        };
        Some(Scope {
            failure,
            not_assessed: text!(
                "the toe, the crest, overtopping, the breakage of units and the soil",
                "la butée de pied, la crête, les franchissements, la casse des blocs et le sol"
            ),
            assumed: vec![
                text!(
                    "The armour is as the file describes it: none of it was measured here.",
                    "La carapace est telle que la décrit le fichier : rien n'en a été mesuré ici."
                ),
                text!(
                    "Damage does not add up from storm to storm.",
                    "Les dommages ne se cumulent pas d'une tempête à l'autre."
                ),
            ],
        })
    }

    fn set_interval(&mut self, interval: [f64; 2]) {
        self.reliability.interval = Some(interval);
    }

    fn sections(&self, lang: Lang, _: &[Finding]) -> Markup {
        let rows = self.states.iter().flat_map(|state| {
            state.probabilities.iter().map(|at| {
                vec![
                    Cell::Words(state.damage.label() + Text::verbatim(", ") + at.over.label()),
                    Cell::pf(at.pf),
                    Cell::fixed(at.beta, 2),
                ]
            })
        });
        let titles = [
            text!("Damage and time basis", "Dommage et base de temps"),
            Text::verbatim("Pf"),
            Text::verbatim("β"),
        ];
        let content = html! { div.pair { (fragility(lang, self)) (sea(lang, self)) } (table(lang, &titles, rows)) };
        section(lang, &text!("The armour and the sea", "La carapace et la mer"), &content)
    }
}

fn fragility(lang: Lang, breakwater: &BreakwaterResult) -> Markup {
    let x = Axis::linear(text!("Wave height at the toe (m)", "Hauteur de houle au pied (m)"));
    let chart = Chart::new(
        x,
        Axis::linear(text!("Probability of the damage", "Probabilité du dommage"))
            .from(0.0)
            .to(1.02),
    );
    let chart = breakwater.states.iter().enumerate().fold(chart, |chart, (index, state)| {
        chart.line(state.damage.label(), pen(index), state.fragility.iter().copied())
    });
    chart
        .vertical(
            text!("Design wave", "Houle de projet"),
            (Ink::Red, Stroke::Dotted),
            breakwater.design_wave.height_m,
        )
        .figure(lang, &text!("Fragility curves", "Courbes de fragilité"), &Text::default())
}

fn sea(lang: Lang, breakwater: &BreakwaterResult) -> Markup {
    let curve = &breakwater.sea_curve;
    let limited = curve.iter().filter(|_| curve.iter().any(|at| at.toe_m != at.offshore_m));
    let chart = Chart::new(
        Axis::log(text!("Return period (years)", "Période de retour (ans)")),
        Axis::linear(text!("Significant wave height (m)", "Hauteur significative (m)")),
    )
    .line(text!("At the toe", "Au pied"), pen(0), curve.iter().map(|at| (at.period_y, at.toe_m)))
    .line(text!("Offshore", "Au large"), pen(1), limited.map(|at| (at.period_y, at.offshore_m)))
    .horizontal(
        text!("Design wave", "Houle de projet"),
        (Ink::Red, Stroke::Dotted),
        breakwater.design_wave.height_m,
    );
    html! { @if !curve.is_empty() { (chart.figure(lang, &text!("Return levels of the waves", "Niveaux de retour de la houle"), &Text::default())) } }
}
