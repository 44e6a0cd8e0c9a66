//! Every reader, with small files that it accepts. The mutation tests and the fuzzer share this.

use std::path::{Path, PathBuf};

use socbs::fleet::{Fleet, Recovery, Settings};
use socbs::formats::layout::{Setup, read_layout, read_robots, read_site};
use socbs::formats::{FormatError, Names, league, movingai, snapshot, stops, trace, yaml};
use socbs::formats::{read_plan, read_warm_start};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{Cell, Edge, LocationId, Map};

pub struct Reader {
    pub name: &'static str,
    pub samples: &'static [&'static [u8]],
    pub read: fn(&Path) -> Result<(), FormatError>,
}

/// A corridor of four cells, with a bay below the second.
fn corridor() -> Map {
    Map::grid(4, 2, |Cell { x, y }| y == 0 || x == 1).unwrap()
}

/// Measuring a plan that was accepted shows that it is whole.
fn plan(path: &Path) -> Result<(), FormatError> {
    let plan = read_plan(path, Some(&corridor()), &Names::default())?.plan;
    let measures = plan.measures();
    if plan.instance().is_plain() {
        assert!(measures.messages <= measures.type2_edges);
        assert!(measures.path_length <= measures.nominal_time);
    }
    Ok(())
}

/// Only the simulator uses its cuts, and may refuse them.
fn plan_of_vehicles(path: &Path) -> Result<(), FormatError> {
    let plan = read_plan(path, None, &Names::default())?.plan;
    drop(socbs::trace(&plan, &socbs::Simulation::default()));
    Ok(())
}

/// A fleet must be able to go on from any snapshot that is accepted.
fn saved_fleet(path: &Path) -> Result<(), FormatError> {
    let edge = |from| Edge { from: LocationId(from), to: LocationId((from + 1) % 5), length: 1 };
    let ring = Map::graph(5, &[0, 1, 2, 3, 4].map(edge)).unwrap();
    let mut names = Names::default();
    names.locations = ["a", "b", "c", "d", "e"].map(String::from).into();
    go_on_from(path, &ring, &names)
}

/// On a line of four nodes, whose lanes are cut.
fn saved_convoy(path: &Path) -> Result<(), FormatError> {
    let mut layout = Layout::default();
    let nodes =
        [-2.0, 0.0, 40.0, 42.0].map(|x| layout.add_node(Node::new(format!("{x}"), [x, 0.0])));
    layout.lanes.extend(nodes.windows(2).map(|ends| Lane::new(ends[0], ends[1])));
    let mut robot = Robot::new(Shape::Disc { radius: 0.4 });
    (robot.reports_progress, robot.halts_in_lanes) = (true, true);
    go_on_from(path, Site::new(layout, vec![robot]).unwrap().map(), &Names::default())
}

fn go_on_from(path: &Path, map: &Map, names: &Names) -> Result<(), FormatError> {
    let saved = snapshot::read_snapshot(path, map, names)?;
    let mut settings = Settings::default();
    settings.threads = 1;
    // Only the exact recovery may find a saved permission unsafe.
    let restore = |recovery| Fleet::restore(&saved, recovery, &settings);
    let fleet = restore(Recovery::Exact).or_else(|_| restore(Recovery::Confirm)).unwrap();
    fleet.plan(std::time::Duration::ZERO).unwrap();
    Ok(())
}

/// A file with another extension, which is written if it is not there yet.
fn beside(path: &Path, extension: &str, text: &str) -> PathBuf {
    let file = path.with_extension(extension);
    if !file.exists() {
        std::fs::write(&file, text).unwrap();
    }
    file
}

/// The file is the task list of a problem that is written beside it.
fn league_tasks(path: &Path) -> Result<(), FormatError> {
    let problem = serde_json::json!({
        "mapFile": beside(path, "map", "....\n@.@@\n"),
        "agentFile": beside(path, "agents", "1\n5\n"),
        "taskFile": path,
        "teamSize": 1,
    });
    league::read_problem(beside(path, "problem", &problem.to_string()), None).map(drop)
}

