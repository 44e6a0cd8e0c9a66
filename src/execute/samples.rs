//! The `delay` objective: the mean execution time over a fixed set of runs, all in one pass.
//!
//! Each run is a lane of a vector of times. Only a Type-2 edge costs a vector operation: between
//! two, every lane advances by the same lengths, and the few in which the agent is slow by a sum
//! that is looked up.

use super::delay::{DelayModel, RunKey};
use crate::budget::{Meter, Stop};
use crate::ids::AgentId;
use crate::map::Tick;
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};

/// Times are `f32`, whose maximum every 64-bit processor has as a vector instruction. They are
/// exact up to 16 million steps, and a fair estimate beyond.
type Time = f32;

const NO_SLOT: u32 = u32::MAX;

#[derive(Default)]
struct Runner {
    /// The lanes in which the agent is slow.
    slow_lanes: Vec<u32>,
    /// For each step, and each of those lanes, the delay up to that step.
    delays: Vec<Time>,
    /// The next vertex to reach, and the lengths of the moves before it.
    next: VertexId,
    length: Time,
    /// The step up to which the agent's lanes include its own delays.
    delayed_to: usize,
    /// Whether it waits for another agent to be run further. None does at the end of a pass.
    is_parked: bool,
}

pub(crate) struct DelaySamples {
    model: DelayModel,
    tick: Tick,
    keys: Vec<RunKey>,
    runners: Vec<Runner>,
    /// For each agent and lane, its time less the lengths of its moves.
    lateness: Vec<Time>,
    /// The times of the vertices that have been reached but not yet waited for.
    slots: Vec<Time>,
    free_slots: Vec<u32>,
    slot_of: Vec<u32>,
    ready: Vec<AgentId>,
}

