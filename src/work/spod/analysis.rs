//! From the stored series of one pair of wavenumbers to its entries in the SPOD file.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::ops::Range;

use super::samples::Scaling;
use super::store::Store;
use super::survey::choose;
use super::task::Task;
use crate::dataset::shape::{phase_of, unfolded};
use crate::dataset::{Column, Element, Numbers};
use crate::error::{Error, Result};
use crate::linalg::C64;
use crate::spod::{CrossSpectra, Decomposition, Welch};

/// This many steps of a series tell which way its wave travels.
const STEPS_FOR_DIRECTION: usize = 64;
/// They tell only if successive samples are correlated at least this much.
const LEAST_CORRELATION: f64 = 0.3;

/// How many pairs travel each way. They seem to go upstream if the record's transform in x has the other sign.
#[derive(Default)]
pub struct Directions {
    pub downstream: usize,
    pub upstream: usize,
}

/// The entries of the SPOD file for some pairs.
pub struct Decomposed {
    pub eigenvalues: Column,
    pub modes: Column,
}

impl Default for Decomposed {
    fn default() -> Self {
        Self { eigenvalues: Column::new(Element::F64), modes: Column::new(Element::Complex32) }
    }
}

pub struct Analysis<'a> {
    pub task: &'a Task,
    pub scaling: Scaling,
    /// The pairs of wavenumbers whose series are in the store.
    pub pairs: Range<usize>,
    store: Store,
    welch: Welch,
    /// The wanted frequencies, as positions among all.
    bins: Vec<usize>,
    root_weights: Vec<f64>,
}

impl<'a> Analysis<'a> {
    pub fn new(
        task: &'a Task,
        pairs: Range<usize>,
        store: Store,
        scaling: Scaling,
    ) -> Result<Self> {
        let welch = Welch::new(task.n_fft, task.overlap);
        let all = welch.frequencies(scaling.time_step);
        let is_in_bin = |bin: f64, wanted: f64| (bin - wanted).abs() <= 0.501 * (all[1] - all[0]);
        let bins = task.omega.as_ref().map(|wanted| choose(&all, wanted, is_in_bin));
        let bins = bins.unwrap_or(Ok((0..all.len()).collect())).map_err(|problem| {
            Error::in_file(&task.config_path, format!("spod.omega {problem}"))
        })?;
        Ok(Self {
            task,
            scaling,
            pairs,
            store,
            welch,
            bins,
            root_weights: task.survey.root_weights(),
        })
    }

    pub fn omega(&self) -> Vec<f64> {
        let all = self.welch.frequencies(self.scaling.time_step);
        self.bins.iter().map(|&bin| all[bin]).collect()
    }

    pub fn shape(&self) -> [usize; 3] {
        [self.task.survey.alpha.len(), self.task.survey.beta.len(), self.bins.len()]
    }

    pub fn blocks(&self) -> usize {
        self.welch.blocks(self.task.survey.samples)
    }

    pub fn realisations(&self, pair: usize) -> usize {
        self.blocks() * self.task.survey.pair(pair).1.sources.len()
    }

    /// At beta = 0 the mirror image is the same data, and adds no confidence.
    pub fn confidence(&self, pair: usize) -> [f64; 2] {
        let beta = self.task.survey.pair(pair).1;
        let series = if beta.value == 0.0 { 1 } else { beta.sources.len() };
        Welch::confidence(series as f64 * self.welch.independent_blocks(self.blocks()))
    }

    pub fn directions(&self) -> Result<Directions> {
        let survey = &self.task.survey;
        let record = self.task.record();
        let fastest = survey.geometry.usual_middle_speed(self.scaling.re_tau)
            * survey.geometry.walls() as f64;
        let stride = fastest * self.scaling.time_step;
        let mut directions = Directions::default();
        for pair in self.pairs.clone() {
            let alpha = survey.pair(pair).0.value;
            // Past half a turn in a step, the direction is aliased.
            if alpha == 0.0 || alpha.abs() * stride > PI {
                continue;
            }
            let earlier = self.samples(pair, 0, survey.samples.min(STEPS_FOR_DIRECTION + 1))?;
            let later = &earlier[record..];
            let lagged: C64 = earlier.iter().zip(later).map(|(a, b)| a * b.conj()).sum();
            let energy: f64 = later.iter().map(C64::norm_sqr).sum();
            if lagged.norm() > LEAST_CORRELATION * energy {
                match lagged.im * alpha < 0.0 {
                    true => directions.upstream += 1,
                    false => directions.downstream += 1,
                }
            }
        }
        Ok(directions)
    }

