//! Exports sorted into sources, and their `[[source]]` tables.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};

use super::{list, quoted};
use crate::cli::terminal::plain;
use crate::cli::{MOST_GROUPS, instruments};
use crate::ingest::{ColumnSummary, DateOrder, Decimal, Files, Options, Survey};
use crate::series::Instant;
use crate::units::DAY;

/// A record has begun once its rows run on for this long without a gap.
const STEADY: f64 = 3.0 * DAY;
/// A source is named after its files, up to this many characters.
const LONGEST_NAME: usize = 30;
/// A run of this many digits in a file's name is taken for a year.
const YEAR_DIGITS: usize = 4;
/// The channels that the comment on a source lists, at most.
const MOST_CHANNELS: usize = 24;

/// The exports of one instrument.
pub(super) struct Source {
    pub name: String,
    /// Each file's path from the pipeline file, and what it holds.
    exports: Vec<(String, Survey)>,
    patterns: Vec<String>,
}

impl Source {
    pub fn format(&self) -> &str {
        &self.exports[0].1.description.format
    }

    /// Its first and last times, as written.
    pub fn span(&self) -> Option<[i64; 2]> {
        let spans = self.exports.iter().filter_map(|(_, survey)| survey.span);
        spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// Its first time, but for lone rows such as those of a clock that was reset.
    pub fn start(&self) -> Option<i64> {
        let of = |survey: &Survey| {
            let [first, last] = survey.span?;
            let edges =
                Vec::from_iter([first].into_iter().chain(survey.gaps.concat()).chain([last]));
            let long = |run: &&[i64]| Instant(run[1]).since(Instant(run[0])) >= STEADY;
            edges.chunks(2).find(long).map(|run| run[0])
        };
        let steady = self.exports.iter().filter_map(|(_, survey)| of(survey)).min();
        steady.or(self.span().map(|span| span[0]))
    }

    /// Each channel that holds a value, once.
    pub fn channels(&self) -> Vec<ColumnSummary> {
        let mut seen = BTreeSet::new();
        let all = self
            .exports
            .iter()
            .flat_map(|(_, own)| if own.selects { own.pooled_channels() } else { own.channels() });
        all.filter(|channel| channel.valid > 0 && seen.insert(channel.name.clone())).collect()
    }
}

pub(super) fn gather(exports: Vec<(PathBuf, Survey)>, folder: &Path) -> Vec<Source> {
    let source = |exports: Vec<(PathBuf, Survey)>| {
        let exports = exports.into_iter().map(|(path, survey)| (relative(&path, folder), survey));
        Source { name: String::new(), exports: exports.collect(), patterns: Vec::new() }
    };
    let mut sources = Vec::from_iter(instruments::gather(exports).into_iter().map(source));
    let mut names = BTreeSet::new();
    for (rank, source) in (1..).zip(&mut sources) {
        let paths: Vec<_> = source.exports.iter().map(|(path, _)| path.clone()).collect();
        let pattern = pattern(&paths).filter(|pattern| {
            let found = Files { include: vec![pattern.clone()], exclude: Vec::new() }.list(folder);
            found.len() == paths.len() && found.iter().all(|(name, _)| paths.contains(name))
        });
        source.patterns = pattern.map_or(paths, |pattern| vec![pattern]);
        let file = source.patterns[0].rsplit('/').next().unwrap_or_default();
        let stem: String =
            file.chars().take_while(char::is_ascii_alphanumeric).take(LONGEST_NAME).collect();
        let usable = stem.starts_with(|c: char| c.is_ascii_alphabetic())
            && names.insert(stem.to_lowercase());
        source.name = if usable { stem } else { format!("source-{rank}") };
    }
    sources
}

/// A path as seen from `folder`, with forward slashes.
fn relative(path: &Path, folder: &Path) -> String {
    let whole = |folder: &Path| std::fs::canonicalize(Path::new(".").join(folder)).ok();
    let climb = || {
        let (from, to) = (whole(folder)?, whole(path.parent()?)?.join(path.file_name()?));
        let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
        let up = from.components().skip(shared).map(|_| Component::ParentDir);
        (shared > 0).then(|| up.chain(to.components().skip(shared)).collect::<PathBuf>())
    };
    let as_given = path.is_absolute() || folder.as_os_str().is_empty();
    let found = if as_given { None } else { climb().or_else(|| std::path::absolute(path).ok()) };
    Files::normal(&found.as_deref().unwrap_or(path).to_string_lossy())
}

/// A wildcard for the part of the names that varies, from its first digit so that next year's
/// files match too.
fn pattern(paths: &[String]) -> Option<String> {
    let (folder, name) = paths[0].split_at(paths[0].rfind('/').map_or(0, |at| at + 1));
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let mut start = stem.to_owned();
    while !paths.iter().all(|path| path.starts_with(&format!("{folder}{start}"))) {
        start.pop()?;
    }
    let dated =
        |at: &usize| start[*at..].chars().take_while(char::is_ascii_digit).count() >= YEAR_DIGITS;
    let year = start.char_indices().map(|(at, _)| at).find(dated);
    let start = start[..year.unwrap_or(start.len())].trim_end_matches(|c: char| c.is_ascii_digit());
    (paths.len() > 1 || year.is_some()).then(|| format!("{folder}{start}*{extension}"))
}

const CLOCK: &str = r#"clock = "¤"  # "UTC"; "+01:00" if it is never changed; "Europe/Paris" if it follows summer time"#;

pub(super) fn write(sources: &[Source], options: &Options) -> String {
    if sources.is_empty() {
        let source = |what: &str| {
            format!("\n[[source]]  # {what}\nfiles = \"¤\"  # such as \"exports/*.dat\"\n{CLOCK}\n")
        };
        return source("the logger") + &source("the tide gauge");
    }
    let mut text = String::new();
    for source in sources {
        let surveys = || source.exports.iter().map(|(_, survey)| survey);
        let first = &source.exports[0].1;
        let period = source.span().map_or("undated".to_owned(), |[from, until]| {
            format!("{} to {}", first.spell(from), first.spell(until))
        });
        let channels =
            source.channels().into_iter().take(MOST_CHANNELS).map(|channel| match &channel.unit {
                Some(unit) if !channel.name.contains(unit) => format!("{} ({unit})", channel.name),
                _ => channel.name.clone(),
            });
        let channels = plain(&channels.collect::<Vec<_>>().join(", "));
        let files = match source.patterns.as_slice() {
            [only] => quoted(only),
            several => list(several),
        };
        let mut lines = vec![
            format!("\n# {} file(s), {}, {period}", source.exports.len(), source.format()),
            format!("# Channels: {channels}"),
            format!("[[source]]\nname = {}\nfiles = {files}", quoted(&source.name)),
        ];
        lines.extend(first.clock().map(|clock| format!("# The files state their clock: {clock}")));
        if first.needs_clock() {
            let usual = first.description.usual_clock.as_ref();
            lines.push(usual.map_or(CLOCK.to_owned(), |clock| {
                format!("clock = \"¤\"  # not in the files; usually {}", quoted(clock))
            }));
        }
        let groups: BTreeSet<_> = surveys().flat_map(Survey::groups).map(str::to_owned).collect();
        let is_named = |own: &Survey| !own.selects && own.groups().len() > 1;
        if groups.len() > 1 && !surveys().any(is_named) && first.description.preferred.is_empty() {
            lines.push(format!(
                "select = \"¤\"  # one of {}",
                list(groups.iter().take(MOST_GROUPS))
            ));
        }
        if source.channels().iter().all(|channel| channel.unit.is_none()) {
            lines.push(
                "unit = \"¤\"  # the files state none; or by column, units = { NAME = \"kN\" }"
                    .to_owned(),
            );
        }
        let order = DateOrder::NAMES.iter().find(|(_, order)| Some(*order) == options.date_order);
        let decimal = Decimal::NAMES.iter().find(|(_, mark)| Some(*mark) == options.decimal);
        let settled = [
            ("date_order", order.map(|pair| pair.0)),
            ("decimal", decimal.map(|pair| pair.0)),
            ("sheet", options.sheet.as_deref()),
        ];
        lines.extend(
            settled
                .iter()
                .filter_map(|(key, value)| Some(format!("{key} = {}", quoted((*value)?)))),
        );
        let _ = writeln!(text, "{}", lines.join("\n"));
    }
    text
}
