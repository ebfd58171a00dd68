//! The HTML page of a structure and its figures, from a result alone.

mod actions;
mod answers;
mod breakwater;
mod chart;
mod dam;
mod evidence;
mod formula;
mod index;
mod numbers;
mod parts;
mod quay;

pub(crate) use index::index;
use maud::html;

use self::parts::{Voice, badge, document};
use crate::assessment::Headline;
use crate::pipeline::{Assessment, Detail};
use crate::text::{Lang, Text, text};

/// `report.html`.
pub(crate) fn page(result: &Assessment, lang: Lang) -> String {
    let voice = Voice(lang);
    let (doubt, figures) = match &result.detail {
        Detail::Quay(detail) => {
            (quay::doubt(detail), quay::sections(voice, detail, &result.findings))
        }
        Detail::QuayWithoutFigures(_) => (vec![], html! {}),
        Detail::Formula(detail) => (formula::doubt(detail), formula::sections(voice, detail)),
        Detail::Actions(detail) => (vec![], actions::sections(voice, detail)),
        Detail::Breakwater(detail) => (vec![], breakwater::sections(voice, detail)),
        Detail::Dam(detail) => (vec![], dam::sections(voice, detail)),
    };
    // A quay shows one range, over both of its laws.
    let headline = result.headline.clone().map(|headline| match &result.detail {
        Detail::Quay(quay) if !quay.rupture_governs() => {
            Headline { interval: Some(quay.reliability.range), ..headline }
        }
        _ => headline,
    });
    let as_of = result
        .as_of
        .map(|as_of| as_of.utc().format("%Y-%m-%d %H:%M UTC"))
        .map(|at| text!(", as of {at}", ", à la date du {at}"));
    let (version, seed) =
        (result.version, result.seed.map(|seed| text!(", seed {seed}", ", graine {seed}")));
    let body = html! {
        header {
            div { h1 { (result.name) } p { (voice.say(&(kind(result) + as_of.unwrap_or_default()))) } }
            @if result.verdict.is_some() { (badge(voice, result.verdict)) }
        }
        @if let Some(headline) = &headline { (answers::answers(voice, result, headline, doubt)) }
        (evidence::summary(voice, result))
        (evidence::findings(voice, result))
        (figures)
        (evidence::history(voice, result))
        (evidence::checks(voice, result))
        (evidence::assumptions(voice, result))
        (evidence::inputs(voice, result))
        footer { (voice.say(&(Text::verbatim(&format!("Wharfinger {version}")) + seed.unwrap_or_default()))) }
    };
    document(voice, &result.name, &body)
}

fn kind(result: &Assessment) -> Text {
    match result.detail {
        Detail::Quay(_) | Detail::QuayWithoutFigures(_) => {
            text!("Monitored quay", "Quai instrumenté")
        }
        Detail::Formula(_) => text!("Limit state formula", "État limite par formule"),
        Detail::Actions(_) => text!("Statistics of actions", "Statistique des actions"),
        Detail::Breakwater(_) => text!("Breakwater armour", "Carapace de digue"),
        Detail::Dam(_) => text!("Gravity dam or wall", "Barrage ou mur poids"),
    }
}
