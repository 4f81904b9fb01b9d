//! The calls that the `hdf5` and `mpi` crates do not wrap. All of the crate's `unsafe` is here.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CString, c_int, c_void};
use std::ops::Range;
use std::path::Path;

use hdf5::file::FileAccess;
use hdf5::sync::sync;
use hdf5::{Attribute, Dataset, Dataspace, Datatype, File, OpenMode, PropertyList, h5check};
use hdf5_sys::h5i::hid_t;
use hdf5_sys::{h5a, h5d, h5f, h5p, h5s, h5t};
use mpi::ffi;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;

unsafe extern "C" {
    fn H5Pget_mpio_actual_io_mode(plist: hid_t, mode: *mut c_int) -> c_int;
}

/// Call it before any thread starts.
pub fn set_environment(name: &str, value: &str) {
    // SAFETY: the process has one thread, so nothing reads the environment meanwhile.
    unsafe { std::env::set_var(name, value) }
}

/// Ends every rank of the job, from any thread.
pub fn abort_job(status: i32) -> ! {
    // SAFETY: MPI_Abort takes no pointer of ours, and the two queries may be made at any time.
    unsafe {
        let mut started = 0;
        let mut ended = 0;
        ffi::MPI_Initialized(&mut started);
        ffi::MPI_Finalized(&mut ended);
        if started != 0 && ended == 0 {
            ffi::MPI_Abort(ffi::RSMPI_COMM_WORLD, status);
        }
    }
    std::process::exit(status)
}

/// File access through MPI-IO, with hints.
pub fn mpio_access(
    comm: &SimpleCommunicator,
    hints: &BTreeMap<String, String>,
) -> hdf5::Result<FileAccess> {
    let text = |text: &str| CString::new(text).map_err(|error| error.to_string());
    let hints = hints
        .iter()
        .map(|(key, value)| Ok((text(key)?, text(value)?)))
        .collect::<Result<Vec<_>, String>>()?;
    let access = FileAccess::try_new()?;
    // SAFETY: the strings outlive the calls, and HDF5 copies the info object before it is freed.
    sync(|| unsafe {
        let mut info = ffi::RSMPI_INFO_NULL;
        ffi::MPI_Info_create(&mut info);
        for (key, value) in &hints {
            ffi::MPI_Info_set(info, key.as_ptr(), value.as_ptr());
        }
        let status = h5check(h5p::H5Pset_fapl_mpio(access.id(), comm.as_raw(), info));
        ffi::MPI_Info_free(&mut info);
        status
    })?;
    Ok(access)
}

/// All ranks open a dataset together, and one reads its metadata for all. HDF5 1.10 heeds that wish
/// only in the dataset's own access list, and not in the file's.
pub fn dataset_together(file: &File, name: &str) -> hdf5::Result<Dataset> {
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: the name outlives the call, and the new identifiers have no other owner.
    sync(|| unsafe {
        let access: PropertyList =
            hdf5::from_id(h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATASET_ACCESS))?)?;
        h5check(h5p::H5Pset_all_coll_metadata_ops(access.id(), true.into()))?;
        hdf5::from_id(h5check(h5d::H5Dopen2(file.id(), name.as_ptr(), access.id()))?)
    })
}

/// A dataspace with the union of some boxes selected. A box spans the axes that it leaves out.
pub fn select(
    shape: &[usize],
    boxes: impl Iterator<Item = Vec<Range<usize>>>,
) -> hdf5::Result<Dataspace> {
    let space = Dataspace::try_new(shape)?;
    sync(|| {
        // SAFETY: the dataspace is open.
        h5check(unsafe { h5s::H5Sselect_none(space.id()) })?;
        for ranges in boxes {
            let range = |axis: usize| ranges.get(axis).cloned().unwrap_or(0..shape[axis]);
            let (start, block): (Vec<u64>, Vec<u64>) = (0..shape.len())
                .map(|axis| (range(axis).start as u64, range(axis).len() as u64))
                .unzip();
            let once = vec![1; shape.len()];
            let union = h5s::H5S_seloper_t::H5S_SELECT_OR;
            // SAFETY: each array has one entry for each axis of the dataspace.
            h5check(unsafe {
                let start = start.as_ptr();
                let once = once.as_ptr();
                let block = block.as_ptr();
                h5s::H5Sselect_hyperslab(space.id(), union, start, once, once, block)
            })?;
        }
        Ok(space)
    })
}

