//! The rules of a map in a plan file. An unknown field is refused, since it may bear on safety.

use serde::{Deserialize, Serialize};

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
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a model")]
struct ModelRecord {
    speed: f64,
    turn_time: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an overlap")]
struct GroupRecord {
    parts: Vec<PartRecord>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    zone: bool,
}

/// A heading, whether a turn may begin there, and whether one may end there.
type FacingRecord = (f64, bool, bool);

/// A location, or with `to` the edge from there.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a part of the map")]
struct PartRecord {
    at: Site,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Site>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u32>,
}

impl RulesRecord {
    pub fn of(map: &Map) -> RulesRecord {
        let rules = map.rules();
        let part = |&part: &Part| PartRecord::of(map, part);
        let group = |group: &Group| GroupRecord {
            parts: group.parts.iter().map(part).collect(),
            zone: group.is_zone,
        };
        let model = |&Model { speed, turn_time }: &Model| ModelRecord { speed, turn_time };
        let facing = |own: &Facing| (own.degrees, own.may_turn_from, own.may_turn_to);
        let facings =
            |(at, all): &(Part, Vec<Facing>)| (part(at), all.iter().map(facing).collect());
        RulesRecord {
            bearings: rules.bearings.iter().map(|(edge, ends)| (part(edge), *ends)).collect(),
            facings: rules.facings.iter().map(facings).collect(),
            keeps_ticks: rules.keeps_ticks,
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
        for (id, ModelRecord { speed, turn_time }) in (0..).map(ModelId).zip(self.models) {
            rules.set_model(id, Model { speed, turn_time });
        }
        for GroupRecord { parts, zone } in self.overlaps {
            rules.groups.push(Group::new(PartRecord::locate_all(&parts, map)?, zone));
        }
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

impl PartRecord {
    fn of(map: &Map, Part { spot, model }: Part) -> PartRecord {
        let (at, to) = match spot {
            Spot::At(at) => (at, None),
            Spot::Along(from, to) => (from, Some(Site::of(map, to))),
        };
        PartRecord { at: Site::of(map, at), to, model: model.map(|model| model.0) }
    }

    fn locate(&self, map: &Map) -> Result<Part, Cause> {
        let at = self.at.locate(map)?;
        let spot = match self.to {
            Some(to) => Spot::Along(at, to.locate(map)?),
            None => Spot::At(at),
        };
        Ok(Part { spot, model: self.model.map(ModelId) })
    }

    fn locate_all(parts: &[PartRecord], map: &Map) -> Result<Vec<Part>, Cause> {
        parts.iter().map(|part| part.locate(map)).collect()
    }
}
