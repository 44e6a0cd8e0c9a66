//! How PIBT ranks the moves of one robot, in a solve and in a fleet's window.

/// The bits of a rank that are worth less than one unit of excess.
const FRACTION_BITS: u32 = 27;

/// The bits of a rank that break ties. The two above them are for [`Ranking::BY_EXCESS`].
const TIE_BITS: u32 = FRACTION_BITS - 2;

const IN_THE_WAY: u64 = 1 << 62;

/// What is known of a move when it is ranked.
#[derive(Clone, Copy, Default)]
pub(crate) struct MoveFacts {
    /// How much worse the move is than the best, in any unit. It must fit in 34 bits.
    pub excess: u64,
    /// True if the move would leave the robot in the way of those that push it.
    pub stays_in_the_way: bool,
    /// True if the move flees along the pusher's own way, where the robot would be pushed again
    /// (Okumura and Nagai, 2025).
    pub hinders: bool,
    /// True if another robot has to leave first.
    pub is_occupied: bool,
    /// Of moves that are otherwise alike, that with the lowest comes first. It must fit in 25 bits.
    pub tie_break: u32,
}

/// What hindering and an occupied place add to a rank.
#[derive(Clone, Copy)]
pub(crate) struct Ranking {
    hindrance: u64,
    occupancy: u64,
}

impl Ranking {
    /// Hindering, and after it an occupied place, only decide between moves of equal excess.
    pub const BY_EXCESS: Ranking = Ranking { hindrance: 2 << TIE_BITS, occupancy: 1 << TIE_BITS };

    /// Hindering and an occupied place each count as so much excess.
    pub fn with_penalties(hindrance: u32, occupancy: u32) -> Ranking {
        Ranking {
            hindrance: u64::from(hindrance) << FRACTION_BITS,
            occupancy: u64::from(occupancy) << FRACTION_BITS,
        }
    }

    /// A move that stays in the way comes after all that do not.
    #[inline]
    pub fn rank(self, facts: MoveFacts) -> Rank {
        debug_assert!(facts.excess < 1 << 34 && facts.tie_break < 1 << TIE_BITS);
        let in_the_way = u64::from(facts.stays_in_the_way) * IN_THE_WAY;
        let hindrance = u64::from(facts.hinders) * self.hindrance;
        let occupancy = u64::from(facts.is_occupied) * self.occupancy;
        let excess = facts.excess << FRACTION_BITS;
        Rank(in_the_way + excess + hindrance + occupancy + u64::from(facts.tie_break))
    }
}

/// The move with the lowest is tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank(u64);

impl Rank {
    pub const FIRST: Rank = Rank(0);

    /// The move's excess, with its penalties.
    #[inline]
    pub fn excess(self) -> u64 {
        (self.0 & !IN_THE_WAY) >> FRACTION_BITS
    }

    #[inline]
    pub fn stays_in_the_way(self) -> bool {
        self.0 & IN_THE_WAY != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_penalty_outweighs_excess_and_nothing_outweighs_being_in_the_way() {
        let best = MoveFacts::default();
        let crowded = MoveFacts { hinders: true, is_occupied: true, tie_break: 255, ..best };
        let longer = MoveFacts { excess: 1, ..best };
        let longest = MoveFacts { excess: u32::MAX.into(), ..crowded };
        let in_the_way = MoveFacts { stays_in_the_way: true, ..best };
        let moves = [best, crowded, longer, longest, in_the_way];
        assert!(moves.is_sorted_by_key(|&facts| Ranking::BY_EXCESS.rank(facts)));
        let moves = [best, longer, crowded, longest, in_the_way];
        assert!(moves.is_sorted_by_key(|&facts| Ranking::with_penalties(1, 1).rank(facts)));
    }
}
