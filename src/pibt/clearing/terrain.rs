//! What a clearing search is told of the floor, and of where its robot is going.

use crate::ids::{AgentId, PoseId};
use crate::map::{Hop, Space};

pub(crate) trait Terrain {
    fn space(&self) -> &Space;

    /// Whether a robot may take a hop, if no other is in the way.
    fn allows(&self, robot: AgentId, from: PoseId, hop: Hop) -> bool;

    /// How far the traveller is from its goal in a pose. Only the order of the values counts.
    fn distance(&self, pose: PoseId) -> u32;

    /// If the traveller has arrived in this pose, the pose that it needs room for there. A stop may
    /// make it a larger model.
    fn arrival(&self, pose: PoseId) -> Option<PoseId>;
}
