//! Small layouts whose compiled form is known.

use socbs::fleet::{Fleet, Placement, Reason, Settings, Shift};
use socbs::formats::{Names, PlanFile};
use socbs::site::{Finding, Lane, Layout, LevelId, Node, Robot, Shape, Site, Station};
use socbs::{AgentId, Ending, Instance, Job, LocationId, ModelId, Options, Plan, Stop};

const LONG: Shape = Shape::Rectangle { length: 2.0, width: 0.6 };

/// `lanes` has words such as `0>1` for one way, and `0=1` for both.
pub fn layout(nodes: &[[f64; 2]], lanes: &str) -> Layout {
    let mut layout = Layout::default();
    for (name, &position) in nodes.iter().enumerate() {
        layout.add_node(Node::new(name.to_string(), position));
    }
    for word in lanes.split_whitespace() {
        let (from, to) = word.split_once(['>', '=']).unwrap();
        let [from, to] = [from, to].map(|end| LocationId(end.parse().unwrap()));
        layout.add_lane(Lane::new(from, to));
        if word.contains('=') {
            layout.add_lane(Lane::new(to, from));
        }
    }
    layout
}

fn site(layout: Layout, shape: Shape) -> Site {
    Site::new(layout, vec![Robot::new(shape)]).unwrap()
}

fn plan(site: &Site, trips: &[[u32; 2]]) -> Option<Plan> {
    let job = |&[start, goal]: &[u32; 2]| {
        Job::new(LocationId(start), [Stop::at(LocationId(goal))], Ending::Stay)
    };
    let instance = Instance::with_jobs(site.map(), trips.iter().map(job).collect()).unwrap();
    let mut options = Options::default();
    options.threads = 1;
    options.deadline = std::time::Duration::MAX;
    options.work_limit = Some(200_000);
    socbs::solve(&instance, &options).unwrap().plan
}

fn finish(plan: &Plan) -> f64 {
    plan.itineraries().iter().map(|steps| steps.last().unwrap().ends).fold(0.0, f64::max)
}

#[test]
fn points_take_turns_at_a_crossing_unless_it_is_a_bridge() {
    let mut cross = layout(&[[0.0, 0.0], [4.0, 0.0], [2.0, -2.0], [2.0, 2.0]], "0>1 2>3");
    let time = |layout: &Layout| {
        finish(&plan(&site(layout.clone(), Shape::Point), &[[0, 1], [2, 3]]).unwrap())
    };
    assert_eq!(time(&cross), 8.0);
    cross.nodes[2..].iter_mut().for_each(|node| node.level = LevelId(1));
    assert_eq!(time(&cross), 4.0);
}

#[test]
fn a_lane_of_a_small_layout_is_rounded_up_by_under_half_a_percent() {
    let lane = layout(&[[0.0, 0.0], [2.51, 0.0]], "0>1");
    let time = finish(&plan(&site(lane, Shape::Point), &[[0, 1]]).unwrap());
    assert!((2.51..2.51 * 1.005).contains(&time), "{time}");
}

#[test]
fn discs_overlap_exactly_when_they_are_closer_than_their_radii_and_margins() {
    let pair = layout(&[[0.0, 0.0], [0.6, 0.8]], "");
    for (radius, margin, overlaps) in [(0.5, 0.0, false), (0.501, 0.0, true), (0.45, 0.06, true)] {
        let mut robot = Robot::new(Shape::Disc { radius });
        robot.margin = margin;
        let site = Site::new(pair.clone(), vec![robot]).unwrap();
        assert_eq!(site.map().overlaps(LocationId(0), LocationId(1)), overlaps);
    }
}

#[test]
fn a_rectangle_takes_up_its_circle_only_where_it_may_turn() {
    let nodes = [[0.0, 0.0], [5.0, 0.0], [10.0, 0.0], [0.0, 1.0], [5.0, 1.0], [10.0, 1.0]];
    let overlaps = |layout| site(layout, LONG).map().overlaps(LocationId(1), LocationId(4));
    assert!(!overlaps(layout(&nodes, "0>1 1>2 5>4 4>3")));
    let mut two_way = layout(&nodes, "0=1 1=2 5>4 4>3");
    assert!(overlaps(two_way.clone()));
    two_way.nodes[1].may_turn = false;
    assert!(!overlaps(two_way));
}

