//! A TPG that changes: its schedule and its freedom from cycles are kept up incrementally.
//!
//! Only Type-2 edges between consecutive visits are stored, since they imply the rest. So a vertex
//! waits for at most one other and releases at most one. Arrival times rise along every edge, which
//! makes them the topological order that bounds each search for a cycle.

mod cycle;
mod pull;
mod times;

pub(crate) use cycle::Cycle;
pub(crate) use pull::Journal;

use super::{Plan, Visit};
use crate::bucket_queue::BucketQueue;
use crate::ids::{AgentId, typed_id};

typed_id! {
    /// A visit in a [`WaitGraph`]. The visits of one path have consecutive ids.
    pub(crate) VertexId
}

impl VertexId {
    /// Stands for "nobody". It is a real vertex at time 0, which spares the hot loops a branch.
    pub const NONE: VertexId = VertexId(0);

    #[inline]
    pub fn next(self) -> VertexId {
        VertexId(self.0 + 1)
    }
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    time: u64,
    /// The length of the move that ends here. 0 at a start, and in the spacers between paths.
    length: u32,
    agent: AgentId,
    awaited: VertexId,
    follower: VertexId,
}

/// The vertices set aside for one agent. Those past `used` are spacers, and there is always one.
#[derive(Clone, Copy, Default)]
struct Block {
    first: u32,
    used: u32,
    capacity: u32,
}

impl Block {
    /// Room to grow keeps the abandoned blocks to a fixed share of the whole.
    fn capacity_for(visits: u32) -> u32 {
        visits + visits / 4 + 4
    }

    fn indices(self) -> std::ops::Range<usize> {
        self.first as usize..(self.first + self.used) as usize
    }
}

#[derive(Clone)]
pub(crate) struct WaitGraph {
    vertices: Vec<Vertex>,
    blocks: Vec<Block>,
    /// Vertices whose time may be out of date.
    unsettled: Vec<VertexId>,
    /// Whether every edge leads to a later time. Removals leave this true; additions may not.
    ordered: bool,
    nominal_time: u64,
    queue: BucketQueue<VertexId>,
    search: cycle::Search,
}

impl WaitGraph {
    pub fn new(agent_count: usize) -> WaitGraph {
        WaitGraph {
            vertices: vec![Vertex::default(); 2],
            blocks: vec![Block::default(); agent_count],
            unsettled: Vec::new(),
            ordered: true,
            nominal_time: 0,
            queue: BucketQueue::new(),
            search: cycle::Search::new(agent_count),
        }
    }

    /// The graph of a plan, with no times yet.
    pub fn of(plan: &Plan) -> WaitGraph {
        let mut graph = WaitGraph::new(plan.paths().len());
        let edges = plan.map().outgoing();
        for (agent, path) in (0..).map(AgentId).zip(plan.paths()) {
            let moves = path.locations.windows(2);
            graph.add_path(agent, moves.map(|ends| edges.length(ends[0], ends[1]).unwrap_or(1)));
        }
        for pair in plan.validated().queues.iter().flat_map(|queue| queue.windows(2)) {
            graph.connect(graph.vertex(pair[0].next()), graph.vertex(pair[1]));
        }
        graph
    }

    /// The arrival time when nobody is delayed. Exact after [`WaitGraph::settle`].
    #[inline]
    pub fn time(&self, vertex: VertexId) -> u64 {
        self.vertices[vertex.index()].time
    }

    /// The latest time at which the agent can set off for a vertex without being late there.
    /// 0 on a path that is not yet scheduled.
    #[inline]
    pub fn departure(&self, vertex: VertexId) -> u64 {
        let vertex = &self.vertices[vertex.index()];
        vertex.time.saturating_sub(u64::from(vertex.length))
    }

    /// The sum of the finish times. Exact after [`WaitGraph::settle`].
    pub fn nominal_time(&self) -> u64 {
        self.nominal_time
    }

    #[inline]
    pub fn is_last(&self, vertex: VertexId) -> bool {
        self.vertices[vertex.index() + 1].length == 0
    }

    #[inline]
    pub fn awaited(&self, vertex: VertexId) -> VertexId {
        self.vertices[vertex.index()].awaited
    }

    #[inline]
    pub fn follower(&self, vertex: VertexId) -> VertexId {
        self.vertices[vertex.index()].follower
    }

