//! Gets one robot out of a tangle that no small group can undo, such as a full dead end.
//!
//! LaCAM, which is complete, takes the robot some way along its guide path, with all others as idle
//! robots. Those steps go behind the draft, and later calls keep them.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use crate::tuning::fairness::{
    FIRST_REACH, FIRST_WORK, LONGEST_PAUSE, MOST_SHARE, SHARE, STALL_DRIVES, STALL_RATIO,
};
use fixedbitset::FixedBitSet;

use super::draft::Draft;
use super::graph::MoveGraph;
use super::history::RobotHistory;
use super::robot::{RobotIndex, Window, WindowRobot, dwell};
use super::time::Time;
use crate::error::Error;
use crate::ids::PoseId;
use crate::instance::{Ending, Instance, Job, Position, Stop};
use crate::map::Stance;
use crate::pibt::first_paths;
use crate::work::Budget;

/// Decides who is rescued, and when.
#[derive(Default)]
pub(super) struct Rescuer {
    /// The work that rescues may still take, in shares of a call.
    credit: f64,
    count: u64,
    /// The time since the last rescue.
    paused: u64,
}

impl Rescuer {
    pub fn note_time(&mut self, elapsed: Time) {
        self.paused = self.paused.saturating_add(elapsed.into());
    }

    /// Rescues the robot that has been stalled longest, if any has been for long. The routes of all
    /// robots that move for it are fixed, in this call and in later ones.
    pub fn rescue(
        &mut self,
        draft: &mut Draft,
        window: Window,
        robots: &mut [WindowRobot],
        histories: &mut [RobotHistory],
        budget: &Budget,
    ) -> Result<(), Error> {
        self.credit = (self.credit + SHARE).min(MOST_SHARE);
        let stalled = self.most_stalled(draft, window, robots, histories);
        let Some(id) = stalled.filter(|_| self.credit > 0.0) else { return Ok(()) };
        self.paused = 0;
        let input_index = robots[id.index()].input_index;
        let leg = &mut histories[input_index].leg;
        leg.stalled = 0;
        if draft.end(id).stage > 0 {
            // The robot has a route to its goal, which improvement keeps giving up for weightier
            // robots.
            robots[id.index()].fix_whole_route(draft.route(id));
            return Ok(());
        }

        self.count += 1;
        let reach = FIRST_REACH << leg.rescues.min(16);
        let rescue = Rescue {
            graph: window.graph,
            robot: id,
            reach,
            refuges: 64 + 8 * reach,
            only_clears: leg.failures % 2 == 1,
            seed: self.count,
        };
        let before = budget.share_used();
        let work = (FIRST_WORK + 200 * reach as u64) << leg.failures.min(16);
        let part = budget.part(MOST_SHARE, work);
        let moved = rescue.run(draft, robots, &part)?;
        let setup = 2 * window.graph.open.pose_count() as u64 + 20 * robots.len() as u64;
        budget.charge(part.work() + setup);
        self.credit -= (budget.share_used() - before).min(8.0);

        let blocker = rescue.first_in_the_way(draft, robots).filter(|_| moved.is_empty());
        let blocker = blocker.map(|id| histories[robots[id.index()].input_index].agent);
        let leg = &mut histories[input_index].leg;
        if rescue.only_clears {
            // A path that has been cleared says nothing yet of whether the robot gets through.
            leg.failures += 1;
        } else {
            leg.blocker = blocker;
            leg.rescues += u32::from(!moved.is_empty());
            leg.failures += u32::from(moved.is_empty());
        }
        for id in moved {
            robots[id.index()].fix_whole_route(draft.route(id));
        }
        Ok(())
    }

