//! The codes of the findings and the checks of this kind. They are promised to scripts: never
//! change one.

use crate::assessment::Code;
pub(super) use crate::assessment::codes::{
    CARGO, CLOCK_SHIFT, DRAINAGE_LOSS, INSUFFICIENT_DATA, NO_SOLUTION, OUT_OF_RANGE,
    PIEZOMETERS_UNUSED, SENSOR_DRIFT, SENSOR_IMPLAUSIBLE, SENSOR_JUMP, UNEXPLAINED_CHANGE,
};

// Findings.
pub(super) const ANCHOR_LOST: Code = Code::new("anchor_lost");
pub(super) const ANCHOR_YIELDS: Code = Code::new("anchor_yields");
pub(super) const COLLAPSE: Code = Code::new("collapse");
pub(super) const EVIDENCE_UNLIKELY: Code = Code::new("evidence_unlikely");
pub(super) const FAST_CORROSION: Code = Code::new("fast_corrosion");
pub(super) const FORCE_FALL: Code = Code::new("force_fall");
pub(super) const FORCE_UNUSED: Code = Code::new("force_unused");
pub(super) const SCOUR_OR_OVERLOAD: Code = Code::new("scour_or_overload");
pub(super) const SOIL_SOFTENED: Code = Code::new("soil_softened");
pub(super) const SURVEY_PARTIAL: Code = Code::new("survey_partial");
pub(super) const THIN_STEEL: Code = Code::new("thin_steel");

// Checks.
pub(super) const GAUGES_AT_WORK: Code = Code::new("gauges_at_work");
pub(super) const SAMPLING_ERROR: Code = Code::new("sampling_error");
pub(super) const UNSOLVED_SHARE: Code = Code::new("unsolved_share");
