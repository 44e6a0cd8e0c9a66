//! The space that a replan searches: the floor without what is blocked or closed.

use std::sync::Arc;

use crate::dispatch::Closures;
use crate::ids::{LocationId, PoseId};
use crate::instance::{Course, Leg};
use crate::map::{DistanceTable, Map, Space, TableKind};
use crate::work::Meter;

#[derive(Clone)]
pub(super) struct OpenSpace {
    whole: Map,
    avoided: Closures,
    /// The map's space without the moves that `avoided` forbids.
    open: Arc<Space>,
}

impl OpenSpace {
    pub fn new(whole: &Map) -> OpenSpace {
        OpenSpace {
            whole: whole.clone(),
            avoided: Closures::default(),
            open: Arc::clone(whole.space()),
        }
    }

    pub fn whole(&self) -> &Map {
        &self.whole
    }

    pub fn open(&self) -> &Arc<Space> {
        &self.open
    }

    /// Keeps the space, and with it the distance tables, if nothing has changed.
    pub fn avoid(&mut self, avoided: &Closures) {
        if *avoided == self.avoided {
            return;
        }
        let space = self.whole.space();
        self.open = match avoided.is_empty() {
            true => Arc::clone(space),
            false => space.closing(|from, to| avoided.allow(space, [from, to])),
        };
        self.avoided = avoided.clone();
    }

    /// Where an agent can stand and still go on with its course: its start, or outside every zone.
    pub fn places_on_the_way(&self, course: &Course) -> Vec<LocationId> {
        let (space, start) = (&self.open, self.open.pose(course.start));
        let targets = &course.leg(0).targets.poses;
        let table = space.distances(targets, TableKind::To, &mut Meter::unlimited());
        let leads_on = |pose: PoseId| {
            let has_route =
                |table: &Arc<DistanceTable>| table.at(pose) != DistanceTable::UNREACHABLE;
            !space.pose(pose).is_in_zone && table.as_ref().is_ok_and(has_route)
        };
        let locations = (0..self.whole.location_count()).map(LocationId::from_index);
        locations
            .filter(|&at| at == start.location || space.standing(start.model, at).any(leads_on))
            .collect()
    }

    /// Whether every leg of a course has a route. Most are within one strong component, and need no
    /// table to tell.
    pub fn has_route_for(&self, course: &Course) -> bool {
        let components = self.open.strong_components();
        course.legs.iter().all(|Leg { origins, targets, .. }| {
            let joins = |from: &PoseId| {
                targets.poses.iter().any(|to| components[from.index()] == components[to.index()])
            };
            let table =
                || self.open.distances(&targets.poses, TableKind::To, &mut Meter::unlimited());
            origins.poses.iter().any(joins)
                || table()
                    .is_ok_and(|table| table.nearest(&origins.poses) != DistanceTable::UNREACHABLE)
        })
    }
}
