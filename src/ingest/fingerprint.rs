//! Digests of what a channel's readings rest on, as keys for the cache.

use super::channel::{bundles, widened};
use super::records::Tap;
use super::{Channel, Records, StoreError};
use crate::series::{Instant, Period};

impl Records {
    /// A digest of all that `read` rests on.
    ///
    /// A part counts through its own digest, with no need to read it. But the last part of a record
    /// grows every night, so if it runs past the period it counts through the rows within it.
    pub fn fingerprint(
        &self,
        channels: &[Channel],
        period: Period,
        limit: Instant,
    ) -> Result<String, StoreError> {
        let wide = widened(period, limit);
        let mut digest = blake3::Hasher::new();
        let mut add = |text: String| _ = digest.update(text.as_bytes());
        add(format!("{period:?} {wide:?}"));
        for (members, feeds) in bundles(channels, wide) {
            add(format!("{members:?}"));
            let end = |tap: &Tap| tap.period.map(|own| own.until);
            let last = channels[members[0]].recipe.feed.taps.iter().map(end).max().flatten();
            for (at, tap) in feeds[0].iter().enumerate() {
                let taps = feeds.iter().map(|feed| feed[at]);
                if end(tap) == last && last > Some(wide.until) {
                    add(self.digest_of_rows(taps, wide)?);
                } else {
                    taps.for_each(|tap| add(self.identity(tap, wide)));
                }
            }
        }
        for Channel { recipe, .. } in channels {
            add(format!("{:?} {:?}", recipe.screening, recipe.range));
            for calibration in &recipe.calibrations {
                add(calibration.settings());
                let companions: Vec<_> =
                    calibration.companions().into_iter().flatten().cloned().collect();
                add(self.fingerprint(&companions, wide, limit)?);
            }
        }
        Ok(digest.finalize().to_string())
    }

    /// Of the readings within `period` of taps that lie in one part.
    fn digest_of_rows<'a>(
        &self,
        taps: impl Iterator<Item = &'a Tap>,
        period: Period,
    ) -> Result<String, StoreError> {
        let rows = self.gather(&Vec::from_iter(taps.map(|tap| vec![tap])), Some(period))?;
        let times = rows.times.iter().flat_map(|time| time.to_le_bytes());
        let values = rows.columns.iter().flatten().flat_map(|value| value.to_le_bytes());
        Ok(blake3::hash(&Vec::from_iter(times.chain(values))).to_string())
    }

    pub(super) fn identity(&self, tap: &Tap, period: Period) -> String {
        let hidden: Vec<_> =
            tap.hidden.iter().filter_map(|hidden| hidden.overlap(period)).collect();
        let Tap { slice, column, clock, unit, .. } = tap;
        format!(
            "{} {column} {clock} {unit:?} {hidden:?} {:?};",
            slice.identity(),
            self.source(tap).missing
        )
    }
}
