//! The axes, variables and attributes of a result, apart from where it is kept.

use std::ops::Range;

use super::column::{Column, Element, Numbers};
use crate::flow::{Geometry, STRESSES};

/// The newest layout of files that this release reads and writes.
pub const FORMAT_VERSION: i64 = 3;
/// A new file's pending real entries are set to NaN only if they take no more than this. One rank must
/// do it, while the others wait.
const PREFILLED_REAL_BYTES: usize = 32 << 20;
/// The same for its complex entries.
const PREFILLED_COMPLEX_BYTES: usize = 64 << 20;
/// The most points on one axis.
pub const MAX_AXIS: usize = 1_000_000;

/// An axis whose numbers stand for words.
pub struct Labelled {
    pub name: &'static str,
    meaning: &'static str,
    pub words: &'static [&'static str],
}

pub const COMPONENT: Labelled =
    Labelled { name: "component", meaning: "velocity component", words: &["u", "v", "w"] };
pub const STRESS: Labelled =
    Labelled { name: "stress", meaning: "Reynolds stress", words: &STRESSES };
pub const DIRECTION: Labelled =
    Labelled { name: "direction", meaning: "direction along the wall", words: &["x", "z"] };
pub const FIELD: Labelled =
    Labelled { name: "field", meaning: "wall-normal field", words: &["v", "eta"] };
pub const SPOD_PARITY: Labelled =
    Labelled { name: "spod_parity", meaning: "parity of the SPOD file", words: &["even", "odd"] };
#[cfg(feature = "python")]
pub const LABELLED: [Labelled; 5] = [COMPONENT, STRESS, DIRECTION, FIELD, SPOD_PARITY];

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub element: Element,
    pub axes: Vec<&'static str>,
    pub units: &'static str,
    /// A name that is short enough for the label of an axis, and after any colon what it means.
    pub long_name: String,
    /// Whether a file from an earlier release may lack it.
    pub is_optional: bool,
}

impl Variable {
    pub fn real(name: &str, axes: &[&'static str], units: &'static str, long_name: &str) -> Self {
        let name = name.into();
        let axes = axes.into();
        let long_name = long_name.into();
        Self { name, element: Element::F64, axes, units, long_name, is_optional: false }
    }

    pub fn attributes(&self) -> Vec<(&'static str, &str)> {
        let (name, meaning) = self.long_name.split_once(": ").unwrap_or((&self.long_name, ""));
        let all = [("units", self.units), ("long_name", name), ("description", meaning)];
        all.into_iter().filter(|(_, text)| !text.is_empty()).collect()
    }

    pub fn of(self, element: Element) -> Self {
        Self { element, ..self }
    }
}

/// A variable that is known from the start.
pub struct Constant<'a> {
    pub variable: Variable,
    /// The number at each flat index, which for text is a byte. It is not kept, as it may be large.
    value: Box<dyn Fn(usize) -> f64 + 'a>,
}

impl<'a> Constant<'a> {
    pub fn from_fn(variable: Variable, value: impl Fn(usize) -> f64 + 'a) -> Self {
        Self { variable, value: Box::new(value) }
    }

    pub fn new(variable: Variable, values: Vec<f64>) -> Self {
        Self::from_fn(variable, move |i| values[i])
    }

    /// A range of its elements.
    pub fn column(&self, range: Range<usize>) -> Column {
        let each = if let Element::Text(width) = self.variable.element { width } else { 1 };
        let numbers = (range.start * each..range.end * each).map(&self.value).collect();
        let mut column = Column::new(self.variable.element);
        column.append(&Numbers::Real(numbers));
        column
    }
}

/// A dimension, with its scale.
pub struct Axis {
    pub scale: Constant<'static>,
    pub length: usize,
}

impl Axis {
    pub fn new(name: &'static str, values: &[f64], units: &'static str, long_name: &str) -> Self {
        let variable = Variable::real(name, &[name], units, long_name);
        Self { scale: Constant::new(variable, values.to_vec()), length: values.len() }
    }

    /// Whole numbers, from `first` on.
    pub fn counting(name: &'static str, first: usize, length: usize, long_name: &str) -> Self {
        let variable = Variable::real(name, &[name], "1", long_name).of(Element::I32);
        Self { scale: Constant::from_fn(variable, move |i| (first + i) as f64), length }
    }

