//! A warehouse shift with delays, reordering and replanning: `cargo bench --bench shift`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/support/floor.rs"]
mod floor;
#[path = "../tests/support/shift.rs"]
mod shift;
mod support;

use std::time::{Duration, Instant};

use shift::{Counts, Shift};
use socbs::{Algorithm, DelayModel, Solver, solve};
use support::{WAREHOUSE, floors, memory, milliseconds, options, print_header, quantile};

const ROBOTS: usize = 200;
const TASKS: usize = 10_000;
const BUDGET: Duration = Duration::from_millis(50);
/// The idle robots that are given goals together.
const BATCH: usize = 10;
/// The ticks that pass during one replan.
const RUNWAY: u32 = 3;

fn shift() {
    let instance = WAREHOUSE.instance(ROBOTS, 1);
    let first = solve(&instance, &options(Algorithm::Anytime, 2, Duration::from_secs(1)));
    let plan = first.expect("valid options").plan.expect("a first plan");
    let mut shift = Shift::new(&plan, floors::largest_part(plan.map()), DelayModel::default(), 1);
    let options = options(Algorithm::Anytime, 2, BUDGET);
    let (began, mut latencies, mut next_row) = (Instant::now(), Vec::new(), TASKS / 10);

    println!("{} x{ROBOTS}\n", WAREHOUSE.name());
    print_header(
        "Tasks | Ticks | Collisions | Deadlocks | Adopted | Failed | Resident MB | Of which tables | Seconds",
    );
    while shift.counts.tasks < TASKS && shift.counts.deadlocks == 0 {
        shift.round(BATCH, RUNWAY, |replan, tick| {
            let called = Instant::now();
            let replanned = std::thread::scope(|scope| {
                let search = scope.spawn(|| replan.solve(&mut Solver::new(&options)));
                (0..RUNWAY).for_each(|_| tick());
                search.join().expect("no panic")
            });
            latencies.push(milliseconds(called.elapsed()));
            replanned
        });
        let Counts { tasks, ticks, collisions, deadlocks, adopted, failed, .. } = shift.counts;
        if tasks >= next_row || deadlocks > 0 {
            next_row += TASKS / 10;
            let (resident, tables) = (memory::resident_megabytes(), plan.map().cache_bytes() >> 20);
            println!(
                "| {tasks} | {ticks} | {collisions} | {deadlocks} | {adopted} | {failed} | {resident:.0} | {tables} | {:.0} |",
                began.elapsed().as_secs_f64()
            );
        }
    }
    let [median, high, worst] = [0.5, 0.99, 1.0].map(|share| quantile(&latencies, share));
    println!();
    print_header("Replan, median ms | 99% | Worst | Moves made during replans");
    println!("| {median:.1} | {high:.1} | {worst:.1} | {} |", shift.counts.moves_meanwhile);
}

fn main() {
    support::run_studies(&[("shift", shift)]);
}
