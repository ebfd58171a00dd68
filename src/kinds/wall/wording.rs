//! A wall's summary, its findings on the calculation, its checks and its assumptions.

use super::codes;
use super::design::{Criteria, Evidence};
use super::failure::{FLOOR, Reliability, SYSTEM};
use super::result::{Damage, LimitStates, WallResult};
use crate::assessment::summary::{Line, pf_and_beta};
use crate::assessment::{Check, Doubt, Finding, Severity};
use crate::config::implausible::Implausible;
use crate::text::{self, Text, listed, short, text};

struct Options {
    /// Evidence is in doubt beyond so many standard deviations, and `per_piece` more for each
    /// factor of e in the number of its pieces.
    surprise: f64,
    per_piece: f64,
    /// The largest coefficient of variation of Pf.
    sampling_error: f64,
    /// The largest share of Pf that may come from walls that were not solved.
    unsolved: f64,
    /// Under the means, a displacement of this share of the wall's length is no longer small.
    large_displacement: f64,
    /// A measured force is questioned outside these multiples of the computed one.
    measured: [f64; 2],
}

impl Default for Options {
    fn default() -> Self {
        Self {
            surprise: 3.3,
            per_piece: 0.45,
            sampling_error: 0.1,
            unsolved: 0.05,
            large_displacement: 0.05,
            measured: [0.8, 3.0],
        }
    }
}

/// In the order of [`LimitStates::each`].
pub(super) fn limit_states() -> [Text; 4] {
    [
        text!("Anchors", "Tirants"),
        text!("Bending", "Flexion"),
        text!("Passive wedge", "Butée"),
        text!("Any of them", "L'un des trois"),
    ]
}

pub(super) fn of_stages(result: &WallResult) -> Vec<Finding> {
    let (mut findings, wall) = (Vec::new(), &result.wall);
    if let Some((number, stage)) =
        (1..).zip(&result.stages).find(|own| own.1.collapsed != Some(false))
    {
        findings.push(match stage.collapsed {
            Some(_) => Finding::new(codes::COLLAPSE, Severity::Alert, text!(
                "With every law at its mean, the wall collapses in stage {number}: the soil and the anchors at their limits cannot hold it.",
                "Avec chaque loi à sa moyenne, le rideau est ruiné à la phase {number} : le sol et les tirants à leurs limites ne peuvent le tenir."
            )),
            None => Finding::new(codes::NO_SOLUTION, Severity::Warning, text!(
                "No equilibrium is found in stage {number}, which may be on the edge of collapse. Check the stiffnesses and their units.",
                "Aucun équilibre n'est trouvé à la phase {number}, peut-être au bord de la ruine. Vérifier les raideurs et leurs unités."
            )).withholding_pass(),
        });
    }
    for ((row, anchor), number) in wall.anchors.iter().enumerate().zip(1..) {
        let yields = |forces: &Vec<f64>| {
            anchor.capacity.is_some_and(|own| 1e3 * forces[row] >= own * (1.0 - 1e-9))
        };
        let first = result
            .stages
            .iter()
            .position(|own| own.anchor_forces_kn_m.as_ref().is_some_and(yields));
        findings.extend(first.map(|rank| rank + 1).map(|stage| {
            Finding::new(
                codes::ANCHOR_YIELDS,
                Severity::Alert,
                text!(
                    "With every law at its mean, anchor {number} yields in stage {stage}.",
                    "Avec chaque loi à sa moyenne, le tirant {number} plastifie à la phase {stage}."
                ),
            )
        }));
    }
    let moved =
        result.stages.iter().filter_map(|own| own.max_displacement_mm).fold(0.0, f64::max) / 1e3;
    if moved > Options::default().large_displacement * (wall.top - wall.toe()) {
        findings.push(Finding::new(codes::OUT_OF_RANGE, Severity::Warning, text!(
            "The wall moves by {moved:.2} m, which is beyond a model of small displacements. Check the stiffnesses and their units.",
            "Le rideau se déplace de {moved:.2} m, ce qui sort d'un modèle en petits déplacements. Vérifier les raideurs et leurs unités."
        )).withholding_pass());
    }
    findings
}

