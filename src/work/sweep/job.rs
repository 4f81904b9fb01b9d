//! Reading and checking every input of a sweep, which one rank does for all.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::config::document::{Document, absolute};
use crate::config::flow::LoadedFlow;
use crate::config::grid::Grid;
use crate::config::run::{Config, OutputKeys, Precision};
use crate::dataset::spod_file::SpodFile;
use crate::dataset::{Open, is_hdf5};
use crate::error::{Error, Result};
use crate::flow::{Flow, Wave};
use crate::model::{Settings, SettingsError};
use crate::table::eigenvalues::Eigenvalues;
use crate::table::text;
use crate::work::{Context, Origin};

const MAX_NY: usize = 32_769;
/// The most points of all one wave's shapes together: 48 MB in double precision.
const MAX_SHAPE_POINTS: usize = 1_000_000;

/// What every rank needs to solve waves and write them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub flow: Flow,
    pub grid: Grid,
    pub settings: Settings,
    pub ny: usize,
    pub precision: Precision,
    eigenvalues: Option<Eigenvalues>,
    default_eigenvalue: Option<f64>,
    /// The SPOD file, if it has modes to compare with.
    pub spod_modes: Option<PathBuf>,
}

/// Puts the first Chebyshev point at about y+ = 0.04, as in the paper's simulations.
fn default_ny(re_tau: f64) -> usize {
    (64 * (0.184 * re_tau.sqrt()).round().max(2.0) as usize + 1).min(MAX_NY)
}

impl Job {
    pub fn new(document: &Document, context: Context) -> Result<(Self, Origin)> {
        let mut config: Config = document.parse()?;
        config.model.run.sort();
        config.model.run.dedup();
        let settings = config.settings();
        let bad_setting = |SettingsError { key, problem }| {
            let section = if matches!(key, "values" | "modes") { "output" } else { "model" };
            document.error(&format!("{section}.{key}"), problem)
        };
        settings.check().map_err(bad_setting)?;
        config.parallel.check().map_err(|(key, problem)| document.error(key, problem))?;
        if let Some(value) =
            config.spod.eigenvalue.filter(|value| !(value.is_normal() && *value > 0.0))
        {
            return Err(document
                .error("spod.eigenvalue", format!("is {value}; it must be a positive number")));
        }

        config.spod.file.iter_mut().for_each(|path| *path = document.locate(path));
        let LoadedFlow { flow, mut inputs, kind, .. } =
            context.flow(document, &mut config.flow, settings.cess())?;
        settings.check_flow(&flow).map_err(bad_setting)?;
        let ny = *config.output.ny.get_or_insert(default_ny(flow.re_tau()));
        check_ny(document, ny, &settings)?;

        let (mut eigenvalues, mut spod_modes) = (None, None);
        if let Some(path) = &config.spod.file {
            let (values, checksum, has_modes) =
                load_spod(path, context.open, &settings, flow.re_tau())?;
            (eigenvalues, spod_modes) = (Some(values), has_modes.then(|| path.clone()));
            inputs.push((checksum, absolute(path)?));
        }
        let job = Self {
            grid: load_grid(document, &config, &flow, eigenvalues.as_ref())?,
            default_eigenvalue: config.spod.eigenvalue.or(eigenvalues.is_none().then_some(1.0)),
            precision: config.output.precision,
            flow,
            settings,
            ny,
            eigenvalues,
            spod_modes,
        };
        job.check_coverage(config.spod.file.as_deref())?;
        for doubt in crate::config::doubts::doubts(&job.grid, &job.flow) {
            log::warn!("{doubt}");
        }

        // Files that differ only in their names then compare equal.
        let output = document
            .locate(&std::mem::replace(&mut config.output.file, OutputKeys::default().file));
        config.spod.file = config.spod.file.as_deref().map(absolute).transpose()?;
        let configuration = toml::to_string(&config).unwrap_or_default();
        Ok((
            job,
            Origin { configuration, inputs, profile: kind, output, parallel: config.parallel },
        ))
    }

    /// The first SPOD eigenvalue of a wave, if it has one.
    pub fn eigenvalue(&self, wave: Wave) -> Option<f64> {
        self.eigenvalues.as_ref().and_then(|table| table.at(wave)).or(self.default_eigenvalue)
    }

