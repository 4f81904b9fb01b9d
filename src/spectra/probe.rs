//! The local model's covariance at one height, for one pair of wavenumbers, parity and mesh.
//!
//! The adjoint problem gives what each velocity there takes from the force, so there are three
//! banded solves and no eigenproblem. Eight frequencies go at once, one in each lane.

use crate::flow::{Flow, Wave};
use crate::galerkin::{Assembler, Space};
use crate::linalg::simd::{LANES, Lanes, Pack, Simd, dispatch};
use crate::linalg::{BlockBand, Matrix, Op, ShiftedLu};
use crate::model::{Discrete, LocalConstants, LocalModel};

pub struct Probe {
    wave: Wave,
    assembler: Assembler,
    /// At zero frequency.
    discrete: Discrete,
    mass: BlockBand,
    velocities: [Matrix; 2],
}

impl Probe {
    /// `wave` and `space` have no frequency.
    pub fn new(
        flow: &Flow,
        constants: &LocalConstants,
        wave: Wave,
        space: Space,
        distance: f64,
    ) -> Self {
        let assembler = Assembler::new(&space);
        let statistics = flow.along(assembler.points());
        let discrete = LocalModel::new(flow, wave, constants).discretise(&assembler, &statistics);
        let mass = assembler.mass();
        Self { wave, velocities: space.probes(distance), assembler, discrete, mass }
    }

    /// uu, vv, ww and uv on the solved domain, at eight frequencies.
    pub fn covariance(&self, omega: Lanes) -> [Lanes; 4] {
        let Self { assembler, discrete: Discrete { operator, noises, .. }, .. } = self;
        let solve = |block: usize, x: Matrix| {
            ShiftedLu::new(&operator.diagonal[block], &self.mass.diagonal[block], omega).solve(x)
        };
        let chi = solve(1, self.velocities[1].clone());
        let lift_up =
            operator.coupling.iter().map(|coupling| coupling.times(Op::Adjoint, &chi, 0, None));
        let load = lift_up.fold(self.velocities[0].clone(), |load, term| load.plus(-1.0, &term));
        let psi = solve(0, load);

        let ([v, eta], mut sums) = (assembler.fields(), [Lanes::ZERO; 4]);
        let at_points = [
            assembler.values(v, 1, &psi, 0),
            assembler.values(v, 0, &psi, 0),
            assembler.values(eta, 0, &chi, 0),
        ];
        for (gains, noise) in self.gains(at_points, omega).iter().zip([1, 0, 1]) {
            let smooth =
                noises[noise].smoother.solve(assembler.loads([v, eta][noise].free(), gains));
            let weighed = noises[noise].mass.times(Op::Plain, &smooth, 0, None);
            dispatch!(|s| for i in 0..smooth.rows() {
                for (sum, (a, b)) in sums.iter_mut().zip([(0, 0), (1, 1), (2, 2), (0, 1)]) {
                    let (a, b) = (smooth.row(i)[a], weighed.row(i)[b]);
                    *sum = s.fma(a.im, b.im, s.fma(a.re, b.re, *sum));
                }
            });
        }
        sums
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
