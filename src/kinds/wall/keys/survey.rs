//! `[[survey]]`: a table of thicknesses, with a level on each row and one or more readings.

use super::stages::past_age;
use super::values as of;
use crate::assessment::{Context, Error};
use crate::config::{Item, KeyError, Section, sources};
use crate::ingest::{Decimal, Options, Sheet, SheetColumn, fold, heading_names, tokens};
use crate::kinds::wall::model::Wall;
use crate::kinds::wall::study::Age;
use crate::kinds::wall::survey::Reading;
use crate::series::Instant;
use crate::text::text;
use crate::units::{Dimension, Unit, YEAR};

const LEVELS: [&str; 7] = ["level", "elevation", "z", "cote", "niveau", "altitude", "peil"];
/// They may follow it in its heading.
const DATUMS: [&str; 9] = ["", "m", "ngf", "cm", "marine", "cd", "od", "nap", "taw"];
const DATES: [&str; 5] = ["year", "date", "annee", "campagne", "campaign"];
/// A heading that holds one of these words is a thickness. Where some also hold a word of
/// `MEASURED` they alone are read, and none is that holds one of `NOT_MEASURED`.
const THICKNESSES: [&str; 6] = ["thickness", "epaisseur", "ep", "t", "e", "dikte"];
const MEASURED: [&str; 9] = [
    "measured",
    "residual",
    "remaining",
    "actual",
    "mesuree",
    "mesure",
    "residuelle",
    "restante",
    "gemeten",
];
const NOT_MEASURED: [&str; 15] = [
    "0",
    "nominal",
    "nominale",
    "original",
    "origine",
    "initial",
    "initiale",
    "built",
    "design",
    "theorique",
    "loss",
    "perte",
    "sd",
    "required",
    "requise",
];
/// The error of a reading, unless the file says, in metres.
const USUAL_ERROR: f64 = 0.2e-3;
/// A reading above so many times the section's thickness is refused.
const THICKEST: f64 = 1.5;
/// So is a survey whose median is under this share of it.
const THINNEST: f64 = 0.12;
/// A message names so many lines at most.
const MOST_LINES: usize = 5;

struct Table<'a> {
    keys: Section<'a>,
    file: Item<'a>,
    sheet: Sheet,
}

