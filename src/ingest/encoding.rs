//! Text as people save it: any Unicode form or Windows-1252, and any line end.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const BOM: &[u8] = b"\xef\xbb\xbf";

/// UTF-16, known by its byte-order mark or by the zero bytes of its first characters.
pub(super) fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub(super) fn without_bom(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(BOM) {
        bytes = rest;
    }
    bytes
}

/// UTF-8 if it is valid, and otherwise Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// A small text file with LF line ends, and whether it was taken for Windows-1252.
pub(crate) fn read_text(path: &Path) -> io::Result<(String, bool)> {
    /// Bytes of a pipeline file.
    const LIMIT: u64 = 16 << 20;
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(LIMIT + 1).read_to_end(&mut bytes)? as u64 > LIMIT {
        return Err(io::Error::other("it is over 16 MiB, too large for a pipeline file"));
    }
    let (text, legacy) = match utf16(&bytes) {
        Some(encoding) => (encoding.decode(&bytes).0, false),
        None => (decode(without_bom(&bytes)), str::from_utf8(&bytes).is_err()),
    };
    let text = text.trim_end_matches('\u{1a}').replace("\r\r\n", "\n").replace("\r\n", "\n");
    Ok((text.replace('\r', "\n"), legacy))
}

/// The lines of `bytes` without their ends, which may be LF, CRLF or CR.
pub(super) fn lines(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if bytes.is_empty() {
            return None;
        }
        let (line, rest) =
            bytes.split_at(memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()));
        bytes = match rest {
            [b'\r', b'\n', rest @ ..] | [b'\r', b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => rest,
        };
        Some(line)
    })
}

/// The number of line ends in `bytes`, or of lines if they end in CR alone.
pub(super) fn count_lines(bytes: &[u8]) -> u64 {
    match memchr::memchr_iter(b'\n', bytes).count() {
        0 if bytes.contains(&b'\r') => lines(bytes).count() as u64,
        count => count as u64,
    }
}

/// A power cut leaves a run of NUL bytes, and the logger starts its next row right after them.
/// This is the last stretch of a line between such runs.
pub(super) fn after_padding(line: &[u8]) -> &[u8] {
    if memchr::memchr(0, line).is_none() {
        return line;
    }
    line.rsplit(|&byte| byte == 0).find(|piece| !piece.is_empty()).unwrap_or(&line[..0])
}

/// A name reduced to what tells it from others: no case, no accents, no spaces or underscores.
pub(crate) fn fold(name: &str) -> String {
    let kept =
        |c: &char| !(c.is_whitespace() || *c == '_' || !c.is_ascii() && is_combining_mark(*c));
    if name.is_ascii() {
        return name.chars().filter(kept).map(|c| c.to_ascii_lowercase()).collect();
    }
    name.nfkd().filter(kept).flat_map(char::to_lowercase).collect()
}

/// The words of a name or a remark, folded: `WaterLevel_QC` has three.
pub(crate) fn tokens(text: &str) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    for c in text.chars() {
        let turns =
            before.is_lowercase() && c.is_uppercase() || before.is_numeric() != c.is_numeric();
        spaced.extend(turns.then_some(' '));
        spaced.push(if c.is_alphanumeric() || is_combining_mark(c) { c } else { ' ' });
        before = c;
    }
    spaced.split_whitespace().map(fold).collect()
}

/// Whether a text has one of these folded words, which spaces separate.
pub(super) fn has_word(text: &str, words: &str) -> bool {
    tokens(text).iter().any(|token| is_among(token, words))
}

pub(super) fn is_among(token: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == token)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_ends_one_line() {
        let found: Vec<_> = lines(b"a\r\nb\rc\n\nd\r\r\ne").collect();
        assert_eq!(found, [&b"a"[..], b"b", b"c", b"", b"d", b"e"]);
    }

    #[test]
    fn names_match_across_case_spaces_accents_and_encodings() {
        assert_eq!(fold(&decode(b" Temp\xe9rature eau")), fold("TEMPERATURE_EAU"));
        assert_ne!(fold("T-1"), fold("T1"));
    }
}
