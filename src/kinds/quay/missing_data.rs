//! What a record lacks, when it is too short or too poor to give any figure.

use super::codes;
use super::record::Ebb;
use crate::assessment::{Finding, Severity};
use crate::series::Period;
use crate::text::text;

/// Fewer large ebbs than this give no law at all.
pub(crate) const LEAST_EBBS: usize = 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum MissingData {
    /// Hours of the baseline with both the tide and a force.
    Hours,
    /// A gauge that follows the tide.
    Response,
    /// Large ebbs of the baseline that can be used.
    Ebbs { baseline: Period, large: usize },
    /// A load model that fits the baseline's ebbs.
    TidalLoad,
    /// A gauge with a lasting force on the baseline.
    Thrust,
}

impl MissingData {
    /// `large` is the number of usable ebbs in the `baseline`.
    pub fn unless_enough(large: usize, baseline: Period) -> Result<(), Self> {
        if large < LEAST_EBBS { Err(Self::Ebbs { baseline, large }) } else { Ok(()) }
    }

    pub fn finding(self, ebbs: &[Ebb]) -> Finding {
        let message = match self {
            Self::Hours => text!(
                "the baseline has under three days with both the tide and a force, at a step of an hour or less. Check the exports and any [[exclude]], or wait for more readings.",
                "l'état initial compte moins de trois jours avec à la fois la marée et un effort, à un pas d'une heure au plus. Vérifier les exports et les [[exclude]], ou attendre d'autres mesures."
            ),
            Self::Response => text!(
                "no gauge follows the tide. The rods may be slack or broken, the gauges frozen or too noisy for so small a tide, or `sensors.tide` another channel than the sea.",
                "aucun capteur ne suit la marée. Les tirants sont peut-être détendus ou rompus, les capteurs figés ou trop bruités pour une si faible marée, ou `sensors.tide` n'est pas la mer."
            ),
            Self::Ebbs { baseline, large } => {
                let within = || ebbs.iter().filter(|ebb| baseline.contains(ebb.high_water));
                let (seen, with_forces) =
                    (within().count(), within().filter(|ebb| ebb.has_force()).count());
                let largest = within().map(|ebb| ebb.range).fold(0.0, f64::max);
                let [from, until] = [baseline.from, baseline.until].map(|instant| instant.date());
                text!(
                    "too few ebbs in the baseline, {from} to {until}: {large} large ones can be used, where {LEAST_EBBS} are needed. It has {seen} ebbs of ranges up to {largest:.2} m, {with_forces} of them with a force. Wait for more tides, lengthen the baseline, or lower `tides.min_range` or `tides.min_coefficient`.",
                    "trop peu de jusants à l'état initial, du {from} au {until} : {large} jusants de vive-eau exploitables, pour {LEAST_EBBS} nécessaires. Il compte {seen} jusants d'un marnage allant jusqu'à {largest:.2} m, dont {with_forces} avec un effort. Attendre d'autres marées, allonger l'état initial, ou abaisser `tides.min_range` ou `tides.min_coefficient`."
                )
            }
            Self::TidalLoad => text!(
                "no tidal load fits the baseline's ebbs. Look at the channels with `wharfinger inspect`, and set aside any disturbed period with [[exclude]].",
                "aucune charge de marée ne s'ajuste aux jusants de l'état initial. Examiner les voies avec `wharfinger inspect`, et écarter toute période perturbée par [[exclude]]."
            ),
            Self::Thrust => text!(
                "no gauge has five days of lasting force in the baseline, so the thrust is unknown. Check the exports for gaps, or lengthen the baseline.",
                "aucun capteur n'a cinq jours d'effort permanent à l'état initial : la poussée est inconnue. Chercher des lacunes dans les exports, ou allonger l'état initial."
            ),
        };
        let code = if matches!(self, Self::Ebbs { .. }) {
            codes::FEW_TIDES
        } else {
            codes::INSUFFICIENT_DATA
        };
        Finding::new(
            code,
            Severity::Warning,
            text!("No figure can be given: ", "Aucun chiffre ne peut être donné : ") + message,
        )
    }
}
