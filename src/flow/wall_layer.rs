//! The wall layer of a table that starts above the viscous sublayer.
//!
//! A spline from the first row down to the wall would have the wrong slope there, and no peak of uu. Every near-wall mode
//! would then be wrong. So rows of the built-in profile are put below the first, bent to meet it.

use super::built_in::{GREATEST_RE_TAU, MeanModel, ROWS, Table, least_re_tau};
use super::{Curve, Geometry};

/// A table with a row at or below this y+ resolves the sublayer.
pub const SUBLAYER_PLUS: f64 = 5.0;
/// The mean is bent by a part of the gap at the first row. That part goes as `y+^2 / (y+^2 + this^2)`, which keeps the
/// slope at the wall.
const WALL_DAMPING_PLUS: f64 = 12.0;
/// The added rows stop at this share of the first row's distance, so that the spline does not ring where they meet.
const LAST_SHARE: f64 = 0.7;
/// Every so many of the built-in profile's rows are added.
const STRIDE: usize = 4;
/// A flow is taken for turbulent if its greatest U+ is within these multiples of the usual one.
const TURBULENT: std::ops::Range<f64> = 0.5..1.5;

/// Completes those curves that start above the sublayer, if the flow is turbulent. Returns the highest y+ below which any
/// was completed. The curves are in wall units, and start with a row at the wall.
pub fn complete(
    geometry: Geometry,
    re_tau: f64,
    mean: &mut Curve,
    stresses: &mut [Option<Curve>; 4],
) -> Option<f64> {
    let first_y_plus = |curve: &Curve| curve.distance[1] * re_tau;
    let highest = stresses.iter().flatten().map(first_y_plus).fold(first_y_plus(mean), f64::max);
    let (_, greatest) = mean.peak();
    if highest <= SUBLAYER_PLUS
        || !TURBULENT.contains(&(greatest / geometry.usual_middle_speed(re_tau)))
    {
        return None;
    }
    // In wall units the wall layer hardly depends on the Reynolds number, so the nearest that is covered will do.
    let covered = re_tau.clamp(least_re_tau(geometry), GREATEST_RE_TAU);
    let built_in = Table::new(geometry, covered, MeanModel::Fitted, ROWS);
    let rows_below = |curve: &Curve| {
        let rows =
            (STRIDE..ROWS).step_by(STRIDE).map(|row| (row, built_in.distance[row] * covered));
        let end = LAST_SHARE * first_y_plus(curve);
        rows.take_while(move |(_, y_plus)| *y_plus < end)
    };
    let insert = |curve: &mut Curve, rows: Vec<(f64, f64)>| {
        curve.distance.splice(1..1, rows.iter().map(|(y_plus, _)| y_plus / re_tau));
        curve.values.splice(1..1, rows.iter().map(|(_, value)| *value));
    };

    if first_y_plus(mean) > SUBLAYER_PLUS {
        let first = first_y_plus(mean);
        let gap = mean.values[1] - built_in.mean_at(geometry, &[first / covered])[0];
        let part = |y_plus: f64| y_plus.powi(2) / (y_plus.powi(2) + WALL_DAMPING_PLUS.powi(2));
        let bent = |(row, y_plus): (usize, f64)| {
            (y_plus, built_in.mean[row] + gap * part(y_plus) / part(first))
        };
        let rows = rows_below(mean).map(bent).collect();
        insert(mean, rows);
    }
    for (stress, curve) in stresses.iter_mut().enumerate() {
        let Some(curve) = curve.as_mut().filter(|curve| first_y_plus(curve) > SUBLAYER_PLUS) else {
            continue;
        };
        let factor = curve.values[1]
            / built_in.stress_at(geometry, stress, &[first_y_plus(curve) / covered])[0];
        let rows = rows_below(curve)
            .map(|(row, y_plus)| (y_plus, factor * built_in.stresses[stress][row]))
            .collect();
        insert(curve, rows);
    }
    Some(highest)
}
