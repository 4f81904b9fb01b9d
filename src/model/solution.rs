//! What solving one wave returns.

use std::collections::BTreeMap;

use super::names::MODELS;
use super::problem::{FirstGuess, Problem};
use super::{Model, Settings};
use crate::galerkin::{Mode, Space};
use crate::linalg::Matrix;

/// How far a wave's results can be trusted. The numbers are those of the result file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The iteration converged and the mesh met the accuracy.
    Ok = 1,
    /// The iteration did not reach its tolerance. The results are its last iterate.
    NotConverged = 2,
    /// The mesh did not meet the accuracy.
    UnderResolved = 3,
    /// The arithmetic broke down, and there are no results.
    Failed = 4,
    /// Both wavenumbers are zero, where the models are not defined.
    NoModel = 5,
}

impl Status {
    /// The number of a unit of work that has no status yet.
    pub(crate) const PENDING: f64 = 0.0;

    /// As a result has it.
    pub(crate) fn number(self) -> f64 {
        f64::from(self as u8)
    }

    /// Ok if an error is within what is allowed, which NaN is not.
    pub(crate) fn of(error: f64, allowed: f64) -> Self {
        if error <= allowed { Self::Ok } else { Self::UnderResolved }
    }

    pub(crate) fn worst(statuses: impl IntoIterator<Item = Self>) -> Self {
        statuses.into_iter().max_by_key(|status| *status as u8).unwrap_or(Self::Ok)
    }
}

/// One model's results, in descending order. The lists end early where the rest is lost in
/// roundoff or, for SLM, lies past the rank of the noise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spectrum {
    /// The gains of a resolvent, or the eigenvalues of SLM or FSLM for a first SPOD eigenvalue of
    /// 1, to which they are proportional. The local model's are per unit alpha, beta and omega.
    pub values: Vec<f64>,
    /// The response modes.
    pub modes: Vec<Mode>,
    /// A resolvent's forcing modes, if asked for. Each gives its response mode times the gain.
    pub forcing: Vec<Mode>,
    /// How far this model's results can be trusted.
    pub status: Status,
    /// The estimated relative mesh error of the first value.
    pub error_estimate: f64,
    /// With `Settings::totals`, the sum over all modes of the squared gains, or of the eigenvalues.
    pub total: Option<f64>,
    /// The estimated relative error of that sum.
    pub(crate) total_error: f64,
    /// Of SLM and FSLM: the estimated share of the first value that further iteration would change.
    pub iteration_error: f64,
    /// Of SLM and FSLM: the least share that the modes left out of the noise would add to it.
    pub(crate) truncation_error: f64,
    pub(super) mesh_sum: MeshSum,
}

/// The sum of the eigenvalues that a mesh holds.
#[derive(Clone, Debug)]
pub(super) struct MeshSum {
    pub trace: f64,
    /// What the eigenvalues have been multiplied by, and the trace has not.
    pub scale: f64,
    pub space: Space,
}

/// What a method finds on one mesh.
#[derive(Default)]
pub(super) struct Findings {
    /// For each model that it covers.
    pub spectra: BTreeMap<Model, Spectrum>,
    /// The largest error that a finer mesh would cure, over what is allowed.
    pub excess: f64,
    /// The stopping measure after each step, if it iterates.
    pub convergence: Vec<f64>,
    /// What the molecular resolvent hands on to SLM and FSLM.
    pub first_guess: Option<FirstGuess>,
}

/// The error of a mesh is taken as this many times the change from the mesh before.
const MARGIN_ON_THE_CHANGE: f64 = 2.0;

impl Findings {
    /// For one model, which is allowed this mesh error.
    pub fn of(model: Model, spectrum: Spectrum, allowed: f64) -> Self {
        Self {
            excess: spectrum.error_estimate / allowed,
            spectra: BTreeMap::from([(model, spectrum)]),
            ..Self::default()
        }
    }

    /// Sets the errors of SLM or FSLM, and the excess, for a method whose meshes are
    /// [compared](super::Refinement::for_comparing). On the first mesh the whole eigenvalue counts as change.
    pub fn estimate_from_mesh_before(&mut self, before: Option<&Self>, problem: Problem) {
        for (&model, spectrum) in &mut self.spectra {
            let earlier = before.map_or(0.0, |before| before.spectra[&model].values[0]);
            let mesh_error = MARGIN_ON_THE_CHANGE * (1.0 - earlier / spectrum.values[0]).abs();
            spectrum.error_estimate = mesh_error + problem.first_guess.error;
            self.excess = self.excess.max(mesh_error / problem.allowed_mesh_error(model));
        }
    }
}

impl Spectrum {
    /// The values and modes that the caller asked for, less any that are zero.
    pub(super) fn new(space: &Space, values: &[f64], modes: &Matrix, settings: &Settings) -> Self {
        let rank = values.iter().take_while(|value| **value > 0.0).count();
        Self {
            mesh_sum: MeshSum { trace: f64::NAN, scale: 1.0, space: space.clone() },
            values: values[..rank.min(settings.values)].to_vec(),
            modes: (0..rank.min(settings.modes)).map(|j| Mode::new(space, modes, j)).collect(),
            forcing: vec![],
            status: Status::Ok,
            error_estimate: 0.0,
            total: None,
            total_error: f64::NAN,
            iteration_error: 0.0,
            truncation_error: 0.0,
        }
    }
}

/// The results for one wave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The worst of the models' statuses.
    pub status: Status,
    /// The unknowns of the largest final mesh.
    pub unknowns: usize,
    /// The largest of the models' error estimates, with SLM's divided by its allowance, to be
    /// compared with `Settings::accuracy`.
    pub error_estimate: f64,
    /// The decorrelation time of the unresolved turbulence.
    pub decorrelation_time: f64,
    /// The stopping measure after each iteration.
    pub convergence: Vec<f64>,
    pub(super) spectra: [Option<Spectrum>; MODELS.len()],
}

impl Solution {
    pub(super) fn empty(status: Status) -> Self {
        Self {
            status,
            unknowns: 0,
            error_estimate: f64::NAN,
            decorrelation_time: f64::NAN,
            convergence: vec![],
            spectra: Default::default(),
        }
    }

    /// A model's status, which is the wave's if it has no results.
    pub(crate) fn status_of(&self, model: Model) -> Status {
        self.spectrum(model).map_or(self.status, |spectrum| spectrum.status)
    }

    /// A model's results, unless it was not run or the wave has none.
    pub fn spectrum(&self, model: Model) -> Option<&Spectrum> {
        self.spectra[model as usize].as_ref()
    }
}
