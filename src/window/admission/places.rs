//! Finds a robot the nearest free location of some kind, and keeps it for that robot.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use fixedbitset::FixedBitSet;

use super::frontier::Frontier;
use crate::ids::{LocationId, PatchId, PoseId};
use crate::routing::LaneIndex;
use crate::tuning::admission::{NEARBY_LOCATIONS, PLACE_WORK, RETRY};
use crate::window::history::RobotHistory;
use crate::window::robot::{RobotIndex, WindowRobot};
use crate::window::ticket::{Place, Purpose, Ticket};

/// A stop with more nodes than this can do without any one of them.
const FEW_NODES: usize = 16;

pub(super) struct Places<'a, 'draft> {
    frontier: Frontier<'a, 'draft>,
    /// The patches of the places that robots have been given.
    kept: HashSet<PatchId>,
    /// The locations that are the only parking place of some robot.
    assigned: HashSet<LocationId>,
    /// The nodes of known stops, and the dead ends that lead to them. It is filled on first use.
    wanted: Option<HashSet<LocationId>>,
    /// By robot, whether it will move on from the end of its route once it can.
    has_work: Vec<bool>,
    pub work: u64,
}

impl<'a, 'draft> Places<'a, 'draft> {
    pub fn new(
        frontier: Frontier<'a, 'draft>,
        robots: &[WindowRobot],
        histories: &[RobotHistory],
    ) -> Places<'a, 'draft> {
        let has_work = |(id, robot): (RobotIndex, &WindowRobot)| {
            let goals = &frontier.call.input.robots[robot.input_index].goals;
            !robot.is_frozen && goals.len() > frontier.draft.end(id).stage as usize
        };
        let has_work = (0..).map(RobotIndex).zip(robots).map(has_work).collect();
        let lists = frontier.call.input.robots.iter().filter_map(|robot| robot.parking.as_deref());
        let assigned = lists.filter(|list| list.len() == 1).flatten().copied().collect();
        let mut places =
            Places { assigned, frontier, kept: HashSet::new(), wanted: None, has_work, work: 0 };
        histories
            .iter()
            .filter_map(|history| history.ticket.place.as_ref())
            .for_each(|place| places.keep(place));
        places
    }

    fn keep(&mut self, place: &Place) {
        let space = &self.frontier.graph.space;
        place.targets.iter().for_each(|&pose| self.kept.extend(space.patches(pose).iter()));
    }

    pub fn is_assigned(&self, location: LocationId) -> bool {
        self.assigned.contains(&location)
    }

    /// Whether a robot that rested at a location would be in the way of some known stop.
    pub fn is_wanted(&mut self, location: LocationId) -> bool {
        self.wanted().contains(&location)
    }

    fn wanted(&mut self) -> &mut HashSet<LocationId> {
        let Frontier { call, graph, .. } = self.frontier;
        self.wanted.get_or_insert_with(|| {
            let stops = call
                .input
                .robots
                .iter()
                .flat_map(|robot| robot.goals.iter())
                .map(|goal| &goal.stop.locations);
            let nodes = stops.filter(|nodes| nodes.len() <= FEW_NODES).flatten();
            nodes.flat_map(|&node| graph.map.topology().path_to_junction(node)).collect()
        })
    }

    /// Gives a robot the nearest place where it is in nobody's way. Failing that, and if it must
    /// leave a section, any place outside that will do.
    pub fn find_aside(
        &mut self,
        id: RobotIndex,
        ticket: &mut Ticket,
        purpose: Purpose,
        must_leave: bool,
    ) {
        let graph = self.frontier.graph;
        let own = graph.sections.at(self.frontier.location(id)).filter(|_| must_leave);
        let wanted = std::mem::take(self.wanted());
        let suits = |at| {
            !wanted.contains(&at)
                && graph.zones.at(at).next().is_none()
                && (own.is_none() || graph.sections.at(at) != own)
        };
        let mut found = self.nearest(id, ticket, purpose, NEARBY_LOCATIONS, |at| {
            graph.sections.is_out_of_the_way(at) && suits(at)
        });
        if must_leave && found == Ok(None) {
            found = self.nearest(id, ticket, purpose, NEARBY_LOCATIONS, suits);
        }
        self.wanted = Some(wanted);
        self.give(id, ticket, purpose, found);
    }

