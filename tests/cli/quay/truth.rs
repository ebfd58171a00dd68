//! Healthy quays of other sizes, stiffnesses and tides give their truth back.

use rand::{RngExt, SeedableRng};

use super::{against_truth, append, codes, edit, simulated, updated_pf};
use crate::support::{Folder, assert_near, project};

#[test]
fn random_quays_give_back_their_thrust_and_each_ebbs_stiffness() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    for (seed, formats) in [
        "toa5 --tide-format dia",
        "csv --tide-format csv --tide-step 5min",
        "toa5 --step 20min --piezometers 1",
        "toa5 --dirt",
    ]
    .iter()
    .enumerate()
    {
        let (rods, thrust) = (random.random_range(6..70), random.random_range(250.0..900.0));
        let [k, piles, tide] =
            [20.0..200.0, 40.0..200.0, 0.6..2.0].map(|range| random.random_range(range));
        let folder = simulated(&format!(
            "--days 485 --baseline-days 365 --seed {seed} --rods {rods} --thrust {thrust:.0}kN --stiffness {k:.0}MN/m --pile-stiffness {piles:.0}MN/m --tide-scale {tide:.2} --logger-format {formats}"
        ));
        let result = folder.assess("quay.toml");
        let (mean, sd, correlation) = against_truth(
            &folder.read("out/simulated-quay/tides.csv"),
            &folder.read("true_tides.csv"),
        );
        assert_near(&result["thrust"]["per_anchorage_kn"], thrust, 0.05);
        assert_near(&result["stiffness"]["mean_mn_m"], mean, 0.05);
        assert_near(&result["stiffness"]["sd_mn_m"], sd, 0.12);
        assert!(correlation >= 0.95, "{formats}: {correlation}");
        // The stiffest of these quays cannot reach the limit, which is questioned.
        let at_floor = seed == 1;
        assert_eq!(
            codes(&result),
            Vec::from_iter(at_floor.then_some("implausible_input")),
            "{formats}"
        );
    }
}

#[test]
fn without_piezometers_the_scatter_errs_high_and_the_result_says_so() {
    let folder = simulated("--piezometers 0 --stiffness 152MN/m --pile-stiffness 58MN/m --seed 2");
    let result = folder.assess("quay.toml");
    let (mean, sd, _) =
        against_truth(&folder.read("out/simulated-quay/tides.csv"), &folder.read("true_tides.csv"));
    assert_near(&result["stiffness"]["mean_mn_m"], mean, 0.05);
    assert!(result["stiffness"]["sd_mn_m"].as_f64().unwrap() > sd);
    assert!(result["assumptions"].to_string().contains("Without piezometers"));
}

#[test]
fn the_demo_shows_its_softened_rod_and_its_stuck_gauge() {
    let result = Folder::new().assess(&project("pipelines/demo-quay.toml"));
    assert_eq!(codes(&result), ["rod_softened", "sensor_stuck"]);
    assert_eq!(result["verdict"], "watch");
    assert_near(&result["stiffness"]["mean_mn_m"], 61.2, 0.05);
    assert_near(&result["stiffness"]["sd_mn_m"], 9.1, 0.12);
    assert_near(&result["tidal_load"]["design_kn"], 111.0, 0.07);
}

#[test]
fn the_published_intervals_add_scatter_of_their_own() {
    let folder = simulated("--cov 0.05");
    let sd = |folder: &Folder| folder.assess("quay.toml")["stiffness"]["sd_mn_m"].as_f64().unwrap();
    let by_regression = sd(&folder);
    edit(&folder, "[tides]", "[tides]\nload_model = \"intervals\"");
    assert!(sd(&folder) > 1.2 * by_regression);
}

