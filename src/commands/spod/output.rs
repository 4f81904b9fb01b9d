//! Creating the SPOD file, filling it in, and summing it up.

use super::analysis::Analysis;
use super::collect::share;
use super::survey::Input;
use super::task::Outputs;
use crate::dataset::Attribute;
use crate::dataset::spod_file::SpodContents;
use crate::error::Result;
use crate::parallel::world::World;
use crate::spod::Spectra;
use crate::store::claim::Writing;
use crate::store::{self, SharedFile};

/// What is known only once the record has been read.
pub struct Scaling {
    pub re_tau: f64,
    pub u_tau: f64,
    /// In h / u_tau.
    pub time_step: f64,
    pub omega: Vec<f64>,
}

pub fn create(analysis: &Analysis, scaling: &Scaling, outputs: &Outputs) -> Result<()> {
    let (task, survey) = (analysis.task, &analysis.task.survey);
    let [alpha, beta] = [&survey.alpha, &survey.beta]
        .map(|axis| axis.iter().map(|k| k.value).collect::<Vec<f64>>());
    let axes = [&alpha[..], &beta[..], &scaling.omega[..]];
    let realisations: Vec<f64> =
        (0..survey.pairs()).map(|pair| analysis.realisations(pair) as f64).collect();
    let confidence: Vec<f64> =
        (0..survey.pairs()).flat_map(|pair| analysis.confidence(pair)).collect();
    let contents = SpodContents {
        realisations: &realisations,
        confidence: &confidence,
        axes,
        y: &survey.y,
        values: task.values,
        modes: task.modes,
        re_tau: scaling.re_tau,
        parity: task.parity,
    };
    let mut layout = contents.layout();
    layout.attributes.extend([
        ("n_fft", Attribute::Integer(task.n_fft as i64)),
        ("overlap", Attribute::Integer(task.overlap as i64)),
        ("blocks", Attribute::Integer(realisations.iter().copied().fold(0.0, f64::max) as i64)),
        ("configuration", Attribute::Text(outputs.configuration.clone())),
    ]);
    if matches!(survey.input, Input::Snapshots { .. }) {
        layout.attributes.push(("u_tau", Attribute::Real(scaling.u_tau)));
    }
    store::create(&layout, &task.partial, task.parallel.alignment).writing(outputs.file.path())
}

/// Decomposes this rank's pairs, and writes as many at a time as memory allows.
pub fn write(world: &World, analysis: &Analysis) -> Result<()> {
    let (task, bins) = (analysis.task, analysis.bins.len());
    let names = ["eigenvalue", "mode"].map(String::from);
    let grid = [task.survey.alpha.len(), task.survey.beta.len(), bins];
    let mut file = SharedFile::open(
        &world.comm,
        &task.partial,
        &names[..if task.modes > 0 { 2 } else { 1 }],
        &grid,
        &task.parallel,
    )?;
    let mut spectra = Spectra::default();
    let mine = share(0..task.survey.pairs(), world.rank, world.size);
    let at_once = ((task.memory / 16).min(32 << 20) / task.output_bytes()).max(1);
    for first in (0..task.survey.pairs().div_ceil(world.size)).step_by(at_once) {
        let (local, mut buffers) =
            (first.min(mine.len())..mine.len().min(first + at_once), [vec![], vec![]]);
        for index in local.clone() {
            analysis.append(mine.start + index, index, &mut spectra, &mut buffers)?;
        }
        let slab = (mine.start + local.start) * bins..(mine.start + local.end) * bins;
        file.write(0, &[slab], &buffers)?;
    }
    file.close()
}

pub fn summary(analysis: &Analysis, scaling: &Scaling, outputs: &Outputs) -> String {
    let (survey, last) = (&analysis.task.survey, analysis.task.survey.pairs() - 1);
    let [low, high] = analysis.confidence(last);
    let mut lines = vec![
        format!(
            "Re_tau = {:.2}, {} samples, {} parity",
            scaling.re_tau,
            survey.samples,
            analysis.task.parity.name()
        ),
        format!(
            "time step {:.5} h/u_tau, so omega comes in steps of {:.5}",
            scaling.time_step,
            std::f64::consts::TAU / (scaling.time_step * analysis.task.n_fft as f64)
        ),
        format!(
            "{} x {} x {} waves (alpha, beta, omega)",
            survey.alpha.len(),
            survey.beta.len(),
            scaling.omega.len()
        ),
        format!(
            "{} blocks in time, {} with the mirror image in z",
            analysis.welch.blocks(survey.samples),
            analysis.realisations(last)
        ),
        format!("95% confidence interval: from {low:.2} to {high:.2} times an eigenvalue"),
    ];
    lines.extend(
        matches!(survey.input, Input::Snapshots { .. })
            .then(|| format!("u_tau = {:.6} in the simulation's units", scaling.u_tau)),
    );
    lines.push(format!("SPOD is in {}", outputs.file.path().display()));
    lines.extend(
        outputs.profile.iter().map(|claim| format!("The profile is in {}", claim.path().display())),
    );
    lines.join("\n") + "\n"
}
