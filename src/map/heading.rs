//! The way that a robot faces.

/// In hundredths of a degree, from the x axis toward the y axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Heading(u16);

const FULL_TURN: u16 = 36_000;

impl Heading {
    /// A heading that the caller gives names the nearest that a location has, within this angle.
    /// A layout's lanes that are up to 6 degrees apart share the heading between them.
    pub const TOLERANCE_IN_DEGREES: f64 = 3.05;

    pub fn from_degrees(degrees: f64) -> Heading {
        Heading((degrees.rem_euclid(360.0) * 100.0).round() as u16 % FULL_TURN)
    }

    pub fn between(from: [f64; 2], to: [f64; 2]) -> Heading {
        Heading::from_degrees((to[1] - from[1]).atan2(to[0] - from[0]).to_degrees())
    }

    pub fn degrees(self) -> f64 {
        f64::from(self.0) / 100.0
    }

    /// The short way round.
    pub fn degrees_to(self, other: Heading) -> f64 {
        let apart = self.0.abs_diff(other.0);
        f64::from(apart.min(FULL_TURN - apart)) / 100.0
    }
}
