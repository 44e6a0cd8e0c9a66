//! Found robots, closures, added rules and restarts on a site, one case at a time.

use std::time::Duration;

use socbs::fleet::{
    Area, AreaId, Blocker, Fleet, Placement, PlanOptions, Reason, Recovery, Settings, StopId,
    StopState,
};
use socbs::formats::{Names, snapshot};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{
    AgentId, CancelToken, Ending, Execution, Executor, Instance, Job, LocationId, Map, MapError,
    ModelId, Options, Part, Rules, Stop,
};

const FIRST: AgentId = AgentId(0);
const SECOND: AgentId = AgentId(1);

fn disc(name: &str, radius: f64) -> Robot {
    let mut robot = Robot::new(Shape::Disc { radius });
    robot.name = name.to_owned();
    robot
}

/// Each row of points is a two-way aisle of its own.
fn aisles(rows: &[&[[f64; 2]]]) -> Layout {
    let mut layout = Layout::default();
    for row in rows {
        let add = |&point| layout.add_node(Node::new(format!("{point:?}"), point));
        for pair in Vec::from_iter(row.iter().map(add)).windows(2) {
            layout.add_lane(Lane::new(pair[0], pair[1]));
            layout.add_lane(Lane::new(pair[1], pair[0]));
        }
    }
    layout
}

/// Nodes 0 and 1 are the ends of a lane of 8 m, and node 2 lies so far from its middle.
fn lane_with_a_node_beside(metres: f64) -> Layout {
    aisles(&[&[[0.0, 0.0], [8.0, 0.0]], &[[4.0, metres], [4.0, 6.0]]])
}

fn row(count: u32) -> Layout {
    aisles(&[&Vec::from_iter((0..count).map(|node| [2.0 * f64::from(node), 0.0]))])
}

fn map_of(layout: Layout) -> Map {
    Site::new(layout, vec![disc("", 0.4)]).unwrap().map().clone()
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.threads = 1;
    settings.work_limit = Some(20_000);
    settings
}

fn at(location: u32) -> Placement {
    Placement::at(LocationId(location))
}

fn fleet(map: &Map, starts: &[u32]) -> Fleet {
    Fleet::new(map, &Vec::from_iter(starts.iter().copied().map(at)), &settings()).unwrap()
}

/// Lets all robots drive for long enough, and returns where one of them ends.
fn drive(fleet: &Fleet, robot: AgentId) -> u32 {
    for _ in 0..30 {
        fleet.plan(Duration::MAX).unwrap();
        for release in fleet.robots().into_iter().map(|id| fleet.release(id).unwrap()) {
            fleet.report(release.robot, release.last_released().sequence).unwrap();
            release.stop.inspect(|&stop| fleet.report_done(release.robot, stop).unwrap());
        }
    }
    fleet.release(robot).unwrap().last_released().location.0
}

/// Sends the first robot to a node, and returns where it ends.
fn send(fleet: &Fleet, to: u32) -> u32 {
    fleet.replace_stops(FIRST, &[(StopId(to.into()), Stop::at(LocationId(to)))]).unwrap();
    drive(fleet, FIRST)
}

fn save(fleet: &Fleet) -> String {
    let mut text = Vec::new();
    snapshot::write_snapshot_to(&mut text, &fleet.snapshot(), &Names::default()).unwrap();
    String::from_utf8(text).unwrap()
}

fn restore(text: &str, map: &Map, recovery: Recovery) -> Result<Fleet, String> {
    let saved = snapshot::parse_snapshot(text, map, &Names::default())
        .map_err(|error| error.to_string())?;
    Ok(Fleet::restore(&saved, recovery, &settings()).unwrap())
}

#[test]
fn a_robot_takes_up_floor_where_its_model_has_no_place() {
    let bar: fn(&mut Node) = |node| node.access.unloaded = false;
    for change in [bar, |node| node.may_stop = false] {
        let mut layout = lane_with_a_node_beside(0.5);
        layout.lanes.truncate(2);
        change(&mut layout.nodes[2]);
        let fleet = fleet(&map_of(layout), &[0, 3]);
        fleet.found(SECOND, at(2)).unwrap();
        assert_eq!(send(&fleet, 1), 0);
        assert_eq!(fleet.reason(FIRST), Ok(Reason::Blocked(Blocker::Robot(SECOND))));
        fleet.found(SECOND, at(3)).unwrap();
        assert_eq!(drive(&fleet, FIRST), 1);
    }
}

#[test]
fn so_it_does_under_rules_without_a_layout() {
    let [beside, passed] = [0, 4].map(LocationId).map(Part::location);
    let mut rules = Rules::new();
    rules.bar(beside).overlap([beside, passed]);
    let map = Map::grid(3, 2, |cell| cell.y == 1 || cell.x != 1).unwrap();
    let fleet = fleet(&map.with_rules(&rules).unwrap(), &[2, 1]);
    fleet.found(SECOND, at(0)).unwrap();
    assert_ne!(send(&fleet, 4), 4);
}

