//! What version 3 adds to the rules: how each lane is driven, and where lanes are cut.

use serde::{Deserialize, Serialize};

use super::part::PartRecord;
use crate::formats::Cause;
use crate::ids::{LocationId, ModelId};
use crate::map::{CutLane, CutPoint, Cuts, LaneRule, Map, Reverse};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a lane")]
pub(super) struct LaneRecord {
    metres: f64,
    speed: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    backward: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reverse: Option<ReverseRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a lane in reverse gear")]
struct ReverseRecord {
    bearings: [f64; 2],
    time: f64,
    speed: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object of cuts")]
pub(super) struct CutsRecord {
    lanes: Vec<CutRecord>,
    overlaps: Vec<Vec<PartRecord>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a cut lane")]
struct CutRecord {
    model: u32,
    ends: [u32; 2],
    reported: bool,
    /// The heading at each, and whether a robot may halt there.
    points: Vec<(f64, bool)>,
}

impl From<LaneRule> for LaneRecord {
    fn from(LaneRule { metres, speed, is_backward, reverse }: LaneRule) -> LaneRecord {
        let reverse = reverse.map(|Reverse { bearings, time, speed }| ReverseRecord {
            bearings,
            time,
            speed,
        });
        LaneRecord { metres, speed, backward: is_backward, reverse }
    }
}

impl From<LaneRecord> for LaneRule {
    fn from(LaneRecord { metres, speed, backward, reverse }: LaneRecord) -> LaneRule {
        let reverse = reverse.map(|ReverseRecord { bearings, time, speed }| Reverse {
            bearings,
            time,
            speed,
        });
        LaneRule { metres, speed, is_backward: backward, reverse }
    }
}

impl CutsRecord {
    pub fn of(map: &Map, cuts: &Cuts) -> CutsRecord {
        let lane = |lane: &CutLane| CutRecord {
            model: lane.model.0,
            ends: lane.ends.map(|end| end.0),
            reported: lane.is_reported,
            points: lane.points.iter().map(|point| (point.heading, point.may_halt)).collect(),
        };
        CutsRecord {
            lanes: cuts.lanes.iter().map(lane).collect(),
            overlaps: cuts.overlaps.iter().map(|parts| PartRecord::list(map, parts)).collect(),
        }
    }

    /// Points are numbered on from the map's locations, in the order in which they come.
    pub fn locate(self, map: &Map) -> Result<Cuts, Cause> {
        let (mut lanes, mut next) = (Vec::new(), map.location_count());
        for CutRecord { model, ends, reported, points } in self.lanes {
            let first = LocationId::from_index(next);
            next += points.len();
            let point = |(heading, may_halt)| CutPoint { heading, may_halt };
            lanes.push(CutLane {
                model: ModelId(model),
                ends: ends.map(LocationId),
                is_reported: reported,
                first,
                points: points.into_iter().map(point).collect(),
            });
        }
        let overlaps = self.overlaps.iter().map(|parts| PartRecord::locate_all(parts, map));
        Ok(Cuts { lanes, overlaps: overlaps.collect::<Result<_, _>>()? })
    }
}
