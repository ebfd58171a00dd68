//! What thickness readings say of each zone's rate of corrosion.
//!
//! The law is that of the rate of any one pile. Readings make its mean better known, and leave the
//! scatter between piles in it.

use std::sync::Arc;

use serde::Serialize;

use super::codes;
use super::design::{Design, Role, Variable};
use crate::assessment::{Finding, Severity};
use crate::config::DisplayUnit;
use crate::config::implausible::Implausible;
use crate::numeric::statistics::{mean, mean_and_sd, sorted};
use crate::probability::{Law, Tails};
use crate::text::text;
use crate::units::{Dimension, YEAR};

struct Options {
    /// The stated law counts for so many readings in the mean, and in the scatter.
    prior_readings: [f64; 2],
    /// The coefficient of variation between piles, where the stated rate has none.
    usual_scatter: f64,
    /// The scatter keeps at least this share of the stated one: a survey sees few of the piles.
    least_scatter: f64,
    /// The error that all of a survey's readings may share, in metres.
    bias: f64,
    /// A reading is an alert with this share of its thickness left, or if the chance of one so thin
    /// among them all is `rare`.
    holed: f64,
    rare: f64,
    /// The rate is reported if its mean is above this quantile of the stated law.
    fast: f64,
    /// A mean loss outside the zones is questioned above this share of the thickness.
    unzoned: f64,
    /// A reading speaks for the levels within so many metres, or this share of its zone's height.
    reach: [f64; 2],
    /// Two laws are compared at this standard normal value.
    high: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            prior_readings: [1.0, 4.0],
            usual_scatter: 0.3,
            least_scatter: 0.7,
            bias: 0.1e-3,
            holed: 0.25,
            rare: 0.002,
            fast: 0.9,
            unzoned: 0.05,
            reach: [1.0, 0.25],
            high: 2.0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub level: f64,
    pub thickness: f64,
    /// The section's thickness when new.
    pub built: f64,
    /// The wall's, in seconds.
    pub age: f64,
    pub sd: f64,
}

impl Reading {
    fn rate(&self) -> f64 {
        (self.built - self.thickness) / self.age
    }
}

#[derive(Serialize)]
pub(super) struct ZoneSurvey {
    pub zone: usize,
    pub readings: usize,
    pub least_thickness_mm: f64,
    pub stated_rate_mm_y: f64,
    pub measured_rate_mm_y: f64,
    /// The mean and the standard deviation of the law that is used.
    pub rate_mm_y: f64,
    pub rate_sd_mm_y: f64,
}

#[derive(Default)]
pub(super) struct Surveyed {
    pub zones: Vec<ZoneSurvey>,
    pub findings: Vec<Finding>,
    pub doubts: Vec<Implausible>,
}

/// A lognormal law, by moments. Readings that are worse than the `stated` law are not tempered by it.
fn updated(stated: &Law, readings: &[Reading], options: &Options) -> Option<Law> {
    let (count, [for_mean, for_scatter]) = (readings.len() as f64, options.prior_readings);
    let (measured, sd) = mean_and_sd(&Vec::from_iter(readings.iter().map(Reading::rate)));
    let noise = mean(readings.iter().map(|own| (own.sd / own.age).powi(2)));
    let bias = options.bias / mean(readings.iter().map(|own| own.age));
    let centre = ((for_mean * stated.mean() + count * measured) / (for_mean + count))
        .max(measured)
        .max(bias);
    let before = centre
        * if stated.is_constant() { options.usual_scatter } else { stated.sd() / stated.mean() };
    let between = (count - 1.0) * (sd * sd - noise).max(0.0);
    let scatter = (for_scatter * before * before + between) / (for_scatter + count - 1.0);
    let scatter = scatter.max((options.least_scatter * before).powi(2));
    Law::lognormal(centre, (scatter + (scatter + noise) / count + bias * bias).sqrt()).ok()
}

