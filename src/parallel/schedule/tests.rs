//! The schedule, on ranks that are only imagined.

use std::ops::Range;

use super::{Report, Schedule};

/// What the collective writes of a whole run would be.
#[derive(Default)]
struct Run {
    written: Vec<Range<usize>>,
    most_regions: usize,
    rounds: usize,
    /// The mean over the ranks, in seconds.
    solving: f64,
    waiting: f64,
}

/// `cost` gives a unit's seconds, and must vary slowly. `speed` gives a rank's share of its core.
fn run(
    mut schedule: Schedule,
    cost: impl Fn(usize) -> f64,
    speed: impl Fn(usize) -> f64,
    writing: f64,
) -> Run {
    let mut run = Run::default();
    while schedule.pending() > 0 {
        let slabs = schedule.deal();
        let mut reports = vec![];
        let mut regions = 0;
        for (rank, slab) in slabs.iter().enumerate() {
            assert!(slab.runs.is_sorted_by(|one, next| one.end <= next.start));
            let mut done = 0;
            let mut seconds = 0.0;
            for units in &slab.runs {
                let each = cost(units.start) / speed(rank);
                let count = units.len().min(((slab.seconds - seconds) / each).ceil() as usize);
                done += count;
                seconds += count as f64 * each;
                if count < units.len() {
                    break;
                }
            }
            regions += slab.first(done).len();
            run.written.extend(slab.first(done));
            reports.push(Report { done, seconds, processor_seconds: seconds * speed(rank) });
        }
        let slowest = reports.iter().map(|report| report.seconds).fold(0.0, f64::max);
        let mean = reports.iter().map(|report| report.seconds).sum::<f64>() / slabs.len() as f64;
        run.solving += mean;
        run.waiting += slowest - mean;
        run.most_regions = run.most_regions.max(regions);
        run.rounds += 1;
        schedule.advance(&reports, writing);
    }
    run
}

/// Runs that touch are joined. Any that overlap fail the test.
fn joined(mut runs: Vec<Range<usize>>) -> Vec<Range<usize>> {
    runs.sort_by_key(|run| run.start);
    let mut joined: Vec<Range<usize>> = vec![];
    for run in runs {
        match joined.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            last => {
                assert!(last.is_none_or(|last| last.end < run.start), "{run:?} is solved twice");
                joined.push(run);
            }
        }
    }
    joined
}

/// This many short runs with gaps between them, and then all the rest of the grid.
fn with_gaps(rng: &mut fastrand::Rng, gaps: usize, units: usize) -> Vec<Range<usize>> {
    let mut pending = vec![];
    let mut start = 0;
    for _ in 0..gaps {
        let end = start + rng.usize(1..5);
        pending.push(start..end);
        start = end + rng.usize(1..5);
    }
    pending.push(start..units.max(start + 1));
    pending
}

/// From 0.3 ms to 3 ms, and back, several times across the grid.
fn varying(units: usize) -> impl Fn(usize) -> f64 {
    move |unit| 1e-3 * 3.0_f64.powf((40.0 * unit as f64 / units as f64).sin())
}

#[test]
fn every_pending_unit_is_solved_once() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let units = 1 << rng.usize(0..16);
        let ranks = rng.usize(1..70);
        let gaps = (1 << rng.usize(0..10)) - 1;
        let pending = with_gaps(&mut rng, gaps, units);
        let schedule = Schedule::new(pending.clone(), ranks, 1 << rng.usize(4..27));
        let scale = 10_f64.powi(rng.i32(-2..5));
        let cost = |unit| scale * varying(units)(unit);
        let run = run(schedule, cost, |rank| 1.0 / (1 + rank % 3) as f64, rng.f64());
        assert_eq!(joined(run.written), pending);
        assert!(run.most_regions <= 16 * ranks);
    }
}

/// An earlier release left up to 1,024 gaps for each of its ranks.
#[test]
fn no_transfer_has_over_16_regions_a_rank_on_16384_ranks() {
    const RANKS: usize = 16_384;
    const UNITS: usize = 1_000_000_000;
    let mut rng = fastrand::Rng::with_seed(5);
    for gaps in [0, RANKS, 1024 * 1024] {
        let pending = with_gaps(&mut rng, gaps, UNITS);
        let run = run(Schedule::new(pending.clone(), RANKS, 680), varying(UNITS), |_| 1.0, 1.0);
        assert!(run.most_regions <= 16 * RANKS, "{} with {gaps} gaps", run.most_regions);
        assert!(run.rounds <= 10 + gaps / (10 * RANKS), "{} with {gaps} gaps", run.rounds);
        assert!(run.waiting < 0.15 * run.solving, "{} s with {gaps} gaps", run.waiting);
        assert_eq!(joined(run.written), pending);
    }
}

#[test]
fn a_slow_rank_does_not_set_the_pace() {
    for ranks in [2, 4, 64] {
        for writing in [0.01, 0.1, 0.5] {
            let units = 20_000 * ranks;
            let schedule =
                Schedule::new(with_gaps(&mut fastrand::Rng::new(), 0, units), ranks, 680);
            let speed = |rank| if rank == 1 { 0.25 } else { 1.0 };
            let run = run(schedule, |_| 1e-3, speed, writing);
            assert!(run.waiting < 0.02 * run.solving, "{} s on {ranks} ranks", run.waiting);
        }
    }
}

#[test]
fn no_rank_is_idle_at_first_if_there_is_a_unit_for_each() {
    let schedule = |units| Schedule::new(with_gaps(&mut fastrand::Rng::new(), 0, units), 7, 680);
    for (units, expected) in [(7, [1; 7]), (70, [10; 7]), (3, [1, 0, 0, 0, 0, 1, 1])] {
        let slabs = schedule(units).deal();
        assert_eq!(slabs.iter().map(|slab| slab.units()).collect::<Vec<_>>(), expected);
    }
}
