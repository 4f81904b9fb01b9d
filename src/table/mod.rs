//! Text as people save it: tables, and the profiles, spectra and eigenvalues in them.

pub mod account;
mod cells;
pub mod eigenvalues;
mod find;
mod heading;
mod obstacles;
mod parse;
pub mod profile;
#[cfg(feature = "python")]
pub mod spectrum;
pub mod text;
pub mod viscosity;
#[cfg_attr(not(feature = "python"), allow(dead_code))]
mod vocabulary;

pub use cells::number;
pub use parse::Table;
