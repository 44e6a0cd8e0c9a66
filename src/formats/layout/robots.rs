//! The file of robot models, which is YAML or JSON.

use std::path::Path;

use crate::formats::yaml::document;
use crate::formats::yaml::node::Node;
use crate::formats::{Cause, FormatError, text};
use crate::site::{Robot, Shape, check_robots};

const KEYS: [&str; 19] = [
    "name",
    "radius",
    "length",
    "width",
    "reference_offset",
    "margin",
    "height",
    "speed",
    "turn_rate",
    "vehicle_type",
    "load",
    "reversible",
    "reverse_speed",
    "turns_on_the_spot",
    "acceleration",
    "braking",
    "reports_progress",
    "halts_in_lanes",
    "spacing",
];

/// Reads robot models, in the order of their ids. An unknown key is refused, since a misspelt size
/// would leave a robot too small.
///
/// ```yaml
/// models:
///   - {name: tug, length: 1.2, width: 0.6, margin: 0.05, speed: 1.5, turn_rate: 90}
///   - {name: tug-loaded, radius: 0.9, load: pallet}
///   - {name: fork, length: 2.0, width: 0.8, reference_offset: [-0.7, 0], reversible: true}
/// ```
pub fn read_robots(path: impl AsRef<Path>) -> Result<Vec<Robot>, FormatError> {
    text::read_with(path.as_ref(), parse_robots)
}

/// Does what [`read_robots`] does, with the text of the file.
pub fn parse_robots(text: &str) -> Result<Vec<Robot>, FormatError> {
    let root = document::parse(&text::normalise(text))?;
    check_keys(&root, &["models"])?;
    let entries = root.require("models")?.list("robot models")?;
    let robots = entries.iter().map(read_robot).collect::<Result<Vec<_>, _>>()?;
    check_robots(&robots).map_err(Cause::from)?;
    Ok(robots)
}

fn read_robot(entry: &Node) -> Result<Robot, FormatError> {
    check_keys(entry, &KEYS)?;
    let number = |key| entry.get(key)?.map(|value| value.number(&format!("`{key}`"))).transpose();
    let name = |key| entry.get(key)?.map(|value| value.name().map(str::to_owned)).transpose();
    let flag = |key| entry.get(key)?.map(Node::boolean).transpose();
    let shape = match (number("radius")?, number("length")?, number("width")?) {
        (Some(radius), None, None) => Shape::Disc { radius },
        (None, Some(length), Some(width)) => Shape::Rectangle { length, width },
        _ => return Err(entry.unsupported("a model needs a `radius`, or a `length` and a `width`")),
    };
    let plain = Robot::new(shape);
    let reference_offset = entry.get("reference_offset")?.map(read_offset).transpose()?;
    Ok(Robot {
        name: name("name")?.unwrap_or_default(),
        shape,
        reference_offset: reference_offset.unwrap_or(plain.reference_offset),
        margin: number("margin")?.unwrap_or(plain.margin),
        height: number("height")?.unwrap_or(plain.height),
        speed: number("speed")?.unwrap_or(plain.speed),
        turn_rate: number("turn_rate")?.unwrap_or(plain.turn_rate),
        vehicle_type: name("vehicle_type")?,
        load: name("load")?,
        is_reversible: flag("reversible")?.unwrap_or(plain.is_reversible),
        reverse_speed: number("reverse_speed")?,
        turns_on_the_spot: flag("turns_on_the_spot")?.unwrap_or(plain.turns_on_the_spot),
        acceleration: number("acceleration")?.unwrap_or(plain.acceleration),
        braking: number("braking")?,
        reports_progress: flag("reports_progress")?.unwrap_or(plain.reports_progress),
        halts_in_lanes: flag("halts_in_lanes")?.unwrap_or(plain.halts_in_lanes),
        spacing: number("spacing")?.unwrap_or(plain.spacing),
    })
}

fn read_offset(offset: &Node) -> Result<[f64; 2], FormatError> {
    let [ahead, left] = offset.pair("[ahead, left] in metres as `reference_offset`")?;
    Ok([ahead.number("`reference_offset`")?, left.number("`reference_offset`")?])
}

fn check_keys(mapping: &Node, known: &[&str]) -> Result<(), FormatError> {
    let expected = format!("a mapping with keys among {}", known.join(", "));
    let mut keys = mapping.entries(&expected)?.iter().map(|[key, _]| key);
    match keys.find(|key| !known.iter().any(|word| key.is_word(word))) {
        Some(key) => Err(key.unexpected(format_args!("one of the keys {}", known.join(", ")))),
        None => Ok(()),
    }
}
