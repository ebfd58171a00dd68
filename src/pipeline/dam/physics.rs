//! A dam's keys against what real dams have. The ranges are wide: they catch a slip of unit or of
//! datum, and say nothing of a design.

use super::Study;
use crate::pipeline::oddity::{Oddity, Usual, mixed, nth};
use crate::text::{significant, text};

const HEIGHT: Usual = Usual(1.0, 350.0, "m");
const CONCRETE: Usual = Usual(14.0, 30.0, "kN/m3");
/// Up to water that is thick with silt.
const WATER: Usual = Usual(9.5, 14.0, "kN/m3");
const COHESION: Usual = Usual(0.0, 4000.0, "kPa");
const FRICTION: Usual = Usual(0.1, 1.9, "");
/// The share of the section's height that its reservoir reaches at the least.
const LEAST_FILLING: f64 = 0.25;
/// No anchor, silt or ice gives more than so many times the section's weight.
const HEAVIEST_LOAD: f64 = 2.0;

pub(super) fn of_keys(study: &Study) -> Vec<Oddity> {
    let (dam, laws) = (&study.dam, &study.laws);
    let tangent = text!("It is tan φ: 0.8 for 38.7°.", "C'est tan φ : 0.8 pour 38.7°.");
    let density = text!("Is it a density, in t/m³?", "Est-ce une masse volumique, en t/m³ ?");
    let (height, level) = (dam.section.height(), laws.reservoir().mean());
    let depth = level - dam.section.base_level();
    let low = (depth < LEAST_FILLING * height).then(|| {
        let remark = text!(
            "The highest reservoir stands {depth:.2} m over the base of a section {height:.1} m high. Are both in the same datum and unit?",
            "La retenue maximale est à {depth:.2} m au-dessus de la base d'un profil haut de {height:.1} m. Ont-ils le même repère et la même unité ?"
        );
        Oddity::stated("water.reservoir", remark)
    });
    let weight = dam.section.area().times(dam.concrete).force;
    let loads = dam.loads.iter().enumerate().map(|(index, load)| {
        let times = load.downwards.hypot(load.downstream) / weight;
        let shown = significant(times, 2);
        let remark = text!(
            "This load is {shown} times the weight of the section. ",
            "Cette charge vaut {shown} fois le poids du profil. "
        );
        let key = nth("load", index, dam.loads.len());
        (times > HEAVIEST_LOAD).then(|| Oddity::stated(&key, remark + mixed("kN/m", "MN/m")))
    });
    let all = [
        HEIGHT.question("section.points", height, mixed("m", "cm")),
        CONCRETE.question("section.unit_weight", dam.concrete, density.clone()),
        WATER.question("water.unit_weight", dam.water, density),
        COHESION.question("foundation.cohesion", laws.cohesion().mean(), mixed("kPa", "MPa")),
        FRICTION.question("foundation.friction", laws.friction().mean(), tangent),
        low,
    ];
    all.into_iter().chain(loads).flatten().collect()
}
