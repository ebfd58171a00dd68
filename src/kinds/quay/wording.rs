//! A quay's summary lines, and the assumptions that its figures rest on.

use super::failure::{FLOOR, NEAR_FLOOR, Probability, Reliability};
use super::loads::{Foot, Intensity, Load};
use super::model::{Periods, Quay};
use super::result::{Basis, QuayResult};
use crate::assessment::summary::Line;
use crate::probability::normal;
use crate::series::{Instant, Period};
use crate::text::{Text, probability, text};

/// Today's stiffness is quoted if it is under this share of both the window's and the baseline's.
const NOTABLY_SOFTER: f64 = 0.95;

pub(crate) fn summary(result: &QuayResult) -> Vec<Line> {
    let Reliability {
        reference_period,
        target_beta,
        prior,
        fitted,
        updated,
        cautious,
        range,
        break_even_stiffness,
        second_route: _,
    } = &result.reliability;
    let target = |beta: Option<f64>| {
        beta.map(|beta| text!(", target {beta:.2}", ", cible {beta:.2}")).unwrap_or_default()
    };
    let plain = |Probability { pf, beta }: Probability| {
        let beta = beta.is_finite().then(|| text!(", β {beta:.2}", " ; β {beta:.2}"));
        Text::figure(probability(pf)) + beta.unwrap_or_default()
    };
    let Text { en, fr } = crate::text::period(reference_period);
    let ([low, high], [safest, worst]) = (range.map(probability), range.map(normal::beta));
    let mut lines = vec![
        Line::new(
            text!("Range in {en}", "Fourchette sur {fr}"),
            text!(
                "β {worst:.2} to {safest:.2} (Pf {low} to {high})",
                "β de {worst:.2} à {safest:.2} (Pf de {low} à {high})"
            ) + target(*target_beta),
        ),
        Line::new(text!("Updated Pf in {en}", "Pf actualisée sur {fr}"), plain(updated.pf.into())),
        Line::new(text!("Cautious Pf in {en}", "Pf prudente sur {fr}"), plain(cautious.pf.into())),
        Line::new(text!("Fitted Pf in {en}", "Pf ajustée sur {fr}"), plain(*fitted)),
    ];
    lines.extend(
        prior.map(|prior| {
            Line::new(text!("Prior Pf in {en}", "Pf a priori sur {fr}"), plain(prior))
        }),
    );
    lines.extend(result.rupture.iter().map(|rupture| {
        Line::new(
            text!("Rod rupture in {en}", "Rupture d'un tirant sur {fr}"),
            plain(rupture.pf.into()) + target(rupture.target_beta),
        )
    }));

    let stiffness = &result.stiffness;
    let (mean, sd, baseline) =
        (stiffness.mean_mn_m, stiffness.sd_mn_m, stiffness.baseline_mean_mn_m);
    let basis = match stiffness.basis {
        Basis::Assumed => {
            text!("the mean is assumed, not measured", "moyenne supposée, non mesurée")
        }
        Basis::Baseline => text!(
            "against a baseline assumed at {baseline:.1}",
            "pour un état initial supposé à {baseline:.1}"
        ),
        Basis::Displacement => text!(
            "baseline {baseline:.1}, from displacements",
            "état initial {baseline:.1}, d'après les déplacements"
        ),
    };
    let today = stiffness.assessed_mn_m;
    let basis = if today < NOTABLY_SOFTER * mean.min(baseline) {
        basis + text!("; today {today:.1}", " ; actuelle {today:.1}")
    } else {
        basis
    };
    let (thrust, tidal) = (result.thrust.assessed_kn, result.tidal_load.design_kn);
    let (moves, scatter, limit) =
        (result.displacement.mean_mm, result.displacement.sd_mm, result.displacement.limit_mm);
    let (window, baseline) = (result.tides.window, result.tides.baseline);
    lines.extend([
        Line::new(
            text!("Rod stiffness", "Raideur des tirants"),
            if mean.is_nan() {
                text!(
                    "no ebb of the window gives one; ",
                    "aucun jusant de la fenêtre n'en donne ; "
                )
            } else {
                text!("{mean:.1} MN/m, sd {sd:.1}; ", "{mean:.1} MN/m, écart-type {sd:.1} ; ")
            } + basis,
        ),
        Line::new(
            text!("Load per anchorage", "Charge par ancrage"),
            text!(
                "thrust {thrust:.0} kN + tide {tidal:.0} kN",
                "poussée {thrust:.0} kN + marée {tidal:.0} kN"
            ),
        ),
        Line::new(
            text!("Largest displacement", "Déplacement maximal"),
            text!(
                "{moves:.2} mm, sd {scatter:.2}; limit {limit:.1} mm",
                "{moves:.2} mm, écart-type {scatter:.2} ; limite {limit:.1} mm"
            ),
        ),
        Line::new(
            text!("Large ebbs", "Jusants de vive-eau"),
            text!(
                "{window} in the window, {baseline} in the baseline",
                "{window} dans la fenêtre, {baseline} à l'état initial"
            ),
        ),
    ]);
    lines.extend(break_even_stiffness.map(|factor| {
        let percent = 100.0 * factor;
        Line::new(
            text!("Break-even stiffness", "Raideur limite"),
            text!(
                "the target is just met if the baseline's rods had {percent:.0} % of their nominal stiffness",
                "la cible est tout juste atteinte si les tirants avaient à l'état initial {percent:.0} % de leur raideur nominale"
            ),
        )
    }));
    lines
}

