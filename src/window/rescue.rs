//! Gets one robot out of a tangle that no small group can undo, such as a full dead end.
//!
//! The solver's first-plan search, which is complete, takes it some way along its route among the
//! others as idle robots. Those steps go behind the draft, and later calls keep them.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::draft::Draft;
use super::flows::Flows;
use super::mover::{Mover, MoverId, Window, dwell};
use super::record::Record;
use super::roads::{Beats, Roads};
use crate::error::Error;
use crate::ids::PoseId;
use crate::instance::{Ending, Instance, Job, Stop};
use crate::map::Stance;
use crate::pibt::first_paths;
use crate::work::Budget;

/// The share of all calls that rescues may take, and the most of one.
const SHARE: f64 = 0.15;
const MOST_SHARE: f64 = 0.5;

/// A robot is rescued once it has lost so many strides, and so many times the fleet's mean.
const STALL_STRIDES: u64 = 31;
const STALL_RATIO: u64 = 4;

/// The mean does not count once nobody has been rescued for so many strides, or a jam that holds much
/// of the fleet would last for ever. Sooner, and rescues would choke a crowd.
const LONGEST_PAUSE: u64 = 250;

/// The hops of a leg's first rescue. Each further one goes twice as far.
const FIRST_REACH: usize = 6;

/// The work of a first search. Each that fails doubles it, so that a hard tangle gets its due.
const FIRST_WORK: u64 = 20_000;

/// Decides who is rescued, and when.
#[derive(Default)]
pub(super) struct Rescuer {
    /// In shares of a call.
    credit: f64,
    count: u64,
    /// The time since the last rescue.
    paused: u64,
}

impl Rescuer {
    pub fn note_time(&mut self, elapsed: Beats) {
        self.paused = self.paused.saturating_add(elapsed.into());
    }

    /// Rescues the robot that has been stalled longest, if any has been for long. `records` goes by
    /// `indices`. Returns the robots whose steps must now be kept.
    pub fn rescue(
        &mut self,
        draft: &mut Draft,
        (window, flows): (Window, &Flows),
        movers: &[Mover],
        (records, indices): (&mut [Record], &[usize]),
        budget: &Budget,
    ) -> Result<Vec<MoverId>, Error> {
        self.credit = (self.credit + SHARE).min(MOST_SHARE);
        let leg = |id: MoverId| &records[indices[id.index()]].leg;
        let ids = (0..movers.len()).map(MoverId::from_index);
        // In a crowd everybody loses time, and only those that lose far more need help.
        let usual = ids.clone().map(|id| u64::from(leg(id).stalled)).sum::<u64>()
            / movers.len().max(16) as u64;
        let stride = u64::from(window.roads.scale.stride);
        let has_paused_long = self.paused > LONGEST_PAUSE * stride;
        let bar = STALL_STRIDES * stride + if has_paused_long { 0 } else { STALL_RATIO * usual };
        let is_stalled = |&id: &MoverId| {
            let (mover, route) = (&movers[id.index()], draft.route(id));
            let fixed = route[mover.fixed];
            let is_under_way = fixed.arrival > window.end / 2 || fixed.stage > 0;
            u64::from(leg(id).stalled) > bar && !mover.is_frozen && !is_under_way
        };
        let stalled = ids.filter(is_stalled).max_by_key(|&id| leg(id).stalled);
        let Some(mover) = stalled.filter(|_| self.credit > 0.0) else {
            return Ok(Vec::new());
        };

        self.paused = 0;
        if draft.end(mover).stage > 0 {
            // It has a way to its stop, which improvement keeps giving up for weightier robots.
            records[indices[mover.index()]].leg.stalled = 0;
            return Ok(vec![mover]);
        }

        self.count += 1;
        let reach = FIRST_REACH << leg(mover).rescues.min(16);
        let rescue = Rescue {
            roads: window.roads,
            flows,
            mover,
            reach,
            refuges: 64 + 8 * reach,
            only_clears: leg(mover).failures % 2 == 1,
            seed: self.count,
        };
        let before = budget.share_used();
        let work = (FIRST_WORK + 200 * reach as u64) << leg(mover).failures.min(16);
        let part = budget.part(MOST_SHARE, work);
        let moved = rescue.run(draft, movers, &part)?;
        budget.charge(
            part.work() + 2 * window.roads.open.pose_count() as u64 + 20 * movers.len() as u64,
        );
        self.credit -= (budget.share_used() - before).min(8.0);

        let blocker = rescue.first_in_the_way(draft, movers).filter(|_| moved.is_empty());
        let blocker = blocker.map(|id| records[indices[id.index()]].agent);
        let leg = &mut records[indices[mover.index()]].leg;
        leg.stalled = 0;
        if rescue.only_clears {
            // A way that has been cleared says nothing yet of whether the robot gets through.
            leg.failures += 1;
        } else {
            leg.blocker = blocker;
            leg.rescues += u32::from(!moved.is_empty());
            leg.failures += u32::from(moved.is_empty());
        }
        Ok(moved)
    }
}

