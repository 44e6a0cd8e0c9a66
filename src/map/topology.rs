//! The shape of a floor: where robots cannot pass, its corridors and dead ends, and its main part.
//!
//! The first three are those of the caller's graph of locations, whatever the headings and
//! overlaps. The main part depends on what each model may do, and so is a set of poses.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::Space;
use crate::ids::{LocationId, ModelId, PoseId};

pub(crate) struct Topology {
    /// Pose `i` of this is location `i`.
    graph: Arc<Space>,
    /// What the map's rules make of the graph.
    space: Arc<Space>,
    model_count: usize,
    narrow: FixedBitSet,
    /// For each location in a dead end, the next one toward its junction.
    toward_junction: HashMap<LocationId, LocationId>,
    main_component: OnceLock<MainComponent>,
}

/// Where a robot that has just entered a location can go on to, without turning back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ahead {
    DeadEnd,
    /// It has this one exit.
    Corridor(LocationId),
    /// It has several exits.
    Junction,
}

/// A longest run of narrow locations that are joined by two-way edges.
pub(crate) struct Corridor {
    /// In order, with the location beyond the run at each end. Those of a ring are the same.
    pub locations: Vec<LocationId>,
    pub is_dead_end: bool,
}

/// For each model, the strong component of its poses that has the most locations to stand at.
pub(crate) struct MainComponent {
    reached_from_it: FixedBitSet,
    leading_to_it: FixedBitSet,
}

impl Topology {
    pub(super) fn new(graph: &Arc<Space>, space: &Arc<Space>, model_count: usize) -> Topology {
        Topology {
            graph: Arc::clone(graph),
            space: Arc::clone(space),
            model_count,
            narrow: narrow_locations(graph),
            toward_junction: dead_ends(graph),
            main_component: OnceLock::new(),
        }
    }

    /// The graph that it is of. No edge of that leads to a point of a cut lane.
    pub fn graph(&self) -> &Space {
        &self.graph
    }

    /// Whether robots go through a location in single file: it has at most two neighbours, and is
    /// not the corner of an open floor.
    #[inline]
    pub fn is_narrow(&self, location: LocationId) -> bool {
        self.narrow.contains(location.index())
    }

    /// What follows the move from `rear` to `front`. Only exits for which `is_open` holds count.
    #[inline]
    pub fn ahead(
        &self,
        rear: LocationId,
        front: LocationId,
        is_open: impl Fn(LocationId) -> bool,
    ) -> Ahead {
        let mut exits = exits(&self.graph, front).filter(|&exit| exit != rear && is_open(exit));
        match (exits.next(), exits.next()) {
            (None, _) => Ahead::DeadEnd,
            (Some(exit), None) => Ahead::Corridor(exit),
            _ => Ahead::Junction,
        }
    }

    /// Whether a location is on a single-file spur off a junction. The junction itself is not.
    pub fn is_in_dead_end(&self, location: LocationId) -> bool {
        self.toward_junction.contains_key(&location)
    }

