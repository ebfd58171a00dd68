//! What following the drains gives a dam: the efficiency that enters Pf, a check, and findings.

use super::codes;
use super::curve::Curve;
use super::drains::{Condition, EfficiencyHistory, Identification, Levels, NOTABLE_LOSS};
use crate::assessment::exhibit::{self, Exhibit, Plot, SHOWN_BEFORE};
use crate::assessment::{Check, Code, Doubt, Finding, Repair, Severity};
use crate::series::Instant;
use crate::text::{Text, text};
use crate::units::DAY;

/// What is known of monitored drains at the as-of date.
pub(crate) struct DrainStatus {
    pub piezometer: String,
    /// The efficiency that the design counts on.
    pub design: Option<f64>,
    /// None with too few readings.
    pub found: Option<Identification>,
    /// Whether the last useful reading is recent enough to speak for today.
    pub recent: bool,
    pub readings: Vec<Levels>,
    pub repairs: Vec<Repair>,
    /// The dates of the repairs of the drains that the readings do not show.
    pub contradicted: Vec<Instant>,
}

/// Why the piezometer does not tell how the drains work today.
enum WhyUnknown {
    TooFew,
    /// It reads lower than perfect drains allow, at this efficiency.
    TooLow(f64),
    Unresponsive,
}

impl DrainStatus {
    fn why_unknown(&self) -> Option<WhyUnknown> {
        let Some(Identification { history, condition }) = &self.found else {
            return Some(WhyUnknown::TooFew);
        };
        if history.latest.value > 1.0 + NOTABLE_LOSS {
            Some(WhyUnknown::TooLow(history.latest.value))
        } else if condition.unresponsive.is_some() {
            Some(WhyUnknown::Unresponsive)
        } else {
            (!self.recent).then_some(WhyUnknown::TooFew)
        }
    }

    pub fn measured(&self) -> Option<&EfficiencyHistory> {
        self.found.as_ref().filter(|_| self.why_unknown().is_none()).map(|found| &found.history)
    }

    /// The efficiency that enters Pf: zero, if the piezometer does not tell it.
    pub fn assessed(&self) -> Curve {
        if self.why_unknown().is_some() { Curve::constant(0.0) } else { self.last_known() }
    }

    /// As the piezometer last showed them; perfect, if it never did.
    pub fn last_known(&self) -> Curve {
        self.found.as_ref().map_or(Curve::constant(1.0), |found| found.condition.assessed)
    }

    pub fn check(&self) -> Check {
        let label = text!(
            "Piezometers that show how the drains work",
            "Piézomètres renseignant sur le drainage"
        );
        Check::at_least(codes::DRAINS_FOLLOWED, label, f64::from(self.why_unknown().is_none()), 1.0)
            .doubts(Doubt::Better)
    }

    /// `flood` is the level at which efficiencies are given.
    pub fn findings(&self, flood: f64) -> Vec<Finding> {
        let mut findings = Vec::from_iter(self.why_unknown().map(|why| self.unknown(why)));
        if let Some(Identification { history, condition }) = &self.found {
            findings.extend(self.of_drains(history, condition, flood));
            findings.extend(self.of_piezometer(condition));
            findings.extend(condition.unexplained.clone());
        }
        let own = findings.into_iter().map(|finding| self.shown(finding.channel(&self.piezometer)));
        let drains = || text!("the drains", "les drains");
        let contradicted = (self.repairs.iter()).filter(|own| {
            own.place.channel.is_none() && self.contradicted.contains(&own.note.date)
        });
        own.chain(contradicted.map(|repair| repair.unconfirmed(drains())))
            .chain(self.repairs.iter().map(|repair| repair.finding(drains())))
            .collect()
    }

