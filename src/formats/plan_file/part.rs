//! A location or an edge in the rules of a plan file.

use serde::{Deserialize, Serialize};

use super::site::Site;
use crate::formats::Cause;
use crate::ids::ModelId;
use crate::map::{Map, Part, Spot};

/// A location, or with `to` the edge from there.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a part of the map")]
pub(super) struct PartRecord {
    at: Site,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Site>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u32>,
}

impl PartRecord {
    pub fn of(map: &Map, Part { spot, model }: Part) -> PartRecord {
        let (at, to) = match spot {
            Spot::At(at) => (at, None),
            Spot::Along(from, to) => (from, Some(Site::of(map, to))),
        };
        PartRecord { at: Site::of(map, at), to, model: model.map(|model| model.0) }
    }

    pub fn list(map: &Map, parts: &[Part]) -> Vec<PartRecord> {
        parts.iter().map(|&part| PartRecord::of(map, part)).collect()
    }

    pub fn locate(&self, map: &Map) -> Result<Part, Cause> {
        let at = self.at.locate(map)?;
        let spot = match self.to {
            Some(to) => Spot::Along(at, to.locate(map)?),
            None => Spot::At(at),
        };
        Ok(Part { spot, model: self.model.map(ModelId) })
    }

    pub fn locate_all(parts: &[PartRecord], map: &Map) -> Result<Vec<Part>, Cause> {
        parts.iter().map(|part| part.locate(map)).collect()
    }
}
