//! The spectrum at one height and pair of wavenumbers, and its cross-spectrum with any reference height:
//!
//! ```text
//! spectrum(alpha, beta) = 4 integral over omega of S(alpha, beta, omega)
//! ```
//!
//! `S` is the local model's covariance of the velocity at that height. The spectrum is one-sided: the factor
//! 4 adds the three other pairs of signs of `alpha` and `beta`, which hold the same energy. A cross-spectrum has the same factor.
//! Its phase is that of the waves with a positive `alpha`.
//!
//! The frequencies are refined on the first mesh, until half of them give nearly the same. Then the mesh is
//! refined, until the one before gives nearly the same.
//!
//! Two heights that are many wavelengths apart have no cross-spectrum to speak of. Each is then solved alone, which is cheaper.

use super::frequencies::Frequencies;
use super::grading::grading;
use super::probe::{Height, Heights, Probe};
use super::sums::{LEAST_CORRELATION, Sums};
use crate::galerkin::Space;
use crate::linalg::C64;
use crate::model::{Attempt, LocalModel, Refinement};

/// The share of the accuracy that the mesh may take.
const MESH_SHARE: f64 = 0.5;
/// The share that the frequencies may take. The rest is left for the integrals over the wavenumbers.
const FREQUENCY_SHARE: f64 = 0.4;

/// At this accuracy, the first mesh has just the elements that its grading asks for.
const USUAL_ACCURACY: f64 = 1e-2;
/// At another, it has more by this power of the ratio of the two accuracies.
const ELEMENTS_EXPONENT: f64 = 0.15;

/// The first step of the variable `t` in which the frequencies are even.
const FIRST_STEP: f64 = 0.3;
/// Each later step is this share of the last.
const STEP_FACTOR: f64 = 0.6;
/// A step under this is not refined further.
const FINEST_STEP: f64 = 0.01;

/// At a distance `s` from a channel's centre, the two parities differ by about `exp(-2 k s)`. Only one is solved if `k s` is
/// over this.
const FAR_FROM_THE_CENTRE: f64 = 5.0;
/// At a tight accuracy, that difference must also be under this share of it.
const PARITY_SHARE: f64 = 0.1;
/// The two heights are tried alone if they are this many times `1 / k` apart.
const FAR_APART: f64 = 12.0;
/// The share of the accuracy that leaving out their cross-spectrum may take.
const CROSS_SHARE: f64 = 0.1;
/// A height within this radius is on a pipe's axis.
const ON_THE_AXIS: f64 = 1e-6;

/// A variance under this share of the sum of all three is lost in roundoff.
const NEGLIGIBLE_VARIANCE: f64 = 1e-12;
/// Within this radius of a pipe's axis, the variances that vanish on it converge very slowly.
const BY_THE_AXIS: f64 = 1e-3;
/// They are then held only to this share of the sum.
const NEGLIGIBLE_BY_THE_AXIS: f64 = 1e-6;

/// A spectral density: the spectrum at one height and pair of wavenumbers.
pub struct Density {
    /// uu, vv, ww and uv, per unit alpha and beta.
    pub stresses: [f64; 4],
    /// The mean frequency of u, v and w, weighted by their energy.
    pub frequencies: [f64; 3],
    /// uu, vv and ww at the reference height.
    pub reference: [f64; 3],
    /// Each of u, v and w times the conjugate of the same velocity at the reference height.
    pub cross: [C64; 3],
    /// The estimated relative error from the mesh. Like the next, it is that of the variances and the cross-spectra, and does not
    /// cover uv or the mean frequencies.
    pub mesh_error: f64,
    /// The estimated relative error from the sum over the frequencies.
    pub frequency_error: f64,
}

impl Density {
    /// Where the arithmetic has broken down, or there is no model.
    pub const UNKNOWN: Self = Self {
        stresses: [f64::NAN; 4],
        frequencies: [f64::NAN; 3],
        reference: [f64::NAN; 3],
        cross: [C64::new(f64::NAN, f64::NAN); 3],
        mesh_error: f64::NAN,
        frequency_error: f64::NAN,
    };
    /// Where the wave does not move the fluid.
    const STILL: Self = Self {
        stresses: [0.0; 4],
        frequencies: [f64::NAN; 3],
        reference: [0.0; 3],
        cross: [C64::ZERO; 3],
        mesh_error: 0.0,
        frequency_error: 0.0,
    };
}

