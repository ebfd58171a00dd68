//! The deck's largest displacement, what drives it, and the four probabilities of failure.

use maud::{Markup, html};

use super::stiffness_axis;
use crate::kinds::quay::result::QuayResult;
use crate::probability::normal;
use crate::render::chart::{Axis, Chart, Ink, Shape, Stroke};
use crate::render::numbers::pf;
use crate::render::parts::{Cell, table};
use crate::text::{Lang, Text, period, text};

pub(super) fn displacement(lang: Lang, quay: &QuayResult) -> Markup {
    let displacement = &quay.displacement;
    let (limit, direct) = (displacement.limit_mm, pf(displacement.direct_annual_pf));
    let x = Axis::linear(text!(
        "Largest displacement of the deck (mm)",
        "Déplacement maximal du tablier (mm)"
    ))
    .from(0.0);
    let chart = Chart::new(x, Axis::linear(text!("Density (1/mm)", "Densité (1/mm)")).from(0.0))
        .band(
            text!("In one year, under the fitted law", "Sur un an, avec la loi ajustée"),
            Ink::Blue,
            displacement.density.iter().map(|&(u, density)| (u, [0.0, density])),
        )
        .vertical(
            text!("Limit, {limit:.1} mm", "Limite, {limit:.1} mm"),
            (Ink::Red, Stroke::Dashed),
            limit,
        );
    let projected = displacement.projected_annual_pf.map_or("–".into(), pf);
    let caption = text!(
        "From a polynomial projection, which is poor for values so rare: its annual Pf is {projected}, against {direct} on the deck model itself.",
        "D'après une projection polynomiale, peu précise pour des valeurs aussi rares : sa Pf annuelle vaut {projected}, contre {direct} sur le modèle du tablier lui-même."
    );
    chart.figure(lang, &text!("Displacement against the limit", "Déplacement et limite"), &caption)
}

pub(super) fn drivers(lang: Lang, quay: &QuayResult) -> Markup {
    let name = |(index, variable): (usize, &str)| {
        if index == 0 {
            text!("Stiffness of the rods", "Raideur des tirants")
        } else {
            Text::verbatim(variable)
        }
    };
    let shares = quay
        .displacement
        .sobol
        .iter()
        .enumerate()
        .map(|(index, sobol)| (name((index, &sobol.variable)), sobol.total));
    let chart = Chart::shares(
        text!("Share of the variance (%)", "Part de la variance (%)"),
        shares.collect(),
    );
    chart.figure(
        lang,
        &text!("What drives the displacement", "Ce qui gouverne le déplacement"),
        &text!("Total Sobol indices.", "Indices de Sobol totaux."),
    )
}

pub(super) fn fragility(lang: Lang, quay: &QuayResult) -> Markup {
    let curve = quay.traces.fragility.iter().map(|&(k, p)| (k / 1e6, p));
    let x = stiffness_axis().from(0.0);
    let chart = Chart::new(
        x,
        Axis::log(text!(
            "Annual probability of passing the limit",
            "Probabilité annuelle de dépasser la limite"
        ))
        .to(2.0),
    )
    .height(160)
    .line(Text::default(), (Ink::Blue, Stroke::Solid), curve)
    .vertical(
        text!("Today's mean", "Moyenne actuelle"),
        (Ink::Black, Stroke::Dotted),
        quay.stiffness.assessed_mn_m,
    );
    let caption = text!(
        "Averaged over the states that the quay may be in. The updated and cautious Pf are this curve weighted by a law of the stiffness.",
        "Moyenne sur les états possibles du quai. Les Pf actualisée et prudente sont cette courbe pondérée par une loi de la raideur."
    );
    chart.figure(lang, &text!("Fragility curve", "Courbe de fragilité"), &caption)
}

/// One probability of failure, in the chart and in the table.
struct Row {
    name: Text,
    meaning: Text,
    pf: f64,
    interval: Option<[f64; 2]>,
}

