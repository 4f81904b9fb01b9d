//! The mean velocity of Couette flow, which a file may give in any frame.

use super::names::Quantity;
use super::sheet::Sheet;

/// The value at a place, on the line through two points.
pub fn extrapolated([(a, f), (b, g)]: [(f64, f64); 2], place: f64) -> f64 {
    f + (g - f) * (place - a) / (b - a)
}

/// Puts the mean into the frame of the lower wall, or of the only one that the table reaches. Returns
/// that wall's speed, unless it was at rest.
pub fn into_wall_frame(sheet: &mut Sheet, half_height: f64) -> Option<f64> {
    let (y, unit) = (sheet.column(Quantity::Y).map(|y| (y, half_height)))
        .or(sheet.column(Quantity::YPlus).map(|y| (y, f64::INFINITY)))?;
    let mut rows: Vec<(f64, f64)> =
        y.iter().copied().zip(sheet.column(Quantity::Mean)?.iter().copied()).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.dedup_by_key(|row| row.0);
    let ends = [*rows.first_chunk::<2>()?, *rows.last_chunk::<2>()?];
    let [low, high] = ends.map(|[(a, f), (b, g)]| ((g - f) / (b - a)).abs());
    let end = ends[usize::from(high > 2.0 * low)];
    let wall = if unit.is_finite() { (end[0].0 / unit).round() * unit } else { 0.0 };
    // Rows that start well off the wall cannot show its speed. If they rise from it as over a wall at rest, it is one.
    let [(nearest, slowest), (next, faster)] = if wall < end[0].0 { end } else { [end[1], end[0]] };
    if (nearest - wall).abs() > 2.0 * (next - nearest).abs()
        && slowest > 0.0
        && faster > 0.9 * slowest
        && wall < nearest
    {
        return None;
    }
    let speed = extrapolated(end, wall);
    let range = (ends[1][1].1 - ends[0][0].1).abs();
    (speed.abs() > 0.3 * range).then(|| {
        sheet.edit(Quantity::Mean, |u| (u - speed).abs());
        speed
    })
}
