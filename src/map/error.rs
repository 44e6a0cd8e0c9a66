//! What a map must be like, and why one is refused.

use super::{Edge, Place};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::limits::{MAX_EDGES, MAX_LOCATIONS, MAX_MODELS, MAX_OVERLAPS, MAX_PASSAGE};

/// Why a map was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum MapError {
    #[error("the map has no cells or locations")]
    Empty,
    #[error("the map has {count} cells or locations; the limit is {MAX_LOCATIONS}")]
    TooManyLocations { count: u64 },
    #[error("the map has {count} edges; the limit is {MAX_EDGES}")]
    TooManyEdges { count: usize },
    #[error("edge {edge} names location {location}, but the map has {count} locations")]
    UnknownLocation { edge: usize, location: LocationId, count: usize },
    #[error("edge {edge} leads from location {location} to itself")]
    Loop { edge: usize, location: LocationId },
    #[error("edge {edge} has length 0; a move takes at least 1")]
    ZeroLength { edge: usize },
    #[error("the edge from location {from} to {to} is given with two lengths")]
    TwoLengths { from: LocationId, to: LocationId },
    #[error("a route on this map could be longer than {}; use a coarser unit of length", u32::MAX - 1)]
    TooLong,
    #[error("the map has no edge from {from} to {to}")]
    NoSuchEdge { from: Place, to: Place },
    #[error("a unit of time must have at least one tick")]
    NoTicks,
    #[error("the rules name location {location}, but the map has {count} locations")]
    RuleOffMap { location: LocationId, count: usize },
    #[error("the rules name model {model}, but have {count} model(s)")]
    UnknownModel { model: ModelId, count: usize },
    #[error("the rules have {count} models; the limit is {MAX_MODELS}")]
    TooManyModels { count: usize },
    #[error("{name} must be {requirement}, not {value}")]
    BadNumber { name: &'static str, requirement: &'static str, value: String },
    #[error("turning on a graph needs a position for each of its {count} locations, not {given}")]
    NoPositions { count: usize, given: usize },
    #[error("a robot at {place} would be in over {MAX_OVERLAPS} overlaps, zones and conflicts")]
    TooManyOverlaps { place: Place },
    #[error("a robot that passes {place} could go on for over {MAX_PASSAGE} steps without a stop")]
    PassageTooLong { place: Place },
    #[error("with its headings, models and passages, the map has over {MAX_LOCATIONS} states")]
    TooManyStates,
    #[error("there are over 65536 ways from {place} through places where nobody may stop")]
    TooManyPassages { place: Place },
    #[error(
        "these rules would drop the site's {what}; add to its own rules with `with_added_rules`"
    )]
    DropsSiteRules { what: &'static str },
    #[error("the site has {count} robot model(s), and rules cannot give a further one a size")]
    ModelWithoutBody { count: usize },
    #[error("an area in metres needs a map that was compiled from a layout")]
    NoGeometry,
    #[error("the layout has no node on level {level}")]
    UnknownLevel { level: LevelId },
    #[error("the rules cut lanes at points that do not fit this map")]
    ForeignCuts,
}

pub(super) fn check_size(count: u64) -> Result<(), MapError> {
    match count {
        0 => Err(MapError::Empty),
        _ if count > MAX_LOCATIONS as u64 => Err(MapError::TooManyLocations { count }),
        _ => Ok(()),
    }
}

pub(super) fn check_edges(count: usize, edges: &[Edge]) -> Result<(), MapError> {
    if edges.len() > MAX_EDGES {
        return Err(MapError::TooManyEdges { count: edges.len() });
    }
    for (edge, &Edge { from, to, length }) in edges.iter().enumerate() {
        if let Some(location) = [from, to].into_iter().find(|end| end.index() >= count) {
            return Err(MapError::UnknownLocation { edge, location, count });
        }
        if from == to {
            return Err(MapError::Loop { edge, location: from });
        }
        if length == 0 {
            return Err(MapError::ZeroLength { edge });
        }
    }
    Ok(())
}
