//! A file that all ranks have open, to write their slabs of together or to read their shares.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, Dataspace, File, OpenMode};
use mpi::topology::SimpleCommunicator;
use mpi::traits::CommunicatorCollectives;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::claim::Writing;
use super::ffi;
use super::read::Reader;
use crate::config::parallel::ParallelOptions;
use crate::dataset::{Column, Source, boxes};
use crate::error::{Error, Result};

/// Without this hint, Open MPI ignores the priority with which its shared file pointer is turned off.
const NO_SHARED_POINTER: &str = "OMPIO_SHAREDFP_RELAXED_ORDERING";

/// An existing file, and how the ranks are to use it.
#[derive(Serialize, Deserialize)]
pub struct Target {
    pub path: PathBuf,
    pub options: ParallelOptions,
}

impl Target {
    /// Also returns the folder of the link that it was opened through, if one was needed.
    fn open(
        &self,
        comm: &SimpleCommunicator,
        mode: OpenMode,
    ) -> hdf5::Result<(File, Option<TempDir>)> {
        let (name, alias) = without_colon(&self.path).map_err(|error| error.to_string())?;
        let mut hints = self.options.hints.clone();
        hints.insert(NO_SHARED_POINTER.into(), "true".into());
        Ok((ffi::open(&name, mode, &ffi::mpio_access(comm, &hints)?)?, alias))
    }
}

/// All ranks open the file together, and each then reads what it likes of the variables named.
pub fn read_together<'n, T>(
    comm: &SimpleCommunicator,
    target: &Target,
    names: impl Iterator<Item = &'n str>,
    read: impl FnOnce(&dyn Source) -> T,
) -> Result<T> {
    let open_and_read = || -> hdf5::Result<T> {
        let (file, _alias) = target.open(comm, OpenMode::Read)?;
        let named = |name: &str| Ok((name.into(), ffi::dataset_together(&file, name)?));
        let datasets = names.map(named).collect::<hdf5::Result<_>>()?;
        let outcome = read(&Reader::of_datasets(&target.path, datasets));
        file.close().map(|()| outcome)
    };
    open_and_read().map_err(|cause| {
        let path = target.path.display();
        Error::Failure(format!("{path}: the ranks cannot read it ({cause}); check the file system"))
    })
}

/// How many writes HDF5 reported as being of each kind.
#[derive(Default)]
pub struct Writes {
    pub collective: usize,
    pub independent: usize,
}

/// The datasets share their leading axes, the grid. Slabs are ranges of flat indices into it.
pub struct SharedFile<'a> {
    comm: &'a SimpleCommunicator,
    path: PathBuf,
    file: File,
    datasets: Vec<Dataset>,
    grid: Vec<usize>,
    collective: bool,
    verify: bool,
    _alias: Option<TempDir>,
    pub writes: Writes,
}

impl<'a> SharedFile<'a> {
    /// All ranks call this together, as they do every other method.
    pub fn open<'n>(
        comm: &'a SimpleCommunicator,
        target: &Target,
        names: impl Iterator<Item = &'n str>,
        grid: &[usize],
    ) -> Result<Self> {
        let Target { path, options } = target;
        let (file, alias) = target.open(comm, OpenMode::ReadWrite).writing(path)?;
        let datasets = names
            .map(|name| ffi::dataset_together(&file, name).writing(path))
            .collect::<Result<_>>()?;
        Ok(Self {
            comm,
            path: path.into(),
            file,
            datasets,
            grid: grid.to_vec(),
            collective: options.collective,
            verify: options.verify,
            _alias: alias,
            writes: Writes::default(),
        })
    }

    /// Writes a slab of every dataset. The last is a status, which says that the others are there,
    /// so it is written only once they are on disk.
    pub fn write_with_status(&mut self, slab: &[Range<usize>], columns: &[&Column]) -> Result<()> {
        let (data, status) = columns.split_at(columns.len() - 1);
        self.write(0, slab, data)?;
        self.write(data.len(), slab, status)
    }

    /// Writes this rank's slab, which may be empty, of the datasets from number `first` on, and
    /// returns when it is on disk.
    pub fn write(
        &mut self,
        first: usize,
        slab: &[Range<usize>],
        columns: &[&Column],
    ) -> Result<()> {
        let mut write = || -> hdf5::Result<()> {
            let mut selections = HashMap::new();
            for (dataset, bytes) in
                self.datasets[first..].iter().zip(columns.iter().map(|column| column.as_bytes()))
            {
                if let Entry::Vacant(entry) = selections.entry(dataset.shape()) {
                    entry.insert(self.select(dataset, slab)?);
                }
                match ffi::write(dataset, &selections[&dataset.shape()], bytes, self.collective)? {
                    true => self.writes.collective += 1,
                    false => self.writes.independent += 1,
                }
            }
            self.file.flush()?;
            // Open MPI can report success for a collective write to a full disk.
            let mut found = vec![];
            for (dataset, bytes) in self.datasets[first..]
                .iter()
                .zip(columns.iter().map(|column| column.as_bytes()))
                .filter(|_| self.verify)
            {
                found.resize(bytes.len(), 0);
                let datatype = dataset.dtype()?;
                let selection = &selections[&dataset.shape()];
                let shape = [selection.selection_size()];
                ffi::read(dataset, &datatype, selection, &shape, &mut found, self.collective)?;
                if found != bytes {
                    return Err(format!(
                        "{} does not read back as it was written, so writes were lost",
                        dataset.name()
                    )
                    .into());
                }
            }
            // No rank goes on until every rank's data is safe.
            self.comm.barrier();
            Ok(())
        };
        write().writing(&self.path)
    }

    pub fn close(self) -> Result<()> {
        drop(self.datasets);
        self.file.close().writing(&self.path)
    }

    fn select(&self, dataset: &Dataset, slab: &[Range<usize>]) -> hdf5::Result<Dataspace> {
        let pieces = slab.iter().flat_map(|range| boxes(&self.grid, range.clone()));
        ffi::select(&dataset.shape(), pieces)
    }
}

/// A name for a file that has no colon. MPI-IO may take what precedes one for a kind of file system,
/// so such a file is reached through a link in a scratch folder.
fn without_colon(path: &Path) -> std::io::Result<(PathBuf, Option<TempDir>)> {
    let has_colon = |path: &Path| path.as_os_str().as_encoded_bytes().contains(&b':');
    if !has_colon(path) {
        return Ok((path.into(), None));
    }
    let scratch = Some(std::env::temp_dir()).filter(|folder| !has_colon(folder));
    let folder = tempfile::tempdir_in(scratch.unwrap_or("/tmp".into()))?;
    let link = folder.path().join("fslm.h5");
    std::os::unix::fs::symlink(std::path::absolute(path)?, &link)?;
    Ok((link, Some(folder)))
}
