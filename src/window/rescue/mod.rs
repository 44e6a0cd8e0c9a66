//! The guarantee of progress: a robot that nothing else gets any further has its way cleared.
//!
//! The robots near it give up their routes. A clearing search then takes it some way along its path,
//! further each time, and no later search may change those steps. A search that outlasts its share
//! of a call is resumed by the next, while those robots stand.

mod neighbours;
mod terrain;

use fixedbitset::FixedBitSet;
use neighbours::Neighbours;
use terrain::RescueTerrain;

use super::admission::Occupancies;
use super::call::Context;
use super::commit::Participant;
use super::draft::Draft;
use super::graph::MoveGraph;

use super::history::RobotHistory;
use super::leg::{FloorState, LONGEST_LOSS};
use super::robot::{RobotIndex, WindowRobot, dwell, permits_for, steps_of};
use super::time::Time;
use crate::ids::{AgentId, PoseId};
use crate::instance::Position;
use crate::pibt::{Clearing, Move, Scene, Verdict};
use crate::tuning::clearing::{FIRST_WORK, MOST_WORK};
use crate::tuning::fairness::{
    FIRST_NEIGHBOURS, FIRST_REACH, LONGEST_PAUSE, MOST_SHARE, SHARE, SMALLEST_CROWD, STALL_DRIVES,
    STALL_RATIO,
};
use crate::work::Meter;

/// Decides who is rescued, and when.
#[derive(Default)]
pub(super) struct Rescuer {
    /// The work that rescues may still take, in shares of a call.
    credit: f64,
    /// The time since the last rescue.
    paused: u64,
    current: Option<Rescue>,
    /// In this call, a robot whose route reaches its goal, but keeps being given up for weightier ones.
    favoured: Option<RobotIndex>,
}

struct Rescue {
    traveller: RobotIndex,
    /// Each robot of the call in which it began. Its indices mean nothing if these change.
    agents: Vec<AgentId>,
    floor: FloorState,
    goal: Option<u64>,
    waypoint: Time,
    /// The robots near it that can move, and whether those are all that could matter.
    nearby: Vec<RobotIndex>,
    is_exhaustive: bool,
    /// If false, any robot may be moved, and the search has only this call.
    is_resumable: bool,
    work_left: u64,
    /// The search, and the poses in which it has the nearby robots.
    search: Option<(Clearing, Vec<PoseId>)>,
}

impl Rescuer {
    /// Chooses the robot that has been stalled longest, if any has been for long, unless a rescue is
    /// under way. Halts the robots near it. The draft has only released steps so far.
    pub fn choose(
        &mut self,
        context: Context,
        draft: &Draft,
        participants: &mut [Participant],
        histories: &mut [RobotHistory],
    ) {
        self.paused = self.paused.saturating_add(context.call.elapsed.into());
        self.credit = (self.credit + SHARE).min(MOST_SHARE);
        self.current.take_if(|rescue| !rescue.still_holds(context, participants, histories));
        if self.current.is_none() && self.credit > 0.0 {
            let stalled = self.most_stalled(context, draft, participants, histories);
            let arrives = |id: &RobotIndex| {
                participants[id.index()]
                    .previous
                    .is_some_and(|old| old.route.steps[old.route.steps.len() - 1].stage > 0)
            };
            self.favoured = stalled.filter(arrives);
            self.current = stalled
                .filter(|_| self.favoured.is_none())
                .and_then(|id| Rescue::new(id, context, draft, participants, histories));
        }
        for &id in self.current.iter().flat_map(|rescue| &rescue.nearby) {
            if let Some(previous) = &mut participants[id.index()].previous {
                previous.is_halted = true;
            }
        }
    }

    fn most_stalled(
        &self,
        context: Context,
        draft: &Draft,
        participants: &[Participant],
        histories: &[RobotHistory],
    ) -> Option<RobotIndex> {
        let leg = |robot: &Participant| &histories[robot.input_index].leg;
        // In a crowd everybody loses time, and only those that lose far more need help.
        let hopeful = participants.iter().map(leg).filter(|leg| leg.blocker.is_none());
        let usual = hopeful.map(|leg| u64::from(leg.stalled)).sum::<u64>()
            / participants.len().max(SMALLEST_CROWD) as u64;
        let drive_time = u64::from(context.graph.scale.drive_time);
        let has_paused_long = self.paused > LONGEST_PAUSE * drive_time;
        let bar = stall_time(context) + if has_paused_long { 0 } else { STALL_RATIO * usual };
        let floor = floor_state(context, participants);
        let loss = |robot: &Participant| match leg(robot).impossible_on {
            Some(old) if old != floor => u64::from(LONGEST_LOSS),
            _ if u64::from(leg(robot).stalled) < drive_time => 0,
            // A search that has failed is tried again ever more rarely.
            _ => {
                u64::from(leg(robot).stalled).saturating_add_signed(leg(robot).foreseen)
                    >> leg(robot).failures.saturating_sub(1).min(5)
            }
        };
        let is_stalled = |robot: &&Participant| {
            let is_under_way =
                robot.previous.is_some_and(|old| old.route.rescue_end > old.progress.permitted);
            loss(robot) > bar && !robot.is_frozen && !is_under_way && draft.end(robot.id).stage == 0
        };
        participants.iter().filter(is_stalled).max_by_key(|robot| loss(robot)).map(|robot| robot.id)
    }

