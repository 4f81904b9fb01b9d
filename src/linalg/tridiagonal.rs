//! The leading eigenpairs of a real symmetric positive semidefinite tridiagonal matrix, one pair
//! in each lane.
//!
//! Bisection on Sturm counts isolates the eigenvalues. A twisted factorisation then gives a
//! Rayleigh-quotient correction, and a second one gives the vector.

use super::buffer::Buffer;
use super::simd::{LANES, Lanes, Simd, dispatch, in_groups};

/// Eigenvalues below this share of the largest are roundoff.
pub(super) const NOISE_FLOOR: f64 = 1e-14;
/// Closer than this, relative to their size, two eigenvalues may get vectors that are not orthogonal.
const TIGHTEST_GAP: f64 = 1e-7;
/// Bisection ends when a bracket is this share of the gap. The vector's error is about its square.
const BRACKET_OVER_GAP: f64 = 2e-6;
/// The lower end of every first bracket, relative to the upper, and the logarithm of that ratio.
const LOWEST: f64 = 1e-16;
const LOG_RANGE: f64 = 37.0;
/// From here up, one unit in the last place is 1.
const COUNT_ZERO: f64 = (1_u64 << 52) as f64;

/// Scaled so that its eigenvalues are at most 1.
pub(super) struct Tridiagonal {
    scale: f64,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    diagonal: f64,
    /// To the row before.
    coupling: f64,
    coupling_squared: f64,
}

impl Tridiagonal {
    /// `None` if the matrix is zero or not finite.
    pub(super) fn new(diagonal: &[f64], coupling: &[f64]) -> Option<Self> {
        let scale = 1.001 * diagonal.iter().map(|d| d.abs()).sum::<f64>();
        if !(scale.is_normal() && coupling.iter().all(|e| e.is_finite())) {
            return None;
        }
        let row = |(d, e): (&f64, &f64)| {
            // A coupling of exactly zero would let the Sturm sequence vanish.
            let coupling = (e / scale).max(1e-18);
            Row { diagonal: d / scale, coupling, coupling_squared: coupling * coupling }
        };
        Some(Self { scale, rows: diagonal.iter().zip(coupling).map(row).collect() })
    }

    /// The `count` largest eigenvalues and their vectors: entry `i` of the vectors in pack `p` is
    /// in the lanes at `p * order + i`. `None` if two of them are too close to tell apart.
    pub(super) fn leading(&self, count: usize) -> Option<(Vec<f64>, Buffer)> {
        let n = self.rows.len();
        let mut shifts = self.isolate(count)?;
        let width = count.div_ceil(LANES);
        let floor = NOISE_FLOOR * shifts[0].0[0];
        let mut storage = Buffer::stale((width * n).div_ceil(2));
        let mut work = Buffer::stale(3 * n);
        let vectors: &mut [Lanes] = &mut bytemuck::cast_slice_mut(&mut storage)[..width * n];
        let mut norms = vec![Lanes::ZERO; width];
        dispatch!(|s| in_groups!(width, |first, W| for _ in 0..2 {
            let shifts = &mut shifts[first..];
            let vectors = &mut vectors[first * n..];
            let found = self.twist::<_, W>(s, shifts, vectors, bytemuck::cast_slice_mut(&mut work));
            norms[first..first + W].copy_from_slice(&found);
        }));
        let mut values = vec![0.0; count];
        let mut factors = vec![Lanes::ZERO; width];
        for (j, value) in values.iter_mut().enumerate() {
            let pack = j / LANES;
            let lane = j % LANES;
            if shifts[pack].0[lane] > floor {
                *value = self.scale * shifts[pack].0[lane];
                factors[pack].0[lane] = 1.0 / norms[pack].0[lane].sqrt();
            }
        }
        dispatch!(|s| for (vectors, factor) in vectors.chunks_exact_mut(n).zip(&factors) {
            for z in vectors {
                *z = s.if_less(Lanes::ZERO, *factor, s.mul(*z, *factor), Lanes::ZERO);
            }
        });
        Some((values, storage))
    }

    /// Brackets the `count + 1` largest eigenvalues far more tightly than they are spaced.
    fn isolate(&self, count: usize) -> Option<Vec<Lanes>> {
        let count = (count + 1).min(self.rows.len());
        let width = count.div_ceil(LANES);
        let mut low = vec![Lanes([LOWEST; LANES]); width];
        let mut high = vec![Lanes([1.0; LANES]); width];
        let mut bracket = LOG_RANGE;
        let mut passes = 28;
        loop {
            dispatch!(|s| in_groups!(width, |first, W| {
                self.bisect::<_, W>(s, first, passes, &mut low[first..], &mut high[first..])
            }));
            bracket /= (1_u64 << passes) as f64;
            let value = |j: usize| low[j / LANES].0[j % LANES];
            let gap = (1..count)
                .filter(|&j| value(j - 1) > NOISE_FLOOR * value(0))
                .map(|j| 1.0 - value(j) / value(j - 1))
                .fold(1.0, f64::min);
            if bracket <= BRACKET_OVER_GAP * gap {
                return Some(low);
            }
            if bracket <= BRACKET_OVER_GAP * TIGHTEST_GAP {
                return None;
            }
            passes = 2;
        }
    }

