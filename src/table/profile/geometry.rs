//! From a file's coordinates to curves against the distance from the lower wall.

use super::hints::Hints;
use super::hints::length_name;
use super::moving_wall::extrapolated;
use super::names::Quantity;
use super::sheet::Sheet;
use super::words::Divisor;
use crate::error::{Error, Result};
use crate::flow::Curve;
use crate::flow::checks::THICKNESS;
use crate::flow::fit::HIGHEST_FIRST_ROW;
use crate::words::number;

/// A coordinate this close to a wall or the centre, over the half-height, may be on it.
const SLACK: f64 = 1e-4;

/// Where a file's rows are, as far as can be told without the Reynolds number.
pub struct Placement {
    /// The distance from the lower wall over the half-height, from 0 to 2.
    from_y: Option<Vec<f64>>,
    /// `y+ / (y/h)`, if the file has both.
    pub re_tau: Option<f64>,
}

fn extent(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)))
}

/// The same, but a lone row just beyond a wall, which is a ghost cell, counts as on it.
fn extent_without_ghosts(y: &[f64]) -> (f64, f64) {
    let (low, high) = extent(y);
    let snap = |end: f64, walls: [f64; 2], outwards: f64| {
        let is_beyond = |y: f64, wall: f64| (y - wall) * outwards > SLACK;
        let has_ghost = |wall: &f64| {
            is_beyond(end, *wall)
                && (end - wall).abs() < 0.02
                && y.iter().filter(|y| is_beyond(**y, *wall)).count() == 1
        };
        walls.into_iter().find(has_ghost).unwrap_or(end)
    };
    (snap(low, [0.0, -1.0], -1.0), snap(high, [1.0, 2.0], 1.0))
}

fn is_monotonic(values: &[f64]) -> bool {
    values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b)
}

impl Placement {
    pub fn new(sheet: &Sheet, half_height: f64) -> Result<Self> {
        let may_be_over_diameter = sheet.geometry.is_round()
            && sheet.role(Quantity::Y).is_some_and(|y| y.divisor == Divisor::HalfHeightOrDiameter);
        let units =
            [half_height].into_iter().chain(may_be_over_diameter.then_some(half_height / 2.0));
        let y = sheet.column(Quantity::Y);
        let from_y = units.clone().find_map(|unit| across_channel(sheet, y?, unit));
        let from_y =
            from_y.or_else(|| units.clone().find_map(|unit| past_the_centre(sheet, y?, unit)));
        let re_tau = match (&from_y, sheet.column(Quantity::YPlus)) {
            (Some(distance), Some(y_plus)) => Some(ratio(sheet, distance, y_plus)?),
            (None, None) => return no_reynolds_number(sheet, false, half_height),
            _ => None,
        };
        Ok(Self { from_y, re_tau })
    }

    /// The same for rows that are to be fitted. At a low Reynolds number those may start far from the wall.
    pub fn for_fit(sheet: &Sheet, half_height: f64) -> Result<Self> {
        Self::new(sheet, half_height).or_else(|refusal| {
            let y = sheet.column(Quantity::Y).unwrap_or_default();
            let distance: Vec<f64> = y.iter().map(|y| y / half_height).collect();
            let (first, last) = extent(&distance);
            let reaches_the_centre =
                (0.0..HIGHEST_FIRST_ROW).contains(&first) && (0.85..1.05).contains(&last);
            if reaches_the_centre {
                Ok(Self { from_y: Some(distance), re_tau: None })
            } else {
                Err(refusal)
            }
        })
    }

    pub fn has_y(&self) -> bool {
        self.from_y.is_some()
    }

    /// The distance of each row from the lower wall. `re_tau` serves a file with only `y+`.
    pub fn distances(&self, sheet: &Sheet, re_tau: f64) -> Vec<f64> {
        let y_plus = sheet.column(Quantity::YPlus).unwrap_or_default();
        match &self.from_y {
            // A y printed with too few digits repeats itself near the wall.
            Some(distance)
                if is_monotonic(distance) || y_plus.is_empty() || !is_monotonic(y_plus) =>
            {
                distance.clone()
            }
            _ => y_plus.iter().map(|y| y / self.re_tau.unwrap_or(re_tau)).collect(),
        }
    }
}

/// Cuts the profile of another flow down to one half-height from its wall, where it has more.
pub fn keep_first_half(sheet: &mut Sheet, hints: &Hints) {
    let from_y = sheet.column(Quantity::Y).map(|y| (y, hints.half_height.unwrap_or(1.0)));
    let from_y_plus =
        || Some((sheet.column(Quantity::YPlus)?, hints.re_tau.or(sheet.stated_re_tau)?));
    let Some((y, half_height)) = from_y.or_else(from_y_plus) else { return };
    let wall = extent(y).0;
    let keep: Vec<bool> = y.iter().map(|y| y - wall <= (1.0 + SLACK) * half_height).collect();
    if keep.iter().filter(|kept| **kept).count() >= 5 {
        sheet.retain(&keep);
    }
}