    /// Refuses waves that the SPOD file does not cover, or warns of them if they have a stand-in.
    fn check_coverage(&self, path: Option<&Path>) -> Result<()> {
        let (Some(path), Some(table)) = (path, &self.eigenvalues) else { return Ok(()) };
        let is_outside = |wave: &Wave| wave.k_squared() > 0.0 && !table.covers(*wave);
        let mut outside = (0..self.grid.len()).map(|i| self.grid.wave(i)).filter(is_outside);
        let Some(Wave { alpha, beta, omega }) = outside.next() else { return Ok(()) };
        let problem = format!(
            "does not cover the wave alpha = {alpha:.5}, beta = {beta:.5}, omega = {omega:.5}: it has {}",
            table.coverage()
        );
        if self.default_eigenvalue.is_none() {
            let remedy = "Narrow the grid, or set spod.eigenvalue for the waves outside";
            return Err(Error::in_file(path, format!("{problem}. {remedy}")));
        }
        let (path, count, waves) = (path.display(), 1 + outside.count(), self.grid.len());
        let comparison = match self.spod_modes {
            Some(_) => {
                ", and any collinearity that they have is at another frequency (see spod_omega)"
            }
            None => "",
        };
        log::warn!("{path}: {problem}. {count} of {waves} waves take spod.eigenvalue{comparison}");
        Ok(())
    }
}

fn check_ny(document: &Document, ny: usize, settings: &Settings) -> Result<()> {
    let forcings =
        settings.run.iter().filter(|model| settings.forcing && model.is_resolvent()).count();
    if !(3..=MAX_NY).contains(&ny) {
        return Err(document.error("output.ny", format!("is {ny}; it must be from 3 to {MAX_NY}")));
    } else if ny * settings.modes * (settings.run.len() + forcings) > MAX_SHAPE_POINTS {
        let problem = format!(
            "times ny and the number of models is over {MAX_SHAPE_POINTS}, the limit; keep fewer"
        );
        return Err(document.error("output.modes", problem));
    }
    Ok(())
}

/// The eigenvalues, the file's checksum, and whether it has modes.
fn load_spod(
    path: &Path,
    open: Open,
    settings: &Settings,
    re_tau: f64,
) -> Result<(Eigenvalues, String, bool)> {
    if !is_hdf5(path)? {
        return Eigenvalues::read_table(path).map(|(values, checksum)| (values, checksum, false));
    }
    let file = SpodFile::new(open(path)?)?;
    if let Some(warning) = file.check_matches(settings.parity, re_tau)? {
        log::warn!("{warning}");
    }
    let (eigenvalues, modes) = (file.eigenvalues()?, file.modes()?);
    if let Some(modes) = &modes {
        modes.check(&eigenvalues, settings.parity)?.inspect(|warning| log::warn!("{warning}"));
    }
    Ok((eigenvalues, text::checksum(path)?, modes.is_some()))
}

fn load_grid(
    document: &Document,
    config: &Config,
    flow: &Flow,
    eigenvalues: Option<&Eigenvalues>,
) -> Result<Grid> {
    let keys = match (&config.grid, config.wave.is_empty()) {
        (None, false) => return Grid::list(document, &config.wave, flow),
        (Some(keys), true) => keys,
        (None, true) => {
            return Err(
                document.error("grid", "is missing; give [grid], or one [[wave]] for each wave")
            );
        }
        (Some(_), false) => {
            return Err(document.error("grid", "and [[wave]] are both given; keep one"));
        }
    };
    let refuse = |problem: &str| Err(document.error("grid.from_spod", problem));
    match (keys.from_spod.unwrap_or(false), eigenvalues) {
        _ if keys.name.is_some() => {
            Err(document.error("grid.name", "belongs to a [[wave]]; leave it out"))
        }
        (false, _) => Grid::product(document, "grid", keys, flow),
        (true, _) if Grid::has_axes(keys) => {
            refuse("takes the place of the axes; leave out one or the other")
        }
        (true, None) => refuse("needs a SPOD file; give spod.file"),
        (true, Some(Eigenvalues::Grid { axes, .. })) => Ok(Grid::of_wavenumbers(axes)),
        (true, Some(Eigenvalues::Scattered(rows))) => Ok(Grid::List(
            rows.iter().map(|row| (String::new(), [row[0], row[1], row[2]])).collect(),
        )),
    }
}
