//! `index.html`: every structure of a results folder, ranked by its margin to target.

use maud::{Markup, html};

use super::notice;
use super::parts::{Cell, badge, dated, document, section, table};
use crate::assessment::{Headline, Status, Verdict, rank};
use crate::text::{Lang, Text, period, text};

/// One structure of the index.
pub(crate) struct Row {
    pub folder: String,
    pub status: Status,
    /// Its kind in words, if this version knows it.
    pub title: Option<Text>,
    pub has_report: bool,
}

/// `unplaced` are the path and the error of files that were not assessed and have no row.
pub(crate) fn index(rows: &[Row], unplaced: &[(String, String)], lang: Lang) -> String {
    let place = |status: &Status| match status.failed_run {
        Some(_) => f64::NEG_INFINITY,
        None => rank(headline(status), status.verdict()),
    };
    let mut rows: Vec<_> = rows.iter().collect();
    rows.sort_by(|a, b| place(&a.status).total_cmp(&place(&b.status)));
    let cells = |row: &Row| {
        let headline = headline(&row.status);
        let margin = headline.and_then(Headline::margin).filter(|margin| margin.is_finite());
        vec![
            Cell::Markup(structure(lang, row)),
            Cell::Figure(margin.map_or("–".into(), |margin| format!("{margin:+.2}"))),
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
        lang.say(&text!("Structures by margin to target", "Ouvrages par marge sur la cible"));
    let errors = html! { ul { @for (name, error) in unplaced { li { strong.path { (name) } br; code { (error) } } } } };
    let body = html! {
        header { div {
            h1 { (title) }
            p { (lang.say(&text!("The margin is β less its target. The smallest comes first.", "La marge est β moins sa cible. La plus faible vient en premier."))) }
        } }
        @if !unplaced.is_empty() { (section(lang, &text!("✕ Not assessed", "✕ Non évalués"), &errors)) }
        (table(lang, &titles, rows.into_iter().map(cells)))
    };
    document(lang, &title, &body)
}

/// Figures that are out of date are not set beside those that hold.
fn headline(status: &Status) -> Option<&Headline> {
    status.latest.as_ref().filter(|_| !status.is_out_of_date())?.headline.as_ref()
}

/// The name and the verdict, then all that the reader must know before trusting them.
fn structure(lang: Lang, row: &Row) -> Markup {
    let status = &row.status;
    let folder = row.folder.replace('%', "%25").replace('#', "%23").replace('?', "%3F");
    let report = row.has_report.then(|| format!("./{folder}/report.html"));
    let past = status.past_on_show.map(|as_of| as_of.date()).map(|date| {
        text!(
            "Its report is a look at the past, as of {date}",
            "Son rapport est un retour sur le passé, à la date du {date}"
        )
    });
    html! {
        @match report.as_ref().filter(|_| past.is_none()) {
            Some(report) => a.path href=(report) { (status.name) },
            None => span.path { (status.name) },
        }
        " " (badge(lang, status.verdict())) br;
        span.aside { (dated(&details(row).iter().map(|detail| lang.say(detail)).collect::<Vec<_>>().join(" · "))) }
        @if let Some(run) = &status.failed_run {
            br; strong.alert { (lang.say(&notice::failed(run.at))) } " " code { (run.error) }
        }
        @if let Some(name) = &status.superseded_by {
            br; strong.warning.path { (lang.say(&notice::superseded(name))) }
        }
        @if let (Some(report), Some(past)) = (&report, &past) { br; a href=(report) { (lang.say(past)) } }
    }
}

fn details(Row { status, title, .. }: &Row) -> Vec<Text> {
    let mut details = Vec::from_iter(title.clone());
    let Some(latest) = &status.latest else {
        details.push(text!("no assessment of the present", "aucune évaluation du présent"));
        return details;
    };
    details.extend(latest.as_of.map(|as_of| Text::figure(as_of.date())));
    let reference = headline(status).and_then(|headline| headline.reference_period.as_deref());
    details.extend(reference.map(|written| text!("Pf in ", "Pf sur ") + period(written)));
    let earliest = latest
        .earliest_crossing
        .filter(|_| !status.is_out_of_date() && status.verdict() != Some(Verdict::Fail));
    details.extend(earliest.map(|date| date.month()).map(|Text { en, fr }| {
        text!(
            "a miss of its target cannot be ruled out from {en}",
            "un passage sous sa cible n'est pas exclu dès {fr}"
        )
    }));
    let (alerts, date) = (latest.alerts, latest.recorded.minute());
    details.extend((alerts > 0).then(|| text!("alerts: {alerts}", "alertes : {alerts}")));
    details.push(text!("assessed on {date}", "évalué le {date}"));
    details
}
