//! A campaign's result in memory, computed on threads.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::dataset::{
    Attribute, Column, Element, Layout, Open, Records, Source, SourceExt, Variable,
};
use crate::error::{Error, Result};
use crate::linalg::C64;
use crate::work::Campaign;

/// How often the caller hears of the progress, and may stop the work.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Array {
    pub variable: Variable,
    pub shape: Vec<usize>,
    pub bytes: Vec<u8>,
}

pub struct Memory {
    pub attributes: Vec<(&'static str, Attribute)>,
    pub arrays: BTreeMap<String, Array>,
}

/// The bytes of each record. `poll` gets the number of units that are done, and its error stops all.
pub fn compute<C: Campaign, E: From<Error>>(
    campaign: &C,
    columns: &[Column],
    open: Open,
    threads: usize,
    mut poll: impl FnMut(usize) -> std::result::Result<(), E>,
) -> std::result::Result<Vec<Vec<u8>>, E> {
    let (units, next, done, stop) =
        (campaign.units(), AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let all = Mutex::new(
        columns.iter().map(|column| vec![0; units * column.bytes]).collect::<Vec<Vec<u8>>>(),
    );
    let work = || -> Result<()> {
        let (worker, mut records) = (campaign.worker(open)?, Records::new(columns));
        while let Some(unit) =
            Some(next.fetch_add(1, Relaxed)).filter(|unit| *unit < units && !stop.load(Relaxed))
        {
            records.reset(1);
            worker(unit, &mut records)?;
            for (all, own) in
                all.lock().unwrap_or_else(PoisonError::into_inner).iter_mut().zip(&records.buffers)
            {
                all[unit * own.len()..][..own.len()].copy_from_slice(own);
            }
            done.fetch_add(1, Relaxed);
        }
        Ok(())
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
    /// From the bytes of each record.
    pub fn of(layout: &Layout, records: Vec<Vec<u8>>) -> Self {
        let mut memory = Self { attributes: layout.attributes.clone(), arrays: BTreeMap::new() };
        for constant in layout.known() {
            let elements = layout.shape(&constant.variable.axes).iter().product();
            memory.add(layout, &constant.variable, constant.bytes(0..elements));
        }
        layout
            .records
            .iter()
            .zip(records)
            .for_each(|(variable, bytes)| memory.add(layout, variable, bytes));
        memory
    }

    /// The same with a campaign's reductions.
    pub fn new<C: Campaign>(campaign: &C, layout: &Layout, records: Vec<Vec<u8>>) -> Result<Self> {
        let mut memory = Self::of(layout, records);
        let mut reductions = Records::new(&Column::reductions(layout));
        let results = C::results(&memory)?;
        for row in 0..results.shape[0] {
            campaign.reduce(&results, row, &mut reductions)?;
        }
        for (variable, bytes) in layout.reductions.iter().zip(reductions.buffers) {
            memory.add(layout, variable, bytes);
        }
        Ok(memory)
    }

    fn add(&mut self, layout: &Layout, variable: &Variable, bytes: Vec<u8>) {
        let (shape, variable) = (layout.shape(&variable.axes), variable.clone());
        self.arrays.insert(variable.name.clone(), Array { variable, shape, bytes });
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
        let (indices, Array { variable, bytes, .. }) =
            (self.indices(name, ranges)?, &self.arrays[name]);
        let number = |i: usize| match variable.element {
            Element::I8 => f64::from(bytes[i] as i8),
            Element::I32 => f64::from(i32::from_ne_bytes(bytes.as_chunks().0[i])),
            _ => f64::from_ne_bytes(bytes.as_chunks().0[i]),
        };
        Ok(indices.into_iter().map(number).collect())
    }

    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>> {
        let (indices, Array { variable, bytes, .. }) =
            (self.indices(name, ranges)?, &self.arrays[name]);
        if variable.element != Element::Complex64 {
            return self.refuse(format!("`{name}` is not complex in double precision"));
        }
        Ok(indices
            .into_iter()
            .map(|i| bytemuck::pod_read_unaligned(&bytes[16 * i..][..16]))
            .collect())
    }
}
