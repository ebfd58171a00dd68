//! `wharfinger history`: the past assessments of a structure.

use std::path::PathBuf;

use anstyle::Style;

use super::summary::{headline_cells, verdict_cell};
use super::terminal::{self, BOLD, columns, row, styled};
use super::{DEFAULT_OUT, Failure};
use crate::assessment::Glossary;
use crate::run::{Entry, Job};
use crate::text::{Lang, Text};

/// The bar of the highest β, in characters.
const LONGEST_BAR: f64 = 20.0;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The structure's pipeline file
    pipeline: PathBuf,
    /// The folder that was given to `run`
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
    /// Print one line of JSON an assessment
    #[arg(long)]
    json: bool,
    /// The language of the table
    #[arg(long, value_enum, default_value_t)]
    lang: Lang,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let job = Job::open(&arguments.pipeline)?;
    let history = job.history(&arguments.out)?;
    if let Some(damage) = history.damage() {
        terminal::warning(&damage.text().get(arguments.lang));
    }
    let entries = history.entries();
    if entries.is_empty() {
        let folder = job.folder(&arguments.out)?;
        let advice = "run the pipeline first, or give the same --out as for `run`";
        terminal::note(&format!("{} holds no assessment; {advice}", folder.display()));
    } else if arguments.json {
        for entry in history.in_full() {
            terminal::print_json(&serde_json::to_value(entry)?)?;
        }
    } else {
        terminal::print(&format!(
            "{}\n{}",
            styled(BOLD, &job.name),
            table(&entries, job.glossary, arguments.lang)
        ))?;
    }
    Ok(())
}

fn table(entries: &[&Entry], glossary: Glossary, lang: Lang) -> String {
    let titles = match lang {
        Lang::En => ["As of", "Verdict", "β", "Pf", "Target", "Trend", "Findings"],
        Lang::Fr => ["Date", "Verdict", "β", "Pf", "Cible", "Tendance", "Constats"],
    };
    let beta = |entry: &Entry| entry.headline.as_ref()?.beta;
    let highest = entries.iter().filter_map(|entry| beta(entry)).fold(1.0, f64::max);
    let mut rows = vec![row(BOLD, titles)];
    for entry in entries {
        let mut cells = vec![
            (Style::new(), Text::figure(entry.date().minute()).get(lang).to_owned()),
            verdict_cell(entry.verdict, lang),
        ];
        cells.extend(row(Style::new(), headline_cells(entry.headline.as_ref(), lang)));
        let bar = "#"
            .repeat(beta(entry).map_or(0, |beta| (LONGEST_BAR * beta / highest).round() as usize));
        let followed = entry.findings.iter().filter(|finding| finding.is_followed());
        let mut names: Vec<_> =
            followed.map(|finding| finding.label(glossary).get(lang).to_owned()).collect();
        names.dedup();
        cells.extend(row(Style::new(), [bar, names.join(", ")]));
        rows.push(cells);
    }
    columns(&rows)
}
