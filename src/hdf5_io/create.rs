//! Creating a file on one rank.
//!
//! Datasets are contiguous and allocated at once. Filling them in later changes no metadata, so a
//! job that is killed cannot leave the file unreadable.

use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::{TypeDescriptor, VarLenArray, VarLenUnicode};
use hdf5::{Dataset, Datatype, File, H5Type, Location, ObjectReference1};
use num_complex::Complex;

use super::ffi;
use super::read::Reader;
use crate::dataset::{Attribute, Element, Layout, SourceExt, Variable, boxes};
use crate::error::Result;

/// The release, and the commit that it was built from.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " (", env!("FSLM_COMMIT"), ")");
/// A dataset of more bytes can only lie at the end of a new file, which reads as zeros unwritten.
const SURELY_UNWRITTEN: usize = 16 << 20;
/// Elements of a constant written at a time.
const PIECE: usize = 1 << 16;

/// An entry of a dimension scale's `REFERENCE_LIST`.
#[derive(H5Type)]
#[repr(C)]
struct ScaleUser {
    dataset: ObjectReference1,
    dimension: i32,
}

fn descriptor(element: Element) -> TypeDescriptor {
    match element {
        Element::I8 => i8::type_descriptor(),
        Element::I32 => i32::type_descriptor(),
        Element::F64 => f64::type_descriptor(),
        Element::Complex32 => Complex::<f32>::type_descriptor(),
        Element::Complex64 => Complex::<f64>::type_descriptor(),
        Element::Text(bytes) => TypeDescriptor::FixedUnicode(bytes),
    }
}

/// Checks that the variables of an existing file are laid out as `create` does it.
pub fn check<'a>(
    layout: &Layout,
    variables: impl Iterator<Item = &'a Variable>,
    reader: &Reader,
) -> Result<()> {
    for variable in variables {
        let dataset = reader.dataset(&variable.name)?;
        let has_type =
            dataset.dtype().is_ok_and(|datatype| datatype.size() == variable.element.size());
        if !has_type
            || dataset.shape() != layout.shape(&variable.axes)
            || dataset.offset().is_none()
        {
            return reader.refuse(format!(
                "`{}` was changed or repacked by another program; start afresh",
                variable.name
            ));
        }
    }
    Ok(())
}

/// Creates the file with its constants written. Datasets of `alignment` bytes or more start on a
/// multiple of it.
pub fn create(layout: &Layout, path: &Path, alignment: u64) -> hdf5::Result<()> {
    let file = File::with_options()
        .with_fapl(|access| access.file_locking(false).alignment(alignment, alignment))
        .create(path)?;
    for (name, value) in layout.attributes.iter().chain(&libraries()) {
        set_attribute(&file, name, value)?;
    }
    // netCDF shows a compound only if its type has a name, which must sort before its variables.
    for (element, name) in [
        (Element::Complex32, "_PFNC_FLOAT_COMPLEX_TYPE"),
        (Element::Complex64, "_PFNC_DOUBLE_COMPLEX_TYPE"),
    ] {
        if layout.variables().any(|variable| variable.element == element) {
            ffi::commit(&file, name, &Datatype::from_descriptor(&descriptor(element))?)?;
        }
    }
    for constant in layout.known() {
        let dataset = create_dataset(layout, &file, &constant.variable, false)?;
        for start in (0..dataset.size()).step_by(PIECE) {
            put(
                &dataset,
                start,
                constant.column(start..dataset.size().min(start + PIECE)).as_bytes(),
            )?;
        }
    }
    for variable in &layout.records {
        // A pending unit is known by its status alone, so that must be zero.
        let is_small_status =
            variable.name == "status" && layout.bytes(variable) <= SURELY_UNWRITTEN;
        let fill = is_small_status || layout.is_prefilled(variable.element);
        create_dataset(layout, &file, variable, fill)?;
    }
    for variable in &layout.reductions {
        create_dataset(layout, &file, variable, true)?;
    }
    attach_scales(layout, &file)?;
    file.close()
}

