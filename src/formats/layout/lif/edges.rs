//! The edges of a LIF file. Each becomes a lane for each of its vehicle types.

use super::nodes::SAME_THETA;
use super::reader::Reader;
use super::{keys, trajectory};
use crate::error::quote;
use crate::formats::Cause;
use crate::formats::layout::gates::names_a_gate;
use crate::formats::layout::json::Json;
use crate::site::Lane;
use crate::site::geometry::degrees_apart;

pub(super) fn read(edge: Json, id: &str, reader: &mut Reader) -> Result<(), Cause> {
    reader.check_keys(edge, keys::EDGE);
    let [start, end] = ["startNodeId", "endNodeId"].map(|key| edge.get(key).required_id());
    let ends = [reader.draft.node(&start?), reader.draft.node(&end?)];
    let Some(plain) = reader.draft.lane(id, ends) else { return Ok(()) };
    let listed = edge.get_any(&["vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties"]);
    if listed.items().next().is_none() {
        reader.draft.note("an edge that lists no vehicle type is taken as open to all", id);
        return add_lane(Lane { may_spin: true, ..plain }, reader);
    }
    let mut types = Vec::new();
    for properties in listed.items() {
        reader.check_keys(properties, keys::EDGE_PROPERTIES);
        reader.add_vehicle_types(properties, &mut types)?;
        let mut lane = plain.clone();
        read_limits(properties, &mut lane, reader)?;
        read_orientation(properties, &mut lane, reader)?;
        read_rotation_at_nodes(properties, &mut lane, reader)?;
        trajectory::read(properties.get("trajectory"), &mut lane, reader)?;
        let actions = reader.read_actions(properties, id, |action| {
            let is_gate = names_a_gate(action);
            if is_gate {
                lane.make_gate(format_args!("action {}", quote(action)));
            }
            is_gate
        })?;
        lane.actions = actions;
        note_unhonoured(properties, id, reader);
        let copies = std::iter::repeat_n(lane, types.len());
        for (mut lane, vehicle_type) in copies.zip(types.drain(..)) {
            lane.access.vehicle_types = vec![vehicle_type];
            add_lane(lane, reader)?;
        }
    }
    Ok(())
}

fn add_lane(mut lane: Lane, reader: &mut Reader) -> Result<(), Cause> {
    lane.heading_after = theta_after(&lane, reader);
    reader.budget.count_lane(&lane)?;
    reader.draft.add_lane(lane).map(drop)
}

/// The `theta` that the node at the end of a lane has for the lane's vehicle type.
fn theta_after(lane: &Lane, reader: &mut Reader) -> Option<f64> {
    let thetas = reader.thetas.get(&lane.to)?;
    let types = &reader.draft.layout.nodes[lane.to.index()].access.vehicle_types;
    if let Some(own) = lane.access.vehicle_types.first() {
        return Some(thetas.iter().find(|theta| types[theta.type_index] == *own)?.degrees);
    }
    let first = thetas.first()?.degrees;
    let agree = thetas.iter().all(|theta| degrees_apart(theta.degrees, first) <= SAME_THETA);
    if agree && thetas.len() == types.len() {
        return Some(first);
    }
    let message =
        "a `theta` of only some vehicle types is not taken up after an edge that lists none";
    reader.draft.note(message, &lane.name);
    None
}

fn read_limits(properties: Json, lane: &mut Lane, reader: &mut Reader) -> Result<(), Cause> {
    lane.access = reader.load_restriction(properties)?;
    let height = properties.get_any(&["maxHeight", "maximumMobileRobotHeight"]).number()?;
    if let Some(height) = height.filter(|&height| height > 0.0) {
        lane.access.largest[2] = height;
        let message = "a `maxHeight` binds only the models that are given a height";
        reader.draft.note(message, &lane.name);
    }
    match properties.get_any(&["maxSpeed", "maximumSpeed"]).number()? {
        Some(speed) if speed > 0.0 => lane.speed_limit = speed,
        Some(_) => {
            reader.draft.note("a `maxSpeed` that is not above 0 is taken as no limit", &lane.name);
        }
        None => {}
    }
    let guidance = properties.get("physicalLineGuidedProperty");
    reader.check_keys(guidance, keys::LINE_GUIDANCE);
    lane.length = guidance.get("length").number()?.unwrap_or(0.0);
    Ok(())
}

