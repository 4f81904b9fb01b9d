//! Integrals of products of B-splines and their derivatives, by Gauss quadrature on each element.

use super::basis::{DEGREE, Derivative, Table};
use super::carrier::{DERIVATIVES, Expanded, Leibniz};
use super::space::{Field, Space};
use crate::flow::Frame;
use crate::linalg::simd::{LANES, Lanes, Pack, Simd, dispatch};
use crate::linalg::{Band, C64, DIAGONAL, Matrix};

/// The positive half of the eight-point Gauss-Legendre rule.
const GAUSS_NODES: [f64; 4] = [
    0.183_434_642_495_649_8,
    0.525_532_409_916_329,
    0.796_666_477_413_626_7,
    0.960_289_856_497_536_3,
];
const GAUSS_WEIGHTS: [f64; 4] = [
    0.362_683_783_378_362,
    0.313_706_645_877_887_3,
    0.222_381_034_453_374_48,
    0.101_228_536_290_376_26,
];

/// The integral of `factor` times a coefficient, a derivative of the test function and one of the trial function.
pub struct Term<'a> {
    factor: f64,
    /// At the quadrature points. An empty one is zero.
    coefficient: &'a [f64],
    test: Derivative,
    trial: Derivative,
}

impl<'a> Term<'a> {
    pub fn new(factor: f64, coefficient: &'a [f64], test: Derivative, trial: Derivative) -> Self {
        Self { factor, coefficient, test, trial }
    }
}

/// The B-splines of a space, tabulated at its quadrature points.
pub struct Assembler {
    pub(super) space: Space,
    pub(super) points: Vec<f64>,
    weights: Vec<Lanes>,
    /// For each element, derivative and point, the eight functions.
    tables: Vec<[Table; 3]>,
    /// For a space with a carrier.
    leibniz: Option<Leibniz>,
}

