//! The campaign of `fslm run` and `fslm.solve`: the models of each wave of a grid.

pub mod findings;
mod flags;
mod job;
mod layout;
mod outcome;
mod probe;
mod shapes;
mod spod;
mod summary;
mod variables;

use std::path::PathBuf;

use self::job::Job;
#[cfg(feature = "python")]
pub use self::layout::PROFILES;
use self::outcome::Solver;
use super::{Campaign, Context, Origin, Worker};
use crate::config::document::Document;
use crate::config::run::{self, Config};
use crate::dataset::{Layout, Open, Records};
use crate::error::Result;

pub type Sweep = Job;

impl Campaign for Sweep {
    const COMMAND: &str = "run";
    const CONTENT: &str = layout::CONTENT;
    const UNIT: &str = "wave";
    const FILE: &str = run::FILE;
    const INHERITED: &[&str] = &["model.noise_modes", "model.local.form"];
    type Config = Config;
    type Review = findings::Criteria;

    fn load(document: &Document, context: Context) -> Result<(Self, Origin)> {
        let (job, origin) = Job::new(document, context)?;
        probe::unresolved_shapes(&job).inspect(|warning| log::warn!("{warning}"));
        Ok((job, origin))
    }

    fn shape(&self) -> Vec<usize> {
        self.grid.shape()
    }

    fn layout(&self, origin: &Origin) -> Layout<'_> {
        layout::layout(self, origin)
    }

    fn worker(&self, open: Open) -> Result<impl Worker> {
        let solver = Solver::new(self, open)?;
        let variables = variables::variables(self);
        Ok(move |index, records: &mut Records| {
            let outcome = solver.outcome(self.grid.wave(index))?;
            records.push(variables.entries(&outcome));
            Ok(outcome.status())
        })
    }

    fn files_of_worker(&self) -> Vec<PathBuf> {
        let opened = self.spod.inputs.iter().filter(|input| input.is_opened_by_workers());
        opened.map(|input| input.path.clone()).collect()
    }

    fn smaller_output(&self) -> Option<String> {
        // A sample has three complex numbers. A coefficient has two, and a knot.
        let ratio = self.ny / job::default_coefficients(&self.flow, self.settings.accuracy);
        match (self.settings.modes, self.output.coefficients) {
            (0, _) => None,
            (_, None) if ratio >= 2 => Some(format!(
                "output.shapes = \"spline\" would make the shapes about {ratio} times smaller"
            )),
            _ => Some("output.modes = 0 would leave out the shapes".into()),
        }
    }
}
