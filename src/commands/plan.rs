//! `fslm plan`: what a sweep will cost, from a timed sample of its waves.

use std::time::Instant;

use super::arguments::PlanArguments;
use super::campaign::load;
use crate::config::document::Document;
use crate::dataset::{Column, Records};
use crate::error::Result;
use crate::model::Status;
use crate::parallel::schedule::Schedule;
use crate::store;
use crate::store::claim::{check_target, free_space};
use crate::words::{count, duration, size};
use crate::work::{Campaign, Worker};

/// What one rank is taken to write, flush and read back in a second.
const WRITE_RATE: f64 = 500e6;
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
}

impl Costs {
    fn measure(
        shape: Vec<usize>,
        worker: &mut impl Worker,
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
        let mut costs = Self { seconds: vec![], total: 0.0, flagged: 0, shape, cells };
        // The first wave pays for cold caches.
        worker.record(0, records)?;
        for cell in 0..costs.cells.iter().product() {
            let (mut wave, mut waves_in_cell) = (0, 1);
            for (axis, (&points, &cells)) in costs.shape.iter().zip(&costs.cells).enumerate() {
                let index = cell / costs.cells[axis + 1..].iter().product::<usize>() % cells;
                let range =
                    (index * points).div_ceil(cells)..((index + 1) * points).div_ceil(cells);
                (wave, waves_in_cell) =
                    (wave * points + rng.usize(range.clone()), waves_in_cell * range.len());
            }
            records.reset(1);
            let start = Instant::now();
            costs.flagged += usize::from(worker.record(wave, records)? != Status::Ok);
            let seconds = start.elapsed().as_secs_f64();
            costs.seconds.push(seconds);
            costs.total += seconds * waves_in_cell as f64;
        }
        Ok(costs)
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
            let time = |rank: usize| {
                schedule
                    .slab(&window, rank)
                    .into_iter()
                    .flatten()
                    .map(|wave| self.of(wave))
                    .sum::<f64>()
            };
            let (sum, slowest) = (0..ranks)
                .map(time)
                .fold((0.0, 0.0_f64), |(sum, most), time| (sum + time, most.max(time)));
            (first, work, elapsed) = (window.end, work + sum, elapsed + slowest);
        }
        work / ranks as f64 / elapsed
    }
}

/// Checks every input, and writes no file.
pub fn plan<C: Campaign>(document: &Document, arguments: &PlanArguments) -> Result<String> {
    let (campaign, origin, inputs) = load::<C>(document, arguments.output.as_ref())?;
    check_target(&origin.output, &inputs)?;
    let (layout, ranks) = (campaign.layout(&origin), arguments.ranks as usize);
    let (waves, bytes, path) = (campaign.units(), layout.file_bytes(), origin.output.display());
    if origin.output.exists() {
        log::warn!("{path}: already exists, so the run will need --resume or --overwrite");
    } else if let Some(free) = free_space(&origin.output).filter(|free| *free < bytes as u64) {
        log::warn!("{path}: will not fit in the {} that is free", size(free as usize));
    }
    let mut records = Records::new(&Column::all(&layout, campaign.shape().len()));
    let schedule = Schedule::new(waves, ranks, records.bytes_per_unit());
    let costs = Costs::measure(
        campaign.shape(),
        &mut campaign.worker(&store::open)?,
        &mut records,
        arguments.sample as usize,
    )?;
    let (balance, writing) = (costs.balance(&schedule, ranks), bytes as f64 / WRITE_RATE);
    let core_seconds = costs.total / balance + writing;
    let lines = [
        format!("waves            {waves}"),
        format!("file size        {} ({bytes} bytes)", size(bytes)),
        format!(
            "memory per rank  {}",
            size(BASE_MEMORY + 2 * schedule.slab_limit * records.bytes_per_unit())
        ),
        format!(
            "time per wave    {:.3} ms, from {} waves, of which {} were flagged",
            1e3 * costs.total / waves as f64,
            costs.seconds.len(),
            costs.flagged
        ),
        format!("core-hours       {:.4}", core_seconds / 3600.0),
        format!(
            "wall time        {} on {}, start-up aside",
            duration(core_seconds / ranks as f64),
            count(ranks, "rank")
        ),
        format!("efficiency       {:.1}%, from the balance of the slabs", 100.0 * balance),
        format!(
            "write rate       {}/s assumed for each rank, {}/s in all",
            size(WRITE_RATE as usize),
            size(WRITE_RATE as usize * ranks)
        ),
    ];
    Ok(lines.join("\n") + "\n")
}
