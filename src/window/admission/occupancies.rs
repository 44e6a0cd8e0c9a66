//! Who is in each section and shared zone, or has been admitted to it.

use std::collections::HashMap;

use crate::map::SectionKind;
use crate::window::graph::MoveGraph;
use crate::window::robot::RobotIndex;
use crate::window::ticket::{Permit, Resource, Way};

#[derive(Default)]
pub(in crate::window) struct Occupancies(HashMap<Resource, Occupancy>);

#[derive(Default)]
pub(super) struct Occupancy {
    /// `None` stands for a robot that is in no plan.
    pub members: Vec<(Option<RobotIndex>, Way)>,
    /// The robots that have been refused in this call.
    pub queue: Vec<Waiter>,
    /// The way of a refused robot that needs this and its neighbour at once. The two would
    /// otherwise never happen to go its way together.
    pub promised: Option<Way>,
}

#[derive(Clone, Copy)]
pub(super) struct Waiter {
    pub way: Way,
    /// True if it could follow the robots ahead of it without a gap.
    pub is_close: bool,
}

impl Occupancy {
    /// How many robots wait to go this way.
    pub fn queued(&self, way: Way) -> usize {
        self.queue.iter().filter(|waiter| waiter.way == way).count()
    }
}

impl Occupancies {
    pub(super) fn get(&self, resource: Resource) -> Option<&Occupancy> {
        self.0.get(&resource)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Resource, &Occupancy)> {
        self.0.iter().map(|(&resource, occupancy)| (resource, occupancy))
    }

    pub(super) fn of(&mut self, resource: Resource) -> &mut Occupancy {
        self.0.entry(resource).or_default()
    }

    /// Counts a robot in, whether or not there is room.
    pub(super) fn add(&mut self, robot: Option<RobotIndex>, Permit { resource, way }: Permit) {
        let members = &mut self.of(resource).members;
        if robot.is_none() || !members.contains(&(robot, way)) {
            members.push((robot, way));
        }
    }

    pub(super) fn holds(&self, robot: RobotIndex, Permit { resource, way }: Permit) -> bool {
        self.get(resource).is_some_and(|own| own.members.contains(&(Some(robot), way)))
    }

    /// Whether there is room for one more robot, among the members that `counts`.
    pub(super) fn has_room(
        &self,
        graph: &MoveGraph,
        permit: Permit,
        counts: impl Fn(RobotIndex) -> bool,
    ) -> bool {
        let all = self.get(permit.resource).into_iter().flat_map(|own| &own.members);
        let mut ways = all.filter(|(member, _)| member.is_none_or(&counts)).map(|&(_, way)| way);
        ways.clone().count() < capacity(graph, permit.resource) as usize
            && ways.all(|way| way == permit.way && way != Way::Unknown)
    }

    /// Counts a robot in if there is room. Returns whether it is in now.
    pub fn admit(&mut self, graph: &MoveGraph, robot: RobotIndex, permit: Permit) -> bool {
        let may_enter = self.holds(robot, permit) || self.has_room(graph, permit, |_| true);
        if may_enter {
            self.add(Some(robot), permit);
        }
        may_enter
    }
}

fn capacity(graph: &MoveGraph, resource: Resource) -> u32 {
    match resource {
        Resource::Zone(zone) => graph.zones.sharing(zone).capacity,
        Resource::Section(section) => match graph.sections.kind(section) {
            SectionKind::DeadEnd | SectionKind::Lift => 1,
            SectionKind::Corridor { capacity } | SectionKind::Room { capacity } => capacity,
        },
    }
}
