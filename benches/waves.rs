//! Times each wave of one map alone, with the paper's four models and no shapes.
//!
//! `cargo bench --no-default-features --bench waves -- FLOW RE_TAU` prints a row of CSV for each wave.
//! `scripts/benchmark.sh maps` also builds this against the last release, so it may use only what that had.

use std::error::Error;
use std::time::Instant;

use fslm::{Flow, Geometry, Model, Settings, Wave, solve};

/// Each wavelength takes this many geometric steps.
const POINTS: u32 = 10;
/// The phase speeds in wall units at Re_tau = 1e3, and at 1e6. Between those they follow its logarithm.
const SPEEDS: [(f64, f64); 4] = [(10.0, 10.0), (15.0, 19.0), (18.3, 27.0), (19.0, 33.0)];
const MODELS: [Model; 4] = [Model::Resolvent, Model::EddyResolvent, Model::Slm, Model::Fslm];

fn geometric(first: f64, last: f64) -> impl Iterator<Item = f64> {
    (0..POINTS).map(move |j| first * (last / first).powf(f64::from(j) / f64::from(POINTS - 1)))
}

fn waves(geometry: Geometry, re_tau: f64) -> Vec<Wave> {
    let share = (re_tau / 1e3).log10() / 3.0;
    let mut waves = vec![];
    for lambda_x_plus in geometric(200.0, 20.0 * re_tau) {
        for lambda_z_plus in geometric(50.0, 3.0 * re_tau) {
            for (low, high) in SPEEDS {
                let c_plus = low + share * (high - low);
                let mut wave = Wave::from_wall_units(re_tau, lambda_x_plus, lambda_z_plus, c_plus);
                if geometry == Geometry::Pipe {
                    wave.beta = wave.beta.round();
                }
                waves.push(wave);
            }
        }
    }
    waves
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [name, re_tau] = &arguments[..] else { return Err("give a flow and a Re_tau".into()) };
    let layer = Geometry::BoundaryLayer { height: 1.5 };
    let geometries = [Geometry::Channel, Geometry::Pipe, Geometry::Couette, layer];
    let geometry = geometries.into_iter().find(|own| own.name() == name).ok_or("no such flow")?;
    let flow = Flow::built_in_for(geometry, re_tau.parse()?)?;
    let mut settings = Settings::default();
    settings.modes = 0;

    println!(
        "alpha,beta,omega,seconds,status,unknowns,steps,iteration_error,resolvent,eddy_resolvent,slm,fslm"
    );
    for wave in waves(geometry, flow.re_tau()) {
        let start = Instant::now();
        let solution = solve(&flow, wave, &settings)?;
        let seconds = start.elapsed().as_secs_f64();
        let status = solution.status as u8;
        let steps = solution.convergence.len();
        let Wave { alpha, beta, omega } = wave;
        print!("{alpha},{beta},{omega},{seconds},{status},{},{steps}", solution.unknowns);
        print!(",{}", solution.spectrum(Model::Fslm).map_or(f64::NAN, |own| own.iteration_error));
        for model in MODELS {
            print!(",{}", solution.spectrum(model).map_or(f64::NAN, |own| own.values[0]));
        }
        println!();
    }
    Ok(())
}
