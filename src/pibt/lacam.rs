//! A first plan at any density: LaCAM (Okumura, 2023) with rotations forbidden.
//!
//! It is a depth-first search over configurations, the positions of all agents after a round. Each
//! visit of a node asks the generator for one more successor, with a few moves forced. A node stores
//! only the steps that lead to it, so a round costs nothing for the agents that are home.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::configuration::{Advance, Configuration};
use super::generator::Pibt;
use super::guide_path::TimedRoute;
use super::sequential::Prelude;
use crate::tuning::first_plan::{GENERATED_PER_AGENT, RESTART_ODDS};
use bumpalo::Bump;
use fixedbitset::FixedBitSet;

use crate::ids::AgentId;
use crate::instance::{Instance, Position};

use crate::routing::Tables;
use crate::status::Status;
use crate::tpg::{Label, SharedPath, Waypoint};
use crate::work::{Halt, Lease, Meter};

/// One node in this many along a branch stores its whole configuration, to go back to.
const SNAPSHOT_INTERVAL: u32 = 32;

/// Many small tables, because growing one large one could stall the search past a deadline.
const SHARDS: usize = 256;

/// The work of one agent's turn.
const TURN_WORK: u64 = 6;

/// How many steps of a prelude make one round.
const PRELUDE_ROUND: usize = 4;

struct Node<'arena> {
    parent: Option<&'arena Node<'arena>>,
    depth: u32,
    /// From the parent, in the order in which they were made.
    steps: &'arena [Advance],
    snapshot: Option<&'arena [Position]>,
    successors: Cell<u64>,
}

pub(crate) struct ConfigurationSearch<'a> {
    instance: &'a Instance,
    arena: &'a Bump,
    memory: Lease,
    generator: Pibt<'a>,
    /// The agents that are not home, by priority: longest on its leg first.
    away: Vec<AgentId>,
    is_away: FixedBitSet,
    root: &'a Node<'a>,
    /// The generator's configuration is in the configuration of the last.
    stack: Vec<&'a Node<'a>>,
    seen: Vec<HashMap<u128, &'a Node<'a>, BuildHasherDefault<Prehashed>>>,
    random: fastrand::Rng,
}

impl<'a> ConfigurationSearch<'a> {
    /// `tables` has the distances to the end of each leg. `routes` is empty, or has one for each agent.
    pub fn new(
        instance: &'a Instance,
        tables: &'a Tables,
        routes: &'a [TimedRoute],
        arena: &'a Bump,
        meter: &Meter,
        mut random: fastrand::Rng,
    ) -> Result<Self, Halt> {
        let memory = Lease::new(meter.budget());
        memory.grow(2 * Configuration::bytes(instance))?;
        let generator = Pibt::new(instance, tables, routes, random.fork());
        let snapshot = Some(&*arena.alloc_slice_copy(generator.configuration.positions()));
        let root = &*arena.alloc(Node {
            parent: None,
            depth: 0,
            steps: &[],
            snapshot,
            successors: Cell::new(0),
        });
        let mut seen = vec![HashMap::default(); SHARDS];
        seen[shard(generator.configuration.hash())].insert(generator.configuration.hash(), root);
        let mut search = ConfigurationSearch {
            instance,
            arena,
            memory,
            generator,
            away: Vec::new(),
            is_away: FixedBitSet::with_capacity(instance.agent_count()),
            root,
            stack: vec![root],
            seen,
            random,
        };
        search.line_up_afresh();
        Ok(search)
    }

