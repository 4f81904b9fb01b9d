//! What must hold of any fit, tried on seeded random measurements of flows that differ from the built-in ones.

use fastrand::Rng;

use super::{Fitted, Givens, Measurements, Reynolds, fit};
use crate::flow::{Curve, Flow, Geometry, Statistics};

struct Case {
    truth: Flow,
    data: Measurements,
}

/// A flow in SI units, with a random bend in U and in each stress that it has.
fn random_case(rng: &mut Rng, geometry: Geometry) -> Case {
    let mut between = |low: f64, high: f64| low * libm::pow(high / low, rng.f64());
    let re_tau = between(400.0, 5e5);
    let u_tau = between(0.02, 3.0);
    let thickness = between(0.01, 1.0);
    let first = between(3.0, 100.0).min(0.1 * re_tau) / re_tau;
    let noise = between(1e-3, 1e-2);
    let rows = between(20.0, 200.0) as usize;
    let last = if geometry.is_open() { 1.4 } else { 1.0 };
    let distances: Vec<f64> =
        (0..rows).map(|j| first * libm::pow(last / first, j as f64 / (rows - 1) as f64)).collect();
    let truth = Flow::built_in_for(geometry, re_tau).unwrap();

    let measured = |rng: &mut Rng, value: fn(Statistics) -> f64, unit: f64, bend: f64| {
        let phase = 6.0 * rng.f64();
        let at = |&d: &f64| {
            let scatter = noise * 12.0_f64.sqrt() * (rng.f64() - 0.5);
            unit * value(truth.at(d)) * (1.0 + bend * libm::sin(phase + libm::log(d)) + scatter)
        };
        Curve {
            distance: distances.iter().map(|d| d * thickness).collect(),
            values: distances.iter().map(at).collect(),
        }
    };
    let mean = measured(rng, |at| at.mean, u_tau, 0.005);
    let quantities: [fn(Statistics) -> f64; 4] = [|at| at.uu, |at| at.vv, |at| at.ww, |at| at.uv];
    let stresses =
        quantities.map(|value| rng.bool().then(|| measured(rng, value, u_tau * u_tau, 0.2)));
    let givens = Givens {
        u_tau: rng.bool().then_some(u_tau),
        thickness: (!geometry.is_open() || rng.bool()).then_some(thickness),
        reynolds: Reynolds::Viscosity(u_tau * thickness / re_tau),
    };
    Case { truth, data: Measurements { geometry, givens, mean, stresses } }
}

#[test]
fn a_fit_is_smooth_has_a_unit_slope_at_the_wall_and_has_realisable_stresses() {
    let mut rng = Rng::with_seed(30);
    for geometry in Geometry::ALL.into_iter().cycle().take(60) {
        let Case { truth, data } = random_case(&mut rng, geometry);
        let Fitted { flow, warnings, .. } = fit(&data).unwrap();
        let re_tau = flow.re_tau();
        assert!(
            warnings.is_empty() && (re_tau / truth.re_tau() - 1.0).abs() < 0.15,
            "{re_tau}, {warnings:?}"
        );
        assert!((flow.at(0.0).shear / re_tau - 1.0).abs() < 1e-3);

        let built_in = Flow::built_in_for(geometry, re_tau).unwrap();
        let step = libm::log(re_tau * geometry.side_depth() / 0.1) / 500.0;
        let distances = (0..=500).map(|j| 0.1 / re_tau * libm::exp(step * f64::from(j)));
        let mut corrections = vec![];
        for distance in distances {
            let at = flow.at(distance);
            assert!(at.uu > 0.0 && at.vv > 0.0 && at.ww > 0.0 && at.uv <= 1e-9);
            assert!(at.uv * at.uv <= at.uu * at.vv * (1.0 + 1e-12));
            assert!(
                at.shear > 0.0 || distance > 0.9,
                "{geometry:?}: the shear is {} at {distance}",
                at.shear
            );
            let usual = built_in.at(distance);
            corrections.push([at.mean - usual.mean, libm::log(at.uu / usual.uu)]);
        }
        // Against ln(y), a spline through the noise would bend by ten or more.
        for three in corrections.windows(3) {
            let bend =
                |i: usize| (three[0][i] - 2.0 * three[1][i] + three[2][i]).abs() / (step * step);
            assert!(bend(0) < 2.0 && bend(1) < 2.0, "{geometry:?}: {} and {}", bend(0), bend(1));
        }
    }
}

#[test]
fn a_stress_that_was_not_measured_is_the_built_in_one() {
    let mut rng = Rng::with_seed(31);
    let Case { mut data, .. } = random_case(&mut rng, Geometry::Pipe);
    data.stresses[2] = None;
    let flow = fit(&data).unwrap().flow;
    let built_in = Flow::built_in_for(Geometry::Pipe, flow.re_tau()).unwrap();
    for distance in [1e-3, 0.03, 0.5, 1.0] {
        assert_eq!(flow.at(distance).ww, built_in.at(distance).ww);
    }
}