/// As it follows a number in a message: " mm", or nothing if it is not known.
fn unit_of_y(sheet: &Sheet) -> String {
    sheet.unit(Quantity::Y).map_or(String::new(), |metres| format!(" {}", length_name(metres)))
}

/// The refusal of a file whose rows cannot be placed. If its `y` was of no use, that is the cause.
pub fn no_reynolds_number<T>(sheet: &Sheet, y_is_usable: bool, half_height: f64) -> Result<T> {
    let unit = unit_of_y(sheet);
    match sheet.column(Quantity::Y).filter(|_| !y_is_usable).map(extent) {
        Some((low, high)) if sheet.geometry.is_open() => sheet.refuse(format!(
            "y runs from {low} to {high}{unit}, which does not span a boundary layer whose delta_99 is {half_height}; \
             give that as half_height in the units of y (--half-height)"
        )),
        Some((low, high)) => sheet.refuse(format!(
            "y runs from {low} to {high}{unit}, which is neither half nor all of {} of half-height \
             {half_height}; if the file is complete, give half_height in the units of y \
             (--half-height), or name the column y_plus if it is that",
             sheet.geometry.noun()
        )),
        None => sheet.refuse(
            "does not give the Reynolds number; give re_tau under [flow] (--re-tau), or, for a file in \
             outer units, the viscosity nu in the file's units (--nu)",
        ),
    }
}

/// `None` unless `y` spans half a channel or a whole one, from 0 or from -1, or a boundary layer.
fn across_channel(sheet: &Sheet, y: &[f64], half_height: f64) -> Option<Vec<f64>> {
    let y: Vec<f64> = y.iter().map(|y| y / half_height).collect();
    let (low, high) = extent_without_ghosts(&y);
    if sheet.geometry.is_open() {
        return ((-SLACK..0.15 * high).contains(&low) && high > 0.9).then_some(y);
    }
    let start = if low < -0.5 {
        -1.0
    } else if low > 0.9 {
        1.0
    } else {
        0.0
    };
    let span = if high - start > 1.5 { 2.0 } else { 1.0 };
    let covers = |gap: f64| (-SLACK..0.15).contains(&gap);
    if !(covers(low - start) && covers(start + span - high)
        || span == 1.0 && covers(low - start) && (1.0..1.05).contains(&(high - start)))
    {
        return None;
    }
    // The mean velocity peaks at the centre, and every stress nearer the wall.
    let quantity = Quantity::VALUES.into_iter().find(|&q| sheet.column(q).is_some())?;
    let (place, peak) =
        Curve { distance: y.clone(), values: sheet.column(quantity)?.to_vec() }.peak();
    // A whole channel between 0 and 1 peaks in the middle. So may half of one by its noise, but that stays high at one end.
    let values = sheet.column(quantity)?;
    let is_low =
        |end: f64| y.iter().zip(values).any(|(y, u)| *y == end && u.abs() < 0.9 * peak.abs());
    let (first, last) = extent(&y);
    let peaks_in_the_middle = (place - start - 0.5).abs() < 0.2 && is_low(first) && is_low(last);
    if span == 1.0 && quantity == Quantity::Mean && peaks_in_the_middle {
        return None;
    }
    let peaks_far =
        quantity == Quantity::Mean || quantity == Quantity::Uv && sheet.geometry.walls() == 2;
    let wall_is_last = span == 1.0
        && match quantity {
            Quantity::Mean if is_low(first) != is_low(last) => is_low(last),
            _ => peak != 0.0 && (place - start > 0.5) != peaks_far,
        };
    Some(y.iter().map(|y| if wall_is_last { start + 1.0 - y } else { y - start }).collect())
}

/// The distances of a traverse that starts at a wall, and ends between the centre and the other wall.
fn past_the_centre(sheet: &Sheet, y: &[f64], half_height: f64) -> Option<Vec<f64>> {
    // The place of the wall, and the direction away from it.
    [(0.0, 1.0), (-1.0, 1.0), (1.0, -1.0)].into_iter().find_map(|(wall, direction)| {
        let distance: Vec<f64> = y.iter().map(|y| (y / half_height - wall) * direction).collect();
        let starts_at_wall = (-SLACK..0.15).contains(&extent(&distance).0);
        (starts_at_wall && passes_the_centre(sheet, &distance)).then_some(distance)
    })
}

