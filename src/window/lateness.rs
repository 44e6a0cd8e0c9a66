//! How much longer a robot that is late with a report will take, learned from earlier late drives.

use super::time::{Time, TimeScale};

/// The weight of the latest late drive in the moving mean.
const LEARNING_RATE: f64 = 0.1;

/// By how much a robot is behind with a report.
#[derive(Clone, Copy)]
pub(super) struct Lateness {
    pub duration: Time,
    pub is_at_stop: bool,
}

pub(super) struct LatenessModel {
    /// A robot that has been late for longer than this is planned around.
    pub patience: Time,
    drive_time: Time,
    /// How late a drive that is late usually ends.
    usual: f64,
}

impl LatenessModel {
    /// `patience` is in the map's unit.
    pub fn new(scale: TimeScale, patience: f64) -> LatenessModel {
        LatenessModel {
            patience: scale.of_units(patience),
            drive_time: scale.drive_time,
            usual: 0.0,
        }
    }

    /// A late drive should end about as others have. The longer it is past that, the longer still.
    pub fn still_to_come(&self, late: Lateness) -> Time {
        let usual = self.usual as Time;
        let until_usual = if late.is_at_stop { 0 } else { usual.saturating_sub(late.duration) };
        until_usual.max(late.duration / 2).max(self.drive_time / 2)
    }

    /// Learns from a drive that has ended, and was `late` at the previous call, `elapsed` ago.
    pub fn learn(&mut self, late: Time, elapsed: Time) {
        if late <= self.patience {
            self.usual += LEARNING_RATE * (f64::from(late + elapsed) - self.usual);
        }
    }
}
