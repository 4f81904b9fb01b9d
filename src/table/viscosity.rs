//! An eddy viscosity from a table of the wall distance and `nu_t / nu`.

use std::path::Path;

use super::Table;
use super::account::{Column, ascending};
use super::vocabulary::{Claim, Name, Scales};
use crate::error::{Error, Result};
use crate::flow::Flow;

const DISTANCES: &str = "y yh z d yp x2 eta distance walldistance height";
const VISCOSITIES: &str = "nut nue nuturb nuturbulent nueddy nutmean mut muturb vt vt/v nutnu \
    nutovernu eddyviscosity turbulentviscosity eddyviscosityratio turbulentviscosityratio \
    viscosity viscosityratio ratio";
const WANTED: &str = "a column y (the wall distance over h) or y_plus, and a column nu_t/nu";
/// A turbulent channel's `nu_t / nu` peaks near this times Re_tau.
const USUAL_PEAK: f64 = 0.08;
/// One that peaks below this times Re_tau is in outer units.
const LEAST_PEAK: f64 = 0.002;

/// The columns of the distance and of the viscosity, with those that state their unit first.
fn columns(names: &[String]) -> [Vec<Column>; 2] {
    let with_plus = |name: Name| Some(Name { text: name.text.replace("yp", "y+"), ..name });
    let mut found =
        [Column::all(names, DISTANCES, with_plus), Column::all(names, VISCOSITIES, Some)];
    // Beside y, a z is the spanwise coordinate.
    let is_y = |column: &Column| Name::new(&column.name).text.starts_with('y');
    if found[0].iter().any(is_y) {
        found[0].retain(is_y);
    }
    let rank = |column: &Column| {
        let text = Name::new(&column.name).text;
        (!column.states_unit(), text.contains("tau") || column.name.contains(['[', '(']))
    };
    found[1].sort_by_key(rank);
    found[0].sort_by_key(|column| (rank(column).1, Name::new(&column.name).is_plus()));
    found
}

fn names_of(table: &Table) -> Option<Vec<String>> {
    table
        .possible_names()
        .into_iter()
        .find(|names| columns(names).iter().all(|all| !all.is_empty()))
}

/// For two columns without names. A title is no list of names, even if it has two words.
fn supposed_names(table: &Table) -> Result<Vec<String>> {
    let hints_at_others = |names: &Vec<String>| {
        let is_title = table.is_blank_separated() && names.iter().any(|name| name.len() > 4);
        !columns(names)[0].is_empty() || !is_title && names.iter().all(|name| !name.is_empty())
    };
    let is_named = table.possible_names().first().is_some_and(hints_at_others)
        && !table.heading.last().is_some_and(|line| line.contains('='));
    if table.columns.len() != 2 || is_named {
        return table.refuse(format!("its heading names no eddy viscosity; give {WANTED}"));
    }
    let distance = if table.columns[0].iter().any(|y| *y > 2.1) { "y_plus" } else { "y" };
    table.warn(format!("no heading names the columns; they are taken as {distance} and nu_t/nu"));
    Ok([distance, "nu_t"].map(String::from).into())
}

/// The flow with that viscosity, and the file's checksum.
pub fn read(path: &Path, flow: Flow) -> Result<(Flow, String)> {
    let table = Table::read(path, |table| names_of(table).is_some())?;
    let names = names_of(&table).map_or_else(|| supposed_names(&table), Ok)?;
    let [distances, viscosities] = columns(&names);
    let remarks = table.remarks(&names);
    let distance = &distances[0];
    let viscosity = &viscosities[0];
    let is_rival = |other: &&Column| {
        other.states_unit() == viscosity.states_unit()
            && table.unit(other).ok() == table.unit(viscosity).ok()
            && table.columns[other.index] != table.columns[viscosity.index]
    };
    if let Some(other) = viscosities.iter().find(is_rival) {
        let [first, second] = [&viscosity.name, &other.name];
        return table
            .refuse(format!("`{first}` and `{second}` are both eddy viscosities; keep one"));
    }
    let claims = [Claim::Transformed, Claim::PhysicalUnits];
    table.check_remarks(&remarks, &claims[..2 - usize::from(viscosity.states_unit())], WANTED)?;

    let stated = remarks.re_tau().or(ratio_of_distances(&table, &distances));
    let scales = remarks.scales(table.re_tau(stated, Some(flow.re_tau())));
    // Wall units are stretched to the flow's, so that the table reaches its centre.
    let nominal = Scales { re_tau: Some(flow.re_tau()), ..scales };
    let last = table.columns[distance.index].iter().copied().fold(0.0, f64::max);
    let is_plus = !distance.states_unit() && remarks.says(Claim::WallUnits).is_some() && last > 2.1;
    let size =
        if is_plus { 1.0 / flow.re_tau() } else { table.size(distance, [1, 0], &nominal)? };
    let y = table.scaled(distance, size)?;
    let size = table.size(viscosity, [2, -1], &scales)? * scales.re_tau.unwrap_or(1.0);
    let is_ratio = !viscosity.states_unit() || (size - 1.0).abs() < 1e-12;
    let ratio = table.scaled(viscosity, if is_ratio { 1.0 } else { size })?;
    let says_ratio =
        ["ratio", "tnu", "/v"].iter().any(|end| viscosity.name.to_lowercase().ends_with(end));
    if let Some(doubt) =
        too_small(&flow, &ratio).filter(|_| !(viscosity.states_unit() || says_ratio))
    {
        return table
            .refuse(format!("{doubt}; put its unit in its name: nu_t/nu, or nu_t/(u_tau h)"));
    }
    let flow = attach(flow, &y, &ratio).map_err(|(row, problem)| match row {
        Some(row) => Error::at_line(path, table.lines[row], problem),
        None => Error::in_file(path, problem),
    })?;
    Ok((flow, table.checksum))
}

