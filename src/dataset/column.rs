//! The values of one variable, in the type in which they are stored.

use num_complex::Complex32;
use serde::{Deserialize, Serialize};

use crate::linalg::C64;

/// The type of a variable's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    /// In bytes.
    pub fn size(self) -> usize {
        match self {
            Self::I8 => 1,
            Self::I32 => 4,
            Self::F64 | Self::Complex32 => 8,
            Self::Complex64 => 16,
            Self::Text(bytes) => bytes,
        }
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Self::Complex32 | Self::Complex64)
    }
}

/// Numbers as they are computed, before they are rounded to their variable's type.
pub enum Numbers {
    Real(Vec<f64>),
    Complex(Vec<C64>),
}

/// Values of one variable, with its last axis varying fastest.
#[derive(Clone)]
pub enum Column {
    I8(Vec<i8>),
    I32(Vec<i32>),
    F64(Vec<f64>),
    Complex32(Vec<Complex32>),
    Complex64(Vec<C64>),
    /// The bytes of all its texts, each padded to the same length.
    Text(Vec<u8>),
}

/// Evaluates an expression of a column's vector, whatever its type.
macro_rules! with_values {
    ($column:expr, |$values:ident| $expression:expr) => {
        match $column {
            Column::I8($values) => $expression,
            Column::I32($values) => $expression,
            Column::F64($values) => $expression,
            Column::Complex32($values) => $expression,
            Column::Complex64($values) => $expression,
            Column::Text($values) => $expression,
        }
    };
}

impl Column {
    pub fn new(element: Element) -> Self {
        match element {
            Element::I8 => Self::I8(vec![]),
            Element::I32 => Self::I32(vec![]),
            Element::F64 => Self::F64(vec![]),
            Element::Complex32 => Self::Complex32(vec![]),
            Element::Complex64 => Self::Complex64(vec![]),
            Element::Text(_) => Self::Text(vec![]),
        }
    }

    pub fn len(&self) -> usize {
        with_values!(self, |values| values.len())
    }

    /// Empties it, and makes room for this many values.
    pub fn reset(&mut self, room: usize) {
        with_values!(self, |values| {
            values.clear();
            values.reserve_exact(room);
        });
    }

    /// Appends numbers, rounded to its type. A text takes its bytes as numbers.
    pub fn append(&mut self, numbers: &Numbers) {
        match (self, numbers) {
            (Self::I8(own), Numbers::Real(new)) => own.extend(new.iter().map(|&x| x as i8)),
            (Self::I32(own), Numbers::Real(new)) => own.extend(new.iter().map(|&x| x as i32)),
            (Self::Text(own), Numbers::Real(new)) => own.extend(new.iter().map(|&x| x as u8)),
            (Self::F64(own), Numbers::Real(new)) => own.extend(new),
            (Self::Complex64(own), Numbers::Complex(new)) => own.extend(new),
            (Self::Complex32(own), Numbers::Complex(new)) => {
                own.extend(new.iter().map(|z| Complex32::new(z.re as f32, z.im as f32)));
            }
            _ => unreachable!("a variable is complex if and only if its numbers are"),
        }
    }

    /// Fills it up to this length with NaN, or with zero if its type has none.
    pub fn pad(&mut self, length: usize) {
        match self {
            Self::I8(values) => values.resize(length, 0),
            Self::I32(values) => values.resize(length, 0),
            Self::Text(values) => values.resize(length, 0),
            Self::F64(values) => values.resize(length, f64::NAN),
            Self::Complex32(values) => values.resize(length, Complex32::new(f32::NAN, f32::NAN)),
            Self::Complex64(values) => values.resize(length, C64::new(f64::NAN, f64::NAN)),
        }
    }

    /// Overwrites one of its equal parts, by its number, with a column of the same type.
    #[cfg(feature = "python")]
    pub fn set_part(&mut self, number: usize, part: &Self) {
        let own: &mut [u8] = with_values!(self, |values| bytemuck::cast_slice_mut(values));
        let part = part.as_bytes();
        own[number * part.len()..][..part.len()].copy_from_slice(part);
    }

    /// As HDF5 and NumPy take it.
    pub fn as_bytes(&self) -> &[u8] {
        with_values!(self, |values| bytemuck::cast_slice(values))
    }
}
