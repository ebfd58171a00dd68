//! The rules of docs/store.md, on whole downloads held in memory. Misdated rows are labelled so by
//! whoever made them, and never guessed.

use std::collections::BTreeMap;

pub const CHANNELS: [&str; 2] = ["A", "B"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub hour: i64,
    /// None for a blank.
    pub values: [Option<i32>; 2],
    pub misdated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Content {
    /// How many of the channels it has.
    pub width: usize,
    pub rows: Vec<Row>,
}

pub struct Download {
    pub content: Content,
    pub withdrawn: bool,
}

#[derive(Default)]
pub struct Export {
    pub downloads: Vec<Download>,
    pub present: bool,
}

#[derive(Default)]
pub struct Model {
    pub exports: BTreeMap<String, Export>,
}

/// By channel and hour: the value, and the rank of the download that gives it.
type Cells = BTreeMap<(usize, i64), (Option<i32>, usize)>;

impl Model {
    /// A run finds these files in the folder.
    pub fn take_in(&mut self, folder: &BTreeMap<String, Content>) {
        self.exports.iter_mut().for_each(|(name, own)| own.present = folder.contains_key(name));
        for (name, content) in folder {
            let export = self.exports.entry(name.clone()).or_default();
            export.present = true;
            if export.downloads.last().is_some_and(|last| last.content == *content) {
                continue;
            }
            let mut twins =
                export.downloads.iter().filter(|own| own.content == *content).peekable();
            let withdrawn = twins.peek().is_some() && twins.all(|twin| twin.withdrawn);
            export.downloads.push(Download { content: content.clone(), withdrawn });
        }
    }

    pub fn readings(&self, channel: usize) -> BTreeMap<i64, f64> {
        let mut ranked = Vec::new();
        for (name, export) in &self.exports {
            let cells = export.cells();
            let latest = cells.values().map(|&(_, from)| from).max();
            let of_latest = cells.iter().filter(|(_, (_, from))| Some(*from) == latest);
            let start = of_latest.map(|(&(_, hour), _)| hour).min();
            for (&(_, hour), &(value, from)) in cells.iter().filter(|(key, _)| key.0 == channel) {
                let present = export.present && from + 1 == export.downloads.len();
                ranked.extend(value.map(|value| ((present, start, name), hour, value)));
            }
        }
        ranked.sort();
        ranked.into_iter().map(|(_, hour, value)| (hour, f64::from(value))).collect()
    }
}

impl Export {
    fn cells(&self) -> Cells {
        let (mut cells, mut barred) = (Cells::new(), Vec::new());
        for (at, Download { content, withdrawn }) in self.downloads.iter().enumerate() {
            if *withdrawn {
                barred = content.rows.clone();
            }
            for row in content.rows.iter().filter(|row| !row.misdated && !barred.contains(row)) {
                cells.extend((0..content.width).map(|c| ((c, row.hour), (row.values[c], at))));
            }
            match self.downloads.get(at + 1).filter(|next| next.content.only_continues(content)) {
                Some(next) => barred.retain(|row| next.content.rows.contains(row)),
                None => barred.clear(),
            }
        }
        cells
    }
}

impl Content {
    fn only_continues(&self, earlier: &Self) -> bool {
        let hours = |content: &Self| Vec::from_iter(content.rows.iter().map(|row| row.hour));
        let (own, theirs) = (hours(self), hours(earlier));
        let rolled_off = |row: &Row| {
            Some(&row.hour) < own.iter().min() && own.iter().max() > theirs.iter().max()
        };
        let repeated = |row: &Row| self.width == earlier.width && self.rows.contains(row);
        earlier.rows.iter().all(|row| repeated(row) || rolled_off(row))
    }
}
