//! The delay simulator against figures worked out by hand, and `socbs simulate`.

use socbs::{Edge, LocationId, Map, Path, Plan, Simulation, SimulationReport, simulate};

/// For each agent, its visits as (location, order).
type Visits<'a> = &'a [&'a [(u32, u32)]];

/// The second agent crosses location 1 after the first.
const CROSSING: Visits = &[&[(0, 0), (1, 0), (2, 0)], &[(3, 0), (1, 1), (4, 0)]];
/// The same, but the first agent has further to come.
const LATE_CROSSING: Visits = &[&[(5, 0), (0, 0), (1, 0), (2, 0)], &[(3, 0), (1, 1), (4, 0)]];
/// The first agent waits in the bay 2 while the second passes.
const BAY: Visits = &[&[(0, 0), (1, 0), (2, 0), (1, 2), (3, 0)], &[(4, 0), (1, 1), (5, 0)]];
/// Each agent moves into the place of the next, so the last must go first.
const QUEUE: Visits = &[&[(0, 0), (1, 1)], &[(1, 0), (2, 1)], &[(2, 0), (3, 0)]];

/// A plan on a complete graph, where a move takes `length(destination)`.
fn plan_with_lengths(visits: Visits, length: fn(u32) -> u32) -> Plan {
    let pairs = (0..6).flat_map(|from| (0..6).map(move |to| (from, to)));
    let edges: Vec<Edge> = pairs
        .filter(|(from, to)| from != to)
        .map(|(from, to)| Edge { from: LocationId(from), to: LocationId(to), length: length(to) })
        .collect();
    let paths = visits.iter().map(|path| {
        let (locations, orders) = path.iter().map(|&(at, order)| (LocationId(at), order)).unzip();
        Path { locations, orders }
    });
    Plan::new(&Map::graph(6, &edges).unwrap(), paths.collect()).unwrap()
}

fn plan(visits: Visits) -> Plan {
    plan_with_lengths(visits, |_| 1)
}

fn settings(slow_share: f64, probability: f64, duration: u32) -> Simulation {
    let mut settings = Simulation::default();
    settings.delays.slow_share = slow_share;
    settings.delays.probability = probability;
    settings.delays.duration = duration;
    settings
}

/// Execution time, wait time and makespan, where every run must come out the same.
#[track_caller]
fn certain(plan: &Plan, settings: Simulation) -> [f64; 3] {
    let report = simulate(plan, &settings).unwrap();
    assert_eq!(report.standard_error, 0.0);
    [report.execution_time, report.wait_time, report.makespan]
}

#[test]
fn certain_delays_stretch_every_move_and_absent_ones_none() {
    let cases = [(CROSSING, [6.0, 2.0, 4.0]), (BAY, [10.0, 4.0, 6.0]), (QUEUE, [6.0, 3.0, 3.0])];
    for (visits, nominal) in cases {
        let plan = plan(visits);
        assert_eq!(plan.measures().nominal_time as f64, nominal[0]);
        for calm in [settings(0.0, 1.0, 9), settings(1.0, 0.0, 9), settings(1.0, 1.0, 0)] {
            assert_eq!(certain(&plan, calm), nominal);
        }
        for duration in [9, u32::MAX] {
            let stretched = nominal.map(|time| time * (f64::from(duration) + 1.0));
            assert_eq!(certain(&plan, settings(1.0, 1.0, duration)), stretched);
        }
    }
}

#[test]
fn a_delay_adds_to_the_length_of_an_edge() {
    // The first agent's moves take 2 and 3, and the second's 2 and 5.
    let plan = plan_with_lengths(CROSSING, |to| to + 1);
    assert_eq!(certain(&plan, settings(0.0, 0.0, 10)), [5.0 + 12.0, 5.0, 12.0]);
    assert_eq!(certain(&plan, settings(1.0, 1.0, 10)), [25.0 + 52.0, 25.0, 52.0]);
}

#[test]
fn the_number_of_slow_agents_is_rounded_down_but_not_to_none() {
    let map = Map::grid(2, 100, |_| true).unwrap();
    let step = |row: u32| Path {
        locations: vec![LocationId(2 * row), LocationId(2 * row + 1)],
        orders: vec![0, 0],
    };
    let plan = Plan::new(&map, (0..100).map(step).collect()).unwrap();
    for (share, slow) in [(0.0, 0.0), (0.001, 1.0), (0.059, 5.0), (0.29, 29.0), (1.0, 100.0)] {
        assert_eq!(certain(&plan, settings(share, 1.0, 1))[0], 100.0 + slow, "share {share}");
    }
}

#[test]
fn agents_that_stay_put_take_no_time() {
    for visits in [&[][..], &[&[(0, 0)][..]]] {
        assert_eq!(certain(&plan(visits), settings(1.0, 1.0, 9)), [0.0; 3]);
    }
}

#[test]
fn the_mean_and_its_error_match_their_closed_forms() {
    // One of the three agents is slow, and its delay holds up 1, 2 or 3 of them.
    let mut settings = settings(0.05, 0.2, 100);
    settings.runs = 40_000;
    let mean_loss = 0.2 * 100.0 * (1.0 + 2.0 + 3.0) / 3.0;
    let mean_square = 0.2 * 100.0 * 100.0 * (1.0 + 4.0 + 9.0) / 3.0;
    let error = ((mean_square - mean_loss * mean_loss) / f64::from(settings.runs)).sqrt();
    let report = simulate(&plan(QUEUE), &settings).unwrap();
    assert!((report.execution_time - (6.0 + mean_loss)).abs() < 4.0 * error, "{report:?}");
    assert!((report.wait_time - (3.0 + mean_loss / 2.0)).abs() < 4.0 * error, "{report:?}");
    assert!((report.standard_error / error - 1.0).abs() < 0.05, "{report:?}");
}

#[test]
fn two_plans_meet_the_same_delays() {
    let apart = plan(&[&[(0, 0), (1, 0), (2, 0)], &[(3, 0), (5, 0), (4, 0)]]);
    let own_time = |report: SimulationReport| (report.execution_time - report.wait_time) as u64;
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..50 {
        let mut settings = settings(0.5, 0.5, 100);
        (settings.runs, settings.seed) = (1, seed);
        let [left, right] =
            [&plan(CROSSING), &apart].map(|plan| own_time(simulate(plan, &settings).unwrap()));
        assert_eq!(left, right, "seed {seed}");
        seen.insert(left);
    }
    assert_eq!(Vec::from_iter(seen), [4, 104, 204], "the seed decides the delays");
}

#[test]
fn a_seed_always_gives_the_same_report() {
    let report = |seed| {
        let mut settings = settings(1.0, 0.3, 7);
        settings.seed = seed;
        simulate(&plan(BAY), &settings).unwrap()
    };
    assert_eq!(report(1), report(1));
    assert_ne!(report(1), report(2));
}

fn reordering(mut settings: Simulation, horizon: u32) -> Simulation {
    (settings.execution.reorder, settings.execution.horizon) = (true, horizon);
    settings
}

#[test]
fn reordering_lets_the_nearer_agent_cross_first_unless_the_other_is_released() {
    let (plan, calm) = (plan(LATE_CROSSING), settings(0.0, 0.0, 0));
    assert_eq!(certain(&plan, calm), [8.0, 3.0, 5.0]);
    assert_eq!(certain(&plan, reordering(calm, 1)), [6.0, 1.0, 4.0]);
    assert_eq!(certain(&plan, reordering(calm, 2)), [8.0, 3.0, 5.0]);
}

#[test]
fn where_nobody_can_pass_reordering_meets_the_same_delays_and_changes_nothing() {
    for visits in [CROSSING, QUEUE, &[]] {
        let (plan, settings) = (plan_with_lengths(visits, |to| to + 1), settings(0.7, 0.4, 9));
        let report = |settings| simulate(&plan, &settings).unwrap();
        assert_eq!(report(reordering(settings, 1)), report(settings));
    }
}

#[test]
fn a_bad_setting_is_named() {
    let mut no_runs = Simulation::default();
    no_runs.runs = 0;
    let cases = [
        (settings(1.5, 0.2, 1), "slow_share"),
        (settings(0.5, f64::NAN, 1), "probability"),
        (no_runs, "runs"),
        (reordering(Simulation::default(), 0), "horizon"),
    ];
    for (settings, name) in cases {
        assert!(simulate(&plan(BAY), &settings).unwrap_err().to_string().starts_with(name));
    }
}

#[cfg(feature = "cli")]
mod program {
    use super::*;

    /// The exit code, and all that was printed.
    fn run(flags: &str) -> (i32, String) {
        run_on(CROSSING, flags)
    }

    fn run_on(visits: Visits, flags: &str) -> (i32, String) {
        let file = tempfile::NamedTempFile::new().unwrap();
        socbs::formats::PlanFile::new(plan(visits)).write_to(&file).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_socbs"));
        command.args(["simulate", "--plan"]).arg(file.path()).args(flags.split(' '));
        let output = command.output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    }

    #[test]
    fn the_json_holds_the_librarys_figures() {
        let (code, text) = run(
            "--json --seeds 30 --seed 5 --slow-share 1 --delay-probability 0.4 --delay-duration 7",
        );
        let mut settings = settings(1.0, 0.4, 7);
        (settings.runs, settings.seed) = (30, 5);
        let report = simulate(&plan(CROSSING), &settings).unwrap();
        let json: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert_eq!(code, 0);
        assert_eq!(json["execution_time"], report.execution_time);
        assert_eq!(json["wait_time"], report.wait_time);
        assert_eq!(json["standard_error"], report.standard_error);
    }

    #[test]
    fn reorder_and_horizon_reach_the_executor() {
        for (flags, wait_time) in [("", 3.0), (" --reorder", 1.0), (" --reorder --horizon 2", 3.0)]
        {
            let (_, text) = run_on(LATE_CROSSING, &format!("--json --slow-share 0{flags}"));
            let json: serde_json::Value = serde_json::from_str(&text).unwrap();
            assert_eq!(json["wait_time"], wait_time, "{flags}");
            assert_eq!(json["reorder"], !flags.is_empty());
        }
        let (code, text) = run("--horizon 2");
        assert!(code == 2 && text.contains("--reorder"), "{text}");
    }

    #[test]
    fn one_run_claims_no_standard_error() {
        let (_, text) = run("--seeds 1 --slow-share 0");
        assert!(text.contains("3.0 per agent") && text.contains("unknown"), "{text}");
    }

    #[test]
    fn a_bad_value_names_its_flag() {
        for flags in [
            "--seeds 0",
            "--seed -1",
            "--slow-share 5",
            "--delay-probability nan",
            "--delay-duration -3",
            "--horizon 0 --reorder",
        ] {
            let (code, text) = run(flags);
            assert_eq!(code, 2);
            assert!(text.contains(&format!("'{} <", flags.split(' ').next().unwrap())), "{text}");
        }
    }
}
