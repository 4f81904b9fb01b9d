//! Reading a record. The members of a team share the reading by time, and pass each pair of wavenumbers
//! to the member that owns it. Each is then left with the whole series of its own pairs.

use std::collections::BTreeSet;
use std::ops::Range;

use super::analysis::Analysis;
use super::checks::Checks;
use super::samples::Batch;
use super::statistics::{Averages, MOMENTS};
use super::store::Store;
use super::task::Task;
use super::team::Team;
use crate::dataset::Open;
use crate::dataset::spod_file::UPSTREAM;
use crate::error::Result;
use crate::linalg::C64;
use crate::work::share;

/// A member reads no more samples than this before it reports its progress.
const MOST_SAMPLES_AT_ONCE: usize = 256;

/// Reads the record, and gets this member's pairs ready to be decomposed.
pub fn analyse<'a, T: Team>(
    team: &T,
    task: &'a Task,
    open: Open,
) -> Result<(Analysis<'a>, Averages), T::Stop> {
    let pairs = team.share(task.survey.pairs());
    let mut store = team.agree(task.store(pairs.len()))?;
    let averages = collect(team, task, open, Some(&mut store))?;
    let scaling = task.samples().scaling(&task.survey, &averages)?;
    scaling.warnings.iter().for_each(|warning| team.warn(warning));

    let analysis = Analysis::new(task, pairs, store, scaling)?;
    let directions = team.agree(analysis.directions())?;
    if team.sum(directions.upstream) > team.sum(directions.downstream) {
        team.warn(&format!("{}: {UPSTREAM}", task.samples().files()[0].display()));
    }
    Ok((analysis, averages))
}

/// Reads every sample once, checks it, and puts it into any `store` of the member that owns its pair.
pub fn collect<T: Team>(
    team: &T,
    task: &Task,
    open: Open,
    mut store: Option<&mut Store>,
) -> Result<Averages, T::Stop> {
    let survey = &task.survey;
    let samples = task.samples();
    let turns = Turns::new(team, task);
    let own_times = || turns.rounds().flat_map(|round| turns.times(round, team.rank()));

    let own_files: BTreeSet<usize> = own_times().map(|time| samples.file_of(time)).collect();
    team.check_files(&samples.files(), own_files)?;
    let reader = own_times().next().map(|_| task.reader(open, task.memory / 8));
    let mut reader = team.agree(reader.transpose())?;
    team.agree(own_times().try_for_each(|time| samples.check(open, time)))?;

    let mut moments = Moments::new(team, survey.y.len());
    let mut checks = Checks::new(task);
    let mut batch = Batch::new(survey, task.parity);
    let mut room = vec![];
    for round in turns.rounds() {
        let times: Vec<Range<usize>> =
            (0..team.size()).map(|rank| turns.times(round, rank)).collect();
        batch.reset(survey.pairs(), times[team.rank()].clone());
        team.agree(reader.as_mut().map_or(Ok(()), |read| read(&mut batch)))?;
        team.agree(checks.add(&batch))?;
        if let Some(store) = &mut store {
            team.agree(pass_on(team, task, &batch, &times, store, &mut room))?;
        }
        if survey.has_moments {
            moments.add(team, &batch.moments, &times, survey.samples);
        }
        team.report_progress(batch.times.end, survey.samples)?;
    }
    if let Some(warning) = checks.verdict(|numbers| team.largest(numbers))? {
        team.warn(&warning);
    }
    Ok(Averages(team.concatenate(moments.sums).as_chunks().0.to_vec()))
}

/// Who reads which times. Each member in turn takes a block of consecutive times, and reads it in one round
/// or in several.
struct Turns {
    samples: usize,
    members: usize,
    block: usize,
    /// The times that a member reads in one round.
    at_once: usize,
}

#[derive(Clone, Copy)]
struct Round {
    /// The first time of the first member's block.
    start: usize,
    /// How far into their blocks the members are.
    offset: usize,
}

impl Turns {
    fn new<T: Team>(team: &T, task: &Task) -> Self {
        let survey = &task.survey;
        let members = team.size();
        // With more members than pairs, a member receives more than it sends.
        let most_pairs = survey.pairs().div_ceil(members);
        let received = most_pairs * members * task.record() * size_of::<C64>();
        let fitting = T::BATCH_BYTES.min(task.memory / 8) / task.sample_bytes().max(received);
        // A snapshot takes long to read, however little is kept of it.
        let at_once = fitting.clamp(1, if survey.has_moments { 1 } else { MOST_SAMPLES_AT_ONCE });
        let block = match task.samples().block() {
            1 => at_once.min(survey.samples.div_ceil(members)),
            block => block,
        };
        Self { samples: survey.samples, members, block, at_once }
    }

    fn rounds(&self) -> impl Iterator<Item = Round> {
        let offsets = (0..self.block).step_by(self.at_once);
        let starts = (0..self.samples).step_by(self.block * self.members);
        let all = starts
            .flat_map(move |start| offsets.clone().map(move |offset| Round { start, offset }));
        all.filter(|round| round.start + round.offset < self.samples)
    }

    fn times(&self, round: Round, rank: usize) -> Range<usize> {
        let block_start = round.start + rank * self.block;
        let time = |offset: usize| self.samples.min(block_start + offset.min(self.block));
        time(round.offset)..time(round.offset + self.at_once)
    }
}

/// Sends each pair of a batch to its owner, and stores what arrives. `times` has those of each member's batch.
fn pass_on(
    team: &impl Team,
    task: &Task,
    batch: &Batch,
    times: &[Range<usize>],
    store: &mut Store,
    room: &mut Vec<f64>,
) -> Result<()> {
    let record = task.record();
    let pairs_of = |rank: usize| share(task.survey.pairs(), rank, team.size()).len();
    let reals = |from: usize, to: usize| 2 * pairs_of(to) * times[from].len() * record;
    let sent: Vec<usize> = (0..team.size()).map(|rank| reals(team.rank(), rank)).collect();
    let expected: Vec<usize> = (0..team.size()).map(|rank| reals(rank, team.rank())).collect();
    let received = team.exchange(bytemuck::cast_slice(&batch.records), &sent, &expected, room);

    let mut rest: &[C64] = bytemuck::cast_slice(received);
    for times in times {
        for pair in 0..pairs_of(team.rank()) {
            let piece = rest.split_off(..times.len() * record).unwrap_or_default();
            store.write((pair * task.survey.samples + times.start) * record, piece)?;
        }
    }
    Ok(())
}

/// The time averages of the planes' moments. Each member sums its own share of them in order of time,
/// which keeps the sums independent of the size of the team.
struct Moments {
    /// How many there are at each time.
    count: usize,
    sums: Vec<f64>,
}

impl Moments {
    fn new(team: &impl Team, planes: usize) -> Self {
        let count = planes * MOMENTS;
        Self { count, sums: vec![0.0; team.share(count).len()] }
    }

    /// `own` has those of this member's times, and `times` has the times of each member.
    fn add(&mut self, team: &impl Team, own: &[f64], times: &[Range<usize>], samples: usize) {
        let mut data = vec![];
        let mut sent = vec![];
        let mut expected = vec![];
        for rank in 0..team.size() {
            let part = share(self.count, rank, team.size());
            data.extend(own.chunks(self.count).flat_map(|of_one_time| &of_one_time[part.clone()]));
            sent.push(times[team.rank()].len() * part.len());
            expected.push(times[rank].len() * self.sums.len());
        }
        let mut room = vec![];
        Averages::add(&mut self.sums, team.exchange(&data, &sent, &expected, &mut room), samples);
    }
}
