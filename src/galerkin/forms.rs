//! The weak forms. For test and trial functions `f` and `g`, let
//!
//! ```text
//! m(f, g) = integral of  (reaction + i advection) f g + diffusion f' g' + i skew (f g' - f' g)
//! ```
//!
//! Testing with `(psi, chi)`, and dropping a common factor `1 / k^2`, an operator has the blocks
//!
//! ```text
//! v-v       m(psi', v') + k^2 m(psi, v) - i alpha integral psi' U' v
//! eta-eta   m(chi, eta)
//! eta-v     i beta integral chi U' v
//! ```
//!
//! Above an open top a wave is potential, and decays as `exp(-k d)`. That adds the values there of
//! `diffusion k f g` to `m`, and of `(damping + i advection) k psi v` to the first block. A pipe's forms
//! are in `cylinder.rs`.

use super::basis::{DEGREE, Table};
use super::cylinder::{self, SLOTS};
use super::form::Form;
use super::space::{Field, Space};
use crate::flow::{Frame, Geometry};
use crate::linalg::simd::{LANES, Lanes, Pack, Simd, dispatch};
use crate::linalg::{Band, BlockBand, C64, DIAGONAL, Matrix};

/// The positive half of the eight-point Gauss-Legendre rule: nodes and weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// `factor` times the integral of a coefficient, a derivative of `f` and a derivative of `g`.
pub struct Term<'a>(pub f64, pub &'a [f64], pub [usize; 2]);

/// The B-splines of a space, tabulated at its quadrature points.
pub struct Assembler {
    space: Space,
    points: Vec<f64>,
    weights: Vec<Lanes>,
    /// For each element, derivative and point, the eight functions.
    tables: Vec<[Table; 3]>,
}

impl Assembler {
    pub fn new(space: &Space) -> Self {
        let rule = |q: usize| if q < 4 { (-GAUSS[3 - q].0, GAUSS[3 - q].1) } else { GAUSS[q - 4] };
        let elements = space.basis.elements();
        let mut points = Vec::with_capacity(elements * LANES);
        let (mut weights, mut tables) =
            (Vec::with_capacity(elements), Vec::with_capacity(elements));
        dispatch!(|s| for (element, ends) in space.basis.breaks().windows(2).enumerate() {
            let half = 0.5 * (ends[1] - ends[0]);
            let x = Lanes(std::array::from_fn(|q| ends[0] + half * (1.0 + rule(q).0)));
            points.extend(x.0);
            weights.push(Lanes(std::array::from_fn(|q| {
                half * rule(q).1 * space.geometry.weight(x.0[q])
            })));
            let [values, slopes, curvatures] = space.basis.evaluate(s, element, x);
            tables.push([s.transpose(values), s.transpose(slopes), s.transpose(curvatures)]);
        });
        points.extend(space.geometry.is_open().then(|| space.geometry.depth()));
        Self { space: space.clone(), points, weights, tables }
    }

    /// The wall distances of the quadrature points, ascending, and last that of any open top.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The trial fields at each point.
    pub fn frames(&self) -> Vec<Frame> {
        self.points.iter().map(|&d| self.space.geometry.frame(self.space.wave, d)).collect()
    }

    /// The energy inner product.
    pub fn mass(&self) -> BlockBand {
        self.operator(&Form { reaction: vec![1.0; self.points.len()], ..Form::default() })
    }

    /// What multiplies the time derivative: the mass, and that of the potential flow above an open top.
    pub fn inertia(&self) -> BlockBand {
        let reaction = vec![1.0; self.points.len()];
        self.operator(&Form { reaction, damping_at_top: 1.0, ..Form::default() })
    }

