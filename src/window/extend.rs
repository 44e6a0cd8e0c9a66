//! Fills a draft up to the end of the window: PIBT (Okumura et al., 2022) in time, without
//! following.
//!
//! In each round, the robots that are ready choose a hop in order of priority. One that finds
//! another standing in its way pushes it, and waits. The gap that this opens moves back by one
//! robot a round.

use std::cmp::Reverse;

use super::draft::Draft;
use super::robot::{RobotIndex, StepCosts, Window, WindowRobot, steps_of};
use super::time::Time;
use crate::ids::PoseId;
use crate::instance::Position;
use crate::pibt::{MoveFacts, Rank, Ranking};
use crate::work::Budget;

/// The longest chain of pushes, which bounds the depth of the stack.
const LONGEST_CHAIN: u32 = 200;

/// The work of one robot's turn.
const TURN_WORK: u64 = 4;

/// In eighths of a drive: what a hop costs for lying on the pusher's path, and for not being free.
const HINDRANCE: u32 = 6;
const OCCUPIED: u32 = 10;

/// In eighths of a drive, how much dearer than its best hop a robot's choice may be if it is not
/// pushed.
const TOLERANCE: u32 = 21;

#[derive(Clone, Copy)]
struct Choice<'a> {
    rank: Rank,
    via: &'a [PoseId],
    to: PoseId,
}

/// The last robot of a chain of pushes.
#[derive(Clone, Copy)]
struct Pusher<'a> {
    depth: u32,
    costs: StepCosts<'a>,
    to: PoseId,
}

enum Access {
    Free,
    /// Somebody passes it later, or stands there and has had its turn.
    Taken,
    /// Somebody stands there who can be pushed.
    Held,
}

struct Extension<'a, 'space> {
    draft: &'a mut Draft<'space>,
    window: Window<'a>,
    robots: &'a [WindowRobot<'a>],
    /// No step of this round sets off later.
    now: Time,
    /// By robot, the last round in which it had its turn.
    turns: Vec<Option<Time>>,
    choices: Vec<Choice<'a>>,
    random: &'a mut fastrand::Rng,
    work: u64,
    /// True if the robot that began this chain of pushes is overdue.
    is_for_overdue: bool,
    /// True if that robot waits in a queue. It then pushes no other that does.
    is_for_queued: bool,
    /// The steps made for the sake of an overdue robot, each as a robot and an index into its
    /// route.
    overdue_steps: Vec<(RobotIndex, usize)>,
}

/// Extends the routes, and fixes the steps that are made for the sake of an overdue robot. What
/// those gain may lie past the window, so improvement would undo them, and a dense crowd would come
/// to a stand.
pub(super) fn extend(
    draft: &mut Draft,
    window: Window,
    robots: &mut [WindowRobot],
    random: &mut fastrand::Rng,
    budget: &Budget,
) {
    let mut order: Vec<RobotIndex> = (0..robots.len()).map(RobotIndex::from_index).collect();
    order.retain(|robot| !robots[robot.index()].is_frozen);
    order.sort_by_key(|robot| Reverse(robots[robot.index()].pibt_priority));
    let (turns, choices) = (vec![None; robots.len()], Vec::new());
    let mut extension = Extension {
        draft,
        window,
        robots,
        now: 0,
        turns,
        choices,
        random,
        work: 0,
        is_for_overdue: false,
        is_for_queued: false,
        overdue_steps: Vec::new(),
    };
    let drive_time = window.graph.scale.drive_time;
    for round in 1..=window.end.div_ceil(drive_time) {
        extension.now = round * drive_time - 1;
        for &robot in &order {
            // Where drives are short, a round has room for several.
            extension.is_for_queued = robots[robot.index()].is_queued();
            let mut may_go = extension.awaits_turn(robot);
            extension.is_for_overdue = robots[robot.index()].is_overdue;
            while may_go {
                may_go = extension.take_turn(robot, None)
                    && extension.draft.ready(robot) <= extension.now;
            }
        }
    }
    budget.charge(extension.work);
    for (id, step) in extension.overdue_steps {
        robots[id.index()].fixed = step;
    }
}

