//! `index.html`: several structures, ranked by their margin to target.

use maud::html;

use super::parts::{Cell, Voice, badge, document, section, table};
use crate::assessment::Severity;
use crate::pipeline::Assessment;
use crate::text::{Lang, Text, period, text};

/// `results` are in order of rank; `failures` are the name and the error of those not assessed.
pub(crate) fn index(results: &[&Assessment], failures: &[(String, String)], lang: Lang) -> String {
    let voice = Voice(lang);
    let row = |result: &&Assessment| {
        let headline = result.headline.as_ref();
        let alerts =
            result.findings.iter().filter(|finding| finding.severity == Severity::Alert).count();
        let mut details = vec![super::kind(result)];
        details.extend(result.as_of.map(|as_of| Text::verbatim(&as_of.date())));
        details.extend(
            headline
                .and_then(|headline| headline.reference_period.as_deref())
                .map(|written| text!("Pf in ", "Pf sur ") + period(written)),
        );
        details.extend((alerts > 0).then(|| text!("alerts: {alerts}", "alertes : {alerts}")));
        let name = html! {
            a.path href={"./" (result.slug) "/report.html"} { (result.name) } " " (badge(voice, result.verdict)) br;
            span.aside { (details.iter().map(|detail| voice.say(detail)).collect::<Vec<_>>().join(" · ")) }
        };
        vec![
            Cell::Markup(name),
            Cell::Figure(
                result
                    .margin()
                    .filter(|margin| margin.is_finite())
                    .map_or("–".into(), |margin| format!("{margin:+.2}")),
            ),
            Cell::fixed(headline.and_then(|headline| headline.beta), 2),
            headline.map_or(Cell::fixed(None, 0), |headline| Cell::pf(headline.pf)),
        ]
    };
    let titles = [
        text!("Structure and verdict", "Ouvrage et verdict"),
        text!("Margin", "Marge"),
        Text::verbatim("β"),
        Text::verbatim("Pf"),
    ];
    let title =
        voice.say(&text!("Structures by margin to target", "Ouvrages par marge sur la cible"));
    let errors = html! { ul { @for (name, error) in failures { li { strong.path { (name) } br; code { (error) } } } } };
    let body = html! {
        header { div {
            h1 { (title) }
            p { (voice.say(&text!("The margin is β less its target. The smallest comes first.", "La marge est β moins sa cible. La plus faible vient en premier."))) }
        } }
        @if !failures.is_empty() { (section(voice, &text!("✕ Not assessed", "✕ Non évalués"), &errors)) }
        (table(voice, &titles, results.iter().map(row)))
    };
    document(voice, &title, &body)
}
