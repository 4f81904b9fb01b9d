//! The density of elements of the mesh that all models share when the noise is truncated.
//!
//! Its numbers were tuned for the least work on random waves at Re_tau from 180 to 1e6. Unlike those
//! of the other meshes they are frozen, so that a run with a number of noise modes can be repeated.

use std::f64::consts::TAU;

use crate::flow::{Flow, Statistics, Wave};
use crate::galerkin::{Grading, Space};
use crate::model::mesh::{MOST_ELEMENTS, Refinement, first_density, more_elements};
use crate::model::problem::Problem;

/// `None` if the wave's scales are beyond double precision.
pub fn meshes(problem @ Problem { settings, .. }: Problem) -> Option<Refinement> {
    let grading = Grading::new(problem.sides().map(samples).collect::<Option<Vec<_>>>()?);
    let pairs = if settings.is_stochastic() {
        settings.pairs_for_estimate()
    } else {
        settings.pairs_wanted()
    };
    let elements = (grading.total() * first_density(settings.accuracy)).ceil() as usize;
    let allowed = Space::elements_for(2 * pairs)..=MOST_ELEMENTS;
    Some(Refinement { grading, elements, allowed, next: more_elements, cut_off_error: 0.0 })
}

/// The density on one side.
fn samples(
    problem @ Problem { flow, wave, settings, tau, .. }: Problem,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let layers = Layers::new(flow, wave, if settings.is_stochastic() { tau } else { 0.0 });
    if !(layers.wall > 1e-12 && layers.thickness > 1e-12 && wave.k_squared() > 1e-24) {
        return None;
    }
    let (distance, mut density) =
        Grading::sample(flow.geometry().side_depth(), |d| layers.density(d));
    if settings.is_stochastic() {
        let (wanted, flatness) = stochastic_density(problem, &distance);
        let thinning = if is_short_and_detached(problem) && flatness > 0.75 { 0.5 } else { 1.0 };
        for (density, wanted) in density.iter_mut().zip(wanted) {
            *density = thinning * soft_maximum(*density, wanted);
        }
    }
    Some((distance, density))
}

/// Whether the wave is shorter than its critical layer's distance from the wall. Such a wave has no
/// dominant mode, and often no fixed point to refine for.
pub fn is_short_and_detached(Problem { flow, wave, .. }: Problem) -> bool {
    wave.k_squared().sqrt() * flow.geometry().within_side(flow.critical_distance(speed(wave))) > TAU
}

fn speed(wave: Wave) -> f64 {
    if wave.alpha == 0.0 { 0.0 } else { wave.omega / wave.alpha }
}

fn soft_maximum(a: f64, b: f64) -> f64 {
    (a * a * a * a + b * b * b * b).sqrt().sqrt()
}

/// The thin layers of a wave, towards which the mesh is graded.
struct Layers {
    viscosity: f64,
    /// The thinnest layer at the wall.
    wall: f64,
    /// The wall distance at which the stochastic diffusion overtakes the molecular one.
    sublayer: f64,
    /// The wall distance of the critical layer.
    critical: f64,
    /// The width of the molecular resolvent's mode there.
    thickness: f64,
    /// Elements for each e-fold of distance from it. A thinner layer needs more.
    steepness: f64,
}

impl Layers {
    fn new(flow: &Flow, wave: Wave, tau: f64) -> Self {
        let (nu, k, alpha) = (flow.viscosity(), wave.k_squared().sqrt(), wave.alpha.abs());
        let critical = flow.critical_distance(speed(wave));
        let slope = alpha * flow.at(critical).shear.abs();
        let curvature = alpha * flow.at(0.9).shear.abs() / 0.1;
        let mut thickness = libm::cbrt(nu / slope).min((nu / curvature).sqrt().sqrt()).min(1.0);
        // Strong damping widens the mode. Outrunning the centreline narrows it.
        thickness *= (1.0 + 0.46 * (k * thickness) * (k * thickness)).sqrt().sqrt();
        let excess = alpha * (speed(wave) - flow.top_speed());
        if excess > 0.0 && curvature > 0.0 {
            thickness /=
                libm::cbrt((1.0 + 0.75 * excess / (curvature * thickness * thickness)).sqrt());
        }
        let mut sublayer = 16.0 * nu;
        while sublayer > 1e-3 * nu && 0.5 * tau * flow.at(sublayer).vv > nu {
            sublayer *= 0.85;
        }
        let stokes = (nu / wave.omega.abs()).sqrt();
        let wall =
            1.0 / (1.0 / (13.0 * nu) + 1.0 / (4.0 * stokes) + k / 3.0 + 1.0 / (3.8 * sublayer));
        let steepness = 2.8 + 0.115 * libm::log1p(critical / thickness);
        Self { viscosity: nu, wall, sublayer, critical, thickness, steepness }
    }

