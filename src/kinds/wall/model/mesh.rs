//! The wall cut into beam elements, with a node at every level that the file names.

use super::{BACK, FRONT, Wall};
use crate::numeric::banded::Banded;

/// Levels nearer than this share a node, in metres: a shorter element would be too stiff to solve.
const NEAREST: f64 = 0.01;

pub(in crate::kinds::wall) struct Element {
    pub section: usize,
    pub zone: Option<usize>,
    /// On each side.
    pub layers: [usize; 2],
    /// On each side, at its top and at its bottom.
    pub subgrades: [[f64; 2]; 2],
    /// The area on which each of its ends is pressed.
    pub area: f64,
}

pub(in crate::kinds::wall) struct Mesh {
    /// Of the nodes, downward.
    pub levels: Vec<f64>,
    pub elements: Vec<Element>,
}

impl Mesh {
    /// No element is longer than `step`.
    pub fn new(wall: &Wall, step: f64) -> Self {
        let (top, toe) = (wall.top, wall.toe().min(wall.top - step));
        let mut named = Vec::from_iter(wall.anchors.iter().map(|own| own.level));
        named.extend(wall.sections.iter().map(|own| own.bottom));
        named.extend(wall.layers.iter().map(|own| own.top));
        named.extend(wall.zones.iter().flat_map(|own| [own.top, own.bottom]));
        for stage in &wall.stages {
            named.extend(stage.line_loads.iter().map(|own| own[0]));
            for side in &stage.sides {
                named.extend(side.heads.iter().map(|own| own[0]).chain([side.ground, side.water]));
            }
        }
        named.retain(|&level| level > toe + NEAREST);
        named.sort_by(|a, b| b.total_cmp(a));
        let mut levels = vec![top];
        for level in named.into_iter().chain([toe]) {
            let above = levels[levels.len() - 1];
            if above - level >= NEAREST {
                let count = ((above - level) / step - 1e-6).ceil();
                let cut = |part: u32| above + (level - above) * f64::from(part) / count;
                levels.extend((1..=count as u32).map(cut));
            }
        }
        let elements = levels.windows(2).map(|ends| element(wall, ends[0], ends[1])).collect();
        Self { levels, elements }
    }

    /// The node nearest to a level.
    pub fn node(&self, level: f64) -> usize {
        let below = self.levels.partition_point(|&own| own > level).clamp(1, self.levels.len() - 1);
        below - usize::from(self.levels[below - 1] - level < level - self.levels[below])
    }

    /// Euler's beam, with the displacement and then the rotation of each node as unknowns.
    pub(super) fn stiffness(&self, wall: &Wall) -> Banded<4> {
        let mut matrix = Banded::zeros(2 * self.levels.len());
        for (rank, (element, ends)) in self.elements.iter().zip(self.levels.windows(2)).enumerate()
        {
            let length = ends[0] - ends[1];
            let turn = wall.sections[element.section].bending_stiffness.max(1.0) / length;
            let (sway, both) = (12.0 * turn / (length * length), 6.0 * turn / length);
            let rows: [&[f64]; 4] = [
                &[sway, both, -sway, both],
                &[4.0 * turn, -both, 2.0 * turn],
                &[sway, -both],
                &[4.0 * turn],
            ];
            for (row, values) in (2 * rank..).zip(rows) {
                (row..).zip(values).for_each(|(column, &value)| matrix.add(row, column, value));
            }
        }
        matrix
    }
}

fn element(wall: &Wall, top: f64, bottom: f64) -> Element {
    let middle = top.midpoint(bottom);
    let section = wall.section_at(middle);
    let soil = [BACK, FRONT].map(|side| {
        // The first layer reaches up to any ground.
        let (mut rank, mut base) = (0, wall.toe());
        for (own, layer) in wall.layers_on(side).rev() {
            rank = own;
            if layer.top >= middle {
                break;
            }
            base = layer.top;
        }
        let layer = &wall.layers[rank];
        let rise = layer.subgrade_bottom.map_or(0.0, |own| own - layer.subgrade);
        let share =
            |level: f64| ((layer.top - level) / (layer.top - base).max(NEAREST)).clamp(0.0, 1.0);
        (rank, [top, bottom].map(|level| (layer.subgrade + rise * share(level)).max(1.0)))
    });
    Element {
        section,
        zone: wall.zone_at(middle),
        layers: soil.map(|own| own.0),
        subgrades: soil.map(|own| own.1),
        area: 0.5 * (top - bottom) * wall.sections[section].width_share.max(0.0),
    }
}
