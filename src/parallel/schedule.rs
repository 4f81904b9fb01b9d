//! Which waves each rank owns in a round, and how long a round lasts.
//!
//! A round covers a window of consecutive waves, cut into short blocks. The cost of a wave varies
//! smoothly over the grid, so the blocks are dealt out in turn, and a rank's slab samples the whole
//! window. Each deal starts at another rank, which keeps it out of step with the grid's axes.

use std::ops::Range;
use std::time::Duration;

/// What a rank may hold between two writes.
const BUFFER_BYTES: usize = 32 << 20;
const MAX_SLAB: usize = 4096;
/// The blocks in a slab on two ranks, and the most. More balance better, which matters more with more
/// ranks. But on two, Open MPI writes each block of each variable by itself.
const FEWEST_BLOCKS: usize = 4;
const MAX_BLOCKS: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    waves: usize,
    ranks: usize,
    /// The most waves in one slab.
    pub slab_limit: usize,
}

impl Schedule {
    pub fn new(waves: usize, ranks: usize, bytes_per_wave: usize) -> Self {
        let slab_limit =
            (BUFFER_BYTES / bytes_per_wave).clamp(1, MAX_SLAB).min(waves.div_ceil(ranks));
        Self { waves, ranks, slab_limit }
    }

    /// The waves of the round that starts at `first`. The rounds that remain are of equal size.
    pub fn window(&self, first: usize) -> Range<usize> {
        let remaining = self.waves - first;
        let rounds = remaining.div_ceil(self.ranks * self.slab_limit);
        first..first + remaining.div_ceil(rounds)
    }

    /// A rank's share of a window, in ascending order.
    pub fn slab(&self, window: &Range<usize>, rank: usize) -> Vec<Range<usize>> {
        let deals = (FEWEST_BLOCKS * (self.ranks - 1).pow(2))
            .clamp(1, MAX_BLOCKS)
            .min(window.len().div_ceil(self.ranks));
        let edge = |block: usize| {
            window.start
                + (window.len() as u128 * block as u128).div_ceil((deals * self.ranks) as u128)
                    as usize
        };
        let block = |deal: usize| {
            // Multiples of the golden ratio spread evenly, however many are taken.
            let turn = (deal as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
            let block = deal * self.ranks
                + (rank + ((turn * self.ranks as u64) >> 32) as usize) % self.ranks;
            edge(block)..edge(block + 1)
        };
        (0..deals).map(block).filter(|block| !block.is_empty()).collect()
    }
}

/// A round ends when its slabs are done or this time is up, and the next takes over the rest. The
/// first checkpoints come early, and a kill never costs more than half a minute of solving.
pub fn round_time(since_start: Duration) -> Duration {
    since_start.clamp(Duration::from_millis(500), Duration::from_secs(30))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slabs_share_out_every_wave_once() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let (waves, ranks) = (rng.usize(1..20_000), rng.usize(1..70));
            let schedule = Schedule::new(waves, ranks, 1 << rng.usize(4..27));
            let (mut owners, mut first) = (vec![0; waves], 0);
            while first < waves {
                let window = schedule.window(first);
                for rank in 0..ranks {
                    let slab = schedule.slab(&window, rank);
                    assert!(slab.is_sorted_by(|a, b| a.end <= b.start));
                    assert!(slab.iter().map(Range::len).sum::<usize>() <= 2 * schedule.slab_limit);
                    slab.into_iter().flatten().for_each(|wave| owners[wave] += 1);
                }
                first = window.end;
            }
            assert!(owners.iter().all(|&count| count == 1));
        }
    }
}
