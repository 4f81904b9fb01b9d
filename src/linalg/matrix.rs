//! A dense complex matrix, stored by rows in packs of eight columns.

use std::ops::Range;

use super::C64;
use super::buffer::Buffer;
use super::simd::{LANES, Lanes, Pack, Simd, dispatch};

/// The lanes past the last column hold zero.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    /// See `with_zero_corner`.
    corner: usize,
    pub(super) data: Buffer,
}

impl Matrix {
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self { rows, cols, corner: 0, data: Buffer::zeros(rows * cols.div_ceil(LANES)) }
    }

    /// For a caller that writes every pack.
    pub(super) fn stale(rows: usize, cols: usize) -> Self {
        Self { rows, cols, corner: 0, data: Buffer::stale(rows * cols.div_ceil(LANES)) }
    }

    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> C64) -> Self {
        let mut matrix = Self::zeros(rows, cols);
        for i in 0..rows {
            let row = matrix.row_mut(i);
            for j in 0..cols {
                row[j / LANES].set(j % LANES, entry(i, j));
            }
        }
        matrix
    }

    /// Matrices of one width, each below the last.
    pub fn stacked<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let cols = parts.clone().next().map_or(0, Self::cols);
        let mut stack = Self::stale(parts.clone().map(Self::rows).sum(), cols);
        stack
            .data
            .iter_mut()
            .zip(parts.flat_map(|part| &*part.data))
            .for_each(|(to, from)| *to = *from);
        stack
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Packs in a row.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.cols.div_ceil(LANES)
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[Pack] {
        &self.data[i * self.width()..][..self.width()]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [Pack] {
        let width = self.width();
        &mut self.data[i * width..][..width]
    }

    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> C64 {
        self.data[i * self.width() + j / LANES].get(j % LANES)
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, j: usize, value: C64) {
        self.row_mut(i)[j / LANES].set(j % LANES, value);
    }

    pub fn adjoint(&self) -> Self {
        let mut adjoint = Self::stale(self.cols, self.rows);
        let width = self.width();
        let new_width = adjoint.width();
        dispatch!(|s| for (i, j) in (0..new_width).flat_map(|i| (0..width).map(move |j| (i, j))) {
            let mut re = [Lanes::ZERO; LANES];
            let mut im = [Lanes::ZERO; LANES];
            for r in 0..LANES {
                let z = self.data.get((i * LANES + r) * width + j).unwrap_or(&Pack::ZERO);
                re[r] = z.re;
                im[r] = s.sub(Lanes::ZERO, z.im);
            }
            let re = s.transpose(re);
            let im = s.transpose(im);
            for r in 0..LANES {
                if let Some(z) = adjoint.data.get_mut((j * LANES + r) * new_width + i) {
                    *z = Pack { re: re[r], im: im[r] };
                }
            }
        });
        adjoint
    }

    /// The first `count` columns, followed by zeros if there are fewer.
    pub fn leading_columns(&self, count: usize) -> Self {
        let mut leading = Self::zeros(self.rows, count);
        let shared = self.width().min(leading.width());
        for i in 0..self.rows {
            leading.row_mut(i)[..shared].copy_from_slice(&self.row(i)[..shared]);
        }
        leading.scaled_columns(|_| 1.0)
    }

    /// The rows in `range`, with row `i` multiplied by `factor(i)`.
    pub fn scaled_rows(&self, range: Range<usize>, factor: impl Fn(usize) -> f64) -> Self {
        let mut scaled = Self::stale(range.len(), self.cols);
        dispatch!(|s| for (row, i) in range.enumerate() {
            let factor = s.splat(factor(i));
            for (target, z) in scaled.row_mut(row).iter_mut().zip(self.row(i)) {
                *target = s.scale(factor, *z);
            }
        });
        scaled
    }

    /// `self + factor other`, where `other` may lack the last rows.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        dispatch!(|s| for (a, b) in self.data.iter_mut().zip(&*other.data) {
            *a = s.add_scaled(*a, s.splat(factor), *b);
        });
        self
    }

    /// With column `j` multiplied by `factor(j)`.
    pub fn scaled_columns(mut self, factor: impl Fn(usize) -> f64) -> Self {
        let mut factors = Buffer::zeros(self.width());
        for j in 0..self.cols {
            factors[j / LANES].re.0[j % LANES] = factor(j);
        }
        dispatch!(|s| for row in self.data.chunks_exact_mut(factors.len().max(1)) {
            for (z, x) in row.iter_mut().zip(&*factors) {
                *z = s.scale(x.re, *z);
            }
        });
        self
    }

    /// The real part of the inner product of each column with the same column of `other`.
    pub fn column_dots(&self, other: &Self) -> Vec<f64> {
        let mut sums = Buffer::zeros(self.width());
        dispatch!(|s| for i in 0..self.rows {
            for ((sum, a), b) in sums.iter_mut().zip(self.row(i)).zip(other.row(i)) {
                sum.re = s.fma(a.im, b.im, s.fma(a.re, b.re, sum.re));
            }
        });
        sums.iter().flat_map(|sum| sum.re.0).take(self.cols).collect()
    }

    /// `self + factor x x^H`, given the row `x^H`.
    pub fn plus_outer(mut self, factor: f64, x: &[Pack]) -> Self {
        dispatch!(|s| for (i, row) in self.data.chunks_exact_mut(x.len()).enumerate() {
            let left = s.broadcast(factor * x[i / LANES].get(i % LANES));
            for (z, right) in row.iter_mut().zip(x) {
                *z = s.add_conj_product(*z, left, *right);
            }
        });
        self
    }

    /// `self - a b^H self`, where `a` and `b` are the first columns of `along` and `test`.
    pub fn less_first_column(mut self, along: &Self, test: &Self) -> Self {
        let width = self.width();
        dispatch!(|s| for pack in 0..width {
            let mut dots = Pack::ZERO;
            for i in 0..self.rows {
                dots = s.add_conj_product(
                    dots,
                    s.broadcast(test.get(i, 0)),
                    self.data[i * width + pack],
                );
            }
            for i in 0..self.rows {
                let z = &mut self.data[i * width + pack];
                *z = s.sub_product(*z, s.broadcast(along.get(i, 0)), dots);
            }
        });
        self
    }

    /// Declares that the first `order` columns are zero from row `order` on, which products with
    /// this on the right then skip.
    pub fn with_zero_corner(self, order: usize) -> Self {
        Self { corner: order, ..self }
    }

    /// `self^H other`.
    pub fn adjoint_times(&self, other: &Self) -> Self {
        let mut product = Self::stale(self.cols, other.cols);
        dispatch!(|s| multiply(s, self, other, &mut product));
        product
    }
}

