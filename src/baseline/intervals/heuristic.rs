//! The least time in which an agent can do the rest of its course.

use super::visit::Time;
use crate::ids::PoseId;
use crate::instance::{Aim, Course, Position};
use crate::map::DistanceTable;
use crate::routing::Tables;

/// It never overestimates, but may leave out some turning.
pub(super) struct Heuristic<'a> {
    stages: Vec<Stage<'a>>,
}

struct Stage<'a> {
    to_target: &'a DistanceTable,
    /// The dwell at the target, and all later legs with theirs.
    afterwards: Time,
}

impl<'a> Heuristic<'a> {
    pub fn new(course: &Course, tables: &'a Tables) -> Self {
        let mut stages = Vec::with_capacity(course.legs.len());
        let mut afterwards = 0;
        for leg in course.legs.iter().rev() {
            if let Aim::Stop { dwell, .. } = leg.aim {
                afterwards += Time::from(dwell);
            }
            stages.push(Stage { to_target: tables.of(&leg.targets), afterwards });
            afterwards += Time::from(tables.length(leg));
        }
        stages.reverse();
        Heuristic { stages }
    }

    /// `None` if there is no way to the end of the leg.
    #[inline]
    pub fn remaining(&self, position: Position) -> Option<Time> {
        if position.pose == PoseId::OFF_FLOOR {
            return Some(0);
        }
        let stage = &self.stages[position.stage as usize];
        let distance = stage.to_target.at(position.pose);
        (distance != DistanceTable::UNREACHABLE).then(|| Time::from(distance) + stage.afterwards)
    }
}