    /// With the piezometer's readings, and what else they could mean.
    fn shown(&self, finding: Finding) -> Finding {
        let from = finding.since.map_or(Instant(i64::MIN), |since| since.plus(-SHOWN_BEFORE));
        let curve = |label: Text, of: fn(&Levels) -> f64| {
            let shown = self.readings.iter().filter(|own| own.time >= from);
            exhibit::Curve::new(label, shown.map(|own| (own.time, of(own))))
        };
        let mut plots = vec![Plot {
            title: text!("The reservoir and the piezometer", "La retenue et le piézomètre"),
            quantity: text!("Level (m)", "Cote (m)"),
            curves: vec![
                curve(Text::verbatim(&self.piezometer), |own| own.piezometer),
                curve(text!("Reservoir", "Retenue"), |own| own.reservoir),
            ],
            level: None,
        }];
        plots.extend(self.found.iter().map(|Identification { condition, .. }| {
            let day = |(day, loss): (u32, &f64)| {
                (condition.first_day.plus(f64::from(day) * DAY), -100.0 * loss)
            };
            let days = (0..)
                .zip(&condition.losses.0)
                .map(day)
                .filter(|own| own.0 >= from && !own.1.is_nan());
            Plot {
                title: text!("Efficiency of the drains", "Efficacité du drainage"),
                quantity: text!(
                    "Change from the baseline (points)",
                    "Écart à l'état initial (points)"
                ),
                curves: vec![exhibit::Curve::new(Text::default(), days)],
                level: Some((text!("Baseline", "État initial"), 0.0)),
            }
        }));
        plots.retain(|plot| !plot.curves[0].is_empty());
        let drains = match finding.code {
            codes::DRAINS_IMPROVED | codes::PIEZOMETERS_UNUSED | codes::DRAINS_UNKNOWN => {
                vec![text!("The drains work better", "Le drainage s'est amélioré")]
            }
            _ => vec![
                text!("The drains are clogged", "Les drains sont colmatés"),
                text!(
                    "A crack or a joint lets more water in",
                    "Une fissure ou un joint laisse entrer plus d'eau"
                ),
            ],
        };
        let sensor = text!(
            "The piezometer is clogged, or has drifted",
            "Le piézomètre est colmaté, ou a dérivé"
        );
        let rivals = drains.into_iter().chain([sensor]).map(|own| (own, None)).collect();
        if plots.is_empty() { finding } else { finding.shown_by(Exhibit { plots, rivals }) }
    }

    fn unknown(&self, why: WhyUnknown) -> Finding {
        let name = &self.piezometer;
        let message = match why {
            WhyUnknown::TooFew => text!(
                "{name} has too few recent readings, with a reservoir level and a useful head, to tell how the drains work.",
                "« {name} » a trop peu de mesures récentes, avec une cote de retenue et une charge suffisante, pour juger du drainage."
            ),
            WhyUnknown::TooLow(efficiency) => {
                let percent = 100.0 * efficiency;
                text!(
                    "{name} reads lower than perfect drains allow (an efficiency of {percent:.0} %). Check the sensor and its datum.",
                    "« {name} » indique moins que ne le permet un drainage parfait (efficacité de {percent:.0} %). Vérifier le capteur et son calage."
                )
            }
            WhyUnknown::Unresponsive => text!(
                "{name} no longer tells how the drains work.",
                "« {name} » ne renseigne plus sur le drainage."
            ),
        };
        let uncounted =
            text!(" The drains are not counted on.", " Le drainage n'est pas pris en compte.");
        Finding::new(codes::DRAINS_UNKNOWN, Severity::Warning, message + uncounted)
    }

