//! How the anytime solver behaves over time: `cargo bench --bench anytime -- [STUDY]`.

mod support;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use socbs::{
    Algorithm, CancelToken, Ending, Instance, Objective, Options, Solver, Source, Stats, solve,
};
use support::{CITY, LARGE_WAREHOUSE, NARROW_AISLES, ROOMS, SCATTERED, SPARSE, WAREHOUSE};
use support::{Floor, layouts, memory, milliseconds, print_header, quantile};

fn options(threads: usize, seconds: f64) -> Options {
    support::options(Algorithm::Anytime, threads, Duration::from_secs_f64(seconds))
}

fn stats(instance: &Instance, options: &Options) -> Stats {
    solve(instance, options).expect("valid options").stats
}

/// 200 calls with limits from 0 to 500 ms. `lateness` makes one, and returns how late it ended.
fn punctuality(lateness: impl Fn(&Instance, Duration) -> f64) {
    let fleets =
        [(SCATTERED, 20), (NARROW_AISLES, 100), (CITY, 150), (LARGE_WAREHOUSE, 500), (CITY, 1000)];
    let row = |name: &str, late: &[f64]| {
        let [median, high, worst] = [0.5, 0.99, 1.0].map(|share| quantile(late, share));
        let prompt = late.iter().filter(|&&late| late <= 5.0).count();
        println!("| {name} | {prompt} of {} | {median:.1} | {high:.1} | {worst:.1} |", late.len());
    };
    print_header("Instance | Within 5 ms | Median ms | 99% | Worst");
    let mut all = Vec::new();
    for (floor, agents) in fleets {
        // Every other call has a new map, and so has to build its distance tables.
        let reused = floor.instance(agents, 1);
        let call = |index: u32| {
            let instance =
                if index.is_multiple_of(2) { floor.instance(agents, 1) } else { reused.clone() };
            lateness(&instance, Duration::from_millis(500) * index / 39)
        };
        let late: Vec<f64> = (0..40).map(call).collect();
        row(&format!("{} x{agents}", floor.name()), &late);
        all.extend(late);
    }
    row("All", &all);
}

fn deadlines() {
    punctuality(|instance, deadline| {
        let began = Instant::now();
        let _outcome = solve(instance, &options(2, deadline.as_secs_f64()));
        milliseconds(began.elapsed()) - milliseconds(deadline)
    });
}

fn cancels() {
    punctuality(|instance, delay| {
        let token = CancelToken::new();
        std::thread::scope(|scope| {
            let canceller = scope.spawn(|| {
                std::thread::sleep(delay);
                token.cancel();
                Instant::now()
            });
            let _outcome = Solver::new(&options(2, 60.0)).cancel_with(&token).solve(instance);
            let ended = Instant::now();
            milliseconds(ended.saturating_duration_since(canceller.join().expect("no panic")))
        })
    });
}

/// A scenario as it is, or on its floor as a layout with turning and dwells.
fn trips(floor: Floor, agents: usize, is_layout: bool, scenario: u64) -> Instance {
    let trips = floor.instance(agents, scenario);
    if is_layout { layouts::twin(&trips, &Ending::Stay) } else { trips }
}

fn title(floor: Floor, agents: usize, is_layout: bool) -> String {
    format!("{} x{agents}{}", floor.name(), if is_layout { ", layout" } else { "" })
}

/// A run's progress is much a matter of luck, so the costs of several are added before they are compared.
fn cost_at(runs: &[Stats], time: f64) -> f64 {
    let latest = |run: &Stats| {
        let entry = run.history.iter().rev().find(|entry| entry.time.as_secs_f64() <= time);
        entry.map_or(f64::INFINITY, |entry| entry.cost)
    };
    runs.iter().map(latest).sum()
}

