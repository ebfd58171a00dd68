//! Sentences for the reader, held in English and French together so that neither falls behind.

use serde::{Deserialize, Serialize};

use crate::units::{DAY, HOUR};

/// The language of the summary and the report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Lang {
    /// English
    #[default]
    En,
    /// French, with decimal commas
    Fr,
}

impl Lang {
    /// `text` as a page prints it: French punctuation and a per cent sign never start a line.
    pub fn say(self, text: &Text) -> String {
        let unbroken: &[&str] = match self {
            Self::En => &[" %"],
            Self::Fr => &[" :", " ;", " ?", " %", " »", "« "],
        };
        let join = |said: String, mark: &&str| said.replace(mark, &mark.replace(' ', "\u{a0}"));
        unbroken.iter().fold(text.get(self).to_owned(), join)
    }

    /// A number, with the language's decimal mark.
    pub fn figure(self, figure: &str) -> String {
        self.say(&Text::figure(figure))
    }
}

/// One sentence or label in both languages.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Text {
    pub en: String,
    pub fr: String,
}

/// `text!("English {x:.1}", "français {x:.1}")`: two `format!` strings that capture variables.
macro_rules! text {
    ($en:literal, $fr:literal $(,)?) => {
        $crate::text::Text::new(format!($en), format!($fr))
    };
}
pub(crate) use text;

impl Text {
    /// French gets decimal commas and its dates day first, except inside « », where names and
    /// reasons go.
    pub fn new(en: impl Into<String>, fr: impl AsRef<str>) -> Self {
        Self { en: en.into(), fr: french_figures(fr.as_ref()) }
    }

    /// Figures and symbols, which differ between the languages by the decimal mark alone.
    pub fn figure(figure: impl AsRef<str>) -> Self {
        Self::new(figure.as_ref(), figure.as_ref())
    }

    /// The user's own words, left as typed.
    pub fn verbatim(words: &str) -> Self {
        Self { en: words.to_owned(), fr: words.to_owned() }
    }

    /// With a capital first letter, unless that is a symbol such as β.
    pub fn capitalised(self) -> Self {
        let [en, fr] = [self.en, self.fr].map(|words| match words.chars().next() {
            Some(first @ ('a'..='z' | 'à'..='ü')) => {
                first.to_uppercase().chain(words.chars().skip(1)).collect()
            }
            _ => words,
        });
        Self { en, fr }
    }

    pub fn get(&self, lang: Lang) -> &str {
        match lang {
            Lang::En => &self.en,
            Lang::Fr => &self.fr,
        }
    }
}

impl std::ops::Add for Text {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self { en: self.en + &next.en, fr: self.fr + &next.fr }
    }
}

fn french_figures(french: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(french.len()), french);
    let mut quoted = 0_usize;
    while let Some(c) = rest.chars().next() {
        let before = out.chars().next_back();
        if let Some((date, after)) =
            iso_date(rest).filter(|_| quoted == 0 && !before.is_some_and(joins))
        {
            out.extend([&date[8..], "/", &date[5..7], "/", &date[..4]]);
            rest = after;
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match c {
            '«' => quoted += 1,
            '»' => quoted = quoted.saturating_sub(1),
            _ => {}
        }
        let is_digit = |c: char| c.is_ascii_digit();
        let decimal = c == '.' && before.is_some_and(is_digit) && rest.starts_with(is_digit);
        out.push(if decimal && quoted == 0 { ',' } else { c });
    }
    out
}

/// Whether a character makes what is beside it part of a longer name.
fn joins(c: char) -> bool {
    c.is_alphanumeric() || "_-/".contains(c)
}

/// The date, as `2011-06-01`, that `words` start with, and what follows it.
fn iso_date(words: &str) -> Option<(&str, &str)> {
    let (date, after) = words.split_at_checked(10)?;
    let fits =
        |(at, c): (usize, u8)| if at == 4 || at == 7 { c == b'-' } else { c.is_ascii_digit() };
    (date.bytes().enumerate().all(fits) && !after.starts_with(joins)).then_some((date, after))
}

