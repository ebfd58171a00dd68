//! The engine through its Rust interface, against closed forms.

use super::*;
use crate::probability::{Law, Variables, normal};

fn standard(count: usize) -> Vec<Law> {
    vec![Law::normal(0.0, 1.0).unwrap(); count]
}

fn by(method: Method) -> Options {
    Options { method, ..Options::default() }
}

#[track_caller]
fn assert_confirmed(problem: &Problem<'_>, exact: f64) -> Estimate {
    let estimate = problem.solve(&Options::default()).unwrap();
    let close = (estimate.pf / exact - 1.0).abs() < 0.04;
    assert!(close && estimate.confirmed && estimate.doubts.is_empty(), "{exact:e}: {estimate:#?}");
    estimate
}

#[test]
fn a_plane_is_found_from_even_odds_to_beta_twelve() {
    for beta in [0.0, 2.0, 4.0, 8.0, 12.0] {
        let problem = Problem::new(standard(2), |x| beta - 0.6 * x[0] + 0.8 * x[1]);
        let point = &assert_confirmed(&problem, normal::cdf(-beta)).design_points[0];
        assert!((point.beta - beta).abs() < 1e-6 && (point.alpha[1] - 0.8).abs() < 1e-6);
    }
}

#[test]
fn beta_stays_exact_when_failure_is_nearly_certain() {
    let estimate = Problem::new(standard(2), |x| x[0] - 9.0).solve(&Options::default()).unwrap();
    assert!((estimate.beta + 9.0).abs() < 0.01 && estimate.confirmed, "{estimate:?}");
    assert!((estimate.design_points[0].beta + 9.0).abs() < 1e-6);
}

#[test]
fn a_mode_that_the_slope_of_g_leads_away_from_is_found() {
    let problem = Problem::new(standard(2), |x| (0.01 * (6.0 - x[0])).min(100.0 * (4.5 + x[1])));
    assert_confirmed(&problem, normal::cdf(-4.5) + normal::cdf(-6.0));
}

#[test]
fn a_limit_state_with_no_slope_at_all_is_solved() {
    let problem = Problem::new(standard(3), |x| if x[0] > 3.0 && x[1] < -3.0 { -1.0 } else { 1.0 });
    assert_confirmed(&problem, normal::cdf(-3.0).powi(2));
}

#[test]
fn series_and_parallel_systems_of_many_members_are_solved() {
    let largest = |x: &[f64]| x.iter().copied().fold(f64::MIN, f64::max);
    assert_confirmed(&Problem::new(standard(20), |x| 5.0 - largest(x)), 20.0 * normal::cdf(-5.0));
    assert_confirmed(&Problem::new(standard(6), |x| 1.5 + largest(x)), normal::cdf(-1.5).powi(6));
}

#[test]
fn a_vote_of_three_members_in_eight_is_solved() {
    let problem =
        Problem::new(standard(8), |x| 2.5 - x.iter().filter(|&&x| x > 3.0).count() as f64);
    let estimate = problem
        .solve(&Options { target_cov: 0.02, budget: 5_000_000, ..by(Method::Importance) })
        .unwrap();
    assert!((estimate.pf / (56.0 * normal::cdf(-3.0).powi(3)) - 1.0).abs() < 0.07, "{estimate:?}");
}

#[test]
fn failure_all_round_the_origin_is_solved() {
    let problem = Problem::new(standard(4), |x| 40.0 - x.iter().map(|x| x * x).sum::<f64>());
    assert_confirmed(&problem, 21.0 * (-20_f64).exp());
}

#[test]
fn a_gumbel_pair_exceeds_together_as_its_copula_says() {
    let variables =
        Variables::from(vec![Law::uniform(0.0, 1.0).unwrap(); 2]).gumbel_pair(0, 1, 1.5);
    let level = 0.9999_f64;
    let exact = 1.0 - 2.0 * level + level.powf(2_f64.powf(1.0 / 1.5));
    assert_confirmed(&Problem::new(variables.unwrap(), |x| level - x[0].min(x[1])), exact);
}

#[test]
fn evidence_divides_by_its_own_probability() {
    let problem = Problem::new(standard(1), |x| x[0] + 3.0).given(|x| x[0] + 3.2);
    assert_confirmed(&problem, (normal::cdf(-3.0) - normal::cdf(-3.2)) / normal::cdf(3.2));
    let unlikely = Problem::new(standard(1), |x| 4.5 - x[0]).given(|x| x[0] - 4.0);
    assert_confirmed(&unlikely, normal::cdf(-4.5) / normal::cdf(-4.0));
}

