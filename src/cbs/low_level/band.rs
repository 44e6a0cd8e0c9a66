//! The poses near one route. A search that keeps to them costs in proportion to the route, however
//! large the map and however high its pose_costs.

use super::Request;
use crate::ids::PoseId;
use crate::map::{DistanceTable, Space};

/// How many steps from its route an agent may stray.
const LEEWAY: u32 = 2;

pub(crate) struct Band {
    /// 0 inside and no route outside, so that it can guide a route search.
    table: DistanceTable,
    inside: Vec<PoseId>,
}

impl Band {
    pub fn new(pose_count: usize) -> Band {
        Band { table: DistanceTable::Narrow(vec![u16::MAX; pose_count].into()), inside: Vec::new() }
    }

    /// Makes it the poses within the leeway of a request's route, if that has one.
    pub fn of(&mut self, request: &Request, space: &Space) -> Option<&DistanceTable> {
        let route = request.route?;
        let DistanceTable::Narrow(entries) = &mut self.table else { return None };
        self.inside.drain(..).for_each(|pose| entries[pose.index()] = u16::MAX);
        let mut is_new = |pose: &PoseId| std::mem::take(&mut entries[pose.index()]) > 0;
        self.inside.extend(
            route.iter().copied().filter(|pose| *pose != PoseId::OFF_FLOOR && is_new(pose)),
        );
        let mut rim = 0..self.inside.len();
        for _ in 0..LEEWAY {
            for index in rim.clone() {
                let neighbours = space.outgoing().neighbours(self.inside[index]);
                self.inside.extend(neighbours.iter().copied().filter(&mut is_new));
            }
            rim = rim.end..self.inside.len();
        }
        Some(&self.table)
    }
}
