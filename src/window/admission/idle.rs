//! Where idle robots go. One moves only if it has been told to park, has been pushed onto a lane, or
//! stands in a section or zone that others are waiting for.

use super::frontier::Frontier;
use super::occupancies::Occupancies;
use super::places::Places;
use crate::ids::LocationId;
use crate::tuning::admission::{LONGEST_ERRAND, RETRY};
use crate::window::robot::RobotIndex;
use crate::window::ticket::{Purpose, Resource, Ticket};

pub(super) struct IdleRobot<'a> {
    pub id: RobotIndex,
    pub ticket: &'a mut Ticket,
    /// Ascending.
    pub parking: Option<&'a [LocationId]>,
}

impl IdleRobot<'_> {
    /// Gives up a place that the robot has reached, no longer needs, or cannot get to.
    pub fn review_place(&mut self, frontier: Frontier, places: &mut Places) {
        let Some(place) = &self.ticket.place else { return };
        let route = frontier.draft.route(self.id);
        let has_arrived =
            route.iter().all(|step| frontier.graph.space.location(step.pose) == place.location);
        let is_parking = |places: &[LocationId]| places.binary_search(&place.location).is_ok();
        let is_needed = match place.purpose {
            Purpose::Parking => self.parking.is_some_and(is_parking),
            Purpose::Resting => {
                !places.is_wanted(place.location)
                    && (self.parking.is_none() || self.ticket.retry_in > 0)
            }
            Purpose::Stop(_) | Purpose::Waiting(_) => false,
        };
        // Two idle robots could otherwise push each other about for ever.
        let gives_up =
            place.purpose == Purpose::Resting && place.age > frontier.drives(LONGEST_ERRAND);
        if gives_up {
            self.ticket.retry_in = frontier.drives(LONGEST_ERRAND + RETRY);
        }
        if has_arrived || gives_up || !is_needed {
            self.ticket.place = None;
        }
    }

    /// Finds it a place if it needs one.
    pub fn find_place(
        &mut self,
        frontier: Frontier,
        occupancies: &Occupancies,
        places: &mut Places,
    ) {
        let (graph, here, end) =
            (frontier.graph, frontier.location(self.id), frontier.draft.end(self.id));
        let section = graph.sections.at(here).map(Resource::Section);
        let resources = section.into_iter().chain(graph.zones.at(here).map(Resource::Zone));
        let must_leave = resources
            .filter_map(|resource| occupancies.get(resource))
            .any(|own| !own.queue.is_empty());
        let is_parked = self.parking.is_some_and(|parking| parking.binary_search(&here).is_ok());
        if self.ticket.place.is_some() || (is_parked && !must_leave) {
            return;
        }
        let steps = frontier.draft.route(self.id).iter().filter(|step| step.stage == end.stage);
        let is_displaced = steps.map(|step| graph.space.location(step.pose)).any(|at| at != here);
        if let Some(parking) = self.parking {
            let is_another_robots =
                |places: &Places, at| parking.len() > 1 && places.is_assigned(at);
            let free = Vec::from_iter(parking.iter().copied().filter(|&at| {
                places.is_free(self.id, at, Purpose::Parking)
                    && !places.is_wanted(at)
                    && !is_another_robots(places, at)
            }));
            if !free.is_empty() {
                places.find_among(self.id, self.ticket, Purpose::Parking, |at| {
                    free.binary_search(&at).is_ok()
                });
            }
        }
        let is_in_the_way = must_leave
            || (is_displaced
                && (!graph.sections.is_out_of_the_way(here) || places.is_wanted(here)));
        if self.ticket.place.is_none() && is_in_the_way {
            places.find_aside(self.id, self.ticket, Purpose::Resting, must_leave);
        }
    }
}
