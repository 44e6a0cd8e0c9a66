//! `socbs solve`: from an instance to a plan file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::choices::OBJECTIVES;
use clap::Args;
use socbs::formats::{Names, PlanFile, WarningKind};
use socbs::{Algorithm, CancelToken, Instance, Options, Outcome, Plan, Solver, Status};

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::input::InstanceFlags;
use crate::progress::Progress;
use crate::solver_flags::SolverFlags;
use crate::{explain, interrupt, plan_input, summary};

pub const EXAMPLES: &str = "\
Examples:
  Plan the example warehouse and save the plan:
    socbs solve --map examples/warehouse.map --scen examples/warehouse.scen --output plan.json
  Keep down the number of pairs that meet, for 50 agents, within 10 seconds:
    socbs solve --map city.map --scen city.scen --agents 50 --objective unique --deadline 10
  Plan on a roadmap with named agents, from a libMultiRobotPlanning file:
    socbs solve --instance examples/depot.yaml --output plan.json
  Plan jobs with several stops and shared stations, for robots that take half a second to turn:
    socbs solve --map examples/warehouse.map --stops examples/stops.csv --turn-time 0.5
  Improve the paths of another solver:
    socbs solve --map city.map --scen city.scen --agents 50 --warm-start paths.txt

Ctrl-C stops the search and keeps the best plan so far.

Exit codes:
  0  a plan was found
  1  no plan within the limits
  2  bad input or usage
  3  no plan exists";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InstanceFlags,

    /// Start from this plan, which may be another solver's, and improve it
    #[arg(long, value_name = "FILE")]
    warm_start: Option<PathBuf>,

    /// Write the plan here, as JSON; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    solver: SolverFlags,
}

/// Runs the command. The deadline counts from `started`.
pub fn run(arguments: &Arguments, started: Instant) -> Result<(), Failure> {
    let options = arguments.solver.to_options()?;
    let token = interrupt::cancel_token();
    let inputs = arguments.input.files();
    let output =
        arguments.output.as_ref().map(|path| Output::checked(path, &inputs)).transpose()?;
    let (instance, names) = arguments.input.load()?;

    let warm_start = arguments.warm_start.as_ref();
    let earlier =
        warm_start.map(|path| read_warm_start(path, &instance, &names, &options)).transpose()?;

    let outcome = search(&instance, earlier.as_ref(), options.clone(), &token, started)?;
    let Some(plan) = &outcome.plan else {
        return Err(explain_no_plan(&instance, &names, &outcome, &options));
    };

    if options.threads != 1 {
        measure_side_by_side(plan);
    }
    let mut text = summary::describe(plan, &names, &outcome);
    if let Some(earlier) = &earlier {
        let fitting = fitting_paths(earlier, &instance);
        text +=
            &format!("{fitting} path(s) of the warm start had their agents' starts and goals.\n");
    }
    if let Some(output) = &output {
        let mut file = PlanFile::new(plan.clone()).with_outcome(&outcome);
        file.names = names;
        file.stats.solver = Some(solver_name(&options));
        if options.work_limit.is_some() && options.threads == 1 {
            file.stats.clear_times();
        }
        output.write(|writer| file.write_to(writer))?;
    }
    match output {
        Some(Output::File(path)) => text += &format!("Wrote {}\n", path.display()),
        Some(Output::Stdout) => {}
        None => text += "Add --output FILE to save the plan.\n",
    }
    console::say(&text, output.as_ref())
}

fn solver_name(options: &Options) -> String {
    let objective = OBJECTIVES.name(options.objective);
    match options.algorithm {
        Algorithm::EcbsPost => "ECBS-POST".to_owned(),
        Algorithm::SlCbs => "SL-CBS".to_owned(),
        Algorithm::SoCbs => format!("SO-CBS ({objective})"),
        _ => format!("socbs ({objective})"),
    }
}

/// A plan keeps what it has worked out, and the messages take as long as all the rest.
fn measure_side_by_side(plan: &Plan) {
    std::thread::scope(|scope| {
        // Without a second thread, the summary works them out itself.
        std::thread::Builder::new().spawn_scoped(scope, || plan.messages()).ok();
        plan.paths();
        plan.unique_pairs();
    });
}

/// Refuses a warm start that the solver would ignore.
fn read_warm_start(
    path: &Path,
    instance: &Instance,
    names: &Names,
    options: &Options,
) -> Result<Plan, Failure> {
    if matches!(options.algorithm, Algorithm::EcbsPost | Algorithm::SlCbs) {
        return Err(Failure::BadInput("--warm-start needs --algorithm anytime or so-cbs".into()));
    }
    let file = plan_input::read_warm_start(path, instance.map(), names)?;
    // On a packed floor a repair may leave no path, which is no sign of a wrong file.
    let is_repaired =
        file.warnings.iter().any(|warning| warning.kind() == WarningKind::DroppedPaths);
    if !is_repaired && fitting_paths(&file.plan, instance) == 0 {
        plan_input::check_ends(path, &file, instance)?;
    }
    Ok(file.plan)
}

fn fitting_paths(plan: &Plan, instance: &Instance) -> usize {
    plan.instance().jobs().iter().zip(instance.jobs()).filter(|(done, job)| done == job).count()
}

fn search(
    instance: &Instance,
    earlier: Option<&Plan>,
    mut options: Options,
    token: &CancelToken,
    started: Instant,
) -> Result<Outcome, socbs::Error> {
    options.deadline = options.deadline.saturating_sub(started.elapsed());
    let mut solver = Solver::new(&options).cancel_with(token);
    if let Some(progress) = Progress::on_terminal(started) {
        solver = solver.on_improvement(move |better| {
            progress.show(better);
            ControlFlow::Continue(())
        });
    }
    match earlier {
        Some(plan) => solver.improve(instance, plan),
        None => solver.solve(instance),
    }
}

fn explain_no_plan(
    instance: &Instance,
    names: &Names,
    outcome: &Outcome,
    options: &Options,
) -> Failure {
    match (outcome.status, outcome.stranded_agent) {
        (Status::Unsolvable, Some(agent)) => {
            Failure::Unsolvable(explain::stranded(instance, names, agent, outcome.stranded_stop))
        }
        (Status::Unsolvable, None) => {
            Failure::Unsolvable(explain::obstruction(names, outcome.obstruction))
        }
        (Status::Deadline, _) => Failure::NoPlan(format!(
            "the deadline of {} s passed; try a longer --deadline or fewer --agents",
            options.deadline.as_secs_f64()
        )),
        (Status::Cancelled, _) => Failure::NoPlan("interrupted with no plan yet".into()),
        (Status::WorkLimit, _) => Failure::NoPlan(
            "the work limit was reached; try a higher --work-limit or fewer --agents".into(),
        ),
        (Status::MemoryLimit, _) => Failure::NoPlan(
            "the search needs more memory; try a higher --memory-limit or fewer --agents".into(),
        ),
        _ => Failure::NoPlan(format!(
            "the search ran out of things to try after {} node(s), \
             without proving that no plan exists",
            outcome.stats.nodes_expanded
        )),
    }
}