/// Writes bytes in the dataset's own type, so that no conversion spoils a collective write.
/// Returns whether HDF5 reports that the write was collective.
pub fn write(
    dataset: &Dataset,
    selection: &Dataspace,
    bytes: &[u8],
    collective: bool,
) -> hdf5::Result<bool> {
    let datatype = dataset.dtype()?;
    let memory =
        memory_space(dataset, &datatype, selection, &[selection.selection_size()], bytes.len())?;
    // SAFETY: `memory_space` has checked that the buffer is as long as the selection.
    sync(|| unsafe {
        let transfer = transfer(collective)?;
        let data = bytes.as_ptr().cast::<c_void>();
        let [from, to] = [memory.id(), selection.id()];
        h5check(h5d::H5Dwrite(dataset.id(), datatype.id(), from, to, transfer.id(), data))?;
        let mut mode = 0;
        h5check(H5Pget_mpio_actual_io_mode(transfer.id(), &mut mode))?;
        Ok(mode == h5d::H5D_MPIO_CONTIGUOUS_COLLECTIVE as c_int)
    })
}

/// Reads elements as the bytes of `datatype`, into an array of this `shape`.
pub fn read(
    dataset: &Dataset,
    datatype: &Datatype,
    selection: &Dataspace,
    shape: &[usize],
    bytes: &mut [u8],
    collective: bool,
) -> hdf5::Result<()> {
    let memory = memory_space(dataset, datatype, selection, shape, bytes.len())?;
    let transfer = transfer(collective)?;
    let data = bytes.as_mut_ptr().cast::<c_void>();
    // SAFETY: `memory_space` has checked that the buffer is as long as the selection.
    sync(|| {
        h5check(unsafe {
            let [from, to] = [selection.id(), memory.id()];
            h5d::H5Dread(dataset.id(), datatype.id(), to, from, transfer.id(), data)
        })
    })?;
    Ok(())
}

fn transfer(collective: bool) -> hdf5::Result<PropertyList> {
    // SAFETY: the new identifier has no other owner.
    sync(|| unsafe {
        let list: PropertyList =
            hdf5::from_id(h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATASET_XFER))?)?;
        if collective {
            h5check(h5p::H5Pset_dxpl_mpio(list.id(), h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
        }
        Ok(list)
    })
}

fn memory_space(
    dataset: &Dataset,
    datatype: &Datatype,
    selection: &Dataspace,
    shape: &[usize],
    bytes: usize,
) -> hdf5::Result<Dataspace> {
    let count = selection.selection_size();
    if count * datatype.size() != bytes || count != shape.iter().product::<usize>() {
        return Err(format!("{} does not have the expected shape and type", dataset.name()).into());
    }
    if count == 0 { select(&[1], std::iter::empty()) } else { Dataspace::try_new(shape) }
}

/// Gives a dataset an attribute that is a null-terminated string of just the length needed.
pub fn set_c_string(dataset: &Dataset, name: &str, text: &str) -> hdf5::Result<()> {
    let [name, text] = [name, text].map(|text| CString::new(text).unwrap_or_default());
    let scalar = Dataspace::try_new(())?;
    let default = h5p::H5P_DEFAULT;
    // SAFETY: the strings outlive the calls, and the type is as long as the text with its null.
    sync(|| unsafe {
        let string: Datatype = hdf5::from_id(h5check(h5t::H5Tcopy(*hdf5::globals::H5T_C_S1))?)?;
        h5check(h5t::H5Tset_size(string.id(), text.as_bytes_with_nul().len()))?;
        let owner = dataset.id();
        let name = name.as_ptr();
        let kind = string.id();
        let id = h5check(h5a::H5Acreate2(owner, name, kind, scalar.id(), default, default))?;
        let attribute: Attribute = hdf5::from_id(id)?;
        h5check(h5a::H5Awrite(attribute.id(), string.id(), text.as_ptr().cast())).map(drop)
    })
}

/// Stores a type in the root group under a name.
pub fn commit(file: &File, name: &str, datatype: &Datatype) -> hdf5::Result<()> {
    let name = CString::new(name).unwrap_or_default();
    let default = h5p::H5P_DEFAULT;
    // SAFETY: the name outlives the call, and the new identifier has no other owner.
    sync(|| unsafe {
        let creation: PropertyList =
            hdf5::from_id(h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATATYPE_CREATE))?)?;
        h5check(h5p::H5Pset_obj_track_times(creation.id(), 0))?;
        let owner = file.id();
        let name = name.as_ptr();
        let kind = datatype.id();
        h5check(h5t::H5Tcommit2(owner, name, kind, default, creation.id(), default)).map(drop)
    })
}

/// Opens a file with the given access list as it is. The `hdf5` crate would rebuild the list.
pub fn open(path: &Path, mode: OpenMode, access: &FileAccess) -> hdf5::Result<File> {
    let flags = if mode == OpenMode::Read { h5f::H5F_ACC_RDONLY } else { h5f::H5F_ACC_RDWR };
    let name =
        CString::new(path.as_os_str().as_encoded_bytes()).map_err(|error| error.to_string())?;
    // SAFETY: the name outlives the call, and the new identifier has no other owner.
    sync(|| unsafe { hdf5::from_id(h5check(h5f::H5Fopen(name.as_ptr(), flags, access.id()))?) })
}
