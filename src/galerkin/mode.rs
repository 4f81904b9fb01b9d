//! A computed shape, which can be sampled anywhere across the flow.

use super::space::Space;
use crate::linalg::simd::{LANES, Pack, Simd, dispatch};
use crate::linalg::{C64, Matrix};

/// A divergence-free velocity profile. The integral of `|u|^2 + |v|^2 + |w|^2` over the whole
/// channel is 1, and the phase is arbitrary.
#[derive(Clone, Debug)]
pub struct Mode {
    pub(super) space: Space,
    /// The coefficients of `v` and `eta` for each B-spline.
    pub(super) coefficients: Vec<[C64; 2]>,
    /// Those of the pressure, once it has been solved for.
    pub(super) pressure: Vec<C64>,
}

impl Mode {
    /// From a column of unit norm in the mass matrix.
    pub(crate) fn new(space: &Space, x: &Matrix, column: usize) -> Self {
        let [v, eta] = space.fields();
        // The mass matrix covers the solved domain and leaves out a factor 1 / k^2.
        let scale = (space.wave.k_squared() / space.geometry.copies()).sqrt();
        let pairs = space.unfold(v, x, 0, column).zip(space.unfold(eta, x, v.len(), column));
        let coefficients = pairs.map(|(v, eta)| [scale * v, scale * eta]).collect();
        Self { space: space.clone(), coefficients, pressure: vec![] }
    }

    /// A derivative of a spline on this mode's mesh, at a distance from the wall.
    pub(super) fn scalar(
        &self,
        coefficient: impl Fn(usize) -> C64,
        derivative: usize,
        distance: f64,
    ) -> C64 {
        let (element, tables) = self.space.basis.at(distance);
        tables[derivative]
            .iter()
            .enumerate()
            .map(|(j, function)| function * coefficient(element + j))
            .sum()
    }

    /// `[u, v, w]` at each `y`, which runs from -1 at one wall to 1 at the other.
    pub fn sample(&self, y: &[f64]) -> Vec<[C64; 3]> {
        let mut samples = Vec::with_capacity(y.len());
        dispatch!(|s| while samples.len() < y.len() {
            self.sample_one_element(s, &y[samples.len()..], &mut samples);
        });
        samples
    }

    /// Samples the leading points of `y` that share an element, up to eight of them.
    #[inline(always)]
    fn sample_one_element<S: Simd>(&self, s: S, y: &[f64], samples: &mut Vec<[C64; 3]>) {
        let Space { ref basis, geometry, wave, .. } = self.space;
        let distance = |y: f64| geometry.place(y).0;
        let element = basis.element_at(distance(y[0]));
        let inside = basis.breaks()[element]..=basis.breaks()[element + 1];
        let (mut x, mut count) = (s.splat(distance(y[0])), 1);
        while count < LANES.min(y.len()) && inside.contains(&distance(y[count])) {
            x.0[count] = distance(y[count]);
            count += 1;
        }
        let [values, slopes, _] = basis.evaluate(s, element, x);
        let [mut v, mut v_slope, mut eta] = [Pack::ZERO; 3];
        for (j, [of_v, of_eta]) in self.coefficients[element..][..LANES].iter().enumerate() {
            v = s.add_scaled(v, values[j], s.broadcast(*of_v));
            v_slope = s.add_scaled(v_slope, slopes[j], s.broadcast(*of_v));
            eta = s.add_scaled(eta, values[j], s.broadcast(*of_eta));
        }
        let (k2, [of_u, of_w]) = (wave.k_squared(), geometry.trial_fields(wave));
        let u = s.add_scaled(s.scale(s.splat(of_u[0] / k2), v_slope), s.splat(of_u[1] / k2), eta);
        let w = s.add_scaled(s.scale(s.splat(of_w[0] / k2), v_slope), s.splat(of_w[1] / k2), eta);
        let (u, w) = (s.times_i(u), s.times_i(w));
        for (lane, &y) in y[..count].iter().enumerate() {
            let signs = self.space.signs(geometry.place(y).1);
            samples.push([signs[0] * u.get(lane), signs[1] * v.get(lane), signs[2] * w.get(lane)]);
        }
    }
}