/// Several phrases in a row.
pub(crate) fn listed(phrases: impl IntoIterator<Item = Text>) -> Text {
    phrases.into_iter().reduce(|list, next| list + text!("; ", " ; ") + next).unwrap_or_default()
}

/// A probability to two significant figures: `0.025`, `5.4e-9`.
pub(crate) fn probability(p: f64) -> String {
    if p == 0.0 || p >= 0.01 { significant(p, 2) } else { format!("{p:.1e}") }
}

/// A count in full, and any other figure to three digits.
pub(crate) fn short(x: f64) -> String {
    if x.fract() == 0.0 && x.abs() < 1e9 { x.to_string() } else { significant(x, 3) }
}

/// "1 year", "1.5 years", "50 years".
pub(crate) fn years(count: f64) -> Text {
    let figure = short(count);
    in_years(&figure.parse().map_or(figure, |rounded: f64| rounded.to_string()))
}

/// The same for a figure that is already rounded. French takes the plural from two on.
pub(crate) fn in_years(figure: &str) -> Text {
    let is_under_two = figure.parse().is_ok_and(|count: f64| count < 2.0);
    let (en, fr) = (if figure == "1" { "" } else { "s" }, if is_under_two { "" } else { "s" });
    text!("{figure} year{en}", "{figure} an{fr}")
}

/// "36.0 h", and whole days from two on.
pub(crate) fn duration(seconds: f64) -> Text {
    let (days, hours) = (seconds / DAY, seconds / HOUR);
    if days >= 2.0 {
        text!("{days:.0} days", "{days:.0} jours")
    } else {
        text!("{hours:.1} h", "{hours:.1} h")
    }
}

/// A period as a pipeline file writes it, in words if it is in years.
pub(crate) fn period(written: &str) -> Text {
    let count = written.strip_suffix('y').and_then(|count| count.trim().parse().ok());
    count.map_or_else(|| Text::figure(written), years)
}

/// A number to `digits` significant figures, with an exponent only when it is very large or small.
pub(crate) fn significant(x: f64, digits: usize) -> String {
    if x == 0.0 || !x.is_finite() {
        return format!("{x}");
    }
    let magnitude = x.abs().log10().floor() as i32;
    if (-4..9).contains(&magnitude) {
        format!("{x:.*}", (digits as i32 - 1 - magnitude).max(0) as usize)
    } else {
        format!("{x:.*e}", digits.saturating_sub(1))
    }
}

/// A figure and its unit, which may be empty.
pub(crate) fn with_unit(figure: &str, unit: &str) -> String {
    format!("{figure} {unit}").trim_end().to_owned()
}

/// A name with its unit, as a column is headed.
pub(crate) fn heading(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") }
}

/// A value to four significant figures, with its unit.
pub(crate) fn quantity(value: f64, unit: &str) -> String {
    with_unit(&significant(value, 4), unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn french_takes_decimal_commas_but_leaves_names_alone() {
        let (name, k) = ("T1.2", 61.94);
        let both = text!("{name}: {k:.1}.", "« {name} » : {k:.1}.");
        assert_eq!(both.en, "T1.2: 61.9.");
        assert_eq!(both.fr, "« T1.2 » : 61,9.");
    }

    #[test]
    fn a_period_reads_the_same_from_a_number_and_from_a_pipeline_file() {
        for (count, written, en, fr) in [
            (1.0, "1 y", "1 year", "1 an"),
            (1.5, "1.50 y", "1.5 years", "1,5 an"),
            (1.002, "1.002 y", "1 year", "1 an"),
            (1.999, "1.999 y", "2 years", "2 ans"),
            (50.0, "50y", "50 years", "50 ans"),
        ] {
            assert_eq!([years(count), period(written)], [Text::new(en, fr), Text::new(en, fr)]);
        }
    }

    #[test]
    fn probabilities_keep_two_figures() {
        assert_eq!(probability(5.44e-9), "5.4e-9");
        assert_eq!(probability(0.024_9), "0.025");
    }
}
