//! One line on the terminal that follows a search or a shift.

use std::fmt::Write;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use socbs::Improvement;
use socbs::fleet::ShiftReport;

const REDRAW: Duration = Duration::from_millis(100);

pub struct Progress(ProgressBar);

impl Progress {
    /// `None` unless standard error is a terminal that can redraw a line.
    pub fn on_terminal(started: Instant) -> Option<Progress> {
        let line = Some(ProgressBar::new_spinner()).filter(|line| !line.is_hidden())?;
        let seconds = move |_: &ProgressState, text: &mut dyn Write| {
            _ = write!(text, "{:.1}", started.elapsed().as_secs_f64());
        };
        let style = ProgressStyle::with_template("{spinner} {seconds} s   {msg}").ok()?;
        let line = line
            .with_style(style.with_key("seconds", seconds))
            .with_message("looking for a first plan")
            .with_finish(ProgressFinish::AndClear);
        line.enable_steady_tick(REDRAW);
        Some(Progress(line))
    }

    pub fn show(&self, better: &Improvement) {
        let (cost, gap) = (better.cost, 100.0 * better.gap());
        self.0.set_message(format!("cost {cost:.1}   gap {gap:.1}%   Ctrl-C keeps this plan"));
    }
}

/// It shows nothing unless standard error is a terminal.
pub struct ShiftProgress(ProgressBar);

impl ShiftProgress {
    pub fn on_terminal(duration: f64) -> ShiftProgress {
        let style = ProgressStyle::with_template("{bar:30} {pos} of {len} s   {msg}");
        let bar = ProgressBar::new(duration.ceil() as u64).with_finish(ProgressFinish::AndClear);
        ShiftProgress(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    /// For several shifts at once.
    pub fn add_second(&self) {
        self.0.inc(1);
    }

    pub fn say(&self, message: String) {
        self.0.set_message(message);
    }

    pub fn show(&self, report: &ShiftReport) {
        self.0.set_position(report.duration as u64);
        self.say(format!("{} stops done", report.stops_done));
    }
}
