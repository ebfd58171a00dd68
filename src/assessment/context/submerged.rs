//! Water levels from submerged sensors, which a wrong zero puts ten metres out.

use super::Context;
use crate::assessment::Error;
use crate::config::implausible::Implausible;
use crate::ingest::{Channel, End};
use crate::numeric::statistics::median;
use crate::series::{Instant, Period};
use crate::text::{Text, significant, text};
use crate::units::YEAR;

/// When a level is under its sensor.
struct Options {
    /// In metres. A sensor in the air reads less than this, even with a barometer some way off.
    tolerance: f64,
    /// One reading in this many of a year, and this many at least.
    one_in: usize,
    fewest: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance: 0.3, one_in: 20, fewest: 3 }
    }
}

impl Context {
    /// Questions the calibrations whose zero is in doubt, or that give a level under their sensor.
    pub fn question_water_levels(&self) -> Result<(), Error> {
        for channel in self.dated_channels() {
            let Some(depth) = channel.depth() else { continue };
            let name = &channel.name;
            let waters = || channel.recipe.calibrations.iter().flat_map(|own| &own.submersion);
            let zero = waters().any(|own| own.zero_in_doubt).then(|| text!(
                "{name} and its barometer do not count from the same zero, yet the whole air pressure is taken off: the level may be 10 m out. Set `air_pressure_at_zero` to what the barometer reads when the sensor reads zero.",
                "« {name} » et son baromètre n'ont pas le même zéro, or toute la pression atmosphérique est retranchée : le niveau peut être faux de 10 m. Donner à `air_pressure_at_zero` ce que lit le baromètre quand le capteur lit zéro."
            ));
            if waters().any(|own| own.barometer.is_some() && own.air_at_zero == 0.0) {
                self.assume(text!(
                    "{name} counts from the same zero as its barometer, as an absolute sensor does: the whole air pressure is taken off.",
                    "« {name} » a le même zéro que son baromètre, comme un capteur absolu : toute la pression atmosphérique est retranchée."
                ));
            }
            let below = self.first_below(&depth)?.map(|(since, metres)| {
                let (date, metres) = (since.date(), significant(-metres, 2));
                text!(
                    "From {date}, {name} gives a level some {metres} m below its own sensor. Check its `zero`, its unit, its barometer and `air_pressure_at_zero`.",
                    "À partir du {date}, « {name} » donne un niveau inférieur d'environ {metres} m à son propre capteur. Vérifier `zero`, son unité, son baromètre et `air_pressure_at_zero`."
                )
            });
            let remark = below
                .into_iter()
                .chain(zero)
                .reduce(|below, zero| below + Text::verbatim(" ") + zero);
            let key = format!("channel.{name}.calibration");
            self.question(remark.map(|remark| Implausible::stated(&key, remark)));
        }
        Ok(())
    }

    /// In the first year that has many negative depths, the first of them and their median.
    fn first_below(&self, depth: &Channel) -> Result<Option<(Instant, f64)>, Error> {
        let (options, limit, channels) =
            (Options::default(), self.limit()?, std::slice::from_ref(depth));
        let (Some(first), Some(last)) =
            (self.edge(depth, End::First, limit)?, self.edge(depth, End::Last, limit)?)
        else {
            return Ok(None);
        };
        let starts = std::iter::successors(Some(first.time), |from| Some(from.plus(YEAR)));
        for from in starts.take_while(|from| *from <= last.time) {
            let year = Period { from, until: from.plus(YEAR) };
            let found =
                self.cached("below its sensor", &self.fingerprint(channels, year)?, || {
                    let series = self.read(channels, year)?.remove(0);
                    let below =
                        Vec::from_iter(series.valid().filter(|(_, x)| *x < -options.tolerance));
                    let are_many =
                        below.len() >= options.fewest.max(series.valid().count() / options.one_in);
                    Ok(are_many.then(|| (below[0].0, median(below.iter().map(|own| own.1)))))
                })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
