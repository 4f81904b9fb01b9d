//! From the tables of a laboratory's profile to a fit.
//!
//! The usual reading takes the units from the slope at the wall, and a layer's thickness from where U reaches 99%. Neither
//! can be told from sparse and noisy rows. So here the rows stay in their own units, and the fit finds the scales.

use super::geometry::Placement;
use super::hints::{HOW_TO_NAME, Hints, length_name};
use super::names::Quantity;
use super::sheet::Sheet;
use super::units::stated_re_tau;
use super::words::Divisor;
use crate::error::{Error, Result};
use crate::flow::fit::{self, Fit, Fitted, Givens, Measurements, Reynolds};
use crate::flow::{Curve, STRESSES};
use crate::words::number;

/// A mean that states no unit is taken to be in wall units if its fitted friction velocity is within this share of 1.
const NEARLY_WALL_UNITS: f64 = 0.07;

pub struct Outcome {
    pub fitted: Fitted,
    /// What was measured, fitted and assumed.
    pub account: String,
}

/// `names` are those of all the files.
pub fn fit(
    sheets: &[Sheet],
    hints: &Hints,
    names: &str,
    warnings: &mut Vec<String>,
) -> Result<Outcome> {
    let refusal = |problem: String| Error::Input(format!("{names}: {problem}"));
    let Some(of_mean) = sheets.iter().find(|sheet| sheet.column(Quantity::Mean).is_some()) else {
        return Err(refusal(format!(
            "no column holds the mean velocity U; add its file, or {HOW_TO_NAME}"
        )));
    };
    let Heights { of_sheets, thickness, reynolds } = if hints.geometry.is_open() {
        in_a_layer(sheets, of_mean, hints)?
    } else {
        between_walls(sheets, of_mean, hints, warnings)?
    };
    let mut givens = Givens { u_tau: hints.u_tau, thickness, reynolds };
    if of_mean.mean_is_scaled() {
        givens.u_tau = Some(1.0);
        if let Reynolds::Viscosity(nu) = reynolds {
            let Some(u_tau) = hints.u_tau else {
                return of_mean.refuse("has U in wall units, so nu alone does not place its rows; give u_tau too, or re_tau");
            };
            givens.reynolds = Reynolds::ViscousLength(nu / u_tau);
        }
    }

    let curve = |quantity| gathered(sheets, &of_sheets, quantity);
    let [mean, uu, vv, ww, uv] = Quantity::VALUES.map(curve);
    let mean = mean?.unwrap_or_default();
    if mean.values.iter().any(|u| *u < -0.01 * mean.peak().1.abs()) {
        return of_mean
            .refuse("the mean velocity is negative; give it in the frame of the wall, along +x");
    }
    let mut data =
        Measurements { geometry: hints.geometry, givens, mean, stresses: [uu?, vv?, ww?, uv?] };
    let mut fitted = fit::fit(&data);
    let states_no_unit = hints.nu.is_none() && of_mean.unit(Quantity::Mean).is_none();
    let is_near_one = |u_tau: f64| (u_tau - 1.0).abs() < NEARLY_WALL_UNITS;
    if states_no_unit
        && fitted.as_ref().is_ok_and(|fitted| fitted.fit.u_tau.is_some_and(is_near_one))
    {
        data.givens.u_tau = Some(1.0);
        fitted = fit::fit(&data);
    }
    if !fitted.as_ref().is_ok_and(|fitted| fitted.warnings.is_empty()) {
        check_one_length(of_mean, data, hints)?;
    }
    let mut fitted = fitted.map_err(refusal)?;
    // A thickness in wall units is Re_tau itself.
    if sheets.iter().any(|sheet| sheet.column(Quantity::Y).is_none()) {
        fitted.fit.thickness = None;
    }
    warnings.extend(fitted.warnings.iter().map(|warning| format!("{names}: {warning}")));
    Ok(Outcome { account: account(&fitted.fit, fitted.flow.re_tau()), fitted })
}

/// Where the rows are.
struct Heights {
    /// For each sheet, the distance of each row from the wall, all in one unit.
    of_sheets: Vec<Vec<f64>>,
    /// In that unit, if it is known.
    thickness: Option<f64>,
    reynolds: Reynolds,
}