impl DelaySamples {
    /// Equal arguments give equal samples, none of which a simulation ever draws.
    pub fn new(
        model: DelayModel,
        tick: Tick,
        agent_count: usize,
        lane_count: usize,
        seed: u64,
    ) -> DelaySamples {
        let mut runners: Vec<Runner> = (0..agent_count).map(|_| Runner::default()).collect();
        // Dealing from a shuffled deck makes every agent slow about equally often. Otherwise the
        // search would learn to rely on those that happen never to be.
        let mut random = fastrand::Rng::with_seed(seed);
        let mut deck: Vec<usize> = (0..agent_count).collect();
        random.shuffle(&mut deck);
        let (hand, mut dealt) = (model.slow_count(agent_count), 0);
        for lane in 0..lane_count as u32 {
            if dealt + hand > agent_count {
                random.shuffle(&mut deck[..dealt]);
                deck.rotate_left(std::mem::take(&mut dealt));
            }
            deck[dealt..dealt + hand]
                .iter()
                .for_each(|&agent| runners[agent].slow_lanes.push(lane));
            dealt += hand;
        }
        DelaySamples {
            model,
            tick,
            keys: (0..lane_count as u32).map(|lane| RunKey::for_planning(seed, lane)).collect(),
            runners,
            lateness: vec![0.0; agent_count * lane_count],
            slots: Vec::new(),
            free_slots: Vec::new(),
            slot_of: Vec::new(),
            ready: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        let delays: usize = self.runners.iter().map(|runner| runner.delays.len()).sum();
        size_of::<Time>() * (self.lateness.len() + self.slots.len() + self.slot_of.len() + delays)
    }

    /// As [`DelaySamples::execution_time`], without a limit.
    pub fn execution_time_of(&mut self, plan: &Plan) -> f64 {
        self.execution_time(&WaitGraph::of(plan), &mut Meter::unlimited()).unwrap_or(f64::INFINITY)
    }

    /// The mean over the lanes of the sum of the finish times. Every agent must have a path.
    pub fn execution_time(&mut self, graph: &WaitGraph, meter: &mut Meter) -> Result<f64, Stop> {
        self.lateness.fill(0.0);
        // A pass uses up every slot that it fills, so none is left from the last.
        self.slot_of.resize(graph.vertex_count(), NO_SLOT);
        for (agent, runner) in (0..).map(AgentId).zip(&mut self.runners) {
            (runner.next, runner.length, runner.delayed_to) =
                (graph.vertex(Visit { agent, step: 1 }), 0.0, 0);
            self.ready.push(agent);
        }
        let mut total = 0.0;
        while let Some(agent) = self.ready.pop() {
            total += self.advance(agent, graph, meter)?;
        }
        Ok(total)
    }

    /// Takes an agent as far as it can go. Returns its mean finish time if it arrives, or else 0.
    fn advance(
        &mut self,
        agent: AgentId,
        graph: &WaitGraph,
        meter: &mut Meter,
    ) -> Result<f64, Stop> {
        let lanes = self.keys.len();
        let tick = self.tick.to_units(1.0) as Time;
        let first = graph.vertex(Visit { agent, step: 0 });
        let lateness = &mut self.lateness[agent.index() * lanes..][..lanes];
        let mut runner = std::mem::take(&mut self.runners[agent.index()]);
        let (mut vector_operations, began) = (0, runner.next);
        let is_foreign =
            |vertex: VertexId| vertex != VertexId::NONE && graph.visit(vertex).agent != agent;
        let finished = loop {
            let (vertex, step) = (runner.next, (runner.next.0 - first.0) as usize);
            if graph.length(vertex) == 0 {
                runner.add_delays(step - 1, lateness, agent, &self.model, &self.keys);
                break true;
            }
            if is_foreign(graph.awaited(vertex)) {
                let slot = std::mem::replace(&mut self.slot_of[vertex.index()], NO_SLOT);
                if slot == NO_SLOT {
                    break false;
                }
                runner.add_delays(step - 1, lateness, agent, &self.model, &self.keys);
                for (own, &other) in lateness.iter_mut().zip(&self.slots[slot as usize * lanes..]) {
                    let allowed = other - runner.length;
                    *own = if allowed > *own { allowed } else { *own };
                }
                self.free_slots.push(slot);
                vector_operations += 1;
            }
            runner.length += graph.length(vertex) as Time * tick;
            runner.next = vertex.next();
            let follower = graph.follower(vertex);
            if is_foreign(follower) {
                runner.add_delays(step, lateness, agent, &self.model, &self.keys);
                let slot = self.free_slots.pop().unwrap_or_else(|| {
                    self.slots.resize(self.slots.len() + lanes, 0.0);
                    (self.slots.len() / lanes - 1) as u32
                });
                for (time, &own) in self.slots[slot as usize * lanes..].iter_mut().zip(&*lateness) {
                    *time = own + runner.length;
                }
                self.slot_of[follower.index()] = slot;
                vector_operations += 1;
                let other = graph.visit(follower).agent;
                if self.runners[other.index()].is_parked_before(follower) {
                    self.ready.push(other);
                }
            }
        };
        meter.spend(
            u64::from(runner.next.0 - began.0) / 4 + vector_operations * (1 + lanes as u64 / 128),
        )?;
        let mut mean = 0.0;
        if finished {
            mean = lateness.iter().map(|&time| f64::from(time)).sum::<f64>() / lanes as f64
                + f64::from(runner.length);
        }
        runner.is_parked = !finished;
        self.runners[agent.index()] = runner;
        Ok(mean)
    }
}

impl Runner {
    fn is_parked_before(&self, vertex: VertexId) -> bool {
        self.is_parked && self.next == vertex
    }

    /// Brings the lanes up to date with the agent's own delays until `step`.
    #[inline]
    fn add_delays(
        &mut self,
        step: usize,
        lateness: &mut [Time],
        agent: AgentId,
        model: &DelayModel,
        keys: &[RunKey],
    ) {
        let width = self.slow_lanes.len();
        while self.delays.len() < (step + 1) * width {
            let (step, column) = (self.delays.len() / width, self.delays.len() % width);
            let hold = model
                .hold(keys[self.slow_lanes[column] as usize], Visit { agent, step: step as u32 });
            let so_far = self
                .delays
                .len()
                .checked_sub(width)
                .map_or(0.0, |above| self.delays[above] + hold as Time);
            self.delays.push(so_far);
        }
        let (before, after) =
            (&self.delays[self.delayed_to * width..], &self.delays[step * width..]);
        for ((&lane, before), after) in self.slow_lanes.iter().zip(before).zip(after) {
            lateness[lane as usize] += after - before;
        }
        self.delayed_to = step;
    }
}
