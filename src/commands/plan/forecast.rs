//! A run played through with the real schedule, on ranks that are only imagined.

use super::costs::Costs;
use crate::parallel::schedule::{Report, Schedule, Slab};

/// Open MPI has each rank gather and sort the file regions of all, in these seconds for each. Its
/// sort alone takes 0.1 to 0.2 microseconds a region, for 16,384 to 131,072 of them.
const REGION: f64 = 0.25e-6;
/// Allowances in seconds, for each doubling of the ranks: for the messages of one collective
/// transfer, and for a flush to reach the disks.
const TRANSFER: f64 = 0.15e-3;
const FLUSH: f64 = 5e-3;
/// The rest of a run of more slabs than this is taken to go as these did.
const MOST_SLABS: usize = 2_000_000;
const FEWEST_ROUNDS: usize = 20;

/// What the end of a round has to do.
pub struct Writing {
    pub variables: usize,
    pub bytes_per_unit: usize,
    /// 2 if what is written is read back, or else 1.
    pub passes: usize,
    /// The bytes in a second, for all the ranks together.
    pub rate: f64,
}

impl Writing {
    /// The seconds that do not depend on the bytes.
    fn overhead(&self, ranks: usize, regions: usize) -> f64 {
        let doublings = (2.0 * ranks as f64).log2();
        let transfer = TRANSFER * doublings + REGION * regions as f64;
        // The data and the statuses are flushed apart.
        (self.variables * self.passes) as f64 * transfer + 2.0 * FLUSH * doublings
    }

    fn traffic(&self, units: usize) -> f64 {
        (units * self.bytes_per_unit * self.passes) as f64 / self.rate
    }
}

/// The times are in seconds.
#[derive(Default)]
pub struct Forecast {
    pub rounds: usize,
    /// With the waiting for the slowest rank.
    pub solving: f64,
    pub overhead: f64,
    pub traffic: f64,
    /// In units.
    pub largest_slab: usize,
}

impl Forecast {
    pub fn new(costs: &Costs, units: usize, ranks: usize, writing: &Writing) -> Self {
        let whole = 0..units;
        let mut schedule = Schedule::new(vec![whole], ranks.min(units), writing.bytes_per_unit);
        let mut forecast = Self { traffic: writing.traffic(units), ..Self::default() };
        let mut work = 0.0;
        while schedule.pending() > 0 && forecast.rounds < FEWEST_ROUNDS.max(MOST_SLABS / ranks) {
            let mut reports = vec![];
            let mut regions = 0;
            let mut done = 0;
            let mut slowest = 0.0_f64;
            for slab in schedule.deal() {
                let report = solve(&slab, costs);
                regions += slab.first(report.done).len();
                done += report.done;
                work += report.seconds;
                slowest = slowest.max(report.seconds);
                forecast.largest_slab = forecast.largest_slab.max(report.done);
                reports.push(report);
            }
            let overhead = writing.overhead(ranks, regions);
            schedule.advance(&reports, overhead + writing.traffic(done));
            forecast.rounds += 1;
            forecast.solving += slowest;
            forecast.overhead += overhead;
        }
        let scale = costs.total / work;
        Self {
            rounds: (scale * forecast.rounds as f64).round() as usize,
            solving: scale * forecast.solving,
            overhead: scale * forecast.overhead,
            ..forecast
        }
    }
}

/// How far a rank would come with its slab.
fn solve(slab: &Slab, costs: &Costs) -> Report {
    let mut done = 0;
    let mut seconds = 0.0;
    for run in &slab.runs {
        // Bisects for the first unit that would begin too late.
        let mut low = run.start + usize::from(done == 0);
        let mut high = run.end;
        while low < high {
            let middle = low.midpoint(high);
            if seconds + costs.of(&(run.start..middle)) < slab.seconds {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        done += low - run.start;
        seconds += costs.of(&(run.start..low));
    }
    Report { done, seconds, processor_seconds: seconds }
}
