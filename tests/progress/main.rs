//! A fleet on floors that can fill up: every possible stop is done, and the others are named.

mod cases;
mod fixture;
mod floors;
mod gates;
mod operator;
mod queues;
mod zones;

use socbs::fleet::Settings;

/// Runs a case on each of so many seeds, or on as many as `SOCBS_TEST_SEEDS` says.
fn for_each_seed(usual: u64, case: impl Fn(u64)) {
    let count = std::env::var("SOCBS_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap());
    for seed in 0..count {
        let ending = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(seed)));
        assert!(ending.is_ok(), "seed {seed} fails");
    }
}

/// Settings under which a run repeats exactly.
fn settings(seed: u64, work: u64) -> Settings {
    let mut settings = Settings::default();
    settings.threads = 1;
    settings.seed = seed;
    settings.work_limit = Some(work);
    settings
}
