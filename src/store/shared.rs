//! A file that all ranks have open, and write their slabs of together.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, Dataspace, File};
use mpi::topology::SimpleCommunicator;
use mpi::traits::CommunicatorCollectives;
use tempfile::TempDir;

use super::claim::Writing;
use super::ffi;
use crate::config::parallel::ParallelOptions;
use crate::dataset::boxes;
use crate::error::Result;

/// The datasets share their leading axes, the grid. Slabs are ranges of flat indices into it.
pub struct SharedFile<'a> {
    comm: &'a SimpleCommunicator,
    path: PathBuf,
    file: File,
    datasets: Vec<Dataset>,
    grid: Vec<usize>,
    collective: bool,
    verify: bool,
    /// It holds the link that the file was opened through, if one was needed.
    _alias: Option<TempDir>,
    /// How many writes HDF5 reported as collective, and how many as independent.
    pub writes: (usize, usize),
}

impl<'a> SharedFile<'a> {
    /// All ranks call this together, as they do every other method.
    pub fn open(
        comm: &'a SimpleCommunicator,
        path: &Path,
        names: &[String],
        grid: &[usize],
        options: &ParallelOptions,
    ) -> Result<Self> {
        let (name, alias) = without_colon(path).writing(path)?;
        let open = || -> hdf5::Result<_> {
            let access = ffi::mpio_access(comm, &options.hints)?;
            let file = ffi::open_for_writing(&name, &access)?;
            let datasets =
                names.iter().map(|name| file.dataset(name)).collect::<hdf5::Result<_>>()?;
            Ok((file, datasets))
        };
        let (file, datasets) = open().writing(path)?;
        Ok(Self {
            comm,
            path: path.into(),
            file,
            datasets,
            grid: grid.to_vec(),
            collective: options.collective,
            verify: options.verify,
            _alias: alias,
            writes: (0, 0),
        })
    }

    /// Writes this rank's slab, which may be empty, of the datasets from number `first` on, and
    /// returns when it is on disk.
    pub fn write(
        &mut self,
        first: usize,
        slab: &[Range<usize>],
        buffers: &[impl AsRef<[u8]>],
    ) -> Result<()> {
        let mut write = || -> hdf5::Result<()> {
            let mut selections = HashMap::new();
            for (dataset, bytes) in
                self.datasets[first..].iter().zip(buffers.iter().map(AsRef::as_ref))
            {
                if let Entry::Vacant(entry) = selections.entry(dataset.shape()) {
                    entry.insert(self.select(dataset, slab)?);
                }
                match ffi::write(dataset, &selections[&dataset.shape()], bytes, self.collective)? {
                    true => self.writes.0 += 1,
                    false => self.writes.1 += 1,
                }
            }
            self.file.flush()?;
            // Open MPI can report success for a collective write to a full disk.
            let mut found = vec![];
            for (dataset, bytes) in self.datasets[first..]
                .iter()
                .zip(buffers.iter().map(AsRef::as_ref))
                .filter(|_| self.verify)
            {
                found.resize(bytes.len(), 0);
                let (datatype, selection) = (dataset.dtype()?, &selections[&dataset.shape()]);
                ffi::read(dataset, &datatype, selection, &mut found, self.collective)?;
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

    /// Reads a slab of a dataset of single bytes.
    pub fn read_bytes(&self, dataset: usize, slab: &[Range<usize>]) -> Result<Vec<u8>> {
        let (dataset, mut bytes) =
            (&self.datasets[dataset], vec![0; slab.iter().map(Range::len).sum()]);
        self.select(dataset, slab)
            .and_then(|selection| {
                ffi::read(dataset, &dataset.dtype()?, &selection, &mut bytes, self.collective)
            })
            .writing(&self.path)?;
        Ok(bytes)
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
