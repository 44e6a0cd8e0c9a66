//! What each reader of layouts honours, warns of and refuses.

use std::path::Path;

use socbs::formats::layout::{Setup, SiteFile, parse_robots, read_site};
use socbs::formats::{FormatError, stops, yaml};
use socbs::site::{Finding, Lane, Robot, Shape};
use socbs::{LocationId, ModelId, Options, Step};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/layouts");

pub fn disc(radius: f64) -> Setup {
    Setup::new(vec![Robot::new(Shape::Disc { radius })])
}

/// A fixture with some of its text replaced, under a name that tells nothing.
fn read_changed(name: &str, [old, new]: [&str; 2], setup: &Setup) -> Result<SiteFile, FormatError> {
    let text = std::fs::read_to_string(Path::new(FOLDER).join(name)).unwrap();
    assert!(text.contains(old), "{old}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(Path::new(FOLDER).join("ros.pgm"), folder.path().join("ros.pgm")).unwrap();
    std::fs::write(folder.path().join("layout"), text.replacen(old, new, 1)).unwrap();
    read_site(folder.path().join("layout"), setup)
}

fn read(name: &str, setup: &Setup) -> SiteFile {
    read_changed(name, ["", ""], setup).unwrap()
}

pub fn read_text(text: &str, setup: &Setup) -> Result<SiteFile, FormatError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("layout"), text).unwrap();
    read_site(folder.path().join("layout"), setup)
}

/// The steps of a lone robot, if it has a plan.
pub fn route(file: &SiteFile, [start, goal]: [&str; 2]) -> Option<Vec<Step>> {
    let text = format!("robot,node\nr,{start}\nr,{goal}\n");
    let stops = stops::parse_stops(&text, file.site.map(), &file.names, None).unwrap();

    let mut options = Options::default();
    options.threads = 1;
    options.deadline = std::time::Duration::MAX;
    options.work_limit = Some(200_000);
    Some(socbs::solve(&stops.instance, &options).unwrap().plan?.itineraries()[0].to_vec())
}

/// Each as its two ends and its reason.
pub fn gates(file: &SiteFile) -> Vec<String> {
    let name = |end: LocationId| &file.names.locations[end.index()];
    let words = |gate: &Lane| format!("{} {} {}", name(gate.from), name(gate.to), gate.gate_reason);
    file.site.gates().into_iter().map(words).collect()
}

pub fn node(file: &SiteFile, name: &str) -> LocationId {
    LocationId(file.names.locations.iter().position(|own| own == name).expect(name) as u32)
}

pub fn lane<'a>(file: &'a SiteFile, model: u32, [from, to]: [&str; 2]) -> Option<&'a Lane> {
    file.site.lane(ModelId(model), node(file, from), node(file, to))
}

#[track_caller]
pub fn assert_takes(file: &SiteFile, [from, to]: [&str; 2], seconds: f64) {
    let map = file.site.map();
    let ticks = map.edge_ticks(node(file, from), node(file, to)).unwrap();
    let time = f64::from(ticks) / f64::from(map.ticks_per_unit());
    assert!((seconds * 0.999..seconds * 1.03).contains(&time), "{time}");
}

fn is_gate(file: &SiteFile, [from, to]: [&str; 2]) -> bool {
    file.site.map().rules().is_gate(node(file, from), node(file, to))
}

pub fn overlaps(file: &SiteFile, [one, other]: [&str; 2]) -> bool {
    file.site.map().overlaps(node(file, one), node(file, other))
}

pub fn warns(file: &SiteFile, words: &str) -> bool {
    file.warnings.iter().any(|warning| warning.to_string().contains(words))
}

