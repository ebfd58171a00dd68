//! All that a wall's pipeline file states.

use super::design::{Changes, Criteria, Design};
use super::model::BACK;
use super::monitor::sensors::Sensors;
use super::survey::Reading;
use crate::assessment::outlook::{Alteration, Lever};
use crate::series::Instant;
use crate::text::{Text, short, text};

#[derive(Clone, Copy)]
pub(super) enum Age {
    /// In seconds.
    Stated(f64),
    /// The date at which the wall was built.
    Since(Instant),
}

impl Age {
    pub fn stated(self) -> Option<f64> {
        if let Self::Stated(age) = self { Some(age) } else { None }
    }

    pub fn on(self, date: Instant) -> f64 {
        match self {
            Self::Stated(age) => age,
            Self::Since(built) => date.start_of_day().since(built).max(0.0),
        }
    }
}

pub(super) struct Inputs {
    pub design: Design,
    /// Absent if the wall is only solved. Its age is set once the date is known.
    pub criteria: Option<Criteria>,
    pub age: Option<Age>,
    /// Of all the surveys.
    pub readings: Vec<Reading>,
    pub sensors: Option<Sensors>,
}

impl Inputs {
    /// The surcharge and the line loads of the last stage, if it has them.
    fn loads(&self) -> [Option<Lever>; 2] {
        let last = self.design.wall.last_stage();
        let lever = |name: &str, label: Text| Lever { name: name.to_owned(), label };
        let kpa = short(last.sides[BACK].surcharge / 1e3);
        [
            (last.sides[BACK].surcharge > 0.0).then(|| {
                lever("surcharge", text!("surcharge of {kpa} kPa", "surcharge de {kpa} kPa"))
            }),
            (!last.line_loads.is_empty())
                .then(|| lever("line_loads", text!("line loads", "charges linéiques"))),
        ]
    }

    pub fn levers(&self) -> Vec<Lever> {
        self.loads().into_iter().flatten().collect()
    }

    /// The factors that are `asked` on those [`Self::levers`].
    pub fn changes(&self, asked: &Alteration) -> Changes {
        let has_surcharge = self.loads()[0].is_some();
        let surcharge = if has_surcharge { asked.factor_on(0) } else { 1.0 };
        Changes {
            surcharge,
            line_loads: asked.factor_on(usize::from(has_surcharge)),
            ..Changes::default()
        }
    }
}
