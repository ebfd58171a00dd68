//! Digests of what a channel's readings rest on, as keys for the cache.

use super::channel::{Bundle, bundles, widened};
use super::records::Segment;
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
        for Bundle { members, feeds } in bundles(channels, wide) {
            add(format!("{members:?}"));
            let end = |segment: &Segment| segment.period.map(|own| own.until);
            let last = channels[members[0]].recipe.feed.segments.iter().map(end).max().flatten();
            for (at, segment) in feeds[0].iter().enumerate() {
                let segments = feeds.iter().map(|feed| feed[at]);
                if end(segment) == last && last > Some(wide.until) {
                    add(self.digest_of_rows(segments, wide)?);
                } else {
                    segments.for_each(|segment| add(self.identity(segment, wide)));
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

    /// A digest of the readings within `period`, of segments that lie in one part.
    fn digest_of_rows<'a>(
        &self,
        segments: impl Iterator<Item = &'a Segment>,
        period: Period,
    ) -> Result<String, StoreError> {
        let rows =
            self.gather(&Vec::from_iter(segments.map(|segment| vec![segment])), Some(period))?;
        let times = rows.times.iter().flat_map(|time| time.to_le_bytes());
        let values = rows.columns.iter().flatten().flat_map(|value| value.to_le_bytes());
        Ok(blake3::hash(&Vec::from_iter(times.chain(values))).to_string())
    }

    /// All that decides a segment's readings within `period`, as a key.
    pub(super) fn identity(&self, segment: &Segment, period: Period) -> String {
        let hidden: Vec<_> =
            segment.hidden.iter().filter_map(|hidden| hidden.overlap(period)).collect();
        let Segment { slice, column, clock, lag, unit, .. } = segment;
        format!(
            "{} {column} {clock:?} {lag} {unit:?} {hidden:?} {:?};",
            slice.identity(),
            self.source(segment).missing
        )
    }
}
