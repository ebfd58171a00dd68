//! What every kind's report and summary must hold for a second engineer to check and sign it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, project};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// A page's words, without its style, its tags and what it quotes as code.
pub fn words(page: &str) -> String {
    let body = page.split_once("<main>").unwrap().1.replace("<time>", "").replace("</time>", "");
    let pieces = body.split('<').filter(|piece| !piece.starts_with("code"));
    let pieces = pieces.map(|piece| piece.split_once('>').map_or(piece, |own| own.1));
    Vec::from_iter(pieces).join(" ").replace('\u{a0}', " ")
}

/// The quoted names that follow any of the `marks` in some code.
fn names_after<'a>(code: &'a str, marks: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let after = marks.iter().flat_map(|mark| code.split(mark).skip(1));
    after.filter_map(|rest| Some(rest.trim_start().strip_prefix('"')?.split_once('"')?.0))
}

#[test]
fn every_key_and_every_finding_has_its_words_in_both_languages() {
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let source = PathBuf::from(project("src"));
    let common = read(&source.join("assessment/glossary.txt"));
    let mut missing = Vec::new();
    for path in files_under(&source) {
        let (name, code) = (path.strip_prefix(&source).unwrap(), read(&path));
        if name.starts_with("ingest") || name.starts_with("cli") || name.ends_with("tests.rs") {
            continue;
        }
        let kind = PathBuf::from_iter(name.components().take(2)).join("glossary.txt");
        let glossary = common.clone() + &fs::read_to_string(source.join(kind)).unwrap_or_default();
        let entries =
            Vec::from_iter(glossary.lines().map(|line| Vec::from_iter(line.split(" | "))));
        assert!(entries.iter().all(|fields| fields.len() >= 3), "{name:?}");
        let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let keys = names_after(
            code,
            &[".require(", ".optional(", ".optional_list(", ".sections(", "get("],
        );
        let findings = code.split("// Checks.").next().unwrap();
        let findings = names_after(findings, &["Code::new("]).map(|own| format!("!{own}"));
        let is_known =
            |name: &String| entries.iter().any(|own| own[0].rsplit('.').next() == Some(name));
        let names =
            keys.filter(|key| !["format", "kind"].contains(key)).map(str::to_owned).chain(findings);
        missing.extend(names.filter(|own| !is_known(own)).map(|own| format!("{name:?}: {own}")));
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[test]
fn the_examples_show_no_raw_code_and_french_has_its_own_dates_and_terms() {
    for path in files_under(Path::new(&project("tests/golden"))) {
        let (name, text) =
            (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let text = match name.split('.').next() {
            Some("report") => words(&text),
            Some("summary") => text,
            _ => continue,
        };
        let example = path.parent().unwrap().file_name().unwrap().to_str().unwrap();
        let file = fs::read_to_string(project(&format!("pipelines/{example}.toml"))).unwrap();
        for word in text.split(|c: char| !(c.is_alphanumeric() || "_-./".contains(c))) {
            let word = word.trim_end_matches('.');
            // The user's own names, and the one key that a finding asks to be written.
            let is_own = word.contains(['/', '.'])
                || example != "demo-quay"
                    && file.contains(&format!("\n{word} = "))
                    && file.contains("[variables]");
            assert!(!word.contains('_') || is_own || word == "max_age", "{path:?}: {word}");
            let is_iso = chrono::NaiveDate::parse_from_str(word, "%Y-%m-%d").is_ok();
            assert!(!(name.contains(".fr.") && is_iso), "{path:?}: {word}");
        }
        for shunned in
            [" 1 in ", " 1 sur ", "rand jusant", "rands jusants", "graine", "aleur de référence"]
        {
            assert!(!text.contains(shunned), "{path:?}: {shunned}");
        }
    }
}

#[test]
fn the_first_screen_answers_in_order_and_the_page_has_every_input_and_two_signatures() {
    let folder = Folder::new();
    let file = fs::read_to_string(project("pipelines/demo-quay.toml")).unwrap();
    let file = file.replace("../data", &project("data").replace('\\', "/"));
    folder.write("quay.toml", file + "\n[report]\nauthor = \"<The author>\"\n");
    let page = |lang: &str| {
        folder.run(&["run", "quay.toml", "--lang", lang]).succeeded();
        words(&folder.read("out/demo-quay-simulated/report.html"))
    };
    let (english, french) = (page("en"), page("fr"));
    let mut rest = &english[..];
    for part in [
        "Run on 20",
        "what should be done?",
        "Rod 21: the bar",
        "the deck moves more than 10 mm toward the water, which is not a collapse",
        "Not assessed: the rupture of a rod",
        "β lies between",
        "for a target of 4.20",
        "What changed?",
        "How much more load, and until when?",
        "simulated forces only",
        "Rival explanations",
        "The gain of T21 has changed",
        "Blind stretches",
        "Updated Pf",
        "from 2024-12-31 to 2025-12-31",
        "to 2025-01-01",
        "+01:00",
        "40000000 MN.m2",
        "150000 MN",
        "4.8 m",
        "62.9 MN/m",
        "&lt;The author&gt;",
        "Checker",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place")).1;
    }
    for part in
        ["du 31/12/2024 au 31/12/2025", "150\u{202f}000 MN", "62,9 MN/m", "365 j", "Vérificateur"]
    {
        assert!(french.contains(part), "{part}");
    }
}

#[test]
fn a_dam_is_drawn_alike_wherever_its_base_and_its_heel_stand() {
    let drawing = |x: f64, z: f64| {
        let corners = [[0.0, 0.0], [13.5, 0.0], [3.0, 14.0], [3.0, 18.0], [0.0, 18.0]];
        let points =
            corners.map(|[along, up]| [format!("{} m", x + along), format!("{} m", z + up)]);
        let folder = Folder::new();
        folder.write(
            "dam.toml",
            format!(
                "format = 1\nkind = \"dam\"\nname = \"dam\"\n[section]\npoints = {points:?}\nunit_weight = \"23.5 kN/m3\"\n\
                 [water]\nreservoir = {{ law = \"normal\", mean = \"{} m\", sd = \"0.5 m\" }}\ntailwater = \"{} m\"\n\
                 [drains]\nposition = \"3 m\"\nefficiency = 0.5\n[foundation]\nfriction = 0.8\ncohesion = \"100 kPa\"\n",
                z + 16.0,
                z + 2.0
            ),
        );
        folder.run(&["run", "dam.toml"]).succeeded();
        let page = folder.read("out/dam/report.html");
        let figure = page.split_once("Section and uplift").unwrap().1.split_once("<ul").unwrap().0;
        figure.split_once("<svg viewBox").unwrap().1.to_owned()
    };
    let at_zero = drawing(0.0, 0.0);
    assert_eq!(at_zero.matches("<path").count(), 4);
    for (x, z) in [(0.0, 256.0), (0.0, -32.0), (64.0, -8.0)] {
        assert_eq!(drawing(x, z), at_zero);
    }
}

#[test]
fn an_alert_or_a_second_limit_state_hides_no_cautious_reading_from_the_first_screen() {
    let folder = Folder::new();
    let event = "rods,2024-06-01,size=0.3,rod=21";
    folder.run(&["simulate", ".", "--thrust", "600 kN", "--event", event]).succeeded();
    let rupture = "[rupture]\nresistance = { law = \"lognormal\", mean = \"950 kN\", cov = 0.1 }";
    folder.write("quay.toml", folder.read("quay.toml").replace("= 4.2", "= 4.4") + rupture);
    let result = folder.assess("quay.toml");
    assert_eq!(result["headline"]["pf"], result["rupture"]["pf"]);
    let page = words(&folder.read("out/simulated-quay/report.html"));
    let low = page.split_once("β lies between ").unwrap().1[..4].parse::<f64>().unwrap();
    assert!(low < result["reliability"]["cautious"]["beta"].as_f64().unwrap());
    assert!(page.contains("misses the target: add no load") && !page.contains("It has no range"));
}
