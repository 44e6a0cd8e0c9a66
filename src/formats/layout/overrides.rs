//! The caller's word on which lanes are gates, which overrules the file's.

use std::collections::HashMap;

use crate::error::quote;
use crate::formats::Cause;
use crate::ids::LocationId;
use crate::site::Layout;

/// Makes the lanes from one node to another gates, or no gates. Those back are left as they are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GateOverride {
    /// The id of the node where they begin.
    pub from: String,
    /// That of the node where they end.
    pub to: String,
    /// What they become.
    pub is_gate: bool,
}

impl GateOverride {
    /// For the lanes between the nodes of these ids.
    pub fn new(from: impl Into<String>, to: impl Into<String>, is_gate: bool) -> GateOverride {
        GateOverride { from: from.into(), to: to.into(), is_gate }
    }

    fn refuse(&self, fault: &str) -> Cause {
        let (from, to) = (quote(&self.from), quote(&self.to));
        let wanted = if self.is_gate { "a gate" } else { "no gate" };
        Cause::Unsupported(format!("cannot make the lane from {from} to {to} {wanted}: {fault}"))
    }
}

pub(super) fn apply(overrides: &[GateOverride], layout: &mut Layout) -> Result<(), Cause> {
    if overrides.is_empty() {
        return Ok(());
    }
    let names = layout.nodes.iter().map(|node| node.name.as_str());
    let nodes: HashMap<&str, LocationId> = names.zip((0..).map(LocationId)).collect();
    let mut lanes: HashMap<[LocationId; 2], Vec<usize>> = HashMap::new();
    for (index, lane) in layout.lanes.iter().enumerate() {
        lanes.entry([lane.from, lane.to]).or_default().push(index);
    }
    let mut decided = HashMap::new();
    for wish in overrides {
        let node = |name: &str| {
            let lacks = || wish.refuse(&format!("the layout has no node {}", quote(name)));
            nodes.get(name).copied().ok_or_else(lacks)
        };
        let (from, to) = (node(&wish.from)?, node(&wish.to)?);
        if decided.insert([from, to], wish.is_gate) == Some(!wish.is_gate) {
            return Err(wish.refuse("the opposite is asked for too"));
        }
        let Some(indices) = lanes.get(&[from, to]) else {
            let hint =
                if lanes.contains_key(&[to, from]) { ", only one the other way" } else { "" };
            return Err(wish.refuse(&format!("the layout has no such lane{hint}")));
        };
        for &index in indices {
            let lane = &mut layout.lanes[index];
            if wish.is_gate {
                lane.make_gate("the caller's choice");
            } else {
                lane.is_gate = false;
                lane.gate_reason.clear();
            }
        }
    }
    Ok(())
}
