//! Fills a draft up to the end of the window: PIBT (Okumura et al., 2022) in time, without following.
//!
//! In each round, the robots that are ready choose a hop in order of seniority. One that finds another
//! standing in its way pushes it, and waits. The gap that this opens moves back by one robot a round.

use std::cmp::Reverse;

use super::draft::Draft;
use super::mover::{Mover, MoverId, Want, Window};
use super::roads::Beats;
use crate::ids::PoseId;
use crate::work::Budget;

/// It bounds the depth of the stack.
const LONGEST_CHAIN: u32 = 200;

/// The work of one robot's turn.
const TURN_WORK: u64 = 4;

/// In eighths of a stride: what a hop costs for lying on the pusher's way, and for not being free.
const HINDRANCE: u32 = 6;
const OCCUPIED: u32 = 10;

/// In eighths of a stride, how much dearer than its best a hop may be that a robot takes unpushed.
const TOLERANCE: u32 = 21;

#[derive(Clone, Copy)]
struct Choice<'a> {
    rank: u64,
    via: &'a [PoseId],
    to: PoseId,
}

/// The last robot of a chain of pushes.
#[derive(Clone, Copy)]
struct Pusher<'a> {
    depth: u32,
    want: Want<'a>,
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
    movers: &'a [Mover<'a>],
    /// No step of this round sets off later.
    now: Beats,
    /// By robot, the last round in which it had its turn.
    turns: Vec<Option<Beats>>,
    choices: Vec<Choice<'a>>,
    random: &'a mut fastrand::Rng,
    work: u64,
    /// Whether the robot that began this chain of pushes is overdue.
    is_insisting: bool,
    insisted: Vec<(MoverId, usize)>,
}

/// Returns the steps that are for the sake of an overdue robot. What they gain may lie past the
/// window, so improvement would undo them, and a dense crowd would come to a stand.
pub(super) fn extend(
    draft: &mut Draft,
    window: Window,
    movers: &[Mover],
    random: &mut fastrand::Rng,
    budget: &Budget,
) -> Vec<(MoverId, usize)> {
    let mut order: Vec<MoverId> = (0..movers.len()).map(MoverId::from_index).collect();
    order.retain(|mover| !movers[mover.index()].is_frozen);
    order.sort_by_key(|mover| Reverse(movers[mover.index()].seniority));
    let (turns, choices) = (vec![None; movers.len()], Vec::new());
    let mut extension = Extension {
        draft,
        window,
        movers,
        now: 0,
        turns,
        choices,
        random,
        work: 0,
        is_insisting: false,
        insisted: Vec::new(),
    };
    let stride = window.roads.scale.stride;
    for round in 1..=window.end.div_ceil(stride) {
        extension.now = round * stride - 1;
        for &mover in &order {
            // Where drives are short, a round has room for several.
            let mut may_go = extension.is_pushable(mover);
            extension.is_insisting = movers[mover.index()].is_overdue;
            while may_go {
                may_go = extension.take_turn(mover, None)
                    && extension.draft.ready(mover) <= extension.now;
            }
        }
    }
    budget.charge(extension.work);
    extension.insisted
}

