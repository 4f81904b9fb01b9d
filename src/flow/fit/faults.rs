//! A fit can be bent to almost any data, and so could hide a fault in them. But real smooth-wall flows are all close to
//! the built-in one. So a large correction is refused or warned about, and its shape tells the likely cause:
//!
//! | The correction of U+ | The likely cause |
//! |---|---|
//! | Is a large part of U+ | Wrong units |
//! | Is below zero throughout | A rough wall |
//! | Slopes through the logarithmic layer | A wrong friction velocity, as one that is fitted to a rough wall is |
//! | Grows or falls in the outer part | A pressure gradient, or another geometry |

use super::super::checks::Verdict;
use super::super::{Curve, Geometry};
use super::correction::{Correction, Misfit};
use super::scales::{Givens, Reynolds, Scales};
use super::{Expected, HIGHEST_FIRST_ROW};

/// U is refused if it is on average outside these multiples of the built-in one. A very rough wall is just inside.
const POSSIBLE_MEAN: std::ops::Range<f64> = 0.5..1.4;
/// The logarithmic layer is taken to start at this y+.
const LOG_LAYER_START_PLUS: f64 = 50.0;
/// It is taken to end at this distance, where the wake starts.
const LOG_LAYER_END: f64 = 0.2;
/// The Superpipe is up to 0.9 below the built-in U+ there. A shift of over this draws a warning.
const LARGEST_SHIFT: f64 = 1.2;
/// So does a correction that rises or falls by over this through the logarithmic layer.
const LARGEST_TILT: f64 = 0.8;
/// So does one that rises or falls by over this through the wake.
const LARGEST_WAKE: f64 = 1.0;
/// A fitted thickness needs rows up to this share of it, and any fit needs them up to `LOG_LAYER_END`.
const REACH_FOR_THICKNESS: f64 = 0.9;
/// A scatter of U above this share draws a warning.
const DOUBTFUL_NOISE: f64 = 0.03;
/// One above this is refused.
const IMPOSSIBLE_NOISE: f64 = 0.1;
/// The same for a warning about a stress.
const DOUBTFUL_NOISE_OF_STRESS: f64 = 0.2;
/// A row is remarked on if it misses the fit by this many times the RMS miss of the others, and by over `DOUBTFUL_NOISE`.
const OUTLIER: f64 = 7.0;
/// A stress is refused if it is on average further than this factor from the built-in one.
const IMPOSSIBLE_FACTOR: f64 = 3.0;
/// It draws a warning if its fit is further than this factor at any row.
const DOUBTFUL_FACTOR: f64 = 1.5;
/// Another reading of a stress is believed if its misfit is under this share of that of the plain reading.
const BETTER: f64 = 0.4;
/// A plain reading whose misfit is under this share is not doubted at all.
const PLAUSIBLE_MISFIT: f64 = 0.12;

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// NaN if there are none.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// `misfits` ascend from the wall.
pub fn of_mean(
    geometry: Geometry,
    scales: Scales,
    givens: Givens,
    correction: &Correction,
    misfits: &[Misfit],
) -> Verdict {
    check_mean_is_possible(geometry, scales, givens, correction, misfits)?;
    let mut warnings = vec![];
    warnings.extend(shape(geometry, scales.re_tau, givens, correction, misfits));
    if correction.noise > DOUBTFUL_NOISE {
        warnings.push(format!(
            "U scatters by {:.1}% about its fit, which is more than measurements usually do; look for bad rows with fslm.plot.fit",
            100.0 * correction.noise
        ));
    }
    warnings.extend(outlier(scales.re_tau, correction, misfits));
    Ok(warnings)
}

