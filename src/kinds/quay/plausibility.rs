//! A quay's keys and figures against what real quays have. The ranges are wide: they catch a slip
//! of unit or of sign, and say nothing of a design.

use super::loads::{Intensity, Load};
use super::model::{Quay, Rupture};
use super::result::{Basis, QuayResult};
use crate::assessment::outlook::RodStiffness;
use crate::config::implausible::{Implausible, UsualRange, mixed, nth};
use crate::config::target;
use crate::ingest::Channel;
use crate::numeric::statistics::mean;
use crate::probability::Tails;
use crate::text::{significant, text};
use crate::units::{Dimension, GRAVITY};

const ROD: UsualRange = RodStiffness::USUAL;
const PILE_ROW: UsualRange = UsualRange(0.2, 5000.0, "MN/m");
/// Piles that are so many times as stiff as the rods leave them next to nothing of a load.
const MOST_PILES_PER_ROD: f64 = 20.0;
/// Displacements that make the rods so many times as stiff as stated are read too small.
const MOST_STIFFNESS_RATIO: f64 = 5.0;
const BENDING: UsualRange = UsualRange(1e3, 5e9, "MN.m2");
const SHEAR: UsualRange = UsualRange(100.0, 1e7, "MN");
const LIMIT: UsualRange = UsualRange(0.5, 300.0, "mm");
/// Of a load's median annual maximum.
const LOAD: UsualRange = UsualRange(10.0, 1e5, "kN");
const WIND: UsualRange = UsualRange(10.0, 90.0, "m/s");
const RESISTANCE: UsualRange = UsualRange(20.0, 30_000.0, "kN");
const DIAMETER: UsualRange = UsualRange(10.0, 300.0, "mm");
const CORROSION: UsualRange = UsualRange(0.0, 2.0, "mm/y");
/// No tide on Earth has a larger range, m.
const LARGEST_RANGE: f64 = 17.0;
/// The height of wall, m, on which the head has to act to give an anchorage its tidal load. The
/// published loads of Cheviré give about 0.4 m.
const LOADED_HEIGHT: [f64; 2] = [0.1, 30.0];
/// In N/m³.
const SEA_WATER: f64 = 1025.0 * GRAVITY;
/// Offsets that take this share off the gauges' mean force are more than a sensor's error.
const MOST_OFFSET: f64 = 0.1;
/// An annual maximum whose mean is under its standard deviation may be negative with this chance.
const MOST_NEGATIVE: f64 = 0.1;
/// A thrust under this share of the tidal load suggests zeroed gauges. The message says "half".
const LEAST_THRUST: f64 = 0.5;
/// A design load under this share of a large ebb's is questioned. The message says "half".
const LEAST_DESIGN_LOAD: f64 = 0.5;

pub(super) fn of_keys(quay: &Quay) -> Vec<Implausible> {
    let (deck, criteria) = (&quay.deck, &quay.criteria);
    let stiffness = || mixed("kN/m", "MN/m");
    let rods = ROD.question("rods.nominal_stiffness", deck.nominal_stiffness, stiffness());
    let piles = PILE_ROW.question("piles.row_stiffness", deck.pile_stiffness, stiffness());
    let ratio = deck.pile_stiffness * deck.piles.len() as f64
        / (deck.nominal_stiffness * deck.rods.len() as f64);
    let apart = (ratio > MOST_PILES_PER_ROD && rods.is_none() && piles.is_none()).then(|| {
        let remark = text!(
            "The piles are {ratio:.0} times as stiff as the rods of `rods.nominal_stiffness`, which would then hold next to nothing. ",
            "Les pieux sont {ratio:.0} fois plus raides que les tirants de `rods.nominal_stiffness`, qui ne retiendraient presque rien. "
        );
        Implausible::stated("piles.row_stiffness", remark + stiffness())
    });
    let limit = criteria.displacement_limit;
    let all = [
        rods,
        piles,
        apart,
        BENDING.question("deck.bending_stiffness", deck.bending_stiffness, mixed("kN.m2", "MN.m2")),
        SHEAR.question("deck.shear_stiffness", deck.shear_stiffness, mixed("kN", "MN")),
        LIMIT.question("assessment.displacement_limit", limit, mixed("m", "mm")),
        target::short_period(criteria.years),
        unloaded(&quay.loads),
    ];
    let loads = quay.loads.iter().enumerate();
    let loads = loads.map(|(index, own)| load(own, &nth("load", index, quay.loads.len())));
    all.into_iter().chain(loads).chain(quay.rupture.iter().flat_map(rupture)).flatten().collect()
}

