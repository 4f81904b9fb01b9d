//! What a result is made of: axes, variables and their values.
//!
//! Nothing here knows where a result is kept. `hdf5_io` keeps it in a file, and `python` in memory.

pub mod channelflow;
mod column;
mod findings;
pub mod foreign;
pub mod layout;
mod records;
mod results;
pub mod shape;
mod source;
pub mod spod_file;
mod variables;

pub use column::{Column, Element, Numbers};
pub use findings::{Findings, STATUS_NAMES};
pub use layout::{Attribute, Axis, Constant, Layout, MAX_AXIS, Variable, boxes};
pub use records::{RecordType, Records};
pub use results::{Piece, Results};
pub use source::{Open, Source, SourceExt, is_hdf5};
pub use variables::Variables;
