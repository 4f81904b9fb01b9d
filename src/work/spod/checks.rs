//! What shows a record to be broken, whatever its source and whoever reads it.
//!
//! A sample has *parts*: each component in each plane of a snapshot, or at each pair of wavenumbers
//! of a series. A part that is constant in one sample, and not in the others, was never written.

use super::samples::Batch;
use super::statistics::MOMENTS;
use super::task::Task;
use crate::dataset::layout::COMPONENT;
use crate::error::{Error, Result};
use crate::flow::Geometry;
use crate::linalg::C64;

/// A mean square above this is of a file's fill value, such as NetCDF's 1e37.
const FILL_VALUE: f64 = 1e30;
/// A variance under this share of the mean square is the roundoff of a constant.
const ROUNDOFF: f64 = 1e-10;
/// A part that never has this share of the strongest's variance may be constant, as at a wall.
const NEGLIGIBLE: f64 = 1e-6;
/// The divergence is found in one sample of this many, at this many values of alpha and of beta.
const DIVERGENCE_STRIDE: usize = 8;
const DIVERGENCE_WAVENUMBERS: usize = 3;
/// Its square over those of its three terms is near 1 if they are unrelated.
const DIVERGENCE_LIMIT: f64 = 0.25;

pub struct Checks<'a> {
    task: &'a Task,
    /// What turns each point of a row back into a velocity. It is zero at a point of no weight.
    unweights: Vec<f64>,
    /// For each part, its largest variance.
    strongest: Vec<f64>,
    /// For each part, the samples from the first in which it is constant to the end of the record.
    blank_from_end: Vec<f64>,
    divergence: f64,
}

impl<'a> Checks<'a> {
    pub fn new(task: &'a Task) -> Self {
        let survey = &task.survey;
        let parts = 3 * if survey.has_moments { survey.y.len() } else { 2 * survey.pairs() };
        let unweight = |root: &f64| if *root > 0.0 { root.recip() } else { 0.0 };
        Self {
            task,
            unweights: survey.root_weights().iter().map(unweight).collect(),
            strongest: vec![0.0; parts],
            blank_from_end: vec![0.0; parts],
            divergence: 0.0,
        }
    }

    /// Refuses at once what one sample shows.
    pub fn add(&mut self, batch: &Batch) -> Result<()> {
        let survey = &self.task.survey;
        for time in batch.times.clone() {
            if survey.has_moments {
                let planes = batch.moments.as_chunks::<MOMENTS>().0.chunks(survey.y.len());
                let planes = planes.into_iter().nth(time - batch.times.start).unwrap_or(&[]);
                for part in 0..3 * planes.len() {
                    let moments = &planes[part / 3];
                    self.note(part, time, moments[part % 3].powi(2), moments[3 + part % 3])?;
                }
            } else {
                for row in 0..2 * survey.pairs() {
                    let components = batch.row(row / 2, time, row % 2).chunks(self.unweights.len());
                    for (component, values) in components.enumerate() {
                        let (mean, mean_square) = self.means(values);
                        self.note(3 * row + component, time, mean.norm_sqr(), mean_square)?;
                    }
                }
            }
            if time % DIVERGENCE_STRIDE == 0 {
                self.divergence = self.divergence.max(self.divergence_at(batch, time));
            }
        }
        Ok(())
    }

    /// Refuses what only the whole record shows, and returns any warning. `largest` puts in the place
    /// of each number the largest that any reader of the record has there.
    pub fn verdict(mut self, largest: impl Fn(&mut [f64])) -> Result<Option<String>> {
        largest(&mut self.strongest);
        largest(&mut self.blank_from_end);
        largest(std::slice::from_mut(&mut self.divergence));
        let most = self.strongest.iter().copied().fold(0.0, f64::max);
        if most == 0.0 {
            let problem = "is zero or constant from sample 0 to the last, in all that is wanted of it; \
                check that it was written, and that any files that it links to are there";
            return Err(self.refusal(0, problem));
        }
        let counting = (0..self.strongest.len())
            .rev()
            .filter(|&part| self.strongest[part] > NEGLIGIBLE * most);
        let earliest = counting.max_by_key(|&part| self.blank_from_end[part] as usize);
        if let Some(part) = earliest.filter(|&part| self.blank_from_end[part] > 0.0) {
            let time = self.task.survey.samples - self.blank_from_end[part] as usize;
            let problem = format!(
                "sample {time} is all zeros or constant in `{}`, or in a part of it, as if it had not been \
                 written; mend it, or cut the record there",
                COMPONENT.words[part % 3]
            );
            return Err(self.refusal(time, &problem));
        }
        Ok((self.divergence > DIVERGENCE_LIMIT).then(|| {
            let problem = format!(
                "the field is not free of divergence, which is {:.0}% of its terms; check that v and w are \
                 not swapped, that v points along y, and that x, y and z are in one unit",
                100.0 * self.divergence.sqrt()
            );
            self.refusal(0, &problem).to_string()
        }))
    }

