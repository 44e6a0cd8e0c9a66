//! The route graphs of Nav2, which are GeoJSON in metres. An edge is the straight line between its
//! nodes, whatever its own coordinates say.

use std::collections::HashSet;

use super::draft::Draft;
use super::gates::names_a_gate;
use super::json::{Json, within};
use crate::error::quote;
use crate::formats::Cause;
use crate::ids::LocationId;
use crate::site::Node;

pub(super) fn read(root: Json, draft: &mut Draft) -> Result<(), Cause> {
    let is_node = |feature: &Json| feature.get("geometry").get("type").word() == "Point";
    let (nodes, edges): (Vec<Json>, Vec<Json>) = root.get("features").items().partition(is_node);
    check_frames(&nodes)?;
    let mut gates = HashSet::new();
    for feature in nodes {
        let properties = feature.get("properties");
        let id = whole(properties.get("id").required_id()?);
        let node = read_node(feature, &id, draft).map_err(within("node", &id))?;
        gates.extend(opens_a_gate(properties).then_some(node));
    }
    for properties in edges.into_iter().map(|feature| feature.get("properties")) {
        let id = properties.get("id").id().unwrap_or_default();
        read_edge(properties, &id, &gates, draft).map_err(within("edge", &id))?;
    }
    Ok(())
}

/// Ids are numbers, so `"1.0"` is 1.
fn whole(id: String) -> String {
    id.strip_suffix(".0").map(str::to_owned).unwrap_or(id)
}

/// Positions in two frames cannot be compared, so robots in them could not be kept apart.
fn check_frames(nodes: &[Json]) -> Result<(), Cause> {
    let frames = nodes.iter().map(|node| node.get("properties").get("frame").word());
    let mut frames =
        frames.map(|frame| frame.trim_start_matches('/')).filter(|own| !own.is_empty());
    let Some(first) = frames.next() else { return Ok(()) };
    let Some(other) = frames.find(|&frame| frame != first) else { return Ok(()) };
    let (first, other) = (quote(first), quote(other));
    Err(Cause::Unsupported(format!("nodes have the `frame`s {first} and {other}; put all in one")))
}

fn read_node(feature: Json, id: &str, draft: &mut Draft) -> Result<LocationId, Cause> {
    let coordinates = feature.get("geometry").get("coordinates");
    let mut items = coordinates.items();
    let (x, y) = items.next().zip(items.next()).ok_or_else(|| coordinates.unexpected("[x, y]"))?;
    draft.add_node(Node::new(id, [x.required_number()?, y.required_number()?]))
}

/// `gates` are the nodes whose operations open something.
fn read_edge(
    properties: Json,
    id: &str,
    gates: &HashSet<LocationId>,
    draft: &mut Draft,
) -> Result<(), Cause> {
    let [start, end] = ["startid", "endid"].map(|key| properties.get(key).id().map(whole));
    if start.is_none() && end.is_none() {
        draft.note("a feature that is neither a node nor an edge is left out", id);
        return Ok(());
    }
    let ends = [start, end].map(|end| draft.node(&end?));
    let Some(mut lane) = draft.lane(id, ends) else { return Ok(()) };
    lane.is_gate = opens_a_gate(properties) || gates.contains(&lane.from);
    // To Nav2 a limit of 0 is none.
    let limit = |key| {
        Ok::<_, Cause>(properties.get("metadata").get(key).number()?.filter(|&own| own != 0.0))
    };
    lane.speed_limit = limit("abs_speed_limit")?.unwrap_or(f64::INFINITY);
    if let Some(percent) = limit("speed_limit")? {
        lane.speed_share = (percent / 100.0).min(1.0);
        if percent <= 1.0 {
            draft.note("a `speed_limit` of at most 1 is still taken as a percentage", id);
        }
    }
    if properties.get("cost").is_given() {
        draft.note("`cost` is ignored, since routes are chosen by their time", id);
    }
    draft.add_lane(lane).map(drop)
}

fn opens_a_gate(properties: Json) -> bool {
    let mut operations = properties.get("operations").entries();
    operations.any(|(name, own)| names_a_gate(name) || names_a_gate(own.get("type").word()))
}