/// The frequency of the model's wave must be zero. `None` if the arithmetic breaks down.
pub fn density(model: LocalModel, heights: Heights, accuracy: f64) -> Option<Density> {
    // Only the orders 0 and 1 move the fluid on a pipe's axis. Zero has no relative error to refine for.
    let geometry = model.flow.geometry();
    let is_on_axis = |at: &Height| geometry.is_round() && 1.0 - at.distance < ON_THE_AXIS;
    let moves = |at: &Height| model.wave.beta <= 1.0 || !is_on_axis(at);
    let reference = heights.reference.filter(moves);
    if moves(&heights.own) {
        let own = heights.own;
        let apart = reference.and_then(|reference| far_apart(model, own, reference, accuracy));
        return apart.or_else(|| refined(model, Heights { own, reference }, accuracy));
    }
    let Some(reference) = reference else { return Some(Density::STILL) };
    let Density { stresses: [uu, vv, ww, _], mesh_error, frequency_error, .. } =
        refined(model, Heights { own: reference, reference: None }, accuracy)?;
    Some(Density { reference: [uu, vv, ww], mesh_error, frequency_error, ..Density::STILL })
}

/// The two heights' own spectra with no cross-spectrum, if that is within the accuracy.
fn far_apart(model: LocalModel, own: Height, reference: Height, accuracy: f64) -> Option<Density> {
    // Neither the force nor the response reaches further than the pressure does, which falls as exp(-k y).
    let radians = model.wave.k_squared().sqrt() * (own.distance - reference.distance).abs();
    if radians < FAR_APART {
        return None;
    }
    let alone = |own: Height| refined(model, Heights { own, reference: None }, accuracy);
    let own = alone(own)?;
    let reference = alone(reference)?;
    let variances = || own.stresses[..3].iter().chain(&reference.stresses[..3]).copied();
    // A strong height may still be felt at a weak one.
    let contrast = variances().fold(0.0, f64::max) / variances().fold(f64::INFINITY, f64::min);
    let correlation = radians * libm::exp(-radians) * contrast.sqrt();
    let [uu, vv, ww, _] = reference.stresses;
    (correlation < CROSS_SHARE * accuracy * LEAST_CORRELATION).then(|| Density {
        reference: [uu, vv, ww],
        mesh_error: own.mesh_error.max(reference.mesh_error),
        frequency_error: own.frequency_error.max(reference.frequency_error),
        ..own
    })
}

fn refined(model: LocalModel, heights: Heights, accuracy: f64) -> Option<Density> {
    let grading = grading(model, heights)?;
    let elements = grading.total() * libm::pow(USUAL_ACCURACY / accuracy, ELEMENTS_EXPONENT);
    let refinement = Refinement::from_grading(grading, elements as usize).for_comparing();
    let frequencies = Frequencies::new(model, heights);
    let is_by_the_axis =
        model.flow.geometry().is_round() && 1.0 - heights.own.distance < BY_THE_AXIS;
    let negligible = if is_by_the_axis { NEGLIGIBLE_BY_THE_AXIS } else { NEGLIGIBLE_VARIANCE };
    let mut step = FIRST_STEP;
    let mut frequency_error = f64::NAN;
    let mut mesh_error = f64::INFINITY;

    let sums = refinement.refine(|breaks, coarser: Option<Sums>| {
        let probes = probes(model, heights, breaks, accuracy);
        let mut sums = Sums::new(&probes, &frequencies, step);
        if let Some(coarser) = coarser {
            mesh_error = sums.all.difference(&coarser.all, negligible)?;
        } else {
            frequency_error = sums.all.difference(&sums.every_other, negligible)?;
            while frequency_error > FREQUENCY_SHARE * accuracy && step >= FINEST_STEP {
                step *= STEP_FACTOR;
                sums = Sums::new(&probes, &frequencies, step);
                frequency_error = sums.all.difference(&sums.every_other, negligible)?;
            }
        }
        Some(Attempt { found: sums, excess: mesh_error / (MESH_SHARE * accuracy) })
    })?;

    let sum = sums.all;
    Some(Density {
        stresses: sum.stresses,
        frequencies: std::array::from_fn(|i| sum.moments[i] / sum.stresses[i]),
        reference: sum.reference,
        cross: sum.cross,
        mesh_error,
        frequency_error,
    })
}

/// One for each parity that must be solved, on the mesh whose elements have these ends.
fn probes(model: LocalModel, heights: Heights, breaks: &[f64], accuracy: f64) -> Vec<Probe> {
    let geometry = model.flow.geometry();
    let k = model.wave.k_squared().sqrt();
    let far = FAR_FROM_THE_CENTRE.max(-0.5 * libm::log(PARITY_SHARE * accuracy));
    let stays_in_one_half = heights.iter().all(|at| {
        let is_far = k * (geometry.depth() - at.distance) > far;
        is_far && at.is_mirrored == heights.own.is_mirrored
    });
    let parities = if stays_in_one_half { &geometry.parities()[..1] } else { geometry.parities() };
    let space = |&parity| Space::new(geometry, breaks, model.wave, parity);
    parities.iter().map(|parity| Probe::new(model, space(parity), heights)).collect()
}
