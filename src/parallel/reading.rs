//! Reading a campaign's file on all ranks, each its own share.

use std::ops::Range;

use super::rounds::{KEPT, Rounds};
use super::world::World;
use crate::dataset::{Findings, RecordType, Records, Results};
use crate::error::Result;
use crate::hdf5_io::{self, SharedFile};
use crate::work::{Campaign, Review};

/// `read` may use the variables named. If it fails on any rank, it fails on all.
fn together<'a, T>(
    world: &World,
    rounds: &Rounds,
    names: impl IntoIterator<Item = &'a str>,
    read: impl FnOnce(&Results) -> Result<T>,
) -> Result<T> {
    let outcome =
        hdf5_io::read_together(&world.comm, &rounds.target, names.into_iter(), |source| {
            read(&Results { source, shape: rounds.shape.clone() })
        });
    world.agree(world.or_abort(outcome, ""))
}

/// The units that a file still lacks, on rank 0.
pub fn pending(world: &World, rounds: &Rounds) -> Result<Vec<Range<usize>>> {
    let own = together(world, rounds, ["status"], |file| file.pending(world.share(file.units())))?;
    Ok(world.gather(&own).concat())
}

/// What a review finds in the whole file, on rank 0. It finds nothing if a rank `is_late`.
pub fn findings<R: Review>(
    world: &World,
    rounds: &Rounds,
    review: &R,
    is_late: impl Fn() -> bool,
) -> Result<Option<Findings<R::Kind>>> {
    let read = |file: &Results| review.findings(file, world.share(file.units()), is_late);
    let own = together(world, rounds, rounds.names(), read)?;
    let each: Option<Vec<_>> = world.gather(&own).into_iter().collect();
    Ok(each.and_then(|each| each.into_iter().reduce(Findings::merge)))
}

/// Works out and writes a finished campaign's reductions.
pub fn reduce<C: Campaign>(
    world: &World,
    rounds: &Rounds,
    campaign: &C,
    reductions: &[RecordType],
) -> Result<()> {
    let rows = world.share(rounds.shape[0]);
    let mut records = Records::new(reductions);
    together(world, rounds, rounds.names(), |file| {
        rows.clone().try_for_each(|row| campaign.reduce(file, row, &mut records))
    })?;
    let write = || {
        let names = reductions.iter().map(|reduction| reduction.name.as_str());
        let mut file = SharedFile::open(&world.comm, &rounds.target, names, &rounds.shape[..1])?;
        file.write_with_status(&[rows], &Vec::from_iter(&records.columns))?;
        file.close()
    };
    world.or_abort(write(), KEPT);
    Ok(())
}
