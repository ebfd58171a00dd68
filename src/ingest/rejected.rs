//! What a reader could not take in: rows that it rejects, and cells that it cannot explain.

use serde::{Deserialize, Serialize};

/// The rows that could not be read: all counted, the first few kept to be shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RejectedRows {
    pub count: u64,
    pub first: Vec<Rejection>,
    /// Those of them that open with words, such as totals, and were never readings.
    #[serde(default)]
    pub remarks: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rejection {
    /// The line, or the record of a binary file.
    pub line: u64,
    pub fault: Fault,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fault {
    Fields,
    Time,
    Number,
    Cut,
}

impl Fault {
    pub fn describe(self) -> crate::text::Text {
        use crate::text::text;
        match self {
            Self::Fields => text!("wrong number of fields", "nombre de champs incorrect"),
            Self::Time => text!("no valid time", "date ou heure invalide"),
            Self::Number => text!("not a number", "nombre illisible"),
            Self::Cut => text!("cut short", "enregistrement tronqué"),
        }
    }
}

impl RejectedRows {
    /// The rows that are kept to be shown, and the characters kept of each.
    const SHOWN: usize = 3;
    const SHOWN_CHARS: usize = 60;

    pub(super) fn add(&mut self, line: u64, fault: Fault, text: &[u8]) {
        self.count += 1;
        if self.first.len() < Self::SHOWN {
            let text = super::encoding::decode(text).chars().take(Self::SHOWN_CHARS).collect();
            self.first.push(Rejection { line, fault, text });
        }
    }

    /// Whether so many are lost, beside those that were `read`, that the export is misunderstood
    /// rather than damaged here and there.
    pub fn are_many(&self, read: u64) -> bool {
        /// At least this many, and over one in so many of all its rows.
        const FEWEST: u64 = 5;
        const ONE_IN: u64 = 5;
        let lost = self.count.saturating_sub(self.remarks);
        lost >= FEWEST && ONE_IN * lost > lost + read
    }

    /// The error of an export that yields no row.
    pub(super) fn nothing_read(&self) -> super::ReadError {
        let remedy = "check the file; docs/formats.md lists the layouts that are read";
        match self.first.first() {
            Some(Rejection { line, fault, text }) => super::ReadError::at(
                *line,
                format!("no row can be read; {}: {text}", fault.describe().en),
                remedy,
            ),
            None => super::ReadError::new("it holds no readings", remedy),
        }
    }

    pub(super) fn extend(&mut self, later: &Self) {
        self.count += later.count;
        self.remarks += later.remarks;
        let room = Self::SHOWN.saturating_sub(self.first.len());
        self.first.extend(later.first.iter().take(room).cloned());
    }
}

/// What stands in a column without being understood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Oddity {
    pub column: String,
    pub kind: OddityKind,
    /// The first few, each once.
    pub texts: Vec<String>,
    pub first_line: u64,
    pub rows: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OddityKind {
    /// A code in a column of flags. The values beside it are used.
    Code,
    /// A word that rejects values, in a column that may be about the structure and not the sensor.
    Status,
    /// A mark on a number, which is then flagged.
    Mark,
    /// Digits that make no number, in a column that has many such. They count as missing.
    Cell,
    /// A mark that is read as one of thousands, as other columns have the other for their decimals.
    Thousands,
}

/// One for each column and kind.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Oddities(pub Vec<Oddity>);

impl Oddities {
    /// The texts that are kept of each, and the bytes kept of a text.
    const SHOWN: usize = 5;
    const SHOWN_BYTES: usize = 24;

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add(&mut self, column: &str, kind: OddityKind, line: u64, text: &[u8]) {
        let text = super::encoding::decode(&text[..text.len().min(Self::SHOWN_BYTES)]);
        self.entry(column, kind, line).count(1, [&*text]);
    }

    pub fn extend(&mut self, later: &Self) {
        for Oddity { column, kind, texts, first_line, rows } in &later.0 {
            self.entry(column, *kind, *first_line).count(*rows, texts.iter().map(String::as_str));
        }
    }

    fn entry(&mut self, column: &str, kind: OddityKind, first_line: u64) -> &mut Oddity {
        let known = self.0.iter().position(|own| own.column == column && own.kind == kind);
        let at = known.unwrap_or(self.0.len());
        if known.is_none() {
            let column = column.to_owned();
            self.0.push(Oddity { column, kind, texts: Vec::new(), first_line, rows: 0 });
        }
        &mut self.0[at]
    }
}

impl Oddity {
    fn count<'a>(&mut self, rows: u64, texts: impl IntoIterator<Item = &'a str>) {
        self.rows += rows;
        for text in texts {
            if self.texts.len() < Oddities::SHOWN && !self.texts.iter().any(|own| own == text) {
                self.texts.push(text.to_owned());
            }
        }
    }

    /// What was seen, what was done with it, and the key that settles it.
    pub fn describe(&self) -> crate::text::Text {
        use crate::text::text;
        let (Self { column, rows, first_line: line, .. }, texts) = (self, self.texts.join(", "));
        let key =
            format!("flags = {{ {column:?} = [{:?}] }}", self.texts.first().map_or("", |own| own));
        let remedy = text!(
            " In its [[source]], list those that reject a value, as {key}, or [] if none does.",
            " Dans sa [[source]], citer ceux qui invalident une valeur, comme « {key} », ou [] si aucun ne le fait."
        );
        match self.kind {
            OddityKind::Code => {
                text!(
                    "\"{column}\" has quality codes of unknown meaning ({texts}) on {rows} row(s), from line {line}; their values are used.",
                    "« {column} » porte des codes de qualité de sens inconnu (« {texts} ») sur {rows} ligne(s), dès la ligne {line} ; leurs valeurs sont utilisées."
                ) + remedy
            }
            OddityKind::Status => {
                text!(
                    "\"{column}\" is taken for a sensor's status, and {rows} value(s) are left out for it ({texts}), from line {line}. If it is an alarm on the structure, they are true peaks.",
                    "« {column} » est tenue pour l'état d'un capteur, et {rows} valeur(s) sont exclues à ce titre (« {texts} »), dès la ligne {line}. S'il s'agit d'une alarme sur l'ouvrage, ce sont de vraies pointes."
                ) + remedy
            }
            OddityKind::Mark => {
                text!(
                    "\"{column}\" has marks of unknown meaning ({texts}) on {rows} value(s), from line {line}; these are left out.",
                    "« {column} » porte des marques de sens inconnu (« {texts} ») sur {rows} valeur(s), dès la ligne {line} ; celles-ci sont exclues."
                ) + remedy
            }
            OddityKind::Thousands => text!(
                "\"{column}\" is read in thousands ({texts}) on {rows} row(s), from line {line}, since other columns have the other decimal mark. If that is right, set `decimal` in its [[source]]; if not, export it with one mark.",
                "« {column} » est lue en milliers (« {texts} ») sur {rows} ligne(s), dès la ligne {line}, car d'autres colonnes ont l'autre séparateur décimal. Si c'est juste, préciser `decimal` dans sa [[source]] ; sinon, l'exporter avec un seul séparateur."
            ),
            OddityKind::Cell => text!(
                "\"{column}\" has {rows} cell(s) that are no number ({texts}), from line {line}; they count as missing.",
                "« {column} » compte {rows} cellule(s) illisible(s) (« {texts} »), dès la ligne {line} ; elles sont tenues pour manquantes."
            ),
        }
    }
}
