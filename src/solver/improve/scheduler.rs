//! Shares one worker's effort among kinds of search, by what each has been gaining for its work.

use crate::tuning::scheduler::{HORIZON, LEAST_FLOOR, MEMORY, MOST_FLOOR, STALL};
struct Arm<Kind> {
    kind: Kind,
    gain: f64,
    work: f64,
    /// Its work so far, each part divided by its share at the time. The lowest goes next.
    pass: f64,
}

/// Stride scheduling (Waldspurger and Weihl, 1995), with shares that follow recent results.
pub(super) struct Scheduler<Kind> {
    arms: Vec<Arm<Kind>>,
    work: f64,
    most_floor: f64,
}

impl<Kind: Copy + PartialEq> Scheduler<Kind> {
    pub fn new(kinds: impl IntoIterator<Item = Kind>) -> Self {
        Scheduler {
            work: 0.0,
            most_floor: MOST_FLOOR,
            arms: kinds
                .into_iter()
                .map(|kind| Arm { kind, gain: 0.0, work: 0.0, pass: 0.0 })
                .collect(),
        }
    }

    /// Keeps what gains nothing to its least share, however slowly the rest gains.
    pub fn without_gambles(self) -> Self {
        Scheduler { most_floor: LEAST_FLOOR, ..self }
    }

    /// Only the first kind has a turn until `may_explore`.
    pub fn next(&mut self, may_explore: bool) -> Option<Kind> {
        if !may_explore {
            self.arms.first_mut()?.pass = 0.0;
        }
        self.arms.iter().min_by(|one, other| one.pass.total_cmp(&other.pass)).map(|arm| arm.kind)
    }

    /// `cost` is that of the best plan.
    pub fn record(&mut self, kind: Kind, gain: f64, work: u64, cost: f64) {
        let rate = |arm: &Arm<Kind>| arm.gain / arm.work.max(1.0);
        let best = self.arms.iter().map(rate).fold(0.0, f64::max);
        let Some(arm) = self.arms.iter_mut().find(|arm| arm.kind == kind) else { return };
        let work = work.max(1) as f64;
        self.work += work;
        let kept = MEMORY.min(1.0 / (1.0 + work / (HORIZON * self.work)));
        arm.gain = kept * arm.gain + gain;
        arm.work = kept * arm.work + work;
        // As gains dry up, the record is mostly luck, and the dearer kinds have the better chance.
        let floor = (STALL * cost / (best * self.work)).clamp(LEAST_FLOOR, self.most_floor);
        let share = if best > 0.0 { (rate(arm) / best).powi(2).clamp(floor, 1.0) } else { 1.0 };
        arm.pass += work / share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_pays_gets_most_of_the_work_and_the_rest_is_not_starved() {
        let (mut scheduler, mut turns) = (Scheduler::new([0, 1]), [0; 2]);
        for _ in 0..2100 {
            let kind = scheduler.next(true).unwrap();
            scheduler.record(kind, kind as f64, 100, 1.0);
            turns[kind] += 1;
        }
        assert!((38..=46).contains(&turns[0]), "{turns:?}");
    }
}
