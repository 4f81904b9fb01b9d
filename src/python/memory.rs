//! A campaign's result in memory, computed on threads.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::dataset::{
    Attribute, Column, Layout, Open, RecordType, Records, Source, SourceExt, Variable,
};
use crate::error::{Error, Result};
use crate::linalg::C64;
use crate::work::Campaign;

/// How often the caller hears of the progress, and may stop the work.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Array {
    pub variable: Variable,
    pub shape: Vec<usize>,
    pub values: Column,
}

pub struct Memory {
    pub attributes: Vec<(&'static str, Attribute)>,
    pub arrays: BTreeMap<String, Array>,
}

/// The values of each record. `poll` gets the number of units that are done, and its error stops all.
pub fn compute<C: Campaign, E: From<Error>>(
    campaign: &C,
    types: &[RecordType],
    open: Open,
    threads: usize,
    mut poll: impl FnMut(usize) -> std::result::Result<(), E>,
) -> std::result::Result<Vec<Column>, E> {
    let units = campaign.units();
    let next = AtomicUsize::new(0);
    let done = AtomicUsize::new(0);
    let stop = AtomicBool::new(false);
    let whole = |record: &RecordType| {
        let mut column = Column::new(record.element);
        column.pad(units * record.width);
        column
    };
    let all = Mutex::new(types.iter().map(whole).collect::<Vec<Column>>());
    let work = || -> Result<()> {
        let worker = campaign.worker(open)?;
        let mut records = Records::new(types);
        loop {
            let unit = next.fetch_add(1, Relaxed);
            if unit >= units || stop.load(Relaxed) {
                return Ok(());
            }
            records.reset(1);
            worker(unit, &mut records)?;
            let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
            all.iter_mut().zip(&records.columns).for_each(|(all, own)| all.set_part(unit, own));
            done.fetch_add(1, Relaxed);
        }
    };
    std::thread::scope(|scope| -> std::result::Result<(), E> {
        // A lone unit is spared a new thread, whose memory would be cold.
        if units == 1 {
            return work().map_err(E::from).and_then(|()| poll(1));
        }
        let (sender, outcomes) = channel();
        for sender in std::iter::repeat_n(sender, threads.min(units)) {
            scope.spawn(move || sender.send(work()));
        }
        loop {
            let outcome = match outcomes.recv_timeout(POLL_INTERVAL) {
                Ok(outcome) => outcome.map_err(E::from),
                Err(RecvTimeoutError::Timeout) => poll(done.load(Relaxed)),
                Err(RecvTimeoutError::Disconnected) => return poll(done.load(Relaxed)),
            };
            outcome.inspect_err(|_| stop.store(true, Relaxed))?;
        }
    })?;
    Ok(all.into_inner().unwrap_or_else(PoisonError::into_inner))
}

impl Memory {
    /// From the values of each record.
    pub fn of(layout: &Layout, records: Vec<Column>) -> Self {
        let mut memory = Self { attributes: layout.attributes.clone(), arrays: BTreeMap::new() };
        for constant in layout.known() {
            let elements = layout.shape(&constant.variable.axes).iter().product();
            memory.add(layout, &constant.variable, constant.column(0..elements));
        }
        layout
            .records
            .iter()
            .zip(records)
            .for_each(|(variable, values)| memory.add(layout, variable, values));
        memory
    }

    /// The same with a campaign's reductions.
    pub fn new<C: Campaign>(campaign: &C, layout: &Layout, records: Vec<Column>) -> Result<Self> {
        let mut memory = Self::of(layout, records);
        let mut reductions = Records::new(&RecordType::reductions(layout));
        let results = C::results(&memory)?;
        for row in 0..results.shape[0] {
            campaign.reduce(&results, row, &mut reductions)?;
        }
        for (variable, values) in layout.reductions.iter().zip(reductions.columns) {
            memory.add(layout, variable, values);
        }
        Ok(memory)
    }

    fn add(&mut self, layout: &Layout, variable: &Variable, values: Column) {
        let shape = layout.shape(&variable.axes);
        let variable = variable.clone();
        self.arrays.insert(variable.name.clone(), Array { variable, shape, values });
    }

    /// The flat indices of a box.
    fn indices(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<usize>> {
        let mut indices = vec![0];
        for (axis, length) in self.shape_of(name)?.into_iter().enumerate() {
            let range = ranges.get(axis).cloned().unwrap_or(0..length);
            let inner = |outer: usize| range.clone().map(move |i| outer * length + i);
            indices = indices.into_iter().flat_map(inner).collect();
        }
        Ok(indices)
    }

    fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| &attribute.1)
    }
}

impl Source for Memory {
    fn path(&self) -> &Path {
        Path::new("")
    }

    fn number(&self, name: &str) -> Option<f64> {
        match *self.attribute(name)? {
            Attribute::Integer(value) => Some(value as f64),
            Attribute::Real(value) => Some(value),
            Attribute::Text(_) => None,
        }
    }

    fn text(&self, name: &str) -> Option<String> {
        if let Attribute::Text(text) = self.attribute(name)? { Some(text.clone()) } else { None }
    }

    fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.arrays.get(name).map(|array| array.shape.clone())
    }

    fn reals(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let indices = self.indices(name, ranges)?.into_iter();
        match &self.arrays[name].values {
            Column::I8(values) => Ok(indices.map(|i| values[i].into()).collect()),
            Column::I32(values) => Ok(indices.map(|i| values[i].into()).collect()),
            Column::F64(values) => Ok(indices.map(|i| values[i]).collect()),
            _ => self.refuse(format!("`{name}` is not real")),
        }
    }

    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        let indices = self.indices(name, ranges)?.into_iter();
        match &self.arrays[name].values {
            Column::Complex64(values) => Ok(indices.map(|i| values[i]).collect()),
            _ => self.refuse(format!("`{name}` is not complex in double precision")),
        }
    }
}
