//! Reading a flow's mean and stress profiles from any set of text tables.

mod geometry;
mod hints;
mod identify;
mod kind;
mod measured;
mod moving_wall;
mod names;
mod noise;
mod sheet;
mod units;
mod words;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use geometry::Placement;
use hints::HOW_TO_NAME;
pub use hints::Hints;
use identify::{identify, unnamed};
use kind::Finding;
use names::Quantity;
use noise::HOW_TO_FIT;
use sheet::Sheet;

use super::Table;
use crate::error::{Error, Result};
use crate::flow::checks::{check_mean, check_stresses, stress_balance};
use crate::flow::fit::Fit;
use crate::flow::{Curve, Flow, FlowError, Geometry, wall_layer};

const MAX_FILES: usize = 16;

pub struct Profile {
    pub flow: Flow,
    /// The SHA-256 of each file.
    pub checksums: Vec<String>,
    /// How the files were understood.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// What of the flow is not from the files, for the result to say.
    pub account: Option<String>,
    pub fit: Option<Fit>,
}

impl Profile {
    pub fn log(&self) {
        self.notes.iter().for_each(|note| log::info!("{note}"));
        self.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    }
}

/// Reads a channel flow from text tables whose headings say what they hold, and checks its physics. How
/// they were understood, and anything odd, goes to the `log` crate.
pub fn read_profile(paths: &[impl AsRef<Path>]) -> std::result::Result<Flow, FlowError> {
    read_profile_for(Geometry::Channel, paths)
}

/// The same in any geometry.
pub fn read_profile_for(
    geometry: Geometry,
    paths: &[impl AsRef<Path>],
) -> std::result::Result<Flow, FlowError> {
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().into()).collect();
    let profile = read(&paths, &Hints { geometry, ..Hints::default() })
        .map_err(|error| FlowError(error.to_string()))?;
    profile.log();
    Ok(profile.flow)
}

