//! What is doubtful in a sweep's result, in words: why waves were flagged, by how much, and what to do.

use super::findings::{Criteria, Doubt, Findings, Flag, Kind, TRUNCATION_LIMITS};
use crate::dataset::{Results, SourceExt};
use crate::model::{DOMINANCE_LIMIT, Model, Settings, TOTAL_ACCURACY};
use crate::words::count;

const FLAGS: [Flag; 6] = [
    Flag::TradingModes,
    Flag::SlowIteration,
    Flag::StalledIteration,
    Flag::CoarseMesh,
    Flag::UncertainTotal,
    Flag::Failure,
];

/// Why waves were flagged, each reason with its worst wave.
pub fn reasons(criteria: &Criteria, findings: &Findings) -> Vec<(String, usize)> {
    let mut reasons = vec![];
    for &model in criteria.flagged_models() {
        let name = if criteria.has_own_statuses { model.name() } else { "some model" };
        for flag in FLAGS {
            let Some(group) = findings.group(Kind::Flagged(model, flag)) else { continue };
            let reason = reason(criteria, model, flag, group.most);
            let waves = count(group.units, "wave");
            reasons.push((format!("In {waves}, {name} {reason}"), group.worst));
        }
    }
    reasons
}

fn reason(criteria: &Criteria, model: Model, flag: Flag, most: f64) -> String {
    let Settings { tolerance, max_iterations, .. } = criteria.settings;
    let unsettled = format!(
        "has not converged, and still changes by up to {most:.1e} against a tolerance of {tolerance:.1e}"
    );
    match flag {
        Flag::TradingModes => format!(
            "{unsettled}. No mode dominates, and the first two trade places for ever: leave these waves out, or raise model.tolerance"
        ),
        Flag::SlowIteration => format!(
            "{unsettled}: raise model.max_iterations from {max_iterations}, or raise model.tolerance"
        ),
        Flag::StalledIteration => format!(
            "has not converged: it meets the tolerance, but further steps would change it by up to {most:.1e} and make no headway. Leave these waves out"
        ),
        Flag::CoarseMesh => {
            let allowed = criteria.allowed(model);
            let is_truncated = model.is_stochastic() && !criteria.settings.keeps_all_noise();
            let more = if is_truncated { ", or set noise_modes = \"all\"" } else { "" };
            format!(
                "is under-resolved on the finest mesh, by up to {most:.1e} against the {allowed:.1e} allowed: leave these waves out, or raise model.accuracy{more}"
            )
        }
        Flag::UncertainTotal => format!(
            "has a total that is uncertain by up to {most:.1e} against the {TOTAL_ACCURACY} allowed: use its values alone"
        ),
        Flag::Failure => {
            "has failed, since the wave's scales are beyond double precision: check the wave's units"
                .into()
        }
    }
}

/// If any waves have this doubt: how many, in words, and their largest measure.
fn doubtful(findings: &Findings, model: Model, doubt: Doubt) -> Option<(String, f64)> {
    let group = findings.group(Kind::Doubtful(model, doubt))?;
    Some((count(group.units, "ok wave"), group.most))
}

pub fn notes(settings: &Settings, findings: &Findings) -> Vec<String> {
    let remedy = if settings.keeps_all_noise() {
        "as modes trade places"
    } else {
        "unless model.tolerance is lowered"
    };
    let note = |model: Model| {
        let (waves, most) = doubtful(findings, model, Doubt::IterationError)?;
        let name = model.name();
        Some(format!(
            "In {waves}, stopping leaves more than the mesh's error in {name}, up to {most:.1e}, {remedy} (see {name}_iteration_error)"
        ))
    };
    [Model::Slm, Model::Fslm].into_iter().filter_map(note).collect()
}

pub fn warnings(file: &Results, settings: &Settings, findings: &Findings) -> Vec<String> {
    let flat = doubtful(findings, Model::Fslm, Doubt::FlatEigenvalues).map(|(waves, _)| {
        format!(
            "in {waves} the second FSLM eigenvalue is over {DOMINANCE_LIMIT} of the first, so the leading mode does not stand for the wave"
        )
    });
    let misplaced = |doubt: Doubt, remark: &str| {
        let part = |&model: &Model| {
            let (waves, _) = doubtful(findings, model, doubt)?;
            Some(format!("{waves} of {}", model.name()))
        };
        let parts: Vec<String> = settings.run.iter().filter_map(part).collect();
        (!parts.is_empty()).then(|| format!("in {}, {remark}", parts.join(", ")))
    };
    let arbitrary = misplaced(
        Doubt::RunnerUp,
        "no mode dominates, as where both walls respond alike, so the leading mode is arbitrary; take the first two together (see <model>_runner_up)",
    );
    let above = misplaced(
        Doubt::FreeStream,
        "most of the leading mode's energy is above delta_99, so it depends on flow.height; leave out such waves, which are fast ones or long and narrow ones (see <model>_free_stream_share)",
    );
    let all = [flat, arbitrary, above, truncation(settings, findings), shapes(file, findings)];
    all.into_iter().flatten().collect()
}

fn truncation(settings: &Settings, findings: &Findings) -> Option<String> {
    let part = |(model, _): (Model, f64)| {
        let (waves, most) = doubtful(findings, model, Doubt::Truncation)?;
        Some(format!("{} in {waves}, by {:.0}% or more in the worst", model.name(), 100.0 * most))
    };
    let parts: Vec<String> = TRUNCATION_LIMITS.into_iter().filter_map(part).collect();
    (!parts.is_empty()).then(|| {
        let kept = count(settings.noise_modes, "noise mode");
        let parts = parts.join(", and ");
        format!("with {kept}, those left out would raise {parts}; set model.noise_modes = \"all\"")
    })
}

fn shapes(file: &Results, findings: &Findings) -> Option<String> {
    let waves = count(findings.group(Kind::CoarseShapes)?.units, "ok wave");
    let (problem, key) = if file.source.has("knot") {
        ("the splines have too little room for", "coefficients")
    } else {
        ("ny is too coarse to draw", "ny")
    };
    Some(format!(
        "{problem} the modes of {waves} (see sampling_error); raise output.{key}. Gains and eigenvalues do not depend on it"
    ))
}
