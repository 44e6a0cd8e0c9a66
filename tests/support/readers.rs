//! Every reader, with small files that it accepts. The mutation tests and the fuzzer share this.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use socbs::fleet::{Fleet, Placement, Recovery, Settings, StopId};
use socbs::formats::layout::{Setup, read_layout, read_robots, read_site};
use socbs::formats::{Names, jobs, league, movingai, recording, snapshot, stops, trace, yaml};
use socbs::formats::{read_plan, read_warm_start};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::vda5050::{self, Action, Master, Vehicle, Version};
use socbs::{AgentId, Cell, Edge, LocationId, Map, ModelId, Stop};

/// An error names the file.
type Outcome = Result<(), Box<dyn Error>>;

pub struct Reader {
    pub name: &'static str,
    pub samples: &'static [&'static [u8]],
    pub read: fn(&Path) -> Outcome,
}

fn discard<Made>(result: Result<Made, impl Error + 'static>) -> Outcome {
    Ok(result.map(drop)?)
}

/// A corridor of four cells, with a bay below the second.
fn corridor() -> Map {
    Map::grid(4, 2, |Cell { x, y }| y == 0 || x == 1).unwrap()
}

/// Measuring a plan that was accepted shows that it is whole.
fn plan(path: &Path) -> Outcome {
    let plan = read_plan(path, Some(&corridor()), &Names::default())?.plan;
    let measures = plan.measures();
    if plan.instance().is_plain() {
        assert!(measures.messages <= measures.type2_edges);
        assert!(measures.path_length <= measures.nominal_time);
    }
    Ok(())
}

/// Only the simulator uses its cuts, and may refuse them.
fn plan_of_vehicles(path: &Path) -> Outcome {
    let plan = read_plan(path, None, &Names::default())?.plan;
    drop(socbs::trace(&plan, &socbs::Simulation::default()));
    Ok(())
}

/// A fleet must be able to go on from any snapshot that is accepted.
fn saved_fleet(path: &Path) -> Outcome {
    let edge = |from| Edge { from: LocationId(from), to: LocationId((from + 1) % 5), length: 1 };
    let ring = Map::graph(5, &[0, 1, 2, 3, 4].map(edge)).unwrap();
    let mut names = Names::default();
    names.locations = ["a", "b", "c", "d", "e"].map(String::from).into();
    go_on_from(path, &ring, &names)
}

/// A line of four nodes, whose lanes are cut.
static CONVOY: LazyLock<Site> = LazyLock::new(|| {
    let mut layout = Layout::default();
    let nodes =
        [-2.0, 0.0, 40.0, 42.0].map(|x| layout.add_node(Node::new(format!("{x}"), [x, 0.0])));
    layout.lanes.extend(nodes.windows(2).map(|ends| Lane::new(ends[0], ends[1])));
    let mut robot = Robot::new(Shape::Disc { radius: 0.4 });
    (robot.reports_progress, robot.halts_in_lanes) = (true, true);
    Site::new(layout, vec![robot]).unwrap()
});

fn go_on_from(path: &Path, map: &Map, names: &Names) -> Outcome {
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
fn league_tasks(path: &Path) -> Outcome {
    let problem = serde_json::json!({
        "mapFile": beside(path, "map", "....\n@.@@\n"),
        "agentFile": beside(path, "agents", "1\n5\n"),
        "taskFile": path,
        "teamSize": 1,
    });
    discard(league::read_problem(beside(path, "problem", &problem.to_string()), None))
}

fn setup() -> Setup {
    Setup::new(vec![Robot::new(Shape::Rectangle { length: 0.6, width: 0.4 })])
}

/// Whatever is read must also compile or be refused, and be described.
fn site(path: &Path) -> Outcome {
    let site = read_site(path, &setup())?.site;
    assert!(site.findings().iter().all(|finding| !site.describe(finding).is_empty()));
    Ok(())
}

const ROS_MAP: &str = include_str!("../fixtures/layouts/ros.yaml");
const ROS_IMAGE: &str = include_str!("../fixtures/layouts/ros.pgm");

fn ros_map(path: &Path) -> Outcome {
    beside(&path.with_file_name("ros"), "pgm", ROS_IMAGE);
    // One more digit of resolution makes a sound floor of square kilometres, which takes long to compile.
    let is_small = read_layout(path, &setup())?.layout.nodes.len() < 2000;
    if is_small { site(path) } else { Ok(()) }
}

fn ros_image(path: &Path) -> Outcome {
    site(&beside(path, "ros", &ROS_MAP.replace("ros.pgm", &path.to_string_lossy())))
}

/// Each line is a message of one of two vehicles, of 2.1 and 3.0. The master control must go on after
/// any message, and refuse it only as a fault of the protocol.
fn vehicle_messages(path: &Path) -> Outcome {
    let (mut settings, mut own) = (Settings::default(), vda5050::Settings::default());
    (settings.threads, settings.work_limit, own.epoch) =
        (1, Some(100), Some(std::time::UNIX_EPOCH));
    let fleet =
        Fleet::new(CONVOY.map(), &[0, 3].map(|at| Placement::at(LocationId(at))), &settings)
            .unwrap();
    fleet.set_time(0.0).unwrap();
    let mut master = Master::new(&fleet, &own).unwrap();
    for (robot, version) in [(AgentId(0), Version::V2_1), (AgentId(1), Version::V3_0)] {
        master.add_vehicle(&fleet, robot, Vehicle::new("m", robot.to_string(), version)).unwrap();
    }
    master
        .add_stop(
            &fleet,
            AgentId(0),
            StopId(1),
            Stop::at(LocationId(2)),
            &[Action::new("pick", "")],
        )
        .unwrap();
    let mut outcome = Ok(());
    for (second, line) in (0..32)
        .zip(std::fs::read(path)?.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()))
    {
        let (topic, payload) =
            line.split_at(line.iter().position(|&byte| byte == b' ').unwrap_or(0));
        fleet.set_time(f64::from(second)).unwrap();
        if let Err(error) = master.receive(&fleet, &String::from_utf8_lossy(topic), payload) {
            assert!(matches!(error, socbs::Error::Protocol(_)), "{error}");
            outcome = Err(format!("{}: {error}", path.display()).into());
        }
        fleet.plan(std::time::Duration::MAX).unwrap();
        master.take_messages(&fleet).unwrap();
    }
    outcome
}

