//! A wall's sensors, and their readings hour by hour.

use std::ops::Range;

use crate::assessment::{Context, Error, EssentialReadings, Exclusion, Repair};
use crate::config::ChannelName;
use crate::ingest::{Channel, Signal};
use crate::monitoring::days::{self, Day};
use crate::monitoring::tidal::{HOURS, hourly};
use crate::numeric::statistics::median;
use crate::series::{Instant, Period};
use crate::text::text;
use crate::units::{DAY, Dimension, HOUR};

/// So many days are read at once, which bounds the memory.
const DAYS_AT_ONCE: usize = 366;
/// Screening looks this far around a reading, in seconds.
const MARGIN: f64 = 3.0 * DAY;
/// The baseline's length, unless the file says, in days.
const BASELINE_DAYS: usize = 365;

pub(in crate::kinds::wall) struct Gauge {
    pub channel: ChannelName,
    /// The rank of its row of anchors.
    pub row: usize,
    pub spacing: f64,
}

/// The columns are the gauges, the piezometers, the tide and the temperature, in that order.
pub(in crate::kinds::wall) struct Sensors {
    /// Row by row, and along each as the file lists them.
    pub gauges: Vec<Gauge>,
    pub piezometers: Vec<ChannelName>,
    pub tide: ChannelName,
    pub temperature: Option<ChannelName>,
    /// The stage of everyday service, if the level of the forces is to update the wall.
    pub stage: Option<usize>,
    /// From and until.
    pub baseline: [Option<Instant>; 2],
    pub exclusions: Vec<Exclusion>,
    pub repairs: Vec<Repair>,
}

pub(in crate::kinds::wall) struct Record {
    pub days: Vec<Day>,
    /// Column by column, from the first day's start; NaN is absent.
    pub hours: Vec<Vec<f32>>,
    pub baseline: Range<usize>,
    pub until: Instant,
    /// What each gauge read at last, before the screening.
    pub last_forces: Vec<f64>,
}

impl Record {
    pub fn hours_of(&self, column: usize, days: Range<usize>) -> &[f32] {
        &self.hours[column][HOURS * days.start..HOURS * days.end]
    }

    pub fn start_of(&self, day: usize) -> Instant {
        self.days[0].start.plus(day as f64 * DAY)
    }
}

impl Sensors {
    pub fn channels(&self) -> impl Iterator<Item = &ChannelName> {
        let gauges = self.gauges.iter().map(|own| &own.channel);
        gauges.chain(&self.piezometers).chain([&self.tide]).chain(&self.temperature)
    }

    pub fn name(&self, column: usize) -> &str {
        self.channels().nth(column).map_or("", |own| &own.name)
    }

    pub fn piezometer_columns(&self) -> Range<usize> {
        self.gauges.len()..self.tide_column()
    }

    pub fn tide_column(&self) -> usize {
        self.gauges.len() + self.piezometers.len()
    }

    pub fn temperature_column(&self) -> Option<usize> {
        self.temperature.as_ref().map(|_| self.tide_column() + 1)
    }

    pub fn open(&self, context: &Context) -> Result<Vec<Channel>, Error> {
        let open = |(column, name): (usize, &ChannelName)| match column {
            _ if column < self.gauges.len() => {
                context.channel(name, Some(Dimension::FORCE), Signal::Smooth)
            }
            _ if column <= self.tide_column() => {
                context.channel(name, Some(Dimension::LENGTH), Signal::Smooth)
            }
            _ => context.channel(name, Some(Dimension::TEMPERATURE), Signal::Rough),
        };
        self.channels().enumerate().map(open).collect()
    }

    /// From the baseline's start to the as-of date.
    pub fn read(&self, context: &Context) -> Result<Record, Error> {
        let (channels, gauges) = (self.open(context)?, self.gauges.len());
        let tide = context.span(&channels[self.tide_column()])?;
        let spans =
            Vec::from_iter(channels[..gauges].iter().filter_map(|own| context.span(own).ok()));
        let first = match spans.iter().map(|own| own.from).min() {
            Some(first) => first,
            None => context.span(&channels[0])?.from,
        };
        let until = spans.iter().map(|own| own.until).fold(first, Instant::max);
        let from = self.baseline[0].unwrap_or(first).max(first).max(tide.from).min(until);
        let starts = Vec::from_iter(days::starts(Period { from, until }));
        let (mut days, mut hours) = (Vec::new(), vec![Vec::new(); channels.len()]);
        for starts in starts.chunks(DAYS_AT_ONCE) {
            let stretch = Period {
                from: starts[0],
                until: Instant(starts[starts.len() - 1].plus(DAY).0 - 1),
            };
            let read =
                Period { from: stretch.from.plus(-MARGIN), until: stretch.until.plus(MARGIN) };
            let mut own =
                Vec::from_iter(starts.iter().map(|&start| Day { start, channels: Vec::new() }));
            for ((mut series, name), hours) in
                context.read(&channels, read)?.into_iter().zip(self.channels()).zip(&mut hours)
            {
                let excluded =
                    Vec::from_iter(self.exclusions.iter().filter_map(|own| own.on(&name.name)));
                let (summaries, _) = days::set_aside_and_summarise(&mut series, stretch, &excluded);
                own.iter_mut().zip(summaries).for_each(|(day, summary)| day.channels.push(summary));
                hours.extend(hourly(
                    &series,
                    (0..HOURS * starts.len()).map(|hour| starts[0].plus(hour as f64 * HOUR)),
                ));
            }
            days.extend(own);
        }
        let last_of = |columns: Range<usize>| {
            let last = hours[columns]
                .iter()
                .filter_map(|own| own.iter().rposition(|value| !value.is_nan()))
                .max();
            Some(starts[0].plus(last.unwrap_or(0) as f64 * HOUR))
        };
        let essential = |what, columns: Range<usize>| EssentialReadings {
            what,
            channels: channels[columns.clone()].to_vec(),
            lost_since: last_of(columns).filter(|&last| until.since(last) > DAY),
            interval: Some(HOUR),
        };
        context.require_fresh([
            essential(text!("the anchors' forces", "des efforts dans les tirants"), 0..gauges),
            essential(text!("the tide", "de la marée"), self.tide_column()..self.tide_column() + 1),
        ]);
        let last_force = |channel: &Channel| {
            let Ok(Period { until, .. }) = context.span(channel) else { return Ok(f64::NAN) };
            let last =
                context.read(&[channel.unscreened()], Period { from: until.plus(-DAY), until })?;
            Ok::<_, Error>(median(last[0].valid().map(|reading| reading.1)))
        };
        let last_forces = channels[..gauges].iter().map(last_force).collect::<Result<_, _>>()?;
        let end = self.baseline[1]
            .map_or(BASELINE_DAYS, |end| (end.since(starts[0]) / DAY).max(0.0) as usize);
        Ok(Record { baseline: 0..end.min(days.len()), last_forces, days, hours, until })
    }
}