impl Table<'_> {
    fn error(&self, cause: String, remedy: &str) -> KeyError {
        self.file.error(format!("{}: {cause}", self.file.text().unwrap_or_default()), remedy)
    }

    /// The columns that the `key` names, or else those that `fit`.
    fn columns(
        &self,
        key: &str,
        fits: impl Fn(&str) -> bool,
    ) -> Result<Vec<&SheetColumn>, KeyError> {
        let all = || self.sheet.columns.iter();
        let named = |item: Item<'_>| {
            let name = fold(item.text()?.trim());
            all()
                .find(|own| heading_names(&own.heading).any(|own| fold(own) == name))
                .ok_or_else(|| self.no_column(key))
        };
        Ok(self
            .keys
            .optional_list(key, named)?
            .unwrap_or_else(|| all().filter(|own| fits(&own.heading)).collect()))
    }

    fn no_column(&self, key: &str) -> KeyError {
        let headings =
            Vec::from_iter(self.sheet.columns.iter().map(|own| own.heading.as_str())).join(", ");
        self.error(
            format!("which column holds the {key} is not known"),
            &format!("add {key} = \"…\", with one of {headings}"),
        )
    }

    /// The size in metres of a column's unit.
    fn unit(&self, key: &str, column: &SheetColumn) -> Result<f64, KeyError> {
        let stated = self.keys.optional("units", Item::section)?.and_then(|own| own.get(key));
        let written = stated.map(sources::unit).transpose()?.unwrap_or_else(|| column.unit.clone());
        let unit = Unit::of_export(&written).filter(|own| own.dimension == Dimension::LENGTH);
        unit.map(|own| own.factor).ok_or_else(|| {
            let remedy = "write it in the heading, or add units = { level = \"m\", thickness = \"mm\" } here";
            self.error(format!("\"{}\" has no unit of length", column.heading), remedy)
        })
    }

    /// The wall's age at each row.
    fn ages(&self, wall: Option<Age>) -> Result<Vec<f64>, Error> {
        let since_built = |item: Item<'_>, date: Instant| {
            match wall {
            _ if date.since(Instant::from(chrono::Utc::now())) > 0.5 * YEAR => Err(item.error("this survey lies in the future", "correct its date")),
            Some(Age::Since(built)) if date > built => Ok(date.since(built)),
            Some(Age::Since(_)) => Err(item.error("this survey is older than the wall", "check its date, and `built` in [wall]")),
            _ => Err(item.error("a date gives no age until the wall's is known", "replace the `age` of [assessment] by built = 1975-01-01 in [wall], or give this survey's `age`")),
        }
        };
        let column = self.columns("year", |own| holds(own, &DATES))?.first().copied();
        let years = Vec::from_iter(
            (0..self.sheet.lines.len()).map(|row| column.and_then(|own| year(own, row))),
        );
        let stated = match (self.keys.get("age"), self.keys.get("date")) {
            (Some(item), None) => Some(past_age(item, wall.and_then(Age::stated))?),
            (None, Some(item)) => Some(since_built(item, item.instant()?)?),
            (None, None) if years.iter().any(Option::is_some) => None,
            _ => {
                return Err(self
                    .keys
                    .error(
                        "this survey needs one time",
                        "give either its `date` or the wall's `age` then, or a column of years",
                    )
                    .into());
            }
        };
        let known = || years.iter().flatten().copied();
        if let Some(age) = stated {
            if known().max().zip(known().min()).is_some_and(|(last, first)| last > first + 1) {
                let remedy = "remove `age` or `date` here, and give built = 1975-01-01 in [wall]";
                return Err(self
                    .error("it holds the readings of several years".into(), remedy)
                    .into());
            } else if age < YEAR {
                return Err(self
                    .keys
                    .error("a survey of a new wall gives no rate", "remove it, or correct its time")
                    .into());
            }
            return Ok(vec![age; years.len()]);
        }
        let is_written = |row: &usize| {
            column.is_some_and(|own| own.words.contains_key(row) || !own.values[*row].is_nan())
        };
        if let Some(row) = (0..years.len()).filter(is_written).find(|&row| years[row].is_none()) {
            let cause = format!("line {} has no year of four digits", self.sheet.lines[row]);
            return Err(self.error(cause, "write each date in full").into());
        }
        // A year that is written once holds for the rows under it.
        let mut last = known().next();
        let age = |year: &Option<i32>| {
            last = year.or(last);
            let middle = Instant::parse(&format!("{}-07-01", last.unwrap_or_default()))
                .unwrap_or(Instant(0));
            Ok(since_built(self.file, middle)?.max(YEAR))
        };
        years.iter().map(age).collect()
    }
}

fn holds(heading: &str, words: &[&str]) -> bool {
    tokens(heading).iter().any(|own| words.contains(&own.as_str()))
}

fn year_in(text: &str) -> Option<i32> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|own| own.parse().ok());
    numbers.find(|own| (1850..2200).contains(own))
}

/// A number such as 2019, or the year in a date.
fn year(column: &SheetColumn, row: usize) -> Option<i32> {
    let cell = column.words.get(&row).cloned().unwrap_or_else(|| format!("{}", column.values[row]));
    year_in(&cell)
}

