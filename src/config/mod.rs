//! Configurations: TOML, `--set`, the keys and their limits.

pub mod document;
pub mod doubts;
pub mod grid;
pub mod run;
