//! What a source of samples must do, and the batch that it fills.
//!
//! A sample of one pair of wavenumbers is a record of two rows: the coefficient, and its mirror
//! image in z if there is one. A row holds the part with the wanted parity, in the solved domain,
//! scaled so that its squared length is its energy.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::statistics::Averages;
use super::survey::Survey;
use crate::dataset::Open;
use crate::error::Result;
use crate::flow::Parity;
use crate::linalg::C64;

/// Adds the samples of the batch's times to it.
pub type Reader<'a> = Box<dyn FnMut(&mut Batch) -> Result<()> + 'a>;

/// What a reader may take.
#[derive(Clone, Copy)]
pub struct Room<'a> {
    pub bytes: usize,
    /// A folder for what does not fit.
    pub scratch: &'a Path,
}

pub trait Samples {
    /// The first is the one that messages name.
    fn files(&self) -> Vec<PathBuf>;

    /// The place among `files` of the one that holds a time.
    fn file_of(&self, _time: usize) -> usize {
        0
    }

    /// Checks what can be checked of a time before any is read.
    fn check(&self, _open: Open, _time: usize) -> Result<()> {
        Ok(())
    }

    /// How many consecutive times are best read by one reader.
    fn block(&self) -> usize {
        1
    }

    fn reader<'a>(&'a self, survey: &'a Survey, open: Open<'a>, room: Room) -> Result<Reader<'a>>;

    fn scaling(&self, survey: &Survey, averages: &Averages) -> Result<Scaling>;
}

/// The wall units, which may be known only once the record has been read.
pub struct Scaling {
    pub re_tau: f64,
    /// In the source's units, unless those are wall units.
    pub u_tau: Option<f64>,
    /// In h / u_tau.
    pub time_step: f64,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct Batch {
    pub times: Range<usize>,
    /// As (pair, time, row, unknown).
    pub records: Vec<C64>,
    /// As (time, y, moment), if the source has them.
    pub moments: Vec<f64>,
    unknowns: usize,
    /// The unknown that each of the source's values adds to, and its factor, as it is and mirrored in z.
    places: [Vec<(usize, f64)>; 2],
}

impl Batch {
    pub fn new(survey: &Survey, parity: Parity) -> Self {
        let roots = survey.root_weights();
        let ny = survey.y.len();
        let geometry = survey.geometry;
        let place = |index: usize, flip: f64| {
            let component = index / ny;
            let j = index % ny;
            let j = if survey.descending { ny - 1 - j } else { j };
            let (point, share) = geometry.folded(j, ny, geometry.velocity_signs(parity)[component]);
            (component * roots.len() + point, [1.0, 1.0, flip][component] * share * roots[point])
        };
        let places = [1.0, -1.0].map(|flip| (0..3 * ny).map(|index| place(index, flip)).collect());
        Self { unknowns: survey.unknowns(), places, ..Self::default() }
    }

    /// Empties it for other times, keeping its memory.
    pub fn reset(&mut self, pairs: usize, times: Range<usize>) {
        self.moments.clear();
        self.records.clear();
        self.records.resize(pairs * times.len() * 2 * self.unknowns, C64::ZERO);
        self.times = times;
    }

    /// Adds a pair's values from position `first` of the source's (component, y) on. `side` is a row
    /// and whether it is mirrored.
    pub fn add(
        &mut self,
        pair: usize,
        time: usize,
        side: (usize, bool),
        first: usize,
        values: &[C64],
    ) {
        let start = self.start_of(pair, time, side.0);
        let row = &mut self.records[start..][..self.unknowns];
        for (value, (unknown, factor)) in
            values.iter().zip(&self.places[usize::from(side.1)][first..])
        {
            row[*unknown] += factor * value;
        }
    }

    pub fn row(&self, pair: usize, time: usize, row: usize) -> &[C64] {
        &self.records[self.start_of(pair, time, row)..][..self.unknowns]
    }

    fn start_of(&self, pair: usize, time: usize, row: usize) -> usize {
        ((pair * self.times.len() + time - self.times.start) * 2 + row) * self.unknowns
    }
}