    /// How long the agent waits before it sets off for a vertex other than its start.
    #[inline]
    pub fn wait(&self, vertex: VertexId) -> u64 {
        self.departure(vertex) - self.vertices[vertex.index() - 1].time
    }

    /// The length of the move that ends at a vertex. 0 at a start, and just past the end of a path.
    #[inline]
    pub fn length(&self, vertex: VertexId) -> u32 {
        self.vertices[vertex.index()].length
    }

    /// Every id is below this.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.vertices)
    }

    #[inline]
    pub fn vertex(&self, visit: Visit) -> VertexId {
        VertexId(self.blocks[visit.agent.index()].first + visit.step)
    }

    #[inline]
    pub fn visit(&self, vertex: VertexId) -> Visit {
        let agent = self.vertices[vertex.index()].agent;
        Visit { agent, step: vertex.0 - self.blocks[agent.index()].first }
    }

    /// Takes away every path.
    pub fn clear(&mut self) {
        self.vertices.truncate(2);
        self.blocks.fill(Block::default());
        self.unsettled.clear();
        (self.ordered, self.nominal_time) = (true, 0);
    }

    /// Makes room at once for paths of these numbers of visits, which spares copying a large graph.
    pub fn reserve(&mut self, visits: impl Iterator<Item = usize>) {
        let needed: usize = visits.map(|visits| Block::capacity_for(visits as u32) as usize).sum();
        self.vertices.reserve(needed + needed / 8);
    }

    /// Gives an agent without a path one whose moves have these lengths, and returns its first
    /// vertex. Connect it, then call [`WaitGraph::schedule_path`].
    pub fn add_path(
        &mut self,
        agent: AgentId,
        lengths: impl ExactSizeIterator<Item = u32>,
    ) -> VertexId {
        let block = &mut self.blocks[agent.index()];
        block.used = lengths.len() as u32 + 1;
        if block.used >= block.capacity {
            (block.first, block.capacity) =
                (self.vertices.len() as u32, Block::capacity_for(block.used));
            self.vertices.resize((block.first + block.capacity) as usize, Vertex::default());
        }
        let lengths = std::iter::once(0).chain(lengths);
        for (vertex, length) in self.vertices[block.indices()].iter_mut().zip(lengths) {
            *vertex = Vertex { length, agent, ..Vertex::default() };
        }
        VertexId(block.first)
    }

    /// Gives a new path its times, and notes whom it holds up.
    pub fn schedule_path(&mut self, agent: AgentId) {
        let mut time = 0;
        for index in self.blocks[agent.index()].indices() {
            let Vertex { length, awaited, follower, .. } = self.vertices[index];
            time = time.max(self.time(awaited)) + u64::from(length);
            self.vertices[index].time = time;
            if follower != VertexId::NONE && time > self.departure(follower) {
                self.unsettled.push(follower);
                self.ordered = false;
            }
        }
        self.nominal_time += time;
    }

    /// Takes away an agent's path, which must have been disconnected.
    pub fn remove_path(&mut self, agent: AgentId) {
        let block = &mut self.blocks[agent.index()];
        let vertices = &mut self.vertices[block.indices()];
        self.nominal_time -= vertices.last().map_or(0, |last| last.time);
        vertices.fill(Vertex::default());
        block.used = 0;
    }

    /// Adds an edge without looking for a cycle.
    #[inline]
    pub fn connect(&mut self, from: VertexId, to: VertexId) {
        self.vertices[from.index()].follower = to;
        self.vertices[to.index()].awaited = from;
    }

    /// Adds an edge between scheduled paths that is known to close no cycle.
    pub fn connect_scheduled(&mut self, from: VertexId, to: VertexId) {
        self.connect(from, to);
        if self.time(from) > self.departure(to) {
            self.unsettled.push(to);
            self.ordered = false;
        }
    }

    /// Removes the edge that a vertex waits on.
    #[inline]
    pub fn disconnect(&mut self, to: VertexId) {
        let from = std::mem::take(&mut self.vertices[to.index()].awaited);
        self.vertices[from.index()].follower = VertexId::NONE;
        // An edge with slack had no say in the time.
        if self.time(from) >= self.departure(to) {
            self.unsettled.push(to);
        }
    }
}
