//! Running a campaign into a file, which is new or resumed.

use std::path::PathBuf;

use super::arguments::{ConfigArguments, RunArguments};
use super::{info, resume};
use crate::config::document::Document;
use crate::dataset::{Column, Layout};
use crate::error::{Error, Result};
use crate::parallel::clock::{Clock, Phase};
use crate::parallel::rounds::Rounds;
use crate::parallel::stop::Stop;
use crate::parallel::world::World;
use crate::store::claim::{Claim, Writing, free_space};
use crate::store::{self, Reader};
use crate::words::{count, size};
use crate::work::{Campaign, Context, Origin};

/// Returns whether the campaign is complete, and on rank 0 its summary.
pub fn run<C: Campaign>(
    world: &World,
    arguments: &RunArguments,
    stop: &Stop,
    mut clock: Clock,
) -> Result<(bool, String)> {
    let ((campaign, rounds), kept) = world.on_root(|| prepare::<C>(arguments))?;
    let worker = world.agree(campaign.worker(&store::open))?;
    clock.book(Phase::Starting);
    let is_complete = rounds.run(world, stop, &worker, &mut clock);
    let time = clock.report(world);
    let ((), summary) = world.on_root(|| {
        if let Some((origin, _claim)) = kept.as_ref().filter(|_| is_complete) {
            reduce(&campaign, origin)?;
        }
        Ok(((), info::summary::<C>(&C::results(&Reader::open(&rounds.path)?)?, &time)?))
    })?;
    Ok((is_complete, summary.unwrap_or_default()))
}

/// Checks every input. Also returns the files that the output must not replace.
pub fn load<C: Campaign>(
    document: &Document,
    output: Option<&PathBuf>,
) -> Result<(C, Origin, Vec<PathBuf>)> {
    let (campaign, mut origin) = C::load(document, Context { open: &store::open, flow: None })?;
    origin.output = output.cloned().unwrap_or(origin.output);
    let inputs =
        origin.inputs.iter().map(|input| input.1.clone()).chain([document.path.clone()]).collect();
    Ok((campaign, origin, inputs))
}

/// Claims the output, and creates it unless it is to be resumed.
fn prepare<C: Campaign>(arguments: &RunArguments) -> Result<((C, Rounds), (Origin, Claim))> {
    let ConfigArguments { path, overrides } = &arguments.config;
    let mut document = Document::load(path, overrides)?;
    if arguments.resume {
        resume::inherit::<C>(&mut document, arguments.output.as_deref());
    }
    let (campaign, origin, inputs) = load::<C>(&document, arguments.output.as_ref())?;
    let (claim, layout) = (Claim::new(&origin.output, &inputs)?, campaign.layout(&origin));
    let (path, units) = (origin.output.display(), campaign.units());
    let columns = Column::all(&layout, campaign.shape().len());
    let mut rounds = Rounds {
        path: origin.output.clone(),
        options: origin.parallel.clone(),
        shape: campaign.shape(),
        unit: C::UNIT.into(),
        stored: (0..columns.len()).collect(),
        columns,
        first_pending: 0,
        done: 0,
    };
    if !origin.output.exists() || arguments.overwrite {
        create(&layout, &origin, &claim)?;
        log::info!("{path}: created for {}, {}", count(units, C::UNIT), size(layout.file_bytes()));
    } else if arguments.resume {
        let reader = Reader::open(&origin.output)?;
        let results = C::results(&reader)?;
        rounds.stored = resume::check_same_campaign::<C>(&reader, &origin, &layout)?;
        let tally = results.tally()?;
        if tally.pending() > 0 {
            claim.check_writable()?;
        }
        let (pending, all) = (tally.pending(), count(units, C::UNIT));
        log::info!("{path}: resuming, with {pending} of {all} pending");
        (rounds.first_pending, rounds.done) =
            (tally.first[0].unwrap_or(units), units - tally.pending());
    } else {
        let problem = "already exists; continue it with --resume, replace it with --overwrite, or name another --output";
        return Err(Error::in_file(&origin.output, problem));
    }
    drop(layout);
    Ok(((campaign, rounds), (origin, claim)))
}

/// Builds the file beside its place, and then moves it there.
fn create(layout: &Layout, origin: &Origin, claim: &Claim) -> Result<()> {
    let (bytes, path) = (layout.file_bytes(), origin.output.display());
    if let Some(free) = free_space(&origin.output).filter(|free| *free < bytes as u64) {
        log::warn!("{path}: will take {}, but only {} is free", size(bytes), size(free as usize));
    }
    store::create(layout, &claim.partial(), origin.parallel.alignment).writing(claim.path())?;
    claim.publish()
}

/// Writes the reductions, unless they are there: the last of them is a status too.
fn reduce<C: Campaign>(campaign: &C, origin: &Origin) -> Result<()> {
    let layout = campaign.layout(origin);
    let Some(last) = layout.reductions.last() else { return Ok(()) };
    let reader = Reader::open(&origin.output)?;
    let results = C::results(&reader)?;
    if !results.source.reals(&last.name, &[])?.contains(&0.0) {
        return Ok(());
    }
    let reductions = layout.reductions.iter().zip(campaign.reduce(&results)?);
    let variables: Vec<_> = reductions
        .map(|(variable, numbers)| (variable.name.as_str(), variable.element.encoded(&numbers)))
        .collect();
    drop(reader);
    store::fill(&origin.output, &variables).writing(&origin.output)
}
