//! Reading a result file, finished or not.

use std::ops::Range;
use std::path::Path;

use hdf5::H5Type;

use super::read::Reader;
use crate::error::Result;

/// The `content` attribute of a result file.
pub const CONTENT: &str = "fslm result";
/// What each value of `status` means.
pub const STATUS_NAMES: [&str; 6] =
    ["pending", "ok", "not converged", "under-resolved", "failed", "no model"];
/// Numbers read at a time, so that memory does not grow with the grid.
const PIECE: usize = 1 << 18;

pub struct ResultFile {
    pub reader: Reader,
    /// The shape of the grid.
    pub shape: Vec<usize>,
}

/// How many waves have each status, and the first of them.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub counts: [usize; 6],
    pub first: [Option<usize>; 6],
}

impl ResultFile {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        reader.check_version()?;
        if reader.text("content").as_deref() != Some(CONTENT) {
            return reader.refuse("is not a result file of `fslm run`; name another file");
        }
        let shape = reader.dataset("status")?.shape();
        if shape.is_empty() {
            return reader.refuse("is damaged: `status` has no axis");
        }
        Ok(Self { reader, shape })
    }

    pub fn waves(&self) -> usize {
        self.shape.iter().product()
    }

    /// The grid in pieces of a bounded size, for a variable with this many numbers for each wave.
    pub fn pieces(&self, numbers: usize) -> impl Iterator<Item = Range<usize>> {
        let (waves, length) = (self.waves(), PIECE.div_ceil(numbers.max(1)));
        (0..waves).step_by(length).map(move |start| start..waves.min(start + length))
    }

    /// A variable over the grid, for a range of waves.
    pub fn rows<T: H5Type>(&self, name: &str, waves: Range<usize>) -> Result<Vec<T>> {
        self.reader.rows(name, &self.shape, waves)
    }

    pub fn tally(&self) -> Result<Tally> {
        let mut tally = Tally::default();
        for piece in self.pieces(1) {
            for (wave, status) in piece.clone().zip(self.rows::<i8>("status", piece)?) {
                let Some(count) = tally.counts.get_mut(status as usize) else {
                    return self
                        .reader
                        .refuse(format!("is damaged: wave {wave} has the status {status}"));
                };
                *count += 1;
                tally.first[status as usize].get_or_insert(wave);
            }
        }
        Ok(tally)
    }
}
