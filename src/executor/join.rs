//! One plan from its two parts: the committed steps, and what the search found.

use super::commitment::Commitment;
use crate::error::Error;
use crate::ids::PoseId;
use crate::instance::{Ending, Instance, Job};
use crate::map::Map;
use crate::tpg::{Label, Plan, Waypoint};

/// On each patch, the committed visits all come before the new ones. Validates the whole.
///
/// `onward` has a path for each agent that is still on the floor at the cut.
pub(super) fn join(map: &Map, commitments: &[Commitment], onward: &Plan) -> Result<Plan, Error> {
    let committed = commitments.iter().flat_map(|commitment| &commitment.steps);
    let offset = committed.map(|step| step.label.0).max().unwrap_or(0).max(0) + 1;
    let mut onward = onward.labelled_paths().into_iter();
    let (mut paths, mut jobs, mut poses) = (Vec::new(), Vec::new(), Vec::new());
    for commitment in commitments {
        let (mut path, cut) = (commitment.steps.clone(), commitment.end());
        if cut.pose != PoseId::OFF_FLOOR {
            let after = |step: &Waypoint| Waypoint {
                pose: step.pose,
                stage: cut.stage + step.stage,
                label: Label(offset + step.label.0),
            };
            path.extend(onward.next().unwrap_or_default().iter().skip(1).map(after));
        }
        jobs.push(job_done_by(&path, &commitment.identity.job, map));
        poses.push(path[0].pose);
        paths.push(path);
    }
    let instance = Instance::resumed(map, map.space(), jobs, &poses)?;
    Plan::from_waypoints(&instance, &paths).map_err(|cause| {
        Error::Internal(format!("the new plan does not fit the released moves: {cause}"))
    })
}

/// As much of a job as a path does. The search has been held to the job's own ending.
fn job_done_by(path: &[Waypoint], job: &Job, map: &Map) -> Job {
    let last = path[path.len() - 1];
    let ending = match job.ending {
        _ if last.pose == PoseId::OFF_FLOOR => Ending::Leave,
        Ending::Pinned if path.len() == 1 => Ending::Pinned,
        _ => Ending::Park(vec![map.space().location(last.pose)]),
    };
    Job { stops: job.stops[..last.stage as usize].to_vec(), ending, ..*job }
}
