//! Whether profiles in wall units are those of a wall flow.
//!
//! Two facts catch most misreadings. The total stress `dU+/dy+ - uv` is the geometry's own, and `uu` peaks
//! near `y+ = 15` at a value that grows only slowly with the Reynolds number.

use super::wall_layer::SUBLAYER_PLUS;
use super::{Curve, Geometry};

/// What is odd about a profile. What is impossible is an `Err`.
pub type Verdict = Result<Vec<String>, String>;

/// The total stress over what it should be, averaged away from the wall and the centre.
pub fn stress_balance(geometry: Geometry, re_tau: f64, mean: &Curve, uv: &Curve) -> f64 {
    let distances: Vec<f64> = (4..=16).map(|j| f64::from(j) / 20.0).collect();
    let expected: f64 = distances.iter().map(|&d| geometry.total_stress(d)).sum();
    total_stress(geometry, re_tau, [mean, uv], &distances).sum::<f64>() / expected
}

fn total_stress(
    geometry: Geometry,
    re_tau: f64,
    [mean, uv]: [&Curve; 2],
    at: &[f64],
) -> impl Iterator<Item = f64> {
    let parts = mean.resampled(geometry, 0, at).into_iter().zip(uv.resampled(geometry, 4, at));
    parts.map(move |([_, shear], [uv, _])| shear / re_tau - uv)
}

pub fn check_mean(geometry: Geometry, re_tau: f64, mean: &Curve) -> Verdict {
    let (place, centre) = mean.peak();
    let flow = geometry.noun();
    let middle = geometry.middle();
    if mean.values.iter().any(|&u| u < -0.01 * centre.abs()) || centre <= 0.0 {
        return Err(
            "the mean velocity is negative; give it in the frame of the walls, along +x".into()
        );
    }
    if place < 0.5 {
        return Err(format!(
            "the mean velocity peaks at y/h = {place:.3}, not at {middle}; check which column is U"
        ));
    }
    if let Some(i) = mean.values.windows(2).position(|pair| pair[0] - pair[1] > 0.05 * centre) {
        let from = mean.values[i];
        let to = mean.values[i + 1];
        let y_plus = mean.distance[i + 1] * re_tau;
        return Err(format!(
            "the mean velocity falls from {from:.2} to {to:.2} at y+ = {y_plus:.1}; mend that row, or check that the file holds one table"
        ));
    }
    let mut warnings = check_extent(geometry, mean)?;
    let usual = geometry.usual_middle_speed(re_tau);
    if !(0.8..1.2).contains(&(centre / usual)) {
        warnings.push(format!(
            "U+ at {middle} is {centre:.3}, where {flow} that is turbulent at Re_tau = {re_tau:.1} has \
             about {usual:.1}; check the units and Re_tau"
        ));
    }
    if mean.distance[1] * re_tau > SUBLAYER_PLUS || mean.distance.len() < 16 {
        warnings.push(format!(
            "the table is coarse ({} rows, the first off the wall at y+ = {:.1}), so the modes will \
             depend on how it is interpolated",
            mean.distance.len(),
            mean.distance[1] * re_tau
        ));
    }
    Ok(warnings)
}

/// Where a boundary layer may reach 99% of the free stream, in its unit of length.
pub const THICKNESS: std::ops::Range<f64> = 0.8..1.1;

/// What the mean does at a distance of 1.
fn check_extent(geometry: Geometry, mean: &Curve) -> Verdict {
    let end = mean.distance[mean.distance.len() - 1];
    match geometry {
        Geometry::Couette if mean.resampled(geometry, 0, &[1.0])[0][1] < 0.02 * mean.peak().1 => {
            Err("the mean shear vanishes at the centre, unlike in Couette flow; check geometry"
                .into())
        }
        Geometry::BoundaryLayer { .. } if !THICKNESS.contains(&mean.thickness()) => Err(format!(
            "U reaches 99% of the free stream's at y = {:.4}, but the unit of length must be that \
             delta_99; give it as half_height in the units of y (--half-height), or check re_tau",
            mean.thickness()
        )),
        Geometry::BoundaryLayer { height } if end < height.min(1.2) => Ok(vec![format!(
            "the table ends at y = {end:.2} delta_99; from there to the height of {height}, U is taken to level off and the stresses to fade"
        )]),
        _ => Ok(vec![]),
    }
}

/// With `any_balance`, the total stress need not be the geometry's.
pub fn check_stresses(
    geometry: Geometry,
    re_tau: f64,
    mean: &Curve,
    stresses: &[Curve; 4],
    any_balance: bool,
) -> Verdict {
    check_signs(re_tau, stresses)?;
    check_sizes(geometry, re_tau, mean, stresses, any_balance)?;
    check_correlation(geometry, re_tau, stresses)?;
    Ok(oddities(geometry, re_tau, mean, stresses))
}

fn usual_peak(re_tau: f64) -> f64 {
    3.7 + 0.64 * libm::log(re_tau)
}

fn check_signs(re_tau: f64, [uu, vv, ww, _]: &[Curve; 4]) -> Result<(), String> {
    for (name, curve) in [("uu", uu), ("vv", vv), ("ww", ww)] {
        // Noise and rounding may take a value near the wall a little below zero.
        let floor = -0.01 * curve.peak().1.abs();
        if let Some(i) = curve.values.iter().position(|&value| value < floor) {
            return Err(format!(
                "{name} is {:.3} at y+ = {:.1}, but a variance cannot be negative; check the columns",
                curve.values[i],
                curve.distance[i] * re_tau
            ));
        }
    }
    Ok(())
}

