//! The codes of the findings and the checks of this kind. They are promised to scripts: never
//! change one.

use crate::assessment::Code;
pub(super) use crate::assessment::codes::{
    CARGO, CLOCK_SHIFT, DRAINAGE_LOSS, INSUFFICIENT_DATA, PIEZOMETERS_UNUSED, REPAIR_UNCONFIRMED,
    SENSOR_DRIFT, SENSOR_IMPLAUSIBLE, SENSOR_JUMP, SENSOR_MISSING, SENSOR_STUCK,
    UNEXPLAINED_CHANGE,
};

// Findings.
pub(super) const DISPLACEMENTS_UNUSED: Code = Code::new("displacements_unused");
pub(super) const FEW_TIDES: Code = Code::new("few_tides");
pub(super) const LOCAL_LOAD: Code = Code::new("local_load");
pub(super) const MOVEMENT_RISE: Code = Code::new("movement_rise");
pub(super) const ORDER_NOT_CONVERGED: Code = Code::new("order_not_converged");
pub(super) const PAST_OVERLOAD: Code = Code::new("past_overload");
pub(super) const PILE_SOFTENED: Code = Code::new("pile_softened");
pub(super) const ROD_SOFTENED: Code = Code::new("rod_softened");
pub(super) const SENSOR_EPISODE: Code = Code::new("sensor_episode");
pub(super) const SHORT_BASELINE: Code = Code::new("short_baseline");
pub(super) const STIFFNESS_DROP: Code = Code::new("stiffness_drop");
pub(super) const STIFFNESS_RISE: Code = Code::new("stiffness_rise");
pub(super) const STRETCH_SOFTENED: Code = Code::new("stretch_softened");
pub(super) const TAIL_DOMINATES: Code = Code::new("tail_dominates");
pub(super) const THRUST_FALL: Code = Code::new("thrust_fall");
pub(super) const THRUST_RISE: Code = Code::new("thrust_rise");

// Checks.
pub(super) const BASELINE_EBBS: Code = Code::new("baseline_ebbs");
pub(super) const GAUGE_MISFIT: Code = Code::new("gauge_misfit");
pub(super) const LATEST_EBB_DAYS: Code = Code::new("latest_ebb_days");
pub(super) const LAW_FIT: Code = Code::new("law_fit");
pub(super) const LOAD_ROUTES: Code = Code::new("load_routes");
pub(super) const LOAD_SAMPLING_COV: Code = Code::new("load_sampling_cov");
pub(super) const LOAD_SCATTER: Code = Code::new("load_scatter");
pub(super) const POSTERIOR_R_HAT: Code = Code::new("posterior_r_hat");
pub(super) const RUPTURE_COV: Code = Code::new("rupture_cov");
pub(super) const SAMPLING_ERROR: Code = Code::new("sampling_error");
pub(super) const THRUST_OVER_TIDAL_LOAD: Code = Code::new("thrust_over_tidal_load");
pub(super) const UNEXPLAINED_EBBS: Code = Code::new("unexplained_ebbs");
pub(super) const UNWATCHED_STRETCH: Code = Code::new("unwatched_stretch");
pub(super) const WINDOW_COVERAGE: Code = Code::new("window_coverage");
pub(super) const WINDOW_EBBS: Code = Code::new("window_ebbs");
pub(super) const WINDOW_SPANNED: Code = Code::new("window_spanned");
pub(super) const WORKING_GAUGES: Code = Code::new("working_gauges");
