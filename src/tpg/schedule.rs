//! The moves of a plan in an order in which they can be made, for timing it again and again.

use super::{Plan, Visit};
use crate::ids::AgentId;

/// One agent's move to the next step of its path.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    /// Where it arrives.
    pub visit: Visit,
    /// The serial number of that visit.
    pub serial: u32,
    /// The serial number of the visit that it waits for, or of its own last one if there is none.
    pub awaited: u32,
    /// In ticks.
    pub length: u32,
}

/// Visits are numbered path by path.
pub(crate) struct Schedule {
    /// The serial number of each path's start, and then the number of visits.
    firsts: Vec<u32>,
    moves: Vec<Move>,
}

impl Plan {
    /// The visit that must have been reached before an agent sets off for this one: the step on
    /// which the location's previous visitor has left it.
    pub(crate) fn awaited(&self, visit: Visit) -> Option<Visit> {
        let path = &self.paths()[visit.agent.index()];
        let previous = path.orders[visit.step as usize].checked_sub(1)?;
        Some(self.visits_at(path.locations[visit.step as usize])[previous as usize].next())
    }

    /// The visit that waits for this one, as [`Plan::awaited`] has it.
    pub(crate) fn released(&self, visit: Visit) -> Option<Visit> {
        let (path, left) =
            (&self.paths()[visit.agent.index()], visit.step.checked_sub(1)? as usize);
        self.visits_at(path.locations[left]).get(path.orders[left] as usize + 1).copied()
    }
}

impl Schedule {
    pub fn new(plan: &Plan) -> Schedule {
        let mut firsts = vec![0];
        for path in plan.paths() {
            firsts.push(firsts[firsts.len() - 1] + path.locations.len() as u32);
        }
        let mut schedule =
            Schedule { moves: Vec::with_capacity(firsts[firsts.len() - 1] as usize), firsts };
        let mut reached = vec![0; plan.paths().len()];
        let mut ready: Vec<AgentId> = (0..reached.len()).map(AgentId::from_index).collect();
        while let Some(agent) = ready.pop() {
            let locations = &plan.paths()[agent.index()].locations;
            for pair in locations[reached[agent.index()] as usize..].windows(2) {
                let visit = Visit { agent, step: reached[agent.index()] + 1 };
                let awaited = plan.awaited(visit);
                if awaited.is_some_and(|other| reached[other.agent.index()] < other.step) {
                    break;
                }
                let serial = schedule.serial(visit);
                let awaited = awaited.map_or(serial - 1, |other| schedule.serial(other));
                let length = plan.map().outgoing().length(pair[0], pair[1]).unwrap_or(1);
                schedule.moves.push(Move { visit, serial, awaited, length });
                reached[agent.index()] = visit.step;
                let is_next = |other: &Visit| reached[other.agent.index()] + 1 == other.step;
                ready.extend(plan.released(visit).filter(is_next).map(|other| other.agent));
            }
        }
        schedule
    }

    pub fn visit_count(&self) -> usize {
        self.firsts[self.firsts.len() - 1] as usize
    }

    pub fn serial(&self, visit: Visit) -> u32 {
        self.firsts[visit.agent.index()] + visit.step
    }

    /// Fills in the arrival times, by serial number, when each move takes the `duration` of its
    /// visit and its length in ticks. The starts must be 0. Returns the time spent on all moves.
    pub fn run(&self, times: &mut [u64], duration: impl Fn(Visit, u32) -> u64) -> u64 {
        let mut busy = 0;
        for &Move { visit, serial, awaited, length } in &self.moves {
            let duration = duration(visit, length);
            times[serial as usize] =
                times[serial as usize - 1].max(times[awaited as usize]) + duration;
            busy += duration;
        }
        busy
    }

    /// Each agent's last time.
    pub fn finish_times<'a>(&'a self, times: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
        self.firsts[1..].iter().map(|&end| times[end as usize - 1])
    }
}
