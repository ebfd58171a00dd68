//! The forecast against the true date of simulated quays in service.

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::true_beta::Truth;
use super::{number, seeds, working};
use crate::quay::{append, edit, seconds, updated_beta};
use crate::support::Folder;

const YEAR: f64 = 365.25 * 86_400.0;
/// The record runs from 2023 to the end of 2026.
const RECORD_YEARS: f64 = 4.0;
const HORIZON: f64 = 30.0;

fn forecast(options: &str) -> (Folder, Value) {
    let folder = working(&format!("--days 1461 {options}"));
    edit(&folder, "120 d", "365 d");
    append(&folder, "[forecast]\nhorizon = \"30 y\"\nsea_level_rise = \"4 mm/y\"");
    let result = folder.assess("quay.toml");
    (folder, result)
}

/// The earliest, the median and the latest date, in years after the record; infinite if absent.
fn crossing(result: &Value) -> [f64; 3] {
    ["earliest", "median", "latest"].map(|key| {
        result["forecast"]["crossing"][key].as_str().map_or(f64::INFINITY, |date| {
            (seconds(&format!("{date}T00:00:00Z")) - seconds("2027-01-01T00:00:00Z")) as f64 / YEAR
        })
    })
}

/// A quay whose thrust rises, whose rods soften, or both; from its first day or a later one; and
/// one time in four with a step besides. Gives the true years to the crossing, and the forecast's.
fn trial(seed: u64) -> (f64, [f64; 3]) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let start = [0.0, 1.0, 2.0][random.random_range(0..3)];
    let sort = random.random_range(0..3);
    let rises = if sort == 0 { 0.0 } else { random.random_range(0.015..0.06) };
    let softens = if sort == 1 { 0.0 } else { random.random_range(0.015..0.05) };
    let step = if random.random_bool(0.25) { 0.88 } else { 1.0 };
    let (year, days) = (2023.0 + start, 10.0 * 365.25);
    let (folder, result) = forecast(&format!(
        "--seed {seed} --event thrust,{year}-01-01,size={},days={days} \
         --event rods,{year}-01-01,size={},days={days} --event rods,2025-09-01,size={step}",
        1.0 + 10.0 * rises,
        1.0 - 10.0 * softens,
    ));
    let truth = Truth::of(&folder, 365);
    let is_met = |&month: &u32| {
        let age = RECORD_YEARS + f64::from(month) / 12.0;
        let creep = 1.0 + 0.05 * ((1.0 + age).sqrt() - 1.0);
        let stiffness = step * (1.0 - softens * (age - start)).max(0.0);
        truth.beta(stiffness, creep * (1.0 + rises * (age - start))) >= 4.2
    };
    let years = Vec::from_iter(0..=12 * HORIZON as u32).partition_point(is_met) as f64 / 12.0;
    (if years > HORIZON { f64::INFINITY } else { years }, crossing(&result))
}

#[test]
fn the_range_of_dates_holds_the_true_one_85_times_in_100() {
    let trials = Vec::from_iter(seeds(7001..7031).map(trial));
    let count =
        |holds: fn(f64, [f64; 3]) -> bool| trials.iter().filter(|own| holds(own.0, own.1)).count();
    let early = count(|truth, [earliest, ..]| truth < earliest - 0.05);
    let late = count(|truth, [.., latest]| truth > latest + 0.1);
    let dated = count(|_, [_, median, _]| median.is_finite());
    let near = count(|truth, [_, median, _]| (median - truth).abs() <= 1.0 + 0.5 * truth);
    let all = trials.len();
    println!(
        "{trials:.1?}\n{all} quays: {early} before the range, {late} after it; {dated} with a median, {near} near the truth"
    );
    assert!(100 * (all - early - late) >= 85 * all);
    // A range from today to never would hold every date.
    assert!(2 * near >= all);
}

