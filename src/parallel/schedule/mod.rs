//! Which units each rank solves in a round, and how long the round lasts.
//!
//! A collective write costs every rank time for each file region of every other. So a rank works
//! through long runs of consecutive units, and goes on in each round from where the clock stopped
//! it. The ranks advance at different rates, since both the nodes and the units differ. One that
//! would soon run out takes over the far end of the longest queue.

use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// What a rank may hold between two writes.
const BUFFER_BYTES: usize = 32 << 20;
/// The most runs in a slab. Each is one region of the file in each variable.
const MAX_RUNS: usize = 12;
/// The bounds on a round's solving, in seconds. The upper is all that a kill can cost.
const SHORTEST_ROUND: f64 = 0.5;
const LONGEST_ROUND: f64 = 30.0;
/// Between those bounds, a round lasts this many times its overhead.
const ROUND_OVER_OVERHEAD: f64 = 50.0;
/// Work that takes fewer overheads than this is not worth dealing twice.
const LAST_ROUND_OVER_OVERHEAD: f64 = 20.0;
/// The seconds that a unit is taken to cost until one has been timed. It is low, so that the first
/// round ends before a slab is full.
const FIRST_GUESS: f64 = 2e-4;

/// A rank's work in one round.
#[derive(Serialize, Deserialize)]
pub struct Slab {
    /// In ascending order, in which they are solved.
    pub runs: Vec<Range<usize>>,
    /// No unit but the first is begun after this many seconds.
    pub seconds: f64,
}

impl Slab {
    pub fn units(&self) -> usize {
        self.runs.iter().map(Range::len).sum()
    }

    /// The runs of its first `count` units.
    pub fn first(&self, count: usize) -> Vec<Range<usize>> {
        leading(&self.runs, count)
    }
}

/// What a rank did with its slab.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub done: usize,
    pub seconds: f64,
    /// Fewer than `seconds` if the rank shares its core.
    pub processor_seconds: f64,
}

/// The pending units that one rank owns.
#[derive(Clone)]
struct Queue {
    /// In ascending order.
    runs: VecDeque<Range<usize>>,
    units: usize,
    /// The processor's seconds for a unit, as last measured.
    cost: f64,
    /// The processor's seconds that the rank gets in a second.
    speed: f64,
}

impl Queue {
    fn work(&self) -> f64 {
        self.units as f64 * self.cost
    }

    fn seconds(&self) -> f64 {
        self.work() / self.speed
    }

    fn add(&mut self, run: Range<usize>, cost: f64) {
        let work = self.work() + run.len() as f64 * cost;
        self.units += run.len();
        self.cost = work / self.units as f64;
        let place = self.runs.partition_point(|own| own.start < run.start);
        self.runs.insert(place, run);
    }

    /// Gives up the end of its last run, of at most this many units.
    fn take_last(&mut self, most: usize) -> Option<Range<usize>> {
        let last = self.runs.back_mut().filter(|_| most > 0)?;
        let taken = last.end - most.min(last.len())..last.end;
        last.end = taken.start;
        if last.start == last.end {
            self.runs.pop_back();
        }
        self.units -= taken.len();
        Some(taken)
    }

    fn drop_first(&mut self, mut count: usize) {
        self.units -= count;
        while let Some(first) = self.runs.front_mut() {
            if count < first.len() {
                first.start += count;
                return;
            }
            count -= first.len();
            self.runs.pop_front();
        }
    }
}

/// Rank 0 keeps it. Its size depends on the ranks and on the gaps in a resumed file, not on the grid.
pub struct Schedule {
    queues: Vec<Queue>,
    slab_limit: usize,
    /// The seconds of solving in the round last dealt.
    round: f64,
    /// What ending a round costs, in seconds: waiting for the last unit, and writing.
    overhead: Option<f64>,
}

impl Schedule {
    /// `pending` ascends.
    pub fn new(pending: Vec<Range<usize>>, ranks: usize, bytes_per_unit: usize) -> Self {
        let empty = Queue { runs: VecDeque::new(), units: 0, cost: FIRST_GUESS, speed: 1.0 };
        let mut queues = vec![empty; ranks];
        // Dealing the runs in turn shares out the short ones that a resumed file may have.
        for (number, run) in pending.into_iter().enumerate() {
            queues[number % ranks].add(run, FIRST_GUESS);
        }
        let slab_limit = (BUFFER_BYTES / bytes_per_unit).max(1);
        Self { queues, slab_limit, round: SHORTEST_ROUND, overhead: None }
    }

    pub fn pending(&self) -> usize {
        self.queues.iter().map(|queue| queue.units).sum()
    }

