//! Running a campaign into a file, which is new or resumed.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::arguments::{ConfigArguments, RunArguments};
use super::{info, resume};
use crate::config::document::Document;
use crate::dataset::{RecordType, Source};
use crate::error::{Error, Result};
use crate::hdf5_io::claim::{Claim, Writing, free_space};
use crate::hdf5_io::{self, Reader, Target, Witness};
use crate::parallel::clock::{Clock, Phase};
use crate::parallel::one_job::Nodes;
use crate::parallel::reading;
use crate::parallel::rounds::Rounds;
use crate::parallel::stop::Stop;
use crate::parallel::world::World;
use crate::words::{count, size};
use crate::work::{Campaign, Context, Origin, Review};

/// How long a run that is unfinished may spend on its summary.
const SUMMARY_TIME: Duration = Duration::from_millis(500);

/// What every rank needs.
#[derive(Serialize, Deserialize)]
struct Orders<C> {
    campaign: C,
    rounds: Rounds,
    witness: Witness,
    is_new: bool,
    /// The reductions, unless the file has them already.
    reductions: Vec<RecordType>,
}

/// What rank 0 alone needs.
struct Output {
    origin: Origin,
    claim: Claim,
}

/// Returns whether the campaign is complete, and its summary.
pub fn run<C: Campaign>(
    world: &World,
    arguments: &RunArguments,
    stop: Result<Stop>,
    mut clock: Clock,
) -> Result<(bool, String)> {
    let nodes = Nodes::of_one_build(world, C::COMMAND)?;
    let stop = world.agree(stop)?;
    let (orders, output) = world.on_root(|| prepare::<C>(arguments))?;
    let Orders { campaign, rounds, witness, is_new, reductions } = &orders;
    let inputs = campaign.files_of_worker();
    nodes.check_inputs(&inputs, 0..inputs.len())?;
    nodes.check_output(&rounds.target.path, witness)?;
    let worker = world.agree(campaign.worker(&hdf5_io::open))?;

    let pending = if *is_new {
        world.with_kept(output.as_ref(), |output| output.create(campaign))?;
        Vec::from_iter(world.is_root().then_some(0..rounds.units()))
    } else {
        let pending = reading::pending(world, rounds)?;
        let units = pending.iter().map(|run| run.len()).sum();
        world.with_kept(output.as_ref(), |output| output.resume(&orders, units))?;
        pending
    };
    clock.book(Phase::Starting);
    let left = rounds.run(world, pending, &worker, &stop, &mut clock);
    if left == 0 && !reductions.is_empty() {
        reading::reduce(world, rounds, campaign, reductions)?;
        clock.book(Phase::Writing);
    }

    let began = Instant::now();
    let is_late = || left > 0 && began.elapsed() > SUMMARY_TIME;
    let name = output.as_ref().map_or(&rounds.target.path, |output| &output.origin.output);
    let summary = summary::<C>(world, rounds, name, left, is_late)?;
    clock.book(Phase::Writing);
    Ok((left == 0, summary + &clock.report(world) + &info::place(name, left)))
}

/// Checks every input. Also returns the files that the output must not replace.
pub fn load<C: Campaign>(
    document: &Document,
    output: Option<&PathBuf>,
) -> Result<(C, Origin, Vec<PathBuf>)> {
    let (campaign, mut origin) = C::load(document, Context { open: &hdf5_io::open, flow: None })?;
    origin.output = output.cloned().unwrap_or(origin.output);
    let inputs =
        origin.inputs.iter().map(|input| input.1.clone()).chain([document.path.clone()]).collect();
    Ok((campaign, origin, inputs))
}

