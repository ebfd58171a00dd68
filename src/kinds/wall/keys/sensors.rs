//! `[sensors]`, with `[baseline]`, `[[exclude]]` and `[[repair]]`.

use super::stages::{anchor, require_past};
use super::values::Reader;
use crate::assessment::{Error, Exclusion, Place, Repair, keys};
use crate::config::{ChannelName, Item, Section};
use crate::kinds::wall::monitor::sensors::{Gauge, Sensors};

const MOST_GAUGES: usize = 60;
const MOST_PIEZOMETERS: usize = 20;

/// `spacings` are those of the rows of anchors.
pub(super) fn read(
    reader: &Reader<'_>,
    root: Section<'_>,
    table: Section<'_>,
    spacings: &[Option<f64>],
) -> Result<Sensors, Error> {
    let stages = reader.design.wall.stages.len();
    let stage = table.optional("stage", |item| {
        let stage = item.whole(1..=stages as u64)? as usize - 1;
        require_past(reader, item, stage).map(|()| stage)
    })?;
    let (forces, mut gauges) = (table.require("anchor_forces")?, Vec::new());
    for item in forces.section()?.entries() {
        let row = anchor(reader, item, stage.unwrap_or(stages - 1))?;
        let spacing = spacings[row].ok_or_else(|| {
            item.error(
                "a gauge reads one anchor, and the wall is computed for a metre",
                "add the `spacing` of this [[anchor]], such as \"2.5 m\"",
            )
        })?;
        gauges.push(Gauge { channel: ChannelName::key(item), row, spacing });
    }
    gauges.sort_by_key(|own| own.row);
    let piezometers = table.optional_list("piezometers", ChannelName::read)?.unwrap_or_default();
    if !(1..=MOST_GAUGES).contains(&gauges.len()) || piezometers.len() > MOST_PIEZOMETERS {
        let cause = format!(
            "a wall has from 1 to {MOST_GAUGES} gauges, and up to {MOST_PIEZOMETERS} piezometers"
        );
        return Err(forces
            .error(cause, "give each stretch of the quay a pipeline file of its own")
            .into());
    }
    let mut sensors = Sensors {
        tide: ChannelName::read(table.require("tide")?)?,
        temperature: table.optional("temperature", ChannelName::read)?,
        baseline: root
            .optional("baseline", |item: Item<'_>| keys::dates(item.section()?))?
            .unwrap_or_default(),
        exclusions: Vec::new(),
        repairs: Vec::new(),
        gauges,
        piezometers,
        stage,
    };
    let channels = Vec::from_iter(sensors.channels().cloned());
    let names = Vec::from_iter(channels.iter().map(|own| own.name.as_str()));
    if let Some(twice) = (1..names.len()).find(|&rank| names[..rank].contains(&names[rank])) {
        return Err(table
            .error(
                format!("\"{}\" is named twice", names[twice]),
                "give each sensor its own channel",
            )
            .into());
    }
    for own in root.sections("exclude")? {
        sensors.exclusions.push(Exclusion::read(own, &names)?);
    }
    for own in root.sections("repair")? {
        let channel = keys::channel(own.require("channel")?, &names[..sensors.tide_column()])?;
        sensors.repairs.push(Repair {
            place: Place { rods: None, channel: Some(channel) },
            note: keys::note(own)?,
        });
    }
    reader.context.set_sensors(sensors.gauges.iter().map(|own| own.channel.clone()).collect());
    Ok(sensors)
}
