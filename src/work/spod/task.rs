//! Checking every input of SPOD, which one rank does for all.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::fields::{self, Fields};
use super::samples::{Reader, Room, Samples};
use super::series::Series;
use super::snapshots::Snapshots;
use super::store::Store;
use super::survey::Survey;
use crate::config::document::{Document, folder_of};
use crate::config::parallel::ParallelOptions;
use crate::config::points::Points;
use crate::config::spod::Config;
use crate::dataset::{Open, Source, SourceExt};
use crate::error::Result;
use crate::flow::{Geometry, Parity};
use crate::linalg::C64;

/// The program, its libraries and MPI-IO's buffers.
const BASE_MEMORY: usize = 48_000_000;

#[derive(Serialize, Deserialize)]
enum Input {
    Snapshots(Snapshots),
    Series(Series),
    Fields(Fields),
}

impl Input {
    fn of_one_file(file: &dyn Source, wanted: Option<Geometry>) -> Result<(Self, Survey)> {
        let geometry = match (file.geometry()?, wanted) {
            (Some(own), Some(wanted)) if own != wanted => {
                let own = own.noun();
                let wanted = wanted.name();
                return file.refuse(format!(
                    "holds {own}, but spod.geometry is {wanted}; make them agree"
                ));
            }
            (own, wanted) => own.or(wanted).unwrap_or_default(),
        };
        let is_fields = file.text("content").as_deref() == Some(fields::CONTENT);
        file.shape_of(if is_fields { "u" } else { "velocity" })?;
        let Some(re_tau) = file.number("re_tau").filter(|x| x.is_finite() && *x > 0.0) else {
            return file.refuse("lacks a positive attribute `re_tau`; add it");
        };
        match is_fields {
            true => {
                Fields::survey(file, geometry, re_tau).map(|(own, all)| (Self::Fields(own), all))
            }
            false => {
                Series::survey(file, geometry, re_tau).map(|(own, all)| (Self::Series(own), all))
            }
        }
    }
}

/// What every rank needs.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub config_path: PathBuf,
    input: Input,
    pub survey: Survey,
    pub n_fft: usize,
    pub overlap: usize,
    pub parity: Parity,
    pub omega: Option<Vec<f64>>,
    pub values: usize,
    pub modes: usize,
    /// What the data may take on each rank.
    pub memory: usize,
    pub scratch: PathBuf,
    pub parallel: ParallelOptions,
}

impl Task {
    pub fn new(document: &Document, config: &Config, open: Open) -> Result<Self> {
        let Config { input: keys, spod, output, parallel } = config;
        let name =
            document.locate(&keys.series.clone().or(keys.snapshots.clone()).unwrap_or_default());
        let (input, mut survey) = match keys.series {
            Some(_) => Input::of_one_file(&*open(&name)?, spod.geometry.map(Into::into))?,
            None => Snapshots::survey(document, keys, open)
                .map(|(own, all)| (Input::Snapshots(own), all))?,
        };
        survey.narrow(document, spod, &name)?;
        let omega = spod.omega.as_ref().map(Points::expand).transpose();
        let scratch = spod.scratch.as_ref().map(|folder| document.locate(folder));
        let task = Self {
            config_path: document.path.clone(),
            input,
            survey,
            n_fft: spod.n_fft,
            overlap: spod.overlap.unwrap_or_default(),
            parity: spod.parity.unwrap_or_default(),
            omega: omega.map_err(|problem| document.error("spod.omega", problem))?,
            values: output.values,
            modes: output.modes,
            memory: (spod.memory_mb * 1_000_000).saturating_sub(BASE_MEMORY),
            scratch: scratch.unwrap_or(folder_of(&document.locate(&output.file)).into()),
            parallel: parallel.clone(),
        };
        // The series may take half of the memory, an exchange a quarter, and reading an eighth. The
        // analysis then takes the half that the series leave.
        let needed = (8 * task.sample_bytes()).max(4 * task.fixed_memory());
        if task.memory < needed {
            let least = (needed + BASE_MEMORY).div_ceil(1_000_000);
            let problem = format!(
                "must be at least {least} for this record; raise it, or keep fewer wavenumbers"
            );
            return Err(document.error("spod.memory_mb", problem));
        } else if task.sample_bytes() > 1 << 33 {
            let problem =
                "and spod.beta keep over 8 GiB of each sample, the limit; split them between runs";
            return Err(document.error("spod.alpha", problem));
        }
        Ok(task)
    }

    pub fn parity_name(&self) -> &'static str {
        if self.survey.geometry.has_parity() { self.parity.name() } else { "none" }
    }

    pub fn samples(&self) -> &dyn Samples {
        match &self.input {
            Input::Snapshots(snapshots) => snapshots,
            Input::Series(series) => series,
            Input::Fields(fields) => fields,
        }
    }

    /// Room for the series of this many pairs: in memory if they take up to half of it.
    pub fn store(&self, pairs: usize) -> Result<Store> {
        Store::new(pairs * self.survey.samples * self.record(), self.memory / 2, &self.scratch)
    }

    /// What reads the samples, in about so many `bytes`.
    pub fn reader<'a>(&'a self, open: Open<'a>, bytes: usize) -> Result<Reader<'a>> {
        self.samples().reader(&self.survey, open, Room { bytes, scratch: &self.scratch })
    }

    /// The values in one sample of one pair.
    pub fn record(&self) -> usize {
        2 * self.survey.unknowns()
    }

    pub fn sample_bytes(&self) -> usize {
        self.survey.pairs() * self.record() * size_of::<C64>()
    }

    /// A bound on one pair's entries in the file.
    pub fn output_bytes(&self) -> usize {
        8 * self.omega.as_ref().map_or(self.n_fft, Vec::len)
            * (self.values + self.modes * 3 * self.survey.y.len())
    }

    /// A block, the output twice over, and an eigenproblem's work space.
    pub fn fixed_memory(&self) -> usize {
        let unknowns = self.survey.unknowns() + 8;
        size_of::<C64>() * (self.n_fft * (self.record() + 40) + 3 * unknowns * unknowns)
            + 2 * self.output_bytes()
    }
}
