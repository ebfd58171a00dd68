//! One pipeline file, from its text to its results folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::document::Document;
use super::kinds::{KINDS, Reader, Structure};
use super::operator::Operator;
use super::sources::Settings;
use super::workspace::Workspace;
use super::{Assessment, Context, Entry, Error, FORMAT, History, Staged, VERSION};
use super::{changes, metrics, output, staleness};
use crate::assessment::{Finding, Severity, Watched, judge};
use crate::ingest::{self, Input, StoreError};
use crate::series::Instant;
use crate::text::text;
use crate::units::DAY;

/// What `run` is asked for.
pub(crate) struct Request<'a> {
    pub out: &'a Path,
    pub as_of: Option<Instant>,
    /// Seconds between the past assessments to fill in.
    pub every: Option<f64>,
    /// Draws `report.html`.
    pub page: &'a (dyn Fn(&Assessment) -> String + Sync),
    /// Hears of the work as it goes.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// A pipeline file whose format, kind and name have been read.
pub(crate) struct Job {
    pub path: PathBuf,
    pub name: String,
    pub slug: String,
    text: String,
    /// Whether the file was not Unicode, and was taken for Windows-1252.
    legacy_encoding: bool,
}

/// A pipeline file whose every key has been read.
struct Reading {
    kind: &'static str,
    structure: Box<dyn Structure>,
    operator: Operator,
    context: Context,
}

impl Job {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (text, legacy_encoding) = ingest::read_text(path).map_err(Error::reading(path))?;
        // Text pasted from a web page or a word processor brings no-break spaces.
        let text = text.replace(['\u{a0}', '\u{202f}'], " ");
        let (_, _, name) = identify(&Document::parse(path, &text)?)?;
        Ok(Self { path: path.to_owned(), slug: slug(&name), name, text, legacy_encoding })
    }

    /// Validates the file against its exports, through a store that is thrown away.
    pub fn check(&self) -> Result<(Vec<Input>, Vec<Finding>), Error> {
        let scratch = tempfile::tempdir().map_err(Error::writing(&std::env::temp_dir()))?;
        let workspace = Arc::new(Workspace::new(scratch.path().to_owned()));
        let Reading { structure, operator, context, .. } = self.read(&workspace, None)?;
        structure.verify(&context)?;
        operator.verify(&context)?;
        context.require_used_channels()?;
        context.require_readable_exports()?;
        let (mut findings, _) = context.take_notes();
        findings.extend(context.data_findings()?);
        findings.extend(staleness::findings(&context, now())?);
        Ok((context.inputs()?, findings))
    }

    pub fn history(&self, out: &Path) -> Result<History, Error> {
        History::open(&out.join(&self.slug))
    }

    pub fn run(&self, request: &Request<'_>) -> Result<Assessment, Error> {
        let folder = request.out.join(&self.slug);
        let workspace = Arc::new(Workspace::new(folder.clone()));
        let (mut result, context) = match self.assess(&workspace, request.as_of) {
            // Damage that left a file's size and date as they were shows only when it is read.
            Err(Error::Store(StoreError::Damaged(_))) => {
                workspace.distrust_store();
                self.assess(&workspace, request.as_of)?
            }
            other => other?,
        };
        workspace.lock()?;
        let mut history = History::open(&folder)?;
        if let Some(step) = request.every {
            self.fill_in(&mut history, &context, &workspace, step, request)?;
        }
        result.findings.extend(history.damage());
        result.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
        let entry = Entry::new(&result, now());
        let previous = history.record(&entry);
        result.changes = previous.map(|old| changes::between(old, &entry)).unwrap_or_default();
        result.history = history.trend(result.as_of);

        let mut staged = Staged::default();
        staged.add(history.path, history.content)?;
        for table in &result.tables {
            let path = folder.join(format!("{}.csv", table.name));
            let content = output::csv(table).map_err(Error::writing(&path))?;
            staged.add(path, content)?;
        }
        staged.add(folder.join("report.html"), (request.page)(&result))?;
        let last_record = staleness::last_record(&context, now())?;
        staged.add(folder.join("metrics.prom"), metrics::textfile(&result, last_record, now()))?;
        staged.add(folder.join("result.json"), format!("{:#}\n", result.json()))?;
        staged.commit()?;
        workspace.cache().sweep();
        Ok(result)
    }

    /// Assesses at every `step` from the first day of the record, so that the dates are the same
    /// from one night to the next.
    fn fill_in(
        &self,
        history: &mut History,
        context: &Context,
        workspace: &Arc<Workspace>,
        step: f64,
        request: &Request<'_>,
    ) -> Result<(), Error> {
        let (Some(first), Some(last)) = (context.first_record()?, context.as_of()?) else {
            (request.progress)("--every has no effect without dated records");
            return Ok(());
        };
        let origin = Instant(0).plus((first.since(Instant(0)) / DAY).floor() * DAY);
        let (mut added, mut refused) = (0, Vec::new());
        for date in (1..).map(|n| origin.plus(f64::from(n) * step)).take_while(|&date| date < last)
        {
            match self.assess(workspace, Some(date)) {
                Ok((past, _)) => added += usize::from(history.fill_in(Entry::new(&past, now()))),
                Err(error @ (Error::Key(_) | Error::Stage { .. })) => refused.push((date, error)),
                Err(error) => return Err(error),
            }
        }
        (request.progress)(&format!("{}: {added} past assessment(s) added", self.name));
        if let Some((date, error)) = refused.last() {
            let (count, date) = (refused.len(), date.date());
            (request.progress)(&format!("{count} date(s) left out, the last {date}: {error}"));
        }
        Ok(())
    }

    fn read(&self, workspace: &Arc<Workspace>, as_of: Option<Instant>) -> Result<Reading, Error> {
        let document = Document::parse(&self.path, &self.text)?;
        let (kind, reader, _) = identify(&document)?;
        let settings = Settings::read(document.root())?;
        let context = Context::new(&self.path, settings, Arc::clone(workspace), as_of);
        let structure = reader(document.root(), &context)?;
        let operator = Operator::read(document.root(), &*structure)?;
        document.finish()?;
        if self.legacy_encoding {
            let message = text!(
                "The pipeline file is not UTF-8 and was read as Windows-1252. If names look wrong, \
                 save it with the UTF-8 encoding.",
                "Le fichier de calcul n'est pas en UTF-8 et a été lu en Windows-1252. Si des noms \
                 sont altérés, enregistrez-le en UTF-8."
            );
            context.note(Finding::new("legacy_encoding", Severity::Info, message));
        }
        Ok(Reading { kind, structure, operator, context })
    }

    fn assess(
        &self,
        workspace: &Arc<Workspace>,
        as_of: Option<Instant>,
    ) -> Result<(Assessment, Context), Error> {
        let Reading { kind, structure, operator, context } = self.read(workspace, as_of)?;
        let mut outcome = structure.assess(&context).map_err(|error| {
            match (error, context.require_readable_exports()) {
                // With no result there are no findings to name the export in.
                (Error::Stage { pipeline, cause }, Err(skipped)) => {
                    let cause =
                        format!("{cause}\nAn export was skipped, which may be why:\n{skipped}");
                    Error::Stage { pipeline, cause: cause.into() }
                }
                (error, _) => error,
            }
        })?;
        let as_of = context.as_of()?;
        let (limits, exceeded) = operator.watch_limits(&context)?;
        context.require_used_channels()?;
        let (noted, assumed) = context.take_notes();
        let stale = staleness::findings(&context, now())?;
        let is_stale = !stale.is_empty();
        outcome.findings.extend([exceeded, stale, noted, context.data_findings()?].concat());
        let as_of = as_of.or(context.as_of()?);
        operator.acknowledgements.iter().for_each(|own| own.apply(&mut outcome.findings, as_of));
        let judgement = judge(&outcome.grounds, &outcome.checks, &outcome.findings, is_stale);
        outcome.summary.extend(limits.iter().map(Watched::line));
        outcome.assumptions.extend(assumed);
        let result = Assessment {
            format: FORMAT,
            kind,
            name: self.name.clone(),
            slug: self.slug.clone(),
            version: VERSION,
            as_of,
            verdict: judgement.verdict,
            needs_attention: judgement.needs_attention,
            limits,
            acknowledgements: operator.acknowledgements,
            headline: outcome.headline,
            findings: outcome.findings,
            checks: outcome.checks,
            inputs: context.inputs()?,
            pipeline_digest: blake3::hash(self.text.as_bytes()).to_string(),
            seed: outcome.seed,
            assumptions: outcome.assumptions,
            detail: outcome.detail,
            summary: outcome.summary,
            changes: Vec::new(),
            history: Vec::new(),
            tables: outcome.tables,
            baseline_digest: outcome.baseline_digest,
        };
        Ok((result, context))
    }
}

