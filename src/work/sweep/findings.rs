//! What a sweep's summary counts: flagged waves, doubtful ones, and the comparison with SPOD.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::config::document::{split_off_waves, stored};
use crate::config::run::Config;
use crate::dataset::{Piece, Results, SourceExt};
use crate::error::Result;
use crate::model::{
    DOMINANCE_LIMIT, GROSS_ITERATION_ERROR, Model, Settings, Status, has_no_dominant_mode,
};

/// Past this `sampling_error`, sampled shapes are not faithful.
pub const SAMPLING_LIMIT: f64 = 0.01;
/// The same for splines.
pub const SPLINE_LIMIT: f64 = 1e-4;
/// The modes left out of the noise matter if they would add this share to SLM, or to FSLM.
pub const TRUNCATION_LIMITS: [(Model, f64); 2] = [(Model::Fslm, 0.01), (Model::Slm, 0.1)];
/// In Couette flow, the wall whose mode is in the noise gains by that. So the two walls' modes trade places
/// even if the second eigenvalue is only this share of the first.
const TRADING_WALLS: f64 = 0.5;
/// A mode with more of its energy above a boundary layer is misplaced.
const FREE_STREAM_LIMIT: f64 = 0.5;

const OK: [f64; 1] = [Status::Ok as u8 as f64];

pub type Findings = crate::dataset::Findings<Kind>;

/// Why a model is not ok in a wave.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Flag {
    TradingModes,
    SlowIteration,
    StalledIteration,
    CoarseMesh,
    UncertainTotal,
    Failure,
}

/// What is doubtful in a model that is ok.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Doubt {
    IterationError,
    FlatEigenvalues,
    RunnerUp,
    FreeStream,
    Truncation,
}

/// A comparison is with the SPOD file of the number given, over the waves that are ok in every model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Flagged(Model, Flag),
    Doubtful(Model, Doubt),
    CoarseShapes,
    Collinearity(Model, usize),
    Gamma(usize),
    PositiveGamma(usize),
}

/// What the waves of one result are judged by.
#[derive(Serialize, Deserialize)]
pub struct Criteria {
    pub settings: Settings,
    /// In an early file the models have no status of their own, and the last stands for all.
    pub has_own_statuses: bool,
    pub has_splines: bool,
}

fn first(entries: &[f64]) -> f64 {
    entries.first().copied().unwrap_or(f64::NAN)
}

/// A model's own variable, or the wave's in a file whose models have no status.
fn own_or_shared(piece: &Piece, model: Model, name: &str) -> String {
    if piece.file.source.has(&model.variable("status")) {
        model.variable(name)
    } else {
        name.into()
    }
}

impl Criteria {
    pub fn new(file: &Results) -> Self {
        let text = file.source.text("configuration").unwrap_or_default();
        let settings = stored::<Config>(&split_off_waves(&text).0).unwrap_or_default().settings();
        let has_status = |model: &Model| file.source.has(&model.variable("status"));
        let has_own_statuses = settings.run.iter().all(has_status);
        Self { settings, has_own_statuses, has_splines: file.source.has("knot") }
    }

    pub fn flagged_models(&self) -> &[Model] {
        let run = &self.settings.run;
        if self.has_own_statuses { run } else { &run[run.len().saturating_sub(1)..] }
    }

    /// The error that the mesh may leave in a model.
    pub fn allowed(&self, model: Model) -> f64 {
        self.settings.accuracy * if self.has_own_statuses { model.allowance() } else { 1.0 }
    }

    pub fn count(&self, piece: &mut Piece, findings: &mut Findings) -> Result<()> {
        for &model in self.flagged_models() {
            self.count_flags(piece, model, findings)?;
        }
        self.count_doubts(piece, findings)?;
        let limit = if self.has_splines { SPLINE_LIMIT } else { SAMPLING_LIMIT };
        piece.scan(["status", "sampling_error"], |wave, [status, error]| {
            if status == OK && first(error) > limit {
                findings.add(Kind::CoarseShapes, wave, first(error));
            }
        })?;
        count_comparisons(piece, findings)
    }