#[test]
fn a_robot_does_not_turn_where_it_may_not_and_backs_out_where_a_lane_says_so() {
    let mut bay = layout(&[[0.0, 0.0], [3.0, 0.0]], "0=1");
    bay.lanes[0].may_turn_after = false;
    let there_and_back = |layout: &Layout| {
        let site = site(layout.clone(), Shape::Disc { radius: 0.3 });
        let job = Job::new(LocationId(0), [1, 0].map(LocationId).map(Stop::at), Ending::Stay);
        let instance = Instance::with_jobs(site.map(), vec![job]).unwrap();
        socbs::solve(&instance, &Options::default()).unwrap().status
    };
    assert_eq!(there_and_back(&bay), socbs::Status::Unsolvable);
    bay.lanes[1].orientation = 180.0;
    assert_ne!(there_and_back(&bay), socbs::Status::Unsolvable);
}

#[test]
fn a_shaft_holds_one_robot_on_all_its_levels() {
    let mut lift = layout(&[[0.0; 2]; 4], "0=2 3=1 0=1");
    (0..).zip(&mut lift.nodes).for_each(|(level, node)| node.level = LevelId(level));
    assert!(site(lift, Shape::Point).map().overlaps(LocationId(2), LocationId(3)));
}

#[test]
fn a_robot_that_takes_up_a_load_has_room_to_turn_for_its_way_out() {
    let mut press = layout(&[[0.0, -5.0], [0.0, 0.0], [5.0, 0.0], [0.0, 1.2]], "0>1 1>2");
    press.lanes[0].access.loaded = false;
    press.lanes[1].access.unloaded = false;
    let mut laden = Robot::new(LONG);
    laden.load = Some("pallet".into());
    let site = Site::new(press, vec![Robot::new(Shape::Disc { radius: 0.2 }), laden]).unwrap();
    let mut pick = Stop::at(LocationId(1));
    pick.model = Some(ModelId(1));
    let status = |others: &[Job]| {
        let job = Job::new(LocationId(0), [pick.clone(), Stop::at(LocationId(2))], Ending::Stay);
        let instance = Instance::with_jobs(site.map(), [&[job], others].concat()).unwrap();
        socbs::solve(&instance, &Options::default()).unwrap().status
    };
    assert_ne!(status(&[]), socbs::Status::Unsolvable);
    assert_eq!(status(&[Job::new(LocationId(3), [], Ending::Pinned)]), socbs::Status::Unsolvable);
}

/// Whether a long robot can make a trip while a speck of a robot stands at the last node.
fn passes_speck(layout: &Layout, trip: [u32; 2]) -> bool {
    passes_speck_as(Robot::new(LONG), layout, trip)
}

fn passes_speck_as(robot: Robot, layout: &Layout, [start, goal]: [u32; 2]) -> bool {
    let robots = [robot, Robot::new(Shape::Disc { radius: 0.001 })];
    let site = Site::new(layout.clone(), robots.into()).unwrap();
    let mut speck = Job::new(LocationId(layout.nodes.len() as u32 - 1), [], Ending::Pinned);
    speck.model = ModelId(1);
    let trip = Job::new(LocationId(start), [Stop::at(LocationId(goal))], Ending::Stay);
    let instance = Instance::with_jobs(site.map(), vec![trip, speck]).unwrap();
    socbs::solve(&instance, &Options::default()).unwrap().status != socbs::Status::Unsolvable
}

#[test]
fn a_rectangle_takes_up_each_heading_that_counts_as_straight_on() {
    let overlaps = |y| {
        let layout = layout(&[[-5.0, -0.22], [0.0, 0.0], [5.0, -0.22], [0.95, y]], "0>1 1>2");
        let robots = [LONG, Shape::Point].map(Robot::new);
        let site = Site::new(layout, robots.into()).unwrap();
        let mut speck = Job::new(LocationId(3), [], Ending::Pinned);
        speck.model = ModelId(1);
        let long = Job::new(LocationId(1), [], Ending::Pinned);
        Instance::with_jobs(site.map(), vec![long, speck]).is_err()
    };
    assert!(overlaps(0.33));
    assert!(!overlaps(0.4));
}

#[test]
fn a_rectangle_pivots_at_a_corner_of_a_curve() {
    let corner = |speck| {
        let mut layout = layout(&[[0.0, 0.0], [5.0, 5.0], speck], "0>1");
        layout.lanes[0].curve = vec![[5.0, 0.0]];
        layout
    };
    assert!(!passes_speck(&corner([5.65, -0.65]), [0, 1]));
    assert!(passes_speck(&corner([5.9, -0.9]), [0, 1]));
}

#[test]
fn the_lane_back_has_its_own_curve() {
    let mut lens = layout(&[[0.0, 0.0], [10.0, 0.0], [5.0, 3.0]], "0=1");
    lens.lanes[1].curve = vec![[5.0, 3.0]];
    assert!(passes_speck(&lens, [0, 1]));
    assert!(!passes_speck(&lens, [1, 0]));
}