    /// Each rank's slab for the next round.
    pub fn deal(&mut self) -> Vec<Slab> {
        let work: f64 = self.queues.iter().map(Queue::work).sum();
        let speed: f64 = self.queues.iter().map(|queue| queue.speed).sum();
        let time_left = work / speed;
        let overhead = self.overhead.unwrap_or(0.0);
        // The time left is only an estimate, so the rounds halve towards the end.
        let wanted = if time_left < LAST_ROUND_OVER_OVERHEAD * overhead {
            time_left
        } else {
            (ROUND_OVER_OVERHEAD * overhead).min(time_left / 2.0)
        };
        let wanted = wanted.clamp(SHORTEST_ROUND, LONGEST_ROUND);
        self.refill(time_left.min(2.0 * wanted), time_left);

        let mut slabs = vec![];
        let mut times_to_fill = vec![];
        for queue in &self.queues {
            let runs = leading(queue.runs.iter().take(MAX_RUNS), self.slab_limit);
            let slab = Slab { runs, seconds: wanted };
            if slab.units() < queue.units {
                times_to_fill.push(slab.units() as f64 * queue.cost / queue.speed);
            }
            slabs.push(slab);
        }
        self.round = most_productive(wanted, times_to_fill, slabs.len(), overhead);
        slabs.iter_mut().for_each(|slab| slab.seconds = self.round);
        slabs
    }

    /// Takes note of each rank's report, and of the seconds that the writing took.
    pub fn advance(&mut self, reports: &[Report], writing: f64) {
        let mut slowest = self.round;
        for (queue, report) in self.queues.iter_mut().zip(reports) {
            queue.drop_first(report.done);
            if report.done > 0 && report.processor_seconds > 0.0 {
                queue.cost = report.processor_seconds / report.done as f64;
                queue.speed = (report.processor_seconds / report.seconds).min(1.0);
            }
            slowest = slowest.max(report.seconds);
        }
        let overhead = slowest - self.round + writing;
        self.overhead = Some(overhead.midpoint(self.overhead.unwrap_or(overhead)));
    }

    /// Fills each queue of under `low` seconds up to `level`, from those that are over that level.
    fn refill(&mut self, low: f64, level: f64) {
        // Positive numbers are in the order of their bits.
        let entry = |queue: &Queue, rank: usize| (queue.seconds().to_bits(), rank);
        let mut givers = BinaryHeap::new();
        let mut takers = vec![];
        for (rank, queue) in self.queues.iter().enumerate() {
            if queue.seconds() < low {
                takers.push(rank);
            } else if queue.seconds() > level {
                givers.push(entry(queue, rank));
            }
        }
        // The last rank takes the farthest units, so a new file is dealt in the order of the ranks.
        for taker in takers.into_iter().rev() {
            while self.queues[taker].runs.len() < MAX_RUNS {
                let lack = level * self.queues[taker].speed - self.queues[taker].work();
                let Some((_, giver)) = (lack > 0.0).then(|| givers.pop()).flatten() else { break };
                let queue = &mut self.queues[giver];
                let cost = queue.cost;
                let kept = ((level * queue.speed / cost).round() as usize).max(1);
                let spare = queue.units.saturating_sub(kept);
                if let Some(run) = queue.take_last(spare.min((lack / cost).ceil() as usize)) {
                    givers.push(entry(queue, giver));
                    self.queues[taker].add(run, cost);
                }
            }
        }
    }
}

/// The first `count` units of some runs.
fn leading<'a>(
    runs: impl IntoIterator<Item = &'a Range<usize>>,
    mut count: usize,
) -> Vec<Range<usize>> {
    let mut leading = vec![];
    for run in runs {
        let length = run.len().min(count);
        leading.extend((length > 0).then_some(run.start..run.start + length));
        count -= length;
    }
    leading
}

/// The length of round, up to `longest`, in which the ranks solve for the largest share of the time.
/// Some have a full slab after `times_to_fill`, and can only wait from then on.
fn most_productive(longest: f64, mut times_to_fill: Vec<f64>, ranks: usize, overhead: f64) -> f64 {
    times_to_fill.retain(|&time| time < longest);
    times_to_fill.sort_by(f64::total_cmp);
    let mut best = longest;
    let mut best_share = 0.0;
    let mut work_of_full = 0.0;
    for (full, length) in times_to_fill.into_iter().chain([longest]).enumerate() {
        let share = (work_of_full + (ranks - full) as f64 * length) / (length + overhead);
        if share > best_share {
            best = length;
            best_share = share;
        }
        work_of_full += length;
    }
    best
}

#[cfg(test)]
mod tests;
