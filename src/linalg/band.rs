//! A complex matrix of fifteen diagonals, its products, and its LU factorisation.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::simd::{LANES, Lanes, Pack, Simd, dispatch, in_groups};
use super::{C64, Op};

/// The slot of the main diagonal in a row of a square band, and so its half-width.
pub const DIAGONAL: usize = 7;
const SLOTS: usize = 16;
pub(super) const WHOLE: Range<usize> = 0..2 * DIAGONAL + 1;
pub(super) const BELOW: Range<usize> = 0..DIAGONAL;
pub(super) const ABOVE: Range<usize> = DIAGONAL + 1..2 * DIAGONAL + 1;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct BandRow {
    pub re: [f64; SLOTS],
    pub im: [f64; SLOTS],
}

impl BandRow {
    #[inline(always)]
    pub fn get(&self, slot: usize) -> C64 {
        C64::new(self.re[slot % SLOTS], self.im[slot % SLOTS])
    }

    #[inline(always)]
    fn window(&self, first: usize) -> Pack {
        let lanes =
            |part: &[f64; SLOTS]| Lanes(*part[first..].first_chunk().unwrap_or(&[0.0; LANES]));
        Pack { re: lanes(&self.re), im: lanes(&self.im) }
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, value: C64) {
        self.re[slot % SLOTS] = value.re;
        self.im[slot % SLOTS] = value.im;
    }
}

/// Entry `(i, j)` is in slot `j - i + centre` of row `i`. Slots outside the matrix are ignored.
#[derive(Clone, Debug)]
pub struct Band {
    pub rows: Vec<BandRow>,
    pub cols: usize,
    pub centre: usize,
    /// Whether every imaginary part is zero, which halves the work.
    pub real: bool,
}

/// One pass over the rows of `x`, with the sums `t_i = sum_j op(A)_ij y_j`.
pub(super) struct Sweep<'a> {
    pub op: Op,
    /// The diagonals of `A` that take part.
    pub slots: Range<usize>,
    /// `y`. With `None` it is `x` itself, which makes the pass a triangular solve.
    pub source: Option<&'a [Pack]>,
    pub update: Update<'a>,
}

/// What becomes of row `i` of `x`.
#[derive(Clone, Copy)]
pub(super) enum Update<'a> {
    /// `t_i`.
    Set,
    /// `x_i + t_i`.
    Add,
    /// `x_i - t_i`, times an entry of any reciprocal pivots.
    Subtract(Option<&'a [C64]>),
}

impl Band {
    /// A square band of zeros.
    pub fn zeros(order: usize) -> Self {
        Self { rows: vec![BandRow::default(); order], cols: order, centre: DIAGONAL, real: true }
    }

    /// An entry inside the matrix, which is zero off the band.
    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> C64 {
        let slot = (j + self.centre).wrapping_sub(i);
        if slot < WHOLE.end { self.rows[i].get(slot) } else { C64::ZERO }
    }

    /// Overwrites a square band with its LU factors, the lower with a unit diagonal, and returns
    /// the reciprocals of the pivots.
    ///
    /// There is no pivoting. That leaves the result independent of how the basis is scaled, and
    /// suits matrices whose Hermitian part is definite but for a term of lower order.
    pub(super) fn factorise(&mut self) -> Vec<C64> {
        let n = self.rows.len();
        let mut reciprocals = vec![C64::ZERO; n];
        dispatch!(|s| for (k, reciprocal) in reciprocals.iter_mut().enumerate() {
            let (done, rest) = self.rows.split_at_mut(k + 1);
            // The last of these eight slots is past the band, and zero.
            let pivot_row = done[k].window(DIAGONAL + 1);
            *reciprocal = done[k].get(DIAGONAL).inv();
            for (slot, row) in (0..DIAGONAL).rev().zip(rest) {
                let multiplier = row.get(slot) * *reciprocal;
                let updated =
                    s.sub_product(row.window(slot + 1), s.broadcast(multiplier), pivot_row);
                row.set(slot, multiplier);
                row.re[slot + 1..][..LANES].copy_from_slice(&updated.re.0);
                row.im[slot + 1..][..LANES].copy_from_slice(&updated.im.0);
            }
        });
        reciprocals
    }

