//! Ranks, slabs, rounds, stopping and progress.

pub mod clock;
mod open_mpi;
pub mod progress;
pub mod rounds;
pub mod schedule;
pub mod spod;
pub mod stop;
pub mod world;