/// The unit is the half-height.
fn between_walls(
    sheets: &[Sheet],
    of_mean: &Sheet,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Heights> {
    let half_height = hints.half_height.unwrap_or(1.0);
    let placed = |sheet: &Sheet| Ok((sheet.clone(), Placement::for_fit(sheet, half_height)?));
    let files = sheets.iter().map(placed).collect::<Result<Vec<_>>>()?;
    let stated = stated_re_tau(&files, hints, warnings)?.map(|(re_tau, _)| re_tau);
    let reynolds = match (stated, hints.nu) {
        (Some(re_tau), _) => Reynolds::Given(re_tau),
        (None, Some(nu)) if files.iter().all(|(_, placement)| placement.has_y()) => {
            Reynolds::Viscosity(nu / half_height)
        }
        _ => return no_reynolds_number(of_mean),
    };
    let distances = |(sheet, placement): &(Sheet, Placement)| {
        placement.distances(sheet, stated.unwrap_or(f64::NAN))
    };
    Ok(Heights { of_sheets: files.iter().map(distances).collect(), thickness: Some(1.0), reynolds })
}

/// The unit is that of the tables' `y` if all have one, and otherwise a wall unit.
fn in_a_layer(sheets: &[Sheet], of_mean: &Sheet, hints: &Hints) -> Result<Heights> {
    let in_all = |quantity| {
        sheets
            .iter()
            .map(|sheet| Some(sheet.column(quantity)?.to_vec()))
            .collect::<Option<Vec<_>>>()
    };
    let stated = hints.re_tau.or(of_mean.stated_re_tau.filter(|_| hints.nu.is_none()));
    let Some(of_sheets) = in_all(Quantity::Y) else {
        let Some(of_sheets) = in_all(Quantity::YPlus) else {
            return of_mean.refuse("has another coordinate than the other tables; for a fit, give y in all of them, or y_plus in all");
        };
        return Ok(Heights {
            of_sheets,
            thickness: stated,
            reynolds: Reynolds::ViscousLength(1.0),
        });
    };
    let is_over_thickness =
        of_mean.role(Quantity::Y).is_some_and(|y| y.scaled || y.divisor != Divisor::None);
    let mut thickness = hints.half_height.or(is_over_thickness.then_some(1.0));
    let largest = |quantity| {
        of_mean.column(quantity).map(|column| column.iter().copied().fold(0.0, f64::max))
    };
    let reynolds = match (largest(Quantity::Y).zip(largest(Quantity::YPlus)), stated, hints.nu) {
        (Some((y, y_plus)), ..) => {
            thickness = thickness.or(stated.map(|re_tau| re_tau * y / y_plus));
            Reynolds::ViscousLength(y / y_plus)
        }
        (None, Some(re_tau), _) => Reynolds::Given(re_tau),
        (None, None, Some(nu)) => Reynolds::Viscosity(nu),
        (None, None, None) => return no_reynolds_number(of_mean),
    };
    Ok(Heights { of_sheets, thickness, reynolds })
}

fn no_reynolds_number<T>(sheet: &Sheet) -> Result<T> {
    sheet.refuse("does not give the Reynolds number; give the viscosity nu in the units of y and U (--nu), or give re_tau (--re-tau)")
}

/// The rows of a quantity that are off the wall, in ascending order. Rows may repeat a height. Those past the centre are
/// folded back, or in Couette flow are left out.
fn gathered(sheets: &[Sheet], heights: &[Vec<f64>], quantity: Quantity) -> Result<Option<Curve>> {
    let mut holders = sheets
        .iter()
        .zip(heights)
        .filter_map(|(sheet, heights)| Some((sheet, heights, sheet.column(quantity)?)));
    let Some((sheet, heights, values)) = holders.next() else { return Ok(None) };
    if let Some((other, ..)) = holders.find(|(_, _, other)| *other != values) {
        let name = quantity.name();
        return other.refuse(format!("holds {name}, as an earlier table does, but they differ; join them into one, or {HOW_TO_NAME}"));
    }
    let geometry = sheet.geometry;
    let mut rows = vec![];
    for (&height, &value) in heights.iter().zip(values) {
        let is_past_centre = !geometry.is_open() && height > 1.0;
        if is_past_centre && !geometry.ends_in_a_mirror() {
            continue;
        }
        let distance = if is_past_centre { 2.0 - height } else { height };
        if distance > 0.0 {
            rows.push((distance, if quantity == Quantity::Uv { -value.abs() } else { value }));
        }
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (distance, values) = rows.into_iter().unzip();
    Ok(Some(Curve { distance, values }))
}

/// Refuses a viscosity in square metres beside a `y` in a smaller unit, if converting it would mend a poor fit.
fn check_one_length(of_mean: &Sheet, mut data: Measurements, hints: &Hints) -> Result<()> {
    let (Reynolds::Viscosity(nu), Some(given)) = (data.givens.reynolds, hints.nu) else {
        return Ok(());
    };
    // A y that states no unit is most often in millimetres.
    let length = of_mean.unit(Quantity::Y).unwrap_or(1e-3);
    data.givens.reynolds = Reynolds::Viscosity(nu / length);
    if length == 1.0 || !fit::fit(&data).is_ok_and(|fitted| fitted.warnings.is_empty()) {
        return Ok(());
    }
    let unit = length_name(length);
    of_mean.refuse(format!(
        "fits a wall flow only if y is in {unit} and nu in m^2/s, but the units must agree; give nu in {unit} m/s, which is {}",
        number(given / length)
    ))
}

fn account(fit: &Fit, re_tau: f64) -> String {
    let mut measured = vec![];
    for quantity in &fit.measured {
        let distances = &quantity.rows.distance;
        measured.push(format!(
            "{} at {} heights from y+ = {} to {}, with a noise of {:.2}%",
            quantity.name,
            distances.len(),
            number(distances[0] * re_tau),
            number(distances[distances.len() - 1] * re_tau),
            100.0 * quantity.noise
        ));
    }
    let mut fitted = vec!["a smooth correction to the built-in profile for each".to_string()];
    fitted
        .extend(fit.scales().into_iter().map(|(key, value)| format!("{key} = {}", number(value))));
    let is_measured = |name: &&str| fit.measured.iter().any(|quantity| quantity.name == *name);
    let mut assumed = vec!["the shape of each beyond its rows"];
    assumed.extend(STRESSES.into_iter().filter(|name| !is_measured(name)));
    format!(
        "Measured: {}. Fitted: {}. Re_tau is {}. Assumed, from the built-in profile: {}.",
        measured.join("; "),
        fitted.join("; "),
        number(re_tau),
        assumed.join(", ")
    )
}
