//! Stops files, traces, and plan files of version 2.

use socbs::formats::{InstanceFile, Names, PlanFile, stops, trace};
use socbs::site::{Lane, Layout, LevelId, Node, Robot, Shape, Site, Station};
use socbs::{AgentId, Ending, Job, LocationId, Map, Stop};

const VERSION_2: &str = include_str!("../fixtures/plan-v2.json");

fn parse(text: &str) -> Result<InstanceFile, String> {
    let map = Map::grid(4, 2, |cell| (cell.x, cell.y) != (3, 1)).unwrap();
    stops::parse_stops(text, &map, &Names::default(), None).map_err(|error| error.to_string())
}

#[test]
fn a_stops_file_is_read_as_spreadsheets_save_it() {
    let stops = [Stop::at(LocationId(3)).lasting(2.5), Stop::at(LocationId(4))];
    let expected =
        [Job::new(LocationId(0), stops, Ending::Rest), Job::new(LocationId(1), [], Ending::Rest)];
    for text in [
        "robot,x,y,dwell\na,0,0,0\na,3,0,2.5\na,0,1,0\nb,1,0,0\n",
        "\u{feff}Robot;X;Y;Dwell (s)\r\na;0;0;\r\na;3,0;0;2,5\r\n;;;\r\na;0;1\r\nb;1;0;\r\n",
        "Morning shift, hall 2\n\ndwell\ty\tx\trobot\n\t0\t0\ta\n\t0\t1\tb\n2.5\t0\t3\ta\n\t1\t0\ta",
        "sep=,\n\"robot\",\"node\",\"dwell\",\na, 0:0\n# a note\na,3:0,\"2,5\",\na,0:1\nb,1:0\n",
    ] {
        let file = parse(text).unwrap();
        assert_eq!((file.instance.jobs(), file.warnings), (&expected[..], vec![]), "{text}");
        assert_eq!(file.names.agents, ["a", "b"]);
    }
}

#[test]
fn further_columns_give_choices_endings_and_priorities() {
    let text = "robot,node,ending,priority,heading,note\n\
                a,0:0,,3,90\na,1:0 | 2:0,,3\na,0:1,Park\na,1:1,park\nb,3:0,pinned,,,broken\n";
    let file = parse(text).unwrap();
    let [a, b] = file.instance.jobs() else { panic!("two robots") };
    assert_eq!(
        (a.priority, a.heading, &a.stops[..]),
        (3, 90.0, &[Stop::at_any([1, 2].map(LocationId))][..])
    );
    assert_eq!(
        (&a.ending, &b.ending),
        (&Ending::Park([4, 5].map(LocationId).into()), &Ending::Pinned)
    );
    assert_eq!(file.warnings[0].key(), Some("note"));
}

