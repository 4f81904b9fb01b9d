//! A sweep's result in a few lines of text.

use super::flags::Flags;
use crate::config::grid::Coordinate;
use crate::dataset::{Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::flow::Wave;
use crate::model::{Model, Status};
use crate::words::{self, count, number, spread};
use crate::work::Summary;

const TABLE_ROWS: usize = 12;

/// A table of some waves, the count of each status, why any are flagged, and the comparison with SPOD.
pub fn summary(file: &Results) -> Result<Summary> {
    let tally = file.tally()?;
    let mut text =
        format!("{}\n{}: {}\n", table(file)?, count(file.units(), "wave"), tally.in_words());
    let Flags { reasons, notes, warnings } = Flags::of(file)?;
    for (reason, wave) in &reasons {
        let [x, z, c] = wall_units(file, *wave)?.map(number);
        text +=
            &format!("  {reason}. The worst is at lambda_x+ = {x}, lambda_z+ = {z}, c+ = {c}\n");
    }
    text += &notes.iter().map(|note| format!("{note}\n")).collect::<String>();
    text += &comparison(file)?;
    Ok(Summary { text, flags: reasons.into_iter().map(|reason| reason.0).collect(), warnings })
}

fn table(file: &Results) -> Result<String> {
    let (waves, names) = (file.units(), file.source.texts("name"));
    let variables =
        Model::all().map(Model::values_variable).chain(["fslm_iterations".into(), "gamma".into()]);
    let variables: Vec<String> = variables.filter(|name| file.source.has(name)).collect();
    let titles =
        variables.iter().map(|name| if name == "fslm_iterations" { "iterations" } else { name });
    let heading =
        ["wave", "lambda_x+", "lambda_z+", "c+"].into_iter().chain(titles).chain(["status"]);
    let mut rows = vec![heading.map(String::from).collect::<Vec<_>>()];
    for wave in spread(waves, TABLE_ROWS) {
        let name = names.as_ref().and_then(|names| names.get(wave)).filter(|name| !name.is_empty());
        let mut row =
            vec![name.map_or(wave.to_string(), |name| name.replace(char::is_control, " "))];
        let status = file.rows("status", wave..wave + 1)?[0];
        row.extend(wall_units(file, wave)?.map(number));
        for name in &variables {
            let first = file.rows(name, wave..wave + 1)?[0];
            row.push(number(if status == Status::PENDING { f64::NAN } else { first }));
        }
        row.push(STATUS_NAMES[status as usize].into());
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
        let (shape, axis) = (file.source.shape_of(coordinate.name())?, axis.min(index.len() - 1));
        let axes = if shape.len() == 2 { vec![0, axis] } else { vec![axis] };
        let ranges: Vec<_> = axes.iter().map(|&axis| index[axis]..index[axis] + 1).collect();
        Ok(file.source.reals(coordinate.name(), &ranges)?[0])
    };
    let (alpha, beta, omega) =
        (read(Coordinate::Alpha, 0)?, read(Coordinate::Beta, 1)?, read(Coordinate::Omega, 2)?);
    Ok(Wave { alpha, beta, omega }.in_wall_units(file.source.number("re_tau").unwrap_or(f64::NAN)))
}

/// A line or two for each SPOD file, over the waves that are ok in every model.
fn comparison(file: &Results) -> Result<String> {
    let labels: &[&str] = if file.source.has("spod_parity") { &["even ", "odd "] } else { &[""] };
    let mut text = String::new();
    for (entry, label) in labels.iter().enumerate() {
        // How many entries are known, their sum, and how many are positive.
        let sums = |name: &str| -> Result<(usize, f64, usize)> {
            let mut sums = (0, 0.0, 0);
            file.scan(["status", name], |_, [status, values]| {
                let is_ok = status == [Status::Ok.number()];
                if let Some(&value) = values.get(entry).filter(|value| is_ok && value.is_finite()) {
                    sums = (sums.0 + 1, sums.1 + value, sums.2 + usize::from(value > 0.0));
                }
            })?;
            Ok(sums)
        };
        let (mut means, mut compared) = (vec![], None);
        for model in Model::all().filter(|model| file.source.has(&model.variable("collinearity"))) {
            let (known, sum, _) = sums(&model.variable("collinearity"))?;
            means.push(format!("{} {:.3}", model.name(), sum / known as f64));
            compared = Some(known);
        }
        text += &match (compared, file.source.text("spod_mismatch")) {
            (None, _) => return Ok(text),
            (Some(0), Some(mismatch)) => {
                format!("None was compared with {label}SPOD: {mismatch}\n")
            }
            (Some(0), None) => format!(
                "No ok wave has a {label}SPOD mode at its wavenumbers, so none was compared\n"
            ),
            (Some(known), _) => {
                let (waves, means) = (count(known, "ok wave"), means.join(", "));
                format!("Mean collinearity with {label}SPOD over {waves}: {means}\n")
            }
        };
        if let (known @ 1.., sum, better) = sums("gamma")? {
            let mean = sum / known as f64;
            text += &format!(
                "Mean gamma {mean:.3}: FSLM beats the eddy resolvent in {better} of {known}\n"
            );
        }
    }
    Ok(text)
}
