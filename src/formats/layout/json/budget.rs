//! The memory that a layout from a JSON file will take, counted while it is read.
//!
//! The size of the file does not bound it. A few bytes can add a lane for one more vehicle type,
//! with its own copy of a long id and of a curve.

use crate::formats::Cause;
use crate::site::LayoutAction;
use crate::site::{Access, Lane, Node};

const MOST_BYTES: usize = 3 << 30;

/// What each takes at the peak of compiling for one model, as measured on a square grid.
const NODE_BYTES: usize = 1500;
const LANE_BYTES: usize = 1500;
const POINT_BYTES: usize = 400;

/// What a name takes besides its text, in the tables that hold it.
const NAME_BYTES: usize = 64;

#[derive(Default)]
pub(in crate::formats::layout) struct Budget {
    spent: usize,
}

impl Budget {
    /// No layout within the budget has more nodes, or more lanes.
    pub const MOST_NODES: usize = MOST_BYTES / NODE_BYTES;
    pub const MOST_LANES: usize = MOST_BYTES / LANE_BYTES;

    pub fn count_node(&mut self, node: &Node) -> Result<(), Cause> {
        self.count_access(&node.access)?;
        // A node's name is also a key in the tables that find it.
        self.spend(NODE_BYTES + 3 * node.name.len())
    }

    pub fn count_lane(&mut self, lane: &Lane) -> Result<(), Cause> {
        self.count_access(&lane.access)?;
        for LayoutAction { action, .. } in &lane.actions {
            self.spend(2 * NAME_BYTES + action.kind.len() + action.parameters.len())?;
        }
        let corners: usize = lane.envelopes.iter().map(|envelope| envelope.outline.len()).sum();
        self.spend((lane.curve.len() + corners) * POINT_BYTES)?;
        self.spend(LANE_BYTES + lane.name.len() + lane.gate_reason.len())
    }

    pub fn count_name(&mut self, name: &str) -> Result<(), Cause> {
        self.spend(NAME_BYTES + name.len())
    }

    /// A level or a station, which several tables know by name.
    pub fn count_group(&mut self, name: &str) -> Result<(), Cause> {
        (0..8).try_for_each(|_| self.count_name(name))
    }

    fn count_access(&mut self, access: &Access) -> Result<(), Cause> {
        let mut names = access.vehicle_types.iter().chain(&access.loads);
        names.try_for_each(|name| self.count_name(name))
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Cause> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= MOST_BYTES {
            return Ok(());
        }
        Err(Cause::Unsupported(format!(
            "its nodes, lanes, curves and names would take more than the limit of {} MiB of \
            memory; an edge is a lane for each of its vehicle types",
            MOST_BYTES >> 20
        )))
    }
}
