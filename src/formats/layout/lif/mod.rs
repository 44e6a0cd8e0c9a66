//! The Layout Interchange Format of the VDMA: version 1.0, and the drafts of 2.0.
//!
//! The keys of both are read in any file, since the version that a file states cannot be trusted:
//! the standard's own examples give another.

mod edges;
mod keys;
mod levels;
mod nodes;
mod reader;
mod trajectory;

pub(super) use levels::LIFT_RIDE;
use levels::{Levels, Plane};
use reader::Reader;

use super::draft::Draft;
use super::json::{Budget, Json, within};
use crate::formats::Cause;

/// Whether a JSON file is meant to be one.
pub(super) fn is_lif(root: Json) -> bool {
    root.get_any(&["layouts", "origins"]).is_given()
}

pub(super) fn read(root: Json, draft: &mut Draft) -> Result<(), Cause> {
    let version = root.get("metaInformation").get("lifVersion").id().unwrap_or_default();
    let major = version.trim_start_matches(['v', 'V', ' ']).split('.').next();
    let is_lif_2 = major == Some("2") || root.get("origins").is_given();
    if is_lif_2 {
        draft.note("LIF 2 is a draft, so its keys may have changed their meaning", &version);
    }
    let all = |key| planes(root).flat_map(move |plane| plane.layout.get(key).items());
    draft.layout.nodes.reserve_exact(all("nodes").count().min(Budget::MOST_NODES));
    draft.layout.lanes.reserve_exact(all("edges").count().min(Budget::MOST_LANES));

    let mut reader = Reader::new(draft, is_lif_2);
    reader.check_keys(root, keys::ROOT);
    root.get("origins").items().for_each(|origin| reader.check_keys(origin, keys::ORIGIN));
    let mut levels = Levels::new(planes(root));
    for plane in planes(root) {
        reader.check_keys(plane.layout, keys::LAYOUT);
        let level = levels.add_layout(plane, &mut reader)?;
        for node in plane.layout.get("nodes").items() {
            let id = node.get("nodeId").required_id()?;
            nodes::read(node, &id, level, &mut reader).map_err(within("node", &id))?;
            levels.add_node(node, &mut reader)?;
        }
    }
    for edge in all("edges") {
        let id = edge.get("edgeId").id().unwrap_or_default();
        edges::read(edge, &id, &mut reader).map_err(within("edge", &id))?;
    }
    all("stations").try_for_each(|station| read_station(station, &mut reader))?;
    levels.finish(&mut reader);
    reader.onward_gates.mark(&mut reader.draft.layout.lanes);
    Ok(())
}

/// LIF 1 has its layouts at the top, and LIF 2 within origins.
fn planes(root: Json<'_>) -> impl Iterator<Item = Plane<'_>> {
    let origins = std::iter::once(root).chain(root.get("origins").items());
    origins.enumerate().flat_map(|(origin_index, origin)| {
        let origin_id = origin.get("originId");
        origin.get("layouts").items().map(move |layout| Plane { origin_index, origin_id, layout })
    })
}

fn read_station(station: Json, reader: &mut Reader) -> Result<(), Cause> {
    reader.check_keys(station, keys::STATION);
    let id = station.get("stationId").required_id()?;
    reader.budget.count_group(&id)?;
    let mut nodes = Vec::new();
    for node in station.get("interactionNodeIds").items().filter_map(Json::id) {
        reader.budget.count_name(&node)?;
        nodes.push(node);
    }
    reader.draft.station(&id, nodes.iter().map(|node| &**node));
    Ok(())
}
