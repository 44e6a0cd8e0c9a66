//! The parts of a floor that can fill up, and the places where a robot is in nobody's way.
//!
//! A *bottleneck* is a two-way lane or corridor with no short way round. Dead ends, lifts and
//! bottlenecks divide the rest of the floor into rooms, of which the largest is the open floor.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::part::Spot;
use super::rules::Rules;
use super::topology::{Topology, degree, exits, locations, neighbours};
use super::{Map, Space};
use crate::ids::{LocationId, PoseId, typed_id};
use crate::tuning::admission::{
    LONG_CORRIDOR, LONG_DETOUR, PLATOON, ROOM_MARGIN, ROOM_SHARE, SMALLEST_ROOM,
};

typed_id! {
    pub(crate) SectionId
}

const NONE: SectionId = SectionId(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SectionKind {
    /// A single-file spur, without its junction.
    DeadEnd,
    /// A bottleneck, which takes robots in one direction at a time.
    Corridor {
        capacity: u32,
    },
    /// A zone for one robot that has a gate in it.
    Lift,
    Room {
        capacity: u32,
    },
}

pub(crate) struct Sections {
    kinds: Vec<SectionKind>,
    /// By location.
    ids: Vec<SectionId>,
    out_of_the_way: FixedBitSet,
}

impl Sections {
    pub fn new(map: &Map) -> Sections {
        let (topology, rules) = (map.topology(), map.rules());
        let graph = topology.graph();
        let mut sections = Sections {
            kinds: Vec::new(),
            ids: vec![NONE; graph.pose_count()],
            out_of_the_way: FixedBitSet::with_capacity(graph.pose_count()),
        };
        let mut detours =
            Detours { graph, is_seen: sections.out_of_the_way.clone(), seen: Vec::new() };
        sections.add_lifts(rules);
        for tip in locations(graph).filter(|&location| degree(graph, location) == 1) {
            let spur = topology.path_to_junction(tip).filter(|&at| topology.is_in_dead_end(at));
            sections.add(SectionKind::DeadEnd, spur);
        }
        let mut is_bottleneck = FixedBitSet::with_capacity(graph.pose_count());
        for corridor in topology.corridors().iter().filter(|corridor| !corridor.is_dead_end) {
            if let &[first, ref inside @ .., last] = &corridor.locations[..]
                && first != last
                && !detours.has_way_round(&corridor.locations, LONG_DETOUR)
            {
                is_bottleneck.extend(inside.iter().map(|location| location.index()));
                // In a network of corridors a queue would block the next one. The searches do
                // better there, wherever they can see through to the other end.
                let has_room_to_queue =
                    detours.has_room_to_queue(first) && detours.has_room_to_queue(last);
                if has_room_to_queue || inside.len() > LONG_CORRIDOR {
                    let capacity = (inside.len() + PLATOON) as u32;
                    sections.add(SectionKind::Corridor { capacity }, inside.iter().copied());
                }
            }
        }
        sections.add_rooms(topology, &mut detours, is_bottleneck);
        for location in locations(graph) {
            let is_tip = topology.is_in_dead_end(location) && degree(graph, location) == 1;
            if is_tip || sections.is_open_floor(topology, &mut detours, location) {
                sections.out_of_the_way.insert(location.index());
            }
        }
        sections.out_of_the_way.extend(rules.parking.iter().map(|place| place.index()));
        for point in locations(graph).skip(map.whole().location_count()) {
            // Nobody turns back within a lane, so a robot on one is as good as at its end.
            if let Some(lane) = map.cut_lane_at(point) {
                sections.ids[point.index()] = sections.ids[lane.ends[1].index()];
            }
        }
        sections
    }

    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    #[inline]
    pub fn at(&self, location: LocationId) -> Option<SectionId> {
        Some(self.ids[location.index()]).filter(|&id| id != NONE)
    }

    pub fn kind(&self, section: SectionId) -> SectionKind {
        self.kinds[section.index()]
    }

    /// Whether a location is a parking place, the tip of a dead end, or where others can drive round.
    pub fn is_out_of_the_way(&self, location: LocationId) -> bool {
        self.out_of_the_way.contains(location.index())
    }

    /// Makes a section of those members that are in none yet.
    fn add(&mut self, kind: SectionKind, members: impl Iterator<Item = LocationId>) {
        let id = SectionId::from_index(self.kinds.len());
        for member in members {
            if self.at(member).is_none() {
                self.ids[member.index()] = id;
                self.kinds.resize(id.index() + 1, kind);
            }
        }
    }

    fn add_lifts(&mut self, rules: &Rules) {
        for zone in rules.groups.iter().filter(|group| group.is_zone) {
            let nodes = zone.parts.iter().filter(|part| matches!(part.spot, Spot::At(_)));
            let mut cars = Vec::from_iter(nodes.map(|part| part.ends()[0]));
            cars.sort_unstable();
            let gates_from =
                |&car| rules.gates.range((car, LocationId(0))..=(car, LocationId(u32::MAX)));
            if cars.iter().flat_map(gates_from).any(|(_, to)| cars.binary_search(to).is_ok()) {
                self.add(SectionKind::Lift, cars.into_iter());
            }
        }
    }

    fn add_rooms(
        &mut self,
        topology: &Topology,
        detours: &mut Detours,
        is_bottleneck: FixedBitSet,
    ) {
        let graph = detours.graph;
        let mut is_seen = is_bottleneck;
        let mut rooms: Vec<Vec<LocationId>> = Vec::new();
        for root in locations(graph).filter(|&root| self.at(root).is_none()) {
            let mut open = Vec::from_iter((!is_seen.put(root.index())).then_some(root));
            let mut room = Vec::new();
            while let Some(here) = open.pop() {
                room.push(here);
                for next in neighbours(graph, here).filter(|&next| self.at(next).is_none()) {
                    // A lane of a corridor has been judged with the whole of it.
                    let is_short = !topology.is_narrow(here) && !topology.is_narrow(next);
                    let mut is_door = || {
                        is_short
                            && is_two_way(graph, here, next)
                            && !detours.has_way_round(&[here, next], LONG_DETOUR)
                    };
                    if !is_seen.contains(next.index()) && !is_door() {
                        is_seen.insert(next.index());
                        open.push(next);
                    }
                }
            }
            rooms.extend((room.len() >= SMALLEST_ROOM).then_some(room));
        }
        rooms.sort_by_key(Vec::len);
        rooms.pop();
        for room in rooms {
            let size = room.len() as f64;
            let capacity = (ROOM_SHARE * size).max(size - ROOM_MARGIN * size.sqrt()) as u32;
            self.add(SectionKind::Room { capacity }, room.into_iter());
        }
    }

    /// Whether robots can drive round a location in every direction, and it is at no entrance.
    fn is_open_floor(
        &self,
        topology: &Topology,
        detours: &mut Detours,
        location: LocationId,
    ) -> bool {
        let graph = detours.graph;
        let is_wide = |at| !topology.is_narrow(at) && self.at(at) == self.at(location);
        let is_passable = |side| {
            is_wide(side)
                && is_two_way(graph, location, side)
                && detours.has_way_round(&[location, side], 2)
        };
        is_wide(location) && neighbours(graph, location).all(is_passable)
    }
}

fn is_two_way(graph: &Space, one: LocationId, other: LocationId) -> bool {
    let joins =
        |from: LocationId, to: LocationId| graph.outgoing().length(PoseId(from.0), PoseId(to.0));
    graph.is_two_way() || (joins(one, other).is_some() && joins(other, one).is_some())
}

/// A breadth-first search that keeps its storage.
struct Detours<'a> {
    graph: &'a Space,
    is_seen: FixedBitSet,
    seen: Vec<LocationId>,
}

