//! The snapshot file.

use socbs::fleet::{Fleet, Placement, Reason, Recovery, Settings, StopId, StopState};
use socbs::formats::{Cause, Names, snapshot};
use socbs::{AgentId, Edge, LocationId, Map, Model, ModelId, Rules, Stop};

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
fn another_floor_a_later_version_and_a_broken_file_are_refused() {
    let (map, names) = ring(["a", "b", "c", "d", "e"]);
    let cut = map.without_edges([(LocationId(2), LocationId(3))]).unwrap();
    assert!(matches!(
        snapshot::parse_snapshot(VERSION_1, &cut, &names).unwrap_err().cause(),
        Cause::OtherFloor
    ));
    for (old, new, words) in [
        (r#""version": 1"#, r#""version": 4"#, "upgrade socbs"),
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

#[test]
fn unsafe_permissions_leave_only_the_recovery_that_drops_them() {
    let (map, names) = ring(["a", "b", "c", "d", "e"]);
    for (old, new, words) in [
        (r#""at": "d""#, r#""at": "b""#, "is ordered after it"),
        (r#"{"drive": "b"}"#, r#"{"drive": "c"}"#, "step"),
    ] {
        let saved =
            snapshot::parse_snapshot(&VERSION_1.replacen(old, new, 1), &map, &names).unwrap();
        let restore = |recovery| Fleet::restore(&saved, recovery, &Settings::default());
        let error = restore(Recovery::Exact).err().unwrap();
        assert!(error.to_string().contains(words), "{new}: {error}");
        assert!(restore(Recovery::Confirm).is_ok());
    }
}

#[test]
fn a_stop_for_a_model_that_the_robot_will_no_longer_be_survives_a_restart() {
    let mut turning = Model::default();
    turning.turn_time = 1.0;
    let mut rules = Rules::new();
    rules.set_model(ModelId(0), turning).set_model(ModelId(1), Model::default());
    let map = Map::grid(3, 3, |_| true).unwrap().with_rules(&rules).unwrap();
    let (robot, settings) = (AgentId(0), Settings::default());
    let fleet = Fleet::new(&map, &[Placement::at(LocationId(0))], &settings).unwrap();
    let [mut change, mut askew] = [1, 2].map(LocationId).map(Stop::at);
    change.model = Some(ModelId(1));
    askew.heading = Some(45.0);
    fleet.replace_stops(robot, &[(StopId(0), change), (StopId(1), askew)]).unwrap();
    fleet.cancel_stop(robot, StopId(0)).unwrap();
    let restored = Fleet::restore(&fleet.snapshot(), Recovery::Exact, &settings).unwrap();
    assert_eq!(restored.stops(robot).unwrap().len(), 1);

    let mut lost = Placement::at(LocationId(4));
    lost.heading = f64::NAN;
    assert!(fleet.found(robot, lost).unwrap_err().to_string().contains("NaN"));
}
