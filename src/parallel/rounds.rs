//! Rounds of working alone and writing together, until no unit of work is pending.
//!
//! A *unit* is a wave of a sweep, or a point of the spectra. In each round, rank 0 deals every rank a *slab* of
//! units and a length of time. A rank solves its slab until the time is up. Then all ranks write what they have,
//! and report to rank 0.

use std::ops::Range;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use serde::{Deserialize, Serialize};

use super::clock::{Clock, Phase};
use super::progress::Progress;
use super::schedule::{Report, Schedule, Slab};
use super::stop::Stop;
use super::world::World;
use crate::dataset::{Column, RecordType, Records};
use crate::error::Result;
use crate::hdf5_io::{SharedFile, Target};
use crate::words::{count, duration};
use crate::work::Worker;

pub const KEPT: &str =
    "\nThe finished rounds are kept: mend the cause, and run again with --resume.";

/// A file whose pending units are to be done.
#[derive(Serialize, Deserialize)]
pub struct Rounds {
    pub target: Target,
    /// Of the grid of units.
    pub shape: Vec<usize>,
    /// What a unit is called.
    pub unit: String,
    /// What a worker records. The last is `status`, where zero is pending.
    pub records: Vec<RecordType>,
    /// The places among those of the records that the file has. One from an earlier release may lack some.
    pub stored: Vec<usize>,
}

/// What rank 0 keeps from round to round.
struct Dealer {
    schedule: Schedule,
    progress: Progress,
    is_stopping: bool,
}

impl Dealer {
    /// No rank gets a slab once the run is over.
    fn deal(&mut self, ranks: usize) -> Vec<Option<Slab>> {
        if self.is_stopping || self.schedule.pending() == 0 {
            (0..ranks).map(|_| None).collect()
        } else {
            self.schedule.deal().into_iter().map(Some).collect()
        }
    }
}

impl Rounds {
    pub fn units(&self) -> usize {
        self.shape.iter().product()
    }

    /// Those of the records that the file has.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.stored.iter().map(|&place| self.records[place].name.as_str())
    }

    /// Rank 0 gives the units that are `pending`, and every rank learns how many of them are left.
    /// An error ends the whole job.
    pub fn run(
        &self,
        world: &World,
        pending: Vec<Range<usize>>,
        worker: &impl Worker,
        stop: &Stop,
        clock: &mut Clock,
    ) -> usize {
        let [at_first] = world.sum([pending.iter().map(Range::len).sum()]);
        if at_first == 0 {
            return 0;
        }
        let file = SharedFile::open(&world.comm, &self.target, self.names(), &self.shape);
        let mut file = world.or_abort(file, KEPT);
        let mut records = Records::new(&self.records);
        let mut dealer = world.is_root().then(|| Dealer {
            schedule: Schedule::new(pending, world.size, records.bytes_per_unit()),
            progress: Progress::new(self.units(), at_first, &self.unit),
            is_stopping: false,
        });
        clock.book(Phase::Starting);

        let began = Instant::now();
        loop {
            let slabs = dealer.as_mut().map_or(vec![], |dealer| dealer.deal(world.size));
            let Some(slab) = world.scatter(&slabs) else { break };
            clock.book(Phase::Writing);
            let report = world.or_abort(solve(&slab, worker, stop, &mut records), KEPT);
            clock.book(Phase::Solving);
            world.wait_for_all();
            clock.book(Phase::Waiting);

            let done = slab.first(report.done);
            world.or_abort(self.write(&mut file, &done, &records), KEPT);
            log::debug!("solved the {}s {done:?}", self.unit);
            let (reports, stops): (Vec<Report>, Vec<bool>) =
                world.gather(&(report, stop.is_requested())).into_iter().unzip();
            let writing = clock.book(Phase::Writing);
            if let Some(dealer) = &mut dealer {
                dealer.schedule.advance(&reports, writing.as_secs_f64());
                dealer.progress.show(dealer.schedule.pending());
                dealer.is_stopping = stops.contains(&true);
            }
        }

        let [left] = world.sum([dealer.as_ref().map_or(0, |dealer| dealer.schedule.pending())]);
        if let Some(dealer) = dealer {
            dealer.progress.finish();
            let solved = count(at_first - left, &self.unit);
            let time = duration(began.elapsed().as_secs_f64());
            log::info!("solved {solved} in {time} on {}", count(world.size, "rank"));
        }
        self.report_writes(world, &file);
        world.or_abort(file.close(), KEPT);
        clock.book(Phase::Writing);
        left
    }

    fn write(&self, file: &mut SharedFile, done: &[Range<usize>], records: &Records) -> Result<()> {
        let columns: Vec<&Column> =
            self.stored.iter().map(|&place| &records.columns[place]).collect();
        file.write_with_status(done, &columns)
    }

    fn report_writes(&self, world: &World, file: &SharedFile) {
        let [collective, independent] =
            world.sum([file.writes.collective, file.writes.independent]);
        let is_odd = self.target.options.collective && independent > 0;
        let level = if is_odd { log::Level::Warn } else { log::Level::Info };
        if world.is_root() {
            log::log!(
                level,
                "HDF5 reports {collective} collective and {independent} independent writes"
            );
        }
    }
}

/// Solves a slab from its start, until its time is up.
fn solve(slab: &Slab, worker: &impl Worker, stop: &Stop, records: &mut Records) -> Result<Report> {
    let began = Instant::now();
    let processor_before = processor_time();
    let mut done = 0;
    records.reset(slab.units());
    for unit in slab.runs.iter().cloned().flatten() {
        if stop.is_requested() || done > 0 && began.elapsed().as_secs_f64() >= slab.seconds {
            break;
        }
        worker(unit, records)?;
        done += 1;
    }
    let processor_seconds = processor_time().saturating_sub(processor_before).as_secs_f64();
    Ok(Report { done, seconds: began.elapsed().as_secs_f64(), processor_seconds })
}

fn processor_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
