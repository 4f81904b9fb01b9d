//! The variables that a sweep has for each wave. They are declared here alone.

use super::job::Job;
use crate::config::run::{Parities, Precision};
use crate::dataset::{Element, STATUS_MEANING, Variable};
use crate::model::Model;

/// A variable of one model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Own {
    Values,
    Parity,
    Total,
    TotalError,
    Knots,
    /// The shapes are sampled, or are splines on those knots.
    Modes,
    Forcing,
    Pressure,
    WallShear,
    Collinearity,
    Status,
    ErrorEstimate,
    IterationError,
    TruncationError,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Of(Model, Own),
    Convergence,
    Iterations,
    Unknowns,
    ErrorEstimate,
    DecorrelationTime,
    SpodEigenvalue,
    SpodOmega,
    Gamma,
    SamplingError,
    Status,
}

impl Own {
    pub fn name(self, model: Model) -> String {
        let suffix = match self {
            Self::Values if model.is_resolvent() => "gain",
            Self::Values => "eigenvalue",
            Self::Parity => "parity",
            Self::Total => "total",
            Self::TotalError => "total_error",
            Self::Knots => "knots",
            Self::Modes => "mode",
            Self::Forcing => "forcing",
            Self::Pressure => "pressure",
            Self::WallShear => "wall_shear",
            Self::Collinearity => "collinearity",
            Self::Status => "status",
            Self::ErrorEstimate => "error_estimate",
            Self::IterationError => "iteration_error",
            Self::TruncationError => "truncation_error",
        };
        format!("{}_{suffix}", model.name())
    }

    /// Its type, its axes after the grid's, its units and its meaning.
    fn description(
        self,
        model: Model,
        job: &Job,
    ) -> (Element, &'static [&'static str], &'static str, &'static str) {
        use Element::{F64, I8};
        let complex = if job.precision == Precision::Single {
            Element::Complex32
        } else {
            Element::Complex64
        };
        let (shape, profile): (&[&str], &[&str]) = match job.coefficients {
            Some(_) => (&["mode", "field", "coefficient"], &["mode", "coefficient"]),
            None => (&["mode", "component", "y"], &["mode", "y"]),
        };
        let units = match model {
            Model::Resolvent | Model::EddyResolvent => ["h/u_tau", "h2/u_tau2"],
            Model::Slm | Model::Fslm => ["u_tau h2"; 2],
            Model::Local => ["u_tau h4"; 2],
        };
        match self {
            Self::Values if model.is_resolvent() => (F64, &["value"], units[0], "gain"),
            Self::Values if model == Model::Local => (
                F64,
                &["value"],
                units[0],
                "eigenvalue of the cross-spectral density, per unit alpha, beta and omega",
            ),
            Self::Values => (
                F64,
                &["value"],
                units[0],
                "eigenvalue of the cross-spectral density, proportional to spod_eigenvalue",
            ),
            Self::Parity => {
                (I8, &["value"], "1", "parity of the value and its mode: 1 odd, 0 even, -1 none")
            }
            Self::Total => (
                F64,
                &[],
                units[1],
                "sum over all modes of the squared gains, or of the eigenvalues",
            ),
            Self::TotalError => (F64, &[], "1", "estimated relative error of the total"),
            Self::Knots => (
                F64,
                &["mode", "knot"],
                "h",
                "knots of the splines of degree 7, as distances from the lower wall",
            ),
            Self::Modes => (
                complex,
                shape,
                "h-1/2",
                "mode of unit energy, real and positive at its largest entry with y <= 0",
            ),
            Self::Forcing => (
                complex,
                shape,
                "h-1/2",
                "forcing of unit energy, whose response is the mode times its gain",
            ),
            Self::Pressure => {
                (complex, profile, "u_tau h-1/2", "pressure of the mode, over the density")
            }
            Self::WallShear => (
                complex,
                &["mode", "direction"],
                "u_tau h-1/2",
                "nu du/dy and nu dw/dy of the mode at the lower wall",
            ),
            Self::Collinearity => (
                F64,
                spod_axes(job),
                "1",
                "collinearity of the leading mode with the leading SPOD mode",
            ),
            Self::Status => (I8, &[], "1", STATUS_MEANING),
            Self::ErrorEstimate if model == Model::Slm => (
                F64,
                &[],
                "1",
                "estimated relative mesh error, to be compared with 100 times accuracy",
            ),
            Self::ErrorEstimate => {
                (F64, &[], "1", "estimated relative mesh error, to be compared with accuracy")
            }
            Self::IterationError => {
                (F64, &[], "1", "estimated relative error that stopping the iteration leaves")
            }
            Self::TruncationError => (
                F64,
                &[],
                "1",
                "least share that the modes left out of the noise would add to the first eigenvalue",
            ),
        }
    }
}

