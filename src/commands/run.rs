//! `fslm run`: rounds of solving alone and writing together, until no wave is pending.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::resume;
use crate::error::{Error, Result};
use crate::model::Status;
use crate::parallel::progress::Progress;
use crate::parallel::schedule::{Schedule, round_time};
use crate::parallel::stop::Stop;
use crate::parallel::world::World;
use crate::store::SharedFile;
use crate::store::claim::{Claim, free_space};
use crate::store::result::ResultFile;
use crate::sweep::job::Job;
use crate::sweep::record::{Field, Recorder};
use crate::sweep::{create, summary};
use crate::words::{count, duration, size};

const KEPT: &str = "\nThe finished rounds are kept: mend the cause, and run again with --resume.";

/// What to do about an output file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

pub struct Request {
    pub config: PathBuf,
    pub overrides: Vec<String>,
    pub output: Option<PathBuf>,
    pub existing: Existing,
}

/// How far the file had come before this run.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Start {
    first_pending: usize,
    done: usize,
}

/// Returns whether the sweep is complete, and on rank 0 its summary.
pub fn run(world: &World, request: &Request, stop: &Stop) -> Result<(bool, String)> {
    let ((job, start), _claim) = world.on_root(|| prepare(request))?;
    let mut recorder = world.agree(Recorder::new(&job))?;
    let mut first = start.first_pending;
    if first < job.grid.len() {
        let names: Vec<String> = Field::all(&job).iter().map(|field| field.name()).collect();
        let file =
            SharedFile::open(&world.comm, &job.output, &names, &job.grid.shape(), &job.parallel);
        let mut file = world.or_abort(file, KEPT);
        first = world.or_abort(rounds(world, &job, start, stop, &mut recorder, &mut file), KEPT);
        report_writes(world, &file, job.parallel.collective);
        world.or_abort(file.close(), KEPT);
    }
    let ((), summary) =
        world.on_root(|| Ok(((), summary::results(&ResultFile::open(&job.output)?)?)))?;
    Ok((first == job.grid.len(), summary.unwrap_or_default()))
}

/// Checks every input, claims the output, and creates it unless it is to be resumed.
fn prepare(request: &Request) -> Result<((Job, Start), Claim)> {
    let (job, origin) = Job::load(&request.config, &request.overrides, request.output.as_deref())?;
    let (claim, layout) =
        (Claim::new(&job.output, &origin.paths())?, create::layout(&job, &origin));
    let (path, waves) = (job.output.display(), job.grid.len());
    let start = match (job.output.exists(), request.existing) {
        (true, Existing::Refuse) => {
            let problem = "already exists; continue it with --resume, replace it with --overwrite, or name another --output";
            return Err(Error::in_file(&job.output, problem));
        }
        (true, Existing::Resume) => {
            let file = ResultFile::open(&job.output)?;
            resume::check_same_job(&file, &origin, &layout)?;
            let tally = file.tally()?;
            if tally.counts[0] > 0 {
                claim.check_writable()?;
            }
            log::info!("{path}: resuming, with {} of {waves} waves pending", tally.counts[0]);
            Start { first_pending: tally.first[0].unwrap_or(waves), done: waves - tally.counts[0] }
        }
        _ => {
            let bytes = layout.file_bytes();
            if let Some(free) = free_space(&job.output).filter(|free| *free < bytes as u64) {
                log::warn!(
                    "{path}: will take {}, but only {} is free",
                    size(bytes),
                    size(free as usize)
                );
            }
            create::create(&job, &layout, &claim)?;
            log::info!("{path}: created for {waves} waves, {}", size(bytes));
            Start { first_pending: 0, done: 0 }
        }
    };
    Ok(((job, start), claim))
}

/// Returns the first wave that is still pending, or the number of waves.
fn rounds(
    world: &World,
    job: &Job,
    start: Start,
    stop: &Stop,
    recorder: &mut Recorder,
    file: &mut SharedFile,
) -> Result<usize> {
    let (waves, status, began) = (job.grid.len(), recorder.buffers.len() - 1, Instant::now());
    let schedule = Schedule::new(waves, world.size, recorder.bytes_per_wave());
    let mut progress = world.is_root().then(|| Progress::new(waves, start.done));
    let (mut first, mut solved, mut running) = (start.first_pending, 0, 1);
    while first < waves && running == 1 {
        let window = schedule.window(first);
        let slab = schedule.slab(&window, world.rank);
        let statuses = file.read_bytes(status, &slab)?;
        let mut pending = slab
            .into_iter()
            .flatten()
            .zip(&statuses)
            .filter(|(_, status)| **status == 0)
            .map(|(wave, _)| wave)
            .peekable();

        let deadline = Instant::now() + round_time(began.elapsed());
        let mut done: Vec<Range<usize>> = vec![];
        recorder.reset(statuses.len());
        while let Some(wave) = pending
            .next_if(|_| !stop.is_requested() && (done.is_empty() || Instant::now() < deadline))
        {
            if recorder.record(wave)? == Status::Failed {
                log::debug!("wave {wave} failed: {:?}", job.grid.wave(wave));
            }
            match done.last_mut() {
                Some(last) if last.end == wave => last.end += 1,
                _ => done.push(wave..wave + 1),
            }
        }

        // A wave counts as done only once its data is on disk.
        let (data, statuses) = recorder.buffers.split_at(status);
        file.write(0, &done, data)?;
        file.write(status, &done, statuses)?;
        [first, running] =
            world.min([pending.next().unwrap_or(window.end), usize::from(!stop.is_requested())]);
        solved += world.sum([statuses[0].len()])[0];
        log::debug!("solved {} of the waves {window:?}", statuses[0].len());
        progress.iter_mut().for_each(|progress| progress.show(solved));
    }
    if let Some(progress) = progress {
        progress.finish();
        log::info!(
            "solved {} in {} on {}",
            count(solved, "wave"),
            duration(began.elapsed().as_secs_f64()),
            count(world.size, "rank")
        );
    }
    Ok(if start.done + solved == waves { waves } else { first })
}

fn report_writes(world: &World, file: &SharedFile, wants_collective: bool) {
    let [collective, independent] = world.sum([file.writes.0, file.writes.1]);
    let level =
        if wants_collective && independent > 0 { log::Level::Warn } else { log::Level::Info };
    if world.is_root() {
        log::log!(
            level,
            "HDF5 reports {collective} collective and {independent} independent writes"
        );
    }
}
