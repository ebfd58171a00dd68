//! The report as a file. `tests/browser.py` loads it in Chromium.

use super::{append, edit, simulated};
use crate::support::project;

#[test]
fn users_words_stay_text_and_french_has_decimal_commas() {
    let folder = simulated("");
    edit(&folder, "\"Simulated quay\"", "\"Quai <script>1.5\"");
    edit(&folder, "storm wind on the crane", "</svg><img src=x>");
    append(&folder, "[[exclude]]\nchannels = \"T08\"\nreason = \"<b>v2.1 & co\"");
    let result = folder.run(&["run", "quay.toml", "--lang", "fr", "--json"]).json();
    let page = folder.read("out/quai-script-1-5/report.html");
    assert!(["<script", "<img", "<b>v2", "://", "NaN"].iter().all(|text| !page.contains(text)));
    let mean =
        format!("{:.1} MN/m", result["stiffness"]["mean_mn_m"].as_f64().unwrap()).replace('.', ",");
    for text in ["lang=\"fr\"", "Quai &lt;script&gt;1.5", "&lt;b&gt;v2.1 &amp; co", &mean] {
        assert!(page.contains(text), "{text}");
    }
    assert!(page.len() < 2_000_000);
}

#[test]
fn the_index_ranks_by_margin_and_names_what_was_not_assessed() {
    let folder = simulated("");
    folder.write(
        "strict.toml",
        folder.read("quay.toml").replace("Simulated quay", "Strict").replace("= 4.2", "= 9"),
    );
    let ran = folder.run(&[
        "run",
        "quay.toml",
        "strict.toml",
        "absent.toml",
        &project("pipelines/lorries.toml"),
    ]);
    assert_eq!(ran.status, Some(1));
    let index = folder.read("out/index.html");
    let at = |text: &str| index.find(text).unwrap_or_else(|| panic!("no {text}"));
    assert!(
        at("absent.toml") < at("strict/report.html")
            && at("strict/report.html") < at("simulated-quay/report.html")
    );
}
