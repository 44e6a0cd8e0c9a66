//! Actions as they go into an order: the caller's, the layout's, and their ids.

use serde_json::{Map as Object, Value};

use super::Version;
use crate::error::{ProtocolError, quote};
use crate::fleet::StopId;
use crate::limits::MAX_MESSAGE_BYTES;
use crate::site::{Action, Blocking, LayoutAction, Robot};

#[derive(Clone)]
pub(super) struct OrderAction {
    /// Empty until it is put into an order.
    pub id: String,
    pub kind: String,
    pub blocking: Blocking,
    pub parameters: Object<String, Value>,
}

impl OrderAction {
    pub fn new(action: &Action, version: Version) -> Result<OrderAction, ProtocolError> {
        let refusal = |fault: String| ProtocolError::BadAction { kind: quote(&action.kind), fault };
        if action.blocking == Blocking::Single && version != Version::V3_0 {
            return Err(refusal("only VDA 5050 3.0 has the blocking type SINGLE".to_owned()));
        }
        let own = OrderAction::read(action).map_err(refusal)?;
        match own.parameters.iter().find(|(_, value)| value.is_null()) {
            Some((key, _)) => Err(refusal(format!("its parameter {} is null", quote(key)))),
            None => Ok(own),
        }
    }

    pub fn read(Action { kind, blocking, parameters }: &Action) -> Result<OrderAction, String> {
        if kind.is_empty() || parameters.len() > MAX_MESSAGE_BYTES {
            return Err(format!(
                "it needs a type, and at most {MAX_MESSAGE_BYTES} bytes of parameters"
            ));
        }
        let text = if parameters.trim().is_empty() { "{}" } else { parameters };
        let parameters = serde_json::from_str(text)
            .map_err(|error| format!("its parameters are no JSON object: {error}"))?;
        Ok(OrderAction { id: String::new(), kind: kind.clone(), blocking: *blocking, parameters })
    }
}

/// Those that a layout requires of a robot.
pub(super) fn required(listed: &[LayoutAction], robot: &Robot) -> Vec<OrderAction> {
    for_robot(listed.iter().filter(|own| own.is_required), robot).collect()
}

/// Adds a stop's actions to those of its node. One of a kind that the layout lists there has the
/// layout's parameters where it has none of its own, and takes the place of a required one.
pub(super) fn add_for_stop(
    actions: &mut Vec<OrderAction>,
    given: &[OrderAction],
    listed: &[LayoutAction],
    robot: &Robot,
) {
    actions.retain(|own| given.iter().all(|other| other.kind != own.kind));
    for action in given {
        let same_kind = for_robot(listed.iter(), robot).find(|own| own.kind == action.kind);
        let mut parameters = same_kind.map(|own| own.parameters).unwrap_or_default();
        parameters.extend(action.parameters.clone());
        actions.push(OrderAction { parameters, ..action.clone() });
    }
}

/// How the id of each action of a stop begins. A restarted master control knows them by that.
pub(super) fn stop_prefix(stop: StopId) -> String {
    format!("stop-{stop}-")
}

fn for_robot<'a>(
    listed: impl Iterator<Item = &'a LayoutAction>,
    robot: &Robot,
) -> impl Iterator<Item = OrderAction> {
    let is_for_it = |own: &&LayoutAction| {
        own.vehicle_types.is_empty() || own.vehicle_types.iter().any(|name| robot.is_of_type(name))
    };
    // A master control checks all of them when it is made.
    listed.filter(is_for_it).filter_map(|own| OrderAction::read(&own.action).ok())
}
