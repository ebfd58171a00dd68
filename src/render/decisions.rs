//! The answers to the owner's questions: the rods, the loads, the scenarios and the forecast.

use maud::{Markup, html};

use super::chart::{Axis, Chart, Ink, Shape, Stroke, time};
use super::parts::{Cell, badge, section, table};
use crate::assessment::answers::{Allowable, Answer, Forecast, Rate, Rods, Scenario};
use crate::assessment::{Assessment, Verdict};
use crate::decision::wording;
use crate::text::{Lang, Text, listed, text};

/// The table of rods lists so many, those that matter most.
const MOST_RODS: usize = 8;
/// The forecast is drawn no further under today's β and its target than this.
const DEPTH: f64 = 2.5;

pub(super) fn sections(lang: Lang, result: &Assessment) -> Markup {
    let Some(answers) = result.answers.as_ref().filter(|_| result.headline.is_some()) else {
        return Markup::default();
    };
    let or_reason = |answer: Answer<Markup>| {
        answer.unwrap_or_else(|reason| html! { p { (lang.say(&reason)) } })
    };
    let of_rods = answers.rods.as_ref().map(|own| rods(lang, own)).map_err(Text::clone);
    let of_loads = answers.allowable.as_ref().map(|own| allowable(lang, own)).map_err(Text::clone);
    let of_years = answers.forecast.as_ref().map(|own| forecast(lang, own)).map_err(Text::clone);
    html! {
        @if answers.has_rods {
            (section(lang, &text!("Which rod matters, and what the gauges would miss", "Les tirants qui comptent, et ce qui échappe aux capteurs"), &html! {
                @if result.verdict == Some(Verdict::Undetermined) { p { strong { (lang.say(&wording::no_surer())) } } }
                (result.detail.plan(lang, answers.rods.as_ref().ok()))
                (or_reason(of_rods))
            }))
        }
        @if answers.can_forecast {
            (section(lang, &text!("Allowable loads", "Charges admissibles"), &or_reason(of_loads)))
        }
        @if !answers.scenarios.is_empty() {
            (section(lang, &text!("Scenarios", "Scénarios"), &scenarios(lang, &answers.scenarios)))
        }
        @if answers.asks_forecast { (section(lang, &text!("Forecast", "Prévision"), &or_reason(of_years))) }
    }
}

fn rods(lang: Lang, rods: &Rods) -> Markup {
    let rows = rods.by_importance().into_iter().take(MOST_RODS).map(|(number, rod)| {
        let loss = rod.detectable_loss.map_or_else(
            || Cell::Markup(html! { div.figure { (lang.say(&text!("not even a break", "pas même une rupture"))) } }),
            |loss| Cell::Figure(format!("{:.0} %", 100.0 * loss)),
        );
        vec![Cell::name(&number.to_string()), Cell::fixed(rod.beta, 2), loss]
    });
    let titles = [
        text!("Rods that matter most", "Tirants qui comptent le plus"),
        text!("β without it", "β sans lui"),
        text!("Least detectable loss", "Plus petite perte détectable"),
    ];
    let stretch = |[first, last]: [usize; 2]| match first == last {
        true => Text::verbatim(&first.to_string()),
        false => text!("{first} to {last}", "{first} à {last}"),
    };
    let blind = rods.blind_stretches();
    let lines = [
        Some((
            text!(
                "Detectable within 60 days, nine times in ten",
                "Détectable en 60 jours, neuf fois sur dix"
            ),
            wording::coverage(rods),
        )),
        (!blind.is_empty()).then(|| {
            (
                text!("Blind stretches, by rod", "Tronçons aveugles, par tirant"),
                listed(blind.into_iter().map(stretch)),
            )
        }),
        Some((text!("Next gauge", "Prochain capteur"), wording::next_gauge(rods))),
    ];
    html! {
        dl { @for (label, value) in lines.iter().flatten() { dt { (lang.say(label)) } dd { (lang.say(value)) } } }
        (table(lang, &titles, rows))
    }
}

fn allowable(lang: Lang, all: &[Allowable]) -> Markup {
    let rows = all
        .iter()
        .map(|own| vec![Cell::Words(own.label.clone()), Cell::Words(wording::factor(own))]);
    let key = text!(
        "At that factor on one load, with the others as they are, the best estimate of β is at its target. It is where the verdict becomes a fail, not a load that is known to be safe: assess the load that you intend as a scenario.",
        "Pour ce facteur sur une charge, les autres restant inchangées, la meilleure estimation de β est à sa cible. C'est la limite de non-conformité, et non une charge reconnue sûre : évaluer la charge envisagée par un scénario."
    );
    html! {
        (table(lang, &[text!("Load", "Charge"), text!("Allowable factor", "Facteur admissible")], rows))
        p.aside { (lang.say(&key)) }
    }
}

