//! The way out for a robot that closures have shut in.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use super::closures::{Closure, Closures, Exits};
use crate::ids::{AgentId, ModelId, PoseId};
use crate::map::{Motion, Space, Stance};

/// Finds the way to the open floor that has the fewest closed steps, and of those the quickest.
/// `None` if the robot is on the open floor, or has no way to it.
pub(crate) fn find_exit(
    space: &Arc<Space>,
    closures: &Closures,
    robot: AgentId,
    start: PoseId,
) -> Option<Exits> {
    let is_clear =
        |from, to| Motion::between(space, from, to).is_none_or(|own| closures.are_clear_of(own));
    let clear = space.closing(is_clear);
    let open_floor = largest_component(&clear, space.pose(start).model)?;
    let is_out = |pose: PoseId| clear.components()[pose.index()] == open_floor;
    if is_out(start) {
        return None;
    }
    let forbidding = |[from, to]: [PoseId; 2]| {
        Motion::between(space, from, to).into_iter().flat_map(|motion| closures.forbidding(motion))
    };
    let poses = cheapest_way(space, start, is_out, |step| forbidding(step).next().is_some())?;
    let steps = poses.windows(2).map(|pair| [pair[0], pair[1]]);
    let with_closures = |step| forbidding(step).map(move |closure: Closure| (step, closure));
    let mut exits = Exits { waived: steps.flat_map(with_closures).collect(), ..Exits::default() };
    exits.robots.insert(robot);

    // An idle robot must not come to rest anywhere that it could get to on its way.
    let mut pending = poses;
    while let Some(from) = pending.pop() {
        if !is_out(from) && exits.inside.insert(from) {
            let onward = space.outgoing().neighbours(from).iter();
            pending.extend(onward.filter(|&&to| forbidding([from, to]).next().is_none()));
        }
    }
    Some(exits)
}

/// The component with the most poses of a model, and of several the first.
fn largest_component(space: &Space, model: ModelId) -> Option<u32> {
    let mut sizes = HashMap::new();
    for (pose, &component) in (0..).map(PoseId).zip(space.components()) {
        if space.pose(pose).model == model {
            *sizes.entry(component).or_insert(0_usize) += 1;
        }
    }
    let largest = sizes.into_iter().max_by_key(|&(component, size)| (size, Reverse(component)));
    largest.map(|(component, _)| component)
}

/// The poses of a way from `start` to one in which a robot can stand and is out.
fn cheapest_way(
    space: &Space,
    start: PoseId,
    is_out: impl Fn(PoseId) -> bool,
    is_closed: impl Fn([PoseId; 2]) -> bool,
) -> Option<Vec<PoseId>> {
    let mut parents = HashMap::new();
    let mut queue = BinaryHeap::from([Reverse((0_u32, 0_u64, start, None))]);
    while let Some(Reverse((closed_steps, ticks, pose, parent))) = queue.pop() {
        let Entry::Vacant(entry) = parents.entry(pose) else { continue };
        entry.insert(parent);
        if is_out(pose) && space.stance(pose) == Stance::Standing {
            let mut way = Vec::from_iter(std::iter::successors(Some(pose), |own| parents[own]));
            way.reverse();
            return Some(way);
        }
        for (to, length) in space.outgoing().moves(pose) {
            let closed_steps = closed_steps + u32::from(is_closed([pose, to]));
            queue.push(Reverse((closed_steps, ticks + u64::from(length), to, Some(pose))));
        }
    }
    None
}
