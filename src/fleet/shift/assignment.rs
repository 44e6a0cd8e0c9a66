//! The jobs of a pool as they arrive, and the choice of a robot for each.

use super::pool::{JobKind, JobPool};
use super::vehicle::{SECOND, Time};
use crate::error::Error;
use crate::fleet::Fleet;
use crate::ids::AgentId;
use crate::instance::Stop;

/// Each stretch of this length has its exact part of the rate, at random times. So there are bursts,
/// but a short shift does not get more or less work by chance.
const STRETCH: Time = 600 * SECOND;

/// The jobs of one shift, in the order of their arrival. They do not depend on the robots.
pub(super) struct Arrivals<'a> {
    pool: &'a JobPool,
    random: fastrand::Rng,
    /// The sum of the shares, up to and including each kind.
    sums: Vec<f64>,
    /// The times that are left of the present stretch, from the last, and the stretches drawn so far.
    times: Vec<Time>,
    stretches: u64,
    /// The oldest job, once it has been drawn.
    oldest: Option<[Stop; 2]>,
}

/// A job, and the robot that is to do it.
pub(super) struct Assignment {
    pub robot: AgentId,
    pub stops: [Stop; 2],
    /// `None` in a pool without a rate.
    pub arrival: Option<Time>,
}

impl<'a> Arrivals<'a> {
    pub fn new(pool: &'a JobPool, seed: u64) -> Arrivals<'a> {
        let add = |sum: &mut f64, kind: &JobKind| {
            *sum += kind.share;
            Some(*sum)
        };
        let (random, sums) =
            (fastrand::Rng::with_seed(seed).fork(), pool.kinds.iter().scan(0.0, add).collect());
        Arrivals { pool, random, sums, times: Vec::new(), stretches: 0, oldest: None }
    }

    /// Gives the oldest job that has arrived to the robot that can be there soonest, of those that may take one.
    pub fn assign(
        &mut self,
        fleet: &Fleet,
        now: Time,
        may_take: impl Fn(AgentId) -> bool,
    ) -> Result<Option<Assignment>, Error> {
        if !self.has_arrived(now) {
            return Ok(None);
        }
        let [pick, mut drop] = self.oldest.take().unwrap_or_else(|| self.draw());
        let Some(chosen) = fleet.rank(&pick)?.into_iter().find(|own| may_take(own.robot)) else {
            self.oldest = Some([pick, drop]);
            return Ok(None);
        };
        drop.model = pick.model.map(|_| chosen.model);
        Ok(Some(Assignment { robot: chosen.robot, stops: [pick, drop], arrival: self.times.pop() }))
    }

    fn has_arrived(&mut self, now: Time) -> bool {
        let Some(rate) = self.pool.rate else { return true };
        let jobs_within =
            |stretches: u64| (rate * (stretches * STRETCH) as f64 / 3600e6).round() as u64;
        while self.times.is_empty() && self.stretches * STRETCH <= now {
            let (begins, count) = (
                self.stretches * STRETCH,
                jobs_within(self.stretches + 1) - jobs_within(self.stretches),
            );
            self.times.extend((0..count).map(|_| begins + self.random.u64(..STRETCH)));
            self.times.sort_unstable_by(|one, other| other.cmp(one));
            self.stretches += 1;
        }
        self.times.last().is_some_and(|&time| time <= now)
    }

    fn draw(&mut self) -> [Stop; 2] {
        let last = self.sums.len() - 1;
        let lot = self.random.f64() * self.sums[last];
        let kind = &self.pool.kinds[self.sums.partition_point(|&sum| sum <= lot).min(last)];
        let source = &kind.sources[self.random.usize(..kind.sources.len())];
        let (count, mut index) = (kind.targets.len(), self.random.usize(..kind.targets.len()));
        if count > 1 && kind.targets[index] == *source {
            index = (index + self.random.usize(1..count)) % count;
        }
        let [pick, drop] = [(source, 0), (&kind.targets[index], 1)].map(|(station, end)| {
            Stop::at_any(station.nodes.iter().copied()).lasting(kind.dwells[end])
        });
        [Stop { model: kind.load, ..pick }, drop]
    }
}
