//! What a floor is like beyond its graph: what overlaps, who may go where, and how robots turn.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Cuts, LaneRule, Map, MapError, Part, Spot};
use crate::ids::{LocationId, ModelId};
use crate::limits::{LEAST_ACCELERATION, MAX_MODELS};

/// How a kind of robot moves. Start from [`Model::default`] and change fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// It takes an edge's length divided by this. Default 1.
    pub speed: f64,
    /// The time of a quarter turn on the spot. With 0, the default, it has no heading.
    pub turn_time: f64,
    /// The speed that it gains in a unit of time. Default infinite.
    pub acceleration: f64,
    /// The speed that it can shed in a unit of time. Default infinite.
    pub braking: f64,
}

impl Default for Model {
    fn default() -> Model {
        Model { speed: 1.0, turn_time: 0.0, acceleration: f64::INFINITY, braking: f64::INFINITY }
    }
}

/// Parts of which only one robot at a time may use any.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub parts: Vec<Part>,
    /// Nobody rests in a zone.
    pub is_zone: bool,
    /// Of a zone, how a fleet may let several robots in.
    pub sharing: Sharing,
    /// True if it was worked out from the sizes of robots, and so may be refined by them.
    pub is_of_bodies: bool,
}

/// Which robots of a [`Fleet`](crate::Fleet) may be in a zone together. The default is one robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sharing {
    /// The most robots, at least 1.
    pub capacity: u32,
    /// Whether all of them must have come in by the same lane, which keeps the traffic to one
    /// direction at a time.
    pub is_one_direction: bool,
}

impl Sharing {
    /// Up to so many robots, from any side.
    pub fn up_to(capacity: u32) -> Sharing {
        Sharing { capacity, is_one_direction: false }
    }

    /// Any number of robots, in one direction at a time.
    pub fn one_direction() -> Sharing {
        Sharing { capacity: u32::MAX, is_one_direction: true }
    }
}

impl Default for Sharing {
    fn default() -> Sharing {
        Sharing::up_to(1)
    }
}

impl Group {
    pub fn new(parts: Vec<Part>, is_zone: bool) -> Group {
        Group { parts, is_zone, sharing: Sharing::default(), is_of_bodies: false }
    }

    pub fn of_bodies(parts: Vec<Part>) -> Group {
        Group { is_of_bodies: true, ..Group::new(parts, false) }
    }
}

/// One way in which a robot may face at a location.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Facing {
    pub degrees: f64,
    /// Whether a turn on the spot may begin here, and whether one may end here.
    pub may_turn_from: bool,
    pub may_turn_to: bool,
}

/// What a floor is like beyond its graph. [`Map::with_rules`](super::Map::with_rules) checks them.
///
/// ```
/// use socbs::{LocationId, Map, Model, ModelId, Part, Rules};
///
/// let mut turning = Model::default();
/// turning.turn_time = 0.5;
/// let lift = [0, 1].map(|location| Part::location(LocationId(location)));
/// let map = Map::grid(3, 3, |_| true)?
///     .with_rules(Rules::new().set_model(ModelId(0), turning).zone(lift))?;
/// # Ok::<(), socbs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    pub(crate) models: Vec<Model>,
    pub(crate) groups: Vec<Group>,
    /// In a fleet's own rules, the zones that it counts robots into. They are not among the groups.
    pub(crate) shared_zones: Vec<Group>,
    pub(crate) parking: Vec<LocationId>,
    pub(crate) no_stopping: Vec<LocationId>,
    pub(crate) barred: Vec<Part>,
    pub(crate) times: Vec<(Part, f64)>,
    pub(crate) positions: Vec<[f64; 2]>,
    pub(crate) gates: BTreeSet<(LocationId, LocationId)>,
    /// For an edge of one model, the headings as it leaves and as it arrives, in place of the chord's.
    pub(crate) bearings: Vec<(Part, [f64; 2])>,
    /// For a location of one model, its headings, in place of those of its edges.
    pub(crate) facings: Vec<(Part, Vec<Facing>)>,
    /// Whether times round up to the graph's own ticks. Turns by odd angles would need far finer ones.
    pub(crate) keeps_ticks: bool,
    /// Ascending. Each edge of a layout, for the models that brake, reverse or have their lanes cut.
    pub(crate) lanes: Vec<(Part, LaneRule)>,
    pub(crate) cuts: Option<Arc<Cuts>>,
}

impl Default for Rules {
    fn default() -> Rules {
        Rules {
            models: vec![Model::default()],
            groups: Vec::new(),
            shared_zones: Vec::new(),
            parking: Vec::new(),
            no_stopping: Vec::new(),
            barred: Vec::new(),
            times: Vec::new(),
            positions: Vec::new(),
            gates: BTreeSet::new(),
            bearings: Vec::new(),
            facings: Vec::new(),
            keeps_ticks: false,
            lanes: Vec::new(),
            cuts: None,
        }
    }
}

