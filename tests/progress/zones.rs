//! Zones that several robots share. The oracle counts the robots that may be on their locations.

use std::collections::BTreeMap;
use std::time::Duration;

use socbs::fleet::{Fleet, Placement, Recovery, StopId};

use socbs::{AgentId, Cell, Ending, Instance, Job, LocationId, Map, Part, Rules, Sharing, Stop};

use crate::operator::Operator;
use crate::{for_each_seed, settings};

const ROBOTS: u32 = 10;
const TRIPS: u32 = 4;

/// Robots cross a hall to and fro, through a zone that spans its middle. Returns for each moment the
/// column from which each robot has come that is in the zone, or has been released into it.
fn crossings(sharing: Sharing, seed: u64) -> Vec<Vec<u32>> {
    let grid =
        Map::grid(14, 5, |cell| !(5..9).contains(&cell.x) || (1..3).contains(&cell.y)).unwrap();
    let at = |x, y| grid.location_at(Cell { x, y }).unwrap();
    let column = |location: LocationId| grid.cell_of(location).unwrap().x;
    let is_inside = |&location: &LocationId| (5..9).contains(&column(location));
    let zone = (0..grid.location_count() as u32).map(LocationId).filter(is_inside);
    let map = grid.with_rules(Rules::new().shared_zone(zone.map(Part::location), sharing)).unwrap();
    let job = |robot: u32| {
        let place = |trip: u32| at(13 * ((robot + trip) % 2), robot / 2);
        Job::new(place(0), (1..=TRIPS).map(|trip| Stop::at(place(trip))), Ending::Rest)
    };
    let jobs = Instance::with_jobs(&map, (0..ROBOTS).map(job).collect()).unwrap();

    let mut operator = Operator::new(&jobs, &settings(seed, [1_000, 20_000][seed as usize % 2]));
    let (mut sides, mut moments) = (BTreeMap::new(), Vec::new());
    operator.run_watched(500.0, |operator| {
        let side_if_inside = |robot: AgentId| {
            let release = operator.fleet.release(robot).unwrap();
            let nodes = Vec::from_iter(release.released.iter().map(|node| node.location));
            if !is_inside(&nodes[0]) {
                sides.insert(robot, column(nodes[0]) / 7);
            }
            nodes.iter().any(is_inside).then(|| sides[&robot])
        };
        moments.push((0..ROBOTS).map(AgentId).filter_map(side_if_inside).collect());
    });
    assert_eq!(operator.done.len() as u32, ROBOTS * TRIPS);
    moments
}

#[test]
fn a_zone_takes_as_many_robots_as_its_capacity_and_no_more() {
    for_each_seed(6, |seed| {
        let capacity = 2 + seed as usize / 2 % 2;
        let moments = crossings(Sharing::up_to(capacity as u32), seed);
        assert_eq!(moments.iter().map(Vec::len).max(), Some(capacity));
    });
}

#[test]
fn a_zone_with_one_direction_takes_several_robots_but_only_from_one_side() {
    for_each_seed(6, |seed| {
        let moments = crossings(Sharing::one_direction(), seed);
        assert!(moments.iter().any(|sides| sides.len() > 1));
        assert!(moments.iter().all(|sides| sides.iter().all(|&side| side == sides[0])));
    });
}

#[test]
fn a_robot_that_appears_in_a_zone_keeps_out_one_that_was_planned_into_it() {
    let grid = Map::grid(9, 3, |_| true).unwrap();
    let at = |x, y| grid.location_at(Cell { x, y }).unwrap();
    let zone = Vec::from_iter((4..7).flat_map(|x| (0..3).map(move |y| at(x, y))));
    let parts = zone.iter().copied().map(Part::location);
    let map = grid.with_rules(Rules::new().shared_zone(parts, Sharing::up_to(2))).unwrap();
    let fleet =
        Fleet::new(&map, &[at(0, 0), at(5, 2)].map(Placement::at), &settings(0, 20_000)).unwrap();
    let (robot, inside) = (AgentId(0), AgentId(1));
    fleet.add_stop(robot, StopId(0), Stop::at(at(8, 0))).unwrap();
    fleet.add_stop(inside, StopId(0), Stop::at(at(5, 2)).lasting(100.0)).unwrap();
    fleet.plan(Duration::MAX).unwrap();
    assert!(
        fleet.release(robot).unwrap().intended.iter().any(|node| zone.contains(&node.location))
    );

    let third = fleet.add_robot(Placement::at(at(6, 2))).unwrap();
    fleet.add_stop(third, StopId(0), Stop::at(at(6, 2)).lasting(100.0)).unwrap();
    for round in 0..12 {
        let last = *fleet.release(robot).unwrap().last_released();
        assert!(!zone.contains(&last.location), "in round {round}");
        fleet.report(robot, last.sequence).unwrap();
        if round > 4 {
            fleet.plan(Duration::MAX).unwrap();
        }
    }
    let restored = Fleet::restore(&fleet.snapshot(), Recovery::Exact, &settings(0, 1)).unwrap();
    assert!(restored.map().overlaps(zone[0], zone[1]));
}
