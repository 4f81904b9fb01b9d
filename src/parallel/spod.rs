//! SPOD on ranks. They share the reading by time, and pass each pair of wavenumbers to the rank that
//! owns it. Each then decomposes its own pairs, and all write the file together.

use std::ops::Range;
use std::path::Path;

use super::world::World;
use crate::error::Result;
use crate::linalg::C64;
use crate::spod::CrossSpectra;
use crate::store::{self, SharedFile};
use crate::work::spod::{Analysis, Averages, Batch, MOMENTS, Store, Task};

/// The most that a rank sends in one exchange, unless one sample is larger.
const BATCH_BYTES: usize = 1 << 20;

/// One of `parts` consecutive parts of a range, as equal as can be.
pub fn share(range: Range<usize>, part: usize, parts: usize) -> Range<usize> {
    let edge = |part: usize| range.start + (range.len() * part).div_ceil(parts);
    edge(part)..edge(part + 1)
}

/// Reads every sample once, on one rank, and leaves each rank the series of its own pairs.
pub fn collect(world: &World, task: &Task) -> Result<(Store, Averages)> {
    let (survey, record) = (&task.survey, task.record());
    let mut read = world.agree(task.samples().reader(survey, &store::open, task.memory / 8))?;
    world.agree(
        task.samples().check(&store::open, share(0..survey.samples, world.rank, world.size)),
    )?;
    let pairs_of = |rank: usize| share(0..survey.pairs(), rank, world.size).len();
    let (pairs, length) = (pairs_of(world.rank), survey.samples * record);
    let mut store = world.agree(task.store(pairs))?;

    // With more ranks than pairs, a rank receives more than it sends.
    let load = task.sample_bytes().max(pairs_of(0) * world.size * record * size_of::<C64>());
    let each = (BATCH_BYTES.min(task.memory / 8) / load).max(1);
    let mut averages = Averages(vec![[0.0; MOMENTS]; survey.y.len()]);
    let (mut batch, mut received) = (Batch::new(survey, task.parity), vec![]);
    for first in (0..survey.samples).step_by(each * world.size) {
        let round = first..survey.samples.min(first + each * world.size);
        let times_of = |rank: usize| share(round.clone(), rank, world.size);
        batch.reset(survey.pairs(), times_of(world.rank));
        world.agree(read(&mut batch))?;
        let reals = |from: usize, to: usize| 2 * pairs_of(to) * times_of(from).len() * record;
        let (sent, expected): (Vec<usize>, Vec<usize>) =
            (0..world.size).map(|rank| (reals(world.rank, rank), reals(rank, world.rank))).unzip();
        world.exchange(bytemuck::cast_slice(&batch.records), &sent, &mut received, &expected);
        let mut rest: &[C64] = bytemuck::cast_slice(&received);
        world.agree((0..world.size).map(times_of).try_for_each(|times| {
            (0..pairs).try_for_each(|pair| {
                let piece = rest.split_off(..times.len() * record).unwrap_or_default();
                store.write(pair * length + times.start * record, piece)
            })
        }))?;

        // Adding them in order of time keeps the sums independent of the number of ranks.
        if survey.has_moments {
            batch.moments.resize(each * MOMENTS * survey.y.len(), 0.0);
            averages.add(&world.gather(&batch.moments), survey.samples);
        }
    }
    Ok((store, averages))
}

/// Decomposes this rank's pairs, and writes as many at a time as memory allows.
pub fn write(world: &World, analysis: &Analysis, path: &Path) -> Result<()> {
    let (task, shape) = (analysis.task, analysis.shape());
    let names = &["eigenvalue", "mode"].map(String::from)[..if task.modes > 0 { 2 } else { 1 }];
    let mut file = SharedFile::open(&world.comm, path, names, &shape, &task.parallel)?;
    let mut spectra = CrossSpectra::default();
    let mine = share(0..task.survey.pairs(), world.rank, world.size);
    let at_once = ((task.memory / 16).min(32 << 20) / task.output_bytes()).max(1);
    for first in (0..task.survey.pairs().div_ceil(world.size)).step_by(at_once) {
        let [start, end] = [first, first + at_once].map(|edge| mine.end.min(mine.start + edge));
        let mut buffers = [vec![], vec![]];
        for pair in start..end {
            analysis.append(pair, pair - mine.start, &mut spectra, &mut buffers)?;
        }
        let slab = start * shape[2]..end * shape[2];
        file.write(0, &[slab], &buffers)?;
    }
    file.close()
}
