//! Solving one wave of a sweep in each of its parities, and recording the outcome.

use super::fields::{Field, Own};
use super::job::Job;
use super::shapes::{Shape, Shaper};
use super::spod::StandIn;
use crate::dataset::spod_file::{SpodFile, SpodModes};
use crate::dataset::{Open, Records};
use crate::error::{Error, Result};
use crate::flow::{Parity, Wave};
use crate::model::{Model, Solution, Spectrum, Status, solve};
use crate::spod::collinearity;
use crate::work::Worker;

pub struct Recorder<'a> {
    job: &'a Job,
    fields: Vec<Field>,
    shaper: Shaper<'a>,
    /// For each SPOD file.
    spod: Vec<Option<SpodModes>>,
    numbers: Vec<f64>,
}

/// One parity of a wave.
struct Half {
    parity: Parity,
    solution: Solution,
    /// The first SPOD eigenvalue, and how far it can be trusted.
    eigenvalue: f64,
    eigenvalue_status: Status,
}

/// A gain or eigenvalue, and where it comes from.
struct Ranked<'a> {
    value: f64,
    half: &'a Half,
    spectrum: &'a Spectrum,
    index: usize,
}

/// A wave beside one SPOD file.
struct Comparison {
    omega: f64,
    collinearities: [f64; Model::ALL.len()],
}

impl Half {
    fn scale(&self, model: Model) -> f64 {
        if model.is_stochastic() { self.eigenvalue } else { 1.0 }
    }

    fn status(&self, model: Model) -> Status {
        worst([
            self.solution.status_of(model),
            if model.is_stochastic() { self.eigenvalue_status } else { Status::Ok },
        ])
    }
}

fn worst(statuses: impl IntoIterator<Item = Status>) -> Status {
    statuses.into_iter().max_by_key(|status| *status as u8).unwrap_or(Status::Ok)
}

/// The largest that is not NaN, if there is one.
fn largest(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.filter(|value| !value.is_nan()).reduce(f64::max)
}

/// A model's values from all the parities, in descending order.
fn ranking(halves: &[Half], model: Model) -> Vec<Ranked<'_>> {
    let mut ranked = vec![];
    for (half, spectrum) in
        halves.iter().filter_map(|half| Some((half, half.solution.spectrum(model)?)))
    {
        // There may be more modes than values.
        let value = |index: usize| {
            spectrum.values.get(index).map_or(f64::NAN, |value| half.scale(model) * value)
        };
        let indices = 0..spectrum.values.len().max(spectrum.modes.len());
        ranked.extend(indices.map(|index| Ranked { value: value(index), half, spectrum, index }));
    }
    if halves.len() > 1 {
        ranked.sort_by(|a, b| b.value.total_cmp(&a.value));
    }
    ranked
}

impl<'a> Recorder<'a> {
    pub fn new(job: &'a Job, open: Open) -> Result<Self> {
        let modes = |path| SpodFile::new(open(path)?)?.modes();
        let spod = job
            .spod
            .inputs
            .iter()
            .map(|input| if input.has_modes { modes(&input.path) } else { Ok(None) });
        Ok(Self {
            job,
            fields: Field::all(job),
            shaper: Shaper::new(job),
            spod: spod.collect::<Result<_>>()?,
            numbers: vec![],
        })
    }

    fn solve(&self, wave: Wave, parity: Parity) -> Result<Half> {
        let (job, mut settings) = (self.job, self.job.settings.clone());
        (settings.parity, settings.modes) =
            (parity, settings.modes.max(usize::from(job.spod.compares())));
        let source = job.spod.eigenvalue(wave, parity).map(StandIn::Given).or(job.spod.stand_in);
        settings.run.extend(matches!(source, Some(StandIn::Local(_))).then_some(Model::Local));
        let solution =
            solve(&job.flow, wave, &settings).map_err(|error| Error::Failure(error.to_string()))?;
        let local = solution.spectrum(Model::Local).and_then(|local| local.values.first());
        let (eigenvalue, eigenvalue_status) = match source {
            Some(StandIn::Given(value)) => (value, Status::Ok),
            Some(StandIn::Local(spacings)) => {
                (local.map_or(f64::NAN, |first| first * spacings), solution.status_of(Model::Local))
            }
            None => (f64::NAN, Status::Ok),
        };
        Ok(Half { parity, solution, eigenvalue, eigenvalue_status })
    }

    /// Each model's leading mode of a file's own parity, against that file's.
    fn compare(&self, wave: Wave, half: &Half, file: usize) -> Result<Comparison> {
        let nothing = Ok(Comparison { omega: f64::NAN, collinearities: [f64::NAN; _] });
        let Some(Some(spod)) = self.spod.get(file) else { return nothing };
        let Some((omega, measured)) = spod.leading(wave)? else { return nothing };
        let of = |model: Model| {
            let leading = half.solution.spectrum(model).and_then(|spectrum| spectrum.modes.first());
            leading.map_or(f64::NAN, |mode| {
                collinearity(&mode.sample(&spod.y), &measured, &spod.weights)
            })
        };
        Ok(Comparison { omega, collinearities: Model::ALL.map(of) })
    }

