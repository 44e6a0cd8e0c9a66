//! The inner loops, one at a time, for the benchmarks.

use std::hint::black_box;

use super::low_level::Request;
use super::path::label_path;
use super::{Problem, Sampling, SharedPath, Worker, rank_paths};
use crate::budget::{Meter, Stop};
use crate::ids::{AgentId, LocationId};
use crate::map::{Direction, DistanceTable};
pub use crate::tpg::reduce_afresh;
use crate::{Instance, Objective, Options, Plan, Status};

/// Times a kernel. Each call of the kernel deals with the next agent in turn.
pub type Measure<'a> = dyn FnMut(&str, &mut dyn FnMut()) + 'a;

/// Hands `measure` each kernel, set up among the paths of a plan for the instance.
pub fn measure_all(instance: &Instance, plan: &Plan, measure: &mut Measure) -> Result<(), Status> {
    measure_each(instance, plan, measure).map_err(Stop::status)
}

fn measure_each(instance: &Instance, plan: &Plan, measure: &mut Measure) -> Result<(), Stop> {
    let map = instance.map();
    let paths: Vec<SharedPath> = plan.paths().iter().map(label_path).collect();
    let mut agents = (0..paths.len()).map(AgentId::from_index).cycle();
    let mut time = |name: &str, kernel: &mut dyn FnMut(AgentId) -> Result<(), Stop>| {
        measure(name, &mut || _ = black_box(agents.next().map(&mut *kernel)));
    };

    let mut meter = Meter::unlimited();
    time("distance-table", &mut |agent| {
        DistanceTable::new(map, instance.task(agent).goal, Direction::To, &mut meter).map(consume)
    });
    time("check-from-scratch", &mut |_| {
        consume(Plan::new(map, rank_paths(map, &paths)));
        Ok(())
    });

    for (name, objective) in
        [("total", Objective::Total), ("unique", Objective::Unique), ("delay", Objective::Delay)]
    {
        let options = Options { objective, ..Options::default() };
        let mut problem = Problem::new(instance, options.cost_model(map));
        problem.sampling = Some(Sampling { delays: options.delays, runs: 128, seed: 0 });
        let Worker { mut workspace, mut low_level, mut meter, .. } =
            Worker::new(&problem, Meter::unlimited(), 0)?;
        workspace.adopt_all(&paths, &mut meter)?;
        if objective == Objective::Total {
            time("check-incrementally", &mut |agent| {
                workspace.remove(agent, &mut meter)?;
                workspace.insert(agent, &paths[agent.index()], &mut meter)?;
                workspace.cost(&mut meter).map(consume)
            });
            time("route-search", &mut |agent| {
                let (task, from_start) =
                    (instance.task(agent), problem.distances_from_start(agent, &mut meter)?);
                let tolls = |location: LocationId| u64::from(workspace.loads()[location.index()]);
                let mut routes =
                    low_level.routes().begin(map.incoming(), from_start, task, 1, tolls);
                routes.resolve(task.start, u64::MAX, &mut meter).map(consume)
            });
            time("delay-samples-128", &mut |_| workspace.score(&mut meter).map(consume));
        }
        let (group, settings) = ((0..paths.len()).collect(), options.search_settings(0.0));
        time(&format!("replan-{name}"), &mut |agent| {
            workspace.remove(agent, &mut meter)?;
            workspace.cost(&mut meter)?;
            let request = Request {
                agent,
                constraints: &[],
                group: &group,
                settings: &settings,
                allowance: f64::INFINITY,
            };
            consume(low_level.plan(&mut workspace, &request, &mut meter)?);
            workspace.insert(agent, &paths[agent.index()], &mut meter)
        });
    }
    Ok(())
}

fn consume<Value>(value: Value) {
    black_box(value);
}
