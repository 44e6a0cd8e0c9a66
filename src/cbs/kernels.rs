//! The inner loops, one at a time, for the benchmarks.

use std::hint::black_box;

use super::low_level::Request;
use super::route::{MoveCosts, Query};
use super::{Problem, Sampling, Worker};
use crate::ids::AgentId;
use crate::map::DistanceTable;
pub use crate::tpg::reduce_afresh;
use crate::work::{Halt, Meter};
use crate::{Instance, Objective, Options, Plan, Status};

/// Times a kernel. Each call of the kernel deals with the next agent in turn.
pub type Measure<'a> = dyn FnMut(&str, &mut dyn FnMut()) + 'a;

/// Hands `measure` each kernel, set up among the paths of a plan for the instance.
pub fn measure_all(instance: &Instance, plan: &Plan, measure: &mut Measure) -> Result<(), Status> {
    measure_each(instance, plan, measure).map_err(Halt::status)
}

fn measure_each(instance: &Instance, plan: &Plan, measure: &mut Measure) -> Result<(), Halt> {
    let map = instance.map();
    let paths = plan.labelled_paths();
    let mut agents = (0..paths.len()).map(AgentId::from_index).cycle();
    let mut time = |name: &str, kernel: &mut dyn FnMut(AgentId) -> Result<(), Halt>| {
        measure(name, &mut || _ = black_box(agents.next().map(&mut *kernel)));
    };

    let mut meter = Meter::unlimited();
    time("distance-table", &mut |agent| {
        DistanceTable::new(
            map.space().incoming(),
            &[(instance.course(agent).leg(0).targets.poses[0], 0)],
            &mut meter,
        )
        .map(consume)
    });
    time("check-from-scratch", &mut |_| {
        consume(Plan::from_waypoints(instance, &paths));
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
                let query =
                    Query { agent, band: None, move_costs: MoveCosts::flat(1), limit: u64::MAX };
                let by_load = |pose| u64::from(workspace.load(pose));
                let mut routes = low_level.routes().begin(&problem, query, by_load, &mut meter)?;
                routes.resolve(instance.course(agent).outset(), u64::MAX, &mut meter).map(consume)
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
                near: None,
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
