//! `fslm info`: what a result file holds, and what wrote it.

use std::path::Path;

use crate::dataset::spod_file::SpodFile;
use crate::dataset::{Results, Source, SourceExt};
use crate::error::Result;
use crate::store::Reader;
use crate::work::spectra::Spectra;
use crate::work::sweep::Sweep;
use crate::work::{Campaign, spod};

pub fn info(path: &Path, only_configuration: bool) -> Result<String> {
    let reader = Reader::open(path)?;
    match reader.text("content").as_deref() {
        Some(Spectra::CONTENT) => describe::<Spectra>(&reader, only_configuration),
        None | Some(spod::CONTENT) if reader.has("eigenvalue") && only_configuration => {
            configuration(&reader)
        }
        None | Some(spod::CONTENT) if reader.has("eigenvalue") => {
            SpodFile::new(Box::new(reader))?.summary()
        }
        _ => describe::<Sweep>(&reader, only_configuration),
    }
}

fn configuration(reader: &Reader) -> Result<String> {
    reader.text("configuration").map_or_else(|| reader.refuse("holds no configuration"), Ok)
}

fn describe<C: Campaign>(reader: &Reader, only_configuration: bool) -> Result<String> {
    let results = C::results(reader)?;
    match only_configuration {
        true => configuration(reader),
        false => Ok(format!("{}\n{}", provenance(&results), summary::<C>(&results, "")?)),
    }
}

/// The campaign's own summary, its warnings, how any time was spent, and where the file is.
pub fn summary<C: Campaign>(results: &Results, time: &str) -> Result<String> {
    let summary = C::summary(results)?;
    let warnings: String =
        summary.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect();
    let state = if results.tally()?.pending() > 0 {
        "Unfinished; continue it with --resume. Results so far"
    } else {
        "Results"
    };
    Ok(format!(
        "{}{warnings}{time}{state} are in {}\n",
        summary.text,
        results.source.path().display()
    ))
}

/// What wrote the file, and from what.
fn provenance(file: &Results) -> String {
    let text = |name: &str| file.source.text(name).unwrap_or_default();
    let number = |name: &str| file.source.number(name).unwrap_or(f64::NAN);
    let shape: Vec<String> = file.shape.iter().map(usize::to_string).collect();
    let geometry = file.source.text("geometry").unwrap_or("channel".into());
    let parity = match file.source.text("parity").as_deref() {
        None | Some("none") => String::new(),
        Some("both") => ", both parities".into(),
        Some(parity) => format!(", {parity} parity"),
    };
    let [version, commit, compiler] =
        ["program_version", "program_commit", "compiler_version"].map(text);
    let (re_tau, profile) = (number("re_tau"), text("profile"));
    let mut lines = vec![
        format!("format version  {}", number("format_version")),
        format!("grid            {}", shape.join(" x ")),
        format!("flow            {geometry}, Re_tau = {re_tau:.2}{parity}; profile: {profile}"),
        format!("written by      fslm {version} ({commit}), {compiler}"),
        format!("libraries       {}; HDF5 {}", text("mpi_version"), text("hdf5_version")),
    ];
    lines.extend(text("input_checksums").lines().map(|line| format!("input, SHA-256  {line}")));
    lines.join("\n") + "\n"
}
