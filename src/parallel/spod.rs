//! SPOD on ranks. They share the reading by time, and pass each pair of wavenumbers to the rank that
//! owns it. Each then decomposes its own pairs, and all write the file together.

use std::collections::BTreeSet;

use super::one_job::Nodes;
use super::world::{World, broadcast, share};
use crate::error::Result;
use crate::linalg::C64;
use crate::spod::CrossSpectra;
use crate::store::{self, SharedFile, Target};
use crate::work::spod::{Analysis, Averages, Batch, Checks, MOMENTS, Store, Task};

/// The most that a rank sends in one exchange, unless one sample is larger.
const BATCH_BYTES: usize = 1 << 20;

/// Reads every sample once, on one rank, and leaves each rank the series of its own pairs.
pub fn collect(world: &World, nodes: &Nodes, task: &Task) -> Result<(Store, Averages)> {
    let survey = &task.survey;
    let record = task.record();
    let pairs_of = |rank: usize| share(0..survey.pairs(), rank, world.size).len();
    let pairs = pairs_of(world.rank);
    let length = survey.samples * record;

    // With more ranks than pairs, a rank receives more than it sends.
    let load = task.sample_bytes().max(pairs_of(0) * world.size * record * size_of::<C64>());
    let each = (BATCH_BYTES.min(task.memory / 8) / load).max(1);
    // Each rank in turn takes a block of times, which it reads in one round or in several.
    let samples = task.samples();
    let block = match samples.block() {
        1 => each.min(survey.samples.div_ceil(world.size)),
        block => block,
    };
    let times_in = |(turn, step): (usize, usize), rank: usize| {
        let edge = |step: usize| survey.samples.min(turn + rank * block + step.min(block));
        edge(step)..edge(step + each)
    };
    let turns = (0..survey.samples).step_by(block * world.size);
    let rounds = turns.flat_map(|turn| (0..block).step_by(each).map(move |step| (turn, step)));
    let own_times = || rounds.clone().flat_map(|round| times_in(round, world.rank));

    let own_files: BTreeSet<usize> = own_times().map(|time| samples.file_of(time)).collect();
    nodes.check_inputs(&samples.files(), own_files)?;
    let reader = own_times().next().map(|_| task.reader(&store::open, task.memory / 8));
    let mut reader = world.agree(reader.transpose())?;
    world.agree(own_times().try_for_each(|time| samples.check(&store::open, time)))?;
    let mut store = world.agree(task.store(pairs))?;

    let mut moments = Moments::new(world, survey.y.len());
    let mut checks = Checks::new(task);
    let mut batch = Batch::new(survey, task.parity);
    let mut received = vec![];
    for round in rounds.clone() {
        let times_of = |rank: usize| times_in(round, rank);
        batch.reset(survey.pairs(), times_of(world.rank));
        world.agree(reader.as_mut().map_or(Ok(()), |read| read(&mut batch)))?;
        world.agree(checks.add(&batch))?;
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
        if survey.has_moments {
            moments.add(&batch.moments, |rank| times_of(rank).len(), survey.samples);
        }
    }
    if let Some(warning) =
        checks.verdict(|numbers| world.largest(numbers))?.filter(|_| world.is_root())
    {
        log::warn!("{warning}");
    }
    Ok((store, moments.averages()))
}

/// The time averages of the planes' moments. Each rank sums its own share of them in order of time,
/// which keeps the sums independent of the number of ranks.
struct Moments<'a> {
    world: &'a World,
    /// How many there are at each time.
    count: usize,
    sums: Vec<f64>,
}

impl<'a> Moments<'a> {
    fn new(world: &'a World, planes: usize) -> Self {
        let count = planes * MOMENTS;
        Self { world, count, sums: vec![0.0; world.share(count).len()] }
    }

    /// `own` has those of this rank's times, and `times_of` says how many times each rank has.
    fn add(&mut self, own: &[f64], times_of: impl Fn(usize) -> usize, samples: usize) {
        let mut data = vec![];
        let mut sent = vec![];
        let mut expected = vec![];
        for rank in 0..self.world.size {
            let part = share(0..self.count, rank, self.world.size);
            data.extend(own.chunks(self.count).flat_map(|of_one_time| &of_one_time[part.clone()]));
            sent.push(times_of(self.world.rank) * part.len());
            expected.push(times_of(rank) * self.sums.len());
        }
        let mut received = vec![];
        self.world.exchange(&data, &sent, &mut received, &expected);
        Averages::add(&mut self.sums, &received, samples);
    }

    fn averages(self) -> Averages {
        let all = self.world.gather(&self.sums).concat();
        let all = broadcast(&self.world.comm, 0, self.world.is_root().then_some(all));
        Averages(all.as_chunks().0.to_vec())
    }
}

/// Decomposes this rank's pairs, and writes as many at a time as memory allows.
pub fn write(world: &World, analysis: &Analysis, target: &Target) -> Result<()> {
    let (task, shape) = (analysis.task, analysis.shape());
    let names = ["eigenvalue"].into_iter().chain((task.modes > 0).then_some("mode"));
    let mut file = SharedFile::open(&world.comm, target, names, &shape)?;
    let mut spectra = CrossSpectra::default();
    let mine = world.share(task.survey.pairs());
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
