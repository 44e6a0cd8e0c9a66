//! The vertices and edges of a plan, from which all its other views are worked out.

use super::queues::Queues;
use super::track::{self, Track};
use super::{Type2Edge, Visit};
use crate::ids::{PatchId, PoseId};
use crate::instance::Instance;
use crate::map::Map;

/// Tracks and orders that have passed validation.
#[derive(Debug)]
pub(super) struct PlanGraph {
    pub instance: Instance,
    pub tracks: Vec<Track>,
    /// Their visits count the steps of the tracks.
    pub queues: Queues,
}

impl PlanGraph {
    pub fn map(&self) -> &Map {
        self.instance.map()
    }

    pub fn agent_count(&self) -> usize {
        self.tracks.len()
    }

    /// Each pair of consecutive visits of a patch, in the steps of the tracks.
    pub fn successions(&self) -> impl Iterator<Item = (PatchId, Visit, Visit)> + '_ {
        let queues = (0..).map(PatchId).zip(self.queues.iter());
        queues
            .flat_map(|(patch, queue)| queue.windows(2).map(move |pair| (patch, pair[0], pair[1])))
    }

    /// The Type-2 edges that imply all the others, in the steps of the tracks. Some may repeat.
    pub fn waits(&self) -> impl Iterator<Item = Type2Edge> + '_ {
        let others = self.successions().filter(|(_, leader, to)| leader.agent != to.agent);
        others.map(|(_, leader, to)| Type2Edge { from: leader.next(), to })
    }

    /// The pose of a step of a track.
    #[inline]
    pub fn pose(&self, visit: Visit) -> PoseId {
        self.tracks[visit.agent.index()][visit.step as usize].position.pose
    }

    /// Whether a step of a track is the start, or takes its agent to another location.
    #[inline]
    pub fn is_arrival(&self, visit: Visit) -> bool {
        self.instance.is_plain()
            || track::is_arrival(self.map().space(), &self.tracks[visit.agent.index()], visit.step)
    }
}
