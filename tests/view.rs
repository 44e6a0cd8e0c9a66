//! `socbs view` as a user runs it. `tests/web` tries the page in a browser.
#![cfg(feature = "cli")]

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

const NAMED: &str = include_str!("fixtures/plan-named.json");

/// Views `plan` as `plan.json`. Returns the file that `--output` names, or else the error.
fn view(plan: &str, flags: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("plan.json"), plan).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_socbs"));
    command.current_dir(&folder).args(["view", "--plan", "plan.json"]).args(flags.split(' '));
    let output = command.output().unwrap();
    match (output.status.code(), flags.rsplit(' ').next().unwrap()) {
        (Some(0), "-") => Ok(String::from_utf8(output.stdout).unwrap()),
        (Some(0), name) => Ok(fs::read_to_string(folder.path().join(name)).unwrap()),
        (code, _) => {
            assert_eq!(code, Some(2), "{output:?}");
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "a refusal left a file");
            Err(String::from_utf8(output.stderr).unwrap())
        }
    }
}

/// What the page holds of its first plan.
fn scene(plan: &str) -> Value {
    let page = view(plan, "--output a.html").unwrap();
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str::<Value>(data).unwrap()["scenes"][0].take()
}

fn plan(map: Value, names: Value, agents: Value) -> String {
    json!({"format": "socbs-plan", "version": 1, "stats": {}, "map": map, "names": names, "agents": agents}).to_string()
}

/// A one-way ring with an agent parked on each location, so that the page lists them all.
fn ring(count: u32, names: Value) -> String {
    let edges: Vec<_> = (0..count).map(|from| [from, (from + 1) % count, 1]).collect();
    let agents = (0..count).map(|location| json!({"path": [location], "order": [0]})).collect();
    plan(json!({"kind": "graph", "location_count": count, "edges": edges}), names, agents)
}

fn points(scene: &Value) -> Vec<[f64; 2]> {
    let spots = scene["spots"].as_array().unwrap().iter();
    spots.map(|spot| ["x", "y"].map(|axis| spot[axis].as_f64().unwrap())).collect()
}

#[test]
fn the_flag_or_else_the_extension_chooses_the_format() {
    for (flags, start) in [
        ("--output a.HTML", "<!doctype html>"),
        ("--output a.svg", "<svg "),
        ("--output a.gv", "digraph "),
        ("--format svg --output a.html", "<svg "),
        ("--format dot --output -", "digraph "),
    ] {
        assert!(view(NAMED, flags).unwrap().starts_with(start), "{flags}");
    }
}

#[test]
fn robots_move_in_their_true_times() {
    let map = json!({"kind": "graph", "location_count": 3, "edges": [[0, 1, 2], [1, 2, 2]],
        "ticks_per_unit": 2, "edge_ticks": [3, 3]});
    let plan = plan(map, json!({}), json!([{"path": [0, 1, 2], "order": [0, 0, 0]}]));
    assert_eq!(scene(&plan)["agents"][0]["arrivals"], json!([0, 1.5, 3]));
}

#[test]
fn refusals_name_their_cause() {
    for (flags, cause) in [
        ("--output a.png", "add --format"),
        ("--format svg --output plan.json", "would overwrite an input"),
        ("--plan absent.json --output a.svg", "absent.json"),
        ("--plan plan.json --plan plan.json --output a.svg", "once or twice"),
    ] {
        let error = view(NAMED, flags).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    assert_eq!(scene(NAMED)["agents"][0]["name"], "</script><b>x");
    let [page, picture, graph] =
        ["html", "svg", "dot"].map(|format| view(NAMED, &format!("--output a.{format}")).unwrap());
    assert!(!page.contains("<b>x") && !page.contains("<!--"));
    assert!(picture.contains(">&lt;/script&gt;&lt;b&gt;x<") && !picture.contains('\u{7}'));
    assert!(graph.contains(r#"label="</script><b>x""#), "{graph}");
    assert!(graph.contains(r#"label="say \"\\N\" &amp;amp;�<!--""#), "{graph}");
}

#[test]
fn edges_and_heat_count_every_pair_of_visits_by_different_agents() {
    // Three agents pass the middle of a star in turn, and the first of them twice.
    let edges: Vec<_> = (1..=6).flat_map(|tip| [[0, tip, 2], [tip, 0, 1]]).collect();
    let agents = json!([
        {"path": [1, 0, 2, 0, 1], "order": [0, 0, 0, 1, 1]},
        {"path": [3, 0, 4], "order": [0, 2, 0]},
        {"path": [5, 0, 6], "order": [0, 3, 0]},
    ]);
    let star =
        plan(json!({"kind": "graph", "location_count": 7, "edges": edges}), json!({}), agents);
    let drawn = |choice| {
        let graph = view(&star, &format!("--edges {choice} --output a.dot")).unwrap();
        let lines =
            graph.split_once("dashed];").unwrap().1.lines().filter(|line| line.contains("->"));
        lines.map(|line| line.trim().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(drawn("all").len(), 5);
    assert_eq!(drawn("messages"), ["p0_a0_s4 -> p0_a1_s1;", "p0_a1_s2 -> p0_a2_s1;"]);
    let scene = scene(&star);
    assert_eq!(scene["agents"][2]["arrivals"], json!([0, 10, 12]));
    assert!(scene["spots"][0]["heat"].is_u64() && scene["spots"][1]["heat"].is_null());
    assert!(view(&star, "--output a.html").unwrap().contains(r#""label":"4–5"}]"#));
}

#[test]
fn a_grid_shows_its_one_way_and_closed_moves() {
    let removed = [[[1, 0], [0, 0]], [[1, 0], [2, 0]], [[2, 0], [1, 0]]];
    let map = json!({"kind": "grid", "rows": ["...@@"], "removed_edges": removed});
    let floor = &scene(&plan(map, json!({}), json!([{"path": [[0, 0]], "order": [0]}])))["floor"];
    assert_eq!(floor["arrows"], "M0.9 0.32 1.1 0.5 0.9 0.68");
    assert_eq!(floor["walls"], "M2 0v1");
    assert_eq!(floor["obstacles"], "M5 0v1h-2v-1z");
}

#[test]
fn a_graph_keeps_its_positions_in_any_unit() {
    for unit in [1e-6, 1.0, 1e308] {
        let positions = [[-unit, 0.0], [unit, 0.0], [unit, unit]];
        let scene = scene(&ring(3, json!({"positions": positions})));
        assert_eq!(points(&scene), [[1.0, 7.0], [13.0, 7.0], [13.0, 1.0]], "{unit}");
    }
}

#[test]
fn a_ring_without_positions_is_laid_out_round() {
    // The larger has locations that are not landmarks of the layout.
    for count in [12, 1000] {
        let points = points(&scene(&ring(count, json!({}))));
        let middle = [0, 1]
            .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / f64::from(count));
        let radii: Vec<f64> =
            points.iter().map(|[x, y]| (x - middle[0]).hypot(y - middle[1])).collect();
        assert!(radii.iter().all(|radius| (radius / radii[0] - 1.0).abs() < 0.2), "{radii:?}");
    }
}
