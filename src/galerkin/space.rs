//! The trial space: which combinations of B-splines meet the conditions at the two ends.

use std::sync::Arc;

use super::basis::{Basis, DEGREE};
use super::carrier::Carrier;
use crate::flow::{FarEnd, Geometry, Parity, Wave};
use crate::linalg::simd::LANES;
use crate::linalg::{C64, Matrix};

/// The unknowns of one scalar: one for each B-spline from `first` to before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The B-splines outside these are left out, to meet the conditions at the walls.
    pub first: usize,
    end: usize,
    /// The B-spline that is its own mirror image, or the last one if there is no mirror.
    pub central: usize,
    /// 1 if the field is even about the mirror, and -1 if it is odd.
    pub sign: f64,
}

impl Field {
    /// `first` is how many of the field and its derivatives vanish at the wall.
    fn new(elements: usize, first: usize, far: FarEnd) -> Self {
        let central = elements + DEGREE / 2;
        let all = elements + DEGREE;
        match far {
            FarEnd::Mirror(sign) => {
                Self { first, end: central + usize::from(sign > 0.0), central, sign }
            }
            FarEnd::Zeros(zeros) => Self { first, end: all - zeros, central: all - 1, sign: 1.0 },
        }
    }

    pub fn len(&self) -> usize {
        self.end - self.first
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
    pub(super) carrier: Option<Arc<Carrier>>,
}

impl Space {
    pub fn new(geometry: Geometry, breaks: &[f64], wave: Wave, parity: Parity) -> Self {
        Self {
            basis: Arc::new(Basis::new(geometry, breaks)),
            geometry,
            wave,
            parity,
            carrier: None,
        }
    }

    /// The same, with every function multiplied by the oscillation of any carrier.
    pub fn with_carrier(self, carrier: Option<Arc<Carrier>>) -> Self {
        Self { carrier, ..self }
    }

    /// The wall-normal wavenumber of the smoothest function at each distance.
    pub fn carrier_along(&self, distances: &[f64]) -> Vec<f64> {
        match &self.carrier {
            Some(carrier) => carrier.along(distances).into_iter().map(|[kappa, _]| kappa).collect(),
            None => vec![0.0; distances.len()],
        }
    }

    /// The fewest elements that give this many unknowns.
    pub const fn elements_for(unknowns: usize) -> usize {
        let elements = unknowns.saturating_sub(4).div_ceil(2);
        if elements > DEGREE { elements } else { DEGREE + 1 }
    }

    /// How many unknowns a mesh has beside two for each element.
    pub fn unknowns_at_the_ends(geometry: Geometry, wave: Wave, parity: Parity) -> usize {
        let [v, eta, _] = geometry.far_ends(wave, parity);
        Field::new(0, 2, v).len() + Field::new(0, 1, eta).len()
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

    /// Columns `c`, such that `c^H x` is `u`, `v` or `w` at a distance from the wall, or at its mirror
    /// image. Each of the three is repeated across a pack.
    pub fn probes(&self, distance: f64, is_mirrored: bool) -> Matrix {
        let (element, [values, slopes, _]) = self.basis.at(distance);
        let conjugate = C64::new(0.0, -1.0 / self.wave.k_squared());
        let [v, eta] = self.fields();
        let frame = self.geometry.frame(self.wave, distance);
        let mut probes = Matrix::zeros(self.unknowns(), 3 * LANES);
        let signs = self.signs(is_mirrored);
        for (j, (value, slope)) in values.into_iter().zip(slopes).enumerate() {
            let of_v = conjugate * (slope - frame.curvature * value);
            let of_eta = conjugate * value;
            for (field, first, weights) in [
                (v, 0, [frame.alpha * of_v, value.into(), frame.beta * of_v]),
                (eta, v.len(), [-frame.beta * of_eta, C64::ZERO, frame.alpha * of_eta]),
            ] {
                let Some((row, sign)) = field.unknown(element + j) else { continue };
                for column in 0..3 * LANES {
                    let term = sign * signs[column / LANES] * weights[column / LANES];
                    probes.set(first + row, column, probes.get(first + row, column) + term);
                }
            }
        }
        probes
    }

    /// How many leading unknowns `eta` does not act on: those of `v` between plane walls, and none in a pipe.
    pub fn unknowns_free_of_eta(&self) -> usize {
        if self.geometry.is_round() { 0 } else { self.fields()[0].len() }
    }

    pub fn unknowns(&self) -> usize {
        self.fields().iter().map(Field::len).sum()
    }

    /// `v`, then `eta`.
    pub fn fields(&self) -> [Field; 2] {
        let [v, eta, _] = self.geometry.far_ends(self.wave, self.parity);
        [self.field(2, v), self.field(1, eta)]
    }

    pub fn pressure_field(&self) -> Field {
        let [_, _, pressure] = self.geometry.far_ends(self.wave, self.parity);
        self.field(0, pressure)
    }

    /// The local model's noise along the wall, and its noise normal to it.
    pub fn noise_fields(&self) -> [Field; 2] {
        self.geometry.noise_ends(self.parity).map(|far| self.field(0, far))
    }

    fn field(&self, first: usize, far: FarEnd) -> Field {
        Field::new(self.elements(), first, far)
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
