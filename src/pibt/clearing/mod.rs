//! Takes one robot, the *traveller*, to its goal, with all others as movable obstacles
//! (Papadimitriou, Raghavan, Sudan and Tamaki, 1994).
//!
//! It is a best-first search over configurations in which the other robots are alike. Most
//! successors bring an empty place to where it is needed, which settles nearly every tangle in a few
//! expansions. Single moves of every robot come later, and make the search complete.

mod board;
mod evacuation;
mod terrain;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

pub(crate) use board::Move;
use board::{Board, patches_of};
use evacuation::Evacuation;
use fixedbitset::FixedBitSet;
pub(crate) use terrain::Terrain;

use crate::ids::{AgentId, PatchId, PoseId};
use crate::tuning::clearing::{HOP_WEIGHT, OBSTACLE_WEIGHT, REPEAT_WEIGHT, SINGLE_MOVE_PENALTY};
use crate::work::{Halt, Meter};

/// How many robots may stand on one hop and still be pushed off it in one successor.
const MOST_PUSHED: usize = 8;

/// The work of making or undoing a move, and that of storing a node.
const MOVE_WORK: u64 = 2;
const NODE_WORK: u64 = 6;

/// Who stands where when a search begins.
pub(crate) struct Scene {
    /// By robot.
    pub poses: Vec<PoseId>,
    pub traveller: AgentId,
    /// By robot, whether it may be moved to make way.
    pub is_movable: FixedBitSet,
    /// The movable robots of which every single move is tried.
    pub nearby: Vec<AgentId>,
}

pub(crate) enum Verdict {
    /// These moves, one after another, bring the traveller to its goal.
    Found(Vec<Move>),
    /// No moves of the nearby robots do.
    Impossible,
}

struct Node {
    parent: usize,
    /// From the parent, as a range of the search's moves.
    moves: Range<usize>,
    /// From the root.
    move_count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Expansion {
    Evacuations,
    SingleMoves,
}

/// The traveller's shortest path from some pose.
struct Path {
    hops: usize,
    patches: Vec<PatchId>,
}

pub(crate) struct Clearing {
    board: Board,
    nearby: Vec<AgentId>,
    evacuation: Evacuation,
    nodes: Vec<Node>,
    moves: Vec<Move>,
    /// The node whose configuration the board has.
    current: usize,
    /// By estimated cost, and then the newest first.
    open: BinaryHeap<(Reverse<usize>, usize, Expansion)>,
    seen: HashSet<u64>,
    /// How many nodes have the traveller in each pose, with so many robots on its path.
    repeats: HashMap<(PoseId, usize), usize>,
    paths: HashMap<PoseId, Arc<Path>>,
    /// A node in which the traveller has arrived.
    goal: Option<usize>,
    work: u64,
}

impl Clearing {
    pub fn new(terrain: &impl Terrain, scene: Scene) -> Clearing {
        let Scene { poses, traveller, mut is_movable, nearby } = scene;
        is_movable.grow(poses.len());
        is_movable.remove(traveller.index());
        let mut search = Clearing {
            work: poses.len() as u64 + terrain.space().patch_count() as u64 / 64,
            board: Board::new(terrain.space(), poses, traveller),
            nearby,
            evacuation: Evacuation::new(terrain.space(), is_movable),
            nodes: Vec::new(),
            moves: Vec::new(),
            current: 0,
            open: BinaryHeap::new(),
            seen: HashSet::new(),
            repeats: HashMap::new(),
            paths: HashMap::new(),
            goal: None,
        };
        search.add_node(terrain);
        search
    }

