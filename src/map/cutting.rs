//! A map with its lanes cut: each point is a location, and each part an edge.
//!
//! Following then needs no rules of its own. A plan on this map is validated and run like any other,
//! and a robot frees the floor behind it at each point. Only geometry is relaxed like this: each part
//! of a lane is in every zone and stated overlap that the lane is in, and nobody halts between those.
//! A lane stays whole if it is a gate or in a shared zone, or if a node of it is in any of these.

use std::collections::HashSet;
use std::sync::Arc;

use super::by_part::ByPart;
use super::cuts::{CutLane, Cuts};
use super::lane_rule::{LaneRule, Reverse};
use super::segment::Segment;
use super::tick::round_up;
use super::turning::Turning;
use super::{Edge, Facing, Group, Heading, Map, MapError, Part, Prepared, Rules, Spot, Stance};
use crate::ids::{LocationId, ModelId, PoseId};

/// Ticks are made so many times finer if the map has room, since each part's time is rounded up.
const FINER_TICKS: u32 = 10;

/// What a map with its lanes cut keeps of the one that it was made from.
#[derive(Clone)]
pub(super) struct Cutting {
    pub whole: Map,
    pub cuts: Arc<Cuts>,
    /// By cut lane, its time in each gear, or `None` if it has stayed whole.
    times: Arc<[Option<[f64; 2]>]>,
}

/// The edges and rules of the new map, as far as they have been made.
struct Cutter<'a> {
    whole: &'a Map,
    turning: Turning<'a>,
    ticks_per_unit: u32,
    stated: HashSet<Spot>,
    edges: Vec<Edge>,
    rules: Rules,
}

impl Map {
    /// This map under these rules, with the points of their cuts as further locations.
    pub(crate) fn with_lanes_cut(&self, rules: &Rules) -> Result<Map, MapError> {
        let Some(cuts) = &rules.cuts else { return Ok(self.clone()) };
        let times = times_of_cut_lanes(self, rules, cuts);
        let mut cutter = Cutter::new(self, rules);
        for (lane, times) in cuts.lanes.iter().zip(&times) {
            cutter.add_points(lane, times.is_some());
            if let Some(times) = *times {
                cutter.add_parts(lane, times);
            }
        }
        let Cutter { edges, mut rules, ticks_per_unit, .. } = cutter;
        let cutting = Cutting { whole: self.clone(), cuts: Arc::clone(cuts), times: times.into() };
        cutting.extend_stated_groups(&mut rules);
        cutting.merge_overlaps(&mut rules);
        rules.lanes.sort_unstable_by_key(|&(part, _)| part);

        let count = self.location_count() + cuts.point_count();
        let graph = Map::graph_in_ticks(count, &edges, ticks_per_unit)?;
        let graph = Map(Arc::new(Prepared { cutting: Some(cutting), ..graph.0.without_caches() }));
        graph.compiled(Arc::new(rules), self.0.origin.clone())
    }

    /// The map that this one was cut from, or else itself. Its locations are the caller's.
    #[inline]
    pub(crate) fn whole(&self) -> &Map {
        self.0.cutting.as_ref().map_or(self, |cutting| &cutting.whole)
    }

    /// The lane that a location is a point of.
    #[inline]
    pub(crate) fn cut_lane_at(&self, location: LocationId) -> Option<&CutLane> {
        self.0.cutting.as_ref()?.cuts.lane_at(location)
    }

    /// A lane that a model drives in parts on this map.
    pub(crate) fn cut_lane(&self, model: ModelId, ends: [LocationId; 2]) -> Option<&CutLane> {
        let cutting = self.0.cutting.as_ref()?;
        cutting.cuts.lane(model, ends).filter(|lane| cutting.times_of(lane).is_some())
    }

    /// The lane that an edge is a part of, and which part.
    pub(crate) fn cut_part(&self, ends: [LocationId; 2]) -> Option<(&CutLane, usize)> {
        self.0.cutting.as_ref()?.cuts.part(ends)
    }

    /// A pose that a drive leads to, and those that must follow it before a robot can stand at a node.
    pub(crate) fn rest_of_lane(&self, first: PoseId) -> impl Iterator<Item = PoseId> + '_ {
        std::iter::successors(Some(first), |&pose| {
            let is_at_node = self.whole().contains(self.space().location(pose));
            let is_end = is_at_node && self.space().stance(pose) == Stance::Standing;
            self.space().outgoing().neighbours(pose).first().copied().filter(|_| !is_end)
        })
    }

    /// The time of the whole of a cut lane, in the gear of a part of it, and what it is like.
    pub(crate) fn whole_drive(&self, lane: &CutLane, is_backward: bool) -> (f64, Segment) {
        let rule = self.rules().lane(lane.model, lane.ends);
        let is_reversed = is_backward && rule.is_some_and(|own| own.reverse.is_some());
        let times = self.0.cutting.as_ref().and_then(|cutting| cutting.times_of(lane));
        let time = times.unwrap_or([1.0; 2])[usize::from(is_reversed)];
        (time, self.whole().segment_of(lane.model, lane.ends, is_reversed, time))
    }
}

