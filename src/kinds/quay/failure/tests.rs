//! Probabilities against an independent program, and against closed forms on a rigid deck.

use super::fragility::Fragility;
use super::loaded_deck::LoadedDeck;
use super::rupture::{Case, Exposure, System};
use crate::kinds::quay::deck::{Deck, Supports, like_chevire};
use crate::kinds::quay::loads::{Dependence, Foot, Intensity, Load};
use crate::kinds::quay::model::{Corrosion, Criteria, LoadModel, Quay, Rupture, Sensors, Tides};
use crate::kinds::quay::state::State;
use crate::probability::chaos::Chaos;
use crate::probability::{Law, normal};
use crate::series::Instant;
use crate::units::YEAR;

fn quay(deck: Deck, loads: Vec<(f64, Intensity)>) -> Quay {
    Quay {
        deck,
        nominal: None,
        changes: None,
        repairs: vec![],
        sensors: Sensors::default(),
        tides: Tides {
            min_range: None,
            min_coefficient: None,
            unit_height: None,
            load_model: LoadModel::Regression,
            design_load: None,
        },
        baseline: None,
        exclusions: vec![],
        prior: None,
        dependence: Dependence::new(&[], vec![]).unwrap(),
        loads: loads
            .into_iter()
            .map(|(at, intensity)| Load {
                name: String::new(),
                feet: vec![Foot { at, share: 1.0 }],
                intensity,
            })
            .collect(),
        criteria: Criteria {
            window: YEAR,
            years: 1.0,
            reference_period: "1 y".into(),
            displacement_limit: 0.01,
            target_beta: None,
            chaos_order: 3,
            seed: 1,
        },
        rupture: None,
    }
}

/// Five rods and pile rows of 50 MN/m: a force at 10 m moves it all by F/(5·(k + 50 MN/m)).
fn rigid(loads: Vec<Intensity>) -> Quay {
    let rods = vec![0.0, 5.0, 10.0, 15.0, 20.0];
    let deck = Deck {
        length: 20.0,
        bending_stiffness: 1e16,
        shear_stiffness: 1e15,
        piles: rods.clone(),
        rods,
        nominal_stiffness: 50e6,
        pile_stiffness: 50e6,
    };
    quay(deck, loads.into_iter().map(|load| (10.0, load)).collect())
}

fn fragility(quay: &Quay, per_anchorage: f64) -> Fragility {
    Fragility::new(
        quay,
        &LoadedDeck::new(quay, State::even(Supports::intact(&quay.deck), per_anchorage)),
    )
    .unwrap()
}

#[test]
fn correlated_normal_loads_add_up_as_their_covariance_says_by_both_routes() {
    // The limit is passed at a total force of 5 MN, with rods of 50 MN/m.
    for (count, rho) in [(2, 0.7), (2, -0.4), (2, 0.98), (3, 0.5)] {
        let (mean, sd) = (2e6 / f64::from(count), 0.3e6);
        let mut quay = rigid((0..count).map(|_| normal_force(mean, sd)).collect());
        quay.dependence = Dependence::new(&quay.loads, vec![(0, 1, rho)]).unwrap();
        let exact = normal::cdf(-3e6 / (sd * (f64::from(count) + 2.0 * rho).sqrt()));
        let deck = LoadedDeck::new(&quay, State::even(Supports::intact(&quay.deck), 0.0));
        let exceedance = super::exceedance::Exceedance::new(&deck, 0.01, 1);
        for found in [exceedance.at(50e6).unwrap().0, exceedance.by_engine(50e6).unwrap().pf] {
            assert!((found / exact - 1.0).abs() < 0.06, "{count}, {rho}: {found} for {exact}");
        }
    }
}

fn normal_force(mean: f64, sd: f64) -> Intensity {
    Intensity::Force(Law::normal(mean, sd).unwrap())
}

#[track_caller]
fn assert_within(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e} for {expected:e}");
}

