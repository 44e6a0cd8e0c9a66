//! The floors in `tests/fixtures/fleet`, and shifts and solves on them.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use socbs::fleet::{Settings, Shift, ShiftEvent, ShiftReport};
use socbs::formats::layout::{Setup, SiteFile, parse_robots, read_site};
use socbs::formats::stops::parse_stops;
use socbs::{Instance, LocationId, Options, Outcome, TracedMove};

pub struct Fixture {
    pub folder: PathBuf,
    pub file: SiteFile,
}

impl Fixture {
    /// With its own robots file, or else with small discs.
    pub fn new(name: &str) -> Fixture {
        let own = std::fs::read_to_string(format!("tests/fixtures/fleet/{name}/robots.yaml"));
        Fixture::with_robots(name, own.as_deref().unwrap_or("models: [{radius: 0.3}]"))
    }

    pub fn with_robots(name: &str, robots: &str) -> Fixture {
        let folder = PathBuf::from("tests/fixtures/fleet").join(name);
        let mut paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let layout = paths.find(|path| path.file_stem().unwrap() == "layout").unwrap();
        let file = read_site(layout, &Setup::new(parse_robots(robots).unwrap())).unwrap();
        Fixture { folder, file }
    }

    pub fn jobs(&self, name: &str) -> Instance {
        self.parse_jobs(&std::fs::read_to_string(self.folder.join(name)).unwrap())
    }

    pub fn parse_jobs(&self, text: &str) -> Instance {
        parse_stops(text, self.file.site.map(), &self.file.names, None).unwrap().instance
    }

    pub fn node(&self, name: &str) -> LocationId {
        let index = self.file.names.locations.iter().position(|own| own == name).unwrap();
        LocationId(index as u32)
    }
}

pub fn run(jobs: &Instance, duration: f64, settings: Settings) -> (ShiftReport, Vec<TracedMove>) {
    let mut shift = Shift::default();
    shift.duration = duration;
    shift.fleet = settings;
    let mut moves = Vec::new();
    let record = |event: ShiftEvent| {
        if let ShiftEvent::Move(drive) = event {
            moves.push(drive);
        }
        ControlFlow::Continue(())
    };
    let report = shift.run(jobs, |_, _| None, record).unwrap();
    (report, moves)
}

pub fn first_plan(jobs: &Instance, seed: u64) -> Outcome {
    let mut options = Options::default();
    options.threads = 1;
    options.seed = seed;
    options.deadline = Duration::MAX;
    options.work_limit = Some(10_000_000);
    options.first = true;
    socbs::solve(jobs, &options).unwrap()
}