fn setup() -> Setup {
    Setup::new(vec![Robot::new(Shape::Rectangle { length: 0.6, width: 0.4 })])
}

/// Whatever is read must also compile or be refused, and be described.
fn site(path: &Path) -> Result<(), FormatError> {
    let site = read_site(path, &setup())?.site;
    assert!(site.findings().iter().all(|finding| !site.describe(finding).is_empty()));
    Ok(())
}

const ROS_MAP: &str = include_str!("../fixtures/layouts/ros.yaml");
const ROS_IMAGE: &str = include_str!("../fixtures/layouts/ros.pgm");

fn ros_map(path: &Path) -> Result<(), FormatError> {
    beside(&path.with_file_name("ros"), "pgm", ROS_IMAGE);
    // One more digit of resolution makes a sound floor of square kilometres, which takes long to compile.
    let is_small = read_layout(path, &setup())?.layout.nodes.len() < 2000;
    if is_small { site(path) } else { Ok(()) }
}

fn ros_image(path: &Path) -> Result<(), FormatError> {
    site(&beside(path, "ros", &ROS_MAP.replace("ros.pgm", &path.to_string_lossy())))
}

pub const READERS: &[Reader] = &[
    Reader {
        name: "map",
        samples: &[b"type octile\nheight 2\nwidth 4\nmap\n....\n@.@@\n", b"Width 2\r\n.T\r\nGS"],
        read: |path| movingai::read_map(path).map(drop),
    },
    Reader {
        name: "scenario",
        samples: &[
            b"version 1\n0\ttiny.map\t4\t2\t0\t0\t3\t0\t3\n0,a b.map,0,0,1,1,0,0,2.5\n",
            b"\"0\",\"a,b\",2,4,0.0,0.0,0,3,3\n",
        ],
        read: |path| movingai::read_scenario(path, &corridor(), None).map(drop),
    },
    Reader {
        name: "stops",
        samples: &[
            b"robot,x,y,dwell\na,0,0,0\na,3,0,2.5\nb,1,1,\n",
            b"Title\nRobot;Node;Dwell;Ending;Priority;Heading;Model\n\"a\";0:0;;;2;90;0\na;1:0|2:0;1,5\na;1:1;;park\n",
        ],
        read: |path| stops::read_stops(path, &corridor(), &Names::default(), None).map(drop),
    },
    Reader {
        name: "trace",
        samples: &[b"robot,from,to,depart,arrive\na,1:0,2:0,2,3.5\na,0:0,1:0,0,1\nb,1:1,1:0,4,5\n",
b"robot,from,to,depart,arrive,since,until,reversed,speed_in,speed_out\na,0:0,1:0,0,1,0,0.5,1,0,1\na,0:0,1:0,1,2,0.5,1,1,1,0\n"],
        read: |path| trace::read_trace(path, &corridor(), &Names::default()).map(drop),
    },
    Reader {
        name: "snapshot",
        samples: &[include_bytes!("../fixtures/snapshot-1.json")],
        read: saved_fleet,
    },
    Reader { name: "snapshot-on-lanes", samples: &[include_bytes!("../fixtures/snapshot-3.json")], read: saved_convoy },
Reader { name: "plan-of-vehicles", samples: &[include_bytes!("../fixtures/plan-v3.json")], read: plan_of_vehicles },
Reader { name: "league-tasks", samples: &[b"# tasks\n4\n0\n3\n5\n1\n"], read: league_tasks },
    Reader {
        name: "plan",
        samples: &[
            include_bytes!("../fixtures/plan-v1-grid.json"),
            include_bytes!("../fixtures/plan-v1-graph.json"),
            include_bytes!("../fixtures/plan-v2.json"),
            br#"{"format":"socbs-plan","version":1,"map":{"kind":"grid","rows":["..",".."],
                "removed_edges":[[[1,0],[0,0]]]},"agents":[{"path":[[0,0],[1,0]],"order":[0,0]}]}"#,
            br#"{"format":"socbs-plan","version":1,"map":{"kind":"graph","location_count":2,
                "edges":[[0,1,2],[1,0,1]],"ticks_per_unit":4,"edge_ticks":[6,4]},
                "agents":[{"path":[0,1],"order":[0,0]}]}"#,
        ],
        read: plan,
    },
    Reader {
        name: "eecbs",
        samples: &[
            b"Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->\nAgent 1: (1,1)->(1,1)->(0,1)->(0,0)->\n",
            b"Agent 0: (0,0,0)->(0,1,1)->(0,2,2)->\nAgent 1: (1,1,0,N)->(0,1,5,N)->\n",
        ],
        read: plan,
    },
    Reader {
        name: "warm-start",
        samples: &[b"0:(0,0),(1,0),(3,0),\n1:(1,0),(0,0),(2,0),\n2:(2,0),(0,0),(2,0),\n"],
        read: |path| read_warm_start(path, &corridor(), &Names::default()).map(drop),
    },
    Reader {
        name: "lacam3",
        samples: &[
            b"agents=2\nsolved=1\nmakespan=3\nstarts=(0,0),(1,1),\ngoals=(3,0),(0,0),\nsolution=\n\
                    0:(0,0),(1,1),\n1:(1,0),(1,1),\n2:(2,0),(1,0),\n3:(3,0),(0,0),\n",
        ],
        read: plan,
    },
    Reader {
        name: "yaml-instance",
        samples: &[
            include_bytes!("../../examples/depot.yaml"),
            b"map:\n  dimensions: [4, 2]\n  obstacles:\n    - !!python/tuple [0, 1]\nagents:\n\
             - {name: left, start: &a [0, 0], goal: [3, 0]}\n- name: 'b'\n  start: [1, 1]\n  potentialGoals: [*a]\n",
            b"{roadmap: {undirected: true, allow_wait_actions: true, edges: [[a, b]], conflicts: [[]]},\n\
             agents: [{start: a, goal: b}]}",
            b"roadmap: {undirected: false, edges: [[a, b], [c, d], [a, d]], conflicts: [[1], [0], []]}\n\
             agents: [{start: a, goal: b, forbidden: [c, [a, d]]}, {start: c, goal: d}]",
            b"roadmap: {undirected: true, vertices: {a: [0, 0], b: [2, 0], c: [0, 1]}, edges: [[a, b]]}\n\
             agents: [{start: a, goal: b, radius: 0.4}, {start: c, goal: c, radius: 0.3}]",
        ],
        read: |path| yaml::read_instance(path, None).map(drop),
    },
    Reader {
        name: "yaml-schedule",
        samples: &[
            b"statistics: {cost: 2, makespan: 1}\nschedule:\n  left: [{x: 0, y: 0, t: 0}, {x: 1, y: 0, t: 1}]\n  \
                    right:\n    - x: 3\n      y: 0\n      t: 0\n    - {x: 2, y: 0, t: 1}\n",
        ],
        read: plan,
    },
    Reader { name: "lif", samples: &[include_bytes!("../fixtures/layouts/lif.json")], read: site },
    Reader {
        name: "nav2",
        samples: &[include_bytes!("../fixtures/layouts/nav2.geojson")],
        read: site,
    },
    Reader { name: "rmf", samples: &[include_bytes!("../fixtures/layouts/rmf.yaml")], read: site },
    Reader {
        name: "opentcs",
        samples: &[include_bytes!("../fixtures/layouts/opentcs.xml")],
        read: site,
    },
    Reader { name: "ros-map", samples: &[ROS_MAP.as_bytes()], read: ros_map },
    Reader { name: "ros-image", samples: &[ROS_IMAGE.as_bytes(), include_bytes!("../fixtures/layouts/ros.png"), b"P5 2 2 126\n~~~~"], read: ros_image },
    Reader {
        name: "robots",
        samples: &[include_bytes!("../../examples/robots.yaml"),
b"models: [{radius: 1, reversible: true, reverse_speed: 0.5, turns_on_the_spot: false,\n  \
              acceleration: 0.5, braking: 1, reports_progress: true, halts_in_lanes: true, spacing: 2}]"],
        read: |path| read_robots(path).map(drop),
    },
];