impl Rules {
    /// No rules, and one model that has no heading.
    pub fn new() -> Rules {
        Rules::default()
    }

    /// Describes a model. Those before it that have not been described are the default.
    pub fn set_model(&mut self, id: ModelId, model: Model) -> &mut Rules {
        // One too many is enough for the check to refuse.
        let index = id.index().min(MAX_MODELS);
        self.models.resize(self.models.len().max(index + 1), Model::default());
        self.models[index] = model;
        self
    }

    /// Lets only one robot at a time use any of these parts: two locations that are too close, two
    /// edges that cross, or an edge and a location beside it. Overlaps are not transitive.
    pub fn overlap(&mut self, parts: impl IntoIterator<Item = Part>) -> &mut Rules {
        self.groups.push(Group::new(parts.into_iter().collect(), false));
        self
    }

    /// As [`Rules::overlap`], for a lift car or a door: no robot chooses to rest there either.
    pub fn zone(&mut self, parts: impl IntoIterator<Item = Part>) -> &mut Rules {
        self.shared_zone(parts, Sharing::default())
    }

    /// As [`Rules::zone`], but a [`Fleet`](crate::Fleet) may let several robots in, and counts
    /// those of every model. A solve and an executor let in one at a time.
    pub fn shared_zone(
        &mut self,
        parts: impl IntoIterator<Item = Part>,
        sharing: Sharing,
    ) -> &mut Rules {
        self.groups.push(Group { sharing, ..Group::new(parts.into_iter().collect(), true) });
        self
    }

    /// Makes a location one of those at which a fleet [parks](crate::Fleet::park) its robots.
    pub fn parking(&mut self, location: LocationId) -> &mut Rules {
        self.parking.push(location);
        self
    }

    /// Releases a robot into a location only together with the rest of its way out of it.
    pub fn no_stopping(&mut self, location: LocationId) -> &mut Rules {
        self.no_stopping.push(location);
        self
    }

    /// Keeps robots off a part.
    pub fn bar(&mut self, part: Part) -> &mut Rules {
        self.barred.push(part);
        self
    }

    /// Makes an edge a gate, such as a door or a lift. A [`Fleet`](crate::Fleet) asks for it ahead,
    /// and releases a robot along it only once it is granted. To a solve it is an edge like any other.
    pub fn gate(&mut self, from: LocationId, to: LocationId) -> &mut Rules {
        self.gates.insert((from, to));
        self
    }

    /// Gives one model a time of its own for an edge, in place of its length over its speed.
    pub fn set_time(
        &mut self,
        model: ModelId,
        (from, to): (LocationId, LocationId),
        time: f64,
    ) -> &mut Rules {
        self.times.push((Part::edge(from, to).for_model(model), time));
        self
    }

    /// Says where each location of a graph lies, which is what gives its edges their headings. A
    /// grid needs none: x grows along its rows, and y down its columns.
    pub fn set_positions(&mut self, positions: Vec<[f64; 2]>) -> &mut Rules {
        self.positions = positions;
        self
    }

    /// The models, by id.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The parts of each overlap and each zone.
    pub fn overlaps(&self) -> impl Iterator<Item = &[Part]> {
        self.groups.iter().map(|group| &group.parts[..])
    }

    /// Whether an edge is a [gate](Rules::gate).
    pub fn is_gate(&self, from: LocationId, to: LocationId) -> bool {
        self.gates.contains(&(from, to))
    }

    /// Takes in other rules. What they leave at its default in a model stays as it is.
    pub(super) fn add(&mut self, more: &Rules) {
        let default = Model::default();
        self.models.resize(self.models.len().max(more.models.len()), default);
        for (own, new) in self.models.iter_mut().zip(&more.models) {
            let newer = |field: fn(&Model) -> f64| {
                field(if field(new) == field(&default) { own } else { new })
            };
            *own = Model {
                speed: newer(|model| model.speed),
                turn_time: newer(|model| model.turn_time),
                acceleration: newer(|model| model.acceleration),
                braking: newer(|model| model.braking),
            };
        }
        self.groups.extend_from_slice(&more.groups);
        self.parking.extend(&more.parking);
        self.no_stopping.extend(&more.no_stopping);
        self.barred.extend(&more.barred);
        self.times.extend(&more.times);
        self.gates.extend(&more.gates);
        if !more.positions.is_empty() {
            self.positions.clone_from(&more.positions);
        }
        if self.facings.is_empty() {
            self.bearings.clone_from(&more.bearings);
            self.facings.clone_from(&more.facings);
            self.keeps_ticks |= more.keeps_ticks;
        }
        if self.lanes.is_empty() {
            self.lanes.clone_from(&more.lanes);
            self.cuts.clone_from(&more.cuts);
        }
    }

