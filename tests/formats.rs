//! The readers and writers, through the public API.

use std::{fs, io};

use proptest::prelude::*;
use socbs::formats::movingai::{
    parse_map, parse_scenario, parse_scenario_file, read_map, read_scenario,
};
use socbs::formats::{Cause, FormatError, PlanFile, WarningKind, check_output, write_output};
use socbs::{Cell, Instance, Map, PlanError};

const MAP: &str = "type octile\nheight 2\nwidth 4\nmap\n....\n@.@@\n";
const SCENARIO: &str =
    "version 1\n0\ttiny.map\t4\t2\t0\t0\t3\t0\t3\n0\ttiny.map\t4\t2\t1\t1\t0\t0\t2\n";
const ENDS: [[u32; 4]; 2] = [[0, 0, 3, 0], [1, 1, 0, 0]];
// Users hold files like these two. Never edit them: every release must open them as they are.
const GRID_PLAN: &str = include_str!("fixtures/plan-v1-grid.json");
const GRAPH_PLAN: &str = include_str!("fixtures/plan-v1-graph.json");

fn ends(instance: &Instance) -> Vec<[u32; 4]> {
    let cell = |location| instance.map().cell_of(location).unwrap();
    let cells = instance.tasks().iter().map(|task| (cell(task.start), cell(task.goal)));
    cells.map(|(start, goal)| [start.x, start.y, goal.x, goal.y]).collect()
}

