//! The Layout Interchange Format of the VDMA. No version is required: its own examples give another.

use std::f64::consts::TAU;

use super::curve::Nurbs;
use super::draft::Draft;
use super::gates::names_a_gate;
use super::json::{Json, within};
use crate::formats::Cause;
use crate::ids::LevelId;
use crate::site::geometry::{degrees_apart, distance};
use crate::site::{Envelope, Lane, Node, Point};

/// The seconds that an edge between two levels takes at least.
pub(super) const LIFT_RIDE: f64 = 10.0;

/// A curve that ends further from its node than this, in metres, is worth a warning.
const NEAR: f64 = 0.1;

pub(super) fn read(root: Json, draft: &mut Draft) -> Result<(), Cause> {
    let layouts = || root.get("layouts").items();
    // A layout that does not say where it is may be on any level, so then all are on one.
    let has_levels = layouts().all(|layout| level_of(layout).is_some());
    for layout in layouts() {
        let name = level_of(layout).filter(|_| has_levels);
        if name.is_none() && layouts().nth(1).is_some() {
            let id = layout.get("layoutId").id().unwrap_or_default();
            draft.note("not every layout has a `layoutLevelId`, so all are on one level", &id);
        }
        let level = draft.level(&name.unwrap_or_default());
        for node in layout.get("nodes").items() {
            let id = node.get("nodeId").required_id()?;
            read_node(node, &id, level, draft).map_err(within("node", &id))?;
        }
    }
    for edge in layouts().flat_map(|layout| layout.get("edges").items()) {
        let id = edge.get("edgeId").id().unwrap_or_default();
        read_edge(edge, &id, draft).map_err(within("edge", &id))?;
    }
    for station in layouts().flat_map(|layout| layout.get("stations").items()) {
        let nodes = Vec::from_iter(station.get("interactionNodeIds").items().filter_map(Json::id));
        let id = station.get("stationId").required_id()?;
        draft.station(&id, nodes.iter().map(String::as_str));
    }
    Ok(())
}

fn level_of(layout: Json) -> Option<String> {
    Some(layout.get("layoutLevelId")).filter(|level| level.is_given())?.id()
}

fn read_node(node: Json, id: &str, level: LevelId, draft: &mut Draft) -> Result<(), Cause> {
    let mut read = Node { level, ..Node::new(id, point(node.get("nodePosition"))?) };
    for properties in node.get("vehicleTypeNodeProperties").items() {
        read.access.vehicle_types.push(properties.get("vehicleTypeId").required_id()?);
        read.is_parking |= actions(properties).any(|action| action.to_lowercase().contains("park"));
        let Some(theta) = degrees(properties.get("theta"), id, draft)? else { continue };
        // A node has one heading of its own, so for any other room is kept all round.
        if read.heading.replace(theta).is_some_and(|other| degrees_apart(other, theta) > 0.01) {
            read.envelopes = vec![about_the_centre(vec![read.position])];
        }
    }
    if read.access.vehicle_types.is_empty() {
        draft.note("a node that lists no vehicle type is taken as open to all", id);
    }
    draft.add_node(read).map(drop)
}

/// A lane for each vehicle type.
fn read_edge(edge: Json, id: &str, draft: &mut Draft) -> Result<(), Cause> {
    let [start, end] = ["startNodeId", "endNodeId"].map(|key| edge.get(key).required_id());
    let ends = [draft.node(&start?), draft.node(&end?)];
    let Some(mut lane) = draft.lane(id, ends) else { return Ok(()) };
    let [from, to] = [lane.from, lane.to].map(|end| draft.layout.nodes[end.index()].level);
    if from != to {
        lane.is_gate = true;
        lane.duration = LIFT_RIDE;
    }
    let types = || edge.get("vehicleTypeEdgeProperties").items();
    if types().next().is_none() {
        draft.note("an edge that lists no vehicle type is taken as open to all", id);
        draft.add_lane(Lane { may_spin: true, ..lane.clone() })?;
    }
    for properties in types() {
        let mut lane = lane.clone();
        read_access(properties, &mut lane, draft)?;
        read_rotation(properties, &mut lane, draft)?;
        read_trajectory(properties.get("trajectory"), &mut lane, draft)?;
        lane.is_gate |= actions(properties).any(names_a_gate);
        match properties.get("maxSpeed").number()? {
            Some(speed) if speed > 0.0 => lane.speed_limit = speed,
            Some(_) => draft.note("a `maxSpeed` that is not above 0 is taken as no limit", id),
            None => {}
        }
        draft.add_lane(lane)?;
    }
    Ok(())
}

