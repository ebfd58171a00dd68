//! A free beam on springs that yield: whether it can stand, and where it comes to rest.
//!
//! Its energy is convex, so Newton's method with a search along each step finds the one minimum.

use crate::numeric::banded::Banded;

struct Options {
    most_iterations: usize,
    /// The work left in a step at which the solution is reached, in joules a metre.
    tolerance: f64,
    /// A spring that has yielded keeps this share of its stiffness in the tangent, so that it can
    /// be factored. A tangent that cannot be is tried again with the next share.
    floors: [f64; 5],
    /// The first two are tried only after so many iterations, as on the edge of collapse.
    patience: usize,
    /// A search along a step ends at this share of the slope that it started with.
    slope_left: f64,
    most_trials: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            most_iterations: 200,
            tolerance: 1e-6,
            floors: [1e-10, 1e-8, 1e-6, 1e-3, 1.0],
            patience: 30,
            slope_left: 0.02,
            most_trials: 60,
        }
    }
}

/// Its force toward the water falls as its node moves that way, between two limits.
#[derive(Clone, Copy)]
pub(super) struct Spring {
    pub node: usize,
    pub force: f64,
    pub stiffness: f64,
    pub limits: [f64; 2],
}

impl Spring {
    pub fn force_after(&self, moved: f64) -> f64 {
        self.respond(moved).0
    }

    /// The force, and whether it is still elastic.
    fn respond(&self, moved: f64) -> (f64, bool) {
        let elastic = self.force - self.stiffness * moved;
        let force = if elastic < self.limits[0] { self.limits[0] } else { elastic };
        let force = if force > self.limits[1] { self.limits[1] } else { force };
        (force, force == elastic)
    }
}

/// What acts on the beam in one stage.
pub(super) struct Loading {
    /// On each node.
    pub loads: Vec<f64>,
    pub springs: Vec<Spring>,
}

impl Loading {
    /// From −1 to 1: the work that the springs can resist less that of the loads, over their sum,
    /// in the worst rigid turn about a node. The wall collapses unless it is above zero.
    pub fn stability(&self, levels: &[f64]) -> f64 {
        let mut limits = Vec::from_iter(self.loads.iter().map(|&load| [load; 2]));
        for Spring { node, limits: [low, high], .. } in &self.springs {
            limits[*node] = [limits[*node][0] + low, limits[*node][1] + high];
        }
        // The work of the nodes on one side of each pivot, as they move toward the water and away
        // from it; then the same with every term taken as positive.
        let sweep = |nodes: &mut dyn Iterator<Item = usize>| {
            let (mut works, mut last) = (vec![[0.0; 4]; levels.len()], None::<usize>);
            let mut forces = [0.0; 4];
            for node in nodes {
                if let Some(last) = last {
                    let arm = (levels[last] - levels[node]).abs();
                    works[node] = std::array::from_fn(|i| works[last][i] + arm * forces[i]);
                }
                let [low, high] = limits[node];
                let own = [low, -high, low.abs(), high.abs()];
                (forces, last) = (std::array::from_fn(|i| forces[i] + own[i]), Some(node));
            }
            works
        };
        let (above, below) = (sweep(&mut (0..levels.len())), sweep(&mut (0..levels.len()).rev()));
        let turn = |out: &[f64; 4], back: &[f64; 4]| {
            -(out[0] + back[1]) / (out[2] + back[3]).max(f64::MIN_POSITIVE)
        };
        above.iter().zip(&below).map(|(a, b)| turn(a, b).min(turn(b, a))).fold(1.0, f64::min)
    }

    /// How far each node moves. `carried` are the forces on the nodes that the bent beam carries,
    /// before and after. `None` if the iterations do not settle.
    pub fn solve(&self, beam: &Banded<4>, carried: &mut [f64]) -> Option<Vec<f64>> {
        let (options, nodes) = (Options::default(), carried.len());
        let (mut moved, mut step) = (vec![0.0; nodes], vec![0.0; 2 * nodes]);
        // On each node: the force out of balance, and the stiffness of the elastic springs and of
        // the others.
        let mut state = vec![[0.0; 3]; nodes];
        for iteration in 0..options.most_iterations {
            for (node, own) in state.iter_mut().enumerate() {
                *own = [self.loads[node] - carried[node], 0.0, 0.0];
            }
            for spring in &self.springs {
                let (force, is_elastic) = spring.respond(moved[spring.node]);
                state[spring.node][0] += force;
                state[spring.node][2 - usize::from(is_elastic)] += spring.stiffness;
            }
            let tangent = |own: &[f64; 3], floor: f64| own[1] + floor * own[2];
            let (floor, factor) = options
                .floors
                .into_iter()
                .skip(2 * usize::from(iteration < options.patience))
                .find_map(|floor| {
                    let mut matrix = beam.clone();
                    for (node, own) in state.iter().enumerate() {
                        matrix.add(2 * node, 2 * node, tangent(own, floor));
                    }
                    Some((floor, matrix.factor()?))
                })?;
            for (pair, own) in step.chunks_exact_mut(2).zip(&state) {
                pair.copy_from_slice(&[own[0], 0.0]);
            }
            factor.solve(&mut step);
            // What the beam takes of the step is what the springs leave. Its own matrix would give
            // that only as a small difference of large terms.
            let bends =
                |node: usize| state[node][0] - tangent(&state[node], floor) * step[2 * node];
            let work =
                |of: &dyn Fn(usize) -> f64| (0..nodes).map(|node| of(node) * step[2 * node]).sum();
            let left: f64 = work(&|node| state[node][0]);
            if !left.is_finite() {
                return None;
            }
            let is_settled = left < options.tolerance;
            let length = match is_settled {
                true => 1.0,
                false => {
                    let beam = [work(&|node| self.loads[node] - carried[node]), work(&bends)];
                    self.search(&moved, &step, beam, left, &options)
                }
            };
            for node in 0..nodes {
                carried[node] += length * bends(node);
                moved[node] += length * step[2 * node];
            }
            if is_settled {
                return Some(moved);
            }
        }
        None
    }

    /// The multiple of `step` at which the forces do no more work along it. `beam` holds that work
    /// without the springs, and how fast it falls; `first` is the whole of it at the start.
    fn search(
        &self,
        moved: &[f64],
        step: &[f64],
        beam: [f64; 2],
        first: f64,
        options: &Options,
    ) -> f64 {
        let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0);
        for _ in 0..options.most_trials {
            let (mut work, mut slope) = (beam[0] - length * beam[1], beam[1]);
            for spring in &self.springs {
                let along = step[2 * spring.node];
                let (force, is_elastic) = spring.respond(moved[spring.node] + length * along);
                work += force * along;
                slope += if is_elastic { spring.stiffness * along * along } else { 0.0 };
            }
            if work.abs() <= options.slope_left * first {
                break;
            }
            (short, long) = if work > 0.0 { (length, long) } else { (short, length) };
            length = match length + work / slope {
                next if short < next && next < long => next,
                _ if long.is_infinite() => 4.0 * length,
                _ if short == 0.0 => 0.1 * long,
                _ => (short * long).sqrt(),
            };
        }
        length
    }
}
