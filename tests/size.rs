//! Jobs from a pool, `socbs size`, and `socbs run --jobs`.
#![cfg(feature = "cli")]

#[path = "support/workspace.rs"]
mod workspace;

use serde_json::{Value, json};
use socbs::formats::jobs::parse_jobs;
use socbs::formats::layout::{Setup, read_robots, read_site};
use socbs::{Map, ModelId};
use workspace::Workspace;

/// A one-way ring of twelve nodes, 5 m apart. The stations `in` and `out` are opposite each other.
fn ring(door: bool, upstairs: bool) -> String {
    let place = |node: usize| {
        [
            [0, 0],
            [5, 0],
            [10, 0],
            [15, 0],
            [15, 5],
            [15, 10],
            [15, 15],
            [10, 15],
            [5, 15],
            [0, 15],
            [0, 10],
            [0, 5],
        ][node]
    };
    let node = |node| json!({"nodeId": format!("n{node}"), "nodePosition": {"x": place(node)[0], "y": place(node)[1]}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "amr"}]});
    let edge = |from: usize| {
        let actions =
            Vec::from_iter((door && from == 2).then(|| json!({"actionType": "openDoor"})));
        json!({"edgeId": format!("e{from}"), "startNodeId": format!("n{from}"), "endNodeId": format!("n{}", (from + 1) % 12), "vehicleTypeEdgeProperties": [{"vehicleTypeId": "amr", "rotationAllowed": false, "actions": actions}]})
    };
    let station =
        |name, node| json!({"stationId": name, "interactionNodeIds": [format!("n{node}")]});
    let level = |nodes: std::ops::Range<usize>, level: bool, stations| json!({"layoutId": nodes.start.to_string(), "layoutLevelId": u8::from(level).to_string(), "nodes": Vec::from_iter(nodes.clone().map(node)), "edges": Vec::from_iter(nodes.map(edge)), "stations": stations});
    let halves = [
        level(0..5, false, json!([station("in", 0), station("charger", 4)])),
        level(5..12, upstairs, json!([station("out", 6)])),
    ];
    json!({"layouts": halves}).to_string()
}

fn workspace() -> Workspace {
    let robots =
        "models: [{name: amr, radius: 0.5}, {name: slow, radius: 0.5, speed: 0.5, load: box}]";
    let jobs = "from,to,from_dwell,to_dwell\nin,out,4,8\n";
    Workspace::with(&[
        ("ring", &ring(false, false)),
        ("door", &ring(true, false)),
        ("lifts", &ring(false, true)),
        ("robots", robots),
        ("jobs", jobs),
    ])
}