impl<'a> Extension<'a, '_> {
    #[inline]
    fn is_pushable(&self, mover: MoverId) -> bool {
        self.draft.ready(mover) <= self.now
            && self.turns[mover.index()] != Some(self.now)
            && !self.movers[mover.index()].is_frozen
    }

    /// Without a pusher, returns whether the robot has moved. With one, whether it will be out of the way.
    fn take_turn(&mut self, mover: MoverId, pusher: Option<Pusher<'a>>) -> bool {
        let (roads, here) = (self.window.roads, self.draft.end(mover));
        let want = self.movers[mover.index()].want(roads, here.pose, here.stage);
        if pusher.is_none() && want.leg.is_none() && want.remaining == 0 {
            return false;
        }
        self.turns[mover.index()] = Some(self.now);
        self.work += TURN_WORK;
        if let Some((outcome, beats)) = want.stop(roads) {
            if self.clear(mover, &Choice { rank: 0, via: &[], to: outcome }, want, 0) == Some(true)
            {
                self.draft.step(mover, (outcome, here.stage + 1), beats);
                if pusher.is_some() && self.draft.ready(mover) <= self.now {
                    self.take_turn(mover, pusher);
                }
                return true;
            }
            return false;
        }
        let first = self.choices.len();
        self.rank_choices(mover, want, pusher);
        let depth = pusher.map_or(0, |pusher| pusher.depth + 1);
        let mut is_clear = None;
        for index in first..self.choices.len() {
            let choice = self.choices[index];
            is_clear = self.clear(mover, &choice, want, depth);
            if is_clear == Some(true) {
                self.go(mover, &choice);
            }
            if is_clear.is_some() {
                break;
            }
        }
        self.choices.truncate(first);
        if pusher.is_some() { is_clear.is_some() } else { is_clear == Some(true) }
    }

    /// A robot that is not pushed takes only a hop that is about as good as its best.
    fn rank_choices(&mut self, mover: MoverId, want: Want<'a>, pusher: Option<Pusher>) {
        let (roads, first) = (self.window.roads, self.choices.len());
        let (space, from) = (&*roads.open, self.draft.end(mover).pose);
        let mut least = Beats::MAX;
        for (way, via) in roads.hops(from) {
            let Some((regret, after)) = want.of_way(roads, &way) else { continue };
            let is_target =
                want.leg.is_some_and(|(_, errand)| after == 0 && errand.outcome(way.to).is_some());
            let advances = after < want.remaining || is_target;
            if !advances && (pusher.is_none() || !space.is_drive(from, way.to)) {
                continue;
            }
            least = least.min(regret);
            let choice = Choice { rank: 0, via, to: way.to };
            let stays_in_the_way =
                pusher.is_some_and(|pusher| space.shared_patch(pusher.to, way.to).is_some());
            // To flee along the pusher's own way is to be pushed again (Okumura and Nagai, 2025).
            let hinders = pusher.is_some_and(|Pusher { want, to, .. }| {
                want.leg.is_some_and(|(guide, _)| {
                    guide.remaining(roads, way.to) < guide.remaining(roads, to)
                })
            });
            let stride = roads.scale.stride;
            let is_free = matches!(self.access(mover, &choice), Access::Free);
            let price = u64::from(regret)
                + u64::from(if hinders { stride * HINDRANCE / 8 } else { 0 })
                + u64::from(if is_free { 0 } else { stride * OCCUPIED / 8 });
            let rank =
                u64::from(stays_in_the_way) << 62 | price << 8 | u64::from(self.random.u8(..));
            self.choices.push(Choice { rank, ..choice });
        }
        self.choices[first..].sort_unstable_by_key(|choice| choice.rank);
        if pusher.is_none() {
            let most = u64::from(least) + u64::from(roads.scale.stride * TOLERANCE / 8);
            let kept = self.choices[first..].partition_point(|choice| choice.rank >> 8 <= most);
            self.choices.truncate(first + kept);
        }
    }

    #[inline]
    fn access(&self, mover: MoverId, choice: &Choice) -> Access {
        let mut access = Access::Free;
        for &pose in choice.via.iter().chain([&choice.to]) {
            match self.draft.departure(mover, pose) {
                Ok(departure) if departure <= self.now => {}
                Err(holder) if self.is_pushable(holder) => access = Access::Held,
                _ => return Access::Taken,
            }
        }
        access
    }

    /// `Some(true)` if a hop can be taken now, and `Some(false)` if those on it are making way.
    fn clear(
        &mut self,
        mover: MoverId,
        choice: &Choice,
        want: Want<'a>,
        depth: u32,
    ) -> Option<bool> {
        match self.access(mover, choice) {
            Access::Free => return Some(true),
            Access::Held if depth < LONGEST_CHAIN => {}
            Access::Held | Access::Taken => return None,
        }
        let space = self.window.roads.map.space();
        for &to in choice.via.iter().chain([&choice.to]) {
            for &patch in space.patches(to).iter() {
                let holder = self.draft.holder(patch).filter(|&holder| self.is_pushable(holder));
                if holder
                    .is_some_and(|holder| !self.take_turn(holder, Some(Pusher { depth, want, to })))
                {
                    return None;
                }
            }
        }
        Some(false)
    }

    fn go(&mut self, mover: MoverId, choice: &Choice) {
        for &pose in choice.via.iter().chain([&choice.to]) {
            let here = self.draft.end(mover);
            let beats = self.window.roads.way(here.pose, pose).map_or(1, |way| way.beats);
            self.draft.step(mover, (pose, here.stage), beats);
        }
        if self.is_insisting {
            self.insisted.push((mover, self.draft.route(mover).len() - 1));
        }
    }
}
