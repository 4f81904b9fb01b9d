//! The waves that cost most at large Reynolds numbers: packets, narrow waves, and those with no fixed point.

use fslm::{C64, Flow, Geometry, Mode, Model, Settings, Solution, Status, Wave, solve};

use crate::support::assert_close;

const GEOMETRIES: [Geometry; 4] =
    [Geometry::Channel, Geometry::Pipe, Geometry::Couette, Geometry::BoundaryLayer { height: 1.5 }];

fn solved(flow: &Flow, wave: Wave, change: impl Fn(&mut Settings)) -> Solution {
    let mut settings = Settings::default();
    change(&mut settings);
    solve(flow, wave, &settings).unwrap()
}

/// The inner product of two modes that lie in the lower half, by the midpoint rule.
fn inner(geometry: Geometry, a: &Mode, b: &Mode) -> C64 {
    const POINTS: u32 = 20_000;
    let wall = if matches!(geometry, Geometry::Channel | Geometry::Couette) { -1.0 } else { 0.0 };
    let distances: Vec<f64> =
        (0..POINTS).map(|j| (f64::from(j) + 0.5) / f64::from(POINTS)).collect();
    let y: Vec<f64> = distances.iter().map(|distance| wall + distance).collect();
    let weight = |distance: f64| match geometry {
        Geometry::Channel => 2.0,
        Geometry::Pipe => 1.0 - distance,
        _ => 1.0,
    };
    let term = |((distance, a), b): ((f64, [C64; 3]), [C64; 3])| {
        weight(distance) * (0..3).map(|i| a[i].conj() * b[i]).sum::<C64>()
    };
    distances.into_iter().zip(a.sample(&y)).zip(b.sample(&y)).map(term).sum::<C64>()
        / f64::from(POINTS)
}

/// A finite number of noise modes is solved on plain splines. So little is fed back in these waves that it gives the same.
#[test]
fn a_packet_is_the_same_with_its_carrier_in_the_trial_functions_as_on_plain_splines() {
    let mut rng = fastrand::Rng::with_seed(31);
    for geometry in GEOMETRIES.into_iter().cycle().take(8) {
        let flow = Flow::built_in_for(geometry, 1e5).unwrap();
        let alpha = 500.0 + 1000.0 * rng.f64();
        let speed = flow.at(0.03 + 0.05 * rng.f64()).mean;
        let wave = Wave { alpha, beta: f64::from(rng.u8(1..50)), omega: alpha * speed };
        let with_carrier = solved(&flow, wave, |settings| settings.run = vec![Model::Fslm]);
        let plain = solved(&flow, wave, |settings| {
            settings.run = vec![Model::Fslm];
            settings.noise_modes = 20;
        });
        assert!(with_carrier.status == Status::Ok && with_carrier.unknowns < plain.unknowns);

        let [found, expected] =
            [&with_carrier, &plain].map(|own| own.spectrum(Model::Fslm).unwrap());
        assert_close(found.values[0], expected.values[0], 2e-4, "the eigenvalue");
        let mode = &found.modes[0];
        assert_close(inner(geometry, mode, mode).re, 1.0, 1e-5, "the energy");
        assert!(inner(geometry, mode, &expected.modes[0]).norm() > 0.999, "{geometry:?}, {wave:?}");
    }
}

#[test]
fn the_first_mesh_of_a_narrow_wave_has_no_false_mode() {
    for geometry in [Geometry::Channel, Geometry::Pipe] {
        let flow = Flow::built_in_for(geometry, 1e6).unwrap();
        let wave = Wave { alpha: 4.0, beta: 37_000.0, omega: 108.0 };
        let usual = solved(&flow, wave, |_| ());
        let finer = solved(&flow, wave, |settings| settings.accuracy = 1e-6);
        assert!(usual.status == Status::Ok && usual.unknowns <= 144, "{}", usual.unknowns);
        let [found, expected] = [&usual, &finer].map(|own| own.spectrum(Model::Fslm).unwrap());
        assert_close(found.values[0], expected.values[0], 2e-4, "the first eigenvalue");
        assert_close(found.values[1], expected.values[1], 1e-3, "the second eigenvalue");
    }
}

#[test]
fn a_wave_with_no_fixed_point_is_flagged_after_a_few_steps() {
    for (geometry, re_tau, lambda_x_plus, lambda_z_plus, c_plus) in [
        (Geometry::Couette, 1e3, 2e4, 50.0, 19.0),
        (Geometry::BoundaryLayer { height: 1.5 }, 1e6, 7e6, 136.0, 27.0),
    ] {
        let flow = Flow::built_in_for(geometry, re_tau).unwrap();
        let wave = Wave::from_wall_units(re_tau, lambda_x_plus, lambda_z_plus, c_plus);
        let solution = solved(&flow, wave, |settings| settings.max_iterations = 1000);
        assert_eq!(solution.status, Status::NotConverged);
        assert!(solution.convergence.len() <= 8 && solution.unknowns < 300, "{geometry:?}");
    }
}

#[test]
fn a_pipes_axis_does_not_stand_in_the_way_of_a_tight_accuracy() {
    let flow = Flow::built_in_for(Geometry::Pipe, 1000.0).unwrap();
    let wave = Wave { alpha: 0.0, beta: 1.0, omega: 0.0 };
    let solution = solved(&flow, wave, |settings| settings.accuracy = 1e-8);
    assert!(solution.status == Status::Ok && solution.unknowns < 200, "{}", solution.unknowns);
}

#[test]
fn refinement_ends_early_at_an_accuracy_that_cannot_be_had() {
    let flow = Flow::built_in(1000.0).unwrap();
    let wave = Wave::from_wall_units(1000.0, 1000.0, 100.0, 10.0);
    let [tight, possible] = [1e-10, 1e-7].map(|accuracy| {
        solved(&flow, wave, |settings| {
            settings.run = vec![Model::Fslm];
            settings.accuracy = accuracy;
        })
    });
    assert!(tight.status == Status::UnderResolved && tight.unknowns < 400, "{}", tight.unknowns);
    let [found, expected] = [&tight, &possible].map(|own| own.spectrum(Model::Fslm).unwrap());
    assert_close(found.values[0], expected.values[0], 2e-7, "the eigenvalue");
}
