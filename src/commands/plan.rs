//! `fslm plan`: what a sweep will cost, from a timed sample of its waves.

use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Instant;

use super::arguments::PlanArguments;
use super::campaign::load;
use crate::config::document::{Document, folder_of};
use crate::dataset::{Column, Records};
use crate::error::Result;
use crate::model::Status;
use crate::parallel::schedule::Schedule;
use crate::store;
use crate::store::claim::{Writing, check_target, free_space};
use crate::words::{count, duration, size};
use crate::work::{Campaign, Worker};

/// The bytes written to time the file system.
const WRITE_SAMPLE: usize = 32 << 20;
/// A shared file system is taken to serve this many nodes at the rate that it serves one.
const PARALLEL_NODES: usize = 16;
/// An allowance for starting MPI and opening the file, in seconds for each doubling of the ranks.
const MPI_START: f64 = 0.15;
const MOST_THREADS: usize = 16;
/// The program and its libraries, and MPI-IO's buffers.
const BASE_MEMORY: usize = 40 << 20;
/// The dealing of no more waves than this is simulated.
const SIMULATED_WAVES: usize = 20_000_000;

/// The cost of one wave in each cell of a coarse copy of the grid.
struct Costs {
    shape: Vec<usize>,
    cells: Vec<usize>,
    seconds: Vec<f64>,
    total: f64,
    flagged: usize,
    /// The most that the process has held, which at a large Re_tau is mostly the solver's.
    memory: usize,
}

fn peak_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

impl Costs {
    fn measure(
        shape: Vec<usize>,
        worker: &impl Worker,
        records: &mut Records,
        sample: usize,
    ) -> Result<Self> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut cells = vec![1; shape.len()];
        while let Some(axis) = (0..shape.len())
            .filter(|&axis| cells[axis] < shape[axis])
            .min_by_key(|&axis| cells[axis])
        {
            if cells.iter().product::<usize>() >= sample {
                break;
            }
            cells[axis] += 1;
        }
        let mut costs = Self { seconds: vec![], total: 0.0, flagged: 0, memory: 0, shape, cells };
        for cell in 0..costs.cells.iter().product() {
            let (mut wave, mut waves_in_cell) = (0, 1);
            for (axis, (&points, &cells)) in costs.shape.iter().zip(&costs.cells).enumerate() {
                let index = cell / costs.cells[axis + 1..].iter().product::<usize>() % cells;
                let range =
                    (index * points).div_ceil(cells)..((index + 1) * points).div_ceil(cells);
                (wave, waves_in_cell) =
                    (wave * points + rng.usize(range.clone()), waves_in_cell * range.len());
            }
            // The lesser of two times, since one interruption would count for all the cell's waves.
            let (mut seconds, mut status) = (f64::INFINITY, Status::Ok);
            for _ in 0..2 {
                records.reset(1);
                let start = Instant::now();
                status = worker(wave, records)?;
                seconds = seconds.min(start.elapsed().as_secs_f64());
            }
            costs.flagged += usize::from(status != Status::Ok);
            costs.seconds.push(seconds);
            costs.total += seconds * waves_in_cell as f64;
        }
        Ok(Self { memory: peak_memory().unwrap_or(0), ..costs })
    }

    fn of(&self, mut wave: usize) -> f64 {
        let (mut cell, mut stride) = (0, 1);
        for (points, cells) in self.shape.iter().zip(&self.cells).rev() {
            cell += stride * (wave % points * cells / points);
            (wave, stride) = (wave / points, stride * cells);
        }
        self.seconds[cell]
    }

    /// The mean time of a rank over that of the slowest, round by round, with the real slabs.
    fn balance(&self, schedule: &Schedule, ranks: usize) -> f64 {
        let waves = self.shape.iter().product::<usize>().min(SIMULATED_WAVES);
        let (mut first, mut work, mut elapsed) = (0, 0.0, 0.0);
        while first < waves {
            let window = schedule.window(first);
            let slab = |rank: usize| schedule.slab(&window, rank).into_iter().flatten();
            let times = (0..ranks).map(|rank| slab(rank).map(|wave| self.of(wave)).sum::<f64>());
            let (sum, slowest) =
                times.fold((0.0, 0.0), |(sum, most), time| (sum + time, time.max(most)));
            (first, work, elapsed) = (window.end, work + sum, elapsed + slowest);
        }
        work / ranks as f64 / elapsed
    }
}

