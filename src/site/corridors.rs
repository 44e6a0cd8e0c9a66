//! Runs of two-way lanes with no junction, in which two robots that meet cannot pass.

use super::{Finding, Site};
use crate::ids::{LocationId, ModelId};
use crate::map::Corridor;

/// The longest first.
pub(super) fn find(site: &Site) -> Vec<Finding> {
    let corridors = site.map.topology().corridors().into_iter();
    let mut corridors: Vec<(f64, Corridor)> =
        corridors.map(|corridor| (length(site, &corridor.locations), corridor)).collect();
    corridors.sort_by(|one, other| other.0.total_cmp(&one.0));
    let finding = |(length, Corridor { locations, is_dead_end })| Finding::Corridor {
        nodes: locations,
        length,
        is_dead_end,
    };
    corridors.into_iter().map(finding).collect()
}

fn length(site: &Site, nodes: &[LocationId]) -> f64 {
    let step = |ends: &[LocationId]| {
        let mut models = (0..site.robots.len()).map(ModelId::from_index);
        let lane = models.find_map(|model| site.lane(model, ends[0], ends[1]));
        lane.map_or(0.0, |lane| site.layout.length(lane))
    };
    nodes.windows(2).map(step).sum()
}