    /// The path from a location in a dead end to its junction, with both ends. From any other
    /// location, it is that location alone.
    pub fn path_to_junction(&self, start: LocationId) -> impl Iterator<Item = LocationId> + '_ {
        std::iter::successors(Some(start), |location| self.toward_junction.get(location).copied())
    }

    /// Finds every corridor, which takes a pass over the map.
    pub fn corridors(&self) -> Vec<Corridor> {
        let mut is_seen = FixedBitSet::with_capacity(self.graph.pose_count());
        let mut corridors = Vec::new();
        for middle in locations(&self.graph) {
            let Some(sides) = self.corridor_sides(middle) else { continue };
            if is_seen.contains(middle.index()) {
                continue;
            }
            let mut locations = self.follow_corridor(middle, sides[0]);
            let is_ring = locations.last() == Some(&middle);
            if !is_ring {
                locations.reverse();
                locations.extend(&self.follow_corridor(middle, sides[1])[1..]);
            }
            is_seen.extend(locations.iter().map(|location| location.index()));
            let ends = [locations[0], locations[locations.len() - 1]];
            let is_dead_end = ends.iter().any(|&end| degree(&self.graph, end) == 1);
            corridors.push(Corridor { locations, is_dead_end });
        }
        corridors
    }

    /// The two neighbours of a location inside a corridor.
    fn corridor_sides(&self, location: LocationId) -> Option<[LocationId; 2]> {
        let pose = PoseId(location.0);
        let &[one, other] = self.graph.outgoing().neighbours(pose) else { return None };
        let is_two_way = self.graph.incoming().neighbours(pose).len() == 2;
        let sides = [one.min(other), one.max(other)].map(|side| LocationId(side.0));
        (self.is_narrow(location) && is_two_way).then_some(sides)
    }

    /// From `start` through `next`, up to the first location past the corridor or back to `start`.
    fn follow_corridor(&self, start: LocationId, mut next: LocationId) -> Vec<LocationId> {
        let mut path = vec![start];
        while next != start
            && self.corridor_sides(next).is_some()
            && let Ahead::Corridor(onward) = self.ahead(path[path.len() - 1], next, |_| true)
        {
            path.push(next);
            next = onward;
        }
        path.push(next);
        path
    }

    /// The main part of the floor, which is found on first use.
    #[inline]
    pub fn main_component(&self) -> &MainComponent {
        self.main_component.get_or_init(|| {
            let models = (0..self.model_count).map(ModelId::from_index);
            let roots: Vec<PoseId> =
                models.filter_map(|model| self.pose_of_main_component(model)).collect();
            MainComponent {
                reached_from_it: self.space.outgoing().reachable(roots.iter().copied()),
                leading_to_it: self.space.incoming().reachable(roots),
            }
        })
    }

    /// `None` if the model may stand nowhere.
    fn pose_of_main_component(&self, model: ModelId) -> Option<PoseId> {
        let components = self.space.strong_components();
        // For each component, its number of locations and its first pose.
        let mut sizes: Vec<Option<(usize, PoseId)>> = vec![None; self.space.pose_count()];
        let mut last_counted = vec![None; self.space.pose_count()];
        for location in locations(&self.graph) {
            for pose in self.space.standing(model, location) {
                let component = components[pose.index()] as usize;
                if last_counted[component].replace(location) != Some(location) {
                    sizes[component].get_or_insert((0, pose)).0 += 1;
                }
            }
        }
        sizes.into_iter().flatten().max().map(|(_, pose)| pose)
    }
}

impl MainComponent {
    /// Whether a robot can get from its model's main component to a pose.
    pub fn reaches(&self, pose: PoseId) -> bool {
        self.reached_from_it.contains(pose.index())
    }

    /// Whether a robot can get from a pose to its model's main component.
    #[inline]
    pub fn is_reached_from(&self, pose: PoseId) -> bool {
        self.leading_to_it.contains(pose.index())
    }

    pub fn contains(&self, pose: PoseId) -> bool {
        self.reaches(pose) && self.is_reached_from(pose)
    }
}

pub(super) fn locations(graph: &Space) -> impl Iterator<Item = LocationId> + use<> {
    (0..graph.pose_count()).map(LocationId::from_index)
}

#[inline]
pub(super) fn exits(graph: &Space, location: LocationId) -> impl Iterator<Item = LocationId> + '_ {
    graph.outgoing().neighbours(PoseId(location.0)).iter().map(|exit| LocationId(exit.0))
}

/// The locations that an edge in either direction joins to this one, each once.
pub(super) fn neighbours(
    graph: &Space,
    location: LocationId,
) -> impl Iterator<Item = LocationId> + '_ {
    let pose = PoseId(location.0);
    let exits = graph.outgoing().neighbours(pose);
    let entries = if graph.is_two_way() { &[] } else { graph.incoming().neighbours(pose) };
    let only_entries = entries.iter().filter(|entry| !exits.contains(entry));
    exits.iter().chain(only_entries).map(|neighbour| LocationId(neighbour.0))
}

pub(super) fn degree(graph: &Space, location: LocationId) -> usize {
    neighbours(graph, location).count()
}

fn narrow_locations(graph: &Space) -> FixedBitSet {
    let is_narrow = |&location: &LocationId| {
        let mut sides = neighbours(graph, location);
        match (sides.next(), sides.next(), sides.next()) {
            (_, None, _) => true,
            (Some(one), Some(other), None) => !is_open_corner(graph, location, one, other),
            _ => false,
        }
    };
    let mut narrow = FixedBitSet::with_capacity(graph.pose_count());
    narrow.extend(locations(graph).filter(is_narrow).map(|location| location.index()));
    narrow
}

