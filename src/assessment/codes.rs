//! The type of a code, and the codes that several kinds share. Each kind has a file for its own.
//! They are promised to scripts: never change one.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Mutex;

use serde::{Deserialize, Deserializer, Serialize};

use crate::sync::locked;

/// The name by which scripts, acknowledgements and the history know a finding or a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Code(&'static str);

impl Code {
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// Any name is read, since a history may hold the codes of other releases. Each is kept once, for
/// as long as the program runs.
impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let (name, mut names) = (String::deserialize(deserializer)?, locked(&NAMES));
        let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
        names.insert(name);
        Ok(Self(name))
    }
}

// Findings.
pub(crate) const ACKNOWLEDGEMENT_UNUSED: Code = Code::new("acknowledgement_unused");
pub(crate) const AGE_UNCHECKED: Code = Code::new("age_unchecked");
pub(crate) const ARCHIVED_EXPORTS: Code = Code::new("archived_exports");
pub(crate) const AVERAGES_CENTRED: Code = Code::new("averages_centred");
pub(crate) const CARGO: Code = Code::new("cargo");
pub(crate) const CAUTIOUS_READING: Code = Code::new("cautious_reading");
pub(crate) const CLOCK_SHIFT: Code = Code::new("clock_shift");
pub(crate) const CONFIRMATION_UNUSED: Code = Code::new("confirmation_unused");
pub(crate) const CONFLICTING_EXPORTS: Code = Code::new("conflicting_exports");
pub(crate) const DRAINAGE_LOSS: Code = Code::new("drainage_loss");
pub(crate) const EXCLUDED: Code = Code::new("excluded");
pub(crate) const EXTRAPOLATION: Code = Code::new("extrapolation");
pub(crate) const FITTED_LAW: Code = Code::new("fitted_law");
pub(crate) const FIT_BEYOND_BOUND: Code = Code::new("fit_beyond_bound");
pub(crate) const FIT_ERROR: Code = Code::new("fit_error");
pub(crate) const FIT_TOO_SEVERE: Code = Code::new("fit_too_severe");
pub(crate) const IMPLAUSIBLE_INPUT: Code = Code::new("implausible_input");
pub(crate) const INPUT_CONFIRMED: Code = Code::new("input_confirmed");
pub(crate) const INSUFFICIENT_DATA: Code = Code::new("insufficient_data");
pub(crate) const LIMIT_EXCEEDED: Code = Code::new("limit_exceeded");
pub(crate) const LIMIT_UNWATCHED: Code = Code::new("limit_unwatched");
pub(crate) const MISDATED_ROWS: Code = Code::new("misdated_rows");
pub(crate) const MISSING_SEASON: Code = Code::new("missing_season");
pub(crate) const NO_SOLUTION: Code = Code::new("no_solution");
pub(crate) const OUT_OF_RANGE: Code = Code::new("out_of_range");
pub(crate) const PIEZOMETERS_UNUSED: Code = Code::new("piezometers_unused");
pub(crate) const REJECTED_ROWS: Code = Code::new("rejected_rows");
pub(crate) const REPAIRED: Code = Code::new("repaired");
pub(crate) const REPAIR_UNCONFIRMED: Code = Code::new("repair_unconfirmed");
pub(crate) const REPEATED_TIMES: Code = Code::new("repeated_times");
pub(crate) const SENSOR_DRIFT: Code = Code::new("sensor_drift");
pub(crate) const SENSOR_IMPLAUSIBLE: Code = Code::new("sensor_implausible");
pub(crate) const SENSOR_JUMP: Code = Code::new("sensor_jump");
pub(crate) const SENSOR_MISSING: Code = Code::new("sensor_missing");
pub(crate) const SENSOR_STUCK: Code = Code::new("sensor_stuck");
pub(crate) const STALE_DATA: Code = Code::new("stale_data");
pub(crate) const STORE_DAMAGED: Code = Code::new("store_damaged");
pub(crate) const STORE_REBUILT: Code = Code::new("store_rebuilt");
pub(crate) const STORE_REPLACED: Code = Code::new("store_replaced");
pub(crate) const STORE_SET_ASIDE: Code = Code::new("store_set_aside");
pub(crate) const STORE_UNUSED: Code = Code::new("store_unused");
pub(crate) const SUMMER_TIME: Code = Code::new("summer_time");
pub(crate) const SUPERSEDED_ROWS: Code = Code::new("superseded_rows");
pub(crate) const TREND: Code = Code::new("trend");
pub(crate) const UNEXPLAINED_CELLS: Code = Code::new("unexplained_cells");
pub(crate) const UNEXPLAINED_CHANGE: Code = Code::new("unexplained_change");
pub(crate) const UNREADABLE_EXPORT: Code = Code::new("unreadable_export");
pub(crate) const UNREADABLE_FOLDER: Code = Code::new("unreadable_folder");
pub(crate) const UNUSED_EXPORT: Code = Code::new("unused_export");
pub(crate) const WITHDRAWN_DOWNLOADS: Code = Code::new("withdrawn_downloads");

// The engine's doubts.
pub(crate) const APPROXIMATION_OFF: Code = Code::new("approximation_off");
pub(crate) const BUDGET_SPENT: Code = Code::new("budget_spent");
pub(crate) const NO_FAILURE_SEEN: Code = Code::new("no_failure_seen");
pub(crate) const NO_SURVIVAL_SEEN: Code = Code::new("no_survival_seen");
pub(crate) const ROUTES_DISAGREE: Code = Code::new("routes_disagree");
pub(crate) const UNCONFIRMED: Code = Code::new("unconfirmed");
pub(crate) const UNDEFINED_LIMIT_STATE: Code = Code::new("undefined_limit_state");

// Checks.
pub(crate) const SAMPLING_AGREEMENT: Code = Code::new("sampling_agreement");
