//! The `[sensors]` table, proposed from the channels' units and names.

use super::sources::Source;
use super::{list, quoted};
use crate::cli::Monitored;
use crate::ingest::fold;
use crate::units::{Dimension, Unit};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Tide,
    Piezometer,
    /// A submerged logger, which reads an absolute pressure.
    Pressure,
    Force,
    Coefficient,
    Temperature,
}

const TIDE_FORMATS: [&str; 9] =
    ["REFMAR", "DIA", "NOOS", "waterinfo", "NOAA", "BODC", "GESLA", "UHSLC", "MEDS"];
const SUBMERGED: [&str; 5] = ["Diver", "Solinst", "HOBO", "In-Situ", "Keller"];

fn role(format: &str, name: &str, unit: Option<&str>) -> Option<Role> {
    let name = fold(name);
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let is = |formats: &[&str]| formats.iter().any(|known| format.starts_with(known));
    match unit.map(|unit| Unit::of_export(unit).map(|unit| unit.dimension)) {
        Some(Some(Dimension::FORCE)) => Some(Role::Force),
        Some(Some(Dimension::TEMPERATURE)) => Some(Role::Temperature),
        _ if has(&["coef"]) => Some(Role::Coefficient),
        Some(Some(Dimension::LENGTH | Dimension::PRESSURE)) if is(&SUBMERGED) => {
            Some(Role::Pressure)
        }
        _ if has(&["predict", "sigma", "residual", "(pm)", "(bm)"]) => None,
        Some(Some(Dimension::LENGTH)) | None if has(&["pz", "piezo", "nappe"]) => {
            Some(Role::Piezometer)
        }
        Some(Some(Dimension::LENGTH)) | None
            if is(&TIDE_FORMATS)
                || has(&["tide", "maree", "sea", "level", "niveau", "hauteur", "height"]) =>
        {
            Some(Role::Tide)
        }
        _ => None,
    }
}

pub(super) fn holds_forces(source: &Source) -> bool {
    let mut channels = source.channels().into_iter();
    channels.any(|own| role(source.format(), &own.name, own.unit.as_deref()) == Some(Role::Force))
}

pub(super) fn write(sources: &[Source], kind: Monitored) -> String {
    let channels: Vec<_> = sources
        .iter()
        .flat_map(|source| source.channels().into_iter().map(move |channel| (source, channel)))
        .collect();
    let named = |wanted: Role| -> Vec<String> {
        let found = channels.iter().filter(|(source, channel)| {
            role(source.format(), &channel.name, channel.unit.as_deref()) == Some(wanted)
        });
        let name = |(source, channel): &(&Source, crate::ingest::ColumnSummary)| {
            let shared = channels
                .iter()
                .filter(|(_, other)| fold(&other.name) == fold(&channel.name))
                .count()
                > 1;
            if shared { format!("{}.{}", source.name, channel.name) } else { channel.name.clone() }
        };
        found.map(name).collect()
    };
    let mut lines = vec!["\n[sensors]  # proposed from names and units: check each one".to_owned()];
    lines.push(match named(Role::Tide).as_slice() {
        [only] => format!("tide = {}", quoted(only)),
        [] => "tide = \"¤\"  # the channel of the sea level".to_owned(),
        several => format!("tide = \"¤\"  # one of {}", list(several)),
    });
    let (piezometers, pressures) = (named(Role::Piezometer), named(Role::Pressure));
    if !piezometers.is_empty() {
        lines.push(format!("piezometers = {}  # water level in the fill", list(&piezometers)));
    }
    if piezometers.is_empty() || !pressures.is_empty() {
        lines.push("# Piezometers are optional. An absolute pressure needs a barometer: see docs/sources.md.".to_owned());
        lines.push(format!("# piezometers = {}", list(&pressures)));
    }
    if kind == Monitored::Wall {
        lines.extend(
            named(Role::Temperature).first().map(|name| format!("temperature = {}", quoted(name))),
        );
        lines.push(
            "# stage = 2  # of everyday service: the level of the forces then updates the wall"
                .to_owned(),
        );
        lines.push(
            "\n[sensors.anchor_forces]  # channel = row of anchors, in order along the quay"
                .to_owned(),
        );
        let forces = Some(named(Role::Force)).filter(|own| !own.is_empty());
        let names = forces
            .map_or(vec!["\"¤\"".to_owned()], |own| own.iter().map(|name| quoted(name)).collect());
        lines.extend(names.iter().map(|name| format!("{name} = 1")));
        return lines.join("\n") + "\n";
    }
    lines.extend(named(Role::Coefficient).first().map(|name| {
        format!("# coefficient = {}  # with `min_coefficient` in [tides]", quoted(name))
    }));

    lines.push("\n[sensors.rod_forces]  # channel = rod number, counted from x = 0".to_owned());
    let forces = named(Role::Force);
    let number = |name: &String| {
        name.split(|c: char| !c.is_ascii_digit())
            .rfind(|digits| !digits.is_empty())?
            .parse::<u16>()
            .ok()
    };
    let numbers: std::collections::BTreeSet<_> =
        forces.iter().filter_map(number).filter(|&rod| rod > 0).collect();
    let numbered = numbers.len() == forces.len();
    if forces.is_empty() {
        lines.push(
            "\"¤\" = 1  # one line a gauge; raw readings need a calibration (docs/sources.md)"
                .to_owned(),
        );
    } else if numbered {
        lines.push("# These numbers are taken from the names: correct them if the gauges are numbered otherwise.".to_owned());
    }
    for name in &forces {
        let bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let rod =
            number(name).filter(|_| numbered).map_or("\"¤\"".to_owned(), |rod| rod.to_string());
        lines.push(format!("{} = {rod}", if bare { name.clone() } else { quoted(name) }));
    }
    lines.join("\n") + "\n"
}
