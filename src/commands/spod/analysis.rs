//! From the stored series of one pair of wavenumbers to its entries in the SPOD file.

use std::borrow::Cow;

use super::store::Store;
use super::task::Task;
use crate::dataset::Element;
use crate::dataset::shape::{append_whole_channel, phase_of};
use crate::error::Result;
use crate::linalg::C64;
use crate::spod::{Decomposition, Spectra, Welch};

pub struct Analysis<'a> {
    pub task: &'a Task,
    pub store: Store,
    pub welch: Welch,
    /// The wanted frequencies, as positions among all.
    pub bins: Vec<usize>,
    /// Turns an eigenvalue of the transforms into a density in wall units.
    pub scale: f64,
    pub root_weights: &'a [f64],
}

impl Analysis<'_> {
    pub fn realisations(&self, pair: usize) -> usize {
        self.welch.blocks(self.task.survey.samples) * self.task.survey.pair(pair).1.sources.len()
    }

    /// At beta = 0 the mirror image is the same data, and adds no confidence.
    pub fn confidence(&self, pair: usize) -> [f64; 2] {
        let beta = self.task.survey.pair(pair).1;
        let series = if beta.value == 0.0 { 1 } else { beta.sources.len() };
        Welch::confidence(
            series as f64
                * self.welch.independent_blocks(self.welch.blocks(self.task.survey.samples)),
        )
    }

    /// Appends the eigenvalues and the modes of a pair, which is number `stored` in the store.
    pub fn append(
        &self,
        pair: usize,
        stored: usize,
        spectra: &mut Spectra,
        buffers: &mut [Vec<u8>; 2],
    ) -> Result<()> {
        let (task, unknowns, realisations) =
            (self.task, self.task.survey.unknowns(), self.realisations(pair));
        let (alpha, beta) = task.survey.pair(pair);
        let mean = if alpha.value == 0.0 && beta.value == 0.0 {
            Some(self.time_mean(stored)?)
        } else {
            None
        };
        // The frequencies go in groups that fit, each with its own pass over the series.
        let room = (task.memory * 3 / 8).saturating_sub(task.fixed_memory());
        for bins in
            self.bins.chunks((room / Spectra::bytes_per_frequency(realisations, unknowns)).max(1))
        {
            spectra.reset(bins.len(), realisations, unknowns);
            for block in 0..self.welch.blocks(task.survey.samples) {
                let mut samples = self.samples(stored, block * self.welch.shift, task.n_fft)?;
                if let Some(mean) = &mean {
                    samples
                        .to_mut()
                        .iter_mut()
                        .zip(mean.iter().cycle())
                        .for_each(|(value, mean)| *value -= mean);
                }
                for side in 0..beta.sources.len() {
                    let rows: Vec<&[C64]> =
                        samples.chunks_exact(unknowns).skip(side).step_by(2).collect();
                    spectra.add(|out| self.welch.transform(&rows, bins, out));
                }
            }
            (0..bins.len()).for_each(|bin| {
                self.encode(&spectra.decompose(bin, task.values, task.modes), buffers)
            });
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

    fn encode(&self, decomposition: &Decomposition, [values, modes]: &mut [Vec<u8>; 2]) {
        Element::F64.encode(
            &decomposition.values.iter().map(|value| value * self.scale).collect::<Vec<f64>>(),
            values,
        );
        let (ny, half) = (self.task.survey.y.len(), self.root_weights.len());
        let end = modes.len() + self.task.modes * 3 * ny * Element::Complex32.size();
        for mode in &decomposition.modes {
            let lower: Vec<[C64; 3]> = (0..half)
                .map(|j| [0, 1, 2].map(|c| mode[c * half + j] / self.root_weights[j]))
                .collect();
            let mut numbers = vec![];
            append_whole_channel(&lower, ny, self.task.parity, phase_of(&lower), &mut numbers);
            Element::Complex32.encode(&numbers, modes);
        }
        Element::Complex32.pad(modes, end);
    }
}
