//! The answers on a structure whose β has a closed form.

use super::survival;
use super::{allowable, rods};
use crate::assessment::outlook::{
    Ageing, Alteration, Lever, Levers, Outlook, Precision, Risk, RodWatch,
};
use crate::probability::normal;

/// β = `intact` − 2·(first load's factor − 1), less a tenth of the number of each rod that is lost.
/// The second load does nothing. The quick figure overstates every change by a third.
struct Linear {
    intact: f64,
}

impl Outlook for Linear {
    fn risks(&self, asked: &Alteration, _: Option<Ageing<'_>>, precision: Precision) -> Vec<Risk> {
        let rods: f64 = asked.rods.iter().map(|own| 0.1 * (1 + own.rods.start()) as f64).sum();
        let error = if precision == Precision::Quick { 4.0 / 3.0 } else { 1.0 };
        let beta = self.intact - error * (2.0 * (asked.factor_on(0) - 1.0) + rods);
        vec![Risk::new(normal::cdf(-beta), Some(4.0)), Risk::new(0.4, None)]
    }
}

#[test]
fn an_allowable_factor_is_that_of_the_close_evaluation_or_says_why_there_is_none() {
    let levers = Levers { loads: ["a", "b"].map(Lever::named).into(), ..Levers::default() };
    let factors = |intact: f64| {
        let all = allowable::each(&Linear { intact }, &levers).unwrap().into_iter();
        Vec::from_iter(all.map(|own| own.factor.map_err(|reason| reason.en)))
    };
    for (intact, expected) in [(7.0, 2.5), (4.0, 1.0), (3.0, 0.5), (2.1, 0.05)] {
        let found = factors(intact).remove(0).unwrap();
        assert!((found - expected).abs() < 0.015, "{found} for {expected}");
    }
    assert!(factors(7.0)[1].as_ref().is_err_and(|reason| reason.contains("sets no limit")));
    assert!(factors(1.9)[0].as_ref().is_err_and(|reason| reason.contains("even without")));
}

#[test]
fn a_quick_figure_that_misses_a_way_of_failing_does_not_mislead_the_search() {
    struct Blind;
    impl Outlook for Blind {
        fn risks(
            &self,
            asked: &Alteration,
            _: Option<Ageing<'_>>,
            precision: Precision,
        ) -> Vec<Risk> {
            let unseen =
                if precision == Precision::Close { 12.0 - 0.2 * asked.factor_on(0) } else { 7.0 };
            vec![Risk::new(normal::cdf(-unseen.min(7.0)), Some(4.0))]
        }
    }
    let levers = Levers { loads: vec![Lever::named("a")], ..Levers::default() };
    let found = allowable::each(&Blind, &levers).unwrap().remove(0).factor.unwrap();
    assert!((found - 40.0).abs() < 0.1, "{found}");
}

#[test]
fn the_next_gauge_goes_where_an_unseen_loss_costs_most() {
    let watch =
        [(false, None), (false, None), (false, None), (false, Some(0.5)), (true, Some(0.1))];
    let watch = watch.map(|(has_working_gauge, detectable_loss)| RodWatch {
        has_working_gauge,
        detectable_loss,
    });
    let found = rods::answer(&Linear { intact: 5.0 }, &watch).unwrap();
    assert_eq!((found.blind_stretches(), found.next_gauge), (vec![[1, 3]], Ok(3)));
    for (number, rod) in (1..).zip(found.each) {
        assert!((rod.beta - (5.0 - 0.1 * f64::from(number))).abs() < 1e-9);
    }
}

#[test]
fn standing_tells_nothing_of_independent_years_and_much_of_a_lasting_weakness() {
    let independent = |from: f64, until: f64| 1.0 - 0.999_f64.powf(until - from);
    assert!((survival::after(20.0, 1.0, None, independent).pf_if_standing - 1e-3).abs() < 1e-12);
    // One structure in a hundred fails with a chance of a half each year, and the others never do.
    let lasting = |from: f64, until: f64| 0.01 * (1.0 - 0.5_f64.powf(until - from));
    let risk = survival::after(3.0, 1.0, None, lasting);
    let expected = 0.5 * (0.01 / 8.0) / (0.99 + 0.01 / 8.0);
    assert!((risk.pf - 0.005).abs() < 1e-12 && (risk.pf_if_standing - expected).abs() < 1e-12);
}
