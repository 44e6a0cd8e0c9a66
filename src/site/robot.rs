//! A kind of robot: its size, its speed and its rights.

use serde::{Deserialize, Serialize};

use super::{Access, Lane, Point};

/// Even a point has this radius, so that two cannot meet where lanes cross.
const LEAST_RADIUS: f64 = 0.005;

/// The outline of a robot, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// Of no size. It is still kept from other robots where lanes cross.
    #[default]
    Point,
    /// The same whichever way it faces.
    Disc {
        /// Above 0.
        radius: f64,
    },
    /// It sweeps a circle wherever it may turn.
    Rectangle {
        /// Along the way that it faces.
        length: f64,
        /// Across that.
        width: f64,
    },
}

impl Shape {
    /// Its length and its width.
    pub fn size(self) -> [f64; 2] {
        match self {
            Shape::Point => [0.0; 2],
            Shape::Disc { radius } => [2.0 * radius; 2],
            Shape::Rectangle { length, width } => [length, width],
        }
    }
}

/// A model of robot. One that changes with its load is two models.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// What a stops file calls it.
    pub name: String,
    /// Its outline, load included.
    pub shape: Shape,
    /// Its reference point, which follows the lanes and about which it turns, is so many metres
    /// ahead of the centre of its outline, and so many to the left. Default 0 and 0.
    pub reference_offset: [f64; 2],
    /// The metres kept clear all round it. Default 0.
    pub margin: f64,
    /// In metres, for lanes that limit it. Default 0.
    pub height: f64,
    /// Its top speed, in metres a second. Default 1.
    pub speed: f64,
    /// The degrees that it turns on the spot in a second. Default infinite.
    pub turn_rate: f64,
    /// What the layout calls it. It may be left out unless the layout knows several types.
    pub vehicle_type: Option<String>,
    /// The name of its load, if it carries one.
    pub load: Option<String>,
    /// Whether it may choose to drive backward, where a lane [allows](super::Lane::may_reverse) that.
    /// Default off.
    pub is_reversible: bool,
    /// Its top speed backward, in metres a second. Default `None`, which is its `speed`.
    pub reverse_speed: Option<f64>,
    /// Whether it can turn on the spot. If not, it takes only lanes that join smoothly. Default on.
    pub turns_on_the_spot: bool,
    /// In metres a second squared. Default infinite.
    pub acceleration: f64,
    /// Likewise. Default `None`, which is its `acceleration`.
    pub braking: Option<f64>,
    /// Whether it [reports](crate::Fleet::report_progress) how far along a lane it is, which frees
    /// the floor behind it. Default off.
    pub reports_progress: bool,
    /// Whether it may be released to a point within a lane. Default off.
    pub halts_in_lanes: bool,
    /// For those two, about how many metres apart the points of a lane are. Default 1.
    pub spacing: f64,
}

impl Robot {
    /// An unloaded robot that drives a metre a second, and turns in no time.
    pub fn new(shape: Shape) -> Robot {
        Robot {
            name: String::new(),
            shape,
            reference_offset: [0.0; 2],
            margin: 0.0,
            height: 0.0,
            speed: 1.0,
            turn_rate: f64::INFINITY,
            vehicle_type: None,
            load: None,
            is_reversible: false,
            reverse_speed: None,
            turns_on_the_spot: true,
            acceleration: f64::INFINITY,
            braking: None,
            reports_progress: false,
            halts_in_lanes: false,
            spacing: 1.0,
        }
    }

    /// The radius of the circle that it sweeps in turning, margin included.
    pub fn reach(&self) -> f64 {
        (self.core_reach() + self.rim()).max(LEAST_RADIUS)
    }

    /// The corners of a rectangle or the centre of a disc, ahead of the reference point and to its left.
    pub(super) fn core(&self) -> Vec<Point> {
        let [ahead, left] = self.reference_offset.map(|metres| -metres);
        let Shape::Rectangle { length, width } = self.shape else { return vec![[ahead, left]] };
        let signs = [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]];
        signs.map(|[x, y]| [ahead + x * length / 2.0, left + y * width / 2.0]).into()
    }

    /// From the reference point to the furthest point of the core.
    pub(super) fn core_reach(&self) -> f64 {
        let [ahead, left] = self.reference_offset.map(f64::abs);
        match self.shape {
            Shape::Rectangle { length, width } => (ahead + length / 2.0).hypot(left + width / 2.0),
            Shape::Point | Shape::Disc { .. } => ahead.hypot(left),
        }
    }

    /// What it takes up all round its core.
    pub(super) fn rim(&self) -> f64 {
        match self.shape {
            Shape::Point => self.margin.max(LEAST_RADIUS),
            Shape::Disc { radius } => (radius + self.margin).max(LEAST_RADIUS),
            Shape::Rectangle { .. } => self.margin,
        }
    }

    pub(super) fn has_inertia(&self) -> bool {
        self.acceleration.is_finite() || self.braking.is_some_and(f64::is_finite)
    }

    pub(super) fn has_lanes_cut(&self) -> bool {
        self.reports_progress || self.halts_in_lanes
    }

    /// In metres a second, on a lane and in one gear.
    pub(super) fn speed_on(&self, lane: &Lane, is_backward: bool) -> f64 {
        let top = self.reverse_speed.filter(|_| is_backward).unwrap_or(self.speed);
        (top * lane.speed_share).min(lane.speed_limit)
    }

    pub(super) fn is_centred(&self) -> bool {
        self.reference_offset == [0.0; 2]
    }

    /// Whether it takes up the same floor whichever way it faces.
    pub(super) fn is_round(&self) -> bool {
        self.is_centred() && !matches!(self.shape, Shape::Rectangle { .. })
    }

    pub(crate) fn is_of_type(&self, vehicle_type: &str) -> bool {
        self.vehicle_type.as_ref().is_none_or(|own| own == vehicle_type)
    }

    pub(super) fn may_use(&self, access: &Access) -> bool {
        let types = &access.vehicle_types;
        let has_type = types.is_empty() || types.iter().any(|name| self.is_of_type(name));
        let has_load = match &self.load {
            None => access.unloaded,
            Some(load) => access.loaded && (access.loads.is_empty() || access.loads.contains(load)),
        };
        let [length, width] = self.shape.size();
        let mut sizes = [length, width, self.height].into_iter().zip(access.largest);
        has_type && has_load && sizes.all(|(own, most)| own <= most)
    }
}
