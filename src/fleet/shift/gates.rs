//! The doors and lifts of a simulated site, which take their time to open or to come.

use std::collections::{BTreeMap, BTreeSet};

use super::vehicle::Time;
use crate::error::Error;
use crate::fleet::{Fleet, GateRequest, GateState, Reason};
use crate::ids::{AgentId, GateId};

pub(super) struct Gates {
    pub door_time: Time,
    pub lift_time: Time,
    lifts: BTreeSet<GateId>,
    /// When each gate will be ready for a robot that has come up to it.
    openings: BTreeMap<(AgentId, GateId), Time>,
}

impl Gates {
    /// At first they take no time.
    pub fn new(fleet: &Fleet) -> Gates {
        Gates { door_time: 0, lift_time: 0, lifts: fleet.lifts(), openings: BTreeMap::new() }
    }

    pub fn next_opening(&self, now: Time) -> Time {
        self.openings.values().copied().filter(|&time| time > now).min().unwrap_or(Time::MAX)
    }

    /// Grants all that are open now.
    pub fn serve(&mut self, fleet: &Fleet, now: Time) -> Result<(), Error> {
        let mut has_news = !fleet.map().rules().gates.is_empty();
        // A grant may release a robot far enough to ask for a further gate.
        while std::mem::take(&mut has_news) {
            let requests = fleet.gate_requests();
            let asked = || requests.iter().filter(|own| own.state == GateState::Asked);
            self.openings.retain(|&key, _| asked().any(|own| (own.robot, own.gate) == key));
            for request in asked() {
                if self.is_open(request, &requests, fleet, now)? {
                    has_news |= fleet.grant(request.robot, request.from, request.to)?;
                }
            }
        }
        Ok(())
    }

    fn is_open(
        &mut self,
        request: &GateRequest,
        all: &[GateRequest],
        fleet: &Fleet,
        now: Time,
    ) -> Result<bool, Error> {
        let &GateRequest { robot, from, to, gate, turn, .. } = request;
        let is_lift = self.lifts.contains(&gate);
        let time = if is_lift { self.lift_time } else { self.door_time };
        // A door that is open lets anybody through, but a lift serves one robot.
        let keeps_it_open = |other: &GateRequest| {
            other.gate == gate
                && other.state != GateState::Asked
                && (!is_lift || other.robot == robot)
        };
        if time == 0 || all.iter().any(keeps_it_open) {
            return Ok(true);
        }
        let is_next = turn == 0 && fleet.reason(robot)? == Reason::Gate(from, to);
        if is_next && fleet.release(robot)?.released.len() == 1 {
            self.openings.entry((robot, gate)).or_insert(now + time);
        }
        Ok(self.openings.get(&(robot, gate)).is_some_and(|&opening| opening <= now))
    }
}
