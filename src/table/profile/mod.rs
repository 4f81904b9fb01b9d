//! Reading a channel's mean and stress profiles from any set of text tables.

mod geometry;
mod names;
mod sheet;
mod units;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use geometry::Placement;
use names::{KNOWN_NAMES, Quantity};
use sheet::Sheet;

use super::Table;
use crate::error::{Error, Result};
use crate::flow::checks::{check_mean, check_stresses, stress_balance};
use crate::flow::{Curve, Flow, FlowError};

const MAX_FILES: usize = 16;
const HOW_TO_NAME: &str = "name the columns of each file in order, under [flow] as \
    columns = [[\"y_plus\", \"U\"], [\"y_plus\", \"uu\", \"vv\", \"ww\", \"uv\"]], or with one \
    --columns y_plus,U for each file";

/// What the files may leave unsaid.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// For each file, the names of its leading columns. An empty list leaves it to the heading.
    pub columns: Vec<Vec<String>>,
    pub re_tau: Option<f64>,
    /// This and the next two are in the units of the files.
    pub nu: Option<f64>,
    pub u_tau: Option<f64>,
    pub half_height: Option<f64>,
}

impl Hints {
    fn columns_of(&self, file: usize) -> &[String] {
        self.columns.get(file).map_or(&[], Vec::as_slice)
    }

    /// The name and value of a number that is not positive.
    pub fn bad_number(&self) -> Option<(&'static str, f64)> {
        let numbers = [
            ("re_tau", self.re_tau),
            ("nu", self.nu),
            ("u_tau", self.u_tau),
            ("half_height", self.half_height),
        ];
        numbers
            .into_iter()
            .find_map(|(name, value)| Some((name, value.filter(|x| !(x.is_finite() && *x > 0.0))?)))
    }
}

pub struct Profile {
    pub flow: Flow,
    /// The SHA-256 of each file.
    pub checksums: Vec<String>,
    /// How the files were understood.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Profile {
    pub fn log(&self) {
        self.notes.iter().for_each(|note| log::info!("{note}"));
        self.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    }
}

/// Reads a flow from text tables whose headings say what they hold, and checks its physics. How
/// they were understood, and anything odd, goes to the `log` crate.
pub fn read_profile(paths: &[impl AsRef<Path>]) -> std::result::Result<Flow, FlowError> {
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().into()).collect();
    let profile = read(&paths, &Hints::default()).map_err(|error| FlowError(error.to_string()))?;
    profile.log();
    Ok(profile.flow)
}

pub fn read(paths: &[PathBuf], hints: &Hints) -> Result<Profile> {
    if !(1..=MAX_FILES).contains(&paths.len()) {
        return Err(Error::Input(format!(
            "a profile takes from 1 to {MAX_FILES} files, not {}",
            paths.len()
        )));
    }
    let (mut notes, mut warnings, h) = (vec![], vec![], hints.half_height.unwrap_or(1.0));
    let blocks = |(file, path): (usize, &PathBuf)| {
        Table::read_blocks(path, |line| {
            hints.columns_of(file).is_empty() && sheet::is_heading(line)
        })
    };
    let tables = paths.iter().enumerate().map(blocks).collect::<Result<Vec<Vec<Table>>>>()?;
    let (sheets, supposed) = identify(&tables, hints)?;
    let mut files = vec![];
    for sheet in sheets {
        notes.push(format!(
            "{}: {} rows; {}",
            sheet.path.display(),
            sheet.lines.len(),
            sheet.description
        ));
        let placement = Placement::new(&sheet, h)?;
        files.push((sheet, placement));
    }
    let all =
        paths.iter().map(|path| path.display().to_string()).collect::<Vec<String>>().join(", ");
    let in_all = |problem: String| Error::Input(format!("{all}: {problem}"));
    let Some((mean_sheet, mean_placement)) =
        files.iter().find(|file| file.0.column(Quantity::Mean).is_some())
    else {
        return Err(in_all(format!(
            "no column holds the mean velocity U; add its file, or {HOW_TO_NAME}"
        )));
    };

    let mut hints = hints.clone();
    if mean_sheet.mean_is_scaled && hints.nu.take().or(hints.u_tau.take()).is_some() {
        warnings.push(format!(
            "{all}: the mean is named as in wall units, so nu and u_tau are not used"
        ));
    }
    let hints = &hints;
    let (re_tau, source) =
        units::re_tau(&files, (mean_sheet, mean_placement), hints, &mut warnings)?;
    if !(1.0..=1e8).contains(&re_tau) {
        return Err(in_all(format!("Re_tau is {re_tau} {source}; it must be from 1 to 1e8")));
    }

    let [mean, stresses @ ..] = gather(&files, re_tau, &mut warnings)?;
    let mut mean = mean.unwrap_or_default();
    let missing: Vec<&str> =
        (0..4).filter(|&i| stresses[i].is_none()).map(|i| Quantity::VALUES[i + 1].name()).collect();
    let mut stresses = missing.is_empty().then(|| stresses.map(Option::unwrap_or_default));
    if source == units::FROM_LAST_ROW {
        let balance = stresses.as_ref().map_or(0.0, |all| stress_balance(re_tau, &mean, &all[3]));
        if (balance - 1.0).abs() > 0.015 {
            return geometry::no_reynolds_number(mean_sheet, mean_placement.has_y(), h);
        }
        warnings.push(format!("{all}: Re_tau is not stated; the last y+ is taken for it, which the stress balance bears out. Give re_tau to be exact"));
    }
    let u_tau = units::friction_velocity(mean_sheet, &mean, re_tau, hints)?;
    mean.scale(1.0 / u_tau);
    if let Some(stresses) =
        stresses.as_mut().filter(|all| !units::stresses_are_scaled(re_tau, &mean, &all[3], u_tau))
    {
        stresses.iter_mut().for_each(|curve| curve.scale(1.0 / (u_tau * u_tau)));
    }
    if files.iter().all(|file| file.1.re_tau.is_none()) && hints.nu.is_none() {
        warnings.extend(units::doubt(
            mean_sheet,
            &mean,
            stresses.as_ref().map(|all| &all[3]),
            re_tau,
        ));
    }
    let scaling = if u_tau == 1.0 {
        "wall units".into()
    } else {
        format!("outer units with u_tau = {u_tau:.6}")
    };
    notes.push(format!(
        "Re_tau = {re_tau:.2} {source}; {scaling}; uv is made negative in the lower half"
    ));

    let mut oddities = check_mean(re_tau, &mean).map_err(in_all)?;
    let verdict = match &stresses {
        Some(stresses) => check_stresses(re_tau, &mean, stresses),
        None => Ok(vec![format!(
            "no column is known to hold {}, so only the resolvents can be run; if some do, {HOW_TO_NAME}",
            missing.join(", ")
        )]),
    };
    if let Some(table) = supposed {
        if !verdict.as_ref().is_ok_and(Vec::is_empty) {
            return Err(unnamed(table));
        }
        let path = table.path.display();
        warnings.push(format!("{path}: has no heading; uu, vv, ww and uv are taken to follow the coordinates, which the stress balance and the peaks bear out"));
    }
    oddities.extend(verdict.map_err(in_all)?);
    warnings.extend(oddities.iter().map(|oddity| format!("{all}: {oddity}")));
    let flow =
        Flow::from_curves(re_tau, &mean, stresses.as_ref()).map_err(|error| in_all(error.0))?;
    Ok(Profile {
        flow,
        checksums: tables.iter().map(|blocks| blocks[0].checksum.clone()).collect(),
        notes,
        warnings,
    })
}

