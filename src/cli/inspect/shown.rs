//! What an export or a logger holds, as a page and as JSON.

use std::path::Path;

use anstyle::Style;
use serde_json::{Value, json};

use crate::cli::MOST_GROUPS;
use crate::cli::terminal::{BOLD, columns, row, styled};
use crate::ingest::{ColumnSummary, Survey, written_minute};
use crate::statistics::tide::Ranges;
use crate::text::significant;
use crate::units::{DAY, HOUR, MINUTE};

/// The counts of ebbs a year for which the range that they reach is given.
const YEARLY_EBBS: [u32; 3] = [50, 150, 300];

/// Each channel that follows the tide, with its ranges.
fn tides(channels: &[ColumnSummary]) -> impl Iterator<Item = (&str, Ranges)> {
    channels.iter().filter_map(|own| Some((own.name.as_str(), own.ebbs.ranges()?)))
}

/// `summed` says that the line is a logger's, and not a file's.
pub(super) fn json(paths: &[&Path], survey: &Survey, summed: bool) -> Value {
    let time = |pair: Option<[i64; 2]>, at: usize| pair.map(|pair| survey.spell(pair[at]));
    let channel = |own: &ColumnSummary| {
        json!({
            "name": own.name,
            "unit": own.unit,
            "rows": own.rows,
            "valid": own.valid,
            "mean": own.mean(),
            "min": own.min,
            "max": own.max,
            "flagged": own.flagged,
            "first": time(own.span, 0),
            "last": time(own.span, 1),
        })
    };
    let tide = |(name, ranges): (&str, Ranges)| {
        let reached = YEARLY_EBBS
            .map(|ebbs| json!({ "ebbs_a_year": ebbs, "range_m": ranges.reached_yearly_by(ebbs) }));
        json!({
            "channel": name,
            "ebbs": ranges.count(),
            "smallest_m": ranges.reached_by(1.0),
            "median_m": ranges.reached_by(0.5),
            "largest_m": ranges.reached_by(0.0),
            "reached": reached,
        })
    };
    let channels = survey.channels();
    let mut pooled = if survey.selects { survey.pooled_channels() } else { Vec::new() };
    pooled.retain(|own| channels.iter().all(|other| other.name != own.name));
    let paths = Vec::from_iter(paths.iter().map(|path| path.display().to_string()));
    let (key, paths) = if summed { ("paths", json!(paths)) } else { ("path", json!(paths[0])) };
    json!({
        key: paths,
        "format": survey.description.format,
        "first": time(survey.ends, 0),
        "last": time(survey.ends, 1),
        "earliest": time(survey.span, 0),
        "latest": time(survey.span, 1),
        "clock": survey.clock(),
        "step_s": survey.step,
        "gaps": survey.gaps.len(),
        "repeated_times": survey.repeated,
        "rows": survey.rows,
        "rejected": survey.rejected.count,
        "first_rejected": survey.rejected.first,
        "groups": survey.groups(),
        "channels": Vec::from_iter(pooled.iter().chain(&channels).map(channel)),
        "logger": survey.description.logger,
        "averaged": Vec::from_iter(channels.iter().filter(|own| own.averaged).map(|own| &own.name)),
        "unexplained": survey.oddities,
        "tides": Vec::from_iter(tides(&channels).map(tide)),
    })
}

