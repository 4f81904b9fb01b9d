//! Whether a record's waves travel downstream. If not, its transform in x has the other sign.

use std::f64::consts::PI;

use super::store::Store;
use super::task::Task;
use crate::error::Result;
use crate::flow::checks::usual_centre_velocity;
use crate::linalg::C64;

/// A few samples tell.
const SAMPLES: usize = 64;
/// Neighbouring samples that are correlated less than this do not.
const LEAST_CORRELATION: f64 = 0.3;

/// How many of these pairs, which `store` holds, travel downstream, and how many upstream.
pub fn tally(
    task: &Task,
    store: &Store,
    pairs: std::ops::Range<usize>,
    [re_tau, time_step]: [f64; 2],
) -> Result<[usize; 2]> {
    let (mut counts, record, samples) = ([0, 0], task.record(), task.survey.samples);
    for (stored, pair) in pairs.enumerate() {
        let alpha = task.survey.pair(pair).0.value;
        // Past half a turn in a step, the direction is aliased.
        if alpha == 0.0 || alpha.abs() * usual_centre_velocity(re_tau) * time_step > PI {
            continue;
        }
        let (mut lagged, mut energy) = (C64::ZERO, 0.0);
        for time in 0..SAMPLES.min(samples - 1) {
            let start = (stored * samples + time) * record;
            let both = store.read(start..start + 2 * record)?;
            for (now, next) in both.iter().zip(&both[record..]) {
                (lagged, energy) = (lagged + now * next.conj(), energy + now.norm_sqr());
            }
        }
        if lagged.norm() > LEAST_CORRELATION * energy {
            counts[usize::from(lagged.im * alpha < 0.0)] += 1;
        }
    }
    Ok(counts)
}
