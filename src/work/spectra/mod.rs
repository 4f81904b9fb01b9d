//! The campaign of `fslm spectra` and `fslm.spectra`: the local model's energy at each height and
//! pair of wavenumbers.

mod integrals;
mod job;
mod layout;
mod summary;

use self::job::Job;
use self::layout::Point;
use super::{Campaign, Context, Origin, Worker};
use crate::config::document::Document;
use crate::config::spectra::{self, Config};
use crate::dataset::{Layout, Open, Records, Results};
use crate::error::Result;
use crate::flow::Wave;
use crate::model::{LocalModel, Status};
use crate::spectra::{Density, Heights, density};

pub type Spectra = Job;

impl Campaign for Spectra {
    const COMMAND: &str = "spectra";
    const CONTENT: &str = layout::CONTENT;
    const UNIT: &str = "point";
    const FILE: &str = spectra::FILE;
    const INHERITED: &[&str] = &["model.local.form"];
    type Config = Config;
    type Review = summary::Variances;

    fn load(document: &Document, context: Context) -> Result<(Self, Origin)> {
        Job::new(document, context)
    }

    fn shape(&self) -> Vec<usize> {
        vec![self.y_plus.len(), self.alpha.len(), self.beta.len()]
    }

    fn layout(&self, origin: &Origin) -> Layout<'_> {
        layout::layout(self, origin)
    }

    fn worker(&self, _: Open) -> Result<impl Worker> {
        let variables = layout::records(self);
        Ok(move |index, records: &mut Records| {
            let point = self.point(index);
            records.push(variables.entries(&point));
            Ok(point.status)
        })
    }

    fn reduce(&self, results: &Results, height: usize, records: &mut Records) -> Result<()> {
        let integrals = integrals::integrals(self, results, height)?;
        records.push(layout::reductions(self).entries(&integrals));
        Ok(())
    }
}

impl Spectra {
    /// The points are numbered by height, then by alpha, and then by beta.
    fn point(&self, index: usize) -> Point {
        let beta = self.beta.values[index % self.beta.len()];
        let alpha = self.alpha.values[index / self.beta.len() % self.alpha.len()];
        let heights = Heights {
            own: self.height(self.y_plus[index / self.beta.len() / self.alpha.len()]),
            reference: self.reference_y_plus.map(|y_plus| self.height(y_plus)),
        };
        let wave = Wave { alpha, beta, omega: 0.0 };
        let model = LocalModel { flow: &self.flow, wave, form: self.form };
        let Some(density) = density(model, heights, self.accuracy) else {
            let status = if alpha == 0.0 && beta == 0.0 { Status::NoModel } else { Status::Failed };
            return Point { alpha, density: Density::UNKNOWN, status };
        };
        let status = Status::of(density.mesh_error + density.frequency_error, self.accuracy);
        Point { alpha, density, status }
    }
}
