//! `fslm spod`. The ranks first share the reading, and pass each pair of wavenumbers to the rank
//! that owns it. Each then decomposes its own pairs, and all write the file together.

mod analysis;
mod collect;
mod config;
mod direction;
mod output;
mod source;
mod statistics;
mod store;
mod survey;
mod task;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::Instant;

use self::analysis::Analysis;
use self::collect::{collect, share};
use self::output::{Scaling, create, summary, write};
use self::source::Source;
use self::survey::{Input, choose};
use self::task::prepare;
use crate::dataset::spod_file::UPSTREAM;
use crate::error::{Error, Result};
use crate::parallel::world::World;
use crate::spod::Welch;
use crate::store::claim::Writing;
use crate::store::snapshots::ALONG_X;
use crate::words::count;

/// Returns a summary on rank 0.
pub fn run(world: &World, config: &Path, overrides: &[String], overwrite: bool) -> Result<String> {
    let began = Instant::now();
    let (task, outputs) = world.on_root(|| prepare(config, overrides, overwrite))?;
    let survey = &task.survey;
    let source = world.agree(Source::new(survey, task.parity, task.memory / 8))?;
    world.agree(source.check(share(0..survey.samples, world.rank, world.size)))?;
    let (store, averages) = collect(world, &task, &source)?;

    // A series is in half-heights and friction velocities already.
    let (re_tau, u_tau, time_step) = match &survey.input {
        Input::Series(_) => (source.re_tau_of_series().unwrap_or_default(), 1.0, survey.time_step),
        Input::Snapshots { files, mesh, nu, u_tau, .. } => {
            if let Some(share) = averages.crossflow() {
                let problem = format!("the mean of w reaches {:.0}% of that of u", 100.0 * share);
                return Err(Error::in_file(&files[0], format!("{problem}; {ALONG_X}")));
            }
            let h = mesh.half_height();
            let u_tau = u_tau.unwrap_or_else(|| averages.friction_velocity(*nu, h));
            if !u_tau.is_normal() {
                return Err(Error::in_file(
                    &files[0],
                    "the mean shear at the walls is not positive; check input.base_flow",
                ));
            }
            for oddity in averages
                .oddities(&survey.y, u_tau * h / nu, u_tau)
                .iter()
                .filter(|_| world.is_root())
            {
                log::warn!("check input.nu and input.base_flow: {oddity}");
            }
            (u_tau * h / nu, u_tau, survey.time_step * u_tau / h)
        }
    };
    let own = share(0..survey.pairs(), world.rank, world.size);
    let tally = world.agree(direction::tally(&task, &store, own, [re_tau, time_step]))?;
    let [downstream, upstream] = world.sum(tally);
    if upstream > downstream && world.is_root() {
        log::warn!("{}: {UPSTREAM}", survey.input_files()[0].display());
    }
    let welch = Welch::new(task.n_fft, task.overlap);
    let frequencies = welch.frequencies(time_step);
    let is_in_bin =
        |bin: f64, wanted: f64| (bin - wanted).abs() <= 0.501 * (frequencies[1] - frequencies[0]);
    let bins = choose(&frequencies, task.omega.as_deref(), is_in_bin);
    let bins =
        bins.map_err(|problem| Error::in_file(&task.config_path, format!("spod.omega {problem}")))?;
    let omega: Vec<f64> = bins.iter().map(|&bin| frequencies[bin]).collect();
    let scale = welch.density_scale(time_step) / (u_tau * u_tau);
    let analysis =
        Analysis { task: &task, store, welch, bins, scale, root_weights: &source.root_weights };

    let scaling = Scaling { re_tau, u_tau, time_step, omega };
    world.on_root(|| {
        Ok(((), outputs.as_ref().map(|outputs| create(&analysis, &scaling, outputs)).transpose()?))
    })?;
    world.or_abort(write(world, &analysis), "");
    let ((), summary) = world.on_root(|| {
        let Some(outputs) = &outputs else { return Ok(((), String::new())) };
        outputs.file.publish()?;
        if let Some(claim) = &outputs.profile {
            std::fs::write(claim.partial(), averages.profile(&survey.y, re_tau, u_tau))
                .writing(claim.path())?;
            claim.publish()?;
        }
        log::info!(
            "finished in {:.3} s on {}",
            began.elapsed().as_secs_f64(),
            count(world.size, "rank")
        );
        Ok(((), summary(&analysis, &scaling, outputs)))
    })?;
    Ok(summary.unwrap_or_default())
}
