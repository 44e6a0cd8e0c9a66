//! The costs of one node to many goals, as one vector.

pub(crate) const LANES: usize = 32;

/// The price of a move that cannot be made, and the cost of a route too dear to count.
pub(crate) const BARRED: u16 = u16::MAX;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(in crate::map) struct Lanes(pub [u16; LANES]);

/// What some lanes pay less for leaving some nodes.
pub(crate) struct Rebates<'a> {
    /// By node, a bit for each lane.
    pub lanes: &'a [u32],
    pub amount: u16,
}

impl Lanes {
    pub const FAR: Lanes = Lanes([BARRED; LANES]);
    pub const ZERO: Lanes = Lanes([0; LANES]);

    /// The lesser of this, and `other` plus `price`.
    #[inline(always)]
    pub fn or_by_way_of(mut self, other: Lanes, price: Lanes) -> Lanes {
        for lane in 0..LANES {
            self.0[lane] = self.0[lane].min(other.0[lane].saturating_add(price.0[lane]));
        }
        self
    }

    /// Gathers the bits in which two values differ.
    #[inline(always)]
    pub fn note_change(&mut self, old: Lanes, new: Lanes) {
        for lane in 0..LANES {
            self.0[lane] |= old.0[lane] ^ new.0[lane];
        }
    }

    #[inline(always)]
    pub fn differs_from(self, other: Lanes) -> bool {
        let mut differs = false;
        for lane in 0..LANES {
            differs |= self.0[lane] != other.0[lane];
        }
        differs
    }
}

/// What each lane pays to leave a node by an edge of a given price.
pub(super) trait LanePrices: Copy {
    fn at(self, node: usize, price: u16) -> Lanes;
}

/// Every lane pays the whole price.
#[derive(Clone, Copy)]
pub(super) struct FullPrice;

impl LanePrices for FullPrice {
    #[inline(always)]
    fn at(self, _: usize, price: u16) -> Lanes {
        Lanes([price; LANES])
    }
}

impl LanePrices for &Rebates<'_> {
    /// A price is still above 0 afterwards, and a barred move is still barred.
    #[inline(always)]
    fn at(self, node: usize, price: u16) -> Lanes {
        let lower = if price == BARRED { BARRED } else { price.saturating_sub(self.amount).max(1) };
        // Testing 16 bits in each lane compiles to one instruction, where shifting 32 takes a dozen.
        let halves = [self.lanes[node] as u16, (self.lanes[node] >> 16) as u16];
        let mut bits = [halves[0]; LANES];
        bits[LANES / 2..].fill(halves[1]);
        let mut prices = Lanes([price; LANES]);
        for (lane, bits) in bits.into_iter().enumerate() {
            prices.0[lane] = if bits & 1 << (lane % 16) != 0 { lower } else { price };
        }
        prices
    }
}

/// Turns a square of costs by node into one by lane.
///
/// Five perfect shuffles transpose a square of 32, and each compiles to vector instructions.
#[inline(always)]
pub(super) fn transposed(square: &[Lanes; LANES]) -> [Lanes; LANES] {
    let (mut one, mut other) = ([Lanes::ZERO; LANES], [Lanes::ZERO; LANES]);
    shuffle(square, &mut one);
    for _ in 0..2 {
        shuffle(&one, &mut other);
        shuffle(&other, &mut one);
    }
    one
}

#[inline(always)]
fn shuffle(from: &[Lanes; LANES], to: &mut [Lanes; LANES]) {
    const HALF: usize = LANES / 2;
    for row in 0..HALF {
        let (upper, lower) = (from[row].0, from[row + HALF].0);
        let mut woven = [0; 2 * LANES];
        for lane in 0..LANES {
            woven[2 * lane] = upper[lane];
            woven[2 * lane + 1] = lower[lane];
        }
        to[2 * row].0.copy_from_slice(&woven[..LANES]);
        to[2 * row + 1].0.copy_from_slice(&woven[LANES..]);
    }
}
