//! Ranks, slabs, rounds, stopping and progress.

pub mod progress;
pub mod schedule;
pub mod stop;
pub mod world;
