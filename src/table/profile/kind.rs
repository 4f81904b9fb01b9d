//! Recognising which flow a profile is of: by its numbers where they tell, and
//! otherwise by its heading.

use std::path::Path;

use regex_lite::Regex;

use super::names::{Normal, Quantity, is_density};
use super::sheet::Sheet;
use crate::error::Error;
use crate::flow::Geometry;
use crate::table::Table;

const CHANNEL: Geometry = Geometry::Channel;
const PIPE: Geometry = Geometry::Pipe;
const COUETTE: Geometry = Geometry::Couette;
const BOUNDARY_LAYER: Geometry = Geometry::BoundaryLayer { height: Geometry::USUAL_HEIGHT };

/// A flow, and what shows that the file holds it.
pub struct Finding(Geometry, String);

impl Finding {
    pub fn is(&self, geometry: Geometry) -> bool {
        self.0.name() == geometry.name()
    }

    pub fn refusal(&self, path: &Path, wanted: Geometry) -> Error {
        let Self(flow, sign) = self;
        let name = self.0.name();
        let mut problem = format!(
            "holds {}, not {}: {sign}; set geometry = \"{name}\" under [flow] (--geometry {name})",
            flow.noun(),
            wanted.noun()
        );
        if wanted == CHANNEL {
            problem += ". To use it as a channel's profile all the same, set treat_as_channel = true (--treat-as-channel)";
        }
        Error::in_file(path, problem)
    }

    pub fn warning(&self, sheet: &Sheet) -> String {
        let path = sheet.path.display();
        let Self(flow, sign) = self;
        format!(
            "{path}: is treated as {}, but seems to hold {}: {sign}",
            sheet.geometry.noun(),
            flow.noun()
        )
    }
}

/// A warning, if a table has a density that varies by more than a per cent.
pub fn compressibility(table: &Table, geometry: Geometry) -> Option<String> {
    let names = table.possible_names();
    let column = names
        .iter()
        .find_map(|names| names.iter().position(|name| is_density(name, geometry == PIPE)))?;
    let known = || table.columns[column].iter().copied().filter(|value| value.is_finite());
    let low = known().reduce(f64::min)?;
    let high = known().reduce(f64::max)?;
    (low > 0.0 && high > 1.01 * low).then(|| {
        let path = table.path.display();
        let column = column + 1;
        let share = 100.0 * (high / low - 1.0);
        format!("{path}: the density in column {column} varies by {share:.0}%, but the models are incompressible and \
             leave it out; use them only as a guide to such a flow")
    })
}

/// A column against `coordinate`, ascending in it.
fn points(sheet: &Sheet, coordinate: &[f64], quantity: Quantity) -> Option<Vec<(f64, f64)>> {
    let mut points: Vec<_> =
        coordinate.iter().copied().zip(sheet.column(quantity)?.iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(points)
}

/// The mean value and the least-squares slope over a range, if it holds two rows.
fn fit(points: &[(f64, f64)], from: f64, to: f64) -> Option<(f64, f64)> {
    let inside: Vec<_> = points.iter().filter(|point| (from..=to).contains(&point.0)).collect();
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        inside.iter().map(|p| value(p.0, p.1)).sum::<f64>() / inside.len() as f64
    };
    let middle = mean(&|x, _| x);
    let level = mean(&|_, y| y);
    (inside.len() > 1)
        .then(|| (level, mean(&|x, y| (x - middle) * y) / mean(&|x, _| (x - middle).powi(2))))
}

/// What the names of the columns show.
pub fn by_names(sheet: &Sheet) -> Option<Finding> {
    (sheet.normal == Normal::Radial)
        .then(|| Finding(PIPE, "its columns are radial and axial".into()))
}

