//! A plan as the caller's locations alone: where each agent arrives, and in what order.

use super::graph::PlanGraph;
use super::queues::Queues;
use super::track::{Track, is_arrival};
use super::{Path, Visit};
use crate::ids::{LocationId, PatchId};

#[derive(Debug)]
pub(super) struct PathView {
    pub by_agent: Vec<Path>,
    /// The arrivals at each location, unless they are the plan's own queues.
    pub arrivals: Option<Queues>,
    /// For each step of each track, its step of the path. Empty if they are the same.
    steps: Vec<Vec<u32>>,
}

impl PathView {
    /// Of a plain plan.
    pub fn given(by_agent: Vec<Path>) -> PathView {
        PathView { by_agent, arrivals: None, steps: Vec::new() }
    }

    pub fn of(plan: &PlanGraph) -> PathView {
        let space = plan.map().space();
        let path = |track: &Track| {
            let arrivals = (0..track.len() as u32).filter(|&step| is_arrival(space, track, step));
            let mut locations = Vec::with_capacity(track.len());
            locations
                .extend(arrivals.map(|step| space.location(track[step as usize].position.pose)));
            Path { orders: vec![0; locations.len()], locations }
        };
        let mut paths = PathView::given(plan.tracks.iter().map(path).collect());
        if !plan.instance.is_plain() {
            let steps = |track: &Track| {
                let drives = (1..track.len() as u32).map(|step| is_arrival(space, track, step));
                let counts = drives.scan(0, |count, is_drive| {
                    *count += u32::from(is_drive);
                    Some(*count)
                });
                std::iter::once(0).chain(counts).collect()
            };
            paths.steps = plan.tracks.iter().map(steps).collect();
            paths.arrivals = Some(paths.arrivals_by_location(plan));
        }
        for queue in paths.arrivals.as_ref().unwrap_or(&plan.queues).iter() {
            for (order, visit) in (0..).zip(queue) {
                paths.by_agent[visit.agent.index()].orders[visit.step as usize] = order;
            }
        }
        paths
    }

    fn arrivals_by_location(&self, plan: &PlanGraph) -> Queues {
        let space = plan.map().space();
        let mut arrivals = Queues { offsets: vec![0], visits: Vec::new() };
        for location in (0..plan.map().location_count()).map(LocationId::from_index) {
            for &visit in plan.queues.at(PatchId(location.0)) {
                if plan.is_arrival(visit) && space.location(plan.pose(visit)) == location {
                    arrivals.visits.push(self.on_path(visit));
                }
            }
            arrivals.offsets.push(arrivals.visits.len() as u32);
        }
        arrivals
    }

    /// A visit of a track, with its step of the path.
    #[inline]
    pub fn on_path(&self, visit: Visit) -> Visit {
        let steps = self.steps.get(visit.agent.index());
        Visit { step: steps.map_or(visit.step, |steps| steps[visit.step as usize]), ..visit }
    }
}