/// What is in the zones and overlaps that do not come from the sizes of robots.
fn stated_spots(rules: &Rules) -> impl Iterator<Item = Spot> + '_ {
    let stated = rules.groups.iter().filter(|group| !group.is_of_bodies);
    stated.flat_map(|group| &group.parts).map(|part| part.spot)
}

/// For each lane that may be cut under these rules, its time in the usual gear and in reverse.
fn times_of_cut_lanes(map: &Map, rules: &Rules, cuts: &Cuts) -> Vec<Option<[f64; 2]>> {
    let mut kept_whole = HashSet::<Spot>::new();
    kept_whole.extend(stated_spots(rules).filter(|spot| matches!(spot, Spot::At(_))));
    kept_whole.extend(rules.shared_zones.iter().flat_map(|zone| &zone.parts).map(|part| part.spot));
    kept_whole.extend(rules.no_stopping.iter().map(|&location| Spot::At(location)));
    kept_whole.extend(rules.gates.iter().map(|&(from, to)| Spot::Along(from, to)));
    let barred: HashSet<&Part> = rules.barred.iter().collect();
    let own_times: ByPart<f64> = rules.times.iter().copied().collect();
    let times = |lane: &CutLane| {
        let CutLane { model, ends: [from, to], .. } = *lane;
        if !lane.is_reported && !lane.points.iter().any(|point| point.may_halt) {
            return None;
        }
        let is_barred =
            |spot| [None, Some(model)].map(|model| barred.contains(&Part { spot, model }));
        let spots = [Spot::At(from), Spot::Along(from, to), Spot::At(to)];
        if spots
            .into_iter()
            .any(|spot| kept_whole.contains(&spot) || is_barred(spot).contains(&true))
        {
            return None;
        }
        let length = map.edge_time(from, to)?;
        let own_time = own_times.last(Part::edge(from, to).for_model(model)).copied();
        let time = own_time.unwrap_or(length / rules.models[model.index()].speed);
        Some([time, rules.lane(model, [from, to])?.reverse.map_or(time, |own| own.time)])
    };
    cuts.lanes.iter().map(times).collect()
}

impl Cutting {
    fn times_of(&self, lane: &CutLane) -> Option<[f64; 2]> {
        self.times[self.cuts.lanes.partition_point(|own| own.first < lane.first)]
    }

    /// Adds to each zone and stated overlap the parts and points of its lanes.
    fn extend_stated_groups(&self, rules: &mut Rules) {
        let models = (0..rules.models.len()).map(ModelId::from_index);
        let pieces = |part: &Part| {
            let own = models.clone().filter(|&model| part.model.is_none_or(|own| own == model));
            let lanes = own.filter_map(|model| self.cuts.lane(model, part.ends()));
            let mut pieces = Vec::new();
            for lane in lanes.filter(|lane| self.times_of(lane).is_some()) {
                pieces.extend(lane.parts().map(|[from, to]| Part::edge(from, to)));
                pieces.extend(lane.parts().skip(1).map(|[point, _]| Part::location(point)));
            }
            pieces
        };
        for group in rules.groups.iter_mut().filter(|group| !group.is_of_bodies) {
            group.parts.extend(Vec::from_iter(group.parts.iter().flat_map(pieces)));
        }
    }

    /// Adds the overlaps of the cuts, and leaves out of all overlaps what no robot uses.
    fn merge_overlaps(&self, rules: &mut Rules) {
        let only_model = (rules.models.len() == 1).then_some(ModelId(0));
        let is_used = |part: &Part| {
            let [from, to] = part.ends();
            if let Some(lane) = self.cuts.lane_at(from).or_else(|| self.cuts.lane_at(to)) {
                return self.times_of(lane).is_some();
            }
            let lane =
                part.model.or(only_model).and_then(|model| self.cuts.lane(model, [from, to]));
            let exists = from == to || self.whole.edge_ticks(from, to).is_some();
            exists && lane.is_none_or(|lane| self.times_of(lane).is_none())
        };
        rules.groups.extend(self.cuts.overlaps.iter().cloned().map(Group::of_bodies));
        for group in rules.groups.iter_mut().filter(|group| group.is_of_bodies) {
            group.parts.retain(is_used);
        }
        rules.groups.retain(|group| !group.is_of_bodies || group.parts.len() > 1);
    }
}

