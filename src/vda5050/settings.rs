//! The settings of a master control.

use std::time::SystemTime;

use crate::error::Error;

/// Start from [`Settings::default`] and change fields. Times are seconds of the fleet's clock.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// An order or a cancel that no state has acknowledged is sent again after this. Default 0.5.
    pub resend_interval: f64,
    /// A vehicle that is under way is asked for its state after this long without one. Default 2.
    pub poll_interval: f64,
    /// A vehicle is taken to be offline after this long without a state. Default 65.
    pub silence: f64,
    /// The pause before a vehicle that has rejected an order is sent a new one. Default 5.
    pub retry_interval: f64,
    /// A vehicle within so many metres of a node or a lane is on it. Give its model at least this
    /// margin. Default 0.1.
    pub tolerance: f64,
    /// If given, a stop without actions of its own gets one of this type, with its dwell as the
    /// parameter `duration`. Otherwise its robot waits there until it has some. Default `None`.
    pub dwell_action: Option<String>,
    /// If given, a timestamp is this plus the fleet's time, so that a simulation repeats exactly.
    /// Otherwise it is the system's time. Default `None`.
    pub epoch: Option<SystemTime>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            resend_interval: 0.5,
            poll_interval: 2.0,
            silence: 65.0,
            retry_interval: 5.0,
            tolerance: 0.1,
            dwell_action: None,
            epoch: None,
        }
    }
}

impl Settings {
    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        for (name, value) in [
            ("resend_interval", self.resend_interval),
            ("poll_interval", self.poll_interval),
            ("silence", self.silence),
            ("retry_interval", self.retry_interval),
        ] {
            Error::require(value > 0.0, name, "above 0", value)?;
        }
        let holds = self.tolerance > 0.0 && self.tolerance <= 10.0;
        Error::require(holds, "tolerance", "above 0 and at most 10", self.tolerance)
    }
}