pub fn mpi_version() -> String {
    let text = mpi::environment::library_version().unwrap_or_default();
    let first_line = text.lines().next().unwrap_or("").trim_matches('\0');
    first_line.split_whitespace().collect::<Vec<&str>>().join(" ")
}

fn libraries() -> [(&'static str, Attribute); 2] {
    let (major, minor, patch) = hdf5::library_version();
    [
        ("mpi_version", Attribute::Text(mpi_version())),
        ("hdf5_version", Attribute::Text(format!("{major}.{minor}.{patch}"))),
    ]
}

fn attach_scales(layout: &Layout, file: &File) -> hdf5::Result<()> {
    for variable in layout.variables() {
        let scale =
            |name: &&str| Ok(VarLenArray::from_slice(&[file.reference::<ObjectReference1>(name)?]));
        let scales = variable.axes.iter().map(scale).collect::<hdf5::Result<Vec<_>>>()?;
        file.dataset(&variable.name)?
            .new_attr_builder()
            .with_data(&scales)
            .create("DIMENSION_LIST")?;
    }
    for axis in &layout.axes {
        let dataset = file.dataset(axis.name())?;
        let mut users = vec![];
        // The specification of dimension scales wants these two as C strings.
        for (name, text) in [("CLASS", "DIMENSION_SCALE"), ("NAME", axis.name())] {
            ffi::set_c_string(&dataset, name, text)?;
        }
        for variable in layout.variables() {
            if let Some(dimension) = variable.axes.iter().position(|name| *name == axis.name()) {
                users.push(ScaleUser {
                    dataset: file.reference(&variable.name)?,
                    dimension: dimension as i32,
                });
            }
        }
        if !users.is_empty() {
            dataset.new_attr_builder().with_data(&users).create("REFERENCE_LIST")?;
        }
    }
    Ok(())
}

fn create_dataset(
    layout: &Layout,
    file: &File,
    variable: &Variable,
    fill: bool,
) -> hdf5::Result<Dataset> {
    let builder = (file.new_dataset_builder().no_chunk().obj_track_times(false))
        .alloc_time(Some(AllocTime::Early))
        .fill_time(if fill { FillTime::Alloc } else { FillTime::Never });
    let builder = match variable.element {
        Element::F64 if fill => builder.fill_value(f64::NAN),
        Element::Complex32 if fill => builder.fill_value(Complex::new(f32::NAN, f32::NAN)),
        Element::Complex64 if fill => builder.fill_value(Complex::new(f64::NAN, f64::NAN)),
        _ => builder,
    };
    let dataset = builder
        .empty_as(descriptor(variable.element))
        .shape(layout.shape(&variable.axes))
        .create(&*variable.name)?;
    for (name, text) in variable.attributes() {
        set_attribute(&dataset, name, &Attribute::Text(text.into()))?;
    }
    Ok(dataset)
}

/// Writes elements in the dataset's own type, from the flat index `start` on.
fn put(dataset: &Dataset, start: usize, bytes: &[u8]) -> hdf5::Result<()> {
    let shape = dataset.shape();
    let count = bytes.len() / dataset.dtype()?.size();
    let selection = ffi::select(&shape, boxes(&shape, start..start + count).into_iter())?;
    ffi::write(dataset, &selection, bytes, false).map(drop)
}

fn set_attribute(owner: &Location, name: &str, value: &Attribute) -> hdf5::Result<()> {
    match value {
        Attribute::Integer(value) => owner.new_attr::<i64>().create(name)?.write_scalar(value),
        Attribute::Real(value) => owner.new_attr::<f64>().create(name)?.write_scalar(value),
        Attribute::Text(text) => {
            let text: VarLenUnicode =
                text.replace('\0', "").parse().map_err(|error| format!("{error}"))?;
            owner.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text)
        }
    }
}
