//! Figures as a report prints them: powers of ten.

use crate::text::{Text, probability};

/// `5.4e-9` as `5.4×10⁻⁹`; anything else as it is.
pub(crate) fn power_of_ten(written: &str) -> String {
    let Some((mantissa, exponent)) = written.split_once('e') else { return written.to_owned() };
    let is_number = mantissa.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    if !is_number || exponent.parse::<i16>().is_err() {
        return written.to_owned();
    }
    let raised = |c: char| {
        c.to_digit(10).map_or('⁻', |digit| {
            ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][digit as usize]
        })
    };
    format!(
        "{mantissa}×10{}",
        exponent.trim_start_matches('+').chars().map(raised).collect::<String>()
    )
}

/// A sentence with each power of ten typeset. A name such as `1e5`, without decimals, stays.
pub(super) fn typeset(sentence: &Text) -> Text {
    let word = |word: &str| {
        let start = word.len() - word.trim_start_matches(['(', '[']).len();
        let end = word.trim_end_matches([')', ']', ',', ';', '.', ' ']).len().max(start);
        let figure = &word[start..end];
        let figure =
            if figure.contains(['.', ',']) { power_of_ten(figure) } else { figure.to_owned() };
        format!("{}{figure}{}", &word[..start], &word[end..])
    };
    let [en, fr] =
        [&sentence.en, &sentence.fr].map(|line| line.split_inclusive(' ').map(word).collect());
    Text { en, fr }
}

pub(crate) fn pf(p: f64) -> String {
    power_of_ten(&probability(p))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_typeset_and_words_left_alone() {
        assert_eq!(
            typeset(&Text::verbatim("5,4e-9, (1.0e-12) de line 1e5")).fr,
            "5,4×10⁻⁹, (1.0×10⁻¹²) de line 1e5"
        );
    }
}
