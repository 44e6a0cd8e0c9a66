//! `socbs solve`: from a map and a scenario to a plan file.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use socbs::formats::PlanFile;
use socbs::{CancelToken, Instance, Options, Outcome, Solver, Status};

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::input::InstanceFlags;
use crate::progress::Progress;
use crate::solver_flags::SolverFlags;
use crate::{interrupt, summary};

pub const EXAMPLES: &str = "\
Examples:
  Plan the example warehouse and save the plan:
    socbs solve --map examples/warehouse.map --scen examples/warehouse.scen --output plan.json
  Keep down the number of pairs that meet, for 50 agents, within 10 seconds:
    socbs solve --map city.map --scen city.scen --agents 50 --objective unique --deadline 10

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

    let outcome = search(&instance, options.clone(), &token, started)?;
    let Some(plan) = &outcome.plan else {
        return Err(explain_no_plan(&instance, &outcome, &options));
    };

    let mut text = summary::describe(plan, &outcome);
    if let Some(output) = &output {
        let mut file = PlanFile::new(plan.clone()).with_outcome(&outcome);
        file.names = names;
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

fn search(
    instance: &Instance,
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
    solver.solve(instance)
}

fn explain_no_plan(instance: &Instance, outcome: &Outcome, options: &Options) -> Failure {
    match (outcome.status, outcome.stranded_agent) {
        (Status::Unsolvable, Some(agent)) => {
            let task = instance.tasks()[agent.index()];
            let [start, goal] = [task.start, task.goal].map(|end| instance.map().place(end));
            Failure::Unsolvable(format!(
                "agent {agent} has no route from its start {start} to its goal {goal}"
            ))
        }
        (Status::Unsolvable, None) => {
            Failure::Unsolvable("no order of moves brings every agent to its goal".into())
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
