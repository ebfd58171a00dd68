//! Quality codes, in a column of their own or on a number: whose they are, and what they mean.

use std::collections::BTreeMap;

use super::cells::{is_missing, text};
use super::grid::Grid;
use super::heading;
use crate::ingest::encoding::{fold, has_word, is_among, tokens};
use crate::ingest::number::either;

// Words of headings, folded.
const CONTROLS: &str = "qc qf qartod qaqc qcflag";
const FLAGS: &str = "flag flags quality qual qualite qualifier qualifiers qualification kwaliteit \
                     qualitat calidad qcode";
const STATES: &str = "status statut state etat valid validity validite valide grade cd";
/// Words that go with those, and name no channel.
const GENERAL: &str = "value values valeur data code codes libelle label agg aggregate primary obs \
                       observation measurement mesure reading result record row sensor capteur device \
                       logger time date is of de du la q opc";

/// Those of a column that judges the structure, and not the reading.
const ALARMS: &str = "alarm alarms alarme alert alerte limit limite threshold seuil overload trip";

// Words of codes and of their legends, folded.
const BAD: &str = "bad suspect suspicious invalid poor fail failed failure rejected reject missing \
                   doubtful questionable error err fault faulty erroneous unusable uncertain \
                   unreliable malfunction spike stuck offline overrange underrange timeout \
                   douteux douteuse mauvais mauvaise invalide erreur errone erronee defaut rejete \
                   rejetee manquant manquante suspecte incertain incertaine schlecht fehler fehlerhaft \
                   ungultig gestort afgekeurd onbetrouwbaar hiaat";
const GOOD: &str =
    "good ok okay valid pass passed normal correct reliable bon bonne valide gut gultig goed";
const UNJUDGED: &str = "unchecked estimated estimate provisional preliminary approved validated verified \
                        raw interpolated corrected evaluated checked fair excellent estime estimee \
                        qualifiee brute provisoire corrigee validee geschatzt ungepruft gepruft";

/// Whether words reject a value; None if they do not say.
fn rejects(words: &str) -> Option<bool> {
    let (folded, words) = (fold(words), tokens(words));
    // A word of a list, with whether the one before negates it, as in `no error`.
    let said = |list: &'static str| {
        let found = (0..words.len()).filter(|&at| is_among(&words[at], list));
        Vec::from_iter(
            found.map(|at| at > 0 && is_among(&words[at - 1], "not no non pas nicht kein")),
        )
    };
    let (bad, good) = (said(BAD), said(GOOD));
    if bad.contains(&false)
        || good.contains(&true)
        || folded.contains("outofrange")
        || folded == "nodata"
    {
        return Some(true);
    }
    (!bad.is_empty() || !good.is_empty() || !said(UNJUDGED).is_empty()).then_some(false)
}

/// The codes that a file or its format explains, each with whether it rejects a value.
#[derive(Clone, Debug, Default)]
pub(super) struct Legend(BTreeMap<String, bool>);

impl Legend {
    /// The most characters of a code in a legend.
    const LONGEST_CODE: usize = 3;

    /// From remarks such as `1 = good, 4 = bad`, `E: estimated` or `a star means estimated`.
    pub fn of(grid: &Grid<'_>, documented: &[(&str, bool)]) -> Self {
        let mut codes = BTreeMap::new();
        for line in grid.remarks() {
            let entries = line.split([',', ';', '|']);
            let spaced = |entry: &str| entry.matches('=').count() > 1;
            for entry in
                entries.flat_map(|own| own.splitn(if spaced(own) { usize::MAX } else { 1 }, ' '))
            {
                let explained = Self::explained(entry);
                let mut signs = [
                    ("*", "star asterisk asterisque etoile"),
                    ("&", "ampersand"),
                    ("?", ""),
                    ("#", ""),
                ]
                .into_iter();
                let is_named = |(sign, names): &(&str, &str)| {
                    has_word(entry, names)
                        || entry
                            .split_whitespace()
                            .any(|word| word.trim_matches(['"', '\'', '(', ')']) == *sign)
                };
                let named = || Some((signs.find(is_named)?.0, rejects(entry)?));
                codes.extend(explained.or_else(named).map(|(code, bad)| (code.to_owned(), bad)));
            }
        }
        codes.extend(documented.iter().map(|&(code, bad)| (code.to_owned(), bad)));
        Self(codes)
    }

