//! The wall in everyday service, at its means: what turns a change of force into one of the ground.

use crate::kinds::wall::model::analysis::{Analysis, Ending, STEP};
use crate::kinds::wall::model::{BACK, FRONT, Stage, Wall};
use crate::numeric::roots::brent;
use crate::numeric::statistics::{mean, quantile, sorted};

/// The tides after which the anchors' force has stopped creeping up.
const TIDES: usize = 100;
/// The head across the wall passes each of its turns this share of the time.
const TURN: f64 = 0.03;
/// Scour is sought to this precision, in metres.
const TOLERANCE: f64 = 0.01;

pub(super) struct Service<'a> {
    wall: &'a Wall,
    /// The stages that come before.
    history: &'a [Stage],
    stage: Stage,
    /// At the two turns of a large tide; none without a piezometer.
    turns: Vec<Stage>,
}

impl<'a> Service<'a> {
    /// In the stage of that rank; or else in the last, without its loads and with the `waters` behind
    /// and in front. Those are given hour by hour.
    pub fn new(wall: &'a Wall, stage: Option<usize>, waters: &[[f64; 2]]) -> Self {
        let rank = stage.unwrap_or(wall.stages.len() - 1);
        let mut own = wall.stages[rank].clone();
        if stage.is_none() {
            own.line_loads.clear();
            for (side, water) in own
                .sides
                .iter_mut()
                .zip([BACK, FRONT].map(|side| mean(waters.iter().map(|own| own[side]))))
            {
                (side.surcharge, side.water) =
                    (0.0, if water.is_nan() { side.water } else { water });
            }
        }
        let head = |own: &[f64; 2]| own[BACK] - own[FRONT];
        let heads = sorted(waters.iter().map(head));
        let turn = |share: f64| {
            let (bound, mut turn) = (quantile(&heads, share), own.clone());
            let beyond = || waters.iter().filter(|own| (share - 0.5) * (head(own) - bound) >= 0.0);
            [BACK, FRONT]
                .into_iter()
                .for_each(|side| turn.sides[side].water = mean(beyond().map(|own| own[side])));
            turn
        };
        let turns = if heads.is_empty() { Vec::new() } else { [1.0 - TURN, TURN].map(turn).into() };
        Self { wall, history: &wall.stages[..rank], stage: own, turns }
    }

    /// The factor by which the force of a row changes over these further stages; infinite if the
    /// wall falls.
    fn factor(&self, row: usize, stages: impl IntoIterator<Item = Stage>) -> f64 {
        let mut analysis = Analysis::new(self.wall, STEP).without_yield();
        let stood = self
            .history
            .iter()
            .chain([&self.stage])
            .all(|own| analysis.advance(own) == Ending::Stands);
        let before = analysis.anchor_forces[row];
        let stands =
            stood && stages.into_iter().all(|own| analysis.advance(&own) == Ending::Stands);
        if stands { analysis.anchor_forces[row] / before } else { f64::INFINITY }
    }

    /// The rise of the water behind that would add this share to the force, or else reach the ground.
    pub fn flood(&self, row: usize, rise: f64) -> f64 {
        let room = (self.stage.sides[BACK].ground - self.stage.sides[BACK].water).max(0.0);
        let excess = |height: f64| {
            let mut wetter = self.stage.clone();
            wetter.sides[BACK].water += height;
            (self.factor(row, [wetter]) - 1.0 - rise).min(1.0)
        };
        brent(excess, 0.0, room, TOLERANCE).unwrap_or(if rise > 0.0 { room } else { 0.0 })
    }

    /// The tides with the bed lower by a `depth`, and then the stage again.
    fn tides(&self, depth: f64) -> impl Iterator<Item = Stage> {
        let all = self.turns.iter().cycle().take(2 * TIDES).chain([&self.stage]).cloned();
        all.map(move |mut own| {
            own.sides[FRONT].ground -= depth;
            own
        })
    }

    /// The factor by which the tides ratchet the force up.
    pub fn ratchet(&self, row: usize) -> f64 {
        self.factor(row, self.tides(0.0))
    }

    /// The depth of scour that would add this share to the force, or else bring the wall down.
    pub fn scour(&self, row: usize, rise: f64) -> f64 {
        let (embedment, before) =
            ((self.stage.sides[FRONT].ground - self.wall.toe()).max(0.0), self.ratchet(row));
        let excess = |depth: f64| {
            (self.factor(row, self.tides(0.0).chain(self.tides(depth))) / before - 1.0 - rise)
                .min(1.0)
        };
        brent(excess, 0.0, embedment, TOLERANCE).unwrap_or(0.0)
    }
}
