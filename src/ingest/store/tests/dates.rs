//! Wrong dates told from true gaps.

use std::ops::Range;

use super::{HOUR, ORIGIN, Site, readings};
use crate::ingest::{Clock, Notice, Place};

const DAY: i64 = 24;
const YEAR: i64 = 365 * DAY;
const IN_2099: i64 = 1_130_808 - ORIGIN;
const IN_2000: i64 = 262_968 - ORIGIN;

/// Hours are counted from `ORIGIN`.
fn write(site: &mut Site, name: &str, channel: &str, hours: &[i64]) {
    let rows = hours.iter().map(|hour| (ORIGIN + hour, hour.to_string()));
    site.write(name, channel, rows);
}

fn hours(stretches: &[Range<i64>]) -> Vec<i64> {
    stretches.iter().cloned().flatten().collect()
}

fn in_use(site: &Site) -> Vec<i64> {
    readings(&site.open().unwrap(), "A").keys().map(|hour| hour - ORIGIN).collect()
}

/// The hours in use of one file, beside a second source that has these, if any.
fn kept(written: &[i64], witness: Option<Range<i64>>) -> Vec<i64> {
    let mut site = Site::new(&["log", "tide"][..1 + usize::from(witness.is_some())]);
    write(&mut site, "log.csv", "A", written);
    witness.into_iter().for_each(|tide| write(&mut site, "tide.csv", "H", &Vec::from_iter(tide)));
    in_use(&site)
}

#[test]
fn wrong_dates_are_left_out_wherever_they_stand_with_or_without_another_source() {
    let sound = Vec::from_iter(0..500);
    for at in [0, 250, 500] {
        for start in [-ORIGIN, IN_2000, IN_2099, at - 210 * DAY, at + 30 * DAY] {
            for (count, witness) in [(1, None), (5, None), (1, Some(0..500)), (30, Some(0..500))] {
                let written = hours(&[0..at, start..start + count, at..500]);
                assert_eq!(kept(&written, witness), sound, "{count} at {at}, dated {start}");
            }
        }
    }
}

#[test]
fn a_logger_that_stops_and_resumes_is_believed_from_its_first_rows() {
    for (days, count, tide) in [
        (3, 1, false),
        (10, 2, false),
        (30, 3, true),
        (120, 1, true),
        (120, 3, false),
        (400, 3, true),
        (30, 200, false),
    ] {
        let resumed = 500 + days * DAY;
        let written = hours(&[0..500, resumed..resumed + count]);
        assert_eq!(kept(&written, tide.then_some(0..resumed + 5)), written, "{days} d, {count}");
    }
    let woke_briefly = hours(&[0..500, 3000..3002, 6000..6500]);
    assert_eq!(kept(&woke_briefly, None), woke_briefly);
}

#[test]
fn readings_by_hand_bursts_and_extremes_are_no_strays() {
    let weekly = (0..60).map(|week| week * 7 * DAY);
    let records: [Vec<i64>; 5] = [
        weekly.chain([2 * YEAR]).collect(),
        [-125 * YEAR].into_iter().chain((-70..0).map(|year| year * YEAR)).collect(),
        (0..40).map(|rank| -(rank * 17 % 40) * YEAR - rank * DAY).collect(),
        (0..30).flat_map(|storm| storm * 50 * DAY..storm * 50 * DAY + 12).collect(),
        (-24..0).map(|month| month * 30 * DAY).chain(0..500).collect(),
    ];
    for written in records {
        let mut expected = written.clone();
        expected.sort_unstable();
        assert_eq!(kept(&written, None), expected);
    }
}

#[test]
fn a_reading_by_hand_dated_decades_away_is_left_out() {
    let weekly = Vec::from_iter((0..60).map(|week| week * 7 * DAY));
    for wrong in [-ORIGIN, IN_2099] {
        assert_eq!(kept(&[&weekly[..], &[wrong]].concat(), None), weekly);
    }
}

#[test]
fn whole_downloads_from_a_reset_clock_are_left_out_however_long() {
    let mut site = Site::new(&["log"]);
    for download in [0..500, IN_2000..IN_2000 + 300, IN_2000 + 300..IN_2000 + 600] {
        write(&mut site, "log.csv", "A", &Vec::from_iter(download));
        assert_eq!(in_use(&site), Vec::from_iter(0..500));
    }
}

#[test]
fn a_download_dated_a_month_ahead_stays_out_as_the_record_draws_near() {
    let mut site = Site::new(&["log"]);
    for (download, end) in [(0..500, 500), (1220..1230, 500), (500..600, 600), (600..1210, 1210)] {
        write(&mut site, "log.csv", "A", &Vec::from_iter(download));
        assert_eq!(in_use(&site), Vec::from_iter(0..end));
    }
}

