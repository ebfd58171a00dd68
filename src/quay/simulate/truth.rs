//! The true state of the simulated quay tide by tide, and the files that describe it.

use rand::RngExt;

use super::event::{Kind, factor};
use super::sea::{Sea, UNIT_HEIGHT};
use super::{LoggerFormat, Scatter, Simulation, TideFormat};
use crate::numeric::random::stream;
use crate::probability::hermite;
use crate::quay::deck::{Mesh, Supports};
use crate::series::Instant;
use crate::units::{DAY, HOUR};

/// A chaos of mean 0 and variance 1.
const CUBIC: [f64; 4] = [0.0, 0.986_7, 0.099_8, 0.033_3];

pub(super) struct Tide {
    pub high_water: Instant,
    /// The middle of the flood that follows, when the next tide's stiffness takes over.
    pub until: Instant,
    pub range: f64,
    pub load: f64,
    pub stiffness: f64,
    /// Each gauge's force and each sensor's displacement, under a unit load that follows the tide
    /// and under one that lasts.
    pub tidal: Vec<f64>,
    pub lasting: Vec<f64>,
}

pub(super) fn tides(simulation: &Simulation, sea: &Sea) -> Vec<Tide> {
    let Simulation { events, cov, .. } = simulation;
    let (deck, sensors, gauged) =
        (simulation.deck(), simulation.displacement_positions(), simulation.gauged_rods());
    let mesh = Mesh::new(&deck, sensors.iter().copied());
    let unit_load = mesh.forces(1.0, []);
    let mut random = stream(simulation.seed, 1);
    let mut high_water = sea.next_turn(sea.next_turn(simulation.start.plus(-2.0 * DAY), -1.0), 1.0);
    let mut tides = Vec::new();
    while high_water < simulation.end().plus(DAY) {
        let low_water = sea.next_turn(high_water, -1.0);
        let xi: f64 = random.sample(rand_distr::StandardNormal);
        let log_variance = (1.0 + cov * cov).ln();
        let scatter = match simulation.scatter {
            Scatter::Cubic => 1.0 + cov * hermite::evaluate(&CUBIC, xi),
            Scatter::Lognormal => (log_variance.sqrt() * xi - 0.5 * log_variance).exp(),
            Scatter::Normal => 1.0 + cov * xi,
        };
        let supports = Supports {
            relative: (0..deck.rods.len())
                .map(|rod| factor(events, Kind::Rods, rod, high_water))
                .collect(),
            pile_stiffness: deck.pile_stiffness * factor(events, Kind::Piles, 0, high_water),
        };
        let response = |k: f64| {
            let u = mesh.solve(&supports, k, &unit_load);
            let forces =
                gauged.iter().map(|&rod| k * supports.relative[rod] * u[mesh.rod_nodes()[rod]]);
            forces.chain(sensors.iter().map(|&at| u[mesh.node(at)])).collect()
        };
        let k = simulation.stiffness * scatter.max(0.0);
        let ((high_sea, high_fill), (low_sea, low_fill)) =
            (sea.levels(high_water), sea.levels(low_water));
        tides.push(Tide {
            high_water,
            until: low_water.plus(2.5 * HOUR),
            range: high_sea - low_sea,
            load: simulation.head_load * ((low_fill - low_sea) - (high_fill - high_sea)),
            // An index past the last rod meets only the events that bear on them all.
            stiffness: k * factor(events, Kind::Rods, deck.rods.len(), high_water),
            tidal: response(k),
            lasting: response(simulation.stiffness),
        });
        high_water = sea.next_turn(low_water, 1.0);
    }
    tides
}

pub(super) fn table(simulation: &Simulation, tides: &[Tide]) -> String {
    let rows =
        tides.iter().filter(|tide| (simulation.start..simulation.end()).contains(&tide.high_water));
    let row = |tide: &Tide| {
        format!(
            "{},{:.3},{:.2},{:.3}\n",
            tide.high_water,
            tide.range,
            tide.load / 1e3,
            tide.stiffness / 1e6
        )
    };
    "high_water,range_m,tidal_load_kn,stiffness_mn_m\n".to_owned()
        + &rows.map(row).collect::<String>()
}

