//! Measured one-dimensional spectra, as one-sided densities in half-heights and friction velocities.

mod columns;
mod reading;

use std::path::Path;

use self::columns::Columns;
use self::reading::Reading;
use super::Table;
use super::vocabulary::Remarks;
use crate::error::{Error, Result};
use crate::words::number;

/// A height serves for one that is wanted if they differ by no more than this share.
pub const NEAR: f64 = 0.1;

/// What the file may leave unsaid.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    pub per_mode: Option<bool>,
    pub premultiplied: Option<bool>,
    /// Of the flow that the spectra are to be laid beside.
    pub re_tau: Option<f64>,
}

/// The spectra at one height, in one direction.
pub struct Measured {
    /// `alpha` or `beta`.
    pub axis: &'static str,
    pub y_plus: Option<f64>,
    /// If the file states it.
    pub re_tau: Option<f64>,
    /// Ascending.
    pub wavenumbers: Vec<f64>,
    pub densities: Vec<(&'static str, Vec<f64>)>,
}

fn states_height(lines: &[String]) -> bool {
    !Remarks::new(lines).heights(Some(1.0)).is_empty()
}

/// All that a file holds. The heading of its first table speaks for the later ones too.
pub fn read(path: &Path, hints: Hints) -> Result<Vec<Measured>> {
    let is_heading = |line: &str| states_height(&[line.into()]) || Columns::are_named_in(line);
    let mut found = vec![];
    let mut names_before = None::<Vec<String>>;
    let mut common = None::<Remarks>;
    for table in Table::read_all(path, is_heading, true)? {
        let is_like = |names: &Vec<String>| {
            names.len() == table.columns.len() && states_height(&table.heading)
        };
        let own = table.possible_names().into_iter().find(|names| Columns::are_among(names));
        let Some(names) = own.or(names_before.clone().filter(is_like)) else {
            names_before.iter().for_each(|_| {
                let line = table.lines.first().unwrap_or(&0);
                table.warn(format!(
                    "the table from line {line} on names no spectra, and is left out"
                ))
            });
            continue;
        };
        table.check()?;
        let own = table.remarks(&names);
        let all = common.get_or_insert_with(|| own.clone()).and(&own);
        found.extend(Reading::new(&table, &names, [own, all], hints)?.spectra()?);
        names_before = Some(names);
    }
    if found.is_empty() {
        let problem =
            "no heading names its columns; name one kx or kz, and others uu, vv, ww or uv";
        return Err(Error::in_file(path, problem));
    }
    let is_repeated = |(i, one): (usize, &Measured)| {
        let shares_a_stress = |other: &Measured| {
            one.densities.iter().any(|own| other.densities.iter().any(|other| other.0 == own.0))
        };
        found[..i].iter().filter(|other| other.axis == one.axis).any(|other| {
            one.y_plus.is_none()
                || other.y_plus.is_none()
                || other.y_plus == one.y_plus && shares_a_stress(other)
        })
    };
    if found.iter().enumerate().any(is_repeated) {
        let problem = "holds several tables that no height tells apart; keep one, or put a line \
                       such as `# y+ = 15` above each";
        return Err(Error::in_file(path, problem));
    }
    Ok(found)
}

/// The only spectra of a file, or those at the wanted height.
pub fn choose(path: &Path, mut all: Vec<Measured>, wanted: Option<f64>) -> Result<Measured> {
    let refuse = |problem: String| Err(Error::in_file(path, problem));
    let mut heights: Vec<f64> = all.iter().filter_map(|one| one.y_plus).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let miss = |height: f64| wanted.map_or(0.0, |wanted| (height / wanted - 1.0).abs());
    let nearest = heights.iter().copied().min_by(|a, b| miss(*a).total_cmp(&miss(*b)));
    let is_far = nearest.is_some_and(|height| miss(height) > NEAR);
    let listed = heights.iter().take(12).map(|y| number(*y)).collect::<Vec<String>>().join(", ");
    if heights.len() > 1 && (wanted.is_none() || is_far) {
        return refuse(format!("holds spectra at the heights y+ = {listed}; give one as y_plus"));
    }
    all.retain(|one| one.y_plus == nearest || one.y_plus.is_none());
    let Ok([mut one]) = <[Measured; 1]>::try_from(all) else {
        return refuse("holds several tables at one height; save each in a file of its own".into());
    };
    if let Some(wanted) = wanted.filter(|_| heights.len() <= 1) {
        if is_far {
            log::warn!(
                "{}: states the height y+ = {listed}, but is taken at {wanted}",
                path.display()
            );
        }
        one.y_plus = Some(wanted);
    }
    Ok(one)
}
