//! What is doubtful in a sweep's result: why waves were flagged, by how much, and what to do.

use crate::config::document::stored;
use crate::config::run::Config;
use crate::dataset::{Results, SourceExt};
use crate::error::Result;
use crate::model::{
    DOMINANCE_LIMIT, Model, Settings, Status, TOTAL_ACCURACY, has_no_dominant_mode,
};
use crate::words::count;

/// Past these values of `sampling_error`, sampled shapes and splines are not faithful.
pub const SAMPLING_LIMITS: [f64; 2] = [0.01, 1e-4];
/// The modes left out of the noise matter if they would add this share to SLM, or to FSLM.
const TRUNCATION_LIMITS: [(Model, f64); 2] = [(Model::Fslm, 0.01), (Model::Slm, 0.1)];
/// In Couette flow, the wall whose mode is in the noise gains by that. So the two walls' modes trade places
/// even if the second eigenvalue is only this share of the first.
const TRADING_WALLS: f64 = 0.5;

const OK: [f64; 1] = [Status::Ok as u8 as f64];

/// Some waves, and the one with the largest measure.
#[derive(Clone, Copy, Default)]
struct Group {
    waves: usize,
    most: f64,
    worst: usize,
}

impl Group {
    fn add(&mut self, wave: usize, measure: f64) {
        if self.waves == 0 || measure > self.most {
            (self.most, self.worst) = (measure, wave);
        }
        self.waves += 1;
    }
}

#[derive(Default)]
pub struct Flags {
    /// Each with its worst wave.
    pub reasons: Vec<(String, usize)>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

fn first(entries: &[f64]) -> f64 {
    entries.first().copied().unwrap_or(f64::NAN)
}

/// A model's own status and error, or the wave's in a file that has no others.
fn own_or_shared(file: &Results, model: Model) -> [String; 2] {
    let has_own = file.source.has(&model.variable("status"));
    ["status", "error_estimate"]
        .map(|name| if has_own { model.variable(name) } else { name.into() })
}

impl Flags {
    pub fn of(file: &Results) -> Result<Self> {
        let config = file.source.text("configuration").and_then(|text| stored::<Config>(&text));
        let (settings, mut flags) = (config.unwrap_or_default().settings(), Self::default());
        let has_own = settings.run.iter().all(|&model| file.source.has(&model.variable("status")));
        for &model in
            &settings.run[if has_own { 0 } else { settings.run.len().saturating_sub(1) }..]
        {
            let name = if has_own { model.name() } else { "some model" };
            flags.explain(file, &settings, model, name)?;
        }
        flags.iteration(file, &settings)?;
        flags.misplaced(file, &settings)?;
        flags.truncation(file, &settings)?;
        flags.shapes(file)?;
        Ok(flags)
    }

    fn explain(
        &mut self,
        file: &Results,
        settings: &Settings,
        model: Model,
        name: &str,
    ) -> Result<()> {
        let [status, error] = own_or_shared(file, model);
        let allowed = settings.accuracy * if status == "status" { 1.0 } else { model.allowance() };
        let (values, total) = (Model::Fslm.values_variable(), model.variable("total_error"));
        let [mut trading, mut slow, mut coarse, mut tail, mut failed] = [Group::default(); 5];
        let names =
            ["status", &status, &error, &total, &values, "fslm_convergence", "fslm_runner_up"];
        file.scan(names, |wave, [done, status, error, total, values, history, runner_up]| {
            let measure =
                || history.iter().copied().rfind(|measure| !measure.is_nan()).unwrap_or(f64::NAN);
            let is = |wanted: Status| done != [Status::PENDING] && status == [wanted.number()];
            if is(Status::NotConverged) {
                let trades = has_no_dominant_mode(values) || first(runner_up) > TRADING_WALLS;
                if trades { &mut trading } else { &mut slow }.add(wave, measure());
            } else if is(Status::UnderResolved) && first(error) <= allowed && !total.is_empty() {
                tail.add(wave, first(total));
            } else if is(Status::UnderResolved) {
                coarse.add(wave, first(error));
            } else if is(Status::Failed) {
                failed.add(wave, 0.0);
            }
        })?;
        let Settings { tolerance, max_iterations, .. } = *settings;
        let unsettled = |group: Group| {
            format!(
                "has not converged, and still changes by up to {:.1e} against a tolerance of {tolerance:.1e}",
                group.most
            )
        };
        let reasons = [
            (trading, format!("{}. No mode dominates, and the first two trade places for ever: leave these waves out, or raise model.tolerance", unsettled(trading))),
            (slow, format!("{}: raise model.max_iterations from {max_iterations}, or raise model.tolerance", unsettled(slow))),
            (coarse, format!(
                "is under-resolved on the finest mesh, by up to {:.1e} against the {allowed:.1e} allowed: leave these waves out, or raise model.accuracy{}",
                coarse.most,
                if settings.keeps_all_noise() || !model.is_stochastic() { "" } else { ", or set noise_modes = \"all\"" }
            )),
            (tail, format!("has a total that is uncertain by up to {:.1e} against the {TOTAL_ACCURACY} allowed: use its values alone", tail.most)),
            (failed, "has failed, since the wave's scales are beyond double precision: check the wave's units".into()),
        ];
        let found = reasons.into_iter().filter(|(group, _)| group.waves > 0);
        self.reasons.extend(found.map(|(group, reason)| {
            (format!("In {}, {name} {reason}", count(group.waves, "wave")), group.worst)
        }));
        Ok(())
    }

