//! The pieces of a map that rules speak of.

use crate::ids::{LocationId, ModelId};

/// A location or an edge, as robots of one model or of any use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub(crate) spot: Spot,
    pub(crate) model: Option<ModelId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Spot {
    At(LocationId),
    Along(LocationId, LocationId),
}

impl Part {
    /// A robot uses a location from when it sets off for it until it has arrived at the next.
    pub fn location(location: LocationId) -> Part {
        Part { spot: Spot::At(location), model: None }
    }

    /// A robot uses an edge while it drives along it, in this direction.
    pub fn edge(from: LocationId, to: LocationId) -> Part {
        Part { spot: Spot::Along(from, to), model: None }
    }

    /// The same, for robots of one model only.
    #[must_use]
    pub fn for_model(self, model: ModelId) -> Part {
        Part { model: Some(model), ..self }
    }

    /// Where an edge begins and ends, or a location twice.
    pub fn ends(self) -> [LocationId; 2] {
        match self.spot {
            Spot::At(location) => [location; 2],
            Spot::Along(from, to) => [from, to],
        }
    }
}
