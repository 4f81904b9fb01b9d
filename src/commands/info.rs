//! `fslm info`: what a result file holds, and what wrote it.

use std::path::Path;

use crate::dataset::spod_file::SpodFile;
use crate::dataset::{Results, Source, SourceExt};
use crate::error::Result;
use crate::hdf5_io::Reader;
use crate::work::spectra::Spectra;
use crate::work::sweep::Sweep;
use crate::work::{Campaign, PROFILE_ACCOUNT, Review, spod};

pub fn info(path: &Path, only_configuration: bool) -> Result<String> {
    let reader = Reader::open(path)?;
    let content = reader.text("content");
    if matches!(content.as_deref(), None | Some(spod::CONTENT)) && reader.has("eigenvalue") {
        return match only_configuration {
            true => configuration(&reader),
            false => SpodFile::new(Box::new(reader))?.summary(),
        };
    }
    // While it is open, HDF5 would give another reader the same settings.
    drop(reader);
    match content.as_deref() {
        Some(Spectra::CONTENT) => describe::<Spectra>(path, only_configuration),
        _ => describe::<Sweep>(path, only_configuration),
    }
}

fn configuration(reader: &Reader) -> Result<String> {
    reader.text("configuration").map_or_else(|| reader.refuse("holds no configuration"), Ok)
}

fn describe<C: Campaign>(path: &Path, only_configuration: bool) -> Result<String> {
    let reader = Reader::open_result(path)?;
    let results = C::results(&reader)?;
    if only_configuration {
        return configuration(&reader);
    }
    let review = C::Review::of(&results);
    let findings = review.all_findings(&results)?;
    let summary = review.summary(&results, &findings)?;
    let place = place(path, findings.tally.pending());
    Ok(format!("{}\n{}{place}", provenance(&results), summary.with_warnings()))
}

/// The last line of a summary.
pub fn place(path: &Path, pending: usize) -> String {
    let state = if pending > 0 {
        "Unfinished; continue it with --resume. Results so far"
    } else {
        "Results"
    };
    format!("{state} are in {}\n", path.display())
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
    let re_tau = number("re_tau");
    let profile = text("profile");
    let mut lines = vec![
        format!("format version  {}", number("format_version")),
        format!("grid            {}", shape.join(" x ")),
        format!("flow            {geometry}, Re_tau = {re_tau:.2}{parity}; profile: {profile}"),
        format!("written by      fslm {version} ({commit}), {compiler}"),
        format!("libraries       {}; HDF5 {}", text("mpi_version"), text("hdf5_version")),
    ];
    lines.extend(
        file.source.text(PROFILE_ACCOUNT).map(|account| format!("profile         {account}")),
    );
    lines.extend(text("input_checksums").lines().map(|line| format!("input, SHA-256  {line}")));
    lines.join("\n") + "\n"
}
