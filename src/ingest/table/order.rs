//! Whether the day, the month or the year comes first in a table's dates.

use std::ops::ControlFlow;

use super::body::Body;
use super::cells::text;
use super::time::{Field, TimeColumns};
use crate::ingest::ReadError;
use crate::ingest::clock::DAY;
use crate::ingest::stamp::{DateOrder, Stamp};

const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

struct Options {
    /// The search stops once one order reads this many more dates than any other.
    decisive_lead: usize,
    /// It stops after this many dates if their writing itself settles the order.
    unambiguous_rows: usize,
    /// An order stays possible though it fails on one date in this many, which may be damaged.
    damaged_one_in: usize,
    /// Dates that are no further apart than this follow one another in a record.
    near: i64,
    /// The times that sparse readings may seem to run on through midnight under a wrong order.
    chance_pairs: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            decisive_lead: 200,
            unambiguous_rows: 100,
            damaged_one_in: 500,
            near: 45 * DAY,
            chance_pairs: 2,
        }
    }
}

/// What the dates give under one order.
#[derive(Clone, Copy, Default)]
struct Tally {
    valid: usize,
    /// Changes of date: all, those at which the readings run on through midnight, and those to a near one.
    changes: usize,
    smooth: usize,
    near: usize,
    before: Option<i64>,
}

/// The order that alone allows the dates; or else the one in which the readings run on through
/// midnight; or else the one that is `stated`.
pub(super) fn settle(
    time: &TimeColumns,
    body: &Body<'_>,
    stated: Option<DateOrder>,
) -> Result<DateOrder, ReadError> {
    let Some(&(column, Field::Stamp)) = time.fields.first() else { return Ok(time.order) };
    let options = Options::default();
    let readers = ORDERS.map(|order| TimeColumns { order, ..time.clone() });
    let (mut tallies, mut example, mut date) = ([Tally::default(); 3], None, Vec::new());
    let mut day_and_month_differ = false;
    body.scan(|line, row| {
        if !row[column].is_empty() {
            row[column].clone_into(&mut date);
        }
        let times = readers
            .each_ref()
            .map(|own| Some(own.read(|at| if at == column { &date } else { row[at] })?.0));
        day_and_month_differ |= times[0] != times[1];
        if example.is_none() && (times[0] != times[1] || times[2].is_some() && times[2] != times[0])
        {
            example = Some((line, text(&date)));
        }
        for (tally, now) in tallies.iter_mut().zip(times) {
            if let Some((now, then)) = now.zip(tally.before)
                && now.div_euclid(DAY) != then.div_euclid(DAY)
            {
                tally.changes += 1;
                tally.smooth += usize::from((now - then).abs() < DAY);
                tally.near += usize::from((now - then).abs() <= options.near);
            }
            tally.valid += usize::from(now.is_some());
            tally.before = now.or(tally.before);
        }
        let most = tallies.iter().map(|own| own.valid).max().unwrap_or(0);
        let is_decided =
            tallies.iter().filter(|own| own.valid + options.decisive_lead > most).count() == 1;
        let is_fixed = most > options.unambiguous_rows
            && example.is_none()
            && Stamp::parse(&date).is_some_and(|stamp| stamp.order.is_some());
        if is_decided || is_fixed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let Some((line, written)) = example else { return Ok(time.order) };

    let mut open = Vec::from_iter(ORDERS.into_iter().zip(tallies));
    let most = tallies.iter().map(|own| own.valid).max().unwrap_or(0);
    open.retain(|(_, own)| own.valid + most / options.damaged_one_in >= most);
    let smoothest = open.iter().map(|(_, own)| own.smooth).max().unwrap_or(0);
    // A chance pair of near dates does not outweigh what the file says.
    let holds = |(order, own): &&(DateOrder, Tally)| {
        Some(*order) == stated && 2 * own.smooth + options.chance_pairs >= smoothest
    };
    if let Some((order, _)) = open.iter().find(holds) {
        return Ok(*order);
    }
    open.retain(|(_, own)| own.smooth == smoothest);
    // A year of two digits comes last, unless the dates would then be years apart, and else days.
    if let [others @ .., (DateOrder::Ymd, first)] = open.as_slice()
        && !others.is_empty()
    {
        if first.near == first.changes
            && first.near > 0
            && others.iter().all(|(_, own)| own.near == 0)
        {
            let remedy =
                "set date_order = \"ymd\" or \"dmy\" in its [[source]] (--date-order for inspect)";
            return Err(ReadError::at(
                line,
                format!("in \"{written}\", day and year cannot be told apart"),
                remedy,
            ));
        }
        open.pop();
    }
    match open.as_slice() {
        [(only, _)] => Ok(*only),
        [_, _] if !day_and_month_differ => Ok(DateOrder::Dmy),
        _ => Err(ReadError::at(
            line,
            format!("in \"{written}\", day and month cannot be told apart"),
            "set date_order = \"dmy\" or \"mdy\" in its [[source]] (--date-order for inspect)",
        )),
    }
}
