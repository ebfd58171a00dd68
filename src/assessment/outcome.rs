//! What a kind gives back for one state of a structure.

use maud::Markup;
use serde::Serialize;
use serde_json::{Map, Value};

use super::answers::Rods;
use super::summary::Line;
use super::{Check, Finding, Grounds, Headline};
use crate::text::{Lang, Text, period, text};

pub(crate) struct Outcome {
    pub grounds: Grounds,
    pub headline: Option<Headline>,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    pub summary: Vec<Line>,
    pub assumptions: Vec<Text>,
    /// The dates and the defaults in force, which the pipeline file does not show.
    pub settings: Vec<Line>,
    pub tables: Vec<Table>,
    pub seed: Option<u64>,
    /// Digest of the baseline's data and settings, to tell when the reference itself has moved.
    pub baseline_digest: Option<String>,
    pub detail: Box<dyn Detail>,
}

impl Outcome {
    /// With no verdict, and nothing to tell but `detail`.
    pub fn new(detail: impl Detail + 'static) -> Self {
        Self {
            grounds: Grounds::figures(None),
            headline: None,
            findings: Vec::new(),
            checks: Vec::new(),
            summary: Vec::new(),
            assumptions: Vec::new(),
            settings: Vec::new(),
            tables: Vec::new(),
            seed: None,
            baseline_digest: None,
            detail: Box::new(detail),
        }
    }
}

/// A kind's own result. Its serialised fields join those of `result.json`, whose names they may
/// not take, and its methods add to the report.
pub(crate) trait Detail: Fields + Send {
    /// The sections between the findings and the history.
    fn sections(&self, _: Lang, _: &[Finding]) -> Markup {
        Markup::default()
    }

    /// What the headline covers.
    fn scope(&self) -> Option<Scope> {
        None
    }

    /// A drawing of the structure that shows the answers on its rods.
    fn plan(&self, _: Lang, _: Option<&Rods>) -> Markup {
        Markup::default()
    }

    /// Sentences on how sure the headline is.
    fn caveats(&self) -> Vec<Text> {
        Vec::new()
    }

    /// The low and the high Pf of the first screen, where they are not the headline's.
    fn range(&self) -> Option<[f64; 2]> {
        None
    }

    /// Takes the headline's interval, once the error of fitted laws has widened it.
    fn set_interval(&mut self, _: [f64; 2]) {}

    /// The part of the structure that one of the kind's findings points to.
    fn to_inspect(&self, _: &Finding) -> Option<Text> {
        None
    }
}

/// The limit state in words.
pub(crate) struct Scope {
    /// The event that counts as failure, as a clause with no full stop.
    pub failure: Text,
    /// A list of what is left out.
    pub not_assessed: Text,
    /// The few assumptions that the figure rests on most.
    pub assumed: Vec<Text>,
}

impl Scope {
    pub fn sentences(&self, headline: &Headline) -> [Text; 2] {
        let within = headline.reference_period.as_deref().map(period);
        let within = within.map(|Text { en, fr }| text!(", within {en},", ", sur {fr},"));
        let failure = text!("It is a failure if", "Il y a défaillance si")
            + within.unwrap_or_default()
            + Text::verbatim(" ")
            + self.failure.clone();
        [failure, self.not_assessed.clone()].map(|own| own.capitalised() + Text::verbatim("."))
    }
}

/// [`Serialize`], in a form that a trait object can have.
pub(crate) trait Fields {
    fn fields(&self) -> Map<String, Value>;
}

impl<T: Serialize> Fields for T {
    fn fields(&self) -> Map<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(fields)) => fields,
            _ => unreachable!("a result is a table of numbers, text, lists and tables"),
        }
    }
}

/// A table written as `<name>.csv` beside the result.
pub(crate) struct Table {
    pub name: &'static str,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// `columns` are separated by spaces.
    pub fn new(
        name: &'static str,
        columns: &str,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns.split_whitespace().map(str::to_owned).collect();
        Self { name, columns, rows: Vec::from_iter(rows) }
    }
}

pub(crate) enum Cell {
    /// NaN is left blank.
    Number(f64),
    Time(crate::series::Instant),
    /// Written so that a spreadsheet does not take it for a formula.
    Text(String),
}