/// Re_tau, if the table has the distance both over h and in wall units.
fn ratio_of_distances(table: &Table, distances: &[Column]) -> Option<f64> {
    let span = |is_plus: bool| {
        let is_wanted = |column: &&Column| {
            table.unit(column).is_ok_and(|unit| unit.is_plus == is_plus && !unit.is_physical())
        };
        let values = &table.columns[distances.iter().find(is_wanted)?.index];
        Some((values.get(values.len() / 4)? - values[0]).abs())
    };
    Some(span(true)? / span(false)?).filter(|ratio| ratio.is_normal())
}

fn too_small(flow: &Flow, ratio: &[f64]) -> Option<String> {
    let peak = ratio.iter().copied().fold(0.0, f64::max);
    let usual = USUAL_PEAK * flow.re_tau();
    let least = LEAST_PEAK * flow.re_tau();
    (!flow.is_laminar() && peak > 0.0 && peak < least).then(|| {
        format!("the eddy viscosity peaks at only {peak:.3e}, where nu_t/nu is about {usual:.0}")
    })
}

/// What is wrong, with the row that is to blame if one is.
type Fault = (Option<usize>, String);

/// `y` is over h, from a wall or from the centre, across half the channel or all of it, in any order.
pub fn attach(flow: Flow, y: &[f64], ratio: &[f64]) -> std::result::Result<Flow, Fault> {
    let peak = ratio.iter().copied().fold(0.0, f64::max);
    if let Some(row) = ratio.iter().position(|ratio| *ratio < -1e-9 * peak) {
        let problem = format!("the eddy viscosity is {}, but it cannot be negative", ratio[row]);
        return Err((Some(row), format!("{problem}; mend the row")));
    }
    let order = ascending(y, &[ratio], &Vec::from_iter(0..y.len()))
        .map_err(|(row, problem)| (Some(row), format!("{problem}; give one profile")))?;
    let mut rows: Vec<(f64, f64)> =
        order.iter().map(|&row| (y[row], ratio[row].max(0.0))).collect();
    let (Some(&(low, at_low)), Some(&(high, at_high))) = (rows.first(), rows.last()) else {
        return Err((None, format!("the eddy viscosity has no rows; give {WANTED}")));
    };
    // The eddy viscosity vanishes at a wall, and not at the centre.
    if high - low < 1.5 && at_high < 0.01 * peak && at_low > 0.3 * peak {
        let wall = if high < 0.5 { 0.0 } else { 1.0 };
        rows = rows.iter().rev().map(|row| (wall - row.0, row.1)).collect();
    } else if low < -0.5 {
        rows.iter_mut().for_each(|row| row.0 += 1.0);
    }
    let first = rows[0].0;
    let last = rows[rows.len() - 1].0;
    let is_open = flow.geometry().is_open();
    let is_complete =
        (0.95..1.1).contains(&last) || (1.8..2.05).contains(&last) || is_open && last > 1.0;
    if !(first > -1e-4 && first < (5.0 / flow.re_tau()).min(0.05) && is_complete) {
        let problem = format!("the eddy viscosity covers y/h from {first:.3} to {last:.3}");
        let problem = format!("{problem}, but must run from the wall to the centre; give {WANTED}");
        return Err((None, problem));
    }
    let end = if is_open { last } else { 1.0 };
    let upper = rows.split_off(rows.partition_point(|row| row.0 <= end + 1e-4));
    let upper_peak = upper.iter().map(|row| row.1).fold(0.0, f64::max);
    let lower_peak = rows.iter().map(|row| row.1).fold(0.0, f64::max);
    if last > 1.5 * end && (upper_peak - lower_peak).abs() > 0.1 * peak {
        log::warn!("the eddy viscosity is far from symmetric, and only its lower half is used");
    }
    rows.iter_mut().for_each(|row| row.0 = row.0.clamp(0.0, end));
    rows.dedup_by_key(|row| row.0);
    if (rows[0].1 - 1.0).abs() < 0.05 && rows.iter().all(|row| row.1 >= 0.999) && peak > 2.0 {
        let problem = "the viscosity is 1 at the wall, so it looks like the total one";
        return Err((None, format!("{problem}; subtract 1 for nu_t/nu")));
    } else if let Some(doubt) = too_small(&flow, ratio) {
        log::warn!("{doubt}; if it is in outer units, multiply it by Re_tau");
    }
    // Without a wall row, the viscosity goes on as its first rows do, but not below zero.
    if let [(near, first), (far, second), ..] = rows[..]
        && near > 0.0
    {
        rows.insert(0, (0.0, (first - (second - first) * near / (far - near)).max(0.0)));
    }
    let (distance, ratio): (Vec<f64>, Vec<f64>) = rows.into_iter().unzip();
    flow.with_eddy_viscosity(&distance, &ratio).map_err(|error| (None, error.to_string()))
}