#[test]
fn lif_has_types_loads_heights_curves_doors_and_lifts() {
    let models = "models:
      - {name: empty, radius: 0.3, vehicle_type: tug}
      - {name: laden, radius: 0.3, vehicle_type: tug, load: pallet}
      - {name: odd, radius: 0.3, vehicle_type: tug, load: piano}
      - {name: tall, radius: 0.3, vehicle_type: tug, height: 2.5}
      - {name: fork, radius: 0.3, vehicle_type: fork}";
    let file = read("lif.json", &Setup::new(parse_robots(models).unwrap()));
    let taken = [0, 1, 2, 3, 4].map(|model| lane(&file, model, ["a", "b"]).map(|own| &*own.name));
    assert_eq!(taken, [Some("fast"), Some("slow"), None, Some("slow"), None]);
    let back = lane(&file, 0, ["b", "a"]).unwrap();
    assert!((back.orientation - 180.0).abs() < 0.01 && !back.may_turn_after && back.may_spin);
    assert_takes(&file, ["b", "c"], std::f64::consts::PI);
    assert_takes(&file, ["c", "d"], 10.0);
    assert_eq!(
        [["a", "b"], ["b", "c"], ["c", "d"]].map(|ends| is_gate(&file, ends)),
        [false, true, true]
    );
    assert_eq!(file.names.station("parking"), Some(&[node(&file, "a")][..]));
    assert!(
        warns(&file, "taken as degrees (\"b\")") && warns(&file, "open to all (\"c\" and 1 more)")
    );

    let text = "robot,node,model\nr,c,empty\nr,dock,laden\n";
    let jobs = stops::parse_stops(text, file.site.map(), &file.names, None).unwrap().instance;
    let stop = &jobs.jobs()[0].stops[0];
    assert_eq!((stop.locations.len(), stop.model), (2, Some(ModelId(1))));
}

#[test]
fn one_robot_becomes_a_model_of_each_vehicle_type_and_none_a_point() {
    let file = read("lif.json", &Setup::new(Vec::new()));
    assert_eq!(file.names.models, ["fork", "tug"]);
    assert!(warns(&file, "treated as points"));
    assert!(!warns(&read("lif.json", &disc(0.1)), "treated as points"));
}

#[test]
fn an_unsound_trajectory_and_python_numbers_are_read_with_care() {
    let file = read_changed("lif.json", ["[0, 0, 0, 1, 1, 1]", "[0, 1]"], &disc(0.3)).unwrap();
    assert!(
        warns(&file, "no sound NURBS") && lane(&file, 1, ["b", "c"]).unwrap().envelopes.len() == 1
    );
    let file = read_changed("lif.json", ["\"None\"", "NaN"], &disc(0.3)).unwrap();
    assert_eq!(file.site.layout().nodes[0].heading, None);
    let unplaced = ["\"layoutLevelId\": \"1\"", "\"layoutLevelId\": \"None\""];
    assert_eq!(
        read_changed("lif.json", unplaced, &disc(0.3)).unwrap().site.layout().levels.len(),
        1
    );
}

#[test]
fn nav2_edges_are_straight_and_have_both_kinds_of_speed_limit() {
    let file = read("nav2.geojson", &disc(0.3));
    assert_takes(&file, ["0", "1"], 10.0);
    assert_takes(&file, ["1", "0"], 20.0);
    assert!(is_gate(&file, ["1", "0"]) && !is_gate(&file, ["0", "1"]));
    assert!(warns(&file, "to itself is left out"));
    let quoted = read_changed("nav2.geojson", ["1.0", "\"1.0\""], &disc(0.3)).unwrap();
    assert_takes(&quoted, ["0", "1"], 10.0);
}

