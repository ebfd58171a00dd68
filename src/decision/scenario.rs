//! `[[scenario]]`: the identified structure, altered and assessed in full.

use super::wording;
use crate::assessment::outlook::{Alteration, Levers, RodChange, RodStiffness};
use crate::assessment::{
    AnyStructure, Context, Error, Finding, Identified, Outcome, Severity, Verdict, answers, codes,
    judge,
};
use crate::config::implausible::{Implausible, mixed};
use crate::config::{Item, KeyError, Section, suggestion};
use crate::text::{Text, text};
use crate::units::Dimension;

const MOST_SCENARIOS: usize = 100;
/// A larger factor is refused: it is a load or a percentage written in its place.
const LARGEST_FACTOR: f64 = 1000.0;
/// A rise of the sea is refused beyond this either way, in metres.
const LARGEST_RISE: f64 = 20.0;

pub(super) struct Scenario<'a> {
    name: String,
    alteration: Alteration,
    table: Section<'a>,
    doubt: Option<Text>,
}

pub(super) fn read_all<'a>(
    root: Section<'a>,
    levers: &Levers,
    structure: &dyn AnyStructure,
    context: &Context,
) -> Result<Vec<Scenario<'a>>, Error> {
    let tables = root.sections("scenario")?;
    if let Some(excess) = tables.get(MOST_SCENARIOS) {
        let cause = format!("there are more than {MOST_SCENARIOS} scenarios");
        return Err(excess.error(cause, "move some to another pipeline file").into());
    }
    let mut scenarios: Vec<Scenario<'a>> = Vec::new();
    for table in tables {
        let item = table.require("name")?;
        let name = item.text()?.trim().to_owned();
        if name.is_empty() || scenarios.iter().any(|known| known.name == name) {
            let cause = "this name is empty, or is that of another scenario";
            return Err(item.error(cause, "give each scenario its own").into());
        }
        let alteration = alteration(table, levers)?;
        let own = structure.try_scenario(root, (&alteration, table), context)?;
        let doubt = own.into_iter().chain(odd_rods(&alteration)).next().map(|odd| {
            text!(
                "A value of this scenario is in doubt. ",
                "Une valeur de ce scénario est douteuse. "
            ) + odd.remark
        });
        scenarios.push(Scenario { name, alteration, table, doubt });
    }
    Ok(scenarios)
}

fn odd_rods(alteration: &Alteration) -> impl Iterator<Item = Implausible> {
    alteration.rods.iter().filter_map(|change| match change.stiffness {
        RodStiffness::New(stiffness) => {
            RodStiffness::USUAL.question("stiffness", stiffness, mixed("kN/m", "MN/m"))
        }
        RodStiffness::Times(_) => None,
    })
}

fn alteration(table: Section<'_>, levers: &Levers) -> Result<Alteration, KeyError> {
    let mut alteration = Alteration::default();
    let mut thrust = if levers.thrust.is_some() { table.get("thrust_factor") } else { None };
    for item in table.optional("load_factor", loads)?.into_iter().flatten() {
        match load(item, levers)? {
            Some(rank) => alteration.loads.push((rank, factor(item)?)),
            None if thrust.replace(item).is_none() => {}
            None => return Err(item.error("the thrust has two factors", "keep `thrust_factor`")),
        }
    }
    alteration.thrust = thrust.map_or(Ok(1.0), factor)?;
    if levers.rods > 0 {
        let tables = table.sections("rods")?.into_iter();
        alteration.rods = tables.map(|own| rods(own, levers.rods)).collect::<Result<_, _>>()?;
    }
    if levers.sea.is_some()
        && let Some(item) = table.get("sea_level_rise")
    {
        alteration.sea_rise = item.quantity(Dimension::LENGTH)?;
        if alteration.sea_rise.abs() > LARGEST_RISE {
            let cause = format!("the sea does not move by over {LARGEST_RISE} m");
            return Err(item.error(cause, "check the unit"));
        }
    }
    Ok(alteration)
}