pub(super) fn page(paths: &[&Path], survey: &Survey) -> String {
    let title = match paths {
        [first, .., last] => {
            format!("{} files, {} to {}", paths.len(), first.display(), last.display())
        }
        _ => String::from_iter(paths.iter().map(|path| path.display().to_string())),
    };
    let channels = survey.channels();
    let mut facts = vec![("Format", survey.description.format.clone())];
    facts.extend(survey.description.logger.clone().map(|name| ("Logger", name)));
    match survey.span {
        Some([from, until]) => {
            facts.push(("Period", format!("{} to {}", survey.spell(from), survey.spell(until))))
        }
        None => facts.push(("Period", "none: the rows are undated".to_owned())),
    }
    let usual =
        survey.description.usual_clock.as_ref().map(|clock| format!(", usually \"{clock}\""));
    let unstated = survey
        .needs_clock()
        .then(|| format!("not stated: its source needs `clock`{}", usual.unwrap_or_default()));
    facts.extend(
        survey.clock().map(|clock| clock.to_string()).or(unstated).map(|clock| ("Clock", clock)),
    );
    let step = survey.step.map(|step| format!(", every {}", as_quantity(step))).unwrap_or_default();
    let repeated = Some(survey.repeated)
        .filter(|&count| count > 0)
        .map(|count| format!("; {count} repeat a time"));
    facts.push(("Rows", format!("{}{step}{}", survey.rows, repeated.unwrap_or_default())));
    if survey.step.is_some() {
        let longest =
            survey.gaps.iter().max_by_key(|[from, until]| until - from).map(|&[from, until]| {
                format!(
                    "{}, the longest {} from {}",
                    survey.gaps.len(),
                    as_quantity((until - from) as f64 / 1e6),
                    survey.spell(from)
                )
            });
        facts.push(("Gaps", longest.unwrap_or("none".to_owned())));
    }
    let groups = Vec::from_iter(survey.groups().into_iter().take(MOST_GROUPS));
    if groups.len() > 1 {
        facts.push((
            "Series",
            format!("{} (choose with `select`, or by the names below)", groups.join(", ")),
        ));
    }
    let averaged =
        Vec::from_iter(channels.iter().filter(|own| own.averaged).map(|own| own.name.as_str()));
    if !averaged.is_empty() {
        facts.push((
            "Averages",
            format!("{} (assessed at the middle of their interval)", averaged.join(", ")),
        ));
    }
    let facts: Vec<_> = facts
        .into_iter()
        .map(|(label, value)| row(Style::new(), [label.to_owned(), value]))
        .collect();

    let figure = |value: Option<f64>| value.map_or("-".to_owned(), |value| significant(value, 5));
    let header = ["Channel", "Unit", "Valid", "Flagged", "Mean", "Min", "Max", "First", "Last"];
    let mut table = vec![row(BOLD, header)];
    table.extend(channels.iter().map(|channel| {
        let unit = channel.unit.clone().unwrap_or("-".to_owned());
        let counts = [
            channel.name.clone(),
            unit,
            format!("{}/{}", channel.valid, channel.rows),
            channel.flagged.to_string(),
        ];
        let figures = [channel.mean(), channel.min, channel.max].map(figure);
        let ends =
            [0, 1].map(|end| channel.span.map_or("-".to_owned(), |span| written_minute(span[end])));
        row(Style::new(), counts.into_iter().chain(figures).chain(ends))
    }));
    format!(
        "{}\n{}{}{}",
        styled(BOLD, &title),
        columns(&facts),
        columns(&table),
        tide_table(&channels)
    )
}

/// The ranges from which `min_range` is chosen; empty if no channel follows the tide.
fn tide_table(channels: &[ColumnSummary]) -> String {
    /// The ebbs of two cycles of springs and neaps.
    const MONTH_OF_EBBS: usize = 56;
    let header = ["Ranges (m)", "Ebbs", "Smallest", "Median", "Largest"].map(String::from);
    let yearly = YEARLY_EBBS.map(|ebbs| format!("{ebbs} a year"));
    let (mut table, mut most) = (vec![row(BOLD, header.into_iter().chain(yearly))], 0);
    for (name, ranges) in tides(channels) {
        let shares = [1.0, 0.5, 0.0].map(|share| ranges.reached_by(share));
        let metres =
            shares.into_iter().chain(YEARLY_EBBS.map(|ebbs| ranges.reached_yearly_by(ebbs)));
        let counts = [name.to_owned(), ranges.count().to_string()];
        table.push(row(Style::new(), counts.into_iter().chain(metres.map(|x| format!("{x:.2}")))));
        most = most.max(ranges.count());
    }
    let advice = match most {
        0 => return String::new(),
        1..MONTH_OF_EBBS => "Under a month of tides is too little to choose `min_range`.",
        _ => "For `min_range`, take the sea's range that some 150 ebbs a year reach.",
    };
    format!("{}  {advice}\n", columns(&table))
}

/// As a pipeline file would write it: "30 min".
fn as_quantity(seconds: f64) -> String {
    let units = [(DAY, "d"), (HOUR, "h"), (MINUTE, "min")];
    let (unit, symbol) = units.into_iter().find(|(unit, _)| seconds >= *unit).unwrap_or((1.0, "s"));
    format!("{} {symbol}", (1e3 * seconds / unit).round() / 1e3)
}
