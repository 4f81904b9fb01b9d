//! A Hermitian matrix, stored as the 8 x 8 tiles on and below its diagonal.

use super::buffer::Buffer;
use super::matrix::for_each_product;
use super::simd::{LANES, Lanes, Pack, Simd, dispatch};
use super::{C64, Matrix};

pub(super) type Tile = [Pack; LANES];

/// The position of the first tile in a row of tiles.
#[inline(always)]
pub(super) fn tile_row_start(tile_row: usize) -> usize {
    tile_row * (tile_row + 1) / 2
}

/// Diagonal tiles are stored whole. Entries past the last row or column hold zero.
#[derive(Clone, Debug)]
pub struct Hermitian {
    pub(super) order: usize,
    packs: Buffer,
}

impl Hermitian {
    /// `a^H b`, which the caller knows to be Hermitian.
    pub fn product(a: &Matrix, b: &Matrix) -> Self {
        let order = a.cols();
        let packs = Buffer::zeros(LANES * tile_row_start(order.div_ceil(LANES)));
        let mut product = Self { order, packs };
        product.add_product(a, b);
        product
    }

    /// A square matrix that the caller knows to be Hermitian.
    pub fn of(full: &Matrix) -> Self {
        let packs = Buffer::zeros(LANES * tile_row_start(full.width()));
        let mut lower = Self { order: full.rows(), packs };
        for i in 0..full.rows() {
            let tiles = &mut lower.tiles_mut()[tile_row_start(i / LANES)..][..=i / LANES];
            tiles.iter_mut().zip(full.row(i)).for_each(|(tile, z)| tile[i % LANES] = *z);
        }
        lower
    }

    /// Adds `a^H b`, which the caller knows to be Hermitian.
    pub fn add_product(&mut self, a: &Matrix, b: &Matrix) {
        assert!(a.cols() == self.order && b.cols() == self.order);
        dispatch!(|s| add_product(s, self, a, b));
    }

    #[inline(always)]
    fn tiles(&self) -> &[Tile] {
        self.packs.as_chunks().0
    }

    #[inline(always)]
    pub(super) fn tiles_mut(&mut self) -> &mut [Tile] {
        self.packs.as_chunks_mut().0
    }

    pub fn get(&self, i: usize, j: usize) -> C64 {
        if j > i {
            return self.get(j, i).conj();
        }
        self.tiles()[tile_row_start(i / LANES) + j / LANES][i % LANES].get(j % LANES)
    }

    /// The sum of some matrices, each times its weight.
    pub fn combination(terms: &[(f64, &Self)]) -> Self {
        let order = terms[0].1.order;
        let mut packs = Buffer::stale(terms[0].1.packs.len());
        dispatch!(
            |s| for (index, tile) in packs.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let mut sums = [Pack::ZERO; LANES];
                for (weight, matrix) in terms {
                    for (sum, z) in sums.iter_mut().zip(&matrix.tiles()[index]) {
                        *sum = s.add_scaled(*sum, s.splat(*weight), *z);
                    }
                }
                *tile = sums;
            }
        );
        Self { order, packs }
    }

    pub fn trace(&self) -> f64 {
        (0..self.order).map(|i| self.get(i, i).re).sum()
    }

    /// The Frobenius inner product.
    pub fn dot(&self, other: &Self) -> f64 {
        let mut sum = 0.0;
        dispatch!(|s| for row in 0..self.order.div_ceil(LANES) {
            let mut sums = [Lanes::ZERO; LANES];
            for col in 0..=row {
                let index = tile_row_start(row) + col;
                for ((sum, a), b) in
                    sums.iter_mut().zip(&self.tiles()[index]).zip(&other.tiles()[index])
                {
                    // What is left of the diagonal counts twice.
                    *sum = if col == row { s.add(*sum, *sum) } else { *sum };
                    *sum = s.fma(a.im, b.im, s.fma(a.re, b.re, *sum));
                }
            }
            sum += s.row_sums(sums).sum();
        });
        sum
    }

    pub fn norm(&self) -> f64 {
        self.dot(self).sqrt()
    }

    /// With both triangles.
    pub fn full(&self) -> Matrix {
        let mut full = Matrix::stale(self.order, self.order);
        let width = full.width();
        dispatch!(|s| for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let tile = &self.tiles()[tile_row_start(i) + j];
            for (r, z) in tile.iter().enumerate().take(self.order - i * LANES) {
                full.data[(i * LANES + r) * width + j] = *z;
            }
            if j < i {
                let mut re = [Lanes::ZERO; LANES];
                let mut im = [Lanes::ZERO; LANES];
                for r in 0..LANES {
                    re[r] = tile[r].re;
                    im[r] = s.sub(Lanes::ZERO, tile[r].im);
                }
                let re = s.transpose(re);
                let im = s.transpose(im);
                for r in 0..LANES {
                    full.data[(j * LANES + r) * width + i] = Pack { re: re[r], im: im[r] };
                }
            }
        });
        full
    }
}

#[inline(always)]
fn add_product<S: Simd>(s: S, sum: &mut Hermitian, a: &Matrix, b: &Matrix) {
    let order = sum.order;
    let tiles = sum.tiles_mut();
    for_each_product(
        s,
        a,
        b,
        (order, |i| i / LANES + 1),
        #[inline(always)]
        |i, pack, z| {
            let entry = &mut tiles[tile_row_start(i / LANES) + pack][i % LANES];
            *entry = Pack { re: s.add(entry.re, z.re), im: s.add(entry.im, z.im) };
        },
    );
}
