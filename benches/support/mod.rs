//! What the benchmarks share: their instances, and a way to read memory.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod floors;
pub mod layouts;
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

/// A map from that folder if it is there, and otherwise a generated one of its size and kind.
#[derive(Clone, Copy)]
pub struct Floor {
    movingai: &'static str,
    generated: &'static str,
    generate: fn() -> Map,
}

const fn floor(movingai: &'static str, generated: &'static str, generate: fn() -> Map) -> Floor {
    Floor { movingai, generated, generate }
}

pub const CITY: Floor = floor("Paris_1_256", "generated-city-256", || floors::city(256));
pub const OPEN: Floor = floor("empty-48-48", "generated-empty-48", || floors::scattered(48, 0));
pub const SCATTERED: Floor =
    floor("random-32-32-20", "generated-scattered-32", || floors::scattered(32, 20));
pub const SPARSE: Floor =
    floor("random-32-32-10", "generated-sparse-32", || floors::scattered(32, 10));
pub const ROOMS: Floor = floor("room-64-64-8", "generated-rooms-64", || floors::rooms(64, 8));
pub const NARROW_AISLES: Floor =
    floor("warehouse-10-20-10-2-1", "generated-warehouse-narrow", || floors::warehouse(10, 20, 1));
pub const WAREHOUSE: Floor =
    floor("warehouse-10-20-10-2-2", "generated-warehouse", || floors::warehouse(10, 20, 2));
pub const LARGE_WAREHOUSE: Floor =
    floor("warehouse-20-40-10-2-2", "generated-warehouse-large", || floors::warehouse(20, 40, 2));
pub const LARGE_NARROW_AISLES: Floor =
    floor("warehouse-20-40-10-2-1", "generated-warehouse-large-narrow", || {
        floors::warehouse(20, 40, 1)
    });
pub const SORTING_HALL: Floor =
    floor("warehouse_large", "generated-warehouse-long", || floors::warehouse(41, 46, 1));
pub const MILLION_CELLS: Floor =
    floor("racks-1000", "generated-warehouse-million", || floors::warehouse(80, 250, 2));

impl Floor {
    fn file(&self) -> Option<PathBuf> {
        let file = movingai_folder()?.join(format!("maps/{}.map", self.movingai));
        file.exists().then_some(file)
    }

    pub fn name(&self) -> &'static str {
        if self.file().is_some() { self.movingai } else { self.generated }
    }

    /// A fresh map, which shares nothing with an earlier one.
    pub fn map(&self) -> Map {
        match self.file() {
            Some(file) => movingai::read_map(file).expect("a readable map"),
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

/// The powers of two up to the number of cores, and at least 1 and 2.
pub fn thread_counts() -> Vec<usize> {
    let cores = std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2));
    (0..=cores.ilog2()).map(|power| 1 << power).collect()
}

/// Runs the studies named on the command line, or all of them. Each prints a Markdown table.
pub fn run_studies(studies: &[(&str, fn())]) {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, study) in studies {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            study();
        }
    }
}

pub fn print_header(columns: &str) {
    println!("| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}

/// The value that `share` of the values do not exceed.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((share * sorted.len() as f64).ceil() as usize).max(1) - 1]
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
