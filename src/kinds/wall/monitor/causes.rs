//! What may befall a wall and its sensors, and what each would do to the daily signals.
//!
//! The level of a force follows the strength of the soil and the loads; its swing with the tide
//! follows stiffnesses, and is blind to strength. The chances are judgements, for some four months.

use std::iter::successors;

use super::sensors::Sensors;
use crate::monitoring::{Explanation, Model, Subject};

/// The least changes that are reported: of the level and of the swing, as shares of the baseline's,
/// and of the water behind, in metres.
pub(super) const LEAST_RISE: f64 = 0.1;
const LEAST_SWING: f64 = 0.2;
const LEAST_WATER: f64 = 0.3;
/// A force that falls by this share may be an anchor that has slipped.
const LEAST_SLIP: f64 = 0.2;
/// A rise of this share is no ordinary cargo.
pub(super) const GROSS_RISE: f64 = 0.25;
/// An anchor that softens loses this share of its swing's loss from its level too.
const SOFTENING: f64 = 0.3;
/// An anchor takes up to so many times its force from those that are lost beside it.
const MOST_SHED: f64 = 2.5;
/// Stretches begin and end on so many gauges at most.
const MOST_ENDS: usize = 12;

/// The first and the last of some gauges.
pub(in crate::kinds::wall) type Stretch = [usize; 2];

#[derive(Clone, Copy, Debug)]
pub(in crate::kinds::wall) enum Cause {
    /// Cargo, an overload, or scour: the level changes by this share, and the swing does not.
    Load {
        gauges: Stretch,
        rise: f64,
    },
    /// Factors on the swing and on the level. Above 1, they are those beside an anchor that is lost.
    Anchors {
        gauges: Stretch,
        swing: f64,
        level: f64,
    },
    /// The soil gives more, so the anchors take more of each tide.
    Soil {
        gauges: Stretch,
        swing: f64,
    },
    /// The water behind stands higher by `rise`, in metres. `level` is the share that it adds to the
    /// forces, and the others are factors on their swing and on the piezometers'.
    Drains {
        rise: f64,
        level: f64,
        swing: f64,
        fill: f64,
    },
    /// As a share of its usual force.
    Zero {
        gauge: usize,
        shift: f64,
    },
    Gain {
        gauge: usize,
        factor: f64,
    },
    /// Its zero moves, in metres, or its swing is multiplied.
    Piezometer {
        index: usize,
        shift: f64,
        swing: f64,
    },
}

/// The signals are each gauge's swing, each gauge's level, then the same of the piezometers.
pub(super) struct Causes<'a> {
    pub sensors: &'a Sensors,
    /// The column of each repair.
    pub repaired: Vec<usize>,
}

fn geometric(first: f64, ratio: f64, last: f64) -> impl Iterator<Item = f64> + Clone {
    successors(Some(first), move |own| Some(own * ratio)).take_while(move |&own| own <= last)
}

/// Factors from nothing to nearly whole.
fn losses() -> impl Iterator<Item = f64> + Clone {
    (0..20).map(|step| 0.05 * f64::from(step))
}

fn each<A: Copy, B>(
    first: impl IntoIterator<Item = A>,
    second: impl Iterator<Item = B> + Clone,
) -> impl Iterator<Item = (A, B)> {
    first.into_iter().flat_map(move |a| second.clone().map(move |b| (a, b)))
}

impl Cause {
    /// Over the least that is reported.
    fn size(self) -> f64 {
        match self {
            Self::Load { rise, .. } | Self::Zero { shift: rise, .. } => rise.abs() / LEAST_RISE,
            Self::Anchors { swing, level, .. } => {
                ((1.0 - swing).abs() / LEAST_SWING).max((1.0 - level) / LEAST_SLIP)
            }
            Self::Soil { swing, .. } => (swing - 1.0) / (2.0 * LEAST_SWING),
            Self::Gain { factor, .. } => (factor - 1.0).abs() / LEAST_SWING,
            Self::Drains { rise, fill, .. } => {
                (rise / LEAST_WATER).max((1.0 - fill) / (2.0 * LEAST_SWING))
            }
            Self::Piezometer { shift, swing, .. } => {
                (shift.abs() / LEAST_WATER).max((1.0 - swing).abs() / (2.0 * LEAST_SWING))
            }
        }
    }
}

