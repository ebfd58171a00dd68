//! Random sequences of mishaps, played on the store and on the model.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::{CHANNELS, Content, Model, Row};
use super::{HOUR, ORIGIN, Site, readings};
use crate::ingest::store::{StoreError, holdings, manifest, set_withdrawn};

const STEPS: usize = 16;

struct Trial {
    seed: u64,
    random: Xoshiro256PlusPlus,
    site: Site,
    model: Model,
    folder: BTreeMap<String, Content>,
    /// The present names of two loggers' files.
    names: [String; 2],
    /// Makes each wrong value unlike any other.
    errors: i32,
}

/// What a logger read. The two disagree, so that their precedence shows.
fn true_row(logger: usize, hour: i64) -> Row {
    let value = (hour - ORIGIN) as i32 + 2000 * logger as i32;
    Row { hour, values: [Some(value), Some(-value)], misdated: false }
}

impl Trial {
    fn new(seed: u64) -> Self {
        Self {
            seed,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            site: Site::new(&["log"]),
            model: Model::default(),
            folder: BTreeMap::new(),
            names: ["log0.csv", "log1.csv"].map(String::from),
            errors: 100_000,
        }
    }

    fn wrong_values(&mut self) -> [Option<i32>; 2] {
        self.errors += 1;
        [Some(self.errors), Some(-self.errors)]
    }

    fn fresh_download(&mut self, logger: usize) -> Content {
        let start = ORIGIN + self.random.random_range(0..120);
        let hours = start..start + self.random.random_range(130..200);
        let width = if self.random.random_bool(0.15) { 1 } else { 2 };
        Content { width, rows: hours.map(|hour| true_row(logger, hour)).collect() }
    }

    /// What becomes of a logger's file.
    fn changed(&mut self, logger: usize, mut content: Content) -> Content {
        let sound: Vec<_> = content.rows.iter().filter(|row| !row.misdated).copied().collect();
        let (first, last) = (sound[0].hour, sound[sound.len() - 1].hour);
        let at = self.random.random_range(0..content.rows.len() - 12);
        let count = self.random.random_range(1..12);
        let more = (last + 1..=last + 2 * count as i64).map(|hour| true_row(logger, hour));
        match self.random.random_range(0..11) {
            0 | 1 => content.rows.extend(more),
            2 if first < ORIGIN + 100 => {
                content.rows.drain(..count);
                content.rows.extend(more);
            }
            2 | 3 => return self.fresh_download(logger),
            4 => (at..at + count).for_each(|row| content.rows[row].values = self.wrong_values()),
            5 => content.rows[at..at + count].iter_mut().for_each(|row| row.values[0] = None),
            6 if sound.len() > 150 => _ = content.rows.drain(at..at + count),
            6 => content.rows = sound,
            7 => {
                // Another structure's export under this name.
                content = self.fresh_download(logger);
                content.rows.iter_mut().for_each(|row| row.values = self.wrong_values());
            }
            8 | 9 => content.rows = self.misdate(sound),
            _ => {}
        }
        if content.width == 1 {
            content.rows.iter_mut().for_each(|row| row.values[1] = None);
        }
        content
    }

    /// Puts a row or a few with a wrong date at the start, in the middle or at the end.
    fn misdate(&mut self, mut rows: Vec<Row>) -> Vec<Row> {
        let count = rows.len();
        let at = [0, self.random.random_range(1..count), count][self.random.random_range(0..3)];
        let due = rows[at.min(count - 1)].hour;
        let taken = rows[if at < count / 2 { count - 5 } else { 0 }].hour;
        // 1970, 2000, 2099, seven months early, a month ahead, and an hour that the file has.
        let hours = [0, 262_968, 1_130_808, due - 210 * 24, due + 30 * 24, taken];
        let start = hours[self.random.random_range(0..hours.len())];
        for hour in (start..start + self.random.random_range(1..5)).rev() {
            rows.insert(at, Row { hour, values: self.wrong_values(), misdated: true });
        }
        rows
    }

    fn download(&mut self) {
        let logger = usize::from(self.random.random_bool(0.25));
        let name = self.names[logger].clone();
        let mut content = match self.folder.remove(&name) {
            Some(content) => self.changed(logger, content),
            None => self.fresh_download(logger),
        };
        let width = content.width;
        content.rows.iter_mut().for_each(|row| row.values[width..].fill(None));
        let cell = |value: &Option<i32>| value.map_or("NAN".to_owned(), |value| value.to_string());
        let line =
            |row: &Row| (row.hour, Vec::from_iter(row.values[..width].iter().map(cell)).join(","));
        self.site.write(&name, &CHANNELS[..width].join(","), content.rows.iter().map(line));
        self.folder.insert(name, content);
    }

    fn step(&mut self, step: usize) {
        let logger = self.random.random_range(0..2);
        let name = self.names[logger].clone();
        match self.random.random_range(0..20) {
            0 if self.folder.remove(&name).is_some() => {
                fs::remove_file(self.site.path(&name)).unwrap()
            }
            1 if self.folder.contains_key(&name) => {
                let new = format!("log{step}-{logger}.csv");
                fs::rename(self.site.path(&name), self.site.path(&new)).unwrap();
                let (content, export) =
                    (self.folder.remove(&name), self.model.exports.remove(&name));
                self.folder.extend(content.map(|content| (new.clone(), content)));
                self.model.exports.extend(export.map(|export| (new.clone(), export)));
                self.names[logger] = new;
            }
            2 => self.site.sources[0].name = format!("source{step}"),
            3..=6 => {
                let count = self.model.exports.values().map(|own| own.downloads.len()).sum();
                let rank = self.random.random_range(0..count);
                self.toggle(rank);
            }
            7..=9 => {
                self.download();
                self.kill();
                self.download();
            }
            _ => self.download(),
        }
    }

