//! Banded factorisations and the leading eigenpairs of small Hermitian matrices.
//!
//! faer has no banded LU, and no partial eigensolver for matrices of order 50 to 200, which is
//! where a wave spends its time. Everything here works on eight columns at once, with real and
//! imaginary parts apart, and rounds alike under every instruction set.

mod anderson;
mod band;
mod block;
mod buffer;
mod eigen;
mod hermitian;
mod lanewise;
mod matrix;
mod row;
mod scalar;
mod shifted;
pub mod simd;
mod tridiagonal;

pub use anderson::Anderson;
pub use band::{Band, DIAGONAL};
pub use block::{BandLu, BlockBand, BlockLu, Cholesky};
pub use eigen::{Eigenpairs, leading_eigenpairs, leading_eigenpairs_of_factor};
pub use hermitian::Hermitian;
pub use matrix::Matrix;
pub use row::{Eigenpair, Row, leading_pair};
pub use scalar::{C64, Op};
pub use shifted::ShiftedLu;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod timing;
