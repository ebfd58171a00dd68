//! The trait of a kind of structure: read its keys, identify a state, evaluate a state.

use super::fits::Form;
use super::outlook::{Alteration, Levers, Outlook, RodWatch};
use super::{Code, Context, Error, FitError, Glossary, Grounds, Outcome, Table, fit_error};
use crate::config::Section;
use crate::config::implausible::Implausible;
use crate::statistics::predictive::Side;
use crate::text::Text;

/// A structure as its pipeline file describes it.
pub(crate) trait Structure: Sized + 'static {
    /// The value of `kind` in the pipeline file.
    const KEY: &str;

    /// The codes of the findings that an engineer may acknowledge, beside those on limits.
    const ACKNOWLEDGEABLE: &[Code] = &[];

    /// Its keys and the codes of its findings in words: see [`Glossary`].
    const GLOSSARY: &str = "";

    /// How the structure stands at the as-of date: all that evaluating it needs of the readings.
    type State;

    /// The kind in words, for the report and the index.
    fn title() -> Text;

    /// Reads every key but `format`, `kind`, `name` and those of the sources, the limits, the
    /// acknowledgements and the confirmations. A key that nothing reads is refused. If a law is
    /// fitted, the keys are read again with that law at each end of its error, and evaluated on the
    /// same state: what describes the structure as built must come from the law's `best` or `mean`.
    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error>;

    /// Opens the channels that [`Self::identify`] would, and computes nothing. It is all that
    /// `wharfinger check` runs after [`Self::read`].
    fn verify(&self, _: &Context) -> Result<(), Error> {
        Ok(())
    }

    /// From the model and the readings to a state.
    fn identify(&self, context: &Context) -> Result<Self::State, Error>;

    /// From a state to its probabilities of failure, findings and figures. It opens no channel.
    fn evaluate(&self, state: &Self::State, context: &Context) -> Result<Outcome, Error>;

    /// The runs to make with the engineer's own model, if the structure has one: so many of them,
    /// or else as many as is usual.
    fn runs_to_make(&self, _: Option<usize>, _: &Context) -> Result<Option<Table>, Error> {
        Ok(None)
    }

    /// The side on which the law of this key raises Pf, if that is known. It spares two evaluations.
    fn harmful_side(&self, _key: &str) -> Option<Side> {
        None
    }

    /// What the owner's questions may alter. Without any lever, they do not arise.
    fn levers(&self) -> Levers {
        Levers::default()
    }

    /// Becomes the structure of one `[[scenario]]`, to be evaluated on the state that was
    /// identified before. It reads from `scenario` the keys that are this kind's own, and returns
    /// what is implausible in them.
    fn alter(
        &mut self,
        _: &Alteration,
        _scenario: Section<'_>,
        _: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        Ok(Vec::new())
    }

    /// For the questions that take many evaluations. `state` has been evaluated, and gave figures.
    fn outlook<'a>(&'a self, _state: &'a Self::State) -> Option<Box<dyn Outlook + 'a>> {
        None
    }

    /// What the gauges would see of each rod.
    fn watch(&self, _: &Self::State, _: &Context) -> Result<Vec<RodWatch>, Error> {
        Ok(Vec::new())
    }
}

/// A [`Structure`] whose kind is known only from its pipeline file.
pub(crate) trait AnyStructure {
    fn verify(&self, context: &Context) -> Result<(), Error>;

    /// `root` is the table that it was read from.
    fn identify<'a>(
        &'a self,
        root: Section<'a>,
        context: &'a Context,
    ) -> Result<Box<dyn Identified + 'a>, Error>;

    /// Reads a scenario's own keys into a copy of the structure, and returns what is implausible.
    fn try_scenario(
        &self,
        root: Section<'_>,
        scenario: Altered<'_>,
        context: &Context,
    ) -> Result<Vec<Implausible>, Error>;

    fn runs_to_make(&self, count: Option<usize>, context: &Context)
    -> Result<Option<Table>, Error>;

    fn acknowledgeable(&self) -> &'static [Code];

    fn levers(&self) -> Levers;
}

/// What a scenario alters, and its table.
pub(crate) type Altered<'a> = (&'a Alteration, Section<'a>);

/// A structure with its state.
pub(crate) trait Identified {
    /// Evaluates it, with the error of its fitted laws.
    fn assess(&self) -> Result<(Outcome, Option<FitError>), Error>;

