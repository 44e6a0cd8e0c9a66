//! The plant models of openTCS, which are XML in millimetres.

mod boxes;
mod drawing;
mod peripherals;
mod unread;
mod vda5050;
mod xml;

use std::collections::HashMap;

use boxes::BoundingBox;
use drawing::Drawing;
use peripherals::Waits;
use vda5050::Angles;
use xml::Element;

use super::Setup;
use super::draft::Draft;
use crate::error::quote;
use crate::formats::{Cause, FormatError};
use crate::ids::LaneId;
use crate::map::Sharing;
use crate::site::{Envelope, Lane, Node};

/// Points whose heights have a gap of so many metres between them are on different levels.
const STOREY: f64 = 2.5;

/// By the name of their path.
type Lanes<'a> = HashMap<&'a str, Vec<LaneId>>;

pub(super) fn read(text: &str, setup: &Setup, draft: &mut Draft) -> Result<(), FormatError> {
    let document = xml::parse(text)?;
    let model = Element(document.root_element());
    if model.tag() != "model" {
        return Err(model.locate(Cause::unexpected("the <model> of openTCS", quote(model.tag()))));
    }
    draft.is_plant_model = true;
    let floors = floors(model)?;
    for point in model.children("point") {
        read_point(point, &floors, setup, draft)?;
    }
    if !setup.counts_default_box {
        boxes::note_default_boxes(model, draft)?;
    }
    let lanes = read_paths(model, draft)?;
    read_places(model, &lanes, draft)?;
    for vehicle in model.children("vehicle") {
        let message = "the size and speed of a vehicle are not read; give them as a robot model";
        draft.note(message, vehicle.word("name"));
        boxes::note_off_centre(vehicle, &setup.robots, draft);
        vda5050::note_deviation(vehicle, draft);
    }
    unread::note(model, draft);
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

fn read_point(
    point: Element,
    floors: &[f64],
    setup: &Setup,
    draft: &mut Draft,
) -> Result<(), FormatError> {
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
    if let Some(bounds) = BoundingBox::of_point(point)?
        && (setup.counts_default_box || bounds != BoundingBox::DEFAULT)
    {
        node.access.largest = bounds.largest(&setup.robots);
        draft.layout.was_read_otherwise = true;
    }
    vda5050::read_node(point, &mut node, draft)?;
    node.map_id = point.property("vda5050:mapId").map(Into::into);
    draft.add_node(node).map(drop).map_err(|cause| point.locate(cause))
}

fn read_paths<'a>(model: Element<'a>, draft: &mut Draft) -> Result<Lanes<'a>, FormatError> {
    let (drawing, angles) = (Drawing::new(model)?, Angles::of(model));
    let (mut lanes, mut waits) = (Lanes::new(), Waits::default());
    for path in model.children("path") {
        let name = path.text("name")?;
        let own = read_path(path, &drawing, angles, draft)?;
        waits.read_path(path, &own, draft)?;
        lanes.entry(name).or_default().extend(own);
    }
    waits.make_gates(&mut draft.layout);
    Ok(lanes)
}

/// A lane for each direction that has a speed.
fn read_path(
    path: Element,
    drawing: &Drawing,
    angles: Angles,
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
    let (ends, changes_level) = ([from.position, to.position], from.level != to.level);
    if changes_level && path.children("peripheralOperation").next().is_none() {
        draft.note("a path between levels is no gate without a peripheralOperation", name);
    }
    lane.curve = drawing.curve(path, ends, draft)?;
    lane.length = path.number("length")?.unwrap_or(0.0).max(0.0) / 1e3;
    lane.envelopes = envelopes(path)?;
    // A path says which way vehicles face on it, in each direction.
    lane.may_reverse = false;
    let curve = lane.curve.iter().rev().copied().collect();
    let back = Lane { from: lane.to, to: lane.from, curve, orientation: 180.0, ..lane.clone() };
    let mut lanes = Vec::new();
    for (way, mut lane, speed) in [("forward", lane, speeds[0]), ("reverse", back, speeds[1])] {
        if speed > 0.0 {
            lane.speed_limit = speed;
            vda5050::read_lane(path, way, angles, &mut lane, draft);
            lanes.push(draft.add_lane(lane)?);
        }
    }
    Ok(lanes)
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
        let is_one_direction = block.word("type") == "SAME_DIRECTION_ONLY";
        let zone = format!("{name:.60} (block {index})");
        for member in block.children("member").map(|member| member.word("name")) {
            let points = links.get(member).into_iter().flatten().copied().chain([member]);
            let nodes = Vec::from_iter(points.filter_map(|point| draft.node(point)));
            if nodes.is_empty() && !lanes.contains_key(member) && !links.contains_key(member) {
                draft.note("a block has a member that the model lacks", name);
            }
            draft.grow(nodes.len() + lanes.get(member).map_or(0, Vec::len))?;
            let zone = draft.zone(&zone);
            if is_one_direction {
                zone.sharing = Sharing::one_direction();
            }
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
