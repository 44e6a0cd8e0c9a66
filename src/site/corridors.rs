//! Runs of two-way lanes with no junction, in which two robots that meet cannot pass.

use super::{Finding, Site};
use crate::ids::{LocationId, ModelId};

/// The longest first.
pub(super) fn find(site: &Site) -> Vec<Finding> {
    let mut neighbours = vec![Vec::new(); site.layout.nodes.len()];
    for edge in site.map.edges() {
        neighbours[edge.from.index()].push(edge.to);
        neighbours[edge.to.index()].push(edge.from);
    }
    // A node inside a corridor has two neighbours, and lists each twice: once for each direction.
    let passage = |node: LocationId| {
        let mut own = neighbours[node.index()].clone();
        own.sort_unstable();
        match own[..] {
            [one, again, other, last] if one == again && other == last => Some([one, other]),
            _ => None,
        }
    };
    let mut is_seen = vec![false; neighbours.len()];
    let mut corridors = Vec::new();
    for middle in (0..neighbours.len()).map(LocationId::from_index) {
        let Some(sides) = passage(middle).filter(|_| !is_seen[middle.index()]) else { continue };
        is_seen[middle.index()] = true;
        let mut nodes = vec![middle];
        for mut next in sides {
            nodes.reverse();
            let mut last = middle;
            while let Some([one, other]) = passage(next).filter(|_| !is_seen[next.index()]) {
                is_seen[next.index()] = true;
                nodes.push(next);
                let onward = if one == last { other } else { one };
                last = std::mem::replace(&mut next, onward);
            }
            nodes.push(next);
            // A ring has been walked whole from its first side.
            if next == middle {
                break;
            }
        }
        // At the corner of an open floor, the other side of the square is as near.
        let is_beside =
            |other: &LocationId| *other != middle && neighbours[sides[1].index()].contains(other);
        if nodes.len() > 3 || !neighbours[sides[0].index()].iter().any(is_beside) {
            corridors.push((length(site, &nodes), nodes));
        }
    }
    corridors.sort_by(|one, other| other.0.total_cmp(&one.0));
    let finding = |(length, nodes): (f64, Vec<LocationId>)| {
        let ends = [nodes[0], nodes[nodes.len() - 1]];
        let is_dead_end = ends.iter().any(|end| neighbours[end.index()].len() == 2);
        Finding::Corridor { nodes, length, is_dead_end }
    };
    corridors.into_iter().map(finding).collect()
}

fn length(site: &Site, nodes: &[LocationId]) -> f64 {
    let step = |ends: &[LocationId]| {
        let mut models = (0..site.robots.len()).map(ModelId::from_index);
        let lane = models.find_map(|model| site.lane(model, ends[0], ends[1]));
        lane.map_or(0.0, |lane| site.layout.length(lane))
    };
    nodes.windows(2).map(step).sum()
}
