//! The executor and replanning: `cargo bench --bench execution -- [STUDY]`.

mod support;

use std::time::{Duration, Instant};

use socbs::{
    AgentId, Algorithm, Changes, Execution, Executor, Instance, LocationId, Map, Plan, Simulation,
    Solver, Stats, Task, simulate, solve,
};
use support::{
    CITY, LARGE_WAREHOUSE, NARROW_AISLES, SCATTERED, floors, milliseconds, options, print_header,
    quantile,
};

fn plan(instance: &Instance, algorithm: Algorithm, seconds: u64) -> Plan {
    solve(instance, &options(algorithm, 2, Duration::from_secs(seconds)))
        .expect("valid options")
        .plan
        .expect("a plan")
}

fn execution(horizon: u32, reorder: bool) -> Execution {
    let mut execution = Execution::default();
    (execution.horizon, execution.reorder) = (horizon, reorder);
    execution
}

/// Wait time per agent under the paper's delays, over 10 scenarios.
fn reordering() {
    print_header("Instance | Plan | In order | Reordered | Removed | Removed at horizon 5");
    for (floor, agents) in [(CITY, 100), (NARROW_AISLES, 100), (SCATTERED, 50)] {
        for (name, algorithm, seconds) in
            [("anytime", Algorithm::Anytime, 1), ("ECBS-POST", Algorithm::EcbsPost, 120)]
        {
            let plans: Vec<Plan> = (1..=10)
                .map(|scenario| plan(&floor.instance(agents, scenario), algorithm, seconds))
                .collect();
            let [fixed, near, far] = [execution(1, false), execution(1, true), execution(5, true)]
                .map(|execution| {
                    let mut simulation = Simulation::default();
                    (simulation.execution, simulation.runs) = (execution, 100);
                    let wait =
                        |plan| simulate(plan, &simulation).expect("valid settings").wait_time;
                    plans.iter().map(wait).sum::<f64>() / (plans.len() * agents) as f64
                });
            let [near_share, far_share] = [near, far].map(|wait| 100.0 * (1.0 - wait / fixed));
            println!(
                "| {} x{agents} | {name} | {fixed:.1} | {near:.1} | {near_share:.1}% | {far_share:.1}% |",
                floor.name()
            );
        }
    }
}

/// Runs ticks in which every released agent moves, but one in twenty only one time in twenty.
/// Returns the microseconds that each report took.
fn drive(executor: &mut Executor, ticks: usize) -> Vec<f64> {
    let (mut random, mut times) = (fastrand::Rng::with_seed(1), Vec::new());
    let agents: Vec<AgentId> = executor.agents().collect();
    for _ in 0..ticks {
        for &agent in agents.iter().filter(|agent| agent.0 % 20 != 0 || random.u8(..20) == 0) {
            let progress = executor.progress(agent).expect("a known agent");
            if progress.reached < progress.permitted {
                let began = Instant::now();
                executor.report(agent, progress.reached + 1).expect("a released step");
                times.push(1000.0 * milliseconds(began.elapsed()));
            }
        }
        if executor.is_finished() {
            break;
        }
    }
    times
}

fn reports() {
    print_header("Instance | Reordering | Median µs | 99% | 99.9%");
    for floor in [CITY, LARGE_WAREHOUSE] {
        let plan = plan(&floor.instance(1000, 1), Algorithm::Anytime, 3);
        for reorder in [false, true] {
            let times = drive(
                &mut Executor::new(&plan, &execution(1, reorder)).expect("valid settings"),
                usize::MAX,
            );
            let [median, high, highest] = [0.5, 0.99, 0.999].map(|share| quantile(&times, share));
            println!(
                "| {} x1000 | {} | {median:.2} | {high:.1} | {highest:.1} |",
                floor.name(),
                if reorder { "on" } else { "off" }
            );
        }
    }
}