    fn note(
        &mut self,
        part: usize,
        time: usize,
        square_of_mean: f64,
        mean_square: f64,
    ) -> Result<()> {
        if mean_square.is_nan() || mean_square > FILL_VALUE {
            let what = if mean_square.is_finite() { "holds a fill value" } else { "is not finite" };
            let component = COMPONENT.words[part % 3];
            return Err(self.refusal(
                time,
                &format!("`{component}` {what} at sample {time}; mend the record"),
            ));
        }
        let variance = mean_square - square_of_mean;
        if variance > ROUNDOFF * mean_square {
            self.strongest[part] = self.strongest[part].max(variance);
        } else {
            let from_end = (self.task.survey.samples - time) as f64;
            self.blank_from_end[part] = self.blank_from_end[part].max(from_end);
        }
        Ok(())
    }

    /// Of a component's velocity over the points of a row, and of its square.
    fn means(&self, values: &[C64]) -> (C64, f64) {
        let mut sum = C64::ZERO;
        let mut squares = 0.0;
        let mut points = 0.0;
        for (value, unweight) in values.iter().zip(&self.unweights) {
            let velocity = value * unweight;
            sum += velocity;
            squares += velocity.norm_sqr();
            points += f64::from(*unweight > 0.0);
        }
        (sum / points, squares / points)
    }

    /// The square of the divergence over those of its terms, by differences between the points.
    fn divergence_at(&self, batch: &Batch, time: usize) -> f64 {
        let survey = &self.task.survey;
        let y = survey.geometry.solved(&survey.y);
        let radius = |j: usize| match survey.geometry {
            Geometry::Pipe => survey.geometry.y(1.0) - y[j],
            _ => 1.0,
        };
        let mut misfit = 0.0;
        let mut terms = 0.0;
        let mut energy = 0.0;
        let first = |count: usize| 0..count.min(DIVERGENCE_WAVENUMBERS);
        let pair_at = |a: usize| first(survey.beta.len()).map(move |b| a * survey.beta.len() + b);
        for pair in first(survey.alpha.len()).flat_map(pair_at) {
            let (alpha, beta) = survey.pair(pair);
            if alpha.value == 0.0 && beta.value == 0.0 {
                continue;
            }
            let row = batch.row(pair, time, 0);
            let at = |component: usize, j: usize| row[component * y.len() + j] * self.unweights[j];
            for j in (1..y.len()).filter(|&j| self.unweights[j - 1] * self.unweights[j] > 0.0) {
                let step = y[j] - y[j - 1];
                let along =
                    C64::I * alpha.value * (radius(j) * at(0, j) + radius(j - 1) * at(0, j - 1))
                        / 2.0;
                let normal = (radius(j) * at(1, j) - radius(j - 1) * at(1, j - 1)) / step;
                let across = C64::I * beta.value * (at(2, j) + at(2, j - 1)) / 2.0;
                misfit += step * (along + normal + across).norm_sqr();
                terms += step * (along.norm_sqr() + normal.norm_sqr() + across.norm_sqr());
            }
            energy += row.iter().map(C64::norm_sqr).sum::<f64>();
        }
        if terms > NEGLIGIBLE * energy { misfit / terms } else { 0.0 }
    }

    fn refusal(&self, time: usize, problem: &str) -> Error {
        let samples = self.task.samples();
        Error::in_file(&samples.files()[samples.file_of(time)], problem)
    }
}