impl<'a> Extension<'a, '_> {
    #[inline]
    fn is_pushable(&self, robot: RobotIndex) -> bool {
        self.awaits_turn(robot) && !(self.is_for_queued && self.robots[robot.index()].is_queued())
    }

    #[inline]
    fn awaits_turn(&self, robot: RobotIndex) -> bool {
        self.draft.ready(robot) <= self.now
            && self.turns[robot.index()] != Some(self.now)
            && !self.robots[robot.index()].is_frozen
    }

    /// Without a pusher, returns whether the robot has moved. With one, whether it will be out of
    /// the way.
    fn take_turn(&mut self, robot: RobotIndex, pusher: Option<Pusher<'a>>) -> bool {
        let (graph, here) = (self.window.graph, self.draft.end(robot));
        let robots = self.robots;
        let costs = robots[robot.index()].costs_at(graph, here.pose, here.stage);
        if pusher.is_none() && costs.leg.is_none() && costs.remaining == 0 {
            return false;
        }
        self.turns[robot.index()] = Some(self.now);
        self.work += TURN_WORK;
        if let Some((outcome, duration)) = costs.stop(graph) {
            let stop = Choice { rank: Rank::FIRST, via: &[], to: outcome };
            if self.clear(robot, &stop, costs, 0) == Some(true) {
                self.draft.step(robot, Position { pose: outcome, stage: here.stage + 1 }, duration);
                if pusher.is_some() && self.draft.ready(robot) <= self.now {
                    self.take_turn(robot, pusher);
                }
                return true;
            }
            return false;
        }
        let first = self.choices.len();
        self.rank_choices(robot, costs, pusher);
        let depth = pusher.map_or(0, |pusher| pusher.depth + 1);
        let mut is_clear = None;
        for index in first..self.choices.len() {
            let choice = self.choices[index];
            is_clear = self.clear(robot, &choice, costs, depth);
            if is_clear == Some(true) {
                self.go(robot, &choice);
            }
            if is_clear.is_some() {
                break;
            }
        }
        self.choices.truncate(first);
        if pusher.is_some() { is_clear.is_some() } else { is_clear == Some(true) }
    }

    /// A robot that is not pushed takes only a hop that is about as good as its best.
    fn rank_choices(&mut self, robot: RobotIndex, costs: StepCosts<'a>, pusher: Option<Pusher>) {
        let (graph, first) = (self.window.graph, self.choices.len());
        let (space, from) = (&*graph.space, self.draft.end(robot).pose);
        let drive_time = graph.scale.drive_time;
        let ranking =
            Ranking::with_penalties(drive_time * HINDRANCE / 8, drive_time * OCCUPIED / 8);
        let mut least = Time::MAX;
        for (edge, via) in graph.hops(from) {
            let Some((delay, after)) = costs.of_edge(graph, &edge) else { continue };
            let mut steps = steps_of(from, via, edge.to);
            if !graph.zones.is_empty()
                && !steps.all(|step| self.robots[robot.index()].is_permitted(graph, step))
            {
                continue;
            }
            let is_target =
                costs.leg.is_some_and(|(_, goal)| after == 0 && goal.outcome(edge.to).is_some());
            let advances = after < costs.remaining || is_target;
            if !advances && (pusher.is_none() || !space.is_drive(from, edge.to)) {
                continue;
            }
            least = least.min(delay);
            let choice = Choice { rank: Rank::FIRST, via, to: edge.to };
            let stays_in_the_way =
                pusher.is_some_and(|pusher| space.shared_patch(pusher.to, edge.to).is_some());
            let hinders = pusher.is_some_and(|Pusher { costs, to, .. }| {
                costs.heuristic().is_some_and(|heuristic| {
                    heuristic.remaining(graph, edge.to) < heuristic.remaining(graph, to)
                })
            });
            let rank = ranking.rank(MoveFacts {
                excess: delay.into(),
                stays_in_the_way,
                hinders,
                is_occupied: !matches!(self.access(robot, &choice), Access::Free),
                tie_break: self.random.u8(..).into(),
            });
            self.choices.push(Choice { rank, ..choice });
        }
        self.choices[first..].sort_unstable_by_key(|choice| choice.rank);
        if pusher.is_none() {
            let most = u64::from(least) + u64::from(drive_time * TOLERANCE / 8);
            let kept = self.choices[first..].partition_point(|choice| choice.rank.excess() <= most);
            self.choices.truncate(first + kept);
        }
    }

    #[inline]
    fn access(&self, robot: RobotIndex, choice: &Choice) -> Access {
        let mut access = Access::Free;
        for &pose in choice.via.iter().chain([&choice.to]) {
            match self.draft.departure(robot, pose) {
                Ok(departure) if departure <= self.now => {}
                Err(holder) if self.is_pushable(holder) => access = Access::Held,
                _ => return Access::Taken,
            }
        }
        access
    }

    /// Pushes the robots that stand on a hop. Returns `Some(true)` if the hop can be taken now,
    /// `Some(false)` if they are making way, and `None` if it is blocked.
    fn clear(
        &mut self,
        robot: RobotIndex,
        choice: &Choice,
        costs: StepCosts<'a>,
        depth: u32,
    ) -> Option<bool> {
        match self.access(robot, choice) {
            Access::Free => return Some(true),
            Access::Held if depth < LONGEST_CHAIN => {}
            Access::Held | Access::Taken => return None,
        }
        let space = self.window.graph.map.space();
        for &to in choice.via.iter().chain([&choice.to]) {
            for &patch in space.patches(to).iter() {
                let holder = self.draft.holder(patch).filter(|&holder| self.is_pushable(holder));
                if holder.is_some_and(|holder| {
                    !self.take_turn(holder, Some(Pusher { depth, costs, to }))
                }) {
                    return None;
                }
            }
        }
        Some(false)
    }

    fn go(&mut self, robot: RobotIndex, choice: &Choice) {
        for &pose in choice.via.iter().chain([&choice.to]) {
            let here = self.draft.end(robot);
            let duration = self.window.graph.edge(here.pose, pose).map_or(1, |edge| edge.duration);
            self.draft.step(robot, Position { pose, stage: here.stage }, duration);
        }
        if self.is_for_overdue {
            self.overdue_steps.push((robot, self.draft.route(robot).len() - 1));
        }
    }
}
