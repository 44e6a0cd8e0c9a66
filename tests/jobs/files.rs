//! Stops files, and plan files of version 2.

use socbs::formats::{InstanceFile, Names, PlanFile, stops};
use socbs::{Ending, Job, LocationId, Map, Stop};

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
