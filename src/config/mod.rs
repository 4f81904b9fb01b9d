//! Configurations: TOML, `--set`, the keys and their limits.

pub mod deserializer;
pub mod document;
pub mod doubts;
pub mod flow;
pub mod grid;
pub mod local;
pub mod memory;
pub mod parallel;
pub mod points;
pub mod run;
pub mod spectra;
pub mod spod;
