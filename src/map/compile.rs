//! From a graph and its rules to poses and patches, after Hönig et al. (2018 and 2019).
//!
//! Each group of the rules is a patch. A model gets a layer of standing poses, one for each heading
//! at each location. An edge that is in a group, or a way through locations where nobody may stop,
//! gets poses of its own. Ways that end alike share the poses of that ending.

use std::collections::{HashMap, HashSet};

use super::by_part::ByPart;
use super::part::{Part, Spot};
use super::poses::{Pose, Poses, Stance};
use super::rules::Rules;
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

/// The turns and drives of all ways through such locations. A search lists each way in full,
/// however many poses it shares with others.
const MOST_PASSING_STRETCHES: usize = MAX_LOCATIONS;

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
    /// Where a drive begins, if its edge covers more than its ends.
    swept_from: Option<LocationId>,
}

/// All that makes a passing pose what it is: its own stretch, and the rest of its way.
#[derive(PartialEq, Eq, Hash)]
struct WayOut {
    location: LocationId,
    heading: Option<Heading>,
    swept_from: Option<LocationId>,
    next: PoseId,
}

struct Compiler<'a> {
    map: &'a Map,
    rules: &'a Rules,
    turning: Turning<'a>,
    groups_of: ByPart<PatchId>,
    barred: ByPart<()>,
    no_stopping: HashSet<LocationId>,
    times: ByPart<f64>,
    /// By model.
    halt_times: Vec<f64>,
    poses: Poses,
    /// Each with its time in the caller's unit.
    edges: Vec<(PoseId, PoseId, f64)>,
    passing_poses: HashMap<WayOut, PoseId>,
    passing_stretches: usize,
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
        halt_times: rules.halt_times(),
        poses: Poses::new(map.location_count(), map.location_count() + rules.groups.len()),
        edges: Vec::new(),
        passing_poses: HashMap::new(),
        passing_stretches: 0,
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