fn loads(item: Item<'_>) -> Result<Vec<Item<'_>>, KeyError> {
    let remedy = "write load_factor = { \"name of the load\" = 1.3 }";
    let table = item.section().map_err(|_| item.error("a factor needs its load's name", remedy))?;
    Ok(table.entries())
}

/// The rank of the load that a key names; `None` for the thrust.
fn load(item: Item<'_>, levers: &Levers) -> Result<Option<usize>, KeyError> {
    let name = item.key().trim();
    let names = || levers.loads.iter().map(|load| load.name.trim());
    let mut ranks = names().enumerate().filter(|own| own.1 == name).map(|own| own.0);
    match (ranks.next(), ranks.next()) {
        (Some(rank), None) => Ok(Some(rank)),
        (Some(_), Some(_)) => {
            Err(item
                .error(format!("several loads are named \"{name}\""), "give each its own `name`"))
        }
        _ if name == "thrust" && levers.thrust.is_some() => Ok(None),
        _ => {
            let known = || names().chain(levers.thrust.iter().map(|_| "thrust"));
            let all = || format!("name one of \"{}\"", Vec::from_iter(known()).join("\", \""));
            let remedy = suggestion(name, known()).unwrap_or_else(all);
            Err(item.error(format!("there is no load \"{name}\""), remedy))
        }
    }
}

fn factor(item: Item<'_>) -> Result<f64, KeyError> {
    let remedy = format!("write one from 0 to {LARGEST_FACTOR}: 1.3 is 30 % more, and 0 is none");
    item.number_within(0.0..=LARGEST_FACTOR, "this factor is out of range", remedy)
}

/// `from` and `to`, or one `rod`; with a `stiffness_factor` or a `stiffness`.
fn rods(table: Section<'_>, count: usize) -> Result<RodChange, KeyError> {
    let index = |item: Item<'_>| match item.number()? {
        number if number.fract() == 0.0 && (1.0..=count as f64).contains(&number) => {
            Ok(number as usize - 1)
        }
        number => Err(item.error(
            format!("there is no rod {number}"),
            format!("rods are numbered from 1 to {count}"),
        )),
    };
    let ends = match table.get("rod") {
        Some(rod) => [rod; 2],
        None => [table.require("from")?, table.require("to")?],
    };
    let (first, last) = (index(ends[0])?, index(ends[1])?);
    if last < first {
        return Err(ends[1].error("this rod comes before `from`", "write the lower number first"));
    }
    let stiffness = match (table.get("stiffness"), table.get("stiffness_factor")) {
        (Some(item), None) => RodStiffness::New(item.positive(Dimension::STIFFNESS)?),
        (None, Some(item)) => RodStiffness::Times(factor(item)?),
        _ => {
            return Err(table.error(
                "these rods need either `stiffness_factor` or `stiffness`",
                "write stiffness_factor = 0 for lost rods, or stiffness = \"60 MN/m\" for new ones",
            ));
        }
    };
    Ok(RodChange { rods: first..=last, stiffness })
}

impl Scenario<'_> {
    /// `shared` are the findings that hold whatever is altered.
    pub fn answer(
        &self,
        structure: &dyn Identified,
        today: &Outcome,
        shared: &[Finding],
    ) -> Result<answers::Scenario, Error> {
        let (name, doubt) = (self.name.clone(), self.doubt.clone());
        let mut outcome = match structure.assess_if((&self.alteration, self.table)) {
            Ok(outcome) => outcome,
            // The structure has its verdict, which a scenario must not take away.
            Err(Error::Stage(_) | Error::Key(_)) => {
                let (figures, verdict) =
                    (Err(wording::not_computed()), Some(Verdict::Undetermined));
                return Ok(answers::Scenario { name, figures, verdict, target_beta: None, doubt });
            }
            Err(error) => return Err(error),
        };
        let at_floor = |own: &Outcome| Implausible::at_floor("", own.headline.as_ref()?.pf);
        let doubt = doubt
            .or(at_floor(&outcome).filter(|_| at_floor(today).is_none()).map(|own| own.remark));
        let withheld = |doubt: &Text| {
            Finding::new(codes::IMPLAUSIBLE_INPUT, Severity::Warning, doubt.clone())
                .withholding_pass()
        };
        outcome.findings.extend(shared.iter().cloned().chain(doubt.iter().map(withheld)));
        let headline = outcome.headline.as_ref();
        Ok(answers::Scenario {
            name,
            figures: headline.map(|own| (own.pf, own.beta)).ok_or_else(wording::no_figures),
            verdict: judge(&outcome.grounds, &outcome.checks, &outcome.findings).verdict,
            target_beta: headline.and_then(|own| own.target_beta),
            doubt,
        })
    }
}
