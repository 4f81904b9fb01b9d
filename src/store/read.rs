//! Reading an HDF5 file on one rank.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use hdf5::types::{
    CompoundField, CompoundType, FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii,
    VarLenUnicode,
};
use hdf5::{Dataset, Datatype, File, H5Type, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;

use super::ffi;
use crate::dataset::foreign::{check_is_hdf5, complex_parts};
use crate::dataset::{Source, SourceExt};
use crate::error::{InFile, Result};
use crate::linalg::C64;

pub struct Reader {
    path: PathBuf,
    /// The dataset last asked for stays open, since one is often read in many pieces.
    last: Mutex<Option<(String, Dataset)>>,
    file: File,
}

pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    Ok(Box::new(Reader::open(path)?))
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        check_is_hdf5(path)?;
        // HDF5's own locking fails on Lustre and NFS, and would keep readers from a running job.
        let file = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
        let file = file.in_file(path, "is truncated or damaged; replace it")?;
        Ok(Self { path: path.into(), last: Mutex::default(), file })
    }

    pub fn dataset(&self, name: &str) -> Result<Dataset> {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, dataset)) = last.as_ref().filter(|last| last.0 == name) {
            return Ok(dataset.clone());
        }
        let missing = |_| self.refuse(format!("has no dataset `{name}`; is it the right file?"));
        Ok(last.insert((name.into(), self.file.dataset(name).or_else(missing)?)).1.clone())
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
    ffi::read(dataset, &Datatype::from_descriptor(&compound)?, &selection, bytes, false)?;
    Ok(parts.as_chunks().0.iter().map(|&[re, im]| C64::new(re.into(), im.into())).collect())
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
        let dataset = self.dataset(name)?;
        let along = |axis: usize| ranges.get(axis).cloned().map_or((..).into(), SliceOrIndex::from);
        let selection = Hyperslab::from((0..dataset.ndim()).map(along).collect::<Vec<_>>());
        let array = self.unreadable(&dataset, dataset.read_slice::<f64, _, IxDyn>(selection))?;
        Ok(array.into_raw_vec_and_offset().0)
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
