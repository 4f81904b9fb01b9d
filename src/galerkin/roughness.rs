//! Damping the roughest functions of a mesh, which would otherwise be false modes.
//!
//! A narrow wave hardly couples one height to another, so its response is about the force over the rate of damping `a`. Where `a` varies,
//! its product with a function that changes sign at every element is partly outside the space of the splines. That
//! part is lost, so such a function is damped too little. The share of its energy that is false is of the order of
//!
//! ```text
//! (size of an element times d ln(a) / dy)^2
//! ```
//!
//! FSLM responds almost equally at all heights, so even that little can make it the first mode. It is therefore damped by
//! a multiple of that share, through a term in the square of the seventh derivative. For a function of wavenumber `kappa` the term
//! falls as the 14th power of `kappa` times the size of an element, so it leaves alone the modes that the mesh resolves.

use super::assembler::{Assembler, constrain};
use super::basis::DEGREE;
use crate::linalg::simd::LANES;
use crate::linalg::{BlockBand, DIAGONAL};

/// The multiple. It is about twice the least that leaves no false modes, at Re_tau up to 1e6.
const MARGIN: f64 = 4.0;
/// The added rate is at most this many times `a`.
const GREATEST_SHARE: f64 = 30.0;
/// A share under this is left out.
const LEAST_SHARE: f64 = 1e-3;
/// Diffusion damps the roughest function well enough, unless an element is longer than about this many times `1 / k`.
const LONG_ELEMENT: f64 = 6.0;
/// The mean square of the roughest spline on elements of unit size, over the square of its seventh derivative.
const ROUGHEST_ENERGY: f64 = 8.886e-8;

impl Assembler {
    /// `rate` gives `a` at a quadrature point, by its number.
    pub fn damp_roughness(&self, operator: &mut BlockBand, rate: impl Fn(usize) -> f64) {
        let space = &self.space;
        let k2 = space.wave.k_squared();
        let last = space.elements() - 1;
        let middle = |element: usize| element.min(last) * LANES + LANES / 2;
        let mut bands = None;
        for (element, ends) in space.breaks().windows(2).enumerate() {
            let size = ends[1] - ends[0];
            let length = (k2 * size * size / LONG_ELEMENT.powi(2)).powi(2);
            if length < LEAST_SHARE {
                continue;
            }
            // That is the square of the hyperbolic sine of the change of ln(a) over one element.
            let below = rate(middle(element.saturating_sub(1)));
            let above = rate(middle(element + 1));
            let variation = (above - below).powi(2) / (4.0 * above * below);
            let share = (MARGIN * variation).min(GREATEST_SHARE) * length / (1.0 + length);
            let added_rate = share * rate(middle(element));
            if share < LEAST_SHARE || added_rate == 0.0 {
                continue;
            }

            // The two fields have these weights in the energy.
            let distance = self.points[middle(element)];
            let local_k2 = space.geometry.plane_wave(space.wave, distance, 0.0).k_squared();
            let of_v = k2 * added_rate * ROUGHEST_ENERGY * size * space.geometry.weight(distance);
            let seventh = space.basis.highest_derivatives(element);
            let bands = bands.get_or_insert_with(|| [self.zeros(), self.zeros()]);
            for (band, factor) in bands.iter_mut().zip([of_v, of_v / local_k2]) {
                for (i, row) in band.rows[element..][..=DEGREE].iter_mut().enumerate() {
                    for (entry, trial) in row.re[DIAGONAL - i..].iter_mut().zip(seventh) {
                        *entry += factor * seventh[i] * trial;
                    }
                }
            }
        }
        let blocks = operator.diagonal.iter_mut().zip(space.fields());
        for ((block, field), band) in blocks.zip(bands.into_iter().flatten()) {
            for (row, added) in block.rows.iter_mut().zip(constrain(band, field, field).rows) {
                row.re.iter_mut().zip(added.re).for_each(|(entry, added)| *entry += added);
            }
        }
    }
}
