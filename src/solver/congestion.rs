//! What a move costs in a sweep, where a whole route must fit in 16 bits.

use crate::cbs::Problem;
use crate::ids::PoseId;
use crate::map::BARRED;
use crate::tpg::Objective;

/// What a long route is expected to cost, at most. It leaves room for the guess to be low.
const ROOM: f64 = 25_000.0;

/// Finer prices would gain nothing.
const FINEST: f64 = 64.0;

/// The steps that an agent waits for each other on its route, and for each that comes the other way.
const MEETING_WAIT: f64 = 0.02;
const ONCOMING_WAIT: f64 = 0.3;

/// What an agent that comes the other way costs where the two cannot pass, as a share of a Type-2
/// edge and a step of waiting. One of them may have to back out.
const JAM_SHARE: f64 = 0.5;

/// The owner of a goal waits for every visitor. Those are taken to come at any time up to this many
/// mean trips, and to be to blame for this share of the wait.
const LATEST_VISIT: f64 = 1.3;
const TRESPASS_SHARE: f64 = 0.8;

pub(super) struct CongestionCosts {
    movement: f32,
    /// For each other visit of the location.
    meeting: f32,
    /// For each agent that drives the edge the other way: in the open, and where it is narrow.
    oncoming: [f32; 2],
    /// By location, for passing it if it is a goal.
    trespass: Vec<u16>,
}

impl CongestionCosts {
    /// `crowding` is the visits that a location can expect, and `trips` the moves of each agent.
    pub fn new(problem: &Problem, crowding: f64, trips: &[f64]) -> Option<CongestionCosts> {
        let (model, longest) = (problem.model, trips.iter().copied().fold(0.0, f64::max));
        if !matches!(model.objective, Objective::Total | Objective::Time) {
            return None;
        }
        let movement = model.driving.max(0.01 * model.coordination);
        let meeting = model.coordination + MEETING_WAIT * model.waiting;
        let oncoming = ONCOMING_WAIT * model.waiting;
        let head_on = JAM_SHARE * (model.coordination + model.waiting);
        let typical = movement + 2.0 * crowding * (meeting + head_on / 4.0);
        let scale = (ROOM / (typical * (longest + 8.0))).min(FINEST / movement.max(meeting));
        let latest = (LATEST_VISIT * trips.iter().sum::<f64>() / trips.len() as f64).max(1.0);
        let mut trespass = vec![0; problem.instance.space().pose_count()];
        for (agent, trip) in problem.instance.agents().zip(trips) {
            let wait = (latest - trip).max(0.0).powi(2) / (2.0 * latest);
            let goal = problem.instance.sure_end(agent);
            if let Some(toll) = goal.and_then(|goal| trespass.get_mut(goal.index())) {
                *toll = (TRESPASS_SHARE * wait * model.waiting * scale).min(ROOM / 25.0) as u16;
            }
        }
        Some(CongestionCosts {
            trespass,
            movement: (movement * scale).max(1.0) as f32,
            meeting: (meeting * scale) as f32,
            oncoming: [oncoming, head_on].map(|price| (price * scale) as f32),
        })
    }

    #[inline]
    pub fn price(&self, from: PoseId, load: u32, oncoming: u32, is_narrow: bool) -> u16 {
        let price = self.movement
            + f32::from(self.trespass[from.index()])
            + self.meeting * load as f32
            + self.oncoming[usize::from(is_narrow)] * oncoming as f32;
        ((price + 0.5) as u16).min(BARRED - 1)
    }

    /// What an agent's own visit adds to a price.
    pub fn rebate(&self) -> u16 {
        (self.meeting + 0.5) as u16
    }
}
