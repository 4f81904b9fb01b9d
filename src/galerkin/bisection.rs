//! The space with every element halved, and carrying fields over to it exactly.

use super::basis::DEGREE;
use super::space::{Field, Space};
use crate::linalg::Matrix;
use crate::linalg::simd::{Pack, Simd, dispatch};

pub struct Bisection {
    pub space: Space,
    /// For each finer unknown, the coarser ones that it is made of, with their weights.
    terms: Vec<[(usize, f64); DEGREE + 1]>,
}

impl Bisection {
    pub fn new(coarse: &Space) -> Self {
        let space =
            Space { basis: coarse.basis.bisected(coarse.geometry).into(), ..coarse.clone() };
        let [coarse_v, coarse_eta] = coarse.fields();
        let [fine_v, fine_eta] = space.fields();
        let mut terms = vec![[(0, 0.0); DEGREE + 1]; space.unknowns()];
        for spline in 1..=fine_v.central {
            let (first, weights) = coarse.basis.insertion_weights(&space.basis, spline);
            // Each field comes with the place at which its unknowns start.
            let mut fill = |from: Field, from_start: usize, to: Field, to_start: usize| {
                let Some((row, _)) = to.unknown(spline) else { return };
                for (offset, term) in terms[to_start + row].iter_mut().enumerate() {
                    if let Some((source, sign)) = from.unknown(first + offset) {
                        *term = (from_start + source, sign * weights[offset]);
                    }
                }
            };
            fill(coarse_v, 0, fine_v, 0);
            fill(coarse_eta, coarse_v.len(), fine_eta, fine_v.len());
        }
        Self { space, terms }
    }

    /// The same fields as the columns of `x`, in the finer space.
    pub fn prolong(&self, x: &Matrix) -> Matrix {
        let mut fine = Matrix::zeros(self.terms.len(), x.cols());
        dispatch!(|s| for (row, terms) in self.terms.iter().enumerate() {
            for (pack, target) in fine.row_mut(row).iter_mut().enumerate() {
                let mut sum = Pack::ZERO;
                for &(source, weight) in terms {
                    sum = s.add_scaled(sum, s.splat(weight), x.row(source)[pack]);
                }
                *target = sum;
            }
        });
        fine
    }

    /// The transpose of `prolong`, which takes loads on the finer space to the coarser.
    pub fn restrict(&self, loads: &Matrix, unknowns: usize) -> Matrix {
        let mut coarse = Matrix::zeros(unknowns, loads.cols());
        dispatch!(|s| for (row, terms) in self.terms.iter().enumerate() {
            for &(target, weight) in terms {
                for (sum, load) in coarse.row_mut(target).iter_mut().zip(loads.row(row)) {
                    *sum = s.add_scaled(*sum, s.splat(weight), *load);
                }
            }
        });
        coarse
    }
}
