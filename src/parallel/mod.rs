//! Ranks, slabs, rounds, stopping and progress.

pub mod clock;
pub mod launcher;
pub mod one_job;
mod open_mpi;
pub mod progress;
pub mod reading;
pub mod rounds;
pub mod schedule;
pub mod spod;
pub mod stop;
pub mod world;
