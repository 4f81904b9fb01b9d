//! What all models share of their meshes: grading them, checking them and refining them.
//!
//! The numbers here and in each model's `Recipe` affect only the cost, since the error estimate
//! decides when a mesh is fine enough. `scripts/grading.py` measures what they cost and deliver.

mod grading;
mod meshes;
mod peaks;
mod refinement;
mod symbol;

pub use grading::{DIFFUSIVE, Focus, Layers, Recipe};
pub use meshes::{Finer, Meshes};
pub use refinement::{MOST_ELEMENTS, Refinement, first_density, more_elements};
pub use symbol::{Symbol, SymbolAt};