fn factsheet(path: &Path) -> Outcome {
    let robot = vda5050::parse_factsheet(&std::fs::read(path)?);
    Ok(robot.map(drop).map_err(|error| format!("{}: {error}", path.display()))?)
}

pub const READERS: &[Reader] = &[
    Reader {
        name: "map",
        samples: &[b"type octile\nheight 2\nwidth 4\nmap\n....\n@.@@\n", b"Width 2\r\n.T\r\nGS"],
        read: |path| discard(movingai::read_map(path)),
    },
    Reader {
        name: "scenario",
        samples: &[
            b"version 1\n0\ttiny.map\t4\t2\t0\t0\t3\t0\t3\n0,a b.map,0,0,1,1,0,0,2.5\n",
            b"\"0\",\"a,b\",2,4,0.0,0.0,0,3,3\n",
        ],
        read: |path| discard(movingai::read_scenario(path, &corridor(), None)),
    },
    Reader {
        name: "stops",
        samples: &[
            b"robot,x,y,dwell\na,0,0,0\na,3,0,2.5\nb,1,1,\n",
            b"Title\nRobot;Node;Dwell;Ending;Priority;Heading;Model\n\"a\";0:0;;;2;90;0\na;1:0|2:0;1,5\na;1:1;;park\n",
        ],
        read: |path| discard(stops::read_stops(path, &corridor(), &Names::default(), None)),
    },
    Reader {
        name: "jobs",
        samples: &[b"from,to,dwell,to_dwell,rate\n0:0,3:0,2,,40\n1:1|2:0,0:0,1.5,3,8\n", b"Title\nFrom;To;Share\n0:0;1:0;12,5%\n"],
        read: |path| discard(jobs::read_jobs(path, &corridor(), &Names::default(), ModelId(0))),
    },
    Reader {
        name: "trace",
        samples: &[b"robot,from,to,depart,arrive\na,1:0,2:0,2,3.5\na,0:0,1:0,0,1\nb,1:1,1:0,4,5\n",
b"robot,from,to,depart,arrive,since,until,reversed,speed_in,speed_out\na,0:0,1:0,0,1,0,0.5,1,0,1\na,0:0,1:0,1,2,0.5,1,1,1,0\n"],
        read: |path| discard(trace::read_trace(path, &corridor(), &Names::default())),
    },
    Reader {
        name: "snapshot",
        samples: &[include_bytes!("../fixtures/snapshot-1.json")],
        read: saved_fleet,
    },
    Reader { name: "snapshot-on-lanes", samples: &[include_bytes!("../fixtures/snapshot-3.json")], read: |path| go_on_from(path, CONVOY.map(), &Names::default()) },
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
        read: |path| discard(read_warm_start(path, &corridor(), &Names::default())),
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
        read: |path| discard(yaml::read_instance(path, None)),
    },
    Reader {
        name: "yaml-schedule",
        samples: &[
            b"statistics: {cost: 2, makespan: 1}\nschedule:\n  left: [{x: 0, y: 0, t: 0}, {x: 1, y: 0, t: 1}]\n  \
                    right:\n    - x: 3\n      y: 0\n      t: 0\n    - {x: 2, y: 0, t: 1}\n",
        ],
        read: plan,
    },
    Reader { name: "vda5050", samples: &[include_bytes!("../fixtures/vda5050.txt")], read: vehicle_messages },
    Reader { name: "factsheet", samples: &[include_bytes!("../fixtures/factsheet.json")], read: factsheet },
    Reader { name: "recording", samples: &[include_bytes!("../fixtures/recording-1.jsonl")], read: |path| discard(recording::replay(path, &corridor(), &Names::default())) },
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
        read: |path| discard(read_robots(path)),
    },
];