/// A gauge that was zeroed under load, or a wrong spacing, reads as a strong soil.
pub(super) fn odd_forces(evidence: &Evidence, result: &WallResult) -> Option<Implausible> {
    evidence.measured.iter().find_map(|own| {
        let (measured, row) = (own.force / 1e3, own.anchor + 1);
        let computed = result.stages[own.stage].anchor_forces_kn_m.as_ref()?[own.anchor];
        let [least, most] = Options::default().measured;
        let key = if result.monitoring.is_some() { "sensors.anchor_forces" } else { "stage" };
        (measured < least * computed || measured > most * computed).then(|| Implausible::stated(key, text!(
            "Anchor {row} is measured at {measured:.0} kN/m, where the model gives {computed:.0}. Check the spacing, and the calibration and zero of the gauge or the jack.",
            "Le tirant {row} est mesuré à {measured:.0} kN/m, pour {computed:.0} calculés. Vérifier l'espacement, ainsi que l'étalonnage et le zéro du capteur ou du vérin."
        )))
    })
}

/// `found` is absent if no wall that was drawn agrees with the evidence.
pub(super) fn of_evidence(evidence: &Evidence, found: Option<&Reliability>) -> Option<Finding> {
    let (options, pieces) =
        (Options::default(), (evidence.measured.len() + evidence.survived.len()) as f64);
    let seen = match found.map(|own| own.surprise) {
        None => text!(
            "No wall that these laws allow agrees with the evidence.",
            "Aucun rideau permis par ces lois ne s'accorde avec les observations."
        ),
        Some(surprise)
            if surprise > options.surprise + options.per_piece * pieces.max(1.0).ln() =>
        {
            text!(
                "The measured forces or the loads that were borne lie {surprise:.1} standard deviations from what the laws expect, so the updated Pf may be far out.",
                "Les efforts mesurés ou les charges supportées sont à {surprise:.1} écarts-types de ce que les lois prévoient : la Pf actualisée peut être très fausse."
            )
        }
        Some(_) => return None,
    };
    let advice = text!(
        " Check the bed's level, past loads, the prestress, the anchors' spacing and the gauges' zero.",
        " Vérifier la cote du fond, les charges passées, la précontrainte, l'espacement des tirants et le zéro des capteurs."
    );
    Some(
        Finding::new(codes::EVIDENCE_UNLIKELY, Severity::Warning, seen + advice).withholding_pass(),
    )
}

pub(super) fn checks(found: &Reliability) -> Vec<Check> {
    let (options, system) = (Options::default(), found.estimates[SYSTEM]);
    let label = text!("Coefficient of variation of Pf", "Coefficient de variation de Pf");
    let sampling = Check::at_most(codes::SAMPLING_ERROR, label, system.cov, options.sampling_error);
    // An error that is itself so large is not known.
    let doubt = if system.cov < 3.0 * options.sampling_error {
        Doubt::Factor((3.0 * system.cov).exp())
    } else {
        Doubt::Everything
    };
    let label = text!(
        "Share of Pf from walls that were not solved, and count as failed",
        "Part de Pf due aux calculs sans solution, comptés défaillants"
    );
    let unsolved = Check::at_most(codes::UNSOLVED_SHARE, label, found.unsolved, options.unsolved)
        .doubts(Doubt::Everything);
    (system.pf > FLOOR).then(|| sampling.doubts(doubt)).into_iter().chain([unsolved]).collect()
}