impl Causes<'_> {
    /// Each gauge alone, longer stretches, and all of them.
    fn stretches(&self) -> Vec<Stretch> {
        let count = self.sensors.gauges.len();
        let step = count.div_ceil(MOST_ENDS);
        let ends = |first: usize| {
            (first..count).step_by(step).map(move |last| [first, (last + step).min(count) - 1])
        };
        let mut all = Vec::from_iter(
            (0..count).step_by(step).flat_map(ends).chain((0..count).map(|own| [own; 2])),
        );
        all.sort_unstable();
        all.dedup();
        all
    }

    fn subject(&self, cause: Cause) -> Subject {
        match cause {
            Cause::Load { rise, .. } if rise < GROSS_RISE => Subject::Service,
            Cause::Zero { gauge, .. } | Cause::Gain { gauge, .. } => Subject::Sensor(gauge),
            // Drains may block behind one piezometer alone.
            Cause::Piezometer { shift, .. } if shift > 0.0 => Subject::Structure,
            Cause::Piezometer { index, .. } => Subject::Sensor(self.sensors.gauges.len() + index),
            _ => Subject::Structure,
        }
    }
}

impl Model for Causes<'_> {
    type Cause = Cause;

    fn explanations(&self) -> Vec<Explanation<Cause>> {
        let mut all = Vec::new();
        // Within a family, small changes are the commoner.
        let mut add = |chance: f64, causes: &mut dyn Iterator<Item = Cause>| {
            let weighed = Vec::from_iter(causes.map(|cause| (cause, 1.0 / (2.0 + cause.size()))));
            let total: f64 = weighed.iter().map(|own| own.1).sum();
            all.extend(weighed.into_iter().map(|(cause, weight)| Explanation {
                cause,
                subject: self.subject(cause),
                prior: chance * weight / total,
                size: cause.size(),
            }));
        };
        let (gauges, fills) = (0..self.sensors.gauges.len(), 0..self.sensors.piezometers.len());
        let (stretches, whole) = (self.stretches(), [0, gauges.end - 1]);
        let stretches = || stretches.iter().copied();
        let both_ways = |sizes: &mut dyn Iterator<Item = f64>| {
            Vec::from_iter(sizes.flat_map(|own| [own, -own])).into_iter()
        };
        let load = |(gauges, rise)| Cause::Load { gauges, rise };
        add(0.1, &mut each(stretches(), geometric(0.015, 1.12, 3.0)).map(load));
        add(0.05, &mut each([whole], geometric(0.015, 1.12, 3.0)).map(load));
        add(0.01, &mut each([whole], geometric(0.015, 1.12, LEAST_SLIP).map(|own| -own)).map(load));
        let anchors = |(gauges, (swing, level))| Cause::Anchors { gauges, swing, level };
        let lost = || losses().flat_map(|own| [(own, own), (own, 1.0 - SOFTENING * (1.0 - own))]);
        add(0.01, &mut each(gauges.clone().map(|own| [own; 2]), lost()).map(anchors));
        let beside = geometric(1.1, 1.05, MOST_SHED).map(|own| (own, own));
        add(0.01, &mut each(gauges.clone().map(|own| [own; 2]), beside).map(anchors));
        add(
            0.005,
            &mut each(
                stretches(),
                lost().chain(geometric(1.1, 1.05, MOST_SHED).map(|own| (own, own))),
            )
            .map(anchors),
        );
        add(
            0.02,
            &mut each(
                stretches(),
                losses().filter(|own| 1.0 - own >= LEAST_SLIP).map(|own| (1.0, own)),
            )
            .map(anchors),
        );
        add(
            0.003,
            &mut each(stretches(), geometric(1.1, 1.1, 5.0))
                .map(|(gauges, swing)| Cause::Soil { gauges, swing }),
        );

        let seen =
            if fills.is_empty() { &[0.5][..] } else { &[1.0, 0.8, 0.6, 0.45, 0.3, 0.15, 0.04] };
        let effects = each(
            geometric(0.03, 1.45, 1.0).chain([0.0]),
            [0.85, 1.0, 1.15, 1.35, 1.6, 2.0, 2.6].into_iter(),
        );
        let effects =
            Vec::from_iter(each(seen.iter().copied(), Vec::from_iter(effects).into_iter()));
        let rises =
            Vec::from_iter(geometric(0.1, 1.25, 5.0).chain([0.0]).take(if fills.is_empty() {
                1
            } else {
                usize::MAX
            }));
        // What the piezometers would hardly show cannot account for a plain change of the forces.
        let is_whole = |&(rise, (fill, (level, swing))): &(f64, (f64, (f64, f64)))| {
            Cause::Drains { rise, level, swing, fill }.size() >= 1.0
                || level < 0.5 * LEAST_RISE && swing <= 1.0 + LEAST_SWING
        };
        let drains = each(rises, effects.into_iter()).filter(is_whole);
        add(
            0.01,
            &mut drains.map(|(rise, (fill, (level, swing)))| Cause::Drains {
                rise,
                level,
                swing,
                fill,
            }),
        );

        let shifts = both_ways(&mut geometric(0.02, 1.12, 30.0));
        add(
            0.04,
            &mut each(gauges.clone(), shifts).map(|(gauge, shift)| Cause::Zero { gauge, shift }),
        );
        let gains = losses().chain(geometric(1.05, 1.07, 12.0));
        add(0.003, &mut each(gauges, gains).map(|(gauge, factor)| Cause::Gain { gauge, factor }));
        let shifts = both_ways(&mut geometric(0.1, 1.15, 20.0)).map(|own| (own, 1.0));
        let faults = shifts.chain(losses().chain(geometric(1.2, 1.2, 12.0)).map(|own| (0.0, own)));
        add(
            0.02,
            &mut each(fills, faults).map(|(index, (shift, swing))| Cause::Piezometer {
                index,
                shift,
                swing,
            }),
        );
        all
    }

    fn predict(&self, causes: &[Cause]) -> Vec<f64> {
        let (gauges, fills) = (self.sensors.gauges.len(), self.sensors.piezometers.len());
        // The swing and the level of each sensor. A piezometer's level is one plus its rise.
        let mut all = vec![[1.0; 2]; gauges + fills];
        for &cause in causes {
            let mut change = |[first, last]: Stretch, [swing, level]: [f64; 2], shift: f64| {
                all[first..=last]
                    .iter_mut()
                    .for_each(|own| *own = [own[0] * swing, own[1] * level + shift]);
            };
            match cause {
                Cause::Load { gauges, rise } => change(gauges, [1.0; 2], rise),
                Cause::Anchors { gauges, swing, level } => change(gauges, [swing, level], 0.0),
                Cause::Soil { gauges, swing } => change(gauges, [swing, 1.0], 0.0),
                Cause::Drains { rise, level, swing, fill } => {
                    change([0, gauges - 1], [swing, 1.0], level);
                    (gauges..gauges + fills).for_each(|own| change([own; 2], [fill, 1.0], rise));
                }
                Cause::Zero { gauge, shift } => change([gauge; 2], [1.0; 2], shift),
                Cause::Gain { gauge, factor } => change([gauge; 2], [factor; 2], 0.0),
                Cause::Piezometer { index, shift, swing } => {
                    change([gauges + index; 2], [swing, 1.0], shift)
                }
            }
        }
        let signals = |of: &'_ [[f64; 2]]| {
            Vec::from_iter((0..2).flat_map(|which| of.iter().map(move |own| own[which] - 1.0)))
        };
        [signals(&all[..gauges]), signals(&all[gauges..])].concat()
    }

    /// A new sensor mends the faults of the old one, and no damage.
    fn mends(&self, repair: usize, cause: Cause) -> bool {
        self.subject(cause) == Subject::Sensor(self.repaired[repair])
    }
}
