//! Admission: no more robots go into a tight place than can get out, and the others queue.
//!
//! It acts where the routes end, since that is where a robot would follow another in without seeing
//! the consequences. A robot is admitted as soon as the route of the one before it leads out again,
//! which is mostly a whole window before that happens. One that is refused is [diverted](Diversion):
//! to a standoff before the entrance, or for a long wait to a place off the lanes.

mod approach;
mod batches;
mod entrances;
mod frontier;
mod idle;
mod occupancies;
mod order;
mod places;
mod stations;

use batches::Batches;
use entrances::{Entrances, Refusal};
use frontier::Applicant;
pub(super) use frontier::Frontier;
use idle::IdleRobot;
pub(super) use occupancies::Occupancies;
use places::Places;
use stations::Stations;

use super::diversion::Diversion;
use super::heuristic::{Heuristic, NO_PATH};
use super::history::RobotHistory;
use super::robot::{RobotIndex, WindowRobot};
use super::ticket::{Purpose, Resource, Ticket};
use crate::map::SectionKind;
use crate::tuning::admission::{LONG_WAIT, NOTICE, WAITING_DISCOUNT};
use crate::tuning::fairness::BASE_WEIGHT;

#[derive(Default)]
pub(super) struct Admission {
    /// That of any entrance in the last call.
    longest_queue: usize,
    batches: Batches,
}

impl Admission {
    /// Gives each robot its diversion and its permits. The draft has the routes that were carried over.
    pub fn admit<'a>(
        &mut self,
        frontier: Frontier<'a, '_>,
        robots: &mut [WindowRobot<'a>],
        histories: &mut [RobotHistory],
    ) -> Occupancies {
        let mut places = Places::new(frontier, robots, histories);
        let (mut applicants, mut idle) = (Vec::new(), Vec::new());
        for (id, robot) in (0..).map(RobotIndex).zip(robots.iter()) {
            let history = &mut histories[robot.input_index];
            match applicant(frontier, id, robot, history, &mut places) {
                Some(applicant) => applicants.push(applicant),
                None => idle.extend((!robot.is_frozen).then_some(id)),
            }
        }

        Stations::new(frontier, robots).assign(&mut applicants, histories, &mut places);
        for robot in &mut applicants {
            step_aside(frontier, robot, &mut histories[robot.input_index].ticket, &mut places);
        }
        let mut entrances = Entrances::new(frontier, &self.batches);
        let refusals = entrances.admit(&applicants, robots, histories, self.longest_queue);
        self.longest_queue =
            refusals.iter().flatten().map(|refusal| refusal.rank + 1).max().unwrap_or(0);

        for (robot, refusal) in applicants.iter().zip(&refusals) {
            let own =
                robot.goal.is_none().then(|| Diversion::to_place(robot.end.stage, robot.heuristic));
            robots[robot.id.index()].diversion = refusal.map(|refusal| refusal.diversion).or(own);
            // A route with this much left of the window could run on past its stop, and into a section
            // for which it has not asked. The next call will have seen where it goes from there.
            if frontier.time_left(robot.id) > frontier.drives(NOTICE as u32)
                && !frontier.graph.sections.is_empty()
            {
                robots[robot.id.index()]
                    .legs
                    .iter_mut()
                    .skip(robot.end.stage as usize + 1)
                    .for_each(|leg| *leg = None);
            }
        }
        let is_moving = moving_robots(frontier, robots, &applicants, &refusals);
        for (robot, &refusal) in applicants.iter().zip(&refusals) {
            let members = refusal
                .and_then(|own| entrances.occupancies.get(own.resource?))
                .map(|own| &own.members);
            let is_queue_moving = members.is_none_or(|all| {
                all.iter().any(|(id, _)| id.is_some_and(|id| is_moving[id.index()]))
            });
            note_wait(
                frontier,
                robot,
                refusal,
                is_queue_moving,
                &mut histories[robot.input_index].ticket,
            );
        }
        for id in idle {
            let input_index = robots[id.index()].input_index;
            idle_robot(frontier, id, input_index, &mut histories[input_index].ticket).find_place(
                frontier,
                &entrances.occupancies,
                &mut places,
            );
        }

        for robot in robots {
            let ticket = &histories[robot.input_index].ticket;
            robot.permits.extend(
                ticket.permits.iter().filter(|permit| matches!(permit.resource, Resource::Zone(_))),
            );
            let is_parking = ticket.purpose() == Some(Purpose::Parking) && !robot.is_queued();
            if robot.diversion.is_some_and(|diversion| diversion.stage == 0) && !is_parking {
                (robot.weight, robot.pibt_priority, robot.is_overdue) =
                    (BASE_WEIGHT / WAITING_DISCOUNT, 0, false);
            }
        }
        frontier.call.budget.charge(places.work + entrances.work);
        let occupancies = entrances.occupancies;
        self.batches.update(&occupancies, frontier.call.elapsed);
        occupancies
    }
}