/// Claims the output, and checks it if it is to be resumed. It is not yet changed.
fn prepare<C: Campaign>(arguments: &RunArguments) -> Result<(Orders<C>, Output)> {
    let ConfigArguments { path, overrides } = &arguments.config;
    let mut document = Document::load(path, overrides)?;
    if arguments.resume {
        resume::inherit::<C>(&mut document, arguments.output.as_deref());
    }
    let (campaign, origin, inputs) = load::<C>(&document, arguments.output.as_ref())?;
    drop(document);
    let claim = Claim::new(&origin.output, &inputs)?;
    let layout = campaign.layout(&origin);
    let records = RecordType::all(&layout, campaign.shape().len());
    let mut stored = (0..records.len()).collect();
    let mut reductions = RecordType::reductions(&layout);
    let is_new = !origin.output.exists() || arguments.overwrite;
    if !is_new {
        if !arguments.resume {
            let problem = "already exists; continue it with --resume, replace it with --overwrite, or name another --output";
            return Err(Error::in_file(&origin.output, problem));
        }
        let reader = Reader::open_result(&origin.output)?;
        C::results(&reader)?;
        stored = resume::check_same_campaign::<C>(&reader, &origin, &layout)?;
        // The last of the reductions is a status too.
        if let Some(status) = reductions.last()
            && !reader.small_integers(&status.name, &[])?.contains(&0)
        {
            reductions.clear();
        }
    }
    drop(layout);
    let target = Target { path: claim.path().into(), options: origin.parallel.clone() };
    let rounds = Rounds { target, shape: campaign.shape(), unit: C::UNIT.into(), records, stored };
    let orders = Orders { campaign, rounds, witness: claim.witness(), is_new, reductions };
    Ok((orders, Output { origin, claim }))
}

impl Output {
    /// Builds the file beside its place, and then moves it there.
    fn create<C: Campaign>(&self, campaign: &C) -> Result<()> {
        let Self { origin, claim } = self;
        let layout = campaign.layout(origin);
        let bytes = layout.file_bytes();
        let path = origin.output.display();
        if let Some(free) = free_space(&origin.output).filter(|free| *free < bytes as u64) {
            let free = size(free as usize);
            log::warn!("{path}: will take {}, but only {free} is free", size(bytes));
        }
        hdf5_io::create(&layout, &claim.partial(), origin.parallel.alignment)
            .writing(claim.path())?;
        claim.publish()?;
        log::info!("{path}: created for {}, {}", count(campaign.units(), C::UNIT), size(bytes));
        Ok(())
    }

    fn resume<C: Campaign>(&self, orders: &Orders<C>, pending: usize) -> Result<()> {
        if pending > 0 || !orders.reductions.is_empty() {
            self.claim.check_writable()?;
        }
        let all = count(orders.campaign.units(), C::UNIT);
        log::info!("{}: resuming, with {pending} of {all} pending", self.origin.output.display());
        Ok(())
    }
}

/// What the file holds, of which the rounds have `left` some units pending.
fn summary<C: Campaign>(
    world: &World,
    rounds: &Rounds,
    name: &Path,
    left: usize,
    is_late: impl Fn() -> bool,
) -> Result<String> {
    // Rank 0 must not have the file open by itself while all have it open together.
    let open = || Reader::open_result(name);
    let (review, _) = world.on_root(|| Ok((C::Review::of(&C::results(&open()?)?), ())))?;
    let findings = reading::findings(world, rounds, &review, is_late)?;
    world.with_kept(world.is_root().then_some(findings), |findings| {
        let path = name.display();
        let Some(findings) = findings else {
            let all = count(rounds.units(), C::UNIT);
            let done = rounds.units() - left;
            return Ok(format!("{all}: {done} done, {left} pending. `fslm info {path}` says more\n"));
        };
        if findings.tally.pending() != left {
            let found = count(findings.tally.pending(), C::UNIT);
            return Err(Error::Failure(format!(
                "{path}: has {found} pending instead of {left}, so writes were lost; check that all \
                 the nodes share its file system, and run again with --resume"
            )));
        }
        Ok(review.summary(&C::results(&open()?)?, &findings)?.with_warnings())
    })
}
