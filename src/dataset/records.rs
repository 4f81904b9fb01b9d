//! The results of some units of work, as they wait to be stored.
//!
//! A *record* is a variable that has an entry for each unit of work, such as each wave of a sweep.

use serde::{Deserialize, Serialize};

use super::column::{Column, Element, Numbers};
use super::layout::{Layout, Variable};

/// What every rank needs to know of a record.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RecordType {
    pub name: String,
    pub element: Element,
    /// The values in one unit's entry.
    pub width: usize,
}

impl RecordType {
    /// Those of a layout whose grid has this many axes.
    pub fn all(layout: &Layout, grid_axes: usize) -> Vec<Self> {
        Self::of(layout, &layout.records, grid_axes)
    }

    /// The reductions of a layout, whose entries lie along the grid's first axis.
    pub fn reductions(layout: &Layout) -> Vec<Self> {
        Self::of(layout, &layout.reductions, 1)
    }

    /// Of one unit's entry.
    pub fn bytes(&self) -> usize {
        self.width * self.element.size()
    }

    fn of(layout: &Layout, variables: &[Variable], grid_axes: usize) -> Vec<Self> {
        let of_variable = |variable: &Variable| Self {
            name: variable.name.clone(),
            element: variable.element,
            width: layout.shape(&variable.axes[grid_axes..]).iter().product(),
        };
        variables.iter().map(of_variable).collect()
    }
}

pub struct Records {
    types: Vec<RecordType>,
    /// One for each type.
    pub columns: Vec<Column>,
}

impl Records {
    pub fn new(types: &[RecordType]) -> Self {
        let columns = types.iter().map(|record| Column::new(record.element)).collect();
        Self { types: types.to_vec(), columns }
    }

    pub fn bytes_per_unit(&self) -> usize {
        self.types.iter().map(RecordType::bytes).sum()
    }

    /// Empties the columns, and makes room for this many units.
    pub fn reset(&mut self, units: usize) {
        for (column, record) in self.columns.iter_mut().zip(&self.types) {
            column.reset(units * record.width);
        }
    }

    /// Appends one entry to each column. What the numbers leave of it is NaN, or zero.
    pub fn push(&mut self, entries: impl Iterator<Item = Numbers>) {
        for ((column, record), numbers) in self.columns.iter_mut().zip(&self.types).zip(entries) {
            let end = column.len() + record.width;
            column.append(&numbers);
            column.pad(end);
        }
    }
}