#[test]
fn displacements_give_the_true_stiffness_of_rods_and_piles_whatever_the_file_says() {
    let folder = simulated("--displacements 3 --stiffness 45MN/m --pile-stiffness 80MN/m");
    edit(&folder, "nominal_stiffness = \"45", "nominal_stiffness = \"62");
    edit(&folder, "row_stiffness = \"80", "row_stiffness = \"55");
    let result = folder.assess("quay.toml");
    assert_eq!(result["stiffness"]["basis"], "displacement");
    assert_near(&result["stiffness"]["mean_mn_m"], 45.0, 0.05);
    assert_near(&result["piles"]["row_stiffness_mn_m"], 80.0, 0.05);
    assert_near(&result["thrust"]["per_anchorage_kn"], 400.0, 0.05);
    // The simulation moves the thrust by 0.6 % a degree.
    assert_near(&result["thrust"]["temperature_effect_kn_degc"], 2.4, 0.3);
}

#[test]
fn the_numbers_do_not_depend_on_the_threads_or_on_the_store() {
    let folder = simulated("--dirt");
    let run = |threads: &str, out: &str| {
        folder
            .command(&["run", "quay.toml", "--json", "--out", out])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    let cold = run("1", "a");
    assert!(cold.starts_with(b"{") && cold == run("3", "b") && cold == run("2", "a"));
}

#[test]
fn the_verdict_follows_the_target_and_rupture_can_govern() {
    let folder = simulated("--days 330");
    let annual = folder.assess("quay.toml");
    assert_eq!(annual["verdict"], "pass");
    edit(&folder, "target_beta = 4.2", "consequence_class = \"CC2\"");
    edit(&folder, "\"1 y\"", "\"50 y\"");
    let life = folder.assess("quay.toml");
    assert_eq!(life["reliability"]["target_beta"], 3.8);
    assert!(
        updated_pf(&life) > updated_pf(&annual) && updated_pf(&life) < 50.0 * updated_pf(&annual)
    );

    append(
        &folder,
        "[rupture]\nresistance = { law = \"lognormal\", mean = \"900 kN\", cov = 0.1 }\ndiameter = \"75 mm\"\ninstalled = 1990-01-01\ncorrosion_rate = { law = \"lognormal\", mean = \"0.1 mm/y\", cov = 0.3 }",
    );
    let corroded = folder.assess("quay.toml");
    // 83.9 years at 0.1 mm take 16.8 mm off the diameter.
    assert_near(&corroded["rupture"]["remaining_section"], (58.2_f64 / 75.0).powi(2), 0.005);
    assert_eq!(
        (&corroded["verdict"], &corroded["headline"]["pf"]),
        (&"fail".into(), &corroded["rupture"]["pf"])
    );
    assert_eq!(folder.run(&["run", "quay.toml", "--fail-on", "fail"]).status, Some(3));
}

#[test]
fn every_key_of_the_reference_is_accepted() {
    let reference = std::fs::read_to_string(project("docs/pipeline.md")).unwrap();
    let folder = simulated("--displacements 1 --gauges 12");
    folder.write(
        "all.toml",
        reference.split("```toml\n").nth(1).unwrap().split("```").next().unwrap(),
    );
    let result = folder.assess("all.toml");
    assert_eq!(result["displacement"]["sobol"].as_array().unwrap().len(), 2);
    assert_eq!(result["exclusions"][0]["reason"], "Gauge rewired");
}

#[test]
fn the_tutorial_leads_from_exports_to_a_history() {
    let folder = Folder::new();
    folder.run(&["simulate", ".", "--days", "200", "--step", "1h", "--gauges", "3"]).succeeded();
    let tutorial = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let mut last = String::new();
    for line in tutorial.lines().filter_map(|line| line.strip_prefix("wharfinger ")) {
        last = folder.run(&line.split(' ').collect::<Vec<_>>()).succeeded().stdout;
        if line.starts_with("init") {
            folder.run(&["check", "north.toml"]).refused(&["north.toml, line"]);
            folder.write("north.toml", folder.read("quay.toml"));
        }
    }
    assert!(last.contains("2023-06-30") && last.contains("2023-07-19"), "{last}");
}
