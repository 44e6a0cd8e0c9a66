//! All that an agent does, in the caller's locations and headings.

use super::graph::PlanGraph;
use super::track::{TrackStep, is_hidden};
use super::{Label, PlanError, Schedule, Waypoint};
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Instance, Position};
use crate::map::{Heading, Map, Space, Stance};

/// What an agent does in one step of its itinerary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// It stands where it starts. This is the first step, and no other.
    Start,
    /// It drives along an edge to the step's location.
    Drive,
    /// It turns on the spot to the step's heading.
    Turn,
    /// It makes this stop of its job, counted from 0.
    Stop(u32),
    /// It leaves the floor.
    Leave,
}

impl Action {
    pub(crate) fn between(space: &Space, from: Position, to: Position) -> Action {
        if to.pose == PoseId::OFF_FLOOR {
            Action::Leave
        } else if to.stage != from.stage {
            Action::Stop(from.stage)
        } else if space.is_drive(from.pose, to.pose) {
            Action::Drive
        } else {
            Action::Turn
        }
    }
}

/// One step of an itinerary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What the agent does.
    pub action: Action,
    /// Where it is afterwards, or where it leaves from.
    pub location: LocationId,
    /// The way that it faces afterwards, in degrees, if its model has a turning time.
    pub heading: Option<f64>,
    /// Whether it has chosen to make this drive backward. Its heading says the same, so
    /// [`Plan::from_itineraries`](super::Plan::from_itineraries) does not read this.
    pub is_reversed: bool,
    /// What it is afterwards.
    pub model: ModelId,
    /// Of two agents' steps that overlap, the one with the lower number goes first. Starts have 0.
    pub sequence: u32,
    /// When the step begins, if nobody is delayed.
    pub begins: f64,
    /// When it ends.
    pub ends: f64,
}

impl Step {
    /// A step for [`Plan::from_itineraries`](super::Plan::from_itineraries). A turn also needs its heading.
    pub fn new(action: Action, location: LocationId, sequence: u32) -> Step {
        let model = ModelId(0);
        Step {
            action,
            location,
            heading: None,
            is_reversed: false,
            model,
            sequence,
            begins: 0.0,
            ends: 0.0,
        }
    }

    /// A step from one position to another, with neither sequence nor times.
    pub(crate) fn between(space: &Space, from: Position, to: Position) -> Step {
        let action = Action::between(space, from, to);
        Step { action, ..Step::start(space, if action == Action::Leave { from } else { to }) }
    }

    pub(crate) fn start(space: &Space, at: Position) -> Step {
        let pose = space.pose(at.pose);
        let heading = pose.heading.map(Heading::degrees);
        Step { heading, model: pose.model, ..Step::new(Action::Start, pose.location, 0) }
    }
}

pub(super) fn describe(plan: &PlanGraph) -> Vec<Vec<Step>> {
    let (space, tick) = (plan.map().space(), plan.map().tick());
    let starts = plan.tracks.iter().map(|track| vec![Step::start(space, track[0].position)]);
    let mut itineraries: Vec<Vec<Step>> = starts.collect();
    let mut arrivals: Vec<_> = Schedule::new(plan).nominal_arrivals().collect();
    // Stable, so that steps which take no time stay behind those that they wait for.
    arrivals.sort_by_key(|&(_, time)| time);
    let shown = arrivals
        .into_iter()
        .filter(|(visit, _)| !is_hidden(space, &plan.tracks[visit.agent.index()], visit.step));
    for (sequence, (visit, time)) in (1..).zip(shown) {
        let track = &plan.tracks[visit.agent.index()];
        let TrackStep { position, length } = track[visit.step as usize];
        let before = track[visit.step as usize - 1].position;
        let step = Step::between(space, before, position);
        itineraries[visit.agent.index()].push(Step {
            is_reversed: step.action == Action::Drive
                && plan.map().is_reversed([before.pose, position.pose]),
            sequence,
            begins: tick.to_units((time - u64::from(length)) as f64),
            ends: tick.to_units(time as f64),
            ..step
        });
    }
    itineraries
}

