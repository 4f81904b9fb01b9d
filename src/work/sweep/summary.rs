//! A sweep's result in a few lines of text.

use std::f64::consts::TAU;
use std::fmt::Write;

use super::fields::{Field, Own};
use super::flags::Flags;
use crate::config::grid::Coordinate;
use crate::dataset::{Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::model::Model;
use crate::words::{self, count, number};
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
        let _ = writeln!(
            text,
            "  {reason}. The worst is at lambda_x+ = {x}, lambda_z+ = {z}, c+ = {c}"
        );
    }
    text += &notes.iter().map(|note| format!("{note}\n")).collect::<String>();
    text += &comparison(file)?;
    Ok(Summary { text, flags: reasons.into_iter().map(|reason| reason.0).collect(), warnings })
}

fn table(file: &Results) -> Result<String> {
    let (waves, names) = (file.units(), file.source.texts("name"));
    let fields = Model::ALL
        .map(|model| Field::Of(model, Own::Values))
        .into_iter()
        .chain([Field::Iterations, Field::Gamma]);
    let fields: Vec<String> =
        fields.map(Field::name).filter(|name| file.source.has(name)).collect();
    let heading = ["wave", "lambda_x+", "lambda_z+", "c+"].map(String::from).into_iter();
    let mut rows = vec![
        heading
            .chain(fields.iter().map(|name| name.replace("fslm_iterations", "iterations")))
            .chain(["status".into()])
            .collect::<Vec<_>>(),
    ];
    let shown = waves.min(TABLE_ROWS);
    for wave in (0..shown).map(|row| row * (waves - 1) / (shown - 1).max(1)) {
        let name = names.as_ref().and_then(|names| names.get(wave)).filter(|name| !name.is_empty());
        let mut row =
            vec![name.map_or(wave.to_string(), |name| name.replace(char::is_control, " "))];
        let status = file.rows("status", wave..wave + 1)?[0] as usize;
        row.extend(wall_units(file, wave)?.map(number));
        for name in &fields {
            row.push(number(if status == 0 {
                f64::NAN
            } else {
                file.rows(name, wave..wave + 1)?[0]
            }));
        }
        row.push(STATUS_NAMES[status].into());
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
    let length = TAU * file.source.number("re_tau").unwrap_or(f64::NAN);
    Ok([length / alpha, length / beta, omega / alpha])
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
                if let Some(&value) =
                    values.get(entry).filter(|value| status == [1.0] && value.is_finite())
                {
                    sums = (sums.0 + 1, sums.1 + value, sums.2 + usize::from(value > 0.0));
                }
            })?;
            Ok(sums)
        };
        let (mut means, mut compared) = (vec![], None);
        for model in
            Model::ALL.into_iter().filter(|&model| file.source.has(&Own::Collinearity.name(model)))
        {
            let (known, sum, _) = sums(&Own::Collinearity.name(model))?;
            means.push(format!("{} {:.3}", model.name(), sum / known as f64));
            compared = Some(known);
        }
        let _ = match (compared, file.source.text("spod_mismatch")) {
            (None, _) => return Ok(text),
            (Some(0), Some(mismatch)) => {
                writeln!(text, "None was compared with {label}SPOD: {mismatch}")
            }
            (Some(0), None) => writeln!(
                text,
                "No ok wave has a {label}SPOD mode at its wavenumbers, so none was compared"
            ),
            (Some(known), _) => writeln!(
                text,
                "Mean collinearity with {label}SPOD over {}: {}",
                count(known, "ok wave"),
                means.join(", ")
            ),
        };
        if let (known @ 1.., sum, better) = sums(&Field::Gamma.name())? {
            let _ = writeln!(
                text,
                "Mean gamma {:.3}: FSLM beats the eddy resolvent in {better} of {known}",
                sum / known as f64
            );
        }
    }
    Ok(text)
}
