//! The model against closed forms, and its equilibrium on walls drawn at random.

use rand::RngExt;

use super::analysis::{Analysis, Ending, STEP};
use super::free_earth::FreeEarth;
use super::soil::Coefficients;
use super::{Anchor, BACK, FRONT, Layer, Section, Side, Stage, Wall};
use crate::numeric::random::stream;
use crate::numeric::roots::brent;

fn sand(friction: f64, wall_friction: f64) -> Layer {
    Layer {
        sides: [true; 2],
        unit_weight: 18e3,
        saturated_unit_weight: 20e3,
        friction: friction.to_radians(),
        wall_friction: wall_friction.to_radians(),
        subgrade: 1e7,
        ..Layer::default()
    }
}

/// In dry sand with Ka = 1/3 and Kp = 3, from level 0, dug to that depth in front.
fn dry(length: f64, dug: f64, anchor: Option<f64>) -> Wall {
    let side = |ground: f64| Side { ground, water: -100.0, ..Side::default() };
    let anchor = anchor.map(|level| Anchor { level, stiffness: 1e7, ..Anchor::default() });
    let section =
        Section { bottom: -length, bending_stiffness: 1e8, width_share: 1.0, ..Section::default() };
    Wall {
        water_weight: 1e4,
        sections: vec![section],
        layers: vec![sand(30.0, 0.0)],
        anchors: Vec::from_iter(anchor),
        stages: vec![Stage { sides: [side(0.0), side(-dug)], line_loads: Vec::new() }],
        ..Wall::default()
    }
}

fn ending(wall: &Wall) -> Ending {
    Analysis::new(wall, STEP).advance(&wall.stages[0])
}

#[test]
fn the_coefficients_are_rankines_on_a_smooth_wall_and_one_without_friction() {
    let of = |friction, wall| {
        let Coefficients { active, at_rest, passive, .. } = Coefficients::of(&sand(friction, wall));
        [active, at_rest, passive]
    };
    for (found, expected) in [(of(30.0, 0.0), [1.0 / 3.0, 0.5, 3.0]), (of(0.0, 0.0), [1.0; 3])] {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
    }
    // Where Coulomb's plane gives 11.1.
    assert!((of(35.0, 27.0)[2] - 6.84).abs() < 0.01);
}

#[test]
fn a_long_beam_under_a_line_load_bends_as_hetenyi_found() {
    let mut wall = dry(60.0, 0.0, None);
    wall.layers[0].coefficients = [Some(0.0), Some(50.0), Some(1000.0)];
    wall.stages[0].line_loads = vec![[-30.0, 1e5]];
    let mut analysis = Analysis::new(&wall, STEP);
    assert_eq!(analysis.advance(&wall.stages[0]), Ending::Stands);
    let (node, lambda) = (analysis.mesh.node(-30.0), (2e7_f64 / 4e8).powf(0.25));
    assert!((analysis.displacements[node] / (1e5 * lambda / 4e7) - 1.0).abs() < 1e-3);
    assert!((analysis.moments()[node] / (1e5 / 4.0 / lambda) - 1.0).abs() < 1e-3);
}

#[test]
fn free_earth_support_is_the_root_of_its_cubic_and_a_shorter_wall_collapses() {
    // With the anchor at the top: Ka·(H + D)³/3 = Kp·D²·(H/2 + D/3).
    let depth =
        brent(|d| (6.0 + d).powi(3) / 9.0 - 3.0 * d * d * (3.0 + d / 3.0), 0.1, 9.0, 1e-9).unwrap();
    let force = 18.0 * ((6.0 + depth).powi(2) / 6.0 - 1.5 * depth * depth);
    let found = FreeEarth::of(&dry(7.0, 6.0, Some(0.0))).unwrap();
    assert!(
        (found.embedment_m - depth).abs() < 1e-3 && (found.anchor_force_kn_m - force).abs() < 0.02
    );
    // The shear is zero where 3·z² = T, and the moment there is 2·T·z/3.
    assert!((found.max_moment_knm_m - 2.0 / 3.0 * force * (force / 3.0).sqrt()).abs() < 0.1);
    let endings = [0.98, 1.02].map(|share| ending(&dry(6.0 + share * depth, 6.0, Some(0.0))));
    assert_eq!(endings, [Ending::Collapses, Ending::Stands]);
    assert!(FreeEarth::of(&dry(9.0, 6.0, None)).is_none());
}

#[test]
fn a_wall_that_can_stand_is_always_solved_and_its_forces_balance() {
    let mut standing = 0;
    for seed in 0..400 {
        let mut random = stream(19, seed);
        let mut within = |low: f64, high: f64| random.random_range(low..high);
        let dug = within(1.0, 15.0);
        let mut wall =
            dry(dug * within(1.1, 2.4), dug, (seed % 4 > 0).then(|| -within(0.0, 0.4 * dug)));
        wall.sections[0].bending_stiffness = 10_f64.powf(within(5.5, 10.0));
        wall.layers =
            vec![sand(within(18.0, 42.0), within(0.0, 15.0)), sand(within(0.0, 35.0), 0.0)];
        (wall.layers[1].top, wall.layers[1].cohesion) = (-within(0.5, 25.0), within(0.0, 6e4));
        wall.layers.iter_mut().for_each(|own| own.subgrade = 10_f64.powf(within(5.5, 8.3)));
        wall.stages = vec![wall.stages[0].clone(); 4];
        for stage in &mut wall.stages {
            stage.sides[BACK].surcharge = within(0.0, 6e4);
            stage.sides[BACK].water = -within(0.0, dug);
            stage.sides[FRONT].water = stage.sides[BACK].water - within(-1.0, 2.0);
            stage.line_loads = vec![[-within(0.0, 1.0), within(-3e4, 5e4)]];
        }
        let mut analysis = Analysis::new(&wall, STEP);
        for stage in &wall.stages {
            match analysis.advance(stage) {
                Ending::Collapses => break,
                ending => assert_eq!(ending, Ending::Stands, "{seed}"),
            }
            let (mut net, mut gross) =
                (stage.line_loads[0][1] - analysis.anchor_forces.iter().sum::<f64>(), 0.0);
            for ((_, area), sides) in analysis.places().zip(&analysis.contacts) {
                let [back, front] = sides.map(|own| area * (own.buried * own.pressure + own.water));
                (net, gross) = (net + back - front, gross + back);
            }
            let at_toe = analysis.moments()[analysis.mesh.elements.len()];
            assert!(
                net.abs().max(at_toe.abs() / dug) < 1e-3 * gross,
                "{seed}: {net}, {at_toe}, {gross}"
            );
            standing += 1;
        }
    }
    assert!(standing > 400, "{standing}");
}
