//! The campaign of `fslm run` and `fslm.solve`: the models of each wave of a grid.

mod job;
mod layout;
mod record;
mod summary;

use self::job::Job;
use self::record::Recorder;
use super::{Campaign, Context, Origin, Summary, Worker};
use crate::config::document::Document;
use crate::config::run::Config;
use crate::dataset::{Layout, Open, Results};
use crate::error::Result;

pub type Sweep = Job;

impl Campaign for Sweep {
    const COMMAND: &str = "run";
    const CONTENT: &str = layout::CONTENT;
    const UNIT: &str = "wave";
    type Config = Config;

    fn load(document: &Document, context: Context) -> Result<(Self, Origin)> {
        Job::new(document, context)
    }

    fn shape(&self) -> Vec<usize> {
        self.grid.shape()
    }

    fn layout(&self, origin: &Origin) -> Layout<'_> {
        layout::layout(self, origin)
    }

    fn worker(&self, open: Open) -> Result<impl Worker> {
        Recorder::new(self, open)
    }

    fn summary(results: &Results) -> Result<Summary> {
        summary::summary(results)
    }
}
