//! The HDF5 files: those that are read, and results that all ranks write together.

pub mod claim;
mod create;
pub mod ffi;
mod read;
mod shared;

pub use create::{check, create, fill};
pub use read::{Reader, open};
pub use shared::SharedFile;