    /// The robot that has been stalled longest, among those that have been for long enough.
    fn most_stalled(
        &self,
        draft: &Draft,
        window: Window,
        robots: &[WindowRobot],
        histories: &[RobotHistory],
    ) -> Option<RobotIndex> {
        let leg = |id: RobotIndex| &histories[robots[id.index()].input_index].leg;
        let ids = (0..robots.len()).map(RobotIndex::from_index);
        // In a crowd everybody loses time, and only those that lose far more need help.
        let usual = ids.clone().map(|id| u64::from(leg(id).stalled)).sum::<u64>()
            / robots.len().max(16) as u64;
        let drive_time = u64::from(window.graph.scale.drive_time);
        let has_paused_long = self.paused > LONGEST_PAUSE * drive_time;
        let bar = STALL_DRIVES * drive_time + if has_paused_long { 0 } else { STALL_RATIO * usual };
        let is_stalled = |&id: &RobotIndex| {
            let (robot, route) = (&robots[id.index()], draft.route(id));
            let fixed = route[robot.fixed];
            let is_under_way = fixed.arrival > window.end / 2 || fixed.stage > 0;
            u64::from(leg(id).stalled) > bar && !robot.is_frozen && !is_under_way
        };
        ids.filter(is_stalled).max_by_key(|&id| leg(id).stalled)
    }
}

struct Rescue<'a> {
    graph: &'a MoveGraph,
    robot: RobotIndex,
    /// The robot is taken this many hops, and on to where robots can pass each other.
    reach: usize,
    /// How many poses each robot in its way may choose from.
    refuges: usize,
    /// True if all robots, the rescued one too, only leave its path, and later calls plan the
    /// drive. That is the easier search where it would block their only exit.
    only_clears: bool,
    seed: u64,
}

impl Rescue<'_> {
    fn first_in_the_way(&self, draft: &Draft, robots: &[WindowRobot]) -> Option<RobotIndex> {
        let here = draft.end(self.robot);
        let (heuristic, _) =
            robots[self.robot.index()].costs_at(self.graph, here.pose, here.stage).leg?;
        heuristic
            .guide_path(self.graph, here.pose)
            .find_map(|(_, pose)| draft.departure(self.robot, pose).err())
    }

    /// The nearest few places to a pose that are out of the way.
    fn refuge(&self, start: PoseId, is_in_the_way: &impl Fn(PoseId) -> bool) -> Ending {
        let space = &self.graph.open;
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

    /// Returns the robots that have got new steps, which is none if the search has failed.
    fn run(
        &self,
        draft: &mut Draft,
        robots: &[WindowRobot],
        budget: &Arc<Budget>,
    ) -> Result<Vec<RobotIndex>, Error> {
        let (graph, here) = (self.graph, draft.end(self.robot));
        let Some((heuristic, goal)) =
            robots[self.robot.index()].costs_at(graph, here.pose, here.stage).leg
        else {
            return Ok(Vec::new());
        };
        let (mut swept, mut waypoint) =
            (FixedBitSet::with_capacity(graph.open.patch_count()), None);
        for (hops, (_, pose)) in heuristic.guide_path(graph, here.pose).enumerate() {
            swept.extend(graph.open.patches(pose).iter().map(|patch| patch.index()));
            let location = graph.open.location(pose);
            if hops >= self.reach && !graph.map.topology().is_narrow(location) {
                waypoint = Some(location);
                break;
            }
        }
        let waypoint = waypoint.filter(|location| !goal.stop.locations.contains(location));
        let is_in_the_way =
            |pose: PoseId| graph.open.patches(pose).iter().any(|patch| swept[patch.index()]);

        let ids = (0..robots.len()).map(RobotIndex::from_index);
        let ids: Vec<RobotIndex> = ids.filter(|id| !robots[id.index()].is_frozen).collect();
        let poses: Vec<PoseId> = ids.iter().map(|&id| draft.end(id).pose).collect();
        let job = |(&id, &pose): (&RobotIndex, &PoseId)| {
            if id == self.robot && !self.only_clears {
                return Job::from_pose(
                    &graph.open,
                    pose,
                    vec![waypoint.map_or(goal.stop.clone(), Stop::at)],
                    Ending::Rest,
                );
            }
            // A robot with nowhere to go would only be pushed deeper into a dead end.
            let ending =
                if is_in_the_way(pose) { self.refuge(pose, &is_in_the_way) } else { Ending::Rest };
            Job::from_pose(&graph.open, pose, Vec::new(), ending)
        };
        let instance = Instance::resumed(
            &graph.map,
            &graph.open,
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
            match graph.edge(from.pose, pose) {
                Some(edge) if !is_stop => {
                    draft.step(id, Position { pose, stage: from.stage }, edge.duration)
                }
                _ if waypoint.is_none() => {
                    let duration = dwell(graph, goal, pose != from.pose);
                    draft.step(id, Position { pose, stage: from.stage + 1 }, duration);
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