    /// Searches on for at most so much work. With no verdict, or if the meter stops it, it can be
    /// resumed with the same terrain.
    pub fn resume_for(
        &mut self,
        terrain: &impl Terrain,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Verdict>, Halt> {
        let end = meter.spent().saturating_add(work);
        while meter.spent() < end {
            if let Some(goal) = self.goal {
                return Ok(Some(Verdict::Found(self.moves_to(goal))));
            }
            meter.spend(
                std::mem::take(&mut self.work) + std::mem::take(&mut self.evacuation.work),
            )?;
            let Some((Reverse(estimate), node, expansion)) = self.open.pop() else {
                return Ok(Some(Verdict::Impossible));
            };
            self.go_to(terrain, node);
            match expansion {
                Expansion::Evacuations => {
                    self.try_evacuations(terrain);
                    self.open.push((
                        Reverse(estimate + SINGLE_MOVE_PENALTY),
                        node,
                        Expansion::SingleMoves,
                    ));
                }
                Expansion::SingleMoves => self.try_single_moves(terrain),
            }
        }
        Ok(None)
    }

    /// The robots that stand on the traveller's shortest path at the start, from the nearest.
    pub fn obstacles(&mut self, terrain: &impl Terrain) -> Vec<AgentId> {
        self.go_to(terrain, 0);
        let path = self.path(terrain);
        self.board.others_on(self.board.traveller, path.patches.iter().copied()).collect()
    }

    /// Takes one robot off the traveller's path, or lets the traveller push its way one hop in any direction.
    fn try_evacuations(&mut self, terrain: &impl Terrain) {
        let (space, path) = (terrain.space(), self.path(terrain));
        if self.evacuation.run(&mut self.board, terrain, &path.patches, 1) {
            self.add_node(terrain);
        }
        self.board.undo_moves(space);
        for step in self.allowed_moves(terrain, self.board.traveller) {
            let patches = Vec::from_iter(step.patches(space));
            if self.evacuation.run(&mut self.board, terrain, &patches, MOST_PUSHED)
                && self.board.is_free(space, step)
            {
                self.board.make(space, step);
                self.add_node(terrain);
            }
            self.board.undo_moves(space);
        }
    }

    fn try_single_moves(&mut self, terrain: &impl Terrain) {
        let space = terrain.space();
        for index in 0..self.nearby.len() {
            for step in self.allowed_moves(terrain, self.nearby[index]) {
                if self.board.is_free(space, step) {
                    self.board.make(space, step);
                    self.add_node(terrain);
                    self.board.undo_moves(space);
                }
            }
        }
    }

    fn allowed_moves(&mut self, terrain: &impl Terrain, robot: AgentId) -> Vec<Move> {
        let (space, from) = (terrain.space(), self.board.pose(robot));
        let all = (0..space.hop_count(from) as u32).map(|index| Move { robot, from, index });
        self.work += all.len() as u64;
        all.filter(|step| terrain.allows(robot, from, step.hop(space))).collect()
    }

    /// Stores the board's configuration as a child of the current node, unless it has been seen.
    fn add_node(&mut self, terrain: &impl Terrain) {
        let (space, traveller) = (terrain.space(), self.board.traveller);
        self.work += 2 * MOVE_WORK * self.board.moves.len() as u64;
        let has_room =
            |pose| self.board.others_on(traveller, patches_of(space, pose)).next().is_none();
        let has_arrived = terrain.arrival(self.board.pose(traveller)).is_some_and(has_room);
        if self.goal.is_some() || !(self.seen.insert(self.board.hash) || has_arrived) {
            return;
        }
        let (node, first_move) = (self.nodes.len(), self.moves.len());
        self.moves.extend(&self.board.moves);
        let before = self.nodes.get(self.current).map_or(0, |parent| parent.move_count);
        let move_count = before + self.board.moves.len();
        self.nodes.push(Node {
            parent: self.current,
            moves: first_move..self.moves.len(),
            move_count,
        });
        self.goal = has_arrived.then_some(node);

        let path = self.path(terrain);
        let mut obstacles =
            Vec::from_iter(self.board.others_on(traveller, path.patches.iter().copied()));
        obstacles.sort_unstable();
        obstacles.dedup();
        self.work += NODE_WORK + path.patches.len() as u64 / 8;
        // Without a price on repeats, every way to shuffle the others would be tried before the
        // traveller backs out of a dead end.
        let repeats =
            self.repeats.entry((self.board.pose(traveller), obstacles.len())).or_default();
        let estimate = move_count
            + HOP_WEIGHT * path.hops
            + OBSTACLE_WEIGHT * obstacles.len()
            + REPEAT_WEIGHT * *repeats;
        *repeats += 1;
        self.open.push((Reverse(estimate), node, Expansion::Evacuations));
    }

    /// The traveller's shortest path from where it stands, whoever is on that.
    fn path(&mut self, terrain: &impl Terrain) -> Arc<Path> {
        let (space, robot) = (terrain.space(), self.board.traveller);
        let (start, mut path) = (self.board.pose(robot), Path { hops: 0, patches: Vec::new() });
        if let Some(known) = self.paths.get(&start) {
            return Arc::clone(known);
        }
        let mut from = start;
        while terrain.arrival(from).is_none() {
            let rank = |pose| (terrain.distance(pose), terrain.arrival(pose).is_none());
            let moves = (0..space.hop_count(from) as u32).map(|index| Move { robot, from, index });
            self.work += moves.len() as u64;
            let nearer = moves.filter(|step| rank(step.hop(space).to) < rank(from));
            let allowed = nearer.filter(|step| terrain.allows(robot, from, step.hop(space)));
            let Some(step) = allowed.min_by_key(|step| rank(step.hop(space).to)) else { break };
            path.patches.extend(step.patches(space));
            path.hops += 1;
            from = step.hop(space).to;
        }
        path.patches
            .extend(terrain.arrival(from).into_iter().flat_map(|pose| patches_of(space, pose)));
        Arc::clone(self.paths.entry(start).or_insert(Arc::new(path)))
    }

    /// Brings the board from the current node to another, by way of their last common ancestor.
    fn go_to(&mut self, terrain: &impl Terrain, target: usize) {
        let (space, mut below, mut descent) = (terrain.space(), target, Vec::new());
        // A parent has a smaller index than its children.
        while self.current != below {
            if self.current < below {
                descent.push(below);
                below = self.nodes[below].parent;
                continue;
            }
            let Node { parent, moves, .. } = &self.nodes[self.current];
            for step in self.moves[moves.clone()].iter().rev() {
                self.board.place(space, step.robot, step.from);
            }
            self.work += MOVE_WORK * moves.len() as u64;
            self.current = *parent;
        }
        for step in
            descent.iter().rev().flat_map(|&node| &self.moves[self.nodes[node].moves.clone()])
        {
            self.board.place(space, step.robot, step.hop(space).to);
            self.work += MOVE_WORK;
        }
        self.current = target;
    }

    fn moves_to(&self, node: usize) -> Vec<Move> {
        let branch =
            std::iter::successors(Some(node), |&node| (node > 0).then(|| self.nodes[node].parent));
        let branch = Vec::from_iter(branch);
        branch
            .iter()
            .rev()
            .flat_map(|&node| &self.moves[self.nodes[node].moves.clone()])
            .copied()
            .collect()
    }
}
