//! The keys that `[[acknowledge]]`, `[[confirm]]`, `[[repair]]` and `[[exclude]]` share.

use super::Note;
use crate::config::{Item, KeyError, Section, suggestion};
use crate::series::Instant;

/// `date` and `reason`.
pub(crate) fn note(section: Section<'_>) -> Result<Note, KeyError> {
    Ok(Note { date: section.require("date")?.instant()?, reason: reason(section)? })
}

pub(crate) fn reason(section: Section<'_>) -> Result<String, KeyError> {
    let item = section.require("reason")?;
    match item.text()?.trim() {
        "" => Err(item.error("the reason is empty", "say why; the report shows it")),
        reason => Ok(reason.to_owned()),
    }
}

/// `from` and `until`, in that order.
pub(crate) fn dates(section: Section<'_>) -> Result<[Option<Instant>; 2], KeyError> {
    match [section.optional("from", Item::instant)?, section.optional("until", Item::instant)?] {
        [Some(from), Some(until)] if until <= from => Err(section.require("until")?.error(
            "this is not after `from`",
            "a bare date is 00:00 UTC: to cover a whole day, end on the next",
        )),
        dates => Ok(dates),
    }
}

/// One of the `known` channels.
pub(crate) fn channel(item: Item<'_>, known: &[&str]) -> Result<String, KeyError> {
    let name = item.text()?.trim();
    if known.contains(&name) {
        return Ok(name.to_owned());
    }
    let all = || format!("name one of {}", known.join(", "));
    let remedy = suggestion(name, known.iter().copied()).unwrap_or_else(all);
    Err(item.error(format!("\"{name}\" is not a channel of the sensors that applies here"), remedy))
}

/// `rod = 21`, or `rods = [25, 38]` for a stretch from the first to the last.
pub(crate) fn rods(section: Section<'_>, count: usize) -> Result<Option<[usize; 2]>, KeyError> {
    let item = match (section.get("rod"), section.get("rods")) {
        (Some(_), Some(item)) => {
            return Err(item.error("the rods are named twice", "keep `rod` or `rods`"));
        }
        (rod, rods) => rod.or(rods),
    };
    let Some(item) = item else { return Ok(None) };
    let number = |item: Item<'_>| item.whole(1..=count as u64).map(|number| number as usize);
    match item.list().into_iter().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [only] => Ok(Some([only; 2])),
        [first, last] if first <= last => Ok(Some([first, last])),
        ref all @ [first, .., last] if all.iter().copied().eq(first..=last) => {
            Ok(Some([first, last]))
        }
        _ => Err(item.error(
            "this is not one stretch of rods",
            "write [first, last], and a table for each stretch",
        )),
    }
}