    /// These rules with the shared zones taken out of the groups, if there are any.
    pub(super) fn with_zones_shared(&self) -> Option<Rules> {
        let is_shared = |group: &Group| group.sharing.capacity > 1;
        self.groups.iter().any(is_shared).then(|| {
            let mut rules = self.clone();
            let shared = Vec::from_iter(rules.groups.extract_if(.., |group| is_shared(group)));
            // A zone of one location keeps nobody out, but still keeps robots from resting there.
            let parts = shared.iter().flat_map(|zone| &zone.parts);
            let locations = parts.filter(|part| matches!(part.spot, Spot::At(_)));
            rules.groups.extend(locations.map(|&part| Group::new(vec![part], true)));
            rules.shared_zones.extend(shared);
            rules
        })
    }

    /// What these rules mean for a plan on a map, in a form that can be compared. What only a fleet
    /// heeds has no bearing on that, and nor have edges that the map lacks.
    pub(crate) fn for_plans_on(&self, map: &Map) -> Rules {
        let mut rules = Rules { parking: Vec::new(), cuts: None, ..self.clone() };
        rules.retain(|part| match part.spot {
            Spot::At(_) => true,
            Spot::Along(from, to) => map.edge_length(from, to).is_some(),
        });
        for group in &mut rules.groups {
            group.sharing = Sharing::default();
            group.is_of_bodies = false;
            group.parts.sort_unstable();
        }
        rules
            .groups
            .sort_by(|one, other| (&one.parts, one.is_zone).cmp(&(&other.parts, other.is_zone)));
        rules
    }

    /// Whether poses and patches are just the locations of the graph.
    pub(super) fn leave_graph_plain(&self) -> bool {
        self.groups.is_empty()
            && *self == Rules { parking: self.parking.clone(), ..Rules::default() }
    }

    /// Whether every robot may take every edge in the graph's own time, and stand and turn anywhere.
    pub(crate) fn leave_lanes_alike(&self) -> bool {
        self.models.len() == 1
            && self.no_stopping.is_empty()
            && self.barred.is_empty()
            && self.times.is_empty()
            && self.facings.is_empty()
    }

    /// Every part that some rule names.
    pub(super) fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        let grouped = self.groups.iter().flat_map(|group| &group.parts);
        let timed = self.times.iter().map(|(part, _)| part);
        let passed =
            self.no_stopping.iter().chain(&self.parking).map(|&location| Part::location(location));
        let gates = self.gates.iter().map(|&(from, to)| Part::edge(from, to));
        let borne = self.bearings.iter().map(|(part, _)| part);
        let faced = self.facings.iter().map(|(part, _)| part);
        let driven = self.lanes.iter().map(|(part, _)| part);
        let listed =
            grouped.chain(&self.barred).chain(timed).chain(borne).chain(faced).chain(driven);
        listed.copied().chain(passed).chain(gates)
    }

    /// Forgets what the rules say of the other parts.
    pub(super) fn retain(&mut self, keep: impl Fn(&Part) -> bool) {
        for group in self.groups.iter_mut().chain(&mut self.shared_zones) {
            group.parts.retain(&keep);
        }
        self.barred.retain(&keep);
        self.gates.retain(|&(from, to)| keep(&Part::edge(from, to)));
        self.times.retain(|(part, _)| keep(part));
        self.bearings.retain(|(part, _)| keep(part));
        self.lanes.retain(|(part, _)| keep(part));
    }

    pub(super) fn check_numbers(&self) -> Result<(), MapError> {
        if self.models.len() > MAX_MODELS {
            return Err(MapError::TooManyModels { count: self.models.len() });
        }
        let require = |holds: bool, name, requirement, value: f64| {
            let refusal = || MapError::BadNumber { name, requirement, value: value.to_string() };
            (holds && value.is_finite()).then_some(()).ok_or_else(refusal)
        };
        for &Model { speed, turn_time, acceleration, braking } in &self.models {
            require(speed > 0.0, "speed", "above 0", speed)?;
            require(turn_time >= 0.0, "turn_time", "at least 0", turn_time)?;
            for (name, rate) in [("acceleration", acceleration), ("braking", braking)] {
                if rate != f64::INFINITY {
                    require(rate >= LEAST_ACCELERATION, name, "at least 0.001", rate)?;
                }
            }
        }
        for &(_, LaneRule { metres, speed, reverse, .. }) in &self.lanes {
            require(metres >= 0.0, "the length of a lane", "at least 0", metres)?;
            let in_reverse = reverse.iter().flat_map(|own| [own.time, own.speed]);
            for value in in_reverse.chain([speed]) {
                require(value > 0.0, "a speed or a time of a lane", "above 0", value)?;
            }
        }
        for Group { sharing, .. } in &self.groups {
            require(sharing.capacity > 0, "the capacity of a zone", "at least 1", 0.0)?;
        }
        for &(_, time) in &self.times {
            require(time > 0.0, "the time of an edge", "above 0", time)?;
        }
        for (_, facings) in &self.facings {
            let count = facings.len() as f64;
            require(count <= 180.0, "the number of headings at a location", "at most 180", count)?;
        }
        let mut coordinates = self.positions.as_flattened().iter();
        coordinates.try_for_each(|&value| require(true, "a position", "finite", value))
    }
}
