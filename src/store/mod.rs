//! The HDF5 files: simulation data to read, and results that all ranks write together.

pub mod claim;
mod create;
pub mod ffi;
mod read;
pub mod series;
mod shared;
pub mod snapshots;

pub use create::{check, create, fill};
pub use read::{Reader, open};
pub use shared::SharedFile;