#[test]
fn a_robot_that_is_askew_takes_up_all_that_it_may_cover_and_the_caller_can_tell() {
    let mut layout = aisles(&[&[[0.0, 0.0], [8.0, 0.0]], &[[0.0, 1.0], [4.0, 1.0], [8.0, 1.0]]]);
    layout.lanes.retain(|lane| lane.from < lane.to);
    let truck = Robot::new(Shape::Rectangle { length: 2.0, width: 0.6 });
    let fleet = fleet(Site::new(layout, vec![truck]).unwrap().map(), &[0, 3]);
    let mut askew = at(3);
    askew.heading = 70.0;
    fleet.hold(SECOND).unwrap();
    fleet.found(SECOND, askew).unwrap();
    assert_eq!((fleet.reason(SECOND), fleet.is_off_lanes(SECOND)), (Ok(Reason::Held), Ok(true)));
    assert_eq!(send(&fleet, 1), 0);
    fleet.found(SECOND, at(3)).unwrap();
    assert_eq!((drive(&fleet, FIRST), fleet.is_off_lanes(SECOND)), (1, Ok(false)));
}

#[test]
fn a_robot_that_overlaps_a_found_one_may_only_move_away() {
    let layout = aisles(&[&[[-4.0, 0.0], [0.0, 0.0], [4.0, 0.0]], &[[0.5, 0.2], [0.5, 6.0]]]);
    let fleet = fleet(&map_of(layout), &[1, 4]);
    drive(&fleet, FIRST);
    fleet.hold(SECOND).unwrap();
    assert_eq!(fleet.found(SECOND, at(3)), Ok(vec![FIRST]));
    assert_ne!(send(&fleet, 2), 2);
    assert_eq!(send(&fleet, 0), 0);
}

#[test]
fn no_body_passes_over_a_closed_node() {
    for (metres, end) in [(0.2, 0), (0.45, 1)] {
        let map = map_of(lane_with_a_node_beside(metres));
        let fleet = fleet(&map, &[0]);
        fleet.close_location(LocationId(2)).unwrap();
        assert_eq!(send(&fleet, 1), end);
        if end == 0 {
            assert_eq!(fleet.reason(FIRST), Ok(Reason::Blocked(Blocker::Location(LocationId(2)))));
        }
        fleet.reopen_location(LocationId(2)).unwrap();
        assert_eq!(drive(&fleet, FIRST), 1);

        let job = Job::new(LocationId(0), [Stop::at(LocationId(1))], Ending::Stay);
        let mut options = Options::default();
        options.first = true;
        options.deadline = Duration::MAX;
        let outcome = socbs::solve(&Instance::with_jobs(&map, vec![job]).unwrap(), &options);
        let mut executor =
            Executor::new(&outcome.unwrap().plan.unwrap(), &Execution::default()).unwrap();
        assert_eq!(executor.close_location(LocationId(2)).unwrap().len(), usize::from(end == 0));
    }
}

#[test]
fn a_closed_area_outlasts_a_restart() {
    let map = map_of(row(6));
    let closed = fleet(&map, &[0]);
    assert_eq!(closed.close_area(AreaId(7), &Area::disc([5.0, 0.6], 0.3)).unwrap(), []);
    let fleet = restore(&save(&closed), &map, Recovery::Exact).unwrap();
    assert!(send(&fleet, 5) <= 2);
    assert_eq!(
        fleet.stop_state(FIRST, StopId(5)),
        Ok(StopState::Blocked(Blocker::Area(AreaId(7))))
    );
    fleet.reopen_area(AreaId(7)).unwrap();
    assert_eq!(drive(&fleet, FIRST), 5);
}

#[test]
fn an_area_that_is_not_of_the_floor_is_refused() {
    let refusal = |map: &Map, area: Area| {
        fleet(map, &[0]).close_area(AreaId(0), &area).unwrap_err().to_string()
    };
    let (map, mut upstairs) = (map_of(row(2)), Area::disc([0.0; 2], 1.0));
    assert!(refusal(&Map::grid(2, 2, |_| true).unwrap(), upstairs.clone()).contains("layout"));
    upstairs.level.0 = 1;
    assert!(refusal(&map, upstairs).contains("level 1"));
    assert!(refusal(&map, Area::polygon(Vec::new())).contains("points"));
    assert!(refusal(&map, Area::disc([f64::NAN, 0.0], 1.0)).contains("NaN"));
    assert!(refusal(&map, Area::disc([0.0; 2], -1.0)).contains("radius"));
}