    fn shapes(&self, ranked: &[Ranked]) -> Vec<Shape> {
        let shape = |Ranked { half, spectrum, index, .. }: &Ranked| {
            Some(self.shaper.shape(
                half.parity,
                spectrum.modes.get(*index)?,
                spectrum.forcing.get(*index),
            ))
        };
        ranked.iter().take(self.job.settings.modes).map_while(shape).collect()
    }
}

impl Worker for Recorder<'_> {
    fn record(&mut self, index: usize, records: &mut Records) -> Result<Status> {
        let (job, wave) = (self.job, self.job.grid.wave(index));
        let halves = job
            .parities
            .each()
            .iter()
            .map(|&parity| self.solve(wave, parity))
            .collect::<Result<Vec<Half>>>()?;
        let status_of = |model: Model| worst(halves.iter().map(|half| half.status(model)));
        let status = worst(job.settings.run.iter().map(|&model| status_of(model)));
        // The history is that of the parity that takes longer.
        let history = halves
            .iter()
            .rev()
            .map(|half| &half.solution.convergence[..])
            .max_by_key(|history| history.len())
            .unwrap_or(&[]);
        let half_of = |file: usize| {
            let parity = job.spod.inputs.get(file).and_then(|input| input.parity);
            halves.iter().find(|half| Some(half.parity) == parity).unwrap_or(&halves[0])
        };
        let files = 0..self.spod.len().max(1);
        let comparisons = files
            .clone()
            .map(|file| self.compare(wave, half_of(file), file))
            .collect::<Result<Vec<_>>>()?;

        let (mut ranked, mut shapes, mut sampling_error) = (vec![], vec![], None);
        let mut numbers = std::mem::take(&mut self.numbers);
        for (column, &field) in self.fields.iter().enumerate() {
            numbers.clear();
            let solutions = halves.iter().map(|half| &half.solution);
            match field {
                Field::Of(model, own) => {
                    let spectra =
                        || solutions.clone().filter_map(|solution| solution.spectrum(model));
                    match own {
                        Own::Values => {
                            ranked = ranking(&halves, model);
                            shapes = self.shapes(&ranked);
                            sampling_error = largest(
                                shapes.iter().map(|shape| shape.error).chain(sampling_error),
                            );
                            numbers.extend(
                                ranked.iter().take(job.settings.values).map(|entry| entry.value),
                            );
                        }
                        Own::Parity => {
                            numbers.extend(
                                ranked
                                    .iter()
                                    .map(|entry| f64::from(entry.half.parity == Parity::Odd)),
                            );
                            numbers.resize(job.settings.values, -1.0);
                        }
                        Own::Total => {
                            let total = |half: &Half| {
                                Some(half.scale(model) * half.solution.spectrum(model)?.total?)
                            };
                            numbers.extend(halves.iter().map(total).sum::<Option<f64>>());
                        }
                        Own::Knots | Own::Modes | Own::Forcing | Own::Pressure | Own::WallShear => {
                            shapes
                                .iter()
                                .for_each(|shape| self.shaper.append(shape, own, &mut numbers));
                        }
                        Own::Collinearity => numbers.extend(
                            comparisons.iter().map(|one| one.collinearities[model as usize]),
                        ),
                        Own::Status => numbers.push(f64::from(status_of(model) as u8)),
                        Own::TotalError => {
                            numbers.extend(largest(spectra().map(|own| own.total_error)))
                        }
                        Own::ErrorEstimate => {
                            numbers.extend(largest(spectra().map(|own| own.error_estimate)))
                        }
                        Own::IterationError => {
                            numbers.extend(largest(spectra().map(|own| own.iteration_error)))
                        }
                        Own::TruncationError => {
                            numbers.extend(largest(spectra().map(|own| own.truncation_error)))
                        }
                    }
                }
                Field::Convergence => numbers.extend(history),
                Field::Iterations => numbers.push(history.len() as f64),
                Field::Unknowns => {
                    numbers.extend(largest(solutions.map(|solution| solution.unknowns as f64)))
                }
                Field::ErrorEstimate => {
                    numbers.extend(largest(solutions.map(|solution| solution.error_estimate)))
                }
                Field::DecorrelationTime => {
                    numbers.extend(largest(solutions.map(|solution| solution.decorrelation_time)))
                }
                Field::SpodEigenvalue => {
                    numbers.extend(files.clone().map(|file| half_of(file).eigenvalue))
                }
                Field::SpodOmega => numbers.extend(comparisons.iter().map(|one| one.omega)),
                Field::Gamma => numbers.extend(comparisons.iter().map(|one| {
                    // At beta = 0 two modes can be orthogonal, and the ratio is then roundoff.
                    let [fslm, eddy] = [Model::Fslm, Model::EddyResolvent]
                        .map(|model| one.collinearities[model as usize]);
                    if fslm > 1e-6 && eddy > 1e-6 { libm::log(fslm / eddy) } else { f64::NAN }
                })),
                Field::SamplingError => numbers.extend(sampling_error),
                Field::Status => numbers.push(f64::from(status as u8)),
            }
            records.push(column, &numbers);
        }
        self.numbers = numbers;
        Ok(status)
    }
}