    /// The code of one entry, on either side of its words, and whether they reject it.
    fn explained(entry: &str) -> Option<(&str, bool)> {
        let joints = ["=", ":", " - ", "(", "  ", "\t", " means "];
        joints.iter().filter_map(|joint| entry.rsplit_once(joint)).find_map(|(left, right)| {
            let last = left.split([' ', ':', '(']).rfind(|word| !word.is_empty())?;
            let reversed = Some((right.trim(), last))
                .filter(|(code, _)| code.parse::<u8>().is_ok() && entry.contains('='));
            let (code, words) = reversed.unwrap_or((last.trim_matches(['"', '\'']), right));
            Some((code, rejects(words)?)).filter(|_| code.len() <= Self::LONGEST_CODE)
        })
    }

    /// A code, or several together as in `P:e`.
    fn rejects(&self, code: &str) -> Option<bool> {
        self.0.get(code).copied().or_else(|| {
            let each =
                Vec::from_iter(code.split([':', ',', ' ']).map(|own| self.0.get(own).copied()));
            if each.contains(&Some(true)) {
                Some(true)
            } else {
                each.into_iter().reduce(Option::and)?
            }
        })
    }
}

/// What numbers mean in a column of flags.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Scale {
    Unknown,
    /// QARTOD, Copernicus and SeaDataNet: 3 is suspect, 4 bad and 9 missing.
    Ocean,
    /// OPC: good from 192.
    Opc,
    /// Hub'Eau's qualification: 12 is doubtful.
    Sandre,
    /// 1 or true for a valid reading.
    Validity,
}

impl Scale {
    fn of(heading: &str, usual: &str, present: &[&[u8]]) -> Self {
        let has = |code: &str| present.contains(&code.as_bytes());
        match either(usual.as_bytes()).filter(|x| x.fract() == 0.0).map(|x| x as i64) {
            _ if has_word(heading, "valid validity validite valide") => Self::Validity,
            _ if has("192") => Self::Opc,
            Some(12 | 16 | 20) if has_word(heading, "qualification") => Self::Sandre,
            Some(0..=9) | None if has_word(heading, CONTROLS) => Self::Ocean,
            Some(1 | 2) if has_word(heading, FLAGS) => Self::Ocean,
            Some(3 | 4 | 9) if has("1") && has_word(heading, "flag flags") => Self::Ocean,
            None if usual.is_empty() && has_word(heading, "flag flags") => Self::Ocean,
            _ => Self::Unknown,
        }
    }

    /// Where 0 is the usual code, the column is as likely to count faults from 1.
    fn rejects(self, code: &str, usual: &str) -> Option<bool> {
        let whole = |code: &str| match fold(code).as_str() {
            "true" | "yes" | "oui" | "vrai" => Some(1),
            "false" | "no" | "non" | "faux" => Some(0),
            _ => either(code.as_bytes()).filter(|x| x.fract() == 0.0).map(|x| x as i64),
        };
        match (self, whole(code)?) {
            (Self::Ocean, 3 | 4 | 9)
            | (Self::Opc, 0..192)
            | (Self::Sandre, 12)
            | (Self::Validity, 0) => Some(true),
            (Self::Ocean, 1 | 2 | 5..=8) if whole(usual) != Some(0) => Some(false),
            (Self::Opc, 192..256) | (Self::Sandre, 16 | 20 | 30) | (Self::Validity, 1) => {
                Some(false)
            }
            _ => None,
        }
    }
}

/// What the codes of one column mean.
#[derive(Clone, Debug)]
pub(super) struct Codes {
    /// The codes that the user says reject a value.
    listed: Option<Vec<String>>,
    legend: Legend,
    scale: Scale,
    /// The commonest among the first rows. Unless it is known to be bad, it is that of sound values.
    usual: String,
    /// Whether the column may as well be about the structure, as a `Status` may.
    pub is_presumed: bool,
}

impl Codes {
    pub fn new<'a>(
        heading: &str,
        first: impl Iterator<Item = &'a [u8]>,
        legend: &Legend,
        listed: Option<&Vec<String>>,
    ) -> Self {
        let mut counts = BTreeMap::new();
        first.for_each(|code| *counts.entry(code).or_insert(0_usize) += 1);
        let present = Vec::from_iter(counts.keys().copied());
        let usual = counts.into_iter().max_by_key(|&(_, count)| count);
        let usual = usual.map(|(code, _)| text(code)).unwrap_or_default();
        Self {
            listed: listed.cloned(),
            legend: legend.clone(),
            scale: Scale::of(heading, &usual, &present),
            is_presumed: listed.is_none()
                && ![CONTROLS, FLAGS, "cd q valid validity"]
                    .iter()
                    .any(|own| has_word(heading, own)),
            usual,
        }
    }

    /// Whether a code rejects its value; None if that is not known.
    pub fn rejects(&self, code: &[u8]) -> Option<bool> {
        let code = text(code);
        if let Some(listed) = &self.listed {
            let number = |code: &str| either(code.as_bytes()).filter(|x| x.is_finite());
            let is_it = |own: &String| {
                own.eq_ignore_ascii_case(&code)
                    || number(own).is_some() && number(own) == number(&code)
            };
            return Some(listed.iter().any(is_it));
        }
        let by_custom = match code.as_str() {
            "e" | "E" | "(e)" | "(E)" | "~" => Some(false),
            "<" | ">" | "?" => Some(true),
            _ => (code == self.usual
                || is_missing(code.as_bytes())
                    && code.chars().all(|c| c.is_ascii_alphabetic() || "-/.".contains(c)))
            .then_some(false),
        };
        (self.legend.rejects(&code))
            .or_else(|| self.scale.rejects(&code, &self.usual))
            .or_else(|| rejects(&code))
            .or(by_custom)
    }
}

