//! Fleets of several sizes on one site, and the answer that they give.

use crate::summary::counted;
use serde::Serialize;
use socbs::fleet::Shift;

use crate::size_figures::SizeFigures;

/// Its fields are those of `--json`.
#[derive(Serialize)]
pub struct Study {
    pub duration: f64,
    pub warm_up: f64,
    pub seeds: u64,
    pub demand: Option<f64>,
    pub smallest_fleet: Option<usize>,
    /// From the smallest. There is at least one.
    pub sizes: Vec<SizeFigures>,
    /// What was simulated, in words.
    pub method: String,
    /// The answer, in words.
    pub verdict: String,
}

impl Study {
    pub fn new(shift: &Shift, seeds: u64, sizes: Vec<SizeFigures>) -> Study {
        let demand = shift.pool.as_ref().and_then(|pool| pool.rate);
        let &Shift { duration, warm_up, door_time, lift_time, .. } = shift;
        let arrivals = demand.map_or("A further job is always waiting".to_owned(), |rate| {
            format!("{rate:.0} jobs arrive in an hour")
        });
        let shifts = counted(seeds as usize, "shift");
        let method = format!(
            "Each size ran {shifts} of {duration} s, of which the first {warm_up} s are left out. {arrivals}. \
             A door takes {door_time} s to open, and a lift {lift_time} s to come."
        );
        let smallest_fleet =
            sizes.iter().find(|size| size.meets_demand == Some(true)).map(|size| size.robots);
        Study {
            duration,
            warm_up,
            seeds,
            demand,
            smallest_fleet,
            verdict: verdict(&sizes, demand, smallest_fleet),
            method,
            sizes,
        }
    }
}

fn verdict(sizes: &[SizeFigures], demand: Option<f64>, smallest_fleet: Option<usize>) -> String {
    // Of two that do as much, this takes the smaller.
    let best =
        sizes.iter().rev().max_by(|one, other| one.jobs_per_hour.total_cmp(&other.jobs_per_hour));
    let Some(SizeFigures { robots, jobs_per_hour: most, limit, .. }) = best else {
        return String::new();
    };
    let at_most = format!(
        "The most is {most:.0} jobs an hour, with {}. It is limited by {limit}.",
        counted(*robots, "robot")
    );
    match (demand, smallest_fleet) {
        (Some(demand), Some(smallest)) => {
            let tried = sizes.iter().map(|size| size.robots).filter(|&own| own < smallest).max();
            let untried = tried.unwrap_or(0) + 1;
            let hint = if untried < smallest {
                format!(" Fewer may do: try --agents from {untried} up.")
            } else {
                String::new()
            };
            format!(
                "The smallest fleet that meets {demand:.0} jobs an hour has {}.{hint}",
                counted(smallest, "robot")
            )
        }
        (Some(demand), None) => {
            format!("None of these fleets meets {demand:.0} jobs an hour. {at_most}")
        }
        (None, _) => {
            let enough = sizes
                .iter()
                .find(|size| size.jobs_per_hour >= 0.95 * most)
                .filter(|size| size.robots < *robots);
            at_most
                + &enough.map_or(String::new(), |size| {
                    format!(" A fleet of {} does 95% of that.", size.robots)
                })
        }
    }
}
