//! The rules of a map in a plan file. An unknown field is refused, since it may bear on safety.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::lanes::{CutsRecord, LaneRecord};
use super::part::PartRecord;
use super::site::Site;
use crate::formats::Cause;
use crate::ids::ModelId;
use crate::map::{Facing, Group, Map, Model, Part, Rules, Spot};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object of rules")]
pub(super) struct RulesRecord {
    models: Vec<ModelRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    overlaps: Vec<GroupRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    no_stopping: Vec<Site>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    barred: Vec<PartRecord>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    times: Vec<(PartRecord, f64)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    positions: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    gates: Vec<[Site; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bearings: Vec<(PartRecord, [f64; 2])>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    facings: Vec<(PartRecord, Vec<FacingRecord>)>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    keeps_ticks: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lanes: Vec<(PartRecord, LaneRecord)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cuts: Option<CutsRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a model")]
struct ModelRecord {
    speed: f64,
    turn_time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    acceleration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    braking: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an overlap")]
struct GroupRecord {
    parts: Vec<PartRecord>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    zone: bool,
    /// Where lanes are cut, whether the caller stated it, so that it keeps its lanes whole.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    stated: bool,
}

/// A heading, whether a turn may begin there, and whether one may end there.
type FacingRecord = (f64, bool, bool);

impl RulesRecord {
    pub fn of(map: &Map) -> RulesRecord {
        let rules = map.rules();
        let part = |&part: &Part| PartRecord::of(map, part);
        let group = |group: &Group| GroupRecord {
            parts: PartRecord::list(map, &group.parts),
            zone: group.is_zone,
            stated: rules.cuts.is_some() && !group.is_of_bodies,
        };
        let finite = |rate: f64| rate.is_finite().then_some(rate);
        let model = |&Model { speed, turn_time, acceleration, braking }: &Model| ModelRecord {
            speed,
            turn_time,
            acceleration: finite(acceleration),
            braking: finite(braking),
        };
        let facing = |own: &Facing| (own.degrees, own.may_turn_from, own.may_turn_to);
        let facings =
            |(at, all): &(Part, Vec<Facing>)| (part(at), all.iter().map(facing).collect());
        RulesRecord {
            bearings: rules.bearings.iter().map(|(edge, ends)| (part(edge), *ends)).collect(),
            facings: rules.facings.iter().map(facings).collect(),
            keeps_ticks: rules.keeps_ticks,
            lanes: rules.lanes.iter().map(|(edge, lane)| (part(edge), (*lane).into())).collect(),
            cuts: rules.cuts.as_ref().map(|cuts| CutsRecord::of(map, cuts)),
            models: rules.models.iter().map(model).collect(),
            overlaps: rules.groups.iter().map(group).collect(),
            no_stopping: Site::list(map, &rules.no_stopping),
            barred: rules.barred.iter().map(part).collect(),
            times: rules.times.iter().map(|(edge, time)| (part(edge), *time)).collect(),
            positions: rules.positions.clone(),
            gates: rules
                .gates
                .iter()
                .map(|&(from, to)| [from, to].map(|end| Site::of(map, end)))
                .collect(),
        }
    }

    pub fn apply_to(self, map: &Map) -> Result<Map, Cause> {
        let mut rules = Rules::new();
        for (id, ModelRecord { speed, turn_time, acceleration, braking }) in
            (0..).map(ModelId).zip(self.models)
        {
            let [acceleration, braking] =
                [acceleration, braking].map(|rate| rate.unwrap_or(f64::INFINITY));
            rules.set_model(id, Model { speed, turn_time, acceleration, braking });
        }
        for GroupRecord { parts, zone, stated } in self.overlaps {
            let is_of_bodies = self.cuts.is_some() && !stated && !zone;
            rules.groups.push(Group {
                is_of_bodies,
                ..Group::new(PartRecord::locate_all(&parts, map)?, zone)
            });
        }
        for (part, lane) in self.lanes {
            rules.lanes.push((part.locate(map)?, lane.into()));
        }
        rules.lanes.sort_by_key(|&(part, _)| part);
        rules.cuts = self.cuts.map(|cuts| cuts.locate(map)).transpose()?.map(Arc::new);
        rules.no_stopping = Site::locate_all(&self.no_stopping, map)?;
        rules.barred = PartRecord::locate_all(&self.barred, map)?;
        for (part, time) in self.times {
            let Part { spot: Spot::Along(from, to), model: Some(model) } = part.locate(map)? else {
                return Err(Cause::unexpected("an edge and a model for each time", "less"));
            };
            rules.set_time(model, (from, to), time);
        }
        for [from, to] in self.gates {
            rules.gate(from.locate(map)?, to.locate(map)?);
        }
        for (part, bearings) in self.bearings {
            rules.bearings.push((part.locate(map)?, bearings));
        }
        for (part, facings) in self.facings {
            let facing = |(degrees, may_turn_from, may_turn_to)| Facing {
                degrees,
                may_turn_from,
                may_turn_to,
            };
            rules.facings.push((part.locate(map)?, facings.into_iter().map(facing).collect()));
        }
        rules.keeps_ticks = self.keeps_ticks;
        Ok(map.with_rules(rules.set_positions(self.positions))?)
    }
}
