//! Each channel's days as a strip, with what was masked and why.

use std::fmt::Write;

use maud::{Markup, html};

use crate::kinds::quay::record::{Absence, Day};
use crate::kinds::quay::result::QuayResult;
use crate::kinds::quay::traces::Channel;
use crate::series::Mask;
use crate::text::{Lang, Text, text};

/// Days are gathered into this many columns at most.
const COLUMNS: usize = 400;

/// The states of a column, the gravest last. Each has its own height as well as its colour.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum State {
    Valid,
    Excluded,
    Absent,
    Faulty,
}

/// How a state is drawn, in a strip 12 high.
struct Look {
    class: &'static str,
    top: u8,
    height: u8,
    label: Text,
}

impl State {
    const ALL: [Self; 4] = [Self::Valid, Self::Excluded, Self::Faulty, Self::Absent];

    fn of(absence: Option<Absence>) -> Self {
        match absence {
            None => Self::Valid,
            Some(Absence::Excluded) => Self::Excluded,
            Some(Absence::Masked(Mask::Gap | Mask::Sentinel)) => Self::Absent,
            Some(Absence::Masked(_)) => Self::Faulty,
        }
    }

    fn look(self) -> Look {
        let (class, top, height, label) = match self {
            Self::Valid => ("solid sky", 0, 12, text!("Valid", "Valide")),
            Self::Excluded => {
                ("solid grey", 0, 5, text!("Set aside by the engineer", "Écarté par l'ingénieur"))
            }
            Self::Faulty => ("solid red", 6, 6, text!("Stuck or rejected", "Figé ou rejeté")),
            Self::Absent => ("solid black", 5, 2, text!("Absent", "Absent")),
        };
        Look { class, top, height, label }
    }
}

pub(super) fn figure(lang: Lang, quay: &QuayResult) -> Markup {
    let days = &quay.traces.days;
    let date =
        |day: Option<&Day>| day.map(|day| lang.figure(&day.start.date())).unwrap_or_default();
    html! { figure {
        h3 { (lang.say(&text!("Coverage of each channel", "Couverture de chaque voie"))) }
        div.coverage {
            @for (column, channel) in quay.channels.iter().enumerate() {
                b { (channel.name) } (strip(days, column)) span.aside { (lang.say(&tally(channel))) }
            }
            span {} div.ends { span { (date(days.first())) } span { (date(days.last())) } } span.aside {}
        }
        ul.legend { @for Look { class, top, height, label } in State::ALL.map(State::look) {
            li { svg aria-hidden="true" width="20" height="12" { rect class=(class) y=(top) width="20" height=(height) {} } span { (lang.say(&label)) } }
        } }
        figcaption { (lang.say(&text!("Counts are of readings. Nothing is interpolated across a gap.", "Les nombres comptent des mesures. Rien n'est interpolé à travers une lacune."))) }
    } }
}

fn strip(days: &[Day], column: usize) -> Markup {
    let gravest =
        |days: &[Day]| days.iter().map(|day| State::of(day.channels[column].absence)).max();
    let states: Vec<State> =
        days.chunks(days.len().div_ceil(COLUMNS).max(1)).filter_map(gravest).collect();
    let path = |state: State| {
        let (Look { top, height, .. }, mut path, mut x) = (state.look(), String::new(), 0);
        for run in states.chunk_by(PartialEq::eq) {
            if run[0] == state {
                let _ = write!(path, "M{x} {top}h{}v{height}H{x}z", run.len());
            }
            x += run.len();
        }
        path
    };
    html! { svg aria-hidden="true" width="100%" height="12" viewBox={"0 0 " (states.len().max(1)) " 12"} preserveAspectRatio="none" {
        @for state in State::ALL.into_iter().filter(|state| states.contains(state)) { path class=(state.look().class) d=(path(state)) {} }
    } }
}

fn tally(channel: &Channel) -> Text {
    let total = channel.valid + channel.excluded + channel.masked.values().sum::<usize>();
    // Rounded down, so that 100 % means every reading.
    let share = (1000.0 * channel.valid as f64 / total.max(1) as f64).floor() / 10.0;
    let reason = |(mask, count): (&Mask, &usize)| match mask {
        Mask::Sentinel => text!("; blank {count}", " ; vides {count}"),
        Mask::Flagged => text!("; flagged {count}", " ; signalées {count}"),
        Mask::OutOfRange => text!("; out of range {count}", " ; hors plage {count}"),
        Mask::Spike => text!("; spikes {count}", " ; pics {count}"),
        Mask::Stuck => text!("; stuck {count}", " ; figées {count}"),
        Mask::Gap => text!("; in gaps {count}", " ; lacunes {count}"),
    };
    let excluded = Some(channel.excluded)
        .filter(|&count| count > 0)
        .map(|count| text!("; set aside {count}", " ; écartées {count}"));
    let reasons =
        channel.masked.iter().filter(|(_, count)| **count > 0).map(reason).chain(excluded);
    reasons.fold(text!("{share:.1} % valid", "{share:.1} % valides"), std::ops::Add::add)
}
