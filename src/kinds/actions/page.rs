//! The page of actions: duration, frequency and return-level curves, and EN 1990 factors.

use maud::{Markup, html};

use super::result::{Action, ActionsResult, CurvePoint, Extremes, Pair, ReturnLevel};
use crate::assessment::{Detail, Finding};
use crate::render::chart::{Axis, Chart, Ink, Stroke, pen};
use crate::render::parts::{Cell, section, table};
use crate::text::{Lang, Text, in_years, significant, text};

impl Detail for ActionsResult {
    fn sections(&self, lang: Lang, _: &[Finding]) -> Markup {
        html! {
            @for action in &self.actions {
                (section(lang, &Text::verbatim(&action.name), &html! {
                    div.pair { (curves(lang, action)) }
                    @if let Some(extremes) = &action.extremes { (return_levels(lang, action, extremes)) }
                    (levels(lang, action))
                    (factors(lang, action))
                }))
            }
            @for pair in self.pairs.iter().filter(|pair| !pair.points.is_empty() || !pair.combinations.is_empty()) {
                (section(lang, &Text::verbatim(&pair.actions.join(" + ")), &together(lang, self, pair)))
            }
        }
    }
}

fn with_unit(quantity: Text, action: &Action) -> Text {
    if action.unit.is_empty() {
        quantity
    } else {
        quantity + Text::verbatim(&format!(" ({})", action.unit))
    }
}

fn level(action: &Action) -> Text {
    with_unit(text!("Level", "Niveau"), action)
}

fn curves(lang: Lang, action: &Action) -> Markup {
    type Ordinate = fn(&CurvePoint) -> Option<f64>;
    let points = |action: &Action, of: Ordinate| -> Vec<_> {
        action
            .curve
            .iter()
            .filter_map(|point| Some((point.level, of(point).filter(|&y| y > 0.0)?)))
            .collect()
    };
    let figure = |title: Text,
                  axis: Text,
                  [model, observed]: [Ordinate; 2],
                  mark: Option<f64>,
                  label: Text| {
        let measured_sum = action.sum.as_ref().and_then(|sum| sum.observed.as_deref());
        let own = if action.sum.is_some() {
            text!("If independent", "Si indépendantes")
        } else {
            text!("Adopted", "Courbe adoptée")
        };
        let chart = Chart::new(Axis::linear(level(action)), Axis::log(axis))
            .line(own, pen(0), points(action, model))
            .line(
                text!("Measured sum", "Somme mesurée"),
                pen(1),
                measured_sum.map(|sum| points(sum, model)).unwrap_or_default(),
            )
            .dots(text!("Observed", "Observée"), Ink::Black, points(action, observed))
            .vertical(label, (Ink::Red, Stroke::Dotted), mark.unwrap_or(f64::NAN));
        html! { @if !points(action, model).is_empty() { (chart.figure(lang, &title, &Text::default())) } }
    };
    html! {
        (figure(text!("Duration curve", "Courbe de durée"), text!("Share of the time above the level", "Part du temps au-dessus du niveau"), [|point| point.duration, |point| point.observed_duration], action.long_duration, text!("Long-duration value", "Valeur de longue durée")))
        (figure(text!("Frequency curve", "Courbe de fréquence"), text!("Crossings of the level (per year)", "Dépassements du niveau (par an)"), [|point| point.frequency_per_y, |point| point.observed_frequency_per_y], action.characteristic, text!("Characteristic value", "Valeur caractéristique")))
    }
}

fn return_levels(lang: Lang, action: &Action, extremes: &Extremes) -> Markup {
    let mut chart = Chart::new(
        Axis::log(text!("Return period (years)", "Période de retour (ans)")),
        Axis::linear(level(action)),
    )
    .height(240);
    for fit in extremes.fits.iter().filter(|fit| fit.adopted) {
        let band = fit.curve.iter().filter_map(|point| Some((point.period_y, point.interval?)));
        chart = chart.band(text!("95 % interval", "Intervalle à 95 %"), Ink::Sky, band).dots(
            text!("Observed", "Observé"),
            Ink::Black,
            fit.points.iter().copied(),
        );
    }
    for (index, fit) in extremes.fits.iter().enumerate() {
        let label = if fit.adopted {
            fit.law.label() + text!(" (adopted)", " (retenue)")
        } else {
            fit.law.label()
        };
        chart = chart.line(
            label,
            pen(index),
            fit.curve.iter().filter_map(|point| Some((point.period_y, point.level?))),
        );
    }
    let Text { en, fr } = in_years(&format!("{:.1}", extremes.observed_y));
    let caption = text!(
        "The record holds {en}; longer periods are extrapolated.",
        "L'historique compte {fr} ; les périodes plus longues sont extrapolées."
    );
    chart.figure(lang, &text!("Return levels", "Niveaux de retour"), &caption)
}

