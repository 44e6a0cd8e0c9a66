//! The steps of a plan in an order in which they can be made, for timing it again and again.

use super::Visit;
use super::graph::PlanGraph;
use super::track::is_arrival;
use crate::ids::AgentId;

/// One step of a track.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub visit: Visit,
    /// For a drive, the step of the path that it arrives at. Otherwise 0.
    pub drive: u32,
    /// In ticks.
    pub length: u32,
    /// Whether the agent has yet to finish when it begins.
    pub is_timed: bool,
    serial: u32,
}

/// Visits are numbered track by track.
pub(crate) struct Schedule {
    /// The serial number of each track's start, and then the number of visits.
    firsts: Vec<u32>,
    /// The serial number of each agent's finish.
    finishes: Vec<u32>,
    moves: Vec<Move>,
    /// The serial numbers that each visit waits for, at `offsets`.
    awaited: Vec<u32>,
    offsets: Vec<u32>,
}

impl Schedule {
    pub(super) fn new(plan: &PlanGraph) -> Schedule {
        let mut firsts = vec![0];
        for track in &plan.tracks {
            firsts.push(firsts[firsts.len() - 1] + track.len() as u32);
        }
        let mut schedule = Schedule {
            finishes: firsts[..plan.agent_count()].to_vec(),
            moves: Vec::with_capacity(firsts[plan.agent_count()] as usize),
            awaited: Vec::new(),
            offsets: Vec::new(),
            firsts,
        };
        let awaited = schedule.gather_waits(plan);
        schedule.put_in_order(plan, &awaited);
        schedule
    }

    /// Fills in `awaited` and `offsets`, and returns the former as visits.
    fn gather_waits(&mut self, plan: &PlanGraph) -> Vec<Visit> {
        let mut ends = vec![0u32; self.visit_count() + 1];
        for edge in plan.waits() {
            ends[self.serial(edge.to) as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += *end;
            *end = total;
        }
        // Filling from the back moves each entry of `ends` to the start of its visit's waits.
        let mut awaited = vec![Visit::default(); total as usize];
        for edge in plan.waits() {
            let end = &mut ends[self.serial(edge.to) as usize];
            *end -= 1;
            awaited[*end as usize] = edge.from;
        }
        self.offsets = ends;
        self.awaited = awaited.iter().map(|&visit| self.serial(visit)).collect();
        awaited
    }

    fn put_in_order(&mut self, plan: &PlanGraph, awaited: &[Visit]) {
        const NOBODY: u32 = u32::MAX;
        let space = plan.map().space();
        let (mut reached, mut drives) = (vec![0; plan.agent_count()], vec![0; plan.agent_count()]);
        // The agents that are parked until each visit, as lists that are linked by agent.
        let mut first_parked = vec![NOBODY; self.visit_count()];
        let mut next_parked = vec![NOBODY; plan.agent_count()];
        let mut ready: Vec<AgentId> = plan.instance.agents().collect();
        while let Some(agent) = ready.pop() {
            let (track, course) = (&plan.tracks[agent.index()], plan.instance.course(agent));
            for step in reached[agent.index()] + 1..track.len() as u32 {
                let visit = Visit { agent, step };
                let serial = self.serial(visit);
                let mut waits = awaited[self.waits_of(serial)].iter();
                if let Some(&other) = waits.find(|other| reached[other.agent.index()] < other.step)
                {
                    let first = &mut first_parked[self.serial(other) as usize];
                    next_parked[agent.index()] = std::mem::replace(first, agent.0);
                    break;
                }
                let is_drive = is_arrival(space, track, step);
                drives[agent.index()] += u32::from(is_drive);
                let drive = if is_drive { drives[agent.index()] } else { 0 };
                let is_timed = course.is_timed(track[step as usize - 1].position.stage);
                if is_timed {
                    self.finishes[agent.index()] = serial;
                }
                let length = track[step as usize].length;
                self.moves.push(Move { visit, drive, length, is_timed, serial });
                reached[agent.index()] = step;
                let mut parked = first_parked[serial as usize];
                while parked != NOBODY {
                    ready.push(AgentId(parked));
                    parked = next_parked[parked as usize];
                }
            }
        }
    }

    #[inline]
    fn waits_of(&self, serial: u32) -> std::ops::Range<usize> {
        self.offsets[serial as usize] as usize..self.offsets[serial as usize + 1] as usize
    }

    pub fn visit_count(&self) -> usize {
        self.firsts[self.firsts.len() - 1] as usize
    }

    pub fn serial(&self, visit: Visit) -> u32 {
        self.firsts[visit.agent.index()] + visit.step
    }

    /// Each comes after all that it waits for.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// Fills in the arrival times, by serial number, when each step takes its `duration`. The
    /// starts must be 0. Returns the time that the agents are busy before they finish.
    pub fn run(&self, times: &mut [u64], duration: impl Fn(&Move) -> u64) -> u64 {
        let mut busy = 0;
        for step in &self.moves {
            let awaited = self.awaited[self.waits_of(step.serial)].iter();
            let ready = times[step.serial as usize - 1];
            let departure = awaited.fold(ready, |time, &other| time.max(times[other as usize]));
            let duration = duration(step);
            times[step.serial as usize] = departure + duration;
            busy += if step.is_timed { duration } else { 0 };
        }
        busy
    }

    /// The steps in order, each with its arrival in ticks when nobody is delayed.
    pub fn nominal_arrivals(self) -> impl Iterator<Item = (Visit, u64)> {
        let mut times = vec![0; self.visit_count()];
        self.run(&mut times, |step| step.length.into());
        self.moves.into_iter().map(move |step| (step.visit, times[step.serial as usize]))
    }

    pub fn finish_times<'a>(&'a self, times: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
        self.finishes.iter().map(|&finish| times[finish as usize])
    }
}
