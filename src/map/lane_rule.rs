//! What a layout says of a lane beyond its time.

/// How one model drives one lane of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LaneRule {
    pub metres: f64,
    /// The most that it drives there, in metres a second.
    pub speed: f64,
    /// True if the layout has every robot drive it backward.
    pub is_backward: bool,
    /// If the model may choose to drive it backward.
    pub reverse: Option<Reverse>,
}

/// A lane as it is in reverse gear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reverse {
    /// The headings as the robot leaves and as it arrives, in degrees.
    pub bearings: [f64; 2],
    pub time: f64,
    pub speed: f64,
}
