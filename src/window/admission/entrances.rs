//! The queues of dead ends, rooms, corridors, lifts and shared zones.
//!
//! Robots that are inside count first. Each of the others in turn is admitted to all that its path
//! crosses, up to the first that has no room.

use super::approach::{Approach, Crossing, notice, standing_permit};
use super::batches::Batches;
use super::frontier::{Applicant, Frontier};
use super::occupancies::{Occupancies, Waiter};
use super::order::{Candidate, line_up};
use crate::ids::LocationId;
use crate::map::SectionKind;
use crate::tuning::admission::{BATCH, GAP, PASSAGE, WAIT_PER_DRIVE};
use crate::window::diversion::Diversion;
use crate::window::history::RobotHistory;
use crate::window::robot::{RobotIndex, WindowRobot, permits_for};
use crate::window::ticket::{Permit, Resource, Way};
use crate::window::time::Time;

/// What keeps an applicant waiting.
#[derive(Clone, Copy)]
pub(super) struct Refusal<'a> {
    pub diversion: Diversion<'a>,
    /// What has no room for it, unless that is its station.
    pub resource: Option<Resource>,
    /// How many wait ahead of it, and how long they should take.
    pub rank: usize,
    pub delay: Time,
}

pub(super) struct Entrances<'a, 'draft> {
    frontier: Frontier<'a, 'draft>,
    pub occupancies: Occupancies,
    batches: &'draft Batches,
    /// By robot, whether it has nowhere to go from the end of its route.
    is_idle: Vec<bool>,
    pub work: u64,
}

impl<'a, 'draft> Entrances<'a, 'draft> {
    pub fn new(frontier: Frontier<'a, 'draft>, batches: &'draft Batches) -> Entrances<'a, 'draft> {
        let is_idle = vec![true; frontier.draft.robot_count()];
        Entrances { frontier, occupancies: Occupancies::default(), batches, is_idle, work: 0 }
    }

    /// Returns each applicant's refusal, if any. Afterwards each ticket has its robot's permits.
    /// `longest_queue` is that of the previous call.
    pub fn admit(
        &mut self,
        applicants: &[Applicant<'a>],
        robots: &[WindowRobot],
        histories: &mut [RobotHistory],
        longest_queue: usize,
    ) -> Vec<Option<Refusal<'a>>> {
        let approaches =
            Vec::from_iter(applicants.iter().map(|robot| self.approach(robot, longest_queue)));
        for (robot, approach) in applicants.iter().zip(&approaches) {
            self.is_idle[robot.id.index()] = false;
            if let Some(inside) = approach.crossings.first().filter(|first| first.entry == 0) {
                self.occupancies.add(Some(robot.id), inside.permit);
            }
        }
        let earlier = self.count_the_others(robots, histories);

        let candidate = |(index, (robot, approach)): (usize, (&Applicant, &Approach))| {
            let first = approach.crossings.iter().find(|own| own.entry > 0);
            let entry = first.map(|own| own.entry).or(robot.station_rank.map(|_| 0))?;
            let arrival = self.frontier.draft.ready(robot.id) + self.frontier.drives(entry as u32);
            Some(Candidate {
                index,
                queue: first.map(|own| own.permit),
                due: i64::from(arrival) - i64::from(robot.waited / WAIT_PER_DRIVE),
                was_admitted: first
                    .is_some_and(|own| earlier[robot.id.index()].contains(&own.permit)),
                path: approach.poses_before(entry).to_vec(),
            })
        };
        let candidates =
            Vec::from_iter(applicants.iter().zip(&approaches).enumerate().filter_map(candidate));
        let mut refusals = vec![None; applicants.len()];
        for index in line_up(self.frontier, applicants, &candidates) {
            let (robot, approach) = (&applicants[index], &approaches[index]);
            let ticket = &mut histories[robot.input_index].ticket;
            let refusal = self.first_refusal(robot, approach, &earlier[robot.id.index()]);
            let limit = refusal.map_or(usize::MAX, |(entry, _)| entry);
            for crossing in self.asked(approach).into_iter().filter(|own| own.entry < limit) {
                self.occupancies.add(Some(robot.id), crossing.permit);
                ticket.permits.push(crossing.permit);
            }
            refusals[index] = refusal.map(|(_, refusal)| refusal);
        }
        refusals
    }

