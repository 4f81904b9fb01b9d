//! The models, and what the rest of the program needs to know of each.

use serde::{Deserialize, Serialize};

/// One of the linear models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Model {
    /// The resolvent with the molecular viscosity alone.
    Resolvent,
    /// The resolvent with the Cess eddy viscosity.
    EddyResolvent,
    /// Stochastic linear modes: the response to the noise alone.
    Slm,
    /// Forced stochastic linear modes.
    Fslm,
    /// This project's empirical closure, which predicts energy. It is run only when named.
    Local,
}

/// What a model's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// Singular values, with forcing modes. The model needs the mean velocity alone.
    Gains,
    /// Eigenvalues that are proportional to the first SPOD eigenvalue.
    Relative,
    /// Eigenvalues per unit alpha, beta and omega.
    Densities,
}

pub struct Entry {
    model: Model,
    /// In configurations and result files.
    name: &'static str,
    /// In figures.
    title: &'static str,
    values: Values,
}

/// In the order of the enum.
pub const MODELS: &[Entry] = &[
    Entry { model: Model::Resolvent, name: "resolvent", title: "Resolvent", values: Values::Gains },
    Entry {
        model: Model::EddyResolvent,
        name: "eddy_resolvent",
        title: "Eddy resolvent",
        values: Values::Gains,
    },
    Entry { model: Model::Slm, name: "slm", title: "SLM", values: Values::Relative },
    Entry { model: Model::Fslm, name: "fslm", title: "FSLM", values: Values::Relative },
    Entry { model: Model::Local, name: "local", title: "Local", values: Values::Densities },
];

impl Model {
    /// The paper's, which are run by default.
    pub(crate) const PAPER: [Self; 4] =
        [Self::Resolvent, Self::EddyResolvent, Self::Slm, Self::Fslm];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        MODELS.iter().map(|entry| entry.model)
    }

    /// The name used in configurations and result files.
    pub fn name(self) -> &'static str {
        MODELS[self as usize].name
    }

    pub(crate) fn title(self) -> &'static str {
        MODELS[self as usize].title
    }

    pub(crate) fn values(self) -> Values {
        MODELS[self as usize].values
    }

    /// The name of one of its variables in a result.
    pub(crate) fn variable(self, suffix: &str) -> String {
        format!("{}_{suffix}", self.name())
    }

    pub(crate) fn values_variable(self) -> String {
        self.variable(if self.is_resolvent() { "gain" } else { "eigenvalue" })
    }

    pub(crate) fn is_resolvent(self) -> bool {
        self.values() == Values::Gains
    }

    pub(crate) fn is_stochastic(self) -> bool {
        self.values() == Values::Relative
    }

    /// How many times `accuracy` its error may be. SLM is made of the higher noise modes alone.
    pub(crate) fn allowance(self) -> f64 {
        if self == Self::Slm { 100.0 } else { 1.0 }
    }
}
