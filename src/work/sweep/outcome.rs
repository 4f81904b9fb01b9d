//! Solving one wave of a sweep in each of its parities.

use std::collections::BTreeMap;

use super::job::Job;
use super::shapes::{Shape, Shaper};
use super::spod::StandIn;
use crate::dataset::Open;
use crate::dataset::spod_file::{SpodFile, SpodModes};
use crate::error::{Error, Result};
use crate::flow::{Parity, Wave};
use crate::model::{Model, Solution, Status, solve};
use crate::spod::collinearity;

/// All that is known of a wave.
pub struct Outcome {
    halves: Vec<Half>,
    models: BTreeMap<Model, (Vec<Ranked>, Vec<Shape>)>,
    /// One for each SPOD file, or one without any.
    pub comparisons: Vec<Comparison>,
}

/// One parity of a wave.
struct Half {
    parity: Parity,
    solution: Solution,
    /// The first SPOD eigenvalue, and how far it can be trusted.
    eigenvalue: f64,
    eigenvalue_status: Status,
}

/// A gain or eigenvalue, with its parity.
pub struct Ranked {
    pub value: f64,
    pub parity: Parity,
}

/// A wave beside one SPOD file.
pub struct Comparison {
    pub eigenvalue: f64,
    pub omega: f64,
    collinearities: BTreeMap<Model, f64>,
}

/// The largest that is not NaN, if there is one.
pub fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| !value.is_nan()).reduce(f64::max).unwrap_or(f64::NAN)
}

impl Half {
    fn scale(&self, model: Model) -> f64 {
        if model.is_stochastic() { self.eigenvalue } else { 1.0 }
    }
}

impl Comparison {
    pub fn collinearity(&self, model: Model) -> f64 {
        self.collinearities.get(&model).copied().unwrap_or(f64::NAN)
    }

    /// At beta = 0 two modes can be orthogonal, and the ratio is then roundoff.
    pub fn gamma(&self) -> f64 {
        let [fslm, eddy] =
            [Model::Fslm, Model::EddyResolvent].map(|model| self.collinearity(model));
        if fslm > 1e-6 && eddy > 1e-6 { libm::log(fslm / eddy) } else { f64::NAN }
    }
}

impl Outcome {
    pub fn solutions(&self) -> impl DoubleEndedIterator<Item = &Solution> {
        self.halves.iter().map(|half| &half.solution)
    }

    /// A model's values from all the parities, in descending order.
    pub fn ranked(&self, model: Model) -> &[Ranked] {
        &self.models[&model].0
    }

    pub fn shapes(&self, model: Model) -> &[Shape] {
        &self.models[&model].1
    }

    pub fn sampling_error(&self) -> f64 {
        largest(self.models.values().flat_map(|own| &own.1).map(|shape| shape.error))
    }

    pub fn total(&self, model: Model) -> f64 {
        let total = |half: &Half| Some(half.scale(model) * half.solution.spectrum(model)?.total?);
        self.halves.iter().map(total).sum::<Option<f64>>().unwrap_or(f64::NAN)
    }

    /// That of the parity that takes longer.
    pub fn history(&self) -> &[f64] {
        let histories = self.solutions().rev().map(|solution| &solution.convergence[..]);
        histories.max_by_key(|history| history.len()).unwrap_or(&[])
    }

    pub fn status_of(&self, model: Model) -> Status {
        let scaled = self.halves.iter().filter(|_| model.is_stochastic());
        let own = self.solutions().map(|solution| solution.status_of(model));
        Status::worst(own.chain(scaled.map(|half| half.eigenvalue_status)))
    }

    pub fn status(&self) -> Status {
        Status::worst(self.models.keys().map(|&model| self.status_of(model)))
    }
}

pub struct Solver<'a> {
    job: &'a Job,
    shaper: Shaper<'a>,
    /// For each SPOD file, its modes if it has any.
    spod: Vec<Option<SpodModes>>,
    /// Each SPOD file whose eigenvalues are read as they are needed.
    large_files: Vec<Option<SpodFile>>,
}

