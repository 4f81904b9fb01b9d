//! A computed shape, which can be sampled anywhere across the flow.

use super::basis::Derivative;
use super::space::Space;
use crate::linalg::simd::{LANES, Pack, Simd, dispatch};
use crate::linalg::{C64, Matrix};

/// A divergence-free velocity profile. The integral of `|u|^2 + |v|^2 + |w|^2` over the whole
/// flow, weighted by `r` in a pipe, is 1, and the phase is arbitrary.
#[derive(Clone, Debug)]
pub struct Mode {
    pub(super) space: Space,
    pub(super) splines: Splines,
}

/// The coefficient of each B-spline in a mode's fields.
#[derive(Clone, Debug)]
pub struct Splines {
    pub v: Vec<C64>,
    pub eta: Vec<C64>,
    /// Empty until it has been solved for.
    pub pressure: Vec<C64>,
}

impl Mode {
    /// From a column of unit norm in the mass matrix.
    pub(crate) fn new(space: &Space, x: &Matrix, column: usize) -> Self {
        let [v, eta] = space.fields();
        // The mass matrix covers the solved domain and leaves out a factor 1 / k^2.
        let scale = (space.wave.k_squared() / space.geometry.copies()).sqrt();
        let spline =
            |field, first| space.unfold(field, x, first, column).map(|z| scale * z).collect();
        let splines = Splines { v: spline(v, 0), eta: spline(eta, v.len()), pressure: vec![] };
        let mode = Self { space: space.clone().with_carrier(None), splines };
        match &space.carrier {
            Some(carrier) => mode.times_carrier(carrier),
            None => mode,
        }
    }

    /// A derivative of a spline on this mode's mesh, at a distance from the wall.
    pub(super) fn scalar(&self, spline: &[C64], derivative: Derivative, distance: f64) -> C64 {
        self.derivatives(spline, distance)[derivative as usize]
    }

    /// Its value and its first two derivatives there.
    pub(super) fn derivatives(&self, spline: &[C64], distance: f64) -> [C64; 3] {
        let (element, tables) = self.space.basis.at(distance);
        tables.map(|functions| {
            let terms = functions.iter().zip(&spline[element..]);
            terms.map(|(function, coefficient)| function * coefficient).sum()
        })
    }

    /// `[u, v, w]` at each `y`. In a channel that runs from -1 at one wall to 1 at the other: see
    /// [`Geometry`](crate::Geometry).
    pub fn sample(&self, y: &[f64]) -> Vec<[C64; 3]> {
        let mut samples = Vec::with_capacity(y.len());
        dispatch!(|s| while samples.len() < y.len() {
            self.sample_one_element(s, &y[samples.len()..], &mut samples);
        });
        samples
    }

    /// The share of its energy that is further than this from the wall, up to the far end.
    pub(crate) fn energy_beyond(&self, distance: f64) -> f64 {
        let elements = self.space.breaks().windows(2).filter(|ends| ends[1] > distance);
        let energies = elements.map(|ends| self.energy_between(ends[0].max(distance), ends[1]));
        energies.fold(0.0, |sum, energy| sum + energy).min(1.0)
    }

    /// The integral of the squared velocity between two distances in one element, by the midpoint rule.
    pub(super) fn energy_between(&self, start: f64, end: f64) -> f64 {
        let step = (end - start) / LANES as f64;
        let y: [f64; LANES] =
            std::array::from_fn(|j| self.space.geometry.y(start + step * (j as f64 + 0.5)));
        step * self.sample(&y).as_flattened().iter().map(C64::norm_sqr).sum::<f64>()
    }

    /// Samples the leading points of `y` that share an element, up to eight of them.
    #[inline(always)]
    fn sample_one_element<S: Simd>(&self, s: S, y: &[f64], samples: &mut Vec<[C64; 3]>) {
        let Space { ref basis, geometry, wave, .. } = self.space;
        let distance = |y: f64| geometry.place(y).0;
        let element = basis.element_at(distance(y[0]));
        let inside = basis.breaks()[element]..=basis.breaks()[element + 1];
        let mut x = s.splat(distance(y[0]));
        let mut count = 1;
        while count < LANES.min(y.len()) && inside.contains(&distance(y[count])) {
            x.0[count] = distance(y[count]);
            count += 1;
        }
        let [values, slopes, _] = basis.evaluate(s, element, x);
        let [mut v, mut v_slope, mut eta] = [Pack::ZERO; 3];
        let coefficients =
            self.splines.v[element..][..LANES].iter().zip(&self.splines.eta[element..]);
        for (j, (of_v, of_eta)) in coefficients.enumerate() {
            v = s.add_scaled(v, values[j], s.broadcast(*of_v));
            v_slope = s.add_scaled(v_slope, slopes[j], s.broadcast(*of_v));
            eta = s.add_scaled(eta, values[j], s.broadcast(*of_eta));
        }

        // u = i (alpha dv - beta eta) / k^2 and w = i (beta dv + alpha eta) / k^2, in the frame of each point.
        let k2 = wave.k_squared();
        let plane = geometry.frame(wave, x.0[0]);
        let mut alpha = s.splat(plane.alpha / k2);
        let mut beta = s.splat(plane.beta / k2);
        for lane in (0..count).filter(|_| plane.curvature != 0.0) {
            let frame = geometry.frame(wave, x.0[lane]);
            alpha.0[lane] = frame.alpha / k2;
            beta.0[lane] = frame.beta / k2;
            v_slope.set(lane, v_slope.get(lane) - frame.curvature * v.get(lane));
        }
        let u = s.add_scaled(s.scale(alpha, v_slope), s.mul(s.splat(-1.0), beta), eta);
        let w = s.add_scaled(s.scale(beta, v_slope), alpha, eta);
        let u = s.times_i(u);
        let w = s.times_i(w);
        for (lane, &y) in y[..count].iter().enumerate() {
            let signs = self.space.signs(geometry.place(y).1);
            samples.push([signs[0] * u.get(lane), signs[1] * v.get(lane), signs[2] * w.get(lane)]);
        }
    }
}
