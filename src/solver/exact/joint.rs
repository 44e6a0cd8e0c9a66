//! Every configuration that the fleet can reach by single moves, with the least cost of the steps
//! that take it home from each.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::ids::{AgentId, typed_id};
use crate::instance::{Aim, Course, Instance, Position};
use crate::tpg::{CostModel, Effort};
use crate::work::{Halt, Lease, Meter};

typed_id! {
    /// The positions of all agents. The starts are configuration 0.
    pub(super) ConfigurationId
}

/// The work of looking up one successor.
const MOVE_WORK: u64 = 4;

/// One agent's step to a position that overlaps nobody else's.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub agent: AgentId,
    pub from: Position,
    pub to: Position,
    pub length: u32,
    pub result: ConfigurationId,
}

pub(super) struct JointGraph<'a> {
    instance: &'a Instance,
    model: CostModel,
    positions: Vec<Box<[Position]>>,
    ids: HashMap<Box<[Position]>, ConfigurationId>,
    /// The moves out of each configuration that has been explored.
    moves: Vec<Vec<Move>>,
    /// The configurations that lead to each, with the index of the move.
    sources: Vec<Vec<(ConfigurationId, u32)>>,
    /// The least cost from each, and the index of the move that begins that way unless it is home.
    to_go: Vec<(f64, Option<u32>)>,
    /// By the bits of that cost, which order as it does.
    open: BinaryHeap<Reverse<(u64, ConfigurationId)>>,
    memory: Lease,
}

impl<'a> JointGraph<'a> {
    /// About as many as there are, or more.
    pub fn most_configurations(instance: &Instance) -> u64 {
        let poses = (1..=instance.space().pose_count() as u64).rev();
        let stages = |course: &Course| {
            course.legs.len() as u64 + u64::from(matches!(course.last_leg().aim, Aim::Leave))
        };
        instance
            .courses()
            .iter()
            .map(stages)
            .zip(poses)
            .fold(1, |count, (stages, poses)| count.saturating_mul(stages * poses))
    }

    pub fn new(instance: &'a Instance, model: CostModel, meter: &Meter) -> JointGraph<'a> {
        let mut graph = JointGraph {
            instance,
            model,
            positions: Vec::new(),
            ids: HashMap::new(),
            moves: Vec::new(),
            sources: Vec::new(),
            to_go: Vec::new(),
            open: BinaryHeap::new(),
            memory: Lease::new(meter.budget()),
        };
        graph.intern(instance.courses().iter().map(Course::outset).collect());
        graph
    }

    pub fn moves(&self, from: ConfigurationId) -> &[Move] {
        &self.moves[from.index()]
    }

    pub fn positions(&self, id: ConfigurationId) -> &[Position] {
        &self.positions[id.index()]
    }

    /// Waiting and coordination aside. Infinite if there is no way home.
    pub fn to_go(&self, from: ConfigurationId) -> f64 {
        self.to_go[from.index()].0
    }

    /// The first move of that way. `None` at home, and where there is no way.
    pub fn next_move(&self, from: ConfigurationId) -> Option<Move> {
        self.to_go[from.index()].1.map(|index| self.moves(from)[index as usize])
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Does a little of the work. True once all of it is done.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<bool, Halt> {
        if self.moves.len() < self.positions.len() {
            let moves = self.explore(ConfigurationId::from_index(self.moves.len()));
            let positions = 2 * size_of_val(&*self.positions[0]);
            self.memory.grow(positions + 128 + 2 * moves * size_of::<Move>())?;
            meter.spend(MOVE_WORK * (1 + moves as u64))?;
            return Ok(false);
        }
        let Some(Reverse((to_go, nearest))) = self.open.pop() else { return Ok(true) };
        if to_go == self.to_go(nearest).to_bits() {
            for &(source, index) in &self.sources[nearest.index()] {
                let step = self.moves[source.index()][index as usize];
                let mut effort = Effort::default();
                effort.add_step(self.instance.course(step.agent), step.from, step.to, step.length);
                let through = f64::from_bits(to_go) + self.model.cost_of_effort(effort);
                if through < self.to_go[source.index()].0 {
                    self.to_go[source.index()] = (through, Some(index));
                    self.open.push(Reverse((through.to_bits(), source)));
                }
            }
        }
        meter.spend(MOVE_WORK).map(|()| false)
    }

    /// Lists the moves out of a configuration, and returns how many there are.
    fn explore(&mut self, id: ConfigurationId) -> usize {
        let positions = self.positions[id.index()].clone();
        let (space, mut moves) = (self.instance.space(), Vec::new());
        for (agent, &from) in self.instance.agents().zip(&positions) {
            for (to, length) in self.instance.course(agent).steps(space, from) {
                let is_in_the_way = |(other, at): (AgentId, &Position)| {
                    other != agent && space.shared_patch(at.pose, to.pose).is_some()
                };
                if self.instance.agents().zip(&positions).any(is_in_the_way) {
                    continue;
                }
                let mut after = positions.clone();
                after[agent.index()] = to;
                let result = self.intern(after);
                self.sources[result.index()].push((id, moves.len() as u32));
                moves.push(Move { agent, from, to, length, result });
            }
        }
        let count = moves.len();
        self.moves.push(moves);
        count
    }

    fn intern(&mut self, positions: Box<[Position]>) -> ConfigurationId {
        if let Some(&known) = self.ids.get(&positions) {
            return known;
        }
        let id = ConfigurationId::from_index(self.positions.len());
        let is_home =
            self.instance.courses().iter().zip(&positions).all(|(course, &at)| course.is_home(at));
        if is_home {
            self.open.push(Reverse((0, id)));
        }
        self.to_go.push((if is_home { 0.0 } else { f64::INFINITY }, None));
        self.sources.push(Vec::new());
        self.positions.push(positions.clone());
        self.ids.insert(positions, id);
        id
    }
}
