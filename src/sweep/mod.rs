//! A sweep over many waves: its inputs, its variables and its summary.

pub mod create;
pub mod job;
pub mod record;
pub mod summary;
