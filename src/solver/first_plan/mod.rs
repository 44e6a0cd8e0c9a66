//! A first plan at any density: LaCAM (Okumura, 2023) with rotations forbidden.
//!
//! It is a depth-first search over configurations, the positions of all agents at one step. Each
//! visit of a node asks the generator for one more successor, with a few moves forced.

mod pibt;
mod swap;

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Arc;

use bumpalo::Bump;
use pibt::Pibt;

use crate::budget::{Budget, Lease, Meter, Stop};
use crate::ids::{AgentId, LocationId};
use crate::instance::Instance;
use crate::map::DistanceTable;
use crate::search::{Label, SharedPath, Waypoint};
use crate::status::Status;

/// Successors for each agent that a node gets from the generator before it turns to single moves.
const GENERATED_PER_AGENT: u64 = 12;

/// One rediscovery in this many goes back to the start, which frees a search that is going round.
const RESTART_ODDS: u32 = 1000;

/// Many small tables, because growing one large one could stall the search past a deadline.
const SHARDS: usize = 256;

/// The work of moving one agent one step.
const MOVE_WORK: u64 = 6;

struct Node<'arena> {
    positions: &'arena [LocationId],
    /// The agents by priority: longest away from its goal first.
    order: &'arena [AgentId],
    parent: Option<&'arena Node<'arena>>,
    /// An earlier node with the same hash.
    namesake: Option<&'arena Node<'arena>>,
    successors: Cell<u64>,
}

pub(super) struct ConfigurationSearch<'a> {
    instance: &'a Instance,
    arena: &'a Bump,
    memory: Lease,
    generator: Pibt<'a>,
    /// The order among agents that are level: furthest from its goal at the start first.
    seniority: &'a [AgentId],
    root: &'a Node<'a>,
    stack: Vec<&'a Node<'a>>,
    seen: Vec<HashMap<u64, &'a Node<'a>, BuildHasherDefault<Prehashed>>>,
    random: fastrand::Rng,
}

impl<'a> ConfigurationSearch<'a> {
    /// `tables` are the distances to each agent's goal.
    pub fn new(
        instance: &'a Instance,
        tables: &'a [Arc<DistanceTable>],
        arena: &'a Bump,
        budget: &Arc<Budget>,
        mut random: fastrand::Rng,
    ) -> Result<Self, Stop> {
        let memory = Lease::new(budget);
        memory.grow(Pibt::bytes(instance))?;
        let positions =
            &*arena.alloc_slice_fill_iter(instance.tasks().iter().map(|task| task.start));
        let order = arena.alloc_slice_fill_iter(instance.agents());
        order.sort_by_key(|agent| {
            std::cmp::Reverse(tables[agent.index()].at(positions[agent.index()]))
        });
        let root = &*arena.alloc(Node {
            positions,
            order,
            parent: None,
            namesake: None,
            successors: Cell::new(0),
        });
        let mut seen = vec![HashMap::default(); SHARDS];
        seen[shard(hash(positions))].insert(hash(positions), root);
        let generator = Pibt::new(instance, tables, random.fork());
        Ok(ConfigurationSearch {
            instance,
            arena,
            memory,
            generator,
            seniority: order,
            root,
            stack: vec![root],
            seen,
            random,
        })
    }

    /// Tries one successor, and returns the paths once all agents are home.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<Option<Vec<SharedPath>>, Stop> {
        let node = *self.stack.last().ok_or(Stop::Call(Status::Unsolvable))?;
        if self
            .instance
            .tasks()
            .iter()
            .zip(node.positions)
            .all(|(task, &position)| position == task.goal)
        {
            return trace(node, meter).map(Some);
        }
        meter.spend(MOVE_WORK * node.positions.len() as u64 + self.generator.walked.take() / 2)?;
        let serial = node.successors.replace(node.successors.get() + 1);
        // Every valid plan can be run one move at a time, so single moves make the search complete.
        // They take the place of LaCAM's exhaustive enumeration, which is exponential in the fleet.
        let made = match serial.checked_sub(GENERATED_PER_AGENT * node.order.len() as u64) {
            None => Some(self.generator.generate(node.positions, node.order, serial)),
            Some(serial) => self.generator.move_one(node.positions, serial),
        };
        match made {
            Some(true) => self.visit(node)?,
            Some(false) => {}
            None => _ = self.stack.pop(),
        }
        Ok(None)
    }

    fn visit(&mut self, parent: &'a Node<'a>) -> Result<(), Stop> {
        let positions = self.generator.successor();
        let hash = hash(positions);
        let table = &mut self.seen[shard(hash)];
        let namesake = table.get(&hash).copied();
        if let Some(known) = std::iter::successors(namesake, |node| node.namesake)
            .find(|node| node.positions == positions)
        {
            let next = if self.random.u32(..RESTART_ODDS) == 0 { self.root } else { known };
            if !std::ptr::eq(next, parent) {
                self.memory.grow(if self.stack.len() == self.stack.capacity() {
                    size_of_val(&*self.stack)
                } else {
                    0
                })?;
                self.stack.push(next);
            }
            return Ok(());
        }
        self.memory.grow(2 * size_of_val(positions) + 2 * size_of::<Node>())?;
        let is_home = |agent: &AgentId| positions[agent.index()] == self.instance.task(*agent).goal;
        let away = parent.order.iter().copied().filter(|agent| !is_home(agent));
        let mut order = away.chain(self.seniority.iter().copied().filter(is_home));
        let order =
            self.arena.alloc_slice_fill_with(positions.len(), |_| order.next().unwrap_or_default());
        let positions = self.arena.alloc_slice_copy(positions);
        let node = self.arena.alloc(Node {
            positions,
            order,
            parent: Some(parent),
            namesake,
            successors: Cell::new(0),
        });
        table.insert(hash, node);
        self.stack.push(node);
        Ok(())
    }
}

/// The paths that lead to a node, with each visit labelled by its step.
fn trace(last: &Node, meter: &mut Meter) -> Result<Vec<SharedPath>, Stop> {
    let mut nodes: Vec<&Node> = std::iter::successors(Some(last), |node| node.parent).collect();
    nodes.reverse();
    let start = |&location: &LocationId| vec![Waypoint { location, label: Label::START }];
    let mut paths: Vec<Vec<Waypoint>> = nodes[0].positions.iter().map(start).collect();
    for (step, pair) in (1..).zip(nodes.windows(2)) {
        for ((path, before), &location) in
            paths.iter_mut().zip(pair[0].positions).zip(pair[1].positions)
        {
            if *before != location {
                path.push(Waypoint { location, label: Label(step * Label::SPACING) });
            }
        }
        meter.spend(paths.len() as u64)?;
    }
    Ok(paths.into_iter().map(SharedPath::from).collect())
}

fn hash(positions: &[LocationId]) -> u64 {
    let mix = |hash: u64, position: &LocationId| {
        (hash.rotate_left(29) ^ u64::from(position.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let hash = positions.iter().fold(0, mix);
    hash ^ (hash >> 32)
}

/// From bits that the tables themselves do not use.
fn shard(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

#[derive(Clone, Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