/// How much sooner more threads reach the cost that one has at its deadline, and their time to a first plan.
fn threads() {
    let counts = support::thread_counts();
    let titles = Vec::from_iter(counts.iter().map(usize::to_string));
    println!("Times sooner (ms to a first plan), by the number of threads\n");
    print_header(&format!("Instance | Seconds | {}", titles.join(" | ")));
    for (floor, agents, is_layout, seconds, scenarios) in [
        (NARROW_AISLES, 400, true, 2.0, 3),
        (LARGE_WAREHOUSE, 1000, true, 8.0, 2),
        (NARROW_AISLES, 100, false, 0.5, 10),
        (WAREHOUSE, 500, false, 2.0, 3),
        (CITY, 150, false, 1.0, 6),
        (CITY, 1000, false, 5.0, 2),
    ] {
        let run = |threads, scenario| {
            stats(&trips(floor, agents, is_layout, scenario), &options(threads, seconds))
        };
        let runs_on = |&threads| Vec::from_iter((1..=scenarios).map(|own| run(threads, own)));
        let by_count = Vec::from_iter(counts.iter().map(runs_on));
        let target = cost_at(&by_count[0], f64::INFINITY);
        let time_of = |runs: &[Stats]| {
            let mut times = (1..=1000).map(|step| seconds * f64::from(step) / 1000.0);
            times.find(|&time| cost_at(runs, time) <= target).unwrap_or(seconds)
        };
        let cell = |runs: &Vec<Stats>| {
            let first: Duration = runs.iter().map(|run| run.history[0].time).sum();
            let first = milliseconds(first) / runs.len() as f64;
            format!("{:.1} ({first:.0})", time_of(&by_count[0]) / time_of(runs))
        };
        let cells = Vec::from_iter(by_count.iter().map(cell)).join(" | ");
        println!("| {} | {seconds} | {cells} |", title(floor, agents, is_layout));
    }
}

/// What many workers lose by working on plans that are out of date.
fn equal_work() {
    print_header("Instance | Work | Cost on 1 thread | On 2, against that | On 32");
    for (floor, agents, work) in
        [(CITY, 150, 30_000_000), (NARROW_AISLES, 300, 30_000_000), (WAREHOUSE, 500, 60_000_000)]
    {
        let [one, two, many] = [1, 2, 32].map(|threads| {
            let mut options = options(threads, 600.0);
            options.work_limit = Some(work);
            let cost = |scenario| stats(&floor.instance(agents, scenario), &options).cost;
            (1..=2).map(|scenario| cost(scenario).expect("a plan")).sum::<f64>() / 2.0
        });
        let [two, many] = [two, many].map(|cost| 100.0 * (cost / one - 1.0));
        println!("| {} x{agents} | {work} | {one:.0} | {two:+.1}% | {many:+.1}% |", floor.name());
    }
}

/// How the work of each phase spreads over 16 workers, and what that does to the cost.
fn phases() {
    const THREADS: usize = 16;
    print_header(
        "Instance | Cost against 1 thread | Traffic assignment | Whole-fleet tree | Improvement",
    );
    let trips = LARGE_WAREHOUSE.instance(1000, 1);
    for (form, instance) in [("layout", layouts::twin(&trips, &Ending::Stay)), ("grid", trips)] {
        let [one, many] = [1, THREADS].map(|threads| {
            let mut options = options(threads, 600.0);
            options.work_limit = Some(100_000_000);
            stats(&instance, &options)
        });
        let [traffic, tree, improvement] = [1, 2, 3].map(|phase| {
            let work = Vec::from_iter(many.work_by_phase.iter().map(|work| work[phase] as f64));
            let (total, most) = (work.iter().sum::<f64>(), quantile(&work, 1.0));
            let active = work.iter().filter(|&&work| work > 0.01 * total).count();
            format!("{active} workers, at most {:.0}%", 100.0 * most / total)
        });
        let excess = 100.0 * (many.cost.expect("a plan") / one.cost.expect("a plan") - 1.0);
        let name = LARGE_WAREHOUSE.name();
        println!("| {name} x1000, {form} | {excess:+.1}% | {traffic} | {tree} | {improvement} |");
    }
}