fn scenario(text: &str, agents: Option<usize>) -> Result<Instance, FormatError> {
    parse_scenario(text, &parse_map(MAP).unwrap(), agents)
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(
    result: Result<T, FormatError>,
    line: Option<usize>,
    part: &str,
) {
    let error = result.unwrap_err();
    assert!(error.to_string().contains(part), "{error}");
    assert_eq!(error.line(), line, "{error}");
}

#[test]
fn terrain_letters_are_free_or_blocked() {
    let map = parse_map(".GSE\n@OTW").unwrap();
    assert_eq!((map.grid_size(), map.location_count()), (Some((4, 2)), 4));
    assert!((0..4).all(|x| map.location_at(Cell { x, y: 0 }).is_some()));
}

#[test]
fn untidy_maps_read_like_clean_ones() {
    let clean: Vec<_> = parse_map(MAP).unwrap().edges().collect();
    for text in [
        "height 2\nwidth 4\nmap\n....\n@.@@",
        "WIDTH\t4 \r\nHeight 2\r\nType octile\r\nMAP\r\n\r\n.... \r\n@.@@\r\n\r\n",
        "\u{feff}height 2\rwidth 4\r....\r@.@@\r",
        "\"height\",\"2\"\n\"width 4.0\"\n\"map\"\n\"....\"\n\"@.@@\"\n\"\",\"\"\n",
    ] {
        assert_eq!(parse_map(text).unwrap().edges().collect::<Vec<_>>(), clean, "{text:?}");
    }
}

#[test]
fn bad_maps_name_the_line_and_cause() {
    for (text, line, part) in [
        (MAP.replace("@.@@", "@.#@"), Some(6), "'#' at x = 2"),
        (MAP.replace("@.@@", "@.@"), Some(6), "a row of 4 cells, but found 3"),
        (MAP.replace("@.@@\n", ""), Some(5), "expected 2 rows"),
        (format!("{MAP}....\n"), Some(7), "another row"),
        (MAP.replace("height 2", "height -2"), Some(2), "as the height"),
        (MAP.replace("width", "height"), Some(3), "a second"),
        ("height 100000\nwidth 100000\nmap\n".into(), Some(2), "the limit is"),
        (String::new(), None, "no cells"),
    ] {
        assert_refused(parse_map(&text), line, part);
    }
}

#[test]
fn untidy_scenarios_read_like_clean_ones() {
    for text in [
        SCENARIO.into(),
        SCENARIO.replace("version 1", "Version 1.0"),
        SCENARIO.replace("version 1\n", "").trim_end().into(),
        SCENARIO.replace("4\t2", "0\t0"),
        SCENARIO.replace('\t', ","),
        SCENARIO.replace('\t', "  ").replace("tiny", "entrepôt 2 nord"),
        SCENARIO.replace('\n', " \r\n\r\n"),
    ] {
        assert_eq!(ends(&scenario(&text, None).unwrap()), ENDS, "{text:?}");
    }
    assert_eq!(ends(&scenario(SCENARIO, Some(1)).unwrap()), ENDS[..1]);
}

#[test]
fn quoted_fields_and_whole_floats_are_read() {
    for row in [
        r#""0"	"tiny.map"	"4"	"2"	"0"	"0"	"3"	"0"	"3""#,
        r#""0","hall 1, north.map","4","2","0","0","3","0","3,0""#,
        r#""0 tiny.map 4 2 0 0 3 0 3""#,
        "'0' 'tiny.map' '4' '2' '0' '0' '3' '0' '3'",
        "0 tiny.map 4.0 2.0 0.0 0.0 3.000 0.0 3.0",
        "0;tiny.map;4;2;0,0;0,0;3,00;0,0;3,0",
        "0 tiny.map 4e0 2e0 0.0e+00 0.0e+00 3.0e+00 0.0e+00 3",
    ] {
        for header in ["\"version 1\"", "\"version\",\"1\",\"\""] {
            let instance = scenario(&format!("{header}\n{row}\n"), None).unwrap();
            assert_eq!(ends(&instance), ENDS[..1], "{row}");
        }
    }
    let wide = Map::grid(1001, 1, |_| true).unwrap();
    assert_refused(parse_scenario("0 m 0 0 0 0 1.000 0 1", &wide, None), Some(1), "1 or 1000");
}

#[test]
fn a_size_with_the_height_first_is_read_if_one_order_of_cells_fits() {
    let map = parse_map(MAP).unwrap();
    for text in ["0 m 2 4 1 0 1 1 1\n0 m 2 4 0 0 3 0 3", "0 m 2 4 0 1 1 1 1\n0 m 2 4 0 0 0 3 3"] {
        let file = parse_scenario_file(text, &map, None).unwrap();
        assert_eq!(ends(&file.instance), [[1, 0, 1, 1], [0, 0, 3, 0]]);
        let warnings = file.warnings.iter().map(|warning| (warning.kind(), warning.line()));
        assert_eq!(Vec::from_iter(warnings), [(WarningKind::SwappedAxes, Some(1))]);
    }
    assert_eq!(parse_scenario_file(SCENARIO, &map, None).unwrap().warnings, []);

    let open = parse_map("....\n....").unwrap();
    let either = "0 m 2 4 0 1 1 1 1\n";
    assert_refused(parse_scenario(either, &open, None), Some(1), "both as (x, y) and as (y, x)");
    let settled = format!("{either}0 m 2 4 0 0 0 3 3\n");
    assert_eq!(ends(&parse_scenario(&settled, &open, Some(1)).unwrap()), [[1, 0, 1, 1]]);
    let mixed = format!("{settled}0 m 2 4 2 0 2 1 1\n");
    assert_refused(parse_scenario(&mixed, &open, None), Some(1), "some only as (y, x)");
}

#[test]
fn a_bad_row_is_never_skipped_or_shifted() {
    for (row, part) in [
        ("0 tiny.map 4 2 2 0 1 0", "9 fields"),
        ("0 tiny.map 4 2 2 0 1 0 1 1", "9 fields"),
        ("0 tiny.map 4 2 2 0 1 0 10 tiny.map 4 2 3 0 2 0 1", "9 fields"),
        (r#""0" "m" "4" "0" "0" "2" "0" "1" "0" "1""#, "9 fields"),
        ("0 tiny.map 4 2 2 0 -1 0 1", "as the goal x"),
        ("0 tiny.map 4 2 2 0.5 1 0 1", "as the start y"),
        ("0 other.map 8 8 2 0 1 0 1", "one for width 8 and height 8"),
        ("0 tiny.map 4 2 0 2 0 1 1", "with x and y swapped it would fit"),
    ] {
        assert_refused(scenario(&format!("{SCENARIO}\n{row}\n"), None), Some(5), part);
    }
    assert_refused(scenario("version 1\n", None), None, "no rows");
}

#[test]
fn every_encoding_gives_the_same_instance() {
    let folder = tempfile::tempdir().unwrap();
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace("tiny", "café").chars().map(|latin1| latin1 as u8).collect(),
    ];
    let [map_path, scenario_path] = ["m", "s"].map(|name| folder.path().join(name));
    for encode in encodings {
        fs::write(&map_path, encode(MAP)).unwrap();
        fs::write(&scenario_path, encode(SCENARIO)).unwrap();
        let map = read_map(&map_path).unwrap();
        assert_eq!(ends(&read_scenario(&scenario_path, &map, None).unwrap()), ENDS);
    }
}

#[cfg(feature = "layouts")]
#[test]
fn a_declared_xml_encoding_is_honoured() {
    use socbs::formats::layout::{Setup, read_layout};
    let folder = tempfile::tempdir().unwrap();
    let station = |encoding: &str, name: &[u8]| {
        let head = format!(
            "<?xml version='1.0' encoding = '{encoding}'?><model><point name='A' positionX='0' \
             positionY='0'/><location name='"
        );
        let path = folder.path().join("model.xml");
        fs::write(
            &path,
            [head.as_bytes(), name, b"'><link point='A'/></location></model>"].concat(),
        )
        .unwrap();
        let file =
            read_layout(&path, &Setup::new(Vec::new())).map_err(|error| error.to_string())?;
        Ok::<_, String>(file.layout.stations[0].name.clone())
    };
    assert_eq!(station("ISO-8859-1", b"T\xfcr").unwrap(), "Tür");
    assert_eq!(station("windows-1252", &[0x80; 300]).unwrap(), "€".repeat(300));
    assert_eq!(station("GBK", b"\xc3\xc5").unwrap(), "门");
    assert_eq!(station("utf-16", "Tür".as_bytes()).unwrap(), "Tür");
    assert_eq!(station("IBM850", b"door").unwrap(), "door");
    assert!(station("IBM850", b"T\x81r").unwrap_err().contains("\"IBM850\""));
}

#[cfg(unix)]
#[test]
fn an_oversized_file_is_refused() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(socbs::limits::MAX_FILE_BYTES + 1).unwrap();
    let error = read_map(sparse.path()).unwrap_err();
    assert!(matches!(error.cause(), Cause::TooLarge));
    assert_eq!(error.file(), Some(sparse.path()));
}