struct Rescue<'a> {
    roads: &'a Roads,
    flows: &'a Flows,
    mover: MoverId,
    /// It is taken so many hops, and on to where robots can pass.
    reach: usize,
    /// How many poses each robot in its way may choose from.
    refuges: usize,
    /// Whether all just get out of its way, it too, and leave the drive to later calls. That is the
    /// easier search where it would block their only way out.
    only_clears: bool,
    seed: u64,
}

impl Rescue<'_> {
    fn first_in_the_way(&self, draft: &Draft, movers: &[Mover]) -> Option<MoverId> {
        let here = draft.end(self.mover);
        let (guide, _) = movers[self.mover.index()].want(self.roads, here.pose, here.stage).leg?;
        guide
            .route(self.roads, here.pose)
            .find_map(|(_, pose)| draft.departure(self.mover, pose).err())
    }

    /// The nearest few places to a pose that are out of the way.
    fn refuge(&self, start: PoseId, is_in_the_way: &impl Fn(PoseId) -> bool) -> Ending {
        let space = &self.roads.open;
        let (mut queue, mut seen) = (VecDeque::from([start]), BTreeSet::from([start]));
        let mut places = Vec::new();
        while let Some(pose) = queue.pop_front().filter(|_| places.len() < self.refuges) {
            if space.stance(pose) == Stance::Standing && !is_in_the_way(pose) {
                places.push(space.location(pose));
            }
            queue.extend(
                space.outgoing().neighbours(pose).iter().filter(|&&next| seen.insert(next)),
            );
        }
        if places.is_empty() { Ending::Rest } else { Ending::Park(places) }
    }

    /// Returns the robots that have got new steps. Without any, no way has been found.
    fn run(
        &self,
        draft: &mut Draft,
        movers: &[Mover],
        budget: &Arc<Budget>,
    ) -> Result<Vec<MoverId>, Error> {
        let (roads, here) = (self.roads, draft.end(self.mover));
        let Some((guide, errand)) =
            movers[self.mover.index()].want(roads, here.pose, here.stage).leg
        else {
            return Ok(Vec::new());
        };
        let (mut swept, mut waypoint) =
            (FixedBitSet::with_capacity(roads.open.patch_count()), None);
        for (hops, (lane, pose)) in guide.route(roads, here.pose).enumerate() {
            swept.extend(roads.open.patches(pose).iter().map(|patch| patch.index()));
            if hops >= self.reach && !self.flows.ends_narrow(lane) {
                waypoint = Some(roads.open.location(pose));
                break;
            }
        }
        let waypoint = waypoint.filter(|location| !errand.stop.locations.contains(location));
        let is_in_the_way =
            |pose: PoseId| roads.open.patches(pose).iter().any(|patch| swept[patch.index()]);

        let ids = (0..movers.len()).map(MoverId::from_index);
        let ids: Vec<MoverId> = ids.filter(|id| !movers[id.index()].is_frozen).collect();
        let poses: Vec<PoseId> = ids.iter().map(|&id| draft.end(id).pose).collect();
        let job = |(&id, &pose): (&MoverId, &PoseId)| {
            if id == self.mover && !self.only_clears {
                return Job::from_pose(
                    &roads.open,
                    pose,
                    vec![waypoint.map_or(errand.stop.clone(), Stop::at)],
                    Ending::Rest,
                );
            }
            // With nowhere to go, it would only be pushed deeper into a dead end.
            let ending =
                if is_in_the_way(pose) { self.refuge(pose, &is_in_the_way) } else { Ending::Rest };
            Job::from_pose(&roads.open, pose, Vec::new(), ending)
        };
        let instance = Instance::resumed(
            &roads.map,
            &roads.open,
            ids.iter().zip(&poses).map(job).collect(),
            &poses,
        )?;
        let Some(paths) = first_paths(&instance, budget, self.seed)? else { return Ok(Vec::new()) };

        let mut steps = Vec::new();
        for (&id, path) in ids.iter().zip(&paths) {
            steps.extend(
                path.windows(2)
                    .map(|pair| (pair[1].label, id, pair[1].pose, pair[1].stage != pair[0].stage)),
            );
        }
        steps.sort_by_key(|&(label, ..)| label);
        let mut moved = Vec::new();
        for (_, id, pose, is_stop) in steps {
            let from = draft.end(id);
            // Only a frozen robot can be in the way, and only of one that overlaps it already.
            if draft.departure(id, pose).is_err() {
                break;
            }
            match roads.way(from.pose, pose) {
                Some(way) if !is_stop => draft.step(id, (pose, from.stage), way.beats),
                _ if waypoint.is_none() => {
                    draft.step(id, (pose, from.stage + 1), dwell(roads, errand, pose != from.pose))
                }
                _ => {}
            }
            moved.push(id);
        }
        moved.sort_unstable();
        moved.dedup();
        Ok(moved)
    }
}
