//! What a kind offers so that the owner's questions can be answered: the ways in which its state
//! may be altered, and its Pf under them. [`crate::decision`] asks the questions.

use crate::config::implausible::UsualRange;
use crate::monitoring::trend::Rate;
use crate::probability::normal;
use crate::text::Text;

/// What may be altered in a structure.
#[derive(Default)]
pub(crate) struct Levers {
    pub loads: Vec<Lever>,
    /// What the thrust is, if the structure bears one.
    pub thrust: Option<Text>,
    pub rods: usize,
    /// The level that rises with the sea, if its loads depend on one.
    pub sea: Option<Text>,
    /// Whether it can be carried into the future.
    pub ages: bool,
}

/// A load that a factor may multiply.
pub(crate) struct Lever {
    /// As the pipeline file and `result.json` name it.
    pub name: String,
    pub label: Text,
}

impl Lever {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), label: Text::verbatim(name) }
    }
}

/// How a structure differs from the one that was identified.
#[derive(Clone, Debug)]
pub(crate) struct Alteration {
    /// Factors on the loads, each with its rank among the [`Levers`].
    pub loads: Vec<(usize, f64)>,
    pub thrust: f64,
    /// Applied in order.
    pub rods: Vec<RodChange>,
    /// In metres.
    pub sea_rise: f64,
}

impl Default for Alteration {
    fn default() -> Self {
        Self { loads: Vec::new(), thrust: 1.0, rods: Vec::new(), sea_rise: 0.0 }
    }
}

impl Alteration {
    pub fn factor_on(&self, load: usize) -> f64 {
        self.loads.iter().filter(|own| own.0 == load).map(|own| own.1).product()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RodChange {
    /// Counted from 0.
    pub rods: std::ops::RangeInclusive<usize>,
    pub stiffness: RodStiffness,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RodStiffness {
    /// A factor on what each rod has today.
    Times(f64),
    /// That of a new rod, in N/m, whatever the former one had.
    New(f64),
}

impl RodStiffness {
    pub const USUAL: UsualRange = UsualRange(1.0, 2000.0, "MN/m");
}

/// A time ahead, and what goes on until then.
#[derive(Clone, Copy)]
pub(crate) struct Ageing<'a> {
    pub years: f64,
    /// One for each of the [`Outlook::trends`].
    pub rates: &'a [f64],
    /// In metres a year.
    pub sea_rise: f64,
}

/// A harmful change that the record may show. Rates are shares of today's value, in a year.
#[derive(Clone)]
pub(crate) struct Trend {
    /// For scripts.
    pub name: String,
    pub label: Text,
    /// The 5 %, 50 % and 95 % points. A negative rate is an improvement.
    pub rates: [f64; 3],
    /// Whether it stands out of the noise.
    pub shows: bool,
}

impl Trend {
    /// The probability that a rate must have of being harmful, for it to show.
    pub const SHOWS: f64 = 0.975;

    /// From the rate of a series that rises as the structure gets worse, in shares of `today`.
    pub fn new(name: &str, label: Text, rate: &Rate, today: f64) -> Self {
        let rates = rate.points().map(|rate| rate / today);
        Self { name: name.to_owned(), label, rates, shows: rate.rises() > Self::SHOWS }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    /// Smooth, and exact on the unaltered structure: fit for searches and for small changes.
    Quick,
    /// As a whole evaluation would give it.
    Close,
}

/// One limit state over a reference period. A Pf that cannot be computed is NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Risk {
    /// As an assessment would give it then.
    pub pf: f64,
    /// The same, knowing that the structure has stood since today.
    pub pf_if_standing: f64,
    /// The favourable and the cautious Pf, where the kind knows how they move.
    pub bounds: Option<[f64; 2]>,
    pub target_beta: Option<f64>,
}

impl Risk {
    /// For a limit state of which standing tells nothing.
    pub fn new(pf: f64, target_beta: Option<f64>) -> Self {
        Self { pf, pf_if_standing: pf, bounds: None, target_beta }
    }

    /// β is held within ± this, so that it is finite.
    pub const LARGEST_BETA: f64 = 12.0;

    pub fn beta_of(pf: f64) -> f64 {
        normal::beta(pf).clamp(-Self::LARGEST_BETA, Self::LARGEST_BETA)
    }
}

/// What the gauges would see of one rod.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct RodWatch {
    pub has_working_gauge: bool,
    /// The least share of its stiffness whose loss is found; `None` if even all of it is not.
    pub detectable_loss: Option<f64>,
}

/// A structure in its identified state, evaluated many times over.
pub(crate) trait Outlook: Sync {
    /// Each limit state, always in the same order.
    fn risks(
        &self,
        alteration: &Alteration,
        ageing: Option<Ageing<'_>>,
        precision: Precision,
    ) -> Vec<Risk>;

    fn trends(&self) -> Vec<Trend> {
        Vec::new()
    }

    /// What the file states to go on with time, such as corrosion.
    fn stated_ageing(&self) -> Option<Text> {
        None
    }

    /// The standard deviation of β that the model's own error adds to a forecast.
    fn model_error(&self) -> f64 {
        0.0
    }
}
