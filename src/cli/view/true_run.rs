//! A plan's run without delays, as the simulator times it, where robots brake or follow each other.
//!
//! The page can time any other plan itself.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use socbs::{Action, Error, Job, Map, Plan, Simulation, Step, TracedMove};

use super::course::{self, Phase};
use super::floor::Floor;
use super::html::compact;

/// One agent's part. `page/types.d.ts` has the schema.
#[derive(Serialize)]
pub struct TrueRun {
    spans: Vec<[Value; 2]>,
    courses: BTreeMap<usize, Vec<Phase>>,
}

/// By agent. It is empty if every lane is driven whole and at one speed.
pub fn true_runs(plan: &Plan, floor: &Floor) -> Result<Vec<TrueRun>, Error> {
    if plan.instance().is_plain() {
        return Ok(Vec::new());
    }
    let mut calm = Simulation::default();
    calm.delays.slow_share = 0.0;
    let mut moves = vec![Vec::new(); plan.paths().len()];
    for drive in socbs::trace(plan, &calm)? {
        moves[drive.agent.index()].push(drive);
    }
    if moves.iter().flat_map(|own| course::by_lane(own)).all(course::is_steady) {
        return Ok(Vec::new());
    }
    let agents = plan.itineraries().iter().zip(plan.instance().jobs()).zip(&moves);
    Ok(agents.map(|((steps, job), moves)| true_run(plan.map(), floor, job, steps, moves)).collect())
}

/// A trace has only the drives. Turns and stops are made as soon as the robot has arrived.
fn true_run(map: &Map, floor: &Floor, job: &Job, steps: &[Step], moves: &[TracedMove]) -> TrueRun {
    let (mut lanes, mut now) = (course::by_lane(moves), 0.0);
    let mut run = TrueRun { spans: vec![[0.0; 2].map(compact)], courses: BTreeMap::new() };
    for (index, pair) in steps.windows(2).enumerate() {
        let (before, step) = (pair[0], pair[1]);
        let model = &map.rules().models()[before.model.index()];
        let span = match step.action {
            Action::Drive if let Some(lane) = lanes.next() => {
                let metres = floor.length(map, before.location, step.location);
                run.courses.insert(index, course::phases(lane, model, metres));
                [lane[0].depart, lane[lane.len() - 1].arrive]
            }
            Action::Turn => {
                let angle = step.heading.unwrap_or(0.0) - before.heading.unwrap_or(0.0);
                let degrees = ((angle + 180.0).rem_euclid(360.0) - 180.0).abs();
                [now, now + model.turn_time * degrees / 90.0]
            }
            Action::Stop(stop) => [now, now + job.stops[stop as usize].dwell],
            _ => [now; 2],
        };
        now = span[1];
        run.spans.push(span.map(compact));
    }
    run
}
