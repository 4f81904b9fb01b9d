//! Those who share the work of one SPOD: the ranks of the program, or Python's one process.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::work::share;

/// All members call each method together. The defaults are those of a team of one.
pub trait Team {
    /// What ends the work early, which may be an interruption as well as an error.
    type Stop: From<Error>;
    /// The most that a member reads before it passes that on, unless one sample is larger.
    const BATCH_BYTES: usize;

    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    /// This member's share of so many things.
    fn share(&self, count: usize) -> Range<usize> {
        share(count, self.rank(), self.size())
    }

    /// Logs a warning that every member has found, once.
    fn warn(&self, warning: &str) {
        if self.rank() == 0 {
            log::warn!("{warning}");
        }
    }

    /// Is told how many samples have been read.
    fn report_progress(&self, _done: usize, _all: usize) -> Result<(), Self::Stop> {
        Ok(())
    }

    /// Checks that this member's `own` of the files are the same as the others see.
    fn check_files(&self, _files: &[PathBuf], _own: BTreeSet<usize>) -> Result<()> {
        Ok(())
    }

    /// If any member has an error, all get it.
    fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome
    }

    /// Sends each member its part of `data`, and returns the parts received in order of rank. `sent` and
    /// `expected` hold the lengths of the parts, and `room` is memory that may be used for the result.
    fn exchange<'a>(
        &self,
        data: &'a [f64],
        _sent: &[usize],
        _expected: &[usize],
        _room: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        data
    }

    /// Puts in the place of each number the largest that any member has there.
    fn largest(&self, _numbers: &mut [f64]) {}

    fn sum(&self, count: usize) -> usize {
        count
    }

    /// The numbers of all members, in order of rank.
    fn concatenate(&self, own: Vec<f64>) -> Vec<f64> {
        own
    }
}
