//! A sweep's result in a few lines of text.

use super::findings::{Criteria, Findings, Kind};
use super::flags;
use crate::config::grid::Coordinate;
use crate::dataset::{Piece, Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::flow::Wave;
use crate::model::{Model, Status};
use crate::words::{self, count, number, spread};
use crate::work::{Review, Summary};

const TABLE_ROWS: usize = 12;

impl Review for Criteria {
    type Kind = Kind;

    fn of(file: &Results) -> Self {
        Self::new(file)
    }

    fn examine(&self, piece: &mut Piece, findings: &mut Findings) -> Result<()> {
        self.count(piece, findings)
    }

    /// A table of some waves, the count of each status, why any are flagged, and the comparison with SPOD.
    fn summary(&self, file: &Results, findings: &Findings) -> Result<Summary> {
        let waves = count(file.units(), "wave");
        let mut text = format!("{}\n{waves}: {}\n", table(file)?, findings.tally.in_words());
        let mut reasons = vec![];
        for (reason, worst) in flags::reasons(self, findings) {
            let [x, z, c] = wall_units(file, worst)?.map(number);
            let place = format!("lambda_x+ = {x}, lambda_z+ = {z}, c+ = {c}");
            text += &format!("  {reason}. The worst is at {place}\n");
            reasons.push(reason);
        }
        text.extend(flags::notes(&self.settings, findings).into_iter().map(|note| note + "\n"));
        text += &comparison(file, findings);
        let warnings = flags::warnings(file, &self.settings, findings);
        Ok(Summary { text, flags: reasons, warnings })
    }
}

fn table(file: &Results) -> Result<String> {
    let variables =
        Model::all().map(Model::values_variable).chain(["fslm_iterations".into(), "gamma".into()]);
    let variables: Vec<String> = variables.filter(|name| file.source.has(name)).collect();
    let titles =
        variables.iter().map(|name| if name == "fslm_iterations" { "iterations" } else { name });
    let heading =
        ["wave", "lambda_x+", "lambda_z+", "c+"].into_iter().chain(titles).chain(["status"]);
    let mut rows = vec![heading.map(String::from).collect::<Vec<_>>()];
    for wave in spread(file.units(), TABLE_ROWS) {
        let name = file.source.text_at("name", wave).filter(|name| !name.is_empty());
        let mut row =
            vec![name.map_or(wave.to_string(), |name| name.replace(char::is_control, " "))];
        let status = file.rows("status", wave..wave + 1)?[0];
        row.extend(wall_units(file, wave)?.map(number));
        for name in &variables {
            let first = file.rows(name, wave..wave + 1)?[0];
            row.push(number(if status == Status::PENDING { f64::NAN } else { first }));
        }
        row.push(STATUS_NAMES.get(status as usize).unwrap_or(&"damaged").to_string());
        rows.push(row);
    }
    Ok(words::table(&rows))
}

/// A wave's two wavelengths and its speed.
fn wall_units(file: &Results, wave: usize) -> Result<[f64; 3]> {
    let index: Vec<usize> = (0..file.shape.len())
        .map(|axis| wave / file.shape[axis + 1..].iter().product::<usize>() % file.shape[axis])
        .collect();
    let read = |coordinate: Coordinate, axis: usize| -> Result<f64> {
        let shape = file.source.shape_of(coordinate.name())?;
        let axis = axis.min(index.len() - 1);
        let axes = if shape.len() == 2 { vec![0, axis] } else { vec![axis] };
        let ranges: Vec<_> = axes.iter().map(|&axis| index[axis]..index[axis] + 1).collect();
        Ok(file.source.reals(coordinate.name(), &ranges)?[0])
    };
    let alpha = read(Coordinate::Alpha, 0)?;
    let beta = read(Coordinate::Beta, 1)?;
    let omega = read(Coordinate::Omega, 2)?;
    Ok(Wave { alpha, beta, omega }.in_wall_units(file.source.number("re_tau").unwrap_or(f64::NAN)))
}

/// A line or two for each SPOD file, over the waves that are ok in every model.
fn comparison(file: &Results, findings: &Findings) -> String {
    let labels: &[&str] = if file.source.has("spod_parity") { &["even ", "odd "] } else { &[""] };
    let mut text = String::new();
    for (entry, label) in labels.iter().enumerate() {
        let mut means = vec![];
        let mut compared = None;
        for model in Model::all().filter(|model| file.source.has(&model.variable("collinearity"))) {
            let group = findings.group(Kind::Collinearity(model, entry));
            let mean = group.map_or(f64::NAN, |group| group.mean());
            means.push(format!("{} {mean:.3}", model.name()));
            compared = Some(group.map_or(0, |group| group.units));
        }
        text += &match (compared, file.source.text("spod_mismatch")) {
            (None, _) => return text,
            (Some(0), Some(mismatch)) => {
                format!("None was compared with {label}SPOD: {mismatch}\n")
            }
            (Some(0), None) => format!(
                "No ok wave has a {label}SPOD mode at its wavenumbers, so none was compared\n"
            ),
            (Some(known), _) => {
                let waves = count(known, "ok wave");
                format!("Mean collinearity with {label}SPOD over {waves}: {}\n", means.join(", "))
            }
        };
        if let Some(gamma) = findings.group(Kind::Gamma(entry)) {
            let better = findings.group(Kind::PositiveGamma(entry)).map_or(0, |group| group.units);
            text += &format!(
                "Mean gamma {:.3}: FSLM beats the eddy resolvent in {better} of {}\n",
                gamma.mean(),
                gamma.units
            );
        }
    }
    text
}
