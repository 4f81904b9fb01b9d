//! The campaign of `fslm spectra` and `fslm.spectra`: the local model's energy at each height and
//! pair of wavenumbers.

mod integrals;
mod job;
mod layout;
mod summary;

use self::job::Job;
use super::{Campaign, Context, Origin, Summary, Worker};
use crate::config::document::Document;
use crate::config::spectra::{self, Config};
use crate::dataset::{Layout, Open, Records, Results};
use crate::error::Result;
use crate::model::Status;
use crate::spectra::{Density, density};

pub type Spectra = Job;

impl Campaign for Spectra {
    const COMMAND: &str = "spectra";
    const CONTENT: &str = layout::CONTENT;
    const UNIT: &str = "point";
    const FILE: &str = spectra::FILE;
    type Config = Config;

    fn load(document: &Document, context: Context) -> Result<(Self, Origin)> {
        Job::new(document, context)
    }

    fn shape(&self) -> Vec<usize> {
        vec![self.y_plus.len(), self.axes[0].len(), self.axes[1].len()]
    }

    fn layout(&self, origin: &Origin) -> Layout<'_> {
        layout::layout(self, origin)
    }

    fn worker(&self, _: Open) -> Result<impl Worker> {
        Ok(self)
    }

    fn reduce(&self, results: &Results) -> Result<Vec<Vec<f64>>> {
        integrals::integrals(self, results)
    }

    fn summary(results: &Results) -> Result<Summary> {
        summary::summary(results)
    }
}

impl Worker for &Spectra {
    /// The entries are in the order of the layout's records.
    fn record(&mut self, index: usize, records: &mut Records) -> Result<Status> {
        let [alphas, betas] = &self.axes;
        let (alpha, beta) =
            (alphas[index / betas.len() % alphas.len()], betas[index % betas.len()]);
        let (distance, uv_sign) = self.place(index / betas.len() / alphas.len());
        let (entries, status) =
            match density(&self.flow, &self.constants, [alpha, beta], distance, self.accuracy) {
                Some(Density {
                    stresses: [uu, vv, ww, uv],
                    frequencies,
                    mesh_error,
                    frequency_error,
                }) => {
                    let speeds = frequencies.map(|omega| {
                        if alpha > 0.0 && omega.is_finite() { omega / alpha } else { f64::NAN }
                    });
                    let status = if mesh_error + frequency_error <= self.accuracy {
                        Status::Ok
                    } else {
                        Status::UnderResolved
                    };
                    (
                        [
                            vec![uu, vv, ww, uv_sign * uv],
                            speeds.to_vec(),
                            vec![mesh_error],
                            vec![frequency_error],
                        ],
                        status,
                    )
                }
                None => (
                    Default::default(),
                    if alpha == 0.0 && beta == 0.0 { Status::NoModel } else { Status::Failed },
                ),
            };
        for (column, numbers) in entries.iter().chain([&vec![f64::from(status as u8)]]).enumerate()
        {
            records.push(column, numbers);
        }
        Ok(status)
    }
}
