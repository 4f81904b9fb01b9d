//! Whether a table is too noisy for a spline to be put through its rows.

use super::names::Quantity;
use super::sheet::Sheet;

pub const HOW_TO_FIT: &str = "set fit = true (--fit)";
/// A table is noisy if its U scatters by over this share.
const NOISY: f64 = 0.0012;
/// With fewer rows, noise cannot be told from the profile's own bends.
const FEWEST_ROWS: usize = 12;
/// A row's median miss from the cubic through its four neighbours, in standard deviations of the noise.
const MEDIAN_MISS: f64 = 0.94;

/// A warning, if the table's mean is noisy.
pub fn warning(sheet: &Sheet) -> Option<String> {
    let coordinate = sheet.column(Quantity::Y).or(sheet.column(Quantity::YPlus))?;
    let mut rows: Vec<(f64, f64)> =
        coordinate.iter().copied().zip(sheet.column(Quantity::Mean)?.iter().copied()).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (y, mean): (Vec<f64>, Vec<f64>) = rows.into_iter().unzip();
    // A clean table is smooth in y if its rows are close, and in their number if they are evenly stretched.
    let numbers: Vec<f64> = (0..y.len()).map(|row| row as f64).collect();
    let noise = scatter(&y, &mean)?.min(scatter(&numbers, &mean)?);
    (noise > NOISY).then(|| {
        format!(
            "U has a noise of about {:.1}%, which the models magnify; {HOW_TO_FIT} to fit a smooth profile to it",
            100.0 * noise
        )
    })
}

/// The standard deviation of the values about a smooth curve, as a share of them.
fn scatter(x: &[f64], values: &[f64]) -> Option<f64> {
    let miss = |row: usize| {
        let neighbours = [row - 2, row - 1, row + 1, row + 2];
        let term = |&own: &usize| {
            let others = neighbours.iter().filter(|&&other| other != own);
            values[own]
                * others.map(|&other| (x[row] - x[other]) / (x[own] - x[other])).product::<f64>()
        };
        (neighbours.iter().map(term).sum::<f64>() / values[row] - 1.0).abs()
    };
    if x.len() < FEWEST_ROWS {
        return None;
    }
    let mut misses: Vec<f64> = (2..x.len() - 2).map(miss).filter(|miss| miss.is_finite()).collect();
    misses.sort_by(f64::total_cmp);
    Some(misses.get(misses.len() / 2)? / MEDIAN_MISS)
}