    /// Its words are numbered from 0.
    pub fn labelled(Labelled { name, meaning, words }: Labelled) -> Self {
        let legend: Vec<String> =
            words.iter().enumerate().map(|(i, word)| format!("{i} {word}")).collect();
        Self::counting(name, 0, words.len(), &format!("{meaning}: {}", legend.join(", ")))
    }

    pub fn y(geometry: Geometry, points: &[f64]) -> Self {
        Self::new("y", points, "h", &format!("y: {}", geometry.meaning_of_y()))
    }

    pub fn name(&self) -> &str {
        &self.scale.variable.name
    }
}

#[derive(Clone)]
pub enum Attribute {
    Integer(i64),
    Real(f64),
    Text(String),
}

#[derive(Default)]
pub struct Layout<'a> {
    pub axes: Vec<Axis>,
    pub constants: Vec<Constant<'a>>,
    /// The variables with an entry for each unit of work. In a campaign `status` is the last.
    pub records: Vec<Variable>,
    /// The variables that follow from the records once all are there.
    pub reductions: Vec<Variable>,
    pub attributes: Vec<(&'static str, Attribute)>,
}

impl<'a> Layout<'a> {
    /// With the attributes that say what it holds and what made it.
    pub fn new(content: &str) -> Self {
        let attributes = vec![
            ("content", Attribute::Text(content.into())),
            ("program_version", Attribute::Text(env!("CARGO_PKG_VERSION").into())),
            ("program_commit", Attribute::Text(env!("FSLM_COMMIT").into())),
            ("compiler_version", Attribute::Text(env!("FSLM_COMPILER").into())),
        ];
        Self { attributes, ..Self::default() }
    }

    pub fn shape(&self, axes: &[&str]) -> Vec<usize> {
        let length = |name: &&str| {
            self.axes.iter().find(|axis| axis.name() == *name).map_or(0, |axis| axis.length)
        };
        axes.iter().map(length).collect()
    }

    pub fn bytes(&self, variable: &Variable) -> usize {
        self.shape(&variable.axes).iter().product::<usize>() * variable.element.size()
    }

    /// Whether the pending entries of this type are to be set to NaN, or to zero, beforehand.
    pub fn is_prefilled(&self, element: Element) -> bool {
        let alike = self
            .records
            .iter()
            .filter(|variable| variable.element.is_complex() == element.is_complex());
        let limit =
            if element.is_complex() { PREFILLED_COMPLEX_BYTES } else { PREFILLED_REAL_BYTES };
        alike.map(|variable| self.bytes(variable)).sum::<usize>() <= limit
    }

    /// Sets the geometry, and the lowest format version whose readers would read it rightly. That is
    /// `version` for a channel, and at least 3 for the flows that came with it.
    pub fn stamp(&mut self, geometry: Geometry, version: i64) {
        let version = if geometry == Geometry::Channel { version } else { version.max(3) };
        self.attributes.insert(0, ("format_version", Attribute::Integer(version)));
        self.attributes.push(("geometry", Attribute::Text(geometry.name().into())));
        self.attributes
            .extend(geometry.is_open().then(|| ("height", Attribute::Real(geometry.depth()))));
        if geometry.is_round() {
            let scales = self.axes.iter_mut().map(|axis| &mut axis.scale.variable);
            let all = scales.chain(self.constants.iter_mut().map(|known| &mut known.variable));
            for beta in all.filter(|known| known.name == "beta") {
                beta.units = "1";
                beta.long_name = "azimuthal order".into();
            }
        }
    }

    /// The axes' scales, and then the other constants.
    pub fn known(&self) -> impl Iterator<Item = &Constant<'a>> {
        self.axes.iter().map(|axis| &axis.scale).chain(&self.constants)
    }

    /// All but the axes' scales.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.constants
            .iter()
            .map(|constant| &constant.variable)
            .chain(&self.records)
            .chain(&self.reductions)
    }

    /// The size of a file, with an allowance for its metadata.
    pub fn file_bytes(&self) -> usize {
        let all = self.axes.iter().map(|axis| &axis.scale.variable).chain(self.variables());
        all.map(|variable| self.bytes(variable) + 1000).sum::<usize>() + 8192
    }
}

/// A range of flat indices into an array, as a few boxes in ascending order.
pub fn boxes(shape: &[usize], range: Range<usize>) -> Vec<Vec<Range<usize>>> {
    let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
    let mut boxes = vec![];
    let mut at = range.start;
    while at < range.end {
        // The outermost axis along which whole steps can be taken from here.
        let fits =
            |&axis: &usize| at.is_multiple_of(stride(axis)) && stride(axis) <= range.end - at;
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
