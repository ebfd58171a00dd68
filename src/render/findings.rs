//! The findings, each with the readings that show it and the explanations that they allow.

use maud::{Markup, html};

use super::chart::{Axis, Chart, Ink, Stroke, pen, time};
use super::parts::{prose, section};
use crate::assessment::exhibit::{Exhibit, Plot};
use crate::assessment::{Assessment, Finding, Severity};
use crate::series::Instant;
use crate::text::{Lang, Text, text};

/// Findings past so many, the most severe first, go without their charts.
const MOST_EXHIBITS: usize = 40;

pub(super) fn list(lang: Lang, result: &Assessment) -> Markup {
    let tag = |finding: &Finding| match finding.severity {
        Severity::Alert if finding.acknowledged.is_some() => {
            ("warning", text!("▲ Acknowledged", "▲ Acquittée"))
        }
        Severity::Alert => ("alert", text!("▲ Alert", "▲ Alerte")),
        Severity::Warning => ("warning", text!("! Warning", "! Attention")),
        Severity::Info => ("info", text!("Note", "Note")),
    };
    let list = html! { ol { @for (rank, finding) in result.findings.iter().enumerate() {
        @let (class, label) = tag(finding);
        li { span class={"tag " (class)} { (lang.say(&label)) } " " (prose(lang, &finding.text()))
            @if let Some(own) = finding.exhibit.as_ref().filter(|_| rank < MOST_EXHIBITS) { (exhibit(lang, finding, own)) } }
    } } };
    html! { @if !result.findings.is_empty() { (section(lang, &text!("Findings", "Constats"), &list)) } }
}

fn exhibit(lang: Lang, finding: &Finding, Exhibit { plots, rivals }: &Exhibit) -> Markup {
    let weight = |share: f64| match 100.0 * share {
        percent if percent > 99.0 => text!("over 99 %", "plus de 99 %"),
        percent if percent < 1.0 => text!("under 1 %", "moins de 1 %"),
        percent => Text::figure(format!("{percent:.0} %")),
    };
    let key = text!(
        "Weighed on the readings and on what is common. Damage is reported while it remains plausible.",
        "Pondérées d'après les mesures et leur fréquence habituelle. Un désordre est signalé tant qu'il reste plausible."
    );
    html! {
        div.exhibit {
            div { @for own in plots { (plot(lang, own, finding.since)) } }
            @if !rivals.is_empty() {
                div {
                    h3 { (lang.say(&text!("Rival explanations", "Explications concurrentes"))) }
                    ul {
                        @for (rival, share) in rivals {
                            li { (lang.say(rival)) @if let Some(share) = share { br; b { (lang.say(&(text!("Probability: ", "Probabilité : ") + weight(*share)))) } } }
                        }
                    }
                    @if rivals[0].1.is_some() { p.aside { (lang.say(&key)) } }
                }
            }
        }
    }
}

/// `since` is the start of a finding that it shows.
pub(crate) fn plot(lang: Lang, plot: &Plot, since: Option<Instant>) -> Markup {
    let mut chart = Chart::new(Axis::time(), Axis::linear(plot.quantity.clone())).height(120);
    if let Some((label, level)) = &plot.level {
        chart = chart.horizontal(label.clone(), (Ink::Grey, Stroke::Dashed), *level);
    }
    for (rank, curve) in plot.curves.iter().enumerate() {
        let points = || curve.points.iter().map(|&(at, value)| (time(at), value));
        // A reading between two gaps makes no line.
        let lone = Vec::from_iter(points());
        let lone = lone.split(|point| point.1.is_nan()).filter(|run| run.len() == 1).flatten();
        chart = chart.line(curve.label.clone(), (pen(rank).0, Stroke::Thin), points()).dots(
            Text::default(),
            pen(rank).0,
            lone.copied(),
        );
    }
    let start = text!("Start of the finding", "Début du constat");
    chart.vertical(start, (Ink::Red, Stroke::Dotted), since.map_or(f64::NAN, time)).figure(
        lang,
        &plot.title,
        &Text::default(),
    )
}
