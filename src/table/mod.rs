//! Text as people save it: tables, and the profiles and eigenvalues in them.

pub mod eigenvalues;
mod parse;
pub mod profile;
pub mod text;

pub use parse::{Table, is_column_number, number};
