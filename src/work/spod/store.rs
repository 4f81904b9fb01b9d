//! A rank's time series, in memory if they fit and in a scratch file if not.

use std::borrow::Cow;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::error::{Error, InFile, Result};
use crate::linalg::C64;
use crate::words::size;

pub enum Store {
    Memory(Vec<C64>),
    /// The file has no name, so it goes when the job does. The path is its folder.
    Disk(File, PathBuf),
}

impl Store {
    /// Room for so many values: in memory if they take no more than `bytes`, or else in a `folder`.
    pub fn new(values: usize, bytes: usize, folder: &Path) -> Result<Self> {
        if values * size_of::<C64>() <= bytes {
            return Ok(Self::Memory(vec![C64::ZERO; values]));
        }
        let size = size(values * size_of::<C64>());
        log::info!("{size} of series go to a scratch file in {}", folder.display());
        let file = tempfile::tempfile_in(folder)
            .in_file(folder, "cannot hold a scratch file; set spod.scratch to a folder that can")?;
        Ok(Self::Disk(file, folder.into()))
    }

    pub fn write(&mut self, start: usize, values: &[C64]) -> Result<()> {
        match self {
            Self::Memory(all) => all[start..][..values.len()].copy_from_slice(values),
            Self::Disk(file, folder) => file
                .write_all_at(bytemuck::cast_slice(values), (start * size_of::<C64>()) as u64)
                .map_err(|cause| failure(folder, cause))?,
        }
        Ok(())
    }

    pub fn read(&self, range: Range<usize>) -> Result<Cow<'_, [C64]>> {
        match self {
            Self::Memory(all) => Ok(Cow::Borrowed(&all[range])),
            Self::Disk(file, folder) => {
                let mut values = vec![C64::ZERO; range.len()];
                let start = (range.start * size_of::<C64>()) as u64;
                file.read_exact_at(bytemuck::cast_slice_mut(&mut values), start)
                    .map_err(|cause| failure(folder, cause))?;
                Ok(Cow::Owned(values))
            }
        }
    }
}

fn failure(folder: &Path, cause: std::io::Error) -> Error {
    let remedy = "make room there, or set spod.scratch to another folder";
    Error::Failure(format!("{}: the scratch file failed: {cause}; {remedy}", folder.display()))
}
