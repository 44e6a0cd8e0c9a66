//! The next stretch of a robot's guide path, and the sections and zones that it crosses.

use crate::ids::PoseId;
use crate::map::{SectionId, SectionKind};
use crate::tuning::admission::{MOST_STANDOFF, NOTICE, STANDOFF};
use crate::window::diversion::Diversion;
use crate::window::graph::MoveGraph;
use crate::window::heuristic::Heuristic;
use crate::window::robot::{permits_for, steps_of};
use crate::window::route::TimedStep;
use crate::window::ticket::{Permit, Resource, Way};
use crate::window::time::Time;

#[derive(Default)]
pub(super) struct Approach {
    /// The pose in which the robot's route ends, and that after each further whole lane.
    poses: Vec<PoseId>,
    /// How many of those drives may still fall within the window.
    within_window: usize,
    /// In the order of the path.
    pub crossings: Vec<Crossing>,
}

#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub permit: Permit,
    /// The first of the approach's poses that is inside, and the first that is past it.
    pub entry: usize,
    exit: usize,
    /// True if a robot that waited in it would block it.
    is_single_file: bool,
}

impl Approach {
    /// Follows the heuristic for the time left in the window, and `drives` more. It does not end in
    /// single file, since the robot must know whether it can get out.
    pub fn new(
        graph: &MoveGraph,
        heuristic: &Heuristic,
        start: PoseId,
        time_left: Time,
        drives: usize,
    ) -> Approach {
        let mut approach = Approach { poses: vec![start], ..Approach::default() };
        let (mut from, mut time, mut clear_drives) = (start, 0, 0);
        approach.note_section(graph, start);
        for (edge, via) in heuristic.guide_path(graph, start) {
            if approach.poses.len() > approach.within_window + drives && clear_drives > STANDOFF {
                break;
            }
            let is_at_node = graph.map.whole().contains(graph.space.location(edge.to));
            if graph.space.is_drive(from, edge.to) && is_at_node {
                approach.within_window += usize::from(time < time_left);
                let entry = approach.poses.len();
                approach.poses.push(edge.to);
                let is_single_file = approach.note_section(graph, edge.to);
                clear_drives = if is_single_file { 0 } else { clear_drives + 1 };
                if !graph.zones.is_empty() {
                    let permits =
                        steps_of(from, via, edge.to).flat_map(|step| permits_for(graph, step));
                    approach.crossings.extend(permits.map(|permit| Crossing {
                        permit,
                        entry,
                        exit: entry,
                        is_single_file: false,
                    }));
                }
            }
            time += edge.duration;
            from = edge.to;
        }
        approach
    }

    /// Brings the crossings up to date with the last pose. Returns whether that is in single file.
    fn note_section(&mut self, graph: &MoveGraph, pose: PoseId) -> bool {
        let (index, location) = (self.poses.len() - 1, graph.space.location(pose));
        let section = graph.sections.at(location);
        let is_open = |crossing: &&mut Crossing| crossing.exit == usize::MAX;
        if let Some(open) = self.crossings.iter_mut().rfind(is_open) {
            if section.map(Resource::Section) == Some(open.permit.resource) {
                return open.is_single_file;
            }
            open.exit = index;
            if open.permit.way == Way::Unknown {
                open.permit.way = Way::Toward(location);
            }
        }
        let Some(section) = section else { return false };
        let is_single_file = !matches!(graph.sections.kind(section), SectionKind::Room { .. });
        let permit = standing_permit(graph, section);
        self.crossings.push(Crossing { permit, entry: index, exit: usize::MAX, is_single_file });
        is_single_file
    }

    /// The index of its last pose.
    pub fn end(&self) -> usize {
        self.poses.len() - 1
    }

    pub fn poses_before(&self, entry: usize) -> &[PoseId] {
        &self.poses[..entry]
    }

    pub fn last_pose(&self) -> PoseId {
        self.poses[self.end()]
    }

    /// Whether it is time to ask for what begins at this pose, behind a queue of so many.
    pub fn is_near(&self, entry: usize, queue: usize) -> bool {
        entry <= self.within_window + notice(queue)
    }

    /// The first pose that a robot must keep out of, if it cannot get to the one at `entry`. It may
    /// not wait in single file, or just past that.
    pub fn first_to_avoid(&self, mut entry: usize) -> usize {
        for crossing in
            self.crossings.iter().rev().filter(|own| own.is_single_file && own.entry > 0)
        {
            if crossing.entry < entry && entry.saturating_sub(STANDOFF) <= crossing.exit {
                entry = crossing.entry;
            }
        }
        entry
    }

    /// Where to wait before the pose at `entry`, with so many ahead in the queue.
    pub fn standoff<'a>(
        &self,
        graph: &MoveGraph,
        heuristic: &'a Heuristic,
        end: TimedStep,
        entry: usize,
        rank: usize,
    ) -> Diversion<'a> {
        let cost = |index: usize| heuristic.remaining(graph, self.poses[index]);
        let drives = (STANDOFF + rank).min(MOST_STANDOFF);
        let missing = drives.saturating_sub(entry) as Time * graph.scale.lane_time;
        let too_near = cost(entry.saturating_sub(1)) + 1;
        let closed = graph.sections.at(graph.space.location(self.poses[entry]));
        let standoff = (cost(entry.saturating_sub(drives)) + missing).max(too_near);
        Diversion { stage: end.stage, heuristic, standoff, too_near, closed }
    }
}

/// The drives before an entrance at which a robot joins a queue of so many.
pub(super) fn notice(queue: usize) -> usize {
    NOTICE + 2 * queue.min(MOST_STANDOFF)
}

/// What a robot that stands in a section holds.
pub(super) fn standing_permit(graph: &MoveGraph, section: SectionId) -> Permit {
    let is_corridor = matches!(graph.sections.kind(section), SectionKind::Corridor { .. });
    Permit {
        resource: Resource::Section(section),
        way: if is_corridor { Way::Unknown } else { Way::Any },
    }
}