#[inline(always)]
fn multiply<S: Simd>(s: S, a: &Matrix, b: &Matrix, c: &mut Matrix) {
    let rows = c.rows;
    let width = c.width();
    for_each_product(s, a, b, (rows, |_| width), |i, pack, value| c.data[i * width + pack] = value);
}

/// Hands `store` the packs of `a^H b` in its first `rows` rows, as many in row `i` as `width(i)`,
/// which must be alike over each group of eight rows.
#[inline(always)]
pub(super) fn for_each_product<S: Simd>(
    s: S,
    a: &Matrix,
    b: &Matrix,
    (rows, width): (usize, impl Fn(usize) -> usize),
    mut store: impl FnMut(usize, usize, Pack),
) {
    assert_eq!(a.rows, b.rows);
    for row in (0..rows).step_by(if s.is_wide() { 4 } else { 2 }) {
        let mut pack = 0;
        while pack < width(row) {
            pack += if !s.is_wide() {
                product_tile::<S, 2, 1>(s, a, b, (row, rows), pack, &mut store)
            } else if width(row) - pack >= 2 && pack + 1 != b.corner / LANES {
                product_tile::<S, 4, 2>(s, a, b, (row, rows), pack, &mut store)
            } else {
                product_tile::<S, 4, 1>(s, a, b, (row, rows), pack, &mut store)
            };
        }
    }
}

#[inline(always)]
fn product_tile<S: Simd, const R: usize, const W: usize>(
    s: S,
    a: &Matrix,
    b: &Matrix,
    (row, rows): (usize, usize),
    pack: usize,
    store: &mut impl FnMut(usize, usize, Pack),
) -> usize {
    let mut sums = [[Pack::ZERO; W]; R];
    let lane = row % LANES / R * R;
    let depth = if (pack + W) * LANES <= b.corner { b.corner } else { b.rows };
    for (a, b) in a.data.chunks_exact(a.width()).zip(b.data.chunks_exact(b.width())).take(depth) {
        let a = &a[row / LANES];
        let b = &b[pack..pack + W];
        for (r, sums) in sums.iter_mut().enumerate() {
            let a = s.broadcast(a.get(lane + r));
            for w in 0..W {
                sums[w] = s.add_conj_product(sums[w], a, b[w]);
            }
        }
    }
    for (r, sums) in sums.into_iter().enumerate() {
        if row + r < rows {
            for (w, sum) in sums.into_iter().enumerate() {
                store(row + r, pack + w, sum);
            }
        }
    }
    W
}
