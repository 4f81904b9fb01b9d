//! The choices that define the models, and their allowed ranges.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::local::{LocalConstants, LocalForm};
use super::names::Model;
use crate::flow::{Cess, Flow, Geometry, Parity};

/// What the change in the cross-spectral density over one iteration is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Criterion {
    /// The norm of the newer iterate.
    Relative,
    /// The norm of the first guess, as in the paper. It can stop far too early.
    FirstGuess,
}

/// The noise that drives SLM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SlmNoise {
    /// That of the converged FSLM.
    Converged,
    /// That of the molecular resolvent.
    FirstGuess,
}

/// How the eddy viscosity acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EddyViscosity {
    /// `div(nu_t grad u)`.
    Laplacian,
    /// `div(nu_t (grad u + grad u^T))`.
    Stress,
}

/// What to solve and how well. Start from `Settings::default()` and change what you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The models to solve.
    pub run: Vec<Model>,
    /// The symmetry of the modes in a channel. The other geometries have none.
    pub parity: Parity,
    /// How many modes after the first make up the noise, or [`Settings::ALL_NOISE_MODES`], which
    /// is the default.
    #[serde(with = "noise_modes")]
    pub noise_modes: usize,
    /// The iteration stops when its measure falls below this.
    pub tolerance: f64,
    /// The measure.
    pub criterion: Criterion,
    /// The most iterations for one wave.
    pub max_iterations: usize,
    /// The noise that drives SLM.
    pub slm_noise: SlmNoise,
    /// Multiplies the paper's decorrelation time.
    pub tau_scale: f64,
    /// How the eddy viscosity acts.
    pub eddy_viscosity: EddyViscosity,
    /// The von Karman constant of the Cess eddy viscosity.
    pub cess_kappa: f64,
    /// The damping length of the Cess eddy viscosity, in wall units.
    pub cess_a: f64,
    /// The relative mesh error allowed in the first gains and the first FSLM eigenvalue. SLM is
    /// allowed 100 times as much.
    pub accuracy: f64,
    /// How many gains or eigenvalues to return for each model.
    pub values: usize,
    /// How many shapes to return for each model.
    pub modes: usize,
    /// Whether to return the resolvents' forcing modes too.
    pub forcing: bool,
    /// Whether to sum the squared gains, or the eigenvalues, over all modes.
    #[serde(default)]
    pub totals: bool,
    /// An older way to choose the local model's form. `LocalConstants::default()` means the first form,
    /// and so does changing one of its constants here.
    #[deprecated(since = "0.3.0", note = "set `local_form`")]
    #[serde(default)]
    pub local: LocalConstants,
    /// The form of the local model, with its constants.
    #[serde(default)]
    pub local_form: LocalForm,
}

#[allow(deprecated)]
impl Default for Settings {
    fn default() -> Self {
        Self {
            run: Model::PAPER.to_vec(),
            parity: Parity::Odd,
            noise_modes: Self::ALL_NOISE_MODES,
            tolerance: 1e-3,
            criterion: Criterion::Relative,
            max_iterations: 50,
            slm_noise: SlmNoise::Converged,
            tau_scale: 1.0,
            eddy_viscosity: EddyViscosity::Laplacian,
            cess_kappa: Cess::PAPER.kappa,
            cess_a: Cess::PAPER.a,
            accuracy: 1e-4,
            values: 5,
            modes: 1,
            forcing: false,
            totals: false,
            local: LocalConstants::untouched(),
            local_form: LocalForm::default(),
        }
    }
}

/// A whole number, or in text `"all"`.
pub(crate) mod noise_modes {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::Settings;

    #[derive(Deserialize)]
    #[serde(untagged, expecting = "it must be a whole number or \"all\"")]
    enum Given {
        Count(usize),
        Word(String),
    }

    pub fn serialize<S: Serializer>(count: &usize, serializer: S) -> Result<S::Ok, S::Error> {
        match *count == Settings::ALL_NOISE_MODES && serializer.is_human_readable() {
            true => "all".serialize(serializer),
            false => count.serialize(serializer),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
        if !deserializer.is_human_readable() {
            return usize::deserialize(deserializer);
        }
        match Given::deserialize(deserializer)? {
            Given::Count(count) => Ok(count),
            Given::Word(word) if word == "all" => Ok(Settings::ALL_NOISE_MODES),
            Given::Word(word) => Err(de::Error::custom(format!(
                "it is \"{word}\", but must be a whole number or \"all\""
            ))),
        }
    }
}

/// A setting or argument that is out of range.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{key} {problem}")]
pub struct SettingsError {
    pub(crate) key: &'static str,
    pub(crate) problem: String,
}

fn within<T: PartialOrd + Display>(
    key: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), SettingsError> {
    if range.contains(&value) {
        return Ok(());
    }
    let problem = format!("is {value}; it must be from {} to {}", range.start(), range.end());
    Err(SettingsError { key, problem })
}

impl Settings {
    /// As `noise_modes`, it keeps every mode after the first: the converged choice, and the fastest.
    pub const ALL_NOISE_MODES: usize = usize::MAX;

