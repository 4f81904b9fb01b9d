//! An eddy viscosity from a table of the wall distance and `nu_t / nu`.

use std::path::Path;

use super::Table;
use super::profile::{Quantity, coordinate};
use crate::error::{Error, Result};
use crate::flow::Flow;

const NAMES: &str = "nut nut/nu nutnu nut+ nutplus nue nue/nu nuturb nuturb/nu mut/mu vt/v eddyviscosity viscosityratio ratio";
const WANTED: &str = "give a column y (the wall distance over h) or y_plus, and a column nu_t/nu";

/// The column of the coordinate, whether it is in wall units, and the column of the viscosity.
fn columns(table: &Table) -> Option<(usize, bool, usize)> {
    let is_viscosity = |name: &String| {
        let name = name
            .split(['[', '('])
            .next()
            .unwrap_or("")
            .to_lowercase()
            .replace('ν', "nu")
            .replace('μ', "mu");
        let plain: String =
            name.chars().filter(|c| c.is_alphanumeric() || "/+".contains(*c)).collect();
        NAMES.split(' ').any(|known| known == plain)
    };
    table.possible_names().iter().find_map(|names| {
        let place =
            |wanted: Quantity| names.iter().position(|name| coordinate(name) == Some(wanted));
        let (column, is_plus) =
            place(Quantity::Y).map(|y| (y, false)).or(place(Quantity::YPlus).map(|y| (y, true)))?;
        let other = (names.len() == 2)
            .then(|| 1 - column)
            .filter(|&other| coordinate(&names[other]).is_none());
        Some((column, is_plus, names.iter().position(is_viscosity).or(other)?))
    })
}

/// The flow with that viscosity, and the file's checksum.
pub fn read(path: &Path, flow: Flow) -> Result<(Flow, String)> {
    let table = Table::read(path, |table| columns(table).is_some())?;
    let (column, is_plus, ratio) = match columns(&table) {
        Some(columns) => columns,
        None if table.columns.len() == 2 => {
            let is_plus = table.columns[0].iter().any(|y| *y > 2.1);
            log::warn!(
                "{}: no heading names the columns; they are taken as {} and nu_t/nu",
                path.display(),
                if is_plus { "y_plus" } else { "y" }
            );
            (0, is_plus, 1)
        }
        None => {
            return Err(Error::in_file(
                path,
                format!("has no heading that is understood; {WANTED}"),
            ));
        }
    };
    let scale = if is_plus { 1.0 / flow.re_tau() } else { 1.0 };
    let y: Vec<f64> = table.finite_column(column, "y")?.iter().map(|y| y * scale).collect();
    let ratio = table.finite_column(ratio, "nu_t/nu")?;
    let flow = attach(flow, &y, ratio).map_err(|(row, problem)| match row {
        Some(row) => Error::at_line(path, table.lines[row], problem),
        None => Error::in_file(path, problem),
    })?;
    Ok((flow, table.checksum))
}

/// `y` is over h, from 0 or from -1, across half the channel or all of it, in any order. An error
/// has the row that is to blame, if one is.
pub fn attach(
    flow: Flow,
    y: &[f64],
    ratio: &[f64],
) -> std::result::Result<Flow, (Option<usize>, String)> {
    let peak = ratio.iter().copied().fold(0.0, f64::max);
    if let Some(row) = ratio.iter().position(|ratio| *ratio < -1e-9 * peak) {
        return Err((
            Some(row),
            format!(
                "the eddy viscosity is {}, but it cannot be negative; mend the row",
                ratio[row]
            ),
        ));
    }
    let wall = if y.iter().any(|y| *y < -0.5) { -1.0 } else { 0.0 };
    let mut rows: Vec<(f64, f64, usize)> = (y.iter().zip(ratio).zip(0..))
        .map(|((y, ratio), row)| (y - wall, ratio.max(0.0), row))
        .collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let extent = (rows.first().map_or(0.0, |row| row.0), rows.last().map_or(0.0, |row| row.0));
    if !(extent.0 > -1e-4
        && extent.0 < (5.0 / flow.re_tau()).min(0.05)
        && (0.95..2.05).contains(&extent.1))
    {
        let problem = format!(
            "the eddy viscosity covers y/h from {:.3} to {:.3}, but must run from the wall to the centre; {WANTED}",
            extent.0, extent.1
        );
        return Err((None, problem));
    }
    rows.retain(|row| row.0 <= 1.0 + 1e-4);
    rows.iter_mut().for_each(|row| row.0 = row.0.clamp(0.0, 1.0));
    rows.dedup_by(|a, b| (a.0, a.1) == (b.0, b.1));
    if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err((
            Some(pair[1].2),
            "two rows have the same y, but other viscosities; remove one".into(),
        ));
    } else if (rows[0].1 - 1.0).abs() < 0.05 && rows.iter().all(|row| row.1 >= 0.999) && peak > 2.0
    {
        return Err((Some(rows[0].2), "the viscosity is 1 at the wall, so it looks like the total one; subtract 1 for nu_t/nu".into()));
    } else if !flow.is_laminar() && peak > 0.0 && peak < 0.002 * flow.re_tau() {
        log::warn!(
            "nu_t/nu peaks at only {peak:.3}, where a channel has about {:.0}; if it is in outer units, multiply it by Re_tau",
            0.08 * flow.re_tau()
        );
    }
    // Without a wall row, the viscosity goes on as its first rows do, but not below zero.
    if let [(near, first, _), (far, second, _), ..] = rows[..]
        && near > 0.0
    {
        rows.insert(0, (0.0, (first - (second - first) * near / (far - near)).max(0.0), 0));
    }
    let (distance, ratio): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.0, row.1)).unzip();
    flow.with_eddy_viscosity(&distance, &ratio).map_err(|error| (None, error.to_string()))
}
