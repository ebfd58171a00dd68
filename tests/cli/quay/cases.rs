//! Two quays under real tide records, with their truth and an independent program's figures.

use serde_json::Value;

use super::{against_truth, codes, finding};
use crate::support::{Folder, assert_near, shared};

/// `expected` is the ebbs in the window, the design tidal load, and the mean and sd of k.
fn assess(folder: &Folder, case: &str, as_of: &[&str], expected: [f64; 4]) -> Value {
    let pipeline = shared(&format!("cases/{case}/quay.toml"));
    let result = folder.run(&[&["run", &pipeline, "--json"], as_of].concat()).json();
    assert_near(&result["tides"]["window"], expected[0], 0.15);
    assert_near(&result["thrust"]["per_anchorage_kn"], 400.0, 0.03);
    assert_near(&result["tidal_load"]["design_kn"], expected[1], 0.07);
    assert_near(&result["stiffness"]["mean_mn_m"], expected[2], 0.05);
    assert_near(&result["stiffness"]["sd_mn_m"], expected[3], 0.12);
    let mut entries = std::fs::read_dir(folder.path("out")).unwrap().map(|own| own.unwrap().path());
    let results = entries.find(|path| path.is_dir()).unwrap();
    let tables =
        [results.join("tides.csv"), shared(&format!("cases/{case}/true_tides.csv")).into()];
    let [identified, truth] = tables.map(|path| std::fs::read_to_string(path).unwrap());
    assert!(against_truth(&identified, &truth).2 >= 0.95);
    result
}

#[test]
#[ignore = "needs ../shared"]
fn shared_loire_month_is_recovered_from_a_raw_one_minute_tide() {
    let result = assess(&Folder::new(), "loire-month", &[], [49.0, 96.6, 60.7, 6.0]);
    assert_eq!(codes(&result), [""; 0]);
    assert_eq!(result["stiffness"]["basis"], "assumed");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_scheldt_years_show_each_event_in_turn() {
    let (folder, case) = (Folder::new(), "scheldt-years");
    let healthy = assess(&folder, case, &["--as-of", "2011-01-01"], [159.0, 102.0, 61.4, 10.2]);
    assert_eq!(codes(&healthy), [""; 0]);
    let one_rod = assess(&folder, case, &["--as-of", "2012-01-01"], [138.0, 102.0, 61.8, 7.6]);
    assert_eq!(codes(&one_rod), ["rod_softened", "sensor_stuck"]);
    let end = assess(&folder, case, &[], [174.0, 102.0, 46.7, 6.5]);
    assert_eq!(codes(&end), ["rod_softened", "sensor_stuck", "stiffness_drop"]);
    assert_eq!(finding(&end, "rod_softened", "2011-06-01", 30)["rod"], 21);
    assert_eq!(finding(&end, "sensor_stuck", "2011-10-01", 30)["channel"], "T31");
    finding(&end, "stiffness_drop", "2012-01-01", 30);
    assert!(super::updated_pf(&end) > super::updated_pf(&one_rod));
}
