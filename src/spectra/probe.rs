//! The local model's covariances at one height or two, for one pair of wavenumbers, parity and mesh.
//!
//! A velocity at a height is `c^H x`, where `x = A^-1 f` holds the unknowns of the response to the force `f`.
//! So it is `a^H f`, where `a = A^-H c` is the *adjoint solution*, and two velocities have the covariance
//!
//! ```text
//! a_1^H <f f^H> a_2
//! ```
//!
//! That takes one banded solve for each of u, v and w, and no eigenproblem. The force is made of three
//! independent noises, as `mod.rs` shows, and the covariance is a sum over them. For each noise, the adjoint solution is
//! multiplied by that noise's amplitudes, and is smoothed as the noise is. That gives a `Sensitivity`: the shape `smooth` which
//! white noise must have to move the velocity. The covariance of two velocities is the integral over y of the product of their
//! shapes. `weighed` is the shape times the mass matrix, which turns that integral into a sum.
//!
//! Eight frequencies are solved at once. A `Lanes` holds a real number for each of them, and a `Pack` a complex
//! one. The matrices here have three packs in a row: for u, for v and for w.

use crate::flow::{Frame, Wave};
use crate::galerkin::Derivative::{Slope, Value};
use crate::galerkin::{Assembler, Space};
use crate::linalg::simd::{LANES, Lanes, Pack, Simd, dispatch};
use crate::linalg::{BlockBand, Matrix, ShiftedLu};
use crate::model::{Amplitudes, Discrete, LocalModel, Sensitivity};

/// The pack of a row that belongs to each velocity.
const U: usize = 0;
const V: usize = 1;
const W: usize = 2;

/// Where the velocity is taken.
#[derive(Clone, Copy)]
pub struct Height {
    /// From the wall of the solved domain, which in a channel is the lower half.
    pub distance: f64,
    /// Whether the height is in a channel's upper half, at the mirror image of that.
    pub is_mirrored: bool,
}

#[derive(Clone, Copy)]
pub struct Heights {
    /// That of the spectrum.
    pub own: Height,
    /// That with which the cross-spectrum is taken.
    pub reference: Option<Height>,
}

impl Heights {
    pub fn iter(self) -> impl Iterator<Item = Height> {
        [self.own].into_iter().chain(self.reference)
    }
}

/// At eight frequencies.
#[derive(Default)]
pub struct Covariances {
    /// uu, vv, ww and uv.
    pub stresses: [Lanes; 4],
    /// uu, vv and ww at the reference height, or zeros if there is none.
    pub reference: [Lanes; 3],
    /// Each velocity times the conjugate of the same one there.
    pub cross: [Pack; 3],
}

pub struct Probe {
    wave: Wave,
    assembler: Assembler,
    /// The model at zero frequency. At another, its operator is that less `i omega inertia`.
    discrete: Discrete,
    /// The matrix that multiplies the time derivative.
    inertia: BlockBand,
    /// How u and w follow from v and eta, at each quadrature point.
    frames: Vec<Frame>,
    /// The columns `c` of the height.
    own: Matrix,
    /// Those of any reference height.
    reference: Option<Matrix>,
}

/// What the velocities at one height take from each of the force's three noises.
type Sensitivities = [Sensitivity; 3];

impl Probe {
    /// The frequency of the model's wave, and of that of `space`, must be zero.
    pub fn new(model: LocalModel, space: Space, heights: Heights) -> Self {
        let assembler = Assembler::new(&space);
        let columns = |at: Height| space.probes(at.distance, at.is_mirrored);
        Self {
            wave: model.wave,
            discrete: model.discretise(&assembler, &model.flow.along(assembler.points())),
            inertia: assembler.inertia(),
            frames: assembler.frames(),
            own: columns(heights.own),
            reference: heights.reference.map(columns),
            assembler,
        }
    }

