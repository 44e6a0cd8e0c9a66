//! Finding a vehicle that has no order to follow, and telling the fleet where it is.

use super::phase::{Channel, Context, Phase};
use crate::error::Error;
use crate::fleet::{AreaId, Command, Placement, Reason, StopId};
use crate::site::geometry::{degrees_apart, distance};
use crate::vda5050::EventKind;
use crate::vda5050::floor::Whereabouts;
use crate::vda5050::incoming::{Position, State};
use crate::vda5050::order::{OrderedStop, outcome_of};
use crate::vda5050::route::{self, LEAST_TURN};

impl Channel {
    /// The id of the area that is closed round the vehicle while it is off its lanes.
    pub fn fence(&self) -> AreaId {
        AreaId(u32::MAX - self.robot.0)
    }

    /// Stops the vehicle, since another has turned up in its way.
    pub fn give_way(&mut self, context: &mut Context) -> Result<(), Error> {
        let release = context.fleet.release(self.robot)?;
        let stands =
            release.released.len() == 1 && release.until.is_none_or(|own| own <= release.progress);
        if stands && !matches!(self.phase, Phase::Driving(_)) {
            return Ok(context.fleet.report(self.robot, release.released[0].sequence)?);
        }
        self.unsettle(true);
        Ok(())
    }

    pub(super) fn settle(&mut self, state: &State, context: &mut Context) -> Result<(), Error> {
        let Phase::Settling(settling) = &mut self.phase else { return Ok(()) };
        settling.needs_answer &= !settling.cancels.iter().any(|id| state.knows_of(id));
        let stands = state.is_idle() && !state.driving && !settling.needs_answer;
        if !(stands || state.is_manual()) {
            return Ok(());
        }
        let (robot, fleet) = (self.robot, context.fleet);
        let known = fleet.placement(robot)?;
        let located = context.floor.locate(state, known, &settling.lanes);
        let stop = settling.stop;
        let Whereabouts { mut placement, is_on_the_floor } = match located {
            Ok(whereabouts) => whereabouts,
            Err(why) => {
                self.astray = Some(why);
                return Ok(());
            }
        };
        // While the vehicle may still take up an order again, the robot keeps its release too.
        let keeps_release = !state.is_idle() || settling.needs_answer;
        let fence = state.position.as_ref().filter(|_| keeps_release || !is_on_the_floor);
        if let Some(area) = fence.and_then(|position| context.floor.area_round(position, known)) {
            let rivals = fleet.close_area(self.fence(), &area)?;
            context.out.rivals.extend(rivals.into_iter().filter(|&own| own != robot));
        }
        if keeps_release {
            return Ok(());
        }
        if self.rest.is_none() || self.has_moved(state, context) {
            let made = self.stop_made(stop, placement, state, context);
            placement.model = made.and_then(|stop| stop.model).unwrap_or(placement.model);
            context.out.rivals.extend(fleet.found(robot, placement)?);
            self.rest.clone_from(&state.position);
            if let Some(stop) = made {
                // The caller may have cancelled it so long ago that the fleet has forgotten it.
                _ = fleet.apply(Command::NoteDone(robot, stop.id));
                self.note_done(stop.id, context);
            }
            if let Phase::Settling(settling) = &mut self.phase {
                settling.stop = None;
            }
        }
        if fence.is_none() {
            fleet.reopen_area(self.fence())?;
        }
        let is_astray = !is_on_the_floor || fleet.is_off_lanes(robot)?;
        self.astray = is_astray.then(|| "it is off its lanes, or out of line with them".to_owned());
        if !is_astray && !state.is_manual() {
            let (found, sequence) =
                (fleet.placement(robot)?, fleet.release(robot)?.released[0].sequence);
            let placement = Placement { heading: placement.heading, ..found };
            self.phase = Phase::Ready(route::start(
                context.floor,
                placement,
                sequence,
                state.position.as_ref().map(Position::point),
            ));
            self.has_news = true;
        }
        Ok(())
    }

    /// Whether the vehicle is no longer where it came to rest.
    pub(super) fn has_moved(&self, state: &State, context: &Context) -> bool {
        let Some((before, now)) = self.rest.as_ref().zip(state.position.as_ref()) else {
            return false;
        };
        distance(before.point(), now.point()) > context.settings.tolerance / 2.0
            || degrees_apart(before.degrees(), now.degrees()) > LEAST_TURN
            || (&before.map_id, before.is_localized) != (&now.map_id, now.is_localized)
    }

    pub(super) fn note_done(&mut self, stop: StopId, context: &mut Context) {
        self.actions.retain(|&id, _| context.fleet.stop(self.robot, id).is_some());
        context.out.tell(
            self.robot,
            EventKind::StopDone,
            Some(stop),
            &format!("has done stop {stop}"),
        );
    }

    /// A stop whose actions the vehicle has finished without the fleet hearing of it. `ordered` is that
    /// of the last order. After a restart it is the robot's next, if the vehicle stands there.
    fn stop_made(
        &self,
        ordered: Option<OrderedStop>,
        at: Placement,
        state: &State,
        context: &Context,
    ) -> Option<OrderedStop> {
        let (robot, fleet) = (self.robot, context.fleet);
        let next = || {
            let &(id, _) = fleet.stops(robot).ok()?.first()?;
            let stop = fleet.stop(robot, id).filter(|own| own.locations.contains(&at.location))?;
            let was_restored =
                matches!(fleet.reason(robot).ok()?, Reason::Unconfirmed(_) | Reason::AtStop(_));
            was_restored.then_some(OrderedStop { id, model: stop.model, has_actions: true })
        };
        ordered.or_else(next).filter(|stop| outcome_of(stop.id, state) == Some(Ok(())))
    }
}
