//! The HDF5 files: those that are read, and results that all ranks write together.

pub mod claim;
mod create;
pub mod ffi;
mod lock;
mod read;
mod shared;

pub use create::{VERSION, check, create, mpi_version};
pub use lock::{Witness, host};
pub use read::{Reader, open};
pub use shared::{SharedFile, Target, read_together};
