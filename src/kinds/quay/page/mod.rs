//! A quay's figures, in the order of the method.

mod coverage;
mod deck;
mod plan;
mod records;
mod reliability;
mod stiffness;

use maud::{Markup, html};

use super::codes;
use super::record::Day;
use super::result::{Basis, QuayResult};
use crate::assessment::answers::Rods;
use crate::assessment::{Detail, Finding, Scope};
use crate::numeric::statistics::mean;
use crate::render::chart::Axis;
use crate::render::parts::section;
use crate::text::{Lang, Text, short, text};

impl Detail for QuayResult {
    fn scope(&self) -> Option<Scope> {
        let limit = short(self.displacement.limit_mm);
        let moves = text!(
            "the deck moves more than {limit} mm toward the water, which is not a collapse",
            "le tablier se déplace de plus de {limit} mm vers l'eau, ce qui n'est pas une ruine"
        );
        let others = text!(
            "the strength of the deck, the piles and the anchor plates, the stability of the slope, impacts and earthquakes",
            "la résistance du tablier, des pieux et des plaques d'ancrage, la stabilité du talus, les chocs et le séisme"
        );
        let (failure, not_assessed) = match self.rupture {
            Some(_) => {
                (moves + text!("; or if a rod breaks", " ; ou si un tirant se rompt"), others)
            }
            None => (moves, text!("the rupture of a rod, ", "la rupture d'un tirant, ") + others),
        };
        let break_even = self.reliability.break_even_stiffness.map(|factor| {
            let percent = 100.0 * factor;
            text!(
                " At {percent:.0} % of it the target would just be met.",
                " À {percent:.0} % de cette raideur, la cible serait tout juste atteinte."
            )
        });
        let stiffness = (self.stiffness.basis != Basis::Displacement).then(|| {
            text!(
                "The rods' stiffness on the baseline is assumed, not measured.",
                "La raideur des tirants à l'état initial est supposée, non mesurée."
            ) + break_even.unwrap_or_default()
        });
        let always = [
            text!(
                "Each gauge reads its rod's whole force, and the loads are those of the file.",
                "Chaque capteur mesure l'effort total de son tirant, et les charges sont celles du fichier."
            ),
            text!(
                "The method has been tried on simulated forces only.",
                "La méthode n'a été éprouvée que sur des efforts simulés."
            ),
        ];
        Some(Scope {
            failure,
            not_assessed,
            assumed: stiffness.into_iter().chain(always).collect(),
        })
    }

    fn caveats(&self) -> Vec<Text> {
        let best = self.reliability.updated.beta;
        let rupture = self.rupture.as_ref().map_or(f64::NAN, |own| own.beta);
        let [safest, worst] = self.reliability.range.map(crate::probability::normal::beta);
        vec![match self.rupture_governs() {
            true => text!(
                "A rod's rupture stands nearest its target, at β {rupture:.2}; for the deck's movement, β lies between {worst:.2} and {safest:.2}.",
                "La rupture d'un tirant est la plus proche de sa cible, à β {rupture:.2} ; pour le déplacement du tablier, β est compris entre {worst:.2} et {safest:.2}."
            ),
            false => text!(
                "The best estimate is {best:.2}. The range is wide because stiffnesses lower than any observed have to be guessed; it has been tried on simulated quays only.",
                "La meilleure estimation est de {best:.2}. La fourchette est large, car il faut extrapoler à des raideurs jamais observées ; elle n'a été éprouvée que sur des quais simulés."
            ),
        }]
    }

    fn plan(&self, lang: Lang, rods: Option<&Rods>) -> Markup {
        plan::figure(lang, self, rods)
    }

    fn sections(&self, lang: Lang, findings: &[Finding]) -> Markup {
        let pair = |left: Markup, right: Markup| html! { div.pair { (left) (right) } };
        html! {
            (section(lang, &text!("The records", "Les mesures"), &html! {
                (coverage::figure(lang, self))
                (records::levels(lang, self))
                (records::forces(lang, self))
            }))
            (section(lang, &text!("Thrust and tidal load", "Poussée et charge de marée"), &html! {
                (pair(deck::forces(lang, self), deck::monthly_profiles(lang, self)))
                (records::gains(lang, self))
            }))
            (section(lang, &text!("Stiffness of the rods", "Raideur des tirants"), &html! {
                (stiffness::through_time(lang, self, findings))
                (deck::factors(lang, self))
                (pair(stiffness::histogram(lang, self), stiffness::lower_tail(lang, self)))
                (stiffness::orders(lang, self))
            }))
            (section(lang, &text!("Displacement and probability of failure", "Déplacement et probabilité de défaillance"), &html! {
                (pair(reliability::displacement(lang, self), reliability::drivers(lang, self)))
                (reliability::fragility(lang, self))
                (reliability::probabilities(lang, self))
            }))
        }
    }

    /// One range, over both laws of the stiffness.
    fn set_interval(&mut self, [low, high]: [f64; 2]) {
        if !self.rupture_governs() {
            let reliability = &mut self.reliability;
            reliability.updated.interval = [low, high];
            reliability.range = [reliability.range[0].min(low), reliability.range[1].max(high)];
        }
    }

    fn range(&self) -> Option<[f64; 2]> {
        let [low, high] = self.reliability.range;
        let rupture = self.rupture.as_ref().filter(|_| self.rupture_governs());
        Some(rupture.map_or([low, high], |own| [own.pf, high.max(own.pf)]))
    }

    fn to_inspect(&self, finding: &Finding) -> Option<Text> {
        Some(match finding.code {
            codes::ROD_SOFTENED => {
                let rod = finding.rod?;
                text!(
                    "Rod {rod}: the bar, its head and its anchor plate.",
                    "Le tirant {rod} : la barre, sa tête et sa plaque d'ancrage."
                )
            }
            codes::STRETCH_SOFTENED => {
                let [first, last] = finding.rods?;
                text!(
                    "Rods {first} to {last}: the bars, their heads and their anchor plates.",
                    "Les tirants {first} à {last} : les barres, leurs têtes et leurs plaques d'ancrage."
                )
            }
            codes::LOCAL_LOAD => {
                let [first, last] = finding.rods?;
                text!(
                    "What is stored behind rods {first} to {last}.",
                    "Les stockages derrière les tirants {first} à {last}."
                )
            }
            codes::STIFFNESS_DROP => text!(
                "The fill and the anchor plates, along the whole quay.",
                "Le remblai et les plaques d'ancrage, sur tout le quai."
            ),
            codes::STIFFNESS_RISE | codes::PILE_SOFTENED => text!(
                "The piles, their heads and the berth at their feet.",
                "Les pieux, leurs têtes et la souille à leur pied."
            ),
            codes::THRUST_RISE => text!(
                "What is stored behind the quay, and the drains.",
                "Les stockages derrière le quai, et les drains."
            ),
            codes::DRAINAGE_LOSS => text!("The drains.", "Les drains."),
            codes::CLOCK_SHIFT => text!(
                "The clocks of the logger and of the tide gauge.",
                "Les horloges de la centrale et du marégraphe."
            ),
            _ => return None,
        })
    }
}

fn force_axis() -> Axis {
    Axis::linear(text!("Rod force (kN)", "Effort dans le tirant (kN)"))
}

fn stiffness_axis() -> Axis {
    Axis::linear(text!("Stiffness k (MN/m)", "Raideur k (MN/m)"))
}

fn mean_force_kn(days: &[Day], column: usize) -> f64 {
    mean(days.iter().map(|day| f64::from(day.channels[column].mean) / 1e3))
}
