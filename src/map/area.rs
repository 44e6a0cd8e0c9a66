//! A piece of floor in metres.

use super::MapError;
use crate::ids::LevelId;
use crate::limits::MAX_METRES;

const MOST_POINTS: usize = 1024;

/// A piece of floor, in a layout's coordinates: all that is within `radius` of the convex hull of
/// `outline`. Give any other shape as several areas.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Area {
    /// At least one point, in metres.
    pub outline: Vec<[f64; 2]>,
    /// In metres.
    pub radius: f64,
    /// Default 0.
    pub level: LevelId,
}

impl Area {
    /// A circle on level 0.
    pub fn disc(centre: [f64; 2], radius: f64) -> Area {
        Area { radius, ..Area::polygon(vec![centre]) }
    }

    /// The convex hull of some points on level 0.
    pub fn polygon(outline: Vec<[f64; 2]>) -> Area {
        Area { outline, radius: 0.0, level: LevelId(0) }
    }

    pub(super) fn check(&self) -> Result<(), MapError> {
        let refusal = |name, requirement, value: f64| {
            Err(MapError::BadNumber { name, requirement, value: value.to_string() })
        };
        if !(1..=MOST_POINTS).contains(&self.outline.len()) {
            return refusal(
                "the number of an area's points",
                "from 1 to 1024",
                self.outline.len() as f64,
            );
        }
        if !(0.0..=MAX_METRES).contains(&self.radius) {
            return refusal("an area's radius", "from 0 to 1e7 metres", self.radius);
        }
        let is_wild = |value: &&f64| !(-MAX_METRES..=MAX_METRES).contains(*value);
        match self.outline.as_flattened().iter().find(is_wild) {
            Some(&value) => refusal("a coordinate of an area", "within 1e7 metres", value),
            None => Ok(()),
        }
    }
}
