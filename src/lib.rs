//! Linear models of wall turbulence: the resolvent, the eddy-viscosity resolvent, and the
//! stochastic (SLM) and forced stochastic (FSLM) linear modes of Tissot, Cavalieri and Mémin.
//!
//! The library solves one wave at a time, with no MPI set-up and no file. Lengths are in
//! half-heights and velocities in friction velocities.
//!
//! ```
//! use fslm::{Flow, Model, Settings, Status, Wave, solve};
//!
//! // The near-wall streaks at Re_tau = 1000.
//! let flow = Flow::built_in(1000.0)?;
//! let wave = Wave::from_wall_units(flow.re_tau(), 1000.0, 100.0, 10.0);
//! let mut settings = Settings::default();
//! settings.tolerance = 1e-6;
//!
//! let solution = solve(&flow, wave, &settings)?;
//! assert_eq!(solution.status, Status::Ok);
//!
//! // One FSLM mode dominates, and at y+ = 15 it is mostly streamwise velocity.
//! let fslm = solution.spectrum(Model::Fslm).ok_or("no FSLM")?;
//! assert!(fslm.values[0] > 5.0 * fslm.values[1]);
//! let [u, v, _w] = fslm.modes[0].sample(&[-1.0 + 15.0 / 1000.0])[0];
//! assert!(u.norm() > 3.0 * v.norm());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(unsafe_code)]
#![warn(missing_docs)]
// Without the program, much of what it shares with the Python package has no caller.
#![cfg_attr(not(feature = "program"), allow(dead_code, unused_imports))]

#[cfg(feature = "program")]
mod commands;
mod config;
mod dataset;
mod error;
mod flow;
mod galerkin;
#[cfg(feature = "program")]
mod hdf5_io;
mod linalg;
mod model;
#[cfg(feature = "program")]
mod parallel;
#[cfg(feature = "python")]
mod python;
mod spectra;
mod spod;
mod table;
mod words;
mod work;

pub use flow::{Flow, FlowError, Geometry, Parity, Statistics, Wave};
pub use galerkin::Mode;
pub use linalg::C64;
pub use model::{
    Criterion, EddyViscosity, LocalConstants, LocalForm, LocalSecondForm, Model, Settings,
    SettingsError, SlmNoise, Solution, Spectrum, Status, solve,
};
pub use table::profile::{read_profile, read_profile_for};

/// The entry point of the `fslm` binary.
#[cfg(feature = "program")]
#[doc(hidden)]
pub fn command_line() -> std::process::ExitCode {
    commands::main()
}
