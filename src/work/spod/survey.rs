//! What a simulation's record holds, and which of it is wanted.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::config::document::Document;
use crate::config::flow::meaningless_in;
use crate::config::spod::SpodKeys;
use crate::dataset::spod_file::spans;
use crate::error::{Error, Result};
use crate::flow::Geometry;
use crate::flow::quadrature::is_symmetric;
use crate::table::eigenvalues::{matches, nearest};

/// A wanted wavenumber, and where the input has it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Wavenumber {
    pub value: f64,
    /// Each position along the input's axis, and whether it holds the mirror image in z.
    pub sources: Vec<(usize, bool)>,
}

#[derive(Serialize, Deserialize)]
pub struct Survey {
    pub geometry: Geometry,
    pub samples: usize,
    /// In the input's units.
    pub time_step: f64,
    pub alpha: Vec<Wavenumber>,
    pub beta: Vec<Wavenumber>,
    /// Ascending, and in a channel symmetric.
    pub y: Vec<f64>,
    /// Whether the input lists them from the upper wall down.
    pub descending: bool,
    /// Whether it holds every wavenumber, and so gives the moments of each plane.
    pub has_moments: bool,
}

impl Survey {
    /// Checks it, and keeps the wanted wavenumbers. `path` is what the record is called.
    pub fn narrow(&mut self, document: &Document, keys: &SpodKeys, path: &Path) -> Result<()> {
        let &Self { samples, geometry, ref y, .. } = &*self;
        let n_fft = keys.n_fft;
        if samples < n_fft {
            let problem = format!(
                "the record has {samples} samples, fewer than one block of {n_fft}; lower spod.n_fft"
            );
            return Err(Error::in_file(path, problem));
        } else if geometry.has_parity() && !(spans(geometry, y) && is_symmetric(y)) {
            let problem = "y must run across the whole channel from -1 to 1, symmetrically, for the split by parity; for another flow, give spod.geometry, or the record the attribute geometry";
            return Err(Error::in_file(path, problem));
        } else if !spans(geometry, y) {
            let problem = format!(
                "y must run in order across {}, as the {}",
                geometry.noun(),
                geometry.meaning_of_y()
            );
            return Err(Error::in_file(path, problem));
        } else if keys.parity.is_some() && !geometry.has_parity() {
            return Err(document.error("spod.parity", meaningless_in(geometry)));
        } else if let Some(n) =
            self.beta.iter().find(|n| geometry.is_round() && n.value.fract() != 0.0)
        {
            let problem = format!(
                "has beta = {}, but in a pipe that is the azimuthal order; give whole numbers",
                n.value
            );
            return Err(Error::in_file(path, problem));
        }
        for (key, wanted, axis) in [
            ("spod.alpha", &keys.alpha, &mut self.alpha),
            ("spod.beta", &keys.beta, &mut self.beta),
        ] {
            let Some(wanted) = wanted else { continue };
            let chosen = wanted.expand().and_then(|wanted| choose(&values(axis), &wanted, matches));
            let chosen = chosen.map_err(|problem| document.error(key, problem))?;
            *axis = chosen.iter().map(|&i| axis[i].clone()).collect();
        }
        Ok(())
    }

    /// The pairs of wavenumbers, numbered with beta varying faster.
    pub fn pairs(&self) -> usize {
        self.alpha.len() * self.beta.len()
    }

    pub fn pair(&self, index: usize) -> (&Wavenumber, &Wavenumber) {
        (&self.alpha[index / self.beta.len()], &self.beta[index % self.beta.len()])
    }

    /// For one alpha: each pair, its position along the input's beta, and the side that this is.
    pub fn rows(&self, alpha: usize) -> impl Iterator<Item = (usize, usize, (usize, bool))> {
        (alpha * self.beta.len()..).zip(&self.beta).flat_map(|(pair, beta)| {
            beta.sources
                .iter()
                .enumerate()
                .map(move |(row, &(k, is_mirrored))| (pair, k, (row, is_mirrored)))
        })
    }

    /// The values of one Fourier coefficient in the solved domain: u, then v, then w.
    pub fn unknowns(&self) -> usize {
        3 * self.geometry.solved(&self.y).len()
    }

    /// The square root of the weight of each point there.
    pub fn root_weights(&self) -> Vec<f64> {
        self.geometry.weights(self.geometry.solved(&self.y)).iter().map(|w| w.sqrt()).collect()
    }
}

pub fn values(axis: &[Wavenumber]) -> Vec<f64> {
    axis.iter().map(|k| k.value).collect()
}

/// The ascending positions on an axis that are nearest the wanted values.
pub fn choose(
    axis: &[f64],
    wanted: &[f64],
    is_near: impl Fn(f64, f64) -> bool,
) -> std::result::Result<Vec<usize>, String> {
    let position = |&value: &f64| match nearest(axis, value) {
        i if is_near(axis[i], value) => Ok(i),
        i => Err(format!(
            "holds {value}, which the record lacks: it has {:.5} to {:.5}, and the nearest is {:.5}",
            axis[0],
            axis[axis.len() - 1],
            axis[i]
        )),
    };
    let mut positions =
        wanted.iter().map(position).collect::<std::result::Result<Vec<usize>, String>>()?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}
