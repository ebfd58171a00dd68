//! A dam's page: its section and uplift, its load cases, its fragility, and its drains over time.

use maud::{Markup, html};

use super::{AtLevel, Case, DamResult, codes};
use crate::assessment::{Detail, Finding, Scope};
use crate::render::chart::{Axis, Chart, Ink, Shape, Stroke, pen, time};
use crate::render::parts::{Cell, section, table};
use crate::text::{Lang, Text, text};

/// The fragility's axis goes down to this share of Pf, taking Pf as no less than `LEAST_PF`.
const AXIS_SHARE: f64 = 1e-3;
const LEAST_PF: f64 = 1e-15;

impl Detail for DamResult {
    fn sections(&self, lang: Lang, _: &[Finding]) -> Markup {
        let content = html! { div.pair { (outline(lang, self)) (fragility(lang, self)) } (cases(lang, self)) (drains(lang, self)) };
        section(lang, &text!("The section and the water", "Le profil et l'eau"), &content)
    }

    fn scope(&self) -> Option<Scope> {
        let drains = match self.drains.as_ref().map(|own| own.identified.is_some()) {
            Some(true) => Some(text!(
                "One piezometer stands for the whole base.",
                "Un seul piézomètre représente toute la base."
            )),
            Some(false) => Some(text!(
                "The drains' efficiency is assumed, not measured.",
                "L'efficacité du drainage est supposée, non mesurée."
            )),
            None => None,
        };
        let always = [
            text!(
                "The section is a rigid body on a base that takes no tension.",
                "Le profil est un solide rigide, sur une base sans résistance à la traction."
            ),
            text!(
                "The laws of the reservoir and of the foundation are those of the file.",
                "Les lois de la retenue et de la fondation sont celles du fichier."
            ),
        ];
        Some(Scope {
            failure: text!(
                "the section slides on its base, or overturns",
                "le profil glisse sur sa base, ou se renverse"
            ),
            not_assessed: text!(
                "earthquakes, overtopping and scour, crushing, and planes within the body or the rock",
                "le séisme, le déversement et l'affouillement, l'écrasement, et les plans internes au corps ou au rocher"
            ),
            assumed: always.into_iter().chain(drains).collect(),
        })
    }

    fn set_interval(&mut self, interval: [f64; 2]) {
        self.reliability.interval = Some(interval);
    }

    fn to_inspect(&self, finding: &Finding) -> Option<Text> {
        Some(match finding.code {
            codes::DRAINS_IMPROVED => {
                text!(
                    "The piezometer, and the drains' flow.",
                    "Le piézomètre, et le débit des drains."
                )
            }
            codes::DRAINS_CLOGGING | codes::DRAINS_BELOW_DESIGN | codes::DRAINS_UNKNOWN => {
                text!("The drains.", "Les drains.")
            }
            _ => return None,
        })
    }
}

fn outline(lang: Lang, dam: &DamResult) -> Markup {
    let geometry = &dam.section;
    let ([heel, base], corners) = (geometry.outline_m[0], &geometry.outline_m);
    let toe = corners[corners.len() - 1][0] - heel;
    let [left, right, crest] = [(0, -1.0), (0, 1.0), (1, 1.0)].map(|(axis, side): (usize, f64)| {
        side * corners.iter().map(|corner| side * corner[axis]).fold(f64::MIN, f64::max)
    });
    let margin = 0.5 * (crest - base);
    let level = dam.cases.first().map_or(f64::NAN, |usual| usual.state.level_m);
    let tailwater = if geometry.tailwater_m > base { geometry.tailwater_m } else { f64::NAN };
    let x = Axis::linear(text!("Distance from the heel (m)", "Distance au pied amont (m)"))
        .from(left - heel - margin)
        .to(right - heel + margin);
    let chart = Chart::new(x, Axis::linear(text!("Level (m)", "Cote (m)")))
        .segments(
            text!("Usual water levels", "Cotes normales"),
            (Ink::Blue, Stroke::Solid),
            [
                [
                    (f64::NEG_INFINITY, level),
                    (shore(corners.iter(), level).unwrap_or(right) - heel, level),
                ],
                [
                    (shore(corners.iter().rev(), tailwater).map_or(toe, |x| x - heel), tailwater),
                    (f64::INFINITY, tailwater),
                ],
            ],
        )
        .polygon(
            text!("Section", "Profil"),
            Ink::Grey,
            corners.iter().map(|&[x, level]| (x - heel, level)),
        )
        .band(
            text!("Uplift head, drawn downward", "Sous-pression, tracée vers le bas"),
            Ink::Sky,
            geometry.uplift_heads.iter().map(|&(at, head)| (at, [base - head, base])),
        )
        .marks(
            text!("Drains", "Drains"),
            Ink::Black,
            Shape::Diamond,
            dam.drains.iter().map(|drains| (drains.position_m, base)),
        );
    chart.figure(
        lang,
        &text!("Section and uplift", "Profil et sous-pressions"),
        &text!(
            "The two axes are not to the same scale.",
            "Les deux axes ne sont pas à la même échelle."
        ),
    )
}

