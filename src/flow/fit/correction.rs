//! A smooth curve through noisy misfits, which tends to zero where there are none.
//!
//! It is the mean of a Gaussian process in the coordinate `s = ln(y+ + 5) + 2 y / h`. The distance `y` in that is made to
//! level off at the centre, or above a boundary layer. The process is a sum of bumps with independent random weights `w`:
//!
//! ```text
//! c = sum over j of  w_j exp(-(s - s_j)^2)
//! ```
//!
//! So `c` is correlated over about one unit of `s`, and the work grows only in proportion to the rows. The
//! *amplitude* is the standard deviation of `c` before any data are seen. It and the noise are the most probable
//! ones, given the data and given that real flows are close to the built-in one.

use super::super::{Curve, Geometry};

/// `s` is linear, and not logarithmic, within about this many wall units.
const INNER_PLUS: f64 = 5.0;
/// `s` also grows by this much over a half-height, since the wake bends more sharply than a logarithm could follow.
const OUTER_RATE: f64 = 2.0;
/// The correction of U is multiplied by `y+^2 / (y+^2 + this^2)`, which keeps the slope at the wall.
const WALL_DAMPING_PLUS: f64 = 12.0;
/// In a boundary layer `s` levels off as it would at a channel's centre that lay at this distance.
const LAYER_TOP: f64 = 1.15;
/// The step in `s` from one bump to the next. They then add up to an even amplitude.
const SPACING: f64 = 0.5;
/// The bumps go on for this many steps past each end of the flow.
const SPARE_BUMPS: usize = 4;
/// The noise of U is a share of U, but is taken as no less than that share of this part of the greatest U.
const LEAST_SPEED: f64 = 0.1;
/// Before any data are seen, the logarithm of the amplitude is taken to be within about this of its usual value. Without
/// that belief, a few exact rows could call for a large amplitude, and the curve would swing widely beyond them.
const SPREAD_OF_AMPLITUDE: f64 = 0.4;
/// The amplitude is at most this many times the usual one.
const GREATEST_AMPLITUDE: f64 = 20.0;
/// The greatest noise that is tried, as a share.
const GREATEST_NOISE: f64 = 1.0;
/// A minimum is first bracketed among this many even steps, and then narrowed this often by golden sections.
const SCAN_STEPS: usize = 8;
const SECTIONS: usize = 14;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// It is added to U+.
    Mean,
    /// It is added to the logarithm of a stress.
    Stress,
}

/// What a kind of correction may be.
struct Limits {
    /// The built-in profile is known to miss real flows by about this much, however little the data show.
    usual_amplitude: f64,
    /// Without this the curve would chase every wiggle of a simulation's table.
    least_noise: f64,
}

impl Kind {
    fn limits(self) -> Limits {
        match self {
            Self::Mean => Limits { usual_amplitude: 0.09, least_noise: 5e-4 },
            Self::Stress => Limits { usual_amplitude: 0.03, least_noise: 3e-3 },
        }
    }
}

/// How far one row is from the built-in profile.
#[derive(Clone, Copy)]
pub struct Misfit {
    pub distance: f64,
    pub value: f64,
    /// What the noise is a share of.
    pub scale: f64,
}

/// Those of a measured U+, given the built-in one at its rows.
pub fn of_mean(rows: &Curve, built_in: &[f64]) -> Vec<Misfit> {
    let (_, greatest) = rows.peak();
    let misfit = |((&distance, measured), expected): ((&f64, &f64), &f64)| Misfit {
        distance,
        value: measured - expected,
        scale: measured.max(LEAST_SPEED * greatest),
    };
    rows.distance.iter().zip(&rows.values).zip(built_in).map(misfit).collect()
}

pub struct Correction {
    bumps: Bumps,
    weights: Vec<f64>,
    /// The standard deviation of a misfit's noise, over its scale.
    pub noise: f64,
}

impl Correction {
    pub fn new(geometry: Geometry, re_tau: f64, kind: Kind, misfits: &[Misfit]) -> Self {
        let regression = Regression::new(geometry, re_tau, kind, misfits);
        let usual = kind.limits().usual_amplitude;
        let amplitude = least(usual, GREATEST_AMPLITUDE * usual, |amplitude| {
            let beforehand = (libm::log(amplitude / usual) / SPREAD_OF_AMPLITUDE).powi(2);
            beforehand + regression.surprise(amplitude)
        });
        let noise = regression.likeliest_noise(amplitude);
        Self { weights: regression.solve(amplitude, noise).weights, bumps: regression.bumps, noise }
    }

    pub fn at(&self, distance: f64) -> f64 {
        self.bumps.at(distance).iter().zip(&self.weights).map(|(bump, weight)| bump * weight).sum()
    }
}

struct Bumps {
    geometry: Geometry,
    re_tau: f64,
    kind: Kind,
    centres: Vec<f64>,
}

impl Bumps {
    fn new(geometry: Geometry, re_tau: f64, kind: Kind) -> Self {
        // They are fixed in wall units, so that the likelihood is smooth in the Reynolds number.
        let first = libm::log(INNER_PLUS) - SPACING * SPARE_BUMPS as f64;
        let span = libm::log1p(0.5 * re_tau / INNER_PLUS) + 0.5 * OUTER_RATE;
        let count = (span / SPACING).ceil() as usize + 2 * SPARE_BUMPS;
        let centres = (0..=count).map(|j| first + SPACING * j as f64).collect();
        Self { geometry, re_tau, kind, centres }
    }

