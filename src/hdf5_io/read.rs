//! Reading an HDF5 file on one rank.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use hdf5::types::{
    CompoundField, CompoundType, FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii,
    VarLenUnicode,
};
use hdf5::{Attribute, Dataset, Datatype, File, H5Type, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;

use super::ffi;
use crate::dataset::foreign::{check_is_hdf5, complex_parts};
use crate::dataset::{Source, SourceExt};
use crate::error::{InFile, Result};
use crate::linalg::C64;

/// The bytes that HDF5 reads at once by default, which serves selections with small gaps.
const READ_AHEAD: usize = 64 << 10;

pub struct Reader {
    path: PathBuf,
    /// They stay open, since one is often read in many pieces.
    datasets: Mutex<BTreeMap<String, Dataset>>,
    /// Without it there are no attributes, and no other datasets.
    file: Option<File>,
}

pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    Ok(Box::new(Reader::open(path)?))
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::reading_ahead(path, READ_AHEAD)
    }

    /// For a campaign's result, which is read in whole rows, so that reading ahead would be waste.
    pub fn open_result(path: &Path) -> Result<Self> {
        Self::reading_ahead(path, 0)
    }

    fn reading_ahead(path: &Path, bytes: usize) -> Result<Self> {
        check_is_hdf5(path)?;
        // HDF5's own locking fails on Lustre and NFS, and would keep readers from a running job.
        let file = File::with_options()
            .with_fapl(|access| access.file_locking(false).sieve_buf_size(bytes))
            .open(path);
        let file = file.in_file(path, "is truncated or damaged; replace it")?;
        Ok(Self { path: path.into(), datasets: Mutex::default(), file: Some(file) })
    }

    /// One that reads no metadata, so that the ranks which share a file may each use it alone.
    pub fn of_datasets(path: &Path, datasets: BTreeMap<String, Dataset>) -> Self {
        Self { path: path.into(), datasets: Mutex::new(datasets), file: None }
    }

    pub fn dataset(&self, name: &str) -> Result<Dataset> {
        self.find(name).map_or_else(|| self.refuse_as_missing(name), Ok)
    }

    fn find(&self, name: &str) -> Option<Dataset> {
        let mut datasets = self.datasets.lock().unwrap_or_else(PoisonError::into_inner);
        if !datasets.contains_key(name) {
            datasets.insert(name.into(), self.file.as_ref()?.dataset(name).ok()?);
        }
        datasets.get(name).cloned()
    }

    fn slice<T: H5Type>(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<T>> {
        let dataset = self.dataset(name)?;
        let along = |axis: usize| ranges.get(axis).cloned().map_or((..).into(), SliceOrIndex::from);
        let selection = Hyperslab::from((0..dataset.ndim()).map(along).collect::<Vec<_>>());
        let array = self.unreadable(&dataset, dataset.read_slice::<T, _, IxDyn>(selection))?;
        Ok(array.into_raw_vec_and_offset().0)
    }

    fn unreadable<T>(&self, dataset: &Dataset, outcome: hdf5::Result<T>) -> Result<T> {
        let problem = "cannot be read; check its type, and that the file is whole";
        outcome.in_file(&self.path, &format!("{} {problem}", dataset.name()))
    }

    /// A box of a dataset of complex numbers. It spans the axes that `ranges` leaves out.
    ///
    /// HDF5 converts a compound member by member, and leaves alone those whose names it does not find.
    pub fn complex_slice(&self, dataset: &Dataset, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        let members = match dataset.dtype().and_then(|datatype| datatype.to_descriptor()) {
            Ok(TypeDescriptor::Compound(compound)) => compound.fields,
            _ => vec![],
        };
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        let parts = complex_parts(&names).or_else(|problem| {
            self.refuse(format!("`{}` {problem}", dataset.name().trim_start_matches('/')))
        })?;
        let names = parts.map(|part| names[part].as_str());
        // HDF5's own widening is far slower.
        let values = match members.iter().all(|member| member.ty == f32::type_descriptor()) {
            true => pairs::<f32>(dataset, ranges, names),
            false => pairs::<f64>(dataset, ranges, names),
        };
        self.unreadable(dataset, values)
    }
}

/// The two members of these names, each read as a `T`.
fn pairs<T: H5Type + bytemuck::Pod + Into<f64>>(
    dataset: &Dataset,
    ranges: &[Range<usize>],
    names: [&str; 2],
) -> hdf5::Result<Vec<C64>> {
    let fields = [0, 1].map(|i| CompoundField::typed::<T>(names[i], i * size_of::<T>(), i)).into();
    let compound = TypeDescriptor::Compound(CompoundType { fields, size: 2 * size_of::<T>() });
    let selection = ffi::select(&dataset.shape(), [ranges.to_vec()].into_iter())?;
    let mut parts = vec![T::zeroed(); 2 * selection.selection_size()];
    let bytes = bytemuck::cast_slice_mut(&mut parts);
    // Unless memory has the box's own shape, HDF5 maps it onto chunks one element at a time.
    let whole = dataset.shape();
    let length = |axis: usize| ranges.get(axis).map_or(whole[axis], Range::len);
    let shape: Vec<usize> = (0..whole.len()).map(length).collect();
    ffi::read(dataset, &Datatype::from_descriptor(&compound)?, &selection, &shape, bytes, false)?;
    Ok(parts.as_chunks().0.iter().map(|&[re, im]| C64::new(re.into(), im.into())).collect())
}

impl Source for Reader {
    fn path(&self) -> &Path {
        &self.path
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.file.as_ref()?.attr(name).ok()?.read_raw::<f64>().ok()?.first().copied()
    }

    fn text(&self, name: &str) -> Option<String> {
        fn first<T: H5Type + ToString>(attribute: &Attribute) -> Option<String> {
            attribute.read_raw::<T>().ok()?.first().map(T::to_string)
        }
        let attribute = self.file.as_ref()?.attr(name).ok()?;
        (first::<VarLenUnicode>(&attribute).or_else(|| first::<VarLenAscii>(&attribute)))
            .or_else(|| first::<FixedUnicode<256>>(&attribute))
            .or_else(|| first::<FixedAscii<256>>(&attribute))
    }

    fn text_at(&self, name: &str, index: usize) -> Option<String> {
        let entry = index..index + 1;
        Some(self.slice::<FixedUnicode<256>>(name, &[entry]).ok()?.first()?.to_string())
    }

    fn shape(&self, name: &str) -> Option<Vec<usize>> {
        Some(self.find(name)?.shape())
    }

    fn has_unreadable(&self, name: &str) -> bool {
        self.file.as_ref().is_some_and(|file| file.link_exists(name) && file.group(name).is_err())
    }

    fn chunk(&self, name: &str) -> Option<Vec<usize>> {
        self.find(name)?.chunk()
    }

    fn reals(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        self.slice(name, ranges)
    }

    fn small_integers(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<i8>> {
        self.slice(name, ranges)
    }

    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        self.complex_slice(&self.dataset(name)?, ranges)
    }
}