/// Whether the rows beyond a distance of 1 mirror those before it, but stop short of the other wall.
fn passes_the_centre(sheet: &Sheet, distance: &[f64]) -> bool {
    let last = extent(distance).1;
    let Some(column) = Quantity::VALUES.into_iter().find_map(|q| sheet.column(q)) else {
        return false;
    };
    let near = |place: f64| {
        let gap = |row: &usize| (distance[*row] - place).abs();
        (0..distance.len())
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .map_or(0.0, |row| column[row].abs())
    };
    let mirrored = near(2.0 - last);
    sheet.geometry.ends_in_a_mirror()
        && (1.05..1.85).contains(&last)
        && (near(last) - mirrored).abs() < (near(last) - near(1.0)).abs()
}

/// Refuses a layer whose unit of length is not its thickness, and gives that in the units of `y`.
pub fn check_thickness(
    sheet: &Sheet,
    placement: &Placement,
    mean: &Curve,
    hints: &Hints,
) -> Result<()> {
    if !(sheet.geometry.is_open() && placement.has_y()) || THICKNESS.contains(&mean.thickness()) {
        return Ok(());
    }
    let thickness = number(mean.thickness() * hints.half_height.unwrap_or(1.0));
    let unit = unit_of_y(sheet);
    sheet.refuse(format!(
        "U reaches 99% of the free stream's at y = {thickness}{unit}, but the unit of length must be that \
         delta_99; give it as half_height in the units of y (--half-height {thickness}), or check re_tau"
    ))
}

/// Refuses Couette flow whose two halves, each in the frame of its wall, begin with other slopes.
fn check_equal_wall_stresses(sheet: &Sheet, lower: &Curve, upper: &[[f64; 2]]) -> Result<()> {
    let floor = 0.02 * lower.peak().1.abs();
    let Some(row) = lower.values.iter().position(|u| u.abs() > floor) else { return Ok(()) };
    let ratio = (upper[row][0] / lower.values[row]).abs();
    if (0.8..1.25).contains(&ratio) {
        return Ok(());
    }
    sheet.refuse(format!(
        "has unequal stresses at the two walls: that at the upper is {ratio:.2} times that at the lower. So the flow \
         has a pressure gradient, whereas Couette flow has none; give a profile without one"
    ))
}

fn ratio(sheet: &Sheet, distance: &[f64], y_plus: &[f64]) -> Result<f64> {
    let lower = distance.iter().zip(y_plus).filter(|(d, _)| **d <= 1.0 + SLACK);
    let re_tau = lower.max_by(|a, b| a.0.total_cmp(b.0)).map_or(f64::NAN, |(d, y_plus)| y_plus / d);
    let agrees = |(d, y_plus): (&f64, &f64)| {
        [*d, 2.0 - d].iter().any(|d| (y_plus / re_tau - d).abs() < 0.005 + 0.01 * d)
    };
    match distance.iter().zip(y_plus).position(|row| !agrees(row)) {
        None if re_tau > 0.0 => Ok(re_tau),
        row => Err(Error::at_line(
            &sheet.path,
            sheet.lines[row.unwrap_or(0)],
            "y+ is not the same multiple of the wall distance as in the other rows; check both columns",
        )),
    }
}