pub(super) fn summary(result: &WallResult, criteria: Option<Criteria>) -> Vec<Line> {
    let mut lines = Vec::new();
    if let Some((found, criteria)) = result.reliability.as_ref().zip(criteria) {
        let Text { en, fr } = text::years(criteria.years);
        if let Some(updated) = found.updated {
            let prior =
                found.prior.filter(|own| own.system.pf != updated.system.pf).map(LimitStates::each);
            let line = |(rank, label): (usize, Text)| {
                let before = prior.map(|own| own[rank].beta).map(|beta| {
                    text!(
                        " (β {beta:.2} before the evidence)",
                        " (β {beta:.2} avant les observations)"
                    )
                });
                Line::new(label, pf_and_beta(updated.each()[rank].pf) + before.unwrap_or_default())
            };
            lines.push(line((SYSTEM, text!("Failure in {en}", "Défaillance sur {fr}"))));
            let skipped = usize::from(result.wall.anchors.is_empty());
            lines.extend(
                limit_states()
                    .into_iter()
                    .enumerate()
                    .take(SYSTEM)
                    .skip(skipped)
                    .map(line)
                    .map(Line::nested),
            );
        }
        lines.extend(criteria.target_beta.map(|own| Line::target(own, Some(criteria.years))));
    }
    let (count, last) = (result.stages.len(), &result.stages[result.stages.len() - 1]);
    let forces = last.anchor_forces_kn_m.iter().flatten().zip(1..).map(|(force, row)| {
        text!("anchor {row}: {force:.1} kN/m", "tirant {row} : {force:.1} kN/m")
    });
    let figures = match (last.max_moment_knm_m.zip(last.max_displacement_mm), last.collapsed) {
        (Some((moment, moved)), _) => listed(forces.chain([
            text!("moment {moment:.1} kN·m/m", "moment {moment:.1} kN·m/m"),
            text!("displacement {moved:.1} mm", "déplacement {moved:.1} mm"),
        ])),
        (None, Some(_)) => text!("the wall has collapsed", "le rideau est ruiné"),
        (None, None) => text!("not solved", "sans solution"),
    };
    lines.push(Line::new(
        text!("Stage {count}, at the means", "Phase {count}, aux moyennes"),
        figures,
    ));
    lines.extend(result.free_earth.as_ref().map(|own| {
        let (depth, force, moment) = (own.embedment_m, own.anchor_force_kn_m, own.max_moment_knm_m);
        let has = result.wall.last_stage().sides[super::model::FRONT].ground - result.wall.toe();
        Line::new(text!("Free earth support", "Butée simple"), text!(
            "embedment {depth:.2} m, where the wall has {has:.2}; anchor {force:.1} kN/m; moment {moment:.1} kN·m/m",
            "fiche de {depth:.2} m, pour {has:.2} m en place ; tirant {force:.1} kN/m ; moment {moment:.1} kN·m/m"
        ))
    }));
    lines.extend(result.surveys.iter().map(|own| {
        let (zone, count, rate, sd, stated) = (own.zone, own.readings, own.rate_mm_y, own.rate_sd_mm_y, own.stated_rate_mm_y);
        Line::new(text!("Corrosion in zone {zone}", "Corrosion en zone {zone}"), text!(
            "{rate:.3} mm a year, sd {sd:.3}, where {stated:.3} was stated; readings: {count}",
            "{rate:.3} mm par an, écart-type {sd:.3}, pour {stated:.3} déclaré ; mesures : {count}"
        ))
    }));
    let Some(monitoring) = &result.monitoring else { return lines };
    let Damage { scour_m, water_rise_m, anchor_overload } = monitoring.damage;
    let damage = [
        (scour_m > 0.0)
            .then(|| text!("a bed {scour_m:.1} m lower", "fond abaissé de {scour_m:.1} m")),
        (water_rise_m > 0.0).then(|| {
            text!("water {water_rise_m:.1} m higher behind", "nappe relevée de {water_rise_m:.1} m")
        }),
        (anchor_overload > 1.0).then(|| {
            text!(
                "{anchor_overload:.2} times the force in an anchor",
                "effort d'un tirant multiplié par {anchor_overload:.2}"
            )
        }),
    ];
    let damage = Some(listed(damage.into_iter().flatten())).filter(|own| !own.en.is_empty());
    lines.extend(damage.map(|own| {
        Line::new(text!("In every Pf, prior too", "Dans toutes les Pf, a priori compris"), own)
    }));
    lines.extend(monitoring.forces.iter().map(|own| {
        let (row, force, added, sd) =
            (own.anchor, own.force_kn_m, 100.0 * (own.ratchet - 1.0), own.sd_kn_m);
        Line::new(
            text!("Measured in anchor {row}", "Mesuré dans le lit de tirants {row}"),
            text!(
                "{force:.1} kN/m, sd {sd:.1}; the tides have added {added:.0} % to it",
                "{force:.1} kN/m, écart-type {sd:.1} ; les marées y ont ajouté {added:.0} %"
            ),
        )
    }));
    lines.extend(monitoring.head.as_ref().map(|own| {
        let (mean, sd, name, highest) = (own.mean_m, own.sd_m, &own.piezometer, own.highest_m);
        Line::new(
            text!("A year's highest head", "Dénivelée maximale annuelle"),
            text!(
                "{mean:.2} m, sd {sd:.2}, at {name}; {highest:.2} m has been seen",
                "{mean:.2} m, écart-type {sd:.2}, à « {name} » ; {highest:.2} m observé"
            ),
        )
    }));
    lines
}

