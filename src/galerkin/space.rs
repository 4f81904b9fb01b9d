//! The trial space: which combinations of B-splines meet the wall and centre conditions.

use std::sync::Arc;

use super::basis::{Basis, DEGREE};
use crate::flow::{Geometry, Parity, Wave};
use crate::linalg::simd::LANES;
use crate::linalg::{C64, Matrix};

/// The unknowns of `v` or of `eta`: one for each B-spline from `first` up to the centre.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The B-splines before this one are left out, to meet the wall conditions.
    pub first: usize,
    /// The B-spline that is its own mirror image.
    pub central: usize,
    /// 1 if the field is even about the centre, and -1 if it is odd.
    pub sign: f64,
}

impl Field {
    /// The same field with no condition at the wall.
    pub fn free(self) -> Self {
        Self { first: 0, ..self }
    }

    pub fn len(&self) -> usize {
        self.central - self.first + usize::from(self.sign > 0.0)
    }

    /// The unknown that sets a B-spline's coefficient, and the sign between them.
    pub fn unknown(&self, spline: usize) -> Option<(usize, f64)> {
        let (spline, sign) = match spline > self.central {
            true => (2 * self.central - spline, self.sign),
            false => (spline, 1.0),
        };
        spline.checked_sub(self.first).filter(|&i| i < self.len()).map(|i| (i, sign))
    }
}

/// The trial space of one wave on one mesh. Vectors hold the unknowns of `v`, then those of `eta`.
#[derive(Clone, Debug)]
pub struct Space {
    pub(super) basis: Arc<Basis>,
    pub(super) geometry: Geometry,
    pub(super) wave: Wave,
    pub(super) parity: Parity,
}

impl Space {
    pub fn new(geometry: Geometry, breaks: &[f64], wave: Wave, parity: Parity) -> Self {
        Self { basis: Arc::new(Basis::new(geometry, breaks)), geometry, wave, parity }
    }

    /// The fewest elements that give this many unknowns.
    pub const fn elements_for(unknowns: usize) -> usize {
        let elements = unknowns.saturating_sub(4).div_ceil(2);
        if elements > DEGREE { elements } else { DEGREE + 1 }
    }

    pub fn unknowns_for(elements: usize) -> usize {
        2 * elements + 4
    }

    /// What `u`, `v` and `w` are multiplied by at a point that is mirrored, or is not.
    #[inline(always)]
    pub(super) fn signs(&self, is_mirrored: bool) -> [f64; 3] {
        if is_mirrored { self.geometry.velocity_signs(self.parity) } else { [1.0; 3] }
    }

    pub fn breaks(&self) -> &[f64] {
        self.basis.breaks()
    }

    pub fn elements(&self) -> usize {
        self.basis.elements()
    }

    /// For `v` and for `eta`: three columns `c`, such that `c^H x` is `u`, `v` and `w` at a distance
    /// from the wall, or at its mirror image. Each is repeated across a pack.
    pub fn probes(&self, distance: f64, is_mirrored: bool) -> [Matrix; 2] {
        let (element, [values, slopes, _]) = self.basis.at(distance);
        let conjugate = C64::new(0.0, -1.0 / self.wave.k_squared());
        let ([v, eta], [u, w]) = (self.fields(), self.geometry.trial_fields(self.wave));
        let of_v = |j: usize| {
            [conjugate * u[0] * slopes[j], values[j].into(), conjugate * w[0] * slopes[j]]
        };
        let of_eta =
            |j: usize| [conjugate * u[1] * values[j], C64::ZERO, conjugate * w[1] * values[j]];
        let probe = |field: Field, weights: &dyn Fn(usize) -> [C64; 3]| {
            let mut probe = Matrix::zeros(field.len(), 3 * LANES);
            for (j, (row, sign)) in
                (0..=DEGREE).filter_map(|j| Some((j, field.unknown(element + j)?)))
            {
                let (weights, signs) = (weights(j), self.signs(is_mirrored));
                (0..3 * LANES).for_each(|column| {
                    let term = sign * signs[column / LANES] * weights[column / LANES];
                    probe.set(row, column, probe.get(row, column) + term)
                });
            }
            probe
        };
        [probe(v, &of_v), probe(eta, &of_eta)]
    }

    pub fn unknowns(&self) -> usize {
        self.fields().iter().map(Field::len).sum()
    }

    /// `v`, then `eta`.
    pub fn fields(&self) -> [Field; 2] {
        let central = self.basis.elements() + DEGREE / 2;
        let ends = self.geometry.ends(self.parity);
        ends.map(|ends| Field { first: ends.zeros_at_wall, central, sign: ends.sign })
    }

    /// The coefficient of each B-spline, for a field whose unknowns are a column of `x` from the row
    /// `first` on.
    pub(super) fn unfold(
        &self,
        field: Field,
        x: &Matrix,
        first: usize,
        column: usize,
    ) -> impl Iterator<Item = C64> {
        (0..self.elements() + DEGREE).map(move |spline| {
            field.unknown(spline).map_or(C64::ZERO, |(row, sign)| sign * x.get(first + row, column))
        })
    }
}
