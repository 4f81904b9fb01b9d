//! Solving with `(A - i omega M)^H` for eight values of `omega` at once, one in each lane.

use super::band::{Band, DIAGONAL};
use super::block::{BlockBand, InterleavedLu};
use super::lanewise::LanewiseLu;
use super::simd::Lanes;
use super::{Matrix, Op};

pub enum ShiftedLu<'a> {
    Triangular([LanewiseLu<DIAGONAL>; 2], Option<&'a Band>),
    Interleaved(InterleavedLu),
}

impl<'a> ShiftedLu<'a> {
    /// `mass` is real, and has no coupling.
    pub fn new(operator: &'a BlockBand, mass: &BlockBand, omega: Lanes) -> Self {
        if operator.feedback.is_some() {
            return Self::Interleaved(operator.interleaved(Some(mass), omega));
        }
        let block = |block: usize| {
            let own = &operator.diagonal[block];
            let mass = &mass.diagonal[block];
            let rows = (block * operator.diagonal[0].cols..).take(own.cols).collect();
            LanewiseLu::new(rows, omega, |i, j| (own.get(i, j), mass.get(i, j).re))
        };
        Self::Triangular([0, 1].map(block), operator.coupling.as_ref())
    }

    pub fn solve(&self, mut x: Matrix) -> Matrix {
        match self {
            Self::Interleaved(lu) => lu.solve(Op::Adjoint, &mut x),
            Self::Triangular([first, second], coupling) => {
                second.solve(Op::Adjoint, &mut x);
                if let Some(coupling) = coupling {
                    let fed = coupling.times(Op::Adjoint, &x, coupling.cols, None);
                    x = x.plus(-1.0, &fed);
                }
                first.solve(Op::Adjoint, &mut x);
            }
        }
        x
    }
}
