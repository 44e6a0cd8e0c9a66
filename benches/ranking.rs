//! Ranking 1,000 robots for a stop, on a layout with turning: `cargo bench --bench ranking`.

mod support;

use std::time::Duration;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use socbs::fleet::{Fleet, Placement, Settings, Shift, SimulatedRobots, StopId};
use socbs::{LocationId, Stop};
use support::{floors, layouts};

const ROBOTS: usize = 1000;

/// Each robot has two stops at any of 100 places, and is on its way to the first.
fn busy_fleet() -> (Fleet, SimulatedRobots, Stop) {
    let map = layouts::uneven(&floors::warehouse(10, 20, 2));
    let mut random = fastrand::Rng::with_seed(1);
    let mut places = Vec::from_iter((0..map.location_count() as u32).map(LocationId));
    random.shuffle(&mut places);
    let starts = Vec::from_iter(places[..ROBOTS].iter().copied().map(Placement::at));
    let fleet = Fleet::new(&map, &starts, &Settings::default()).expect("distinct starts");
    for (robot, id) in fleet.robots().into_iter().flat_map(|robot| [(robot, 0), (robot, 1)]) {
        let stop = Stop::at(places[ROBOTS + random.usize(..100)]).lasting(5.0);
        fleet.add_stop(robot, StopId(id), stop).expect("a valid stop");
    }
    let mut robots = SimulatedRobots::new(&fleet, Shift::default().delays, 0).expect("no delays");
    for second in 1..10 {
        fleet.plan(Duration::from_millis(100)).expect("a plan");
        robots.run_until(&fleet, f64::from(second)).expect("a later time");
    }
    (fleet, robots, Stop::at(places[0]))
}

fn ranking(criterion: &mut Criterion) {
    let (fleet, mut robots, stop) = busy_fleet();
    let rank = || fleet.rank(&stop).expect("a valid stop");
    assert_eq!(rank().len(), ROBOTS);
    criterion.bench_function("rank/again", |bencher| bencher.iter(rank));
    let mut go_on = || {
        fleet.plan(Duration::from_millis(5)).expect("a plan");
        robots.run_until(&fleet, robots.time() + 0.1).expect("a later time");
    };
    criterion.bench_function("rank/after_a_planning_call", |bencher| {
        bencher.iter_batched(&mut go_on, |()| rank(), BatchSize::PerIteration);
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    targets = ranking
}
criterion_main!(benches);