fn levels(lang: Lang, action: &Action) -> Markup {
    let row = |at: &ReturnLevel| {
        [Cell::Figure(at.period_y.to_string())]
            .into_iter()
            .chain(
                [at.level, at.interval.map(|ends| ends[0]), at.interval.map(|ends| ends[1])]
                    .map(Cell::rounded),
            )
            .collect::<Vec<_>>()
    };
    let known: Vec<_> = action.return_levels.iter().filter(|at| at.level.is_some()).collect();
    let columns = if known.iter().any(|at| at.interval.is_some()) { 4 } else { 2 };
    let titles = [
        text!("Return period (years)", "Période de retour (ans)"),
        level(action),
        text!("Low (95 %)", "Bas (95 %)"),
        text!("High (95 %)", "Haut (95 %)"),
    ];
    html! { @if !known.is_empty() { (table(lang, &titles[..columns], known.iter().map(|at| row(at).into_iter().take(columns).collect()))) } }
}

fn factors(lang: Lang, action: &Action) -> Markup {
    let rows = action.en1990.iter().map(|design| {
        let value = &design.annual_trials.leading;
        vec![
            Cell::Figure(design.reference_period_y.to_string()),
            Cell::fixed(design.beta, 2),
            Cell::rounded(value.level),
            Cell::Words(design.leading_interval.map_or_else(
                || Text::verbatim("–"),
                |ends| {
                    let [low, high] = ends.map(|end| significant(end, 4));
                    text!("{low} to {high}", "{low} à {high}")
                },
            )),
            Cell::fixed(value.factor, 2),
        ]
    });
    let titles = [
        text!("Period (years)", "Période (ans)"),
        Text::verbatim("β"),
        with_unit(text!("Design value", "Valeur de calcul"), action),
        text!("At 95 %", "À 95 %"),
        text!("Partial factor", "Coefficient partiel"),
    ];
    html! { @if !action.en1990.is_empty() { h3 { (lang.say(&text!("EN 1990 annex C, as leading action", "EN 1990 annexe C, en action dominante"))) } (table(lang, &titles, rows)) } }
}

fn together(lang: Lang, actions: &ActionsResult, pair: &Pair) -> Markup {
    let axis =
        |name: &String| {
            let action = actions.actions.iter().find(|action| &action.name == name);
            Axis::linear(action.map_or_else(
                || Text::verbatim(name),
                |action| with_unit(Text::verbatim(name), action),
            ))
        };
    let chart = Chart::new(axis(&pair.actions[0]), axis(&pair.actions[1])).dots(
        Text::default(),
        Ink::Blue,
        pair.points.iter().map(|&point| point.into()),
    );
    let rows = pair.combinations.iter().map(|row| {
        vec![
            Cell::fixed(row.theta, 2),
            Cell::rounded(row.sum),
            Cell::fixed(row.psi0[0], 2),
            Cell::fixed(row.psi0[1], 2),
        ]
    });
    let [first, second] = pair.actions.each_ref().map(|name| Text::verbatim(&format!("ψ₀ {name}")));
    let titles = [
        text!("θ (1: independent)", "θ (1 : indépendantes)"),
        text!("Characteristic sum", "Somme caractéristique"),
        first,
        second,
    ];
    html! {
        @if !pair.points.is_empty() { (chart.figure(lang, &text!("Paired extremes", "Extrêmes appariés"), &text!("The Gumbel copula is fitted to these.", "La copule de Gumbel est ajustée sur ces points."))) }
        @if !pair.combinations.is_empty() { (table(lang, &titles, rows)) }
    }
}
