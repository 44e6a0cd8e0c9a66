//! What a pixel means, to Nav2's map server and to its keep-out filter.

use image::Rgba;

use crate::formats::FormatError;
use crate::formats::yaml::node::Node;

/// What a mapper writes where it has seen nothing.
const UNKNOWN_GREY: u8 = 205;

/// What an image is given as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Robots keep to its free pixels.
    Map,
    /// Robots keep off its occupied pixels.
    Mask,
}

/// How a pixel is read.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub is_blocked: bool,
    /// A warning, if Nav2 may do otherwise.
    pub remark: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Free,
    /// An occupancy from 1 to 99 in 100.
    Cost,
    Occupied,
    Unknown,
}

/// The keys of a YAML file that say how to read its image.
pub(super) struct Reading {
    role: Role,
    mode: Mode,
    is_negated: bool,
    free_threshold: f64,
    /// Without it, all that is not free is occupied.
    occupied_threshold: Option<f64>,
}

impl Reading {
    pub fn new(root: &Node, role: Role) -> Result<Reading, FormatError> {
        let mode = match root.get("mode")? {
            None => Mode::Trinary,
            Some(mode) if mode.is_null() || mode.is_word("trinary") => Mode::Trinary,
            Some(mode) if mode.is_word("scale") => Mode::Scale,
            Some(mode) if mode.is_word("raw") => Mode::Raw,
            Some(mode) => return Err(mode.unexpected("trinary, scale or raw as `mode`")),
        };
        let is_negated = match root.get("negate")? {
            Some(negate) => {
                negate.number("").map(|own| own != 0.0).or_else(|_| negate.boolean())?
            }
            None => false,
        };
        let given = root.require("free_thresh")?;
        let free_threshold = given.number("`free_thresh`")?;
        let occupied = root.get("occupied_thresh")?.map(|own| own.number("`occupied_thresh`"));
        let occupied_threshold = occupied.transpose()?;
        if !(0.0..occupied_threshold.unwrap_or(1.0).min(1.0)).contains(&free_threshold) {
            return Err(
                given.unexpected("a `free_thresh` from 0, and below `occupied_thresh` and 1")
            );
        }
        Ok(Reading { role, mode, is_negated, free_threshold, occupied_threshold })
    }

    pub fn verdict(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> Verdict {
        let is_opaque = alpha == u8::MAX;
        if red == green && green == blue {
            return self.verdict_on_grey(red.into(), is_opaque);
        }
        // Some releases of Nav2 take the mean of the colours, and others weigh them by brightness.
        let [red, green, blue] = [red, green, blue].map(f64::from);
        let mean = (red + green + blue) / 3.0;
        let luma = (0.299 * red + 0.587 * green + 0.114 * blue).round();
        let [one, other] = [mean, luma].map(|grey| self.verdict_on_grey(grey, is_opaque));
        if one.is_blocked == other.is_blocked {
            return one;
        }
        let remark =
            "releases of Nav2 differ on some colours of the image; robots are kept off them";
        Verdict { is_blocked: true, remark: Some(remark) }
    }

    fn verdict_on_grey(&self, grey: f64, is_opaque: bool) -> Verdict {
        let value = self.value(grey, is_opaque);
        let is_unseen = self.mode != Mode::Raw && grey == f64::from(UNKNOWN_GREY);
        let remark = match (self.role, value) {
            (Role::Map, Value::Free) if is_unseen => {
                Some("`free_thresh` would make the unknown grey, 205, free; robots are kept off it")
            }
            (Role::Map, Value::Cost) => {
                Some("robots are kept off the greys between free and occupied, as off walls")
            }
            (Role::Mask, Value::Cost) => {
                Some("the greys of a mask are only a cost, which is ignored; robots may cross them")
            }
            _ => None,
        };
        let is_blocked = match self.role {
            Role::Map => value != Value::Free || is_unseen,
            Role::Mask => value == Value::Occupied,
        };
        Verdict { is_blocked, remark }
    }

    fn value(&self, grey: f64, is_opaque: bool) -> Value {
        if self.mode == Mode::Raw {
            return self.raw_value(grey, is_opaque);
        }
        let free = self.free_threshold;
        let occupied = self.occupied_threshold.unwrap_or(free);
        let darkness = if self.is_negated { grey } else { 255.0 - grey } / 255.0;
        // A scale is rounded to hundredths, so its last half of one is occupied too.
        let rounding = if self.mode == Mode::Scale { 0.005 * (occupied - free) } else { 0.0 };
        if !is_opaque {
            Value::Unknown
        } else if darkness <= free {
            Value::Free
        } else if darkness >= occupied - rounding {
            Value::Occupied
        } else if self.mode == Mode::Scale {
            Value::Cost
        } else {
            Value::Unknown
        }
    }

    /// The grey is the occupancy itself, in hundredths.
    fn raw_value(&self, grey: f64, is_opaque: bool) -> Value {
        let most_free = if self.role == Role::Map { self.free_threshold } else { 0.0 };
        if grey.round() == 100.0 {
            Value::Occupied
        } else if grey > 100.0 || !is_opaque {
            Value::Unknown
        } else if grey / 100.0 <= most_free {
            Value::Free
        } else {
            Value::Cost
        }
    }
}