/// One agent drives down a row, after others have been added and removed by the thousand.
fn retired_ids() {
    print_header("Ids retired | Median ns of a report | 99%");
    const SIDE: u32 = 1000;
    let map = Map::grid(SIDE, 2, |_| true).expect("a valid size");
    let along_the_row = Task { start: LocationId(0), goal: LocationId(SIDE - 1) };
    let instance = Instance::new(&map, vec![along_the_row]).expect("a valid task");
    let mut executor = Executor::new(&plan(&instance, Algorithm::Anytime, 1), &execution(1, true))
        .expect("valid settings");
    let mut first = options(Algorithm::Anytime, 1, Duration::from_secs(60));
    first.first = true;
    let mut arrivals = Changes::new();
    for location in (SIDE..2 * SIDE).map(LocationId) {
        arrivals.add_agent(Task { start: location, goal: location });
    }
    let mut retired = 0;
    for target in [0, 30_000, 300_000] {
        while retired < target {
            let outcome =
                executor.replan(&arrivals, &mut Solver::new(&first)).expect("free places");
            assert!(outcome.adopted);
            let mut departures = Changes::new();
            for &agent in &outcome.added {
                departures.remove_agent(agent);
            }
            executor.replan(&departures, &mut Solver::new(&first)).expect("known agents");
            retired += outcome.added.len();
        }
        let mut driven = executor.clone();
        let mut times = Vec::new();
        for step in 1..SIDE {
            let began = Instant::now();
            driven.report(AgentId(0), step).expect("a released step");
            times.push(1e6 * milliseconds(began.elapsed()));
        }
        println!("| {retired} | {:.0} | {:.0} |", quantile(&times, 0.5), quantile(&times, 0.99));
    }
}

/// Ten of 1,000 running agents get new goals. Each cell has the milliseconds to a valid plan, and
/// those of the whole call, which also validates it afresh and, in a replan, adopts it.
fn replanning() {
    print_header("Instance | Replan | Afresh | Sooner | Afresh with the map's tables at hand");
    let to_first = |stats: &Stats| milliseconds(stats.first_plan_time.expect("a plan"));
    let mut first = options(Algorithm::Anytime, 2, Duration::from_secs(60));
    first.first = true;
    for floor in [CITY, LARGE_WAREHOUSE] {
        let instance = floor.instance(1000, 1);
        let mut running =
            Executor::new(&plan(&instance, Algorithm::Anytime, 3), &execution(1, true))
                .expect("valid settings");
        drive(&mut running, 20);
        let mut spare_goals = floors::largest_part(instance.map());
        spare_goals.retain(|&location| instance.tasks().iter().all(|task| task.goal != location));
        fastrand::Rng::with_seed(1).shuffle(&mut spare_goals);

        let (mut replans, mut cold, mut warm) = (Vec::new(), Vec::new(), Vec::new());
        for (round, goals) in spare_goals.chunks(10).take(9).enumerate() {
            let (mut executor, mut changes) = (running.clone(), Changes::new());
            let task = |agent| {
                executor
                    .route(agent)
                    .map(|route| Task { start: route[0], goal: route[route.len() - 1] })
            };
            let mut tasks: Vec<Task> =
                executor.agents().map(task).collect::<Result<_, _>>().expect("known agents");
            for (agent, &goal) in (10 * round..).zip(goals) {
                changes.set_goal(AgentId(agent as u32), goal);
                tasks[agent].goal = goal;
            }
            let began = Instant::now();
            let replan = executor.begin_replan(&changes).expect("valid changes");
            let beginning = milliseconds(began.elapsed());
            let outcome = executor
                .finish_replan(replan.solve(&mut Solver::new(&first)))
                .expect("a current replan");
            replans.push((beginning + to_first(&outcome.stats), milliseconds(began.elapsed())));
            let afresh = Instance::new(&floor.map(), tasks).expect("valid tasks");
            for times in [&mut cold, &mut warm] {
                let stats = solve(&afresh, &first).expect("valid options").stats;
                times.push((to_first(&stats), milliseconds(stats.search_time)));
            }
        }
        let [replan, cold, warm] = [replans, cold, warm].map(|times| {
            let (to_plan, whole): (Vec<f64>, Vec<f64>) = times.into_iter().unzip();
            (quantile(&to_plan, 0.5), quantile(&whole, 0.5))
        });
        let cell = |(to_plan, whole): (f64, f64)| format!("{to_plan:.1} / {whole:.1}");
        let sooner = cell((cold.0 / replan.0, cold.1 / replan.1));
        println!(
            "| {} x1000 | {} | {} | {sooner} | {} |",
            floor.name(),
            cell(replan),
            cell(cold),
            cell(warm)
        );
    }
}

fn main() {
    support::run_studies(&[
        ("reordering", reordering),
        ("reports", reports),
        ("retired", retired_ids),
        ("replanning", replanning),
    ]);
}
