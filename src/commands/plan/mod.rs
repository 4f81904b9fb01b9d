//! `fslm plan`: what a campaign will cost, from a timed sample of its units.

mod costs;
mod forecast;

use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Instant;

use self::costs::Costs;
use self::forecast::{Forecast, Writing};
use super::arguments::PlanArguments;
use super::campaign::load;
use crate::config::document::{Document, folder_of};
use crate::dataset::{RecordType, Records};
use crate::error::Result;
use crate::hdf5_io;
use crate::hdf5_io::claim::{Writing as _, check_target, free_space};
use crate::words::{count, duration, size};
use crate::work::Campaign;

/// The bytes written to time the file system.
const WRITE_SAMPLE: usize = 32 << 20;
/// A shared file system is taken to serve this many nodes at the rate that it serves one.
const PARALLEL_NODES: usize = 16;
/// An allowance for starting MPI and opening the file, in seconds for each doubling of the ranks.
const MPI_START: f64 = 0.15;
const MOST_THREADS: usize = 16;
/// The program and its libraries, and MPI-IO's buffers.
const BASE_MEMORY: usize = 40 << 20;
/// The summary is taken to read the variables whose entries have no more bytes than this.
const SUMMARY_ENTRY: usize = 64;

/// The most that the process has held, which at a large Re_tau is mostly the solver's.
fn peak_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

/// Checks every input, and leaves no file.
pub fn plan<C: Campaign>(document: &Document, arguments: &PlanArguments) -> Result<String> {
    let began = Instant::now();
    let (campaign, origin, inputs) = load::<C>(document, arguments.output.as_ref())?;
    let starting = began.elapsed().as_secs_f64() + MPI_START * f64::from(arguments.ranks).log2();
    check_target(&origin.output, &inputs)?;
    let ranks = arguments.ranks as usize;
    let units = campaign.units();
    let layout = campaign.layout(&origin);
    let bytes = layout.file_bytes();
    let is_too_large = warn_of_output(&origin.output, bytes);

    let records = RecordType::all(&layout, campaign.shape().len());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let costs = time_sample(&campaign, &records, arguments.sample as usize, ranks.min(cores))?;
    let solver_memory = peak_memory().unwrap_or(0);
    let (rate, source) = shared_rate(arguments, &origin.output, bytes, ranks.div_ceil(cores))?;
    let bytes_per_unit = Records::new(&records).bytes_per_unit();
    let passes = 1 + usize::from(origin.parallel.verify);
    let each_round = Writing { variables: records.len(), bytes_per_unit, passes, rate };
    let forecast = Forecast::new(&costs, units, ranks, &each_round);

    let narrow = records.iter().map(RecordType::bytes).filter(|&bytes| bytes <= SUMMARY_ENTRY);
    let summary = (units * narrow.sum::<usize>()) as f64 / rate;
    let writing = forecast.overhead + forecast.traffic + summary;
    let wall = starting + forecast.solving + writing;
    let core_seconds = wall * ranks as f64;
    let balance = 100.0 * costs.total / (forecast.solving * ranks as f64);
    let memory = BASE_MEMORY.max(solver_memory) + 2 * forecast.largest_slab * bytes_per_unit;
    let is_limit = forecast.traffic > forecast.solving.max(1.0) || is_too_large;

    let unit = C::UNIT;
    let each = 1e3 * costs.total / units as f64;
    let sample = count(costs.timed, unit);
    let starting = duration(starting);
    let solving = duration(forecast.solving);
    let writing = duration(writing);
    if let Some(remedy) = campaign.smaller_output().filter(|_| is_limit) {
        let times = format!("{writing} of writing beside {solving} of solving");
        log::warn!("the file system would be the limit, with {times}; {remedy}");
    }
    let lines = [
        format!("{:17}{units}", format!("{unit}s")),
        format!("file size        {} ({bytes} bytes)", size(bytes)),
        format!("memory per rank  {}", size(memory)),
        format!("time per {unit:8}{each:.3} ms, from {sample}, with {} flagged", costs.flagged),
        format!("core-hours       {:.4}", core_seconds / 3600.0),
        format!("wall time        {} on {}", duration(wall), count(ranks, "rank")),
        format!("of which         {starting} starting, {solving} solving, {writing} writing"),
        format!(
            "rounds           {}, whose messages, sorting and flushes take {} of the writing",
            forecast.rounds,
            duration(forecast.overhead)
        ),
        format!("efficiency       {balance:.1}%, from the balance of the slabs"),
        format!(
            "in all           {:.1}%, with the start-up and the writing",
            100.0 * costs.total / core_seconds
        ),
        format!("write rate       {}/s, {source}", size(rate as usize)),
    ];
    Ok(lines.join("\n") + "\n")
}

/// Returns whether a new file of these bytes is too large for its disk.
fn warn_of_output(output: &Path, bytes: usize) -> bool {
    let path = output.display();
    if output.exists() {
        log::warn!("{path}: already exists, so the run will need --resume or --overwrite");
        return false;
    }
    let too_little = free_space(output).filter(|&free| free < bytes as u64);
    if let Some(free) = too_little {
        log::warn!("{path}: will not fit in the {} that is free", size(free as usize));
    }
    too_little.is_some()
}

/// Ranks that share a node slow each other, so the sample is timed on as many threads at once.
fn time_sample<C: Campaign>(
    campaign: &C,
    records: &[RecordType],
    sample: usize,
    threads: usize,
) -> Result<Costs> {
    let measure = || {
        let worker = campaign.worker(&hdf5_io::open)?;
        Costs::measure(&campaign.shape(), &worker, &mut Records::new(records), sample)
    };
    std::thread::scope(|scope| {
        (1..threads.min(MOST_THREADS)).for_each(|_| drop(scope.spawn(measure)));
        measure()
    })
}

/// The bytes in a second that all the nodes write or read, and where that figure is from.
fn shared_rate(
    given: &PlanArguments,
    output: &Path,
    bytes: usize,
    nodes: usize,
) -> Result<(f64, String)> {
    if let Some(rate) = given.write_rate {
        return Ok((1e6 * f64::from(rate), "as given".into()));
    }
    let rate = write_rate(output, bytes)?;
    let nodes = nodes.min(PARALLEL_NODES);
    let source = format!("from {}/s timed here, for {}", size(rate as usize), count(nodes, "node"));
    Ok((rate * nodes as f64, source + "; see --write-rate"))
}

/// The bytes in a second that go to a file beside `output`, or come from it. The file has no name.
fn write_rate(output: &Path, file_bytes: usize) -> Result<f64> {
    let room = free_space(output).map_or(usize::MAX, |free| free as usize / 2);
    let mut bytes = vec![1_u8; WRITE_SAMPLE.min(file_bytes).min(room).max(1)];
    let mut time = || -> std::io::Result<f64> {
        let file = tempfile::tempfile_in(folder_of(output))?;
        let start = Instant::now();
        file.write_all_at(&bytes, 0)?;
        file.sync_all()?;
        file.read_exact_at(&mut bytes, 0)?;
        // Those are two passes, but MPI-IO's copying and exchanging about doubles the time of each.
        Ok(bytes.len() as f64 / start.elapsed().as_secs_f64())
    };
    time().writing(output)
}