    pub(crate) fn keeps_all_noise(&self) -> bool {
        self.noise_modes == Self::ALL_NOISE_MODES
    }

    pub(crate) fn check(&self) -> Result<(), SettingsError> {
        if self.run.is_empty() {
            return Err(SettingsError { key: "run", problem: "is empty; name a model".into() });
        }
        if !self.keeps_all_noise() {
            within("noise_modes", self.noise_modes, 1..=100).map_err(|error| SettingsError {
                problem: error.problem + ", or \"all\"",
                ..error
            })?;
        }
        self.check_local()?;
        within("tolerance", self.tolerance, 1e-14..=1.0)?;
        within("max_iterations", self.max_iterations, 1..=10_000)?;
        within("tau_scale", self.tau_scale, 0.0..=1000.0)?;
        within("cess_kappa", self.cess_kappa, 0.0..=10.0)?;
        within("cess_a", self.cess_a, 0.1..=1000.0)?;
        within("accuracy", self.accuracy, 1e-10..=0.1)?;
        within("values", self.values, 1..=100)?;
        within("modes", self.modes, 0..=100)
    }

    #[allow(deprecated)]
    fn check_local(&self) -> Result<(), SettingsError> {
        let refusal = |problem: &str| Err(SettingsError { key: "local", problem: problem.into() });
        if self.local.changes_both_forms() {
            return refusal("changes constants of both forms; keep to one");
        }
        if self.local != LocalConstants::untouched() && self.local_form != LocalForm::default() {
            return refusal("and local_form have both been changed; set local_form alone");
        }
        for constant in self.local_form_in_force().constants() {
            within(constant.key, *constant.value, constant.allowed)?;
        }
        Ok(())
    }

    /// `local_form`, unless the caller has chosen in the older way.
    #[allow(deprecated)]
    pub(crate) fn local_form_in_force(&self) -> LocalForm {
        if self.local == LocalConstants::untouched() {
            self.local_form
        } else {
            self.local.implied_form()
        }
    }

    /// Checks that the flow has what these models need.
    pub(crate) fn check_flow(&self, flow: &Flow) -> Result<(), SettingsError> {
        if flow.geometry() != Geometry::Channel && self.local_form_in_force().is_first() {
            let problem = format!(
                "is of form 1, which is for channels only; in {}, use form 2",
                flow.geometry().noun()
            );
            return Err(SettingsError { key: "local", problem });
        }
        let missing = flow.missing_stresses();
        let needy: Vec<&str> = self
            .run
            .iter()
            .filter(|model| !model.is_resolvent())
            .map(|model| model.name())
            .collect();
        if !(missing.is_empty() || needy.is_empty()) {
            let problem = format!(
                "names {}, but the profile lacks {}; give a profile with all four stresses, set fit = true with the profile to take the missing ones from the built-in one, or set run = [\"resolvent\", \"eddy_resolvent\"]",
                needy.join(" and "),
                missing.join(", ")
            );
            return Err(SettingsError { key: "run", problem });
        }
        Ok(())
    }

    pub(crate) fn runs(&self, model: Model) -> bool {
        self.run.contains(&model)
    }

    pub(crate) fn is_stochastic(&self) -> bool {
        self.runs(Model::Slm) || self.runs(Model::Fslm)
    }

    /// Whether SLM is run, and takes the converged noise of FSLM.
    pub(crate) fn runs_slm_with_fslm(&self) -> bool {
        self.runs(Model::Slm) && self.slm_noise == SlmNoise::Converged
    }

    pub(crate) fn iterates(&self) -> bool {
        self.runs(Model::Fslm) || self.runs_slm_with_fslm()
    }

    /// The relative error allowed in a model's first value.
    pub(crate) fn allowed_error(&self, model: Model) -> f64 {
        self.accuracy * model.allowance()
    }

    pub(crate) fn cess(&self) -> Cess {
        Cess { kappa: self.cess_kappa, a: self.cess_a }
    }

    /// The eigenpairs to find for each model. The error estimate needs the spectrum's decay, and
    /// seven pairs cost no more than one.
    pub(crate) fn pairs_wanted(&self) -> usize {
        self.values.max(self.modes).max(7)
    }

    /// The same, but with any number of noise modes among them.
    pub(crate) fn pairs_with_noise(&self) -> usize {
        if self.keeps_all_noise() || !self.is_stochastic() {
            return self.pairs_wanted();
        }
        self.pairs_wanted().max(self.noise_modes + 1)
    }
}
