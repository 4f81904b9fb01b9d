//! The error estimate against much finer meshes, with twenty noise modes, on seeded random waves.
//!
//! `FSLM_RANDOM_WAVES` sets how many; the full study takes 2000.

use fslm::{Flow, Model, Parity, Solution, Status, Wave, solve};

use crate::properties::MODELS;
use crate::support::{largest, twenty_modes};

#[derive(Debug, Default)]
struct Tally {
    ok: usize,
    worst: f64,
    dominant: usize,
    dominant_ok: usize,
    dominant_within: usize,
    dominant_under_resolved: usize,
}

#[test]
fn waves_marked_ok_meet_their_accuracy() {
    let count = std::env::var("FSLM_RANDOM_WAVES").map_or(100, |count| count.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(2000);
    let mut tallies = [(1e-4, Tally::default()), (1e-6, Tally::default())];
    for _ in 0..count {
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.f64());
        let re_tau = between(180.0, 1e6);
        let flow = Flow::built_in(re_tau).unwrap();
        let x = between(30.0, 30.0 * re_tau);
        let z = between(30.0, 30.0 * re_tau);
        let wave = Wave::from_wall_units(re_tau, x, z, 1.1 * rng.f64() * flow.at(1.0).mean);
        let mut settings = twenty_modes();
        settings.parity = if rng.bool() { Parity::Odd } else { Parity::Even };
        settings.tolerance = 1e-9;
        settings.max_iterations = 200;
        let mut at = |accuracy: f64| {
            settings.accuracy = accuracy;
            solve(&flow, wave, &settings).unwrap()
        };
        let values =
            |solution: &Solution, model: Model| solution.spectrum(model).unwrap().values.clone();
        let finest = at(1e-8);
        let is_dominant = values(&finest, Model::Fslm)[1] < 0.9 * values(&finest, Model::Fslm)[0];
        for (accuracy, tally) in &mut tallies {
            let solution = at(*accuracy);
            let allowed = |model: Model| *accuracy * if model == Model::Slm { 100.0 } else { 1.0 };
            let errors = MODELS.map(|model| {
                (values(&solution, model)[0] / values(&finest, model)[0] - 1.0).abs()
                    / allowed(model)
            });
            let error = largest(errors);
            let is_ok = solution.status == Status::Ok;
            if is_ok && error > 3.0 {
                println!(
                    "Re_tau {re_tau}, {wave:?}, accuracy {accuracy}: {errors:.2?} times the allowed error"
                );
            }
            tally.ok += usize::from(is_ok);
            tally.worst = largest([tally.worst, if is_ok { error } else { 0.0 }]);
            tally.dominant += usize::from(is_dominant);
            tally.dominant_ok += usize::from(is_dominant && is_ok);
            tally.dominant_within += usize::from(is_dominant && is_ok && error <= 1.0);
            tally.dominant_under_resolved +=
                usize::from(is_dominant && solution.status == Status::UnderResolved);
        }
    }
    println!("{tallies:#?}");
    for (_, tally) in tallies {
        assert!(tally.worst <= 10.0 && 2 * tally.dominant_ok > count);
        assert!(tally.dominant_ok - tally.dominant_within <= tally.dominant_ok.div_ceil(100));
        assert!(50 * tally.dominant_under_resolved < tally.dominant);
    }
}