fn off_centre(shape: Shape, reference_offset: [f64; 2]) -> Robot {
    let mut robot = Robot::new(shape);
    robot.reference_offset = reference_offset;
    robot
}

#[test]
fn a_robot_reaches_from_its_reference_point_to_its_furthest_corner() {
    assert_eq!(off_centre(LONG, [-0.2, 0.2]).reach(), 1.2f64.hypot(0.5));
    assert_eq!(off_centre(Shape::Disc { radius: 0.25 }, [0.0, -0.5]).reach(), 0.75);
}

#[test]
fn an_off_centre_body_lies_on_the_other_side_of_the_lane_back_unless_it_backs() {
    for shape in [LONG, Shape::Disc { radius: 0.3 }] {
        // The body is to the right of its reference point, and so south of a lane that leads east.
        let passes = |layout: &Layout| {
            [[0, 1], [1, 0]]
                .map(|trip| passes_speck_as(off_centre(shape, [0.0, 0.5]), layout, trip))
        };
        let mut aisle = layout(&[[0.0, 0.0], [10.0, 0.0], [5.0, -0.7]], "0=1");
        assert_eq!(passes(&aisle), [false, true]);
        aisle.lanes[1].orientation = 180.0;
        assert_eq!(passes(&aisle), [false, false]);
        aisle.nodes[2].position[1] = 0.7;
        assert_eq!(passes(&aisle), [true, true]);
    }
}

#[test]
fn a_disc_that_may_become_a_rectangle_knows_which_way_it_faces() {
    let robots = [Shape::Disc { radius: 0.2 }, LONG].map(Robot::new);
    let site = Site::new(layout(&[[0.0, 0.0], [0.0, 5.0]], "0=1"), robots.into()).unwrap();
    let plan = plan(&site, &[[0, 1]]).unwrap();
    assert_eq!(plan.itineraries()[0].last().unwrap().heading, Some(90.0));
}

#[test]
fn a_rectangle_that_is_found_askew_in_an_aisle_is_not_sent_on() {
    let site = site(layout(&[[0.0, 0.0], [0.0, 5.0], [0.0, 10.0]], "0>1 1>2"), LONG);
    let mut placement = Placement::at(LocationId(1));
    placement.heading = 90.0;
    let fleet = Fleet::new(site.map(), &[placement], &Settings::default()).unwrap();
    fleet.found(AgentId(0), Placement::at(LocationId(1))).unwrap();
    assert_eq!(fleet.reason(AgentId(0)).unwrap(), Reason::OffLanes);
}

#[test]
fn times_are_seconds_at_every_scale_and_never_too_short() {
    for metres in [0.037, 3.7, 3700.0] {
        let mut corner = layout(&[[0.0, 0.0], [metres, 0.0], [metres, metres]], "0>1 1>2");
        corner.lanes[1].speed_limit = 0.5;
        let mut robot = Robot::new(Shape::Point);
        robot.speed = 2.0;
        robot.turn_rate = 45.0;
        let time = finish(&plan(&Site::new(corner, vec![robot]).unwrap(), &[[0, 2]]).unwrap());
        let exact = metres / 2.0 + 2.0 + metres / 0.5;
        assert!((exact - 1e-9..exact * 1.02).contains(&time), "{time} for {exact}");
    }
}

#[test]
fn a_plan_on_a_site_is_saved_whole() {
    let mut bend = layout(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]], "0>1 1>2 2>3 3>0");
    bend.lanes[1].curve = vec![[6.0, 2.0]];
    bend.lanes[2].orientation = 180.0;
    bend.stations.push(Station::new("dock", vec![LocationId(3)]));
    let site = Site::new(bend, vec![off_centre(LONG, [-0.2, 0.0])]).unwrap();
    let mut file = PlanFile::new(plan(&site, &[[0, 3], [2, 1]]).unwrap());
    file.names = Names::of_site(&site);
    let mut text = Vec::new();
    file.write_to(&mut text).unwrap();
    let read = PlanFile::parse(std::str::from_utf8(&text).unwrap()).unwrap();
    assert_eq!(read.plan.map().rules(), site.map().rules());
    assert_eq!(read.plan.itineraries(), file.plan.itineraries());
    assert_eq!(read.names, file.names);
    assert_eq!(read.names.drawing.unwrap().reference_offsets, [[-0.2, 0.0]]);
}