fn unloaded(loads: &[Load]) -> Option<Implausible> {
    let remark = text!(
        "No load pushes the deck toward the water, so Pf covers the fill and the tide alone. Is the [[load]] of the crane or of the bollards missing?",
        "Aucune charge ne pousse le tablier vers l'eau : Pf ne couvre que le remblai et la marée. Manque-t-il la table [[load]] de la grue ou des bollards ?"
    );
    let pushes = |load: &Load| load.feet.iter().any(|foot| foot.share > 0.0);
    (!loads.iter().any(pushes)).then(|| Implausible::stated("load", remark))
}

pub(super) fn load(load: &Load, table: &str) -> Option<Implausible> {
    let (law, median) = (load.law(), load.quantile(Tails::below(0.5)));
    if let Intensity::Wind { .. } = load.intensity {
        let drag =
            text!("Check `area` and `drag_coefficient`.", "Vérifier `area` et `drag_coefficient`.");
        return (WIND.question(&format!("{table}.wind_speed"), law.mean(), mixed("m/s", "km/h")))
            .or_else(|| LOAD.question(&format!("{table}.area"), median, drag));
    }
    let key = format!("{table}.force");
    if median < 0.0 && law.mean() < 0.0 {
        let remark = text!(
            "A negative load relieves the deck. Forces count toward the water: write direction = \"land\" for one that does not.",
            "Une charge négative soulage le tablier. Les efforts sont comptés vers l'eau : écrire direction = \"land\" dans le cas contraire."
        );
        return Some(Implausible::stated(&key, remark));
    }
    if law.sd() > law.mean() && law.cdf(0.0) > MOST_NEGATIVE {
        let [mean, sd] = [law.mean(), law.sd()].map(|force| significant(force / 1e3, 3));
        let remark = text!(
            "Its mean, {mean} kN, is under its standard deviation, {sd} kN, so the annual maximum is often negative. Is a point or a comma in the mean a mark of thousands?",
            "Sa moyenne, {mean} kN, est inférieure à son écart-type, {sd} kN : le maximum annuel est souvent négatif. Un point ou une virgule de la moyenne sépare-t-il les milliers ?"
        );
        return Some(Implausible::stated(&key, remark));
    }
    LOAD.question(&key, median, mixed("N", "kN"))
}

fn rupture(rupture: &Rupture) -> Vec<Option<Implausible>> {
    let resistance = rupture.resistance.mean();
    let mut all = vec![RESISTANCE.question("rupture.resistance", resistance, mixed("kN", "MN"))];
    all.extend(rupture.corrosion.iter().flat_map(|own| {
        [
            DIAMETER.question("rupture.diameter", own.diameter, mixed("m", "mm")),
            CORROSION.question("rupture.corrosion_rate", own.rate.mean(), mixed("µm", "mm")),
        ]
    }));
    all
}

/// `gauges` are the channels of the rod forces.
pub(super) fn of_figures(quay: &Quay, result: &QuayResult, gauges: &[Channel]) -> Vec<Implausible> {
    let displacement = quay.criteria.target_beta.and_then(|_| {
        Implausible::at_floor("assessment.displacement_limit", result.reliability.updated.pf)
    });
    let rupture = (result.rupture.as_ref().filter(|own| own.target_beta.is_some()))
        .and_then(|own| Implausible::at_floor("rupture.resistance", own.pf));
    let forces = tidal_load(quay, result);
    let zeroed = zeroed(result, gauges);
    [forces, zeroed, movements(quay, result), design_load(quay, result), displacement, rupture]
        .into_iter()
        .flatten()
        .collect()
}

/// The forces' swing against what the tide's head can give.
fn tidal_load(quay: &Quay, result: &QuayResult) -> Option<Implausible> {
    let (tides, deck) = (&result.traces.tides, &quay.deck);
    let (range, load) =
        (mean(tides.iter().map(|tide| tide.range)), mean(tides.iter().map(|tide| tide.load)));
    if range > LARGEST_RANGE {
        let remark = text!(
            "The sea falls by {range:.0} m on a large ebb, more than any tide does. ",
            "La mer baisse de {range:.0} m sur un jusant de vive-eau, plus qu'aucune marée. "
        );
        return Some(Implausible::derived("sensors.tide", remark + mixed("cm", "m")));
    }
    let spacing = deck.length / deck.rods.len() as f64;
    let height = load / (SEA_WATER * result.traces.head_over_range * range * spacing);
    let ([kn, metres], [low, high]) =
        ([load / 1e3, height].map(|x| significant(x, 2)), LOADED_HEIGHT);
    let remark = text!(
        "An ebb of {range:.1} m puts {kn} kN on an anchorage, as if the water pressed on {metres} m of wall, where {low} to {high} m is usual. Check the forces' unit and gain (tonnes, daN, N), and then `piles.row_stiffness`.",
        "Un jusant de {range:.1} m charge un ancrage de {kn} kN, comme si l'eau agissait sur {metres} m de paroi, pour {low} à {high} m d'ordinaire. Vérifier l'unité et le gain des efforts (tonnes, daN, N), puis `piles.row_stiffness`."
    );
    (!(low..=high).contains(&height)).then(|| Implausible::derived("sensors.rod_forces", remark))
}

