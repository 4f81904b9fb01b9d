//! SPOD on ranks: the ranks as a team, and the writing of the file, which they do together.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::one_job::Nodes;
use super::world::{World, broadcast};
use crate::error::{Error, Result};
use crate::hdf5_io::{SharedFile, Target};
use crate::spod::CrossSpectra;
use crate::work::spod::{Analysis, Decomposed, Team};

/// The most that a rank holds of the results between two writes.
const WRITE_BYTES: usize = 32 << 20;

pub struct Ranks<'a> {
    pub world: &'a World,
    pub nodes: &'a Nodes<'a>,
}

impl Team for Ranks<'_> {
    type Stop = Error;
    const BATCH_BYTES: usize = 1 << 20;

    fn rank(&self) -> usize {
        self.world.rank
    }

    fn size(&self) -> usize {
        self.world.size
    }

    fn check_files(&self, files: &[PathBuf], own: BTreeSet<usize>) -> Result<()> {
        self.nodes.check_inputs(files, own)
    }

    fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        self.world.agree(outcome)
    }

    fn exchange<'a>(
        &self,
        data: &'a [f64],
        sent: &[usize],
        expected: &[usize],
        room: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        self.world.exchange(data, sent, room, expected);
        room
    }

    fn largest(&self, numbers: &mut [f64]) {
        self.world.largest(numbers);
    }

    fn sum(&self, count: usize) -> usize {
        let [sum] = self.world.sum([count]);
        sum
    }

    fn concatenate(&self, own: Vec<f64>) -> Vec<f64> {
        let all = self.world.gather(&own).concat();
        broadcast(&self.world.comm, 0, self.world.is_root().then_some(all))
    }
}

/// Decomposes this rank's pairs, and writes as many at a time as memory allows.
pub fn write(world: &World, analysis: &Analysis, target: &Target) -> Result<()> {
    let task = analysis.task;
    let shape @ [_, _, frequencies] = analysis.shape();
    let names = ["eigenvalue"].into_iter().chain((task.modes > 0).then_some("mode"));
    let mut file = SharedFile::open(&world.comm, target, names, &shape)?;
    let mut spectra = CrossSpectra::default();
    let own = &analysis.pairs;
    let at_once = ((task.memory / 16).min(WRITE_BYTES) / task.output_bytes()).max(1);
    // Every rank takes part in every write, even if it has fewer pairs than the others.
    for offset in (0..task.survey.pairs().div_ceil(world.size)).step_by(at_once) {
        let start = own.end.min(own.start + offset);
        let end = own.end.min(start + at_once);
        let mut found = Decomposed::default();
        for pair in start..end {
            analysis.append(pair, &mut spectra, &mut found)?;
        }
        let slab = start * frequencies..end * frequencies;
        file.write(0, &[slab], &[&found.eigenvalues, &found.modes])?;
    }
    file.close()
}
