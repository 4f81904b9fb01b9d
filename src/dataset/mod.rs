//! Labelled arrays, whether in a file or in memory.

pub mod shape;
