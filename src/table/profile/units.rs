//! The Reynolds number and the friction velocity of a set of profile files.

use super::geometry::{self, Placement};
use super::hints::{Hints, length_name};
use super::names::Quantity;
use super::noise::HOW_TO_FIT;
use super::sheet::Sheet;
use super::words::Divisor;
use crate::error::Result;
use crate::flow::checks::stress_balance;
use crate::flow::{Curve, Geometry};
use crate::table::vocabulary::Parameter;

/// The source of an `Re_tau` that the caller must put to the test.
pub const FROM_LAST_ROW: &str = "from the last y+";
pub const FROM_NU: &str = "from nu and the friction velocity";

/// `Re_tau` and where it comes from. `mean` is the file that holds the mean velocity.
pub fn re_tau(
    files: &[(Sheet, Placement)],
    mean: (&Sheet, &Placement),
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<(f64, &'static str)> {
    if let Some(stated) = stated_re_tau(files, hints, warnings)? {
        return Ok(stated);
    }
    let (sheet, placement) = mean;
    let h = hints.half_height.unwrap_or(1.0);
    if !(placement.has_y() && (hints.nu.is_some() || sheet.mean_is_scaled())) {
        return match (last_y_plus(sheet), edge_y_plus(sheet)) {
            (Some(last), _) => Ok((last, FROM_LAST_ROW)),
            (_, Some(edge)) => Ok((edge, "from where U is 99% of the free stream's")),
            _ => geometry::no_reynolds_number(sheet, placement.has_y(), h),
        };
    }
    let curves = geometry::curves(sheet, &placement.distances(sheet, 1.0), &mut vec![])?;
    let shear = wall_shear(&curves[0].1).abs();
    if let Some(nu) = hints.nu {
        let u_tau = hints.u_tau.unwrap_or((nu * shear / h).sqrt());
        return Ok((u_tau * h / nu, FROM_NU));
    }
    warnings.push(format!(
        "{}: Re_tau is not stated, and is taken from the slope of U+ at the wall. Give re_tau to be exact",
        sheet.path.display()
    ));
    Ok((shear, "from the slope at the wall"))
}

/// The same, if the files or the user state it.
pub fn stated_re_tau(
    files: &[(Sheet, Placement)],
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Option<(f64, &'static str)>> {
    let mut measured =
        files.iter().filter_map(|(sheet, placement)| Some((sheet, placement.re_tau?)));
    let Some((first, re_tau)) = measured.next() else {
        let heading =
            files.iter().find_map(|(sheet, _)| sheet.stated_re_tau).filter(|_| hints.nu.is_none());
        return Ok(hints
            .re_tau
            .map(|given| (given, "as given"))
            .or(heading.map(|value| (value, "from the heading"))));
    };
    if let Some((sheet, other)) = measured.find(|(_, other)| (other / re_tau - 1.0).abs() > 0.02) {
        let first = first.path.display();
        return sheet.refuse(format!(
            "is at Re_tau = {other:.1}, but {first} is at {re_tau:.1}; give files of one flow"
        ));
    }
    if let Some(given) = hints.re_tau {
        let mismatch =
            format!("y+ / (y/h) gives Re_tau = {re_tau:.1}, but re_tau is given as {given}");
        match (given / re_tau - 1.0).abs() {
            0.05.. => {
                return first.refuse(format!("{mismatch}; leave re_tau out, or give other files"));
            }
            0.005.. => warnings
                .push(format!("{}: {mismatch}; the file's value is used", first.path.display())),
            _ => {}
        }
    }
    Ok(Some((re_tau, "from y+ / (y/h)")))
}

/// The last `y+` of a file that has no other coordinate, as a candidate for `Re_tau`.
fn last_y_plus(sheet: &Sheet) -> Option<f64> {
    let y_plus = sheet.column(Quantity::YPlus).filter(|_| sheet.geometry.ends_in_a_mirror())?;
    let mean = sheet.column(Quantity::Mean)?;
    let (last, at_last) = y_plus.iter().zip(mean).max_by(|a, b| a.0.total_cmp(b.0))?;
    let is_far_wall = *at_last < 0.01 * mean.iter().copied().fold(0.0, f64::max);
    Some(if is_far_wall { last / 2.0 } else { *last }).filter(|re_tau| *re_tau > 0.0)
}

/// The `y+` of a boundary layer's edge, if its table goes on into the free stream.
fn edge_y_plus(sheet: &Sheet) -> Option<f64> {
    let y_plus = sheet.column(Quantity::YPlus).filter(|_| sheet.geometry.is_open())?;
    let mut rows: Vec<_> =
        y_plus.iter().copied().zip(sheet.column(Quantity::Mean)?.iter().copied()).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let last = rows.last()?.0;
    let (distance, values) = rows.into_iter().unzip();
    Some(Curve { distance, values }.thickness()).filter(|edge| *edge > 0.0 && last > 1.25 * edge)
}

/// `dU / d(y/h)` at the wall. In the viscous sublayer `U` is that times `d - d^2 / 2`.
fn wall_shear(mean: &Curve) -> f64 {
    let row = first_clear_row(mean);
    mean.values[row] / (mean.distance[row] * (1.0 - 0.5 * mean.distance[row]))
}

/// The first row whose velocity is well above the rounding of a printed table.
fn first_clear_row(mean: &Curve) -> usize {
    let floor = 0.005 * mean.peak().1.abs();
    mean.values.iter().position(|u| u.abs() > floor).unwrap_or(1)
}

/// The friction velocity in the units of the mean: exactly 1 if those are wall units.
pub fn friction_velocity(sheet: &Sheet, mean: &Curve, re_tau: f64, hints: &Hints) -> Result<f64> {
    let from_shear = wall_shear(mean) / re_tau;
    let resolves_sublayer = mean.distance[first_clear_row(mean)] * re_tau < 4.0;
    let is_usual = |u_tau: f64| {
        (0.85..1.15).contains(&(mean.peak().1 / u_tau / hints.geometry.usual_middle_speed(re_tau)))
    };
    match hints.u_tau {
        Some(given) => Ok(given),
        None if sheet.mean_is_scaled() => Ok(1.0),
        // Re_tau was then found from this very slope, or agrees with it.
        None if resolves_sublayer && hints.nu.is_some() && sheet.column(Quantity::YPlus).is_none() && from_shear > 0.0 => Ok(from_shear),
        None if (from_shear - 1.0).abs() < 0.05 || is_usual(1.0) && !(resolves_sublayer && is_usual(from_shear)) => Ok(1.0),
        None if resolves_sublayer && from_shear > 0.0 && is_usual(from_shear) => Ok(from_shear),
        None if mean.peak().1 < 0.0 => Ok(1.0),
        None => sheet.refuse(format!(
            "the mean velocity, {:.4} at the centre, is not in wall units for Re_tau = {re_tau:.1}, and its slope at \
             the wall does not give the friction velocity; check Re_tau, give u_tau in the file's units (--u-tau), or {HOW_TO_FIT}",
            mean.peak().1
        )),
    }
}

/// Refuses a viscosity in square metres beside a `y` in a smaller unit, if the mean does not fit the
/// `Re_tau` that it gives.
pub fn check_one_length(sheet: &Sheet, mean: &Curve, re_tau: f64, hints: &Hints) -> Result<()> {
    let u_tau = re_tau * hints.nu.unwrap_or(f64::NAN) / hints.half_height.unwrap_or(1.0);
    let share = mean.peak().1 / u_tau / hints.geometry.usual_middle_speed(re_tau);
    match (sheet.unit(Quantity::Y), sheet.unit(Quantity::Mean)) {
        (Some(length @ ..1.0), Some(1.0)) if !(0.85..3.0).contains(&share) => {
            let unit = length_name(length);
            let factor = length.recip().round();
            sheet.refuse(format!(
                "has lengths in {unit} and velocities in m/s, and this nu gives Re_tau = {re_tau:.0}, which \
                 the mean does not bear out; give nu in {unit} m/s, which is {factor} times that in m^2/s, or give re_tau"
            ))
        }
        _ => Ok(()),
    }
}

/// The hints with what the heading of the mean's table adds to them, in the units of its columns. Also
/// says what was added, if anything was.
pub fn with_stated_scales(sheet: &Sheet, hints: &Hints) -> Option<(Hints, String)> {
    let length = sheet.unit(Quantity::Y);
    let speed = sheet.unit(Quantity::Mean);
    let stated = |parameter: Parameter, unit: Option<f64>| {
        let (number, physical) = sheet.remarks.parameter(parameter)?;
        Some(physical.zip(unit).map_or(number, |(value, unit)| value / unit))
    };
    let half_height = stated(Parameter::HalfHeight, length)
        .or_else(|| stated(Parameter::RadiusOrThickness, length))
        .filter(|_| {
            sheet.role(Quantity::Y).is_some_and(|y| !y.scaled && y.divisor == Divisor::None)
        });
    let is_outer = !sheet.mean_is_scaled()
        && sheet.role(Quantity::Mean).is_some_and(|mean| mean.divisor == Divisor::None);
    let u_tau = stated(Parameter::FrictionVelocity, speed).filter(|_| is_outer);
    let nu = stated(Parameter::Viscosity, length.zip(speed).map(|(length, speed)| length * speed));

    let mut more = hints.clone();
    let mut added = vec![];
    for (name, hint, value) in [
        ("half_height", &mut more.half_height, half_height),
        ("u_tau", &mut more.u_tau, u_tau),
        ("nu", &mut more.nu, nu.filter(|_| is_outer && hints.re_tau.is_none())),
    ] {
        if let Some(value) = value.filter(|_| hint.is_none()) {
            *hint = Some(value);
            added.push(format!("{name} = {value}"));
        }
    }
    (!added.is_empty()).then(|| (more, added.join(", ")))
}

/// A warning if data in wall units does not bear out a `Re_tau` that was only stated.
pub fn doubt(
    geometry: Geometry,
    sheet: &Sheet,
    mean: &Curve,
    uv: Option<&Curve>,
    re_tau: f64,
) -> Option<String> {
    let last = last_y_plus(sheet).unwrap_or(re_tau);
    let slope = wall_shear(mean) / re_tau;
    let balance = uv.map_or(1.0, |uv| stress_balance(geometry, re_tau, mean, uv));
    let evidence = if last > 1.005 * re_tau {
        format!("y+ reaches {last:.1}")
    } else if mean.distance[first_clear_row(mean)] * re_tau < 2.0 && (slope - 1.0).abs() > 0.01 {
        format!("dU+/dy+ at the wall is {slope:.3}")
    } else if (balance - 1.0).abs() > 0.015 && !geometry.is_open() {
        format!("the total stress is {balance:.3} times {}", geometry.stress_law())
    } else {
        return None;
    };
    Some(format!(
        "{}: {evidence}, so Re_tau = {re_tau} or the units may be only nominal; give the true re_tau, or nu",
        sheet.path.display()
    ))
}

/// Whether the stresses are in wall units already, although the mean was not.
pub fn stresses_are_scaled(
    geometry: Geometry,
    re_tau: f64,
    scaled_mean: &Curve,
    stresses: &[Option<Curve>; 4],
    u_tau: f64,
) -> bool {
    let Some(uv) = &stresses[3] else {
        // In wall units the normal stresses peak at about 8, 1 and 2.
        let known = stresses
            .iter()
            .zip([8.0, 1.0, 2.0])
            .find_map(|(curve, usual)| Some(curve.as_ref()?.peak().1 / usual));
        return known.is_some_and(|ratio| {
            libm::log(ratio).abs() < libm::log(ratio / (u_tau * u_tau)).abs()
        });
    };
    let mut scaled = uv.clone();
    scaled.scale(1.0 / (u_tau * u_tau));
    let misfit = |uv: &Curve| (stress_balance(geometry, re_tau, scaled_mean, uv) - 1.0).abs();
    misfit(uv) < 0.1 && misfit(&scaled) > 0.3
}
