//! Reading a series that is stored in chunks, so that each chunk is read and unpacked once.
//!
//! A chunk may span many times and few points, whereas samples are wanted one time after another. So
//! a block of times is first copied, chunk by chunk, into memory or into a scratch file.

use std::borrow::Cow;
use std::ops::Range;

use super::samples::Room;
use super::store::Store;
use crate::dataset::Source;
use crate::error::Result;
use crate::linalg::C64;

/// What a value takes while it is read and converted.
const READING_BYTES: usize = 48;

/// Lengths along time, alpha, beta, component and y.
pub type Lengths = [usize; 5];

pub struct Stage {
    shape: Lengths,
    /// What is read at once. It is made of whole chunks.
    piece: Lengths,
    /// The wanted places along alpha.
    alphas: Vec<usize>,
    /// As (wanted alpha, time, beta, component, y).
    store: Store,
    /// The times that it holds.
    times: Range<usize>,
}

impl Stage {
    /// The blocks of times are as long as `chunk` is.
    pub fn new(shape: Lengths, chunk: Lengths, alphas: Vec<usize>, room: Room) -> Result<Self> {
        let mut piece = chunk;
        for axis in [4, 3] {
            let longer = piece.iter().product::<usize>() / piece[axis] * shape[axis];
            if longer * READING_BYTES > room.bytes / 2 {
                break;
            }
            piece[axis] = shape[axis];
        }
        let values = alphas.len() * chunk[0] * shape[2..].iter().product::<usize>();
        let store = Store::new(values, room.bytes / 2, room.scratch)?;
        Ok(Self { shape, piece, alphas, store, times: 0..0 })
    }

    /// The sample of the wanted alpha of this `number`, as (beta, component, y).
    pub fn sample(
        &mut self,
        file: &dyn Source,
        number: usize,
        time: usize,
    ) -> Result<Cow<'_, [C64]>> {
        if !self.times.contains(&time) {
            let first = time - time % self.piece[0];
            self.times = first..self.shape[0].min(first + self.piece[0]);
            self.fill(file)?;
        }
        let start = self.place(number, time, [0, 0, 0]);
        self.store.read(start..start + self.shape[2..].iter().product::<usize>())
    }

    fn fill(&mut self, file: &dyn Source) -> Result<()> {
        let [alphas, betas, components, ys] = [1, 2, 3, 4].map(|axis| {
            let starts = (0..self.shape[axis]).step_by(self.piece[axis]);
            Vec::from_iter(
                starts.map(|start| start..self.shape[axis].min(start + self.piece[axis])),
            )
        });
        for alpha in alphas {
            if !self.alphas.iter().any(|wanted| alpha.contains(wanted)) {
                continue;
            }
            for beta in &betas {
                for component in &components {
                    for y in &ys {
                        let ranges = [&self.times, &alpha, beta, component, y].map(Range::clone);
                        self.keep(&ranges, &file.complexes("velocity", &ranges)?)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Stores what is wanted of the `values` of one piece.
    fn keep(&mut self, ranges: &[Range<usize>; 5], values: &[C64]) -> Result<()> {
        let [times, alphas, betas, components, ys] = ranges;
        let of_one_alpha = betas.len() * components.len() * ys.len();
        // Values that lie together in the piece and in the store are written together.
        let is_whole = components.len() * ys.len() == self.shape[3] * self.shape[4];
        let run = if is_whole { of_one_alpha } else { ys.len() };
        for number in 0..self.alphas.len() {
            let alpha = self.alphas[number];
            for time in times.clone().filter(|_| alphas.contains(&alpha)) {
                let first =
                    ((time - times.start) * alphas.len() + alpha - alphas.start) * of_one_alpha;
                for (line, values) in values[first..][..of_one_alpha].chunks(run).enumerate() {
                    let beta = betas.start + line / components.len();
                    let component = components.start + line % components.len();
                    self.store
                        .write(self.place(number, time, [beta, component, ys.start]), values)?;
                }
            }
        }
        Ok(())
    }

    fn place(&self, number: usize, time: usize, [beta, component, y]: [usize; 3]) -> usize {
        let [_, _, betas, components, points] = self.shape;
        let sample = number * self.piece[0] + time - self.times.start;
        ((sample * betas + beta) * components + component) * points + y
    }
}
