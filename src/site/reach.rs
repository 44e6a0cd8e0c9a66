//! The stations and nodes that a model cannot get to, or cannot leave.

use super::{Finding, Site};
use crate::ids::{LocationId, ModelId, PoseId};

pub(super) fn find(site: &Site) -> Vec<Finding> {
    let (space, stations) = (site.map.space(), site.stations());
    let locations = || (0..site.layout.nodes.len()).map(LocationId::from_index);
    let models = || (0..site.robots.len()).map(ModelId::from_index);
    let poses = |model: ModelId, nodes: &[LocationId]| -> Vec<PoseId> {
        nodes.iter().flat_map(|&node| space.standing(model, node)).collect()
    };
    let [mut unreachable, mut inescapable, mut cut_off] = [const { Vec::new() }; 3];
    let main = site.map.topology().main_component();
    let is_joined = |&pose: &PoseId| main.contains(pose);
    for model in models() {
        for station in &stations {
            let (poses, station) = (poses(model, &station.nodes), station.name.clone());
            if poses.is_empty() || poses.iter().any(is_joined) {
                continue;
            }
            if poses.iter().any(|&pose| main.reaches(pose)) {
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