/// Whether a location's only two neighbours are junctions that another location joins as well.
/// Robots then pass each other on the two sides of that square.
fn is_open_corner(graph: &Space, corner: LocationId, one: LocationId, other: LocationId) -> bool {
    let joins_both =
        |opposite| opposite != corner && neighbours(graph, opposite).any(|next| next == other);
    degree(graph, one) > 2 && degree(graph, other) > 2 && neighbours(graph, one).any(joins_both)
}

/// For each location in a dead end, the next one toward its junction.
fn dead_ends(graph: &Space) -> HashMap<LocationId, LocationId> {
    let mut toward_junction = HashMap::new();
    for tip in locations(graph).filter(|&location| degree(graph, location) == 1) {
        let Some(mut next) = exits(graph, tip).next() else { continue };
        let mut steps = vec![(tip, next)];
        while degree(graph, next) == 2 {
            let (rear, _) = steps[steps.len() - 1];
            let Some(onward) = neighbours(graph, next).find(|&side| side != rear) else { break };
            steps.push((next, onward));
            next = onward;
        }
        // A floor that is a single corridor has no junction, and so no dead end.
        if degree(graph, next) > 2 {
            toward_junction.extend(steps);
        }
    }
    toward_junction
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{Cell, Map};

    /// A room with a bent spur.
    const ROWS: [&str; 3] = ["...##", ".....", "...#."];

    fn floor() -> Map {
        Map::grid(5, 3, |cell| ROWS[cell.y as usize].as_bytes()[cell.x as usize] == b'.').unwrap()
    }

    fn at(map: &Map, cells: &[(u32, u32)]) -> Vec<LocationId> {
        cells.iter().map(|&(x, y)| map.location_at(Cell { x, y }).unwrap()).collect()
    }

    #[test]
    fn a_spur_is_narrow_and_the_corners_of_a_room_are_not() {
        let map = floor();
        let all = locations(map.graph_space());
        let narrow: Vec<_> = all.filter(|&location| map.topology().is_narrow(location)).collect();
        assert_eq!(narrow, at(&map, &[(3, 1), (4, 1), (4, 2)]));
    }

    #[test]
    fn a_spur_is_a_corridor_and_a_dead_end() {
        let map = floor();
        let (topology, spur) = (map.topology(), at(&map, &[(4, 2), (4, 1), (3, 1), (2, 1)]));
        assert!(topology.path_to_junction(spur[0]).eq(spur.iter().copied()));
        assert!(topology.is_in_dead_end(spur[2]) && !topology.is_in_dead_end(spur[3]));
        let [corridor] = &topology.corridors()[..] else { panic!("not one corridor") };
        assert!(corridor.is_dead_end && corridor.locations.iter().eq(spur.iter().rev()));
    }

    #[test]
    fn only_open_exits_lie_ahead() {
        let map = floor();
        let (topology, spur) = (map.topology(), at(&map, &[(4, 1), (3, 1), (2, 1), (1, 1)]));
        assert_eq!(topology.ahead(spur[2], spur[1], |_| true), Ahead::Corridor(spur[0]));
        assert_eq!(topology.ahead(spur[2], spur[1], |_| false), Ahead::DeadEnd);
        assert_eq!(topology.ahead(spur[1], spur[2], |_| true), Ahead::Junction);
        assert_eq!(
            topology.ahead(spur[1], spur[2], |exit| exit == spur[3]),
            Ahead::Corridor(spur[3])
        );
    }

    #[test]
    fn a_spur_with_no_way_back_is_outside_the_main_component() {
        let spur = at(&floor(), &[(3, 1), (2, 1)]);
        let map = floor().without_edges([(spur[0], spur[1])]).unwrap();
        let (main, [inside, junction]) =
            (map.topology().main_component(), [spur[0], spur[1]].map(|at| PoseId(at.0)));
        assert!(main.contains(junction));
        assert!(main.reaches(inside) && !main.is_reached_from(inside));
    }
}
