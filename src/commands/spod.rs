//! `fslm spod`.

use std::path::Path;
use std::time::Instant;

use crate::config::document::Document;
use crate::config::spod::Config;
use crate::error::{Error, Result};
use crate::hdf5_io::claim::{Claim, Writing};
use crate::hdf5_io::{self, Target};
use crate::parallel::one_job::Nodes;
use crate::parallel::spod::{Ranks, write};
use crate::parallel::world::World;
use crate::words::count;
use crate::work::spod::{Analysis, Averages, Task, analyse, layout, summary};

/// What only rank 0 needs.
struct Outputs {
    configuration: String,
    file: Claim,
    profile: Option<Claim>,
}

/// Returns a summary.
pub fn run(world: &World, config: &Path, overrides: &[String], overwrite: bool) -> Result<String> {
    let began = Instant::now();
    let nodes = Nodes::of_one_build(world, "spod")?;
    let ((task, output, witness, target), outputs) = world.on_root(|| {
        let (task, outputs) = prepare(config, overrides, overwrite)?;
        let Outputs { file, .. } = &outputs;
        let target = Target { path: file.partial(), options: task.parallel.clone() };
        Ok(((task, file.path().to_path_buf(), file.witness(), target), outputs))
    })?;
    nodes.check_output(&output, &witness)?;
    let (analysis, averages) = analyse(&Ranks { world, nodes: &nodes }, &task, &hdf5_io::open)?;
    world.with_kept(outputs.as_ref(), |Outputs { configuration, file, .. }| {
        let layout = layout(&analysis, configuration.clone());
        hdf5_io::create(&layout, &target.path, task.parallel.alignment).writing(file.path())
    })?;
    world.or_abort(write(world, &analysis, &target), "");
    let text = world.with_kept(outputs, |outputs| outputs.publish(&analysis, &averages))?;
    if world.is_root() {
        let seconds = began.elapsed().as_secs_f64();
        let ranks = count(world.size, "rank");
        log::info!("finished in {seconds:.3} s on {ranks}");
    }
    Ok(text)
}

/// Checks every input, and claims the outputs.
fn prepare(path: &Path, overrides: &[String], overwrite: bool) -> Result<(Task, Outputs)> {
    let document = Document::load(path, overrides)?;
    let config = Config::new(&document)?;
    let task = Task::new(&document, &config, &hdf5_io::open)?;
    let inputs = [task.samples().files(), vec![path.into()]].concat();
    let claim = |path: &Path| {
        let path = document.locate(path);
        let problem = "already exists; replace it with --overwrite, or name another output";
        let claim = Claim::new(&path, &inputs)?;
        if path.exists() && !overwrite { Err(Error::in_file(&path, problem)) } else { Ok(claim) }
    };
    let profile = config.output.profile.as_deref().map(claim).transpose()?;
    let configuration = toml::to_string(&config).unwrap_or_default();
    Ok((task, Outputs { configuration, file: claim(&config.output.file)?, profile }))
}

impl Outputs {
    /// Returns the summary.
    fn publish(&self, analysis: &Analysis, averages: &Averages) -> Result<String> {
        let mut lines = summary(analysis);
        let scaling = &analysis.scaling;
        self.file.publish()?;
        lines.push(format!("SPOD is in {}", self.file.path().display()));
        if let (Some(claim), Some(u_tau)) = (&self.profile, scaling.u_tau) {
            let profile = averages.profile(&analysis.task.survey, scaling.re_tau, u_tau);
            std::fs::write(claim.partial(), profile).writing(claim.path())?;
            claim.publish()?;
            lines.push(format!("The profile is in {}", claim.path().display()));
        }
        Ok(lines.join("\n") + "\n")
    }
}
