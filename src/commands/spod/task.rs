//! Checking every input of `fslm spod`, which one rank does for all.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::config::Config;
use super::survey::Survey;
use crate::config::document::Document;
use crate::config::document::folder_of;
use crate::config::parallel::ParallelOptions;
use crate::config::points::Points;
use crate::error::{Error, Result};
use crate::flow::Parity;
use crate::linalg::C64;
use crate::store::claim::Claim;

/// The program, its libraries and MPI-IO's buffers.
const BASE_MEMORY: usize = 48_000_000;

/// What every rank needs.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub config_path: PathBuf,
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
    pub partial: PathBuf,
    pub parallel: ParallelOptions,
}

/// What only rank 0 needs.
pub struct Outputs {
    pub configuration: String,
    pub file: Claim,
    pub profile: Option<Claim>,
}

pub fn prepare(path: &Path, overrides: &[String], overwrite: bool) -> Result<(Task, Outputs)> {
    let document = Document::load(path, overrides)?;
    let config = Config::new(&document)?;
    let survey = Survey::new(&document, &config)?;
    let omega = config.spod.omega.as_ref().map(Points::expand).transpose();
    let file = document.locate(&config.output.file);
    let mut task = Task {
        config_path: path.into(),
        n_fft: config.spod.n_fft,
        overlap: config.spod.overlap.unwrap_or_default(),
        parity: config.spod.parity,
        omega: omega.map_err(|problem| document.error("spod.omega", problem))?,
        values: config.output.values,
        modes: config.output.modes,
        memory: (config.spod.memory_mb * 1_000_000).saturating_sub(BASE_MEMORY),
        scratch: config
            .spod
            .scratch
            .as_ref()
            .map_or_else(|| folder_of(&file).into(), |folder| document.locate(folder)),
        partial: PathBuf::new(),
        parallel: config.parallel.clone(),
        survey,
    };
    let needed = task.least_memory();
    if task.memory < needed {
        let problem = format!(
            "must be at least {} for this record; raise it, or keep fewer wavenumbers",
            (needed + BASE_MEMORY).div_ceil(1_000_000)
        );
        return Err(document.error("spod.memory_mb", problem));
    } else if task.sample_bytes() > 1 << 33 {
        return Err(document.error(
            "spod.alpha",
            "and spod.beta keep over 8 GiB of each sample, the limit; split them between runs",
        ));
    }

    let mut inputs = task.survey.input_files().to_vec();
    inputs.extend(
        config.input.base_flow.iter().map(|path| document.locate(path)).chain([path.into()]),
    );
    let claim = |path: &Path| match Claim::new(path, &inputs)? {
        _ if path.exists() && !overwrite => Err(Error::in_file(
            path,
            "already exists; replace it with --overwrite, or name another output",
        )),
        claim => Ok(claim),
    };
    let profile =
        config.output.profile.as_ref().map(|path| claim(&document.locate(path))).transpose()?;
    let outputs = Outputs {
        configuration: toml::to_string(&config).unwrap_or_default(),
        file: claim(&file)?,
        profile,
    };
    task.partial = outputs.file.partial();
    Ok((task, outputs))
}

impl Task {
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

    /// The series may take half of the memory, an exchange a quarter, and reading an eighth. The
    /// analysis then takes the half that the series leave.
    pub fn least_memory(&self) -> usize {
        (8 * self.sample_bytes()).max(4 * self.fixed_memory())
    }
}