    fn count_flags(&self, piece: &mut Piece, model: Model, findings: &mut Findings) -> Result<()> {
        let status = own_or_shared(piece, model, "status");
        let error = own_or_shared(piece, model, "error_estimate");
        let total_error = model.variable("total_error");
        let values = Model::Fslm.values_variable();
        let mut add = |flag, wave, measure| findings.add(Kind::Flagged(model, flag), wave, measure);
        // For each such wave, whether its modes trade places, and what further steps would change.
        let mut unconverged = BTreeMap::new();
        let left = model.variable("iteration_error");
        let names: [&str; 6] = [&status, &error, &total_error, &values, "fslm_runner_up", &left];
        piece.scan(names, |wave, [status, error, total_error, values, runner_up, left]| {
            let is = |wanted: Status| status == [wanted.number()];
            if is(Status::NotConverged) {
                let is_trading = has_no_dominant_mode(values) || first(runner_up) > TRADING_WALLS;
                unconverged.insert(wave, (is_trading, first(left)));
            } else if is(Status::UnderResolved) {
                match total_error.first().filter(|_| first(error) <= self.allowed(model)) {
                    Some(&total_error) => add(Flag::UncertainTotal, wave, total_error),
                    None => add(Flag::CoarseMesh, wave, first(error)),
                }
            } else if is(Status::Failed) {
                add(Flag::Failure, wave, 0.0);
            }
        })?;
        let waves: Vec<usize> = unconverged.keys().copied().collect();
        piece.scan_some("fslm_convergence", &waves, |wave, history| {
            let last = history.iter().copied().rfind(|change| !change.is_nan()).unwrap_or(f64::NAN);
            let (is_trading, left) = unconverged[&wave];
            if last < self.settings.tolerance && left > GROSS_ITERATION_ERROR {
                add(Flag::StalledIteration, wave, left);
            } else {
                add(if is_trading { Flag::TradingModes } else { Flag::SlowIteration }, wave, last);
            }
        })
    }

    fn count_doubts(&self, piece: &mut Piece, findings: &mut Findings) -> Result<()> {
        let source = piece.file.source;
        let mut count = |model: Model, doubt: Doubt, limit: f64| {
            let (name, measure): (&str, fn(&[f64]) -> f64) = match doubt {
                Doubt::IterationError => ("iteration_error", first),
                Doubt::FlatEigenvalues => ("eigenvalue", |all| has_no_dominant_mode(all).into()),
                Doubt::RunnerUp => ("runner_up", first),
                Doubt::FreeStream => ("free_stream_share", first),
                Doubt::Truncation => ("truncation_error", first),
            };
            let status = own_or_shared(piece, model, "status");
            piece.scan([&status, &model.variable(name)], |wave, [status, entries]| {
                if status == OK && measure(entries) > limit {
                    findings.add(Kind::Doubtful(model, doubt), wave, measure(entries));
                }
            })
        };
        for model in [Model::Slm, Model::Fslm] {
            count(model, Doubt::IterationError, self.settings.accuracy * model.allowance())?;
        }
        if !(source.has("fslm_parity") || source.has("fslm_runner_up")) {
            count(Model::Fslm, Doubt::FlatEigenvalues, 0.0)?;
        }
        for &model in &self.settings.run {
            count(model, Doubt::RunnerUp, DOMINANCE_LIMIT)?;
            count(model, Doubt::FreeStream, FREE_STREAM_LIMIT)?;
        }
        let mut limits = TRUNCATION_LIMITS.into_iter();
        limits.try_for_each(|(model, limit)| count(model, Doubt::Truncation, limit))
    }
}

fn count_comparisons(piece: &mut Piece, findings: &mut Findings) -> Result<()> {
    // `visit` gets a wave, the number of a SPOD file, and a value that is known.
    let mut each_known = |name: &str, visit: &mut dyn FnMut(usize, usize, f64)| {
        piece.scan(["status", name], |wave, [status, values]| {
            for (file, &value) in values.iter().enumerate() {
                if status == OK && value.is_finite() {
                    visit(wave, file, value);
                }
            }
        })
    };
    for model in Model::all() {
        each_known(&model.variable("collinearity"), &mut |wave, file, value| {
            findings.add(Kind::Collinearity(model, file), wave, value);
        })?;
    }
    each_known("gamma", &mut |wave, file, value| {
        findings.add(Kind::Gamma(file), wave, value);
        if value > 0.0 {
            findings.add(Kind::PositiveGamma(file), wave, value);
        }
    })
}
