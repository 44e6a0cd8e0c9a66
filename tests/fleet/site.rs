//! Random floors, each with its own account of what overlaps, which shares nothing with the library's.

use std::collections::BTreeSet;

use fastrand::Rng;
use socbs::{Edge, LocationId, Map, Model, ModelId, Part, Rules};

pub type Lane = (LocationId, LocationId);

/// Only one robot may have each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    Location(LocationId),
    Group(usize),
}

/// A location is a lane whose two ends are the same.
type Member = (Lane, Option<ModelId>);

pub struct Site {
    pub map: Map,
    pub lanes: Vec<Lane>,
    pub gates: BTreeSet<Lane>,
    pub no_stopping: BTreeSet<LocationId>,
    /// Whether model 1, a robot with a load, is there.
    pub has_loads: bool,
    groups: Vec<Vec<Member>>,
}

impl Site {
    pub fn random(seed: u64) -> Site {
        let random = &mut Rng::with_seed(seed);
        if seed.is_multiple_of(2) { Site::grid(random) } else { Site::roadmap(random) }
    }

    /// Single-file aisles, and along the last row some dead ends.
    fn grid(random: &mut Rng) -> Site {
        let (width, period) = (7, random.u32(2..=3));
        let is_free = |x: u32, y: u32| y.is_multiple_of(2) || x.is_multiple_of(period);
        let map = Map::grid(width, 6, |cell| is_free(cell.x, cell.y)).unwrap();
        let mut rules = Rules::new();
        if random.bool() {
            rules.set_model(ModelId(0), turning(0.5));
        }
        Site::bare(map).with(rules, random)
    }

    /// A lattice with diagonals that cross, nodes that are too close, and one where nobody may stop.
    fn roadmap(random: &mut Rng) -> Site {
        const SIDE: u32 = 5;
        let node = |x: u32, y: u32| LocationId(y * SIDE + x);
        let cells = || (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE));
        let (mut pairs, mut groups) = (Vec::new(), Vec::new());
        for (x, y) in cells() {
            pairs.extend((x + 1 < SIDE).then(|| (node(x, y), node(x + 1, y))));
            pairs.extend((y + 1 < SIDE).then(|| (node(x, y), node(x, y + 1))));
            if x + 1 < SIDE && y + 1 < SIDE && random.u8(..4) == 0 {
                let cross = [(node(x, y), node(x + 1, y + 1)), (node(x + 1, y), node(x, y + 1))];
                pairs.extend(cross);
                groups.push(
                    cross.iter().flat_map(|&(a, b)| [((a, b), None), ((b, a), None)]).collect(),
                );
            }
        }
        for model in [None, None, Some(ModelId(1)), Some(ModelId(1))] {
            let (one, other) = pairs[random.usize(..pairs.len())];
            groups.push(vec![((one, one), model), ((other, other), None)]);
        }
        let mut edges = Vec::new();
        for (from, to) in pairs {
            let length = random.u32(1..=3);
            edges.extend([Edge { from, to, length }, Edge { from: to, to: from, length }]);
        }
        let mut rules = Rules::new();
        rules.set_positions(cells().map(|(x, y)| [x, y].map(f64::from)).collect());
        let model = turning(f64::from(random.u8(..2)));
        rules.set_model(ModelId(0), model).set_model(ModelId(1), model);
        let no_stopping = [node(random.u32(1..4), random.u32(1..4))].into();
        let bare = Site::bare(Map::graph((SIDE * SIDE) as usize, &edges).unwrap());
        Site { groups, no_stopping, has_loads: true, ..bare }.with(rules, random)
    }

    pub fn bare(map: Map) -> Site {
        let lanes = map.edges().map(|edge| (edge.from, edge.to)).collect();
        Site {
            map,
            lanes,
            gates: BTreeSet::new(),
            no_stopping: BTreeSet::new(),
            has_loads: false,
            groups: Vec::new(),
        }
    }

    fn with(mut self, mut rules: Rules, random: &mut Rng) -> Site {
        if random.bool() {
            self.gates.extend(random.choose_multiple(self.lanes.iter().copied(), 8));
        }
        for &(from, to) in &self.gates {
            rules.gate(from, to);
        }
        for &location in &self.no_stopping {
            rules.no_stopping(location);
        }
        let part = |&((from, to), model): &Member| {
            let part = if from == to { Part::location(from) } else { Part::edge(from, to) };
            model.map_or(part, |model| part.for_model(model))
        };
        for group in &self.groups {
            rules.overlap(group.iter().map(part));
        }
        Site { map: self.map.with_rules(&rules).unwrap(), ..self }
    }

    pub fn any_location(&self, random: &mut Rng) -> LocationId {
        LocationId(random.u32(..self.map.location_count() as u32))
    }

    pub fn standing_place(&self, random: &mut Rng) -> LocationId {
        let mut places = std::iter::repeat_with(|| self.any_location(random));
        places.find(|place| !self.no_stopping.contains(place)).unwrap()
    }

    /// What a robot needs in order to drive a lane, or to stand at a location.
    pub fn resources(&self, (from, to): Lane, model: ModelId) -> BTreeSet<Resource> {
        let is_used = |&(lane, own): &Member| {
            [(from, to), (to, to)].contains(&lane) && own.is_none_or(|own| own == model)
        };
        let groups = self.groups.iter().enumerate().filter(|(_, group)| group.iter().any(is_used));
        groups.map(|(index, _)| Resource::Group(index)).chain([Resource::Location(to)]).collect()
    }
}

fn turning(turn_time: f64) -> Model {
    let mut model = Model::default();
    model.turn_time = turn_time;
    model
}
