//! Thickness surveys, as users keep them.

use serde_json::Value;

use super::{MEASURED, SURVIVED, beta, codes, text};
use crate::support::{Folder, Ran, assert_near};

fn surveyed(table: &str, keys: &str, changes: &[(&str, &str)]) -> Ran {
    let folder = Folder::new();
    let plain = [(MEASURED, ""), (SURVIVED, ""), ("target_beta = 2.5", "")];
    folder.write("survey.csv", table);
    folder.write(
        "wall.toml",
        text(&[&plain, changes].concat(), &format!("[[survey]]\nfile = \"survey.csv\"\n{keys}")),
    );
    folder.run(&["run", "wall.toml", "--json"])
}

/// Forty piles whose losses in 50 years are spread evenly, with this mean and a cov of 0.3.
fn piles(loss: f64) -> String {
    let row = |pile: i32| {
        format!("P{pile},-2,{:.2}\n", 15.0 - loss * (1.0 + 0.3 * (f64::from(pile) - 19.5) / 11.69))
    };
    (0..40).map(row).fold("Pile,Level (m),Thickness (mm)\n".to_owned(), |table, row| table + &row)
}

#[test]
fn a_survey_moves_the_rate_and_keeps_the_scatter_between_piles() {
    let [same, worse] = [2.0, 4.0].map(|loss| surveyed(&piles(loss), "age = \"50 y\"", &[]).json());
    assert_near(&worse["surveys"][0]["rate_mm_y"], 0.08, 0.01);
    assert_near(&worse["surveys"][0]["rate_sd_mm_y"], 0.024, 0.05);
    let prior = |result: &Value| result["reliability"]["prior"]["system"]["beta"].as_f64().unwrap();
    assert!((beta(&same) - prior(&same)).abs() < 0.05 && beta(&worse) < prior(&worse) - 1.0);
    assert_eq!((codes(&same), codes(&worse)), (vec![], vec!["fast_corrosion"]));
}

#[test]
fn a_french_table_of_two_campaigns_is_read_and_its_worst_rows_are_not_lost() {
    let table = "Quai nord\nDate;Cote (m);Ép. nominale (mm);Épaisseur 1 (mm);Épaisseur 2 (mm)\n\
                 12/06/2005;-1,5;15;13,8;13,8\n03/07/2025;-1,5;15;13,0;13,0\n03/07/2025;-2,5;15;2,0;trou\n03/07/2025;2;15;12,0;\n";
    let built = [("\nage = \"50 y\"", ""), ("[wall]", "[wall]\nbuilt = 1975-07-01")];
    let result = surveyed(table, "", &built).json();
    assert_eq!(result["surveys"][0]["readings"], 5);
    assert_near(&result["surveys"][0]["measured_rate_mm_y"], (2.0 + 2.0 + 13.0) / 150.0, 1e-3);
    let said = result["findings"].to_string();
    assert!(
        ["thin_steel", "lines 5", "lies in no zone"].iter().all(|words| said.contains(words)),
        "{said}"
    );
    surveyed(table, "age = \"50 y\"", &[]).refused(&["several years"]);
}

#[test]
fn each_fault_of_a_table_is_named() {
    for (table, words) in [
        ("Level (m),Thickness (mm)\n-2,13\n17,13\n", "on line 3, 17 m is off the wall"),
        ("Level (m),Thickness (cm)\n-2,13\n", "cannot be left of a section"),
        ("Level (m),Thickness (mm)\n-2,1.3\n-3,1.2\n", "next to nothing"),
        ("Level (m),Thickness\n-2,13\n", "has no unit"),
        ("Level (m),P1 (mm)\n-2,13\n", "thickness = "),
        ("Level (m),Thickness (mm),t (mm)\n-2,15,10\n", "as built on every row"),
        ("Level (m),Thickness 1996 (mm),Thickness 2026 (mm)\n-2,14,10\n", "several years"),
        ("Survey year,Level (m),Thickness (mm)\n1996,-2,14\n2026,-2,10\n", "several years"),
        ("Depth (m),Thickness (mm)\n2,13\n", "`level`"),
    ] {
        surveyed(table, "age = \"50 y\"", &[]).refused(&["survey.csv", words]);
    }
}

#[test]
fn the_measured_column_is_read_and_readings_at_one_level_earn_no_credit() {
    let table = "Cote NGF (m),Thickness (mm),Measured thickness (mm)\n0,15,14.6\n0,15,14.4\n";
    let result = surveyed(table, "age = \"50 y\"", &[]).json();
    assert_near(&result["surveys"][0]["measured_rate_mm_y"], 0.01, 1e-6);
    assert_near(&result["surveys"][0]["rate_mm_y"], 0.04, 1e-6);
    let built = [("\nage = \"50 y\"", ""), ("[wall]", "[wall]\nbuilt = 1975-07-01")];
    surveyed(table, "date = 2162-06-12", &built).refused(&["in the future"]);
}