    /// Halves, in the logarithm, the brackets of `W` packs of eigenvalues.
    #[inline(always)]
    fn bisect<S: Simd, const W: usize>(
        &self,
        s: S,
        first: usize,
        passes: usize,
        low: &mut [Lanes],
        high: &mut [Lanes],
    ) {
        let low = &mut low[..W];
        let high = &mut high[..W];
        for _ in 0..passes {
            let mut middle = [Lanes::ZERO; W];
            for w in 0..W {
                middle[w] = s.sqrt(s.mul(low[w], high[w]));
            }
            let mut below = [s.splat(COUNT_ZERO); W];
            let mut minor = [s.splat(1.0); W];
            let mut before = [Lanes::ZERO; W];
            // Twelve factors of 1e-18 or more cannot underflow.
            for rows in self.rows.chunks(12) {
                for row in rows {
                    let d = s.splat(row.diagonal);
                    let e2 = s.splat(-row.coupling_squared);
                    for w in 0..W {
                        let next = s.fma(s.sub(d, middle[w]), minor[w], s.mul(e2, before[w]));
                        below[w] = s.count_sign_change(below[w], next, minor[w]);
                        before[w] = minor[w];
                        minor[w] = next;
                    }
                }
                for w in 0..W {
                    let factor = s.div(s.splat(1.0), s.add(s.abs(minor[w]), s.abs(before[w])));
                    before[w] = s.mul(before[w], factor);
                    minor[w] = s.mul(minor[w], factor);
                }
            }
            for w in 0..W {
                let above_first = self.rows.len() as f64 - ((first + w) * LANES) as f64;
                let limit = s.sub(s.splat(COUNT_ZERO + above_first), Lanes::INDEX);
                low[w] = s.if_less(below[w], limit, middle[w], low[w]);
                high[w] = s.if_less(below[w], limit, high[w], middle[w]);
            }
        }
    }

    /// Solves `(T - shift) z = gamma e_r` with `z_r = 1`, for the `r` that gives the least
    /// `gamma`. Moves the shifts to the Rayleigh quotients, and returns the squared norms.
    #[inline(always)]
    fn twist<S: Simd, const W: usize>(
        &self,
        s: S,
        shifts: &mut [Lanes],
        z: &mut [Lanes],
        work: &mut [Lanes],
    ) -> [Lanes; W] {
        let n = self.rows.len();
        let (work, _) = work.as_chunks_mut::<W>();
        let (down, up) = work[..2 * n].split_at_mut(n);
        let shifts = &mut shifts[..W];
        let one = s.splat(1.0);

        // The reciprocal pivots from the top down, and from the bottom up.
        let mut from_top = [Lanes::ZERO; W];
        let mut from_bottom = [Lanes::ZERO; W];
        let mut below = 0.0;
        for i in 0..n {
            let top = self.rows[i];
            let bottom = self.rows[n - 1 - i];
            for w in 0..W {
                from_top[w] = pivot(s, top.diagonal, top.coupling_squared, shifts[w], from_top[w]);
                from_bottom[w] = pivot(s, bottom.diagonal, below, shifts[w], from_bottom[w]);
            }
            down[i] = from_top;
            up[n - 1 - i] = from_bottom;
            below = bottom.coupling_squared;
        }

        let mut least = [s.splat(f64::INFINITY); W];
        let mut place = [Lanes::ZERO; W];
        for (i, row) in self.rows.iter().enumerate() {
            for w in 0..W {
                let mut gamma = s.sub(s.splat(row.diagonal), shifts[w]);
                if i > 0 {
                    gamma = s.fnma(s.splat(row.coupling_squared), down[i - 1][w], gamma);
                }
                if i + 1 < n {
                    gamma = s.fnma(s.splat(self.rows[i + 1].coupling_squared), up[i + 1][w], gamma);
                }
                place[w] = s.if_less(s.abs(gamma), s.abs(least[w]), s.splat(i as f64), place[w]);
                least[w] = s.if_less(s.abs(gamma), s.abs(least[w]), gamma, least[w]);
            }
        }

        // Upwards from the twist, leaving 1 at and below it; then downwards.
        let mut entry = [one; W];
        let mut norms = [Lanes::ZERO; W];
        for i in (0..n).rev() {
            let e = s.splat(self.rows.get(i + 1).map_or(0.0, |row| -row.coupling));
            for w in 0..W {
                let next = s.mul(s.mul(e, down[i][w]), entry[w]);
                entry[w] = s.if_less(s.splat(i as f64), place[w], next, one);
                z[w * n + i] = entry[w];
            }
        }
        for (i, row) in self.rows.iter().enumerate() {
            for w in 0..W {
                let next = s.mul(s.mul(s.splat(-row.coupling), up[i][w]), entry[w]);
                entry[w] = s.if_less(place[w], s.splat(i as f64), next, z[w * n + i]);
                z[w * n + i] = entry[w];
                norms[w] = s.fma(entry[w], entry[w], norms[w]);
            }
        }
        for w in 0..W {
            shifts[w] = s.add(shifts[w], s.div(least[w], norms[w]));
        }
        norms
    }
}

/// The reciprocal of the next pivot, given that of the last. A zero pivot is moved off zero.
#[inline(always)]
fn pivot<S: Simd>(s: S, diagonal: f64, coupling_squared: f64, shift: Lanes, last: Lanes) -> Lanes {
    let pivot = s.fnma(s.splat(coupling_squared), last, s.sub(s.splat(diagonal), shift));
    s.div(s.splat(1.0), s.add(pivot, s.splat(1e-60)))
}
