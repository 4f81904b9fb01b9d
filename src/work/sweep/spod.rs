//! What a sweep takes from SPOD: the first eigenvalue of each wave, and modes to compare with.

use std::f64::consts::TAU;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::config::document::Document;
use crate::config::grid::Grid;
use crate::config::run::{Parities, SpodKeys};
use crate::dataset::spod_file::SpodFile;
use crate::dataset::{Open, is_hdf5};
use crate::error::{Error, Result};
use crate::flow::{Flow, Parity, Wave};
use crate::table::eigenvalues::{Eigenvalues, matches, nearest};
use crate::table::text;
use crate::words::{count, number};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpodInput {
    pub path: PathBuf,
    pub checksum: String,
    /// A text table does not say.
    pub parity: Option<Parity>,
    pub eigenvalues: Eigenvalues,
    pub has_modes: bool,
}

/// The first eigenvalue of a wave that no file covers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum StandIn {
    Given(f64),
    /// The local model's, times the spacings of alpha and of beta in a periodic box.
    Local(f64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spod {
    /// None, one, or one of even parity and one of odd.
    pub inputs: Vec<SpodInput>,
    pub stand_in: Option<StandIn>,
}

impl SpodInput {
    fn load(path: PathBuf, open: Open, parities: &[Parity], flow: &Flow) -> Result<Self> {
        let geometry = flow.geometry();
        let re_tau = flow.re_tau();
        if !is_hdf5(&path)? {
            let (eigenvalues, checksum) = Eigenvalues::read_table(&path, re_tau)?;
            return Ok(Self { path, checksum, parity: None, eigenvalues, has_modes: false });
        }
        let file = SpodFile::new(open(&path)?)?;
        let parity = file.check_matches(geometry, parities, re_tau)?;
        let first = file.first_eigenvalues()?;
        let modes = file.modes(geometry)?;
        let checksum = text::checksum(&path)?;
        if let Some(modes) = &modes {
            modes.check(&first, parity)?.inspect(|warning| log::warn!("{warning}"));
        }
        let has_modes = modes.is_some();
        Ok(Self { path, checksum, parity: Some(parity), eigenvalues: first.all, has_modes })
    }

    pub fn leaves_eigenvalues_in_file(&self) -> bool {
        matches!(self.eigenvalues, Eigenvalues::InFile { .. })
    }

    pub fn is_opened_by_workers(&self) -> bool {
        self.has_modes || self.leaves_eigenvalues_in_file()
    }

    /// How many of a grid's waves it does not cover, and the first of them.
    fn outside(&self, grid: &Grid) -> Option<(usize, Wave)> {
        let frequencies = grid.shape().get(2).copied().unwrap_or(1);
        let of_pair = |start: usize| {
            let waves = (start..start + frequencies).map(|i| grid.wave(i));
            waves.filter(|&wave| !self.eigenvalues.covers(wave))
        };
        let mut count = 0;
        let mut first = None;
        // Between two grids, which frequencies are covered depends on alpha alone.
        let is_separable = matches!(grid, Grid::Product(_)) && self.eigenvalues.axes().is_some();
        let mut of_last_alpha = None;
        for start in (0..grid.len()).step_by(frequencies) {
            let wave = grid.wave(start);
            let own = match of_last_alpha {
                _ if wave.k_squared() == 0.0 => 0,
                _ if !self.eigenvalues.covers_wavenumbers(wave) => frequencies,
                Some((alpha, own)) if is_separable && alpha == wave.alpha => own,
                _ => of_last_alpha.insert((wave.alpha, of_pair(start).count())).1,
            };
            count += own;
            if first.is_none() && own > 0 {
                first = of_pair(start).next();
            }
        }
        Some((count, first?))
    }

    /// If no wave is at the wavenumbers of a mode: the nearest miss, with the remedy.
    pub fn mismatch(&self, grid: &Grid, re_tau: f64) -> Option<String> {
        let axes = self.eigenvalues.axes()?;
        let stride = grid.shape().get(2).copied().unwrap_or(1);
        let mut best = (f64::INFINITY, [0.0; 2], [0.0; 2]);
        for Wave { alpha, beta, .. } in (0..grid.len()).step_by(stride).map(|i| grid.wave(i)) {
            let stored = [axes[0][nearest(&axes[0], alpha)], axes[1][nearest(&axes[1], beta)]];
            if matches(stored[0], alpha) && matches(stored[1], beta) {
                return None;
            }
            let miss =
                |stored: f64, own: f64| (stored - own).abs() / (stored.abs() + own.abs() + 1e-12);
            let miss = miss(stored[0], alpha) + miss(stored[1], beta);
            best = if miss < best.0 { (miss, stored, [alpha, beta]) } else { best };
        }
        let [alpha, beta] = best.1.map(number);
        let [x, z] = best.1.map(|k| number(TAU * re_tau / k));
        let [own_alpha, own_beta] = best.2.map(number);
        Some(format!(
            "no wave is within 1% of the wavenumbers of a SPOD mode. The nearest pair is alpha = {alpha}, beta = {beta} \
             (lambda_x+ = {x}, lambda_z+ = {z}), beside the grid's {own_alpha}, {own_beta}; use it, or grid.from_spod = true"
        ))
    }
}

impl Spod {
    pub fn load(
        document: &Document,
        keys: &SpodKeys,
        open: Open,
        parities: Parities,
        flow: &Flow,
    ) -> Result<Self> {
        let SpodKeys { eigenvalue, periods, file } = keys;
        let is_positive = |x: &f64| x.is_normal() && *x > 0.0;
        let has_no_box = periods.is_none();
        let number = format!("is {}; it must be a positive number", eigenvalue.unwrap_or(0.0));
        let lengths = "must be the box's length and width in half-heights, both positive";
        let stresses = "calls for the local model, which needs all four stresses; leave it out";
        let is_round =
            !flow.geometry().is_round() || periods.is_none_or(|[_, width]| matches(width, TAU));
        let rules = [
            (
                has_no_box || eigenvalue.is_none(),
                "box",
                "and spod.eigenvalue are both given; keep one",
            ),
            (eigenvalue.iter().all(is_positive), "eigenvalue", &number),
            (periods.iter().flatten().all(is_positive), "box", lengths),
            (is_round, "box", "must have the width 6.2832 in a pipe, which is its circumference"),
            (has_no_box || flow.missing_stresses().is_empty(), "box", stresses),
        ];
        document.require("spod.", rules)?;
        let local = periods.map(|[length, width]| StandIn::Local(TAU / length * TAU / width));
        let stand_in = local.or(eigenvalue.or(file.is_empty().then_some(1.0)).map(StandIn::Given));
        let paths = file.iter().map(|path| document.locate(path));
        let inputs = paths.map(|path| SpodInput::load(path, open, parities.each(), flow));
        let mut inputs = inputs.collect::<Result<Vec<_>>>()?;
        inputs.sort_by_key(|input| input.parity == Some(Parity::Odd));
        let own: Vec<_> = inputs.iter().map(|input| input.parity).collect();
        if own.len() > 1 && own != [Some(Parity::Even), Some(Parity::Odd)] {
            let problem = "takes one file, or with parity = \"both\" one SPOD file of each parity";
            return Err(document.error("spod.file", problem));
        }
        Ok(Self { inputs, stand_in })
    }

    pub fn compares(&self) -> bool {
        self.inputs.iter().any(|input| input.has_modes)
    }

    /// The number of the file that gives a parity's eigenvalues. A lone file serves both parities.
    pub fn file_for(&self, parity: Parity) -> Option<usize> {
        let own = self.inputs.iter().position(|input| input.parity == Some(parity));
        own.or((!self.inputs.is_empty()).then_some(0))
    }

    /// Refuses waves that a file does not cover, or warns of them if they have a stand-in.
    pub fn check_coverage(&self, grid: &Grid) -> Result<()> {
        for input @ SpodInput { path, eigenvalues, has_modes, .. } in &self.inputs {
            let Some((outside, Wave { alpha, beta, omega })) = input.outside(grid) else {
                continue;
            };
            let problem = format!(
                "does not cover the wave alpha = {alpha:.5}, beta = {beta:.5}, omega = {omega:.5}: it has {}",
                eigenvalues.coverage()
            );
            let source = match self.stand_in {
                Some(StandIn::Given(_)) => "spod.eigenvalue",
                Some(StandIn::Local(_)) => "the local model's eigenvalue",
                None => {
                    let remedy =
                        "Narrow the grid, or set spod.eigenvalue or spod.box for the waves outside";
                    return Err(Error::in_file(path, format!("{problem}. {remedy}")));
                }
            };
            let remark =
                ", and any collinearity that they have is at another frequency (see spod_omega)";
            let comparison = if *has_modes { remark } else { "" };
            let path = path.display();
            let waves = count(grid.len(), "wave");
            log::warn!("{path}: {problem}. {outside} of {waves} take {source}{comparison}");
        }
        Ok(())
    }
}
