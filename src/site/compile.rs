//! The one step from a layout and its robots to a graph and its rules.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::cuts::cut;
use super::error::subject;
use super::footprint::{Footprint, add_footprints};
use super::headings::{Headings, Stand};
use super::layer::{Drive, Layer};
use super::overlaps::Overlaps;
use super::shafts::shafts;
use super::{Layout, Robot, SiteError};
use crate::ids::{LocationId, ModelId};
use crate::map::{Edge, Group, LaneRule, Map, MapError, Model, Part, Reverse, Rules};

/// A typical lane takes at least so many ticks, so that rounding up adds about 1% to it.
const TYPICAL_TICKS: f64 = 50.0;

/// A small layout can afford so many, and still keep its distances in 16 bits.
const FINEST_TICKS: f64 = 250.0;

/// What all lanes together may take. The rest of a map's range is for its headings.
const MOST_SUMMED_TICKS: f64 = (1 << 29) as f64;

/// The seconds of a quarter turn, for a robot that turns in no time but whose heading matters.
const QUICKEST_TURN: f64 = 0.001;

pub(super) struct Compiler<'a> {
    layout: &'a Layout,
    robots: &'a [Robot],
    /// By model.
    pub layers: Vec<Layer>,
    headings: Headings,
    /// By model and node.
    stands: Vec<Vec<Stand>>,
}

