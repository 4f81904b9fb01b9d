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

use super::assembler::{Assembler, Term, constrain};
use super::basis::Derivative::{Second, Slope, Value};
use super::basis::{DEGREE, Derivative};
use super::cylinder::{self, SLOTS, Unknown};
use super::form::Form;
use crate::linalg::{Band, BlockBand, C64, DIAGONAL};

impl Assembler {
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
        if self.space.geometry.is_round() {
            return self.in_a_pipe(form);
        }
        let wave = self.space.wave;
        let [v, eta] = self.space.fields();
        let k2 = wave.k_squared();

        // m(chi, eta)
        let mut eta_eta = self.zeros();
        self.add(
            &mut eta_eta,
            &[
                Term::new(1.0, &form.reaction, Value, Value),
                Term::new(1.0, &form.diffusion, Slope, Slope),
            ],
            &[
                Term::new(1.0, &form.advection, Value, Value),
                Term::new(1.0, &form.skew, Value, Slope),
                Term::new(-1.0, &form.skew, Slope, Value),
            ],
        );
        let at_top =
            |coefficient: &[f64]| coefficient.last().map_or(0.0, |value| k2.sqrt() * value);
        self.add_at_top(&mut eta_eta, Value, at_top(&form.diffusion).into());

        // k^2 m(psi, v), and then the rest of that block
        let mut v_v = eta_eta.scaled(k2);
        self.add_at_top(&mut v_v, Slope, at_top(&form.diffusion).into());
        self.add_at_top(
            &mut v_v,
            Value,
            C64::new(at_top(&[form.damping_at_top]), at_top(&form.advection)),
        );
        self.add(
            &mut v_v,
            &[
                Term::new(1.0, &form.reaction, Slope, Slope),
                Term::new(-k2, &form.viscosity_slope, Slope, Value),
                Term::new(1.0, &form.diffusion, Second, Second),
                Term::new(-k2, &form.viscosity_slope, Value, Slope),
            ],
            &[
                Term::new(1.0, &form.advection, Slope, Slope),
                Term::new(1.0, &form.skew, Slope, Second),
                Term::new(-wave.alpha, &form.shear, Slope, Value),
                Term::new(-1.0, &form.skew, Second, Slope),
            ],
        );

        // The lift-up
        let coupling = (!form.shear.is_empty()).then(|| {
            let mut eta_v = self.zeros();
            self.add(&mut eta_v, &[], &[Term::new(wave.beta, &form.shear, Value, Value)]);
            constrain(eta_v, eta, v)
        });
        let diagonal = [constrain(v_v, v, v), constrain(eta_eta, eta, eta)];
        BlockBand { diagonal, coupling, feedback: None }
    }

    fn in_a_pipe(&self, form: &Form) -> BlockBand {
        let parts = cylinder::coefficients(self.space.wave, &self.points, form);
        let [v, eta] = self.space.fields();
        let field = |unknown: Unknown| if unknown == Unknown::V { v } else { eta };
        let slots_of = |unknown: Unknown| {
            SLOTS.iter().enumerate().filter(move |(_, slot)| slot.unknown == unknown)
        };
        let block = |test: Unknown, trial: Unknown| {
            let [real, imaginary] = parts.each_ref().map(|part| {
                let mut terms = vec![];
                for (i, of_test) in slots_of(test) {
                    for (j, of_trial) in slots_of(trial) {
                        terms.push(Term::new(
                            1.0,
                            &part[i][j],
                            of_test.derivative,
                            of_trial.derivative,
                        ));
                    }
                }
                terms
            });
            self.scalar(field(test), field(trial), &real, &imaginary)
        };
        // The two fields are orthogonal at each point, but their gradients are not.
        let are_coupled = !form.diffusion.is_empty();
        BlockBand {
            diagonal: [block(Unknown::V, Unknown::V), block(Unknown::Eta, Unknown::Eta)],
            coupling: are_coupled.then(|| block(Unknown::Eta, Unknown::V)),
            feedback: are_coupled.then(|| block(Unknown::V, Unknown::Eta)),
        }
    }

    /// Adds the product of one derivative of two functions at an open top, times a factor.
    fn add_at_top(&self, band: &mut Band, derivative: Derivative, factor: C64) {
        if !self.space.geometry.is_open() || factor == C64::ZERO {
            return;
        }
        band.real &= factor.im == 0.0;
        let (_, tables) = self.space.basis.at(self.space.geometry.depth());
        let values = tables[derivative as usize];
        // Only the last two B-splines have a value or a slope there.
        for (i, row) in band.rows.iter_mut().rev().take(2).enumerate() {
            for j in 0..2 {
                let term = factor * values[DEGREE - i] * values[DEGREE - j];
                row.set(DIAGONAL + i - j, row.get(DIAGONAL + i - j) + term);
            }
        }
    }
}