/// Displacements are the only check on the stated stiffness, so the lack of them earns no pass.
fn movements(quay: &Quay, result: &QuayResult) -> Option<Implausible> {
    let measured = result.stiffness.baseline_mean_mn_m;
    let ratio = 1e6 * measured / quay.deck.nominal_stiffness;
    let remark = if quay.sensors.displacements.is_empty() {
        return None;
    } else if result.stiffness.basis != Basis::Displacement {
        text!(
            "Too few ebbs of the baseline have a movement that any stiffness explains, so `rods.nominal_stiffness` is taken on trust. Check that the sensors were at work then, their unit (m for mm), and that they count toward the water.",
            "Trop peu de jusants de l'état initial ont un déplacement qu'une raideur explique : `rods.nominal_stiffness` est admise sans contrôle. Vérifier que les capteurs fonctionnaient alors, leur unité (m pour mm), et qu'ils comptent vers l'eau."
        )
    } else if ratio > MOST_STIFFNESS_RATIO {
        let measured = significant(measured, 3);
        text!(
            "They give rods of {measured} MN/m, {ratio:.0} times `rods.nominal_stiffness`. Check their unit and their gain.",
            "Ils donnent des tirants de {measured} MN/m, soit {ratio:.0} fois `rods.nominal_stiffness`. Vérifier leur unité et leur gain."
        )
    } else {
        return None;
    };
    Some(Implausible::derived("sensors.displacements", remark))
}

/// Gauges that read from a zero of their own, and so leave out a part of the thrust.
fn zeroed(result: &QuayResult, gauges: &[Channel]) -> Option<Implausible> {
    // A later offset mends a jump of the zero, and one that turns another quantity into a force is
    // a part of the sensor's law.
    let offset = |gauge: &Channel| {
        let first = gauge.recipe.calibrations.first().filter(|own| own.rigidity.is_none())?;
        let Some(law) = &first.conversion else { return Some(first.offset) };
        let &[constant, gain] = &law.coefficients[..] else { return None };
        let of_force = law.reading.dimension == Dimension::FORCE;
        of_force.then_some(first.offset + (constant - gain * law.zero) * law.result.factor)
    };
    let offset = |gauge| offset(gauge).unwrap_or(0.0);
    let (removed, force) =
        (-mean(gauges.iter().map(offset)), mean(result.traces.measured_forces.iter().copied()));
    let (thrust, tidal) = (result.thrust.assessed_kn, result.tidal_load.design_kn);
    let seen = if removed > MOST_OFFSET * (force + removed).abs() {
        let kn = removed / 1e3;
        text!(
            "The calibrations' offsets take {kn:.0} kN off each gauge, on average.",
            "Les décalages (`offset`) des étalonnages retirent en moyenne {kn:.0} kN à chaque capteur."
        )
    } else if thrust < LEAST_THRUST * tidal {
        text!(
            "The thrust, {thrust:.0} kN, is under half of the tidal load, {tidal:.0} kN.",
            "La poussée, {thrust:.0} kN, n'atteint pas la moitié de la charge de marée, {tidal:.0} kN."
        )
    } else {
        return None;
    };
    let slip = text!(
        " Were the gauges zeroed after tensioning? The thrust needs each rod's whole force.",
        " Les capteurs ont-ils été mis à zéro après la mise en tension ? La poussée demande l'effort total de chaque tirant."
    );
    Some(Implausible::derived("channel.calibration", seen + slip))
}

fn design_load(quay: &Quay, result: &QuayResult) -> Option<Implausible> {
    let usual = mean(result.traces.tides.iter().map(|tide| tide.load));
    let kn = usual / 1e3;
    let remark = text!(
        "It is under half of the {kn:.0} kN that a large ebb usually gives. Check its unit: it is the load on one anchorage.",
        "Elle n'atteint pas la moitié des {kn:.0} kN que donne d'ordinaire un jusant de vive-eau. Vérifier son unité : c'est la charge d'un ancrage."
    );
    (quay.tides.design_load? < LEAST_DESIGN_LOAD * usual)
        .then(|| Implausible::derived("tides.design_load", remark))
}