impl<'a> Compiler<'a> {
    /// Both must have been validated.
    pub fn new(layout: &'a Layout, robots: &'a [Robot]) -> Compiler<'a> {
        let layers: Vec<Layer> = robots.iter().map(|robot| Layer::new(layout, robot)).collect();
        let headings = Headings::new(layout, &layers);
        let stands = |robot: &Robot| {
            // A robot may come to a node as one model, and leave it as another.
            let kin =
                layers.iter().zip(robots).filter(|(_, own)| own.vehicle_type == robot.vehicle_type);
            headings.stands(layout, kin.map(|(layer, _)| layer), robot)
        };
        let stands = robots.iter().map(stands).collect();
        Compiler { layout, robots, layers, headings, stands }
    }

    pub fn map(&self) -> Result<Map, SiteError> {
        let per_second = self.ticks_per_second();
        // A time too long for the map saturates, and is refused as that.
        let ticks = |drive: &Drive| {
            let ticks = (drive.seconds * f64::from(per_second) * (1.0 - 1e-12)).ceil();
            (ticks as u32).max(1)
        };
        let mut quickest = BTreeMap::new();
        for drive in self.drives() {
            let known = quickest.entry(drive.ends).or_insert(u32::MAX);
            *known = ticks(drive).min(*known);
        }
        let mut rules = Rules::new();
        for (model, layer) in self.models().zip(&self.layers) {
            for (&[from, to], &least) in &quickest {
                match layer.drive([from, to]).map(ticks) {
                    None => rules.bar(Part::edge(from, to).for_model(model)),
                    Some(own) if own == least => continue,
                    Some(own) => {
                        rules.set_time(model, (from, to), f64::from(own) / f64::from(per_second))
                    }
                };
            }
            self.add_model(model, &mut rules);
            self.add_lanes(model, &mut rules, |drive| {
                f64::from(ticks(drive)) / f64::from(per_second)
            });
        }
        rules.lanes.sort_unstable_by_key(|&(part, _)| part);
        self.add_places(&mut rules);
        self.add_zones(&mut rules);
        let footprints = self.footprints();
        self.add_overlaps(&footprints, &mut rules)?;
        rules.cuts = cut(self.layout, self.robots, &self.layers, footprints)?.map(Arc::new);

        let edge = |([from, to], length): ([LocationId; 2], u32)| Edge { from, to, length };
        let edges: Vec<Edge> = quickest.into_iter().map(edge).collect();
        let graph = Map::graph_in_ticks(self.layout.nodes.len(), &edges, per_second);
        graph.and_then(|graph| graph.with_rules(&rules)).map_err(|error| self.explain(error))
    }

    pub fn footprints(&self) -> Vec<Footprint> {
        let mut footprints = Vec::new();
        for (model, robot) in self.models().zip(self.robots) {
            let (layer, stands) = (&self.layers[model.index()], &self.stands[model.index()]);
            add_footprints(&mut footprints, self.layout, model, robot, layer, stands);
        }
        footprints
    }

    pub fn add_overlaps(
        &self,
        footprints: &[Footprint],
        rules: &mut Rules,
    ) -> Result<(), SiteError> {
        let overlaps = Overlaps::needed(self.layout, footprints)?;
        let groups = overlaps.groups(self.layout, footprints, self.robots.len() == 1)?;
        rules.groups.extend(groups.into_iter().map(Group::of_bodies));
        Ok(())
    }

    fn ticks_per_second(&self) -> u32 {
        let mut times: Vec<f64> = self.drives().map(|drive| drive.seconds).collect();
        times.retain(|&seconds| seconds > 0.0);
        times.sort_unstable_by(f64::total_cmp);
        let typical = times.get(times.len() / 2).copied().unwrap_or(1.0);
        let total: f64 = times.iter().sum();
        let choices = (0..5).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u32.pow(power)));
        let mut chosen = 1;
        for choice in choices.take_while(|&choice| f64::from(choice) * total <= MOST_SUMMED_TICKS) {
            let is_cheap = f64::from(choice) * total < f64::from(u16::MAX);
            let wanted = if is_cheap { FINEST_TICKS } else { TYPICAL_TICKS };
            if f64::from(chosen) * typical >= wanted {
                break;
            }
            chosen = choice;
        }
        chosen
    }

    /// A round robot that turns in no time, wherever it likes, has no need of headings. Unless it could
    /// become a rectangle, has a reverse gear, or must halt at corners.
    fn add_model(&self, model: ModelId, rules: &mut Rules) {
        let (robot, stands) = (&self.robots[model.index()], &self.stands[model.index()]);
        let mut facings = stands.iter().flat_map(|stand| &stand.facings);
        let is_free = facings.all(|facing| facing.may_turn_from && facing.may_turn_to);
        let is_nimble =
            robot.turn_rate.is_infinite() && !robot.is_reversible && !robot.has_inertia();
        if self.robots.iter().all(Robot::is_round) && is_nimble && is_free {
            rules.set_model(model, Model::default());
            return;
        }
        let turn_time = (90.0 / robot.turn_rate).max(QUICKEST_TURN);
        let (acceleration, braking) =
            (robot.acceleration, robot.braking.unwrap_or(robot.acceleration));
        rules.set_model(model, Model { turn_time, acceleration, braking, ..Model::default() });
        rules.set_positions(self.layout.nodes.iter().map(|node| node.position).collect());
        rules.keeps_ticks = true;
        for drive in &self.layers[model.index()].drives {
            let part = Part::edge(drive.ends[0], drive.ends[1]).for_model(model);
            rules.bearings.push((part, self.headings.of_drive(drive, false)));
        }
        for (location, stand) in (0..).map(LocationId).zip(stands) {
            rules.facings.push((Part::location(location).for_model(model), stand.facings.clone()));
        }
    }

    /// Only for a model whose plans cannot be run without them.
    fn add_lanes(&self, model: ModelId, rules: &mut Rules, time: impl Fn(&Drive) -> f64) {
        let (robot, layer) = (&self.robots[model.index()], &self.layers[model.index()]);
        if !(robot.is_reversible || robot.has_inertia() || robot.has_lanes_cut()) {
            return;
        }
        for drive in &layer.drives {
            let reverse = layer.reversed_drive(drive.ends).map(|own| Reverse {
                bearings: self.headings.of_drive(own, true),
                time: time(own),
                speed: own.speed,
            });
            let part = Part::edge(drive.ends[0], drive.ends[1]).for_model(model);
            rules.lanes.push((part, LaneRule { reverse, ..drive.rule(self.layout) }));
        }
    }

    fn add_places(&self, rules: &mut Rules) {
        for (location, node) in (0..).map(LocationId).zip(&self.layout.nodes) {
            if node.is_parking {
                rules.parking(location);
            }
            if !node.may_stop {
                rules.no_stopping(location);
            }
            for (model, robot) in self.models().zip(self.robots) {
                if !robot.may_use(&node.access) {
                    rules.bar(Part::location(location).for_model(model));
                }
            }
        }
        // A plain lane between the same nodes as a gate most likely leads through the same door.
        let gates = self.layout.gates();
        for drive in self.drives().filter(|drive| gates.contains_key(&drive.ends)) {
            rules.gate(drive.ends[0], drive.ends[1]);
        }
    }

    fn add_zones(&self, rules: &mut Rules) {
        let mut parts_of: HashMap<_, Vec<Part>> = HashMap::new();
        for (model, layer) in
            self.models().zip(&self.layers).filter(|_| !self.layout.zones.is_empty())
        {
            for &Drive { ends: [from, to], lane, .. } in &layer.drives {
                parts_of.entry(lane).or_default().push(self.of_model(Part::edge(from, to), model));
            }
        }
        for shaft in shafts(self.layout) {
            rules.zone(shaft.into_iter().map(Part::location));
        }
        for zone in &self.layout.zones {
            let lanes = zone.lanes.iter().filter_map(|lane| parts_of.get(lane)).flatten().copied();
            let parts = zone.nodes.iter().copied().map(Part::location).chain(lanes);
            rules.shared_zone(parts, zone.sharing);
        }
    }

    /// A map knows its locations only by number.
    fn explain(&self, error: MapError) -> SiteError {
        let (MapError::TooManyOverlaps { place }
        | MapError::PassageTooLong { place }
        | MapError::TooManyPassages { place }) = &error
        else {
            return error.into();
        };
        let subject = subject("node", &self.layout.node(place.location).name);
        SiteError::Invalid { subject, fault: format!("is past a limit: {error}") }
    }

    fn of_model(&self, part: Part, model: ModelId) -> Part {
        if self.robots.len() == 1 { part } else { part.for_model(model) }
    }

    fn models(&self) -> impl Iterator<Item = ModelId> + use<> {
        (0..self.robots.len()).map(ModelId::from_index)
    }

    fn drives(&self) -> impl Iterator<Item = &Drive> {
        self.layers.iter().flat_map(|layer| &layer.drives)
    }
}
