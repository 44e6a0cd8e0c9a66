//! Every configuration that the fleet can reach by single moves, with the least driving that takes
//! it home from each.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::budget::{Lease, Meter, Stop};
use crate::ids::{AgentId, LocationId, typed_id};
use crate::instance::Instance;

typed_id! {
    /// The positions of all agents. The starts are configuration 0.
    pub(super) ConfigurationId
}

/// The work of looking up one successor.
const MOVE_WORK: u64 = 4;

/// One agent's move into an empty location.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub agent: AgentId,
    pub from: LocationId,
    pub to: LocationId,
    pub length: u32,
    pub result: ConfigurationId,
}

pub(super) struct JointGraph<'a> {
    instance: &'a Instance,
    positions: Vec<Box<[LocationId]>>,
    ids: HashMap<Box<[LocationId]>, ConfigurationId>,
    /// The moves out of each configuration that has been explored.
    moves: Vec<Vec<Move>>,
    /// The configurations that lead to each, with the length of the move.
    sources: Vec<Vec<(ConfigurationId, u32)>>,
    to_go: Vec<u64>,
    open: BinaryHeap<Reverse<(u64, ConfigurationId)>>,
    memory: Lease,
}

impl<'a> JointGraph<'a> {
    pub const NO_WAY: u64 = u64::MAX;

    /// No fewer than there are.
    pub fn most_configurations(instance: &Instance) -> u64 {
        let choices = (1..=instance.map().location_count() as u64).rev();
        choices.take(instance.tasks().len()).fold(1, u64::saturating_mul)
    }

    pub fn new(instance: &'a Instance, meter: &Meter) -> JointGraph<'a> {
        let mut graph = JointGraph {
            instance,
            positions: Vec::new(),
            ids: HashMap::new(),
            moves: Vec::new(),
            sources: Vec::new(),
            to_go: Vec::new(),
            open: BinaryHeap::new(),
            memory: Lease::new(meter.budget()),
        };
        graph.intern(instance.tasks().iter().map(|task| task.start).collect());
        graph
    }

    pub fn moves(&self, from: ConfigurationId) -> &[Move] {
        &self.moves[from.index()]
    }

    /// In ticks.
    pub fn to_go(&self, from: ConfigurationId) -> u64 {
        self.to_go[from.index()]
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Does a little of the work. True once all of it is done.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        if self.moves.len() < self.positions.len() {
            let moves = self.explore(ConfigurationId::from_index(self.moves.len()));
            let positions = 2 * size_of_val(&*self.positions[0]);
            self.memory.grow(positions + 128 + 2 * moves * size_of::<Move>())?;
            meter.spend(MOVE_WORK * (1 + moves as u64))?;
            return Ok(false);
        }
        let Some(Reverse((to_go, nearest))) = self.open.pop() else { return Ok(true) };
        if to_go == self.to_go(nearest) {
            for &(source, length) in &self.sources[nearest.index()] {
                let through = to_go + u64::from(length);
                if through < self.to_go[source.index()] {
                    self.to_go[source.index()] = through;
                    self.open.push(Reverse((through, source)));
                }
            }
        }
        meter.spend(MOVE_WORK).map(|()| false)
    }

    /// Lists the moves out of a configuration, and returns how many there are.
    fn explore(&mut self, id: ConfigurationId) -> usize {
        let positions = self.positions[id.index()].clone();
        let mut moves = Vec::new();
        for (agent, &from) in self.instance.agents().zip(&positions) {
            for (to, length) in self.instance.map().outgoing().moves(from) {
                if positions.contains(&to) {
                    continue;
                }
                let mut after = positions.clone();
                after[agent.index()] = to;
                let result = self.intern(after);
                self.sources[result.index()].push((id, length));
                moves.push(Move { agent, from, to, length, result });
            }
        }
        let count = moves.len();
        self.moves.push(moves);
        count
    }

    fn intern(&mut self, positions: Box<[LocationId]>) -> ConfigurationId {
        if let Some(&known) = self.ids.get(&positions) {
            return known;
        }
        let id = ConfigurationId::from_index(self.positions.len());
        let goals = self.instance.tasks().iter().map(|task| &task.goal);
        let is_home = goals.eq(&positions);
        if is_home {
            self.open.push(Reverse((0, id)));
        }
        self.to_go.push(if is_home { 0 } else { Self::NO_WAY });
        self.sources.push(Vec::new());
        self.positions.push(positions.clone());
        self.ids.insert(positions, id);
        id
    }
}