    /// The same in a scenario, which leaves no trace in the context.
    fn assess_if(&self, scenario: Altered<'_>) -> Result<Outcome, Error>;

    /// Once it has been assessed.
    fn outlook(&self) -> Option<Box<dyn Outlook + '_>>;

    fn watch(&self) -> Result<Vec<RodWatch>, Error>;
}

impl<S: Structure> AnyStructure for S {
    fn verify(&self, context: &Context) -> Result<(), Error> {
        Structure::verify(self, context)
    }

    fn identify<'a>(
        &'a self,
        root: Section<'a>,
        context: &'a Context,
    ) -> Result<Box<dyn Identified + 'a>, Error> {
        let state = Structure::identify(self, context)?;
        Ok(Box::new(WithState { structure: self, state, root, context }))
    }

    fn try_scenario(
        &self,
        root: Section<'_>,
        (alteration, table): Altered<'_>,
        context: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        context.with_fits(Form::Predictive, || {
            S::read(root, context)?.alter(alteration, table, context)
        })
    }

    fn runs_to_make(
        &self,
        count: Option<usize>,
        context: &Context,
    ) -> Result<Option<Table>, Error> {
        Structure::runs_to_make(self, count, context)
    }

    fn acknowledgeable(&self) -> &'static [Code] {
        S::ACKNOWLEDGEABLE
    }

    fn levers(&self) -> Levers {
        Structure::levers(self)
    }
}

struct WithState<'a, S: Structure> {
    structure: &'a S,
    state: S::State,
    root: Section<'a>,
    context: &'a Context,
}

impl<S: Structure> WithState<'_, S> {
    /// Reads the keys anew, with the fitted laws in their present form, and evaluates them.
    fn again(&self, scenario: Option<Altered<'_>>) -> Result<Outcome, Error> {
        let mut structure = S::read(self.root, self.context)?;
        if let Some((alteration, table)) = scenario {
            structure.alter(alteration, table, self.context)?;
        }
        structure.evaluate(&self.state, self.context)
    }

    fn carry_fits(&self, outcome: &mut Outcome, scenario: Option<Altered<'_>>) -> Option<FitError> {
        let harmful = |key: &str| self.structure.harmful_side(key);
        fit_error::carry(outcome, self.context, harmful, || self.again(scenario))
    }
}

impl<S: Structure> Identified for WithState<'_, S> {
    fn assess(&self) -> Result<(Outcome, Option<FitError>), Error> {
        let context = self.context;
        let mut outcome = self.structure.evaluate(&self.state, context)?;
        let gives_no_pf =
            outcome.headline.is_none() && !matches!(outcome.grounds, Grounds::NoFigures);
        if gives_no_pf && context.has_fitted_laws() {
            // Such a kind describes its laws, and a characteristic value is that of the best fit.
            let described = context.with_fits(Form::Best, || {
                let best = S::read(self.root, context)?;
                best.evaluate(&Structure::identify(&best, context)?, context)
            });
            return Ok((described?, None));
        }
        let error = self.carry_fits(&mut outcome, None);
        Ok((outcome, error))
    }

    fn assess_if(&self, scenario: Altered<'_>) -> Result<Outcome, Error> {
        self.context.with_fits(Form::Predictive, || {
            let mut outcome = self.again(Some(scenario))?;
            self.carry_fits(&mut outcome, Some(scenario));
            Ok(outcome)
        })
    }

    fn outlook(&self) -> Option<Box<dyn Outlook + '_>> {
        self.structure.outlook(&self.state)
    }

    fn watch(&self) -> Result<Vec<RodWatch>, Error> {
        self.structure.watch(&self.state, self.context)
    }
}

type Reader = fn(Section<'_>, &Context) -> Result<Box<dyn AnyStructure>, Error>;

/// An entry of the list of kinds.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub key: &'static str,
    pub title: fn() -> Text,
    pub glossary: Glossary,
    pub read: Reader,
}

impl Kind {
    pub const fn of<S: Structure>() -> Self {
        Self {
            key: S::KEY,
            title: S::title,
            glossary: Glossary(S::GLOSSARY),
            read: |root, context| Ok(Box::new(S::read(root, context)?)),
        }
    }
}