pub(super) fn summary(simulation: &Simulation) -> String {
    let truth = serde_json::json!({
        "simulated": true,
        "seed": simulation.seed,
        "thrust_kn": simulation.thrust / 1e3,
        "load_per_metre_of_head_kn": simulation.head_load / 1e3,
        "stiffness": { "law": simulation.scatter, "mean_mn_m": simulation.stiffness / 1e6, "cov": simulation.cov },
        "pile_row_stiffness_mn_m": simulation.pile_stiffness / 1e6,
        "events": simulation.events,
    });
    format!("{truth:#}\n")
}

pub(super) fn pipeline_file(simulation: &Simulation) -> String {
    let deck = simulation.deck();
    let columns = simulation.columns();
    let named = |unit: &'static str| {
        columns.iter().filter(move |column| column.1 == unit).map(|column| &column.0)
    };
    let logger = match simulation.logger_format {
        LoggerFormat::Toa5 => "files = \"exports/rods_*.dat\"\nclock = \"+01:00\"",
        LoggerFormat::Csv => "files = \"exports/rods_*.csv\"",
    };
    let (gauge, tide) = match simulation.tide_format {
        TideFormat::Refmar => ("files = \"exports/tide_*.txt\"", "Valeur"),
        TideFormat::Dia => ("files = \"exports/tide_*.dia\"\nclock = \"+01:00\"", "WATHTE"),
        TideFormat::Csv => ("files = \"exports/tide_*.csv\"", "Sea"),
    };
    let piezometers: Vec<_> = named("m").collect();
    let forces: String = named("kN")
        .zip(simulation.gauged_rods())
        .map(|(name, rod)| format!("{name} = {}\n", rod + 1))
        .collect();
    let mut movements: String = named("mm")
        .zip(simulation.displacement_positions())
        .map(|(name, at)| format!("{name} = \"{at} m\"\n"))
        .collect();
    if !movements.is_empty() {
        movements.insert_str(0, "\n[sensors.displacements] # channel = position along the deck\n");
    }
    let baseline = match simulation.baseline_days {
        0 => String::new(),
        days => format!(
            "[baseline]\nuntil = {}\n\n",
            simulation.start.plus(f64::from(days) * DAY).date()
        ),
    };
    let (length, count, crane) = (deck.length, deck.rods.len(), deck.length * 5.0 / 6.0);
    let [bending, shear, rod, pile] =
        [deck.bending_stiffness, deck.shear_stiffness, deck.nominal_stiffness, deck.pile_stiffness]
            .map(|x| x.round() / 1e6);
    let unit_height = UNIT_HEIGHT * simulation.tide_scale;
    format!(
        r#"# Simulated data: no reading here was measured. truth.json says what the simulation used.
format = 1
kind = "quay"
name = "Simulated quay"

[[source]]
{logger}

[[source]]
{gauge}

[sensors]
tide = "{tide}"
piezometers = {piezometers:?}
temperature = "Temp"

[sensors.rod_forces] # channel = rod number, counted from x = 0
{forces}{movements}
[deck]
length = "{length:.1} m"
bending_stiffness = "{bending} MN.m2"
shear_stiffness = "{shear} MN"

[rods]
first = "1.2 m"
spacing = "4.8 m"
count = {count}
nominal_stiffness = "{rod} MN/m"

[piles]
row_stiffness = "{pile} MN/m"

[tides]
min_coefficient = 85
unit_height = "{unit_height:.3} m"

{baseline}[prior]
stiffness = {{ law = "lognormal", mean = "{rod} MN/m", cov = 0.4 }}

[[load]]
name = "storm wind on the crane"
at = "{crane:.1} m"
force = {{ law = "gumbel", mean = "900 kN", sd = "320 kN" }}

[assessment]
window = "365 d"
reference_period = "1 y"
displacement_limit = "10 mm"
target_beta = 4.2
"#
    )
}
