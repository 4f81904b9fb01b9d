//! The leading eigenpairs of `sum q q^H` over the realisations `q` at each frequency.
//!
//! With fewer realisations than unknowns, they are all kept and the eigenproblem is that of their
//! Gram matrix. Otherwise the sum is formed a batch at a time, so memory does not grow with the
//! length of the record.

use crate::linalg::simd::LANES;
use crate::linalg::{C64, Hermitian, Matrix, leading_eigenpairs, leading_eigenpairs_of_factor};

const BATCH: usize = 16;

#[derive(Default)]
pub struct CrossSpectra {
    realisations: usize,
    unknowns: usize,
    added: usize,
    /// The realisations not yet summed, as (realisation, frequency, unknown).
    held: Vec<C64>,
    /// One for each frequency.
    sums: Vec<Option<Hermitian>>,
}

pub struct Decomposition {
    /// Descending. Those past the rank are zero.
    pub values: Vec<f64>,
    /// Unit vectors, for the values that are not zero.
    pub modes: Vec<Vec<C64>>,
}

impl CrossSpectra {
    /// Starts afresh, keeping the memory.
    pub fn reset(&mut self, frequencies: usize, realisations: usize, unknowns: usize) {
        self.realisations = realisations;
        self.unknowns = unknowns;
        self.added = 0;
        self.sums = vec![None; frequencies];
        let length = self.batch() * frequencies * unknowns;
        self.held.reserve_exact(length.saturating_sub(self.held.len()));
        self.held.resize(length, C64::ZERO);
    }

    /// An upper bound on the memory for each frequency.
    pub fn bytes_per_frequency(realisations: usize, unknowns: usize) -> usize {
        size_of::<C64>()
            * if realisations < unknowns {
                realisations * unknowns
            } else {
                (BATCH + unknowns + 16) * (unknowns + 8)
            }
    }

    /// Adds a realisation, which `fill` writes as (frequency, unknown).
    pub fn add(&mut self, fill: impl FnOnce(&mut [C64])) {
        let length = self.sums.len() * self.unknowns;
        let row = self.added % self.batch();
        fill(&mut self.held[row * length..][..length]);
        self.added += 1;
        if self.realisations < self.unknowns || row + 1 < BATCH && self.added < self.realisations {
            return;
        }
        for frequency in 0..self.sums.len() {
            let batch = self.conjugates(frequency, row + 1);
            match &mut self.sums[frequency] {
                Some(sum) => sum.add_product(&batch, &batch),
                empty => *empty = Some(Hermitian::product(&batch, &batch)),
            }
        }
    }

    /// The eigenpairs of the mean over the realisations.
    pub fn decompose(&self, frequency: usize, values: usize, modes: usize) -> Decomposition {
        let count = values.max(modes);
        let pairs = match &self.sums[frequency] {
            Some(sum) => leading_eigenpairs(sum, count),
            None => {
                leading_eigenpairs_of_factor(&self.conjugates(frequency, self.realisations), count)
            }
        };
        let Some(pairs) = pairs else {
            return Decomposition { values: vec![0.0; values], modes: vec![] };
        };
        let rank = pairs.values.iter().filter(|value| **value > 0.0).count();
        Decomposition {
            values: (0..values)
                .map(|j| pairs.values.get(j).map_or(0.0, |sum| sum / self.realisations as f64))
                .collect(),
            modes: (0..modes.min(rank))
                .map(|j| (0..self.unknowns).map(|i| pairs.vectors.get(i, j)).collect())
                .collect(),
        }
    }

    fn batch(&self) -> usize {
        if self.realisations < self.unknowns { self.realisations } else { BATCH }
    }

    /// The conjugates of the first realisations held, as rows.
    fn conjugates(&self, frequency: usize, count: usize) -> Matrix {
        let rows = self.held.chunks_exact(self.unknowns).skip(frequency).step_by(self.sums.len());
        let mut matrix = Matrix::zeros(count, self.unknowns);
        for (i, row) in rows.take(count).enumerate() {
            let (whole, rest) = row.as_chunks::<LANES>();
            let packs = matrix.row_mut(i);
            for (pack, values) in packs.iter_mut().zip(whole) {
                pack.re.0 = values.map(|z| z.re);
                pack.im.0 = values.map(|z| -z.im);
            }
            rest.iter()
                .enumerate()
                .for_each(|(lane, value)| packs[whole.len()].set(lane, value.conj()));
        }
        matrix
    }
}
