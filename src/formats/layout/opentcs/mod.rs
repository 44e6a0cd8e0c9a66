//! The plant models of openTCS, which are XML in millimetres.

mod drawing;
mod xml;

use std::collections::HashMap;

use drawing::Drawing;
use xml::Element;

use super::draft::Draft;
use super::gates::names_a_gate;
use crate::error::quote;
use crate::formats::{Cause, FormatError};
use crate::ids::LaneId;
use crate::site::{Envelope, Lane, Node};

/// Points whose heights have a gap of so many metres between them are on different levels.
const STOREY: f64 = 2.5;

/// What every point has as its largest vehicle until somebody sets that.
const UNSET_SIZE: [f64; 3] = [1.0; 3];

/// By the name of their path.
type Lanes<'a> = HashMap<&'a str, Vec<LaneId>>;

pub(super) fn read(text: &str, draft: &mut Draft) -> Result<(), FormatError> {
    let document = xml::parse(text)?;
    let model = Element(document.root_element());
    if model.tag() != "model" {
        return Err(model.locate(Cause::unexpected("the <model> of openTCS", quote(model.tag()))));
    }
    let floors = floors(model)?;
    for point in model.children("point") {
        read_point(point, &floors, draft)?;
    }
    let (drawing, mut lanes) = (Drawing::new(model)?, Lanes::new());
    for path in model.children("path") {
        let own = lanes.entry(path.text("name")?).or_default();
        own.extend(read_path(path, &drawing, draft)?);
    }
    read_places(model, &lanes, draft)?;
    for vehicle in model.children("vehicle") {
        let message = "the size and speed of a vehicle are not read; give them as a robot model";
        draft.note(message, vehicle.word("name"));
    }
    Ok(())
}

/// The least height of each level, ascending.
fn floors(model: Element) -> Result<Vec<f64>, FormatError> {
    let mut heights = model.children("point").map(height).collect::<Result<Vec<_>, _>>()?;
    heights.sort_unstable_by(f64::total_cmp);
    let upper = heights.windows(2).filter(|pair| pair[1] - pair[0] >= STOREY).map(|pair| pair[1]);
    Ok(heights.first().copied().into_iter().chain(upper).collect())
}

fn height(point: Element) -> Result<f64, FormatError> {
    Ok(point.number("positionZ")?.or(point.number("zPosition")?).unwrap_or(0.0) / 1e3)
}

fn read_point(point: Element, floors: &[f64], draft: &mut Draft) -> Result<(), FormatError> {
    let name = point.text("name")?;
    let coordinate =
        |key, old_key| point.number(old_key)?.map_or_else(|| point.required_number(key), Ok);
    let position = [coordinate("positionX", "xPosition")?, coordinate("positionY", "yPosition")?];
    let mut node = Node::new(name, position.map(|millimetres| millimetres / 1e3));
    if floors.len() > 1 {
        let own = height(point)?;
        let floor = floors[floors.partition_point(|&floor| floor <= own).saturating_sub(1)];
        node.level = draft.level(&format!("z = {floor} m"));
        draft
            .note("points with a gap of 2.5 m between their heights are on different levels", name);
    }
    match point.word("type") {
        "HALT_POSITION" | "" => {}
        "PARK_POSITION" => node.is_parking = true,
        "REPORT_POSITION" => node.may_stop = false,
        _ => return Err(point.unexpected("HALT_, PARK_ or REPORT_POSITION", "type")),
    }
    node.heading = point.number("vehicleOrientationAngle")?;
    node.envelopes = envelopes(point)?;
    for bounds in point.children("maxVehicleBoundingBox") {
        let [length, width, height] = ["length", "width", "height"].map(|key| bounds.number(key));
        let size = [length?, width?, height?].map(|own| own.unwrap_or(f64::INFINITY) / 1e3);
        if size != UNSET_SIZE {
            node.access.largest = size;
        }
    }
    note_own_gates(point, draft);
    draft.add_node(node).map(drop).map_err(|cause| point.locate(cause))
}

