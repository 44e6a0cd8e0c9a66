//! libMultiRobotPlanning files: instances, schedules, and their names.

use std::fs;

use socbs::formats::yaml::{
    parse_instance, parse_instance_file, parse_schedule, read_instance, write_schedule,
};
use socbs::formats::{FormatError, Names, PlanFile, Warning, WarningKind};
use socbs::{Cell, Edge, Instance, LocationId, Options, Plan, Task};

const GRID: &str = "\
map:
  dimensions: [4, 2]
  obstacles: [[0, 1], [2, 1], [3, 1]]
agents:
  - {name: left, start: [0, 0], goal: [3, 0]}
  - {name: café, start: [1, 1], goal: [0, 0]}
";
const DEPOT: &str = include_str!("../examples/depot.yaml");
/// Straight on is 2 x 1.5, and round about is 3 x 1.4. The spur sets the unit.
const DETOUR: &str = "\
roadmap:
  undirected: false
  vertices: {west: [0, 0], middle: [1.5, 0], east: [3, 0], a: [0.8, 1.15], b: [2.2, 1.15], spur: [4, 0]}
  edges: [[west, middle], [middle, east], [west, a], [a, b], [b, east], [east, spur]]
agents: [{start: west, goal: east}]
";

fn contents((instance, names): (Instance, Names)) -> (Vec<Edge>, Vec<Task>, Names) {
    (instance.map().edges().collect(), instance.tasks().to_vec(), names)
}

fn parsed(text: &str) -> (Vec<Edge>, Vec<Task>, Names) {
    contents(parse_instance(text, None).unwrap())
}

fn solve(instance: &Instance) -> Plan {
    let mut options = Options::default();
    (options.threads, options.work_limit) = (1, Some(200_000));
    options.deadline = std::time::Duration::MAX;
    socbs::solve(instance, &options).unwrap().plan.unwrap()
}