/// The same steps on a map with its lanes cut. Each part of a drive keeps its place in the order.
pub(crate) fn with_lanes_cut(map: &Map, steps: &[Step]) -> Vec<Step> {
    let mut cut: Vec<Step> = Vec::with_capacity(steps.len());
    for step in steps {
        let before = cut.last().filter(|_| step.action == Action::Drive);
        let lane =
            before.and_then(|before| map.cut_lane(step.model, [before.location, step.location]));
        let points = lane.iter().flat_map(|lane| lane.parts().skip(1));
        cut.extend(points.map(|[location, _]| Step { location, ..*step }));
        cut.push(*step);
    }
    cut
}

/// The poses that an itinerary stands for.
///
/// In a passage the pose depends on the way out, so each that fits is kept until that is known.
pub(super) fn resolve(
    instance: &Instance,
    agent: AgentId,
    steps: &[Step],
) -> Result<Vec<Waypoint>, PlanError> {
    let (space, course) = (instance.map().space(), instance.course(agent));
    let (first, rest) = steps.split_first().ok_or(PlanError::EmptyPath { agent })?;
    if (first.action, first.location) != (Action::Start, space.location(course.start)) {
        return Err(PlanError::BadStep { agent, step: 0 });
    }
    // Each candidate with the index of the one before it.
    let mut found = vec![(Waypoint::new(course.outset(), Label::START), 0)];
    let mut candidates = 0..1;
    for (index, step) in (1..).zip(rest) {
        let label = Label(step.sequence.into());
        let mut next = Vec::new();
        if let Some(poses) = whole_turn(space, found[candidates.start].0.pose, step) {
            for pose in poses {
                found.push((
                    Waypoint { pose, label, ..found[candidates.start].0 },
                    candidates.start,
                ));
                candidates = found.len() - 1..found.len();
            }
            continue;
        }
        for before in candidates {
            let from = found[before].0.position();
            let onward =
                (from.pose != PoseId::OFF_FLOOR).then(|| space.outgoing().neighbours(from.pose));
            let moves = onward.into_iter().flatten().map(|&pose| Position { pose, ..from });
            let served = course.serve(from).map(|(to, _)| to);
            for to in moves.chain(served).filter(|&to| fits(step, space, from, to)) {
                let mut last = (Waypoint::new(to, label), before);
                if space.stance(to.pose) == Stance::Sweeping {
                    found.push(last);
                    let pose = space.outgoing().neighbours(to.pose)[0];
                    last = (Waypoint { pose, ..last.0 }, found.len() - 1);
                }
                next.push(last);
            }
        }
        if next.is_empty() {
            return Err(PlanError::BadStep { agent, step: index });
        }
        candidates = found.len()..found.len() + next.len();
        found.extend(next);
    }
    let back = std::iter::successors(Some(candidates.start), |&at| (at > 0).then(|| found[at].1));
    let mut waypoints: Vec<Waypoint> = back.map(|at| found[at].0).collect();
    waypoints.reverse();
    Ok(waypoints)
}

/// The poses of a turn on the spot, which may pass other headings or be no turn at all.
fn whole_turn(space: &Space, from: PoseId, step: &Step) -> Option<Vec<PoseId>> {
    let faces = |pose| {
        let pose = space.pose(pose);
        pose.location == step.location
            && pose.heading.is_some()
            && pose.heading == step.heading.map(Heading::from_degrees)
    };
    if step.action != Action::Turn
        || from == PoseId::OFF_FLOOR
        || space.stance(from) != Stance::Standing
    {
        return None;
    }
    if faces(from) {
        return Some(Vec::new());
    }
    let is_direct = space.outgoing().neighbours(from).iter().any(|&next| faces(next));
    let mut turns = (0..space.hop_count(from)).map(|index| space.hop(from, index));
    let turn = turns.find(|hop| !is_direct && hop.length == 0 && faces(hop.to))?;
    Some([turn.via, &[turn.to]].concat())
}

fn fits(wanted: &Step, space: &Space, from: Position, to: Position) -> bool {
    let step = Step::between(space, from, to);
    let heading = |step: &Step| step.heading.map(Heading::from_degrees);
    (step.action, step.location) == (wanted.action, wanted.location)
        && (step.action != Action::Turn || heading(&step) == heading(wanted))
}
