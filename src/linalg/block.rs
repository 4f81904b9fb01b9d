//! Matrices of four banded blocks, which are lower-triangular where there is no feedback:
//!
//! ```text
//! | first    feedback |
//! | coupling second   |
//! ```

use std::ops::Range;

use super::band::{ABOVE, BELOW, Band, DIAGONAL, Sweep, Update, WHOLE};
use super::lanewise::LanewiseLu;
use super::simd::{Lanes, Pack};
use super::{C64, Matrix, Op};

#[derive(Clone, Debug)]
pub struct BlockBand {
    pub diagonal: [Band; 2],
    pub coupling: Option<Band>,
    pub feedback: Option<Band>,
}

/// With a row of the second block before and after each of the first, four blocks make one band.
pub type InterleavedLu = LanewiseLu<{ 2 * DIAGONAL + 1 }>;

impl BlockBand {
    pub fn order(&self) -> usize {
        self.diagonal[0].cols + self.diagonal[1].cols
    }

    /// `op(self) x`.
    pub fn times(&self, op: Op, x: &Matrix) -> Matrix {
        self.diagonals_times(op, WHOLE, x)
    }

    pub fn factorise(mut self) -> BlockLu {
        if self.feedback.is_some() {
            return BlockLu::Interleaved(self.interleaved(None, Lanes::ZERO));
        }
        let reciprocals = self.diagonal.each_mut().map(Band::factorise);
        BlockLu::Triangular(Box::new(self), reciprocals)
    }

    /// The factors of `self - i omega mass`. The second block must be one row larger than the first.
    pub(super) fn interleaved(&self, mass: Option<&Self>, omega: Lanes) -> InterleavedLu {
        let split = self.diagonal[0].cols;
        assert_eq!(self.diagonal[1].cols, split + 1);
        let order =
            (0..self.order()).map(|place| place / 2 + if place % 2 == 0 { split } else { 0 });
        let entry = |of: &Self, i: usize, j: usize| {
            let block = match (i % 2, j % 2) {
                (0, 1) => of.coupling.as_ref(),
                (1, 0) => of.feedback.as_ref(),
                (is_first, _) => Some(&of.diagonal[1 - is_first]),
            };
            block.map_or(C64::ZERO, |band| band.get(i / 2, j / 2))
        };
        let entries = |i, j| (entry(self, i, j), mass.map_or(0.0, |mass| entry(mass, i, j).re));
        LanewiseLu::new(order.collect(), omega, entries)
    }

    /// The factor of a Hermitian, positive definite matrix without coupling.
    pub fn cholesky(&self) -> Cholesky {
        let mut factors = self.clone();
        let mut reciprocals = factors.diagonal.each_mut().map(Band::factorise);
        for (band, reciprocals) in factors.diagonal.iter_mut().zip(&mut reciprocals) {
            for (row, reciprocal) in band.rows.iter_mut().zip(reciprocals) {
                *reciprocal = C64::from(reciprocal.re.sqrt());
                row.re.iter_mut().chain(&mut row.im).for_each(|entry| *entry *= reciprocal.re);
            }
        }
        Cholesky { factors, reciprocals }
    }

    fn diagonals_times(&self, op: Op, slots: Range<usize>, x: &Matrix) -> Matrix {
        let mut product = Matrix::stale(x.rows(), x.cols());
        let (first, second) = x.data.split_at(self.diagonal[0].cols * x.width());
        let sources = [first, second];
        let targets = self.split(&mut product);
        let multiply = |band: &Band, source: &[Pack], update: Update, target: &mut [Pack]| {
            band.sweep(
                &Sweep { op, slots: slots.clone(), source: Some(source), update },
                target,
                x.width(),
            );
        };
        for block in 0..2 {
            multiply(&self.diagonal[block], sources[block], Update::Set, targets[block]);
        }
        let (from, to) = flow_of(op);
        for (band, from, to) in [(&self.coupling, from, to), (&self.feedback, to, from)] {
            band.iter().for_each(|band| multiply(band, sources[from], Update::Add, targets[to]));
        }
        product
    }

    fn split<'a>(&self, x: &'a mut Matrix) -> [&'a mut [Pack]; 2] {
        assert_eq!(x.rows(), self.order());
        let middle = self.diagonal[0].cols * x.width();
        x.data.split_at_mut(middle).into()
    }
}