impl<'a> Cutter<'a> {
    fn new(whole: &'a Map, rules: &'a Rules) -> Cutter<'a> {
        let ticks = |edge: &Edge| whole.edge_ticks(edge.from, edge.to).unwrap_or(1);
        let total: u64 = whole.edges().map(|edge| u64::from(ticks(&edge))).sum();
        // Each model's parts add as much again, and its turns and reverse gear some more.
        let most = 4 * (1 + rules.models.len() as u64) * total.max(whole.ticks_per_unit().into());
        let finer = if most * u64::from(FINER_TICKS) < u32::MAX.into() { FINER_TICKS } else { 1 };
        Cutter {
            whole,
            turning: Turning::new(whole, rules),
            stated: stated_spots(rules).collect(),
            ticks_per_unit: whole.ticks_per_unit() * finer,
            edges: whole
                .edges()
                .map(|edge| Edge { length: ticks(&edge) * finer, ..edge })
                .collect(),
            rules: Rules { cuts: None, keeps_ticks: true, ..rules.clone() },
        }
    }

    fn add_points(&mut self, lane: &CutLane, is_used: bool) {
        let rules = &mut self.rules;
        for (index, point) in (1..).zip(&lane.points) {
            let location = lane.location(index);
            if let [Some(&from), Some(&to)] = lane.ends.map(|end| rules.positions.get(end.index()))
            {
                let share = lane.share(index);
                rules
                    .positions
                    .push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
            }
            for model in (0..rules.models.len()).map(ModelId::from_index) {
                if model != lane.model || !is_used {
                    rules.bar(Part::location(location).for_model(model));
                }
            }
            if !point.may_halt || self.stated.contains(&Spot::Along(lane.ends[0], lane.ends[1])) {
                rules.no_stopping(location);
            }
        }
    }

    fn add_parts(&mut self, lane: &CutLane, [time, reverse_time]: [f64; 2]) {
        let CutLane { model, ends: [from, to], .. } = *lane;
        let Some(rule) = self.whole.rules().lane(model, lane.ends) else { return };
        let usual = self.whole.segment_of(model, lane.ends, false, time);
        let reversed = self.whole.segment_of(model, lane.ends, true, reverse_time);
        let at_ends = self.turning.along(from, to, model).map(|own| own.map(Heading::degrees));
        self.rules.bar(Part::edge(from, to).for_model(model));
        for (index, [from, to]) in lane.parts().enumerate() {
            let part = Part::edge(from, to).for_model(model);
            let time = self.time_of_part(lane, index, usual);
            let length = (time * f64::from(self.ticks_per_unit)).round() as u32;
            self.edges.push(Edge { from, to, length });
            self.rules.times.push((part, time));
            let reverse = rule.reverse.map(|own| Reverse {
                bearings: bearings_of_part(lane, index, own.bearings, 180.0),
                time: self.time_of_part(lane, index, reversed),
                ..own
            });
            let metres = rule.metres * lane.share(1);
            self.rules.lanes.push((part, LaneRule { metres, reverse, ..rule }));
            if let [Some(first), Some(last)] = at_ends {
                self.rules.bearings.push((part, bearings_of_part(lane, index, [first, last], 0.0)));
            }
        }
        if at_ends[0].is_some() {
            self.add_facings(lane, rule.reverse.is_some());
        }
    }

    /// Nobody turns within a lane.
    fn add_facings(&mut self, lane: &CutLane, has_reverse: bool) {
        let gears = &[0.0, 180.0][..1 + usize::from(has_reverse)];
        for (index, point) in (1..).zip(&lane.points) {
            let facing = |turned: &f64| Facing {
                degrees: point.heading + turned,
                may_turn_from: false,
                may_turn_to: false,
            };
            let part = Part::location(lane.location(index)).for_model(lane.model);
            self.rules.facings.push((part, gears.iter().map(facing).collect()));
        }
    }

    /// In whole ticks. The last part has any pause.
    fn time_of_part(&self, lane: &CutLane, index: usize, whole: Segment) -> f64 {
        let pause = if index == lane.points.len() { whole.pause } else { 0.0 };
        let time = lane.share(1) * whole.metres / whole.speed + pause;
        let per_unit = f64::from(self.ticks_per_unit);
        round_up(time * per_unit).max(1.0) / per_unit
    }
}

/// `at_ends` has those of the whole lane. At its points a robot is `turned` from its usual heading.
fn bearings_of_part(lane: &CutLane, index: usize, at_ends: [f64; 2], turned: f64) -> [f64; 2] {
    let at_point = |index: usize| lane.points.get(index).map(|point| point.heading + turned);
    [
        index.checked_sub(1).and_then(at_point).unwrap_or(at_ends[0]),
        at_point(index).unwrap_or(at_ends[1]),
    ]
}
