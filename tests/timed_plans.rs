//! Timed plans of other solvers: what is read, what is refused, and that exports read back.

mod support;

use socbs::formats::{
    FormatError, Names, PlanFile, Timetable, WarningKind, parse_plan, parse_warm_start, yaml,
};
use socbs::limits::MAX_AGENTS;
use socbs::{LocationId, Map, Path, Plan};
use support::checker::{Route, check};
use support::generate::{for_all, puzzles};
use support::moves::{random_history, routes_of};
use support::puzzle::Puzzle;

const BAY: &[&str] = &["....", "#.##"];
const OPEN: &[&str] = &["...", "..."];
const EECBS: &str =
    "Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->\nAgent 1: (1,1)->(1,1)->(1,1)->(0,1)->(0,0)->\n";
const LACAM3: &str = "agents=2\nsolver=socbs\nsolved=1\nsoc=7\nmakespan=4\n\
    starts=(0,0),(1,1),\ngoals=(3,0),(0,0),\nsolution=\n\
    0:(0,0),(1,1),\n1:(1,0),(1,1),\n2:(2,0),(1,1),\n3:(3,0),(1,0),\n4:(3,0),(0,0),\n";

fn read_on(map: &Map, text: &str) -> Result<Plan, FormatError> {
    parse_plan(text, Some(map), &Names::default()).map(|file| file.plan)
}

fn read(rows: &[&str], text: &str) -> Result<Plan, FormatError> {
    read_on(&Puzzle::drawn(rows, "").map(), text)
}

/// The plan in each format that can hold it.
fn exports(plan: &Plan) -> Vec<String> {
    let mut files = vec![Vec::new(); 4];
    if let Ok(timetable) = Timetable::new(plan) {
        timetable.write_eecbs(&mut files[0]).unwrap();
        timetable.write_lacam3(&mut files[1]).unwrap();
    }
    yaml::write_schedule(plan, &Names::default(), &mut files[2]).unwrap();
    PlanFile::new(plan.clone()).write_to(&mut files[3]).unwrap();
    files.retain(|file| !file.is_empty());
    files.into_iter().map(|file| String::from_utf8(file).unwrap()).collect()
}

/// Orders are the ranks of the routes' times.
fn ranked(routes: &[Route]) -> Vec<Path> {
    let rank = |&(location, time): &(u32, i64)| {
        let earlier = routes.iter().flatten().filter(|other| other.0 == location && other.1 < time);
        (LocationId(location), earlier.count() as u32)
    };
    let paths = routes.iter().map(|route| route.iter().map(rank).unzip());
    paths.map(|(locations, orders)| Path { locations, orders }).collect()
}

#[test]
fn both_formats_are_written_as_their_tools_write_them() {
    let plan = read(BAY, EECBS).unwrap();
    assert_eq!(plan.paths()[1].orders, [0, 1, 1]);
    assert_eq!(exports(&plan)[..2], [EECBS, LACAM3]);
}

#[test]
fn files_as_people_save_them_read_the_same() {
    let expected = read(BAY, EECBS).unwrap();
    let mut texts = vec![
        EECBS.replace(": ", ":"),
        EECBS.replace("->\n", "\n"),
        EECBS.replace("->", " -> "),
        LACAM3.replace(",\n", "\n"),
        LACAM3.replace("solution=", "cost_initial_solution=9\nsolution = "),
        LACAM3.split_once("solution=\n").unwrap().1.to_owned(),
    ];
    for clean in [EECBS, LACAM3] {
        texts.extend([
            format!("\u{feff}{}", clean.replace('\n', " \r\n\r\n")),
            clean.trim_end().to_uppercase(),
            clean.replace(',', ", "),
            clean.replace(',', "\t"),
        ]);
    }
    for text in texts {
        assert_eq!(read(BAY, &text).unwrap().paths(), expected.paths(), "{text}");
    }
}

