//! `wharfinger simulate`: the exports of a simulated quay or wall, with known truth.

use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::error::ErrorKind;
use clap::{ArgAction, Parser, ValueEnum, value_parser};

use super::{Failure, Monitored};
use crate::kinds::quay::simulate::{Effect, LoggerFormat, Scatter, Simulation, TideFormat};
use crate::kinds::wall::simulate as wall;
use crate::series::Instant;
use crate::units::{Dimension, HOUR, MINUTE, Unit, split_quantity};

/// The default baseline, and the shortest record that has one, in days.
const BASELINE_DAYS: u32 = 365;
const LEAST_DAYS_FOR_BASELINE: u32 = 400;
const DEFAULT_GAUGES: u16 = 12;
/// The gauges of a wall by default, and the most gauges, piezometers and days.
const WALL_GAUGES: u16 = 4;
const WALL_LIMITS: [u32; 3] = [60, 20, 15_000];

const EVENTS: &str = "\
Damage or a sensor fault: KIND,DATE[,size=X][,rod=N|I-J][,days=N][,until=DATE]

  rods, piles, thrust  size is the factor on the stiffness or the thrust
  drains               size is the share of drainage left; 0 is fully clogged
  piezometers          size is the factor on the piezometers' response
  gain                 size is the factor on a gauge's calibration
  offset               size is the kilonewtons added to a gauge
  clock                size is the hours added to the logger's clock
  stuck, dead          a gauge repeats its last reading, or gives none

Without rod=N an event bears on every rod; rods and thrust also take a stretch, rod=I-J.
With days=N it comes on gradually.
Example: --event rods,2024-06-01,size=0.6,rod=21

On a wall, with gauge=N for the place of one gauge:
  scour                size is the metres by which the bed is lowered
  overload             size is the kilopascals added behind the wall
  anchor               size is the share of its force that an anchor keeps
  drains, gain, offset, stuck, dead   as above";

#[derive(clap::Parser)]
pub(super) struct Arguments {
    /// Where to write the pipeline file, the exports and the truth [default: simulated-quay, or simulated-wall]
    folder: Option<PathBuf>,
    /// A deck on piles, or an anchored sheet-pile wall, which is always in service
    #[arg(long, value_enum, default_value = "quay")]
    kind: Monitored,
    /// The first day of the record
    #[arg(long, value_name = "DATE", default_value = "2023-01-01", value_parser = date)]
    start: Instant,
    /// The length of the record
    #[arg(long, default_value_t = 730, value_parser = value_parser!(u32).range(1..=100_000))]
    days: u32,
    /// The length of the baseline; 0 for none [default: 365, or none in a record under 400 days]
    #[arg(long, value_name = "DAYS", value_parser = value_parser!(u32).range(..=100_000))]
    baseline_days: Option<u32>,
    /// The logger's step, in whole minutes up to an hour
    #[arg(long, value_name = "DURATION", default_value = "30min", value_parser = step)]
    step: f64,
    /// The tide gauge's step [default: the logger's]
    #[arg(long, value_name = "DURATION", value_parser = step)]
    tide_step: Option<f64>,
    /// The layout of the logger's files
    #[arg(long, value_enum, default_value = "toa5")]
    logger_format: LoggerFormat,
    /// The layout of the tide gauge's files
    #[arg(long, value_enum, default_value = "refmar")]
    tide_format: TideFormat,
    /// Rods, 4.8 m apart, each with a pile row
    #[arg(long, default_value_t = 38, value_parser = value_parser!(u16).range(2..=5000))]
    rods: u16,
    /// Gauged rods, spread evenly [default: 12, or every rod if fewer; 4 on a wall]
    #[arg(long, value_parser = value_parser!(u16).range(1..=500))]
    gauges: Option<u16>,
    /// Piezometers in the fill
    #[arg(long, default_value_t = 3)]
    piezometers: u8,
    /// Displacement sensors on the deck
    #[arg(long, default_value_t = 0)]
    displacements: u8,
    /// The rods' mean stiffness
    #[arg(long, default_value = "61.9 MN/m", value_parser = quantity(Dimension::STIFFNESS, 1e5..=1e11))]
    stiffness: f64,
    /// Its coefficient of variation from tide to tide
    #[arg(long, default_value = "0.147", value_parser = quantity(Dimension::NONE, 0.0..=1.0))]
    cov: f64,
    /// Its law
    #[arg(long, value_enum, default_value = "cubic")]
    law: Scatter,
    /// The stiffness of a pile row
    #[arg(long, default_value = "62.9 MN/m", value_parser = quantity(Dimension::STIFFNESS, 1e5..=1e11))]
    pile_stiffness: f64,
    /// The fill's thrust on each anchorage
    #[arg(long, default_value = "400 kN", value_parser = quantity(Dimension::FORCE, 0.0..=1e8))]
    thrust: f64,
    /// The load on each anchorage for a metre of head across the wall
    #[arg(long, default_value = "21 kN", value_parser = quantity(Dimension::FORCE, 0.0..=1e7))]
    head_load: f64,
    /// The factor on a tide like Saint-Nazaire's, whose range reaches 6 m
    #[arg(long, default_value = "1", value_parser = quantity(Dimension::NONE, 0.05..=3.0))]
    tide_scale: f64,
    /// The standard deviation of a force reading
    #[arg(long, default_value = "0.5 kN", value_parser = quantity(Dimension::FORCE, 0.0..=1e6))]
    noise: f64,
    /// Add spikes, overflows, runs of NAN, a five-day gap and overlapping downloads
    #[arg(long)]
    dirt: bool,
    /// Add what a quay in service has: every effect, or those listed, as in --service=cargo,heat
    #[arg(long, value_name = "EFFECTS", num_args = 0..=1, require_equals = true)]
    #[arg(value_enum, value_delimiter = ',', action = ArgAction::Set)]
    service: Option<Vec<Effect>>,
    /// Damage or a sensor fault, such as rods,2024-06-01,size=0.6,rod=21; may be repeated
    #[arg(long, long_help = EVENTS)]
    event: Vec<String>,
    /// The same seed gives the same files, and a longer record begins with the shorter one
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Arguments {
    /// The options that bear on a quay alone.
    fn of_quay(&self) -> impl PartialEq + use<> {
        let sizes = [
            self.step,
            self.stiffness,
            self.cov,
            self.pile_stiffness,
            self.thrust,
            self.head_load,
            self.tide_scale,
        ];
        let choices =
            [self.logger_format as u8, self.tide_format as u8, self.law as u8, self.displacements];
        (sizes, choices, self.tide_step, self.rods, self.dirt)
    }
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(
        "the simulated wall collapses on {0}\n  help: lower the size of the scour or of the overload"
    )]
    Collapse(String),
    #[error("{} already exists\n  help: name another folder, or remove it", .0.display())]
    Occupied(PathBuf),
    #[error("--gauges {0} is more than the rods\n  help: lower it, or raise --rods")]
    Gauges(usize),
    #[error(
        "an --event names rod {rod}, which it cannot bear on\n  help: choose one of {choices:?}"
    )]
    Rod { rod: usize, choices: Vec<usize> },
    #[error("cannot write in {}: {cause}\n  help: check the free space and the permissions", folder.display())]
    Write { folder: PathBuf, cause: io::Error },
}