fn spod_axes(job: &Job) -> &'static [&'static str] {
    if job.spod.inputs.len() > 1 { &["spod_parity"] } else { &[] }
}

impl Field {
    /// A job's fields. `Status` is last, since it is written after the rest.
    pub fn all(job: &Job) -> Vec<Self> {
        let (settings, compares, has_shapes) =
            (&job.settings, job.spod.compares(), job.settings.modes > 0);
        let of_model = |&model: &Model| {
            [
                (Own::Values, true),
                (Own::Parity, job.parities == Parities::Both),
                (Own::Total, settings.totals),
                (Own::TotalError, settings.totals),
                (Own::Knots, has_shapes && job.coefficients.is_some()),
                (Own::Modes, has_shapes),
                (Own::Forcing, has_shapes && settings.forcing && model.is_resolvent()),
                (Own::Pressure, job.pressure),
                (Own::WallShear, job.pressure),
                (Own::Collinearity, compares),
                (Own::Status, true),
                (Own::ErrorEstimate, true),
                (Own::IterationError, model.is_stochastic()),
                (Own::TruncationError, model.is_stochastic()),
            ]
            .map(|(own, is_kept)| (Self::Of(model, own), is_kept))
        };
        let shared = [
            (Self::Convergence, settings.iterates()),
            (Self::Iterations, true),
            (Self::Unknowns, true),
            (Self::ErrorEstimate, true),
            (Self::DecorrelationTime, true),
            (Self::SpodEigenvalue, true),
            (Self::SpodOmega, compares),
            (
                Self::Gamma,
                compares && settings.runs(Model::Fslm) && settings.runs(Model::EddyResolvent),
            ),
            (Self::SamplingError, has_shapes),
            (Self::Status, true),
        ];
        settings
            .run
            .iter()
            .flat_map(of_model)
            .chain(shared)
            .filter(|field| field.1)
            .map(|field| field.0)
            .collect()
    }

    pub fn name(self) -> String {
        let name = match self {
            Self::Of(model, own) => return own.name(model),
            Self::Convergence => "fslm_convergence",
            Self::Iterations => "fslm_iterations",
            Self::Unknowns => "unknowns",
            Self::ErrorEstimate => "error_estimate",
            Self::DecorrelationTime => "decorrelation_time",
            Self::SpodEigenvalue => "spod_eigenvalue",
            Self::SpodOmega => "spod_omega",
            Self::Gamma => "gamma",
            Self::SamplingError => "sampling_error",
            Self::Status => "status",
        };
        name.into()
    }

    pub fn variable(self, job: &Job) -> Variable {
        use Element::{F64, I8, I32};
        let (element, axes, units, long_name): (_, &[&str], _, _) = match self {
            Self::Of(model, own) => own.description(model, job),
            Self::Convergence => {
                (F64, &["iteration"], "1", "stopping measure after each iteration")
            }
            Self::Iterations => (I32, &[], "1", "iterations taken"),
            Self::Unknowns => (I32, &[], "1", "unknowns of the largest final mesh"),
            Self::ErrorEstimate => (
                F64,
                &[],
                "1",
                "largest estimated relative mesh error, with SLM's over 100, to be compared with accuracy",
            ),
            Self::DecorrelationTime => (F64, &[], "h/u_tau", "decorrelation time"),
            Self::SpodEigenvalue => (F64, spod_axes(job), "u_tau h2", "first SPOD eigenvalue used"),
            Self::SpodOmega => {
                (F64, spod_axes(job), "u_tau/h", "frequency of the SPOD mode compared with")
            }
            Self::Gamma => {
                (F64, spod_axes(job), "1", "ln(fslm_collinearity / eddy_resolvent_collinearity)")
            }
            Self::SamplingError if job.coefficients.is_some() => {
                (F64, &[], "1", "largest error of a stored spline, in the energy norm")
            }
            Self::SamplingError => {
                (F64, &[], "1", "largest departure from 1 of a stored shape's energy on y")
            }
            Self::Status => (I8, &[], "1", STATUS_MEANING),
        };
        let is_spline = axes.contains(&"coefficient");
        let (name, axes) = (
            self.name() + if is_spline { "_spline" } else { "" },
            [&job.grid.axis_names(), axes].concat(),
        );
        let is_optional = matches!(
            self,
            Self::Of(
                _,
                Own::Status | Own::ErrorEstimate | Own::IterationError | Own::TruncationError
            )
        );
        Variable { is_optional, ..Variable::new(&name, element, &axes, units, long_name) }
    }
}
