//! One step of the iteration.

use crate::linalg::{Eigenpair, Hermitian};

/// How a step corrects `S`. `acceleration.rs` explains the two.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum StepKind {
    /// It adds the residual, as the paper's algorithm does.
    #[default]
    Plain,
    /// It adds at once all that plain steps would, if the first mode stayed as it is. That is Newton's method, but for the
    /// derivative of that mode.
    Newton,
}

/// What is computed from one iterate `S`.
pub struct Step {
    pub kind: StepKind,
    /// The first eigenpair of `S`, which is left out of the noise.
    pub first: Eigenpair,
    /// SLM as this step gives it: `T (S - lambda_1 phi_1 phi_1^H) T^H`.
    pub slm: Hermitian,
    /// FSLM as this step gives it: `F` plus SLM. The *residual* is this less `S`.
    pub fslm: Hermitian,
    /// What is to be added to `S`.
    pub correction: Hermitian,
}