fn check_mean_is_possible(
    geometry: Geometry,
    scales: Scales,
    givens: Givens,
    correction: &Correction,
    misfits: &[Misfit],
) -> Result<(), String> {
    let flow = geometry.noun();
    let re_tau = scales.re_tau;
    let reach = misfits[misfits.len() - 1].distance;
    let ratio = 1.0 / mean(misfits.iter().map(|row| 1.0 - row.value / row.scale));
    if !POSSIBLE_MEAN.contains(&ratio) {
        Err(format!(
            "U+ is {ratio:.3} times that of {flow} at Re_tau = {re_tau:.0}, so the units are likely wrong; give nu, u_tau and half_height in the units of the table"
        ))
    } else if correction.noise > IMPOSSIBLE_NOISE {
        Err(format!(
            "U scatters by {:.0}% about any profile of {flow}; check which column is U, the units, and that the file holds one traverse",
            100.0 * correction.noise
        ))
    } else if givens.thickness.is_none() && reach < REACH_FOR_THICKNESS {
        Err("the table ends before the free stream, so the layer's thickness cannot be fitted; give delta_99 as half_height in the units of y (--half-height)".into())
    } else if reach < LOG_LAYER_END || misfits[0].distance > HIGHEST_FIRST_ROW {
        Err(format!(
            "the table covers {:.3e} to {reach:.3e} times half_height, so the units are likely wrong; give half_height in the units of y",
            misfits[0].distance
        ))
    } else {
        Ok(())
    }
}

/// The likeliest cause of a correction that is too large.
fn shape(
    geometry: Geometry,
    re_tau: f64,
    givens: Givens,
    correction: &Correction,
    misfits: &[Misfit],
) -> Option<String> {
    // The correction is looked at only where there are rows.
    let middle = misfits[0].distance.max(LOG_LAYER_END);
    let lowest = misfits[0].distance.max(LOG_LAYER_START_PLUS / re_tau).min(middle);
    let highest = misfits[misfits.len() - 1].distance;
    let shift = 0.5 * (correction.at(lowest) + correction.at(middle));
    let tilt = correction.at(middle) - correction.at(lowest);
    let wake = correction.at(highest) - correction.at(middle);
    let flow = geometry.noun();
    let viscosity = if matches!(givens.reynolds, Reynolds::Viscosity(_)) { "nu" } else { "Re_tau" };

    if givens.u_tau.is_some() && shift.abs() > LARGEST_SHIFT {
        let cause = if shift < 0.0 {
            "the wall is likely rough, whereas the models have a smooth one; otherwise u_tau is too large"
        } else {
            "u_tau is likely too small, unless the drag is reduced"
        };
        return Some(format!(
            "U+ is {shift:+.1} from the smooth wall's logarithmic law, so {cause}. Check u_tau, and the units of y and {viscosity}"
        ));
    }
    let gradient = if wake > 0.0 { "an adverse" } else { "a favourable" };
    let of_wake = if geometry.is_open() {
        format!("{gradient} pressure gradient or a wrong half_height")
    } else {
        "another geometry, a pressure gradient that is not steady, or a wrong half_height".into()
    };
    if tilt.abs() > LARGEST_TILT {
        return Some(format!(
            "U+ rises through the logarithmic layer by {tilt:+.1} more than over a smooth wall, so u_tau is likely wrong. A rough wall does that to a fitted one, \
             and so do wrong units of y or {viscosity}, and a strong pressure gradient. Check those, and give a measured u_tau"
        ));
    }
    (wake.abs() > LARGEST_WAKE).then(|| {
        format!(
            "U+ rises through the outer part by {wake:+.1} more than in {flow}, which suggests {of_wake}. The stresses that were not measured are then doubtful too"
        )
    })
}

fn outlier(re_tau: f64, correction: &Correction, misfits: &[Misfit]) -> Option<String> {
    let miss = |row: &Misfit| ((row.value - correction.at(row.distance)) / row.scale).abs();
    let mut rows = misfits.to_vec();
    rows.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
    let (worst, others) = rows.split_last()?;
    let usual = mean(others.iter().map(|row| miss(row).powi(2))).sqrt();
    (miss(worst) > DOUBTFUL_NOISE.max(OUTLIER * usual)).then(|| {
        format!(
            "U at y+ = {:.1} misses the fit by {:.0}%, far more than the other rows do; check that row, or leave it out",
            worst.distance * re_tau,
            100.0 * miss(worst)
        )
    })
}

