//! A pipeline file read in full, and assessed at one date.

use std::sync::Arc;

use super::pipeline_file::read_heading;
use super::workspace::Workspace;
use super::{Error, Job, codes, now, output};
use crate::assessment::statement::{self, Group, Signatories};
use crate::assessment::{
    AnyStructure, Assessment, Context, Error as AssessmentError, FORMAT, FileError, Finding, Kind,
    LimitReading, Notes, OperatingRules, Severity, StageError, confirmation, judge, staleness,
};
use crate::config::Settings;
use crate::config::document::Document;
use crate::decision::{Questions, Today};
use crate::ingest::Input;
use crate::series::Instant;
use crate::sync::locked;
use crate::text::text;

/// A pipeline file whose every key has been read.
struct Pipeline<'a> {
    questions: Questions<'a>,
    kind: Kind,
    structure: Box<dyn AnyStructure>,
    rules: OperatingRules,
    signatories: Signatories,
    context: Context,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// With the answers to the owner's questions.
    Whole,
    /// What the history keeps.
    Verdict,
}

impl Job {
    /// Validates the file against its exports, through a store that is thrown away.
    pub fn check(&self) -> Result<(Vec<Input>, Vec<Finding>), Error> {
        let (_scratch, workspace) = self.scratch()?;
        let document = self.document()?;
        let Pipeline { structure, rules, context, .. } = self.read(&document, &workspace, None)?;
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
        let Pipeline { structure, context, .. } = self.read(&self.document()?, &workspace, None)?;
        let Some(table) = structure.runs_to_make(count, &context)? else { return Ok(None) };
        Ok(Some((table.rows.len(), output::csv(&table).map_err(|error| context.fail(error))?)))
    }

    /// A workspace that goes with its folder, when that is dropped.
    fn scratch(&self) -> Result<(tempfile::TempDir, Arc<Workspace>), FileError> {
        let folder = tempfile::tempdir().map_err(FileError::writing(&std::env::temp_dir()))?;
        let workspace = Arc::new(Workspace::new(folder.path().to_owned(), self.base()));
        Ok((folder, workspace))
    }

    fn document(&self) -> Result<Document, Error> {
        Ok(Document::parse(&self.path, &self.text)?)
    }

    fn read<'a>(
        &self,
        document: &'a Document,
        workspace: &Arc<Workspace>,
        as_of: Option<Instant>,
    ) -> Result<Pipeline<'a>, Error> {
        let (kind, _) = read_heading(document)?;
        let settings = Settings::read(document.root())?;
        let context = Context::new(&self.path, settings, workspace.clone(), as_of);
        let structure = (kind.read)(document.root(), &context)?;
        let rules = OperatingRules::read(document.root(), &*structure)?;
        context.question(document.take_implausible());
        let questions = Questions::read(document.root(), &*structure, &context)?;
        let signatories = Signatories::read(document.root())?;
        document.finish()?;
        if self.legacy_encoding {
            let message = text!(
                "The pipeline file is not UTF-8 and was read as Windows-1252. If names look wrong, \
                 save it with the UTF-8 encoding.",
                "Le fichier de calcul n'est pas en UTF-8 et a été lu en Windows-1252. Si des noms \
                 sont altérés, l'enregistrer en UTF-8."
            );
            context.note(Finding::new(codes::LEGACY_ENCODING, Severity::Info, message));
        }
        Ok(Pipeline { questions, kind, structure, rules, signatories, context })
    }

    pub(super) fn assess(
        &self,
        workspace: &Arc<Workspace>,
        as_of: Option<Instant>,
        extent: Extent,
    ) -> Result<(Assessment, Context), Error> {
        let document = self.document()?;
        let Pipeline { questions, kind, structure, rules, signatories, context } =
            self.read(&document, workspace, as_of)?;
        let assessed = (structure.identify(document.root(), &context))
            .and_then(|identified| Ok((identified.assess()?, identified)));
        let ((mut outcome, fit_error), identified) = assessed.map_err(|error| {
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
        let shared = [exceeded, stale, implausible, noted, context.data_findings()?].concat();
        let (as_of, inputs) = (as_of.or(context.as_of()?), context.inputs()?);
        let pipeline_digest = blake3::hash(self.text.as_bytes()).to_string();
        let digests = Vec::from_iter(inputs.iter().map(|own| (&own.digest, own.rows)));
        let today = Today {
            structure: &*identified,
            outcome: &outcome,
            fit_error: fit_error.as_ref(),
            shared_findings: &shared,
            date: as_of
                .filter(|_| context.is_monitored())
                .or(context.requested)
                .unwrap_or_else(now),
            digest: &format!("{pipeline_digest} {as_of:?} {digests:?}"),
        };
        let answers = (extent == Extent::Whole).then(|| questions.answer(&today, &context));
        let answers = answers.transpose()?;
        drop(identified);
        outcome.findings.extend(shared);
        rules
            .acknowledgements
            .iter()
            .for_each(|own| own.apply(&mut outcome.findings, as_of, kind.glossary));
        let judgement = judge(&outcome.grounds, &outcome.checks, &outcome.findings);
        let caution = judgement.caution(&outcome.grounds, &outcome.checks, &outcome.findings);
        outcome.findings.extend(caution);
        let mut statement = statement::of_file(document.root(), kind.glossary);
        let lines = [outcome.settings, context.settings_in_force()].concat();
        let title =
            text!("Periods and defaults in force", "Périodes et valeurs par défaut appliquées");
        statement.splice(..0, (!lines.is_empty()).then_some(Group { title, lines }));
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
            inputs,
            pipeline_digest,
            answers,
            is_monitored: context.is_monitored(),
            glossary: kind.glossary,
            cautious_miss: outcome.grounds.cautious_miss().map(|[beta, _]| beta),
            statement,
            signatories,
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
