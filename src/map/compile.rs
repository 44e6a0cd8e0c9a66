//! From a graph and its rules to poses and patches, after Hönig et al. (2018 and 2019).
//!
//! Each group of the rules is a patch. A model gets a layer of standing poses, one for each heading
//! at each location. An edge that is in a group, or a way through locations where nobody may stop,
//! gets poses of its own.

use std::collections::HashSet;

use super::by_part::ByPart;
use super::poses::{Pose, Poses, Stance};
use super::rules::{Part, Rules, Spot};
use super::tick::round_up;
use super::turning::Turning;
use super::{Adjacency, Heading, Link, Map, MapError, Tick};
use crate::ids::{LocationId, ModelId, PatchId, PoseId};
use crate::limits::{MAX_EDGES, MAX_LOCATIONS, MAX_OVERLAPS, MAX_PASSAGE};

/// Into how many a tick of the graph may be divided. The first that makes every time whole is used,
/// or else the first that makes each true within [`PRECISION`].
const DIVISIONS: [u32; 10] = [1, 2, 4, 5, 10, 20, 50, 100, 200, 1000];
const PRECISION: f64 = 0.01;

/// The drives that are tried from one pose through locations where nobody may stop.
const MOST_STRETCHES: usize = 1 << 16;

pub(super) struct Compiled {
    pub tick: Tick,
    pub poses: Poses,
    pub edges: Adjacency,
}

/// A turn or a drive on the way from one standing pose to another.
struct Stretch {
    location: LocationId,
    heading: Option<Heading>,
    time: f64,
    patches: Vec<PatchId>,
    is_swept: bool,
}

struct Compiler<'a> {
    map: &'a Map,
    rules: &'a Rules,
    turning: Turning<'a>,
    groups_of: ByPart<PatchId>,
    barred: ByPart<()>,
    no_stopping: HashSet<LocationId>,
    times: ByPart<f64>,
    poses: Poses,
    /// Each with its time in the caller's unit.
    edges: Vec<(PoseId, PoseId, f64)>,
    /// These bound the search for ways through locations where nobody may stop: in all, and as it
    /// was when that from the present pose began.
    stretches_tried: usize,
    stretches_before: usize,
}

pub(super) fn compile(map: &Map, rules: &Rules) -> Result<Compiled, MapError> {
    check(map, rules)?;
    let groups = rules.groups.iter().zip((map.location_count()..).map(PatchId::from_index));
    let groups_of = groups
        .flat_map(|(group, patch)| group.parts.iter().map(move |&part| (part, patch)))
        .collect();
    let mut compiler = Compiler {
        map,
        rules,
        turning: Turning::new(map, rules),
        groups_of,
        barred: rules.barred.iter().map(|&part| (part, ())).collect(),
        no_stopping: rules.no_stopping.iter().copied().collect(),
        times: rules.times.iter().copied().collect(),
        poses: Poses::new(map.location_count(), map.location_count() + rules.groups.len()),
        edges: Vec::new(),
        stretches_tried: 0,
        stretches_before: 0,
    };
    for model in (0..rules.models.len()).map(ModelId::from_index) {
        for location in (0..map.location_count()).map(LocationId::from_index) {
            compiler.add_standing_poses(model, location)?;
        }
    }
    for pose in (0..compiler.poses.len()).map(PoseId::from_index) {
        compiler.add_turns(pose)?;
        compiler.stretches_before = compiler.stretches_tried;
        compiler.add_ways(pose, &mut Vec::new())?;
    }
    compiler.finish()
}

fn check(map: &Map, rules: &Rules) -> Result<(), MapError> {
    rules.check_numbers()?;
    let count = map.location_count();
    for Part { spot, model } in rules.parts() {
        if let Some(model) = model.filter(|model| model.index() >= rules.models.len()) {
            return Err(MapError::UnknownModel { model, count: rules.models.len() });
        }
        match spot {
            Spot::At(location) if !map.contains(location) => {
                return Err(MapError::RuleOffMap { location, count });
            }
            Spot::Along(from, to) if map.edge_length(from, to).is_none() => {
                return Err(MapError::NoSuchEdge { from: map.place(from), to: map.place(to) });
            }
            Spot::At(_) | Spot::Along(..) => {}
        }
    }
    let turns = rules.models.iter().any(|model| model.turn_time > 0.0);
    if turns && map.grid_size().is_none() && rules.positions.len() != count {
        return Err(MapError::NoPositions { count, given: rules.positions.len() });
    }
    Ok(())
}

