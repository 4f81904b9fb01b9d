//! What is stored for each wave, and turning a solution into those bytes.

use super::job::Job;
use crate::config::run::Precision;
use crate::dataset::shape::{append_whole_channel, phase_of};
use crate::dataset::spod_file::{SpodFile, SpodModes};
use crate::dataset::{Element, Open, Records, Variable};
use crate::error::{Error, Result};
use crate::flow::{Wave, quadrature};
use crate::galerkin::Mode;
use crate::linalg::C64;
use crate::model::{Model, Settings, Solution, Status, solve};
use crate::spod::collinearity;
use crate::work::Worker;

/// A variable with an entry for each wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Values(Model),
    Modes(Model),
    Forcing(Model),
    Collinearity(Model),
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

impl Field {
    /// A job's fields. `Status` is last, since it is written after the rest.
    pub fn all(job: &Job) -> Vec<Self> {
        let (settings, compares) = (&job.settings, job.spod_modes.is_some());
        let mut fields = vec![];
        for &model in &settings.run {
            fields.push(Self::Values(model));
            fields.extend((settings.modes > 0).then_some(Self::Modes(model)));
            fields.extend(
                (settings.modes > 0 && settings.forcing && model.is_resolvent())
                    .then_some(Self::Forcing(model)),
            );
            fields.extend(compares.then_some(Self::Collinearity(model)));
        }
        fields.extend(settings.iterates().then_some(Self::Convergence));
        fields.extend([
            Self::Iterations,
            Self::Unknowns,
            Self::ErrorEstimate,
            Self::DecorrelationTime,
            Self::SpodEigenvalue,
        ]);
        fields.extend(compares.then_some(Self::SpodOmega));
        fields.extend(
            (compares && settings.runs(Model::Fslm) && settings.runs(Model::EddyResolvent))
                .then_some(Self::Gamma),
        );
        fields.extend((settings.modes > 0).then_some(Self::SamplingError));
        fields.push(Self::Status);
        fields
    }

    pub fn name(self) -> String {
        match self {
            Self::Values(model) => format!(
                "{}_{}",
                model.name(),
                if model.is_resolvent() { "gain" } else { "eigenvalue" }
            ),
            Self::Modes(model) => format!("{}_mode", model.name()),
            Self::Forcing(model) => format!("{}_forcing", model.name()),
            Self::Collinearity(model) => format!("{}_collinearity", model.name()),
            Self::Convergence => "fslm_convergence".into(),
            Self::Iterations => "fslm_iterations".into(),
            Self::Unknowns => "unknowns".into(),
            Self::ErrorEstimate => "error_estimate".into(),
            Self::DecorrelationTime => "decorrelation_time".into(),
            Self::SpodEigenvalue => "spod_eigenvalue".into(),
            Self::SpodOmega => "spod_omega".into(),
            Self::Gamma => "gamma".into(),
            Self::SamplingError => "sampling_error".into(),
            Self::Status => "status".into(),
        }
    }

    pub fn variable(self, job: &Job) -> Variable {
        use Element::{F64, I8, I32};
        let complex = if job.precision == Precision::Single {
            Element::Complex32
        } else {
            Element::Complex64
        };
        let shape: &[&str] = &["mode", "component", "y"];
        let (element, axes, units, long_name): (_, &[&str], _, _) = match self {
            Self::Values(model) if model.is_resolvent() => (F64, &["value"], "h/u_tau", "gain"),
            Self::Values(_) => (
                F64,
                &["value"],
                "u_tau h2",
                "eigenvalue of the cross-spectral density, proportional to spod_eigenvalue",
            ),
            Self::Modes(_) => (
                complex,
                shape,
                "h-1/2",
                "mode of unit energy, real and positive at its largest entry with y <= 0",
            ),
            Self::Forcing(_) => (
                complex,
                shape,
                "h-1/2",
                "forcing of unit energy, whose response is the mode times its gain",
            ),
            Self::Collinearity(_) => {
                (F64, &[], "1", "collinearity of the leading mode with the leading SPOD mode")
            }
            Self::Convergence => {
                (F64, &["iteration"], "1", "stopping measure after each iteration")
            }
            Self::Iterations => (I32, &[], "1", "iterations taken"),
            Self::Unknowns => (I32, &[], "1", "unknowns of the final mesh"),
            Self::ErrorEstimate => {
                (F64, &[], "1", "estimated relative mesh error, to be compared with accuracy")
            }
            Self::DecorrelationTime => (F64, &[], "h/u_tau", "decorrelation time"),
            Self::SpodEigenvalue => (F64, &[], "u_tau h2", "first SPOD eigenvalue used"),
            Self::SpodOmega => (F64, &[], "u_tau/h", "frequency of the SPOD mode compared with"),
            Self::Gamma => (F64, &[], "1", "ln(fslm_collinearity / eddy_resolvent_collinearity)"),
            Self::SamplingError => {
                (F64, &[], "1", "largest departure from 1 of a stored shape's energy on y")
            }
            Self::Status => (
                I8,
                &[],
                "1",
                "0 pending, 1 ok, 2 not converged, 3 under-resolved, 4 failed, 5 no model",
            ),
        };
        Variable::new(
            &self.name(),
            element,
            &[&job.grid.axis_names(), axes].concat(),
            units,
            long_name,
        )
    }
}

