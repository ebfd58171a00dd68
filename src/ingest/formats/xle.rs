//! Solinst's XLE: XML with one `Log` element a sample, transcribed for the table reader.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::{Content, Transcript, piezometer, quoted};
use crate::ingest::encoding::{decode, without_bom};
use crate::ingest::{Options, ReadError};

/// Limits on the nesting of elements and on the channels of a file.
const MAX_DEPTH: u64 = 32;
const MAX_CHANNELS: u64 = 64;

pub(super) fn read(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    // The declaration names no encoding, and a site's name may hold a bare ampersand.
    let xml = decode(without_bom(bytes));
    let mut reader = Reader::from_str(&xml);
    reader.config_mut().allow_dangling_amp = true;
    // The name and the unit of each channel, by its number.
    let mut channels = BTreeMap::<usize, [String; 2]>::new();
    let (mut path, mut text) = (Vec::new(), String::new());
    let (mut sample, mut rows) = (BTreeMap::new(), String::new());
    let mut transcript = Transcript::of("Solinst XLE");
    let broken =
        |cause: &dyn std::fmt::Display| ReadError::damaged(format!("its XML is broken: {cause}"));
    loop {
        match reader.read_event().map_err(|error| broken(&error))? {
            Event::Start(tag) => {
                ReadError::check_limit(path.len() as u64, MAX_DEPTH, "nested elements")?;
                path.push(tag.name().as_ref().to_ascii_lowercase());
                text.clear();
            }
            Event::Text(part) => text += &part,
            Event::GeneralRef(reference) => {
                text.extend(reference.resolve_char_ref().ok().flatten())
            }
            Event::End(_) => {
                let (tag, value) = (path.pop().unwrap_or_default(), std::mem::take(&mut text));
                let parent = path.last().map_or("", String::as_str);
                let number =
                    parent.strip_prefix("ch").and_then(|rest| rest.strip_suffix("_data_header"));
                let field = ["identification", "unit"].iter().position(|known| *known == tag);
                if let (Some(Ok(number)), Some(field)) = (number.map(str::parse), field) {
                    ReadError::check_limit(channels.len() as u64, MAX_CHANNELS, "channels")?;
                    value.trim().clone_into(&mut channels.entry(number).or_default()[field]);
                } else if tag == "instrument_type" {
                    transcript.zeroed = piezometer::is_zeroed(&value);
                } else if tag == "serial_number" {
                    transcript.logger = Some(value.trim().to_owned());
                } else if parent == "log" {
                    let value = value.trim();
                    sample.insert(
                        tag.clone(),
                        if tag.starts_with("ch") {
                            value.replace(',', ".")
                        } else {
                            value.to_owned()
                        },
                    );
                } else if tag == "log" {
                    sample.entry("ms".to_owned()).or_insert("0".to_owned());
                    let keys = ["date", "time", "ms"]
                        .map(String::from)
                        .into_iter()
                        .chain(channels.keys().map(|n| format!("ch{n}")));
                    let cells: Vec<_> =
                        keys.map(|key| quoted(&sample.remove(&key).unwrap_or_default())).collect();
                    rows += &(cells.join(",") + "\n");
                    sample.clear();
                }
            }
            Event::Eof if path.is_empty() => break,
            Event::Eof => return Err(broken(&"it stops before its end")),
            _ => {}
        }
    }
    let names: String = channels.values().map(|[name, _]| format!(",{}", quoted(name))).collect();
    let units: String =
        channels.values().map(|[_, unit]| format!(",{}", quoted(&format!("({unit})")))).collect();
    Ok(Content::Table(transcript, format!("Date,Time,ms{names}\n,,{units}\n{rows}").into_bytes()))
}
