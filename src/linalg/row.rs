//! Row vectors, and the leading eigenpair of a Hermitian matrix from a good guess.

use super::buffer::Buffer;
use super::simd::{LANES, Lanes, Pack, Simd, dispatch, in_groups};
use super::{C64, Matrix};

/// The conjugate transpose `x^H` of a column.
#[derive(Clone, Debug)]
pub struct Row(Buffer);

/// An eigenvalue, and its unit eigenvector.
pub struct Eigenpair {
    pub value: f64,
    pub mode: Row,
}

impl Row {
    pub fn of_column(matrix: &Matrix, column: usize) -> Self {
        let mut packs = Buffer::zeros(matrix.rows().div_ceil(LANES));
        (0..matrix.rows())
            .for_each(|i| packs[i / LANES].set(i % LANES, matrix.get(i, column).conj()));
        Self(packs)
    }

    /// The column of a Hermitian matrix whose diagonal entry is largest, as a unit vector. It is a good start
    /// for finding the leading eigenvector.
    pub fn of_strongest_column(matrix: &Matrix) -> Self {
        let diagonal = |i: usize| matrix.get(i, i).re;
        let strongest = (0..matrix.rows()).max_by(|&i, &j| diagonal(i).total_cmp(&diagonal(j)));
        Self::of_column(matrix, strongest.unwrap_or(0)).unit()
    }

    /// `x^H matrix x`, for a Hermitian matrix.
    pub fn quadratic_form(&self, matrix: &Matrix) -> f64 {
        self.times(matrix).dot(self).re
    }

    pub fn packs(&self) -> &[Pack] {
        &self.0
    }

    pub fn get(&self, index: usize) -> C64 {
        self.0[index / LANES].get(index % LANES)
    }

    pub fn times(&self, matrix: &Matrix) -> Self {
        let mut product = Buffer::stale(matrix.width());
        dispatch!(|s| in_groups!(matrix.width(), singly if !s.is_wide(), |first, W| {
                    // Two sums for each pack, so that neither waits for its last term.
                    let mut sums = [[Pack::ZERO; W]; 2];
                    for (k, row) in matrix.data.chunks_exact(matrix.width()).enumerate() {
        let x = s.broadcast(self.0[k / LANES].get(k % LANES));
        let row = &row[first..first + W];
                        for w in 0..W {
                            sums[0][w] = s.add_scaled(sums[0][w], x.re, row[w]);
                            sums[1][w] = s.add_scaled(sums[1][w], x.im, row[w]);
                        }
                    }
                    for w in 0..W {
        let real = sums[0][w];
        let imaginary = sums[1][w];
                        product[first + w] =
                            Pack { re: s.sub(real.re, imaginary.im), im: s.add(real.im, imaginary.re) };
                    }
                }));
        Self(product)
    }

    /// `self other^H`.
    pub fn dot(&self, other: &Self) -> C64 {
        dispatch!(|s| {
            let mut sum = Pack::ZERO;
            for (a, b) in self.0.iter().zip(&*other.0) {
                sum = s.add_conj_product(sum, *b, *a);
            }
            C64::new(Lanes::sum(sum.re), Lanes::sum(sum.im))
        })
    }

    /// `own self + factor other`.
    pub fn mixed(mut self, own: f64, factor: C64, other: &Self) -> Self {
        dispatch!(|s| for (a, b) in self.0.iter_mut().zip(&*other.0) {
            *a = s.add_product(s.scale(s.splat(own), *a), s.broadcast(factor), *b);
        });
        self
    }

    /// Less its part along a unit vector.
    pub fn without(self, unit: &Self) -> Self {
        let along = self.dot(unit);
        self.mixed(1.0, -along, unit)
    }

    pub fn norm(&self) -> f64 {
        self.dot(self).re.sqrt()
    }

    fn unit(self) -> Self {
        let norm = self.norm();
        self.scaled(1.0 / norm)
    }

    fn scaled(mut self, factor: f64) -> Self {
        dispatch!(|s| self.0.iter_mut().for_each(|a| *a = s.scale(s.splat(factor), *a)));
        self
    }
}

/// The leading eigenpair of a Hermitian matrix by the Lanczos method, to a residual of `tolerance`
/// times the eigenvalue. `None` if that takes over `steps`. It cannot find an eigenvector to which
/// the unit vector `start` is orthogonal.
pub fn leading_pair(
    matrix: &Matrix,
    start: &Row,
    tolerance: f64,
    steps: usize,
) -> Option<Eigenpair> {
    let mut basis = vec![start.clone()];
    let mut diagonal = vec![];
    let mut coupling = vec![];
    for k in 0..steps {
        let image = basis[k].times(matrix);
        diagonal.push(image.dot(&basis[k]).re);
        let rest = basis.iter().rev().fold(image, Row::without);
        coupling.push(rest.norm());
        let (value, weights) = leading_of_tridiagonal(&diagonal, &coupling);
        if coupling[k] * weights[k].abs() <= tolerance * value {
            let mut mode = rest.scaled(0.0);
            for (row, weight) in basis.iter().zip(weights) {
                mode = mode.mixed(1.0, weight.into(), row);
            }
            // An error in the norm would grow from call to call, since this becomes the next start.
            return Some(Eigenpair { value, mode: mode.unit() });
        }
        basis.push(rest.scaled(1.0 / coupling[k]));
    }
    None
}

/// Newton's method on the characteristic polynomial, from above, where it cannot overshoot. The
/// pivots from the bottom up give the vector, whose first entry is its largest or nearly so.
fn leading_of_tridiagonal(diagonal: &[f64], coupling: &[f64]) -> (f64, Vec<f64>) {
    let n = diagonal.len();
    let coupling = |i: usize| if i + 1 < n { coupling[i] } else { 0.0 };
    let bound = |i: usize| diagonal[i] + coupling(i) + i.checked_sub(1).map_or(0.0, coupling);
    let mut value = (1.0 + 1e-9) * (0..n).map(bound).fold(0.0, f64::max);
    let mut pivots = vec![0.0; n];
    for _ in 0..100 {
        let mut inverse = 0.0;
        let mut slope = 0.0;
        let mut logarithmic_slope = 0.0;
        for i in (0..n).rev() {
            let ratio = coupling(i) * coupling(i) * inverse;
            slope = 1.0 + ratio * inverse * slope;
            inverse = 1.0 / (value - diagonal[i] - ratio);
            pivots[i] = inverse;
            logarithmic_slope += slope * inverse;
        }
        let step = 1.0 / logarithmic_slope;
        value -= step;
        if step <= 1e-15 * value {
            break;
        }
    }
    let mut weights = vec![1.0; n];
    (1..n).for_each(|i| weights[i] = weights[i - 1] * coupling(i - 1) * pivots[i]);
    let norm = weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    (value, weights.iter().map(|weight| weight / norm).collect())
}
