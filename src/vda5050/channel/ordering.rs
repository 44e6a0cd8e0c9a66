//! What a vehicle is sent: orders and their updates, cancels, and requests for its state.

use serde_json::json;

use super::phase::{Channel, Context, Phase};
use crate::error::Error;
use crate::fleet::{Release, StopId};
use crate::site::Action;
use crate::site::geometry::distance;
use crate::vda5050::EventKind;
use crate::vda5050::actions::{OrderAction, add_for_stop};
use crate::vda5050::incoming::{State, Status};
use crate::vda5050::order::{Order, OrderedStop};
use crate::vda5050::route::Route;
use crate::vda5050::waypoint::Waypoint;

/// The `mapId` of nodes for a vehicle that has reported none, on a layout that has none.
const DEFAULT_MAP: &str = "map";

/// An answer to any of so many of the last cancels counts.
const KNOWN_CANCELS: usize = 8;

/// A vehicle of 3.0 lists its instant actions until it is told to clear them, which it is at so many.
const MOST_INSTANT_ACTIONS: usize = 32;

impl Channel {
    /// Sends all that is due.
    pub fn send(&mut self, context: &mut Context) -> Result<(), Error> {
        if self.has_news {
            self.check_release(&context.fleet.release(self.robot)?);
        }
        self.note_trouble(context)?;
        let is_due = context.now - self.sent_at >= context.settings.resend_interval;
        let is_reachable = self.outage.is_none()
            && !self.is_silent(context)
            && self.state.as_ref().is_some_and(|own| !own.is_manual());
        let takes_orders = is_reachable && !self.state.as_ref().is_some_and(State::is_halted);
        match &self.phase {
            Phase::Settling(_) if is_reachable && is_due => self.send_cancel(context),
            Phase::Settling(_) => {}
            Phase::Driving(order) if !order.is_acknowledged && takes_orders && is_due => {
                self.send_order(context)
            }
            Phase::Driving(order) if !order.is_acknowledged => {}
            _ if self.has_news && takes_orders && self.trouble.is_none() => {
                self.has_news = false;
                self.extend(&context.fleet.release(self.robot)?, context);
            }
            _ => {}
        }
        self.ask_for_state(context);
        Ok(())
    }

    /// Gives the order up if the caller has found the robot elsewhere, or has cancelled its stop.
    fn check_release(&mut self, release: &Release) {
        let (last, stop) = match &self.phase {
            Phase::Settling(_) => return,
            Phase::Ready(start) => (start, None),
            Phase::Driving(order) => (order.last(), order.stop),
        };
        if release.released[0].sequence > last.mark.sequence
            || stop.is_some_and(|own| release.stop != Some(own.id))
        {
            self.unsettle(true);
        }
    }

    fn extend(&mut self, release: &Release, context: &mut Context) {
        let (last, had_horizon) = match &self.phase {
            Phase::Ready(start) => (start.clone(), false),
            Phase::Driving(order) if order.stop.is_none() => {
                (order.last().clone(), !order.update.horizon.is_empty())
            }
            _ => return,
        };
        let mut route = Route::after(&last, release, context.floor);
        let stop =
            release.stop.and_then(|stop| self.add_stop(stop, release, &mut route, &last, context));
        // A horizon that no longer holds is left as it is, unless it would keep the order from ending.
        let is_news = !route.base.is_empty() || (had_horizon && route.horizon.is_empty());
        let Some(state) = self.state.as_ref().filter(|_| is_news) else { return };
        if let Phase::Driving(order) = &mut self.phase {
            order.extend(route, stop, state);
        } else {
            let off =
                state.position.as_ref().map_or(0.0, |own| distance(own.point(), last.position));
            let start = Waypoint {
                sequence_id: 0,
                theta: None,
                deviation: Some(off + context.settings.tolerance),
                ..last
            };
            context.out.order_count += 1;
            let id = format!("{}-{}", context.out.tag, context.out.order_count);
            self.phase = Phase::Driving(Order::new(id, start, route, stop, state));
        }
        self.send_order(context);
    }

    /// Puts a stop's actions at the end of a route, unless they are missing or have failed.
    fn add_stop(
        &mut self,
        id: StopId,
        release: &Release,
        route: &mut Route,
        last: &Waypoint,
        context: &mut Context,
    ) -> Option<OrderedStop> {
        let stop = context.fleet.stop(self.robot, id).filter(|_| self.stuck_at != Some(id))?;
        let dwell = |kind: &String| {
            OrderAction::read(&Action::new(kind, json!({"duration": stop.dwell}).to_string())).ok()
        };
        let given = self
            .actions
            .get(&id)
            .cloned()
            .or_else(|| Some(vec![context.settings.dwell_action.as_ref().and_then(dwell)?]));
        let Some(given) = given else {
            self.stuck_at = Some(id);
            context.out.tell(
                self.robot,
                EventKind::ActionsMissing,
                Some(id),
                &format!("has no actions for stop {id}"),
            );
            return None;
        };
        let end = route.unsent_end(last);
        add_for_stop(
            &mut end.actions,
            &given,
            &context.floor.node(end.location).actions,
            context.floor.robot(release.model),
        );
        Some(OrderedStop { id, model: stop.model, has_actions: !end.actions.is_empty() })
    }

    fn send_order(&mut self, context: &mut Context) {
        let Phase::Driving(order) = &self.phase else { return };
        let position = self.state.as_ref().and_then(|state| state.position.as_ref());
        let map_id = position.map_or(DEFAULT_MAP, |own| &own.map_id);
        context.out.messages.push(self.sender.order(order, map_id, context.time));
        self.sent_at = context.now;
    }

    fn send_cancel(&mut self, context: &mut Context) {
        let (Phase::Settling(settling), Some(state)) = (&mut self.phase, &self.state) else {
            return;
        };
        let is_running = |status| matches!(status, Status::Initializing | Status::Running);
        let mut actions = state.all_actions().filter(|own| is_running(own.action_status));
        let must_wait =
            actions.any(|own| !settling.is_urgent || settling.cancels.contains(&own.action_id));
        if must_wait || (state.is_idle() && !settling.needs_answer) {
            return;
        }
        let (id, message) =
            self.sender.instant_action("cancelOrder", &context.out.tag, context.time);
        context.out.messages.push(message);
        settling.cancels.push_front(id);
        settling.cancels.truncate(KNOWN_CANCELS);
        self.sent_at = context.now;
    }

    /// A vehicle reports only on events and every 30 s, and the report that is awaited may have been lost.
    fn ask_for_state(&mut self, context: &mut Context) {
        let is_awaited = match &self.phase {
            Phase::Settling(_) => true,
            Phase::Ready(_) => false,
            Phase::Driving(order) => order.keeps_it_busy(),
        };
        let settings = context.settings;
        let interval = if is_awaited || self.trouble.is_some() {
            settings.poll_interval
        } else {
            settings.silence / 2.0
        };
        let is_unheard =
            self.state.is_none() || context.now - self.heard_at.max(self.sent_at) >= interval;
        if is_unheard && context.now - self.asked_at >= interval.min(settings.poll_interval) {
            let is_cluttered = self
                .state
                .as_ref()
                .is_some_and(|own| own.instant_action_states.len() >= MOST_INSTANT_ACTIONS);
            let kind = if is_cluttered { "clearInstantActions" } else { "stateRequest" };
            context
                .out
                .messages
                .push(self.sender.instant_action(kind, &context.out.tag, context.time).1);
            self.asked_at = context.now;
        }
    }
}