    fn approach(&mut self, robot: &Applicant, longest_queue: usize) -> Approach {
        let (graph, time_left) = (self.frontier.graph, self.frontier.time_left(robot.id));
        let drives = match robot.station_rank {
            Some(_) => usize::MAX / 2,
            None if graph.sections.is_empty() && graph.zones.is_empty() => {
                return Approach::default();
            }
            None => notice(longest_queue),
        };
        let approach = Approach::new(graph, robot.heuristic, robot.end.pose, time_left, drives);
        self.work += approach.end() as u64;
        approach
    }

    /// Counts the idle robots into their sections, and every robot into the zones that its route
    /// uses. Returns each robot's permits from the previous call.
    fn count_the_others(
        &mut self,
        robots: &[WindowRobot],
        histories: &mut [RobotHistory],
    ) -> Vec<Vec<Permit>> {
        let Frontier { graph, draft, .. } = self.frontier;
        let mut all_earlier = Vec::with_capacity(robots.len());
        for (id, robot) in (0..).map(RobotIndex).zip(robots) {
            let permits = &mut histories[robot.input_index].ticket.permits;
            let earlier = std::mem::take(permits);
            if let Some(section) =
                graph.sections.at(self.frontier.location(id)).filter(|_| self.is_idle[id.index()])
            {
                self.occupancies.add(Some(id), standing_permit(graph, section));
            }
            if !graph.zones.is_empty() {
                let (route, start) =
                    (draft.route(id), graph.space.location(draft.route(id)[0].pose));
                permits.extend(self.zones_at(start, &earlier));
                permits.extend(
                    route
                        .windows(2)
                        .flat_map(|pair| permits_for(graph, [pair[0].pose, pair[1].pose])),
                );
                permits.iter().for_each(|&permit| self.occupancies.add(Some(id), permit));
            }
            all_earlier.push(earlier);
        }
        // The fleet releases nobody into a zone with a robot that is in no plan.
        for zone in graph.barriers.obstacles.locations().flat_map(|(_, at)| graph.zones.at(at)) {
            self.occupancies
                .add(None, Permit { resource: Resource::Zone(zone), way: Way::Unknown });
        }
        all_earlier
    }

    /// The permits of a robot that stands at a location. Only its earlier ones tell how it came in.
    fn zones_at(&self, location: LocationId, earlier: &[Permit]) -> Vec<Permit> {
        let zones = &self.frontier.graph.zones;
        let permit = |zone| {
            let resource = Resource::Zone(zone);
            let mut ways = earlier.iter().filter(|own| own.resource == resource).map(|own| own.way);
            let known = ways.next().filter(|&first| ways.all(|way| way == first));
            let way = if zones.sharing(zone).is_one_direction {
                known.unwrap_or(Way::Unknown)
            } else {
                Way::Any
            };
            Permit { resource, way }
        };
        zones.at(location).map(permit).collect()
    }

    /// The crossings that it is time to ask for. Of a robot that is admitted to single file, those
    /// are all up to where it could wait.
    fn asked(&self, approach: &Approach) -> Vec<Crossing> {
        let is_near = |crossing: &&Crossing| {
            let queue =
                self.occupancies.get(crossing.permit.resource).map_or(0, |own| own.queue.len());
            approach.is_near(approach.first_to_avoid(crossing.entry), queue)
        };
        approach
            .crossings
            .iter()
            .filter(|crossing| crossing.entry > 0)
            .filter(is_near)
            .copied()
            .collect()
    }

