//! The flags that describe delays, for any command that plans for them or simulates them.

use clap::Args;
use socbs::DelayModel;

#[derive(Args)]
#[command(next_help_heading = "Delays")]
pub struct DelayFlags {
    /// The share of the agents that are slow, from 0 to 1; any share above 0 means at least one
    /// [default: 0.05]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = parse_fraction)]
    slow_share: Option<f64>,

    /// The probability that a move of a slow agent is delayed, from 0 to 1 [default: 0.2]
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = parse_fraction)]
    delay_probability: Option<f64>,

    /// The time that a delay adds to its move; a move on a grid takes 1 [default: 100]
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true)]
    delay_duration: Option<u32>,
}

impl DelayFlags {
    pub fn is_given(&self) -> bool {
        self.slow_share.or(self.delay_probability).is_some() || self.delay_duration.is_some()
    }

    pub fn to_model(&self) -> DelayModel {
        let mut model = DelayModel::default();
        model.slow_share = self.slow_share.unwrap_or(model.slow_share);
        model.probability = self.delay_probability.unwrap_or(model.probability);
        model.duration = self.delay_duration.unwrap_or(model.duration);
        model
    }
}

/// Checked here, since the library's error would name a field and not the flag.
pub fn parse_fraction(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|value| (0.0..=1.0).contains(value));
    // `abs` turns -0 into 0.
    number.map(f64::abs).ok_or("must be a number from 0 to 1")
}