/// The block that the coupling reads, and the one that it feeds.
fn flow_of(op: Op) -> (usize, usize) {
    if op == Op::Plain { (0, 1) } else { (1, 0) }
}

fn substitution(op: Op, slots: Range<usize>, scale: Option<&[C64]>) -> Sweep<'_> {
    Sweep { op, slots, source: None, update: Update::Subtract(scale) }
}

#[derive(Debug)]
pub enum BlockLu {
    /// The factors, and the reciprocals of their pivots.
    Triangular(Box<BlockBand>, [Vec<C64>; 2]),
    Interleaved(InterleavedLu),
}

impl BlockLu {
    /// `op(A)^-1 x`.
    pub fn solve(&self, op: Op, mut x: Matrix) -> Matrix {
        let (factors, reciprocals) = match self {
            Self::Triangular(factors, reciprocals) => (factors, reciprocals),
            Self::Interleaved(lu) => {
                lu.solve(op, &mut x);
                return x;
            }
        };
        let width = x.width();
        let solve_block = |block: usize, x: &mut [Pack]| {
            let lower = substitution(op, BELOW, None);
            let upper = substitution(op, ABOVE, Some(&reciprocals[block]));
            for sweep in if op == Op::Plain { [lower, upper] } else { [upper, lower] } {
                factors.diagonal[block].sweep(&sweep, x, width);
            }
        };
        let (from, to) = flow_of(op);
        let mut halves = factors.split(&mut x);
        halves.swap(0, from);
        let [leading, following] = halves;
        solve_block(from, leading);
        if let Some(coupling) = &factors.coupling {
            let sweep = Sweep { source: Some(leading), ..substitution(op, WHOLE, None) };
            coupling.sweep(&sweep, following, width);
        }
        solve_block(to, following);
        x
    }
}

/// The upper-triangular `R` of `M = R^H R`.
#[derive(Debug)]
pub struct Cholesky {
    factors: BlockBand,
    reciprocals: [Vec<C64>; 2],
}

impl Cholesky {
    /// `R x`.
    pub fn times(&self, x: &Matrix) -> Matrix {
        self.factors.diagonals_times(Op::Plain, DIAGONAL..WHOLE.end, x)
    }

    /// `op(R)^-1 x`.
    pub fn solve(&self, op: Op, mut x: Matrix) -> Matrix {
        let width = x.width();
        for (block, x) in self.factors.split(&mut x).into_iter().enumerate() {
            let sweep = substitution(op, ABOVE, Some(&self.reciprocals[block]));
            self.factors.diagonal[block].sweep(&sweep, x, width);
        }
        x
    }

    /// `R^H`, dense.
    pub fn adjoint(&self) -> Matrix {
        let n = self.factors.order();
        let mut dense = Matrix::zeros(n, n);
        let mut start = 0;
        for band in &self.factors.diagonal {
            for (i, row) in band.rows.iter().enumerate() {
                for j in i..band.cols.min(i + DIAGONAL + 1) {
                    dense.set(start + j, start + i, row.get(j + DIAGONAL - i).conj());
                }
            }
            start += band.cols;
        }
        dense
    }
}

impl Band {
    /// `op(self) x`, for the rows of `x` from `first` on, added to `sum` if there is one.
    pub fn times(&self, op: Op, x: &Matrix, first: usize, sum: Option<Matrix>) -> Matrix {
        let update = if sum.is_some() { Update::Add } else { Update::Set };
        let rows = if op == Op::Plain { self.rows.len() } else { self.cols };
        let mut product = sum.unwrap_or_else(|| Matrix::stale(rows, x.cols()));
        let source = Some(&x.data[first * x.width()..]);
        self.sweep(&Sweep { op, slots: WHOLE, source, update }, &mut product.data, x.width());
        product
    }

    pub fn lu(mut self) -> BandLu {
        BandLu { reciprocals: self.factorise(), factors: self }
    }
}

/// The factors of one square band.
pub struct BandLu {
    factors: Band,
    reciprocals: Vec<C64>,
}

impl BandLu {
    pub fn solve(&self, mut x: Matrix) -> Matrix {
        let width = x.width();
        for sweep in [
            substitution(Op::Plain, BELOW, None),
            substitution(Op::Plain, ABOVE, Some(&self.reciprocals)),
        ] {
            self.factors.sweep(&sweep, &mut x.data, width);
        }
        x
    }
}
