//! Rounds of working alone and writing together, until no unit of work is pending.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::clock::{Clock, Phase};
use super::progress::Progress;
use super::schedule::{Schedule, round_time};
use super::stop::Stop;
use super::world::World;
use crate::config::parallel::ParallelOptions;
use crate::dataset::{Column, Records};
use crate::error::Result;
use crate::store::SharedFile;
use crate::words::{count, duration};
use crate::work::Worker;

const KEPT: &str = "\nThe finished rounds are kept: mend the cause, and run again with --resume.";

/// A file whose pending units are to be done.
#[derive(Serialize, Deserialize)]
pub struct Rounds {
    pub path: PathBuf,
    pub options: ParallelOptions,
    /// Of the grid of units.
    pub shape: Vec<usize>,
    /// What a unit is called.
    pub unit: String,
    /// What a worker records. The last is `status`, where zero is pending.
    pub columns: Vec<Column>,
    /// The columns that the file has. One from an earlier release may lack some.
    pub stored: Vec<usize>,
    /// How far the file had come before this run.
    pub first_pending: usize,
    pub done: usize,
}

impl Rounds {
    /// Returns whether nothing is left pending. An error ends the whole job.
    pub fn run(&self, world: &World, stop: &Stop, worker: &impl Worker, clock: &mut Clock) -> bool {
        if self.done == self.units() {
            return true;
        }
        let names: Vec<String> =
            self.stored.iter().map(|&column| self.columns[column].name.clone()).collect();
        let file = SharedFile::open(&world.comm, &self.path, &names, &self.shape, &self.options);
        let mut file = world.or_abort(file, KEPT);
        clock.book(Phase::Starting);
        let done = world.or_abort(self.fill(world, stop, worker, &mut file, clock), KEPT);
        self.report_writes(world, &file);
        world.or_abort(file.close(), KEPT);
        clock.book(Phase::Writing);
        self.done + done == self.units()
    }

    fn units(&self) -> usize {
        self.shape.iter().product()
    }

    /// Returns how many units all the ranks have done.
    fn fill(
        &self,
        world: &World,
        stop: &Stop,
        worker: &impl Worker,
        file: &mut SharedFile,
        clock: &mut Clock,
    ) -> Result<usize> {
        let (mut records, status, began) =
            (Records::new(&self.columns), self.stored.len() - 1, Instant::now());
        let schedule = Schedule::new(self.units(), world.size, records.bytes_per_unit());
        let mut progress =
            world.is_root().then(|| Progress::new(self.units(), self.done, &self.unit));
        let (mut first, mut solved, mut running) = (self.first_pending, 0, 1);
        while first < self.units() && running == 1 {
            let window = schedule.window(first);
            let slab = schedule.slab(&window, world.rank);
            let statuses = file.read_bytes(status, &slab)?;
            let pending =
                slab.into_iter().flatten().zip(&statuses).filter(|(_, status)| **status == 0);
            let mut pending = pending.map(|(unit, _)| unit).peekable();

            clock.book(Phase::Writing);
            let deadline = Instant::now() + round_time(began.elapsed());
            let mut done: Vec<Range<usize>> = vec![];
            records.reset(statuses.len());
            while let Some(unit) = pending
                .next_if(|_| !stop.is_requested() && (done.is_empty() || Instant::now() < deadline))
            {
                worker(unit, &mut records)?;
                match done.last_mut() {
                    Some(last) if last.end == unit => last.end += 1,
                    _ => done.push(unit..unit + 1),
                }
            }

            clock.book(Phase::Solving);
            solved += world.sum([done.iter().map(Range::len).sum()])[0];
            clock.book(Phase::Waiting);

            // A unit counts as done only once its data is on disk.
            let buffers: Vec<&Vec<u8>> =
                self.stored.iter().map(|&column| &records.buffers[column]).collect();
            let (data, statuses) = buffers.split_at(status);
            file.write(0, &done, data)?;
            file.write(status, &done, statuses)?;
            [first, running] = world
                .min([pending.next().unwrap_or(window.end), usize::from(!stop.is_requested())]);
            log::debug!("solved {} of the {}s {window:?}", statuses[0].len(), self.unit);
            progress.iter_mut().for_each(|progress| progress.show(solved));
        }
        if let Some(progress) = progress {
            progress.finish();
            let time = duration(began.elapsed().as_secs_f64());
            let (solved, ranks) = (count(solved, &self.unit), count(world.size, "rank"));
            log::info!("solved {solved} in {time} on {ranks}");
        }
        Ok(solved)
    }

    fn report_writes(&self, world: &World, file: &SharedFile) {
        let [collective, independent] = world.sum([file.writes.0, file.writes.1]);
        let is_odd = self.options.collective && independent > 0;
        let level = if is_odd { log::Level::Warn } else { log::Level::Info };
        if world.is_root() {
            log::log!(
                level,
                "HDF5 reports {collective} collective and {independent} independent writes"
            );
        }
    }
}
