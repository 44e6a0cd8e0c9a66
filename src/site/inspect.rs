//! Searches a site for all its findings.

use std::collections::BTreeSet;

use super::compile::Compiler;
use super::overlaps::Overlaps;
use super::{Finding, Lane, Site, corridors, crossings, reach};
use crate::ids::ModelId;

impl Site {
    /// What will hurt, in the order of the kinds of [`Finding`].
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = reach::find(self);
        findings.extend(crossings::find(self));
        findings.extend(self.tight_spots());
        findings.extend(corridors::find(self));
        findings.extend(self.assumptions());
        findings
    }

    /// For each move of the map that is a gate, the lane that makes it one.
    pub fn gates(&self) -> Vec<&Lane> {
        let gates = self.layout.gates().into_values();
        gates.filter(|lane| self.map.rules().is_gate(lane.from, lane.to)).collect()
    }

    /// The findings in which the map differs from the layout. They are quick to find.
    pub(crate) fn assumptions(&self) -> Vec<Finding> {
        let plain = self.layout.lanes.iter().filter(|lane| !lane.is_gate);
        let twins = plain.filter(|lane| self.map.rules().is_gate(lane.from, lane.to));
        let twins = BTreeSet::from_iter(twins.map(|lane| [lane.from, lane.to]));
        let mut findings =
            Vec::from_iter(twins.into_iter().map(|[from, to]| Finding::GateTwin { from, to }));
        let layers = || (0..).map(ModelId).zip(self.layers.iter());
        for (model, layer) in layers() {
            let nodes = layer.shortfalls.headings.iter();
            findings.extend(nodes.map(|&node| Finding::MissedHeading { node, model }));
        }
        for (model, layer) in layers() {
            let nodes = layer.shortfalls.turns.iter();
            findings.extend(nodes.map(|&node| Finding::MissedTurn { node, model }));
        }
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