pub(super) fn check(map: &Map, rules: &Rules) -> Result<(), MapError> {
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
    if let Some(cuts) = &rules.cuts {
        cuts.check(count, rules.models.len())?;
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
            // A robot that rested within a lane would block it.
            let is_in_zone =
                patches.iter().any(is_zone) || self.map.cut_lane_at(location).is_some();
            for heading in self.turning.headings_at(location, model) {
                let pose = Pose { location, model, heading, stance: Stance::Standing, is_in_zone };
                self.add_pose(pose, patches.clone())?;
            }
        }
        self.poses.end_location();
        Ok(())
    }

    /// Joins a standing pose to the next heading each way round. Where some turns are forbidden,
    /// the others must not pass through those, so each is an edge of its own. That holds too for a
    /// model that brakes, which halts once for a turn of any angle.
    fn add_turns(&mut self, from: PoseId) -> Result<(), MapError> {
        let Pose { location, model, .. } = *self.poses.get(from);
        let ring = self.poses.standing(model, location);
        let next = PoseId(if from.0 + 1 == ring.end { ring.start } else { from.0 + 1 });
        let turns =
            if self.turning.is_free(location, model) && self.halt_times[model.index()] == 0.0 {
                vec![[from, next], [next, from]]
            } else {
                ring.map(|to| [from, PoseId(to)]).collect()
            };
        for [from, to] in turns.into_iter().filter(|[from, to]| from != to) {
            let headings = [from, to].map(|pose| self.poses.get(pose).heading);
            let time = self.turn_time(location, model, headings);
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
        let exits = self.map.graph_space().outgoing().neighbours(PoseId(from.0));
        for (to, is_reversed) in
            exits.iter().flat_map(|to| [false, true].map(|gear| (LocationId(to.0), gear)))
        {
            let Some(([heading, arriving], time)) = self.drive([from, to], model, is_reversed)
            else {
                continue;
            };
            let along = Spot::Along(from, to);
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
                let Some(time) = self.turn_time(from, model, [facing, heading]) else {
                    continue;
                };
                let patches = self.patches_at(from, model);
                way.push(Stretch { location: from, heading, time, patches, swept_from: None });
            }
            let mut patches = self.groups_on(along, model);
            let swept_from = (!patches.is_empty()).then_some(from);
            patches.extend(self.patches_at(to, model));

            way.push(Stretch { location: to, heading: arriving, time, patches, swept_from });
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
        if passed.is_empty() && last.swept_from.is_some() {
            let sweeping = self.add_pose(pose(last, Stance::Sweeping), last.patches.clone())?;
            self.edges.push((sweeping, next, 0.0));
            next = sweeping;
        }
        self.passing_stretches += passed.len();
        if self.passing_stretches > MOST_PASSING_STRETCHES {
            return Err(MapError::TooManyStates);
        }
        let mut time = last.time;
        for (index, stretch) in passed.iter().enumerate().rev() {
            let Stretch { location, heading, swept_from, .. } = *stretch;
            let way_out = WayOut { location, heading, swept_from, next };
            next = match self.passing_poses.get(&way_out) {
                Some(&shared) => shared,
                None => {
                    let to_come = way[index..].iter().flat_map(|stretch| &stretch.patches);
                    let covered = to_come.copied().collect();
                    let passing = self.add_pose(pose(stretch, Stance::Passing), covered)?;
                    self.edges.push((passing, next, time));
                    self.passing_poses.insert(way_out, passing);
                    passing
                }
            };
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
        drop(self.passing_poses);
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

    /// With the halt that it takes.
    fn turn_time(
        &self,
        at: LocationId,
        model: ModelId,
        headings: [Option<Heading>; 2],
    ) -> Option<f64> {
        Some(self.turning.time(at, model, headings)? + self.halt_times[model.index()])
    }

    /// The headings at the ends of an edge and its time, if the model may drive it in this gear.
    fn drive(
        &self,
        [from, to]: [LocationId; 2],
        model: ModelId,
        is_reversed: bool,
    ) -> Option<([Option<Heading>; 2], f64)> {
        if !is_reversed {
            return Some((self.turning.along(from, to, model), self.drive_time(from, to, model)));
        }
        let reverse = self.rules.lane(model, [from, to])?.reverse?;
        Some((reverse.bearings.map(Heading::from_degrees).map(Some), reverse.time))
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::map::{Cell, Model, Space};

    /// A grid of 6 by 6 on which robots turn, and may stop only round the rim.
    fn block() -> Map {
        let grid = Map::grid(6, 6, |_| true).unwrap();
        let mut rules = Rules::new();
        rules.set_model(ModelId(0), Model { turn_time: 1.0, ..Model::default() });
        for (x, y) in (1..5).flat_map(|x| (1..5).map(move |y| (x, y))) {
            rules.no_stopping(grid.location_at(Cell { x, y }).unwrap());
        }
        let edge = |from, to| Part::edge(LocationId(from), LocationId(to));
        grid.with_rules(rules.overlap([edge(14, 15), edge(20, 21)])).unwrap()
    }

    /// From a pose to the next that is standing.
    fn rest_of_way(space: &Space, first: PoseId) -> Vec<PoseId> {
        let next = |&pose: &PoseId| {
            (space.stance(pose) != Stance::Standing).then(|| space.outgoing().neighbours(pose)[0])
        };
        std::iter::successors(Some(first), next).collect()
    }

    /// The ways out of the block that begin with these cells, and pass no cell twice.
    fn count_ways(way: &mut Vec<[u32; 2]>) -> usize {
        let [x, y] = way[way.len() - 1];
        if x % 5 == 0 || y % 5 == 0 {
            return 1;
        }
        let mut count = 0;
        for next in [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]] {
            if !way.contains(&next) {
                way.push(next);
                count += count_ways(way);
                way.pop();
            }
        }
        count
    }

    #[test]
    fn ways_through_a_block_share_their_poses_and_each_covers_all_that_it_passes() {
        let map = block();
        let space = map.space();
        assert!(space.pose_count() < 100_000, "{} poses", space.pose_count());

        let origin = map.location_at(Cell { x: 0, y: 2 }).unwrap();
        let firsts = space.standing(ModelId(0), origin);
        let firsts = firsts.flat_map(|pose| space.outgoing().neighbours(pose));
        let mut ways = BTreeSet::new();
        for &first in firsts.filter(|&&first| space.stance(first) == Stance::Passing) {
            let poses = rest_of_way(space, first);
            let mut way = Vec::from_iter(poses.iter().map(|&pose| space.location(pose).0));
            way.dedup();
            let mut covered = BTreeSet::from_iter(way.iter().copied().map(PatchId));
            if way.windows(2).any(|edge| edge == [14, 15] || edge == [20, 21]) {
                covered.insert(PatchId::from_index(map.location_count()));
            }
            assert!(space.patches(first).iter().eq(&covered), "{way:?}");
            ways.insert(way);
        }
        assert_eq!(ways.len(), count_ways(&mut vec![[1, 2]]));
    }
}
