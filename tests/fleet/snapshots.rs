//! The snapshot file.

use socbs::fleet::{Fleet, Reason, Recovery, Settings, StopId, StopState};
use socbs::formats::{Cause, Names, snapshot};
use socbs::{AgentId, Edge, LocationId, Map};

/// As version 1 was first written. It must open in every release.
const VERSION_1: &str = include_str!("../fixtures/snapshot-1.json");

/// A ring of nodes, numbered in the order given.
fn ring(order: [&str; 5]) -> (Map, Names) {
    let at = |name| LocationId(order.iter().position(|&own| own == name).unwrap() as u32);
    let pairs = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("e", "a")];
    let edges = pairs.map(|(from, to)| Edge { from: at(from), to: at(to), length: 1 });
    let mut names = Names::default();
    names.locations = order.map(String::from).into();
    (Map::graph(5, &edges).unwrap(), names)
}

#[test]
fn version_1_opens_whole_however_the_nodes_are_numbered() {
    for order in [["a", "b", "c", "d", "e"], ["d", "a", "e", "c", "b"]] {
        let (map, names) = ring(order);
        let saved = snapshot::parse_snapshot(VERSION_1, &map, &names).unwrap();
        let fleet = Fleet::restore(&saved, Recovery::Exact, &Settings::default()).unwrap();
        let release = fleet.release(AgentId(1)).unwrap();
        let nodes: Vec<_> = release
            .released
            .iter()
            .map(|node| (order[node.location.index()], node.sequence))
            .collect();
        assert_eq!((nodes, release.stop), (vec![("a", 40), ("b", 41)], Some(StopId(7))));
        assert_eq!(fleet.stop_state(AgentId(1), StopId(6)), Ok(StopState::Done));
        assert_eq!(fleet.reason(AgentId(3)), Ok(Reason::Held));

        let folder = tempfile::tempdir().unwrap();
        snapshot::write_snapshot(folder.path().join("fleet.json"), &fleet.snapshot(), &names)
            .unwrap();
        let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        assert_eq!(
            json(&std::fs::read_to_string(folder.path().join("fleet.json")).unwrap()),
            json(VERSION_1)
        );
    }
}

#[test]
fn another_floor_a_later_version_and_an_unsafe_state_are_refused() {
    let (map, names) = ring(["a", "b", "c", "d", "e"]);
    let cut = map.without_edges([(LocationId(2), LocationId(3))]).unwrap();
    assert!(matches!(
        snapshot::parse_snapshot(VERSION_1, &cut, &names).unwrap_err().cause(),
        Cause::OtherFloor
    ));
    for (old, new, words) in [
        (r#""version": 1"#, r#""version": 2"#, "upgrade socbs"),
        (r#""at": "d""#, r#""at": "b""#, "is ordered after it"),
        (r#"{"drive": "b"}"#, r#"{"drive": "c"}"#, "step"),
        (r#""reported": 40"#, r#""reported": 42"#, "reported"),
        (r#""next_robot": 4"#, r#""next_robot": 3"#, "next_robot"),
        (r#""held": true"#, r#""held": true, "asleep": true"#, "asleep"),
    ] {
        let error =
            snapshot::parse_snapshot(&VERSION_1.replacen(old, new, 1), &map, &names).unwrap_err();
        assert!(error.to_string().contains(words), "{new}: {error}");
    }
    let cut_short = snapshot::parse_snapshot(&VERSION_1[..VERSION_1.len() - 5], &map, &names);
    assert!(cut_short.unwrap_err().to_string().contains("not a readable snapshot"));
}
