//! The parts that every page is built from. Markup escapes all text, so users' words stay words.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::assessment::Verdict;
use crate::text::{Lang, Text, text};

/// A cell of a table.
pub(crate) enum Cell {
    Words(Text),
    /// Aligned to the right.
    Figure(String),
    Markup(Markup),
}

impl Cell {
    pub fn name(name: &str) -> Self {
        Self::Words(Text::verbatim(name))
    }

    /// A dash if the value is absent or not finite.
    pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::Figure(
            value
                .into()
                .filter(|x| x.is_finite())
                .map_or("–".into(), |x| format!("{x:.decimals$}")),
        )
    }

    /// To four significant figures, for a quantity of unknown size.
    pub fn rounded(value: impl Into<Option<f64>>) -> Self {
        let written = |x: f64| super::numbers::power_of_ten(&crate::text::significant(x, 4));
        Self::Figure(value.into().filter(|x| x.is_finite()).map_or("–".into(), written))
    }

    pub fn pf(p: f64) -> Self {
        Self::Figure(super::numbers::pf(p))
    }
}

pub(crate) fn table(
    lang: Lang,
    titles: &[Text],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> Markup {
    let rows: Vec<_> = rows.into_iter().collect();
    let numeric =
        |column: usize| rows.iter().any(|row| matches!(row.get(column), Some(Cell::Figure(_))));
    html! {
        div.table { table {
            thead { tr { @for (column, title) in titles.iter().enumerate() { th.figure[numeric(column)] scope="col" { (lang.say(title)) } } } }
            tbody { @for row in &rows { tr { @for cell in row {
                @match cell {
                    Cell::Words(words) => td { (lang.say(words)) },
                    Cell::Figure(figure) => td.figure { (lang.figure(figure)) },
                    Cell::Markup(markup) => td { (markup) },
                }
            } } } }
        } }
    }
}

/// A sentence, with its powers of ten typeset and the keys that it quotes set apart.
pub(crate) fn prose(lang: Lang, sentence: &Text) -> Markup {
    let words = lang.say(&super::numbers::typeset(sentence));
    let pieces = Vec::from_iter(words.split('`'));
    let is_key =
        |piece: &&str| piece.starts_with(|c: char| c.is_ascii_lowercase() || "[-".contains(c));
    if pieces.len() % 2 == 0 || !pieces.iter().skip(1).step_by(2).all(is_key) {
        return dated(&words);
    }
    html! { @for (rank, piece) in pieces.iter().enumerate() { @if rank % 2 == 1 { code { (piece) } } @else { (dated(piece)) } } }
}

/// Keeps each date such as 2025-06-02 on one line.
pub(super) fn dated(words: &str) -> Markup {
    let is_date = |word: &str| {
        let digit_or_dash =
            |(at, c): (usize, u8)| if at == 4 || at == 7 { c == b'-' } else { c.is_ascii_digit() };
        word.len() == 10 && word.bytes().enumerate().all(digit_or_dash)
    };
    html! { @for word in words.split_inclusive(' ') {
        @match word.split_at_checked(10).filter(|own| is_date(own.0)) {
            Some((date, rest)) => { time { (date) } (rest) },
            None => (word),
        }
    } }
}

pub(crate) fn section(lang: Lang, title: &Text, content: &Markup) -> Markup {
    html! { section { h2 { (lang.say(title)) } (content) } }
}

/// The verdict by shape, word and colour.
pub(crate) fn badge(lang: Lang, verdict: Option<Verdict>) -> Markup {
    let (class, sign) = match verdict {
        Some(Verdict::Pass) => ("pass", "✓"),
        Some(Verdict::Watch) => ("watch", "▲"),
        Some(Verdict::Fail) => ("fail", "✕"),
        Some(Verdict::Undetermined) => ("undetermined", "?"),
        None => ("none", "–"),
    };
    let label = verdict.map_or_else(|| text!("no target", "sans cible"), Verdict::label);
    html! { span class={"badge " (class)} { span aria-hidden="true" { (sign) } " " (lang.say(&label)) } }
}

/// What a page may load. Every version's pages state it.
pub(crate) const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A whole page, which may load nothing and run nothing.
pub(crate) fn document(lang: Lang, title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang=(lang.say(&text!("en", "fr"))) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { main { (body) } }
        }
    };
    page.into_string()
}
