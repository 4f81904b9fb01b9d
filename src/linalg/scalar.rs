//! The numbers, and their conjugation.

/// A double-precision complex number.
pub type C64 = num_complex::Complex<f64>;

/// Whether an operation takes a matrix as it is or its conjugate transpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Plain,
    Adjoint,
}
