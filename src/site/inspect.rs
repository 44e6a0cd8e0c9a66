//! Searches a site for all its findings.

use std::collections::BTreeSet;

use super::compile::Compiler;
use super::overlaps::Overlaps;
use super::{Finding, Site, corridors, crossings, reach};

impl Site {
    /// What will hurt, in the order of the kinds of [`Finding`].
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = reach::find(self);
        findings.extend(crossings::find(self));
        findings.extend(self.tight_spots());
        findings.extend(corridors::find(self));
        findings
    }

    fn tight_spots(&self) -> Vec<Finding> {
        let footprints = Compiler::new(&self.layout, &self.robots).footprints();
        // The same search has succeeded once, in compiling the site.
        let Ok(overlaps) = Overlaps::needed(&self.layout, &footprints) else { return Vec::new() };
        let (mut close, mut beside) = (BTreeSet::new(), BTreeSet::new());
        for pair in overlaps.pairs() {
            let mut pair = pair.map(|index| &footprints[index]);
            pair.sort_by_key(|footprint| (!footprint.is_node(), footprint.ends));
            let (node, [from, to]) = (pair[0].ends[0], pair[1].ends);
            if pair[1].is_node() {
                close.insert([node, from]);
            } else if pair[0].is_node() {
                beside.insert((node, [from.min(to), from.max(to)]));
            }
        }
        let close = close.into_iter().map(|nodes| Finding::TooClose { nodes });
        let beside = beside.into_iter().map(|(node, lane)| Finding::BesideLane { node, lane });
        close.chain(beside).collect()
    }
}
