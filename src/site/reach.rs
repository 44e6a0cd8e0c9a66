//! The stations and nodes that a model cannot get to, or cannot leave.

use std::collections::{BTreeMap, BTreeSet};

use super::{Finding, Site};
use crate::ids::{LocationId, ModelId, PoseId};
use crate::map::Space;

pub(super) fn find(site: &Site) -> Vec<Finding> {
    let (space, stations) = (site.map.space(), site.stations());
    let locations = || (0..site.layout.nodes.len()).map(LocationId::from_index);
    let models = || (0..site.robots.len()).map(ModelId::from_index);
    let poses = |model: ModelId, nodes: &[LocationId]| -> Vec<PoseId> {
        nodes.iter().flat_map(|&node| space.standing(model, node)).collect()
    };
    let [mut unreachable, mut inescapable, mut cut_off] = [const { Vec::new() }; 3];
    for model in models() {
        let Some(hub) = pose_of_main_part(space, model, locations()) else { continue };
        let [onward, back] =
            [space.outgoing(), space.incoming()].map(|edges| edges.reachable([hub]));
        let is_reached = |pose: &PoseId| onward.contains(pose.index());
        let is_left = |pose: &PoseId| back.contains(pose.index());
        let is_joined = |pose: &PoseId| is_reached(pose) && is_left(pose);
        for station in &stations {
            let (poses, station) = (poses(model, &station.nodes), station.name.clone());
            if poses.is_empty() || poses.iter().any(is_joined) {
                continue;
            }
            if poses.iter().any(is_reached) {
                inescapable.push(Finding::Inescapable { station, model });
            } else {
                unreachable.push(Finding::Unreachable { station, model });
            }
        }
        let is_cut_off = |&node: &LocationId| {
            let poses = poses(model, &[node]);
            !poses.is_empty() && !poses.iter().any(is_joined)
        };
        let nodes: Vec<LocationId> = locations().filter(is_cut_off).collect();
        if !nodes.is_empty() {
            cut_off.push(Finding::CutOff { nodes, model });
        }
    }
    let unserved =
        stations.iter().filter(|own| models().all(|model| poses(model, &own.nodes).is_empty()));
    let unserved = unserved.map(|station| Finding::Unserved { station: station.name.clone() });
    [unreachable, inescapable, unserved.collect(), cut_off].concat()
}

/// A pose of the strong component that has the most locations.
fn pose_of_main_part(
    space: &Space,
    model: ModelId,
    locations: impl Iterator<Item = LocationId>,
) -> Option<PoseId> {
    let components = space.strong_components();
    let mut parts: BTreeMap<u32, (usize, PoseId)> = BTreeMap::new();
    for location in locations {
        let mut counted = BTreeSet::new();
        for pose in space.standing(model, location) {
            let component = components[pose.index()];
            let (size, _) = parts.entry(component).or_insert((0, pose));
            *size += usize::from(counted.insert(component));
        }
    }
    parts.into_values().max().map(|(_, pose)| pose)
}