/// The bytes in a second that are written, flushed and read back beside `output`, in a file without a name.
fn write_rate(output: &Path, file_bytes: usize) -> Result<f64> {
    let room = free_space(output).map_or(usize::MAX, |free| free as usize / 2);
    let mut bytes = vec![1_u8; WRITE_SAMPLE.min(file_bytes).min(room).max(1)];
    let mut time = || -> std::io::Result<f64> {
        let (file, start) = (tempfile::tempfile_in(folder_of(output))?, Instant::now());
        file.write_all_at(&bytes, 0)?;
        file.sync_all()?;
        file.read_exact_at(&mut bytes, 0)?;
        // MPI-IO copies and exchanges the data on its way out and back, which about doubles that.
        Ok(bytes.len() as f64 / (2.0 * start.elapsed().as_secs_f64()))
    };
    time().writing(output)
}

/// Checks every input, and leaves no file.
pub fn plan<C: Campaign>(document: &Document, arguments: &PlanArguments) -> Result<String> {
    let began = Instant::now();
    let (campaign, origin, inputs) = load::<C>(document, arguments.output.as_ref())?;
    let starting = began.elapsed().as_secs_f64() + MPI_START * f64::from(arguments.ranks).log2();
    check_target(&origin.output, &inputs)?;
    let (layout, ranks) = (campaign.layout(&origin), arguments.ranks as usize);
    let (waves, bytes, path) = (campaign.units(), layout.file_bytes(), origin.output.display());
    let free = free_space(&origin.output).unwrap_or(u64::MAX);
    let is_too_large = free < bytes as u64 && !origin.output.exists();
    if origin.output.exists() {
        log::warn!("{path}: already exists, so the run will need --resume or --overwrite");
    } else if is_too_large {
        log::warn!("{path}: will not fit in the {} that is free", size(free as usize));
    }
    let columns = Column::all(&layout, campaign.shape().len());
    let bytes_per_unit = Records::new(&columns).bytes_per_unit();
    let schedule = Schedule::new(waves, ranks, bytes_per_unit);
    // Ranks that share a node slow each other, so the sample is timed on as many threads at once.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let measure = || {
        let (worker, sample) = (campaign.worker(&store::open)?, arguments.sample as usize);
        Costs::measure(campaign.shape(), &worker, &mut Records::new(&columns), sample)
    };
    let costs = std::thread::scope(|scope| {
        (1..ranks.min(cores).min(MOST_THREADS)).for_each(|_| drop(scope.spawn(measure)));
        measure()
    })?;
    let (rate, source) = shared_rate(arguments, &origin.output, bytes, ranks.div_ceil(cores))?;
    let balance = costs.balance(&schedule, ranks);
    let (solving, writing) = (costs.total / balance / ranks as f64, bytes as f64 / rate);
    let is_limit = writing > solving.max(1.0) || is_too_large;
    if let Some(remedy) = campaign.smaller_output().filter(|_| is_limit) {
        let times =
            format!("{} of writing beside {} of solving", duration(writing), duration(solving));
        log::warn!("the file system would be the limit, with {times}; {remedy}");
    }
    let (unit, each, flagged) = (C::UNIT, 1e3 * costs.total / waves as f64, costs.flagged);
    let (sample, wall) = (count(costs.seconds.len(), unit), starting + solving + writing);
    let [time, starting, solving, writing] = [wall, starting, solving, writing].map(duration);
    let (ranks, core_seconds) = (count(ranks, "rank"), wall * ranks as f64);
    let [balance, overall] = [balance, costs.total / core_seconds].map(|share| 100.0 * share);
    let memory = BASE_MEMORY.max(costs.memory) + 2 * schedule.slab_limit * bytes_per_unit;
    let lines = [
        format!("{:17}{waves}", format!("{unit}s")),
        format!("file size        {} ({bytes} bytes)", size(bytes)),
        format!("memory per rank  {}", size(memory)),
        format!("time per {unit:8}{each:.3} ms, from {sample}, with {flagged} flagged"),
        format!("core-hours       {:.4}", core_seconds / 3600.0),
        format!("wall time        {time} on {ranks}"),
        format!("of which         {starting} starting, {solving} solving, {writing} writing"),
        format!("efficiency       {balance:.1}%, from the balance of the slabs"),
        format!("in all           {overall:.1}%, with the start-up and the writing"),
        format!("write rate       {}/s, {source}", size(rate as usize)),
    ];
    Ok(lines.join("\n") + "\n")
}

/// The bytes in a second that all the nodes write, and where that figure is from.
fn shared_rate(
    given: &PlanArguments,
    output: &Path,
    bytes: usize,
    nodes: usize,
) -> Result<(f64, String)> {
    if let Some(rate) = given.write_rate {
        return Ok((1e6 * f64::from(rate), "as given".into()));
    }
    let (rate, nodes) = (write_rate(output, bytes)?, nodes.min(PARALLEL_NODES));
    let source = format!("from {}/s timed here, for {}", size(rate as usize), count(nodes, "node"));
    Ok((rate * nodes as f64, source + "; see --write-rate"))
}
