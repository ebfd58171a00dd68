//! The frame of the HTML pages, with their charts, numbers and tables. It knows no kind.

pub(crate) mod chart;
mod decisions;
mod evidence;
mod findings;
mod first_screen;
mod index;
mod inputs;
mod notice;
pub(crate) mod numbers;
pub(crate) mod parts;

use maud::html;

pub(crate) use self::index::{Row, index};
pub(crate) use self::notice::marked;
use self::parts::{badge, document};
use crate::assessment::Assessment;
use crate::series::Instant;
use crate::text::{Lang, Text, text};
pub(crate) use findings::plot;

/// Whether some version of this program drew that page.
pub(crate) fn is_ours(page: &[u8]) -> bool {
    memchr::memmem::find(page, parts::POLICY.as_bytes()).is_some()
}

/// `report.html`.
pub(crate) fn report(result: &Assessment, lang: Lang) -> String {
    let as_of =
        result.as_of.map(Instant::minute).map(|at| text!(", as of {at}", ", à la date du {at}"));
    let run =
        result.run.at.map(Instant::minute).map(|at| text!(" · Run on {at}", " · Calcul du {at}"));
    let subtitle = result.title.clone() + as_of.unwrap_or_default() + run.unwrap_or_default();
    let (version, seed) = (
        result.version,
        result.seed.map(|seed| {
            text!("; seed of the random draws: {seed}", " ; initialisation des tirages : {seed}")
        }),
    );
    let body = html! {
        @if let Some(as_of) = result.as_of.filter(|_| result.run.look_at_past) { (notice::look_at_past(lang, as_of)) }
        header {
            div { h1 { (result.name) } p { (lang.say(&subtitle)) } }
            @if result.verdict.is_some() { (badge(lang, result.verdict)) }
        }
        (first_screen::first_screen(lang, result))
        (findings::list(lang, result))
        (decisions::sections(lang, result))
        (evidence::summary(lang, result))
        (result.detail.sections(lang, &result.findings))
        (evidence::history(lang, result))
        (evidence::checks(lang, result))
        (evidence::assumptions(lang, result))
        (inputs::inputs(lang, result))
        (inputs::signatures(lang, &result.signatories))
        footer { (lang.say(&(Text::verbatim(&format!("Wharfinger {version}")) + seed.unwrap_or_default()))) }
    };
    document(lang, &result.name, &body)
}
