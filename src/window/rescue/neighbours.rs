//! The robots that stand nearest to a stalled robot's path.

use std::collections::{HashSet, VecDeque};

use crate::ids::PoseId;
use crate::window::draft::Draft;
use crate::window::graph::MoveGraph;
use crate::window::robot::RobotIndex;

/// How many poses are looked through for each robot that is wanted.
const POSES_PER_ROBOT: usize = 100;

pub(super) struct Neighbours {
    /// From the nearest, whether or not they can move.
    pub robots: Vec<RobotIndex>,
    /// True if no other robot stands anywhere that can be reached from the path.
    pub are_all: bool,
    pub work: u64,
}

impl Neighbours {
    /// A breadth-first search from the path, until it has met `count` robots.
    pub fn of(path: &[PoseId], count: usize, draft: &Draft, graph: &MoveGraph) -> Neighbours {
        let mut open = VecDeque::from_iter(path.iter().copied());
        let mut seen: HashSet<PoseId> = HashSet::from_iter(path.iter().copied());
        let mut robots = Vec::new();
        while robots.len() < count.min(draft.robot_count())
            && seen.len() < count.saturating_mul(POSES_PER_ROBOT)
            && let Some(pose) = open.pop_front()
        {
            for holder in graph.space.patches(pose).iter().filter_map(|&patch| draft.holder(patch))
            {
                if !robots.contains(&holder) {
                    robots.push(holder);
                }
            }
            open.extend(
                graph.edges(pose).iter().map(|edge| edge.to).filter(|&next| seen.insert(next)),
            );
        }
        let are_all = open.is_empty() || robots.len() == draft.robot_count();
        Neighbours { robots, are_all, work: 3 * seen.len() as u64 }
    }
}