/// The dates of the two periods, and the defaults that bear on the figures.
pub(crate) fn settings(quay: &Quay, periods: Periods) -> Vec<Line> {
    let dates = |period: Period| {
        let [from, until] = [period.from, period.until].map(Instant::date);
        text!("from {from} to {until}", "du {from} au {until}")
    };
    let (rows, criteria) = (quay.deck.piles.len(), &quay.criteria);
    let mut lines = vec![
        Line::new(text!("window", "fenêtre"), dates(periods.window)),
        Line::new(text!("baseline", "état initial"), dates(periods.baseline)),
        Line::new(
            text!("reference period", "période de référence"),
            crate::text::years(criteria.years),
        ),
    ];
    lines.extend((quay.deck.piles == quay.deck.rods).then(|| {
        Line::new(
            text!("pile rows", "files de pieux"),
            text!("{rows}, one at each rod", "{rows}, une au droit de chaque tirant"),
        )
    }));
    lines
}

pub(crate) fn assumptions(quay: &Quay, result: &QuayResult) -> Vec<Text> {
    let limit = result.displacement.limit_mm;
    let nominal = quay.deck.nominal_stiffness / 1e6;
    let [from, until] =
        [result.periods.baseline.from, result.periods.baseline.until].map(|instant| instant.date());
    let mut all = vec![
        text!(
            "Failure is a movement of the deck toward the water of more than {limit:.1} mm, under the thrust, the design tidal load and the loads below, all at once.",
            "La défaillance est un déplacement du tablier vers l'eau de plus de {limit:.1} mm, sous la poussée, la charge de marée de calcul et les charges ci-dessous, simultanées."
        ),
        text!(
            "Each gauge reads its rod's whole force. One that was zeroed after tensioning leaves out a part of the thrust, and makes Pf too low.",
            "Chaque capteur mesure l'effort total de son tirant. Mis à zéro après la mise en tension, il omet une part de la poussée et minore Pf."
        ),
        match result.stiffness.basis {
            Basis::Assumed => text!(
                "No baseline precedes the window, so the mean stiffness is assumed ({nominal:.1} MN/m) rather than measured. Only its scatter, and changes within the window, are seen.",
                "Aucun état initial ne précède la fenêtre : la raideur moyenne est supposée ({nominal:.1} MN/m), non mesurée. Seules sa dispersion et ses variations dans la fenêtre sont observées."
            ),
            Basis::Baseline => text!(
                "From {from} to {until} the rods are taken to have had their nominal stiffness, {nominal:.1} MN/m. The tidal load is fitted there and held; no credit is taken for a greater stiffness.",
                "Du {from} au {until}, les tirants sont supposés avoir eu leur raideur nominale, {nominal:.1} MN/m. La charge de marée y est ajustée puis maintenue ; une raideur supérieure n'est pas prise en compte."
            ),
            Basis::Displacement => text!(
                "The stiffness from {from} to {until} is measured, as force over displacement; no credit is taken for a greater one since.",
                "La raideur du {from} au {until} est mesurée, comme rapport de l'effort au déplacement ; une raideur supérieure depuis n'est pas prise en compte."
            ),
        },
        text!(
            "Pf is averaged over the explanations of the readings that remain plausible, over the profile of the loads along the quay, and over each rod without a gauge, which scatters as the gauged ones do. One stiffness, common to all rods, is drawn once for the reference period; the loads are annual maxima, drawn every year.",
            "Pf est moyennée sur les explications des mesures qui restent plausibles, sur le profil des charges le long du quai, et sur chaque tirant sans capteur, dispersé comme les tirants instrumentés. Une raideur commune à tous est tirée une fois pour la période de référence ; les charges sont des maximums annuels, tirés chaque année."
        ),
    ];
    if result.stiffness.basis != Basis::Displacement {
        all.push(text!(
            "No displacement is measured. Rods and piles that soften alike leave the forces as they were, and are not seen.",
            "Aucun déplacement n'est mesuré. Des tirants et des pieux qui s'assouplissent d'autant laissent les efforts inchangés, et ne sont pas détectés."
        ));
    }
    if quay.baseline.is_none() && result.stiffness.basis != Basis::Assumed {
        all.push(text!(
            "The file has no [baseline], so the record's first window stands for it.",
            "Le fichier n'a pas de [baseline] : la première fenêtre des mesures en tient lieu."
        ));
    }
    all.extend(quay.nominal.iter().filter(|_| result.stiffness.basis != Basis::Displacement).map(|law| {
        text!(
            "The baseline's stiffness is uncertain, and the loads are identified anew for each of its values: ",
            "La raideur à l'état initial est incertaine, et les charges sont identifiées à nouveau pour chacune de ses valeurs : "
        ) + law.describe(1e6, "MN/m")
    }));
    if result.piles.standard_error_mn_m.is_some() {
        let (piles, error) =
            (result.piles.row_stiffness_mn_m, result.piles.standard_error_mn_m.unwrap_or_default());
        all.push(text!(
            "A pile row's stiffness is identified as {piles:.1} MN/m, with a standard error of {error:.1}.",
            "La raideur d'une file de pieux est identifiée à {piles:.1} MN/m, avec une erreur-type de {error:.1}."
        ));
    }
    all.extend(result.thrust.temperature_effect_kn_degc.map(|effect| text!(
        "A temperature effect of {effect:+.2} kN/°C is taken out of the thrust, which is given at the baseline's mean temperature.",
        "Un effet thermique de {effect:+.2} kN/°C est retiré de la poussée, donnée à la température moyenne de l'état initial."
    )));
    if quay.sensors.piezometers.is_empty() {
        all.push(text!(
            "Without piezometers, the part of the tidal load that the range does not explain is read as scatter in the stiffness, which overstates it.",
            "Sans piézomètre, la part de la charge de marée que le marnage n'explique pas est comptée comme dispersion de la raideur, ce qui la surestime."
        ));
    }
    all.extend(quay.loads.iter().map(load));
    all.extend(quay.dependence.pairs.iter().map(|&(first, second, pearson)| {
        let [a, b] = [first, second].map(|rank| &quay.loads[rank].name);
        text!(
            "The annual maxima of {a} and {b} have a correlation of {pearson}.",
            "Les maximums annuels de « {a} » et de « {b} » ont une corrélation de {pearson}."
        )
    }));
    all.extend(
        quay.prior.iter().map(|law| {
            text!("Prior stiffness: ", "Raideur a priori : ") + law.describe(1e6, "MN/m")
        }),
    );
    all.extend(quay.rupture.iter().map(|rupture| {
        text!(
            "Rupture is that of any one rod, with independent resistances, the section left at the end of the reference period, and each load at its largest over that period. Resistance as installed: ",
            "La rupture est celle d'un tirant quelconque, avec des résistances indépendantes, la section restante en fin de période de référence et chaque charge à son maximum sur cette période. Résistance à la pose : "
        ) + rupture.resistance.describe(1e3, "kN")
    }));
    if result.reliability.updated.pf < NEAR_FLOOR * quay.criteria.years {
        all.push(text!(
            "No annual probability below {FLOOR:e} is computed: a figure that small is an upper bound.",
            "Aucune probabilité annuelle inférieure à {FLOOR:e} n'est calculée : une valeur de cet ordre est un majorant."
        ));
    }
    all
}

fn load(load: &Load) -> Text {
    let name = &load.name;
    let feet: Vec<String> = load.feet.iter().map(|Foot { at, .. }| format!("{at:.1} m")).collect();
    let (en, fr) = (feet.join(", "), feet.join(" ; "));
    let place = if load.is_toward_land() {
        text!("{name}, at {en}, toward the land: ", "« {name} », à {fr}, vers la terre : ")
    } else {
        text!("{name}, at {en}, toward the water: ", "« {name} », à {fr}, vers l'eau : ")
    };
    place
        + match &load.intensity {
            Intensity::Force(law) => law.describe(1e3, "kN"),
            Intensity::Wind { speed, drag } => {
                text!(
                    "{drag:.0} kg/m times the square of the wind speed, ",
                    "{drag:.0} kg/m fois le carré de la vitesse du vent, "
                ) + speed.describe(1.0, "m/s")
            }
        }
}