    /// If there are waves in which a model is ok, and in which a variable's `measure` is over `limit`:
    /// how many, in words, and the largest.
    fn among_ok(
        file: &Results,
        model: Model,
        name: &str,
        measure: fn(&[f64]) -> f64,
        limit: f64,
    ) -> Result<Option<(String, f64)>> {
        let (mut group, [status, _]) = (Group::default(), own_or_shared(file, model));
        file.scan(["status", &status, &model.variable(name)], |wave, [done, status, entries]| {
            if done != [Status::PENDING] && status == OK && measure(entries) > limit {
                group.add(wave, measure(entries));
            }
        })?;
        Ok((group.waves > 0).then(|| (count(group.waves, "ok wave"), group.most)))
    }

    fn iteration(&mut self, file: &Results, settings: &Settings) -> Result<()> {
        let remedy = if settings.keeps_all_noise() {
            "as modes trade places"
        } else {
            "unless model.tolerance is lowered"
        };
        for model in [Model::Slm, Model::Fslm] {
            let (name, limit) = (model.name(), settings.accuracy * model.allowance());
            if let Some((waves, most)) =
                Self::among_ok(file, model, "iteration_error", first, limit)?
            {
                self.notes.push(format!("In {waves}, stopping leaves more than the mesh's error in {name}, up to {most:.1e}, {remedy} (see {name}_iteration_error)"));
            }
        }
        let is_flat = |values: &[f64]| has_no_dominant_mode(values).into();
        if !(file.source.has("fslm_parity") || file.source.has("fslm_runner_up"))
            && let Some((waves, _)) = Self::among_ok(file, Model::Fslm, "eigenvalue", is_flat, 0.0)?
        {
            self.warnings.push(format!("in {waves} the second FSLM eigenvalue is over {DOMINANCE_LIMIT} of the first, so the leading mode does not stand for the wave"));
        }
        Ok(())
    }

    /// Leading modes that are arbitrary between two walls, or that live above a boundary layer.
    fn misplaced(&mut self, file: &Results, settings: &Settings) -> Result<()> {
        let arbitrary = "no mode dominates, as where both walls respond alike, so the leading mode is arbitrary; take the first two together";
        let above = "most of the leading mode's energy is above delta_99, so it depends on flow.height; leave out speeds near the free stream's";
        for (name, limit, remark) in
            [("runner_up", DOMINANCE_LIMIT, arbitrary), ("free_stream_share", 0.5, above)]
        {
            let mut parts = vec![];
            for &model in &settings.run {
                let found = Self::among_ok(file, model, name, first, limit)?;
                parts.extend(found.map(|(waves, _)| format!("{waves} of {}", model.name())));
            }
            let warning = || format!("in {}, {remark} (see <model>_{name})", parts.join(", "));
            self.warnings.extend((!parts.is_empty()).then(warning));
        }
        Ok(())
    }

    fn truncation(&mut self, file: &Results, settings: &Settings) -> Result<()> {
        let mut parts = vec![];
        for (model, limit) in TRUNCATION_LIMITS {
            if let Some((waves, most)) =
                Self::among_ok(file, model, "truncation_error", first, limit)?
            {
                let (name, share) = (model.name(), 100.0 * most);
                parts.push(format!("{name} in {waves}, by {share:.0}% or more in the worst"));
            }
        }
        if !parts.is_empty() {
            let (kept, parts) = (count(settings.noise_modes, "noise mode"), parts.join(", and "));
            self.warnings.push(format!(
                "with {kept}, those left out would raise {parts}; set model.noise_modes = \"all\""
            ));
        }
        Ok(())
    }

    fn shapes(&mut self, file: &Results) -> Result<()> {
        let (is_spline, mut coarse) = (file.source.has("knot"), 0);
        file.scan(["status", "sampling_error"], |_, [status, error]| {
            coarse +=
                usize::from(status == OK && first(error) > SAMPLING_LIMITS[usize::from(is_spline)]);
        })?;
        let (problem, key) = if is_spline {
            ("the splines have too little room for", "coefficients")
        } else {
            ("ny is too coarse to draw", "ny")
        };
        self.warnings.extend((coarse > 0).then(|| {
            format!("{problem} the modes of {} (see sampling_error); raise output.{key}. Gains and eigenvalues do not depend on it", count(coarse, "ok wave"))
        }));
        Ok(())
    }
}
