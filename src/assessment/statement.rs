//! All that a pipeline file states, in words and with its units, for whoever checks the report.

use super::Glossary;
use super::summary::Line;
use crate::config::{Item, KeyError, Section};
use crate::text::{Text, listed, text};

/// The heading of the page gives them.
const IN_THE_HEADING: [&str; 4] = ["format", "kind", "name", "report"];
/// The keys whose value may be one of a few fixed words.
const CHOICES: [&str; 19] = [
    "code",
    "damage",
    "date_order",
    "direction",
    "failure",
    "h2_ratio",
    "holds",
    "knowledge",
    "law",
    "laws",
    "limit_state",
    "load_model",
    "max_age",
    "of",
    "side",
    "strength",
    "type",
    "method",
    "bound",
];
/// The keys whose value is the user's own words, even if it reads as a figure or a date.
const OWN_WORDS: [&str; 6] = ["name", "reason", "files", "channel", "select", "sheet"];

/// One table of the file, or some figures that follow from it.
pub(crate) struct Group {
    pub title: Text,
    pub lines: Vec<Line>,
}

/// `[report]`: who answers for it.
#[derive(Default)]
pub(crate) struct Signatories {
    pub author: String,
    pub checker: String,
}

impl Signatories {
    pub fn read(root: Section<'_>) -> Result<Self, KeyError> {
        let Some(table) = root.optional("report", Item::section)? else {
            return Ok(Self::default());
        };
        let name = |key| {
            Ok::<_, KeyError>(table.optional(key, Item::text)?.unwrap_or("").trim().to_owned())
        };
        Ok(Self { author: name("author")?, checker: name("checker")? })
    }
}

/// The file's tables in order, after the keys that stand outside any.
pub(crate) fn of_file(root: Section<'_>, glossary: Glossary) -> Vec<Group> {
    let items = root.entries().into_iter().filter(|item| !IN_THE_HEADING.contains(&item.key()));
    let is_tables =
        |item: &Item<'_>| item.list().iter().all(|own| own.is_table()) && !item.list().is_empty();
    let (tables, plain): (Vec<_>, Vec<_>) = items.partition(is_tables);
    let lines = Vec::from_iter(plain.into_iter().map(|item| line(item, "", false, glossary)));
    let mut groups = vec![Group { title: text!("General", "Généralités"), lines }];
    for item in tables {
        let (members, names) = (item.list(), glossary.holds_names("", item.key()));
        for (number, member) in (1..).zip(&members) {
            let number = (members.len() > 1).then(|| Text::verbatim(&format!(" {number}")));
            groups.push(Group {
                title: glossary.key("", item.key()).capitalised() + number.unwrap_or_default(),
                lines: entries(*member).map(|own| line(own, item.key(), names, glossary)).collect(),
            });
        }
    }
    groups.retain(|group| !group.lines.is_empty());
    groups
}

fn entries<'a>(table: Item<'a>) -> impl Iterator<Item = Item<'a>> {
    table.section().into_iter().flat_map(Section::entries)
}

/// `is_name` says that its key is the user's own word.
fn line(item: Item<'_>, table: &str, is_name: bool, glossary: Glossary) -> Line {
    match is_name {
        true => Line::new(Text::verbatim(item.key()), value(item, "", false, glossary)),
        false => {
            let key = if (table, item.key()) == ("method", "name") { table } else { item.key() };
            let names = glossary.holds_names(table, key);
            Line::new(glossary.key(table, item.key()), value(item, key, names, glossary))
        }
    }
}

/// The value of a `key`. `names` says that the keys of a table are the user's own words.
fn value(item: Item<'_>, key: &str, names: bool, glossary: Glossary) -> Text {
    let is_compound = |item: Item<'_>| item.is_list() || item.is_table();
    let bracketed = |member: Item<'_>, words: Text| match is_compound(member) {
        true => Text::verbatim("(") + words + Text::verbatim(")"),
        false => words,
    };
    if item.is_table() {
        return listed(entries(item).map(|member| {
            let Line { label, value, .. } = line(member, key, names, glossary);
            label + text!(": ", " : ") + bracketed(member, value)
        }));
    } else if item.is_list() {
        return listed(
            item.list().into_iter().map(|own| bracketed(own, value(own, key, names, glossary))),
        );
    } else if let Ok(flag) = item.boolean() {
        return if flag { text!("yes", "oui") } else { text!("no", "non") };
    }
    let written = item.written().unwrap_or_default();
    match (item.instant(), item.measure()) {
        _ if OWN_WORDS.contains(&key) => Text::verbatim(&written),
        (Ok(date), _) if date == date.start_of_day() => Text::figure(date.date()),
        (Ok(date), _) => Text::figure(date.minute()),
        (_, Ok((.., unit))) => quantity(&written, unit),
        _ => (glossary.word(&written).filter(|_| CHOICES.contains(&key)))
            .unwrap_or_else(|| Text::verbatim(&written)),
    }
}

/// As it is written; in French with a decimal comma, its digits in threes, and years and days as
/// French writes them.
fn quantity(written: &str, unit: &str) -> Text {
    let number = written.strip_suffix(unit).unwrap_or(written).trim_end();
    let (whole, rest) =
        number.split_at(number.find(|c: char| !c.is_ascii_digit()).unwrap_or(number.len()));
    let mut grouped = whole.to_owned();
    if whole.len() > 4 {
        (1..whole.len().div_ceil(3))
            .for_each(|group| grouped.insert(whole.len() - 3 * group, '\u{202f}'));
    }
    let is_plural = number.parse().is_ok_and(|count: f64| count >= 2.0);
    let unit = match unit {
        "d" => "j".to_owned(),
        "y" => if is_plural { "ans" } else { "an" }.to_owned(),
        _ => unit.strip_suffix("/y").map_or_else(|| unit.to_owned(), |of| format!("{of}/an")),
    };
    let [en, fr] = [written, &crate::text::with_unit(&(grouped + rest), &unit)]
        .map(|own| own.replace(' ', "\u{a0}"));
    Text::new(en, fr)
}
