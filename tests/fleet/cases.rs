//! What a fleet does and says in single situations.

use std::time::Duration;

use socbs::fleet::{Blocker, Fleet, GateState, Placement, Reason, Settings, StopId, StopState};
use socbs::formats::{PlanFile, movingai};
use socbs::{AgentId, Cell, ExecutionError, LocationId, Map, Rules, Stop};

use crate::site::Site;
use crate::yard::Yard;

const FIRST: StopId = StopId(0);

fn floor(rows: &[&str]) -> Map {
    let header = format!("height {}\nwidth {}\nmap\n", rows.len(), rows[0].len());
    movingai::parse_map(&(header + &rows.join("\n"))).unwrap()
}

struct Scene<'a> {
    fleet: Fleet,
    yard: Yard<'a>,
    time: f64,
    deadline: Duration,
}

impl<'a> Scene<'a> {
    /// Each list of cells is a robot's start and then its stops.
    fn new(site: &'a Site, robots: &[&[(u32, u32)]]) -> Scene<'a> {
        let at = |&(x, y): &(u32, u32)| site.map.location_at(Cell { x, y }).unwrap();
        let starts: Vec<Placement> =
            robots.iter().map(|cells| Placement::at(at(&cells[0]))).collect();
        let mut settings = Settings::default();
        settings.threads = 1;
        settings.work_limit = Some(5000);
        let (fleet, mut yard) =
            (Fleet::new(&site.map, &starts, &settings).unwrap(), Yard::new(site, &starts));
        for (robot, cells) in (0..).map(AgentId).zip(robots) {
            for (id, stop) in (0..).map(StopId).zip(cells[1..].iter().map(at).map(Stop::at)) {
                fleet.add_stop(robot, id, stop.clone()).unwrap();
                yard.robot(robot).stops.push_back((id, stop));
            }
        }
        Scene { fleet, yard, time: 0.0, deadline: Duration::MAX }
    }

    /// The `silent` neither move nor report.
    fn run(&mut self, seconds: u32, silent: &[u32]) {
        for _ in 0..seconds {
            self.time += 1.0;
            self.fleet.set_time(self.time).unwrap();
            self.fleet.plan(self.deadline).unwrap();
            self.yard.listen(&self.fleet, &[]);
            for robot in self.fleet.robots().into_iter().filter(|robot| !silent.contains(&robot.0))
            {
                self.yard.act(&self.fleet, robot, 1);
            }
        }
    }

    fn state(&self, robot: u32) -> StopState {
        self.fleet.stop_state(AgentId(robot), FIRST).unwrap()
    }

    fn reason(&self, robot: u32) -> Reason {
        self.fleet.reason(AgentId(robot)).unwrap()
    }
}

#[test]
fn a_stop_goes_from_waiting_to_done() {
    let site = Site::bare(floor(&["......"]));
    let mut scene = Scene::new(&site, &[&[(0, 0), (5, 0)]]);
    assert_eq!((scene.state(0), scene.reason(0)), (StopState::Waiting, Reason::AwaitsPlan));
    scene.run(1, &[0]);
    assert_eq!(
        (scene.state(0), scene.reason(0)),
        (StopState::UnderWay { remaining: 5.0 }, Reason::HorizonUsed)
    );
    let refusal = ExecutionError::StopNotDue { robot: AgentId(0), stop: 0 };
    assert_eq!(scene.fleet.report_done(AgentId(0), FIRST), Err(refusal));
    let refusal = ExecutionError::RepeatedStop { robot: AgentId(0), stop: 0 };
    assert_eq!(scene.fleet.add_stop(AgentId(0), FIRST, Stop::at(LocationId(1))), Err(refusal));
    scene.run(5, &[]);
    scene.run(100, &[0]);
    assert_eq!((scene.state(0), scene.reason(0)), (StopState::Reached, Reason::AtStop(FIRST)));
    scene.run(1, &[]);
    assert_eq!((scene.state(0), scene.reason(0)), (StopState::Done, Reason::Idle));
}

#[test]
fn a_report_that_crosses_a_cancel_counts_or_is_refused() {
    let (site, robot) = (Site::bare(floor(&["...."])), AgentId(0));
    let mut scene = Scene::new(&site, &[&[(0, 0), (1, 0)]]);
    scene.run(1, &[0]);
    scene.fleet.cancel_stop(robot, FIRST).unwrap();
    scene.fleet.report_done(robot, FIRST).unwrap();
    assert_eq!(scene.state(0), StopState::Done);
    assert_eq!(scene.fleet.release(robot).unwrap().released[0].location, LocationId(1));

    let mut scene = Scene::new(&site, &[&[(0, 0), (1, 0)]]);
    scene.run(1, &[]);
    scene.fleet.cancel_stop(robot, FIRST).unwrap();
    let refusal = ExecutionError::CancelledStop { robot, stop: 0 };
    assert_eq!(scene.fleet.report_done(robot, FIRST), Err(refusal));
}

#[test]
fn a_late_report_is_never_taken_for_another_stop_with_its_id() {
    let (site, robot) = (Site::bare(floor(&["...."])), AgentId(0));
    let again = [(FIRST, Stop::at(LocationId(3)))];
    let mut scene = Scene::new(&site, &[&[(0, 0), (1, 0)]]);
    scene.run(2, &[]);
    let refusal = Err(ExecutionError::RepeatedStop { robot, stop: 0 });
    assert_eq!(scene.fleet.add_stop(robot, FIRST, again[0].1.clone()), refusal);
    assert_eq!(scene.fleet.replace_stops(robot, &again), refusal);

    let mut scene = Scene::new(&site, &[&[(0, 0), (1, 0)]]);
    scene.run(1, &[]);
    scene.fleet.replace_stops(robot, &again).unwrap();
    scene.yard.robot(robot).stops = again.into();
    scene.yard.robot(robot).stop = None;
    scene.run(1, &[0]);
    let refusal = ExecutionError::AmbiguousStop { robot, stop: 0 };
    assert_eq!(scene.fleet.report_done(robot, FIRST), Err(refusal));
    scene.run(3, &[]);
    assert_eq!(scene.state(0), StopState::Done);
}

#[test]
fn a_released_stop_stays_first_when_the_stops_are_reordered() {
    let (site, robot) = (Site::bare(floor(&["...."])), AgentId(0));
    let mut scene = Scene::new(&site, &[&[(0, 0), (1, 0), (2, 0), (3, 0)]]);
    scene.run(1, &[]);
    let stops = scene.yard.robot(robot).stops.make_contiguous();
    stops.reverse();
    scene.fleet.replace_stops(robot, stops).unwrap();
    stops.rotate_right(1);
    scene.yard.check_answers(&scene.fleet);
    assert_eq!(scene.state(0), StopState::Reached);
    scene.run(10, &[]);
    assert_eq!(scene.yard.stops_done, 3);
}

#[test]
fn a_walled_off_stop_holds_up_nobody_else() {
    let site = Site::bare(floor(&["....@.", "....@."]));
    let mut scene = Scene::new(&site, &[&[(1, 0), (5, 0), (0, 0)], &[(3, 1), (1, 0)]]);
    scene.run(20, &[]);
    assert_eq!(
        (scene.state(0), scene.reason(0)),
        (StopState::Unreachable, Reason::Unreachable(FIRST))
    );
    assert_eq!(scene.fleet.stop_state(AgentId(0), StopId(1)), Ok(StopState::Waiting));
    assert_eq!(scene.state(1), StopState::Done);
}

#[test]
fn a_closure_blocks_a_stop_until_it_is_lifted() {
    let site = Site::bare(floor(&["....."]));
    let mut scene = Scene::new(&site, &[&[(0, 0), (4, 0)]]);
    scene.fleet.close_edge(LocationId(2), LocationId(3)).unwrap();
    scene.run(5, &[]);
    assert_eq!(scene.state(0), StopState::Blocked(Blocker::Edge(LocationId(2), LocationId(3))));
    scene.fleet.reopen_edge(LocationId(2), LocationId(3)).unwrap();
    scene.run(8, &[]);
    assert_eq!(scene.state(0), StopState::Done);
}

#[test]
fn a_breakdown_at_the_mouth_of_an_aisle_holds_up_only_those_bound_for_it() {
    let site = Site::bare(floor(&["@@@.@@@", "@@@.@@@", ".......", ".@@@@@.", "......."]));
    let mut scene =
        Scene::new(&site, &[&[(3, 2), (3, 0)], &[(0, 4), (3, 1)], &[(0, 2), (6, 2), (0, 2)]]);
    scene.run(90, &[0]);
    assert_eq!(scene.state(1), StopState::Blocked(Blocker::Robot(AgentId(0))));
    assert_eq!(scene.fleet.stops(AgentId(2)), Ok(Vec::new()));
    scene.run(60, &[]);
    assert_eq!([scene.state(0), scene.state(1)], [StopState::Done; 2]);
}

#[test]
fn two_that_can_never_swap_say_so_and_hold_up_nobody_else() {
    let site = Site::bare(floor(&["...@...", "@@@@..."]));
    let work = [[(6, 1), (4, 0)]; 20].concat();
    let mut scene = Scene::new(&site, &[&[(0, 0), (2, 0)], &[(2, 0), (0, 0)], &work]);
    scene.run(200, &[]);
    assert_eq!(scene.fleet.stops(AgentId(2)), Ok(Vec::new()));
    assert_eq!(scene.state(0), StopState::Blocked(Blocker::Robot(AgentId(1))));
    assert_eq!(scene.state(1), StopState::Blocked(Blocker::Robot(AgentId(0))));
}

#[test]
fn idle_robots_clear_out_of_a_dead_end() {
    let site = Site::bare(floor(&["...@@@@@", "........", "...@@@@@"]));
    for deadline in [Duration::MAX, Duration::ZERO] {
        let mut scene = Scene::new(&site, &[&[(0, 0), (7, 1)], &[(7, 1)], &[(6, 1)], &[(5, 1)]]);
        scene.deadline = deadline;
        scene.run(if deadline.is_zero() { 2000 } else { 120 }, &[]);
        assert_eq!(scene.state(0), StopState::Done);
    }
}

#[test]
fn with_no_time_to_plan_a_robot_still_goes_round_a_closure_on_its_next_leg() {
    let site = Site::bare(floor(&["........", "@@@.@@@.", "@@@....."]));
    let mut scene = Scene::new(&site, &[&[(0, 0), (3, 0), (7, 0)]]);
    scene.run(3, &[0]);
    scene.fleet.close_location(LocationId(6)).unwrap();
    scene.deadline = Duration::ZERO;
    scene.run(25, &[]);
    assert_eq!(scene.yard.stops_done, 2);
}

#[test]
fn a_robot_of_low_priority_gets_through_a_stream_of_urgent_ones() {
    let site = Site::bare(floor(&["...@@@@...", "..........", "...@@@@..."]));
    let shuttle = |y| [[(0, y), (9, y)]; 200].concat();
    let mut scene = Scene::new(&site, &[&[(8, 1), (1, 1)], &shuttle(0), &shuttle(1), &shuttle(2)]);
    (1..4).for_each(|robot| scene.fleet.set_priority(AgentId(robot), 1000).unwrap());
    scene.run(400, &[]);
    assert_eq!(scene.state(0), StopState::Done);
}

#[test]
fn an_idle_robot_makes_way_whatever_its_priority() {
    let site = Site::bare(floor(&["....."]));
    let mut scene = Scene::new(&site, &[&[(0, 0), (3, 0)], &[(1, 0)]]);
    scene.fleet.set_priority(AgentId(1), 1000).unwrap();
    scene.run(10, &[]);
    assert_eq!(scene.state(0), StopState::Done);
}

#[test]
fn a_found_robot_names_those_released_toward_it_and_the_others_go_round() {
    let site = Site::bare(floor(&["......", "......"]));
    let mut scene = Scene::new(&site, &[&[(0, 0), (5, 0)], &[(5, 1)]]);
    scene.run(1, &[0]);
    let ahead = scene.fleet.release(AgentId(0)).unwrap().last_released().location;
    scene.yard.found(&scene.fleet, AgentId(1), Placement::at(ahead));
    assert_eq!(scene.reason(0), Reason::MustReport);
    scene.fleet.report(AgentId(0), 0).unwrap();
    assert_eq!(scene.reason(0), Reason::Blocked(Blocker::Robot(AgentId(1))));
    scene.yard.found(&scene.fleet, AgentId(0), Placement::at(LocationId(0)));
    scene.run(12, &[]);
    assert_eq!(scene.state(0), StopState::Done);
}

#[test]
fn a_gate_is_asked_for_ahead_and_a_grant_lapses_with_its_request() {
    let door = (LocationId(5), LocationId(6));
    let mut site =
        Site::bare(floor(&["........"]).with_rules(Rules::new().gate(door.0, door.1)).unwrap());
    site.gates.insert(door);
    let mut scene = Scene::new(&site, &[&[(0, 0), (7, 0)]]);
    let states = |scene: &Scene| {
        scene.fleet.gate_requests().iter().map(|request| request.state).collect::<Vec<_>>()
    };
    scene.run(1, &[0]);
    assert_eq!(states(&scene), [GateState::Asked]);
    scene.yard.grant(&scene.fleet, AgentId(0), door);
    assert_eq!(states(&scene), [GateState::Granted]);
    scene.fleet.hold(AgentId(0)).unwrap();
    assert_eq!(states(&scene), []);
    scene.fleet.resume(AgentId(0)).unwrap();
    scene.run(100, &[]);
    assert_eq!(scene.reason(0), Reason::Gate(door.0, door.1));
    scene.yard.grant(&scene.fleet, AgentId(0), door);
    // After so long the gate has been planned around, so it takes a new route to get through.
    assert_eq!(states(&scene), [GateState::Granted]);
    scene.run(2, &[0]);
    assert_eq!(states(&scene), [GateState::InUse]);
    scene.run(5, &[]);
    assert_eq!((scene.state(0), states(&scene)), (StopState::Done, vec![]));
}

#[test]
fn the_plan_in_force_can_be_saved_and_read() {
    let site = Site::bare(floor(&["....", "...."]));
    let mut scene = Scene::new(&site, &[&[(0, 0)], &[(0, 1), (3, 0)], &[(3, 1), (0, 1)]]);
    scene.fleet.remove_robot(AgentId(0)).unwrap();
    scene.yard.robots.remove(&AgentId(0));
    scene.run(1, &[]);
    let (in_force, mut text) = (scene.fleet.plan_in_force(), Vec::new());
    PlanFile::new(in_force.plan).write_to(&mut text).unwrap();
    let plan = PlanFile::parse(str::from_utf8(&text).unwrap()).unwrap().plan;
    assert_eq!(in_force.robots, [1, 2].map(AgentId));
    assert!(plan.paths()[0].locations.contains(&LocationId(3)));
}