/// The curves of a file's quantities, with a whole channel folded onto its lower half.
pub fn curves(
    sheet: &Sheet,
    distance: &[f64],
    warnings: &mut Vec<String>,
) -> Result<Vec<(Quantity, Curve)>> {
    let order = ascending_rows(sheet, distance)?;
    let (first, last) = extent_without_ghosts(distance);
    let geometry = sheet.geometry;
    let middle = sheet.geometry.middle();
    let is_whole = last > 1.05 && !geometry.is_open() && !passes_the_centre(sheet, distance);
    if !((-SLACK..0.15).contains(&first)
        && last >= 0.85
        && (!is_whole || (1.85..2.02).contains(&last)))
    {
        return sheet.refuse(format!(
            "covers y/h from {first:.3} to {last:.3}, but a profile must run from the wall to {middle} \
             or to the other wall; check that the file is complete, that Re_tau is right, and that any half_height is in the units of y"
        ));
    }
    // With only y+, the far wall is known no better than Re_tau.
    let far_wall = if (last - 2.0).abs() < 0.02 && distance.contains(&0.0) { last } else { 2.0 };
    let lower: Vec<(f64, usize)> = order.iter().map(|&row| (distance[row], row)).collect();
    let upper: Vec<(f64, usize)> =
        order.iter().rev().map(|&row| (far_wall - distance[row], row)).collect();
    let mut found = vec![];
    for quantity in Quantity::VALUES.into_iter().filter(|&q| sheet.column(q).is_some()) {
        let mut curve = half(sheet, quantity, &lower, 0.0)?;
        if is_whole {
            let profile = quantity as usize - Quantity::Mean as usize;
            let ends = [0, 1]
                .map(|i| (upper[i].0, sheet.column(quantity).unwrap_or_default()[upper[i].1]));
            let moves = geometry.has_a_moving_wall() && quantity == Quantity::Mean;
            let mirror =
                half(sheet, quantity, &upper, if moves { extrapolated(ends, 0.0) } else { 0.0 })?;
            let mirror = mirror.resampled(geometry, profile, &curve.distance);
            if moves {
                check_equal_wall_stresses(sheet, &curve, &mirror)?;
            }
            let peak = curve.peak().1.abs();
            let mut asymmetry = 0.0_f64;
            for (value, [mirror, _]) in curve.values.iter_mut().zip(mirror).skip(1) {
                asymmetry = asymmetry.max((*value - mirror).abs() / peak);
                *value = 0.5 * (*value + mirror);
            }
            if asymmetry > 0.05 {
                let path = sheet.path.display();
                let name = quantity.name();
                let share = 100.0 * asymmetry;
                warnings.push(format!("{path}: {name} is far from symmetric: its halves differ by up to {share:.0}% of its peak, and were averaged"));
            }
        }
        found.push((quantity, curve));
    }
    Ok(found)
}

/// The rows from the lower wall up, less any that repeat the one before.
fn ascending_rows(sheet: &Sheet, distance: &[f64]) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..distance.len()).collect();
    order.sort_by(|&a, &b| distance[a].total_cmp(&distance[b]));
    let same_values = |a: usize, b: usize| {
        Quantity::VALUES.iter().filter_map(|&q| sheet.column(q)).all(|c| c[a].abs() == c[b].abs())
    };
    order.dedup_by(|a, b| distance[*a] == distance[*b] && same_values(*a, *b));
    match order.windows(2).find(|pair| distance[pair[1]] - distance[pair[0]] < 1e-14) {
        None => Ok(order),
        Some(pair) => {
            let [first, second] = [0, 1].map(|i| sheet.lines[pair[i]]);
            let remedy = "remove one, or print y with more digits";
            let problem = format!("has the same y as line {first}, but other values; {remedy}");
            Err(Error::at_line(&sheet.path, second, problem))
        }
    }
}

/// One half, from an exact zero at the wall, with `uv` negative. The mean is what it lacks of a moving
/// wall's `speed`.
fn half(sheet: &Sheet, quantity: Quantity, rows: &[(f64, usize)], speed: f64) -> Result<Curve> {
    let column = sheet.column(quantity).unwrap_or_default().iter();
    let column: Vec<f64> =
        column.map(|&value| if speed == 0.0 { value } else { speed - value }).collect();
    let end = if sheet.geometry.is_open() { f64::INFINITY } else { 1.0 };
    let peak = column.iter().fold(0.0_f64, |peak, value| peak.max(value.abs()));
    let mut curve = Curve { distance: vec![0.0], values: vec![0.0] };
    let is_still = |row: usize| {
        Quantity::VALUES.iter().filter_map(|&q| sheet.column(q)).all(|c| c[row] == 0.0)
    };
    let inside: Vec<_> = rows.iter().filter(|(d, _)| (-SLACK..=end + SLACK).contains(d)).collect();
    for (i, &&(mut distance, row)) in inside.iter().enumerate() {
        // A first row that is far nearer to the wall than to the next is the wall's, but for rounding.
        let nearness = if is_still(row) { 0.05 } else { 1e-3 };
        if i == 0 && inside.get(1).is_some_and(|next| distance < (nearness * next.0).min(SLACK)) {
            distance = 0.0;
        }
        if distance < 1e-12 && column[row].abs() > 0.01 * peak {
            let problem = format!(
                "{} is {} at the wall, where it must be zero; check the columns, and give U in the frame of the walls",
                quantity.name(),
                column[row]
            );
            return Err(Error::at_line(&sheet.path, sheet.lines[row], problem));
        }
        if distance >= 1e-12 && curve.distance.last() != Some(&end) {
            curve.distance.push(if distance > end - SLACK { end } else { distance });
            curve.values.push(column[row]);
        }
    }
    if curve.distance.len() < 5 {
        return sheet
            .refuse("has under five rows between a wall and the centre; a profile needs more");
    }
    if quantity == Quantity::Uv && curve.peak().1 > 0.0 {
        curve.scale(-1.0);
    }
    Ok(curve)
}