fn now() -> Instant {
    chrono::Utc::now().into()
}

/// Reads `format`, `kind` and `name`.
fn identify(document: &Document) -> Result<(&'static str, Reader, String), Error> {
    document.require_filled()?;
    let root = document.root();
    let format = root.require("format")?;
    if format.number()? != FORMAT as f64 {
        let cause = format!("this version of wharfinger reads format {FORMAT} only");
        return Err(format.error(cause, format!("write format = {FORMAT}, or upgrade")).into());
    }
    let kinds: Vec<_> = KINDS.iter().map(|&(name, reader)| (name, (name, reader))).collect();
    let (kind, reader) = root.require("kind")?.choice(&kinds)?;
    let item = root.require("name")?;
    let name: String = item.text()?.trim().nfc().collect();
    if slug(&name).is_empty() {
        let cause = "the name needs a letter or a digit, for it also names the results folder";
        return Err(item.error(cause, "write one such as \"North quay\"").into());
    }
    Ok((kind, reader, name))
}

/// A folder name that every system accepts: lower case, no accents, words joined by hyphens.
fn slug(name: &str) -> String {
    let plain = name.nfkd().filter(|&c| !is_combining_mark(c)).nfc().collect::<String>();
    let plain = plain.to_lowercase();
    let words: Vec<_> =
        plain.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    let mut slug = words.join("-");
    slug.truncate(slug.floor_char_boundary(120));
    let stem = slug.trim_end_matches(|c: char| c.is_ascii_digit());
    let device = matches!(slug.as_str(), "con" | "prn" | "aux" | "nul")
        || (matches!(stem, "com" | "lpt") && slug.len() == 4);
    if device { slug + "-structure" } else { slug }
}

#[cfg(test)]
mod tests {
    use super::slug;

    #[test]
    fn a_slug_is_a_safe_folder_name() {
        assert_eq!(slug("Quai de Cheviré (C-4)"), "quai-de-chevire-c-4");
        assert_eq!(slug("Chevire\u{301}"), "chevire");
        assert_eq!(slug("../../etc"), "etc");
        assert_eq!(slug("COM1"), "com1-structure");
        assert_eq!(slug("北岸壁"), "北岸壁");
    }
}
