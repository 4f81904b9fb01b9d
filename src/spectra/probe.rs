//! The local model's covariance at one height or two, for one pair of wavenumbers, parity and mesh.
//!
//! The adjoint problem gives what each velocity there takes from the force, so there are three
//! banded solves and no eigenproblem. Eight frequencies go at once, one in each lane.

use crate::flow::{Frame, Wave};
use crate::galerkin::{Assembler, Space};
use crate::linalg::simd::{LANES, Lanes, Pack, Simd, dispatch};
use crate::linalg::{BlockBand, Matrix, Op, ShiftedLu};
use crate::model::{Discrete, LocalModel};

/// Where the velocity is taken, in the solved domain.
#[derive(Clone, Copy)]
pub struct Height {
    pub distance: f64,
    /// Whether that stands for its mirror image.
    pub is_mirrored: bool,
}

/// At eight frequencies.
#[derive(Default)]
pub struct Covariances {
    /// uu, vv, ww and uv.
    pub stresses: [Lanes; 4],
    /// uu, vv and ww at the reference height.
    pub reference: [Lanes; 3],
    /// Each velocity times the conjugate of the same one there.
    pub cross: [Pack; 3],
}

pub struct Probe {
    wave: Wave,
    assembler: Assembler,
    /// At zero frequency.
    discrete: Discrete,
    inertia: BlockBand,
    frames: Vec<Frame>,
    /// At the height, and at any reference height.
    velocities: Vec<Matrix>,
}

/// For each noise, what u, v and w take from it, and the mass times that.
type Sensitivity = [[Matrix; 2]; 3];

impl Probe {
    /// The model's wave and `space` have no frequency.
    pub fn new(model: LocalModel, space: Space, heights: &[Height]) -> Self {
        let assembler = Assembler::new(&space);
        let discrete = model.discretise(&assembler, &model.flow.along(assembler.points()));
        let velocities = heights.iter().map(|at| space.probes(at.distance, at.is_mirrored));
        let (inertia, frames) = (assembler.inertia(), assembler.frames());
        Self {
            wave: model.wave,
            velocities: velocities.collect(),
            assembler,
            discrete,
            inertia,
            frames,
        }
    }

    /// On the solved domain.
    pub fn covariances(&self, omega: Lanes) -> Covariances {
        let lu = ShiftedLu::new(&self.discrete.operator, &self.inertia, omega);
        let own = self.sensitivity(&lu, &self.velocities[0], omega);
        let stresses = [(0, 0), (1, 1), (2, 2), (0, 1)].map(|pair| product([&own, &own], pair).re);
        let Some(reference) = self.velocities.get(1) else {
            return Covariances { stresses, ..Covariances::default() };
        };
        let other = self.sensitivity(&lu, reference, omega);
        Covariances {
            stresses,
            reference: [0, 1, 2].map(|i| product([&other, &other], (i, i)).re),
            cross: [0, 1, 2].map(|i| product([&own, &other], (i, i))),
        }
    }

    fn sensitivity(&self, lu: &ShiftedLu, probes: &Matrix, omega: Lanes) -> Sensitivity {
        let Self { assembler, discrete: Discrete { noises, .. }, .. } = self;
        let (adjoint, [v, eta]) = (lu.solve(probes.clone()), assembler.space().fields());
        let at_points = [
            assembler.values(v, 1, &adjoint, 0),
            assembler.values(v, 0, &adjoint, 0),
            assembler.values(eta, 0, &adjoint, v.len()),
        ];
        let gains = self.gains(at_points, omega);
        [(0, 0), (1, 1), (2, 0)].map(|(i, noise)| {
            let loads = assembler.loads(assembler.space().noise_fields()[noise], &gains[i]);
            let smooth = noises[noise].smoother.solve(loads);
            let weighed = noises[noise].mass.times(Op::Plain, &smooth, 0, None);
            [smooth, weighed]
        })
    }

    /// From the adjoint's `psi'`, `psi` and `chi` at the quadrature points, what it takes from each
    /// of the three noises there.
    fn gains(&self, [mut first, mut second, mut third]: [Matrix; 3], omega: Lanes) -> [Matrix; 3] {
        let k2 = self.wave.k_squared();
        dispatch!(|s| for (i, scales) in self.discrete.scales.iter().enumerate() {
            let mut colour = Lanes::ZERO;
            (0..LANES).for_each(|lane| colour.0[lane] = scales.colour(omega.0[lane]));
            let ([x, xy, y, z], Frame { alpha, beta, curvature }) = (scales.force, self.frames[i]);
            for pack in 0..3 {
                let (slope, psi, chi) =
                    (first.row(i)[pack], second.row(i)[pack], third.row(i)[pack]);
                let slope = s.add_scaled(slope, s.splat(-curvature), psi);
                let along_x =
                    s.times_i(s.add_scaled(s.scale(s.splat(alpha), slope), s.splat(-beta), chi));
                let along_z =
                    s.times_i(s.add_scaled(s.scale(s.splat(beta), slope), s.splat(alpha), chi));
                let mixed: Pack = s.add_scaled(s.scale(s.splat(xy), along_x), s.splat(k2 * y), psi);
                first.row_mut(i)[pack] = s.scale(s.mul(colour, s.splat(x)), along_x);
                second.row_mut(i)[pack] = s.scale(colour, mixed);
                third.row_mut(i)[pack] = s.scale(s.mul(colour, s.splat(z)), along_z);
            }
        });
        [first, second, third]
    }
}

/// One velocity of the first times the conjugate of one of the second.
fn product([first, second]: [&Sensitivity; 2], (a, b): (usize, usize)) -> Pack {
    let mut sum = Pack::ZERO;
    dispatch!(|s| for ([smooth, _], [_, weighed]) in first.iter().zip(second) {
        for i in 0..smooth.rows() {
            sum = s.add_conj_product(sum, smooth.row(i)[a], weighed.row(i)[b]);
        }
    });
    sum
}
