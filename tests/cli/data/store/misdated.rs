//! Rows dated far from the rest.

use super::*;

/// The row with another time.
fn dated(row: &str, time: &str) -> String {
    format!("\"{time}{}", &row[1 + time.len()..])
}

#[test]
fn a_clock_reset_in_a_loggers_only_file_erases_nothing() {
    let folder = quay();
    let expected = overwritten(&folder);
    let (good, (_, last)) = (folder.read(LAST), rows(&folder, LAST));
    folder.write(LAST, good.clone() + &dated(&last[last.len() - 1], "2000"));
    let result = folder.assess(PIPELINE);
    assert_eq!(figures(&result), expected);
    let message = found(&result, "misdated_rows").remove(0);
    assert!(message.contains(&format!("rods_2024Q1.dat, line {} ", last.len() + 5)), "{message}");
    folder.write(LAST, good);
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
    assert!(folder.path("out/small/store/source=1/year=2000").is_dir());
}

#[test]
fn misdated_rows_change_no_figure_while_they_are_there_or_after() {
    let folder = quay();
    let expected = overwritten(&folder);
    let (header, last) = rows(&folder, LAST);
    let end = last.len();
    // The dates in December and January have readings already, archived or in the same file.
    for (at, count, date) in [
        (end, 1, "2099"),
        (end, 1, "2024-03"),
        (end, 4, "2024-03"),
        (end, 1, "2023-12"),
        (end, 3, "2024-01"),
        (400, 5, "1970"),
        (0, 1, "2023-06"),
        (0, 2, "2023-12"),
    ] {
        let source = if at == end { end - count } else { at };
        let wrong = altered(&last[source..source + count]);
        let wrong: String = wrong.iter().map(|row| dated(row, date)).collect();
        folder.write(LAST, header.clone() + &last[..at].concat() + &wrong + &last[at..].concat());
        let result = folder.assess(PIPELINE);
        assert_eq!(figures(&result), expected, "{date}");
        let place = match count {
            1 => format!("line {} ", at + 5),
            _ => format!("lines {} to {} ", at + 5, at + 4 + count),
        };
        assert!(found(&result, "misdated_rows")[0].contains(&place), "{date}: {result}");
    }
    folder.write(LAST, header + &last.concat());
    let result = folder.assess(PIPELINE);
    assert_eq!(figures(&result), expected);
    let findings = result["findings"].as_array().unwrap();
    let left = findings.iter().filter(|finding| finding["code"] == "misdated_rows");
    assert_eq!(Vec::from_iter(left.map(|finding| &finding["severity"])), ["info"]);
    assert_eq!(found(&result, "superseded_rows"), [""; 0]);
}

#[test]
fn a_logger_that_resumes_after_a_month_is_read_from_its_first_rows() {
    let folder = quay();
    let (header, last) = rows(&folder, LAST);
    folder.write(LAST, header + &last[..150].concat() + &last[last.len() - 3..].concat());
    let result = folder.assess(PIPELINE);
    assert_eq!(result["as_of"], "2024-02-07T23:00:00Z");
    assert_eq!(found(&result, "misdated_rows"), [""; 0]);
}

#[test]
fn a_clock_that_stays_wrong_hides_the_newest_readings_and_gives_no_pass() {
    let folder = passing_quay();
    let (header, last) = rows(&folder, LAST);
    for (count, verdict) in [(70, "undetermined"), (1, "pass"), (0, "pass")] {
        let (good, wrong) = last.split_at(last.len() - count);
        let wrong = String::from_iter(wrong.iter().map(|row| dated(row, "2000")));
        folder.write(LAST, header.clone() + &good.concat() + &wrong);
        assert_eq!(folder.assess(PIPELINE)["verdict"], verdict, "{count} rows");
    }
}