pub fn read(paths: &[PathBuf], hints: &Hints) -> Result<Profile> {
    if !(1..=MAX_FILES).contains(&paths.len()) {
        let problem = format!("a profile takes from 1 to {MAX_FILES} files, not {}", paths.len());
        return Err(Error::Input(problem));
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
    let hints = Hints { columns: vec![names], ..hints.clone() };
    interpret(&[vec![Table::of_columns(Path::new("the arrays"), columns)]], &hints)
}

/// From the tables of each file. What their layout has that is not read is named beside any trouble.
fn interpret(tables: &[Vec<Table>], hints: &Hints) -> Result<Profile> {
    let mut obstacle = tables.iter().flatten().find_map(|table| table.obstacle.clone());
    let outcome = identify(tables, hints).and_then(|(sheets, supposed)| {
        obstacle = obstacle.take().or(sheets.iter().find_map(|sheet| sheet.obstacle.clone()));
        let attempt = |hints: &Hints| match supposed {
            Some(table) if hints.fit => Err(unnamed(table)),
            None if hints.fit => fit(tables, &sheets, hints),
            _ => assemble(tables, sheets.clone(), supposed, hints),
        };
        let of_mean = sheets.iter().find(|sheet| sheet.column(Quantity::Mean).is_some());
        // The numbers and the user come before the heading's parameters, which may be only nominal.
        let outcome = attempt(hints).or_else(|refusal| {
            let stated = of_mean.and_then(|sheet| units::with_stated_scales(sheet, hints));
            let (more, added) = stated.ok_or(refusal.clone())?;
            let mut profile = attempt(&more).map_err(|_| refusal)?;
            profile.notes.push(format!("the heading gives {added}, in the units of its columns"));
            Ok(profile)
        });
        // Noise can make a sound table fail a check, so it is named beside any refusal.
        let Some((sheet, noisy)) =
            of_mean.filter(|_| !hints.fit).and_then(|sheet| Some((sheet, noise::warning(sheet)?)))
        else {
            return outcome;
        };
        let mut profile =
            outcome.map_err(|refusal| Error::Input(format!("{refusal}. Note that {noisy}")))?;
        profile.warnings.push(format!("{}: {noisy}", sheet.path.display()));
        Ok(profile)
    });
    match (outcome, obstacle.as_ref().map(Error::to_string)) {
        (Err(refusal), Some(obstacle)) if refusal.to_string() != obstacle => {
            Err(Error::Input(format!("{obstacle}. As it stands, {refusal}")))
        }
        (Ok(mut profile), Some(obstacle))
            if hints.fit || !profile.flow.missing_stresses().is_empty() =>
        {
            profile.warnings.push(obstacle);
            Ok(profile)
        }
        (outcome, _) => outcome,
    }
}

/// `supposed` is a table without names, whose reading the physics must bear out.
fn assemble(
    tables: &[Vec<Table>],
    sheets: Vec<Sheet>,
    supposed: Option<&Table>,
    hints: &Hints,
) -> Result<Profile> {
    let mut reading = Reading::new(tables, hints);
    let files = sheets.into_iter().map(|sheet| reading.place(sheet)).collect::<Result<Vec<_>>>()?;
    let (re_tau, mut mean, mut stresses) = reading.curves(&files)?;

    let Reading { names, notes, mut warnings, .. } = reading;
    let geometry = hints.geometry;
    let in_all = |problem: String| Error::Input(format!("{names}: {problem}"));
    let completed = wall_layer::complete(geometry, re_tau, &mut mean, &mut stresses);
    let account = completed.map(|y_plus| {
        format!("Assumed, from the built-in profile: the wall layer below y+ = {y_plus:.1}.")
    });
    let mut oddities = check_mean(geometry, re_tau, &mean).map_err(in_all)?;
    oddities.extend(completed.map(|y_plus| {
        format!(
            "the table is coarse at the wall: it starts at y+ = {y_plus:.1}, above the viscous sublayer, so the missing wall layer is taken from the \
             built-in profile. For measurements, {HOW_TO_FIT}"
        )
    }));
    let flow = Flow::from_curves(geometry, re_tau, &mean, stresses.each_ref().map(Option::as_ref))
        .map_err(|error| in_all(error.0))?;
    let verdict = match stresses {
        [Some(uu), Some(vv), Some(ww), Some(uv)] => {
            check_stresses(geometry, re_tau, &mean, &[uu, vv, ww, uv], hints.treat_as_channel)
        }
        _ => Ok(vec![format!(
            "no column is known to hold {}, so only the resolvents can be run; {HOW_TO_FIT} to take those from the built-in profile, or if a column does hold one, {HOW_TO_NAME}",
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
    warnings.extend(oddities.iter().map(|oddity| format!("{names}: {oddity}")));
    Ok(Profile { flow, checksums: checksums(tables), notes, warnings, account, fit: None })
}

/// Noise hides which flow the numbers are of, so only the heading and the names of the columns are held to the geometry.
fn fit(tables: &[Vec<Table>], sheets: &[Sheet], hints: &Hints) -> Result<Profile> {
    let mut reading = Reading::new(tables, hints);
    for sheet in sheets {
        reading.object(kind::by_names(sheet), sheet, true)?;
        if let Some((finding, is_sure)) = kind::by_heading(&sheet.path, &sheet.heading) {
            reading.object(Some(finding), sheet, is_sure)?;
        }
        reading.note(sheet);
    }
    let Reading { names, mut notes, mut warnings, .. } = reading;
    let measured::Outcome { fitted, account } =
        measured::fit(sheets, hints, &names, &mut warnings)?;
    notes.push(account.clone());
    Ok(Profile {
        flow: fitted.flow,
        checksums: checksums(tables),
        notes,
        warnings,
        account: Some(account),
        fit: Some(fitted.fit),
    })
}

fn checksums(tables: &[Vec<Table>]) -> Vec<String> {
    tables.iter().map(|blocks| blocks[0].checksum.clone()).collect()
}

/// A set of files on its way to curves in wall units.
struct Reading {
    hints: Hints,
    names: String,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Reading {
    fn new(tables: &[Vec<Table>], hints: &Hints) -> Self {
        let names: Vec<String> =
            tables.iter().map(|file| file[0].path.display().to_string()).collect();
        let compressibility = |table| kind::compressibility(table, hints.geometry);
        let warnings = tables.iter().flatten().find_map(compressibility).into_iter().collect();
        Self { hints: hints.clone(), names: names.join(", "), notes: vec![], warnings }
    }

    /// Says which column was taken for what.
    fn note(&mut self, sheet: &Sheet) {
        let path = sheet.path.display();
        self.notes.push(format!("{path}: {} rows; {}", sheet.lines.len(), sheet.description));
    }

    /// Refuses another flow's profile, or warns of it if the user wants it or it is not sure.
    fn object(&mut self, finding: Option<Finding>, sheet: &Sheet, is_sure: bool) -> Result<()> {
        let finding = finding.filter(|finding| !finding.is(sheet.geometry));
        match finding {
            Some(finding) if is_sure && !self.hints.treat_as_channel => {
                return Err(finding.refusal(&sheet.path, sheet.geometry));
            }
            _ => self.warnings.extend(finding.map(|finding| finding.warning(sheet))),
        }
        Ok(())
    }

    fn place(&mut self, mut sheet: Sheet) -> Result<(Sheet, Placement)> {
        match (kind::by_extent(&sheet), kind::by_heading(&sheet.path, &sheet.heading)) {
            (None, Some((finding, is_sure))) => self.object(Some(finding), &sheet, is_sure)?,
            (finding, _) => self.object(finding, &sheet, true)?,
        }
        if self.hints.treat_as_channel {
            geometry::keep_first_half(&mut sheet, &self.hints);
        }
        // Without its thickness, a layer's y in millimetres says less than its y+.
        if sheet.geometry.is_open()
            && self.hints.half_height.is_none()
            && sheet.unit(Quantity::Y).is_some_and(|metres| metres < 1.0)
            && sheet.column(Quantity::YPlus).is_some()
        {
            sheet.remove(Quantity::Y);
        }
        let half_height = self.hints.half_height.unwrap_or(1.0);
        if sheet.geometry.has_a_moving_wall()
            && let Some(speed) = moving_wall::into_wall_frame(&mut sheet, half_height)
        {
            sheet.description +=
                &format!("; the wall moves at {speed:.5}, and U is put into its frame");
        }
        self.note(&sheet);
        let placement = Placement::new(&sheet, half_height)?;
        Ok((sheet, placement))
    }

    /// Re_tau, and the mean and the stresses in wall units.
    fn curves(&mut self, files: &[(Sheet, Placement)]) -> Result<(f64, Curve, [Option<Curve>; 4])> {
        let all = self.names.clone();
        let geometry = self.hints.geometry;
        let refuse = |problem: String| Err(Error::Input(format!("{all}: {problem}")));
        let holding = |quantity| files.iter().find(|file| file.0.column(quantity).is_some());
        let Some((sheet, placement)) = holding(Quantity::Mean) else {
            return refuse(format!(
                "no column holds the mean velocity U; add its file, or {HOW_TO_NAME}"
            ));
        };
        if sheet.mean_is_scaled() && self.hints.nu.take().or(self.hints.u_tau.take()).is_some() {
            self.warnings.push(format!(
                "{all}: the mean is named as in wall units, so nu and u_tau are not used"
            ));
        }
        let (re_tau, source) =
            units::re_tau(files, (sheet, placement), &self.hints, &mut self.warnings)?;
        if !(1.0..=1e8).contains(&re_tau) {
            return refuse(format!("Re_tau is {re_tau} {source}; it must be from 1 to 1e8"));
        }

        // The total stress tells better than the mean alone, and so has the last word where it is known.
        let mut sheared = kind::by_shear(sheet, &placement.distances(sheet, re_tau))
            .filter(|_| source != units::FROM_LAST_ROW && !geometry.is_open());
        if holding(Quantity::Uv).is_none() {
            self.object(sheared.take(), sheet, true)?;
        }
        let [mean, mut stresses @ ..] = gather(files, re_tau, &mut self.warnings)?;
        let mut mean = mean.unwrap_or_default();
        geometry::check_thickness(sheet, placement, &mean, &self.hints)?;
        let balance = |mean: &Curve, uv: &Option<Curve>| {
            uv.as_ref().map_or(0.0, |uv| stress_balance(geometry, re_tau, mean, uv))
        };
        if source == units::FROM_LAST_ROW {
            if (balance(&mean, &stresses[3]) - 1.0).abs() > 0.015 {
                let h = self.hints.half_height.unwrap_or(1.0);
                return geometry::no_reynolds_number(sheet, placement.has_y(), h);
            }
            self.warnings.push(format!("{all}: Re_tau is not stated; the last y+ is taken for it, which the stress balance bears out. Give re_tau to be exact"));
        }
        if source == units::FROM_NU {
            units::check_one_length(sheet, &mean, re_tau, &self.hints)?;
        }
        let u_tau = units::friction_velocity(sheet, &mean, re_tau, &self.hints)?;
        mean.scale(1.0 / u_tau);
        if !units::stresses_are_scaled(geometry, re_tau, &mean, &stresses, u_tau) {
            stresses.iter_mut().flatten().for_each(|curve| curve.scale(1.0 / (u_tau * u_tau)));
        }
        if files.iter().all(|file| file.1.re_tau.is_none()) && self.hints.nu.is_none() {
            let uv = stresses[3].as_ref();
            self.warnings.extend(units::doubt(geometry, sheet, &mean, uv, re_tau));
        }
        self.object(sheared.filter(|_| balance(&mean, &stresses[3]) > 1.2), sheet, true)?;
        let outer = format!("outer units with u_tau = {u_tau:.6}");
        let units = if u_tau == 1.0 { "wall units" } else { &outer };
        self.notes.push(format!(
            "Re_tau = {re_tau:.2} {source}; {units}; uv is made negative in the lower half"
        ));
        Ok((re_tau, mean, stresses))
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

/// The profile at some distances as CSV, which `read` takes back. Stresses that it lacks are `nan`.
pub fn to_csv(flow: &Flow, distances: Vec<f64>) -> String {
    let row = |d: f64| {
        let [uu, vv, ww, uv] = flow.known_stresses(&flow.at(d));
        [
            d,
            flow.at(d).mean,
            uu,
            vv,
            ww,
            if d == 1.0 && flow.geometry().profile_signs()[4] < 0.0 { 0.0 * uv } else { uv },
        ]
    };
    csv(flow.re_tau(), distances.into_iter().map(row))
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