#[test]
fn an_idle_robot_leaves_a_bay_on_a_one_way_ring_before_it_is_needed() {
    // The bay is deeper than a fleet looks ahead, and the ring too long to go round twice.
    let ring = (0..40).map(|step| (f64::from(step) * 9.0).to_radians().sin_cos());
    let mut nodes = Vec::from_iter(ring.map(|(sine, cosine)| [13.0 * cosine, 13.0 * sine]));
    nodes.extend((1..=16).map(|step| [13.0 + 2.0 * f64::from(step), 0.0]));
    let mut lanes = Vec::from_iter((0..40).map(|node| format!("{node}>{}", (node + 1) % 40)));
    lanes.extend((40..55).map(|node| format!("{node}={}", node + 1)));
    let site = site(layout(&nodes, &(lanes.join(" ") + " 0=40")), Shape::Disc { radius: 0.4 });
    let idle = Job::new(LocationId(55), [], Ending::Rest);
    let busy = Job::new(LocationId(20), [Stop::at(LocationId(55))], Ending::Rest);
    let instance = Instance::with_jobs(site.map(), vec![idle, busy]).unwrap();
    let mut shift = Shift::default();
    shift.duration = 85.0;
    shift.fleet.threads = 1;
    shift.fleet.work_limit = Some(20_000);
    let stop =
        |robot: AgentId, index| instance.jobs()[robot.index()].stops.get(index as usize).cloned();
    let report = shift.run(&instance, stop, |_| std::ops::ControlFlow::Continue(())).unwrap();
    assert_eq!(report.stops_done, 1);
}

#[test]
fn each_kind_of_trouble_is_found() {
    let nodes = [
        [0.0, 0.0],
        [4.0, 4.0],
        [4.0, 0.0],
        [0.0, 4.0],
        [8.0, 0.0],
        [12.0, 0.0],
        [0.0, -4.0],
        [-4.0, 4.0],
        [12.0, 0.5],
        [6.0, 0.5],
    ];
    let mut floor = layout(&nodes, "0>1 1>2 2>3 3>0 2=4 4=5 6>0 3>7");
    let station = |(name, nodes): (&str, &[u32])| {
        Station::new(name, nodes.iter().copied().map(LocationId).collect())
    };
    floor.stations = [("fine", &[6, 5][..]), ("source", &[6]), ("sink", &[7]), ("none", &[])]
        .map(station)
        .into();
    let site = site(floor, Shape::Disc { radius: 0.4 });
    let (model, node) = (ModelId(0), LocationId);
    let expected = [
        Finding::Unreachable { station: "source".into(), model },
        Finding::Inescapable { station: "sink".into(), model },
        Finding::Unserved { station: "none".into() },
        Finding::CutOff { nodes: [6, 7, 8, 9].map(node).into(), model },
        Finding::Crossing { lanes: [[0, 1], [2, 3]].map(|ends| ends.map(node)), at: [2.0, 2.0] },
        Finding::TooClose { nodes: [5, 8].map(node) },
        Finding::BesideLane { node: node(9), lane: [2, 4].map(node) },
        Finding::Corridor { nodes: [2, 4, 5].map(node).into(), length: 8.0, is_dead_end: true },
    ];
    assert_eq!(site.findings(), expected);
}

#[test]
fn a_malformed_layout_is_refused_by_name() {
    type Damage = fn(&mut Layout, &mut Robot);
    let cases: [(Damage, &str); 9] = [
        (|layout, _| layout.nodes[1].name = "0".into(), r#"node "0" is given twice"#),
        (|layout, _| layout.nodes[1].position[0] = f64::NAN, r#"node "1": a coordinate"#),
        (|layout, _| layout.lanes[0].to = LocationId(7), "lane 0 names node 7"),
        (|layout, _| layout.lanes[0].speed_limit = 0.0, r#"from "0" to "1": speed_limit"#),
        (|_, robot| robot.shape = Shape::Disc { radius: 400.0 }, "at most 100 metres"),
        (|_, robot| robot.reference_offset[0] = -700.0, "reference_offset must be within 100"),
        (|_, robot| robot.speed = -1.0, "the robot: speed"),
        (
            |layout, _| layout.nodes[0].access.vehicle_types = vec!["a".into(), "b".into()],
            r#"vehicle types: ["a", "b"]"#,
        ),
        (
            |layout, _| {
                layout.nodes.extend((2..9000).map(|name| Node::new(name.to_string(), [0.0; 2])))
            },
            "over 4096 nodes and lanes",
        ),
    ];
    for (damage, words) in cases {
        let mut layout = layout(&[[0.0, 0.0], [1.0, 0.0]], "0>1");
        let mut robot = Robot::new(LONG);
        damage(&mut layout, &mut robot);
        let message = Site::new(layout, vec![robot]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