#[test]
fn rmf_has_mutexes_doors_lifts_and_places_to_pass_through() {
    let file = read("rmf.yaml", &disc(0.3));
    assert_takes(&file, ["dock", "L1/1"], 6.0);
    assert_takes(&file, ["L1/1", "dock"], 3.0);
    assert_eq!(lane(&file, 0, ["L1/1", "dock"]).unwrap().orientation, 180.0);
    let gates = [["dock", "L1/1"], ["L1/1", "dock"], ["L1/1", "L1/2"], ["L2/0", "L1/2"]];
    assert_eq!(gates.map(|ends| is_gate(&file, ends)), [true, false, true, true]);
    assert!(overlaps(&file, ["L1/2", "L2/0"]) && !overlaps(&file, ["dock", "store"]));
    let layout = file.site.layout();
    assert_eq!((layout.zones[0].nodes.len(), layout.zones[0].lanes.len()), (2, 1));
    assert!(!layout.nodes[1].may_stop && file.names.station("press").is_some());
}

#[cfg(feature = "layouts")]
#[test]
fn opentcs_has_reversing_locks_blocks_envelopes_and_curves() {
    let file = read("opentcs.xml", &disc(0.6));
    assert_takes(&file, ["P 1", "P 2"], 8.0);
    assert_takes(&file, ["P 2", "P 1"], 16.0);
    assert_takes(&file, ["P 2", "P 3"], 9.0);
    assert!(lane(&file, 0, ["P 3", "P 1"]).is_none() && lane(&file, 0, ["P 3", "P 2"]).is_none());
    let curve = &lane(&file, 0, ["P 2", "P 3"]).unwrap().curve;
    assert!((curve.iter().map(|point| point[1]).fold(0.0, f64::max) - 1.5).abs() < 0.01);
    assert!(is_gate(&file, ["P 1", "P 2"]) && overlaps(&file, ["P 2", "P 4"]));
    let misspelt = parse_robots("models: [{radius: 0.6, vehicle_type: wdie}]").unwrap();
    assert!(overlaps(&read("opentcs.xml", &Setup::new(misspelt)), ["P 2", "P 4"]));
    assert!(!overlaps(&read("opentcs.xml", &disc(0.8)), ["P 2", "P 4"]), "too wide to be at P 4");
    let layout = file.site.layout();
    assert_eq!((layout.zones[0].nodes.len(), layout.zones[0].lanes.len()), (1, 1));
    assert!(!layout.nodes[2].may_stop && file.names.station("Press").is_some());
}

#[cfg(feature = "layouts")]
#[test]
fn a_ros_map_is_laid_as_a_grid_off_walls_unknown_floor_and_masks() {
    let file = read("ros.yaml", &disc(0.5));
    assert_eq!(file.names.locations, ["0:0", "1:0", "2:0", "1:1"]);
    assert_eq!((file.names.positions[3], file.site.layout().edge_count()), ([11.5, 21.5], 6));
    assert!(warns(&file, "unknown grey") && !overlaps(&file, ["0:0", "1:0"]));
    let stops = stops::parse_stops("robot,x,y\nr,1,1\n", file.site.map(), &file.names, None);
    assert_eq!(stops.unwrap().instance.jobs()[0].start, node(&file, "1:1"));

    let png = read_changed("ros.yaml", ["ros.pgm", &format!("{FOLDER}/ros.png")], &disc(0.5));
    assert_eq!(png.unwrap().site.layout(), file.site.layout());

    let mut setup = disc(0.5);
    setup.keep_out.push(Path::new(FOLDER).join("ros.yaml"));
    let masked = read_changed("ros.yaml", ["10, 20", "10, 21"], &setup).unwrap();
    // The mask has a wall over 0:0, and over 2:0 only unknown floor.
    assert_eq!(masked.names.locations, ["1:0", "2:0", "1:1"]);
}