/// Brings a robot's ticket up to date, and says where it is going. `None` if it is idle or frozen.
fn applicant<'a>(
    frontier: Frontier<'a, '_>,
    id: RobotIndex,
    robot: &WindowRobot<'a>,
    history: &mut RobotHistory,
    places: &mut Places,
) -> Option<Applicant<'a>> {
    let (graph, end, input_index) = (frontier.graph, frontier.draft.end(id), robot.input_index);
    let has_path = |heuristic: &Heuristic| heuristic.remaining(graph, end.pose) != NO_PATH;
    let leg = robot
        .legs
        .get(end.stage as usize)
        .copied()
        .flatten()
        .filter(|(heuristic, _)| has_path(heuristic) && !robot.is_frozen);
    let (ticket, serial) = (&mut history.ticket, leg.map(|(_, goal)| goal.serial));
    (ticket.is_excused, ticket.turn_at) = (false, 0);
    ticket.retry_in = ticket.retry_in.saturating_sub(frontier.call.elapsed);
    ticket.claim.take_if(|&mut (own, _)| Some(own) != serial);
    if let Some(place) =
        ticket.place.as_mut().filter(|_| frontier.draft.paused_until(id) < frontier.call.length.end)
    {
        place.age = place.age.saturating_add(frontier.call.elapsed);
    }
    let heuristic = match leg {
        Some((heuristic, goal)) => {
            ticket.place.take_if(|place| {
                ![Purpose::Stop(goal.serial), Purpose::Waiting(goal.serial)]
                    .contains(&place.purpose)
            });
            heuristic
        }
        None => {
            ticket.place.take_if(|_| robot.is_frozen);
            idle_robot(frontier, id, input_index, ticket).review_place(frontier, places);
            place_heuristic(frontier, id, ticket)?
        }
    };
    let is_making_way = ticket.purpose() == Some(Purpose::Resting);
    let waited = if ticket.goal == serial { ticket.waited } else { 0 };
    let arrival = frontier
        .draft
        .ready(id)
        .saturating_add(history.driving_time(heuristic.remaining(graph, end.pose)));
    if waited == 0 {
        history.ticket.first_arrival = arrival;
    }
    let due = i64::from(history.ticket.first_arrival) - i64::from(waited);
    let goal = leg.map(|(_, goal)| goal);
    Some(Applicant {
        id,
        input_index,
        end,
        goal,
        heuristic,
        is_making_way,
        arrival,
        waited,
        due,
        station_rank: None,
        delay: 0,
    })
}

fn idle_robot<'a>(
    frontier: Frontier<'a, '_>,
    id: RobotIndex,
    input_index: usize,
    ticket: &'a mut Ticket,
) -> IdleRobot<'a> {
    let input = &frontier.call.input.robots[input_index];
    let is_done = frontier.draft.end(id).stage as usize == input.goals.len();
    IdleRobot { id, ticket, parking: input.parking.as_deref().filter(|_| is_done) }
}

/// The table that leads a robot to its place, once it has been built.
fn place_heuristic<'a>(
    frontier: Frontier<'a, '_>,
    id: RobotIndex,
    ticket: &Ticket,
) -> Option<&'a Heuristic> {
    let heuristic = frontier.heuristics.get(ticket.place.as_ref()?.heuristic?)?;
    (heuristic.remaining(frontier.graph, frontier.draft.end(id).pose) != NO_PATH)
        .then_some(heuristic)
}

/// Sends a robot that has long to wait for its station to a place off the lanes, or calls it back.
fn step_aside<'a>(
    frontier: Frontier<'a, '_>,
    robot: &mut Applicant<'a>,
    ticket: &mut Ticket,
    places: &mut Places,
) {
    let Some(purpose) = robot.goal.map(|goal| Purpose::Waiting(goal.serial)) else { return };
    let [leaving, returning] = LONG_WAIT.map(|drives| frontier.drives(drives));
    if ticket.purpose() == Some(purpose) {
        ticket.place.take_if(|place| robot.delay < returning || places.is_wanted(place.location));
    } else if robot.delay > leaving {
        places.find_aside(robot.id, ticket, purpose, false);
    }
    if let Some(heuristic) =
        place_heuristic(frontier, robot.id, ticket).filter(|_| ticket.purpose() == Some(purpose))
    {
        (robot.goal, robot.heuristic, robot.station_rank) = (None, heuristic, None);
        robot.is_making_way = true;
    }
}

/// By robot, whether it is getting on: it has steps to make, or nothing holds it back.
fn moving_robots(
    frontier: Frontier,
    robots: &[WindowRobot],
    applicants: &[Applicant],
    refusals: &[Option<Refusal>],
) -> Vec<bool> {
    let ids = (0..frontier.draft.robot_count()).map(RobotIndex::from_index);
    let mut is_moving = Vec::from_iter(
        ids.map(|id| frontier.draft.end(id).stage > 0 && !robots[id.index()].is_frozen),
    );
    for (robot, refusal) in applicants.iter().zip(refusals) {
        is_moving[robot.id.index()] |= refusal.is_none() && robot.goal.is_some();
    }
    is_moving
}

/// Counts the time that a robot waits, and decides whether that is a stall.
fn note_wait(
    frontier: Frontier,
    robot: &Applicant,
    refusal: Option<Refusal>,
    is_queue_moving: bool,
    ticket: &mut Ticket,
) {
    let is_aside = matches!(ticket.purpose(), Some(Purpose::Waiting(_)));
    let is_dead_end = |resource| matches!(resource, Resource::Section(id) if frontier.graph.sections.kind(id) == SectionKind::DeadEnd);
    ticket.is_kept_out =
        refusal.and_then(|own| own.resource).is_some_and(|resource| !is_dead_end(resource));
    let is_waiting = refusal.is_some() || is_aside;
    if !is_waiting && robot.waited == 0 {
        return;
    }
    let goals = &frontier.call.input.robots[robot.input_index].goals;
    ticket.goal = goals.get(robot.end.stage as usize).map(|goal| goal.serial);
    ticket.waited = robot.waited.saturating_add(frontier.call.elapsed);
    if !is_waiting {
        return;
    }

    ticket.turn_at =
        ticket.turn_at.max(robot.arrival.saturating_add(refusal.map_or(0, |own| own.delay)));
    // Only the first of a queue that stands still needs a rescue.
    ticket.is_excused = robot.end.stage == 0
        && refusal.is_none_or(|own| is_aside || own.rank > 0 || is_queue_moving);
}
