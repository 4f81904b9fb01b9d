//! The LU factors of `(A - i omega M)^H` for eight values of `omega` at once, one in each lane.

use super::buffer::Buffer;
use super::simd::{Lanes, Pack, Simd, dispatch, in_groups};
use super::{C64, Matrix, Op};

/// For a band with `HALF` diagonals on each side. As for any band here, there is no pivoting.
#[derive(Debug)]
pub struct LanewiseLu<const HALF: usize> {
    /// The row of a right-hand side that each row of the band stands for.
    order: Vec<usize>,
    /// Row by row, with the reciprocals of the pivots on the diagonal.
    factors: Buffer,
}

impl<const HALF: usize> LanewiseLu<HALF> {
    const WIDTH: usize = 2 * HALF + 1;

    /// `entry` gives those of `A` and of `M`, by their places in the band.
    pub fn new(
        order: Vec<usize>,
        omega: Lanes,
        entry: impl Fn(usize, usize) -> (C64, f64),
    ) -> Self {
        let n = order.len();
        let mut factors = Buffer::stale(order.len() * Self::WIDTH);
        dispatch!(|s| {
            for (i, row) in factors.chunks_exact_mut(Self::WIDTH).enumerate() {
                for (slot, target) in row.iter_mut().enumerate() {
                    let j = (i + slot).wrapping_sub(HALF);
                    let (own, mass) = if j < n { entry(j, i) } else { (C64::ZERO, 0.0) };
                    let im = s.fma(omega, s.splat(mass), s.splat(-own.im));
                    *target = Pack { re: s.splat(own.re), im };
                }
            }
            for k in 0..n {
                let (done, rest) = factors.split_at_mut((k + 1) * Self::WIDTH);
                let pivots = &mut done[k * Self::WIDTH + HALF..][..=HALF];
                let conjugate = Pack { re: pivots[0].re, im: s.sub(Lanes::ZERO, pivots[0].im) };
                let square = s.add_square(Lanes::ZERO, pivots[0]);
                pivots[0] = s.scale(s.div(s.splat(1.0), square), conjugate);
                for (slot, row) in (0..HALF).rev().zip(rest.chunks_exact_mut(Self::WIDTH)) {
                    let row = &mut row[slot..][..=HALF];
                    let multiplier = s.add_product(Pack::ZERO, row[0], pivots[0]);
                    row[0] = multiplier;
                    for j in 1..=HALF {
                        row[j] = s.sub_product(row[j], multiplier, pivots[j]);
                    }
                }
            }
        });
        Self { order, factors }
    }

    /// Applies `op(A - i omega M)^-1` to its rows of `x`, lane by lane.
    pub fn solve(&self, op: Op, x: &mut Matrix) {
        in_groups!(x.width(), |first, W| match op {
            Op::Adjoint => dispatch!(|s| self.substitute::<_, W, false>(s, x, first)),
            Op::Plain => dispatch!(|s| self.substitute::<_, W, true>(s, x, first)),
        });
    }

    /// With the factors as they are, or with their conjugate transposes.
    #[inline(always)]
    fn substitute<S: Simd, const W: usize, const TURNED: bool>(
        &self,
        s: S,
        x: &mut Matrix,
        first: usize,
    ) {
        let n = self.order.len();
        let width = x.width();
        let factors = &*self.factors;
        let x = &mut *x.data;
        let entry = |i: usize, j: usize| {
            let (i, j) = if TURNED { (j, i) } else { (i, j) };
            factors[i * (Self::WIDTH - 1) + j + HALF]
        };
        macro_rules! sweep {
            ($rows:expr, |$i:ident| $terms:expr, $has_pivots:expr) => {
                for $i in $rows {
                    let own = self.order[$i] * width + first;
                    let mut sums: [Pack; W] = std::array::from_fn(|w| x[own + w]);
                    for j in $terms {
                        let entry = entry($i, j);
                        let known = &x[self.order[j] * width + first..][..W];
                        for w in 0..W {
                            sums[w] = match TURNED {
                                true => s.sub_conj_product(sums[w], entry, known[w]),
                                false => s.sub_product(sums[w], entry, known[w]),
                            };
                        }
                    }
                    for w in 0..W {
                        x[own + w] = match ($has_pivots, TURNED) {
                            (false, _) => sums[w],
                            (true, true) => s.add_conj_product(Pack::ZERO, entry($i, $i), sums[w]),
                            (true, false) => s.add_product(Pack::ZERO, entry($i, $i), sums[w]),
                        };
                    }
                }
            };
        }
        sweep!(0..n, |i| i.saturating_sub(HALF)..i, TURNED);
        sweep!((0..n).rev(), |i| (i + 1..n.min(i + HALF + 1)).rev(), !TURNED);
    }
}