#[cfg(feature = "layouts")]
#[test]
fn what_cannot_be_honoured_or_is_past_a_limit_is_refused_by_name() {
    let deep_json = format!("\"x\": {}, \"features\"", "[".repeat(100_000));
    let deep_xml = "<a b='/>'><!-- </a> -->".repeat(100_000);
    let wide_xml = format!("<a {}/>", "b='' ".repeat(100_000));
    let cases = [
        ("lif.json", ["\"NONE\"", "\"LEFT\""], "`rotationAtEndNodeAllowed` of edge \"back\""),
        ("lif.json", ["\"nodeId\": \"b\"", "\"nodeId\": \"a\""], "two nodes have the id \"a\""),
        ("nav2.geojson", ["\"map\"", "\"odom\""], "`frame`s \"odom\" and \"map\""),
        ("nav2.geojson", ["\"features\"", &deep_json], "recursion limit"),
        ("rmf.yaml", ["6.05", "6.5"], "lift \"east\" are over 0.1 m apart"),
        ("rmf.yaml", ["    lanes:", "    walls: []\n    lanes:"], "building_map_generator nav"),
        ("opentcs.xml", ["<model ", "<!DOCTYPE a [<!ENTITY a 'b'>]><model "], "declares entities"),
        ("opentcs.xml", ["<!-- <point> -->", &deep_xml], "limit of 64 levels"),
        ("opentcs.xml", ["<!-- <point> -->", &wide_xml], "limit of 256 attributes"),
        ("opentcs.xml", ["\"8000\"", "\"far\""], "line 9: expected a number as `positionX`"),
        ("ros.yaml", ["ros.pgm", "/dev/zero"], "expected a file"),
        ("ros.yaml", ["0.5", "0.01"], "no cell of 1 m has room"),
    ];
    for (name, change, words) in cases {
        let message = read_changed(name, change, &disc(0.5)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("huge.pgm");
    std::fs::write(&image, "P5 60000 60000 255\n").unwrap();
    let error =
        read_changed("ros.yaml", ["ros.pgm", image.to_str().unwrap()], &disc(0.5)).unwrap_err();
    assert!(error.to_string().contains("limit of 67108864"), "{error}");
}

#[test]
fn a_plain_lane_beside_a_gate_is_a_gate_too() {
    let (plain, door, slow_door) = ("{}", "{door_name: d}", "{door_name: d, speed_limit: 0.5}");
    for [first, second] in [[plain, door], [door, plain], [slow_door, plain]] {
        let text = format!(
            "levels: {{L1: {{vertices: [[0, 0, {{name: A}}], [4, 0, {{name: B}}]],
                lanes: [[0, 1, {first}], [0, 1, {second}], [1, 0, {{}}]]}}}}"
        );
        let file = read_text(&text, &disc(0.3)).unwrap();
        assert!(is_gate(&file, ["A", "B"]) && !is_gate(&file, ["B", "A"]));
        let twin = Finding::GateTwin { from: node(&file, "A"), to: node(&file, "B") };
        assert!(file.site.findings().contains(&twin));
    }
}

#[test]
fn a_misspelt_size_is_refused() {
    for (model, words) in [("{radius: 1, margn: 1}", "\"margn\""), ("{length: 1}", "and a `width`")]
    {
        let message = parse_robots(&format!("models: [{model}]")).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_radius_of_a_yaml_agent_keeps_others_away() {
    let overlaps = |text: &str| {
        let (instance, _) = yaml::parse_instance(text, None).unwrap();
        instance.map().overlaps(LocationId(0), LocationId(1))
    };
    let roadmap = "roadmap: {undirected: true, vertices: {a: [0, 0], b: [0, 500], c: [9000, 0]}, edges: [[a, c]]}
agents: [{start: a, goal: a, radius: SIZE}, {start: c, goal: c, radius: 100}]";
    assert!(
        overlaps(&roadmap.replace("SIZE", "260")) && !overlaps(&roadmap.replace("SIZE", "240"))
    );
    let grid = "map: {dimensions: [3, 1], obstacles: []}\nagents: [{start: [0, 0], goal: [2, 0], radius: SIZE}]";
    assert!(overlaps(&grid.replace("SIZE", "0.6")) && !overlaps(&grid.replace("SIZE", "0.5")));
    let unplaced = roadmap.replace("vertices", "unread").replace("SIZE", "1");
    assert!(yaml::parse_instance(&unplaced, None).unwrap_err().to_string().contains("positions"));
}
