//! The lanes of the caller's graph, by which the solver and a fleet both count traffic.

use crate::ids::{LocationId, PoseId, typed_id};
use crate::map::Map;

typed_id! {
    /// The index of an edge of the caller's graph. The index after the last stands for no lane,
    /// as in a step on the spot.
    pub(crate) LaneIndex
}

impl LaneIndex {
    #[inline]
    pub fn none(map: &Map) -> LaneIndex {
        LaneIndex::from_index(map.graph_space().outgoing().edge_count())
    }

    /// The size of a table by lane, which has an entry for [`LaneIndex::none`] too.
    pub fn table_size(map: &Map) -> usize {
        LaneIndex::none(map).index() + 1
    }

    #[inline]
    pub fn between(map: &Map, from: LocationId, to: LocationId) -> LaneIndex {
        let index = map.graph_space().outgoing().edge_index(PoseId(from.0), PoseId(to.0));
        index.map_or(LaneIndex::none(map), LaneIndex::from_index)
    }
}

/// Where oncoming traffic meets a drive.
#[derive(Clone, Copy)]
pub(super) struct Oncoming {
    /// The lane that runs the other way.
    pub lane: LaneIndex,
    /// True if two robots cannot pass here.
    pub is_narrow: bool,
}

impl Oncoming {
    pub fn of_drive(map: &Map, from: LocationId, to: LocationId) -> Oncoming {
        let part = map.cut_part([from, to]);
        // On a cut lane, the part of the lane back that lies on the same floor.
        let back = part.and_then(|(lane, index)| {
            let back = map.cut_lane(lane.model, [lane.ends[1], lane.ends[0]])?;
            back.parts().nth(back.points.len().saturating_sub(index))
        });
        let [from, to] = part.map_or([from, to], |(lane, _)| lane.ends);
        let [back_from, back_to] = back.unwrap_or([to, from]);
        Oncoming {
            lane: LaneIndex::between(map, back_from, back_to),
            is_narrow: map.topology().is_narrow(from) || map.topology().is_narrow(to),
        }
    }
}
