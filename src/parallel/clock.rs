//! How a rank's time divides.

use std::time::{Duration, Instant};

use super::world::World;
use crate::words::{count, duration};

#[derive(Clone, Copy)]
pub enum Phase {
    Starting,
    Solving,
    /// For the slowest rank of a round.
    Waiting,
    Writing,
}

pub struct Clock {
    last: Instant,
    microseconds: [usize; 4],
}

impl Clock {
    pub fn start() -> Self {
        Self { last: Instant::now(), microseconds: [0; 4] }
    }

    /// Counts the time since the last call towards a phase, and returns it.
    pub fn book(&mut self, phase: Phase) -> Duration {
        let since = std::mem::replace(&mut self.last, Instant::now());
        self.microseconds[phase as usize] += (self.last - since).as_micros() as usize;
        self.last - since
    }

    /// The mean of all the ranks, which call this together.
    pub fn report(&self, world: &World) -> String {
        let parts = world.sum(self.microseconds).map(|sum| 1e-6 * sum as f64 / world.size as f64);
        let whole = parts.iter().sum();
        let ranks = count(world.size, "rank");
        let [starting, solving, waiting, writing] = parts.map(|part| 100.0 * part / whole);
        let shares = format!("{solving:.0}% solving, {waiting:.0}% waiting, {writing:.0}% writing");
        format!("Time: {} on {ranks}: {starting:.0}% starting, {shares}\n", duration(whole))
    }
}
