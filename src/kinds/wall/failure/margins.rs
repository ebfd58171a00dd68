//! The limit states, each as the logarithm of R over θ·S.

use crate::kinds::wall::model::Wall;
use crate::kinds::wall::model::analysis::{Analysis, Ending, STEP};

/// Margins are kept within ± this.
const WIDEST: f64 = 14.0;

/// The three limit states, in the order of [`Wall::model_errors`].
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Anchor,
    Bending,
    Passive,
}

/// One way in which a limit state is reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Member {
    /// It fails all three.
    Collapse,
    Anchor(usize),
    /// On the part of a section that lies in a zone, or in none, with one face in tension.
    Bending {
        section: usize,
        zone: Option<usize>,
        face: usize,
    },
    Passive,
}

impl Member {
    pub fn all(wall: &Wall) -> Vec<Self> {
        let zones = || [None].into_iter().chain((0..wall.zones.len()).map(Some));
        let parts =
            (0..wall.sections.len()).flat_map(|section| zones().map(move |zone| (section, zone)));
        let bending = parts
            .flat_map(|(section, zone)| [0, 1].map(|face| Self::Bending { section, zone, face }));
        let anchors = (0..wall.anchors.len()).map(Self::Anchor);
        [Self::Collapse, Self::Passive].into_iter().chain(anchors).chain(bending).collect()
    }

    pub fn mode(self) -> Option<Mode> {
        match self {
            Self::Collapse => None,
            Self::Anchor(_) => Some(Mode::Anchor),
            Self::Bending { .. } => Some(Mode::Bending),
            Self::Passive => Some(Mode::Passive),
        }
    }
}

/// The forces in a wall that stands.
pub(super) struct Effects {
    pub anchors: Vec<f64>,
    /// The largest on each [`part`], with each face in tension.
    moments: Vec<[f64; 2]>,
    /// The resisting moment, and the driving one.
    passive: [f64; 2],
}

fn part(wall: &Wall, section: usize, zone: Option<usize>) -> usize {
    section * (wall.zones.len() + 1) + zone.map_or(0, |zone| zone + 1)
}

/// What one stage asks of the wall.
pub(super) struct Demand {
    pub ending: Ending,
    stability: f64,
    pub effects: Option<Effects>,
}

impl Demand {
    /// Of each stage. Once the wall has fallen, the later ones repeat that.
    pub fn of_stages(wall: &Wall) -> Vec<Self> {
        let (mut analysis, mut ending) =
            (Analysis::new(wall, STEP).without_yield(), Ending::Stands);
        let next = |stage| {
            if ending == Ending::Stands {
                ending = analysis.advance(stage);
            }
            let effects = (ending == Ending::Stands).then(|| {
                let mut moments = vec![[0.0_f64; 2]; part(wall, wall.sections.len(), None)];
                for (element, ends) in
                    analysis.mesh.elements.iter().zip(analysis.moments().windows(2))
                {
                    let own = &mut moments[part(wall, element.section, element.zone)];
                    *own = [own[0].max(ends[0].max(ends[1])), own[1].max(-ends[0].min(ends[1]))];
                }
                Effects {
                    anchors: analysis.anchor_forces.clone(),
                    moments,
                    passive: analysis.passive_moments(stage),
                }
            });
            let stability = if ending == Ending::Unsolved { 0.0 } else { analysis.stability };
            Self { ending, stability, effects }
        };
        wall.stages.iter().map(next).collect()
    }

    /// At an `age` in seconds. The member fails unless it is above zero. It is NaN, but for the
    /// collapse itself, once the wall has fallen.
    pub fn margin(&self, wall: &Wall, member: Member, age: f64) -> f64 {
        let Some(mode) = member.mode() else {
            return ratio(1.0 + self.stability, 1.0 - self.stability);
        };
        let Some(effects) = &self.effects else { return f64::NAN };
        let [resistance, effect] = match member {
            Member::Anchor(row) => {
                [wall.anchors[row].capacity.unwrap_or(f64::MAX), effects.anchors[row]]
            }
            Member::Bending { section, zone, face } => {
                let own = &wall.sections[section];
                let loss =
                    zone.map_or(0.0, |zone| wall.zones[zone].rate.max(0.0) * age / own.thickness);
                [
                    own.yield_strength * own.modulus * (1.0 - loss),
                    effects.moments[part(wall, section, zone)][face],
                ]
            }
            Member::Passive | Member::Collapse => effects.passive,
        };
        ratio(resistance, wall.model_errors[mode as usize] * effect)
    }

    /// The age at which corrosion makes a member fail that holds when new.
    pub fn age_at_failure(&self, wall: &Wall, member: Member) -> f64 {
        let Member::Bending { section, zone: Some(zone), .. } = member else {
            return f64::INFINITY;
        };
        match self.margin(wall, member, 0.0) {
            margin if margin >= WIDEST => f64::INFINITY,
            margin => {
                -(-margin).exp_m1() * wall.sections[section].thickness
                    / wall.zones[zone].rate.max(0.0)
            }
        }
    }
}

fn ratio(resistance: f64, effect: f64) -> f64 {
    match effect > 0.0 {
        true => (resistance.max(0.0) / effect).ln().clamp(-WIDEST, WIDEST),
        false => WIDEST,
    }
}