/// A lane for each direction that has a speed.
fn read_path(
    path: Element,
    drawing: &Drawing,
    draft: &mut Draft,
) -> Result<Vec<LaneId>, FormatError> {
    let name = path.word("name");
    let ends =
        [path.text("sourcePoint")?, path.text("destinationPoint")?].map(|end| draft.node(end));
    let Some(mut lane) = draft.lane(name, ends) else { return Ok(Vec::new()) };
    let speed = |key| Ok::<_, FormatError>(path.number(key)?.unwrap_or(0.0).abs() / 1e3);
    let speeds = [speed("maxVelocity")?, speed("maxReverseVelocity")?];
    if path.flag("locked")? || speeds == [0.0; 2] {
        draft.note("a path that is locked, or has no speed, is not used", name);
        return Ok(Vec::new());
    }
    let [from, to] = [lane.from, lane.to].map(|end| &draft.layout.nodes[end.index()]);
    lane.curve = drawing.curve(path, [from.position, to.position])?;
    lane.length = path.number("length")?.unwrap_or(0.0).max(0.0) / 1e3;
    lane.is_gate = path.children("peripheralOperation").next().is_some();
    lane.envelopes = envelopes(path)?;
    note_own_gates(path, draft);
    let curve = lane.curve.iter().rev().copied().collect();
    let back = Lane { from: lane.to, to: lane.from, curve, orientation: 180.0, ..lane.clone() };
    let open = [lane, back].into_iter().zip(speeds).filter(|&(_, speed)| speed > 0.0);
    open.map(|(lane, speed_limit)| Ok(draft.add_lane(Lane { speed_limit, ..lane })?)).collect()
}

/// Locations and blocks.
fn read_places(model: Element, lanes: &Lanes, draft: &mut Draft) -> Result<(), FormatError> {
    let mut links: HashMap<&str, Vec<&str>> = HashMap::new();
    for location in model.children("location") {
        let name = location.text("name")?;
        let points = links.entry(name).or_default();
        points.extend(location.children("link").map(|link| link.word("point")));
        if location.flag("locked")? {
            draft.note("a location that is locked is no station", name);
        } else if !points.is_empty() {
            draft.station(name, points.iter().copied());
        }
    }
    for (index, block) in model.children("block").enumerate() {
        let name = block.word("name");
        if block.word("type") == "SAME_DIRECTION_ONLY" {
            draft.note("a SAME_DIRECTION_ONLY block admits just one robot at a time", name);
        }
        let zone = format!("{name:.60} (block {index})");
        for member in block.children("member").map(|member| member.word("name")) {
            let points = links.get(member).into_iter().flatten().copied().chain([member]);
            let nodes = Vec::from_iter(points.filter_map(|point| draft.node(point)));
            if nodes.is_empty() && !lanes.contains_key(member) && !links.contains_key(member) {
                draft.note("a block has a member that the model lacks", name);
            }
            draft.grow(nodes.len() + lanes.get(member).map_or(0, Vec::len))?;
            let zone = draft.zone(&zone);
            zone.nodes.extend(nodes);
            zone.lanes.extend(lanes.get(member).into_iter().flatten());
        }
    }
    Ok(())
}

fn envelopes(element: Element) -> Result<Vec<Envelope>, FormatError> {
    let corner =
        |own: Element| Ok([own.required_number("x")? / 1e3, own.required_number("y")? / 1e3]);
    let envelope = |own: Element| {
        let outline = own.children("vertex").map(corner).collect::<Result<_, FormatError>>()?;
        Ok(Envelope {
            outline,
            vehicle_type: Some(own.word("key").to_owned()),
            is_of_centre: false,
        })
    };
    element.children("vehicleEnvelope").map(envelope).collect()
}

/// A vehicle driver may give any meaning to a property, so none is guessed at.
fn note_own_gates(element: Element, draft: &mut Draft) {
    if element.children("property").any(|property| names_a_gate(property.word("name"))) {
        let message =
            "a property that names a door or a lift makes no gate; a peripheralOperation does";
        draft.note(message, element.word("name"));
    }
}
