//! Reading back what a results folder has on show.

use std::fs;

use super::*;

/// A bar whose β is exactly `beta`, against a target of 3.
pub fn bar(name: &str, beta: u8) -> String {
    format!(
        "format = 1\nkind = \"formula\"\nname = {name:?}\nlimit_state = \"{beta} - x\"\n\
         variables.x = {{ law = \"normal\", mean = 0, sd = 1 }}\nassessment.target_beta = 3\n"
    )
}

pub fn json(folder: &Folder, path: &str) -> Value {
    serde_json::from_str(&folder.read(path)).unwrap()
}

/// The value of the one series of a structure that starts with `gauge` and ends with `label`.
pub fn gauge(metrics: &str, gauge: &str, name: &str, label: &str) -> Option<f64> {
    let start = format!("wharfinger_{gauge}{{structure=\"{name}\",");
    let series = metrics.lines().filter_map(|line| line.strip_prefix(&start)?.rsplit_once("} "));
    let values: Vec<_> = series.filter(|(labels, _)| labels.ends_with(label)).collect();
    assert!(values.len() <= 1, "{metrics}");
    values.first().map(|(_, value)| value.parse().unwrap())
}

/// The verdict whose gauge is 1.
pub fn gauged(metrics: &str, name: &str) -> &'static str {
    let is_given = |v: &&str| gauge(metrics, "verdict", name, &format!("\"{v}\"")) == Some(1.0);
    let given: Vec<_> =
        ["pass", "watch", "fail", "undetermined"].into_iter().filter(is_given).collect();
    assert_eq!(given.len(), 1, "{metrics}");
    given[0]
}

/// The verdict of the first badge in some HTML.
pub fn badge(html: &str) -> &str {
    html.split("class=\"badge ").nth(1).expect(html).split('"').next().unwrap()
}

/// A structure's row of the index.
pub fn row(folder: &Folder, name: &str) -> String {
    let index = folder.read("out/index.html");
    let rows: Vec<_> =
        index.split("<tr>").filter(|row| row.contains(&format!(">{name}</"))).collect();
    assert_eq!(rows.len(), 1, "{name} in {index}");
    rows[0].to_owned()
}

/// The verdict in each output that gives one, but for those that a folder has taken the place of.
pub fn verdicts(folder: &Folder, name: &str) -> Vec<String> {
    let own = |file: &str| format!("out/{}/{file}", name.to_lowercase().replace(' ', "-"));
    let read = |path: &str| folder.path(path).is_file().then(|| folder.read(path));
    let result = own("result.json");
    let found = [
        read(&result).map(|_| json(folder, &result)["verdict"].as_str().unwrap().to_owned()),
        read(&own("report.html")).map(|page| badge(&page).to_owned()),
        read(&own("metrics.prom")).map(|metrics| gauged(&metrics, name).to_owned()),
        read("out/wharfinger.prom").map(|metrics| gauged(&metrics, name).to_owned()),
        read("out/index.html").map(|_| badge(&row(folder, name)).to_owned()),
    ];
    found.into_iter().flatten().collect()
}

/// Takes out of a structure's results what version 0.1.0 did not write.
pub fn as_released(folder: &Folder, results: &str) {
    for file in ["status.json", "owner.json"] {
        fs::remove_file(folder.path(results).join(file)).unwrap();
    }
    let path = format!("{results}/result.json");
    let mut result = json(folder, &path);
    for key in ["needs_attention", "look_at_past", "failed_run", "superseded_by"] {
        result.as_object_mut().unwrap().remove(key).unwrap();
    }
    folder.write(&path, result.to_string());
}
