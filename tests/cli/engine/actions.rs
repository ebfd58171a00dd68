//! Given actions: the worked examples of Mathieu (1974) and of Ropert, recomputed independently.

use serde_json::Value;

use super::{assert_within, example, finding, run, variant};
use crate::support::assert_near;

#[track_caller]
fn assert_all(found: &Value, expected: &[(&str, f64, f64)]) {
    for &(pointer, value, tolerance) in expected {
        println!("{pointer}");
        assert_within(found.pointer(pointer).unwrap_or(&Value::Null), value, tolerance);
    }
}

#[test]
fn mathieus_wind_curves_give_their_levels_maxima_and_serviceability_values() {
    let wind = |settings: &str| {
        let curves =
            "frequency = \"10^((29.5 - level)/10)\"\nduration = \"10^-(level/7.2)^(1/0.55)\"";
        run(
            "actions",
            &format!(
                "[[action]]\nname = \"wind\"\nunit = \"m/s\"\n{curves}\n[assessment]\n{settings}"
            ),
        )
        .json()["actions"][0]
            .take()
    };
    let periods = "return_periods = [\"29.22 h\", \"1 y\", \"50 y\", \"100 y\"]\nmaximum_over = [\"1 y\", \"1 month\", \"50 y\"]";
    let expected = [
        ("/return_levels/0/level", 4.7288),
        ("/return_levels/1/level", 29.5),
        ("/return_levels/2/level", 46.4897),
        ("/return_levels/3/level", 49.5),
        ("/characteristic", 59.5),
        ("/long_duration", 10.5414),
        ("/maxima/0/mean", 32.0068),
        ("/maxima/0/median", 31.0917),
        ("/maxima/0/sd", 5.5700),
        ("/maxima/1/mean", 21.2150),
        ("/maxima/2/mean", 48.9965),
        ("/serviceability/once", 59.5),
        ("/serviceability/once_exact", 59.3891),
        ("/serviceability/repeated_bound", 49.5),
        ("/serviceability/repeated_poisson", 39.1454),
        ("/serviceability/days_a_year", 22.5103),
        ("/serviceability/days_in_life", 13.7941),
    ];
    assert_all(&wind(periods), &expected.map(|(pointer, value)| (pointer, value, 1e-4)));
    for (share, level) in [(0.5, 3.7202), (0.1, 7.2), (1e-4, 15.4335)] {
        assert_within(&wind(&format!("long_duration = {share}"))["long_duration"], level, 1e-4);
    }
}

#[test]
fn two_and_three_lorries_give_mathieus_figures() {
    let third =
        "[[sum]]\nname = \"three\"\nof = [\"lorry\", \"lorry\", \"lorry\"]\nlevels = 2.5\n[[pair]]";
    let result = variant("lorries", &[("[[pair]]", third)]).json();
    assert_all(
        &result,
        &[
            ("/actions/0/characteristic", 1.0 - 1e-6, 1e-9),
            ("/actions/0/fatigue/sum", 12_500.0, 0.1),
            ("/actions/0/class", 21.0, 0.0),
            ("/actions/1/characteristic", 1.683_772, 1e-6),
            ("/actions/1/at/0/frequency_per_y", 1999.98, 1e-6),
            ("/actions/1/at/1/frequency_per_y", 999.9975, 1e-6),
            ("/actions/1/at/1/duration", 9.999_987_5e-6, 1e-13),
            ("/actions/1/at/2/frequency_per_y", 0.0025, 1e-9),
            ("/actions/1/at/2/duration", 1.25e-11, 1e-17),
            ("/actions/1/sum/companions/0/duration", 0.316_228e-5, 2e-11),
            ("/actions/2/at/0/frequency_per_y", 6.25e-9, 1e-14),
            ("/actions/2/at/0/duration", 2.083_33e-17, 1e-22),
            ("/pairs/0/combinations/0/psi0/0", 0.683_774, 1e-5),
            ("/pairs/0/coincidence/rate_per_y", 2e-4, 1e-12),
            ("/pairs/0/coincidence/probability_in_a_year", 1.999_80e-4, 1e-9),
            ("/pairs/0/coincidence/mean_length_y", 0.5e-8, 1e-15),
        ],
    );
    assert!(result["pairs"][0]["companion"].is_null());
    assert!(finding(&result, "no_solution").unwrap().contains("companion value has no solution"));
}