/// Gives each zone that has `readings` its new law.
pub(super) fn update(design: &mut Design, readings: &[Reading]) -> Surveyed {
    let (options, wall, mut found) = (Options::default(), design.wall.clone(), Surveyed::default());
    let in_zone = |zone| {
        Vec::from_iter(readings.iter().copied().filter(|own| wall.zone_at(own.level) == zone))
    };
    for (zone, number) in (0..wall.zones.len()).zip(1..) {
        let (all, role) = (in_zone(Some(zone)), Role::Corrosion(zone));
        let Some(thinnest) = all.iter().max_by(|a, b| a.rate().total_cmp(&b.rate())) else {
            continue;
        };
        let known = design.variables.iter().find(|own| own.role == role).cloned();
        let stated =
            known.as_ref().map_or(Law::constant(wall.zones[zone].rate), |own| own.law.clone());
        // Corrosion may have quickened, so the last survey stands alone if that is worse.
        let last = all.iter().map(|own| own.age).fold(0.0, f64::max);
        let latest = Vec::from_iter(all.iter().copied().filter(|own| own.age > last - YEAR));
        let laws = [&all, &latest].into_iter().filter_map(|own| updated(&stated, own, &options));
        let Some(law) = laws.max_by(|a, b| a.mean().total_cmp(&b.mean())) else { continue };
        let (top, bottom) =
            (wall.zones[zone].top.min(wall.top), wall.zones[zone].bottom.max(wall.toe()));
        let levels = sorted(latest.iter().map(|own| own.level));
        let gaps = levels
            .windows(2)
            .map(|own| 0.5 * (own[1] - own[0]))
            .chain([levels[0] - bottom, top - levels[levels.len() - 1]]);
        let is_covered =
            gaps.fold(0.0, f64::max) <= (options.reach[1] * (top - bottom)).max(options.reach[0]);
        let high = |own: &Law| own.at_standard(options.high);
        let law = if is_covered || high(&law) >= high(&stated) {
            law
        } else {
            let message = text!(
                "The readings do not cover zone {number} from {bottom:.1} to {top:.1} m, so they do not lower its rate.",
                "Les mesures ne couvrent pas la zone {number} de {bottom:.1} à {top:.1} m : elles n'abaissent pas sa vitesse."
            );
            found.findings.push(Finding::new(codes::SURVEY_PARTIAL, Severity::Info, message));
            stated.clone()
        };
        let [before, measured, after, sd] =
            [stated.mean(), mean(latest.iter().map(Reading::rate)), law.mean(), law.sd()]
                .map(|own| 1e3 * own * YEAR);
        if law.mean()
            > stated
                .quantile(Tails::below(options.fast))
                .max(stated.mean() + 2.0 * options.bias / last)
        {
            let message = text!(
                "Zone {number} has lost {measured:.3} mm a year, where {before:.3} was assumed. Pf takes the measured rate. Look for accelerated corrosion at low water.",
                "La zone {number} a perdu {measured:.3} mm par an, pour {before:.3} supposé. Pf retient la vitesse mesurée. Rechercher une corrosion accélérée en basses eaux."
            );
            found.findings.push(Finding::new(codes::FAST_CORROSION, Severity::Warning, message));
        }
        let surely = thinnest.rate() - 3.0 * thinnest.sd / thinnest.age;
        if thinnest.thickness < options.holed * thinnest.built
            || law.survival(surely) * (all.len() as f64) < options.rare
        {
            let (level, left, built) =
                (thinnest.level, 1e3 * thinnest.thickness, 1e3 * thinnest.built);
            let message = text!(
                "At {level:.2} m a pile has {left:.1} mm left of {built:.1}. Pf is that of a pile taken at random, and is too low for this one. Inspect it, and look for holes and loss of fill.",
                "À la cote {level:.2} m, une palplanche n'a plus que {left:.1} mm sur {built:.1}. Pf vaut pour une palplanche prise au hasard, et est trop faible pour celle-ci. L'inspecter, et rechercher perforations et fuites de remblai."
            );
            found.findings.push(Finding::new(codes::THIN_STEEL, Severity::Alert, message));
        }
        found.zones.push(ZoneSurvey {
            zone: number,
            readings: all.len(),
            least_thickness_mm: 1e3
                * all.iter().map(|own| own.thickness).fold(f64::INFINITY, f64::min),
            stated_rate_mm_y: before,
            measured_rate_mm_y: measured,
            rate_mm_y: after,
            rate_sd_mm_y: sd,
        });
        let variable = known.unwrap_or_else(|| Variable {
            key: format!("corrosion[{number}].rate"),
            label: text!(
                "Corrosion zone {number}: rate of corrosion",
                "Zone de corrosion {number} : vitesse de corrosion"
            ),
            unit: DisplayUnit {
                dimension: Dimension::SPEED,
                factor: 1e-3 / YEAR,
                symbol: "mm/y".into(),
            },
            slot: Arc::new(move |wall| &mut wall.zones[zone].rate),
            law: stated,
            role,
        });
        design.state(Variable { law, ..variable });
    }
    let outside = in_zone(None);
    let lost = |own: &Reading| 1.0 - (own.thickness + 2.0 * own.sd) / own.built;
    let worst = outside.iter().max_by(|a, b| lost(a).total_cmp(&lost(b)));
    if let Some(Reading { level, thickness, built, .. }) =
        worst.filter(|own| lost(own) > options.unzoned)
    {
        let loss = 1e3 * (built - thickness);
        found.doubts.push(Implausible::stated("corrosion", text!(
            "A survey finds {loss:.1} mm lost at {level:.2} m, which lies in no zone and is taken as new. Add a zone there.",
            "Un relevé trouve {loss:.1} mm de perte à la cote {level:.2} m, hors de toute zone, où l'acier est tenu pour neuf. Y ajouter une zone."
        )));
    }
    found
}
