//! A robot model from a vehicle's factsheet.

use serde::Deserialize;

use super::incoming::parse;
use crate::error::Error;
use crate::site::{Robot, Shape, check_robots};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
struct Factsheet {
    type_specification: Kind,
    physical_parameters: Physics,
    #[serde(alias = "mobileRobotGeometry")]
    agv_geometry: Option<Geometry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Kind {
    series_name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Physics {
    #[serde(alias = "maximumSpeed")]
    speed_max: f64,
    #[serde(alias = "maximumAcceleration")]
    acceleration_max: f64,
    #[serde(alias = "maximumDeceleration")]
    deceleration_max: f64,
    #[serde(alias = "maximumHeight")]
    height_max: f64,
    maximum_angular_speed: Option<f64>,
    length: f64,
    width: f64,
}

#[derive(Deserialize)]
struct Geometry {
    #[serde(default)]
    envelopes2d: Vec<Envelope>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Envelope {
    #[serde(alias = "vertices")]
    polygon_points: Vec<Corner>,
}

#[derive(Deserialize)]
struct Corner {
    x: f64,
    y: f64,
}

/// Reads a `factsheet` message of any version. The model is named after the series.
///
/// Its outline is the rectangle round all its envelopes, and at least of the stated size. Without
/// envelopes, that is taken to be centred on the point that follows the lanes. Only 3.0 has a rate
/// of turning. The margin, reversing and following are left to the caller.
pub fn parse_factsheet(payload: &[u8]) -> Result<Robot, Error> {
    let Factsheet { type_specification, physical_parameters: physics, agv_geometry } =
        parse("factsheet", payload)?;
    let envelopes = agv_geometry.iter().flat_map(|geometry| &geometry.envelopes2d);
    let corners =
        Vec::from_iter(envelopes.flat_map(|own| &own.polygon_points).map(|own| [own.x, own.y]));
    let bounds = [0, 1].map(|axis| {
        let values = || corners.iter().map(|corner| corner[axis]);
        [values().reduce(f64::min), values().reduce(f64::max)].map(Option::unwrap_or_default)
    });
    let [length, width] = [(0, physics.length), (1, physics.width)]
        .map(|(axis, stated)| stated.max(bounds[axis][1] - bounds[axis][0]));
    // Some vehicles give their deceleration as a negative number, and 0 for what they do not know.
    let rate = |stated: f64| if stated == 0.0 { f64::INFINITY } else { stated.abs() };
    let robot = Robot {
        name: type_specification.series_name,
        reference_offset: bounds.map(|[low, high]| 0.0 - low.midpoint(high)),
        height: physics.height_max,
        speed: physics.speed_max,
        turn_rate: rate(physics.maximum_angular_speed.unwrap_or(0.0).to_degrees()),
        acceleration: rate(physics.acceleration_max),
        braking: Some(rate(physics.deceleration_max)),
        ..Robot::new(Shape::Rectangle { length, width })
    };
    check_robots(std::slice::from_ref(&robot))?;
    Ok(robot)
}