    /// Makes a search that has not advanced yet go on from the end of these steps. It never takes them back.
    pub fn begin_after(&mut self, prelude: &Prelude) -> Result<(), Halt> {
        self.memory.grow(size_of_val(&*prelude.0))?;
        let configuration = &mut self.generator.configuration;
        prelude.0.iter().for_each(|step| configuration.place(step.agent, step.to));
        // Each node is a round, whose steps share a bounded range of labels.
        for steps in prelude.0.chunks(PRELUDE_ROUND) {
            let (parent, steps) = (Some(self.root), self.arena.alloc_slice_copy(steps));
            let is_last = steps.len() + self.root.depth as usize * PRELUDE_ROUND == prelude.0.len();
            let snapshot =
                is_last.then(|| &*self.arena.alloc_slice_copy(configuration.positions()));
            let depth = self.root.depth + 1;
            self.root =
                self.arena.alloc(Node { parent, depth, steps, snapshot, successors: Cell::new(0) });
        }
        self.seen.iter_mut().for_each(HashMap::clear);
        self.seen[shard(configuration.hash())].insert(configuration.hash(), self.root);
        self.stack = vec![self.root];
        self.line_up_afresh();
        Ok(())
    }

    /// Lets every agent go by the shortest way from now on, which the swap rule can always clear.
    pub fn forget_routes(&mut self) {
        self.generator.forget_routes();
    }

    /// Whether it has been through every configuration that it can reach.
    pub fn is_exhausted(&self) -> bool {
        self.stack.is_empty()
    }