#[test]
fn cells_may_carry_a_time_or_a_heading() {
    let map = Puzzle::drawn(BAY, "").map();
    let expected = read(BAY, EECBS).unwrap();
    let paths = |first: &str, second: &str| format!("Agent 0: {first}\nAgent 1: {second}\n");
    let timed = [
        paths("(0,0,0)(0,1,1)(0,2,2)(0,3,3)", "(1,1,0)(1,1,1)(1,1,2)(0,1,3)(0,0,4)"),
        paths("(0,0,0)(0,1,6)(0,2,7.0)(0,3,8)", "(1,1,0)(0,1,9)(0,0,10)"),
        paths("(0,0,0)(1,0,1)(2,0,2)(3,0,3)", "(0,1,1)(3,0,1)(4,0,0)"),
        "0:(0,0,0),(1,1,0)\n1:(1,0,1),(1,1,1)\n2:(2,0,2),(1,0,2)\n3:(3,0,3),(0,0,3)".into(),
    ];
    let headed = [
        LACAM3.replace(')', ",X_PLUS)"),
        EECBS.replace(')', ", 'east')"),
        paths("(0,0,0)(0,1,0)(0,2,0)(0,3,0)", "(1,1,0)(1,1,3)(0,1,3)(0,1,2)(0,0,2)"),
        paths("(0,0,0)(0,1,0)(0,2,0)(0,3,0)", "(1,1,0)(1,1,-90)(0,1,-90)(0,0,180)"),
        paths("(0,0,0,E)(0,1,1,E)(0,2,2,E)(0,3,3,E)", "(1,1,0,N)(0,1,5,N)(0,0,7,W)"),
    ];
    for (texts, kinds) in [(&timed[..], &[][..]), (&headed, &[WarningKind::IgnoredHeadings])] {
        for text in texts {
            let file = parse_plan(text, Some(&map), &Names::default()).unwrap();
            assert_eq!(file.plan.paths(), expected.paths(), "{text}");
            assert_eq!(Vec::from_iter(file.warnings.iter().map(|one| one.kind())), kinds);
        }
    }
}

