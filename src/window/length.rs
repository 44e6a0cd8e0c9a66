//! How long a window is. A long one sees further, but takes more work to carry over and to improve.
//!
//! Lengths here are in typical drives.

use super::time::Time;
use crate::routing::CongestionScale;
use crate::tuning::window::{
    AMPLE_WORK, LONGEST_WINDOW, NORMAL_WINDOW, SHORT_WINDOW, SHORTEST_WINDOW, USUAL_WINDOW,
    WINDOW_GROWTH,
};
use crate::work::Budget;

/// The length of one window, and the scale of congestion costs that suits it.
#[derive(Clone, Copy)]
pub(super) struct WindowLength {
    pub end: Time,
    pub congestion_scale: CongestionScale,
}

impl WindowLength {
    /// The window of plain PIBT.
    pub fn one_drive(drive_time: Time) -> WindowLength {
        let congestion_scale = CongestionScale { short_window: 1.0, long_window: 0.0 };
        WindowLength { end: drive_time, congestion_scale }
    }
}

/// Chooses each window's length from the budget of its call.
#[derive(Default)]
pub(super) struct WindowSizer {
    /// The length of the last window.
    drives: f64,
}

impl WindowSizer {
    /// `elapsed` is the time since the last call.
    pub fn choose(
        &mut self,
        robots: usize,
        drive_time: Time,
        elapsed: Time,
        budget: &Budget,
    ) -> WindowLength {
        let work = budget.work_allowed(1) as f64 / robots.max(1) as f64;
        let afforded = WINDOW_GROWTH * work.sqrt();
        let long = ((afforded - AMPLE_WORK[0]) / (AMPLE_WORK[1] - AMPLE_WORK[0])).clamp(0.0, 1.0);
        // Where calls are rare, robots would otherwise reach the ends of their routes before the next.
        let interval = f64::from(elapsed) / f64::from(drive_time);
        let usual = afforded.max(SHORTEST_WINDOW - 1.0 + interval.max(1.0)).min(USUAL_WINDOW);
        let drives = usual + long * (LONGEST_WINDOW - USUAL_WINDOW);
        // The window shrinks slowly, so that one hurried call does not discard what others planned.
        self.drives = drives.max(self.drives - 0.5);
        let short =
            ((NORMAL_WINDOW - self.drives) / (NORMAL_WINDOW - SHORT_WINDOW)).clamp(0.0, 1.0);
        WindowLength {
            end: self.drives as Time * drive_time,
            congestion_scale: CongestionScale {
                short_window: short as f32,
                long_window: long as f32,
            },
        }
    }
}
