//! Reading an HDF5 file on one rank.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::types::{FixedAscii, FixedUnicode, VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, File, H5Type, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;
use num_complex::Complex;

use crate::dataset::{Source, SourceExt};
use crate::error::{InFile, Result};
use crate::linalg::C64;
use crate::table::text;

pub struct Reader {
    path: PathBuf,
    file: File,
}

pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    Ok(Box::new(Reader::open(path)?))
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        text::open(path)?;
        // HDF5's own locking fails on Lustre and NFS, and would keep readers from a running job.
        let file = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
        let file = file.in_file(path, "is truncated, damaged or not an HDF5 file; replace it")?;
        Ok(Self { path: path.into(), file })
    }

    pub fn dataset(&self, name: &str) -> Result<Dataset> {
        self.file
            .dataset(name)
            .or_else(|_| self.refuse(format!("has no dataset `{name}`; is it the right file?")))
    }

    /// A box of a dataset. It spans the axes that `ranges` leaves out.
    fn slice<T: H5Type>(&self, dataset: &Dataset, ranges: &[Range<usize>]) -> Result<Vec<T>> {
        let along = |axis: usize| ranges.get(axis).cloned().map_or((..).into(), SliceOrIndex::from);
        let selection = Hyperslab::from((0..dataset.ndim()).map(along).collect::<Vec<_>>());
        let array = dataset.read_slice::<T, _, IxDyn>(selection);
        let array = array.in_file(
            &self.path,
            &format!(
                "{} cannot be read; check its type, and that the file is whole",
                dataset.name()
            ),
        )?;
        Ok(array.into_raw_vec_and_offset().0)
    }

    /// The same for complex numbers of either precision. HDF5's own conversion is far slower.
    pub fn complex_slice(&self, dataset: &Dataset, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        if dataset.dtype().is_ok_and(|datatype| datatype.is::<Complex<f32>>()) {
            let single: Vec<Complex<f32>> = self.slice(dataset, ranges)?;
            return Ok(single.iter().map(|z| C64::new(z.re.into(), z.im.into())).collect());
        }
        self.slice(dataset, ranges)
    }
}

impl Source for Reader {
    fn path(&self) -> &Path {
        &self.path
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.file.attr(name).ok()?.read_raw::<f64>().ok()?.first().copied()
    }

    fn text(&self, name: &str) -> Option<String> {
        strings(&*self.file.attr(name).ok()?)?.into_iter().next()
    }

    fn texts(&self, name: &str) -> Option<Vec<String>> {
        strings(&*self.file.dataset(name).ok()?)
    }

    fn shape(&self, name: &str) -> Option<Vec<usize>> {
        Some(self.file.dataset(name).ok()?.shape())
    }

    fn reals(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        self.slice(&self.dataset(name)?, ranges)
    }

    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        self.complex_slice(&self.dataset(name)?, ranges)
    }
}

fn strings(container: &hdf5::Container) -> Option<Vec<String>> {
    fn read<T: H5Type + ToString>(container: &hdf5::Container) -> Option<Vec<String>> {
        Some(container.read_raw::<T>().ok()?.iter().map(T::to_string).collect())
    }
    (read::<VarLenUnicode>(container).or_else(|| read::<VarLenAscii>(container)))
        .or_else(|| read::<FixedUnicode<256>>(container))
        .or_else(|| read::<FixedAscii<256>>(container))
}
