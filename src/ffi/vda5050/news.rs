//! What a master control hands out: messages, topics and events.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use super::master::socbs_master;
use crate::ffi::arguments::{lend, output, required};
use crate::ffi::fleet::socbs_fleet;
use crate::ffi::result::{boundary, socbs_result};
use crate::vda5050::{Event, EventKind};

/// One message to publish, with QoS 0 and not retained. Both texts are UTF-8, and end in NUL.
#[repr(C)]
pub struct socbs_message {
    /// With all its levels.
    pub topic: *const c_char,
    /// JSON on one line.
    pub payload: *const c_char,
}

/// Some messages, in the order in which they are to be published.
pub struct socbs_messages {
    items: Vec<socbs_message>,
    _texts: Texts,
}

/// What an event is about.
#[repr(u32)]
pub enum socbs_event_kind {
    /// The vehicle can be sent orders, at first or again.
    SOCBS_EVENT_AVAILABLE = 1,
    /// It gets no further orders for now. What it has been sent stays reserved.
    SOCBS_EVENT_UNAVAILABLE = 2,
    /// All the actions of its stop are finished, and the fleet has been told.
    SOCBS_EVENT_STOP_DONE = 3,
    /// One of them has failed. The robot stays until its stop is given actions again, is cancelled,
    /// or is reported done to the fleet.
    SOCBS_EVENT_ACTION_FAILED = 4,
    /// The robot has been released to a stop that has no actions, and will wait there for them.
    SOCBS_EVENT_ACTIONS_MISSING = 5,
    /// The vehicle has rejected an order. It is stopped, and then sent a new one.
    SOCBS_EVENT_REJECTED = 6,
    /// It no longer has its order, as after a restart. It is sent a new one.
    SOCBS_EVENT_ORDER_LOST = 7,
    /// A vehicle has turned up in the way of this robot, which is none of this master's. Stop it,
    /// and tell the fleet where it is found.
    SOCBS_EVENT_MUST_STOP = 8,
}

/// Something that has happened to a robot.
#[repr(C)]
pub struct socbs_event {
    /// Whom it is about.
    pub robot: u32,
    /// What has happened.
    pub kind: socbs_event_kind,
    /// Whether it concerns a stop.
    pub has_stop: bool,
    /// Your id for that.
    pub stop: u64,
    /// A sentence for a log, in UTF-8, which ends in NUL.
    pub message: *const c_char,
}

/// Some events, from the oldest.
pub struct socbs_events {
    items: Vec<socbs_event>,
    _texts: Texts,
}

/// What the items of a handle point into.
#[derive(Default)]
struct Texts(Vec<CString>);

impl Texts {
    fn keep(&mut self, text: String) -> *const c_char {
        // JSON and messages have any NUL escaped, and a topic has none.
        self.0.push_mut(CString::new(text).unwrap_or_default()).as_ptr()
    }
}

impl socbs_messages {
    fn new(messages: impl Iterator<Item = [String; 2]>) -> Box<socbs_messages> {
        let mut texts = Texts::default();
        let items = messages
            .map(|[topic, payload]| socbs_message {
                topic: texts.keep(topic),
                payload: texts.keep(payload),
            })
            .collect();
        Box::new(socbs_messages { items, _texts: texts })
    }
}

impl From<EventKind> for socbs_event_kind {
    fn from(kind: EventKind) -> socbs_event_kind {
        use socbs_event_kind::*;
        match kind {
            EventKind::Available => SOCBS_EVENT_AVAILABLE,
            EventKind::Unavailable => SOCBS_EVENT_UNAVAILABLE,
            EventKind::StopDone => SOCBS_EVENT_STOP_DONE,
            EventKind::ActionFailed => SOCBS_EVENT_ACTION_FAILED,
            EventKind::ActionsMissing => SOCBS_EVENT_ACTIONS_MISSING,
            EventKind::Rejected => SOCBS_EVENT_REJECTED,
            EventKind::OrderLost => SOCBS_EVENT_ORDER_LOST,
            EventKind::MustStop => SOCBS_EVENT_MUST_STOP,
        }
    }
}

/// The topics whose messages `socbs_master_receive` needs, each with an empty payload.
///
/// Free `*topics` with `socbs_messages_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_subscriptions(
    master: Option<&socbs_master>,
    topics: Option<&mut MaybeUninit<Box<socbs_messages>>>,
) -> socbs_result {
    boundary(|| {
        output(topics, "topics", || {
            let all = required(master, "master")?.0.subscriptions();
            Ok(socbs_messages::new(all.into_iter().map(|topic| [topic, String::new()])))
        })
    })
}

/// All that is to be published now. Call it after each batch of other calls, and at least once in the
/// resend interval.
///
/// Free `*messages` with `socbs_messages_free`. Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_take_messages(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    messages: Option<&mut MaybeUninit<Box<socbs_messages>>>,
) -> socbs_result {
    boundary(|| {
        output(messages, "messages", || {
            let all =
                required(master, "master")?.0.take_messages(&required(fleet, "fleet")?.working)?;
            Ok(socbs_messages::new(all.into_iter().map(|own| [own.topic, own.payload])))
        })
    })
}

/// Lends the array of messages, which with its texts lasts as long as the handle.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_messages_items(
    messages: Option<&socbs_messages>,
    items: Option<&mut MaybeUninit<*const socbs_message>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| lend(&required(messages, "messages")?.items, items, count))
}

/// Frees messages, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_messages_free(messages: Option<Box<socbs_messages>>) {
    drop(messages);
}

/// What has happened since this was last called.
///
/// Free `*events` with `socbs_events_free`. Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_take_events(
    master: Option<&mut socbs_master>,
    events: Option<&mut MaybeUninit<Box<socbs_events>>>,
) -> socbs_result {
    boundary(|| {
        output(events, "events", || {
            let mut texts = Texts::default();
            let convert = |Event { robot, kind, stop, message }| socbs_event {
                robot: robot.0,
                kind: kind.into(),
                has_stop: stop.is_some(),
                stop: stop.unwrap_or_default().0,
                message: texts.keep(message),
            };
            let items =
                required(master, "master")?.0.take_events().into_iter().map(convert).collect();
            Ok(Box::new(socbs_events { items, _texts: texts }))
        })
    })
}

/// Lends the array of events, which with its texts lasts as long as the handle.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_events_items(
    events: Option<&socbs_events>,
    items: Option<&mut MaybeUninit<*const socbs_event>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| lend(&required(events, "events")?.items, items, count))
}

/// Frees events, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_events_free(events: Option<Box<socbs_events>>) {
    drop(events);
}
