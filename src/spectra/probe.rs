//! The local model's covariance at one height or two, for one pair of wavenumbers, parity and mesh.
//!
//! The adjoint problem gives what each velocity there takes from the force, so there are three
//! banded solves and no eigenproblem. Eight frequencies go at once, one in each lane.

use crate::flow::Wave;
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
    mass: BlockBand,
    /// At the height, and at any reference height.
    velocities: Vec<[Matrix; 2]>,
}

/// For each noise, what u, v and w take from it, and the mass times that.
type Sensitivity = [[Matrix; 2]; 3];

impl Probe {
    /// The model's wave and `space` have no frequency.
    pub fn new(model: LocalModel, space: Space, heights: &[Height]) -> Self {
        let assembler = Assembler::new(&space);
        let discrete = model.discretise(&assembler, &model.flow.along(assembler.points()));
        let velocities = heights.iter().map(|at| space.probes(at.distance, at.is_mirrored));
        let (velocities, mass) = (velocities.collect(), assembler.mass());
        Self { wave: model.wave, velocities, assembler, discrete, mass }
    }

    /// On the solved domain.
    pub fn covariances(&self, omega: Lanes) -> Covariances {
        let operator = &self.discrete.operator.diagonal;
        let lu = [0, 1].map(|i| ShiftedLu::new(&operator[i], &self.mass.diagonal[i], omega));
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

    fn sensitivity(&self, lu: &[ShiftedLu; 2], probes: &[Matrix; 2], omega: Lanes) -> Sensitivity {
        let Self { assembler, discrete: Discrete { operator, noises, .. }, .. } = self;
        let chi = lu[1].solve(probes[1].clone());
        let lift_up =
            operator.coupling.iter().map(|coupling| coupling.times(Op::Adjoint, &chi, 0, None));
        let psi = lu[0].solve(lift_up.fold(probes[0].clone(), |load, term| load.plus(-1.0, &term)));

        let [v, eta] = assembler.fields();
        let at_points = [
            assembler.values(v, 1, &psi, 0),
            assembler.values(v, 0, &psi, 0),
            assembler.values(eta, 0, &chi, 0),
        ];
        let gains = self.gains(at_points, omega);
        [(0, 1), (1, 0), (2, 1)].map(|(i, noise)| {
            let loads = assembler.loads([v, eta][noise].free(), &gains[i]);
            let smooth = noises[noise].smoother.solve(loads);
            let weighed = noises[noise].mass.times(Op::Plain, &smooth, 0, None);
            [smooth, weighed]
        })
    }

    /// From the adjoint's `psi'`, `psi` and `chi` at the quadrature points, what it takes from each
    /// of the three noises there.
    fn gains(&self, [mut first, mut second, mut third]: [Matrix; 3], omega: Lanes) -> [Matrix; 3] {
        let (Wave { alpha, beta, .. }, k2) = (self.wave, self.wave.k_squared());
        dispatch!(|s| for (i, scales) in self.discrete.scales.iter().enumerate() {
            let mut colour = Lanes::ZERO;
            (0..LANES).for_each(|lane| colour.0[lane] = scales.colour(omega.0[lane]));
            let [x, xy, y, z] = scales.force;
            for pack in 0..3 {
                let (slope, psi, chi) =
                    (first.row(i)[pack], second.row(i)[pack], third.row(i)[pack]);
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
