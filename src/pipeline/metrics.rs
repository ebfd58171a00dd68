//! An assessment as a Prometheus textfile.

use std::fmt::Write;

use super::Assessment;
use super::assessment::beta_or_infinity;
use crate::assessment::{Severity, Verdict};
use crate::series::Instant;

/// `last_record` is the last reading of the feed that is furthest behind.
pub(super) fn textfile(result: &Assessment, last_record: Option<Instant>, now: Instant) -> String {
    let structure = format!("structure=\"{}\",kind=\"{}\"", escape(&result.name), result.kind);
    let mut text = String::new();
    let mut gauge = |name: &str, help: &str, samples: Vec<(String, f64)>| {
        if !samples.is_empty() {
            let _ =
                writeln!(text, "# HELP wharfinger_{name} {help}\n# TYPE wharfinger_{name} gauge");
        }
        for (label, value) in samples {
            let _ = writeln!(text, "wharfinger_{name}{{{structure}{label}}} {}", number(value));
        }
    };
    let one = |value: Option<f64>| value.map(|x| (String::new(), x)).into_iter().collect();
    let headline = result.headline.as_ref();
    let seconds = |instant: Instant| instant.since(Instant(0)).round();

    gauge("beta", "Reliability index.", one(headline.map(beta_or_infinity)));
    gauge("target_beta", "Target reliability index.", one(headline.and_then(|h| h.target_beta)));
    gauge("pf", "Probability of failure.", one(headline.map(|h| h.pf)));
    let verdicts = [Verdict::Pass, Verdict::Watch, Verdict::Fail, Verdict::Undetermined]
        .map(|v| (format!(",verdict=\"{}\"", v.label().en), f64::from(result.verdict == Some(v))));
    gauge("verdict", "1 for the verdict given, 0 for the others.", verdicts.into());
    gauge(
        "needs_attention",
        "1 unless it passes, or only acknowledged alerts stand in the way.",
        one(Some(f64::from(result.needs_attention))),
    );
    let findings =
        [("warning", Severity::Warning), ("alert", Severity::Alert)].map(|(name, level)| {
            let count = result.findings.iter().filter(|finding| finding.severity == level).count();
            (format!(",severity=\"{name}\""), count as f64)
        });
    gauge("findings", "Findings of each severity.", findings.into());
    let age = last_record.map(|last| now.since(last).round());
    gauge("data_age_seconds", "Age of the data when the run ended.", one(age));
    gauge(
        "last_record_timestamp_seconds",
        "Time of the last reading.",
        one(last_record.map(seconds)),
    );
    gauge("last_run_timestamp_seconds", "End of the last successful run.", one(Some(seconds(now))));
    text
}

fn number(value: f64) -> String {
    match value {
        f64::INFINITY => "+Inf".to_owned(),
        f64::NEG_INFINITY => "-Inf".to_owned(),
        x if x != 0.0 && x.abs() < 1e-4 => format!("{x:e}"),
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
