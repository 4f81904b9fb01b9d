//! Reading an HDF5 file on one rank, with errors that name the file and the dataset.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::types::{FixedAscii, FixedUnicode, VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, File, H5Type, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;
use num_complex::Complex;

use super::{FORMAT_VERSION, boxes};
use crate::error::{Error, InFile, Result};
use crate::linalg::C64;
use crate::table::text;

/// The most points on one axis.
pub const MAX_AXIS: usize = 1_000_000;

pub struct Reader {
    pub path: PathBuf,
    file: File,
}

/// Whether a file starts as HDF5 and NetCDF-4 files do, or is named as one.
pub fn is_hdf5(path: &Path) -> Result<bool> {
    Ok(text::starts_as_hdf5(path)?
        || path.extension().is_some_and(|ending| ending == "h5" || ending == "hdf5"))
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        text::open(path)?;
        // HDF5's own locking fails on Lustre and NFS, and would keep readers from a running job.
        let file = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
        let file = file.in_file(path, "is truncated, damaged or not an HDF5 file; replace it")?;
        Ok(Self { path: path.into(), file })
    }

    pub fn refuse<T>(&self, problem: impl std::fmt::Display) -> Result<T> {
        Err(Error::in_file(&self.path, problem))
    }

    pub fn check_version(&self) -> Result<()> {
        match self.number("format_version") {
            Some(version) if version > FORMAT_VERSION as f64 => self.refuse(format!(
                "has format version {version}, newer than version {FORMAT_VERSION}, which this fslm reads; upgrade fslm"
            )),
            _ => Ok(()),
        }
    }

    /// A root attribute that is a number, or an array of one.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.file.attr(name).ok()?.read_raw::<f64>().ok()?.first().copied()
    }

    /// A root attribute that is a string of any kind.
    pub fn text(&self, name: &str) -> Option<String> {
        strings(&*self.file.attr(name).ok()?)?.into_iter().next()
    }

    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        strings(&*self.file.dataset(name).ok()?)
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.link_exists(name)
    }

    pub fn dataset(&self, name: &str) -> Result<Dataset> {
        self.file
            .dataset(name)
            .or_else(|_| self.refuse(format!("has no dataset `{name}`; is it the right file?")))
    }

    /// A dataset of a given shape, in which `None` stands for any length but zero.
    pub fn shaped(&self, name: &str, shape: &[Option<usize>], axes: &str) -> Result<Dataset> {
        let dataset = self.dataset(name)?;
        let found = dataset.shape();
        let fits = |(found, wanted): (&usize, &Option<usize>)| {
            *found > 0 && wanted.is_none_or(|wanted| wanted == *found)
        };
        if found.len() != shape.len() || !found.iter().zip(shape).all(fits) {
            return self.refuse(format!(
                "`{name}` has the shape {found:?}, which does not fit the axes ({axes})"
            ));
        }
        Ok(dataset)
    }

    /// A list of finite numbers.
    pub fn axis(&self, name: &str) -> Result<Vec<f64>> {
        let dataset = self.shaped(name, &[None], name)?;
        if dataset.size() > MAX_AXIS {
            return self.refuse(format!("`{name}` has over {MAX_AXIS} points, the limit"));
        }
        let values: Vec<f64> = self.slice(&dataset, &[])?;
        match values.iter().position(|x| !x.is_finite()) {
            Some(i) => self.refuse(format!("`{name}`[{i}] is not a finite number; mend the file")),
            None => Ok(values),
        }
    }

    /// A box of a dataset. It spans the axes that `ranges` leaves out.
    pub fn slice<T: H5Type>(&self, dataset: &Dataset, ranges: &[Range<usize>]) -> Result<Vec<T>> {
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

    /// The entries of a dataset at a range of flat indices into its leading axes.
    pub fn rows<T: H5Type>(
        &self,
        name: &str,
        leading: &[usize],
        range: Range<usize>,
    ) -> Result<Vec<T>> {
        let (dataset, mut rows) = (self.dataset(name)?, vec![]);
        for ranges in boxes(leading, range) {
            rows.append(&mut self.slice(&dataset, &ranges)?);
        }
        Ok(rows)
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
