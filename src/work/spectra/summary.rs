//! The predicted variances beside the given profile's, and what missed the accuracy.

use serde::{Deserialize, Serialize};

use crate::dataset::{Findings, Piece, Results, STATUS_NAMES, SourceExt};
use crate::error::Result;
use crate::flow::STRESSES;
use crate::model::Status;
use crate::words::{count, number, spread, table};
use crate::work::{Review, Summary};

const TABLE_ROWS: usize = 24;

#[derive(Serialize, Deserialize)]
pub struct Variances;

/// A point that misses the accuracy, by the sum of its errors.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct UnderResolved;

impl Review for Variances {
    type Kind = UnderResolved;

    fn of(_: &Results) -> Self {
        Self
    }

    fn examine(&self, piece: &mut Piece, findings: &mut Findings<UnderResolved>) -> Result<()> {
        if piece.tally().of(Status::UnderResolved) == 0 {
            return Ok(());
        }
        piece.scan(
            ["status", "mesh_error", "frequency_error"],
            |point, [status, mesh, frequency]| {
                if status == [Status::UnderResolved.number()] {
                    findings.add(UnderResolved, point, mesh.iter().chain(frequency).sum());
                }
            },
        )
    }

    fn summary(&self, file: &Results, findings: &Findings<UnderResolved>) -> Result<Summary> {
        summary(file, findings)
    }
}

fn summary(file: &Results, findings: &Findings<UnderResolved>) -> Result<Summary> {
    let y_plus = file.source.axis("y_plus")?;
    let read = |name: &str, more: &[Option<usize>]| {
        file.source.shaped(name, &[&[Some(y_plus.len())], more].concat(), "y_plus")?;
        file.source.reals(name, &[])
    };
    let predicted = read("variance", &[Some(4)])?;
    let given = read("profile_variance", &[Some(4)])?;
    let errors = read("variance_error", &[])?;
    let statuses = read("variance_status", &[])?;

    let stresses = STRESSES.into_iter().flat_map(|stress| [stress, "given"]);
    let heading = ["y+"].into_iter().chain(stresses).chain(["error", "status"]);
    let mut rows = vec![heading.map(String::from).collect::<Vec<_>>()];
    for i in spread(y_plus.len(), TABLE_ROWS) {
        let pairs = (4 * i..4 * i + 4).flat_map(|entry| [predicted[entry], given[entry]]);
        let numbers = [y_plus[i]].into_iter().chain(pairs).chain([errors[i]]).map(number);
        let status = STATUS_NAMES.get(statuses[i] as usize).unwrap_or(&"damaged").to_string();
        rows.push(numbers.chain([status]).collect());
    }

    let mut flags = flagged_points(findings);
    let missed = (0..y_plus.len()).filter(|&i| statuses[i] == Status::UnderResolved.number());
    if let Some(i) = missed.clone().max_by(|&i, &j| errors[i].total_cmp(&errors[j])) {
        let remedy = match read("wavenumber_error", &[])?[i] >= 0.5 * errors[i] {
            true => {
                "alpha and beta are too few or cover too little of the energy: widen them, or leave them to the default"
            }
            false => "the points' own errors add up: raise spectra.accuracy",
        };
        let heights = count(missed.count(), "height");
        let error = errors[i];
        flags.push(format!("At {heights} the integrals miss the accuracy, with an error of up to {error:.1e}, since {remedy}"));
    }
    let table = table(&rows);
    let points = count(file.units(), "point");
    let tally = findings.tally.in_words();
    let reasons: String = flags.iter().map(|flag| format!("  {flag}\n")).collect();
    let text = format!(
        "The variances that the local model predicts, beside the given profile's:\n{table}\n{points}: {tally}\n{reasons}"
    );
    Ok(Summary { text, flags, warnings: vec![] })
}

fn flagged_points(findings: &Findings<UnderResolved>) -> Vec<String> {
    let mut flags = vec![];
    if let Some(coarse) = findings.group(UnderResolved) {
        let points = count(coarse.units, "point");
        let worst = coarse.most;
        flags.push(format!("At {points} the finest mesh and frequencies leave up to {worst:.1e}: leave them out, or raise spectra.accuracy"));
    }
    let failed = findings.tally.of(Status::Failed);
    if failed > 0 {
        let points = count(failed, "point");
        flags.push(format!(
            "At {points} the scales are beyond double precision: check the units of alpha and beta"
        ));
    }
    flags
}