#[test]
fn version_1_files_open_and_survive_a_round_trip() {
    for (text, cost, finish_times) in [(GRID_PLAN, Some(2.7), [2, 4]), (GRAPH_PLAN, None, [7, 5])] {
        let file = PlanFile::parse(text).unwrap();
        assert_eq!((file.stats.cost, file.plan.finish_times()), (cost, &finish_times[..]));

        let mut written = Vec::new();
        file.write_to(&mut written).unwrap();
        let written = String::from_utf8(written).unwrap();
        assert_eq!(written.lines().filter(|line| line.starts_with("{\"path\"")).count(), 2);
        let [old, mut new] =
            [text, &written].map(|text| text.parse::<serde_json::Value>().unwrap());
        // These files do not list the messages, which a writer adds.
        new["stats"].as_object_mut().unwrap().remove("messages").unwrap();
        for (agent, key) in [(0, "waits"), (0, "sends"), (1, "waits"), (1, "sends")] {
            new["agents"][agent].as_object_mut().unwrap().remove(key).unwrap();
        }
        assert_eq!(old, new);
    }
}

#[test]
fn unknown_fields_are_ignored() {
    let extended = GRID_PLAN.replace('{', "{\"later\":{\"a\":[1,null]},");
    let [plain, extended] = [GRID_PLAN, &extended].map(|text| PlanFile::parse(text).unwrap());
    assert_eq!(plain.plan.paths(), extended.plan.paths());
    assert_eq!(plain.stats, extended.stats);
}

#[test]
fn bad_plan_files_say_why() {
    for (text, line, part) in [
        (r#"{"agents":7,"format":"socbs-plan","version":4}"#.into(), None, "has version 4"),
        (GRID_PLAN.replace("socbs-plan", "other"), None, "\"other\""),
        (GRID_PLAN[..GRID_PLAN.len() - 20].into(), Some(10), "EOF"),
        (GRID_PLAN.replace("[0,1],", "7,"), Some(9), "invalid type"),
        (GRID_PLAN.replace("[2,1]", "[2,0]"), None, "agent 0: step 2 at (2, 0) is blocked"),
        (GRID_PLAN.replace("....", "..."), None, "row 1 of the map"),
        (GRAPH_PLAN.replace("count\":3", "count\":99999999999"), None, "the limit is"),
        (GRAPH_PLAN.replace("[1,2,5]", "[2,1,5]"), None, "no edge joins"),
    ] {
        assert_refused(PlanFile::parse(&text), line, part);
    }
    let error = PlanFile::parse(&GRID_PLAN.replace("[0,1,0]", "[0,0,0]")).unwrap_err();
    assert!(matches!(error.cause(), Cause::Plan(PlanError::SharedOrder { .. })));
}

#[test]
fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.json");
    fs::write(&path, "old").unwrap();
    check_output(&path).unwrap();
    let result = write_output(&path, |writer| {
        writer.write_all(&[b'x'; 200_000])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_refused(result, None, "plan.json: cannot write");
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn an_overwritten_file_keeps_its_owner_and_mode() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.json");
    fs::write(&path, "old").unwrap();
    // Only root may give the file away. For any other user it has to stay their own.
    chown(&path, Some(1234), Some(5678)).ok();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o2660)).unwrap();
    let rights = || fs::metadata(&path).map(|own| [own.uid(), own.gid(), own.mode()]).unwrap();
    let before = rights();
    write_output(&path, |writer| writer.write_all(b"new")).unwrap();
    assert_eq!(rights(), before);
}

