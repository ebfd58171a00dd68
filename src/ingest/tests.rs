//! Properties of the readers, and the fuzzing of every parser.

use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::blocks::Origin;
use super::export::Export;
use super::frame::Frame;
use super::{Options, Survey};
use crate::series::Instant;

fn open(bytes: &[u8]) -> Result<Export, super::ReadError> {
    Export::new(Origin::Memory(bytes.to_vec().into()), &Options::default())
}

/// The frames of all blocks, and the count of rejected rows.
fn read(bytes: &[u8]) -> Result<(Vec<Frame>, u64), super::ReadError> {
    let (mut export, mut frames, mut rejected) = (open(bytes)?, Vec::new(), 0);
    while let Some(block) = export.next_block()? {
        let batch = block.read()?;
        rejected += batch.rejected.count;
        frames.extend(batch.frames);
    }
    Ok((frames, rejected))
}

/// One of the ways in which people save a table.
#[derive(Clone, Debug)]
struct Habit {
    separator: &'static str,
    decimal_comma: bool,
    thousands: &'static str,
    dates: &'static str,
    line_end: &'static str,
    encoding: u8,
    title: &'static str,
    quotes: bool,
    blank_rows: bool,
    newest_first: bool,
}

fn habits() -> impl Strategy<Value = Habit> {
    use proptest::sample::select;
    let dates = [
        "%Y-%m-%d %H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y|%H:%M",
        "%Y%m%d%H%M",
        "%-d-%b-%Y %H:%M",
    ];
    let titles = ["", "Relevés du quai", "Export 2021|v2", "# made on 01/02/2021"];
    let words = (
        select(vec![",", ";", "\t"]),
        select(vec!["", " ", "\u{a0}"]),
        select(dates.to_vec()),
        select(vec!["\n", "\r\n", "\r"]),
        select(titles.to_vec()),
    );
    (words, 0..5_u8, any::<[bool; 4]>()).prop_map(
        |((separator, thousands, dates, line_end, title), encoding, flags)| {
            let [decimal_comma, quotes, blank_rows, newest_first] = flags;
            let quotes = quotes || decimal_comma && separator == ",";
            Habit {
                separator,
                decimal_comma,
                thousands,
                dates,
                line_end,
                encoding,
                title,
                quotes,
                blank_rows,
                newest_first,
            }
        },
    )
}

