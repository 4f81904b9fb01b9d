//! The models of one wave, as a plain serial function. Each is in a file or folder of its name, and
//! plugs into the loop of `mesh::Refinement` as a [`Method`].

mod eddy_resolvent;
mod fslm;
#[cfg(feature = "python")]
mod linear;
mod local;
mod mesh;
mod method;
mod names;
mod problem;
mod resolvent;
mod settings;
mod slm;
mod smoothing;
mod solution;
mod solve;
mod total;

pub use fslm::{DOMINANCE_LIMIT, GROSS_ITERATION_ERROR, has_no_dominant_mode};
#[cfg(feature = "python")]
pub use linear::Linear;
pub use local::{
    Amplitudes, Bandwidths, Discrete, LocalConstants, LocalForm, LocalModel, LocalSecondForm,
    Sensitivity,
};
pub use mesh::{Attempt, Refinement};
use method::Method;
pub use names::{Model, Values};
pub(crate) use settings::noise_modes;
pub use settings::{Criterion, EddyViscosity, Settings, SettingsError, SlmNoise};
pub use solution::{Solution, Spectrum, Status};
pub use solve::solve;
pub use total::TOTAL_ACCURACY;

/// How a model is solved.
fn method(model: Model, settings: &Settings) -> Method {
    match model {
        Model::Resolvent => resolvent::METHOD,
        Model::EddyResolvent => eddy_resolvent::METHOD,
        Model::Slm => slm::method(settings),
        Model::Fslm => fslm::method(settings),
        Model::Local => local::METHOD,
    }
}