impl<'a> Solver<'a> {
    pub fn new(job: &'a Job, open: Open) -> Result<Self> {
        let mut spod = vec![];
        let mut large_files = vec![];
        for input in &job.spod.inputs {
            let file = || SpodFile::new(open(&input.path)?);
            spod.push(if input.has_modes { file()?.modes(job.flow.geometry())? } else { None });
            large_files.push(input.leaves_eigenvalues_in_file().then(file).transpose()?);
        }
        Ok(Self { job, shaper: Shaper::new(job), spod, large_files })
    }

    /// The first SPOD eigenvalue, if a file gives it.
    fn given_eigenvalue(&self, wave: Wave, parity: Parity) -> Result<Option<f64>> {
        let Some(number) = self.job.spod.file_for(parity) else { return Ok(None) };
        match &self.large_files[number] {
            Some(file) => file.eigenvalue_at(wave),
            None => Ok(self.job.spod.inputs[number].eigenvalues.at(wave)),
        }
    }

    pub fn outcome(&self, wave: Wave) -> Result<Outcome> {
        let halves = self.job.parities.each().iter().map(|&parity| self.solve(wave, parity));
        let halves = halves.collect::<Result<Vec<Half>>>()?;
        let comparisons = (0..self.spod.len().max(1)).map(|file| self.compare(wave, &halves, file));
        let models = self.job.settings.run.iter().map(|&model| (model, self.rank(&halves, model)));
        Ok(Outcome {
            comparisons: comparisons.collect::<Result<_>>()?,
            models: models.collect(),
            halves,
        })
    }

    fn solve(&self, wave: Wave, parity: Parity) -> Result<Half> {
        let job = self.job;
        let mut settings = self.job.settings.clone();
        // What says whether a mode stands for its wave is found even if it is not kept.
        let geometry = job.flow.geometry();
        settings.modes = settings.modes.max(usize::from(job.spod.compares() || geometry.is_open()));
        settings.parity = parity;
        settings.values = settings.values.max(geometry.walls());
        let source = self.given_eigenvalue(wave, parity)?.map(StandIn::Given).or(job.spod.stand_in);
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

    fn rank(&self, halves: &[Half], model: Model) -> (Vec<Ranked>, Vec<Shape>) {
        let mut all = vec![];
        for half in halves {
            let Some(own) = half.solution.spectrum(model) else { continue };
            // There may be more modes than values.
            for i in 0..own.values.len().max(own.modes.len()) {
                let value = own.values.get(i).map_or(f64::NAN, |value| half.scale(model) * value);
                let entry = Ranked { value, parity: half.parity };
                all.push((entry, own.modes.get(i), own.forcing.get(i)));
            }
        }
        if halves.len() > 1 {
            all.sort_by(|a, b| b.0.value.total_cmp(&a.0.value));
        }
        let kept = all.iter().take(self.job.settings.modes);
        let shapes = kept.map_while(|(entry, mode, forcing)| {
            Some(self.shaper.shape(entry.parity, (*mode)?, *forcing))
        });
        let shapes = shapes.collect();
        (all.into_iter().map(|entry| entry.0).collect(), shapes)
    }

    /// Each model's leading mode of a file's own parity, against that file's.
    fn compare(&self, wave: Wave, halves: &[Half], file: usize) -> Result<Comparison> {
        let parity = self.job.spod.inputs.get(file).and_then(|input| input.parity);
        let Half { solution, eigenvalue, .. } =
            halves.iter().find(|half| Some(half.parity) == parity).unwrap_or(&halves[0]);
        let none =
            Comparison { eigenvalue: *eigenvalue, omega: f64::NAN, collinearities: [].into() };
        let Some(Some(spod)) = self.spod.get(file) else { return Ok(none) };
        let Some((omega, measured)) = spod.leading(wave)? else { return Ok(none) };
        let of = |model: Model| {
            let leading = solution.spectrum(model)?.modes.first()?.sample(&spod.y);
            Some((model, collinearity(&leading, &measured, &spod.weights)))
        };
        Ok(Comparison { omega, collinearities: Model::all().filter_map(of).collect(), ..none })
    }
}