#[test]
fn a_step_is_no_trend_and_an_improvement_earns_nothing() {
    for event in [
        "rods,2025-03-01,size=0.8",
        "thrust,2025-03-01,size=1.2",
        "thrust,2023-01-01,size=0.7,days=3000",
    ] {
        let (_, result) = forecast(&format!("--seed 3 --event {event}"));
        let (forecast, [earliest, median, latest]) = (&result["forecast"], crossing(&result));
        assert!(earliest < HORIZON && median.is_infinite() && latest.is_infinite(), "{forecast:#}");
        assert!(forecast["reason"].as_str().unwrap().contains("cannot rule out"));
        let years = forecast["years"].as_array().unwrap();
        assert_eq!(
            (years.len(), &years[0]["year"], &years[30]["year"]),
            (31, &2026.into(), &2056.into())
        );
        for year in years {
            assert!(
                (number(&year["beta"]) - updated_beta(&result)).abs() < 1e-6,
                "{event}: {year}"
            );
        }
    }
}

#[test]
fn the_earliest_date_is_in_the_summary_the_page_the_metrics_and_the_index() {
    let (folder, result) = forecast("--seed 4 --event thrust,2023-01-01,size=1.3,days=3650");
    let earliest = result["forecast"]["crossing"]["earliest"].as_str().unwrap();
    let stamp = seconds(&format!("{earliest}T00:00:00Z"));
    for metrics in ["out/simulated-quay/metrics.prom", "out/wharfinger.prom"] {
        let gauge = folder.read(metrics);
        let gauge =
            gauge.lines().find(|line| line.starts_with("wharfinger_forecast_earliest_timestamp"));
        assert!(gauge.unwrap().ends_with(&format!("}} {stamp}")));
    }
    let summary = folder.run(&["run", "quay.toml"]).succeeded().stdout;
    let month =
        chrono::DateTime::from_timestamp(stamp, 0).unwrap().format("target from %B %Y").to_string();
    assert!(
        summary.contains(&month) && folder.read("out/simulated-quay/report.html").contains(&month)
    );
    assert!(folder.read("out/index.html").contains(&month.replace("target", "ruled out")));
}

#[test]
fn corrosion_gives_the_year_in_which_a_later_file_would_fail() {
    let folder = working("");
    append(
        &folder,
        "[forecast]\nhorizon = \"60 y\"\n[rupture]\nresistance = { law = \"lognormal\", mean = \"900 kN\", cov = 0.06 }\n\
         corrosion_rate = { law = \"lognormal\", mean = \"0.15 mm/y\", cov = 0.2 }\ndiameter = \"75 mm\"\ninstalled = 2010-01-01",
    );
    let result = folder.assess("quay.toml");
    assert_eq!(result["forecast"]["has_trend"], true);
    // Rods laid so many years sooner are today what these will be then.
    let sooner = (1..60).find(|years| {
        let year = &result["forecast"]["years"][*years as usize];
        number(&year["beta"]) < 4.2
    });
    let sooner = sooner.unwrap_or_else(|| panic!("{:#}", result["forecast"]));
    let earliest =
        result["forecast"]["crossing"]["earliest"].as_str().unwrap()[..4].parse::<i32>().unwrap();
    let beta = |years: i32| {
        let text = folder.read("quay.toml");
        folder.write("quay.toml", text.replace("2010-01-01", &format!("{}-01-01", 2010 - years)));
        let beta = number(&folder.assess("quay.toml")["rupture"]["beta"]);
        folder.write("quay.toml", text);
        beta
    };
    assert!(beta(earliest - 2025) > 4.2 && beta(sooner + 8) < 4.2, "{earliest}, {sooner}");
}

#[test]
fn a_trace_of_corrosion_gives_no_date_to_a_trend_that_does_not_show() {
    let folder = working("");
    append(
        &folder,
        "[forecast]\n[rupture]\nresistance = { law = \"lognormal\", mean = \"1500 kN\", cov = 0.06 }\n\
         corrosion_rate = \"0.00001 mm/y\"\ndiameter = \"75 mm\"\ninstalled = 2010-01-01",
    );
    let forecast = &folder.assess("quay.toml")["forecast"];
    assert!(
        forecast["crossing"]["earliest"].is_string() && forecast["crossing"]["median"].is_null()
    );
    assert!(forecast["reason"].as_str().unwrap().contains("No trend shows"));
}