    /// Withdraws the download of this rank in the store's list, or restores it.
    fn toggle(&mut self, rank: usize) {
        let root = self.site.path("store");
        let held = holdings(&root, &self.site.sources).unwrap();
        let mut downloads: Vec<_> =
            self.model.exports.values_mut().flat_map(|own| &mut own.downloads).collect();
        let rows = Vec::from_iter(downloads.iter().map(|own| own.content.rows.len()));
        assert_eq!(Vec::from_iter(held.iter().map(|own| own.rows)), rows, "seed {}", self.seed);
        downloads[rank].withdrawn ^= true;
        set_withdrawn(&root, &[held[rank].id], downloads[rank].withdrawn).unwrap();
    }

    /// Leaves the store as a run would that died with its parts written, and with none, one or both
    /// of the manifest's copies replaced.
    fn kill(&mut self) {
        let files = glob::glob(&format!("{}/**/*.*", self.site.path("store").display())).unwrap();
        let before: Vec<(PathBuf, _)> =
            files.flatten().map(|file| (file.clone(), fs::read(file).unwrap())).collect();
        let _ = self.site.open();
        let replaced = &["_manifest.json", "_manifest.copy.json"][..self.random.random_range(0..3)];
        for (file, content) in before {
            if file.extension().is_some_and(|extension| extension == "parquet") && file.exists() {
                continue;
            }
            if !replaced.iter().any(|name| file.ends_with(name)) {
                fs::create_dir_all(file.parent().unwrap()).unwrap();
                fs::write(file.with_file_name("_0.draft"), &content[..content.len() / 2]).unwrap();
                fs::write(file, content).unwrap();
            }
        }
        if !replaced.is_empty() {
            self.model.take_in(&self.folder);
        }
    }

    /// Runs, and gives the count of readings compared.
    fn check(&mut self, step: usize) -> usize {
        self.model.take_in(&self.folder);
        let records = match self.site.open() {
            Err(StoreError::AllWithdrawn { .. }) => None,
            other => Some(other.unwrap()),
        };
        let compare = |(channel, name): (usize, &&str)| {
            let found = records.as_ref().map(|own| readings(own, name)).unwrap_or_default();
            let expected = self.model.readings(channel);
            let differs = |hour: &&i64| found.get(hour) != expected.get(hour);
            if let Some(hour) = found.keys().chain(expected.keys()).find(differs) {
                let (seed, found, expected) = (self.seed, found.get(hour), expected.get(hour));
                panic!("seed {seed}, step {step}: {name} at {hour} is {found:?} for {expected:?}");
            }
            found.len()
        };
        CHANNELS.iter().enumerate().map(compare).sum()
    }

    /// Every value ever taken in, in use or not, is in a part that the manifest lists.
    fn check_nothing_is_lost(&self) {
        let (root, mut stored) = (self.site.path("store"), HashSet::new());
        for part in manifest::load(&root).unwrap().unwrap().manifest.parts() {
            let frame = part.read_whole(&root).unwrap();
            for column in &frame.columns {
                let cells = frame.times.iter().zip(&column.values);
                stored
                    .extend(cells.map(|(time, x)| (column.name.clone(), time / HOUR, x.to_bits())));
            }
        }
        let downloads = self.model.exports.values().flat_map(|export| &export.downloads);
        for row in downloads.flat_map(|download| &download.content.rows) {
            for (name, value) in CHANNELS.iter().zip(row.values) {
                let cell = value.map(|x| ((*name).to_owned(), row.hour, f64::from(x).to_bits()));
                assert!(
                    cell.is_none_or(|cell| stored.contains(&cell)),
                    "seed {}: {row:?}",
                    self.seed
                );
            }
        }
    }
}

fn play(sequences: u64) {
    let (mut downloads, mut compared) = (0, 0);
    for seed in 0..sequences {
        let mut trial = Trial::new(seed);
        trial.download();
        compared += trial.check(0);
        for step in 1..=STEPS {
            trial.step(step);
            compared += trial.check(step);
        }
        trial.check_nothing_is_lost();
        // Withdrawing them all from the latest lays each download bare in turn.
        let all = trial.model.exports.values().flat_map(|export| &export.downloads);
        let standing: Vec<_> = all.map(|download| !download.withdrawn).collect();
        for rank in (0..standing.len()).rev().filter(|&rank| standing[rank]) {
            trial.toggle(rank);
            compared += trial.check(STEPS + standing.len() - rank);
        }
        downloads += standing.len();
    }
    println!("{sequences} sequences, {downloads} downloads, {compared} readings compared");
    assert!(compared > 0);
}

#[test]
fn random_mishaps_lose_no_reading_and_read_as_the_model_does() {
    play(12);
}

#[test]
#[ignore = "takes minutes"]
fn slow_six_hundred_sequences_of_mishaps_lose_no_reading() {
    play(600);
}