    pub fn covariances(&self, omega: Lanes) -> Covariances {
        // Its `solve` applies A^-H at each of the eight frequencies.
        let adjoint_lu = ShiftedLu::new(&self.discrete.operator, &self.inertia, omega);
        let sensitivities =
            |columns: &Matrix| self.sensitivities(&adjoint_lu.solve(columns.clone()), omega);
        let own = sensitivities(&self.own);
        let stresses =
            [(U, U), (V, V), (W, W), (U, V)].map(|(a, b)| covariance(&own, a, &own, b).re);
        let Some(reference) = self.reference.as_ref().map(sensitivities) else {
            return Covariances { stresses, ..Covariances::default() };
        };
        Covariances {
            stresses,
            reference: [U, V, W].map(|a| covariance(&reference, a, &reference, a).re),
            cross: [U, V, W].map(|a| covariance(&own, a, &reference, a)),
        }
    }

    fn sensitivities(&self, adjoint: &Matrix, omega: Lanes) -> Sensitivities {
        // The first and third noises, which force u and w, have the same statistics. The second has the other parity.
        let Discrete { along_wall, normal, .. } = &self.discrete;
        let [first, second, third] = self.taken_at_points(adjoint, omega);
        [(along_wall, first), (normal, second), (along_wall, third)].map(|(noise, taken)| {
            noise.sensitivity(self.assembler.loads(noise.field, Value, &taken))
        })
    }

    /// What the velocities take from each of the three noises, at each quadrature point: the adjoint solution's
    /// own velocity there, times the amplitudes with which that noise enters the force. The formulas for u
    /// and w have a factor `1 / k^2`. The discrete equation is `k^2` times the true one on both sides, so here all three
    /// velocities are multiplied by `k^2`.
    fn taken_at_points(&self, adjoint: &Matrix, omega: Lanes) -> [Matrix; 3] {
        let [v, eta] = self.assembler.space().fields();
        // These start as the adjoint's v', v and eta, and are overwritten with the results to save memory.
        let first_row_of_v = 0;
        let first_row_of_eta = v.len();
        let mut first = self.assembler.values(v, Slope, adjoint, first_row_of_v);
        let mut second = self.assembler.values(v, Value, adjoint, first_row_of_v);
        let mut third = self.assembler.values(eta, Value, adjoint, first_row_of_eta);
        let k2 = self.wave.k_squared();

        // `s` does arithmetic on all eight frequencies, with the processor's vector instructions.
        dispatch!(|s| for (point, scales) in self.discrete.scales.iter().enumerate() {
            let mut colour = Lanes::ZERO;
            (0..LANES).for_each(|lane| colour.0[lane] = scales.colour(omega.0[lane]));
            let Amplitudes { x, x_with_y, y, z } = scales.force;
            let Frame { alpha, beta, curvature } = self.frames[point];
            for velocity in [U, V, W] {
                let v = second.row(point)[velocity];
                let eta = third.row(point)[velocity];
                // dv = v' - curvature v,  u = i (alpha dv - beta eta),  w = i (beta dv + alpha eta)
                let dv = s.add_scaled(first.row(point)[velocity], s.splat(-curvature), v);
                let u = s.times_i(s.add_scaled(s.scale(s.splat(alpha), dv), s.splat(-beta), eta));
                let w = s.times_i(s.add_scaled(s.scale(s.splat(beta), dv), s.splat(alpha), eta));

                // The first noise forces u, the second forces both u and v, and the third forces w.
                let u_and_v: Pack = s.add_scaled(s.scale(s.splat(x_with_y), u), s.splat(k2 * y), v);
                first.row_mut(point)[velocity] = s.scale(s.mul(colour, s.splat(x)), u);
                second.row_mut(point)[velocity] = s.scale(colour, u_and_v);
                third.row_mut(point)[velocity] = s.scale(s.mul(colour, s.splat(z)), w);
            }
        });
        [first, second, third]
    }
}

/// The velocity `a` at one height, times the conjugate of the velocity `b` at another or the same.
fn covariance(at_a: &Sensitivities, a: usize, at_b: &Sensitivities, b: usize) -> Pack {
    let mut sum = Pack::ZERO;
    dispatch!(|s| for (of_a, of_b) in at_a.iter().zip(at_b) {
        for row in 0..of_a.smooth.rows() {
            sum = s.add_conj_product(sum, of_a.smooth.row(row)[a], of_b.weighed.row(row)[b]);
        }
    });
    sum
}
