//! A pipeline file read in full, and assessed at one date.

use std::sync::Arc;

use super::pipeline_file::read_heading;
use super::workspace::Workspace;
use super::{Error, Job, codes, now, output};
use crate::assessment::{
    AnyStructure, Assessment, Context, Error as AssessmentError, FORMAT, FileError, Finding, Kind,
    LimitReading, Notes, OperatingRules, Severity, StageError, confirmation, judge, staleness,
};
use crate::config::Settings;
use crate::config::document::Document;
use crate::ingest::Input;
use crate::series::Instant;
use crate::sync::locked;
use crate::text::text;

/// A pipeline file whose every key has been read.
struct Pipeline {
    document: Document,
    kind: Kind,
    structure: Box<dyn AnyStructure>,
    rules: OperatingRules,
    context: Context,
}

impl Job {
    /// Validates the file against its exports, through a store that is thrown away.
    pub fn check(&self) -> Result<(Vec<Input>, Vec<Finding>), Error> {
        let (_scratch, workspace) = self.scratch()?;
        let Pipeline { document, structure, rules, context, .. } = self.read(&workspace, None)?;
        structure.verify(&context)?;
        rules.verify(&context)?;
        context.require_used_channels()?;
        context.require_readable_exports()?;
        context.question_water_levels()?;
        let mut findings = context.take_notes().findings;
        findings.extend(implausible_findings(&document, &rules, &context));
        findings.extend(context.data_findings()?);
        findings.extend(staleness::findings(&context, now())?);
        Ok((context.inputs()?, findings))
    }

    /// The number of runs to make with the engineer's own model, and their table as CSV. `None` if
    /// the structure has no such model.
    pub fn runs_to_make(&self, count: Option<usize>) -> Result<Option<(usize, Vec<u8>)>, Error> {
        let (_scratch, workspace) = self.scratch()?;
        let Pipeline { structure, context, .. } = self.read(&workspace, None)?;
        let Some(table) = structure.runs_to_make(count, &context)? else { return Ok(None) };
        Ok(Some((table.rows.len(), output::csv(&table).map_err(|error| context.fail(error))?)))
    }

    /// A workspace that goes with its folder, when that is dropped.
    fn scratch(&self) -> Result<(tempfile::TempDir, Arc<Workspace>), FileError> {
        let folder = tempfile::tempdir().map_err(FileError::writing(&std::env::temp_dir()))?;
        let workspace = Arc::new(Workspace::new(folder.path().to_owned(), self.base()));
        Ok((folder, workspace))
    }

    fn read(&self, workspace: &Arc<Workspace>, as_of: Option<Instant>) -> Result<Pipeline, Error> {
        let document = Document::parse(&self.path, &self.text)?;
        let (kind, _) = read_heading(&document)?;
        let settings = Settings::read(document.root())?;
        let context = Context::new(&self.path, settings, workspace.clone(), as_of);
        let structure = (kind.read)(document.root(), &context)?;
        let rules = OperatingRules::read(document.root(), &*structure)?;
        document.finish()?;
        context.question(document.take_implausible());
        if self.legacy_encoding {
            let message = text!(
                "The pipeline file is not UTF-8 and was read as Windows-1252. If names look wrong, \
                 save it with the UTF-8 encoding.",
                "Le fichier de calcul n'est pas en UTF-8 et a été lu en Windows-1252. Si des noms \
                 sont altérés, enregistrez-le en UTF-8."
            );
            context.note(Finding::new(codes::LEGACY_ENCODING, Severity::Info, message));
        }
        Ok(Pipeline { document, kind, structure, rules, context })
    }

    pub(super) fn assess(
        &self,
        workspace: &Arc<Workspace>,
        as_of: Option<Instant>,
    ) -> Result<(Assessment, Context), Error> {
        let Pipeline { document, kind, structure, rules, context } = self.read(workspace, as_of)?;
        let assessed = structure.assess(document.root(), &context);
        let (mut outcome, fit_error) = assessed.map_err(|error| {
            match (error, context.require_readable_exports()) {
                // With no result there are no findings to name the export in.
                (AssessmentError::Stage(StageError { pipeline, cause }), Err(skipped)) => {
                    let cause = format!(
                        "{cause}\nSome readings could not be read, which may be why:\n{skipped}"
                    );
                    StageError { pipeline, cause: cause.into() }.into()
                }
                (error, _) => error,
            }
        })?;
        let as_of = context.as_of()?;
        let (limits, exceeded) = rules.watch_limits(&context)?;
        context.require_used_channels()?;
        context.question_water_levels()?;
        let Notes { findings: noted, assumptions: assumed } = context.take_notes();
        let stale = staleness::findings(&context, now())?;
        let implausible = implausible_findings(&document, &rules, &context);
        outcome
            .findings
            .extend([exceeded, stale, implausible, noted, context.data_findings()?].concat());
        let as_of = as_of.or(context.as_of()?);
        rules.acknowledgements.iter().for_each(|own| own.apply(&mut outcome.findings, as_of));
        let judgement = judge(&outcome.grounds, &outcome.checks, &outcome.findings);
        outcome.summary.extend(limits.iter().map(LimitReading::line));
        outcome.assumptions.extend(assumed);
        let result = Assessment {
            format: FORMAT,
            kind: kind.key,
            title: (kind.title)(),
            name: self.name.clone(),
            slug: self.slug.clone(),
            version: env!("CARGO_PKG_VERSION"),
            as_of,
            verdict: judgement.verdict,
            needs_attention: judgement.needs_attention,
            limits,
            acknowledgements: rules.acknowledgements,
            headline: outcome.headline,
            fit_error,
            findings: outcome.findings,
            checks: outcome.checks,
            inputs: context.inputs()?,
            pipeline_digest: blake3::hash(self.text.as_bytes()).to_string(),
            seed: outcome.seed,
            assumptions: outcome.assumptions,
            detail: outcome.detail,
            summary: outcome.summary,
            run: Default::default(),
            changes: Vec::new(),
            history: Vec::new(),
            tables: outcome.tables,
            baseline_digest: outcome.baseline_digest,
        };
        Ok((result, context))
    }
}

fn implausible_findings(
    document: &Document,
    rules: &OperatingRules,
    context: &Context,
) -> Vec<Finding> {
    confirmation::findings(&locked(&context.implausible), &rules.confirmations, document)
}
