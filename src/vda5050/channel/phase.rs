//! The state of a channel, and the steps that all its parts take.

use std::collections::{BTreeMap, VecDeque};
use std::time::SystemTime;

use crate::error::Error;
use crate::fleet::{Command, Fleet, StopId};
use crate::ids::{AgentId, LocationId};
use crate::vda5050::actions::OrderAction;
use crate::vda5050::floor::Floor;
use crate::vda5050::incoming::{Position, State};
use crate::vda5050::order::{Order, OrderedStop};
use crate::vda5050::outgoing::Sender;
use crate::vda5050::waypoint::Waypoint;
use crate::vda5050::{Event, EventKind, Message, Settings, Vehicle};

/// If the caller takes no events, only so many of the latest are kept.
const MOST_EVENTS: usize = 1 << 16;

pub(in crate::vda5050) struct Channel {
    pub(super) robot: AgentId,
    pub sender: Sender,
    pub(super) phase: Phase,
    /// Its last, with the headerId and the time of that since the last message of its connection.
    pub(super) state: Option<State>,
    pub(super) header: Option<(u64, Option<SystemTime>)>,
    /// What its last message of its connection said, unless it is online.
    pub(super) outage: Option<&'static str>,
    /// When it was last heard from, was last asked for its state, and was last sent an order or a cancel.
    pub(super) heard_at: f64,
    pub(super) asked_at: f64,
    pub(super) sent_at: f64,
    /// It is sent no new order before this.
    pub(super) retry_at: f64,
    /// Where it was when it was last located, or ended an order.
    pub(super) rest: Option<Position>,
    /// Why its last state could not be located, or is off its lanes.
    pub(super) astray: Option<String>,
    pub(super) actions: BTreeMap<StopId, Vec<OrderAction>>,
    /// The stop that its robot waits at, because its actions have failed or are missing.
    pub(super) stuck_at: Option<StopId>,
    /// Whether its release may hold more than it has been sent.
    pub has_news: bool,
    /// Why it gets no orders, as the caller was last told. Its robot is suspended meanwhile.
    pub(super) trouble: Option<String>,
}

pub(super) enum Phase {
    /// It may be anywhere within what it has been released for.
    Settling(Settling),
    /// It is idle at this node.
    Ready(Waypoint),
    Driving(Order),
}

#[derive(Default)]
pub(super) struct Settling {
    /// True while an order may still be on its way. Only the answer to a later cancel rules that out.
    pub needs_answer: bool,
    /// If true, an action that is under way is not waited for.
    pub is_urgent: bool,
    /// The ids of the last few cancels.
    pub cancels: VecDeque<String>,
    /// Those of the order that has been given up.
    pub lanes: Vec<[LocationId; 2]>,
    pub stop: Option<OrderedStop>,
}

/// What the channels of one call share.
pub(in crate::vda5050) struct Context<'a> {
    pub fleet: &'a Fleet,
    pub floor: &'a Floor,
    pub settings: &'a Settings,
    pub now: f64,
    pub time: SystemTime,
    pub out: &'a mut Outbox,
}

pub(in crate::vda5050) struct Outbox {
    pub messages: Vec<Message>,
    pub events: VecDeque<Event>,
    /// The robots that the fleet has said to stop, since a vehicle has turned up in their way.
    pub rivals: Vec<AgentId>,
    /// The start of every id. It differs from that of an earlier master control.
    pub tag: String,
    pub order_count: u64,
}

impl Outbox {
    pub fn tell(&mut self, robot: AgentId, kind: EventKind, stop: Option<StopId>, words: &str) {
        if self.events.len() == MOST_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(Event {
            robot,
            kind,
            stop,
            message: format!("robot {robot} {words}"),
        });
    }
}

impl Channel {
    /// The robot must have been suspended.
    pub fn new(robot: AgentId, vehicle: Vehicle, now: f64) -> Channel {
        Channel {
            robot,
            sender: Sender::new(vehicle),
            phase: Phase::Settling(Settling::default()),
            state: None,
            header: None,
            outage: None,
            heard_at: now,
            asked_at: f64::NEG_INFINITY,
            sent_at: f64::NEG_INFINITY,
            retry_at: f64::NEG_INFINITY,
            rest: None,
            astray: None,
            actions: BTreeMap::new(),
            stuck_at: None,
            has_news: false,
            trouble: Some(UNSETTLED.to_owned()),
        }
    }

    pub fn set_actions(&mut self, stop: StopId, actions: Vec<OrderAction>) {
        self.actions.insert(stop, actions);
        self.stuck_at.take_if(|own| *own == stop);
        self.has_news = true;
    }

    /// Gives up any order. The fleet keeps the release until the vehicle is found.
    pub fn unsettle(&mut self, is_urgent: bool) {
        let mut settling =
            match std::mem::replace(&mut self.phase, Phase::Settling(Settling::default())) {
                Phase::Settling(settling) => settling,
                Phase::Ready(_) => Settling::default(),
                Phase::Driving(order) => Settling {
                    needs_answer: !order.is_acknowledged,
                    lanes: order.lanes(),
                    stop: order.stop,
                    ..Settling::default()
                },
            };
        settling.is_urgent |= is_urgent;
        self.phase = Phase::Settling(settling);
        (self.rest, self.sent_at) = (None, f64::NEG_INFINITY);
    }

    /// Suspends the robot for as long as its vehicle can be sent no order, and tells the caller why.
    pub fn note_trouble(&mut self, context: &mut Context) -> Result<(), Error> {
        let trouble = self.present_trouble(context);
        if trouble.is_some() != self.trouble.is_some() {
            context.fleet.apply(Command::SetSuspended(self.robot, trouble.is_some()))?;
            self.has_news = true;
        }
        match &trouble {
            _ if trouble == self.trouble => {}
            Some(why) => context.out.tell(
                self.robot,
                EventKind::Unavailable,
                None,
                &format!("gets no orders: {why}"),
            ),
            None => context.out.tell(self.robot, EventKind::Available, None, "takes orders"),
        }
        self.trouble = trouble;
        Ok(())
    }

    pub(super) fn is_silent(&self, context: &Context) -> bool {
        context.now - self.heard_at > context.settings.silence
    }

    fn present_trouble(&self, context: &Context) -> Option<String> {
        let state = self.state.as_ref();
        if let Some(error) = state.and_then(State::fatal_error) {
            return Some(format!("it has the fatal error {}", error.describe()));
        }
        let reasons = [
            self.outage,
            self.is_silent(context).then_some("it has sent no state for long"),
            state.is_some_and(State::is_manual).then_some("it is not in an automatic mode"),
            self.astray.as_deref(),
            matches!(self.phase, Phase::Settling(_)).then_some(UNSETTLED),
            (context.now < self.retry_at).then_some("it has rejected an order"),
        ];
        reasons.into_iter().flatten().next().map(str::to_owned)
    }
}

const UNSETTLED: &str = "it has yet to stand still and say where it is";