    fn density(&self, d: f64) -> f64 {
        let square = |x: f64| x * x;
        let logarithmic = 1.05 / (d + self.wall);
        let buffer = 3.6 / ((d + 1.5 * self.sublayer) * (1.0 + d / (39.0 * self.viscosity)));
        let critical =
            square(self.steepness) / (square(d - self.critical) + square(3.6 * self.thickness));
        (square(logarithmic) + square(buffer) + critical + square(2.9)).sqrt()
    }
}

/// The density that resolves the last of the stochastic modes, between each pair of `distance`.
///
/// Locally, a response of wall-normal wavenumber `kappa` has the energy `b^2 / |D|^2`, where `D` is
/// the symbol of the operator. The modes fill the region of `(y, kappa)` where that is largest, at
/// one mode of `v` and one of `eta` for each `pi` of area. The density follows that region's edge.
/// Also returns how flat their spectrum is, from 0 to 1.
fn stochastic_density(
    Problem { flow, wave, settings, tau, .. }: Problem,
    distance: &[f64],
) -> (Vec<f64>, f64) {
    let (nu, half_tau, modes) = (flow.viscosity(), 0.5 * tau, settings.pairs_for_noise() as f64);
    let middles: Vec<f64> = distance.windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect();
    let symbol = |at: &Statistics| {
        let detuning = wave.alpha * at.mean - wave.omega;
        let stresses = wave.alpha * wave.alpha * at.uu + wave.beta * wave.beta * at.ww;
        let damping = nu * wave.k_squared() + half_tau * stresses;
        [at.energy() * at.energy(), detuning * detuning, damping, 1.0 / (nu + half_tau * at.vv)]
    };
    let symbols: Vec<[f64; 4]> = flow.along(&middles).iter().map(symbol).collect();
    let kappa = |level: f64, [forcing, detuning, damping, inverse_diffusion]: &[f64; 4]| {
        (((forcing * level - detuning).max(0.0).sqrt() - damping).max(0.0) * inverse_diffusion)
            .sqrt()
    };
    let area = |level: f64| -> f64 {
        symbols
            .iter()
            .zip(distance.windows(2))
            .map(|(at, ends)| kappa(level, at) * (ends[1] - ends[0]))
            .sum()
    };
    let (mut low, mut high) = (1e-10_f64, 1e20_f64);
    for _ in 0..16 {
        let level = (low * high).sqrt();
        if area(level) < 2.23 * modes { low = level } else { high = level }
    }
    // The last mode's energy over the first's. Close modes mix easily, and so need more elements.
    let strongest =
        symbols.iter().map(|[b2, detuning, damping, _]| b2 / (detuning + damping * damping));
    let flatness = (1.0 / (high * strongest.fold(0.0, f64::max))).min(1.0);
    let elements = modes * (0.61 + 0.53 * flatness / (flatness + 0.38));
    let scale = area(high) / elements;
    let mut size: Vec<f64> = symbols.iter().map(|at| (scale / kappa(high, at)).min(1.0)).collect();
    // Away from that region the modes decay, and the elements may grow only gradually.
    for i in 1..size.len() {
        size[i] = size[i].min(size[i - 1] + 0.42 * (middles[i] - middles[i - 1]));
    }
    for i in (1..size.len()).rev() {
        size[i - 1] = size[i - 1].min(size[i] + 0.7 * (middles[i] - middles[i - 1]));
    }
    (size.iter().map(|size| 1.0 / size).collect(), flatness)
}
