//! The queues of stations. Each node is given to one robot at a time, and the others learn how long
//! they will wait.

use std::collections::HashMap;

use super::approach::notice;
use super::frontier::{Applicant, Frontier};
use super::order::{Candidate, line_up};
use super::places::Places;
use crate::ids::LocationId;
use crate::window::goal::Goal;
use crate::window::history::RobotHistory;
use crate::window::robot::{RobotIndex, WindowRobot};
use crate::window::ticket::{Purpose, Ticket};
use crate::window::time::Time;

/// The queue of a stop with more nodes than this is not worked out.
const MOST_NODES: usize = 64;

/// The drives that pass between one robot's leaving a node and the next one's arrival.
const CHANGEOVER: u32 = 2;

/// One node of a station.
#[derive(Clone, Copy, Default)]
struct Server {
    is_taken: bool,
    /// When the robots so far will all have had their turn.
    free_at: Time,
    /// How many of them are near, and have yet to get there.
    queue: usize,
}

pub(super) struct Stations<'a, 'draft> {
    frontier: Frontier<'a, 'draft>,
    servers: HashMap<LocationId, Server>,
}

impl<'a, 'draft> Stations<'a, 'draft> {
    /// A node is taken from the start by a robot whose route ends with a stop there, unless that
    /// is over within the window.
    pub fn new(frontier: Frontier<'a, 'draft>, robots: &[WindowRobot]) -> Stations<'a, 'draft> {
        let mut stations = Stations { frontier, servers: HashMap::new() };
        for id in (0..robots.len()).map(RobotIndex::from_index) {
            if let [.., before, last] = frontier.draft.route(id)
                && before.stage != last.stage
                && last.arrival > last.departure
            {
                let location = frontier.location(id);
                let free_at = last.arrival.saturating_add(stations.changeover(location));
                stations.servers.insert(
                    location,
                    Server { is_taken: frontier.time_left(id) == 0, free_at, queue: 0 },
                );
            }
        }
        stations
    }

    /// Sets each applicant's rank and delay. Those that hold a node from an earlier call keep it.
    pub fn assign(
        &mut self,
        applicants: &mut [Applicant],
        histories: &mut [RobotHistory],
        places: &mut Places,
    ) {
        let candidate = |(index, robot): (usize, &Applicant)| {
            let goal = robot.goal.filter(|goal| self.has_queue(goal))?;
            let was_admitted = histories[robot.input_index].ticket.claim.is_some();
            Some(Candidate {
                index,
                queue: goal.stop.locations[0],
                due: robot.due,
                was_admitted,
                path: Vec::new(),
            })
        };
        let mut candidates = Vec::from_iter(applicants.iter().enumerate().filter_map(candidate));
        let mut lengths: HashMap<LocationId, usize> = HashMap::new();
        candidates.iter().for_each(|candidate| *lengths.entry(candidate.queue).or_default() += 1);
        for candidate in &mut candidates {
            let (robot, length) = (&applicants[candidate.index], lengths[&candidate.queue]);
            if length > 1 && self.is_near(robot, length) {
                let path = robot.heuristic.guide_path(self.frontier.graph, robot.end.pose);
                candidate.path.extend(path.map(|(edge, _)| edge.to));
                self.frontier.call.budget.charge(candidate.path.len() as u64);
            }
        }
        for index in line_up(self.frontier, applicants, &candidates) {
            let robot = &mut applicants[index];
            self.serve(robot, &mut histories[robot.input_index].ticket, places);
        }
    }

    /// Whether it is time for a robot to join a queue of so many.
    fn is_near(&self, robot: &Applicant, queue: usize) -> bool {
        let reach = self.frontier.call.length.end.max(self.frontier.draft.ready(robot.id));
        robot.arrival <= reach + self.frontier.drives(notice(queue) as u32)
    }

    fn has_queue(&self, goal: &Goal) -> bool {
        match goal.stop.locations[..] {
            [node] => goal.dwell > 0 || self.frontier.graph.map.topology().is_in_dead_end(node),
            _ => true,
        }
    }

    fn server(&self, node: LocationId) -> Server {
        self.servers.get(&node).copied().unwrap_or_default()
    }

    /// In a dead end, the next robot comes in only when the last is out.
    fn changeover(&self, node: LocationId) -> Time {
        let depth = self.frontier.graph.map.topology().path_to_junction(node).count() as u32 - 1;
        self.frontier.drives(CHANGEOVER + 2 * depth + u32::from(depth > 0))
    }

    fn serve(&mut self, robot: &mut Applicant, ticket: &mut Ticket, places: &mut Places) {
        let (Some(goal), frontier) = (robot.goal, self.frontier) else { return };
        let nodes = &goal.stop.locations;
        // A robot that cannot get in would keep the node from those that are inside.
        ticket.claim.take_if(|&mut (_, node)| self.server(node).is_taken || ticket.is_kept_out);
        if ticket.claim.is_none() {
            ticket.place.take_if(|place| place.purpose == Purpose::Stop(goal.serial));
        }
        let soonest = nodes
            .iter()
            .take(MOST_NODES)
            .min_by_key(|&&node| (self.server(node).free_at, self.server(node).is_taken));
        let Some(&soonest) = soonest else { return };
        let is_near = self.is_near(robot, self.server(soonest).queue);
        let is_full = nodes.iter().all(|&node| self.server(node).is_taken);
        let is_due = is_near
            || self.server(soonest).free_at <= robot.arrival
                && ticket.purpose() == Some(Purpose::Waiting(goal.serial));
        if ticket.claim.is_none() && is_due && !is_full && !ticket.is_kept_out {
            ticket.claim =
                self.choose_node(robot, goal, ticket, places).map(|node| (goal.serial, node));
        }

        let node = ticket.claim.map_or(soonest, |(_, node)| node);
        let service = frontier.graph.scale.of_step(goal.dwell) + self.changeover(node);
        let server = self.servers.entry(node).or_default();
        let turn = robot.arrival.max(server.free_at);
        server.free_at = turn.saturating_add(service).min(Time::MAX / 2);
        server.is_taken |= ticket.claim.is_some();
        server.queue += usize::from(ticket.claim.is_some());
        ticket.turn_at = turn;
        if ticket.claim.is_none() && nodes.len() <= MOST_NODES {
            robot.delay = turn - robot.arrival;
            robot.station_rank = (is_full && is_near).then_some(server.queue);
            server.queue += usize::from(is_full && is_near);
        }
    }

    /// Of several nodes, the nearest that is free.
    fn choose_node(
        &self,
        robot: &Applicant,
        goal: &Goal,
        ticket: &mut Ticket,
        places: &mut Places,
    ) -> Option<LocationId> {
        if let [node] = goal.stop.locations[..] {
            return Some(node);
        }
        let space = &self.frontier.graph.space;
        let model = space.pose(robot.end.pose).model;
        let suits = |node| {
            !self.server(node).is_taken
                && space.standing(model, node).any(|pose| goal.outcome(pose).is_some())
        };
        let purpose = Purpose::Stop(goal.serial);
        if !goal
            .stop
            .locations
            .iter()
            .any(|&node| suits(node) && places.is_free(robot.id, node, purpose))
        {
            return None;
        }
        places.find_among(robot.id, ticket, purpose, suits);
        let place = ticket.place.as_mut().filter(|place| place.purpose == purpose)?;
        place.targets =
            place.targets.iter().copied().filter(|&pose| goal.outcome(pose).is_some()).collect();
        Some(place.location)
    }
}