    /// Each bump, scaled so that weights of unit variance give a curve of unit variance.
    fn at(&self, distance: f64) -> Vec<f64> {
        let levelled = if self.geometry.is_open() {
            0.5 * LAYER_TOP * libm::erf(std::f64::consts::PI.sqrt() * distance / LAYER_TOP)
        } else {
            distance * (1.0 - 0.5 * distance)
        };
        let s = libm::log(self.re_tau * levelled + INNER_PLUS) + OUTER_RATE * levelled;
        let mut factor = (SPACING / std::f64::consts::FRAC_PI_2.sqrt()).sqrt();
        if self.kind == Kind::Mean {
            let squared_y_plus = (self.re_tau * levelled).powi(2);
            factor *= squared_y_plus / (squared_y_plus + WALL_DAMPING_PLUS.powi(2));
        }
        self.centres.iter().map(|centre| factor * libm::exp(-(s - centre).powi(2))).collect()
    }
}

/// The least-squares problem `B w = r`, whose rows are the bumps and the misfits, each over its scale.
pub struct Regression {
    bumps: Bumps,
    rows: usize,
    /// The lower triangle of `B^T B`.
    gram: Vec<Vec<f64>>,
    /// `B^T r`.
    projections: Vec<f64>,
    /// `r^T r`.
    squared_misfit: f64,
}

struct Posterior {
    weights: Vec<f64>,
    /// Minus twice the logarithm of the likelihood of the data, but for a constant.
    surprise: f64,
}

impl Regression {
    pub fn new(geometry: Geometry, re_tau: f64, kind: Kind, misfits: &[Misfit]) -> Self {
        let bumps = Bumps::new(geometry, re_tau, kind);
        let count = bumps.centres.len();
        let mut gram: Vec<Vec<f64>> = (1..=count).map(|length| vec![0.0; length]).collect();
        let mut projections = vec![0.0; count];
        let mut squared_misfit = 0.0;
        for misfit in misfits {
            let row: Vec<f64> =
                bumps.at(misfit.distance).iter().map(|bump| bump / misfit.scale).collect();
            let value = misfit.value / misfit.scale;
            for (i, own) in row.iter().enumerate() {
                gram[i].iter_mut().zip(&row).for_each(|(sum, other)| *sum += own * other);
                projections[i] += own * value;
            }
            squared_misfit += value * value;
        }
        Self { bumps, rows: misfits.len(), gram, projections, squared_misfit }
    }

    /// How unlikely the data are under this amplitude, with the noise that suits it best.
    pub fn surprise(&self, amplitude: f64) -> f64 {
        self.solve(amplitude, self.likeliest_noise(amplitude)).surprise
    }

    fn likeliest_noise(&self, amplitude: f64) -> f64 {
        let least_noise = self.bumps.kind.limits().least_noise;
        least(least_noise, GREATEST_NOISE, |noise| self.solve(amplitude, noise).surprise)
    }

    /// Solves `(B^T B + (noise / amplitude)^2) w = B^T r` by Cholesky's method. It is written out, since a library's
    /// would round differently on each processor.
    fn solve(&self, amplitude: f64, noise: f64) -> Posterior {
        let penalty = (noise / amplitude).powi(2);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut factor = self.gram.clone();
        let mut weights = self.projections.clone();
        let mut log_determinant = 0.0;
        for i in 0..factor.len() {
            for j in 0..i {
                factor[i][j] =
                    (factor[i][j] - dot(&factor[i][..j], &factor[j][..j])) / factor[j][j];
            }
            let pivot = factor[i][i] + penalty - dot(&factor[i][..i], &factor[i][..i]);
            log_determinant += libm::log(pivot / penalty);
            factor[i][i] = pivot.sqrt();
            weights[i] = (weights[i] - dot(&factor[i][..i], &weights[..i])) / factor[i][i];
        }
        let unexplained = self.squared_misfit - dot(&weights, &weights);
        for i in (0..factor.len()).rev() {
            let later: f64 = (i + 1..factor.len()).map(|j| factor[j][i] * weights[j]).sum();
            weights[i] = (weights[i] - later) / factor[i][i];
        }
        let of_noise = 2.0 * self.rows as f64 * libm::log(noise);
        Posterior { weights, surprise: of_noise + log_determinant + unexplained / noise.powi(2) }
    }
}

/// Where a function is least, between two positive numbers. The search is even in their logarithm.
pub fn least(low: f64, high: f64, cost: impl Fn(f64) -> f64) -> f64 {
    let at = |share: f64| low * libm::pow(high / low, share);
    // A cost that is NaN counts as infinite.
    let cost = |share: f64| cost(at(share)).min(f64::INFINITY);
    let step = 1.0 / SCAN_STEPS as f64;
    let scanned = (0..=SCAN_STEPS).map(|j| (j as f64 * step, cost(j as f64 * step)));
    let (mut best, mut best_cost) = scanned.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();

    let golden_section = 0.5 * (3.0 - 5.0_f64.sqrt());
    let mut below = (best - step).max(0.0);
    let mut above = (best + step).min(1.0);
    for _ in 0..SECTIONS {
        let farther_end = if above - best > best - below { above } else { below };
        let mut tried = best + golden_section * (farther_end - best);
        let tried_cost = cost(tried);
        if tried_cost < best_cost {
            best_cost = tried_cost;
            std::mem::swap(&mut best, &mut tried);
        }
        // The worse of the two becomes an end.
        if tried > best { above = tried } else { below = tried }
    }
    at(best)
}