#[test]
fn a_small_download_is_judged_by_the_record_that_it_continues() {
    let mut site = Site::new(&["log"]);
    write(&mut site, "log.csv", "A", &Vec::from_iter(0..500));
    site.open().unwrap();
    site.write(
        "log.csv",
        "A",
        [500, 501, 100, 101, 102].map(|h| (ORIGIN + h, "7".into())).into_iter(),
    );
    let records = site.open().unwrap();
    let found = readings(&records, "A");
    assert_eq!((found.len(), found[&(ORIGIN + 101)], found[&(ORIGIN + 501)]), (502, 101.0, 7.0));
    let [Notice::Misdated { runs, present: true }] = &records.notices[..] else {
        panic!("{:?}", records.notices)
    };
    assert_eq!((runs[0].place, runs[0].time), (Some(Place::Lines([4, 6])), (ORIGIN + 100) * HOUR));
}

#[test]
fn an_hour_that_the_clocks_repeat_between_two_downloads_is_kept_twice() {
    let mut site = Site::new(&["log"]);
    site.sources[0].clock = Clock::parse("Europe/Paris");
    // 02:00 on 2021-10-31 was shown at 00:00 UTC and again at 01:00.
    let twice = 152 * DAY + 2;
    write(&mut site, "log.csv", "A", &Vec::from_iter(twice - 20..=twice));
    site.open().unwrap();
    site.write("log.csv", "A", (twice..twice + 20).map(|hour| (ORIGIN + hour, "7".into())));
    assert_eq!(in_use(&site), Vec::from_iter(twice - 22..twice + 19));
}

/// The present, in hours from `ORIGIN`.
fn now() -> i64 {
    chrono::Utc::now().timestamp() / 3600 - ORIGIN
}

#[test]
fn rows_that_end_at_the_time_of_the_run_are_believed_after_any_outage() {
    let (days, now) = ((-400..-40).chain(-9..=0), now());
    let written = Vec::from_iter(days.map(|day| now + day * DAY));
    assert_eq!(kept(&written, None), written);
}

#[test]
fn a_row_yet_to_come_is_left_out_however_seldom_the_sensor_is_read() {
    for (step, ahead) in [(1, 19), (7, 67), (30, 365)] {
        let (mut site, now) = (Site::new(&["log"]), now());
        let sound = Vec::from_iter((-40..=0).map(|rank| now + rank * step * DAY));
        for written in [[&sound[..], &[now + ahead * DAY]].concat(), sound.clone()] {
            write(&mut site, "log.csv", "A", &written);
            assert_eq!(in_use(&site), sound, "every {step} d");
        }
    }
}

#[test]
fn weeks_under_last_years_date_replace_nothing_and_are_known_for_the_newest() {
    let (mut site, end) = (Site::new(&["log"]), YEAR + 2000);
    let rows = (0..end).map(|hour| (hour, 1)).chain((2000..2600).map(|hour| (hour, 2)));
    site.write("log.csv", "A", rows.map(|(hour, value)| (ORIGIN + hour, value.to_string())));
    let records = site.open().unwrap();
    assert_eq!(Vec::from_iter(readings(&records, "A").into_values()), vec![1.0; end as usize]);
    let [Notice::Misdated { runs, .. }] = &records.notices[..] else {
        panic!("{:?}", records.notices)
    };
    assert_eq!((runs[0].rows, runs[0].newest), (600, true));
}

#[test]
fn days_dated_a_year_ahead_leave_once_their_file_is_corrected_but_not_for_an_older_copy() {
    let ahead = hours(&[0..500, YEAR + 500..YEAR + 620]);
    for (next, expected) in [(0..620, Vec::from_iter(0..620)), (0..400, ahead.clone())] {
        let mut site = Site::new(&["log"]);
        write(&mut site, "log.csv", "A", &ahead);
        site.open().unwrap();
        write(&mut site, "log.csv", "A", &Vec::from_iter(next));
        assert_eq!(in_use(&site), expected);
    }
}

#[test]
fn a_late_download_that_fills_part_of_a_gap_takes_no_later_row_away() {
    let mut site = Site::new(&["log"]);
    for download in [hours(&[0..500, 3000..3200]), Vec::from_iter(0..1500)] {
        write(&mut site, "log.csv", "A", &download);
        site.open().unwrap();
    }
    assert_eq!(in_use(&site), hours(&[0..1500, 3000..3200]));
}

#[test]
fn a_ring_memory_of_a_year_and_a_record_collected_twice_are_not_misdated() {
    for next in [[YEAR..YEAR + 240, 240..YEAR], [0..YEAR, 0..YEAR + 1]] {
        let mut site = Site::new(&["log"]);
        write(&mut site, "log.csv", "A", &Vec::from_iter(0..YEAR));
        site.open().unwrap();
        write(&mut site, "log.csv", "A", &hours(&next));
        let notices = site.open().unwrap().notices;
        assert!(!notices.iter().any(|own| matches!(own, Notice::Misdated { .. })), "{notices:?}");
    }
}

#[test]
fn predictions_that_start_next_week_hide_nothing_while_the_record_is_current() {
    let (mut site, now) = (Site::new(&["tide"]), now());
    write(&mut site, "tide-1.csv", "A", &Vec::from_iter(now - 500..now));
    write(&mut site, "tide-2.csv", "A", &Vec::from_iter(now + 200..now + 900));
    let notices = site.open().unwrap().notices;
    assert!(matches!(&notices[..], [Notice::Misdated { runs, .. }] if !runs[0].newest));
}
