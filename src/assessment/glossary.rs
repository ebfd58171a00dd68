//! The keys of a pipeline file, their fixed words and the codes of the findings, in words.
//!
//! A glossary is a text file of lines `name | English | French`. A name is a key, a key with its
//! table as `table.key`, a fixed word as `=word`, or a finding's code as `!code`. A fourth field,
//! `names`, marks a table whose keys are the user's own names.

use super::Code;
use crate::text::Text;

const COMMON: &str = include_str!("glossary.txt");

/// A kind's own glossary, which comes before the common one.
#[derive(Clone, Copy)]
pub(crate) struct Glossary(pub &'static str);

impl Glossary {
    fn entry(self, name: &str) -> Option<Vec<&'static str>> {
        let is_named =
            |line: &&str| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(" |"));
        Some(
            self.0
                .lines()
                .chain(COMMON.lines())
                .find(is_named)?
                .split('|')
                .map(str::trim)
                .collect(),
        )
    }

    /// The entry of a key within its `table`, or else wherever it stands.
    fn of_key(self, table: &str, key: &str) -> Option<Vec<&'static str>> {
        self.entry(&format!("{table}.{key}")).or_else(|| self.entry(key))
    }

    pub fn key(self, table: &str, key: &str) -> Text {
        in_words(self.of_key(table, key), key)
    }

    pub fn holds_names(self, table: &str, key: &str) -> bool {
        self.of_key(table, key).is_some_and(|fields| fields.get(3) == Some(&"names"))
    }

    /// One of the fixed words that a key may take, or a finding's code.
    pub fn word(self, word: &str) -> Option<Text> {
        let entry = ["=", "!"]
            .iter()
            .find_map(|mark| self.entry(&format!("{mark}{}", word.to_lowercase())));
        entry.map(|fields| in_words(Some(fields), word))
    }

    pub fn finding(self, code: Code) -> Text {
        in_words(self.entry(&format!("!{code}")), code.as_str())
    }
}

/// What has no entry, such as a code of another release, is at least spaced out.
fn in_words(entry: Option<Vec<&str>>, name: &str) -> Text {
    match entry.as_deref() {
        Some([_, en, fr, ..]) => Text { en: (*en).to_owned(), fr: (*fr).to_owned() },
        _ => Text::verbatim(&name.replace('_', " ")),
    }
}