    /// Searches for the chosen robot, and appends what it finds to the draft.
    pub fn rescue(
        &mut self,
        context: Context,
        draft: &mut Draft,
        robots: &mut [WindowRobot],
        histories: &mut [RobotHistory],
        occupancies: &mut Occupancies,
    ) {
        if let Some(id) = self.favoured.take().filter(|&id| draft.end(id).stage > 0) {
            robots[id.index()].fix_whole_route(draft.route(id));
            histories[robots[id.index()].input_index].leg.stalled = 0;
        }
        let Some(mut rescue) = self.current.take().filter(|rescue| rescue.fits(draft)) else {
            return;
        };
        let (Context { call, graph, heuristics }, traveller) = (context, rescue.traveller);
        let input_index = robots[traveller.index()].input_index;
        let Some(heuristic) = histories[input_index].next_heuristic(heuristics) else { return };
        let goal = call.input.robots[input_index].goals.first().map(|goal| &**goal);
        let terrain = RescueTerrain {
            graph,
            draft,
            robots,
            traveller,
            heuristic,
            goal,
            waypoint: rescue.waypoint,
        };

        let (share_before, mut meter) =
            (call.budget.share_used(), Meter::new(&call.budget.part(MOST_SHARE, u64::MAX)));
        let (mut search, poses) =
            rescue.search.take().unwrap_or_else(|| rescue.begin(context, &terrain));
        let verdict = search.resume_for(&terrain, rescue.work_left, &mut meter).ok().flatten();
        rescue.work_left = rescue.work_left.saturating_sub(meter.spent());
        call.budget.charge(meter.spent());
        self.credit -= (call.budget.share_used() - share_before).min(2.0 * MOST_SHARE);
        self.paused = 0;

        if verdict.is_none() && rescue.is_resumable && rescue.work_left > 0 {
            for &id in &rescue.nearby {
                robots[id.index()].is_frozen = true;
            }
            self.current = Some(Rescue { search: Some((search, poses)), ..rescue });
            return;
        }
        let Some(Verdict::Found(moves)) = verdict else {
            let blocker = search.obstacles(&terrain).first().map(|id| rescue.agents[id.index()]);
            let leg = &mut histories[input_index].leg;
            leg.impossible_on = (verdict.is_some() && rescue.is_exhaustive && blocker.is_some())
                .then_some(rescue.floor);
            // A first search is too short to say that the robot is blocked.
            leg.blocker = blocker.filter(|_| rescue.is_resumable);
            leg.failures += 1;
            leg.stalled = 0;
            return;
        };
        let last = moves
            .iter()
            .rfind(|step| step.robot.0 == traveller.0)
            .map(|step| step.hop(&graph.space).to);
        let outcome = terrain.outcome(last.unwrap_or(draft.end(traveller).pose));
        let is_whole = moves.iter().all(|&step| append(step, graph, draft, robots, occupancies));
        if let Some((goal, pose)) = goal.zip(outcome).filter(|_| is_whole)
            && draft.departure(traveller, pose).is_ok()
        {
            let duration = dwell(graph, goal, pose != draft.end(traveller).pose);
            draft.step(traveller, Position { pose, stage: 1 }, duration);
            robots[traveller.index()].fix_whole_route(draft.route(traveller));
        }
        // Its queue, if it had one, would hold it back where the rescue ends.
        robots[traveller.index()].diversion.take_if(|_| goal.is_some());
        let leg = &mut histories[input_index].leg;
        leg.rescues += 1;
        (leg.stalled, leg.blocker, leg.impossible_on) = (0, None, None);
    }
}

