//! A wall over its reference period, as a function of independent standard normal values.
//!
//! The soil and the steel are drawn once, and the last stage stands for each of the period's
//! [`WorstYears`] in turn.

use super::margins::{Demand, Member, Mode};
use super::years::WorstYears;
use crate::kinds::wall::design::{Criteria, Design, Role, Variable};
use crate::kinds::wall::model::Wall;
use crate::numeric::lanes::dot;
use crate::probability::Tails;
use crate::units::YEAR;

/// The standard normal value of a year is kept within ± this, so that it stays finite.
const FURTHEST: f64 = 30.0;

pub(in crate::kinds::wall) struct Case {
    pub design: Design,
    pub criteria: Criteria,
    pub(super) members: Vec<Member>,
    pub(super) years: WorstYears,
}

impl Case {
    pub fn new(mut design: Design, criteria: Criteria) -> Self {
        design.leave_the_past();
        let members = Member::all(&design.wall);
        let mut case = Self { design, criteria, members, years: WorstYears::default() };
        let variables = &case.design.variables;
        let uses = |moved: usize, u: f64| {
            let value = |(rank, own): (usize, &Variable)| {
                own.law.at_standard(if rank == moved { u } else { 0.0 })
            };
            let wall = case.design.wall_with(variables.iter().enumerate().map(value));
            let demands = Demand::of_stages(&wall);
            case.members
                .iter()
                .map(|&own| (-case.margin(&wall, &demands, own, case.last_age())).exp())
                .collect()
        };
        let is_yearly = Vec::from_iter(variables.iter().map(|own| own.role == Role::Yearly));
        case.years = WorstYears::new(&is_yearly, &case.members, uses);
        case
    }

    pub(super) fn dimension(&self) -> usize {
        self.design.variables.len()
    }

    /// At the end of the reference period, in seconds.
    pub(super) fn last_age(&self) -> f64 {
        self.criteria.age + self.criteria.years * YEAR
    }

    /// How far the worst year of that rank goes in its direction; `None` if all years are alike.
    pub(super) fn severity(&self, point: &[f64], year: usize) -> Option<Tails> {
        let harm = &self.years.directions[year];
        harm.iter()
            .any(|&own| own != 0.0)
            .then(|| Tails::of_standard(dot(harm, point).clamp(-FURTHEST, FURTHEST)))
    }

    pub(super) fn values(&self, point: &[f64], year: usize) -> impl Iterator<Item = f64> {
        let harm = &self.years.directions[year];
        let worst = |own: Tails| {
            own.largest_of(self.criteria.years.recip()).standard().clamp(-FURTHEST, FURTHEST)
        };
        let shift = self.severity(point, year).map_or(0.0, |own| worst(own) - dot(harm, point));
        let each = self.design.variables.iter().zip(point).zip(harm);
        each.map(move |((variable, u), harm)| {
            variable.law.at_standard((u + harm * shift).clamp(-FURTHEST, FURTHEST))
        })
    }

    pub(super) fn wall(&self, point: &[f64], year: usize) -> Wall {
        self.design.wall_with(self.values(point, year))
    }

    /// In the last stage.
    pub(super) fn margin(&self, wall: &Wall, demands: &[Demand], member: Member, age: f64) -> f64 {
        let overloads = self.design.changes.overloads.iter();
        let overload = overloads.filter(|own| member == Member::Anchor(own.0)).map(|own| own.1);
        demands[demands.len() - 1].margin(wall, member, age) - overload.fold(1.0, f64::max).ln()
    }

    /// How far each measurement lies from θ·T, in standard deviations; NaN if the wall had fallen.
    pub(super) fn misfits(&self, wall: &Wall, demands: &[Demand]) -> impl Iterator<Item = f64> {
        self.design.evidence.measured.iter().map(|own| {
            let force =
                demands[own.stage].effects.as_ref().map_or(f64::NAN, |all| all.anchors[own.anchor]);
            (wall.model_errors[Mode::Anchor as usize] * force - own.force) / own.sd
        })
    }

    /// The margins that are known to have been above zero.
    pub(super) fn survivals(&self, wall: &Wall, demands: &[Demand]) -> impl Iterator<Item = f64> {
        let evidence = &self.design.evidence;
        let stood = evidence
            .measured
            .iter()
            .map(|own| demands[own.stage].margin(wall, Member::Collapse, 0.0));
        stood.chain(evidence.survived.iter().flat_map(move |own| {
            self.members.iter().map(move |&member| demands[own.stage].margin(wall, member, own.age))
        }))
    }
}
