//! B-splines of degree 7 on the solved domain.
//!
//! The mesh is given by its *breaks*, which are the ends of its elements. The knots are those, with the one at the
//! wall repeated. At the far end they are mirrored, or the last is repeated too. On element `e`, only the
//! functions `e` to `e + 7` are not zero.

use crate::flow::Geometry;
use crate::linalg::simd::{LANES, Lanes, Simd, dispatch};

pub const DEGREE: usize = 7;

/// Which derivative of a function is meant. It is also the place of that in the arrays of three below.
#[derive(Clone, Copy, PartialEq)]
pub enum Derivative {
    Value,
    Slope,
    Second,
}

#[derive(Debug)]
pub struct Basis {
    knots: Vec<f64>,
    /// `inverse_spans[i][k - 1]` is `1 / (knots[i + k] - knots[i])`.
    inverse_spans: Vec<[f64; DEGREE]>,
}

/// For each of an element's eight functions, its values at eight points.
pub type Table = [Lanes; DEGREE + 1];

impl Basis {
    /// `breaks` ascend from 0 to the depth, and bound more than `DEGREE` elements.
    pub fn new(geometry: Geometry, breaks: &[f64]) -> Self {
        let depth = geometry.depth();
        let is_mirror = geometry.ends_in_a_mirror();
        let beyond = breaks.iter().rev().skip(1).take(DEGREE);
        let beyond = beyond.map(|&d| if is_mirror { 2.0 * depth - d } else { depth });
        let knots: Vec<f64> = [0.0; DEGREE].iter().chain(breaks).copied().chain(beyond).collect();
        let spans = |window: &[f64]| std::array::from_fn(|k| 1.0 / (window[k + 1] - window[0]));
        Self { inverse_spans: knots.windows(DEGREE + 1).map(spans).collect(), knots }
    }

    pub fn breaks(&self) -> &[f64] {
        &self.knots[DEGREE..self.knots.len() - DEGREE]
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The element at a point, and the values, first and second derivatives of its functions there.
    pub fn at(&self, distance: f64) -> (usize, [[f64; DEGREE + 1]; 3]) {
        let element = self.element_at(distance);
        let tables = dispatch!(|s| self.evaluate(s, element, s.splat(distance)));
        (element, tables.map(|table| table.map(|lanes| lanes.0[0])))
    }

    pub fn elements(&self) -> usize {
        self.breaks().len() - 1
    }

    pub fn element_at(&self, distance: f64) -> usize {
        self.breaks().partition_point(|&d| d <= distance).clamp(1, self.elements()) - 1
    }

    /// The basis with every element halved. It holds every spline of this one.
    pub fn bisected(&self, geometry: Geometry) -> Self {
        let halves = self.breaks().windows(2).flat_map(|ends| [ends[0], 0.5 * (ends[0] + ends[1])]);
        Self::new(geometry, &halves.chain([geometry.depth()]).collect::<Vec<f64>>())
    }

    /// The values, first and second derivatives of an element's functions at eight points.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&self, s: S, element: usize, x: Lanes) -> [Table; 3] {
        let window = self.window(element);
        let mut low = [Lanes::ZERO; LANES];
        low[0] = s.splat(1.0);
        low = window.raise::<S, 1>(s, &low, x);
        low = window.raise::<S, 2>(s, &low, x);
        low = window.raise::<S, 3>(s, &low, x);
        low = window.raise::<S, 4>(s, &low, x);
        low = window.raise::<S, 5>(s, &low, x);
        let sixth = window.raise::<S, 6>(s, &low, x);
        [
            window.raise::<S, 7>(s, &sixth, x),
            window.differentiate::<S, 7>(s, &sixth),
            window.differentiate::<S, 7>(s, &window.differentiate::<S, 6>(s, &low)),
        ]
    }

    /// The seventh derivatives of an element's functions, which are constant on it, times the seventh power of its size.
    pub fn highest_derivatives(&self, element: usize) -> [f64; DEGREE + 1] {
        let window = self.window(element);
        let size = window.knots[DEGREE + 1] - window.knots[DEGREE];
        let mut derivatives = [0.0; DEGREE + 1];
        derivatives[0] = 1.0;
        for k in 1..=DEGREE {
            for r in (0..k).rev() {
                let (_, _, inverse_span) = window.support(k, r);
                let term = k as f64 * size * inverse_span * derivatives[r];
                derivatives[r + 1] += term;
                derivatives[r] = -term;
            }
        }
        derivatives
    }

    /// Knot insertion: a spline's coefficient `index` in the bisected basis is the sum of these
    /// weights times its eight coefficients in this basis, starting from the one returned.
    pub fn insertion_weights(&self, bisected: &Self, index: usize) -> (usize, [f64; DEGREE + 1]) {
        let element = index.saturating_sub(DEGREE) / 2;
        let window = self.window(element);
        let mut weights = [0.0; DEGREE + 1];
        weights[0] = 1.0;
        for k in 1..=DEGREE {
            let x = bisected.knots[index + k];
            let mut carried = 0.0;
            for (r, weight) in weights[..k].iter_mut().enumerate() {
                let (start, end, inverse) = window.support(k, r);
                let share = *weight * inverse;
                *weight = carried + (end - x) * share;
                carried = (x - start) * share;
            }
            weights[k] = carried;
        }
        (element, weights)
    }

    #[inline(always)]
    fn window(&self, element: usize) -> Window<'_> {
        Window {
            knots: &self.knots[element..][..2 * DEGREE + 1],
            inverse_spans: &self.inverse_spans[element..][..DEGREE + 1],
        }
    }
}

/// The knots that bear on one element.
struct Window<'a> {
    knots: &'a [f64],
    inverse_spans: &'a [[f64; DEGREE]],
}

impl Window<'_> {
    /// The ends, and one over the length, of the support of function `r` of degree `k - 1`.
    #[inline(always)]
    fn support(&self, k: usize, r: usize) -> (f64, f64, f64) {
        let i = DEGREE + 1 + r - k;
        (self.knots[i], self.knots[i + k], self.inverse_spans[i][k - 1])
    }

    /// The functions of degree `K` from those of degree `K - 1`, by the Cox-de Boor recurrence.
    #[inline(always)]
    fn raise<S: Simd, const K: usize>(&self, s: S, lower: &Table, x: Lanes) -> Table {
        let mut raised = [Lanes::ZERO; LANES];
        for r in 0..K {
            let (start, end, inverse) = self.support(K, r);
            let share = s.mul(lower[r], s.splat(inverse));
            raised[r] = s.fma(s.sub(s.splat(end), x), share, raised[r]);
            raised[r + 1] = s.mul(s.sub(x, s.splat(start)), share);
        }
        raised
    }

    /// The derivatives of the functions of degree `K`, from the functions of degree `K - 1`.
    #[inline(always)]
    fn differentiate<S: Simd, const K: usize>(&self, s: S, lower: &Table) -> Table {
        let mut slopes = [Lanes::ZERO; LANES];
        for r in 0..K {
            slopes[r + 1] = s.mul(lower[r], s.splat(K as f64 * self.support(K, r).2));
            slopes[r] = s.sub(slopes[r], slopes[r + 1]);
        }
        slopes
    }
}
