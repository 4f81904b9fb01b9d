//! Ranks, slabs, rounds, stopping and progress.

mod open_mpi;
pub mod progress;
pub mod schedule;
pub mod stop;
pub mod world;
