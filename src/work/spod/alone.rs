//! SPOD in one process.

use super::analysis::Analysis;
use super::checks::Checks;
use super::samples::Batch;
use super::statistics::{Averages, MOMENTS};
use super::store::Store;
use super::task::Task;
use crate::dataset::Open;
use crate::error::Error;
use crate::linalg::C64;
use crate::spod::CrossSpectra;

/// The most that is read at once, unless one sample is larger.
const BATCH_BYTES: usize = 4 << 20;

/// Reads every sample once, into any `store`. `poll` gets the samples that are done, and can stop it.
pub fn collect<E: From<Error>>(
    task: &Task,
    open: Open,
    mut store: Option<&mut Store>,
    poll: impl Fn(usize) -> Result<(), E>,
) -> Result<Averages, E> {
    let (survey, record) = (&task.survey, task.record());
    let mut read = task.reader(open, task.memory / 8)?;
    let mut checks = Checks::new(task);
    let each =
        (BATCH_BYTES.min(task.memory / 8) / task.sample_bytes().max(BATCH_BYTES / 256)).max(1);
    let mut averages = Averages(vec![[0.0; MOMENTS]; survey.y.len()]);
    let mut batch = Batch::new(survey, task.parity);
    // A snapshot is much larger than what is kept of it, so the progress is told after each.
    let each = if survey.has_moments { 1 } else { each };
    for first in (0..survey.samples).step_by(each) {
        batch.reset(survey.pairs(), first..survey.samples.min(first + each));
        read(&mut batch)?;
        checks.add(&batch)?;
        Averages::add(averages.0.as_flattened_mut(), &batch.moments, survey.samples);
        if let Some(store) = &mut store {
            let mut pieces = batch.records.chunks_exact(batch.times.len() * record).enumerate();
            let start = |pair: usize| (pair * survey.samples + first) * record;
            pieces
                .try_for_each(|(pair, piece): (usize, &[C64])| store.write(start(pair), piece))?;
        }
        poll(batch.times.end)?;
    }
    checks.verdict(|_| ())?.inspect(|warning| log::warn!("{warning}"));
    Ok(averages)
}

/// The bytes of the eigenvalues and of the modes. `poll` gets the pairs that are done.
pub fn decompose<E: From<Error>>(
    analysis: &Analysis,
    poll: impl Fn(usize) -> Result<(), E>,
) -> Result<[Vec<u8>; 2], E> {
    let (mut spectra, mut buffers) = (CrossSpectra::default(), [vec![], vec![]]);
    for pair in 0..analysis.task.survey.pairs() {
        analysis.append(pair, pair, &mut spectra, &mut buffers)?;
        poll(pair + 1)?;
    }
    Ok(buffers)
}