/// The share of the fall in cost, from the first plan to the last, that each kind of search found. Then
/// what the same deadline reaches when no tree node is expanded.
fn sources() {
    const SOURCES: [Source; 6] = [
        Source::TrafficAssignment,
        Source::FleetRoot,
        Source::FollowedRoot,
        Source::FleetTree,
        Source::AgentTree,
        Source::GroupTree,
    ];
    let names = SOURCES.map(|source| format!("`{}`", source.name())).join(" | ");
    print_header(&format!(
        "Instance | Seconds | First cost / last | {names} | Gap | Without expansions"
    ));
    for (floor, agents, is_layout, seconds) in [
        (NARROW_AISLES, 100, true, 1.0),
        (NARROW_AISLES, 400, true, 0.3),
        (NARROW_AISLES, 400, true, 1.0),
        (NARROW_AISLES, 500, false, 0.3),
        (SPARSE, 400, false, 0.3),
        (NARROW_AISLES, 300, false, 1.0),
        (SCATTERED, 200, false, 1.0),
        (CITY, 150, false, 1.0),
        (CITY, 1000, false, 3.0),
    ] {
        let [runs, unbranched] = [true, false].map(|branching| {
            let mut options = options(2, seconds);
            options.branching = branching;
            let run = |scenario| stats(&trips(floor, agents, is_layout, scenario), &options);
            Vec::from_iter((1..=3).map(run))
        });
        let cost = |runs: &[Stats]| runs.iter().filter_map(|run| run.cost).sum::<f64>();
        let first: f64 = runs.iter().map(|run| run.history[0].cost).sum();
        let bound: f64 = runs.iter().map(|run| run.lower_bound).sum();
        let last = cost(&runs);
        let shares = SOURCES.map(|source| {
            let steps = runs.iter().flat_map(|run| run.history.windows(2));
            let own = steps.filter(|pair| pair[1].source == source);
            let gain = own.fold(0.0, |gain, pair| gain + pair[0].cost - pair[1].cost);
            format!("{:.0}%", 100.0 * gain / (first - last))
        });
        let (ratio, gap) = (first / last, 100.0 * (1.0 - bound / last));
        let loss = 100.0 * (cost(&unbranched) / last - 1.0);
        let name = title(floor, agents, is_layout);
        let shares = shares.join(" | ");
        println!("| {name} | {seconds} | {ratio:.2} | {shares} | {gap:.1}% | {loss:+.1}% |");
    }
}

/// The cost when no tree node is expanded, against that of the whole search with the same work.
fn expansions() {
    print_header("Instance | Objective | Work, millions | Cost without expansions");
    for (floor, agents, is_layout, objective, millions) in [
        (NARROW_AISLES, 400, true, Objective::Total, 8),
        (NARROW_AISLES, 500, false, Objective::Total, 8),
        (SPARSE, 400, false, Objective::Total, 8),
        (ROOMS, 300, false, Objective::Time, 20),
        (ROOMS, 300, true, Objective::Time, 20),
        (NARROW_AISLES, 400, true, Objective::Time, 20),
    ] {
        let [with, without] = [true, false].map(|branching| {
            let mut options = options(1, 600.0);
            options.objective = objective;
            options.branching = branching;
            options.work_limit = Some(millions * 1_000_000);
            let run = |scenario| stats(&trips(floor, agents, is_layout, scenario), &options);
            (1..=4).map(|scenario| run(scenario).cost.expect("a plan")).sum::<f64>()
        });
        let (name, loss) = (title(floor, agents, is_layout), 100.0 * (without / with - 1.0));
        println!("| {name} | {objective:?} | {millions} | {loss:+.1}% |");
    }
}

fn memory() {
    print_header("Seconds | Resident MB");
    let instance = CITY.instance(150, 1);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            Solver::new(&options(2, 60.5))
                .on_improvement(|_| ControlFlow::Continue(()))
                .solve(&instance)
        });
        for seconds in (10..=60).step_by(10) {
            std::thread::sleep(Duration::from_secs(10));
            println!("| {seconds} | {:.0} |", memory::resident_megabytes());
        }
    });
}

fn main() {
    support::run_studies(&[
        ("memory", memory),
        ("deadlines", deadlines),
        ("cancels", cancels),
        ("threads", threads),
        ("equal-work", equal_work),
        ("phases", phases),
        ("sources", sources),
        ("expansions", expansions),
    ]);
}
