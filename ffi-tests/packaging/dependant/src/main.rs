//! A program with an allocator of its own, which would not compile if socbs set one.

use std::alloc::System;

use socbs::{Instance, LocationId, Map, Options, Task};

#[global_allocator]
static ALLOCATOR: System = System;

fn main() -> Result<(), socbs::Error> {
    let map = Map::grid(4, 4, |_| true)?;
    let task = Task { start: LocationId(0), goal: LocationId(15) };
    let mut options = Options::default();
    options.deadline = std::time::Duration::MAX;
    let outcome = socbs::solve(&Instance::new(&map, vec![task])?, &options)?;
    assert!(outcome.plan.is_some());
    Ok(())
}
