//! The entries of some units of work, as they wait to be stored.

use serde::{Deserialize, Serialize};

use super::layout::{Element, Layout, Variable};

/// A variable with an entry for each unit of work.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    element: Element,
    /// Of one entry.
    pub bytes: usize,
}

impl Column {
    /// The records of a layout whose grid has this many axes.
    pub fn all(layout: &Layout, grid_axes: usize) -> Vec<Self> {
        Self::of(layout, &layout.records, grid_axes)
    }

    /// The reductions of a layout, whose entries lie along the grid's first axis.
    pub fn reductions(layout: &Layout) -> Vec<Self> {
        Self::of(layout, &layout.reductions, 1)
    }

    fn of(layout: &Layout, variables: &[Variable], grid_axes: usize) -> Vec<Self> {
        (variables.iter())
            .map(|variable| Self {
                name: variable.name.clone(),
                element: variable.element,
                bytes: layout.bytes(variable, grid_axes),
            })
            .collect()
    }
}

pub struct Records {
    columns: Vec<Column>,
    /// One for each column.
    pub buffers: Vec<Vec<u8>>,
}

impl Records {
    pub fn new(columns: &[Column]) -> Self {
        Self { columns: columns.to_vec(), buffers: vec![vec![]; columns.len()] }
    }

    pub fn bytes_per_unit(&self) -> usize {
        self.columns.iter().map(|column| column.bytes).sum()
    }

    /// Empties the buffers, and makes room for this many units.
    pub fn reset(&mut self, units: usize) {
        for (buffer, column) in self.buffers.iter_mut().zip(&self.columns) {
            buffer.clear();
            buffer.reserve_exact(units * column.bytes);
        }
    }

    /// Appends one entry to each column. What the numbers leave of it is NaN, or zero.
    pub fn push(&mut self, entries: impl Iterator<Item = Vec<f64>>) {
        for ((column, buffer), numbers) in self.columns.iter().zip(&mut self.buffers).zip(entries) {
            let end = buffer.len() + column.bytes;
            column.element.encode(&numbers, buffer);
            column.element.pad(buffer, end);
        }
    }
}
