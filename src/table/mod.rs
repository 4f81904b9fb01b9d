//! Text as people save it: tables, and the profiles and eigenvalues in them.

mod cells;
pub mod eigenvalues;
mod find;
mod heading;
mod parse;
pub mod profile;
pub mod text;
pub mod viscosity;

pub use cells::{is_column_number, number};
pub use parse::Table;
