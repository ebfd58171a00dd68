//! A wall over its reference period, as a function of independent standard normal values.
//!
//! The soil and the steel are drawn once. The last stage is the period's worst year: the one whose
//! yearly extremes go furthest in the direction that harms the wall. With one such law that is
//! exact, and with several they keep the chance that they have of coming in the same year.

use super::margins::{Demand, Member, Mode};
use crate::kinds::wall::design::{Criteria, Design, Role};
use crate::kinds::wall::model::Wall;
use crate::numeric::lanes::dot;
use crate::probability::Tails;
use crate::units::YEAR;

/// The harm of a yearly extreme is measured between zero and ± this standard normal value.
const REACH: f64 = 2.5;

pub(in crate::kinds::wall) struct Case {
    pub design: Design,
    pub criteria: Criteria,
    pub(super) members: Vec<Member>,
    /// The direction that harms, of length 1; zero without any yearly extreme.
    pub(super) harm: Vec<f64>,
}

impl Case {
    pub fn new(mut design: Design, criteria: Criteria) -> Self {
        design.leave_the_past();
        let (members, count) = (Member::all(&design.wall), design.variables.len());
        let mut case = Self { design, criteria, members, harm: vec![0.0; count] };
        let safety = |variable: usize, value: f64| {
            let wall = case.wall(&Vec::from_iter(
                (0..count).map(|own| if own == variable { value } else { 0.0 }),
            ));
            let demands = Demand::of_stages(&wall);
            let least = |mode: Mode| {
                let own = case.members.iter().filter(|own| own.mode() == Some(mode));
                let margins = own.map(|&own| case.margin(&wall, &demands, own, case.last_age()));
                margins
                    .map(|own| if own.is_nan() { -1.0 } else { own })
                    .fold(f64::INFINITY, f64::min)
            };
            // Each limit state counts by how much of its strength is used.
            -[Mode::Anchor, Mode::Bending, Mode::Passive]
                .map(|mode| (-least(mode)).exp())
                .iter()
                .sum::<f64>()
        };
        let harm = |variable: usize| {
            if case.design.variables[variable].role != Role::Yearly {
                return 0.0;
            }
            let [low, middle, high] = [-REACH, 0.0, REACH].map(|value| safety(variable, value));
            (middle - low.min(high)).max(f64::EPSILON).copysign(low - high)
        };
        let harm = Vec::from_iter((0..count).map(harm));
        let length = dot(&harm, &harm).sqrt().max(f64::MIN_POSITIVE);
        case.harm = harm.into_iter().map(|own| own / length).collect();
        case
    }

    pub(super) fn dimension(&self) -> usize {
        self.harm.len()
    }

    /// At the end of the reference period, in seconds.
    pub(super) fn last_age(&self) -> f64 {
        self.criteria.age + self.criteria.years * YEAR
    }

    /// How far the worst year goes in the direction that harms; `None` if all years are alike.
    pub(super) fn severity(&self, point: &[f64]) -> Option<Tails> {
        self.harm.iter().any(|&own| own != 0.0).then(|| Tails::of_standard(dot(&self.harm, point)))
    }

    pub(super) fn values(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let worst = |own: Tails| own.largest_of(self.criteria.years.recip()).standard();
        let shift = self.severity(point).map_or(0.0, |own| worst(own) - dot(&self.harm, point));
        let each = self.design.variables.iter().zip(point).zip(&self.harm);
        each.map(move |((variable, u), harm)| variable.law.at_standard(u + harm * shift))
    }

    pub(super) fn wall(&self, point: &[f64]) -> Wall {
        self.design.wall_with(self.values(point))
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