#[test]
fn a_crane_in_a_storm_gives_the_figures_of_an_independent_program() {
    let quay =
        quay(like_chevire(), vec![(150.0, Intensity::Force(Law::gumbel(900e3, 320e3).unwrap()))]);
    let (fragility, law) = (fragility(&quay, 502e3), Chaos::new(vec![61.9e6, 8.9e6, 0.9e6, 0.3e6]));
    assert_within(fragility.probability(&law, 1.0), 5.44e-9, 0.02);
    assert_within(fragility.probability(&law.rescaled(0.0, 0.75), 1.0), 8.54e-9, 0.02);
}

#[test]
fn normal_loads_on_a_rigid_deck_give_the_closed_form_for_any_number_of_them() {
    // The margin 0.05·(k + 50 MN/m) − 5·400 kN − ΣF is normal: 2,500 kN on average.
    let stiffness = Law::normal(50e6, 5e6).unwrap();
    let expected = normal::cdf(-2500.0 / 250_f64.hypot(260.0));
    assert!(expected < 3e-12);
    for (count, tolerance) in [(1_u8, 0.005), (2, 0.005), (4, 0.05)] {
        let each = |_| normal_force(500e3 / f64::from(count), 260e3 / f64::from(count).sqrt());
        assert_within(
            fragility(&rigid((0..count).map(each).collect()), 400e3).probability(&stiffness, 1.0),
            expected,
            tolerance,
        );
    }
}

#[test]
fn fixed_loads_leave_the_lower_tail_of_the_stiffness() {
    let quay = rigid(vec![Intensity::Force(Law::constant(1250e3))]);
    // The limit is reached at k = 15 MN/m.
    assert_within(
        fragility(&quay, 400e3).probability(&Law::normal(50e6, 5e6).unwrap(), 1.0),
        normal::cdf(-7.0),
        0.002,
    );
}

#[test]
fn wind_fails_the_deck_at_the_speed_whose_drag_takes_up_the_margin() {
    let speed = Law::gumbel(25.0, 3.0).unwrap();
    let expected = speed.survival((3000e3_f64 / 1000.0).sqrt());
    assert_within(
        fragility(&rigid(vec![Intensity::Wind { speed, drag: 1000.0 }]), 400e3).at(50e6),
        expected,
        0.003,
    );
}

#[test]
fn over_fifty_years_the_stiffness_is_drawn_once_and_the_loads_every_year() {
    let fragility = fragility(&rigid(vec![normal_force(1900e3, 100e3)]), 400e3);
    let given = |k: f64| 1.0 - normal::cdf((0.05 * (k + 50e6) - 3900e3) / 100e3).powi(50);
    let expected: f64 = (-8000..8000)
        .map(|step| 1e-3 * f64::from(step))
        .map(|xi| 1e-3 * normal::pdf(xi) * given(50e6 + 5e6 * xi))
        .sum();
    let law = Law::normal(50e6, 5e6).unwrap();
    assert_within(fragility.probability(&law, 50.0), expected, 0.005);
    assert!(expected < 0.5 * 50.0 * fragility.probability(&law, 1.0));
}

#[test]
fn rupture_of_equal_rods_is_the_series_system_on_the_corroded_section() {
    let quay = rigid(vec![]);
    let corrosion =
        Corrosion { diameter: 0.08, rate: Law::constant(1e-4 / YEAR), since: Instant(0) };
    let rupture = Rupture {
        resistance: Law::lognormal(400e3, 40e3).unwrap(),
        corrosion: Some(corrosion),
        target_beta: None,
    };
    let system = System::new(&rupture, vec![None; 5], 0.05, Chaos::new(vec![50e6, 1.0]));
    let case = Case {
        rupture: &rupture,
        deck: &LoadedDeck::new(&quay, State::even(Supports::intact(&quay.deck), 400e3)),
        changes: None,
        exposure: Exposure { years: 1.0, end: Instant(0).plus(40.0 * YEAR) },
    };
    let found = system.assess(&case, quay.criteria.seed).unwrap();
    // Each rod carries 200 kN on 72 mm of its 80.
    let variance = 1.01_f64.ln();
    let beta = ((0.81 * 400.0_f64 / 200.0).ln() - 0.5 * variance) / (variance + 0.05 * 0.05).sqrt();
    assert_within(found.pf, 5.0 * normal::cdf(-beta), 0.04);
    assert_within(found.remaining_section, 0.81, 1e-9);
}