impl Assembler {
    pub fn new(space: &Space) -> Self {
        let node = |q: usize| if q < 4 { -GAUSS_NODES[3 - q] } else { GAUSS_NODES[q - 4] };
        let weight = |q: usize| GAUSS_WEIGHTS[if q < 4 { 3 - q } else { q - 4 }];
        let elements = space.basis.elements();
        let mut points = Vec::with_capacity(elements * LANES);
        let mut weights = Vec::with_capacity(elements);
        let mut tables = Vec::with_capacity(elements);
        dispatch!(|s| for (element, ends) in space.basis.breaks().windows(2).enumerate() {
            let half = 0.5 * (ends[1] - ends[0]);
            let x = Lanes(std::array::from_fn(|q| ends[0] + half * (1.0 + node(q))));
            points.extend(x.0);
            weights.push(Lanes(std::array::from_fn(|q| {
                half * weight(q) * space.geometry.weight(x.0[q])
            })));
            let [values, slopes, curvatures] = space.basis.evaluate(s, element, x);
            tables.push([s.transpose(values), s.transpose(slopes), s.transpose(curvatures)]);
        });
        points.extend(space.geometry.is_open().then(|| space.geometry.depth()));
        let leibniz = space.carrier.as_ref().map(|carrier| Leibniz::new(carrier, &points));
        Self { space: space.clone(), points, weights, tables, leibniz }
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

    /// The matrix of some terms between two scalar fields. Those in `imaginary` are times `i`.
    pub fn scalar(&self, test: Field, trial: Field, real: &[Term], imaginary: &[Term]) -> Band {
        let mut band = self.zeros();
        self.add(&mut band, real, imaginary);
        constrain(band, test, trial)
    }

    /// A derivative at each quadrature point, of the field whose unknowns are the rows of `x` from
    /// `first` on.
    pub fn values(&self, field: Field, derivative: Derivative, x: &Matrix, first: usize) -> Matrix {
        let mut values = Matrix::zeros(self.points.len(), x.cols());
        dispatch!(|s| for (element, tables) in self.tables.iter().enumerate() {
            for pack in 0..x.width() {
                let mut sums = [Pack::ZERO; LANES];
                for j in 0..LANES {
                    let Some((row, sign)) = field.unknown(element + j) else { continue };
                    let coefficient = s.scale(s.splat(sign), x.row(first + row)[pack]);
                    for (sum, functions) in sums.iter_mut().zip(&tables[derivative as usize]) {
                        *sum = s.add_scaled(*sum, s.splat(functions.0[j]), coefficient);
                    }
                }
                (0..LANES).for_each(|q| values.row_mut(element * LANES + q)[pack] = sums[q]);
            }
        });
        values
    }

    /// The integral of a derivative of each of a field's functions, times what is given at the quadrature points.
    pub fn loads(&self, field: Field, derivative: Derivative, values: &Matrix) -> Matrix {
        let mut loads = Matrix::zeros(field.len(), values.cols());
        dispatch!(|s| for (element, tables) in self.tables.iter().enumerate() {
            for pack in 0..values.width() {
                let mut sums = [Pack::ZERO; LANES];
                for (q, functions) in tables[derivative as usize].iter().enumerate() {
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

    /// A matrix between all the B-splines.
    pub(super) fn zeros(&self) -> Band {
        Band::zeros(self.tables.len() + DEGREE)
    }

    /// Adds some terms to such a matrix. Those in `imaginary` are times `i`.
    pub(super) fn add(&self, band: &mut Band, real: &[Term], imaginary: &[Term]) {
        let Some(leibniz) = &self.leibniz else {
            return self.add_of_splines(band, real, imaginary);
        };
        let mut sums = Expanded::default();
        for (terms, unit) in [(real, C64::ONE), (imaginary, C64::I)] {
            for &Term { factor, coefficient, test, trial } in terms {
                leibniz.expand(unit * factor, coefficient, test, trial, &mut sums);
            }
        }
        let [real, imaginary] = [0, 1].map(|part| {
            let mut terms = vec![];
            for (test, row) in DERIVATIVES.into_iter().zip(&sums) {
                for (trial, sum) in DERIVATIVES.into_iter().zip(row) {
                    if sum[part].iter().any(|value| *value != 0.0) {
                        terms.push(Term::new(1.0, &sum[part], test, trial));
                    }
                }
            }
            terms
        });
        self.add_of_splines(band, &real, &imaginary);
    }

    /// The same for terms of the B-splines themselves.
    fn add_of_splines(&self, band: &mut Band, real: &[Term], imaginary: &[Term]) {
        for (terms, is_real) in [(real, true), (imaginary, false)] {
            if terms.iter().any(|term| !term.coefficient.is_empty()) {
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
            let element = start / LANES;
            let first = start % LANES / R * R;
            let tables = &self.tables[element];
            let mut local = [Lanes::ZERO; R];
            // The terms with one derivative of the test function are added up before they meet it.
            for alike in terms.chunk_by(|a, b| a.test == b.test) {
                let mut trials = [Lanes::ZERO; LANES];
                let mut is_zero = true;
                for Term { factor, coefficient, trial, .. } in alike {
                    let Some(coefficient) = coefficient.as_chunks().0.get(element) else {
                        continue;
                    };
                    is_zero = false;
                    let weights =
                        s.mul(s.mul(s.splat(*factor), self.weights[element]), Lanes(*coefficient));
                    for q in 0..LANES {
                        trials[q] =
                            s.fma(s.splat(weights.0[q]), tables[*trial as usize][q], trials[q]);
                    }
                }
                if is_zero {
                    continue;
                }
                for (trial, tests) in trials.into_iter().zip(&tables[alike[0].test as usize]) {
                    for (sum, test) in local.iter_mut().zip(&tests.0[first..][..R]) {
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
pub(super) fn constrain(mut band: Band, test: Field, trial: Field) -> Band {
    let count = band.rows.len();
    for i in (trial.central + 1).saturating_sub(DIAGONAL)..count {
        for j in trial.central + 1..count.min(i + DIAGONAL + 1) {
            let row = &mut band.rows[i];
            let mirror = 2 * trial.central - j + DIAGONAL - i;
            row.set(mirror, row.get(mirror) + trial.sign * row.get(j + DIAGONAL - i));
        }
    }
    for i in test.central + 1..count {
        let row = band.rows[i];
        let mirror = 2 * test.central - i;
        for j in i - DIAGONAL..=trial.central {
            let target = &mut band.rows[mirror];
            let slot = j + DIAGONAL - mirror;
            target.set(slot, target.get(slot) + test.sign * row.get(j + DIAGONAL - i));
        }
    }
    band.rows.truncate(test.first + test.len());
    band.rows.drain(..test.first);
    Band { cols: trial.len(), centre: DIAGONAL + trial.first - test.first, ..band }
}
