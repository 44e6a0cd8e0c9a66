//! The poses near one route. A search that keeps to them costs in proportion to the route, however
//! large the map and however high its pose_costs.

use crate::ids::PoseId;
use crate::instance::Position;
use crate::map::{DistanceTable, Map};

/// A route from which a path may stray by so many drives.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a> {
    pub route: &'a [Position],
    pub leeway: u32,
}

pub(crate) struct Band {
    /// 0 inside and no route outside, so that it can guide a route search.
    table: DistanceTable,
    /// As poses of the graph of locations.
    inside: Vec<PoseId>,
}

impl Band {
    pub fn new(map: &Map) -> Band {
        let table = DistanceTable::Narrow(vec![u16::MAX; map.location_count()].into());
        Band { table: table.by_node(map.space().locations()), inside: Vec::new() }
    }

    /// Makes it the poses within the leeway of a route.
    pub fn around(&mut self, Near { route, leeway }: Near, map: &Map) -> &DistanceTable {
        let entries = self.table.narrow_entries();
        self.inside.drain(..).for_each(|location| entries[location.index()] = u16::MAX);
        let mut is_new = |location: &PoseId| std::mem::take(&mut entries[location.index()]) > 0;
        let poses = route.iter().map(|step| step.pose).filter(|&pose| pose != PoseId::OFF_FLOOR);
        let locations = poses.map(|pose| PoseId(map.space().location(pose).0));
        self.inside.extend(locations.filter(&mut is_new));
        let mut rim = 0..self.inside.len();
        for _ in 0..leeway {
            for index in rim.clone() {
                let neighbours = map.graph_space().outgoing().neighbours(self.inside[index]);
                self.inside.extend(neighbours.iter().copied().filter(&mut is_new));
            }
            rim = rim.end..self.inside.len();
        }
        &self.table
    }
}
