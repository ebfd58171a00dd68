use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found:e} is not {expected:e}");
}

/// Mean, sd and the quantiles at β = ∓8, from SciPy 1.17.
fn references() -> Vec<(Law, [f64; 4])> {
    [
        (
            Law::normal(10.0, 2.0),
            [1.0000000000e+01, 2.0000000000e+00, -6.0000000000e+00, 2.6000000000e+01],
        ),
        (
            Law::lognormal(10.0, 2.0),
            [1.0000000000e+01, 2.0000000000e+00, 2.0110100996e+00, 4.7813706244e+01],
        ),
        (
            Law::gumbel(10.0, 2.0),
            [1.0000000000e+01, 2.0000000000e+00, 3.5551079976e+00, 6.3699623492e+01],
        ),
        (
            Law::exponential(0.0, 3.0),
            [3.0000000000e+00, 3.0000000000e+00, 1.8662881723e-15, 1.0504031148e+02],
        ),
        (
            Law::weibull(0.0, 2.0, 1.5),
            [1.8054905859e+00, 1.2258715835e+00, 1.4574767258e-10, 2.1405226439e+01],
        ),
        (
            Law::gev(4.0, 0.5, 0.1),
            [4.3431435106e+00, 7.4602966985e-01, 2.5038582615e+00, 1.6479989815e+02],
        ),
        (
            Law::gev(4.0, 0.5, -0.005),
            [4.2861464749e+00, 6.3712407709e-01, 2.2062359340e+00, 2.0059937693e+01],
        ),
        (
            Law::pareto(0.0, 0.5, -0.1),
            [4.5454545455e-01, 4.1494133144e-01, 3.1104802871e-16, 4.8492158302e+00],
        ),
        (
            Law::gamma(0.5, 2.0),
            [1.0000000000e+00, 1.4142135624e+00, 6.0790368359e-31, 6.5365785997e+01],
        ),
        (
            Law::gamma(400.0, 2.0),
            [8.0000000000e+02, 4.0000000000e+01, 5.2065226295e+02, 1.1631909628e+03],
        ),
        (
            Law::beta(2.0, 5.0, 0.0, 3.0),
            [8.5714285714e-01, 4.7915742375e-01, 1.9319876834e-08, 2.9980931852e+00],
        ),
        (
            Law::triangular(0.0, 1.0, 4.0),
            [1.6666666667e+00, 8.4983658560e-01, 4.9883707057e-08, 3.9999999136e+00],
        ),
    ]
    .map(|(law, figures)| (law.unwrap(), figures))
    .into()
}

#[test]
fn moments_and_both_tails_match_scipy_at_a_beta_of_eight() {
    for (law, expected) in references() {
        let found = [law.mean(), law.sd(), law.at_standard(-8.0), law.at_standard(8.0)];
        for (found, expected) in found.into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-8, "{law:?}: {found:e}, {expected:e}");
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn the_map_to_the_standard_normal_undoes_the_map_from_it(u in -8.5..8.5_f64) {
        for (law, _) in references() {
            let back = law.to_standard(law.at_standard(u));
            prop_assert!((back - u).abs() < 1e-6, "{law:?}: {back}");
        }
    }
}

#[test]
fn a_chaos_that_folds_back_counts_both_of_its_branches() {
    // 1 + He₂ is a chi-square of one degree of freedom.
    let law = Law::chaos([1.0, 0.0, 1.0]).unwrap();
    assert_near(law.survival(64.0), 2.0 * 6.220_960_574_271_784e-16, 1e-10);
    assert_near(law.quantile(Tails::above(0.05)), 3.841_458_820_694_124, 1e-10);
    assert_eq!(law.cdf(-0.1), 0.0);
}

#[test]
fn truncation_holds_far_in_a_tail() {
    let half = Law::normal(0.0, 1.0).unwrap().truncated(0.0, f64::INFINITY).unwrap();
    assert_near(half.mean(), (2.0 / std::f64::consts::PI).sqrt(), 1e-10);
    // An exponential law forgets where it was cut.
    let far = Law::exponential(0.0, 1.0).unwrap().truncated(60.0, f64::INFINITY).unwrap();
    assert_near(far.mean(), 61.0, 1e-10);
    assert_near(far.survival(100.0), (-40.0_f64).exp(), 1e-10);
    let outside = Law::uniform(0.0, 1.0).unwrap().truncated(2.0, 3.0);
    assert_eq!(outside.unwrap_err(), LawError::EmptyTruncation);
}

#[test]
fn maxima_follow_their_closed_forms() {
    assert_near(Law::uniform(0.0, 1.0).unwrap().largest_of(9.0).unwrap().mean(), 0.9, 1e-10);
    let annual = Law::gev(4.0, 0.5, 0.1).unwrap();
    assert_near(annual.clone().largest_of(50.0).unwrap().cdf(7.0), annual.cdf(7.0).powi(50), 1e-12);
    let storms = Law::exponential(2.0, 1.0).unwrap().largest_peak(3.0).unwrap();
    assert_near(storms.cdf(4.0), (-3.0 * (-2.0_f64).exp()).exp(), 1e-12);
    assert_eq!((storms.cdf(1.9), storms.at_standard(-3.0)), (0.0, 2.0));
}

#[test]
fn parameters_that_describe_no_law_are_named() {
    assert_eq!(Law::normal(-5.0, -0.5).unwrap_err(), LawError::NotPositive("sd"));
    assert_eq!(Law::lognormal(-5.0, 1.0).unwrap_err(), LawError::NotPositive("mean"));
    assert_eq!(Law::gumbel(f64::NAN, 1.0).unwrap_err(), LawError::NotFinite("mean"));
    assert_eq!(Law::uniform(2.0, 1.0).unwrap_err(), LawError::Disordered("min", "max"));
}
