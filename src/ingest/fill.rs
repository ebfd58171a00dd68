//! Fill values: the numbers that loggers and providers write where they have no reading.

use super::frame::Column;

/// Never a reading, beside the runs of nines: the ends of a 32-bit integer, also as a four-byte
/// float prints them, and the marks of Campbell's loggers and of UHSLC.
const CERTAIN: [f64; 9] = [
    -6999.0,
    -7999.0,
    -32_767.0,
    2_147_483_647.0,
    2_147_483_648.0,
    -2_147_483_647.0,
    -2_147_483_648.0,
    -2.147_484e9,
    4_294_967_295.0,
];
/// No reading is as large, while netCDF's mark and the largest four-byte float are.
const ABSURD: f64 = 1e20;
/// Marks that could be readings, as 999.9 hPa is. So could a large power of ten, or nines before zeros.
const DOUBTFUL: [f64; 18] = [
    -777.0,
    -888.0,
    -8888.0,
    -999.25,
    -99.0,
    -99.9,
    99.99,
    99.999,
    999.0,
    999.9,
    999.99,
    9999.0,
    6999.0,
    7999.0,
    32_767.0,
    -32_768.0,
    65_535.0,
    2.147_484e9,
];
const SMALLEST_POWER: f64 = 1e6;
/// A doubtful mark is one if it is this many times as large as any reading on its side of zero.
const APART: f64 = 2.0;
/// In hPa. A column that has nothing but a mark up to this may be a steady reading.
const AIR_PRESSURE: f64 = 1000.0;
/// What Campbell's two-byte float writes when it overflows, on recent loggers and on older ones.
const OVERFLOWS: [f64; 4] = [7999.0, -7999.0, 6999.0, -6999.0];

/// How the fill values of a column are told.
#[derive(Clone, Debug, Default)]
pub(super) struct Fills {
    /// Those that the file or its format states.
    pub stated: Vec<f64>,
    /// Whether the column may have been stored as Campbell's two-byte float.
    pub overflows: bool,
    /// The least of the values that the format keeps for its marks.
    pub ceiling: Option<f64>,
}

/// A four-byte float keeps a mark's fraction to its own precision only.
fn is_same(value: f64, mark: f64) -> bool {
    value == mark || value as f32 == mark as f32 && value.fract() != 0.0
}

/// Three nines or more before the decimal mark of a negative number, four in all, or five of a
/// positive one that is no air pressure: −999, −99.99, 9999.9, 999.999.
fn runs_of_nines() -> impl Iterator<Item = f64> {
    let all = (2..=15).flat_map(|whole| (0..=4).map(move |decimals| (whole, decimals)));
    all.flat_map(|(whole, decimals): (i32, i32)| {
        let size = 10_f64.powi(whole) - 10_f64.powi(-decimals);
        let negative = whole >= 3 || decimals >= 2;
        let positive = whole >= 3 && whole + decimals >= 5 && (whole, decimals) != (3, 2);
        [negative.then_some(-size), positive.then_some(size)].into_iter().flatten()
    })
}

fn is_doubtful(value: f64) -> bool {
    let size = value.abs();
    let power = 10_f64.powf(size.log10().round());
    let has_nines = |count: i32| size as f32 == (power * (1.0 - 0.1_f64.powi(count))) as f32;
    DOUBTFUL.iter().any(|&mark| is_same(value, mark))
        || size >= SMALLEST_POWER && (size as f32 == power as f32 || (2..6).any(has_nines))
}

/// The least and the greatest of the values, or infinities if there are none.
fn bounds(values: &[f64]) -> [f64; 2] {
    /// Several bounds at once, so that vector instructions can be used.
    const LANES: usize = 8;
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    for chunk in values.chunks(LANES) {
        for ((low, high), &value) in low.iter_mut().zip(&mut high).zip(chunk) {
            *low = if value < *low { value } else { *low };
            *high = if value > *high { value } else { *high };
        }
    }
    [
        low.into_iter().fold(f64::INFINITY, f64::min),
        high.into_iter().fold(f64::NEG_INFINITY, f64::max),
    ]
}

impl Fills {
    pub fn stated(mark: f64) -> Self {
        Self { stated: vec![mark], ..Self::default() }
    }

    pub fn campbell() -> Self {
        Self { overflows: true, ..Self::default() }
    }