fn check_sizes(
    geometry: Geometry,
    re_tau: f64,
    mean: &Curve,
    [uu, vv, ww, uv]: &[Curve; 4],
    any_balance: bool,
) -> Result<(), String> {
    let peak = uu.peak().1;
    let usual = usual_peak(re_tau);
    let balance = stress_balance(geometry, re_tau, mean, uv);
    let flow = geometry.noun();
    let law = geometry.stress_law();
    if peak > 3.0 * usual && peak.sqrt() < 2.0 * usual {
        return Err(format!(
            "uu+ peaks at {peak:.1}, where {flow} has about {usual:.1}; if variances were taken \
             for RMS values, name those columns uu, vv and ww, and otherwise check the units"
        ));
    }
    // Filtered data may be low by a few times, but outer units are off by hundreds.
    if !(0.0..if any_balance { 2.5 } else { 1.5 }).contains(&balance)
        || peak != 0.0 && !(0.03..3.0).contains(&(peak / usual))
    {
        return Err(format!(
            "the total stress dU+/dy+ - uv is {balance:.3} times {law} and uu+ peaks at {peak:.3}, \
             which {flow} does not allow; check Re_tau, the units, and which column is uv"
        ));
    }
    if (balance - 1.0).abs() < 0.15 && (0.6..1.6).contains(&(peak * peak / usual)) {
        return Err(format!(
            "uu+ peaks at {peak:.2}, where {flow} has about {usual:.1}, so these look like RMS \
             values; square them, or in a file name those columns u_rms, v_rms and w_rms"
        ));
    }
    for (name, curve) in [("vv", vv), ("ww", ww), ("uv", uv)] {
        let own = curve.peak().1.abs();
        if own > 0.0 && own < 0.003 * peak {
            return Err(format!(
                "{name}+ peaks at only {own:.1e}, beside {peak:.2} for uu+; give all the stresses in the same units"
            ));
        }
    }
    if uv.values.iter().any(|&value| value > 0.3) {
        return Err("uv changes sign between the wall and the centre; if the stresses cover the whole channel, y must run from 0 to 2 or from -1 to 1".into());
    }
    if peak > 0.0 && mean.peak().1 > 2.5 * geometry.usual_middle_speed(re_tau) {
        return Err(format!(
            "U+ reaches {:.1}, far too much for turbulent flow at Re_tau = {re_tau:.1}; check nu and the units",
            mean.peak().1
        ));
    }
    Ok(())
}

fn check_correlation(
    geometry: Geometry,
    re_tau: f64,
    [uu, vv, _, uv]: &[Curve; 4],
) -> Result<(), String> {
    let [uu, vv] = [uu, vv].map(|variance| variance.resampled(geometry, 1, &uv.distance));
    for (([uu, _], [vv, _]), (d, uv)) in
        uu.into_iter().zip(vv).zip(uv.distance.iter().zip(&uv.values))
    {
        if uv.abs() > 1.02 * (uu * (vv + 0.015)).max(0.0).sqrt() + 0.02 {
            return Err(format!(
                "at y+ = {:.1}, uv^2 exceeds uu vv (uv = {uv:.3}, uu = {uu:.3}, vv = {vv:.3}), which \
                 is impossible; check the columns",
                d * re_tau
            ));
        }
    }
    Ok(())
}

fn oddities(
    geometry: Geometry,
    re_tau: f64,
    mean: &Curve,
    [uu, vv, ww, uv]: &[Curve; 4],
) -> Vec<String> {
    let place = uu.peak().0 * re_tau;
    let peak = uu.peak().1;
    let usual = usual_peak(re_tau);
    let flow = geometry.noun();
    let law = geometry.stress_law();
    let mut warnings = vec![];
    let totals = total_stress(geometry, re_tau, [mean, uv], &uv.distance).zip(&uv.distance);
    let misfit = totals.map(|(total, &d)| (total - geometry.total_stress(d)).abs());
    let misfit = misfit.fold(0.0, f64::max);
    if misfit > if geometry.is_open() { 0.1 } else { 0.05 } {
        warnings.push(format!(
            "the total stress dU+/dy+ - uv misses {law} by up to {misfit:.2}; the data may be noisy \
             or filtered, or Re_tau or the units wrong"
        ));
    }
    if peak > 0.0
        && !((0.75..1.35).contains(&(peak / usual))
            && ((8.0..30.0).contains(&place) || re_tau > 2e4))
    {
        warnings.push(format!(
            "uu+ peaks at {peak:.2} at y+ = {place:.1}, where {flow} has about {usual:.1} at y+ = 15"
        ));
    }
    // An RMS of 0.65 taken for a variance, or the reverse, shows best at the centre.
    let middle = geometry.middle();
    let usual = if geometry == Geometry::Couette { 1.3 } else { 0.4 };
    for (name, curve) in [("vv", vv), ("ww", ww)] {
        let [centre, _] = curve.resampled(geometry, 2, &[1.0])[0];
        if peak > 0.0 && !geometry.is_open() && !(0.65..1.4).contains(&(centre / usual)) {
            warnings.push(format!("{name}+ is {centre:.2} at {middle}, where {flow} has about {usual}; check whether that column is a variance or an RMS"));
        }
    }
    if vv.peak().1 > ww.peak().1 {
        warnings.push(
            "vv peaks above ww, unlike in any wall flow; are they swapped? v is wall-normal".into(),
        );
    }
    warnings
}