fn date(written: &str) -> Result<Instant, &'static str> {
    Instant::parse(written).ok_or("write it year first: 2023-01-31")
}

fn step(written: &str) -> Result<f64, String> {
    let seconds = quantity(Dimension::TIME, MINUTE..=HOUR)(written)?;
    if seconds % MINUTE == 0.0 { Ok(seconds) } else { Err("write whole minutes".into()) }
}

fn quantity(
    dimension: Dimension,
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |written| {
        let (value, symbol) = split_quantity(written).map_err(|error| error.to_string())?;
        let unit = Unit::parse(symbol).map_err(|error| error.to_string())?;
        match unit.to_si(value) {
            _ if unit.dimension != dimension => {
                Err(format!("{} is needed", dimension.describe().0))
            }
            value if range.contains(&value) => Ok(value),
            _ => Err(format!("it must lie from {} to {} in SI units", range.start(), range.end())),
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let days = arguments.days;
    let usual = if days >= LEAST_DAYS_FOR_BASELINE { BASELINE_DAYS } else { 0 };
    let baseline_days = arguments.baseline_days.unwrap_or(usual);
    let folder = |usual: &str| arguments.folder.clone().unwrap_or_else(|| usual.into());
    let pipeline = match arguments.kind {
        Monitored::Quay => quay(arguments, &folder("simulated-quay"), baseline_days)?,
        Monitored::Wall => wall(arguments, &folder("simulated-wall"), baseline_days)?,
    };
    let pipeline = pipeline.display();
    Ok(super::terminal::print(&format!(
        "Simulated {days} days. To assess them:\n  wharfinger run {pipeline}\n"
    ))?)
}

/// Ends the program as clap does on bad usage.
fn misused(message: String) -> ! {
    clap::Error::raw(
        ErrorKind::ValueValidation,
        message + "\n\nFor more information, try '--help'.\n",
    )
    .exit()
}

/// Their sort depends on `--kind`, so clap cannot read them.
fn events<E: FromStr<Err = String>>(written: &[String]) -> Vec<E> {
    let read = |own: &String| {
        own.parse().unwrap_or_else(|cause| {
            misused(format!("invalid value '{own}' for '--event <EVENT>': {cause}"))
        })
    };
    written.iter().map(read).collect()
}

fn require_free<const N: usize>(folder: &Path, names: [&str; N]) -> Result<(), Error> {
    let taken = names.into_iter().map(|name| folder.join(name)).find(|path| path.exists());
    taken.map_or(Ok(()), |path| Err(Error::Occupied(path)))
}

/// Gives the pipeline file's path.
fn wall(arguments: &Arguments, folder: &Path, baseline_days: u32) -> Result<PathBuf, Failure> {
    let Arguments { start, days, gauges, piezometers, noise, seed, .. } = *arguments;
    if arguments.of_quay() != Arguments::parse_from(["simulate"]).of_quay() {
        misused("a wall takes only --start, --days, --baseline-days, --gauges, --piezometers, --noise, --event and --seed".into());
    }
    let (gauges, [most_gauges, most_piezometers, most_days]) =
        (gauges.unwrap_or(WALL_GAUGES), WALL_LIMITS);
    if u32::from(gauges) > most_gauges
        || u32::from(piezometers) > most_piezometers
        || days > most_days
    {
        misused(format!(
            "a wall has at most {most_gauges} gauges, {most_piezometers} piezometers and {most_days} days"
        ));
    }
    let (gauges, piezometers, events) =
        (gauges.into(), piezometers.into(), events::<wall::Event>(&arguments.event));
    if let Some(gauge) = events.iter().filter_map(|own| own.gauge).find(|&own| own > gauges) {
        misused(format!("an --event names gauge {gauge}, and there are {gauges}"));
    }
    require_free(folder, ["wall.toml", "exports", "truth.json"])?;
    let simulation =
        wall::Simulation { start, days, baseline_days, gauges, piezometers, noise, events, seed };
    let files = simulation.files().map_err(|date| Error::Collapse(date.date()))?;
    std::fs::create_dir_all(folder.join("exports"))
        .and_then(|()| {
            files.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
        })
        .map_err(|cause| Error::Write { folder: folder.to_owned(), cause })?;
    Ok(folder.join("wall.toml"))
}

fn quay(arguments: &Arguments, folder: &Path, baseline_days: u32) -> Result<PathBuf, Failure> {
    let Arguments { days, rods, .. } = arguments;
    let asked = |effect: &Effect| {
        (arguments.service.as_ref()).is_some_and(|list| list.is_empty() || list.contains(effect))
    };
    let simulation = Simulation {
        start: arguments.start,
        days: *days,
        baseline_days,
        step: arguments.step,
        tide_step: arguments.tide_step.unwrap_or(arguments.step),
        logger_format: arguments.logger_format,
        tide_format: arguments.tide_format,
        rods: usize::from(*rods),
        gauges: arguments.gauges.unwrap_or(DEFAULT_GAUGES.min(*rods)).into(),
        piezometers: arguments.piezometers.into(),
        displacements: arguments.displacements.into(),
        stiffness: arguments.stiffness,
        cov: arguments.cov,
        scatter: arguments.law,
        pile_stiffness: arguments.pile_stiffness,
        thrust: arguments.thrust,
        head_load: arguments.head_load,
        tide_scale: arguments.tide_scale,
        noise: arguments.noise,
        dirt: arguments.dirt,
        service: Effect::value_variants().iter().copied().filter(asked).collect(),
        events: events(&arguments.event),
        seed: arguments.seed,
    };
    if simulation.gauges > simulation.rods {
        return Err(Error::Gauges(simulation.gauges).into());
    }
    for event in &simulation.events {
        let indices = if event.is_sensor_fault() {
            simulation.gauged_rods()
        } else {
            (0..simulation.rods).collect()
        };
        let choices: Vec<usize> = indices.iter().map(|index| index + 1).collect();
        if let Some(rod) = event.stretch().into_iter().flatten().find(|rod| !choices.contains(rod))
        {
            return Err(Error::Rod { rod, choices }.into());
        }
    }
    require_free(folder, ["quay.toml", "exports", "truth.json", "true_tides.csv"])?;
    let mut open = |name: &str| {
        Ok(Box::new(BufWriter::new(std::fs::File::create(folder.join(name))?)) as Box<dyn Write>)
    };
    std::fs::create_dir_all(folder.join("exports"))
        .and_then(|()| simulation.write(&mut open))
        .map_err(|cause| Error::Write { folder: folder.to_owned(), cause })?;
    Ok(folder.join("quay.toml"))
}
