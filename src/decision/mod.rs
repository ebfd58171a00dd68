//! An owner's questions: what if, how much more load, which rod, and for how long.
//!
//! Each answer is the same evaluation on an altered state. Nothing here knows a kind of structure,
//! and nothing here bears on its verdict.

mod allowable;
mod forecast;
mod futures;
mod governing;
mod paths;
mod rods;
mod scenario;
pub(crate) mod survival;
#[cfg(test)]
mod tests;
pub(crate) mod wording;

use self::forecast::Request;
use self::futures::Doubts;
use self::scenario::Scenario;
use crate::assessment::answers::Answer;
use crate::assessment::outlook::{Levers, Outlook};
use crate::assessment::{
    Answers, AnyStructure, Context, Error, Finding, FitError, Grounds, Identified, Outcome,
    Severity,
};
use crate::config::{Item, Section};
use crate::series::Instant;
use crate::text::{Text, text};

/// What a pipeline file asks, and what its structure allows to be asked.
pub(crate) struct Questions<'a> {
    levers: Levers,
    scenarios: Vec<Scenario<'a>>,
    forecast: Option<Request>,
}

/// The assessment that the answers start from.
pub(crate) struct Today<'a> {
    pub structure: &'a dyn Identified,
    pub outcome: &'a Outcome,
    pub fit_error: Option<&'a FitError>,
    /// The findings that hold in every scenario: those on the inputs and the readings.
    pub shared_findings: &'a [Finding],
    /// The date that the state is known at.
    pub date: Instant,
    /// Changes whenever the pipeline file or the readings do.
    pub digest: &'a str,
}

impl<'a> Questions<'a> {
    pub fn read(
        root: Section<'a>,
        structure: &dyn AnyStructure,
        context: &Context,
    ) -> Result<Self, Error> {
        let levers = structure.levers();
        let (mut scenarios, mut forecast) = (Vec::new(), None);
        if levers.ages || !levers.loads.is_empty() {
            scenarios = scenario::read_all(root, &levers, structure, context)?;
        }
        if levers.ages {
            let read = |item: Item<'_>| Request::read(item.section()?, context);
            forecast = root.optional("forecast", read)?;
        }
        Ok(Self { levers, scenarios, forecast })
    }

    /// A run on the same file and the same readings takes its answers from the cache.
    pub fn answer(&self, today: &Today<'_>, context: &Context) -> Result<Answers, Error> {
        // Cached apart, for it outlasts a night's readings.
        let is_watched = self.levers.rods <= rods::MOST_RODS;
        let watch = if is_watched { today.structure.watch()? } else { Vec::new() };
        let work_out = || {
            let outlook = outlook(today);
            let outlook = || outlook.as_deref().map_err(Text::clone);
            let levers = &self.levers;
            let scenarios = (self.scenarios.iter())
                .map(|own| own.answer(today.structure, today.outcome, today.shared_findings));
            let (has_rods, request) = (levers.rods > 0, self.forecast.as_ref());
            let no_rods = || text!("It has no tie rods.", "Il n'a pas de tirants.");
            let not_asked = || {
                text!(
                    "The file has no [forecast] table.",
                    "Le fichier n'a pas de table [forecast]."
                )
            };
            let (date, doubts) = (today.date, Doubts::of(today.outcome, today.fit_error));
            let ((allowable, rods), forecast) = rayon::join(
                || {
                    rayon::join(
                        || allowable::each(outlook()?, levers),
                        || match has_rods {
                            true => rods::answer(outlook()?, &watch),
                            false => Err(no_rods()),
                        },
                    )
                },
                || request.ok_or_else(not_asked)?.answer(outlook()?, levers, date, &doubts),
            );
            Ok(Answers {
                scenarios: scenarios.collect::<Result<_, _>>()?,
                allowable,
                rods,
                forecast,
                has_rods,
                can_forecast: levers.ages,
                asks_forecast: request.is_some(),
            })
        };
        if self.scenarios.is_empty() && !self.levers.ages {
            return work_out();
        }
        let bears = |own: &Finding| (own.severity == Severity::Alert, own.withholds_pass);
        let key = (
            today.digest,
            &today.outcome.headline,
            self.forecast.as_ref().map(|request| request.start(today.date)),
            Vec::from_iter(today.shared_findings.iter().map(bears)),
        );
        context.cached("answers", &format!("{key:?}"), work_out)
    }
}

fn outlook<'b>(today: &Today<'b>) -> Answer<Box<dyn Outlook + 'b>> {
    if matches!(today.outcome.grounds, Grounds::NoFigures) {
        return Err(wording::no_figures());
    }
    today.structure.outlook().ok_or_else(|| {
        text!(
            "This kind of calculation does not say which of its quantities are loads.",
            "Ce type de calcul ne dit pas lesquelles de ses grandeurs sont des charges."
        )
    })
}
