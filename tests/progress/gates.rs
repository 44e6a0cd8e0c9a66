//! The order at doors and lifts, a door that stays shut, and the alarm.

use socbs::fleet::GateState;
use socbs::{AgentId, Ending, Instance, Job, Stop};

use crate::fixture::Fixture;
use crate::operator::Operator;
use crate::{for_each_seed, settings};

#[test]
fn robots_ride_a_lift_in_the_order_of_their_requests() {
    let fixture = Fixture::new("one-lift");
    let job = |(robot, name): (usize, char)| {
        let node = |trip: usize| fixture.node(&format!("{name}{}", 1 + (robot + trip) % 3));
        Job::new(node(0), (1..=5).map(|trip| Stop::at(node(trip))), Ending::Rest)
    };
    let jobs = "abdefa".chars().enumerate().map(job).collect();
    let jobs = Instance::with_jobs(fixture.file.site.map(), jobs).unwrap();
    for_each_seed(5, |seed| {
        let (mut operator, mut longest_queue) = (Operator::new(&jobs, &settings(seed, 30_000)), 0);
        operator.run_watched(800.0, |operator| {
            let requests = operator.fleet.gate_requests();
            assert!(requests.is_sorted_by_key(|own| (own.gate, own.turn)));
            assert!(requests.iter().all(|own| own.gate == requests[0].gate));
            assert!(requests.first().is_none_or(|first| first.turn == 0));
            for request in &requests {
                assert!(request.turn > 0 || request.robot == requests[0].robot, "{requests:?}");
                assert!(request.turn == 0 || request.state != GateState::InUse);
                longest_queue = request.turn.max(longest_queue);
            }
        });
        assert_eq!(operator.done.len(), 30);
        assert!(longest_queue > 0);
    });
}

#[test]
fn a_door_that_stays_shut_holds_up_only_those_who_need_it_and_raises_the_alarm() {
    const WORKERS: u32 = 6;
    let fixture = Fixture::new("cold-room");
    let mut rows = String::from("robot,node,dwell\n");
    for robot in 0..2 * WORKERS {
        rows += &format!("r{robot},K{robot},\n");
        for trip in robot..robot + 30 {
            let source = match robot < WORKERS {
                true => format!("A{}_5", 13 - trip % 4),
                false => format!("F{}", 2 + trip % 7),
            };
            rows += &format!("r{robot},{source},10\nr{robot},pick{},10\n", trip % 4);
        }
    }
    let jobs = fixture.parse_jobs(&rows);
    let stops_since = |operator: &Operator, robot: u32, time: f64| {
        operator.done.iter().filter(|done| done.0 == AgentId(robot) && done.1 > time).count()
    };
    for_each_seed(5, |seed| {
        let mut operator = Operator::new(&jobs, &settings(seed, 20_000));
        operator.run(200.0);
        assert_eq!(operator.fleet.stall(), None);

        operator.opens_gates = false;
        operator.run(600.0);
        assert!((0..WORKERS).all(|robot| stops_since(&operator, robot, 500.0) >= 4));
        let stall = operator.fleet.stall().unwrap();
        assert!(stall.robots.iter().all(|robot| robot.0 >= WORKERS) && stall.duration > 300.0);
        assert_eq!(stall.location, operator.places()[stall.robots[0].index()]);

        operator.opens_gates = true;
        operator.run(300.0);
        assert!((0..2 * WORKERS).all(|robot| stops_since(&operator, robot, 800.0) >= 1));
        assert_eq!(operator.fleet.stall(), None);
    });
}