    /// A copy multiplied by a real factor.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        let entries: &mut [f64] = bytemuck::cast_slice_mut(&mut scaled.rows);
        dispatch!(|_s| entries.iter_mut().for_each(|entry| *entry *= factor));
        scaled
    }

    /// Runs a sweep over rows of `width` packs.
    pub(super) fn sweep(&self, sweep: &Sweep, x: &mut [Pack], width: usize) {
        if width == 1 {
            return self.sweep_group::<1, true>(sweep, x, 1, 0);
        }
        in_groups!(width, |first, W| self.sweep_group::<W, false>(sweep, x, width, first));
    }

    fn sweep_group<const W: usize, const ALONE: bool>(
        &self,
        sweep: &Sweep,
        x: &mut [Pack],
        width: usize,
        first: usize,
    ) {
        match (self.real, sweep.op) {
            (true, Op::Plain) => dispatch!(
                |s| self.sweep_packs::<_, W, ALONE, true, false>(s, sweep, x, width, first)
            ),
            (true, Op::Adjoint) => {
                dispatch!(|s| self.sweep_packs::<_, W, ALONE, true, true>(s, sweep, x, width, first))
            }
            (false, Op::Plain) => dispatch!(
                |s| self.sweep_packs::<_, W, ALONE, false, false>(s, sweep, x, width, first)
            ),
            (false, Op::Adjoint) => dispatch!(
                |s| self.sweep_packs::<_, W, ALONE, false, true>(s, sweep, x, width, first)
            ),
        }
    }

    #[inline(always)]
    fn sweep_packs<
        S: Simd,
        const W: usize,
        const ALONE: bool,
        const REAL: bool,
        const ADJOINT: bool,
    >(
        &self,
        s: S,
        sweep: &Sweep,
        x: &mut [Pack],
        width: usize,
        first: usize,
    ) {
        let rows = &self.rows[..];
        let centre = self.centre;
        let source = sweep.source;
        let (n, sources) = if ADJOINT { (self.cols, rows.len()) } else { (rows.len(), self.cols) };
        // Row i takes the rows j from i + reach.start to before i + reach.end.
        let offset = |slot: usize| slot as isize - centre as isize;
        let reach = match ADJOINT {
            true => 1 - offset(sweep.slots.end)..1 - offset(sweep.slots.start),
            false => offset(sweep.slots.start)..offset(sweep.slots.end),
        };
        let (width, first) = if ALONE { (1, 0) } else { (width, first) };
        let backwards = reach.start > 0;
        let count = sweep.slots.len();
        for step in 0..n {
            let i = if backwards { n - 1 - step } else { step };
            let terms = i.saturating_add_signed(reach.start)
                ..i.saturating_add_signed(reach.end).min(sources);
            let y = &source.unwrap_or(x)[first..];
            let mut sums = [Pack::ZERO; W];
            // A lone pack's terms would each wait for the last. So those of the entries' imaginary parts are summed apart.
            let mut apart = Pack::ZERO;
            macro_rules! add_terms {
                ($order:expr, $y:expr, $entry:expr) => {
                    for j in $order {
                        let entry = $entry(j);
                        let y = &$y[j * width..j * width + W];
                        if ALONE && !REAL {
                            sums[0] = s.add_scaled(sums[0], s.splat(entry.re), y[0]);
                            apart = s.add_scaled(apart, s.splat(entry.im), y[0]);
                            continue;
                        }
                        for w in 0..W {
                            sums[w] = add_term::<S, REAL, ADJOINT>(s, sums[w], entry, y[w]);
                        }
                    }
                };
            }
            // Away from the ends the slots are known, so the loop unrolls and checks no bounds.
            macro_rules! add_whole {
                ($slots:expr, $order:expr) => {{
                    const COUNT: usize = $slots.end - $slots.start;
                    let own = if ADJOINT { &rows[terms.start..][..COUNT] } else { &rows[i..=i] };
                    let y = &y[terms.start * width..][..(COUNT - 1) * width + W];
                    let down = |j: usize| own[j].get($slots.end - 1 - j);
                    add_terms!($order, y, |j| if ADJOINT {
                        down(j)
                    } else {
                        own[0].get($slots.start + j)
                    })
                }};
            }
            let any = |j: usize| {
                if ADJOINT { rows[j].get(i + centre - j) } else { rows[i].get(j + centre - i) }
            };
            // The row solved last comes last, so that the other terms need not wait for it.
            match (terms.len() == count, &sweep.slots, backwards) {
                (true, &WHOLE, false) => add_whole!(WHOLE, 0..COUNT),
                (true, &BELOW, _) if ADJOINT => add_whole!(BELOW, (0..COUNT).rev()),
                (true, &BELOW, _) => add_whole!(BELOW, 0..COUNT),
                (true, &ABOVE, _) if ADJOINT => add_whole!(ABOVE, 0..COUNT),
                (true, &ABOVE, _) => add_whole!(ABOVE, (0..COUNT).rev()),
                (.., true) => add_terms!(terms.rev(), y, any),
                (.., false) => add_terms!(terms, y, any),
            }
            if ALONE && !REAL {
                let Pack { re, im } = sums[0];
                sums[0] = match ADJOINT {
                    true => Pack { re: s.add(re, apart.im), im: s.sub(im, apart.re) },
                    false => Pack { re: s.sub(re, apart.im), im: s.add(im, apart.re) },
                };
            }
            for (x, sum) in x[i * width + first..][..W].iter_mut().zip(sums) {
                *x = updated::<S, REAL, ADJOINT>(s, sweep.update, i, *x, sum);
            }
        }
    }
}

/// What a sweep makes of `x` in row `i`.
#[inline(always)]
fn updated<S: Simd, const REAL: bool, const ADJOINT: bool>(
    s: S,
    update: Update,
    i: usize,
    x: Pack,
    sum: Pack,
) -> Pack {
    let difference = Pack { re: s.sub(x.re, sum.re), im: s.sub(x.im, sum.im) };
    match update {
        Update::Set => sum,
        Update::Add => Pack { re: s.add(x.re, sum.re), im: s.add(x.im, sum.im) },
        Update::Subtract(None) => difference,
        Update::Subtract(Some(scale)) if REAL => s.scale(s.splat(scale[i].re), difference),
        Update::Subtract(Some(scale)) => {
            add_term::<S, REAL, ADJOINT>(s, Pack::ZERO, scale[i], difference)
        }
    }
}

/// `sum + entry y`, with the entry's real part alone, or its conjugate, or itself.
#[inline(always)]
fn add_term<S: Simd, const REAL: bool, const ADJOINT: bool>(
    s: S,
    sum: Pack,
    entry: C64,
    y: Pack,
) -> Pack {
    match (REAL, ADJOINT) {
        (true, _) => s.add_scaled(sum, s.splat(entry.re), y),
        (false, true) => s.add_conj_product(sum, s.broadcast(entry), y),
        (false, false) => s.add_product(sum, s.broadcast(entry), y),
    }
}
