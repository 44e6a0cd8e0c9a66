//! The flags that say how robots move, on any floor.

use clap::Args;
use socbs::formats::Names;
use socbs::{Map, ModelId};

use crate::failure::Failure;

#[derive(Args, Default)]
pub struct MotionFlags {
    /// The time of a quarter turn on the spot; robots start facing +x [default: none]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    pub turn_time: Option<f64>,

    /// For speeding up and for braking, in metres or cells a second squared [default: at once]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = parse_rate)]
    pub acceleration: Option<f64>,
}

impl MotionFlags {
    /// The first that is given.
    pub fn given(&self) -> Option<&'static str> {
        self.turn_time.map(|_| "--turn-time").or(self.acceleration.map(|_| "--acceleration"))
    }

    /// A grid or a roadmap with these for every model.
    pub fn apply_to(&self, map: &Map, names: &Names) -> Result<Map, Failure> {
        let turn_time = self.turn_time.filter(|&time| time > 0.0);
        let Some(flag) = self.given().filter(|_| turn_time.or(self.acceleration).is_some()) else {
            return Ok(map.clone());
        };
        let mut rules = map.rules().clone();
        for (id, mut model) in (0..).map(ModelId).zip(map.rules().models().iter().copied()) {
            model.turn_time = turn_time.unwrap_or(model.turn_time);
            model.acceleration = self.acceleration.unwrap_or(model.acceleration);
            model.braking = self.acceleration.unwrap_or(model.braking);
            rules.set_model(id, model);
        }
        map.with_rules(rules.set_positions(names.positions.clone()))
            .map_err(|error| Failure::BadInput(format!("{flag}: {error}")))
    }
}

pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
    seconds.ok_or("must be a number of seconds from 0")
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.001);
    rate.ok_or("must be a number from 0.001")
}