/// A measured stress in wall units, which it may be in already. It is refused if it makes more sense as a
/// variance taken for an RMS or the reverse, or if it makes none.
pub fn in_wall_units(
    name: &str,
    curve: &Curve,
    scales: Scales,
    expected: &Expected,
) -> Result<Curve, String> {
    let ratios = |rows: &Curve| expected.misfits(rows).into_iter().map(|row| row.value);
    // Medians, since the rows at a boundary layer's edge depend much on its thickness.
    let misfit = |rows: &Curve| median(ratios(rows).map(f64::abs));
    // A wrong friction velocity changes the level, and leaves the shape.
    let misfit_of_shape = |rows: &Curve| {
        let level = median(ratios(rows));
        median(ratios(rows).map(|ratio| (ratio - level).abs()))
    };
    let raised = |power: f64| Curve {
        distance: curve.distance.clone(),
        values: curve.values.iter().map(|value| libm::pow(*value, power)).collect(),
    };
    let in_table_units = scales.in_wall_units(curve, 2);
    let as_it_is = scales.in_wall_units(curve, 0);
    let rows = if misfit(&as_it_is) < BETTER * misfit(&in_table_units) {
        as_it_is
    } else {
        in_table_units
    };

    let velocity = &name[..1];
    let mistakes = [
        (
            2.0,
            PLAUSIBLE_MISFIT,
            format!("RMS values; name that column {velocity}_rms, or square it"),
        ),
        // A root halves the misfit of any stress that is nearly flat, so that reading needs more evidence.
        (
            0.5,
            libm::log(DOUBTFUL_FACTOR),
            format!("a variance that was named as an RMS; name that column {name}"),
        ),
    ];
    for (power, plausible, cause) in mistakes.iter().filter(|_| name != "uv") {
        let mended =
            [2, 0].map(|of_u_tau| misfit(&scales.in_wall_units(&raised(*power), of_u_tau)));
        let good_enough = (BETTER * misfit(&rows)).min(libm::log(IMPOSSIBLE_FACTOR));
        let has_better_shape = misfit_of_shape(&scales.in_wall_units(&raised(*power), 0))
            < power.min(1.0) * misfit_of_shape(&rows);
        if misfit(&rows) > *plausible
            && has_better_shape
            && mended.iter().any(|mended| *mended < good_enough)
        {
            return Err(format!("{name} is far from any wall flow's, and looks like {cause}"));
        }
    }
    let factor = libm::exp(mean(ratios(&rows)));
    if factor.max(1.0 / factor) > IMPOSSIBLE_FACTOR {
        return Err(format!(
            "{name}+ is {factor:.3e} times the usual, so its units are likely wrong; give it in the square of the unit of U, or in wall units"
        ));
    }
    Ok(rows)
}

pub fn of_stress(
    name: &str,
    re_tau: f64,
    correction: &Correction,
    misfits: &[Misfit],
) -> Option<String> {
    if correction.noise > DOUBTFUL_NOISE_OF_STRESS {
        return Some(format!(
            "{name} scatters by {:.0}% about its fit; check that column, and look for bad rows with fslm.plot.fit",
            100.0 * correction.noise
        ));
    }
    let size = |row: &&Misfit| correction.at(row.distance).abs();
    let wholly_trusted = misfits.iter().filter(|row| row.scale <= 1.0);
    let worst = wholly_trusted.max_by(|a, b| size(a).total_cmp(&size(b)))?;
    let factor = libm::exp(correction.at(worst.distance));
    let cause = if factor < 1.0 {
        "a probe that is too long or too slow does that, and so do wrong units and a u_tau that is too large"
    } else {
        "a u_tau that is too small does that, as one fitted to a rough wall is, and so do wrong units and an adverse pressure gradient"
    };
    (size(&worst) > libm::log(DOUBTFUL_FACTOR)).then(|| {
        format!(
            "{name}+ is {factor:.2} times the usual at y+ = {:.0}; {cause}",
            worst.distance * re_tau
        )
    })
}