pub(super) fn probabilities(lang: Lang, quay: &QuayResult) -> Markup {
    let reliability = &quay.reliability;
    let (updated, cautious) = (&reliability.updated, &reliability.cautious);
    let mut rows = vec![
        Row {
            name: text!("Updated", "Actualisée"),
            meaning: text!(
                "The best estimate, from the monitoring",
                "Meilleure estimation, d'après l'auscultation"
            ),
            pf: updated.pf,
            interval: Some(updated.interval),
        },
        Row {
            name: text!("Cautious", "Prudente"),
            meaning: text!("If the stiffness can fall to zero", "Si la raideur peut tomber à zéro"),
            pf: cautious.pf,
            interval: Some(cautious.interval),
        },
        Row {
            name: text!("Fitted", "Ajustée"),
            meaning: text!("The published method; unsteady", "Méthode publiée ; instable"),
            pf: reliability.fitted.pf,
            interval: None,
        },
    ];
    rows.extend(reliability.prior.map(|prior| Row {
        name: text!("Prior", "A priori"),
        meaning: text!("As believed before monitoring", "Avant toute auscultation"),
        pf: prior.pf,
        interval: None,
    }));
    rows.extend(quay.rupture.iter().map(|rupture| Row {
        name: text!("Rod rupture", "Rupture d'un tirant"),
        meaning: text!("The second limit state", "Second état limite"),
        pf: rupture.pf,
        interval: None,
    }));

    let Text { en, fr } = period(&reliability.reference_period);
    let height = |row: usize| -0.08 - row as f64;
    let intervals = rows
        .iter()
        .enumerate()
        .filter_map(|(row, estimate)| Some(estimate.interval?.map(|end| (end, height(row)))));
    let mut chart = Chart::rows(
        Axis::log(text!("Probability of failure in {en}", "Probabilité de défaillance sur {fr}")),
        rows.iter().map(|row| row.name.clone()).collect(),
    )
    .marks(
        Text::verbatim("Pf"),
        Ink::Blue,
        Shape::Diamond,
        rows.iter().enumerate().map(|(row, estimate)| (estimate.pf, height(row))),
    )
    .segments(
        text!("5 % to 95 % of the posterior", "De 5 % à 95 % de la loi a posteriori"),
        (Ink::Blue, Stroke::Solid),
        intervals,
    );
    if let Some(beta) = reliability.target_beta {
        chart = chart.vertical(
            text!("Target, β {beta:.2}", "Cible, β {beta:.2}"),
            (Ink::Red, Stroke::Dashed),
            normal::cdf(-beta),
        );
    }
    if let Some(beta) = quay
        .rupture
        .as_ref()
        .and_then(|rupture| rupture.target_beta)
        .filter(|&beta| Some(beta) != reliability.target_beta)
    {
        chart = chart.vertical(
            text!("Target for rupture, β {beta:.2}", "Cible en rupture, β {beta:.2}"),
            (Ink::Black, Stroke::Dotted),
            normal::cdf(-beta),
        );
    }
    let cells = rows.into_iter().map(|Row { name, meaning, pf: p, interval }| {
        let name = html! { b { (lang.say(&name)) } br; span.aside { (lang.say(&meaning)) } };
        let [low, high] = interval
            .map_or([Cell::fixed(None, 0), Cell::fixed(None, 0)], |ends| ends.map(Cell::pf));
        vec![Cell::Markup(name), Cell::fixed(normal::beta(p), 2), Cell::pf(p), low, high]
    });
    let titles = [
        text!("In {en}", "Sur {fr}"),
        Text::verbatim("β"),
        Text::verbatim("Pf"),
        Text::verbatim("5 %"),
        Text::verbatim("95 %"),
    ];
    html! {
        (chart.figure(lang, &text!("Probabilities against the target", "Probabilités et cible"), &text!("Left of the target is safe enough.", "À gauche de la cible, la sécurité est suffisante.")))
        (table(lang, &titles, cells))
    }
}