#[test]
fn a_sum_of_pulse_trains_is_the_same_in_either_order_and_scales_with_its_weights() {
    let actions = "[[action]]\nname = \"a\"\nfrequency = \"10*exp(-level)\"\nduration = [[0, 0.2], [1, 0.073575888234]]\n\
        [[action]]\nname = \"b\"\npeaks = { law = \"exponential\", mean = 2 }\nrate = 4\nlasting = \"0.075 y\"\n\
        [[pair]]\nof = [\"a\", \"b\"]\nlevels = [1, 2]\n";
    for sum in [
        "of = [\"a\", \"b\"]\nlevels = [0, 1, 3, 6]",
        "of = [\"b\", \"a\"]\nweights = [2, 2]\nlevels = [0, 2, 6, 12]",
    ] {
        let result = run("actions", &format!("{actions}[[sum]]\nname = \"s\"\n{sum}")).json();
        let expected = [
            (10.2, 0.44),
            (5.613_850, 0.247_781_4),
            (1.859_904, 0.084_309_8),
            (0.394_288, 0.018_121_6),
        ];
        for (k, (frequency, duration)) in expected.into_iter().enumerate() {
            assert_near(&result["actions"][2]["at"][k]["frequency_per_y"], frequency, 1e-5);
            assert_near(&result["actions"][2]["at"][k]["duration"], duration, 1e-5);
        }
        assert_all(
            &result["pairs"][0]["coincidence"],
            &[("/rate_per_y", 0.514_274, 1e-6), ("/time_share", 0.008_120_1, 1e-7)],
        );
    }
}

#[test]
fn two_switching_actions_give_vaguelsys_states() {
    let body = "action = [{ name = \"a\", switches_on = 2, switches_off = 100 }, { name = \"b\", switches_on = 3, switches_off = 50 }]\n\
        pair = [{ of = [\"a\", \"b\"], levels = [0, 0] }]";
    let expected = [
        ("/two_state/neither", 0.924_898_26),
        ("/two_state/first_alone", 0.018_497_97),
        ("/two_state/second_alone", 0.055_493_90),
        ("/two_state/both", 0.001_109_88),
        ("/two_state/vaguelsy_rate_per_y", 0.173_637_04),
        ("/two_state/first_order_rate_per_y", 0.18),
        ("/two_state/rate_per_y", 0.166_481_69),
        ("/two_state/mean_length_y", 0.006_666_67),
        ("/coincidence/rate_per_y", 0.166_481_69),
    ];
    assert_all(
        &run("actions", body).json()["pairs"][0],
        &expected.map(|(pointer, value)| (pointer, value, 1e-8)),
    );
}

#[test]
fn the_wave_example_gives_roperts_tables_4_to_6() {
    let waves = &example("en1990-waves")["actions"][0];
    // Leading: period, level, γ. Accompanying: period, level, ψ0 by annual trials, then by Poisson.
    let rows = [
        [609.36, 7.9329, 1.2434, 8.35, 5.2680, 0.6641, 7.84, 5.2288, 0.6592],
        [1996.26, 8.6699, 1.3590, 10.63, 5.4180, 0.6249, 10.12, 5.3876, 0.6214],
        [7335.73, 9.4783, 1.4857, 13.76, 5.5782, 0.5885, 13.25, 5.5549, 0.5861],
        [4762.86, 9.2100, 1.4436, 255.99, 7.3942, 0.8028, 255.49, 7.3930, 0.8027],
        [12772.92, 9.8227, 1.5397, 322.89, 7.5384, 0.7674, 322.39, 7.5374, 0.7673],
        [38253.35, 10.5040, 1.6464, 412.46, 7.6905, 0.7321, 411.96, 7.6897, 0.7321],
    ];
    let check = |value: &Value, expected: &[f64], years| {
        assert_all(
            value,
            &[
                ("/return_period_y", expected[0], years),
                ("/level", expected[1], 2e-4),
                ("/factor", expected[2], 2e-4),
            ],
        );
    };
    for (design, row) in waves["en1990"].as_array().unwrap().iter().zip(rows) {
        check(&design["leading"], &row[..3], 0.01);
        check(&design["accompanying"], &row[3..6], 0.01);
        check(&design["poisson"]["accompanying"], &row[6..], 0.01);
    }
    let pianc = [
        [103_404.3, 11.1217, 1.7433],
        [691_079.2, 12.3016, 1.9282],
        [5_854_841.2, 13.6287, 2.1362],
    ];
    let basic = [[4.4401, 2.3069, 0.2908], [4.6890, 2.4466, 0.2822], [4.9487, 2.5977, 0.2741]];
    for (k, [beta, level, psi0]) in basic.into_iter().enumerate() {
        check(&waves["en1990"][k + 3]["pianc"], &pianc[k], 0.1);
        let expected = [
            ("/beta_prime", beta, 2e-4),
            ("/accompanying/level", level, 2e-4),
            ("/accompanying/factor", psi0, 2e-4),
        ];
        assert_all(&waves["en1990"][k]["basic_interval"], &expected);
    }
    assert_all(
        waves,
        &[
            ("/return_levels/1/level", 5.3802, 1e-4),
            ("/return_levels/2/level", 6.3798, 1e-4),
            ("/return_levels/3/level", 6.8104, 1e-4),
            ("/maxima/0/sd", 0.796_61, 1e-5),
        ],
    );
}

