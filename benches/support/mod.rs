//! What the benchmarks share: their instances, and a way to read memory.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod floors;
pub mod memory;

use std::path::PathBuf;
use std::time::Duration;

use socbs::formats::movingai;
use socbs::{Algorithm, Instance, Map, Options};

#[cfg(not(feature = "bundled-allocator"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The folder with `maps/` and `scen/` from the MovingAI benchmark, if the user has named one.
pub fn movingai_folder() -> Option<PathBuf> {
    std::env::var_os("SOCBS_MOVINGAI").map(PathBuf::from)
}

/// A MovingAI map when the folder is given, and otherwise a generated one of its size and kind.
#[derive(Clone, Copy)]
pub struct Floor {
    movingai: &'static str,
    generated: &'static str,
    generate: fn() -> Map,
}

pub const CITY: Floor = Floor {
    movingai: "Paris_1_256",
    generated: "generated-city-256",
    generate: || floors::city(256),
};
pub const SCATTERED: Floor = Floor {
    movingai: "random-32-32-20",
    generated: "generated-scattered-32",
    generate: || floors::scattered(32, 20),
};
pub const TINY: Floor = Floor {
    movingai: "empty-8-8",
    generated: "generated-empty-8",
    generate: || floors::scattered(8, 0),
};

impl Floor {
    pub fn name(&self) -> &'static str {
        if movingai_folder().is_some() { self.movingai } else { self.generated }
    }

    /// A fresh map, which shares nothing with an earlier one.
    pub fn map(&self) -> Map {
        match movingai_folder() {
            Some(folder) => movingai::read_map(folder.join(format!("maps/{}.map", self.movingai)))
                .expect("a readable map"),
            None => (self.generate)(),
        }
    }

    /// Scenarios count from 1. Tasks are random where no scenario file has enough rows.
    pub fn instance(&self, agents: usize, scenario: u64) -> Instance {
        let map = self.map();
        let file = movingai_folder()
            .map(|folder| folder.join(format!("scen/{}-random-{scenario}.scen", self.movingai)));
        file.and_then(|file| movingai::read_scenario(file, &map, Some(agents)).ok())
            .unwrap_or_else(|| floors::random_tasks(&map, agents, scenario))
    }
}

pub fn options(algorithm: Algorithm, threads: usize, deadline: Duration) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.threads, options.deadline) = (algorithm, threads, deadline);
    options
}
