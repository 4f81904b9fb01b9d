//! Reading a channel's mean and stress profiles from any set of text tables.

mod geometry;
mod hints;
mod identify;
mod kind;
mod names;
mod sheet;
mod units;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use geometry::Placement;
use hints::HOW_TO_NAME;
pub use hints::Hints;
use identify::{identify, unnamed};
use kind::Finding;
use names::Quantity;
use sheet::Sheet;

use super::Table;
use crate::error::{Error, Result};
use crate::flow::checks::{check_mean, check_stresses, stress_balance};
use crate::flow::{Curve, Flow, FlowError};

const MAX_FILES: usize = 16;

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
    let blocks = |path: &PathBuf| Table::read_all(path, sheet::is_heading, true);
    let tables = paths.iter().map(blocks).collect::<Result<Vec<Vec<Table>>>>()?;
    interpret(&tables, hints)
}

/// The same from columns with their names, as if they were one file.
#[cfg(feature = "python")]
pub fn from_columns(columns: Vec<(String, Vec<f64>)>, hints: &Hints) -> Result<Profile> {
    let (names, columns): (Vec<String>, Vec<Vec<f64>>) = columns.into_iter().unzip();
    if let Some((key, value)) = hints.bad_number() {
        return Err(Error::Input(format!("{key} is {value}; it must be a positive number")));
    } else if let Some(i) = columns.iter().position(|column| column.len() != columns[0].len()) {
        let [length, first] = [i, 0].map(|i| columns[i].len());
        return Err(Error::Input(format!(
            "{} has {length} values, but {} has {first}; give arrays of one length",
            names[i], names[0]
        )));
    }
    interpret(
        &[vec![Table::of_columns(Path::new("the arrays"), columns)]],
        &Hints { columns: vec![names], ..hints.clone() },
    )
}

/// From the tables of each file.
fn interpret(tables: &[Vec<Table>], hints: &Hints) -> Result<Profile> {
    let (mut notes, mut warnings, h) = (vec![], vec![], hints.half_height.unwrap_or(1.0));
    let (sheets, supposed) = identify(tables, hints)?;
    warnings.extend(tables.iter().flatten().find_map(kind::compressibility));
    let mut files = vec![];
    let allowed = hints.treat_as_channel;
    for mut sheet in sheets {
        let declared = kind::by_heading(&sheet.path, &sheet.heading);
        match (kind::by_extent(&sheet), declared) {
            (None, Some((finding, is_sure))) => {
                object(Some(finding), &sheet, allowed || !is_sure, &mut warnings)?
            }
            (finding, _) => object(finding, &sheet, allowed, &mut warnings)?,
        }
        if allowed {
            geometry::keep_first_half(&mut sheet, hints);
        }
        notes.push(format!(
            "{}: {} rows; {}",
            sheet.path.display(),
            sheet.lines.len(),
            sheet.description
        ));
        let placement = Placement::new(&sheet, h)?;
        files.push((sheet, placement));
    }
    let all = tables
        .iter()
        .map(|file| file[0].path.display().to_string())
        .collect::<Vec<String>>()
        .join(", ");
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

    // The total stress tells better than the mean alone, and so has the last word where it is known.
    let mut sheared = kind::by_shear(mean_sheet, &mean_placement.distances(mean_sheet, re_tau))
        .filter(|_| source != units::FROM_LAST_ROW);
    if files.iter().all(|file| file.0.column(Quantity::Uv).is_none()) {
        object(sheared.take(), mean_sheet, allowed, &mut warnings)?;
    }

    let [mean, mut stresses @ ..] = gather(&files, re_tau, &mut warnings)?;
    let mut mean = mean.unwrap_or_default();
    if source == units::FROM_LAST_ROW {
        let balance = stresses[3].as_ref().map_or(0.0, |uv| stress_balance(re_tau, &mean, uv));
        if (balance - 1.0).abs() > 0.015 {
            return geometry::no_reynolds_number(mean_sheet, mean_placement.has_y(), h);
        }
        warnings.push(format!("{all}: Re_tau is not stated; the last y+ is taken for it, which the stress balance bears out. Give re_tau to be exact"));
    }
    let u_tau = units::friction_velocity(mean_sheet, &mean, re_tau, hints)?;
    mean.scale(1.0 / u_tau);
    if !units::stresses_are_scaled(re_tau, &mean, &stresses, u_tau) {
        stresses.iter_mut().flatten().for_each(|curve| curve.scale(1.0 / (u_tau * u_tau)));
    }
    if files.iter().all(|file| file.1.re_tau.is_none()) && hints.nu.is_none() {
        warnings.extend(units::doubt(mean_sheet, &mean, stresses[3].as_ref(), re_tau));
    }
    if stresses[3].as_ref().is_some_and(|uv| stress_balance(re_tau, &mean, uv) > 1.2) {
        object(sheared, mean_sheet, allowed, &mut warnings)?;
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
    let flow = Flow::from_curves(re_tau, &mean, stresses.each_ref().map(Option::as_ref))
        .map_err(|error| in_all(error.0))?;
    let verdict = match stresses {
        [Some(uu), Some(vv), Some(ww), Some(uv)] => {
            check_stresses(re_tau, &mean, &[uu, vv, ww, uv], allowed)
        }
        _ => Ok(vec![format!(
            "no column is known to hold {}, so only the resolvents can be run; if one does, {HOW_TO_NAME}",
            flow.missing_stresses().join(", ")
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
    Ok(Profile {
        flow,
        checksums: tables.iter().map(|blocks| blocks[0].checksum.clone()).collect(),
        notes,
        warnings,
    })
}

/// Refuses another flow's profile, or warns of it if the user wants it all the same.
fn object(
    finding: Option<Finding>,
    sheet: &Sheet,
    allowed: bool,
    warnings: &mut Vec<String>,
) -> Result<()> {
    match finding {
        Some(finding) if !allowed => Err(finding.refusal(&sheet.path)),
        _ => {
            warnings.extend(finding.map(|finding| finding.warning(sheet)));
            Ok(())
        }
    }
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
        let [uu, vv, ww, uv] = flow.known_stresses(&flow.at(d));
        [d, flow.at(d).mean, uu, vv, ww, if d == 1.0 { 0.0 * uv } else { uv }]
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