/// What shows before the rows are placed in a channel, and in any units.
pub fn by_extent(sheet: &Sheet) -> Option<Finding> {
    if let Some(finding) = by_names(sheet) {
        return Some(finding);
    }
    let coordinate = sheet.column(Quantity::YPlus).or(sheet.column(Quantity::Y))?;
    let ends = |points: &[(f64, f64)]| (points[0].0, points[points.len() - 1].0);
    if let Some(mean) = points(sheet, coordinate, Quantity::Mean) {
        let (low, high) = ends(&mean);
        let range = mean[mean.len() - 1].1 - mean[0].1;
        let between =
            |from: f64, to: f64| fit(&mean, low + from * (high - low), low + to * (high - low));
        let rise = |from: f64, to: f64| Some(between(from, to)?.1 * (high - low) / range);
        let spread = mean.iter().map(|point| (point.1 - mean[0].1).abs()).fold(0.0, f64::max);
        if range.abs() > 0.9 * spread
            && rise(0.7, 1.0).is_some_and(|rise| rise.abs() < 0.003)
            && rise(0.0, 0.3) > Some(1.0)
        {
            let sign = "the mean velocity levels off in a free stream";
            return Some(Finding(BOUNDARY_LAYER, sign.into()));
        }
        let is_steep = |from: f64, to: f64| {
            rise(from, to)
                .zip(rise(0.3, 0.7))
                .is_some_and(|(wall, core)| core > 0.0 && wall > 2.0 * core)
        };
        if range.abs() > 0.9 * spread && is_steep(0.0, 0.15) && is_steep(0.85, 1.0) {
            return Some(Finding(COUETTE, "the two walls move at different speeds".into()));
        }
    }
    let shear_stress = points(sheet, coordinate, Quantity::Uv)?;
    let (low, high) = ends(&shear_stress);
    let level = |from: f64, to: f64| {
        Some(fit(&shear_stress, low + from * (high - low), low + to * (high - low))?.0)
    };
    let inner = level(0.3, 0.5)?;
    let outer = level(0.6, 0.8)?;
    // A channel has such a layer too, which is all that a table may hold if it was cut off.
    let is_cut_off = sheet
        .stated_re_tau
        .is_some_and(|re_tau| sheet.column(Quantity::YPlus).is_some() && high < 0.85 * re_tau)
        || sheet.column(Quantity::Y).is_some_and(|y| {
            sheet.column(Quantity::YPlus).is_some() && y.iter().all(|y| y.abs() < 0.85)
        });
    (!is_cut_off
        && (0.93..1.1).contains(&(outer / inner))
        && outer.abs() > 0.8 * shear_stress.iter().map(|p| p.1.abs()).fold(0.0, f64::max))
    .then(|| {
        Finding(COUETTE, "the shear stress is the same from the wall layer to the centre".into())
    })
}

/// What shows in the shear at the centre, given each row's distance from the wall. A channel's mean
/// is a parabola there, and has half the slope or less in the last fifth than just before it.
pub fn by_shear(sheet: &Sheet, distance: &[f64]) -> Option<Finding> {
    let mean =
        points(sheet, distance, Quantity::Mean).filter(|mean| mean[mean.len() - 1].0 > 0.9)?;
    let before = fit(&mean, 0.55, 0.8)?.1;
    let last = fit(&mean, 0.8, 1.0)?.1;
    let limit =
        if declared(&sheet.heading).is_some_and(|(flow, _)| flow == COUETTE) { 0.6 } else { 0.8 };
    (before > 0.0 && last > limit * before)
        .then(|| Finding(COUETTE, "the mean shear does not vanish at the centre".into()))
}

/// What the heading alone says, and whether it leaves no doubt. A pipe's numbers are a channel's,
/// and so, nearly, are those of a boundary layer that is cut off at its edge.
pub fn by_heading(path: &Path, heading: &[String]) -> Option<(Finding, bool)> {
    let text =
        format!("{} {}", heading.join(" "), path.file_name()?.to_string_lossy()).to_lowercase();
    // Couette flow is often said to be in a channel.
    let is_telling =
        |flow: Geometry| flow != COUETTE && (flow != CHANNEL || !text.contains("couette"));
    let (flow, line) = declared(heading).filter(|(flow, _)| is_telling(*flow))?;
    let shown: String =
        line.trim_matches(|c: char| !c.is_alphanumeric()).chars().take(70).collect();
    Some((
        Finding(flow, format!("its heading says \"{shown}\"")),
        !text.replace("mechan", "").contains("chan") && !text.contains("poiseuille"),
    ))
}

/// The first flow that the heading speaks of as its subject, with the line.
fn declared(heading: &[String]) -> Option<(Geometry, &str)> {
    let subject = Regex::new(concat!(
        r"(?i)(channel)|(couette)|(pipe[ -]flow|(?:turbulent|smooth|straight|circular|round) pipe)|",
        r"((?:turbulent|zpg|gradient|plate) boundary[ -]layer|boundary[ -]layer (?:flow|dns|les|on|profile)|y/\\?(?:delta|δ)_?\{?99)"
    )).ok()?;
    let aside = Regex::new(concat!(
        r"(?i)\b(?:compar\w*|cf|see|unlike|like|not|no|vs|versus|than|as in|similar\w*|against|also|code|solver|",
        r"script|adapted|borrowed|inflow|inlet|precursor|lab\w*|group|project|ref\w*|et al)\b"
    )).ok()?;
    for line in heading {
        let Some(found) = subject.captures(line) else { continue };
        if found.get(1).is_some() {
            return Some((CHANNEL, line));
        } else if !aside.is_match(line) {
            return (2..5)
                .zip([COUETTE, PIPE, BOUNDARY_LAYER])
                .find(|(group, _)| found.get(*group).is_some())
                .map(|(_, flow)| (flow, line.as_str()));
        }
    }
    None
}
