//! The sections that every kind shares: figures, history, checks and assumptions.

use maud::{Markup, html};

use super::chart::{Axis, Chart, Ink, Shape, Stroke, time};
use super::numbers::power_of_ten;
use super::parts::{Cell, prose, section, table};
use crate::assessment::{Assessment, Check, Headline, Verdict};
use crate::probability::normal;
use crate::text::{Lang, Text, short, text};

/// In a history of more assessments than this, only those where the verdict changed are marked.
const LONG_HISTORY: usize = 60;
/// Marks of each verdict, at most.
const MOST_MARKS: usize = 300;
/// The ends of an interval are drawn within ± this β, since a Pf of 0 or 1 has an infinite one.
const LARGEST_BETA: f64 = 40.0;
/// The threshold of a check is written to three decimals, unless it is smaller than this.
const LEAST_DECIMAL: f64 = 1e-3;

pub(super) fn summary(lang: Lang, result: &Assessment) -> Markup {
    let grouped = result.summary.iter().any(|line| line.nested);
    let lines = html! { dl { @for line in &result.summary {
        dt.heading[grouped && !line.nested] { (lang.say(&line.indented_label())) }
        dd { (prose(lang, &line.value)) }
    } } };
    html! { @if !result.summary.is_empty() { (section(lang, &text!("Key figures", "Chiffres clés"), &lines)) } }
}

/// β at each assessment; nothing before there are two.
pub(super) fn history(lang: Lang, result: &Assessment) -> Markup {
    let history = &result.history;
    let curve = |of: fn(&Headline) -> Option<f64>| {
        history.iter().map(move |point| (time(point.date), of(&point.headline).unwrap_or(f64::NAN)))
    };
    let (betas, targets) =
        (curve(|headline| headline.beta), curve(|headline| headline.target_beta));
    let beta = |pf| normal::beta(pf).clamp(-LARGEST_BETA, LARGEST_BETA);
    let intervals = history.iter().map(|point| {
        (time(point.date), point.headline.interval.map_or([f64::NAN; 2], |ends| ends.map(beta)))
    });
    let mut chart = Chart::new(
        Axis::time(),
        Axis::linear(text!("Reliability index β", "Indice de fiabilité β")),
    )
    .band(text!("Interval", "Intervalle"), Ink::Sky, intervals)
    .line(Text::default(), (Ink::Blue, Stroke::Solid), betas.clone())
    .line(text!("Target", "Cible"), (Ink::Red, Stroke::Dashed), targets);
    let marked = |row: usize| {
        history.len() <= LONG_HISTORY
            || row == 0
            || history[row - 1].verdict != history[row].verdict
    };
    for (verdict, ink, shape) in [
        (Verdict::Pass, Ink::Green, Shape::Disc),
        (Verdict::Watch, Ink::Orange, Shape::Triangle),
        (Verdict::Fail, Ink::Red, Shape::Cross),
        (Verdict::Undetermined, Ink::Black, Shape::Ring),
    ] {
        let all = betas.clone().enumerate();
        let own = all
            .filter(|(row, _)| history[*row].verdict == Some(verdict) && marked(*row))
            .take(MOST_MARKS);
        chart = chart.marks(verdict.label(), ink, shape, own.map(|(_, point)| point));
    }
    let title = text!("β over the history", "β au fil des évaluations");
    html! {
        @if result.history.len() >= 2 {
            (chart.figure(lang, &title, &text!("Higher is safer.", "Plus β est haut, plus l'ouvrage est sûr.")))
        } @else if result.as_of.is_some() && result.headline.is_some() {
            h3 { (lang.say(&title)) }
            p.aside { (lang.say(&text!("This is the first assessment; the trend is drawn from the second on.", "C'est la première évaluation ; la tendance est tracée à partir de la deuxième."))) }
        }
    }
}

pub(super) fn checks(lang: Lang, result: &Assessment) -> Markup {
    let written = |x: f64| if x.is_finite() { power_of_ten(&short(x)) } else { "–".to_owned() };
    let row = |check: &Check| {
        let (class, outcome) = match (check.passed, check.essential) {
            (true, _) => ("pass", text!("✓ passed", "✓ satisfait")),
            (false, true) if result.verdict != Some(Verdict::Pass) => {
                ("fail", text!("✕ failed", "✕ en échec"))
            }
            (false, _) => ("warning", text!("! caution", "! réserve")),
        };
        // A threshold is set, not measured, so it keeps its decimals.
        let threshold = match (1e3 * check.threshold).round() / 1e3 {
            rounded if check.threshold.abs() >= LEAST_DECIMAL => rounded.to_string(),
            _ => written(check.threshold),
        };
        let bound = format!("{} {threshold}", if check.floor { '≥' } else { '≤' });
        let outcome = html! { span class={"tag " (class)} { (lang.say(&outcome)) } };
        vec![
            Cell::Words(check.label.clone()),
            Cell::Figure(written(check.value)),
            Cell::Figure(bound),
            Cell::Markup(outcome),
        ]
    };
    let titles = [
        text!("Check", "Contrôle"),
        text!("Value", "Valeur"),
        text!("Needed", "Requis"),
        text!("Outcome", "Résultat"),
    ];
    html! { @if !result.checks.is_empty() { (section(lang, &text!("Checks", "Contrôles"), &table(lang, &titles, result.checks.iter().map(row)))) } }
}

pub(super) fn assumptions(lang: Lang, result: &Assessment) -> Markup {
    let list = html! { ul { @for assumption in &result.assumptions { li { (prose(lang, assumption)) } } } };
    html! { @if !result.assumptions.is_empty() { (section(lang, &text!("Assumptions", "Hypothèses"), &list)) } }
}
