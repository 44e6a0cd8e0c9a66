//! What a vehicle's messages mean for the fleet.

use super::phase::{Channel, Context, Phase};
use crate::error::{Error, ProtocolError};
use crate::fleet::StopId;

use crate::vda5050::EventKind;
use crate::vda5050::incoming::{ConnectionState, Header, State};
use crate::vda5050::order::{OrderedStop, Standing, outcome_of};

use crate::vda5050::waypoint::Mark;

impl Channel {
    pub fn hear_connection(&mut self, connection: ConnectionState) {
        // A vehicle that has restarted may have lost its clock as well as its count.
        self.header = None;
        self.outage = match connection {
            ConnectionState::Online => None,
            ConnectionState::Offline => Some("it is offline"),
            ConnectionState::Hibernating => Some("it is hibernating"),
            ConnectionState::Connectionbroken => Some("its connection is broken"),
        };
    }

    pub fn hear_state(
        &mut self,
        header: &Header,
        state: State,
        context: &mut Context,
    ) -> Result<(), Error> {
        // After a restart, a vehicle counts from the beginning but has a later time.
        if let Some((last, time)) = self.header
            && header.header_id <= last
            && header.time() <= time
        {
            return Err(ProtocolError::Stale { header_id: header.header_id, last }.into());
        }
        self.header = Some((header.header_id, header.time()));
        (self.outage, self.heard_at) = (None, context.now);
        self.follow_order(&state, context)?;
        if matches!(self.phase, Phase::Ready(_))
            && (state.is_manual() || !state.is_idle() || self.has_moved(&state, context))
        {
            self.unsettle(false);
        }
        self.settle(&state, context)?;
        self.state = Some(state);
        Ok(())
    }

    fn follow_order(&mut self, state: &State, context: &mut Context) -> Result<(), Error> {
        let (robot, fleet) = (self.robot, context.fleet);
        let Phase::Driving(order) = &mut self.phase else { return Ok(()) };
        // A person may have taken the vehicle anywhere, so nothing that it says of its order counts.
        if state.is_manual() {
            self.unsettle(true);
            return Ok(());
        }
        let (standing, reached) = order.follow(state);
        let is_reporting = state.order_id == order.id
            && context.floor.robot(fleet.placement(robot)?.model).reports_progress;
        let position = state.position.as_ref().filter(|_| is_reporting);
        if let Some(Mark { sequence, share }) =
            position.and_then(|own| order.progress(own, context.settings.tolerance)).or(reached)
        {
            fleet.report_progress(robot, sequence, share)?;
        }
        let stop = order.stop;
        match standing {
            Standing::UnderWay => {
                // A vehicle of 3.0 keeps such an action, so its order does not end.
                if let Some(stop) = stop
                    && let Some(Err(words)) = outcome_of(stop.id, state)
                {
                    self.note_failure(stop.id, &words, context);
                }
            }
            Standing::Rejected(words) => {
                context.out.tell(
                    robot,
                    EventKind::Rejected,
                    None,
                    &format!("has rejected an order: {words}"),
                );
                self.retry_at = context.now + context.settings.retry_interval;
                self.unsettle(false);
            }
            Standing::Lost => {
                context.out.tell(robot, EventKind::OrderLost, None, "no longer has its order");
                self.unsettle(false);
            }
            Standing::Finished => {
                self.phase = Phase::Ready(order.last().again());
                self.rest.clone_from(&state.position);
                self.has_news = true;
                stop.into_iter().for_each(|stop| self.end_stop(stop, state, context));
            }
        }
        Ok(())
    }

    fn end_stop(&mut self, stop: OrderedStop, state: &State, context: &mut Context) {
        let unknown = || {
            if stop.has_actions {
                Err("its state has none of the actions".to_owned())
            } else {
                Ok(())
            }
        };
        if let Err(words) = outcome_of(stop.id, state).unwrap_or_else(unknown) {
            self.note_failure(stop.id, &words, context);
        } else if context.fleet.report_done(self.robot, stop.id).is_ok() {
            self.note_done(stop.id, context);
        } else {
            // The stop was cancelled too late, and the robot has been planned on as it was.
            self.unsettle(false);
            if let Phase::Settling(settling) = &mut self.phase {
                settling.stop = Some(stop);
            }
        }
    }

    fn note_failure(&mut self, stop: StopId, words: &str, context: &mut Context) {
        if self.stuck_at.replace(stop) != Some(stop) {
            context.out.tell(
                self.robot,
                EventKind::ActionFailed,
                Some(stop),
                &format!("has failed at stop {stop}: {words}"),
            );
        }
    }
}
