//! Lanes that cross where there is no node.

use std::collections::{BTreeMap, BTreeSet};

use geo::Line;
use geo::line_intersection::{LineIntersection, line_intersection};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use super::geometry::distance;
use super::layout::LEAST_STEP;
use super::{Finding, Site};

pub(super) fn find(Site { layout, layers, .. }: &Site) -> Vec<Finding> {
    let used =
        BTreeSet::from_iter(layers.iter().flat_map(|layer| &layer.drives).map(|own| own.lane));
    let mut steps = Vec::new();
    for lane in used.iter().map(|lane| &layout.lanes[lane.index()]) {
        let [from, to] = [lane.from, lane.to].map(|end| layout.node(end).level);
        let ends = [lane.from.min(lane.to), lane.from.max(lane.to)];
        for step in layout.track(lane).windows(2).filter(|_| from == to) {
            steps.push(GeomWithData::new(Line::new(step[0], step[1]), (ends, from)));
        }
    }
    let index = RTree::bulk_load(steps);
    let mut crossings = BTreeMap::new();
    for own in &index {
        for other in index.locate_in_envelope_intersecting(own.envelope()) {
            let ((one, level), (theirs, their_level)) = (own.data, other.data);
            if one >= theirs || level != their_level || one.iter().any(|end| theirs.contains(end)) {
                continue;
            }
            if let Some(LineIntersection::SinglePoint { intersection, .. }) =
                line_intersection(*own.geom(), *other.geom())
            {
                // A node that lies on a lane is a finding of another kind.
                let at = [intersection.x, intersection.y];
                let mut ends = one.into_iter().chain(theirs);
                if ends.all(|end| distance(layout.node(end).position, at) > LEAST_STEP) {
                    crossings.insert([one, theirs], at);
                }
            }
        }
    }
    crossings.into_iter().map(|(lanes, at)| Finding::Crossing { lanes, at }).collect()
}