fn printed(workspace: &Workspace, words: &str) -> Value {
    let output = workspace
        .command(&format!("{words} --robots robots --work-limit 3000 --json"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn lone_robot(workspace: &Workspace, flags: &str) -> Value {
    printed(workspace, &format!("size --agents 1 --duration 2000 --warm-up 200 {flags}"))["sizes"]
        [0]
    .take()
}

#[track_caller]
fn assert_near(figure: &Value, expected: f64) {
    assert!(
        (figure.as_f64().unwrap() - expected).abs() <= 0.03 * expected,
        "{figure} is not {expected}"
    );
}

#[test]
fn a_lone_robot_does_what_can_be_worked_out_by_hand() {
    // A round is 30 s loaded, 30 s empty and 12 s at the stations.
    let size = lone_robot(&workspace(), "--layout ring --jobs jobs");
    assert_eq!([&size["robots"], &size["jobs_done"], &size["stops_done"]], [1, 25, 50]);
    assert_near(&size["jobs_per_hour"], 50.0);
    assert_near(&size["lead_time"]["median"], 72.0);
    assert_near(&size["lead_time"]["p95"], 72.0);
    for (part, seconds) in
        [("loaded", 30.0), ("empty", 30.0), ("dwelling", 12.0), ("waiting", 0.0), ("idle", 0.0)]
    {
        assert_near(&size["robot_time"][part], seconds / 72.0);
    }
    assert_eq!(size["stations"][0]["name"], "out");
    assert_near(&size["stations"][0]["use"], 8.0 / 72.0);
    assert_eq!(size["limit"], "the number of robots");
}

#[test]
fn loads_doors_and_lifts_take_their_time() {
    let workspace = workspace();
    workspace.write("loads", "from,to,dwell,load\nin,out,6,box\n");
    let round = |flags| lone_robot(&workspace, flags)["lead_time"]["median"].take();
    assert_near(&round("--layout ring --jobs loads"), 102.0);
    assert_near(&round("--layout door --jobs jobs"), 77.0);
    assert_near(&round("--layout door --jobs jobs --door-time 20"), 92.0);
    let rides = round("--layout lifts --jobs jobs --lift-time 0").as_f64().unwrap();
    assert_near(&round("--layout lifts --jobs jobs --door-time 0"), rides + 2.0 * 15.0);
    let door = lone_robot(&workspace, "--layout door --jobs jobs");
    assert_eq!(door["places"][0]["name"], "n2");
    assert_near(&door["places"][0]["wait_per_hour"], 3600.0 * 5.0 / 77.0);
}

#[test]
fn without_a_jobs_file_loads_go_between_the_stations_but_not_to_a_charger() {
    let size = lone_robot(&workspace(), "--layout ring");
    let mut names = Vec::from_iter(
        size["stations"].as_array().unwrap().iter().map(|own| own["name"].as_str().unwrap()),
    );
    names.sort_unstable();
    assert_eq!(names, ["in", "out"]);
    // Loaded it takes 60 s, and then it is at the next job's station or 30 s from it.
    assert!([80.0, 110.0].contains(&size["lead_time"]["median"].as_f64().unwrap()), "{size}");
}

#[test]
fn the_smallest_fleet_that_meets_a_demand_is_named() {
    let workspace = workspace();
    workspace.write("rates", "from,to,dwell,rate\nin,out,6,70\nin,out,6,50\n");
    let study = printed(&workspace, "size --layout ring --jobs rates --agents 4,1,2,3");
    let met = Vec::from_iter(
        study["sizes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|size| size["meets_demand"].as_bool().unwrap()),
    );
    assert_eq!(
        (met, &study["smallest_fleet"], &study["demand"]),
        (vec![false, false, true, true], &json!(3), &json!(120.0))
    );
    assert_near(&study["sizes"][3]["jobs_per_hour"], 120.0);
    let size = "size --layout ring --robots robots --jobs rates --work-limit 3000 --duration 1200";
    workspace.expect(
        &format!("{size} --agents 1,2 --demand 900"),
        0,
        "None of these fleets meets 900",
    );
    workspace.expect(&format!("{size} --agents 1,4"), 0, "has 4 robots. Fewer may do");
}

#[test]
fn a_station_that_is_full_is_named_as_the_limit() {
    let workspace = workspace();
    workspace.write("slow", "from,to,from_dwell,to_dwell\nin,out,0,60\n");
    let size = &printed(&workspace, "size --layout ring --jobs slow --agents 4")["sizes"][0];
    assert!(size["limit"].as_str().unwrap().starts_with("the station out"), "{size}");
    assert!(size["stations"][0]["queue"].as_f64().unwrap() > 1.5);
    let shares = size["robot_time"].as_object().unwrap().values().map(|own| own.as_f64().unwrap());
    assert!((shares.sum::<f64>() - 1.0).abs() < 1e-6);
}

#[test]
fn a_job_goes_to_the_robot_that_can_be_there_soonest() {
    let workspace = workspace();
    workspace.write("starts", "robot,node\nfar,n7\nnear,n11\n");
    printed(
        &workspace,
        "run --layout ring --jobs jobs --stops starts --demand 6 --duration 700 --warm-up 0 --trace trace",
    );
    assert!(workspace.read("trace").lines().nth(1).unwrap().starts_with("near,n11,n0,"));
}

#[test]
fn a_study_repeats_on_any_number_of_threads_and_run_gives_one_size_of_it() {
    let (workspace, flags) = (workspace(), "--layout door --demand 90 --duration 900");
    let study = |threads| {
        printed(&workspace, &format!("size {flags} --agents 2,3 --seeds 3 --threads {threads}"))
    };
    assert_eq!(study(1), study(4));
    let size = printed(&workspace, &format!("size {flags} --agents 3 --seed 5"));
    let run = printed(&workspace, &format!("run {flags} --jobs --agents 3 --seed 5 --threads 1"));
    assert_eq!((&run["jobs"], &run["warm_up"]), (&size["sizes"][0], &json!(150.0)));
    assert_ne!(size["sizes"], printed(&workspace, &format!("size {flags} --agents 3"))["sizes"]);
}

#[test]
fn bad_studies_are_refused_by_name() {
    let workspace = workspace();
    for (flags, words) in [
        ("--agents 13", "--agents must be no more than the floor has room for"),
        ("--agents 0", "--agents"),
        ("--duration 0", "--duration"),
        ("--demand -1", "--demand"),
        ("--warm-up 3600", "--warm-up"),
        ("--model van", "\"amr\", \"slow\""),
        ("--jobs jobs --dwell 3", "--dwell"),
        ("--jobs jobs --output jobs", "would overwrite"),
    ] {
        workspace.expect(&format!("size --layout ring --robots robots {flags}"), 2, words);
    }
    workspace.expect("size", 2, "--layout");
    workspace.expect("run --layout ring --jobs --duration 9", 2, "--agents");
    workspace.expect(
        "run --layout ring --stops jobs --demand 9 --duration 9",
        2,
        "--demand goes with --jobs",
    );
}

#[test]
fn a_jobs_file_is_read_as_a_spreadsheet_saves_it() {
    let setup = Setup::new(read_robots("examples/robots.yaml").unwrap());
    let file = read_site("examples/site.lif.json", &setup).unwrap();
    let read =
        |text: &str| parse_jobs(text, file.site.map(), &file.names, ModelId(0)).map(|own| own.pool);
    let plain = read("from,to,from_dwell,to_dwell,load,share\nrack A,pack,2.5,4,loaded-tug,0.25\n")
        .unwrap();
    let saved = read("\u{feff}Jobs 2027;;\r\nShare;To;From;Dwell (s);To dwell;Load\r\n25 %;\"pack\"; rack A ;2,5;4;pallet\r\n;;\r\n").unwrap();
    assert_eq!(plain, saved);
    assert_eq!(
        (plain.kinds[0].dwells, plain.kinds[0].load, plain.rate),
        ([2.5, 4.0], Some(ModelId(1)), None)
    );
    for (text, words) in [
        ("from,to\nrack Z,pack", "line 2"),
        ("from,to,load\nrack A,pack,gold", "gold"),
        ("from,to,dwell (min)\nrack A,pack,1", "in seconds"),
        ("from,to,rate per day\nrack A,pack,1", "jobs an hour"),
        ("from,to,share,rate\nrack A,pack,1,1", "either"),
        ("from,to,rate\nrack A,pack,", "a value for `rate`"),
        ("from,to,rate\nrack A,pack,\"1,200\"", "thousands"),
        ("from,to,share\nrack A,pack,0", "above 0"),
        ("robot,node\na,b", "`from` and `to`"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let parted = Map::grid(5, 1, |cell| cell.x != 3).unwrap();
    let error =
        parse_jobs("from,to\n0:0,4:0", &parted, &Default::default(), ModelId(0)).unwrap_err();
    assert!(error.to_string().contains("can get to and leave"), "{error}");
}