#[test]
fn a_third_number_is_refused_unless_it_has_one_meaning() {
    for (text, cause) in [
        ("Agent 0: (0,0,0)->(0,1,2)->(0,2,1)", "a whole time from 3 on"),
        ("Agent 0: (0,0,0)->(0,1,1,1)", "a cell as (row,column)"),
        ("0:(0,0,0)\n1:(1,0,7)\n2:(2,0,8)", "the time 1 at step 1"),
        ("Agent 0: (0,0,0)->(1,0,1)", "both as a cell and a time and as a time and a cell"),
        // By their times these two take turns, and by their steps they collide.
        ("Agent 0: (0,0,0)(0,1,3)\nAgent 1: (1,1,0)(0,1,1)(1,1,2)", "a cell and a heading"),
    ] {
        let message = read(OPEN, text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_warm_start_loses_one_path_to_a_rotation() {
    let map = Puzzle::drawn(OPEN, "").map();
    let text = "0:(0,0)(1,0)(1,1)(0,1)\n1:(1,0)(1,1)(0,1)(0,0)";
    let file = parse_warm_start(text, &map, &Names::default()).unwrap();
    let paths =
        file.plan.paths().iter().map(|path| Vec::from_iter(path.locations.iter().map(|at| at.0)));
    assert_eq!(Vec::from_iter(paths), [vec![2], vec![1, 4], vec![4, 3], vec![3, 0]]);
    assert_eq!(file.warnings[0].kind(), WarningKind::DroppedPaths);
    assert!(file.warnings[0].to_string().contains("1 of its 4 paths"));
}

#[test]
fn a_damaged_file_is_refused_with_its_line_and_cause() {
    let cases = [
        (EECBS.replace("Agent 1", "Agent 2"), 2, "expected \"Agent 1:\""),
        (EECBS.replace("\nAgent", "Agent"), 1, "expected a cell as (row,column)"),
        (EECBS.replace("(0,1)->(0,0)->\n", "(0,"), 2, "cut short"),
        (EECBS.replace("->(0,0)->\n", ""), 2, "cut short"),
        (EECBS.replace("(0,2)->", ""), 1, "step 2 of agent 0 goes from (1, 0) to (3, 0)"),
        (format!("{EECBS}Agent 2:"), 3, "no cells"),
        ("Agent 0: (0,0)->(1,0)->(2,0)->".into(), 1, "row and column swapped"),
        ("0:(0,0),\n1:(0,1),\n2:(0,2),".into(), 2, "row and column swapped"),
        ("Agent 0: (1,1)->(1,2)->".into(), 1, "step 1 at (2, 1) is blocked"),
        (LACAM3.replace("solved=1", "solved=0"), 3, "solved=1"),
        (LACAM3.replace("agents=2", "agents=3"), 1, "expected 3 agent(s)"),
        (LACAM3.replace("starts=(0,0)", "starts=(2,0)"), 6, "other cells at step 0"),
        (LACAM3.replace("2:(2,0),(1,1),\n", ""), 11, "expected \"2:\""),
        (LACAM3.replace("2:(2,0),", "2:(2,0),(1,1),"), 11, "but found 3"),
        (LACAM3.replace("4:(3,0),(0,0),\n", "").replace("makespan", "other"), 7, "cut short"),
        ("\nversion 1".into(), 2, "expected a socbs plan file"),
    ];
    for (text, line, cause) in cases {
        let error = read(BAY, &text).unwrap_err();
        assert_eq!(error.line(), Some(line), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_lacam3_result_that_is_cut_anywhere_is_refused() {
    for length in 0..LACAM3.len() - ",\n".len() {
        assert!(read(BAY, &LACAM3[..length]).is_err(), "{}", &LACAM3[..length]);
    }
}

#[test]
fn collisions_swaps_and_rotations_name_their_agents_and_step() {
    let cases = [
        ("0:(0,0),(0,0)", "agents 0 and 1 collide at (0, 0) at step 0"),
        ("0:(0,0),(2,0)\n1:(1,0),(1,0)", "agents 0 and 1 collide at (1, 0) at step 1"),
        ("Agent 0: (0,0)\nAgent 1: (0,2)(0,1)(0,0)(1,0)", "0 and 1 collide at (0, 0) at step 2"),
        ("0:(0,0),(1,0)\n1:(1,0),(0,0)", "a swap from step 0 to step 1"),
        (
            "0:(2,0)(0,0)(1,0)(1,1)(0,1)\n1:(2,1)(0,0)(1,0)(1,1)(0,1)\n2:(2,0)(1,0)(1,1)(0,1)(0,0)",
            "a rotation from step 1 to step 2, which no TPG can execute: agent 1 waits for agent 2",
        ),
    ];
    for (text, cause) in cases {
        let message = read(OPEN, text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn too_many_agents_are_refused() {
    let error = read(OPEN, &format!("0:{}", "(0,0),".repeat(MAX_AGENTS + 1))).unwrap_err();
    assert!(error.to_string().contains("the limit is"), "{error}");
}

#[test]
fn exported_plans_read_back_the_same() {
    let mut grids_with_revisits = 0;
    for_all(300, puzzles(), |puzzle, random| {
        let routes = routes_of(&random_history(puzzle, &puzzle.starts, 20, random));
        let plan = Plan::new(&puzzle.map(), ranked(&routes)).unwrap();
        let texts = exports(&plan);
        assert_eq!(texts.len(), if puzzle.rows.is_empty() { 2 } else { 4 });
        for text in &texts {
            assert_eq!(read_on(plan.map(), text).unwrap().paths(), plan.paths(), "{text}");
        }
        let revisits = |route: &Route| route[1..].iter().any(|visit| visit.0 == route[0].0);
        grids_with_revisits += usize::from(texts.len() == 4 && routes.iter().any(revisits));
    });
    assert!(grids_with_revisits > 50, "{grids_with_revisits}");
}

/// All agents move at once here, so they also follow each other, collide and swap.
#[test]
fn timed_walks_are_accepted_exactly_when_their_tpg_is_valid() {
    let mut verdicts = [0, 0];
    for_all(1000, puzzles(), |puzzle, random| {
        if puzzle.rows.is_empty() {
            return;
        }
        let (map, mut history) = (puzzle.map(), vec![puzzle.starts.clone()]);
        for step in 0..2 {
            let onward =
                |&at: &u32| random.choice(Vec::from_iter(puzzle.neighbours(at).chain([at])));
            history.push(history[step].iter().filter_map(onward).collect());
        }
        let cell = |&at: &u32| map.cell_of(LocationId(at)).unwrap().to_string();
        let row = |(step, now): (usize, &Vec<u32>)| {
            format!("{step}:{}\n", String::from_iter(now.iter().map(cell)))
        };
        let text = String::from_iter(history.iter().enumerate().map(row));
        let routes = routes_of(&history);
        let is_crowded = |now: &Vec<u32>| (1..now.len()).any(|at| now[..at].contains(&now[at]));
        let is_valid = !history.iter().any(is_crowded) && {
            let moved = Puzzle { goals: history[2].clone(), ..puzzle.clone() };
            check(&moved, &routes).is_ok()
        };
        let paths = read_on(&map, &text).ok().map(|plan| plan.paths().to_vec());
        assert_eq!(paths, is_valid.then(|| ranked(&routes)), "{text}");

        // As a warm start it is always accepted. Each agent keeps its route or stands still.
        let repaired = parse_warm_start(&text, &map, &Names::default()).unwrap();
        assert_eq!(repaired.warnings.is_empty(), is_valid, "{text}");
        for (path, whole) in repaired.plan.paths().iter().zip(ranked(&routes)) {
            assert!(path.locations == whole.locations || (!is_valid && path.locations.len() == 1));
        }
        verdicts[usize::from(is_valid)] += 1;
    });
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}