impl Habit {
    /// Values are in hundredths.
    fn save(&self, rows: &[(Instant, [Option<i32>; 2])]) -> Vec<u8> {
        let number = |value: Option<i32>| {
            let Some(value) = value else { return String::new() };
            let (sign, size, mark) = (
                if value < 0 { "-" } else { "" },
                value.abs(),
                if self.decimal_comma { ',' } else { '.' },
            );
            match size / 100_000 {
                0 => format!("{sign}{}{mark}{:02}", size / 100, size % 100),
                high => format!(
                    "{sign}{high}{}{:03}{mark}{:02}",
                    self.thousands,
                    size / 100 % 1000,
                    size % 100
                ),
            }
        };
        let row = |(time, [a, b]): &(Instant, [Option<i32>; 2])| {
            format!("{}|{}|{}", time.utc().format(self.dates), number(*a), number(*b))
        };
        let mut lines: Vec<_> = rows.iter().map(row).collect();
        if self.newest_first {
            lines.reverse();
        }
        lines.insert(
            0,
            format!(
                "{}|Marée (m)|T01 (kN)",
                if self.dates.contains('|') { "Date|Heure" } else { "Date" }
            ),
        );
        if self.blank_rows {
            lines.insert(lines.len() / 2 + 1, "||".to_owned());
        }
        lines.splice(..0, Some(self.title.to_owned()).filter(|title| !title.is_empty()));
        let quote = |cell: &str| if self.quotes { format!("\"{cell}\"") } else { cell.to_owned() };
        let line = |line: &String| {
            line.split('|').map(quote).collect::<Vec<_>>().join(self.separator) + self.line_end
        };
        let text: String = lines.iter().map(line).collect();
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            0 => text.into_bytes(),
            1 => marked.into_bytes(),
            2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_table_reads_the_same_however_it_is_saved(
        habit in habits(),
        day in 10_000..20_000_i64,
        values in prop::collection::vec((-900_000..900_000, prop::option::weighted(0.9, -90_000..90_000)), 26..60),
    ) {
        let hourly = (day * 24..).map(|hour| Instant(hour * 3_600_000_000));
        let mut rows: Vec<_> = hourly.zip(values).map(|(time, (a, b))| (time, [Some(a), b])).collect();
        let (frames, rejected) = read(&habit.save(&rows)).map_err(|error| TestCaseError::fail(error.to_string()))?;
        if habit.newest_first {
            rows.reverse();
        }
        prop_assert_eq!((frames.len(), rejected), (1, 0));
        prop_assert_eq!(&frames[0].times, &Vec::from_iter(rows.iter().map(|row| row.0.0)));
        let headings: Vec<_> = frames[0].columns.iter().map(|c| (c.name.as_str(), c.unit.as_str())).collect();
        prop_assert_eq!(headings, [("Marée (m)", "m"), ("T01 (kN)", "kN")]);
        for (at, column) in frames[0].columns.iter().enumerate() {
            let found = column.values.iter().map(|x| (!x.is_nan()).then(|| (100.0 * x).round() as i32));
            prop_assert_eq!(Vec::from_iter(found), Vec::from_iter(rows.iter().map(|row| row.1[at])));
        }
    }
}

#[test]
fn a_file_of_several_blocks_loses_no_row_and_counts_its_lines() {
    let note = "x".repeat(200);
    let row = |n: i64| format!("{},{note},{n}\r\n", Instant(n * 60_000_000).utc().format("%F %R"));
    let text = format!("time,note,count\r\n{}torn\r\n", (0..40_000).map(row).collect::<String>());
    let survey = Survey::read(open(text.as_bytes()).unwrap()).unwrap();
    assert_eq!((survey.rows, survey.channels()[0].mean()), (40_000, Some(19_999.5)));
    assert_eq!((survey.rejected.count, survey.rejected.first[0].line), (1, 40_002));
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> =
        entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    found.sort();
    found
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    const TOKENS: [&[u8]; 16] = [
        b"\"",
        b",",
        b";",
        b"\t",
        b"\n",
        b"\r",
        b" ",
        b"0",
        b"-",
        b"99999999999",
        b"1e308",
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"\xc3\xa9",
        b"(",
        b":",
    ];
    let at = random.random_range(0..=bytes.len());
    let end = (at + random.random_range(1..40)).min(bytes.len());
    let token = TOKENS[random.random_range(0..TOKENS.len())];
    match random.random_range(0..8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, token.iter().copied())),
        3 => bytes[at..].iter_mut().zip(token).for_each(|(byte, new)| *byte = *new),
        4 => {
            let (copy, to) = (bytes[at..end].to_vec(), random.random_range(0..=bytes.len()));
            bytes.splice(to..to, copy);
        }
        5 => bytes[at..end]
            .iter_mut()
            .filter(|byte| byte.is_ascii_digit())
            .for_each(|byte| *byte = random.random_range(b'0'..=b'9')),
        _ => bytes[at..].iter_mut().take(1).for_each(|byte| *byte = random.random()),
    }
}

/// Damages each file of a folder `rounds` times. Whatever is still read must be well formed.
fn fuzz(folder: &str, rounds: u64) {
    let (mut read_count, mut refused) = (0, 0);
    for path in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)) {
        let mut original = std::fs::read(&path).unwrap();
        original.truncate(8000);
        for round in 0..rounds {
            let (mut bytes, mut random) =
                (original.clone(), Xoshiro256PlusPlus::seed_from_u64(round));
            (0..=round % 4).for_each(|_| mutate(&mut bytes, &mut random));
            let outcome = std::panic::catch_unwind(|| {
                let _ = open(&bytes).and_then(Survey::read);
                read(&bytes)
            });
            let Ok((frames, _)) =
                outcome.unwrap_or_else(|_| panic!("{}, round {round}", path.display()))
            else {
                refused += 1;
                continue;
            };
            read_count += 1;
            for (frame, column) in frames
                .iter()
                .flat_map(|frame| frame.columns.iter().map(move |column| (frame, column)))
            {
                let dated = frame.times.is_empty() || frame.times.len() == frame.rows();
                let finite = !column.values.iter().any(|value| value.is_infinite());
                assert!(
                    dated && finite && column.values.len() == frame.rows(),
                    "{}, round {round}",
                    path.display()
                );
            }
        }
    }
    println!("{read_count} damaged files read, {refused} refused");
    assert!(read_count > 0 && refused > 0);
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    fuzz("tests/fixtures/exports", 150);
    fuzz("tests/fixtures/layouts", 100);
}

#[test]
#[ignore = "takes minutes"]
fn slow_fuzzing_finds_no_panic() {
    fuzz("tests/fixtures/exports", 20_000);
    fuzz("tests/fixtures/layouts", 10_000);
}

#[test]
#[ignore = "needs ../shared"]
fn damaged_shared_samples_are_read_or_refused_without_a_panic() {
    fuzz("../shared/samples", 60);
}
