//! Counts the marked squares in any rectangle of a raster, in constant time (Crow, 1984).

pub(super) struct SummedArea {
    /// The columns and the rows.
    pub size: [usize; 2],
    /// For each corner of a square, how many squares below it and to its left are marked.
    sums: Vec<u32>,
}

impl SummedArea {
    /// `is_marked` takes a column and a row.
    pub fn new(size: [usize; 2], mut is_marked: impl FnMut([usize; 2]) -> bool) -> SummedArea {
        let stride = size[0] + 1;
        let mut sums = vec![0; stride * (size[1] + 1)];
        for y in 0..size[1] {
            let mut in_row = 0;
            for x in 0..size[0] {
                in_row += u32::from(is_marked([x, y]));
                let below = y * stride + x + 1;
                sums[below + stride] = sums[below] + in_row;
            }
        }
        SummedArea { size, sums }
    }

    /// From `lower` up to but without `upper`, as far as that lies on the raster.
    pub fn count(&self, lower: [usize; 2], upper: [usize; 2]) -> u32 {
        let clip = |corner: [usize; 2]| [0, 1].map(|axis| corner[axis].min(self.size[axis]));
        let ([left, bottom], [right, top]) = (clip(lower), clip(upper));
        let sum = |x: usize, y: usize| self.sums[y * (self.size[0] + 1) + x];
        (sum(right, top) + sum(left, bottom)).saturating_sub(sum(left, top) + sum(right, bottom))
    }
}