impl Detours<'_> {
    /// Whether robots can wait beside a junction and leave a way out of it free.
    fn has_room_to_queue(&mut self, junction: LocationId) -> bool {
        let graph = self.graph;
        neighbours(graph, junction).any(|side| {
            !is_two_way(graph, junction, side) || self.has_way_round(&[junction, side], 2)
        })
    }

    /// Whether another path joins the ends of this one, with at most so many more drives.
    fn has_way_round(&mut self, path: &[LocationId], extra_drives: usize) -> bool {
        let (start, end) = (path[0], path[path.len() - 1]);
        self.seen.drain(..).for_each(|location| self.is_seen.remove(location.index()));
        self.seen.push(start);
        self.is_seen.insert(start.index());
        let mut open = VecDeque::from([(start, path.len() - 1 + extra_drives)]);
        while let Some((here, drives_left @ 1..)) = open.pop_front() {
            for next in exits(self.graph, here).filter(|&next| [here, next] != path[..2]) {
                if next == end {
                    return true;
                }
                if !self.is_seen.put(next.index()) {
                    self.seen.push(next);
                    open.push_back((next, drives_left - 1));
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Cell;

    #[test]
    fn a_door_divides_a_room_from_the_open_floor() {
        let rows = [".....#...", ".........", ".....#...", "#.#######", "#.#######"];
        let map = Map::grid(9, 5, |cell| rows[cell.y as usize].as_bytes()[cell.x as usize] == b'.')
            .unwrap();
        let sections = Sections::new(&map);
        let at = |x, y| map.location_at(Cell { x, y }).unwrap();
        let kind = |x, y| sections.at(at(x, y)).map(|id| sections.kind(id));
        assert_eq!(kind(0, 0), None);
        assert_eq!(kind(5, 1), Some(SectionKind::Corridor { capacity: 1 + PLATOON as u32 }));
        assert_eq!(kind(7, 1), Some(SectionKind::Room { capacity: 6 }));
        assert_eq!([kind(1, 3), kind(1, 4)], [Some(SectionKind::DeadEnd); 2]);
        let is_aside = |(x, y)| sections.is_out_of_the_way(at(x, y));
        assert_eq!(
            [(2, 1), (1, 4), (1, 3), (1, 2), (4, 1)].map(is_aside),
            [true, true, false, false, false]
        );
    }
}