fn read_access(properties: Json, lane: &mut Lane, draft: &mut Draft) -> Result<(), Cause> {
    let (access, restriction) = (&mut lane.access, properties.get("loadRestriction"));
    access.vehicle_types.push(properties.get("vehicleTypeId").required_id()?);
    access.unloaded = restriction.get("unloaded").boolean()?.unwrap_or(true);
    access.loaded = restriction.get("loaded").boolean()?.unwrap_or(true);
    access.loads.extend(restriction.get("loadSetNames").items().filter_map(Json::id));
    if let Some(height) = properties.get("maxHeight").number()?.filter(|&height| height > 0.0) {
        access.largest[2] = height;
        draft.note("a `maxHeight` binds only the models that are given a height", &lane.name);
    }
    Ok(())
}

fn read_rotation(properties: Json, lane: &mut Lane, draft: &mut Draft) -> Result<(), Cause> {
    let name = &lane.name;
    let orientation = degrees(properties.get("vehicleOrientation"), name, draft)?;
    let kind = properties.get("orientationType");
    lane.orientation = orientation.unwrap_or(0.0);
    lane.is_orientation_fixed = match kind.word().to_ascii_uppercase().as_str() {
        "GLOBAL" => orientation.is_some(),
        word if word == "TANGENTIAL" || !kind.is_given() => false,
        _ => return Err(kind.unexpected("GLOBAL or TANGENTIAL")),
    };
    lane.may_spin = properties.get("rotationAllowed").boolean()?.unwrap_or(true);
    let mut may_turn = |key| {
        let ways = properties.get(key);
        match ways.word().to_ascii_uppercase().as_str() {
            word if word == "BOTH" || (!ways.is_given() && word != "NONE") => Ok(true),
            "NONE" => Ok(false),
            "CW" | "CCW" => {
                draft.note(
                    "a plan gives no sense of turning, so CW and CCW are taken as NONE",
                    name,
                );
                Ok(false)
            }
            _ => Err(ways.unexpected("NONE, CW, CCW or BOTH")),
        }
    };
    lane.may_turn_before = may_turn("rotationAtStartNodeAllowed")?;
    lane.may_turn_after = may_turn("rotationAtEndNodeAllowed")?;
    Ok(())
}

fn read_trajectory(trajectory: Json, lane: &mut Lane, draft: &mut Draft) -> Result<(), Cause> {
    let weighted = |own: Json| Ok((point(own)?, own.get("weight").number()?.unwrap_or(1.0)));
    let points = trajectory.get("controlPoints").items().map(weighted);
    let knots = trajectory.get("knotVector").items().map(Json::required_number);
    let curve = Nurbs {
        degree: trajectory.get("degree").number()?.unwrap_or(1.0) as usize,
        knots: knots.collect::<Result<_, _>>()?,
        points: points.collect::<Result<_, Cause>>()?,
    };
    if curve.points.is_empty() {
        return Ok(());
    }
    let ends = [lane.from, lane.to].map(|end| draft.layout.nodes[end.index()].position);
    lane.curve = curve.flatten().unwrap_or_else(|| {
        let message =
            "a trajectory is no sound NURBS, so all within its control points is kept clear";
        draft.note(message, &lane.name);
        let corners = Vec::from_iter(curve.points.iter().map(|&(point, _)| point));
        lane.envelopes.push(about_the_centre([&corners[..], &ends].concat()));
        corners
    });
    let own_ends = [lane.curve[0], lane.curve[lane.curve.len() - 1]];
    if own_ends.into_iter().zip(ends).any(|(own, node)| distance(own, node) > NEAR) {
        draft.note("a trajectory ends away from its nodes, and is joined to them", &lane.name);
    }
    Ok(())
}

fn about_the_centre(outline: Vec<Point>) -> Envelope {
    Envelope { outline, vehicle_type: None, is_of_centre: true }
}

fn actions(properties: Json<'_>) -> impl Iterator<Item = &str> {
    properties.get("actions").items().map(|action| action.get("actionType").word())
}

fn point(position: Json) -> Result<Point, Cause> {
    Ok([position.get("x").required_number()?, position.get("y").required_number()?])
}

/// The format has radians, but no angle in those is over a full turn.
fn degrees(angle: Json, subject: &str, draft: &mut Draft) -> Result<Option<f64>, Cause> {
    let Some(angle) = angle.number()? else { return Ok(None) };
    if angle.abs() <= TAU + 0.01 {
        return Ok(Some(angle.to_degrees()));
    }
    draft.note("an angle of over a full turn in radians is taken as degrees", subject);
    Ok(Some(angle))
}

/// Whether a JSON file is meant to be one.
pub(super) fn is_lif(root: Json) -> bool {
    root.get("layouts").is_given()
}
