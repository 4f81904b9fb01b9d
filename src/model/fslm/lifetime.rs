//! How many times the energy of a mode has been fed back as noise. Each time is called a *round*.
//!
//! Energy enters through the force, and at each step some of it comes back as noise. Of the eigenvalue
//! `lambda` of a mode, the share that has been through at least `j` rounds is
//!
//! ```text
//! y_j^H S y_j / lambda
//! ```
//!
//! where `y_j` is the mode's adjoint iterate, as in `remainder.rs`. A mesh adds its error at every round,
//! so `estimate.rs` needs to know how many rounds count.

use super::remainder::{MOST_TERMS, Remainder};
use crate::linalg::{Eigenpair, Matrix};
use crate::model::Model;

/// A round counts for FSLM if over this share of the eigenvalue has been through it. SLM is allowed 100
/// times the error, and there the share must be 10 times as large.
const NOTABLE_SHARE: f64 = 0.003;

#[derive(Clone, Copy)]
pub struct Lifetime {
    /// The rounds that count. No more than `MOST_TERMS` are looked at.
    pub rounds: usize,
    /// If all of those count, the share of the energy that outlives each round. Otherwise zero.
    pub survival: f64,
}

impl Lifetime {
    /// For the first eigenpair of FSLM or of SLM. `csd` is FSLM's `S` in either case.
    pub fn new(model: Model, first: &Eigenpair, csd: &Matrix, remainder: &Remainder) -> Self {
        let notable = NOTABLE_SHARE * model.allowance().sqrt();
        let shares: Vec<f64> = remainder
            .adjoint_iterates(&first.mode)
            .map(|y| y.quadratic_form(csd) / first.value)
            .take_while(|share| *share > notable)
            .collect();
        let last = MOST_TERMS - 1;
        let survival = match shares.get(last) {
            Some(last_share) => libm::pow(last_share / shares[0], 1.0 / last as f64),
            None => 0.0,
        };
        Self { rounds: shares.len(), survival }
    }
}
