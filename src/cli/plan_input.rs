//! The one loader of plans, ours or another solver's, for every command that takes one.

use std::path::{Path, PathBuf};

use clap::Args;
use socbs::formats::{self, Cause, FormatError, Names, PlanFile};
use socbs::{Cell, Instance, LocationId, Map, Plan, PlanError, Rules};

use crate::failure::Failure;
use crate::input::{InstanceFlags, read_scenario};
use crate::{console, explain};

#[derive(Args)]
pub struct PlanFlags {
    /// A plan file; or, with --map or --instance, a timed plan of another solver
    #[arg(long, value_name = "FILE")]
    pub plan: PathBuf,

    #[command(flatten)]
    pub input: InstanceFlags,
}

impl PlanFlags {
    /// The files named, which an output must not overwrite.
    pub fn files(&self) -> Vec<&Path> {
        [self.input.files(), vec![&self.plan]].concat()
    }

    pub fn load(&self) -> Result<PlanFile, Refusal> {
        load(&self.plan, &self.input)
    }
}

/// Why a file gave no plan. To every command but `check`, both kinds are bad input.
pub enum Refusal {
    /// The file was understood, and is not a valid plan. The text names the file.
    Invalid(String),
    Unreadable(Failure),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        match refusal {
            Refusal::Invalid(text) => Failure::BadInput(text),
            Refusal::Unreadable(failure) => failure,
        }
    }
}

impl From<FormatError> for Refusal {
    fn from(error: FormatError) -> Refusal {
        Refusal::Unreadable(error.into())
    }
}

/// Reads a plan, and holds it to as much of an instance as the flags give.
pub fn load(path: &Path, input: &InstanceFlags) -> Result<PlanFile, Refusal> {
    if input.agents.is_some() && !input.has_tasks() {
        let message = "--agents needs the starts and goals: add --scen FILE";
        return Err(Refusal::Unreadable(Failure::BadInput(message.into())));
    }
    if input.files().is_empty() {
        if let Some(flag) = input.motion.given() {
            let message = format!(
                "a plan file has its own turning time and acceleration; {flag} goes with --map"
            );
            return Err(Refusal::Unreadable(Failure::BadInput(message)));
        }
        return read(path, None, &Names::default());
    }
    if input.instance.is_some() || input.stops.is_some() {
        let (instance, names) = input.load().map_err(Refusal::Unreadable)?;
        let file = read_on(path, instance.map(), &names)?;
        return check_ends(path, &file, &instance).map(|()| file);
    }
    let map = input.read_map().map_err(Refusal::Unreadable)?;
    let Some((map, names)) = map else { return read(path, None, &Names::default()) };
    let file = read_on(path, &map, &names)?;
    if let Some(scenario) = &input.scen {
        let agents = input.agents.unwrap_or(file.plan.paths().len());
        check_ends(path, &file, &read_scenario(scenario, &map, Some(agents))?)?;
    }
    Ok(file)
}

/// Reads a plan. A timed one takes `map` and `names`, and a plan file keeps its own.
fn read(path: &Path, map: Option<&Map>, names: &Names) -> Result<PlanFile, Refusal> {
    report(path, names, formats::read_plan(path, map, names))
}

/// Reads a plan to improve, leaving out the paths of a timed one that conflict.
pub fn read_warm_start(path: &Path, map: &Map, names: &Names) -> Result<PlanFile, Refusal> {
    report(path, names, formats::read_warm_start(path, map, names))
}

/// Prints a reader's warnings, or words its error.
fn report(
    path: &Path,
    names: &Names,
    result: Result<PlanFile, FormatError>,
) -> Result<PlanFile, Refusal> {
    result.inspect(|file| console::warn(&file.warnings)).map_err(|error| {
        if matches!(error.cause(), Cause::NoMap) {
            let message = format!("{error}; add --map FILE or --instance FILE");
            return Refusal::Unreadable(Failure::BadInput(message));
        }
        match explain::cause(error.cause(), error.names().unwrap_or(names)) {
            Some(reason) => invalid(path, error.line(), &reason),
            None => error.into(),
        }
    })
}

/// Reads a plan, and validates it on `map` even if it brings a map of its own.
pub fn read_on(path: &Path, map: &Map, names: &Names) -> Result<PlanFile, Refusal> {
    let mut file = read(path, Some(map), names)?;
    let own = file.plan.map();
    if !file.plan.instance().is_plain() || *map.rules() != Rules::default() {
        let checked = check_floor(&file.plan, map, &file.names);
        return checked.map(|()| file).map_err(|reason| invalid(path, None, &reason));
    }
    let mut paths = file.plan.paths().to_vec();
    for location in paths.iter_mut().flat_map(|path| &mut path.locations) {
        *location = counterpart(*location, own, map).ok_or_else(|| {
            let place = own.place(*location);
            invalid(path, None, &format!("it visits {place}, which is not free on the given map"))
        })?;
    }
    if own.location_count() != map.location_count() {
        file.names.locations.clear();
        file.names.positions.clear();
        file.names.stations.clear();
        file.names.drawing = None;
    }
    file.plan = Plan::new(map, paths)
        .map_err(|error| invalid(path, None, &explain::plan_error(&error, &file.names)))?;
    Ok(file)
}

/// Jobs and rules name locations by number, so such a plan fits only a map with the same ones.
fn check_floor(plan: &Plan, map: &Map, names: &Names) -> Result<(), String> {
    let own = plan.map();
    let mut locations = (0..own.location_count() as u32).map(LocationId);
    if own.location_count() != map.location_count()
        || locations.any(|location| own.cell_of(location) != map.cell_of(location))
    {
        return Err("it was made for a map with other locations".into());
    }
    let rules = if *map.rules() == Rules::default() { own.rules() } else { map.rules() };
    let map = map.with_rules(rules).map_err(|error| error.to_string())?;
    let instance = Instance::with_jobs(&map, plan.instance().jobs().to_vec());
    let instance = instance.map_err(|error| error.to_string())?;
    plan.check_against(&instance).map_err(|error| explain::plan_error(&error, names))
}

/// Refuses a plan that does not lead the instance's agents from their starts to their goals.
pub fn check_ends(path: &Path, file: &PlanFile, instance: &Instance) -> Result<(), Refusal> {
    let Err(error) = file.plan.check_against(instance) else {
        return Ok(());
    };
    if matches!(error, PlanError::WrongEnds { .. }) && fits_swapped(&file.plan, instance) {
        return Err(Refusal::Unreadable(Failure::BadInput(format!(
            "{}: the paths fit the starts and goals only with row and column swapped",
            path.display()
        ))));
    }
    Err(invalid(path, None, &explain::plan_error(&error, &file.names)))
}

/// The same cell of another grid, or the same number of another graph.
fn counterpart(location: LocationId, from: &Map, to: &Map) -> Option<LocationId> {
    match from.cell_of(location) {
        Some(cell) => to.location_at(cell),
        None => Some(location).filter(|_| to.grid_size().is_none()),
    }
}

fn fits_swapped(plan: &Plan, instance: &Instance) -> bool {
    let swap = |location| {
        let Cell { x, y } = plan.map().cell_of(location)?;
        instance.map().location_at(Cell { x: y, y: x })
    };
    plan.tasks().zip(instance.tasks()).all(|(ends, task)| {
        (swap(ends.start), swap(ends.goal)) == (Some(task.start), Some(task.goal))
    })
}

fn invalid(path: &Path, line: Option<usize>, reason: &str) -> Refusal {
    let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
    Refusal::Invalid(format!("{}{line}: invalid plan: {reason}", path.display()))
}
