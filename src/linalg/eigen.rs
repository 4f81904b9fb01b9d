//! The leading eigenpairs of a Hermitian positive semidefinite matrix.
//!
//! Householder reflections `H_k = I - u_k u_k^H` reduce the matrix to a tridiagonal one, from the
//! last row up. Its wanted eigenvectors are then reflected back. Eigenvalues are accurate to a
//! few units of roundoff in the largest.

use super::buffer::Buffer;
use super::hermitian::{Tile, tile_row_start};
use super::simd::{LANES, Lanes, Pack, Simd, dispatch, in_groups};
use super::tridiagonal::{NOISE_FLOOR, Tridiagonal};
use super::{C64, Eigenpair, Hermitian, Matrix, Row};

/// Eigenvalues in descending order, and unit eigenvectors as columns. An eigenvalue that is lost
/// in the roundoff of the largest is zero, and so is its vector.
#[derive(Clone, Debug)]
pub struct Eigenpairs {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Eigenpairs {
    pub fn first(&self) -> Eigenpair {
        Eigenpair { value: self.values[0], mode: Row::of_column(&self.vectors, 0) }
    }
}

/// The `count` largest eigenpairs, or all if there are fewer. `None` if the matrix is zero or not
/// finite, or the solver fails.
pub fn leading_eigenpairs(matrix: &Hermitian, count: usize) -> Option<Eigenpairs> {
    let count = count.min(matrix.order);
    let mut work = matrix.clone();
    let reduction = dispatch!(|s| reduce(s, &mut work));
    let tridiagonal = Tridiagonal::new(&reduction.diagonal, &reduction.coupling)?;
    let Some((values, real_vectors)) = tridiagonal.leading(count) else {
        return with_faer(matrix, count);
    };
    let real_vectors: &[Lanes] = bytemuck::cast_slice(&real_vectors);
    let mut vectors = Matrix::stale(matrix.order, count);
    let width = vectors.width();
    dispatch!(|s| {
        for (i, phase) in reduction.phases.iter().enumerate() {
            for (pack, z) in vectors.row_mut(i).iter_mut().enumerate() {
                *z = s.scale(real_vectors[pack * matrix.order + i], s.broadcast(*phase));
            }
        }
        in_groups!(width, |first, W| {
            reflect_back::<_, W>(s, &reduction.reflectors, &mut vectors, first)
        });
    });
    Some(Eigenpairs { values, vectors })
}

/// The same for `factor^H factor`, through the smaller Gram matrix of a factor with few rows.
pub fn leading_eigenpairs_of_factor(factor: &Matrix, count: usize) -> Option<Eigenpairs> {
    let columns = factor.adjoint();
    let Eigenpairs { values, vectors } =
        leading_eigenpairs(&Hermitian::product(&columns, &columns), count)?;
    let unit =
        vectors.scaled_columns(|j| if values[j] > 0.0 { 1.0 / values[j].sqrt() } else { 0.0 });
    Some(Eigenpairs { vectors: factor.adjoint_times(&unit), values })
}

/// The full decomposition, which keeps the vectors of a tight cluster orthogonal.
fn with_faer(matrix: &Hermitian, count: usize) -> Option<Eigenpairs> {
    let n = matrix.order;
    let dense = faer::Mat::from_fn(n, n, |i, j| matrix.get(i, j));
    let eigen = dense.self_adjoint_eigen(faer::Side::Lower).ok()?;
    let value = |j: usize| eigen.S()[n - 1 - j].re;
    let kept = |j: usize| if value(j) > NOISE_FLOOR * value(0) { 1.0 } else { 0.0 };
    Some(Eigenpairs {
        values: (0..count).map(|j| value(j).max(0.0) * kept(j)).collect(),
        vectors: Matrix::from_fn(n, count, |i, j| eigen.U()[(i, n - 1 - j)] * kept(j)),
    })
}

struct Reduction {
    diagonal: Vec<f64>,
    /// Entry `k` is the modulus of the coupling between rows `k - 1` and `k`.
    coupling: Vec<f64>,
    /// The diagonal unitary matrix that makes the couplings real.
    phases: Vec<C64>,
    /// Row `k` is `u_k`, of length `k`.
    reflectors: Matrix,
}

/// The two-sided update `A -= v w^H + w v^H` that the last reflection still owes.
struct Update {
    v: Buffer,
    w: Buffer,
}

#[inline(always)]
fn reduce<S: Simd>(s: S, a: &mut Hermitian) -> Reduction {
    let n = a.order;
    let tiles = a.tiles_mut();
    let mut out = Reduction {
        diagonal: vec![0.0; n],
        coupling: vec![0.0; n],
        phases: vec![C64::ONE; n],
        reflectors: Matrix::zeros(n, n),
    };
    let zeros = Buffer::zeros(n.div_ceil(LANES));
    let mut owed = Update { v: zeros.clone(), w: zeros.clone() };
    let mut p = zeros;
    for k in (0..n).rev() {
        let last = k / LANES;
        let lane = k % LANES;
        let u = &mut out.reflectors.row_mut(k)[..=last];
        let v_k = s.broadcast(owed.v[last].get(lane));
        let w_k = s.broadcast(owed.w[last].get(lane));
        let mut square = Lanes::ZERO;
        for (j, u) in u.iter_mut().enumerate() {
            let row = tiles[tile_row_start(last) + j][lane];
            let row = s.sub_conj_product(s.sub_conj_product(row, owed.w[j], v_k), owed.v[j], w_k);
            *u = Pack { re: row.re, im: s.sub(Lanes::ZERO, row.im) };
            if j == last {
                out.diagonal[k] = u.re.0[lane];
                *u = first_lanes(s, *u, lane);
            }
            square = s.add_square(square, *u);
        }
        if k == 0 {
            break;
        }
        let pack = (k - 1) / LANES;
        let lane = (k - 1) % LANES;
        let pivot = u[pack].get(lane);
        let norm = square.sum().sqrt();
        let modulus = pivot.norm_sqr().sqrt();
        let phase = if modulus > 1e-150 { pivot / modulus } else { C64::ONE };
        out.coupling[k] = norm;
        out.phases[k] = -phase.conj();
        u[pack].set(lane, pivot + phase * norm);
        let u = &mut u[..=pack];

        // The reflector is scaled after the product, which then need not wait for the division.
        let factor = if norm > 1e-150 { 1.0 / (norm * (norm + modulus)).sqrt() } else { 0.0 };
        update_and_multiply(s, tiles, k, &owed, u, &mut p[..=pack]);
        p[pack] = first_lanes(s, p[pack], lane + 1);
        let mut dot = Lanes::ZERO;
        for (u, p) in u.iter_mut().zip(&mut *p) {
            *u = s.scale(s.splat(factor), *u);
            *p = s.scale(s.splat(factor), *p);
            dot = s.fma(u.im, p.im, s.fma(u.re, p.re, dot));
        }
        let shift = s.splat(-0.5 * dot.sum());
        for (j, u) in u.iter().enumerate() {
            owed.v[j] = *u;
            owed.w[j] = s.add_scaled(p[j], shift, *u);
        }
    }
    for k in 1..n {
        out.phases[k] = out.phases[k - 1] * out.phases[k];
    }
    out
}

#[inline(always)]
fn first_lanes<S: Simd>(s: S, z: Pack, count: usize) -> Pack {
    let count = s.splat(count as f64);
    Pack {
        re: s.if_less(Lanes::INDEX, count, z.re, Lanes::ZERO),
        im: s.if_less(Lanes::INDEX, count, z.im, Lanes::ZERO),
    }
}

/// In one pass over the leading block of order `k`: applies the owed update, and sets `p = A u`.
#[inline(always)]
fn update_and_multiply<S: Simd>(
    s: S,
    tiles: &mut [Tile],
    k: usize,
    owed: &Update,
    u: &[Pack],
    p: &mut [Pack],
) {
    for i in 0..p.len() {
        let tiles = &mut tiles[tile_row_start(i)..][..=i];
        let p = &mut p[..=i];
        // Rows from k on are done with, and u is zero there, so taking a few along does no harm.
        match k - i * LANES {
            ..=2 => update_tile_row::<S, 2>(s, tiles, owed, u, p),
            3..=4 => update_tile_row::<S, 4>(s, tiles, owed, u, p),
            5..=6 => update_tile_row::<S, 6>(s, tiles, owed, u, p),
            _ => update_tile_row::<S, LANES>(s, tiles, owed, u, p),
        }
    }
}

/// The same for the first `R` rows of one row of tiles, which ends on the diagonal.
#[inline(always)]
fn update_tile_row<S: Simd, const R: usize>(
    s: S,
    tiles: &mut [Tile],
    owed: &Update,
    u: &[Pack],
    p: &mut [Pack],
) {
    let i = tiles.len() - 1;
    let v = &owed.v[..=i];
    let w = &owed.w[..=i];
    let u = &u[..=i];
    let p = &mut p[..=i];
    let v_i = &v[i];
    let w_i = &w[i];
    let u_i = &u[i];
    let mut sums_re = [Lanes::ZERO; LANES];
    let mut sums_im = [Lanes::ZERO; LANES];
    for j in 0..i {
        let tile = &mut tiles[j];
        let v_j = v[j];
        let w_j = w[j];
        let u_j = u[j];
        let mut p_j = p[j];
        for r in 0..R {
            let a = update(s, &mut tile[r], [v_i.get(r), w_i.get(r)], [v_j, w_j]);
            p_j = s.add_conj_product(p_j, a, s.broadcast(u_i.get(r)));
            let sum = s.add_product(Pack { re: sums_re[r], im: sums_im[r] }, a, u_j);
            sums_re[r] = sum.re;
            sums_im[r] = sum.im;
        }
        p[j] = p_j;
    }
    let tile = &mut tiles[i];
    let columns = [*v_i, *w_i];
    let mut even = Pack::ZERO;
    let mut odd = Pack::ZERO;
    for pair in 0..R / 2 {
        let r = 2 * pair;
        let next = 2 * pair + 1;
        let a = update(s, &mut tile[r], [v_i.get(r), w_i.get(r)], columns);
        even = s.add_conj_product(even, a, s.broadcast(u_i.get(r)));
        let a = update(s, &mut tile[next], [v_i.get(next), w_i.get(next)], columns);
        odd = s.add_conj_product(odd, a, s.broadcast(u_i.get(next)));
    }
    p[i] = Pack { re: s.add(even.re, odd.re), im: s.add(even.im, odd.im) };
    if i > 0 {
        p[i] = Pack {
            re: s.add(p[i].re, s.row_sums(sums_re)),
            im: s.add(p[i].im, s.row_sums(sums_im)),
        };
    }
}

/// Applies the owed update to eight entries of a row, given `v` and `w` at the row and the columns.
#[inline(always)]
fn update<S: Simd>(s: S, a: &mut Pack, [v_row, w_row]: [C64; 2], [v, w]: [Pack; 2]) -> Pack {
    *a = s.sub_conj_product(s.sub_conj_product(*a, w, s.broadcast(v_row)), v, s.broadcast(w_row));
    *a
}

/// Applies `H_1`, then `H_2` and so on to `W` packs of columns. Each pass finishes one reflection
/// and takes the inner products of the next.
#[inline(always)]
fn reflect_back<S: Simd, const W: usize>(s: S, reflectors: &Matrix, z: &mut Matrix, first: usize) {
    let n = z.rows();
    let width = z.width();
    let mut dots = [Pack::ZERO; W];
    for k in 0..n {
        let this = reflectors.row(k);
        let next = reflectors.row((k + 1).min(n - 1));
        let mut next_dots = [Pack::ZERO; W];
        for (i, row) in z.data.chunks_exact_mut(width).take(k + 1).enumerate() {
            let this = s.broadcast(this[i / LANES].get(i % LANES));
            let next = s.broadcast(next[i / LANES].get(i % LANES));
            let row = &mut row[first..first + W];
            for w in 0..W {
                row[w] = s.sub_product(row[w], this, dots[w]);
                next_dots[w] = s.add_conj_product(next_dots[w], next, row[w]);
            }
        }
        dots = next_dots;
    }
}
