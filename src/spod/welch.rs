//! Welch's method: overlapping blocks with the window `2 sin^2(pi j / N)`.
//!
//! The transform carries `exp(+i omega t)`, so a downstream wave with `alpha > 0` has `omega > 0`.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use crate::linalg::C64;

pub struct Welch {
    pub length: usize,
    /// Samples from the start of one block to the start of the next.
    pub shift: usize,
    window: Vec<f64>,
    fft: Arc<dyn Fft<f64>>,
}

impl Welch {
    pub fn new(length: usize, overlap: usize) -> Self {
        let window =
            (0..length).map(|j| 1.0 - libm::cos(2.0 * PI * j as f64 / length as f64)).collect();
        Self {
            length,
            shift: length - overlap,
            window,
            fft: FftPlanner::new().plan_fft_inverse(length),
        }
    }

    pub fn blocks(&self, samples: usize) -> usize {
        samples.checked_sub(self.length).map_or(0, |spare| spare / self.shift + 1)
    }

    /// The frequencies of the bins, ascending through zero.
    pub fn frequencies(&self, time_step: f64) -> Vec<f64> {
        let width = TAU / (self.length as f64 * time_step);
        (0..self.length).map(|bin| width * (bin as f64 - (self.length / 2) as f64)).collect()
    }

    /// Turns the mean square of a transform into a density per unit omega.
    pub fn density_scale(&self, time_step: f64) -> f64 {
        time_step / (TAU * self.window.iter().map(|w| w * w).sum::<f64>())
    }

    /// Transforms a block whose samples are rows, into one row of `out` for each of `bins`.
    pub fn transform(&self, rows: &[&[C64]], bins: &[usize], out: &mut [C64]) {
        const GROUP: usize = 32;
        let n = self.length;
        let width = rows[0].len();
        // The padding keeps the columns out of each other's cache sets.
        let stride = n + 4;
        let mut columns = vec![C64::ZERO; GROUP * stride];
        let mut scratch = vec![C64::ZERO; self.fft.get_inplace_scratch_len()];
        for first in (0..width).step_by(GROUP) {
            let count = GROUP.min(width - first);
            for (j, (row, weight)) in rows.iter().zip(&self.window).enumerate() {
                for (c, value) in row[first..first + count].iter().enumerate() {
                    columns[c * stride + j] = value * weight;
                }
            }
            for column in columns.chunks_exact_mut(stride).take(count) {
                self.fft.process_with_scratch(&mut column[..n], &mut scratch);
            }
            for (row, &bin) in out.chunks_exact_mut(width).zip(bins) {
                let index = if bin < n / 2 { bin + n - n / 2 } else { bin - n / 2 };
                for (c, value) in row[first..first + count].iter_mut().enumerate() {
                    *value = columns[c * stride + index];
                }
            }
        }
    }

    /// How many independent blocks these overlapping ones are worth (Welch 1967).
    pub fn independent_blocks(&self, blocks: usize) -> f64 {
        let product = |lag: usize| {
            self.window.iter().zip(self.window.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>()
        };
        let term = |j: usize| {
            (1.0 - j as f64 / blocks as f64) * (product(j * self.shift) / product(0)).powi(2)
        };
        blocks as f64 / (1.0 + 2.0 * (1..blocks.min(self.length)).map(term).sum::<f64>())
    }

    /// The factors on an eigenvalue that bound its 95% confidence interval, taking it as
    /// chi-squared with two degrees of freedom for each independent block. The quantiles are
    /// those of Wilson and Hilferty.
    pub fn confidence(independent_blocks: f64) -> [f64; 2] {
        let variance = 1.0 / (9.0 * independent_blocks);
        [1.96, -1.96].map(|z| (1.0 - variance + z * variance.sqrt()).powi(-3))
    }
}
