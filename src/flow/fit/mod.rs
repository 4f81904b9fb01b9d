//! A smooth flow from a laboratory's profile, which is sparse and noisy, and starts well above the wall.
//!
//! The flow is the built-in one of the same geometry and Reynolds number, with a correction:
//!
//! ```text
//! U+ = built-in U+ + c(y)          stress = built-in stress * exp(c(y))
//! ```
//!
//! Each quantity has its own `c`, which is as large as the data support, and dies out where there are none. A
//! stress that was not measured is the built-in one.
//!
//! | File | What it computes |
//! |---|---|
//! | `correction` | One such `c`, with the noise of its data |
//! | `scales` | The friction velocity and the thickness, where they are not given |
//! | `faults` | Whether a correction is too large to be innocent, and its likely cause |

mod correction;
mod faults;
mod scales;

use serde::{Deserialize, Serialize};

use self::correction::{Correction, Kind, Misfit};
pub use self::scales::{Givens, Reynolds};
use super::built_in::{MeanModel, ROWS, Table};
use super::{Curve, Flow, Geometry, STRESSES};

/// The first row of U must be nearer to the wall than this share of the thickness.
pub const HIGHEST_FIRST_ROW: f64 = 0.6;
/// A quantity needs this many rows of use.
const FEWEST_ROWS: usize = 5;
/// A row of a normal stress is used if the built-in one there is over this share of its peak. Below that, what is
/// measured is the noise of the instrument or of the free stream.
const LEAST_VARIANCE: f64 = 0.02;
/// The same for uv, which is harder to measure.
const LEAST_SHEAR_STRESS: f64 = 0.1;
/// A row counts for less if it is under this many times those limits. At a boundary layer's edge the stresses fall so steeply
/// that a small error of the thickness is a large one of theirs.
const WHOLLY_TRUSTED: f64 = 6.0;

/// Profiles in the units of their tables. Each curve ascends from its first row off the wall.
pub struct Measurements {
    pub geometry: Geometry,
    pub givens: Givens,
    pub mean: Curve,
    /// uu, vv, ww and uv, in the square of the mean's unit or in wall units. uv is negative.
    pub stresses: [Option<Curve>; 4],
}

/// What a fit found.
#[derive(Clone, Serialize, Deserialize)]
pub struct Fit {
    /// In the unit of the table's mean, if it was fitted.
    pub u_tau: Option<f64>,
    /// In the unit of the table's wall distance, if it was fitted.
    pub thickness: Option<f64>,
    /// U first, and then each stress that was measured.
    pub measured: Vec<Measured>,
}

impl Fit {
    /// Those that were fitted, by the keys that would give them.
    pub fn scales(&self) -> Vec<(&'static str, f64)> {
        let both = [("u_tau", self.u_tau), ("half_height", self.thickness)];
        both.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Measured {
    pub name: String,
    /// In wall units, against the distance over the thickness.
    pub rows: Curve,
    /// The standard deviation of their noise, as a share of each value.
    pub noise: f64,
}

pub struct Fitted {
    pub flow: Flow,
    pub fit: Fit,
    pub warnings: Vec<String>,
}

/// An `Err` says what is wrong with the data, and the likely cause.
pub fn fit(data: &Measurements) -> Result<Fitted, String> {
    let geometry = data.geometry;
    check_rows("U", data.mean.distance.len())?;
    let scales = scales::find(geometry, &data.mean, data.stresses[0].as_ref(), data.givens)?;
    let re_tau = scales.re_tau;
    let built_in = Table::new(geometry, re_tau, MeanModel::Fitted, ROWS);
    let mut table = built_in.clone();

    let rows = scales.in_wall_units(&data.mean, 1);
    let misfits = correction::of_mean(&rows, &built_in.mean_at(geometry, &rows.distance));
    let of_mean = Correction::new(geometry, re_tau, Kind::Mean, &misfits);
    for (mean, &distance) in table.mean.iter_mut().zip(&table.distance) {
        *mean += of_mean.at(distance);
    }
    let mut warnings = faults::of_mean(geometry, scales, data.givens, &of_mean, &misfits)?;
    let mut measured = vec![Measured { name: "U".into(), rows, noise: of_mean.noise }];

    for (stress, name) in STRESSES.into_iter().enumerate() {
        let Some(curve) = &data.stresses[stress] else { continue };
        let expected =
            Expected::new(geometry, &built_in, stress, &scales.in_wall_units(curve, 0).distance);
        let rows = faults::in_wall_units(name, curve, scales, &expected)?;
        let misfits = expected.misfits(&rows);
        check_rows(name, misfits.len())?;
        let of_stress = Correction::new(geometry, re_tau, Kind::Stress, &misfits);
        for (value, &distance) in table.stresses[stress].iter_mut().zip(&table.distance) {
            *value *= libm::exp(of_stress.at(distance));
        }
        warnings.extend(faults::of_stress(name, re_tau, &of_stress, &misfits));
        measured.push(Measured { name: name.into(), rows, noise: of_stress.noise });
    }

    let fit = Fit {
        u_tau: data.givens.u_tau.is_none().then_some(scales.u_tau),
        thickness: data.givens.thickness.is_none().then_some(scales.thickness),
        measured,
    };
    let flow = table.into_flow(geometry, re_tau).map_err(|error| error.0)?;
    Ok(Fitted { flow, fit, warnings })
}

fn check_rows(name: &str, rows: usize) -> Result<(), String> {
    if rows >= FEWEST_ROWS {
        return Ok(());
    }
    Err(format!(
        "{name} has {rows} rows of use inside the flow, and a fit needs {FEWEST_ROWS}; give more rows, check its sign and units, or leave that column out"
    ))
}

/// A built-in stress at the rows of a measured one.
struct Expected {
    values: Vec<f64>,
    /// The least modulus at which a row is used.
    floor: f64,
}

impl Expected {
    fn new(geometry: Geometry, built_in: &Table, stress: usize, distances: &[f64]) -> Self {
        let peak =
            built_in.stresses[stress].iter().fold(0.0_f64, |peak, value| peak.max(value.abs()));
        let share = if STRESSES[stress] == "uv" { LEAST_SHEAR_STRESS } else { LEAST_VARIANCE };
        Self { values: built_in.stress_at(geometry, stress, distances), floor: share * peak }
    }

    /// The logarithm of measured over expected, at each row that is of use.
    fn misfits(&self, rows: &Curve) -> Vec<Misfit> {
        let mut misfits = vec![];
        for ((&distance, measured), expected) in
            rows.distance.iter().zip(&rows.values).zip(&self.values)
        {
            if expected.abs() > self.floor && measured / expected > 0.0 {
                misfits.push(Misfit {
                    distance,
                    value: libm::log(measured / expected),
                    scale: (WHOLLY_TRUSTED * self.floor / expected.abs()).max(1.0),
                });
            }
        }
        misfits
    }
}

#[cfg(test)]
mod tests;