fn read_orientation(properties: Json, lane: &mut Lane, reader: &mut Reader) -> Result<(), Cause> {
    let keys = ["vehicleOrientation", "vehicleOrientations", "mobileRobotOrientations"];
    let mut choices = properties.get_any(&keys).items();
    let orientation = match choices.next() {
        Some(first) => reader.degrees(first, &lane.name)?,
        None => None,
    };
    if choices.next().is_some() {
        reader.draft.note("of an edge's several orientations, only the first is used", &lane.name);
    }
    lane.orientation = orientation.unwrap_or(0.0);
    lane.may_reverse = orientation.is_none();
    let kind = properties.get("orientationType");
    lane.is_orientation_fixed = match kind.word().to_ascii_uppercase().as_str() {
        "GLOBAL" => orientation.is_some(),
        word if word == "TANGENTIAL" || !kind.is_given() => false,
        _ => return Err(kind.unexpected("GLOBAL or TANGENTIAL")),
    };

    let allowed = properties.get("rotationAllowed").boolean()?;
    let turns_first = properties.get("reachOrientationBeforeEntering").boolean()?;
    lane.may_turn_on_the_way = allowed.or(turns_first.map(|first| !first)).unwrap_or(false);
    // To LIF 2 a robot with no orientation may have any. LIF 1 has no default, so room is kept.
    let is_steady = orientation.is_some() && turns_first.unwrap_or(reader.is_lif_2);
    lane.may_spin = allowed.unwrap_or(!is_steady);
    Ok(())
}

fn read_rotation_at_nodes(
    properties: Json,
    lane: &mut Lane,
    reader: &mut Reader,
) -> Result<(), Cause> {
    let mut may_turn = |key| {
        let ways = properties.get(key);
        match ways.word().to_ascii_uppercase().as_str() {
            word if word == "BOTH" || (!ways.is_given() && word != "NONE") => Ok(true),
            "NONE" => Ok(false),
            "CW" | "CCW" => {
                let message = "a plan gives no sense of turning, so CW and CCW are taken as NONE";
                reader.draft.note(message, &lane.name);
                Ok(false)
            }
            _ => Err(ways.unexpected("NONE, CW, CCW or BOTH")),
        }
    };
    lane.may_turn_before = may_turn("rotationAtStartNodeAllowed")?;
    lane.may_turn_after = may_turn("rotationAtEndNodeAllowed")?;
    Ok(())
}

/// What is not used is never a reason to refuse the file, whatever its value.
fn note_unhonoured(properties: Json, id: &str, reader: &mut Reader) {
    let limits = |keys| {
        let limit = properties.get_any(keys);
        limit.is_given() && !limit.required_number().is_ok_and(|value| value <= 0.0)
    };
    if limits(&["minHeight", "minimumLoadHandlingDeviceHeight"]) {
        reader.draft.note("a `minHeight` is ignored, so keeping to it is up to you", id);
    }
    if limits(&["maxRotationSpeed", "maximumRotationSpeed"]) {
        let message = "a `maxRotationSpeed` is ignored, so turns are timed by the model's own rate";
        reader.draft.note(message, id);
    }
    if !matches!(properties.get("reentryAllowed").boolean(), Ok(None | Some(true))) {
        let message = "`reentryAllowed` is ignored, so add or recover no robot that is on the edge";
        reader.draft.note(message, id);
    }
    if properties.get("corridor").entries().next().is_some() {
        reader.draft.note("no room is kept for a `corridor`, so let no robot use it", id);
    }
    reader.note_deviation(properties, id);
}