#[test]
fn a_robot_leaves_a_closed_aisle_only_if_it_is_let_out() {
    let by_area: fn(&Fleet) = |fleet| {
        let aisle = Area::polygon(vec![[-1.0, -1.0], [7.0, -1.0], [7.0, 1.0], [-1.0, 1.0]]);
        assert_eq!(fleet.close_area(AreaId(0), &aisle).unwrap(), [FIRST, SECOND]);
    };
    let by_nodes =
        |fleet: &Fleet| (0..4).for_each(|node| drop(fleet.close_location(LocationId(node))));
    for close in [by_area, by_nodes] {
        let fleet = fleet(&map_of(row(12)), &[1, 0, 11]);
        close(&fleet);
        assert_eq!(send(&fleet, 8), 1);
        assert_eq!((fleet.let_out(AgentId(2)), fleet.let_out(FIRST)), (Ok(false), Ok(true)));
        assert_eq!((drive(&fleet, FIRST), drive(&fleet, SECOND)), (8, 0));
        assert!(send(&fleet, 2) > 3, "it is not let in again");

        // What is closed afterwards holds, and an idle robot leaves too.
        assert_eq!(fleet.let_out(SECOND), Ok(true));
        fleet.close_edge(LocationId(2), LocationId(3)).unwrap();
        assert!(drive(&fleet, SECOND) <= 2);
        fleet.reopen_edge(LocationId(2), LocationId(3)).unwrap();
        fleet.replace_stops(FIRST, &[]).unwrap();
        assert!(drive(&fleet, SECOND) > 3);
    }
}

#[test]
fn rules_are_added_to_those_of_a_site_and_never_take_their_place() {
    let mut rules = Rules::new();
    rules.no_stopping(LocationId(3));
    let mut with_door = row(5);
    with_door.lanes[0].is_gate = true;
    for map in [map_of(with_door), map_of(lane_with_a_node_beside(0.2))] {
        let error = map.with_rules(&rules).unwrap_err();
        assert!(error.to_string().contains("with_added_rules"), "{error}");
        let added = map.with_added_rules(&rules).unwrap();
        let same = map.with_rules(map.rules().clone().no_stopping(LocationId(3))).unwrap();
        assert!(added.rules() == same.rules() && added.rules() != map.rules());
        assert!(
            added
                .without_edges([(LocationId(1), LocationId(0))])
                .unwrap()
                .with_rules(&rules)
                .is_err()
        );
        fleet(&added, &[0]).close_area(AreaId(0), &Area::disc([0.0; 2], 1.0)).unwrap();

        let unsized_model =
            map.with_added_rules(Rules::new().set_model(ModelId(1), Default::default()));
        assert_eq!(unsized_model.unwrap_err(), MapError::ModelWithoutBody { count: 1 });
    }
    assert!(map_of(row(5)).with_rules(&rules).is_ok(), "this site has nothing to lose");
}

#[test]
fn a_snapshot_finds_its_models_by_name_and_size() {
    let map = |robots: &[Robot]| Site::new(row(4), robots.to_vec()).unwrap().map().clone();
    let [small, large, laden] =
        [("small", 0.2), ("large", 0.6), ("laden", 0.7)].map(|(name, radius)| disc(name, radius));
    let before = fleet(&map(&[large.clone(), laden.clone()]), &[0]);
    let mut stop = Stop::at(LocationId(2));
    stop.model = Some(ModelId(1));
    before.add_stop(FIRST, StopId(0), stop).unwrap();
    let text = save(&before);

    let after =
        restore(&text, &map(&[small.clone(), laden.clone(), large]), Recovery::Exact).unwrap();
    assert_eq!(after.release(FIRST).unwrap().model, ModelId(2));
    drive(&after, FIRST);
    assert_eq!(after.release(FIRST).unwrap().model, ModelId(1));
    for (other, words) in [(small, "is not among"), (disc("large", 0.5), "is now")] {
        let error = restore(&text, &map(&[other, laden.clone()]), Recovery::Confirm).err().unwrap();
        assert!(error.contains("large") && error.contains(words), "{error}");
    }
}

#[test]
fn an_unconfirmed_robot_takes_up_no_place() {
    let map = map_of(row(4));
    let fleet = restore(&save(&fleet(&map, &[0])), &map, Recovery::Confirm).unwrap();
    assert_eq!(fleet.add_robot(at(0)), Ok(SECOND));
    assert!(!fleet.plan_with(&PlanOptions::new(Duration::MAX)).unwrap().has_planned);
    assert_eq!(fleet.found(FIRST, at(0)), Ok(vec![SECOND]));
    assert_eq!(fleet.found(FIRST, at(2)), Ok(Vec::new()));
    assert_eq!(send(&fleet, 3), 3);
}

#[test]
fn a_token_ends_a_planning_call_that_has_no_limits() {
    let map = Map::grid(30, 30, |_| true).unwrap();
    let fleet = Fleet::new(&map, &Vec::from_iter((0..450).map(at)), &Settings::default()).unwrap();
    for robot in fleet.robots() {
        fleet.add_stop(robot, StopId(0), Stop::at(LocationId(899 - robot.0))).unwrap();
    }
    let (token, mut options) = (CancelToken::new(), PlanOptions::new(Duration::MAX));
    options.cancel = Some(token.clone());
    let report = std::thread::scope(|scope| {
        let call = scope.spawn(|| fleet.plan_with(&options).unwrap());
        std::thread::sleep(Duration::from_millis(20));
        token.cancel();
        call.join().unwrap()
    });
    assert!(report.is_cancelled);
    assert_eq!(report.has_planned, !fleet.take_releases().is_empty());
}
