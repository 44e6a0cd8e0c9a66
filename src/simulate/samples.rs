//! The `delay` objective: the mean execution time over a fixed set of runs, all in one pass.
//!
//! Each run is a lane of a vector of times. Only a Type-2 edge costs a vector operation: between
//! two, every lane advances by the same lengths, and the few in which the agent is slow by a sum
//! that is looked up.

use super::delay::{DelayModel, RunKey};
use crate::ids::AgentId;
use crate::map::Tick;
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};
use crate::vectors::widest;
use crate::work::{Halt, Meter};

/// Times are `f32`, of which a vector holds many. They are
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
    /// The drives before it, and how many of those have their delays in the agent's lanes.
    drives: usize,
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
    pub fn execution_time(&mut self, graph: &WaitGraph, meter: &mut Meter) -> Result<f64, Halt> {
        self.lateness.fill(0.0);
        // A pass uses up every slot that it fills, so none is left from the last.
        self.slot_of.resize(graph.vertex_count(), NO_SLOT);
        for (agent, runner) in (0..).map(AgentId).zip(&mut self.runners) {
            runner.next = graph.vertex(Visit { agent, step: 1 });
            runner.length = 0.0;
            runner.drives = 0;
            runner.delayed_to = 0;
            self.ready.push(agent);
        }
        widest(
            #[inline(always)]
            || {
                let mut total = 0.0;
                while let Some(agent) = self.ready.pop() {
                    total += self.advance(agent, graph, meter)?;
                }
                Ok(total)
            },
        )
    }

    /// Takes an agent as far as it can go. Returns its weighted mean finish time if it gets to its
    /// finish, or else 0.
    #[inline(always)]
    fn advance(
        &mut self,
        agent: AgentId,
        graph: &WaitGraph,
        meter: &mut Meter,
    ) -> Result<f64, Halt> {
        let lanes = self.keys.len();
        let tick = self.tick.to_units(1.0) as Time;
        let lateness = &mut self.lateness[agent.index() * lanes..][..lanes];
        let mut runner = std::mem::take(&mut self.runners[agent.index()]);
        let (mut vector_operations, began) = (0, runner.next);
        let mut finish = 0.0;
        while graph.is_step(runner.next) {
            let vertex = runner.next;
            let is_reached =
                |other: VertexId| other < self.runners[graph.agent(other).index()].next;
            if !graph.awaited(vertex).all(is_reached) {
                break;
            }
            let slot = std::mem::replace(&mut self.slot_of[vertex.index()], NO_SLOT);
            if slot != NO_SLOT {
                runner.add_delays(lateness, agent, &self.model, &self.keys);
                for (own, &other) in lateness.iter_mut().zip(&self.slots[slot as usize * lanes..]) {
                    *own = later(*own, other - runner.length);
                }
                self.free_slots.push(slot);
                vector_operations += 1;
            }
            runner.length += graph.length(vertex) as Time * tick;
            runner.drives += usize::from(graph.is_drive(vertex));
            runner.next = vertex.next();
            for follower in graph.followers(vertex) {
                runner.add_delays(lateness, agent, &self.model, &self.keys);
                let slot = &mut self.slot_of[follower.index()];
                let is_first = *slot == NO_SLOT;
                if is_first {
                    *slot = self.free_slots.pop().unwrap_or_else(|| {
                        self.slots.resize(self.slots.len() + lanes, 0.0);
                        (self.slots.len() / lanes - 1) as u32
                    });
                }
                let times = &mut self.slots[*slot as usize * lanes..][..lanes];
                for (time, &own) in times.iter_mut().zip(&*lateness) {
                    let reached = own + runner.length;
                    *time = if is_first { reached } else { later(*time, reached) };
                }
                vector_operations += 1;
                let other = &mut self.runners[graph.agent(follower).index()];
                if other.next == follower && std::mem::take(&mut other.is_parked) {
                    self.ready.push(graph.agent(follower));
                }
            }
            if graph.weight(vertex) > 0 {
                runner.add_delays(lateness, agent, &self.model, &self.keys);
                let sum: f64 = lateness.iter().map(|&time| f64::from(time)).sum();
                let mean = sum / lanes as f64 + f64::from(runner.length);
                finish = mean * f64::from(graph.weight(vertex));
            }
        }
        runner.is_parked = graph.is_step(runner.next);
        let steps = u64::from(runner.next.0 - began.0);
        self.runners[agent.index()] = runner;
        meter.spend(steps / 4 + vector_operations * (64 + lanes as u64) / 128)?;
        Ok(finish)
    }
}

/// `one` must not be negative. Then the bits order as the times do, and this is one vector
/// instruction. A comparison of floats becomes a masked store, which is slow on AMD processors.
#[inline(always)]
fn later(one: Time, other: Time) -> Time {
    Time::from_bits(one.to_bits().cast_signed().max(other.to_bits().cast_signed()).cast_unsigned())
}

impl Runner {
    /// Brings the lanes up to date with the agent's own delays.
    #[inline]
    fn add_delays(
        &mut self,
        lateness: &mut [Time],
        agent: AgentId,
        model: &DelayModel,
        keys: &[RunKey],
    ) {
        let (step, width) = (self.drives, self.slow_lanes.len());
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
