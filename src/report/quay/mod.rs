//! A quay's figures, in the order of the method.

mod coverage;
mod deck;
mod records;
mod reliability;
mod stiffness;

use maud::{Markup, html};

use super::parts::{Voice, section};
use crate::assessment::Finding;
use crate::quay::Assessment;
use crate::quay::result::Basis;
use crate::text::{Text, text};

/// What a quay adds on how sure its figure is.
pub(super) fn doubt(quay: &Assessment) -> Vec<Text> {
    let mut sentences = Vec::from_iter(quay.rupture_governs().then(|| {
        text!(
            "This is the chance that a rod breaks, which stands nearer its target than the deck's movement.",
            "Il s'agit de la rupture d'un tirant, plus proche de sa cible que le déplacement du tablier."
        )
    }));
    if quay.stiffness.basis != Basis::Displacement {
        sentences.push(text!(
            "The rods' stiffness on the baseline is assumed, not measured.",
            "La raideur des tirants à l'état initial est supposée, non mesurée."
        ));
    }
    sentences.extend(quay.reliability.break_even_stiffness.map(|factor| {
        let percent = 100.0 * factor;
        text!(
            "At {percent:.0} % of it the target would just be met.",
            "À {percent:.0} % de cette raideur, la cible serait tout juste atteinte."
        )
    }));
    sentences
}

pub(super) fn sections(voice: Voice, quay: &Assessment, findings: &[Finding]) -> Markup {
    let pair = |left: Markup, right: Markup| html! { div.pair { (left) (right) } };
    html! {
            (section(voice, &text!("The deck and its rods", "Le tablier et ses tirants"), &deck::plan(voice, quay)))
            (section(voice, &text!("The records", "Les mesures"), &html! {
                (coverage::figure(voice, quay))
                (records::levels(voice, quay))
                (records::forces(voice, quay))
            }))
            (section(voice, &text!("Thrust and tidal load", "Poussée et charge de marée"), &html! {
                (pair(deck::forces(voice, quay), deck::monthly_profiles(voice, quay)))
                (records::gains(voice, quay))
            }))
            (section(voice, &text!("Stiffness of the rods", "Raideur des tirants"), &html! {
                (stiffness::through_time(voice, quay, findings))
                (deck::factors(voice, quay))
                (pair(stiffness::histogram(voice, quay), stiffness::lower_tail(voice, quay)))
                (stiffness::orders(voice, quay))
            }))
            (section(voice, &text!("Displacement and probability of failure", "Déplacement et probabilité de défaillance"), &html! {
                (pair(reliability::displacement(voice, quay), reliability::drivers(voice, quay)))
                (reliability::fragility(voice, quay))
    (reliability::probabilities(voice, quay))
            }))
        }
}