#[test]
fn a_fault_in_a_stops_file_names_its_row() {
    for (rows, expected) in [
        ("a,0,0\n\n\na,3,1", "line 5: expected a free cell, but found (3, 1), which is blocked"),
        ("a,9,0", "line 2: expected a free cell, but found (9, 0), which is off the map"),
        ("a,0,0\nb,0,0", "line 3: robots \"a\" and \"b\" share a start (first on line 2)"),
        ("a,0,0\na,1,0,2,5", "line 3: expected nothing in column 5, which has no title"),
        ("a,0,0\na,1,0,-1", "line 3: expected seconds from 0 as `dwell`"),
        ("a,0,0\n,1,0,1", "line 3: expected a value for `robot`"),
        ("", "at least 1 robot"),
    ] {
        let message = parse(&format!("robot,x,y,dwell\n{rows}")).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert!(parse("robot,x,y,dwell (min)\na,0,0,1").unwrap_err().contains("in seconds"));
    assert!(parse("a,0,0,0").unwrap_err().contains("line 1: expected a header"));
}

/// Nodes three metres apart along the x axis, with lanes both ways.
fn aisle(names: &[&str]) -> Layout {
    let mut layout = Layout::default();
    for (index, &name) in (0..).zip(names) {
        let node = layout.add_node(Node::new(name, [3.0 * f64::from(index), 0.0]));
        if let Some(before) = node.0.checked_sub(1).map(LocationId) {
            layout.add_lane(Lane::new(before, node));
            layout.add_lane(Lane::new(node, before));
        }
    }
    layout
}

fn site(layout: &Layout) -> Site {
    Site::new(layout.clone(), vec![Robot::new(Shape::Point)]).unwrap()
}

fn parse_on(layout: &Layout, text: &str) -> Result<InstanceFile, String> {
    let site = site(layout);
    stops::parse_stops(text, site.map(), &Names::of_site(&site), None)
        .map_err(|own| own.to_string())
}

/// The locations of the first robot's stops.
fn places(file: &InstanceFile) -> Vec<Vec<u32>> {
    let numbers = |stop: &Stop| stop.locations.iter().map(|location| location.0).collect();
    file.instance.jobs()[0].stops.iter().map(numbers).collect()
}

fn warning_lines(file: &InstanceFile, part: &str) -> Vec<usize> {
    let warnings = file.warnings.iter().filter(|warning| warning.to_string().contains(part));
    warnings.filter_map(|warning| warning.line()).collect()
}

#[test]
fn a_stray_quote_drops_no_row_without_a_word() {
    let with_notes = |[first, second]: [&str; 2]| {
        parse(&format!("robot,node,note\n\na,0:0,{first}\nb,1:0,\nc,2:0,{second}\nd,3:0,\n"))
    };
    for notes in [["\"5 inch gap", ""], ["\"5 inch", "\"6 inch"], ["\"a\"\"", ""]] {
        assert!(
            with_notes(notes).unwrap_err().starts_with("line 3: expected a quote"),
            "{notes:?}"
        );
    }
    assert!(
        parse("robot,node,\"note\na,0:0\n").unwrap_err().starts_with("line 1: expected a quote")
    );
    assert_eq!(warning_lines(&with_notes(["\"", "\""]).unwrap(), "not read as rows"), [3]);
    for notes in [["5\" gap", "6\""], ["\"two,\n\"\"lines\"\"\"", "\"a\" b"]] {
        let file = with_notes(notes).unwrap();
        assert_eq!((file.names.agents.len(), file.warnings.len()), (4, 1), "{notes:?}");
    }
    let moves = "robot,from,to,depart,arrive,note\na,0:0,1:0,0,1,\"late\na,1:0,0:0,1,2,\n";
    let map = Map::grid(2, 1, |_| true).unwrap();
    assert_eq!(trace::parse_trace(moves, &map, &Names::default()).unwrap_err().line(), Some(2));
}

#[test]
fn a_mark_that_may_separate_thousands_is_refused() {
    let dwell = |separator: &str, [first, second]: [&str; 2]| {
        let text = format!("robot|node|dwell\na|0:0|\na|1:0|\"{first}\"\na|2:0|\"{second}\"\n");
        parse(&text.replace('|', separator)).map(|file| file.instance.jobs()[0].stops[0].dwell)
    };
    for (separator, dwells) in [
        (",", ["1,000", ""]),
        (",", ["1,000", "2.5"]),
        ("\t", ["1,000", ""]),
        ("\t", ["1.000", "2,5"]),
        (";", ["1.000", ""]),
        (";", ["1,000", "2.5"]),
    ] {
        let message = dwell(separator, dwells).unwrap_err();
        assert!(message.starts_with("line 3") && message.ends_with("1 or 1000"), "{message}");
    }
    for (separator, dwells) in [
        (",", ["1.250", ""]),
        ("\t", ["1.250", ""]),
        ("\t", ["1,250", "0,500"]),
        (";", ["1,250", ""]),
        (";", ["1.250", "0.500"]),
    ] {
        assert_eq!(dwell(separator, dwells), Ok(1.25), "{dwells:?}");
    }
    assert!(parse("robot,node,priority\na,0:0,\"1,000\"").unwrap_err().ends_with("1 or 1000"));
    assert_eq!(parse("robot;node;heading\na;0:0;90.000").unwrap().instance.jobs()[0].heading, 90.0);
    let unquoted = parse("robot,node,dwell,note\na,0:0,,\na,1:0,1,500,\n").unwrap();
    assert_eq!(warning_lines(&unquoted, "one number"), [3]);

    let moves = "robot,from,to,depart,arrive\na,0:0,1:0,\"1,000\",\"1,001\"\n";
    let map = Map::grid(2, 1, |_| true).unwrap();
    assert_eq!(trace::parse_trace(moves, &map, &Names::default()).unwrap_err().line(), Some(2));
}

#[test]
fn a_row_can_say_whether_an_id_is_a_nodes_or_a_stations() {
    let mut layout = aisle(&["1", "2", "3", "4"]);
    layout.stations = ["2", "4"].map(|name| Station::new(name, vec![LocationId(3)])).into();
    let file =
        parse_on(&layout, "robot,node\nr,1\nr,4\nr,station:2\nr,node:2|station:4\n").unwrap();
    assert_eq!((places(&file), file.warnings), (vec![vec![3], vec![3], vec![1, 3]], vec![]));
    let file = parse_on(&layout, "robot,node\nr,1\nr,2\nr,2\n").unwrap();
    assert_eq!((places(&file), warning_lines(&file, "station:2")), (vec![vec![1]; 2], vec![3]));
    assert!(parse_on(&layout, "robot,node\nr,station:1").unwrap_err().contains("a station"));
}

#[test]
fn rows_that_name_one_station_each_get_all_its_nodes() {
    let mut layout = aisle(&["a", "b", "c", "d", "e"]);
    layout.stations.push(Station::new("bay", [4, 1, 2, 3].map(LocationId).into()));
    let text =
        "robot,node,dwell,ending\nr,a\nr,bay,2\nr,a\nr,bay,3,stay\ns,b\ns,bay,,park\ns,bay,,park";
    let file = parse_on(&layout, text).unwrap();
    let bay = Stop::at_any(layout.stations[0].nodes.clone());
    assert_eq!(file.instance.stop(AgentId(0), 2), Some(bay.clone().lasting(3.0)));
    assert_eq!(file.instance.stop(AgentId(0), 3), None);
    assert_eq!(places(&file), [vec![4, 1, 2, 3], vec![0], vec![4, 1, 2, 3]]);
    assert_eq!(file.instance.jobs()[1].ending, Ending::Park(bay.locations));

    layout.stations[0].nodes.reverse();
    let file = parse_on(&layout, "robot,node,ending\nr,e\nr,bay\nr,a\nr,bay,stay").unwrap();
    let mut options = socbs::Options::default();
    options.threads = 1;
    options.work_limit = Some(200_000);
    let plan = socbs::solve(&file.instance, &options).unwrap().plan.unwrap();
    assert_eq!(plan.paths()[0].locations.last(), Some(&LocationId(1)));
}

/// A copy of the station for each row would take 4 GB.
#[test]
fn rows_that_name_one_station_share_its_nodes() {
    let map = Map::grid(200, 100, |_| true).unwrap();
    let mut names = Names::default();
    names.stations.push(Station::new("all", (0..20_000).map(LocationId).collect()));
    let rows = |robot| format!("{robot},{robot}:0\n") + &format!("{robot},all\n").repeat(10_000);
    let text = "robot,node\n".to_owned() + &String::from_iter((0..5).map(rows));
    let instance = stops::parse_stops(&text, &map, &names, None).unwrap().instance;
    assert_eq!(instance.stop(AgentId(4), 9_999).unwrap().locations.len(), 20_000);

    names.stations[0].nodes.push(LocationId(20_000));
    let error = stops::parse_stops(&text, &map, &names, None).map(drop).unwrap_err();
    assert!(error.to_string().contains("which the map does not have"), "{error}");
}

#[test]
fn x_and_y_are_metres_on_a_layout_without_cells() {
    let mut layout = aisle(&["a", "b", "c"]);
    layout.add_node(Node::new("near b", [3.0, -0.3]));
    let file = parse_on(&layout, "robot;x;y\nr;0;0\nr;6,25;0\nr;3;-0,1\nr;3;-0,2\n").unwrap();
    assert_eq!(places(&file), [[2], [1], [3]]);
    let refusal =
        |layout: &Layout, row| parse_on(layout, &format!("robot,x,y\n{row}")).unwrap_err();
    assert!(refusal(&layout, "r,6.3,0").starts_with("line 2: expected `x` and `y` within 0.25 m"));
    assert!(refusal(&layout, "r,3,-0.15").contains("\"near b\""));
    let mut upstairs = Node::new("above c", [6.1, 0.0]);
    upstairs.level = LevelId(1);
    layout.add_node(upstairs);
    assert!(refusal(&layout, "r,6,0").ends_with("\"c\" or \"above c\""));
}

#[test]
fn any_name_comes_back_from_a_trace() {
    let nodes = ["B", "B ", " B", "\"B\"", " ", "two\r\nlines", " =1", "C\t"];
    let site = site(&aisle(&nodes));
    let mut names = Names::of_site(&site);
    let stops = "robot,node\nr,B\nr,C\n";
    let instance = stops::parse_stops(stops, site.map(), &names, None).unwrap().instance;
    let mut options = socbs::Options::default();
    options.threads = 1;
    options.work_limit = Some(200_000);
    let plan = socbs::solve(&instance, &options).unwrap().plan.unwrap();
    let moves = socbs::trace(&plan, &socbs::Simulation::default()).unwrap();
    let ends = |moves: &[socbs::TracedMove]| {
        Vec::from_iter(moves.iter().map(|drive| (drive.agent, drive.from, drive.to)))
    };
    assert_eq!(moves.len(), nodes.len() - 1);
    for robot in ["r ", "# 1", "\"r\""] {
        names.agents = vec![robot.to_owned()];
        let mut text = Vec::new();
        trace::write_trace(&moves, site.map(), &names, &mut text).unwrap();
        let file = trace::parse_trace(str::from_utf8(&text).unwrap(), site.map(), &names).unwrap();
        assert_eq!(ends(&file.moves), ends(&moves), "{robot:?}");
    }
}

#[test]
fn a_plan_of_version_2_opens_whole_and_is_written_as_it_was() {
    let file = PlanFile::parse(VERSION_2).unwrap();
    assert!(file.plan.map().overlaps(LocationId(1), LocationId(4)));
    let mut text = Vec::new();
    file.write_to(&mut text).unwrap();
    assert_eq!(str::from_utf8(&text).unwrap(), VERSION_2);
}

#[test]
fn a_plan_of_version_2_is_refused_if_its_parts_disagree_or_a_rule_is_unknown() {
    for (old, new, expected) in [
        ("\"order\":[0,", "\"order\":[1,", "not those that its `steps` give"),
        ("\"overlaps\"", "\"gravity\"", "unknown field `gravity`"),
        ("[\"stop\"", "[\"drive\"", "invalid plan"),
    ] {
        let message = PlanFile::parse(&VERSION_2.replacen(old, new, 1)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