impl Rescue {
    /// `None` if the robot only has to wait for another's stop to end.
    fn new(
        traveller: RobotIndex,
        context: Context,
        draft: &Draft,
        participants: &[Participant],
        histories: &mut [RobotHistory],
    ) -> Option<Rescue> {
        let (graph, history) =
            (context.graph, &mut histories[participants[traveller.index()].input_index]);
        let (heuristic, leg) = (history.next_heuristic(context.heuristics)?, &mut history.leg);
        // Getting part of the way says nothing of a goal that has proved impossible.
        let reach = if leg.impossible_on.is_some() {
            usize::MAX
        } else {
            FIRST_REACH << leg.rescues.min(20)
        };
        let start = draft.end(traveller).pose;
        let hops = heuristic.guide_path(graph, start).take(reach).map(|(edge, _)| edge.to);
        let path = Vec::from_iter(std::iter::once(start).chain(hops));
        let is_busy = |id: RobotIndex| is_busy(context, draft, id);
        if path.iter().filter_map(|&pose| draft.departure(traveller, pose).err()).any(is_busy) {
            leg.excuse(0);
            leg.impossible_on = None;
            return None;
        }

        let neighbours =
            Neighbours::of(&path, FIRST_NEIGHBOURS << leg.failures.min(12), draft, graph);
        context.call.budget.charge(neighbours.work);
        let mut nearby = neighbours.robots;
        nearby.retain(|id| !participants[id.index()].is_frozen);
        let is_exhaustive = neighbours.are_all && !nearby.iter().copied().any(is_busy);
        nearby.retain(|&id| id == traveller || !is_busy(id));
        Some(Rescue {
            traveller,
            agents: agents(context, participants).collect(),
            floor: floor_state(context, participants),
            goal: leg.goal,
            waypoint: heuristic.remaining(graph, path[path.len() - 1]),
            nearby,
            is_exhaustive,
            is_resumable: neighbours.are_all || leg.failures > 0,
            work_left: (FIRST_WORK << (2 * leg.failures.min(8))).min(MOST_WORK),
            search: None,
        })
    }

    fn still_holds(
        &self,
        context: Context,
        participants: &[Participant],
        histories: &[RobotHistory],
    ) -> bool {
        self.floor == floor_state(context, participants)
            && agents(context, participants).eq(self.agents.iter().copied())
            && histories[participants[self.traveller.index()].input_index].leg.goal == self.goal
    }

    /// Whether the routes end where the search has the robots, once they have been carried over.
    fn fits(&self, draft: &Draft) -> bool {
        let ends = || self.nearby.iter().map(|&id| draft.end(id).pose);
        draft.end(self.traveller).stage == 0
            && self.search.as_ref().is_none_or(|(_, poses)| ends().eq(poses.iter().copied()))
    }

    fn begin(&self, context: Context, terrain: &RescueTerrain) -> (Clearing, Vec<PoseId>) {
        let (draft, ids) =
            (terrain.draft, || (0..terrain.robots.len()).map(RobotIndex::from_index));
        let can_move = |&id: &RobotIndex| {
            !terrain.robots[id.index()].is_frozen && !is_busy(context, draft, id)
        };
        let is_movable: FixedBitSet = match self.is_resumable {
            true => self.nearby.iter().map(|id| id.index()).collect(),
            false => ids().filter(can_move).map(|id| id.index()).collect(),
        };
        let scene = Scene {
            poses: ids().map(|id| draft.end(id).pose).collect(),
            traveller: AgentId(self.traveller.0),
            is_movable,
            nearby: self.nearby.iter().map(|id| AgentId(id.0)).collect(),
        };
        (Clearing::new(terrain, scene), self.nearby.iter().map(|&id| draft.end(id).pose).collect())
    }
}

/// Whether a robot has been released to a stop so long that no rescue should wait for it.
fn is_busy(context: Context, draft: &Draft, id: RobotIndex) -> bool {
    u64::from(draft.paused_until(id)) > stall_time(context)
}

/// The time that a robot may lose before it counts as stalled, on a floor without a crowd.
fn stall_time(context: Context) -> u64 {
    STALL_DRIVES * u64::from(context.graph.scale.awaited_drive_time)
}

fn agents<'a>(
    context: Context<'a>,
    participants: &'a [Participant],
) -> impl Iterator<Item = AgentId> + 'a {
    participants.iter().map(move |robot| context.call.input.robots[robot.input_index].agent)
}

fn floor_state(context: Context, participants: &[Participant]) -> FloorState {
    FloorState { version: context.graph.version, robots: participants.len() }
}

/// Appends a move to the draft for good. Returns false if a robot has come into its way since the
/// search began, or a shared zone is full.
fn append(
    step: Move,
    graph: &MoveGraph,
    draft: &mut Draft,
    robots: &mut [WindowRobot],
    occupancies: &mut Occupancies,
) -> bool {
    let (id, hop) = (RobotIndex(step.robot.0), step.hop(&graph.space));
    let steps = || steps_of(step.from, hop.via, hop.to);
    if steps().any(|[_, to]| draft.departure(id, to).is_err()) {
        return false;
    }
    for permit in steps().flat_map(|step| permits_for(graph, step)) {
        if !occupancies.admit(graph, id, permit) {
            return false;
        }
        robots[id.index()].permits.push(permit);
    }
    for [from, pose] in steps() {
        let duration = graph.edge(from, pose).map_or(1, |edge| edge.duration);
        draft.step(id, Position { pose, stage: draft.end(id).stage }, duration);
    }
    robots[id.index()].fix_whole_route(draft.route(id));
    true
}
