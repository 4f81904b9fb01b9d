//! A result file in a few lines of text.

use std::f64::consts::TAU;
use std::fmt::Write;

use super::record::Field;
use crate::config::grid::Coordinate;
use crate::dataset::{Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::model::{DOMINANCE_LIMIT, Model, has_no_dominant_mode};
use crate::words::number;
use crate::work::Summary;

const TABLE_ROWS: usize = 12;
/// A shape whose energy on the output grid is further than this from 1 is not drawn faithfully.
const SAMPLING_LIMIT: f64 = 0.01;

/// A table of some waves, the count of each status, the comparison with SPOD, and where the file is.
pub fn summary(file: &Results) -> Result<Summary> {
    let (tally, waves) = (file.tally()?, file.units());
    let mut text = table(file)?;
    let counts = (1..6).chain([0]).filter(|&status| tally.counts[status] > 0);
    let counts: Vec<String> =
        counts.map(|status| format!("{} {}", tally.counts[status], STATUS_NAMES[status])).collect();
    let _ = writeln!(text, "\n{waves} waves: {}", counts.join(", "));
    for (status, first) in tally.first.iter().enumerate().take(5).skip(2) {
        if let Some(wave) = first {
            let [x, z, c] = wall_units(file, *wave)?.map(number);
            let _ = writeln!(
                text,
                "  the first {}: lambda_x+ = {x}, lambda_z+ = {z}, c+ = {c}",
                STATUS_NAMES[status]
            );
        }
    }
    text += &comparison(file)?;
    let coarse = count_and_sum(file, Field::SamplingError, |error| error[0] > SAMPLING_LIMIT)?.0;
    if coarse > 0 {
        let _ = writeln!(
            text,
            "warning: ny is too coarse to draw the modes of {coarse} ok waves (see sampling_error); raise output.ny. Gains and eigenvalues do not depend on it"
        );
    }
    if let (count @ 1.., _) = count_and_sum(file, Field::Values(Model::Fslm), has_no_dominant_mode)?
    {
        let _ = writeln!(
            text,
            "warning: in {count} ok waves the second FSLM eigenvalue is over {DOMINANCE_LIMIT} of the first, so the leading mode does not stand for the wave"
        );
    }
    Ok(Summary { text, warnings: vec![] })
}

fn table(file: &Results) -> Result<String> {
    let (waves, names) = (file.units(), file.source.texts("name"));
    let fields = Model::ALL.map(Field::Values).into_iter().chain([Field::Iterations, Field::Gamma]);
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
        row.extend(wall_units(file, wave)?.map(number));
        for name in &fields {
            row.push(number(file.rows(name, wave..wave + 1)?[0]));
        }
        row.push(STATUS_NAMES[file.rows("status", wave..wave + 1)?[0] as usize].into());
        rows.push(row);
    }
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        row.iter()
            .enumerate()
            .map(|(i, cell)| format!("{cell:>0$}", width(i)))
            .collect::<Vec<_>>()
            .join("  ")
            + "\n"
    };
    Ok(rows.iter().map(line).collect())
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

fn comparison(file: &Results) -> Result<String> {
    let (mut means, mut compared) = (vec![], None);
    let is_known = |value: &[f64]| value[0].is_finite();
    for model in
        Model::ALL.into_iter().filter(|&model| file.source.has(&Field::Collinearity(model).name()))
    {
        let (count, sum) = count_and_sum(file, Field::Collinearity(model), is_known)?;
        means.push(format!("{} {:.3}", model.name(), sum / count as f64));
        compared = Some(count);
    }
    let mut text = match compared {
        None => return Ok(String::new()),
        Some(0) => {
            return Ok(
                "No ok wave has a SPOD mode at its wavenumbers, so none was compared\n".into()
            );
        }
        Some(count) => {
            format!("Mean collinearity with SPOD over {count} ok waves: {}\n", means.join(", "))
        }
    };
    if let (count @ 1.., sum) = count_and_sum(file, Field::Gamma, is_known)? {
        let better = count_and_sum(file, Field::Gamma, |gamma| gamma[0] > 0.0)?.0;
        let _ = writeln!(
            text,
            "Mean gamma {:.3}: FSLM beats the eddy resolvent in {better} of {count}",
            sum / count as f64
        );
    }
    Ok(text)
}

/// How many ok waves' entries in a field pass a test, and the sum of their first entries.
fn count_and_sum(
    file: &Results,
    field: Field,
    passes: impl Fn(&[f64]) -> bool,
) -> Result<(usize, f64)> {
    let (name, mut count, mut sum) = (field.name(), 0, 0.0);
    let each = file
        .source
        .shape(&name)
        .map_or(0, |shape| shape.iter().product::<usize>() / file.units().max(1));
    for piece in file.pieces(each).take_while(|_| each > 0) {
        let values = file.rows(&name, piece.clone())?;
        for (entries, status) in values.chunks_exact(each).zip(file.rows("status", piece)?) {
            if status == 1.0 && passes(entries) {
                (count, sum) = (count + 1, sum + entries[0]);
            }
        }
    }
    Ok((count, sum))
}
