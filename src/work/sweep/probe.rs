//! Whether the stored shapes are resolved. `accuracy` bounds the first value alone, so a few waves are
//! solved again on much finer meshes where later modes or the wall's shear may be far off.

use super::job::Job;
use crate::flow::Wave;
use crate::galerkin::Mode;
use crate::model::{Model, Settings, Status, solve};
use crate::spod::collinearity;
use crate::words::{count, number};

const WAVES: usize = 8;
/// The finer meshes are for this accuracy.
const FINE_ACCURACY: f64 = 1e-7;
/// The loosest accuracy at which later modes are not probed, and the same for the first mode's shear.
const TRUSTED_FOR_LATER_MODES: f64 = 1e-6;
const TRUSTED_FOR_SHEAR: f64 = 1e-4;
/// A shape, or its wall shear, with a larger relative error is not resolved.
const LIMIT: f64 = 0.25;

/// The largest error of any stored shape of one wave.
struct Miss {
    error: f64,
    what: &'static str,
    model: Model,
    /// From 1.
    mode: usize,
    wave: Wave,
}

/// A warning, if a probed wave has a shape that is not resolved.
pub fn unresolved_shapes(job: &Job) -> Option<String> {
    let Settings { modes, accuracy, .. } = job.settings;
    let is_in_doubt = modes > 1 && accuracy > TRUSTED_FOR_LATER_MODES
        || job.output.pressure && accuracy > TRUSTED_FOR_SHEAR;
    if !is_in_doubt {
        return None;
    }
    let all = job.grid.len();
    let mut rng = fastrand::Rng::with_seed(1);
    let probed = all.min(WAVES);
    let waves = (0..probed).map(|part| rng.usize(part * all / probed..(part + 1) * all / probed));
    let misses: Vec<Miss> =
        waves.filter_map(|index| worst_miss(job, job.grid.wave(index))).collect();
    let Miss { error, what, model, mode, wave } =
        misses.iter().max_by(|a, b| a.error.total_cmp(&b.error))?;
    let [x, z, c] = wave.in_wall_units(job.flow.re_tau()).map(number);
    Some(format!(
        "in {} of {} that were solved again on finer meshes, a stored shape is not resolved. The worst is the {what} of \
         {}'s mode {mode}, which is off by {:.0}% at lambda_x+ = {x}, lambda_z+ = {z}, c+ = {c}. model.accuracy \
         bounds the first value alone, so lower it, or keep fewer modes",
        misses.len(),
        count(probed, "wave"),
        model.name(),
        100.0 * error
    ))
}

fn worst_miss(job: &Job, wave: Wave) -> Option<Miss> {
    let flow = &job.flow;
    let settings = Settings { totals: false, forcing: false, ..job.settings.clone() };
    let coarse = solve(flow, wave, &settings).ok()?;
    let is_ok = |model: &Model| coarse.status_of(*model) == Status::Ok;
    let run: Vec<Model> = settings.run.iter().copied().filter(is_ok).collect();
    let finer = Settings { accuracy: FINE_ACCURACY, run, ..settings };
    let fine = solve(flow, wave, &finer).ok()?;

    let geometry = flow.geometry();
    let y = geometry.solved(&geometry.points(job.ny)).to_vec();
    let weights = geometry.weights(&y);
    let shear =
        |mode: &Mode| mode.wall_shear(flow).iter().map(|part| part.norm_sqr()).sum::<f64>().sqrt();
    let mut misses = vec![];
    for &model in &finer.run {
        let Some((coarse, fine)) = coarse.spectrum(model).zip(fine.spectrum(model)) else {
            continue;
        };
        // A mode far from the wall has next to no shear, whose relative error says nothing.
        let scale = fine.modes.iter().map(shear).fold(flow.re_tau().recip(), f64::max);
        for (mode, (own, true_one)) in (1..).zip(coarse.modes.iter().zip(&fine.modes)) {
            let alike = collinearity(&own.sample(&y), &true_one.sample(&y), &weights);
            let error = (1.0 - alike * alike).max(0.0).sqrt();
            misses.push(Miss { error, what: "shape", model, mode, wave });
            if job.output.pressure {
                let error = (shear(own) - shear(true_one)).abs() / scale;
                misses.push(Miss { error, what: "wall shear", model, mode, wave });
            }
        }
    }
    misses.into_iter().filter(|miss| miss.error > LIMIT).max_by(|a, b| a.error.total_cmp(&b.error))
}
