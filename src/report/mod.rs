//! The HTML page of a structure and its figures, from a result alone.

mod actions;
mod answers;
mod breakwater;
mod chart;
mod dam;
mod evidence;
mod formula;
mod index;
mod notice;
mod numbers;
mod parts;
mod quay;

use maud::html;

pub(crate) use self::parts::minute;
use self::parts::{Voice, badge, document};
use crate::assessment::Headline;
use crate::pipeline::{Assessment, Detail, Pages, Row, Status};
use crate::text::{Lang, Text, text};

/// The pages in one language.
pub(crate) struct Html(pub Lang);

impl Pages for Html {
    fn report(&self, result: &Assessment) -> String {
        page(result, self.0)
    }

    fn marked(&self, report: Option<&str>, status: &Status) -> String {
        notice::marked(report, status, self.0)
    }

    fn index(&self, rows: &[Row], unplaced: &[(String, String)]) -> String {
        index::index(rows, unplaced, self.0)
    }

    fn is_ours(&self, page: &[u8]) -> bool {
        memchr::memmem::find(page, parts::POLICY.as_bytes()).is_some()
    }
}

/// `report.html`.
fn page(result: &Assessment, lang: Lang) -> String {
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
    let as_of = result.as_of.map(minute).map(|at| text!(", as of {at}", ", à la date du {at}"));
    let run = result.run.at.map(minute).map(|at| text!(" · Run on {at}", " · Calcul du {at}"));
    let subtitle: Text = [kind(result.kind), as_of, run]
        .into_iter()
        .flatten()
        .fold(Text::default(), |line, part| line + part);
    let (version, seed) =
        (result.version, result.seed.map(|seed| text!(", seed {seed}", ", graine {seed}")));
    let body = html! {
        @if let Some(as_of) = result.as_of.filter(|_| result.run.look_at_past) { (notice::look_at_past(voice, as_of)) }
        header {
            div { h1 { (result.name) } p { (voice.say(&subtitle)) } }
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

/// The words for a value of `kind`.
fn kind(key: &str) -> Option<Text> {
    Some(match key {
        "quay" => text!("Monitored quay", "Quai instrumenté"),
        "formula" => text!("Limit state formula", "État limite par formule"),
        "actions" => text!("Statistics of actions", "Statistique des actions"),
        "breakwater" => text!("Breakwater armour", "Carapace de digue"),
        "dam" => text!("Gravity dam or wall", "Barrage ou mur poids"),
        _ => return None,
    })
}
