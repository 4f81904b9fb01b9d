//! A time series of Fourier coefficients in an HDF5 file, in half-heights and friction velocities.

use std::ops::Range;
use std::path::Path;

use hdf5::Dataset;

use super::read::Reader;
use crate::dataset::{Source, SourceExt};
use crate::error::Result;
use crate::linalg::C64;

pub struct SeriesFile {
    pub reader: Reader,
    velocity: Dataset,
    pub time: Vec<f64>,
    pub alpha: Vec<f64>,
    pub beta: Vec<f64>,
    pub y: Vec<f64>,
    pub re_tau: f64,
}

impl SeriesFile {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        let [time, alpha, beta, y] =
            [reader.axis("time")?, reader.axis("alpha")?, reader.axis("beta")?, reader.axis("y")?];
        let shape = [time.len(), alpha.len(), beta.len(), 3, y.len()].map(Some);
        reader.shaped("velocity", &shape, "time, alpha, beta, component, y")?;
        let velocity = reader.dataset("velocity")?;
        let Some(re_tau) =
            reader.number("re_tau").filter(|re_tau| re_tau.is_finite() && *re_tau > 0.0)
        else {
            return reader.refuse("lacks a positive attribute `re_tau`; add it");
        };
        reader.complex_slice(&velocity, &[0..1, 0..1, 0..1])?;
        Ok(Self { reader, velocity, time, alpha, beta, y, re_tau })
    }

    /// The velocity as (time, alpha, beta, component, y), over ranges of the first three.
    pub fn read(&self, ranges: &[Range<usize>; 3]) -> Result<Vec<C64>> {
        self.reader.complex_slice(&self.velocity, ranges)
    }
}