fn schedule(plan: &Plan, names: &Names) -> String {
    let mut bytes = Vec::new();
    write_schedule(plan, names, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn with_key(roadmap_key: &str) -> String {
    DEPOT.replace("agents:", &format!("  {roadmap_key}\nagents:"))
}

#[track_caller]
fn assert_refused<T>(result: Result<T, FormatError>, line: usize, part: &str) {
    let error = result.err().unwrap_or_else(|| panic!("accepted, but expected {part:?}"));
    assert!(error.line() == Some(line) && error.to_string().contains(part), "{part}: {error}");
}

#[test]
fn a_grid_has_x_first_and_keeps_its_names() {
    let (instance, names) = parse_instance(GRID, None).unwrap();
    assert_eq!((instance.map().grid_size(), instance.map().location_count()), (Some((4, 2)), 5));
    assert_eq!(instance.map().cell_of(instance.tasks()[0].goal), Some(Cell { x: 3, y: 0 }));
    assert_eq!(names.agents, ["left", "café"]);
    assert_eq!(parse_instance(GRID, Some(1)).unwrap().1.agents, ["left"]);
    assert_refused(parse_instance(GRID, Some(3)), 5, "the 3 agents");
}

#[test]
fn other_spellings_give_the_same_instance() {
    for text in [
        GRID.replace("[0, 1]", "!!python/tuple [0, 1]"),
        GRID.replace("start: [0, 0]", "start: &home [0, 0]").replace("l: [0, 0]", "l: *home"),
        GRID.replace("goal: [3, 0]", "potentialGoals: [[3.0, '0']], speed: 2"),
        GRID.replace("[4, 2]", "\n  - 4\n  - 2").replace("map", "Map"),
        GRID.replace("[[0, 1], ", "[\n    [0, 1],\n    ").replace("1]]", "1],\n  ]"),
        GRID.replace('\n', " \t\r\n\r\n"),
        format!("\u{feff}---\n{GRID}note: x\n---\n"),
    ] {
        assert_eq!(parsed(&text), parsed(GRID), "{text}");
    }
}

#[test]
fn encodings_keep_a_name_or_are_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |bytes: Vec<u8>| {
        fs::write(&file, bytes).unwrap();
        read_instance(&file, None)
    };
    let utf16 = format!("\u{feff}{GRID}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(contents(read(utf16).unwrap()), parsed(GRID));
    let latin1 = |text: &str| text.chars().map(|letter| letter as u8).collect();
    assert_refused(read(latin1(GRID)), 6, "save the file as UTF-8");
    assert_eq!(contents(read(latin1(&format!("# é\n{DEPOT}"))).unwrap()), parsed(DEPOT));
}

#[test]
fn roadmap_lengths_follow_the_positions() {
    let lengths = |text: &str| parsed(text).0.iter().map(|edge| edge.length).collect::<Vec<_>>();
    assert_eq!(lengths(DEPOT), [2, 2, 1, 3, 1, 3]);
    let one_way = DEPOT.replace("true", "false");
    assert_eq!(lengths(&one_way), [2, 1, 3]);
    assert_eq!(lengths(&one_way.replace("[2, 1]", "[2, 1e-9]")), [67, 1, 100]);
    assert_eq!(lengths(&one_way.replace("vertices", "notes")), [1, 1, 1]);
}

#[test]
fn rounding_does_not_choose_the_route() {
    let (instance, names) = parse_instance(DETOUR, None).unwrap();
    let plan = solve(&instance);
    let route = plan.paths()[0].locations.iter().map(|&location| names.location(location));
    assert_eq!(Vec::from_iter(route), ["west", "middle", "east"]);
    assert!(schedule(&plan, &names).contains("makespan: 4\n"));
}

#[test]
fn ticks_are_true_within_a_hundredth_and_round_as_the_lengths_do() {
    let spokes = |lengths: &[f64]| {
        let vertices = lengths.iter().enumerate().map(|(end, x)| format!("{end}: [{x}, 0], "));
        let edges = (0..lengths.len()).map(|end| format!("[hub, {end}], "));
        let text = format!(
            "roadmap: {{undirected: no, vertices: {{hub: [0, 0], {}}}, edges: [{}]}}\n\
             agents: [{{start: hub, goal: hub}}]",
            String::from_iter(vertices),
            String::from_iter(edges)
        );
        parse_instance(&text, None).unwrap().0.map().clone()
    };
    assert_eq!(spokes(&[0.1, 0.3, 0.7, 0.0]).ticks_per_unit(), 1);
    assert_eq!(spokes(&[2.0, 3.0]).ticks_per_unit(), 2);
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..200 {
        // Some are just short of a half, and some so long that the unit is raised.
        let mut lengths = vec![1.0, f64::from(random.u8(1..9)) + 0.4999];
        let longest = [3.0, 90.0, 9000.0][round % 3];
        lengths.extend((0..6).map(|_| 1.0 + random.f64() * longest));
        let unit = lengths.iter().map(|length| length / 100.0).fold(1.0, f64::max);
        let map = spokes(&lengths);
        for (edge, length) in map.edges().zip(&lengths) {
            assert_eq!(f64::from(edge.length), (length / unit).round().max(1.0));
            let ticks = f64::from(map.edge_ticks(edge.from, edge.to).unwrap());
            let ratio = ticks / f64::from(map.ticks_per_unit()) * unit / length;
            assert!((ratio - 1.0).abs() <= 0.010_001, "{length} of {lengths:?}");
        }
    }
}

#[test]
fn a_plan_file_keeps_ticks_beside_whole_lengths() {
    let (instance, _) = parse_instance(DETOUR, None).unwrap();
    let mut text = Vec::new();
    PlanFile::new(solve(&instance)).write_to(&mut text).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&text).unwrap();
    assert_eq!((&json["version"], &json["map"]["edges"][0]), (&1.into(), &[0, 1, 2].into()));
    let read_with = |field: &str, value: serde_json::Value| {
        let mut edited = json.clone();
        edited["map"][field] = value;
        PlanFile::parse(&edited.to_string())
    };
    let ticks = |map: &socbs::Map| {
        let edges = map.edges().map(|edge| map.edge_ticks(edge.from, edge.to));
        (map.ticks_per_unit(), Vec::from_iter(edges))
    };
    assert_eq!(ticks(read_with("note", 0.into()).unwrap().plan.map()), ticks(instance.map()));
    for (field, value, part) in [
        ("ticks_per_unit", 1000.into(), "round to the length 2 from 0 to 1"),
        ("ticks_per_unit", 0.into(), "at least one tick"),
        ("ticks_per_unit", ().into(), "no field `ticks_per_unit`"),
        ("edge_ticks", [15].into(), "each of the 6 edges"),
    ] {
        let message = read_with(field, value).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn numeric_names_are_text() {
    let (_, tasks, names) = parsed(
        "roadmap: {undirected: no, edges: [[7, 007]]}\nagents: [{start: '7', goal: \"007\"}]",
    );
    assert_eq!([names.locations, names.agents].concat(), ["7", "007", "agent0"]);
    assert_eq!(tasks, [Task { start: LocationId(0), goal: LocationId(1) }]);
}

#[test]
fn a_schedule_spells_each_name_as_its_instance_does() {
    let names = ["0", "'1'", "007", "2.5", "!!str 3", "no", "'yes'", "dock"];
    let written = ["0", "\"1\"", "007", "2.5", "\"3\"", "no", "\"yes\"", "\"dock\""];
    let edges = String::from_iter(names.windows(2).map(|ends| format!("[{}], ", ends.join(", "))));
    let vertices = String::from_iter(names.map(|name| format!("{name}: [0, 0], ")));
    for declared in [String::new(), format!("vertices: {{{vertices}}}")] {
        let text = format!(
            "roadmap: {{undirected: no, edges: [{edges}], {declared}}}\n\
             agents: [{{name: 12, start: 0, goal: dock}}]"
        );
        let (instance, names) = parse_instance(&text, None).unwrap();
        let mut file = PlanFile::new(solve(&instance));
        file.names = names;
        let mut json = Vec::new();
        file.write_to(&mut json).unwrap();
        let file = PlanFile::parse(str::from_utf8(&json).unwrap()).unwrap();
        let exported = schedule(&file.plan, &file.names);
        let states = exported.lines().filter_map(|line| line.strip_prefix("    - v: "));
        assert_eq!(Vec::from_iter(states), written);
        assert!(exported.contains("\n  12:\n"), "{exported}");
        assert!(schedule(&file.plan, &Names::default()).contains("- v: 7\n"));
    }
}

#[test]
fn each_ignored_key_gives_one_warning() {
    let messages = |warnings: &[Warning]| Vec::from_iter(warnings.iter().map(Warning::to_string));
    let warnings = |text: &str| parse_instance_file(text, None).unwrap().warnings;
    assert_eq!(warnings(DEPOT), []);
    assert_eq!(warnings(&GRID.replace("goal: [3, 0]", "POTENTIALGOALS: [[3, 0]]")), []);

    let text = with_key("speed: 2")
        .replace("picker,", "picker, colour: 0.4, forbidden: [bay],")
        .replace("carrier,", "carrier, Colour: 0.4, potentialGoals: [bay],");
    let found = warnings(&format!("{text}\"a\\eb\": 1\n"));
    let expected = [
        r#"line 13: the key "speed" of `roadmap` is ignored"#,
        r#"line 15: the key "colour" of an agent is ignored (2 times)"#,
        r#"line 16: the key "potentialGoals" of an agent is ignored"#,
        r#"line 17: the key "a\u{1b}b" at the top level is ignored"#,
    ];
    assert_eq!(messages(&found), expected);
    assert_eq!((found[1].kind(), found[1].key()), (WarningKind::IgnoredKey, Some("colour")));
    let found = warnings(&GRID.replace("agents:", "  doors: []\nagents:"));
    assert_eq!(messages(&found), [r#"line 4: the key "doors" of `map` is ignored"#]);

    let (instance, names) = parse_instance(GRID, Some(1)).unwrap();
    let text = "statistics: {runtime: 1}\nschedule: {left: [{x: 0, y: 0, yaw: 0, t: 0}]}";
    let found = parse_schedule(text, instance.map(), &names).unwrap().warnings;
    assert_eq!(messages(&found), [r#"line 2: the key "yaw" of a state is ignored"#]);
}

#[test]
fn edges_that_conflict_are_never_driven_at_once() {
    let meeting = parse_instance(&with_key("conflicts: [[1, 2], [0], []]"), None).unwrap();
    assert!(meeting.0.is_plain());
    let text = "roadmap: {undirected: true, edges: [[sw, ne], [nw, se]], conflicts: [[1], []]}
agents: [{start: ne, goal: sw}, {start: nw, goal: se}]";
    let (instance, names) = parse_instance(text, None).unwrap();
    let plan = solve(&instance);
    assert_eq!((plan.type2_edge_count(), plan.nominal_time()), (1, 3));
    assert!(schedule(&plan, &names).contains("cost: 3"));
}

#[test]
fn an_agent_keeps_off_what_is_forbidden_to_it_alone() {
    for forbidden in ["[middle]", "[[middle, west]]"] {
        let agents = format!("goal: east, forbidden: {forbidden}}}, {{start: spur, goal: spur");
        let (instance, names) =
            parse_instance(&DETOUR.replace("goal: east", &agents), None).unwrap();
        assert_eq!(names.location(solve(&instance).paths()[0].locations[1]), "a");
        assert_ne!(instance.jobs()[0].model, instance.jobs()[1].model);
    }
}

#[test]
fn without_wait_actions_a_vertex_with_no_loop_is_only_passed() {
    let text = "roadmap: {undirected: false, allow_wait_actions: false, edges: [[a, a], [a, b], [b, c], [c, c]]}
agents: [{start: a, goal: c}]";
    let plan = solve(&parse_instance(text, None).unwrap().0);
    let executor = socbs::Executor::new(&plan, &socbs::Execution::default()).unwrap();
    assert_eq!(executor.releases()[0].step, 2);
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    for (text, line, part) in [
        (GRID.replace("café", "left"), 6, r#"two agents are named "left" (first on line 5)"#),
        (GRID.replace("l: [0, 0]", "l: [3, 0]"), 6, r#""left" and "café" share the goal (3, 0)"#),
        (GRID.replace("l: [3, 0]", "l: [0, 3]"), 5, r#"goal of "left" at (0, 3) is off the map"#),
        (GRID.replace("goal: [3, 0]", "potentialGoals: [[3, 0], [2, 0]]"), 5, "assign goals"),
        (GRID.replace("[4, 2]", "[4000000000, 4000000000]"), 2, "the limit is"),
        (GRID.replace("[4, 2]", "[4, 2, 2]"), 2, "[width, height]"),
        (GRID.replace("[3, 1]", "[1, 3]"), 3, "an obstacle within"),
        (GRID.replace("[3, 1]", "[-1, -1]"), 3, "an obstacle as [x, y]"),
        (GRID.replace("[3, 1]", "[-1, -1]"), 3, "but found [-1, -1]"),
        (GRID.replace("[3, 1]", "[3, 1, x]"), 3, r#"but found [3, 1, "x"]"#),
        (GRID.replace("[1, 1]", "[1.5, 1]"), 6, "a whole number"),
        (GRID.replace("[1, 1]", "[1, -1]"), 6, r#"the start of "café" as [x, y]"#),
        (GRID.replace("obstacles", "obstacle"), 2, "the key `obstacles`"),
        (GRID.replace("  obstacles", "obstacles"), 3, "indented under"),
        (GRID.replace("  obstacles", "\u{a0} obstacles"), 3, "no-break space"),
        (GRID.replace("name: left", "<<: {}"), 5, "merge keys"),
        (GRID.replace("  - {name: c", "\0 - {name: c"), 6, "zero byte"),
        (format!("{GRID}agents: []"), 7, "given twice (first on line 4)"),
        (format!("{GRID}Agents: []"), 7, "given twice"),
        (format!("{GRID}---\n{GRID}"), 8, "second document"),
        (GRID[..GRID.len() - 5].to_owned(), 7, "not readable as YAML"),
        (DEPOT.replace("bay: ", "'dock': "), 7, r#"the key "dock" is given twice"#),
        (DEPOT.replace("aisle, bay", "aisle, bey"), 11, r#"found "bey""#),
        (DEPOT.replace("undirected", "directed"), 3, "the key `undirected`"),
        (with_key("allow_wait_actions: false"), 15, "has no edge to itself"),
        (with_key("conflicts: [[3], [], []]"), 13, "the number of an edge"),
    ] {
        assert_refused(parse_instance(&text, None), line, part);
    }
}

#[test]
fn nesting_and_aliases_are_limited() {
    assert_refused(parse_instance(&"- ".repeat(100_000), None), 1, "64 levels");
    let chain = |copies: usize| {
        let link = |n| format!("&a{} [{}], ", n + 1, format!("*a{n}, ").repeat(copies));
        format!("[&a0 x, {}]", (0..100).map(link).collect::<String>())
    };
    assert_refused(parse_instance(&chain(1), None), 1, "64 levels");
    assert_refused(parse_instance(&chain(9), None), 1, "aliases expand");
    assert_refused(parse_instance("&a [*a]", None), 1, "holds itself");
}

#[test]
fn a_flow_file_may_be_longer_than_one_item() {
    let note = format!("'{}', ", "x".repeat(socbs::limits::MAX_YAML_LOOKAHEAD / 4)).repeat(5);
    let file = |note: &str| {
        let agents = "agents: [{start: [0, 0], goal: [0, 0]}]";
        format!("# flow\n{{map: {{dimensions: [1, 1]}},\n{agents}, note: [{note}]}}")
    };
    assert_eq!(parsed(&file(&note)), parsed(&file("")));
    assert_refused(parse_instance(&file(&format!("[{note}]")), None), 3, "longer than the limit");
}

#[test]
fn schedules_and_plan_files_read_back_with_any_names() {
    let long = "n".repeat(2000);
    for text in [GRID, DEPOT] {
        let (instance, mut names) = parse_instance(text, None).unwrap();
        let plan = solve(&instance);
        for name in ["true", "</script><b>x", "a: \"b\"\\\n\0\u{85}\u{2028} #🤖", "<<", &long] {
            names.agents[0] = name.to_owned();
            let mut file = parse_schedule(&schedule(&plan, &names), plan.map(), &names).unwrap();
            assert_eq!(file.plan.paths(), plan.paths());
            let mut json = Vec::new();
            file.write_to(&mut json).unwrap();
            assert_eq!(PlanFile::parse(str::from_utf8(&json).unwrap()).unwrap().names, names);
            file.names.agents.pop();
            assert!(file.write_to(Vec::new()).unwrap_err().to_string().contains("needs 2"));
        }
        let none = Names::default();
        let file = parse_schedule(&schedule(&plan, &none), plan.map(), &none).unwrap();
        assert_eq!(file.plan.paths(), plan.paths());
        assert_eq!(file.names.agents, ["agent0", "agent1"]);
    }
}

#[test]
fn a_schedule_repeats_waits_and_is_matched_to_the_agents() {
    let (instance, names) = parse_instance(GRID, None).unwrap();
    let plan = solve(&instance);
    let text = schedule(&plan, &names);
    assert_eq!(text.matches(" t: ").count() as u64, plan.measures().nominal_time + 2);
    let read = |text: &str| parse_schedule(text, plan.map(), &names);
    let (head, agents) = text.split_at(text.find("  \"left\"").unwrap());
    let (first, second) = agents.split_at(agents.find("  \"café\"").unwrap());
    for same in [format!("{head}{second}{first}"), schedule(&plan, &Names::default())] {
        assert_eq!(read(&same).unwrap().plan.paths(), plan.paths());
    }
    assert_refused(read(&text[..text.rfind("    - x").unwrap()]), 2, "cut short");
    assert_refused(read(&text.replace("left", "right")), 5, r#"the agent "left""#);
    assert_refused(read(&text.replacen("t: 1\n", "t: 0\n", 1)), 11, "a time after 0");
}

#[cfg(feature = "cli")]
#[test]
fn the_program_solves_and_compares_an_instance_by_its_names() {
    let folder = tempfile::tempdir().unwrap();
    let run = |text: &str, command: &str, flags: &[&str]| {
        fs::write(folder.path().join("depot.yaml"), text).unwrap();
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_socbs"))
            .current_dir(&folder)
            .args([command, "--instance", "depot.yaml", "--work-limit", "200000"])
            .args(flags)
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let one_way = DEPOT.replace("true", "false");
    let cases: [(&str, &str, &[&str], i32, &str); 6] = [
        (DEPOT, "solve", &["-o", "plan.json"], 0, "\" arrives last"),
        (DEPOT, "solve", &["-o", "depot.yaml"], 2, "overwrite"),
        (DEPOT, "solve", &["--map", "a.map"], 2, "cannot be used with"),
        (DEPOT, "compare", &["--algorithms", "anytime"], 0, "depot.yaml"),
        (&one_way, "solve", &[], 3, r#""carrier" has no route from its start "shelf""#),
        ("map: 1", "solve", &[], 2, "depot.yaml, line 1"),
    ];
    for (text, command, flags, code, part) in cases {
        let (status, said) = run(text, command, flags);
        assert!(status == Some(code) && said.contains(part), "{status:?} {said}");
    }
    let names = PlanFile::read(folder.path().join("plan.json")).unwrap().names;
    assert_eq!(names, parsed(DEPOT).2);
}