#[test]
fn the_full_pianc_formula_is_labelled_unconfirmed_and_beta_changes_period() {
    for (ratio, factor) in [(0.5, 0.618_03), (1.0, 0.414_21), (2.0, 0.236_07)] {
        let more = format!(
            "[en1990]\nsd_ratio = {ratio}\nconvert = {{ beta = 4.7, from = \"1 y\", to = \"50 y\" }}\n\
             pianc = {{ pf = [0.01, 0.1, 0.4], sigma = 0.1, k_beta = 38, k_s = 0.05, count = 50 }}"
        );
        assert_all(
            &variant("en1990-waves", &[("[en1990]", &more)]).json(),
            &[
                ("/actions/0/pianc/0/return_period_y", 4975.46, 0.01),
                ("/actions/0/pianc/0/full_factor_unconfirmed", 1.609_64, 1e-5),
                ("/actions/0/pianc/1/full_factor_unconfirmed", 1.280_78, 1e-5),
                ("/actions/0/pianc/2/full_factor_unconfirmed", 1.079_44, 1e-5),
                ("/actions/0/en1990/0/basic_interval/sd_ratio_factor", factor, 1e-5),
                ("/conversions/0/to_beta", 3.8263, 1e-4),
            ],
        );
    }
}

#[test]
fn the_exact_psi0_of_two_exponential_actions_grows_with_their_dependence() {
    for (events, ratio, first, second) in [
        (12, 1.0, [0.35463, 0.44850, 0.75681, 0.94852], [0.35463, 0.44850, 0.75681, 0.94852]),
        (365, 1.0, [0.26456, 0.52028, 0.83584, 0.96621], [0.26456, 0.52028, 0.83584, 0.96621]),
        (12, 0.5, [0.60829, 0.66010, 0.83877, 0.96555], [0.21658, 0.32020, 0.67754, 0.93110]),
        (365, 0.5, [0.57064, 0.68725, 0.88815, 0.97737], [0.14128, 0.37450, 0.77630, 0.95474]),
    ] {
        let body = format!(
            "[[action]]\nname = \"x\"\npeaks = {{ law = \"exponential\", mean = 1 }}\nrate = {events}\n\
             [[pair]]\nof = [\"x\", \"x\"]\nweights = [1, {ratio}]\nevents = {events}\ntheta = [1.03, 1.22, 2]"
        );
        let found = &run("actions", &body).json()["pairs"][0]["combinations"];
        (0..4).for_each(|k| {
            assert_all(&found[k], &[("/psi0/0", first[k], 2e-5), ("/psi0/1", second[k], 2e-5)])
        });
    }
}

#[test]
fn curves_and_sums_that_make_no_sense_are_refused() {
    variant("lorries", &[("1e-5 * (1 - level)", "1e-5 * level")]).refused(&["never rises"]);
    variant("lorries", &[("1000 * (1 - level)", "1000"), ("max = 1", "")])
        .refused(&["fall to zero"]);
    variant("lorries", &[("[\"lorry\", \"lorry\"]", "[\"lorry\", \"lory\"]")])
        .refused(&["did you mean \"lorry\""]);
    variant(
        "en1990-waves",
        &[("[en1990]", "[[sum]]\nname = \"s\"\nof = [\"waves\", \"waves\"]\n[en1990]")],
    )
    .refused(&["needs both"]);
}
