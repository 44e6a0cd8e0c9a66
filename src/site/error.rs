//! Why a layout or a robot model is refused.

use crate::limits::MAX_NEIGHBOURS;
use crate::map::MapError;

/// Why a layout could not be compiled. Each `subject` names a node, lane, zone, station or model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum SiteError {
    #[error("the layout has no nodes")]
    NoNodes,
    #[error("a site needs at least one robot model")]
    NoModels,
    #[error("there are {count} {what}; the limit is {limit}")]
    TooMany { what: &'static str, count: usize, limit: usize },
    #[error("{subject}: {name} must be {requirement}, not {value}")]
    BadNumber { subject: String, name: &'static str, requirement: &'static str, value: String },
    #[error("{subject} {fault}")]
    Invalid { subject: String, fault: String },
    #[error(
        "a robot on {subject} is within reach of over {MAX_NEIGHBOURS} nodes and lanes, or of a \
         tangle of them; are the layout and the robots both in metres?"
    )]
    TooCrowded { subject: String },
    #[error(transparent)]
    Map(#[from] MapError),
}

/// Such as `node "dock"`.
pub(super) fn subject(kind: &str, name: &str) -> String {
    let shown: String = name.chars().take(60).collect();
    format!("{kind} {shown:?}")
}