/// Solves waves, and collects their entries until they are written.
pub struct Recorder<'a> {
    job: &'a Job,
    settings: Settings,
    spod: Option<SpodModes>,
    /// The output points of the lower half, with the weights of the whole channel.
    lower_y: Vec<f64>,
    weights: Vec<f64>,
    fields: Vec<Field>,
    numbers: Vec<f64>,
}

impl<'a> Recorder<'a> {
    pub fn new(job: &'a Job, open: Open) -> Result<Self> {
        let spod = job
            .spod_modes
            .as_deref()
            .map(|path| SpodFile::new(open(path)?)?.modes())
            .transpose()?
            .flatten();
        let mut settings = job.settings.clone();
        settings.modes = settings.modes.max(usize::from(spod.is_some()));
        let mut lower_y = quadrature::chebyshev_points(job.ny);
        lower_y.truncate(job.ny.div_ceil(2));
        let weights = quadrature::half_weights(&lower_y);
        Ok(Self { job, settings, spod, lower_y, weights, fields: Field::all(job), numbers: vec![] })
    }

    /// The frequency of the SPOD mode, and each model's collinearity with it.
    fn compare(&self, wave: Wave, solution: &Solution) -> Result<(f64, [f64; 4])> {
        let nothing = Ok((f64::NAN, [f64::NAN; 4]));
        let Some(spod) = &self.spod else { return nothing };
        let Some((omega, measured)) = spod.leading(wave)? else { return nothing };
        let of = |model: Model| {
            let leading = solution.spectrum(model).and_then(|spectrum| spectrum.modes.first());
            leading.map_or(f64::NAN, |mode| {
                collinearity(&mode.sample(&spod.y), &measured, &spod.weights)
            })
        };
        Ok((omega, Model::ALL.map(of)))
    }
}

impl Worker for Recorder<'_> {
    fn record(&mut self, index: usize, records: &mut Records) -> Result<Status> {
        let wave = self.job.grid.wave(index);
        let solution = solve(&self.job.flow, wave, &self.settings)
            .map_err(|error| Error::Failure(error.to_string()))?;
        let eigenvalue = self.job.eigenvalue(wave).unwrap_or(f64::NAN);
        let (spod_omega, collinearities) = self.compare(wave, &solution)?;
        let (mut phases, mut sampling_error) = (vec![], f64::NAN);
        for (column, &field) in self.fields.iter().enumerate() {
            let numbers = &mut self.numbers;
            numbers.clear();
            match field {
                Field::Values(model) => {
                    let scale = if model.is_resolvent() { 1.0 } else { eigenvalue };
                    numbers.extend(
                        solution
                            .spectrum(model)
                            .iter()
                            .flat_map(|s| &s.values)
                            .map(|value| scale * value),
                    );
                }
                Field::Modes(model) | Field::Forcing(model) => {
                    let is_response = field == Field::Modes(model);
                    let shapes: &[Mode] = solution
                        .spectrum(model)
                        .map_or(&[], |s| if is_response { &s.modes } else { &s.forcing });
                    phases.resize(shapes.len(), C64::ONE);
                    for (shape, phase) in
                        shapes.iter().zip(&mut phases).take(self.job.settings.modes)
                    {
                        let samples = shape.sample(&self.lower_y);
                        if is_response {
                            *phase = phase_of(&samples);
                        }
                        sampling_error =
                            sampling_error.max((energy(&samples, &self.weights) - 1.0).abs());
                        append_whole_channel(
                            &samples,
                            self.job.ny,
                            self.settings.parity,
                            *phase,
                            numbers,
                        );
                    }
                }
                Field::Collinearity(model) => numbers.push(collinearities[model as usize]),
                Field::Convergence => numbers.extend(&solution.convergence),
                Field::Iterations => numbers.push(solution.convergence.len() as f64),
                Field::Unknowns => numbers.push(solution.unknowns as f64),
                Field::ErrorEstimate => numbers.push(solution.error_estimate),
                Field::DecorrelationTime => numbers.push(solution.decorrelation_time),
                Field::SpodEigenvalue => numbers.push(eigenvalue),
                Field::SpodOmega => numbers.push(spod_omega),
                Field::Gamma => {
                    // At beta = 0 two modes can be orthogonal, and the ratio is then roundoff.
                    let [fslm, eddy] = [Model::Fslm, Model::EddyResolvent]
                        .map(|model| collinearities[model as usize]);
                    numbers.extend((fslm > 1e-6 && eddy > 1e-6).then(|| libm::log(fslm / eddy)));
                }
                Field::SamplingError => numbers.push(sampling_error),
                Field::Status => numbers.push(f64::from(solution.status as u8)),
            }
            records.push(column, numbers);
        }
        Ok(solution.status)
    }
}

fn energy(samples: &[[C64; 3]], weights: &[f64]) -> f64 {
    samples
        .iter()
        .zip(weights)
        .map(|([u, v, w], weight)| weight * (u.norm_sqr() + v.norm_sqr() + w.norm_sqr()))
        .sum()
}
