//! A TPG that changes: its schedule and its freedom from cycles are kept up incrementally.
//!
//! Only Type-2 edges between consecutive visits of a patch are stored, since they imply the rest.
//! Arrival times never fall along an edge, which makes them the topological order that bounds each
//! search for a cycle.

mod cycle;
mod edges;
mod pull;
mod times;

pub(crate) use cycle::Cycle;
pub(crate) use pull::Journal;

use super::track::is_arrival;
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

/// The step that ends at a vertex.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub length: u32,
    pub is_drive: bool,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    time: u64,
    length: u32,
    agent: AgentId,
    awaited: VertexId,
    follower: VertexId,
    /// The list of any further edges.
    more: u32,
    /// The agent's priority at the vertex where it finishes, and 0 at every other.
    weight: u16,
    /// False at a start, and in the spacers between paths.
    is_step: bool,
    is_drive: bool,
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
    links: edges::Links,
    blocks: Vec<Block>,
    /// Vertices that could perhaps be reached sooner, since an edge to them has gone.
    unsettled: Vec<VertexId>,
    /// Vertices that a new edge reaches too late. Without any, the times are a topological order.
    delayed: Vec<VertexId>,
    nominal_time: u64,
    queue: BucketQueue<VertexId>,
    search: cycle::Search,
}

impl WaitGraph {
    pub fn new(agent_count: usize) -> WaitGraph {
        WaitGraph {
            vertices: vec![Vertex::default(); 2],
            links: edges::Links::new(),
            blocks: vec![Block::default(); agent_count],
            unsettled: Vec::new(),
            delayed: Vec::new(),
            nominal_time: 0,
            queue: BucketQueue::new(),
            search: cycle::Search::new(agent_count),
        }
    }

    /// The graph of a plan, with no times yet.
    pub fn of(plan: &Plan) -> WaitGraph {
        let mut graph = WaitGraph::new(plan.agent_count());
        graph.reserve(plan.tracks().iter().map(|track| track.len()));
        for (agent, track) in plan.instance().agents().zip(plan.tracks()) {
            let course = plan.instance().course(agent);
            let stretch = |step: u32| Stretch {
                length: track[step as usize].length,
                is_drive: is_arrival(plan.map().space(), track, step),
            };
            graph.add_path(agent, (1..track.len() as u32).map(stretch));
            let timed = track.partition_point(|step| course.is_timed(step.position.stage));
            graph.set_finish(
                Visit { agent, step: timed.min(track.len() - 1) as u32 },
                course.priority,
            );
        }
        for edge in plan.waits() {
            graph.connect(graph.vertex(edge.from), graph.vertex(edge.to));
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

    /// The sum of the finish times, each as often as its agent's priority. Exact after [`WaitGraph::settle`].
    pub fn nominal_time(&self) -> u64 {
        self.nominal_time
    }

    #[inline]
    pub fn is_last(&self, vertex: VertexId) -> bool {
        !self.is_step(vertex.next())
    }

    /// False at a start, and just past the end of a path.
    #[inline]
    pub fn is_step(&self, vertex: VertexId) -> bool {
        self.vertices[vertex.index()].is_step
    }

    #[inline]
    pub fn is_drive(&self, vertex: VertexId) -> bool {
        self.vertices[vertex.index()].is_drive
    }

    /// The agent's priority at the vertex where it finishes, and 0 at every other.
    #[inline]
    pub fn weight(&self, vertex: VertexId) -> u32 {
        self.vertices[vertex.index()].weight.into()
    }

    #[inline]
    pub fn agent(&self, vertex: VertexId) -> AgentId {
        self.vertices[vertex.index()].agent
    }

    /// How long the agent waits before it sets off for a vertex other than its start.
    #[inline]
    pub fn wait(&self, vertex: VertexId) -> u64 {
        self.departure(vertex) - self.vertices[vertex.index() - 1].time
    }

    /// The length of the step that ends at a vertex.
    #[inline]
    pub fn length(&self, vertex: VertexId) -> u32 {
        self.vertices[vertex.index()].length
    }

    /// Every id is below this.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + self.links.bytes()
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
        self.links = edges::Links::new();
        self.blocks.fill(Block::default());
        self.unsettled.clear();
        self.delayed.clear();
        self.nominal_time = 0;
    }

    /// Makes room at once for paths of these numbers of visits, which spares copying a large graph.
    pub fn reserve(&mut self, visits: impl Iterator<Item = usize>) {
        let needed: usize = visits.map(|visits| Block::capacity_for(visits as u32) as usize).sum();
        self.vertices.reserve(needed + needed / 8);
    }

    /// Gives an agent without a path one of these steps, and returns its first vertex. Set its
    /// finish and connect it, then call [`WaitGraph::schedule_path`].
    pub fn add_path(
        &mut self,
        agent: AgentId,
        steps: impl ExactSizeIterator<Item = Stretch>,
    ) -> VertexId {
        let block = &mut self.blocks[agent.index()];
        block.used = steps.len() as u32 + 1;
        if block.used >= block.capacity {
            (block.first, block.capacity) =
                (self.vertices.len() as u32, Block::capacity_for(block.used));
            self.vertices.resize((block.first + block.capacity) as usize, Vertex::default());
        }
        let vertices = &mut self.vertices[block.indices()];
        vertices[0] = Vertex { agent, ..Vertex::default() };
        for (vertex, Stretch { length, is_drive }) in vertices[1..].iter_mut().zip(steps) {
            *vertex = Vertex { length, agent, is_step: true, is_drive, ..Vertex::default() };
        }
        VertexId(block.first)
    }

    pub fn set_finish(&mut self, finish: Visit, priority: u32) {
        let vertex = self.vertex(finish);
        self.vertices[vertex.index()].weight = priority as u16;
    }

    /// Gives a new path its times, and notes whom it holds up.
    pub fn schedule_path(&mut self, agent: AgentId) {
        let mut time = 0;
        for index in self.blocks[agent.index()].indices() {
            let vertex = self.vertices[index];
            time = time.max(self.release_time(&vertex)) + u64::from(vertex.length);
            self.vertices[index].time = time;
            self.nominal_time += u64::from(vertex.weight) * time;
            for follower in self.links.followers(&vertex) {
                if time > self.departure(follower) {
                    self.delayed.push(follower);
                }
            }
        }
    }

    /// Takes away an agent's path, which must have been disconnected.
    pub fn remove_path(&mut self, agent: AgentId) {
        let block = &mut self.blocks[agent.index()];
        let vertices = &mut self.vertices[block.indices()];
        for vertex in vertices {
            self.nominal_time -= u64::from(vertex.weight) * vertex.time;
            *vertex = Vertex::default();
        }
        block.used = 0;
    }

    /// Adds an edge between scheduled paths that is known to close no cycle.
    pub fn connect_scheduled(&mut self, from: VertexId, to: VertexId) {
        self.connect(from, to);
        if self.time(from) > self.departure(to) {
            self.delayed.push(to);
        }
    }

    /// Removes one copy of an edge.
    #[inline]
    pub fn disconnect(&mut self, from: VertexId, to: VertexId) {
        self.unlink(from, to);
        // An edge with slack had no say in the time.
        if self.time(from) >= self.departure(to) {
            self.unsettled.push(to);
        }
    }
}