fn unnamed(table: &Table) -> Error {
    let problem = format!(
        "no heading names a coordinate and a quantity among its {} columns in a known way; {HOW_TO_NAME}. The names are {KNOWN_NAMES}. If there is no \
         y_plus beside y, also give re_tau (--re-tau), or nu (--nu) for outer units",
        table.columns.len()
    );
    Error::in_file(&table.path, problem)
}

/// The files with their columns identified, and the one whose columns are only supposed, if any.
fn identify<'a>(
    tables: &'a [Vec<Table>],
    hints: &Hints,
) -> Result<(Vec<Sheet>, Option<&'a Table>)> {
    let (mut sheets, mut nameless) = (vec![], vec![]);
    for (file, blocks) in tables.iter().enumerate() {
        let before = sheets.len();
        for table in blocks {
            if let Some(roles) = sheet::roles(table, hints.columns_of(file))? {
                sheets.push(Sheet::new(table, &roles)?);
            }
        }
        // Beside a table that is understood, others may hold budgets and the like.
        nameless.extend(blocks.first().filter(|_| sheets.len() == before));
    }
    let Some(&table) = nameless.first() else { return Ok((sheets, None)) };
    let has_only_the_mean =
        |sheet: &Sheet| Quantity::VALUES[1..].iter().all(|&q| sheet.column(q).is_none());
    let roles = match (nameless.len(), sheets.as_slice()) {
        (1, [named]) if has_only_the_mean(named) => sheet::roles_beside(table, named),
        _ => None,
    };
    sheets.push(Sheet::new(table, &roles.ok_or_else(|| unnamed(table))?)?);
    Ok((sheets, Some(table)))
}

/// The curve of each quantity. Files that both hold one must agree.
fn gather(
    files: &[(Sheet, Placement)],
    re_tau: f64,
    warnings: &mut Vec<String>,
) -> Result<[Option<Curve>; 5]> {
    let mut found: [Option<Curve>; 5] = Default::default();
    for (sheet, placement) in files {
        for (quantity, curve) in
            geometry::curves(sheet, &placement.distances(sheet, re_tau), warnings)?
        {
            let first = found[quantity as usize - Quantity::Mean as usize]
                .get_or_insert_with(|| curve.clone());
            let peak = first.peak().1;
            if (curve.peak().1 - peak).abs() > 0.02 * peak.abs() {
                let name = quantity.name();
                return sheet.refuse(format!("holds {name}, as an earlier file does, but they differ; leave one out, or {HOW_TO_NAME}"));
            }
        }
    }
    Ok(found)
}

/// The profile as CSV, which `read` takes back. Stresses that it lacks are `nan`.
pub fn to_csv(flow: &Flow) -> String {
    let row = |d: f64| {
        let at = flow.at(d);
        let stresses =
            [at.uu, at.vv, at.ww, at.uv].map(|x| if flow.has_stresses() { x } else { f64::NAN });
        [
            d,
            at.mean,
            stresses[0],
            stresses[1],
            stresses[2],
            if d == 1.0 { 0.0 * stresses[3] } else { stresses[3] },
        ]
    };
    csv(flow.re_tau(), flow.distances().into_iter().map(row))
}

/// Rows of the wall distance, U, uu, vv, ww and uv as CSV.
pub fn csv(re_tau: f64, rows: impl Iterator<Item = [f64; 6]>) -> String {
    let mut text = String::from("y,y_plus,U,uu,vv,ww,uv\n");
    for [d, values @ ..] in rows {
        let cell = |x: f64| if x.is_nan() { "nan".into() } else { format!("{:?}", x + 0.0) };
        let cells: Vec<String> = [d, d * re_tau].into_iter().chain(values).map(cell).collect();
        let _ = writeln!(text, "{}", cells.join(","));
    }
    text
}

#[cfg(test)]
mod tests;