    /// Tries one successor, and returns the paths once all agents are home.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<Option<Vec<SharedPath>>, Halt> {
        let node = *self.stack.last().ok_or(Halt::Call(Status::Unsolvable))?;
        if self.away.is_empty() {
            return self.trace(node, meter).map(Some);
        }
        let serial = node.successors.replace(node.successors.get() + 1);
        // Every valid plan can be run one move at a time, so single moves make the search complete.
        // They take the place of LaCAM's exhaustive enumeration, which is exponential in the fleet.
        let made =
            match serial.checked_sub(GENERATED_PER_AGENT * self.instance.agent_count() as u64) {
                None => Some(self.generator.generate(&self.away, serial)),
                Some(serial) => self.generator.move_one(serial),
            };
        match made {
            // Standing still for the timetable is no successor.
            Some(true)
                if self.generator.is_early && self.generator.configuration.steps().is_empty() =>
            {
                node.successors.set(serial);
            }
            Some(true) => self.visit(node)?,
            Some(false) => self.generator.configuration.undo_steps(),
            None => {
                self.stack.pop();
                if let Some(&below) = self.stack.last() {
                    self.go_back_to(below);
                }
            }
        }
        let turns = std::mem::take(&mut self.generator.decisions);
        meter.spend(TURN_WORK * turns + self.generator.walked.take() / 2 + 1).map(|()| None)
    }

    fn visit(&mut self, parent: &'a Node<'a>) -> Result<(), Halt> {
        self.line_up();
        let configuration = &mut self.generator.configuration;
        let table = &mut self.seen[shard(configuration.hash())];
        let mut node = table.get(&configuration.hash()).copied();
        let restarts = node.is_some() && self.random.u32(..RESTART_ODDS) == 0;
        if node.is_none() {
            let depth = parent.depth + 1;
            let snapshot =
                Some(configuration.positions()).filter(|_| depth.is_multiple_of(SNAPSHOT_INTERVAL));
            self.memory.grow(
                size_of_val(configuration.steps())
                    + snapshot.map_or(0, size_of_val)
                    + 2 * size_of::<Node>(),
            )?;
            let new = &*self.arena.alloc(Node {
                parent: Some(parent),
                depth,
                steps: self.arena.alloc_slice_copy(configuration.steps()),
                snapshot: snapshot.map(|positions| &*self.arena.alloc_slice_copy(positions)),
                successors: Cell::new(0),
            });
            table.insert(configuration.hash(), new);
            node = Some(new);
        }
        configuration.keep_steps();
        if restarts {
            self.go_back_to(self.root);
            node = Some(self.root);
        }
        if let Some(node) = node.filter(|&node| !std::ptr::eq(node, parent)) {
            if self.stack.len() == self.stack.capacity() {
                self.memory.grow(size_of_val(&*self.stack))?;
            }
            self.stack.push(node);
        }
        Ok(())
    }

    fn is_home(&self, agent: AgentId) -> bool {
        self.generator.is_home(agent)
    }

    /// After a round: those that have made a stop, or have been pushed from home, go to the back.
    fn line_up(&mut self) {
        let mut behind = Vec::new();
        let mut has_thinned = false;
        for (agent, origin) in self.generator.configuration.origins() {
            let has_served = origin.stage != self.generator.configuration.position(agent).stage;
            let (is_home, was_away) = (self.is_home(agent), self.is_away.contains(agent.index()));
            if was_away && (is_home || has_served) {
                self.is_away.remove(agent.index());
                has_thinned = true;
            }
            if !is_home && (has_served || !was_away) {
                behind.push(agent);
            }
        }
        if has_thinned {
            self.away.retain(|agent| self.is_away.contains(agent.index()));
        }
        self.away.extend(behind.into_iter().filter(|agent| !self.is_away.put(agent.index())));
    }

    /// Among agents that are level, the furthest from the end of its leg goes first.
    fn line_up_afresh(&mut self) {
        let mut away: Vec<AgentId> =
            self.instance.agents().filter(|&agent| !self.is_home(agent)).collect();
        away.sort_by_cached_key(|&agent| {
            let Position { pose, stage } = self.generator.configuration.position(agent);
            Reverse(self.generator.table(agent, stage).at(pose))
        });
        self.is_away.clear();
        self.is_away.extend(away.iter().map(|agent| agent.index()));
        self.away = away;
    }

    /// Puts the configuration in a node's configuration, from the nearest snapshot above it.
    fn go_back_to(&mut self, node: &Node) {
        let mut branch: Vec<&Node> = vec![node];
        while let Some(parent) =
            branch.last().filter(|last| last.snapshot.is_none()).and_then(|last| last.parent)
        {
            branch.push(parent);
        }
        let configuration = &mut self.generator.configuration;
        let snapshot = branch.pop().and_then(|top| top.snapshot).unwrap_or_default();
        for (agent, &position) in self.instance.agents().zip(snapshot) {
            configuration.place(agent, position);
        }
        for step in branch.iter().rev().flat_map(|node| node.steps) {
            configuration.place(step.agent, step.to);
        }
        self.generator.decisions += (snapshot.len() + branch.len()) as u64 / 4;
        self.line_up_afresh();
    }

    /// The paths that lead to a node, with each step labelled by its round and its place in that.
    fn trace(&self, last: &Node, meter: &mut Meter) -> Result<Vec<SharedPath>, Halt> {
        let mut nodes: Vec<&Node> = std::iter::successors(Some(last), |node| node.parent).collect();
        nodes.reverse();
        let mut counts = vec![1; self.instance.agent_count()];
        for step in nodes.iter().flat_map(|node| node.steps) {
            counts[step.agent.index()] += 1;
        }
        let mut paths: Vec<Vec<Waypoint>> = counts.into_iter().map(Vec::with_capacity).collect();
        for (path, course) in paths.iter_mut().zip(self.instance.courses()) {
            path.push(Waypoint::new(course.outset(), Label::START));
        }
        for (round, node) in (0..).zip(nodes) {
            let spacing = Label::SPACING / (node.steps.len() as i64 + 1);
            for (place, step) in (0..).zip(node.steps) {
                let label = Label(round * Label::SPACING + place * spacing);
                paths[step.agent.index()].push(Waypoint::new(step.to, label));
            }
            meter.spend(node.steps.len() as u64)?;
        }
        Ok(paths.into_iter().map(SharedPath::from).collect())
    }
}

/// From bits that the tables themselves do not use.
fn shard(hash: u128) -> usize {
    (hash >> 64) as usize % SHARDS
}

#[derive(Clone, Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    fn write_u128(&mut self, hash: u128) {
        self.0 = hash as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