/// Whether a column is one of flags: by its heading and short codes, or by its words alone.
pub(super) fn is_flag_column(grid: &Grid<'_>, at: usize) -> bool {
    let name = grid.name(at);
    if grid.is_plain(at) && !is_flag_word(name) || has_word(name, ALARMS) {
        return false;
    }
    let mut codes = Vec::from_iter(grid.cells(at).filter(|cell| !is_missing(cell)));
    codes.sort_unstable();
    codes.dedup();
    let has_unit = heading::is_unit(&heading::unit(name))
        || grid.units.get(at).is_some_and(|unit| heading::is_unit(unit));
    let is_measured = has_unit
        || codes.iter().any(|code| either(code).is_some_and(|x| x.is_finite() && x.fract() != 0.0));
    let is_verdict =
        |code: &&[u8]| tokens(&text(code)).len() <= 2 && rejects(&text(code)).is_some();
    let are_verdicts = codes.iter().all(is_verdict)
        && (has_word(name, "q") && !codes.is_empty()
            || codes.iter().any(|code| has_word(&text(code), "good ok valid bon bonne gut goed")));
    !is_measured && (is_flag_word(name) || are_verdicts)
}

fn is_flag_word(text: &str) -> bool {
    [CONTROLS, FLAGS, STATES].iter().any(|words| has_word(text, words))
}

/// For each column of `flags`, the `readings` that it speaks of: the one that it is named after; or
/// else those between it and the flags before it; or all of them, if it is the only one.
pub(super) fn owners(grid: &Grid<'_>, flags: &[usize], readings: &[usize]) -> Vec<Vec<usize>> {
    let words = |at: usize| tokens(heading::without_unit(grid.name(at)).unwrap_or(grid.name(at)));
    let stems = flags
        .iter()
        .map(|&at| Vec::from_iter(words(at).into_iter().filter(|word| !is_flag_word(word))));
    let stems = Vec::from_iter(stems);
    let names =
        Vec::from_iter(readings.iter().filter(|_| !flags.is_empty()).map(|&at| (at, words(at))));
    let is_general = |stem: &[String]| {
        let is_listed = |word| [GENERAL, BAD, GOOD].iter().any(|words| is_among(word, words));
        stem.iter().all(|word| is_listed(word) || word.parse::<u8>().is_ok())
    };
    let is_alone = stems.iter().filter(|stem| is_general(stem)).count() == 1 || readings.len() == 1;
    let owners = |(rank, (&at, stem)): (usize, (&usize, &Vec<String>))| {
        let telling = Vec::from_iter(stem.iter().filter(|word| !is_among(word, GENERAL)));
        let nearest = |test: &dyn Fn(&Vec<String>) -> bool| {
            let found = names.iter().filter(|(_, name)| test(name));
            found
                .min_by_key(|(other, name)| (name.len(), *other > at, other.abs_diff(at)))
                .map(|own| own.0)
        };
        let named = nearest(&|name| !stem.is_empty() && name == stem).or_else(|| {
            nearest(&|name| !telling.is_empty() && telling.iter().all(|word| name.contains(word)))
        });
        let (before, after) = readings.split_at(readings.partition_point(|&other| other < at));
        match named {
            Some(reading) => vec![reading],
            // `WL_QC` is the flag of `Water level`, while `Pump status` and `Signal quality` are nobody's.
            None if !is_general(stem) => {
                let is_control = has_word(grid.name(at), CONTROLS);
                Vec::from_iter(before.last().copied().filter(|other| is_control && other + 1 == at))
            }
            None if is_alone => readings.to_vec(),
            None if readings.first() > flags.first() => Vec::from_iter(after.first().copied()),
            None => {
                let since = rank
                    .checked_sub(1)
                    .map_or(0, |own| before.partition_point(|&other| other < flags[own]));
                before[since.min(before.len().saturating_sub(1))..].to_vec()
            }
        }
    };
    flags.iter().zip(&stems).enumerate().map(owners).collect()
}