    /// Puts a robot in the first queue that it meets, if any. Returns the first pose to keep out of.
    fn first_refusal(
        &mut self,
        robot: &Applicant<'a>,
        approach: &Approach,
        earlier: &[Permit],
    ) -> Option<(usize, Refusal<'a>)> {
        let graph = self.frontier.graph;
        let station = robot.station_rank.map(|_| approach.first_to_avoid(approach.end()));
        let mut asked = self
            .asked(approach)
            .into_iter()
            .filter(|own| station.is_none_or(|entry| own.entry < entry));
        let full = asked.find(|crossing| {
            !self.has_room(robot, approach, crossing, earlier.contains(&crossing.permit))
        });
        let (entry, rank, delay) = match full {
            Some(crossing) => {
                self.promise_chain(robot, approach, &crossing);
                let waiter = self.waiter(robot, &crossing);
                let occupancy = self.occupancies.of(crossing.permit.resource);
                let rank = occupancy.queued(waiter.way);
                let delay = match crossing.permit.way {
                    Way::Any => (rank as u32 + 1) * PASSAGE,
                    _ => 2 * occupancy.queue.len() as u32,
                };
                occupancy.queue.extend((!robot.is_making_way).then_some(waiter));
                let delay = self.frontier.drives(delay);
                (approach.first_to_avoid(crossing.entry), rank, delay)
            }
            None => (station?, robot.station_rank?, 0),
        };
        let diversion = approach.standoff(graph, robot.heuristic, robot.end, entry, rank);
        Some((
            entry,
            Refusal { diversion, resource: full.map(|own| own.permit.resource), rank, delay },
        ))
    }

    /// Keeps opposing robots out of the sections that a robot must cross in one go with this one.
    fn promise_chain(&mut self, robot: &Applicant, approach: &Approach, full: &Crossing) {
        let start = approach.first_to_avoid(full.entry);
        let mut chain = self.asked(approach);
        chain.retain(|own| {
            approach.first_to_avoid(own.entry) == start && own.permit.way != Way::Any
        });
        if chain.len() > 1 && !robot.is_making_way && robot.waited > self.frontier.drives(BATCH) {
            for Crossing { permit, .. } in chain {
                self.occupancies.of(permit.resource).promised.get_or_insert(permit.way);
            }
        }
    }

    fn waiter(&self, robot: &Applicant, crossing: &Crossing) -> Waiter {
        let Frontier { call, draft, .. } = self.frontier;
        let Permit { resource, way } = crossing.permit;
        let members = self.occupancies.get(resource).map_or(0, |own| own.members.len());
        let arrival =
            draft.ready(robot.id).saturating_add(self.frontier.drives(crossing.entry as u32));
        let latest = call.length.end + self.frontier.drives(GAP + members as u32);
        Waiter { way, is_close: arrival <= latest }
    }

    fn has_room(
        &self,
        robot: &Applicant,
        approach: &Approach,
        crossing: &Crossing,
        was_admitted: bool,
    ) -> bool {
        let (graph, permit) = (self.frontier.graph, crossing.permit);
        if self.occupancies.holds(robot.id, permit) {
            return true;
        }
        let is_queue_ahead =
            self.occupancies.get(permit.resource).is_some_and(|own| own.queued(permit.way) > 0);
        let usual = self.frontier.drives(BATCH);
        let promised = self.occupancies.get(permit.resource).and_then(|own| own.promised);
        let is_due = promised.is_none_or(|way| way == permit.way)
            && self.batches.allow(permit.resource, self.waiter(robot, crossing), usual);
        let has_turn = was_admitted || is_due;
        if is_queue_ahead || !has_turn {
            return false;
        }
        let Resource::Section(section) = permit.resource else {
            return self.occupancies.has_room(graph, permit, |_| true);
        };
        let goal = graph.space.location(approach.last_pose());
        let is_deeper = |other: RobotIndex| {
            let is_dead_end = graph.sections.kind(section) == SectionKind::DeadEnd;
            is_dead_end
                && graph
                    .map
                    .topology()
                    .path_to_junction(goal)
                    .all(|at| at != self.frontier.location(other))
        };
        self.occupancies.has_room(graph, permit, |other| {
            other != robot.id && !(self.is_idle[other.index()] && is_deeper(other))
        })
    }
}
