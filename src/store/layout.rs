//! The axes, variables and attributes of a file, and creating it on one rank.
//!
//! Datasets are contiguous and allocated at once. Filling them in later changes no metadata, so a
//! job that is killed cannot leave the file unreadable.

use std::ops::Range;
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::{TypeDescriptor, VarLenArray, VarLenUnicode};
use hdf5::{Dataset, Datatype, File, H5Type, Location, ObjectReference1};
use num_complex::Complex;

use super::ffi;
use super::read::Reader;

/// Complex arrays are filled with NaN beforehand only up to this size, since that writes them twice.
const PREFILL_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    I8,
    I32,
    F64,
    Complex32,
    Complex64,
    /// UTF-8, padded with zeros to this many bytes.
    Text(usize),
}

impl Element {
    fn descriptor(self) -> TypeDescriptor {
        match self {
            Self::I8 => i8::type_descriptor(),
            Self::I32 => i32::type_descriptor(),
            Self::F64 => f64::type_descriptor(),
            Self::Complex32 => Complex::<f32>::type_descriptor(),
            Self::Complex64 => Complex::<f64>::type_descriptor(),
            Self::Text(bytes) => TypeDescriptor::FixedUnicode(bytes),
        }
    }

    pub fn size(self) -> usize {
        self.descriptor().size()
    }

    fn is_complex(self) -> bool {
        matches!(self, Self::Complex32 | Self::Complex64)
    }

    /// Appends real numbers, or the parts of complex ones in turn, in this type.
    pub fn encode(self, numbers: &[f64], bytes: &mut Vec<u8>) {
        match self {
            Self::I8 | Self::Text(_) => bytes.extend(numbers.iter().map(|&x| x as u8)),
            Self::I32 => bytes.extend(numbers.iter().flat_map(|&x| (x as i32).to_ne_bytes())),
            Self::Complex32 => bytes.extend(numbers.iter().flat_map(|&x| (x as f32).to_ne_bytes())),
            Self::F64 | Self::Complex64 => bytes.extend(bytemuck::cast_slice::<f64, u8>(numbers)),
        }
    }