fn scenarios(lang: Lang, all: &[Scenario]) -> Markup {
    let row = |own: &Scenario| {
        let remark = own.figures.as_ref().err().or(own.doubt.as_ref());
        let figures = own.figures.as_ref().ok();
        vec![
            Cell::Markup(html! {
                span.path { (own.name) } " " (badge(lang, own.verdict))
                @if let Some(remark) = remark { br; span.aside { (lang.say(remark)) } }
            }),
            Cell::fixed(figures.and_then(|own| own.1), 2),
            Cell::fixed(own.target_beta, 2),
            figures.map_or(Cell::fixed(None, 0), |own| Cell::pf(own.0)),
        ]
    };
    let titles = [
        text!("Scenario and its verdict", "Scénario et son verdict"),
        Text::verbatim("β"),
        text!("Target", "Cible"),
        Text::verbatim("Pf"),
    ];
    let key = text!(
        "Each starts from the structure as it is today, damage and alerts included. None changes the structure's verdict.",
        "Chacun part de l'ouvrage dans son état actuel, désordres et alertes compris. Aucun ne modifie le verdict de l'ouvrage."
    );
    html! { (table(lang, &titles, all.iter().map(row))) p.aside { (lang.say(&key)) } }
}

fn forecast(lang: Lang, forecast: &Forecast) -> Markup {
    let years = || forecast.years.iter();
    let lowest = years().map(|year| year.range[0]).fold(f64::INFINITY, f64::min);
    let today = &forecast.years[0];
    let floor = today.target_beta.map_or(today.beta, |target| target.min(today.beta)) - DEPTH;
    let y = Axis::linear(text!("Reliability index β", "Indice de fiabilité β"));
    let target_on =
        |date| years().rfind(|year| year.from <= date).and_then(|year| year.target_beta);
    let dates = forecast.crossing.into_iter().flatten().filter(|&date| date > today.from);
    let dates = dates.filter_map(|date| Some((time(date), target_on(date)?)));
    let central = match forecast.has_trend {
        true => text!("Median", "Médiane"),
        false => text!("If nothing changes", "Si rien ne change"),
    };
    // With no record, the doubts are the stated ones, which β itself holds.
    let has_record = !forecast.trends.is_empty();
    let band = match has_record {
        true => text!("90 % range", "Fourchette à 90 %"),
        false => text!("Without credit for having stood", "Sans bénéfice de la tenue passée"),
    };
    let chart = Chart::new(Axis::time(), if lowest < floor { y.from(floor) } else { y })
        .band(band, Ink::Sky, years().map(|year| (time(year.from), year.range)))
        .line(central, (Ink::Blue, Stroke::Solid), years().map(|year| (time(year.from), year.beta)))
        .line(
            text!("Target", "Cible"),
            (Ink::Red, Stroke::Dashed),
            years().map(|year| (time(year.from), year.target_beta.unwrap_or(f64::NAN))),
        )
        .marks(
            text!("Dates of the crossing", "Dates du franchissement"),
            Ink::Black,
            Shape::Diamond,
            dates,
        );
    let row = |Rate { label, per_y, shows, .. }: &Rate| {
        let shown = if *shows {
            text!("shows", "ressort des mesures")
        } else if per_y[2] < 0.0 {
            text!("an improvement, which is not counted", "amélioration, non prise en compte")
        } else {
            text!("within the noise", "dans le bruit")
        };
        let name = html! { (lang.say(label)) br; span.aside { (lang.say(&shown)) } };
        [Cell::Markup(name)]
            .into_iter()
            .chain(per_y.map(|rate| Cell::fixed(100.0 * rate, 1)))
            .collect()
    };
    let titles = [
        text!("Trend (% of today's value, a year)", "Tendance (% de la valeur actuelle, par an)"),
        text!("Low", "Basse"),
        text!("Median", "Médiane"),
        text!("High", "Haute"),
    ];
    html! {
        (chart.figure(lang, &text!("β in the years ahead", "β dans les années à venir"), &wording::crossing(forecast)))
        @if has_record { (table(lang, &titles, forecast.trends.iter().map(row))) }
        ul.aside {
            @if has_record { li { (lang.say(&text!(
                "The band runs from the 5 % point to the 95 % point. Today's range, on the first screen, may be more cautious.",
                "La bande va du fractile 5 % au fractile 95 %. La fourchette du jour, en tête du rapport, peut être plus prudente."
            ))) } }
            @for assumption in &forecast.assumptions { li { (lang.say(assumption)) } }
        }
    }
}
