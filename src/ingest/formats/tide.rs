//! The text tables of tide gauge networks.

use crate::ingest::clock::Zone;
use crate::ingest::stamp::DateOrder;
use crate::ingest::table::Dialect;
use crate::ingest::table::grid::Grid;

/// Shom's REFMAR. Sources 1 to 5 are measured levels; 6 is high and low waters, and the higher
/// ones are predictions and forecasts.
pub(super) fn refmar(grid: &mut Grid<'_>) -> Option<Dialect> {
    let (value, source) = (grid.column(&["valeur"])?, grid.column(&["source"])?);
    let numbered = grid.sample.iter().all(|row| row[source].iter().all(u8::is_ascii_digit));
    grid.column(&["date"]).filter(|_| numbered && grid.width <= 4)?;
    let zone =
        grid.fact(&["fuseauhoraire", "temps"]).map_or(Zone::Unstated, |z| Zone::from_text(&z));
    grid.set_unit(value, &grid.fact(&["unite"]).unwrap_or("m".to_owned()));
    let mut dialect = Dialect::new("REFMAR", zone).usual_clock("UTC");
    dialect.description.preferred = ["3", "4", "2", "1", "5"].map(String::from).into();
    Some(Dialect { groups: vec![source], usual_order: Some(DateOrder::DayFirst), ..dialect })
}
