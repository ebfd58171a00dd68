//! The terminal summary of an assessment, and the table that ranks several.

use std::path::Path;

use anstyle::Style;

use super::terminal::{BOLD, columns, plain, row, severity_style, styled, verdict_style};
use crate::assessment::{Assessment, Headline, Severity, Verdict};
use crate::decision::wording;
use crate::series::Instant;
use crate::text::{Lang, Text, probability, short, text};

pub(super) fn summary(result: &Assessment, folder: &Path, lang: Lang) -> String {
    let say = |text: Text| text.get(lang).to_owned();
    let mut lines = Vec::new();
    if result.verdict.is_some() {
        let (style, label) = verdict_cell(result.verdict, lang);
        lines.push(vec![(Style::new(), "Verdict".to_owned()), (style, label.to_uppercase())]);
    }
    if let Some(as_of) = result.as_of {
        lines.push(row(
            Style::new(),
            [say(text!("As of", "À la date du")), say(Text::figure(as_of.minute()))],
        ));
    }
    if result.run.look_at_past {
        let words = text!(
            "This is not the latest assessment, which the metrics and the index keep to",
            "Ce n'est pas la dernière évaluation, à laquelle les métriques et l'index se tiennent"
        );
        let label = text!("A look at the past", "Retour sur le passé");
        lines.push(row(severity_style(Severity::Warning), [say(label), say(words)]));
    }
    if let Some((scope, headline)) = result.detail.scope().zip(result.headline.as_ref()) {
        let labels = [text!("Limit state", "État limite"), text!("Not assessed", "Non évalué")];
        let rows = labels.into_iter().zip(scope.sentences(headline));
        lines.extend(rows.map(|(label, words)| row(Style::new(), [say(label), say(words)])));
    }
    let answers = result.answers.as_ref().map(wording::summary).unwrap_or_default();
    let own = result.summary.iter().chain(&answers);
    lines.extend(
        own.map(|line| row(Style::new(), [line.indented_label().get(lang), line.value.get(lang)])),
    );
    let mut out = format!("{}\n{}", styled(BOLD, &result.name), columns(&lines));

    let mut section = |title: Text, items: Vec<String>| {
        if !items.is_empty() {
            out += &format!("{}\n", styled(BOLD, title.get(lang)));
            out.extend(items.iter().map(|item| format!("  {item}\n")));
        }
    };
    let findings = result.findings.iter().map(|finding| {
        let label = say(match finding.severity {
            Severity::Info => text!("note:", "note :"),
            Severity::Warning => text!("warning:", "attention :"),
            Severity::Alert if finding.acknowledged.is_some() => {
                text!("alert, acknowledged:", "alerte acquittée :")
            }
            Severity::Alert => text!("alert:", "alerte :"),
        });
        let label = styled(severity_style(finding.severity), &label);
        format!("{label} {}", plain(finding.text().get(lang)))
    });
    section(text!("Findings", "Constats"), findings.collect());
    let failed = result.checks.iter().filter(|check| !check.passed).map(|check| {
        let (value, limit) = (short(check.value), short(check.threshold));
        let bound = if check.floor {
            text!(
                ": {value}, where at least {limit} is needed",
                " : {value}, pour un minimum de {limit}"
            )
        } else {
            text!(
                ": {value}, where at most {limit} is allowed",
                " : {value}, pour un maximum de {limit}"
            )
        };
        plain(&say(check.label.clone() + bound))
    });
    let title = match result.verdict {
        Some(Verdict::Pass) => {
            text!(
                "Cautions, which do not change the verdict",
                "Réserves, sans effet sur le verdict"
            )
        }
        _ => text!("Failed checks", "Contrôles non satisfaits"),
    };
    section(title, failed.collect());
    let changes = result.changes.iter().map(|change| plain(change.text().get(lang)));
    section(text!("Changes", "Évolution"), changes.collect());
    let place = plain(&folder.display().to_string());
    out + &format!("{} {place}\n", say(text!("Results in", "Résultats dans")))
}

/// `results` in order, then the pipelines that gave no assessment.
pub(super) fn ranking(results: &[&Assessment], failures: &[String], lang: Lang) -> String {
    let titles = match lang {
        Lang::En => ["Structure", "Verdict", "β", "Pf", "Target", "Margin", "As of"],
        Lang::Fr => ["Ouvrage", "Verdict", "β", "Pf", "Cible", "Marge", "Date"],
    };
    let mut rows = vec![row(BOLD, titles)];
    for result in results {
        let mut cells =
            vec![(Style::new(), result.name.clone()), verdict_cell(result.verdict, lang)];
        cells.extend(row(Style::new(), headline_cells(result.headline.as_ref(), lang)));
        let margin = figure(result.margin().map(|margin| format!("{margin:+.2}")), lang);
        cells.extend(row(Style::new(), [margin, figure(result.as_of.map(Instant::date), lang)]));
        let past = result.run.look_at_past.then(|| text!("(past)", "(passé)"));
        cells.extend(past.map(|past| (Style::new(), past.get(lang).to_owned())));
        rows.push(cells);
    }
    let error = (severity_style(Severity::Alert), text!("error", "erreur").get(lang).to_owned());
    rows.extend(failures.iter().map(|name| vec![(Style::new(), name.clone()), error.clone()]));
    let title = text!("Ranked by margin to target", "Classement par marge sur la cible");
    format!("{}\n{}", styled(BOLD, title.get(lang)), columns(&rows))
}

pub(super) fn verdict_cell(verdict: Option<Verdict>, lang: Lang) -> (Style, String) {
    (verdict_style(verdict), figure(verdict.map(|v| v.label().get(lang).to_owned()), lang))
}

/// β, Pf and the target β.
pub(super) fn headline_cells(headline: Option<&Headline>, lang: Lang) -> [String; 3] {
    [
        headline.and_then(|h| h.beta).map(|beta| format!("{beta:.2}")),
        headline.map(|h| probability(h.pf)),
        headline.and_then(|h| h.target_beta).map(|beta| format!("{beta:.2}")),
    ]
    .map(|cell| figure(cell, lang))
}

fn figure(written: Option<String>, lang: Lang) -> String {
    written.map_or_else(|| "-".to_owned(), |figure| Text::figure(figure).get(lang).to_owned())
}