    /// Appends NaN, or zero for an integer, until `bytes` has this length.
    pub fn pad(self, bytes: &mut Vec<u8>, length: usize) {
        while bytes.len() < length {
            self.encode(&[f64::NAN], bytes);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub element: Element,
    pub axes: Vec<&'static str>,
    pub units: &'static str,
    pub long_name: String,
}

impl Variable {
    pub fn new(
        name: &str,
        element: Element,
        axes: &[&'static str],
        units: &'static str,
        long_name: &str,
    ) -> Self {
        Self { name: name.into(), element, axes: axes.to_vec(), units, long_name: long_name.into() }
    }
}

/// A dimension scale.
pub struct Axis {
    variable: Variable,
    values: Vec<f64>,
}

impl Axis {
    pub fn new(name: &'static str, values: &[f64], units: &'static str, long_name: &str) -> Self {
        Self {
            variable: Variable::new(name, Element::F64, &[name], units, long_name),
            values: values.to_vec(),
        }
    }

    /// Whole numbers, from `first` on.
    pub fn counting(name: &'static str, first: usize, count: usize, long_name: &str) -> Self {
        let variable = Variable::new(name, Element::I32, &[name], "1", long_name);
        Self { variable, values: (first..first + count).map(|i| i as f64).collect() }
    }

    pub fn components() -> Self {
        Self::counting("component", 0, 3, "velocity component: 0 u, 1 v, 2 w")
    }

    pub fn y(points: &[f64]) -> Self {
        Self::new("y", points, "h", "wall-normal coordinate, with the walls at -1 and 1")
    }
}

/// An entry of a dimension scale's `REFERENCE_LIST`.
#[derive(H5Type)]
#[repr(C)]
struct ScaleUser {
    dataset: ObjectReference1,
    dimension: i32,
}

pub enum Attribute {
    Integer(i64),
    Real(f64),
    Text(String),
}

#[derive(Default)]
pub struct Layout {
    pub axes: Vec<Axis>,
    pub variables: Vec<Variable>,
    pub attributes: Vec<(&'static str, Attribute)>,
}

impl Layout {
    fn shape(&self, axes: &[&str]) -> Vec<usize> {
        let length = |name: &&str| {
            self.axes
                .iter()
                .find(|axis| axis.variable.name == *name)
                .map_or(0, |axis| axis.values.len())
        };
        axes.iter().map(length).collect()
    }

    /// The bytes of a variable, or of one entry along its first `leading` axes.
    pub fn bytes(&self, variable: &Variable, leading: usize) -> usize {
        self.shape(&variable.axes[leading..]).iter().product::<usize>() * variable.element.size()
    }

    /// The size of the file, with an allowance for its metadata.
    pub fn file_bytes(&self) -> usize {
        let all = self.axes.iter().map(|axis| &axis.variable).chain(&self.variables);
        all.map(|variable| self.bytes(variable, 0) + 900).sum::<usize>() + 8192
    }

    /// Checks that an existing file has every variable, laid out as `create` does it.
    pub fn check(&self, reader: &Reader) -> crate::error::Result<()> {
        for variable in &self.variables {
            let dataset = reader.dataset(&variable.name)?;
            let has_type =
                dataset.dtype().is_ok_and(|datatype| datatype.size() == variable.element.size());
            if !has_type
                || dataset.shape() != self.shape(&variable.axes)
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

    /// Creates the file with its axes written. Datasets of `alignment` bytes or more start on a
    /// multiple of it.
    pub fn create(&self, path: &Path, alignment: u64) -> hdf5::Result<File> {
        let file = File::with_options()
            .with_fapl(|access| access.file_locking(false).alignment(alignment, alignment))
            .create(path)?;
        for (name, value) in &self.attributes {
            set_attribute(&file, name, value)?;
        }
        for Axis { variable, values } in &self.axes {
            let dataset = self.create_dataset(&file, variable, false)?;
            put(&dataset, variable.element, 0, values)?;
            // The specification of dimension scales wants these two as C strings.
            for (name, text) in [("CLASS", "DIMENSION_SCALE"), ("NAME", &variable.name)] {
                ffi::set_c_string(&dataset, name, text)?;
            }
        }
        let complex = self.variables.iter().filter(|variable| variable.element.is_complex());
        let prefill =
            complex.map(|variable| self.bytes(variable, 0)).sum::<usize>() <= PREFILL_BYTES;
        // netCDF shows a compound only if its type has a name, which must sort before its variables.
        for (element, name) in [
            (Element::Complex32, "_PFNC_FLOAT_COMPLEX_TYPE"),
            (Element::Complex64, "_PFNC_DOUBLE_COMPLEX_TYPE"),
        ] {
            if self.variables.iter().any(|variable| variable.element == element) {
                ffi::commit(&file, name, &Datatype::from_descriptor(&element.descriptor())?)?;
            }
        }
        for variable in &self.variables {
            let dataset =
                self.create_dataset(&file, variable, prefill || !variable.element.is_complex())?;
            let scale = |name: &&str| {
                Ok(VarLenArray::from_slice(&[file.reference::<ObjectReference1>(name)?]))
            };
            let scales = variable.axes.iter().map(scale).collect::<hdf5::Result<Vec<_>>>()?;
            dataset.new_attr_builder().with_data(&scales).create("DIMENSION_LIST")?;
        }
        for Axis { variable: axis, .. } in &self.axes {
            let mut users = vec![];
            for variable in &self.variables {
                if let Some(dimension) = variable.axes.iter().position(|name| *name == axis.name) {
                    users.push(ScaleUser {
                        dataset: file.reference(&variable.name)?,
                        dimension: dimension as i32,
                    });
                }
            }
            if !users.is_empty() {
                file.dataset(&axis.name)?
                    .new_attr_builder()
                    .with_data(&users)
                    .create("REFERENCE_LIST")?;
            }
        }
        Ok(file)
    }

    fn create_dataset(
        &self,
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
            .empty_as(variable.element.descriptor())
            .shape(self.shape(&variable.axes))
            .create(&*variable.name)?;
        set_attribute(&dataset, "units", &Attribute::Text(variable.units.into()))?;
        set_attribute(&dataset, "long_name", &Attribute::Text(variable.long_name.clone()))?;
        Ok(dataset)
    }
}

/// Writes numbers into a real dataset, from the flat index `start` on.
pub fn put(dataset: &Dataset, element: Element, start: usize, numbers: &[f64]) -> hdf5::Result<()> {
    let mut bytes = vec![];
    element.encode(numbers, &mut bytes);
    let (shape, count) = (dataset.shape(), bytes.len() / element.size());
    let selection = ffi::select(&shape, boxes(&shape, start..start + count).into_iter())?;
    ffi::write(dataset, &selection, &bytes, false).map(drop)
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

/// A range of flat indices into an array, as a few boxes in ascending order.
pub fn boxes(shape: &[usize], range: Range<usize>) -> Vec<Vec<Range<usize>>> {
    let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
    let (mut boxes, mut at) = (vec![], range.start);
    while at < range.end {
        // The outermost axis along which whole steps can be taken from here.
        let fits = |&axis: &usize| at % stride(axis) == 0 && stride(axis) <= range.end - at;
        let axis = (0..shape.len()).find(fits).unwrap_or(shape.len() - 1);
        let index = |axis: usize| at / stride(axis) % shape[axis];
        let steps = ((range.end - at) / stride(axis)).min(shape[axis] - index(axis));
        boxes.push(
            (0..=axis).map(|a| index(a)..index(a) + if a == axis { steps } else { 1 }).collect(),
        );
        at += steps * stride(axis);
    }
    boxes
}

#[cfg(test)]
mod tests {
    #[test]
    fn boxes_cover_exactly_the_range() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let shape = [rng.usize(1..5), rng.usize(1..5), rng.usize(1..5)];
            let end = rng.usize(0..=shape.iter().product());
            let range = rng.usize(0..=end)..end;
            let mut covered = vec![];
            for ranges in super::boxes(&shape, range.clone()) {
                let along = |axis: usize| ranges.get(axis).cloned().unwrap_or(0..shape[axis]);
                for (i, j) in along(0).flat_map(|i| along(1).map(move |j| (i, j))) {
                    covered.extend(along(2).map(|k| (i * shape[1] + j) * shape[2] + k));
                }
            }
            assert_eq!(covered, range.collect::<Vec<_>>());
        }
    }
}
