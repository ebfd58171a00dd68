//! The answers to an owner's questions, as [`crate::decision`] finds them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Verdict;
use crate::series::Instant;
use crate::text::Text;

/// An answer, or why there is none.
pub(crate) type Answer<T> = Result<T, Text>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Answers {
    pub scenarios: Vec<Scenario>,
    pub allowable: Answer<Vec<Allowable>>,
    pub rods: Answer<Rods>,
    pub forecast: Answer<Forecast>,
    /// Whether the structure has rods, whether its kind tells allowable loads and forecasts, and
    /// whether its file asks for a forecast. The report is silent on a question that does not arise.
    pub has_rods: bool,
    pub can_forecast: bool,
    pub asks_forecast: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Scenario {
    pub name: String,
    /// Pf, and β unless it is infinite.
    pub figures: Answer<(f64, Option<f64>)>,
    pub verdict: Option<Verdict>,
    pub target_beta: Option<f64>,
    /// What is implausible in the scenario itself.
    pub doubt: Option<Text>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Allowable {
    pub load: String,
    pub label: Text,
    /// The factor on that load alone at which β is at its target.
    pub factor: Answer<f64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Rods {
    /// In order.
    pub each: Vec<Rod>,
    /// Counted from 1.
    pub next_gauge: Answer<usize>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Rod {
    /// Of the limit state nearest its target, with this rod gone.
    pub beta: f64,
    /// How much nearer its target that brings the structure, in β.
    pub importance: f64,
    pub detectable_loss: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Forecast {
    pub years: Vec<Year>,
    /// The 5 %, 50 % and 95 % points of the date at which β passes under its target.
    pub crossing: [Option<Instant>; 3],
    /// Why a date is absent, or what it means.
    pub reason: Option<Text>,
    /// Whether a trend shows, or the file states one. If not, the earliest date is only the first
    /// that the record cannot rule out.
    pub has_trend: bool,
    pub trends: Vec<Rate>,
    pub assumptions: Vec<Text>,
}

/// The reference period that starts on one date.
#[derive(Serialize, Deserialize)]
pub(crate) struct Year {
    pub from: Instant,
    pub beta: f64,
    /// The 5 % and 95 % points of β.
    pub range: [f64; 2],
    pub target_beta: Option<f64>,
}

/// A trend of the record, as [`super::outlook::Trend`] gives it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Rate {
    pub name: String,
    pub label: Text,
    pub per_y: [f64; 3],
    pub shows: bool,
}

impl Rods {
    /// The first and the last rod, counted from 1, of each run in which no loss would be found.
    pub fn blind_stretches(&self) -> Vec<[usize; 2]> {
        let blind = (1..).zip(&self.each).filter(|(_, rod)| rod.detectable_loss.is_none());
        let blind = Vec::from_iter(blind.map(|(number, _)| number));
        blind.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run[run.len() - 1]]).collect()
    }

    /// Each rod with its number, the one that matters most first.
    pub fn by_importance(&self) -> Vec<(usize, &Rod)> {
        let mut ranked = Vec::from_iter((1..).zip(&self.each));
        ranked.sort_by(|a, b| b.1.importance.total_cmp(&a.1.importance));
        ranked
    }
}

impl Answers {
    pub fn earliest_crossing(&self) -> Option<Instant> {
        self.forecast.as_ref().ok()?.crossing[0]
    }

    /// Their fields of `result.json`.
    pub fn fields(&self) -> Map<String, Value> {
        let of_rods = |field: &dyn Fn(usize, &Rod) -> Value| {
            let each = |rods: &Rods| (1..).zip(&rods.each).map(|(n, rod)| field(n, rod)).collect();
            self.rods.as_ref().map(each).map_err(Text::clone)
        };
        let next_gauge = self.rods.as_ref().and_then(|rods| rods.next_gauge.as_ref());
        let answers: [(&str, Answer<Value>); 5] = [
            (
                "allowable",
                (self.allowable.as_ref().map_err(Text::clone))
                    .map(|all| all.iter().map(Allowable::json).collect()),
            ),
            ("rod_loss", of_rods(&|rod, own| json!({ "rod": rod, "beta": own.beta }))),
            (
                "coverage",
                of_rods(&|rod, own| json!({ "rod": rod, "detectable_loss": own.detectable_loss })),
            ),
            ("next_gauge", next_gauge.map(|rod| json!({ "rod": rod })).map_err(Text::clone)),
            ("forecast", self.forecast.as_ref().map(Forecast::json).map_err(Text::clone)),
        ];
        let (mut fields, mut reasons) = (Map::new(), Map::new());
        fields.insert("scenarios".into(), self.scenarios.iter().map(Scenario::json).collect());
        for (key, answer) in answers {
            reasons.extend(reason(&answer).map(|reason| (key.to_owned(), reason.into())));
            fields.insert(key.into(), answer.unwrap_or_default());
        }
        fields.insert("unanswered".into(), reasons.into());
        fields
    }
}

fn reason<T>(answer: &Answer<T>) -> Option<&str> {
    answer.as_ref().err().map(|reason| reason.en.as_str())
}

impl Scenario {
    fn json(&self) -> Value {
        let figures = self.figures.as_ref().ok();
        json!({
            "name": self.name,
            "pf": figures.map(|own| own.0),
            "beta": figures.and_then(|own| own.1),
            "verdict": self.verdict,
            "target_beta": self.target_beta,
            "reason": reason(&self.figures).or(self.doubt.as_ref().map(|doubt| doubt.en.as_str())),
        })
    }
}

impl Allowable {
    fn json(&self) -> Value {
        let factor = self.factor.as_ref().ok();
        json!({ "load": self.load, "factor": factor, "reason": reason(&self.factor) })
    }
}

impl Forecast {
    fn json(&self) -> Value {
        let year = |Year { from, beta, range, target_beta }: &Year| {
            json!({
                "year": chrono::Datelike::year(&from.utc()),
                "beta": beta,
                "from": from.date(),
                "range": range,
                "target_beta": target_beta,
            })
        };
        let trend = |Rate { name, per_y: [low, rate, high], shows, .. }: &Rate| json!({ "of": name, "rate_per_y": rate, "range_per_y": [low, high], "shows": shows });
        let [earliest, median, latest] = self.crossing.map(|date| date.map(Instant::date));
        json!({
            "years": Value::from_iter(self.years.iter().map(year)),
            "crossing": { "earliest": earliest, "median": median, "latest": latest },
            "reason": self.reason.as_ref().map(|reason| &reason.en),
            "has_trend": self.has_trend,
            "trends": Value::from_iter(self.trends.iter().map(trend)),
            "assumptions": Value::from_iter(self.assumptions.iter().map(|own| own.en.as_str())),
        })
    }
}
