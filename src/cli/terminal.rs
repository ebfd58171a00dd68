//! Writing to the terminal: colour where it is wanted, and never a user's control characters.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use crate::assessment::{Severity, Verdict};

pub(super) const BOLD: Style = Style::new().bold();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();

pub(super) fn verdict_style(verdict: Option<Verdict>) -> Style {
    match verdict {
        Some(Verdict::Pass) => AnsiColor::Green.on_default().bold(),
        Some(Verdict::Watch | Verdict::Undetermined) => YELLOW,
        Some(Verdict::Fail) => RED,
        None => Style::new(),
    }
}

pub(super) fn severity_style(severity: Severity) -> Style {
    match severity {
        Severity::Info => Style::new(),
        Severity::Warning => YELLOW,
        Severity::Alert => RED,
    }
}

/// One line of text, with its control characters made harmless.
pub(super) fn plain(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let shown = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        c if c.is_control() || reorders(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(shown).collect()
}

pub(super) fn styled(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", plain(text))
}

/// Rows in aligned columns, indented by two spaces.
pub(super) fn columns(rows: &[Vec<(Style, String)>]) -> String {
    let length = |cell: &(Style, String)| cell.1.chars().count();
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<_> = (0..count)
        .map(|at| rows.iter().filter_map(|row| row.get(at)).map(length).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<(Style, String)>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| {
            format!("  {}{}", styled(cell.0, &cell.1), " ".repeat(width - length(cell)))
        });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A row of [`columns`] in one style.
pub(super) fn row<S: Into<String>>(
    style: Style,
    cells: impl IntoIterator<Item = S>,
) -> Vec<(Style, String)> {
    cells.into_iter().map(|cell| (style, cell.into())).collect()
}

/// Writes to standard output. A reader that stops early, as `head` does, is no error.
pub(super) fn print(text: &str) -> io::Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// One line of JSON. The control characters that JSON allows in strings are escaped too.
pub(super) fn print_json(value: &serde_json::Value) -> io::Result<()> {
    let mut line = String::new();
    for c in value.to_string().chars() {
        if c.is_control() { line += &format!("\\u{:04x}", u32::from(c)) } else { line.push(c) }
    }
    print(&(line + "\n"))
}

pub(super) fn error(message: &dyn Display) {
    tell(RED, "error", message);
}

pub(super) fn warning(message: &dyn Display) {
    tell(YELLOW, "warning", message);
}

pub(super) fn note(message: &dyn Display) {
    tell(BOLD, "note", message);
}

fn tell(style: Style, label: &str, message: &dyn Display) {
    let lines: Vec<_> = message.to_string().lines().map(plain).collect();
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(anstream::stderr().lock(), "{}: {}", styled(style, label), lines.join("\n"));
}
