//! Labelled arrays, whether in a file or in memory.

pub mod channelflow;
mod findings;
pub mod foreign;
pub mod layout;
mod records;
mod results;
pub mod shape;
mod source;
pub mod spod_file;
mod variables;

pub use findings::{Findings, STATUS_NAMES};
pub use layout::{Attribute, Axis, Constant, Element, Layout, MAX_AXIS, Variable, boxes};
pub use records::{Column, Records};
pub use results::{Piece, Results};
pub use source::{Open, Source, SourceExt, is_hdf5};
pub use variables::Variables;
