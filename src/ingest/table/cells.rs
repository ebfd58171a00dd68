//! One line into its cells.

use crate::ingest::encoding::decode;

/// The separator that keeps a line whole.
pub(in crate::ingest) const NO_SEPARATOR: u8 = b'\n';

/// Fills `cells`, each trimmed and without its quotes. Returns false if a quote is left open.
/// A space as `separator` stands for any run of spaces and tabs.
pub(in crate::ingest) fn split<'a>(
    line: &'a [u8],
    separator: u8,
    cells: &mut Vec<&'a [u8]>,
) -> bool {
    cells.clear();
    let spaced = separator == b' ';
    let ends = |byte: &u8| *byte == separator || (spaced && *byte == b'\t');
    let mut rest = if spaced { line.trim_ascii() } else { line };
    loop {
        while let [b' ', after @ ..] = rest {
            rest = after;
        }
        let mut quoted = None;
        if let [b'"', inside @ ..] = rest {
            let Some(close) = closing_quote(inside) else {
                cells.push(inside);
                return false;
            };
            (quoted, rest) = (Some(&inside[..close]), &inside[close + 1..]);
        }
        let end = rest.iter().position(ends).unwrap_or(rest.len());
        let bare = rest[..end].trim_ascii();
        cells.push(quoted.filter(|_| bare.is_empty()).map_or(bare, <[u8]>::trim_ascii));
        if quoted.is_some() && !bare.is_empty() {
            return false;
        }
        let Some(after) = rest.get(end + 1..) else { return true };
        rest = if spaced { after.trim_ascii_start() } else { after };
    }
}

fn closing_quote(inside: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += inside[at..].iter().position(|&byte| byte == b'"')?;
        if inside.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

pub(in crate::ingest) fn cells(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    split(line, separator, &mut cells);
    cells
}

/// The cells of a header line as text, without the `#` that may open it.
pub(in crate::ingest) fn words(line: &[u8], separator: u8) -> Vec<String> {
    let line = match line.trim_ascii_start() {
        [b'#', rest @ ..] if separator == b' ' || rest.first() != Some(&separator) => rest,
        _ => line,
    };
    cells(line, separator)
        .iter()
        .map(|cell| text(cell.strip_prefix(b"# ").unwrap_or(cell)))
        .collect()
}

pub(in crate::ingest) fn text(cell: &[u8]) -> String {
    match decode(cell) {
        text if text.is_ascii() && !text.contains('"') => text.trim().to_owned(),
        text => text.replace("\"\"", "\"").replace('（', "(").replace('）', ")").trim().to_owned(),
    }
}

/// Whether a line holds nothing but separators, padding or an end-of-file mark.
pub(in crate::ingest) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | 0 | 0x1a))
}

pub(in crate::ingest) fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'#', ..] | [b'"', b'#', ..])
}

/// Whether the last number of a line that has no end may have been cut, as when a logger's file is
/// copied during a write: it has fewer digits than on the line before.
pub(in crate::ingest) fn stops_short(line: &[u8], before: &[u8], separator: u8) -> bool {
    let digits = |line: &[u8]| {
        let cell = line.rsplit(|&byte| byte == separator).next().unwrap_or_default();
        cell.iter().filter(|byte| byte.is_ascii_digit()).count()
    };
    !line.ends_with(b"\"") && digits(line) < digits(before)
}

/// Whether a cell is one of these words, in any case.
pub(super) fn is_one_of(cell: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

/// Whether a cell says that there is no value: a blank, dashes, or a word such as NaN.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    let words = ["nan", "na", "n/a", "#n/a", "null", "none", "mm", "inf", "-inf", "nd"];
    !cell.iter().any(u8::is_ascii_alphanumeric) || is_one_of(cell, &words)
}

/// Whether a cell stands where a time would, and only fills its place.
pub(super) fn is_padding(cell: &[u8]) -> bool {
    cell == b"0" || is_missing(cell)
}