    /// Appends the eigenvalues and the modes of one of its pairs. `spectra` is memory to work in.
    pub fn append(
        &self,
        pair: usize,
        spectra: &mut CrossSpectra,
        found: &mut Decomposed,
    ) -> Result<()> {
        let task = self.task;
        let (alpha, beta) = self.task.survey.pair(pair);
        let unknowns = task.survey.unknowns();
        let realisations = self.realisations(pair);
        let has_mean = alpha.value == 0.0 && beta.value == 0.0;
        let mean = has_mean.then(|| self.time_mean(pair)).transpose()?;
        // The frequencies go in groups that fit, each with its own pass over the series.
        let room = (task.memory * 3 / 8).saturating_sub(task.fixed_memory());
        let group = room / CrossSpectra::bytes_per_frequency(realisations, unknowns);
        for bins in self.bins.chunks(group.max(1)) {
            spectra.reset(bins.len(), realisations, unknowns);
            for block in 0..self.blocks() {
                let mut samples = self.samples(pair, block * self.welch.shift, task.n_fft)?;
                if let Some(mean) = &mean {
                    let both = samples.to_mut().iter_mut().zip(mean.iter().cycle());
                    both.for_each(|(value, mean)| *value -= mean);
                }
                for side in 0..beta.sources.len() {
                    let rows: Vec<_> =
                        samples.chunks_exact(unknowns).skip(side).step_by(2).collect();
                    spectra.add(|out| self.welch.transform(&rows, bins, out));
                }
            }
            for bin in 0..bins.len() {
                self.keep(&spectra.decompose(bin, task.values, task.modes), found);
            }
        }
        Ok(())
    }

    fn samples(&self, pair: usize, first: usize, count: usize) -> Result<Cow<'_, [C64]>> {
        let place = pair - self.pairs.start;
        let start = (place * self.task.survey.samples + first) * self.task.record();
        self.store.read(start..start + count * self.task.record())
    }

    /// Only alpha = beta = 0 has a mean: the mean flow.
    fn time_mean(&self, pair: usize) -> Result<Vec<C64>> {
        let samples = self.task.survey.samples;
        let mut mean = vec![C64::ZERO; self.task.record()];
        for time in 0..samples {
            mean.iter_mut()
                .zip(&*self.samples(pair, time, 1)?)
                .for_each(|(sum, value)| *sum += value / samples as f64);
        }
        Ok(mean)
    }

    /// Appends what was found at one frequency, in the file's units and across the whole flow.
    fn keep(&self, decomposition: &Decomposition, found: &mut Decomposed) {
        let task = self.task;
        let u_tau = self.scaling.u_tau.unwrap_or(1.0);
        let scale = self.welch.density_scale(self.scaling.time_step) / (u_tau * u_tau);
        let eigenvalues = decomposition.values.iter().map(|value| value * scale).collect();
        found.eigenvalues.append(&Numbers::Real(eigenvalues));

        let ny = task.survey.y.len();
        let roots = &self.root_weights;
        let end = found.modes.len() + task.modes * 3 * ny;
        for mode in &decomposition.modes {
            let point = |j: usize| [0, 1, 2].map(|c| mode[c * roots.len() + j] / roots[j]);
            let solved: Vec<[C64; 3]> = (0..roots.len()).map(point).collect();
            let whole = unfolded(task.survey.geometry, &solved, ny, task.parity, phase_of(&solved));
            found.modes.append(&Numbers::Complex(whole));
        }
        found.modes.pad(end);
    }
}