pub(super) fn read(
    keys: Section<'_>,
    wall: &Wall,
    age: Option<Age>,
    context: &Context,
) -> Result<Vec<Reading>, Error> {
    let file = keys.require("file")?;
    if wall.zones.is_empty() {
        return Err(file
            .error(
                "a survey updates the rate of each zone, and there is none",
                "add a [[corrosion]] table",
            )
            .into());
    }
    let options = Options {
        decimal: keys.optional("decimal", |item| item.choice(&Decimal::NAMES))?,
        sheet: keys.optional("sheet", |item| item.text().map(str::to_owned))?,
        ..Options::default()
    };
    let (name, stated) = (file.text()?.trim(), keys.optional("level", Item::text)?);
    let usual =
        Vec::from_iter(DATUMS.iter().flat_map(|datum| LEVELS.map(|own| format!("{own}{datum}"))));
    let sheet = context
        .sheet(
            name,
            &stated.map_or(usual.iter().map(String::as_str).collect(), |own| vec![own]),
            &options,
        )
        .map_err(|error| {
            let (cause, remedy) = error.parts();
            let remedy = match remedy.starts_with("head its") {
                true => "give the heading of its levels as `level`".to_owned(),
                false => remedy.replace("[[source]]", "[[survey]]"),
            };
            file.error(format!("cannot read {name}: {cause}"), remedy)
        })?;
    let table = Table { keys, file, sheet };
    let [levels] = table.columns("level", |own| holds(own, &LEVELS))?[..] else {
        return Err(table.no_column("level").into());
    };
    let is_left = |own: &str| {
        holds(own, &MEASURED)
            && !holds(own, &NOT_MEASURED)
            && !holds(own, &DATES)
            && !holds(own, &LEVELS)
    };
    let some_say_so = table.sheet.columns.iter().any(|own| is_left(&own.heading));
    let is_thickness = |own: &str| {
        if some_say_so {
            is_left(own)
        } else {
            holds(own, &THICKNESSES) && !holds(own, &NOT_MEASURED)
        }
    };
    let columns = table.columns("thickness", is_thickness)?;
    let years = std::collections::BTreeSet::from_iter(
        columns.iter().filter_map(|own| year_in(&own.heading)),
    );
    if years.len() > 1 {
        let remedy = "give each year a [[survey]] table, with its `thickness` and its `date`";
        return Err(table.error("its columns are of several years".into(), remedy).into());
    }
    if columns.is_empty() {
        return Err(table.no_column("thickness").into());
    }
    let units =
        columns.iter().map(|own| table.unit("thickness", own)).collect::<Result<Vec<_>, _>>()?;
    let (metre, ages) = (table.unit("level", levels)?, table.ages(age)?);
    let sd = keys.optional("sd", |item| of::READING_ERROR.fixed(item))?.unwrap_or(USUAL_ERROR);

    for (column, unit) in columns.iter().zip(&units) {
        let built = |level: &f64| wall.sections[wall.section_at(metre * level)].thickness;
        let rows =
            Vec::from_iter(column.values.iter().zip(&levels.values).filter(|own| !own.0.is_nan()));
        if !rows.is_empty()
            && rows.iter().all(|(own, level)| (unit * *own - built(level)).abs() < 1e-6)
        {
            let cause = format!("\"{}\" holds the thickness as built on every row", column.heading);
            return Err(table
                .error(cause, "name the columns that were measured, as thickness = [\"…\"]")
                .into());
        }
    }
    let (mut readings, mut unread) = (Vec::new(), Vec::new());
    for (row, &line) in table.sheet.lines.iter().enumerate() {
        let (level, before) = (metre * levels.values[row], readings.len());
        if !(wall.toe()..=wall.top).contains(&level) && !level.is_nan() {
            let cause = format!(
                "on line {line}, {level} m is off the wall, which runs from {} m down to {} m",
                wall.top,
                wall.toe()
            );
            return Err(table
                .error(cause, "give levels in the wall's datum, not depths: levels go up")
                .into());
        }
        let built = wall.sections[wall.section_at(level)].thickness;
        for (column, unit) in columns.iter().zip(&units).filter(|_| !level.is_nan()) {
            match unit * column.values[row] {
                thickness if thickness.is_nan() => {}
                thickness if (0.0..=THICKEST * built).contains(&thickness) => {
                    readings.push(Reading { level, thickness, built, age: ages[row], sd });
                }
                thickness => {
                    let cause = format!(
                        "on line {line}, {:.1} mm cannot be left of a section of {:.1} mm",
                        1e3 * thickness,
                        1e3 * built
                    );
                    return Err(table
                        .error(cause, "check the unit, and the section's `thickness`")
                        .into());
                }
            }
        }
        if readings.len() == before
            || columns.iter().any(|own| {
                own.words
                    .get(&row)
                    .is_some_and(|word| !word.trim_matches(['-', '/', '–']).is_empty())
            })
        {
            unread.push(line.to_string());
        }
    }
    if 2 * readings.iter().filter(|own| own.thickness > THINNEST * own.built).count()
        <= readings.len()
    {
        let remedy = "check that the column holds the thickness that is left, and its unit";
        return Err(table
            .error("most of its readings are missing, or next to nothing".into(), remedy)
            .into());
    }
    if !unread.is_empty() {
        let (count, lines) = (unread.len(), unread[..unread.len().min(MOST_LINES)].join(", "));
        file.question(text!(
            "Rows that lack a level or a thickness, or hold a word in its place: {count} (lines {lines}). They may be the worst ones: write 0 for a hole.",
            "Lignes sans cote ou sans épaisseur, ou avec un mot à la place : {count} (lignes {lines}). Ce sont peut-être les pires : écrire 0 pour une perforation."
        ));
    }
    Ok(readings)
}
