//! From the stored series of one pair of wavenumbers to its entries in the SPOD file.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::ops::Range;

use super::samples::Scaling;
use super::store::Store;
use super::survey::choose;
use super::task::Task;
use crate::dataset::Element;
use crate::dataset::shape::{phase_of, unfolded};
use crate::error::{Error, Result};
use crate::linalg::C64;
use crate::spod::{CrossSpectra, Decomposition, Welch};

/// This many samples tell which way a wave travels, if neighbours are correlated at least this much.
const DIRECTION: (usize, f64) = (64, 0.3);

pub struct Analysis<'a> {
    pub task: &'a Task,
    pub scaling: Scaling,
    store: Store,
    welch: Welch,
    /// The wanted frequencies, as positions among all.
    bins: Vec<usize>,
    root_weights: Vec<f64>,
}

impl<'a> Analysis<'a> {
    pub fn new(task: &'a Task, store: Store, scaling: Scaling) -> Result<Self> {
        let welch = Welch::new(task.n_fft, task.overlap);
        let all = welch.frequencies(scaling.time_step);
        let is_in_bin = |bin: f64, wanted: f64| (bin - wanted).abs() <= 0.501 * (all[1] - all[0]);
        let bins = task.omega.as_ref().map(|wanted| choose(&all, wanted, is_in_bin));
        let bins = bins.unwrap_or(Ok((0..all.len()).collect())).map_err(|problem| {
            Error::in_file(&task.config_path, format!("spod.omega {problem}"))
        })?;
        Ok(Self { task, scaling, store, welch, bins, root_weights: task.survey.root_weights() })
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

    /// How many of the stored pairs travel downstream, and how many upstream, as they do if the
    /// record's transform in x has the other sign.
    pub fn directions(&self, pairs: Range<usize>) -> Result<[usize; 2]> {
        let (survey, record, mut counts) = (&self.task.survey, self.task.record(), [0, 0]);
        let fastest = survey.geometry.usual_middle_speed(self.scaling.re_tau)
            * survey.geometry.walls() as f64;
        let stride = fastest * self.scaling.time_step;
        let alphas = pairs.map(|pair| survey.pair(pair).0.value).enumerate();
        // Past half a turn in a step, the direction is aliased.
        for (stored, alpha) in
            alphas.filter(|(_, alpha)| *alpha != 0.0 && alpha.abs() * stride <= PI)
        {
            let first = self.samples(stored, 0, survey.samples.min(DIRECTION.0 + 1))?;
            let lagged: C64 = first.iter().zip(&first[record..]).map(|(a, b)| a * b.conj()).sum();
            if lagged.norm() > DIRECTION.1 * first[record..].iter().map(C64::norm_sqr).sum::<f64>()
            {
                counts[usize::from(lagged.im * alpha < 0.0)] += 1;
            }
        }
        Ok(counts)
    }

    /// Appends the eigenvalues and the modes of a pair, which is number `stored` in the store.
    pub fn append(
        &self,
        pair: usize,
        stored: usize,
        spectra: &mut CrossSpectra,
        buffers: &mut [Vec<u8>; 2],
    ) -> Result<()> {
        let (task, (alpha, beta)) = (self.task, self.task.survey.pair(pair));
        let (unknowns, realisations) = (task.survey.unknowns(), self.realisations(pair));
        let has_mean = alpha.value == 0.0 && beta.value == 0.0;
        let mean = has_mean.then(|| self.time_mean(stored)).transpose()?;
        // The frequencies go in groups that fit, each with its own pass over the series.
        let room = (task.memory * 3 / 8).saturating_sub(task.fixed_memory());
        let group = room / CrossSpectra::bytes_per_frequency(realisations, unknowns);
        for bins in self.bins.chunks(group.max(1)) {
            spectra.reset(bins.len(), realisations, unknowns);
            for block in 0..self.blocks() {
                let mut samples = self.samples(stored, block * self.welch.shift, task.n_fft)?;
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
                self.encode(&spectra.decompose(bin, task.values, task.modes), buffers);
            }
        }
        Ok(())
    }

    fn samples(&self, stored: usize, first: usize, count: usize) -> Result<Cow<'_, [C64]>> {
        let start = (stored * self.task.survey.samples + first) * self.task.record();
        self.store.read(start..start + count * self.task.record())
    }

    /// Only alpha = beta = 0 has a mean: the mean flow.
    fn time_mean(&self, stored: usize) -> Result<Vec<C64>> {
        let (samples, mut mean) = (self.task.survey.samples, vec![C64::ZERO; self.task.record()]);
        for time in 0..samples {
            mean.iter_mut()
                .zip(&*self.samples(stored, time, 1)?)
                .for_each(|(sum, value)| *sum += value / samples as f64);
        }
        Ok(mean)
    }

    fn encode(&self, found: &Decomposition, [values, modes]: &mut [Vec<u8>; 2]) {
        let (task, u_tau) = (self.task, self.scaling.u_tau.unwrap_or(1.0));
        let scale = self.welch.density_scale(self.scaling.time_step) / (u_tau * u_tau);
        found.values.iter().for_each(|value| Element::F64.encode(&[value * scale], values));
        let (ny, roots) = (task.survey.y.len(), &self.root_weights);
        let end = modes.len() + task.modes * 3 * ny * Element::Complex32.size();
        for mode in &found.modes {
            let point = |j: usize| [0, 1, 2].map(|c| mode[c * roots.len() + j] / roots[j]);
            let solved: Vec<[C64; 3]> = (0..roots.len()).map(point).collect();
            let whole = unfolded(task.survey.geometry, &solved, ny, task.parity, phase_of(&solved));
            Element::Complex32.encode(&whole, modes);
        }
        Element::Complex32.pad(modes, end);
    }
}