    /// Gives a robot the nearest of some locations.
    pub fn find_among(
        &mut self,
        id: RobotIndex,
        ticket: &mut Ticket,
        purpose: Purpose,
        suits: impl Fn(LocationId) -> bool,
    ) {
        let found = self.nearest(id, ticket, purpose, usize::MAX, suits);
        self.give(id, ticket, purpose, found);
    }

    fn give(
        &mut self,
        id: RobotIndex,
        ticket: &mut Ticket,
        purpose: Purpose,
        found: Result<Option<LocationId>, NotNow>,
    ) {
        match found {
            Ok(Some(location)) => {
                let targets = self.poses_at(id, location).collect();
                self.keep(ticket.place.insert(Place {
                    purpose,
                    location,
                    targets,
                    heuristic: None,
                    age: 0,
                }));
            }
            Ok(None) => {
                ticket.retry_in = self.frontier.drives(RETRY);
                ticket.unreachable.clear();
            }
            Err(NotNow) => {}
        }
    }

    /// The poses in which a robot could stand at a location, as the model that its route ends in.
    fn poses_at(
        &self,
        id: RobotIndex,
        location: LocationId,
    ) -> impl Iterator<Item = PoseId> + use<> {
        let space = &self.frontier.graph.space;
        space.standing(space.pose(self.frontier.draft.end(id).pose).model, location)
    }

    /// Whether a robot could stand at a location without meeting another, and could leave it again.
    /// A parking place is free although a robot with work stands on it.
    pub fn is_free(&self, id: RobotIndex, location: LocationId, purpose: Purpose) -> bool {
        let Frontier { graph, draft, .. } = self.frontier;
        let will_leave =
            |holder: RobotIndex| purpose == Purpose::Parking && self.has_work[holder.index()];
        let is_clear = |pose: PoseId| {
            let is_kept = graph.space.patches(pose).iter().any(|patch| self.kept.contains(patch));
            !is_kept
                && draft.departure(id, pose).err().is_none_or(will_leave)
                && graph.to_rest(pose) == 0
                && graph.may_wander(draft.end(id).pose, pose)
        };
        self.poses_at(id, location).any(is_clear)
    }

    /// Dijkstra's search over the open lanes, through at most so many locations.
    fn nearest(
        &mut self,
        id: RobotIndex,
        ticket: &Ticket,
        purpose: Purpose,
        most: usize,
        suits: impl Fn(LocationId) -> bool,
    ) -> Result<Option<LocationId>, NotNow> {
        if self.work > PLACE_WORK || ticket.retry_in > 0 {
            return Err(NotNow);
        }
        let graph = self.frontier.graph;
        let lanes = graph.map.graph_space().outgoing();
        let mut is_settled = FixedBitSet::with_capacity(lanes.pose_count());
        let mut open = BinaryHeap::from([Reverse((0u64, self.frontier.location(id)))]);
        let mut settled = 0;
        while let Some(Reverse((distance, here))) = open.pop().filter(|_| settled < most) {
            if is_settled.put(here.index()) {
                continue;
            }
            settled += 1;
            self.work += 4;
            if suits(here) && !ticket.unreachable.contains(&here) && self.is_free(id, here, purpose)
            {
                return Ok(Some(here));
            }
            for (lane, (next, length)) in lanes.row(PoseId(here.0)).zip(lanes.moves(PoseId(here.0)))
            {
                if graph.is_open(LaneIndex::from_index(lane)) && !is_settled.contains(next.index())
                {
                    open.push(Reverse((distance + u64::from(length), LocationId(next.0))));
                }
            }
        }
        Ok(None)
    }
}

/// The call has no work left for a search, or the robot's last one was in vain a short while ago.
#[derive(PartialEq)]
struct NotNow;
