//! HDF5 files with labelled axes, written by all ranks together.

pub mod claim;
pub mod ffi;
mod layout;
pub mod read;
pub mod result;
pub mod series;
mod shared;
pub mod snapshots;
pub mod spod_file;

pub use layout::{Attribute, Axis, Element, Layout, Variable, boxes, put};
pub use shared::{ParallelOptions, SharedFile};

/// The layout of result and SPOD files that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: i64 = 1;

/// The root attributes that say what a file is and what wrote it.
pub fn provenance(content: &str) -> Vec<(&'static str, Attribute)> {
    let (major, minor, patch) = hdf5::library_version();
    let mpi = mpi::environment::library_version().unwrap_or_default();
    let mpi = mpi
        .lines()
        .next()
        .unwrap_or("")
        .trim_matches('\0')
        .split_whitespace()
        .collect::<Vec<&str>>()
        .join(" ");
    vec![
        ("format_version", Attribute::Integer(FORMAT_VERSION)),
        ("content", Attribute::Text(content.into())),
        ("program_version", Attribute::Text(env!("CARGO_PKG_VERSION").into())),
        ("program_commit", Attribute::Text(env!("FSLM_COMMIT").into())),
        ("compiler_version", Attribute::Text(env!("FSLM_COMPILER").into())),
        ("mpi_version", Attribute::Text(mpi)),
        ("hdf5_version", Attribute::Text(format!("{major}.{minor}.{patch}"))),
    ]
}
