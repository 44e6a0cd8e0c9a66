//! Which lanes make one door or lift, and the order in which a plan sends robots through each.

use std::collections::{BTreeMap, HashMap};

use super::robot::GateLane;
use crate::dispatch::{ExecutionGraph, Slot};
use crate::ids::{GateId, LocationId};
use crate::map::{Rules, Spot};
use crate::window::WindowRoute;

/// The two directions of a lane are one gate, and so are all gates into, within and out of one zone.
pub(super) fn gate_ids(rules: &Rules) -> BTreeMap<GateLane, GateId> {
    let mut zones: HashMap<LocationId, usize> = HashMap::new();
    for (zone, group) in rules.groups.iter().enumerate().filter(|(_, group)| group.is_zone) {
        for part in &group.parts {
            if let Spot::At(location) = part.spot {
                zones.entry(location).or_insert(zone);
            }
        }
    }
    let mut ids = HashMap::new();
    let with_id = |&(from, to): &GateLane| {
        let key = zones.get(&from).or(zones.get(&to)).ok_or((from.min(to), from.max(to)));
        let next = GateId::from_index(ids.len());
        ((from, to), *ids.entry(key).or_insert(next))
    };
    rules.gates.iter().map(with_id).collect()
}

/// One robot's drive along a gate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GateUse {
    pub gate: GateId,
    /// `None` if it had been released when the plan was made, which puts it first.
    departure: Option<u32>,
    pub slot: Slot,
    pub step: u32,
}

pub(super) struct GateOrder {
    /// By gate, and then in the order of the plan.
    by_gate: Vec<GateUse>,
    /// By slot, and then by step.
    by_robot: Vec<GateUse>,
}

impl GateOrder {
    pub fn new(
        ids: &BTreeMap<GateLane, GateId>,
        graph: &ExecutionGraph,
        routes: &[WindowRoute],
    ) -> GateOrder {
        let mut by_robot = Vec::new();
        for (slot, route) in graph.slots().zip(routes) {
            for (step, timed) in (0..).zip(route.steps.iter()).skip(1) {
                let departure = (step > route.released).then_some(timed.departure);
                let gate = ids.get(&graph.robot(slot).move_to(step));
                by_robot.extend(gate.map(|&gate| GateUse { gate, departure, slot, step }));
            }
        }
        let mut by_gate = by_robot.clone();
        by_gate.sort_unstable();
        GateOrder { by_gate, by_robot }
    }

    pub fn of_robot(&self, slot: Slot) -> impl Iterator<Item = GateUse> + '_ {
        let first = self.by_robot.partition_point(|own| own.slot < slot);
        self.by_robot[first..].iter().copied().take_while(move |own| own.slot == slot)
    }

    /// The uses of the same gate that come before this one.
    pub fn before(&self, own: GateUse) -> &[GateUse] {
        let earlier = &self.by_gate[..self.by_gate.partition_point(|&other| other < own)];
        &earlier[earlier.partition_point(|other| other.gate < own.gate)..]
    }

    /// The other robots that come after this one at any gate.
    pub fn followers(&self, slot: Slot) -> impl Iterator<Item = Slot> + '_ {
        let after = move |own: GateUse| {
            let later = &self.by_gate[self.by_gate.partition_point(|&other| other <= own)..];
            later.iter().take_while(move |other| other.gate == own.gate)
        };
        self.of_robot(slot)
            .flat_map(after)
            .map(|other| other.slot)
            .filter(move |&other| other != slot)
    }
}