    pub fn operator(&self, form: &Form) -> BlockBand {
        if self.space.geometry == Geometry::Pipe {
            return self.in_a_pipe(form);
        }
        let (wave, [v, eta]) = (self.space.wave, self.space.fields());
        let k2 = wave.k_squared();
        let mut eta_eta = self.zeros();
        self.add(
            &mut eta_eta,
            &[Term(1.0, &form.reaction, [0, 0]), Term(1.0, &form.diffusion, [1, 1])],
            &[
                Term(1.0, &form.advection, [0, 0]),
                Term(1.0, &form.skew, [0, 1]),
                Term(-1.0, &form.skew, [1, 0]),
            ],
        );
        let at_top =
            |coefficient: &[f64]| coefficient.last().map_or(0.0, |value| k2.sqrt() * value);
        self.add_at_top(&mut eta_eta, 0, at_top(&form.diffusion).into());
        let mut v_v = eta_eta.scaled(k2);
        self.add_at_top(&mut v_v, 1, at_top(&form.diffusion).into());
        self.add_at_top(
            &mut v_v,
            0,
            C64::new(at_top(&[form.damping_at_top]), at_top(&form.advection)),
        );
        self.add(
            &mut v_v,
            &[
                Term(1.0, &form.reaction, [1, 1]),
                Term(1.0, &form.diffusion, [2, 2]),
                Term(-k2, &form.viscosity_slope, [1, 0]),
                Term(-k2, &form.viscosity_slope, [0, 1]),
            ],
            &[
                Term(1.0, &form.advection, [1, 1]),
                Term(1.0, &form.skew, [1, 2]),
                Term(-1.0, &form.skew, [2, 1]),
                Term(-wave.alpha, &form.shear, [1, 0]),
            ],
        );
        let coupling = (!form.shear.is_empty()).then(|| {
            let mut eta_v = self.zeros();
            self.add(&mut eta_v, &[], &[Term(wave.beta, &form.shear, [0, 0])]);
            constrain(eta_v, eta, v)
        });
        let diagonal = [constrain(v_v, v, v), constrain(eta_eta, eta, eta)];
        BlockBand { diagonal, coupling, feedback: None }
    }

    fn in_a_pipe(&self, form: &Form) -> BlockBand {
        let (parts, fields) =
            (cylinder::coefficients(self.space.wave, &self.points, form), self.space.fields());
        let block = |test: usize, trial: usize| {
            let slots = |field: usize| (0..SLOTS.len()).filter(move |&slot| SLOTS[slot].0 == field);
            let [real, imaginary] = parts.each_ref().map(|part| {
                let pairs = slots(test).flat_map(|i| slots(trial).map(move |j| (i, j)));
                Vec::from_iter(pairs.map(|(i, j)| Term(1.0, &part[i][j], [SLOTS[i].1, SLOTS[j].1])))
            });
            self.scalar(fields[test], fields[trial], &real, &imaginary)
        };
        // The two fields are orthogonal at each point, but their gradients are not.
        let [coupling, feedback] =
            [(1, 0), (0, 1)].map(|(i, j)| (!form.diffusion.is_empty()).then(|| block(i, j)));
        BlockBand { diagonal: [block(0, 0), block(1, 1)], coupling, feedback }
    }

    /// Adds the product of one derivative of two functions at an open top, times a factor.
    fn add_at_top(&self, band: &mut Band, derivative: usize, factor: C64) {
        if !self.space.geometry.is_open() || factor == C64::ZERO {
            return;
        }
        band.real &= factor.im == 0.0;
        let values = self.space.basis.at(self.space.geometry.depth()).1[derivative];
        for (i, row) in band.rows.iter_mut().rev().take(2).enumerate() {
            for j in 0..2 {
                let term = factor * values[DEGREE - i] * values[DEGREE - j];
                row.set(DIAGONAL + i - j, row.get(DIAGONAL + i - j) + term);
            }
        }
    }

    /// The matrix of some terms between two scalar fields. Those in `imaginary` are times `i`.
    pub fn scalar(&self, test: Field, trial: Field, real: &[Term], imaginary: &[Term]) -> Band {
        let mut band = self.zeros();
        self.add(&mut band, real, imaginary);
        constrain(band, test, trial)
    }

    /// A derivative at each quadrature point, of the field whose unknowns are the rows of `x` from
    /// `first` on.
    pub fn values(&self, field: Field, derivative: usize, x: &Matrix, first: usize) -> Matrix {
        let mut values = Matrix::zeros(self.points.len(), x.cols());
        dispatch!(|s| for (element, tables) in self.tables.iter().enumerate() {
            for pack in 0..x.width() {
                let mut sums = [Pack::ZERO; LANES];
                for j in 0..LANES {
                    let Some((row, sign)) = field.unknown(element + j) else { continue };
                    let coefficient = s.scale(s.splat(sign), x.row(first + row)[pack]);
                    for (sum, functions) in sums.iter_mut().zip(&tables[derivative]) {
                        *sum = s.add_scaled(*sum, s.splat(functions.0[j]), coefficient);
                    }
                }
                (0..LANES).for_each(|q| values.row_mut(element * LANES + q)[pack] = sums[q]);
            }
        });
        values
    }