/// Where water at that `level` meets the face that rises along these corners.
fn shore<'a>(corners: impl Iterator<Item = &'a [f64; 2]> + Clone, level: f64) -> Option<f64> {
    let mut edges = corners.clone().zip(corners.skip(1));
    let ([x, z], [next_x, next_z]) =
        edges.find(|(low, high)| low[1] <= level && level < high[1])?;
    Some(x + (next_x - x) * (level - z) / (next_z - z))
}

fn fragility(lang: Lang, dam: &DamResult) -> Markup {
    let curve =
        |of: fn(&AtLevel) -> f64| dam.fragility.iter().map(move |state| (state.level_m, of(state)));
    let y = Axis::log(text!("Probability", "Probabilité"))
        .from(AXIS_SHARE * dam.reliability.pf.max(LEAST_PF))
        .to(2.0);
    let chart = Chart::new(Axis::linear(text!("Water level (m)", "Cote de retenue (m)")), y)
        .line(
            text!("Failure at this level", "Défaillance à ce niveau"),
            pen(0),
            curve(|state| state.fragility),
        )
        .line(
            text!("Water above this level", "Eau au-dessus de ce niveau"),
            pen(1),
            curve(|state| state.exceedance),
        )
        .vertical(
            text!("The base cracks", "La base se fissure"),
            (Ink::Black, Stroke::Dotted),
            dam.thresholds.crack_starts_m.unwrap_or(f64::NAN),
        )
        .vertical(
            text!("The section overturns", "Le profil se renverse"),
            (Ink::Red, Stroke::DashDot),
            dam.thresholds.overturns_m.unwrap_or(f64::NAN),
        );
    chart.figure(
        lang,
        &text!("Fragility curve", "Courbe de fragilité"),
        &text!(
            "Pf is the first curve weighted by the law of the water level.",
            "Pf est la première courbe pondérée par la loi du niveau d'eau."
        ),
    )
}

fn cases(lang: Lang, dam: &DamResult) -> Markup {
    let row = |case: &Case| {
        let factor = if case.state.overturns {
            Cell::Words(text!("overturns", "renversement"))
        } else {
            Cell::fixed(case.state.sliding_factor, 2)
        };
        vec![
            Cell::Words(case.case.label()),
            Cell::fixed(case.state.level_m, 2),
            Cell::fixed(case.state.crack_m, 2),
            factor,
            Cell::fixed(case.required_factor, 2),
        ]
    };
    let titles = [
        text!("Case", "Cas"),
        text!("Level (m)", "Cote (m)"),
        text!("Crack (m)", "Fissure (m)"),
        text!("Sliding factor", "Coefficient de glissement"),
        text!("Required", "Requis"),
    ];
    table(lang, &titles, dam.cases.iter().map(row))
}

fn drains(lang: Lang, dam: &DamResult) -> Markup {
    let Some(identified) = dam.drains.as_ref().and_then(|drains| drains.identified.as_ref()) else {
        return html! {};
    };
    let trend = || {
        identified.trend.iter().map(|window| {
            (
                0.5 * (time(window.from) + time(window.until)),
                100.0 * window.value,
                100.0 * window.error,
            )
        })
    };
    let chart = Chart::new(
        Axis::time(),
        Axis::linear(text!("Efficiency (%)", "Efficacité (%)")).from(0.0).to(100.0),
    )
    .band(
        text!("95 % interval", "Intervalle à 95 %"),
        Ink::Sky,
        trend().map(|(at, value, error)| (at, [value - error, value + error])),
    )
    .line(
        text!("From the piezometers", "D'après les piézomètres"),
        pen(0),
        trend().map(|(at, value, _)| (at, value)),
    )
    .dots(Text::default(), Ink::Blue, trend().map(|(at, value, _)| (at, value)))
    .horizontal(
        text!("Baseline", "État initial"),
        pen(1),
        identified.baseline.as_ref().map_or(f64::NAN, |baseline| 100.0 * baseline.value),
    );
    chart.figure(
        lang,
        &text!("Efficiency of the drains", "Efficacité du drainage"),
        &Text::default(),
    )
}
