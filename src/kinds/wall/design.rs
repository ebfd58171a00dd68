//! A wall as its file states it: which quantities are unsure, what has been seen of it, and what is
//! asked.

use std::sync::Arc;

use super::model::{BACK, FRONT, Wall};
use crate::config::DisplayUnit;
use crate::probability::Law;
use crate::text::Text;

/// Where a quantity stands in a [`Wall`].
pub(super) type Slot = Arc<dyn Fn(&mut Wall) -> &mut f64 + Send + Sync>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Drawn once.
    Lasting,
    /// The same, and without effect on the forces in the wall.
    Strength,
    /// The rate of the zone of that rank, which is a strength too.
    Corrosion(usize),
    /// A year's extreme.
    Yearly,
}

#[derive(Clone)]
pub(super) struct Variable {
    /// In full, as in `layer[2].friction`.
    pub key: String,
    pub label: Text,
    pub unit: DisplayUnit,
    pub law: Law,
    pub role: Role,
    pub slot: Slot,
}

/// An anchor's force that was measured in one stage. Ranks count from 0.
#[derive(Clone, Copy)]
pub(super) struct Measurement {
    pub stage: usize,
    pub anchor: usize,
    pub force: f64,
    pub sd: f64,
}

/// A stage that the wall is known to have stood, at an age in seconds.
#[derive(Clone, Copy)]
pub(super) struct Survival {
    pub stage: usize,
    pub age: f64,
}

#[derive(Clone, Default)]
pub(super) struct Evidence {
    pub measured: Vec<Measurement>,
    pub survived: Vec<Survival>,
}

impl Evidence {
    /// The last stage that any of it bears on.
    pub fn last_stage(&self) -> Option<usize> {
        self.measured
            .iter()
            .map(|own| own.stage)
            .chain(self.survived.iter().map(|own| own.stage))
            .max()
    }
}

/// How the last stage differs from the file's: by damage that was found, or in a scenario.
#[derive(Clone)]
pub(super) struct Changes {
    /// Factors on the surcharge behind the wall, and on the line loads.
    pub surcharge: f64,
    pub line_loads: f64,
    /// How much lower the bed is.
    pub deeper: f64,
    /// How much higher the water behind stands.
    pub wetter: f64,
    /// Rows of anchors, each with the factor on the force beside an anchor that is lost.
    pub overloads: Vec<(usize, f64)>,
}

impl Default for Changes {
    fn default() -> Self {
        Self { surcharge: 1.0, line_loads: 1.0, deeper: 0.0, wetter: 0.0, overloads: Vec::new() }
    }
}

impl Changes {
    pub fn and(&self, more: &Self) -> Self {
        Self {
            surcharge: self.surcharge * more.surcharge,
            line_loads: self.line_loads * more.line_loads,
            deeper: self.deeper + more.deeper,
            wetter: self.wetter + more.wetter,
            overloads: [&self.overloads[..], &more.overloads].concat(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Design {
    /// With every law at its mean.
    pub wall: Wall,
    pub variables: Vec<Variable>,
    pub evidence: Evidence,
    pub changes: Changes,
}

impl Design {
    /// The wall with these values of the variables, and with the changes.
    pub fn wall_with(&self, values: impl IntoIterator<Item = f64>) -> Wall {
        let mut wall = self.wall.clone();
        self.variables.iter().zip(values).for_each(|(own, value)| *(own.slot)(&mut wall) = value);
        wall.carry_over();
        if let Some(last) = wall.stages.last_mut() {
            let (changes, sea) = (&self.changes, last.sides[FRONT].water);
            last.line_loads.iter_mut().for_each(|own| own[1] *= changes.line_loads);
            last.sides[FRONT].ground -= changes.deeper;
            let back = &mut last.sides[BACK];
            back.surcharge *= changes.surcharge;
            // A record does not foresee a blocked drain, so it never lowers what the file states.
            let water = wall.head.map_or(back.water, |head| sea + head) + changes.wetter;
            back.water = back.water.max(water.min(back.ground));
        }
        wall
    }

    pub fn with_bed_raised(&self, height: f64) -> Self {
        let changes = Changes { deeper: self.changes.deeper - height, ..self.changes.clone() };
        Self { changes, ..self.clone() }
    }

    pub fn at_means(&self) -> Wall {
        self.wall_with([])
    }

    /// Repeats the last stage if evidence bears on it, since changes must not touch the past.
    pub fn leave_the_past(&mut self) {
        if self.evidence.last_stage() == Some(self.wall.stages.len() - 1) {
            self.repeat_last_stage();
        }
    }

    pub fn repeat_last_stage(&mut self) {
        let mut again = self.wall.last_stage().clone();
        again.sides.iter_mut().for_each(|side| side.carries_over = [true; 2]);
        self.wall.stages.push(again);
    }

    /// Gives a quantity another law. `own` takes the place of any variable of the same key.
    pub fn state(&mut self, own: Variable) {
        *(own.slot)(&mut self.wall) = own.law.mean();
        let rank = self.variables.iter().position(|known| known.key == own.key);
        let places = rank.map_or(self.variables.len()..self.variables.len(), |rank| rank..rank + 1);
        self.variables.splice(places, (!own.law.is_constant()).then_some(own));
    }
}

/// `[assessment]`.
#[derive(Clone, Copy)]
pub(super) struct Criteria {
    /// Of the wall when the reference period starts, in seconds.
    pub age: f64,
    /// The reference period.
    pub years: f64,
    pub target_beta: Option<f64>,
    pub seed: u64,
}
