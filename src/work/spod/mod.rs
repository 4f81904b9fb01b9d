//! SPOD of a simulation's record, free of MPI and HDF5. A [`Task`] is checked and surveyed. A [`Team`]
//! reads its samples in batches into a store, and an [`Analysis`] decomposes each pair of wavenumbers.

mod analysis;
mod checks;
mod collect;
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
mod team;

pub use analysis::{Analysis, Decomposed};
pub use collect::analyse;
#[cfg(feature = "python")]
pub use collect::collect;
pub use layout::{CONTENT, layout, summary};
pub use statistics::Averages;
pub use task::Task;
pub use team::Team;
