//! The rules that hold for every kind, on quays in service drawn from a seed. Those on the verdict
//! alone are tried on thousands of figures beside its code.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use super::{as_of, codes, edit, simulated, updated_beta, watched};

const GAUGED: [u8; 6] = [1, 8, 16, 23, 31, 38];
const QUAY: &str = "--service --days 500 --baseline-days 365 --law lognormal --cov 0.07";
/// Two runs differ by this much in β through the draws of the posterior alone.
const SAMPLING: f64 = 0.1;

fn badness(result: &Value) -> u8 {
    match result["verdict"].as_str().unwrap() {
        "pass" => 0,
        "fail" => 2,
        _ => 1,
    }
}

#[track_caller]
fn assert_no_better(worse: &Value, than: &Value, case: &str) {
    assert!(
        badness(worse) >= badness(than),
        "{case}: {} after {}",
        worse["verdict"],
        than["verdict"]
    );
    let (worse, than) = (updated_beta(worse), updated_beta(than));
    assert!(worse <= than + SAMPLING, "{case}: β {worse} after {than}");
}

#[test]
fn more_damage_never_gives_a_better_verdict_nor_a_higher_beta() {
    for seed in 0..4 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (first, slight) = (random.random_range(1..25), random.random_range(0.6..0.8));
        let stretch = |length: u8| format!("rod={first}-{}", first + length);
        let steps = match seed {
            0 => [slight, 0.5 * slight, 0.0].map(|size| format!("rods,size={size}")),
            1 => [3, 7, 13].map(|length| format!("rods,size=0,{}", stretch(length))),
            2 => [1.0, 2.0, 3.0]
                .map(|times| format!("thrust,size={},{}", times / slight, stretch(9))),
            _ => [slight, 0.5 * slight, 0.0].map(|size| format!("drains,size={size}")),
        };
        let quay = format!("{QUAY} --seed {seed}");
        let mut before = simulated(&quay).assess("quay.toml");
        for step in steps.map(|step| step.replacen(',', ",2024-03-01,", 1)) {
            let after = simulated(&format!("{quay} --event {step}")).assess("quay.toml");
            assert_no_better(&after, &before, &step);
            before = after;
        }
        assert_ne!(before["verdict"], "pass");
    }
}

#[test]
fn losing_or_degrading_a_sensor_never_gives_a_better_verdict_nor_a_higher_beta() {
    for seed in 0..3 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let rod = GAUGED[random.random_range(0..GAUGED.len())];
        let damage = [
            "".to_owned(),
            format!("--event rods,2024-02-01,size=0.5,rod={rod}"),
            "--event rods,2024-02-01,size=0.7".to_owned(),
        ];
        let quay = format!("{QUAY} --seed {} {}", 10 + seed, damage[seed as usize]);
        let before = simulated(&quay).assess("quay.toml");
        for fault in [
            format!("dead,2024-03-15,rod={rod}"),
            format!("stuck,2024-03-15,rod={rod}"),
            format!("offset,2024-03-15,rod={rod},size=-{}", random.random_range(30..90)),
            format!("gain,2024-03-15,rod={rod},size={}", random.random_range(0.3..0.7)),
            format!("piezometers,2024-03-15,size={}", random.random_range(0.0..0.5)),
        ] {
            assert_no_better(
                &simulated(&format!("{quay} --event {fault}")).assess("quay.toml"),
                &before,
                &fault,
            );
        }
    }
}

#[test]
fn a_gross_event_is_raised_within_two_days_at_any_tide_with_or_without_a_target() {
    for seed in 0..8 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (day, hour) = (random.random_range(1..27), random.random_range(0..24));
        let (rod, first) =
            (GAUGED[random.random_range(0..GAUGED.len())], random.random_range(1..25));
        let (event, code) = match seed % 4 {
            0 => (format!("rods,size=0,rod={rod}"), "rod_softened"),
            1 => (format!("rods,size=0,rod={first}-{}", first + 13), "stretch_softened"),
            2 => ("rods,size=0".to_owned(), "stiffness_drop"),
            _ => (format!("thrust,size=2.2,rod={first}-{}", first + 9), "local_load"),
        };
        let event = event.replacen(',', &format!(",2024-02-{day:02}T{hour:02}:00,"), 1);
        let folder = simulated(&format!("{QUAY} --seed {} --event {event}", 20 + seed));
        if seed >= 4 {
            edit(&folder, "target_beta = 4.2", "");
        }
        let (status, result) =
            watched(&folder, &["--as-of", &format!("2024-02-{:02}T{hour:02}:00", day + 2)]);
        assert!(status == 3 && codes(&result).contains(&code), "{event}: {:?}", codes(&result));
        assert_eq!(result["verdict"].is_null(), seed >= 4);
    }
}

#[test]
fn a_change_that_nothing_explains_cannot_pass() {
    for seed in 0..3 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let jump = |rod: &u8| {
            format!(
                " --event offset,2024-03-01,rod={rod},size={}",
                random.random_range(60..200) * (1 - 2 * i32::from(rod % 2))
            )
        };
        let jumps: String = GAUGED.iter().map(jump).collect();
        let result = simulated(&format!("{QUAY} --seed {}{jumps}", 30 + seed)).assess("quay.toml");
        assert!(
            codes(&result).contains(&"unexplained_change") && result["verdict"] != "pass",
            "{:?}",
            codes(&result)
        );
    }
}

#[test]
fn a_steady_quay_passes_whatever_the_sampling_error_of_a_pf_far_from_its_target() {
    for seed in 0..3 {
        let folder = simulated(&format!(
            "--days 500 --baseline-days 365 --law lognormal --cov 0.02 --seed {seed}"
        ));
        edit(&folder, "120 d", "365 d");
        assert_eq!(as_of(&folder, "2024-05-01")["verdict"], "pass");
    }
}