#[cfg(target_os = "linux")]
#[test]
fn a_save_clears_away_the_files_of_killed_saves_and_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let running = format!(".socbs-{}-0.tmp", std::process::id());
    let kept = [&running, ".socbs-notes.tmp", ".socbs-my-notes.tmp", "0123456789abcdef.tmp"];
    let abandoned = [".socbs-0123456789abcdef.tmp", ".socbs-4294967295-0.tmp"];
    for name in kept.iter().chain(&abandoned) {
        fs::write(folder.path().join(name), "half").unwrap();
    }
    let [outer, inner] = ["outer", "inner"].map(|name| folder.path().join(name));
    write_output(&outer, |writer| {
        write_output(&inner, |writer| writer.write_all(b"inner")).unwrap();
        writer.write_all(b"outer")
    })
    .unwrap();
    assert_eq!(fs::read_to_string(outer).unwrap(), "outer");
    assert!(kept.iter().all(|name| folder.path().join(name).exists()));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), kept.len() + 2);
}

#[test]
fn saves_that_run_at_once_in_one_folder_all_succeed() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for name in ["a", "b", "c", "d"] {
            let path = folder.path().join(name);
            let save = move |_| write_output(&path, |writer| writer.write_all(b"new")).unwrap();
            scope.spawn(move || (0..200).for_each(save));
        }
    });
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[cfg(unix)]
#[test]
fn links_and_pipes_are_written_through() {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target, fifo] = ["link", "target", "fifo"].map(|name| folder.path().join(name));

    symlink("target", &link).unwrap();
    write_output(&link, |writer| writer.write_all(b"dangling")).unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    write_output(&link, |writer| writer.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o600);

    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    check_output(&fifo).unwrap();
    let reader = std::thread::spawn({
        let fifo = fifo.clone();
        move || fs::read_to_string(fifo).unwrap()
    });
    write_output(&fifo, |writer| writer.write_all(b"piped")).unwrap();
    assert!(fs::metadata(&fifo).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), "piped");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_text_is_read_or_refused_on_one_of_its_lines(
        at: prop::sample::Index,
        removed in 0..4usize,
        inserted in "[-0-9.,@é\t\n \\[\\]\"]{0,12}",
    ) {
        let readers: [fn(&str) -> Option<FormatError>; 3] = [
            |text| parse_map(text).err(),
            |text| scenario(text, None).err(),
            |text| PlanFile::parse(text).err(),
        ];
        for (text, reader) in [(MAP, 0), (SCENARIO, 1), (GRID_PLAN, 2), (GRAPH_PLAN, 2)] {
            let (mut text, start) = (text.to_owned(), at.index(text.len()));
            text.replace_range(start..text.len().min(start + removed), &inserted);
            let line = readers[reader](&text).and_then(|error| error.line());
            prop_assert!(line.is_none_or(|line| (1..=text.split('\n').count()).contains(&line)));
        }
    }
}

#[test]
fn a_history_is_kept_with_names_of_later_releases_and_its_columns_must_match() {
    let added = r#""status":"later","gap":0.25,"history":{"seconds":[0.5,1],"cost":[3,2.7],
        "lower_bound":[2,2.5],"source":["configurations","later"],"more":[1,2]},"cost""#;
    let text = GRID_PLAN.replacen("\"cost\"", added, 1);
    let file = PlanFile::parse(&text).unwrap();
    assert_eq!((file.stats.status.as_deref(), file.stats.gap), (Some("later"), Some(0.25)));
    let last = &file.stats.history[1];
    assert_eq!((last.seconds, last.cost, last.lower_bound), (Some(1.0), 2.7, 2.5));
    assert_eq!(last.source, "later");

    let mut written = Vec::new();
    file.write_to(&mut written).unwrap();
    assert_eq!(PlanFile::parse(str::from_utf8(&written).unwrap()).unwrap().stats, file.stats);

    let error = PlanFile::parse(&text.replace("[0.5,1]", "[0.5]")).unwrap_err();
    assert!(error.to_string().contains("the columns of the history differ in length"), "{error}");
}
