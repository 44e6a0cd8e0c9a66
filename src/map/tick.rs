//! The unit in which a map counts time.

/// The longest time that divides every length of a map, as a fraction of the caller's unit.
///
/// Everything inside the crate counts in ticks, so a map in millimetres is searched exactly as the
/// same map in metres is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tick {
    /// How many of the ticks that the caller gave lengths in make one of ours.
    pub grain: u32,
    /// How many of those make the caller's unit.
    pub per_unit: u32,
}

impl Tick {
    pub const UNIT: Tick = Tick { grain: 1, per_unit: 1 };

    /// The tick for lengths that are given with `per_unit` to the caller's unit.
    pub fn dividing(lengths: impl Iterator<Item = u32>, per_unit: u32) -> Tick {
        let grain = lengths.fold(0, greatest_common_divisor);
        Tick { grain: grain.max(1), per_unit }
    }

    /// So many ticks, in the caller's unit.
    pub fn to_units(self, ticks: f64) -> f64 {
        ticks * f64::from(self.grain) / f64::from(self.per_unit)
    }

    /// The ticks that last at least so much of the caller's unit.
    pub fn covering(self, units: f64) -> f64 {
        round_up(units * f64::from(self.per_unit) / f64::from(self.grain))
    }

    /// So many ticks, to the nearest whole unit.
    pub fn to_whole_units(self, ticks: u64) -> u64 {
        let per_unit = u64::from(self.per_unit);
        ticks.saturating_mul(self.grain.into()).saturating_add(per_unit / 2) / per_unit
    }

    /// As [`Tick::to_whole_units`], for a move, which takes at least 1.
    pub fn to_whole_length(self, ticks: u32) -> u32 {
        self.to_whole_units(ticks.into()).max(1) as u32
    }
}

pub(crate) fn greatest_common_divisor(one: u32, other: u32) -> u32 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}

/// Takes what is whole but for rounding errors as whole.
pub(super) fn round_up(ticks: f64) -> f64 {
    (ticks * (1.0 - 1e-12)).ceil()
}
