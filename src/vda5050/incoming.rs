//! The messages that vehicles send, as far as a master control needs them. Each field has the
//! spellings of all versions, and unknown fields are ignored.

use std::time::SystemTime;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::Vehicle;
use crate::error::{ProtocolError, quote};
use crate::limits::{MAX_MESSAGE_BYTES, MAX_METRES};
use crate::site::Point;

/// The id of each instant action of ours begins with this, since 2.x lists them with an order's.
pub(super) const INSTANT: &str = "instant-";

/// The types of error by which a vehicle rejects an order, in lower case and without underscores.
const REJECTIONS: [&str; 15] = [
    "validationerror",
    "ordererror",
    "orderupdateerror",
    "norouteerror",
    "validationfailure",
    "invalidorderaction",
    "unsupportedparameter",
    "outdatedorderupdate",
    "sameorderupdateid",
    "orderupdatefollowingcancel",
    "otherorderactive",
    "startnodeoutofrange",
    "noroutetotarget",
    "mobilerobotnotavailable",
    "unknownmapid",
];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub(super) struct Header {
    pub header_id: u64,
    timestamp: String,
    version: String,
    manufacturer: String,
    serial_number: String,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct State {
    pub order_id: String,
    pub order_update_id: u64,
    pub last_node_id: String,
    pub last_node_sequence_id: u64,
    pub node_states: Vec<NodeState>,
    edge_states: Vec<IgnoredAny>,
    pub driving: bool,
    operating_mode: Mode,
    #[serde(rename = "agvPosition", alias = "mobileRobotPosition")]
    pub position: Option<Position>,
    pub action_states: Vec<ActionState>,
    #[serde(default)]
    pub instant_action_states: Vec<ActionState>,
    pub errors: Vec<VehicleError>,
    safety_state: Safety,
    zone_sets: Option<Vec<ZoneSet>>,
    zone_requests: Option<Vec<IgnoredAny>>,
    edge_requests: Option<Vec<IgnoredAny>>,
    planned_path: Option<IgnoredAny>,
    intermediate_path: Option<IgnoredAny>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct NodeState {
    pub sequence_id: u64,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Automatic,
    Semiautomatic,
    Intervened,
    Manual,
    Service,
    #[serde(alias = "TEACH_IN")]
    Teachin,
    Startup,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Position {
    x: f64,
    y: f64,
    theta: f64,
    pub map_id: String,
    #[serde(rename = "positionInitialized", alias = "localized")]
    pub is_localized: bool,
    deviation_range: Option<f64>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ActionState {
    pub action_id: String,
    pub action_status: Status,
    #[serde(alias = "actionResult")]
    pub result_description: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum Status {
    Waiting,
    Initializing,
    Running,
    Paused,
    Retriable,
    Finished,
    Failed,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct VehicleError {
    error_type: String,
    error_level: String,
    error_description: Option<String>,
    error_references: Option<Vec<Reference>>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reference {
    reference_key: String,
    reference_value: String,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Safety {
    #[serde(alias = "activeEmergencyStop")]
    e_stop: String,
    field_violation: bool,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ZoneSet {
    zone_set_status: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Connection {
    pub connection_state: ConnectionState,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum ConnectionState {
    Online,
    Offline,
    Hibernating,
    #[serde(alias = "CONNECTION_BROKEN")]
    Connectionbroken,
}

pub(super) fn parse<Body: DeserializeOwned>(
    kind: &'static str,
    payload: &[u8],
) -> Result<Body, ProtocolError> {
    if payload.len() > MAX_MESSAGE_BYTES {
        return Err(ProtocolError::TooLarge { bytes: payload.len() });
    }
    let payload = payload.strip_prefix("\u{feff}".as_bytes()).unwrap_or(payload);
    serde_json::from_slice(payload).map_err(|error| {
        // The fault may quote the message, which nobody has checked.
        let fault = error
            .to_string()
            .chars()
            .take(300)
            .map(|own| if own.is_control() { ' ' } else { own })
            .collect();
        ProtocolError::Malformed { kind, fault }
    })
}

impl Header {
    /// `None` unless it is in UTC, as the protocol demands.
    pub fn time(&self) -> Option<SystemTime> {
        humantime::parse_rfc3339_weak(&self.timestamp).ok()
    }

    pub fn check(&self, topic: &str, vehicle: &Vehicle) -> Result<(), ProtocolError> {
        let major =
            self.version.trim_start_matches(['v', 'V']).split('.').next().unwrap_or_default();
        for (field, found, expected) in [
            ("manufacturer", &*self.manufacturer, &*vehicle.manufacturer),
            ("serialNumber", &self.serial_number, &vehicle.serial_number),
            ("major version", major, vehicle.version.major()),
        ] {
            if found != expected {
                let [topic, found, expected] = [topic, found, expected].map(quote);
                return Err(ProtocolError::Foreign { topic, field, found, expected });
            }
        }
        Ok(())
    }
}

impl State {
    pub fn parse(payload: &[u8]) -> Result<State, ProtocolError> {
        let state: State = parse("state", payload)?;
        let has_some =
            |list: &Option<Vec<IgnoredAny>>| list.as_ref().is_some_and(|own| !own.is_empty());
        // Each of these lets a vehicle leave its lanes, or keeps it from driving what it is released for.
        for (name, is_used) in [
            (
                "an enabled entry of `zoneSets`",
                state.zone_sets.iter().flatten().any(|own| own.zone_set_status == "ENABLED"),
            ),
            ("`zoneRequests`", has_some(&state.zone_requests)),
            ("`edgeRequests`", has_some(&state.edge_requests)),
            ("`plannedPath`", state.planned_path.is_some()),
            ("`intermediatePath`", state.intermediate_path.is_some()),
        ] {
            if is_used {
                return Err(ProtocolError::Unsupported { name });
            }
        }
        let numbers =
            state.position.iter().flat_map(|own| [own.x, own.y, own.theta, own.uncertainty()]);
        if let Some(number) = numbers.into_iter().find(|number| number.abs() > MAX_METRES) {
            return Err(ProtocolError::Malformed {
                kind: "state",
                fault: format!("its position has the number {number:e}"),
            });
        }
        Ok(state)
    }

    /// Whether it has nothing left of any order, and so can take a new one.
    pub fn is_idle(&self) -> bool {
        self.node_states.is_empty()
            && self.edge_states.is_empty()
            && self.order_actions().all(|own| own.action_status.has_ended())
    }

    /// Those of its order, and the instant ones.
    pub fn all_actions(&self) -> impl Iterator<Item = &ActionState> {
        self.action_states.iter().chain(&self.instant_action_states)
    }

    pub fn order_actions(&self) -> impl Iterator<Item = &ActionState> {
        self.action_states.iter().filter(|own| !own.action_id.starts_with(INSTANT))
    }

    /// Whether a person has taken over, or it is starting up. It then follows no order.
    pub fn is_manual(&self) -> bool {
        !matches!(self.operating_mode, Mode::Automatic | Mode::Semiautomatic | Mode::Intervened)
    }

    /// Whether a safety device holds it. That is often brief, but it may reject an order meanwhile.
    pub fn is_halted(&self) -> bool {
        self.safety_state.e_stop != "NONE" || self.safety_state.field_violation
    }

    pub fn fatal_error(&self) -> Option<&VehicleError> {
        self.errors.iter().find(|error| error.error_level == "FATAL")
    }

    /// Whether it has heard of an instant action, whatever came of that.
    pub fn knows_of(&self, action_id: &str) -> bool {
        self.all_actions().any(|own| own.action_id == action_id)
            || self.errors.iter().any(|error| error.reference("actionId") == Some(action_id))
    }

    /// The errors that may be rejections of an order, but do not say of which.
    pub fn unnamed_rejections(&self) -> impl Iterator<Item = &VehicleError> {
        self.errors
            .iter()
            .filter(|error| error.reference("orderId").is_none() && error.is_rejection())
    }
}

impl Position {
    pub fn point(&self) -> Point {
        [self.x, self.y]
    }

    pub fn degrees(&self) -> f64 {
        self.theta.to_degrees()
    }

    /// In metres.
    pub fn uncertainty(&self) -> f64 {
        self.deviation_range.unwrap_or(0.0).max(0.0)
    }
}

impl Status {
    pub fn has_ended(self) -> bool {
        matches!(self, Status::Finished | Status::Failed)
    }
}

impl VehicleError {
    pub fn reference(&self, key: &str) -> Option<&str> {
        let mut references = self.error_references.iter().flatten();
        Some(&references.find(|own| own.reference_key == key)?.reference_value)
    }

    pub fn is_rejection(&self) -> bool {
        let kind = self.error_type.replace('_', "").to_ascii_lowercase();
        REJECTIONS.contains(&&*kind) && self.reference("topic").is_none_or(|topic| topic == "order")
    }

    pub fn describe(&self) -> String {
        let description = self.error_description.as_deref().unwrap_or_default();
        format!("{} {description:.300?}", quote(&self.error_type))
    }
}
