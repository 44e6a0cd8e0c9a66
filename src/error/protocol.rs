//! Why a VDA 5050 master control refuses a message or a call.

use crate::ids::AgentId;
use crate::limits::MAX_MESSAGE_BYTES;

/// A message or a call that a master control has refused. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ProtocolError {
    #[error("the message has {bytes} bytes, and the limit is {MAX_MESSAGE_BYTES}")]
    TooLarge { bytes: usize },
    #[error("not a readable {kind} message: {fault}")]
    Malformed { kind: &'static str, fault: String },
    #[error("{topic} is no topic on which a known vehicle reports")]
    UnknownTopic { topic: String },
    #[error(
        "the message on {topic} has the {field} {found}, but that of the vehicle is {expected}"
    )]
    Foreign { topic: String, field: &'static str, found: String, expected: String },
    #[error("the state with headerId {header_id} is no newer than the last, which had {last}")]
    Stale { header_id: u64, last: u64 },
    #[error("{name} of VDA 5050 3.0 is not supported")]
    Unsupported { name: &'static str },
    #[error("robot {robot} is no vehicle of this master control")]
    UnknownVehicle { robot: AgentId },
    #[error("robot {robot} is a vehicle already, with the topics {topics}")]
    RepeatedVehicle { robot: AgentId, topics: String },
    #[error(
        "the {field} {found} cannot be a level of a topic: it must not be empty, or have a `/`, `+`, `#`, `$` or a control character"
    )]
    BadTopicLevel { field: &'static str, found: String },
    #[error("the action {kind} cannot be sent: {fault}")]
    BadAction { kind: String, fault: String },
    #[error("orders need positions, so the fleet must be on a layout or a grid")]
    NoPositions,
}
