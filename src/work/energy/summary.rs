//! The predicted variances beside the given profile's, and what missed the accuracy.

use crate::dataset::{Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::flow::STRESSES;
use crate::words::{count, number, table};
use crate::work::Summary;

const TABLE_ROWS: usize = 24;

pub fn summary(file: &Results) -> Result<Summary> {
    let (tally, y_plus) = (file.tally()?, file.source.axis("y_plus")?);
    let read = |name: &str, each: Option<usize>| {
        file.source.shaped(
            name,
            &[Some(y_plus.len()), each][..1 + usize::from(each.is_some())],
            "y_plus",
        )?;
        file.source.reals(name, &[])
    };
    let (predicted, given) = (read("variance", Some(4))?, read("profile_variance", Some(4))?);
    let (errors, of_axes, statuses) = (
        read("variance_error", None)?,
        read("wavenumber_error", None)?,
        read("variance_status", None)?,
    );

    let heading = STRESSES.into_iter().flat_map(|stress| [stress, "given"]);
    let mut rows = vec![
        ["y+"]
            .into_iter()
            .chain(heading)
            .chain(["error", "status"])
            .map(String::from)
            .collect::<Vec<_>>(),
    ];
    let shown = y_plus.len().min(TABLE_ROWS);
    for i in (0..shown).map(|row| row * (y_plus.len() - 1) / (shown - 1).max(1)) {
        let pairs = (4 * i..4 * i + 4).flat_map(|entry| [predicted[entry], given[entry]]);
        let status = STATUS_NAMES.get(statuses[i] as usize).unwrap_or(&"damaged").to_string();
        rows.push(
            [y_plus[i]]
                .into_iter()
                .chain(pairs)
                .chain([errors[i]])
                .map(number)
                .chain([status])
                .collect(),
        );
    }
    let mut text = format!(
        "The variances that the local model predicts, beside the given profile's:\n{}\n{}: {}\n",
        table(&rows),
        count(file.units(), "point"),
        tally.in_words()
    );

    let (mut flags, mut worst) = (vec![], 0.0_f64);
    if tally.counts[3] > 0 {
        file.scan(["status", "mesh_error", "frequency_error"], |_, [status, mesh, frequency]| {
            worst =
                worst.max(if status == [3.0] { mesh.iter().chain(frequency).sum() } else { 0.0 });
        })?;
        let points = count(tally.counts[3], "point");
        flags.push(format!("At {points} the finest mesh and frequencies leave up to {worst:.1e}: leave them out, or raise spectra.accuracy"));
    }
    if tally.counts[4] > 0 {
        flags.push(format!(
            "At {} the scales are beyond double precision: check the units of alpha and beta",
            count(tally.counts[4], "point")
        ));
    }
    let missed: Vec<usize> = (0..y_plus.len()).filter(|&i| statuses[i] == 3.0).collect();
    if let Some(&i) = missed.iter().max_by(|&&i, &&j| errors[i].total_cmp(&errors[j])) {
        let remedy = match of_axes[i] >= 0.5 * errors[i] {
            true => {
                "alpha and beta are too few or cover too little of the energy: widen them, or leave them to the default"
            }
            false => "the points' own errors add up: raise spectra.accuracy",
        };
        flags.push(format!(
            "At {} the integrals miss the accuracy, with an error of up to {:.1e}, since {remedy}",
            count(missed.len(), "height"),
            errors[i]
        ));
    }
    text += &flags.iter().map(|flag| format!("  {flag}\n")).collect::<String>();
    Ok(Summary { text, flags, warnings: vec![] })
}
