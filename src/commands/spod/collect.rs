//! Sharing out the reading by time, and what was read by wavenumber.

use std::ops::Range;

use super::source::{Batch, MOMENTS, Source};
use super::statistics::Averages;
use super::store::Store;
use super::survey::Input;
use super::task::Task;
use crate::error::Result;
use crate::linalg::C64;
use crate::parallel::world::World;
use crate::words::size;

/// The most that a rank sends in one exchange, unless one sample is larger.
const BATCH_BYTES: usize = 1 << 20;

/// One of `parts` consecutive parts of a range, as equal as can be.
pub fn share(range: Range<usize>, part: usize, parts: usize) -> Range<usize> {
    let edge = |part: usize| range.start + (range.len() * part).div_ceil(parts);
    edge(part)..edge(part + 1)
}

/// Reads every sample once, on one rank, and leaves each rank the series of its own pairs.
pub fn collect(world: &World, task: &Task, source: &Source) -> Result<(Store, Averages)> {
    let (survey, record) = (&task.survey, task.record());
    let pairs_of = |rank: usize| share(0..survey.pairs(), rank, world.size).len();
    let (pairs, length) = (pairs_of(world.rank), survey.samples * record);
    let store = match pairs * length * size_of::<C64>() {
        bytes if bytes <= task.memory / 2 => Ok(Store::Memory(vec![C64::ZERO; pairs * length])),
        bytes => {
            log::info!(
                "{} of series go to a scratch file in {}",
                size(bytes),
                task.scratch.display()
            );
            Store::on_disk(&task.scratch)
        }
    };
    let mut store = world.agree(store)?;

    // With more ranks than pairs, a rank receives more than it sends.
    let load = task.sample_bytes().max(pairs_of(0) * world.size * record * size_of::<C64>());
    let each = (BATCH_BYTES.min(task.memory / 8) / load).max(1);
    let mut averages = Averages(vec![[0.0; MOMENTS]; survey.y.len()]);
    let (mut batch, mut received) = (Batch::default(), vec![]);
    for first in (0..survey.samples).step_by(each * world.size) {
        let times_of = |rank: usize| {
            share(first..survey.samples.min(first + each * world.size), rank, world.size)
        };
        world.agree(source.read(times_of(world.rank), &mut batch))?;
        let sent: Vec<usize> = (0..world.size)
            .map(|rank| 2 * pairs_of(rank) * times_of(world.rank).len() * record)
            .collect();
        let expected: Vec<usize> =
            (0..world.size).map(|rank| 2 * pairs * times_of(rank).len() * record).collect();
        world.exchange(bytemuck::cast_slice(&batch.records), &sent, &mut received, &expected);
        let mut rest: &[C64] = bytemuck::cast_slice(&received);
        let stored = (0..world.size).map(times_of).try_for_each(|times| {
            (0..pairs).try_for_each(|pair| {
                let piece = rest.split_off(..times.len() * record).unwrap_or_default();
                store.write(pair * length + times.start * record, piece)
            })
        });
        world.agree(stored)?;

        // Adding them in order of time keeps the sums independent of the number of ranks.
        if matches!(survey.input, Input::Snapshots { .. }) {
            let snapshot = survey.y.len() * MOMENTS;
            batch.moments.resize(each * snapshot, 0.0);
            for moments in world.gather(&batch.moments).chunks_exact(snapshot) {
                averages
                    .0
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(moments)
                    .for_each(|(sum, term)| *sum += term / survey.samples as f64);
            }
        }
    }
    Ok((store, averages))
}