    fn of_drains(
        &self,
        measured: &EfficiencyHistory,
        condition: &Condition,
        flood: f64,
    ) -> Vec<Finding> {
        let (name, mut findings) = (&self.piezometer, Vec::new());
        let [before, now] =
            [condition.baseline, condition.assessed].map(|curve| 100.0 * curve.at(flood));
        let Text { en, fr } = match condition.assessed.is_constant() {
            true => Text::default(),
            false => {
                text!(" at a flood level of {flood:.2} m", " à la cote de crue de {flood:.2} m")
            }
        };
        let mut alert = |code: Code, message: Text| {
            let mut finding = Finding::new(code, Severity::Alert, message);
            if let Some(clogging) = &condition.clogging {
                finding = finding.since(clogging.since).course(clogging.course.clone());
            }
            findings.push(finding);
        };
        let margin = 100.0 * NOTABLE_LOSS;
        let highest = condition.assessed.at(condition.assessed.levels[1]);
        if highest < -NOTABLE_LOSS
            || measured.latest.value < -NOTABLE_LOSS.max(measured.latest.error)
        {
            let message = text!(
                "{name} reads higher than with no drains at all, so the true Pf may be above the one given. Look for a crack at the heel or a blocked outlet, and check the sensor's datum.",
                "« {name} » indique plus qu'en l'absence de tout drainage : la vraie Pf peut dépasser celle qui est donnée. Rechercher une fissure au pied amont ou un exutoire obstrué, et vérifier le calage du capteur."
            );
            alert(codes::EXCESS_UPLIFT, message);
        }
        if let Some(design) =
            self.design.map(|design| 100.0 * design).filter(|design| now < design - margin)
        {
            let message = text!(
                "The drains are {now:.0} % efficient{en}, where the design counts on {design:.0} %.",
                "L'efficacité du drainage est de {now:.0} %{fr}, pour {design:.0} % prévus au projet."
            );
            alert(codes::DRAINS_BELOW_DESIGN, message);
        }
        if let Some(clogging) = condition.clogging.as_ref().filter(|own| own.suspected) {
            let date = clogging.since.date();
            let message = text!(
                "{name} has read too high a head since {date}. Either the drains are clogging, or it is stuck: test it, and inspect the drains.",
                "« {name} » indique une charge trop forte depuis le {date}. Soit les drains se colmatent, soit il est bloqué : le tester, et inspecter les drains."
            );
            alert(codes::DRAINS_CLOGGING, message);
        } else if let Some(clogging) = &condition.clogging {
            let date = clogging.since.date();
            let message = text!(
                "The drains are clogging: their efficiency{en} has fallen from {before:.0} % to {now:.0} %, and has been low since {date}. Inspect and clean them.",
                "Les drains se colmatent : leur efficacité{fr} est passée de {before:.0} % à {now:.0} %, et reste faible depuis le {date}. Les inspecter et les curer."
            );
            let unconfirmed = clogging.unconfirmed.then(|| text!(
                " The head has since come down, but a failing piezometer would read so too. The alert stands until it is seen to follow the reservoir at its former head, or a [[repair]] is declared.",
                " La charge a baissé depuis, mais un piézomètre défaillant donnerait le même signal. L'alerte demeure tant qu'il ne suit pas la retenue à sa charge d'origine, ou qu'aucune réparation ([[repair]]) n'est déclarée."
            ));
            alert(codes::DRAINS_CLOGGING, message + unconfirmed.unwrap_or_default());
        }
        findings
    }

    fn of_piezometer(&self, condition: &Condition) -> Option<Finding> {
        let name = &self.piezometer;
        let since = condition.eased.or(condition.unresponsive)?;
        let date = since.date();
        let (code, seen) = if condition.unresponsive.is_some() {
            (
                codes::PIEZOMETERS_UNUSED,
                text!(
                    "{name} has lost much of its response to the reservoir since about {date}, and is left out.",
                    "« {name} » a perdu une grande part de sa réponse à la retenue depuis le {date} environ ; il est écarté."
                ),
            )
        } else {
            (
                codes::DRAINS_IMPROVED,
                text!(
                    "{name} has read a lower head than on the baseline since {date}, and no credit is taken for it.",
                    "« {name} » indique depuis le {date} une charge plus basse qu'à l'état initial ; ce gain n'est pas pris en compte."
                ),
            )
        };
        let rivals = text!(
            " Drains that work better and a piezometer that clogs read alike: a falling-head test, and the drains' flow, tell which. If the drains were cleaned, declare it with [[repair]].",
            " Un drainage amélioré et un piézomètre colmaté donnent le même signal : un essai à charge variable et le débit des drains trancheront. Si les drains ont été curés, le déclarer par [[repair]]."
        );
        Some(Finding::new(code, Severity::Warning, seen + rivals).since(since))
    }
}