    /// Makes a missing value of each fill value of the column.
    pub fn remove(&self, column: &mut Column) {
        // Most columns come near no mark, and are gone through once.
        let mut ends = bounds(&column.values);
        let within = |marks: &mut dyn Iterator<Item = f64>| {
            Vec::from_iter(
                marks.filter(|&mark| (ends[0] as f32..=ends[1] as f32).contains(&(mark as f32))),
            )
        };
        let may_overflow = |mark: &f64| self.overflows && OVERFLOWS.contains(mark);
        let usual = within(&mut runs_of_nines().chain(CERTAIN).filter(|mark| !may_overflow(mark)));
        let mut stated = within(&mut self.stated.iter().copied());
        let overflows = within(&mut OVERFLOWS.into_iter().filter(may_overflow));
        stated.extend(overflows.into_iter().filter(|&mark| !reads_past(&column.values, mark)));
        let is_past = |x: f64| x.abs() >= ABSURD || self.ceiling.is_some_and(|least| x >= least);
        if !usual.is_empty() || !stated.is_empty() || ends.into_iter().any(is_past) {
            let is_among = |x: f64, marks: &[f64]| marks.iter().any(|&mark| is_same(x, mark));
            column.blank(|values, row| {
                let (x, around) =
                    (values[row], row.checked_sub(1).and_then(|first| values.get(first..row + 2)));
                is_past(x)
                    || is_among(x, &stated)
                    || is_among(x, &usual) && !around.is_some_and(is_passed_through)
            });
            ends = bounds(&column.values);
        }
        for (sign, end) in [-1.0, 1.0].into_iter().zip(ends) {
            if sign * end > 0.0 && is_doubtful(end) {
                let reach = reach(&column.values, sign);
                column.blank(|values, row| sign * values[row] > reach);
            }
        }
    }
}

/// The size past which a doubtful mark of this sign stands apart from the readings.
fn reach(values: &[f64], sign: f64) -> f64 {
    let readings = values.iter().filter(|&&x| !x.is_nan() && !is_doubtful(x));
    let alone = if sign > 0.0 { AIR_PRESSURE } else { 0.0 };
    readings.map(|x| sign * x).reduce(f64::max).map_or(alone, |x| APART * x.max(0.0))
}

/// Whether the middle one of three values is all but the same as each of the others, as 99999 Pa is
/// between 99998 and 100002.
fn is_passed_through(three: &[f64]) -> bool {
    const NEAR: f64 = 2e-3;
    [three[0], three[2]].iter().all(|&x| x != three[1] && (x / three[1] - 1.0).abs() < NEAR)
}

/// Whether readings come near a mark of overflow, and show that it is not their limit: by passing
/// it, or by more digits than a two-byte float has there.
fn reads_past(values: &[f64], mark: f64) -> bool {
    let near = |x: &&f64| (1.0 / APART..APART).contains(&(**x / mark)) && !OVERFLOWS.contains(x);
    values.iter().filter(near).any(|x| x / mark > 1.0 || x.fract() != 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(fills: &Fills, values: &[f64]) -> Vec<f64> {
        let mut column = Column { values: values.to_vec(), ..Column::default() };
        fills.remove(&mut column);
        column.values.into_iter().filter(|x| !x.is_nan()).collect()
    }

    #[test]
    fn a_fill_value_is_left_out_and_a_large_reading_is_kept() {
        let rounded = f64::from(-9999.9_f32);
        for mark in
            [-999.0, -99.99, -999_999.0, 999.999, 99_999.0, -1e10, 9.99e9, 9.96921e36, rounded]
        {
            assert_eq!(kept(&Fills::default(), &[-1290.0, mark, 2.5]), [-1290.0, 2.5], "{mark}");
        }
        for mark in [2_147_483_647.0, 2_147_483_648.0, -2.147_484e9, 65_535.0, 6999.0, 7999.0] {
            assert_eq!(kept(&Fills::campbell(), &[512.5, mark]), [512.5], "{mark}");
        }
    }

    #[test]
    fn a_doubtful_mark_is_a_reading_among_its_like() {
        for readings in [
            [998.2, 999.9],
            [9950.0, 9999.0],
            [-80.0, -99.0],
            [0.9e10, 1e10],
            [10_000.0, 2.5],
            [999.0, 999.0],
        ] {
            assert_eq!(kept(&Fills::default(), &readings), readings);
        }
        assert_eq!(kept(&Fills::default(), &[99_998.0, 99_999.0, 100_002.0]).len(), 3);
        assert_eq!(kept(&Fills::default(), &[3.5, 999.9, 9999.0]), [3.5]);
    }

    #[test]
    fn a_wire_may_read_7999_digits_but_a_two_byte_float_stops_there() {
        for digits in [[7998.6, 7999.0], [7999.0, 8003.0]] {
            assert_eq!(kept(&Fills::campbell(), &digits), digits);
        }
        assert_eq!(kept(&Fills::campbell(), &[7990.0, 7999.0, 7999.0]), [7990.0]);
    }
}
