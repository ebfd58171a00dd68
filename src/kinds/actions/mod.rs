//! `kind = "actions"`: the statistics of measured or given actions, alone and together.

mod action;
mod codes;
mod evaluate;
mod given;
mod keys;
mod measured;
mod page;
mod pairs;
mod result;
mod tables;
mod terms;
mod wording;

use self::action::{ActionCurves, ActionSpec, FatigueSpec, NO_CURVES, Origin, Term};
use self::result::ActionsResult;
use crate::assessment::law::stationarity;
use crate::assessment::{Code, Context, Error, Finding, Outcome, Structure};
use crate::config::Section;
use crate::statistics::class::Thresholds;
use crate::statistics::en1990;
use crate::statistics::reading::Criteria;
use crate::statistics::sum::sum;
use crate::text::{Text, text};

struct Settings {
    criteria: Criteria,
    /// The share of the time for which the long-duration value is passed.
    long_duration: f64,
    return_periods: Vec<f64>,
    /// The periods, in years, over which the law of the maximum is given.
    maximum_over: Vec<f64>,
    thresholds: Thresholds,
    en1990: Option<en1990::Settings>,
}

impl Settings {
    /// How often a year the characteristic value is passed.
    fn characteristic_rate(&self) -> f64 {
        self.criteria.probability / self.criteria.life
    }
}

pub(crate) struct Study {
    actions: Vec<ActionSpec>,
    pairs: Vec<pairs::PairSpec>,
    settings: Settings,
    conversions: Vec<result::Conversion>,
}

impl Structure for Study {
    const KEY: &str = "actions";
    const GLOSSARY: &str = include_str!("glossary.txt");
    const ACKNOWLEDGEABLE: &[Code] = &[codes::FATIGUE];

    /// Each action's curves, and the findings on its record.
    type State = Vec<(ActionCurves, Vec<Finding>)>;

    fn title() -> Text {
        text!("Statistics of actions", "Statistique des actions")
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        keys::read(root, context)
    }

    fn identify(&self, _: &Context) -> Result<Self::State, Error> {
        let mut state: Self::State = Vec::new();
        for action in &self.actions {
            let mut findings = Vec::new();
            let identified = match &action.origin {
                Origin::Given { curves, .. } => ActionCurves::given(curves.clone()),
                Origin::Measured { data, selection, model } => {
                    let (name, unit) = (&action.name, &action.display_unit);
                    let unsteady =
                        stationarity::examine(name, data, |level| unit.write(level * unit.factor));
                    findings.extend(unsteady.into_iter().map(|own| own.finding));
                    measured::identify(
                        name,
                        data,
                        *selection,
                        *model,
                        &self.settings,
                        &mut findings,
                    )
                }
                Origin::Sum(terms) => {
                    let mut scaled =
                        terms.iter().map(|term| state[term.rank].0.curves.scaled(term.weight));
                    let total = scaled
                        .next()
                        .and_then(|first| scaled.try_fold(first, |total, term| sum(&total, &term)));
                    ActionCurves::given(total.unwrap_or(NO_CURVES))
                }
            };
            state.push((identified, findings));
        }
        Ok(state)
    }

    fn evaluate(&self, state: &Self::State, _: &Context) -> Result<Outcome, Error> {
        let curves = Vec::from_iter(state.iter().map(|(identified, _)| identified.curves.clone()));
        let (mut actions, mut findings) = (Vec::new(), Vec::new());
        for (action, (identified, seen)) in self.actions.iter().zip(state) {
            findings.extend_from_slice(seen);
            let mut summary = self.summarise(action, identified.clone());
            if let Origin::Sum(terms) = &action.origin {
                summary.sum =
                    Some(self.sum_details(action, terms, &summary, &curves, &mut findings));
            }
            findings.extend(wording::findings(&summary, &self.settings));
            findings.extend(wording::past_table(action, &summary));
            findings.extend(wording::no_factor(&summary));
            actions.push(summary);
        }
        let pairs =
            self.pairs.iter().map(|pair| pair.assess(self, &curves, &mut findings)).collect();
        let result = ActionsResult {
            design_life_y: self.settings.criteria.life,
            characteristic_frequency_per_y: self.settings.characteristic_rate(),
            long_duration_share: self.settings.long_duration,
            actions,
            pairs,
            conversions: self.conversions.clone(),
        };
        Ok(Outcome {
            findings,
            summary: wording::summary(&result),
            assumptions: wording::assumptions(&result),
            tables: tables::tables(&result),
            ..Outcome::new(result)
        })
    }
}
