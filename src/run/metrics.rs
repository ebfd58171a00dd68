//! How structures stand, as a Prometheus textfile.

use std::fmt::Write;
use std::path::Path;

use crate::assessment::status::Latest;
use crate::assessment::{Headline, Status, Verdict};
use crate::series::Instant;

const LAST_RUN: &str = "last_run_timestamp_seconds";
const LAST_RECORD: &str = "last_record_timestamp_seconds";

/// A smaller value is written with an exponent.
const LEAST_DECIMAL: f64 = 1e-4;

/// The values of one gauge for one structure, each with the labels that are its own.
type Samples = Vec<(String, f64)>;

/// No two of `structures` may have the same name.
pub(super) fn textfile(structures: &[&Status]) -> String {
    let mut text = String::new();
    // The node exporter drops a gauge whose help differs between two files, and folders that an
    // earlier version wrote may lie beside these: never reword a help.
    let mut gauge = |name: &str, help: &str, samples: &dyn Fn(&Status) -> Samples| {
        let mut heading =
            format!("# HELP wharfinger_{name} {help}\n# TYPE wharfinger_{name} gauge\n");
        for status in structures {
            let (structure, kind) = (escape(&status.name), escape(&status.kind));
            for (labels, value) in samples(status) {
                let labels = format!("structure=\"{structure}\",kind=\"{kind}\"{labels}");
                text += &std::mem::take(&mut heading);
                let _ = writeln!(text, "wharfinger_{name}{{{labels}}} {}", number(value));
            }
        }
    };
    let seconds = |instant: Instant| instant.since(Instant(0)).round();

    gauge("beta", "Reliability index.", &|s| headline(s, |h| Some(h.beta_or_infinity())));
    gauge("target_beta", "Target reliability index.", &|s| headline(s, |h| h.target_beta));
    gauge("pf", "Probability of failure.", &|s| headline(s, |h| Some(h.pf)));
    gauge("verdict", "1 for the verdict given, 0 for the others.", &verdicts);
    gauge(
        "needs_attention",
        "1 unless it passes, or only acknowledged alerts stand in the way.",
        &|s| one(Some(s.needs_attention().into())),
    );
    gauge("findings", "Findings of each severity.", &findings);
    gauge("data_age_seconds", "Age of the data when the run ended.", &|s| {
        latest(s, |latest| Some(latest.recorded.since(latest.last_record?).round()))
    });
    gauge(LAST_RECORD, "Time of the last reading.", &|s| {
        latest(s, |latest| latest.last_record.map(seconds))
    });
    gauge(LAST_RUN, "End of the last successful run.", &|s| {
        latest(s, |latest| Some(seconds(latest.recorded)))
    });
    gauge(
        "forecast_earliest_timestamp_seconds",
        "Earliest date at which the forecast misses the target.",
        &|s| latest(s, |latest| latest.earliest_crossing.map(seconds)),
    );
    gauge("run_failed", "1 if the last run gave no assessment.", &|s| {
        one(Some(s.failed_run.is_some().into()))
    });
    text
}

/// The times of the last run and of the last reading, read back from a structure's textfile.
pub(super) fn times(path: &Path) -> (Option<Instant>, Option<Instant>) {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let time = |name: &str| {
        let line = text.lines().find(|line| line.starts_with(&format!("wharfinger_{name}{{")))?;
        let seconds = line.rsplit(' ').next()?.parse().ok()?;
        chrono::DateTime::from_timestamp(seconds, 0).map(Instant::from)
    };
    (time(LAST_RUN), time(LAST_RECORD))
}

fn one(value: Option<f64>) -> Samples {
    value.map(|x| (String::new(), x)).into_iter().collect()
}

fn latest(status: &Status, value: impl Fn(&Latest) -> Option<f64>) -> Samples {
    one(status.latest.as_ref().and_then(value))
}

fn headline(status: &Status, value: impl Fn(&Headline) -> Option<f64>) -> Samples {
    latest(status, |latest| value(latest.headline.as_ref()?))
}

fn verdicts(status: &Status) -> Samples {
    [Verdict::Pass, Verdict::Watch, Verdict::Fail, Verdict::Undetermined]
        .map(|v| {
            (format!(",verdict={}", serde_json::json!(v)), f64::from(status.verdict() == Some(v)))
        })
        .into()
}

fn findings(status: &Status) -> Samples {
    (status.latest.iter())
        .flat_map(|latest| [("warning", latest.warnings), ("alert", latest.alerts)])
        .map(|(severity, count)| (format!(",severity=\"{severity}\""), count as f64))
        .collect()
}

fn number(value: f64) -> String {
    match value {
        f64::INFINITY => "+Inf".to_owned(),
        f64::NEG_INFINITY => "-Inf".to_owned(),
        x if x != 0.0 && x.abs() < LEAST_DECIMAL => format!("{x:e}"),
        x => x.to_string(),
    }
}

fn escape(label: &str) -> String {
    label
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('\n', "\\n")
        .replace(char::is_control, " ")
}
