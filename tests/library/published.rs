//! The built-in profile against the data of Lee and Moser.

use fslm::{Flow, Model, Settings, Statistics, Wave, solve};

use crate::reference::lee_moser;
use crate::support::{collinearity, largest, sampled};

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn the_built_in_profile_follows_the_data() {
    for name in ["180", "550", "1000", "2000", "5200"] {
        let data = lee_moser(name);
        let model = Flow::built_in(data.re_tau()).unwrap();
        let largest = |value: &dyn Fn(f64) -> f64| {
            largest((0..=2000).map(|i| value((f64::from(i) / 2000.0).powi(2)).abs()))
        };
        let mean = largest(&|d| model.at(d).mean - data.at(d).mean);
        let quantities: [fn(Statistics) -> f64; 4] =
            [|at| at.uu, |at| at.vv, |at| at.ww, |at| at.uv];
        let stresses = quantities
            .map(|q| largest(&|d| q(model.at(d)) - q(data.at(d))) / largest(&|d| q(data.at(d))));
        println!("Re_tau {name}: U+ {mean:.2}; uu, vv, ww, uv {stresses:.3?}");
        assert!(mean < 0.3 && stresses.iter().all(|error| *error < 0.05));
    }
}

#[test]
#[ignore = "needs the published profiles in FSLM_PROFILES"]
fn the_papers_waves_have_the_same_modes_on_the_built_in_profile() {
    let waves = [
        ("180", 1124.0, 102.0, 100.0),
        ("550", 1137.0, 100.0, 100.0),
        ("1000", 1043.0, 101.0, 100.0),
        ("1000", 1043.0, 391.0, 66.0),
        ("1000", 2087.0, 522.0, 115.0),
        ("1000", 2087.0, 522.0, 110.0),
    ];
    for (name, x, z, period) in waves {
        let data = lee_moser(name);
        let wave = Wave::from_wall_units(data.re_tau(), x, z, x / period);
        let mode = |flow: &Flow| {
            sampled(
                &solve(flow, wave, &Settings::default())
                    .unwrap()
                    .spectrum(Model::Fslm)
                    .unwrap()
                    .modes[0],
                385,
            )
        };
        let found = collinearity(&mode(&data), &mode(&Flow::built_in(data.re_tau()).unwrap()));
        println!("Re_tau {name}, ({x}, {z}, {period}): collinearity {found:.4}");
        assert!(found > 0.995);
    }
}
