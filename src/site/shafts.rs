//! Lift shafts. A ride passes the levels between its ends, so a shaft holds one robot in all.

use std::collections::BTreeMap;

use super::Layout;
use super::geometry::distance;
use crate::ids::LocationId;

/// A lane between two levels that is shorter than this in plan, in metres, is no ramp.
const STEEP: f64 = 1.0;

/// The nodes that such lanes join.
pub(super) fn shafts(layout: &Layout) -> Vec<Vec<LocationId>> {
    let mut rides: BTreeMap<LocationId, Vec<LocationId>> = BTreeMap::new();
    for lane in &layout.lanes {
        let [from, to] = [lane.from, lane.to].map(|end| layout.node(end));
        if from.level != to.level && distance(from.position, to.position) < STEEP {
            rides.entry(lane.from).or_default().push(lane.to);
            rides.entry(lane.to).or_default().push(lane.from);
        }
    }
    let mut shafts = Vec::new();
    while let Some((first, mut open)) = rides.pop_first() {
        let mut shaft = vec![first];
        while let Some(node) = open.pop() {
            if let Some(onward) = rides.remove(&node) {
                shaft.push(node);
                open.extend(onward);
            }
        }
        shafts.push(shaft);
    }
    shafts
}