impl Compiler<'_> {
    fn add_standing_poses(&mut self, model: ModelId, location: LocationId) -> Result<(), MapError> {
        if !self.is_barred(Spot::At(location), model) && !self.no_stopping.contains(&location) {
            let patches = self.patches_at(location, model);
            let is_zone = |patch: &PatchId| {
                let group = patch.index().checked_sub(self.map.location_count());
                group.is_some_and(|group| self.rules.groups[group].is_zone)
            };
            let is_in_zone = patches.iter().any(is_zone);
            for heading in self.turning.headings_at(location, model) {
                let pose = Pose { location, model, heading, stance: Stance::Standing, is_in_zone };
                self.add_pose(pose, patches.clone())?;
            }
        }
        self.poses.end_location();
        Ok(())
    }

    /// Joins a standing pose to the next heading each way round. Where some turns are forbidden,
    /// the others must not pass through those, so each is an edge of its own.
    fn add_turns(&mut self, from: PoseId) -> Result<(), MapError> {
        let Pose { location, model, .. } = *self.poses.get(from);
        let ring = self.poses.standing(model, location);
        let next = PoseId(if from.0 + 1 == ring.end { ring.start } else { from.0 + 1 });
        let turns = if self.turning.is_free(location, model) {
            vec![[from, next], [next, from]]
        } else {
            ring.map(|to| [from, PoseId(to)]).collect()
        };
        for [from, to] in turns.into_iter().filter(|[from, to]| from != to) {
            let headings = [from, to].map(|pose| self.poses.get(pose).heading);
            let time = self.turning.time(location, model, headings);
            self.edges.extend(time.map(|time| (from, to, time)));
        }
        if self.edges.len() > MAX_EDGES { Err(MapError::TooManyStates) } else { Ok(()) }
    }

    /// Adds each way to a standing pose that begins with these stretches.
    fn add_ways(&mut self, origin: PoseId, way: &mut Vec<Stretch>) -> Result<(), MapError> {
        let Pose { location, model, heading, .. } = *self.poses.get(origin);
        let (from, facing) =
            way.last().map_or((location, heading), |last| (last.location, last.heading));
        if way.len() > MAX_PASSAGE {
            return Err(MapError::PassageTooLong { place: self.map.place(from) });
        }
        let so_far = way.len();
        for to in self.map.graph_space().outgoing().neighbours(PoseId(from.0)) {
            let (to, along) = (LocationId(to.0), Spot::Along(from, LocationId(to.0)));
            let [heading, arriving] = self.turning.along(from, to, model);
            let is_open = !self.is_barred(along, model) && !self.is_barred(Spot::At(to), model);
            let needs_turn = heading != facing;
            if !is_open || (needs_turn && so_far == 0) || way.iter().any(|past| past.location == to)
            {
                continue;
            }
            self.stretches_tried += 1;
            if self.stretches_tried > MAX_EDGES {
                return Err(MapError::TooManyStates);
            }
            if so_far > 0 && self.stretches_tried > self.stretches_before + MOST_STRETCHES {
                return Err(MapError::TooManyPassages { place: self.map.place(location) });
            }
            if needs_turn {
                let Some(time) = self.turning.time(from, model, [facing, heading]) else {
                    continue;
                };
                let patches = self.patches_at(from, model);
                way.push(Stretch { location: from, heading, time, patches, is_swept: false });
            }
            let mut patches = self.groups_on(along, model);
            let is_swept = !patches.is_empty();
            patches.extend(self.patches_at(to, model));
            let time = self.drive_time(from, to, model);
            way.push(Stretch { location: to, heading: arriving, time, patches, is_swept });
            if self.no_stopping.contains(&to) {
                self.add_ways(origin, way)?;
            } else {
                self.add_way(origin, way)?;
            }
            way.truncate(so_far);
        }
        Ok(())
    }

    /// Works back from the end of a way, so that each pose covers all that is still to come.
    fn add_way(&mut self, origin: PoseId, way: &[Stretch]) -> Result<(), MapError> {
        let Some((last, passed)) = way.split_last() else { return Ok(()) };
        let model = self.poses.get(origin).model;
        let mut ends = self.poses.standing(model, last.location).map(PoseId);
        let Some(mut next) = ends.find(|&end| self.poses.get(end).heading == last.heading) else {
            return Ok(());
        };
        let pose = |stretch: &Stretch, stance| Pose {
            location: stretch.location,
            model,
            heading: stretch.heading,
            stance,
            is_in_zone: false,
        };
        let (mut time, mut covered) = (last.time, last.patches.clone());
        if passed.is_empty() && last.is_swept {
            let sweeping = self.add_pose(pose(last, Stance::Sweeping), covered.clone())?;
            self.edges.push((sweeping, next, 0.0));
            next = sweeping;
        }
        for stretch in passed.iter().rev() {
            covered.extend(&stretch.patches);
            let passing = self.add_pose(pose(stretch, Stance::Passing), covered.clone())?;
            self.edges.push((passing, next, time));
            next = passing;
            time = stretch.time;
        }
        self.edges.push((origin, next, time));
        Ok(())
    }

    fn add_pose(&mut self, pose: Pose, mut patches: Vec<PatchId>) -> Result<PoseId, MapError> {
        patches.sort_unstable();
        patches.dedup();
        if patches.len() > 1 + MAX_OVERLAPS {
            return Err(MapError::TooManyOverlaps { place: self.map.place(pose.location) });
        }
        if self.poses.len() >= MAX_LOCATIONS || self.poses.patches_covered() >= MAX_EDGES {
            return Err(MapError::TooManyStates);
        }
        Ok(self.poses.add(pose, &patches))
    }

    fn finish(self) -> Result<Compiled, MapError> {
        let coarse = self.map.ticks_per_unit();
        let is_within = |precision: f64| {
            let edges = &self.edges;
            move |per_unit: &u32| {
                let mut ticks = edges.iter().map(|&(_, _, time)| time * f64::from(*per_unit));
                ticks.all(|ticks| round_up(ticks) - ticks <= precision * ticks)
            }
        };
        let divisions = if self.rules.keeps_ticks { &DIVISIONS[..1] } else { &DIVISIONS };
        let choices = || divisions.iter().filter_map(|&division| coarse.checked_mul(division));
        let per_unit =
            choices().find(is_within(1e-9)).or_else(|| choices().find(is_within(PRECISION)));
        let per_unit = per_unit.or(choices().next_back()).unwrap_or(coarse);
        // A length that saturates is refused as too long.
        let link = |&(from, to, time): &(PoseId, PoseId, f64)| Link {
            from,
            to,
            length: round_up(time * f64::from(per_unit)) as u32,
        };
        let links: Vec<Link> = self.edges.iter().map(link).collect();
        let tick = Tick::dividing(links.iter().map(|link| link.length), per_unit);
        let edges = Adjacency::from_edges(self.poses.len(), links, tick.grain)?;
        Ok(Compiled { tick, poses: self.poses, edges })
    }

    fn is_barred(&self, spot: Spot, model: ModelId) -> bool {
        [None, Some(model)].iter().any(|&model| self.barred.contains(Part { spot, model }))
    }

    fn groups_on(&self, spot: Spot, model: ModelId) -> Vec<PatchId> {
        let lists = [None, Some(model)].map(|model| self.groups_of.all(Part { spot, model }));
        lists.into_iter().flatten().copied().collect()
    }

    fn patches_at(&self, location: LocationId, model: ModelId) -> Vec<PatchId> {
        let mut patches = self.groups_on(Spot::At(location), model);
        patches.push(PatchId(location.0));
        patches
    }

    fn drive_time(&self, from: LocationId, to: LocationId, model: ModelId) -> f64 {
        if let Some(&time) = self.times.last(Part::edge(from, to).for_model(model)) {
            return time;
        }
        let ticks = self.map.edge_ticks(from, to).unwrap_or(1);
        let speed = self.rules.models[model.index()].speed;
        f64::from(ticks) / f64::from(self.map.ticks_per_unit()) / speed
    }
}
