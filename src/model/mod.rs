//! The models of one wave, as a plain serial function.

mod constants;
mod every_mode;
mod every_mode_error;
mod grading;
mod local;
mod meshes;
mod operators;
mod own_meshes;
mod resolvent;
mod settings;
mod shared_grading;
mod shared_mesh;
mod solution;
mod solve;
mod symbol;
mod total;
mod truncated;
mod truncated_error;

pub use constants::LocalConstants;
pub use local::{Discrete, LocalModel};
pub(crate) use settings::noise_modes;
pub use settings::{Criterion, EddyViscosity, Model, Settings, SettingsError, SlmNoise};
pub use solution::{Solution, Spectrum, Status};
pub use solve::solve;
pub use total::TOTAL_ACCURACY;
pub use truncated::{DOMINANCE_LIMIT, has_no_dominant_mode};