    /// The integral of each of a field's functions times what is given at the quadrature points.
    pub fn loads(&self, field: Field, values: &Matrix) -> Matrix {
        let mut loads = Matrix::zeros(field.len(), values.cols());
        dispatch!(|s| for (element, tables) in self.tables.iter().enumerate() {
            for pack in 0..values.width() {
                let mut sums = [Pack::ZERO; LANES];
                for (q, functions) in tables[0].iter().enumerate() {
                    let weight = s.splat(self.weights[element].0[q]);
                    let value = s.scale(weight, values.row(element * LANES + q)[pack]);
                    for (sum, function) in sums.iter_mut().zip(functions.0) {
                        *sum = s.add_scaled(*sum, s.splat(function), value);
                    }
                }
                for (j, sum) in sums.into_iter().enumerate() {
                    let Some((row, sign)) = field.unknown(element + j) else { continue };
                    let load = &mut loads.row_mut(row)[pack];
                    *load = s.add_scaled(*load, s.splat(sign), sum);
                }
            }
        });
        loads
    }

    fn zeros(&self) -> Band {
        Band::zeros(self.tables.len() + DEGREE)
    }

    fn add(&self, band: &mut Band, real: &[Term], imaginary: &[Term]) {
        for (terms, is_real) in [(real, true), (imaginary, false)] {
            if terms.iter().any(|term| !term.1.is_empty()) {
                band.real &= is_real;
                dispatch!(|s| match s.is_wide() {
                    true => self.integrate::<_, LANES>(s, terms, band, is_real),
                    false => self.integrate::<_, 4>(s, terms, band, is_real),
                });
            }
        }
    }

    /// `R` of an element's rows at a time, which should fit in the registers.
    #[inline(always)]
    fn integrate<S: Simd, const R: usize>(
        &self,
        s: S,
        terms: &[Term],
        band: &mut Band,
        is_real: bool,
    ) {
        for start in (0..self.tables.len() * LANES).step_by(R) {
            let (element, first) = (start / LANES, start % LANES / R * R);
            let (tables, mut local) = (&self.tables[element], [Lanes::ZERO; R]);
            for Term(factor, coefficient, [test, trial]) in terms {
                let Some(coefficient) = coefficient.as_chunks().0.get(element) else { continue };
                let weights =
                    s.mul(s.mul(s.splat(*factor), self.weights[element]), Lanes(*coefficient));
                for (q, weight) in weights.0.into_iter().enumerate() {
                    let trial = s.mul(s.splat(weight), tables[*trial][q]);
                    for (sum, test) in local.iter_mut().zip(&tables[*test][q].0[first..][..R]) {
                        *sum = s.fma(s.splat(*test), trial, *sum);
                    }
                }
            }
            for (i, row) in band.rows[element + first..][..R].iter_mut().enumerate() {
                let part = if is_real { &mut row.re } else { &mut row.im };
                let slots = &mut part[DIAGONAL - first - i..][..LANES];
                let sum = s.add(Lanes(std::array::from_fn(|j| slots[j])), local[i]);
                slots.copy_from_slice(&sum.0);
            }
        }
    }
}

/// Turns a matrix between all the B-splines into one between two fields' unknowns, by folding the
/// B-splines past the centre onto their mirror images and dropping those left out.
fn constrain(mut band: Band, test: Field, trial: Field) -> Band {
    let count = band.rows.len();
    for i in (trial.central + 1).saturating_sub(DIAGONAL)..count {
        for j in trial.central + 1..count.min(i + DIAGONAL + 1) {
            let (row, mirror) = (&mut band.rows[i], 2 * trial.central - j + DIAGONAL - i);
            row.set(mirror, row.get(mirror) + trial.sign * row.get(j + DIAGONAL - i));
        }
    }
    for i in test.central + 1..count {
        let (row, mirror) = (band.rows[i], 2 * test.central - i);
        for j in i - DIAGONAL..=trial.central {
            let (target, slot) = (&mut band.rows[mirror], j + DIAGONAL - mirror);
            target.set(slot, target.get(slot) + test.sign * row.get(j + DIAGONAL - i));
        }
    }
    band.rows.truncate(test.first + test.len());
    band.rows.drain(..test.first);
    Band { cols: trial.len(), centre: DIAGONAL + trial.first - test.first, ..band }
}
