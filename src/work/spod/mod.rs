//! SPOD of a simulation's record, free of MPI and HDF5. A [`Task`] is checked and surveyed, its
//! samples are read in batches into a [`Store`], and an [`Analysis`] decomposes each pair of
//! wavenumbers.

#[cfg(feature = "python")]
pub mod alone;
mod analysis;
mod checks;
mod fields;
mod layout;
mod planes;
mod samples;
mod series;
mod snapshots;
mod stage;
mod statistics;
mod store;
mod survey;
mod task;

pub use analysis::Analysis;
pub use checks::Checks;
pub use layout::{CONTENT, layout, summary};
pub use samples::Batch;
pub use statistics::{Averages, MOMENTS};
pub use store::Store;
pub use task::Task;