#[test]
fn no_method_spends_more_than_its_budget() {
    let problem = Problem::new(standard(5), |x| 5.0 - x[0] + 0.1 * x[1] * x[2]);
    for method in [Method::Auto, Method::Importance, Method::Subset, Method::Sorm, Method::Chaos] {
        for budget in [10_000, 70_000] {
            let estimate =
                problem.solve(&Options { budget, target_cov: 0.001, ..by(method) }).unwrap();
            assert!(estimate.evaluations <= budget, "{method:?}: {}", estimate.evaluations);
            assert!(method == Method::Sorm || !estimate.doubts.is_empty(), "{method:?}");
        }
    }
}

#[test]
fn sorm_recovers_the_curvature_of_a_paraboloid_whatever_the_units() {
    let hazard = normal::pdf(3.0) / normal::cdf(-3.0);
    let expected = normal::cdf(-3.0) / (1.0 + 0.2 * hazard).sqrt();
    for size in [1e-9, 1.0, 1e9] {
        let laws = vec![Law::normal(100.0 * size, size).unwrap(); 2];
        let g = |x: &[f64]| size * (103.0 - x[0] / size + 0.1 * (x[1] / size - 100.0).powi(2));
        let estimate = Problem::new(laws, g).solve(&by(Method::Sorm)).unwrap();
        assert!((estimate.pf / expected - 1.0).abs() < 1e-5, "{size}: {estimate:?}");
    }
}

#[test]
fn importance_factors_of_correlated_variables_do_not_depend_on_their_order() {
    let variables = Variables::from(standard(2)).correlated(&[(0, 1, 0.7)]).unwrap();
    let estimate = Problem::new(variables, |x| 6.0 - x[0] - x[1]).solve(&by(Method::Form)).unwrap();
    assert!((estimate.beta - 6.0 / 3.4_f64.sqrt()).abs() < 1e-6);
    assert!(estimate.design_points[0].alpha.iter().all(|a| (a + 0.5_f64.sqrt()).abs() < 1e-6));
}

#[test]
fn a_chaos_gives_the_moments_and_sobol_indices_of_a_product() {
    let laws = vec![
        Law::lognormal(2.0, 0.6).unwrap(),
        Law::constant(3.0),
        Law::normal(10.0, 1.0).unwrap(),
    ];
    let chaos = Problem::new(laws, |x| x[0] * x[1] * x[2]).project(&Options::default()).unwrap();
    let relative = 1.09 * 1.01 - 1.0_f64;
    assert!(
        (chaos.mean() - 60.0).abs() < 1e-6 && (chaos.sd() / 60.0 - relative.sqrt()).abs() < 1e-6
    );
    let (first, total) = (chaos.first_order().unwrap(), chaos.total().unwrap());
    assert!((first[0] - 0.09 / relative).abs() < 1e-6 && first[1] == 0.0);
    assert!((total[2] - 0.01 * 1.09 / relative).abs() < 1e-6);
    assert!((chaos.at(&[0.0, 5.0, 1.0]) / (66.0 / 1.09_f64.sqrt()) - 1.0).abs() < 1e-4);
}

#[test]
fn a_chaos_of_high_order_on_a_narrow_law_stays_exact() {
    let problem = Problem::new(vec![Law::normal(10.0, 0.1).unwrap()], |x| x[0] * x[0]);
    for order in [2, 6, 20] {
        let chaos = problem.project(&Options { order: Some(order), ..Options::default() }).unwrap();
        assert!(
            (chaos.mean() - 100.01).abs() < 1e-10 && (chaos.sd() - 4.0002_f64.sqrt()).abs() < 1e-10
        );
    }
}

#[test]
#[ignore = "slow"]
fn slow_intervals_hold_the_truth_nine_times_in_ten_over_200_seeds() {
    type Case = (usize, fn(&[f64]) -> f64, f64);
    let cases: [Case; 4] = [
        (2, |x| 3.0 - x[0] * x[1], 9.819_298_7e-3),
        (2, |x| 2.0 - x[1] + 256.0 * x[0].powi(4), 3.226_681_2e-3),
        (2, |x| 12.5 - (x[0] * x[1]).abs(), 8.035_086e-7),
        (10, |x| 5.0 * 10_f64.sqrt() - x.iter().sum::<f64>(), 2.866_515_7e-7),
    ];
    for (dimension, g, exact) in cases {
        let problem = Problem::new(standard(dimension), g);
        for method in [Method::Auto, Method::MonteCarlo, Method::Importance, Method::Subset] {
            let holds = |&seed: &u64| {
                let options = Options { seed, target_cov: 0.05, budget: 1_000_000, ..by(method) };
                let [low, high] = problem.solve(&options).unwrap().interval.unwrap();
                (low..=high).contains(&exact)
            };
            let held = (0..200).filter(holds).count();
            println!("{exact:e} {method:?}: {held} of 200");
            assert!(held >= 180, "{exact:e} {method:?}: {held} of 200");
        }
    }
}
