//! The LU factors of `(A - i omega M)^H` for eight values of `omega` at once, one in each lane.

use super::Matrix;
use super::band::{Band, DIAGONAL};
use super::simd::{Lanes, Pack, Simd, dispatch};

const WIDTH: usize = 2 * DIAGONAL + 1;

pub struct ShiftedLu {
    /// Laid out as a band's. The diagonal holds the reciprocals of the pivots.
    rows: Vec<[Pack; WIDTH]>,
}

impl ShiftedLu {
    /// `mass` is real and symmetric. As for one band, there is no pivoting.
    pub fn new(operator: &Band, mass: &Band, omega: Lanes) -> Self {
        let n = operator.rows.len();
        let mut rows = vec![[Pack::ZERO; WIDTH]; n];
        dispatch!(|s| {
            for (i, row) in rows.iter_mut().enumerate() {
                for j in i.saturating_sub(DIAGONAL)..n.min(i + DIAGONAL + 1) {
                    let (entry, slot) = (operator.rows[j].get(i + DIAGONAL - j), j + DIAGONAL - i);
                    row[slot] = Pack {
                        re: s.splat(entry.re),
                        im: s.fma(omega, s.splat(mass.rows[i].re[slot]), s.splat(-entry.im)),
                    };
                }
            }
            for k in 0..n {
                let (done, rest) = rows.split_at_mut(k + 1);
                let (pivots, pivot) = (done[k], done[k][DIAGONAL]);
                let conjugate = Pack { re: pivot.re, im: s.sub(Lanes::ZERO, pivot.im) };
                let reciprocal =
                    s.scale(s.div(s.splat(1.0), s.add_square(Lanes::ZERO, pivot)), conjugate);
                done[k][DIAGONAL] = reciprocal;
                for (slot, row) in (0..DIAGONAL).rev().zip(rest) {
                    let multiplier = s.add_product(Pack::ZERO, row[slot], reciprocal);
                    row[slot] = multiplier;
                    for j in 1..=DIAGONAL {
                        row[slot + j] =
                            s.sub_product(row[slot + j], multiplier, pivots[DIAGONAL + j]);
                    }
                }
            }
        });
        Self { rows }
    }

    /// Solves for each of three packs of columns, lane by lane.
    pub fn solve(&self, mut x: Matrix) -> Matrix {
        let (n, (packs, _)) = (self.rows.len(), x.data.as_chunks_mut::<3>());
        dispatch!(|s| {
            for (i, row) in self.rows.iter().enumerate() {
                let mut sums = packs[i];
                for j in i.saturating_sub(DIAGONAL)..i {
                    for w in 0..3 {
                        sums[w] = s.sub_product(sums[w], row[j + DIAGONAL - i], packs[j][w]);
                    }
                }
                packs[i] = sums;
            }
            for (i, row) in self.rows.iter().enumerate().rev() {
                let mut sums = packs[i];
                for j in (i + 1..n.min(i + DIAGONAL + 1)).rev() {
                    for w in 0..3 {
                        sums[w] = s.sub_product(sums[w], row[j + DIAGONAL - i], packs[j][w]);
                    }
                }
                for w in 0..3 {
                    packs[i][w] = s.add_product(Pack::ZERO, row[DIAGONAL], sums[w]);
                }
            }
        });
        x
    }
}