pub(super) fn assumptions(result: &WallResult) -> Vec<Text> {
    let mut all = vec![text!(
        "One metre of wall is an elastic beam on springs that yield at the active and the passive pressure. Those follow Kötter's curved surfaces unless they are stated, and a layer with no stated wall friction has none.",
        "Un mètre de rideau est une poutre élastique sur des ressorts limités par la poussée et la butée. Celles-ci suivent les surfaces courbes de Kötter, sauf si elles sont déclarées ; une couche sans frottement déclaré sur l'écran n'en a pas."
    )];
    if result.reliability.is_some() {
        all.push(text!(
            "The laws are independent. Those of the last stage are drawn each year, and the others once. A collapse fails every limit state.",
            "Les lois sont indépendantes. Celles de la dernière phase sont tirées chaque année, et les autres une fois. La ruine atteint tous les états limites."
        ));
        all.push(match result.wall.zones.is_empty() {
            true => text!("The steel does not corrode.", "L'acier ne se corrode pas."),
            false => text!(
                "Corrosion goes at a steady rate, within its zones alone. It lowers the strength in bending, and leaves the stiffness.",
                "La corrosion avance à vitesse constante, dans ses seules zones. Elle réduit la résistance en flexion, non la rigidité."
            ),
        });
    }
    if result.reliability.as_ref().is_some_and(|own| own.surprise.is_some()) {
        all.push(text!(
            "The model errs by the same factor under the evidence as at failure, which flatters the anchors. The stages hold every load that the wall has borne, and the bed is where they put it.",
            "Le modèle se trompe du même facteur pour les observations et à la rupture, ce qui avantage les tirants. Les phases contiennent toutes les charges passées, et le fond est à la cote déclarée."
        ));
    }
    if let Some(monitoring) = &result.monitoring {
        all.push(match monitoring.head {
            Some(_) => text!(
                "In the last stage the water behind stands at the measured head above the sea, and never under its stated level.",
                "À la dernière phase, la nappe est au-dessus de la mer de la dénivelée mesurée, et jamais sous son niveau déclaré."
            ),
            None => text!("The water levels are those stated.", "Les niveaux d'eau sont ceux déclarés."),
        });
        all.push(text!(
            "The wall was sound on the baseline. Each gauge reads its anchor's whole force, and an anchor without one is not watched.",
            "Le rideau était sain à l'état initial. Chaque capteur mesure l'effort total de son tirant ; un tirant sans capteur n'est pas surveillé."
        ));
    }
    all
}

pub(super) fn settings(result: &WallResult) -> Vec<Line> {
    let weight = Text::figure(format!("{} kN/m³", short(result.wall.water_weight / 1e3)));
    let mut lines =
        vec![Line::new(text!("unit weight of water", "poids volumique de l'eau"), weight)];
    let age = result.reliability.as_ref().filter(|_| !result.wall.zones.is_empty());
    lines.extend(
        age.map(|own| Line::new(text!("age", "âge"), text::in_years(&format!("{:.1}", own.age_y)))),
    );
    lines.extend(result.monitoring.as_ref().map(|own| {
        let [from, until] = [own.baseline.from, own.baseline.until].map(|own| own.date());
        Line::new(
            text!("baseline", "état initial"),
            text!("{from} to {until}", "du {from} au {until}"),
        )
    }));
    lines
}
