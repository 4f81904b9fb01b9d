//! Reading the result of a campaign, finished or not.

use std::ops::Range;

use super::source::{Source, SourceExt};
use crate::error::Result;
use crate::model::Status;

/// What each value of `status` means.
pub const STATUS_NAMES: [&str; 6] =
    ["pending", "ok", "not converged", "under-resolved", "failed", "no model"];
pub const STATUS_MEANING: &str =
    "status: 0 pending, 1 ok, 2 not converged, 3 under-resolved, 4 failed, 5 no model";
/// Numbers read at a time, so that memory does not grow with the grid.
const PIECE: usize = 1 << 18;

pub struct Results<'a> {
    pub source: &'a dyn Source,
    /// The shape of the grid.
    pub shape: Vec<usize>,
}

/// How many waves have each status, and the first of them.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub counts: [usize; 6],
    pub first: [Option<usize>; 6],
}

impl Tally {
    pub fn pending(&self) -> usize {
        self.counts[0]
    }

    pub fn of(&self, status: Status) -> usize {
        self.counts[status as usize]
    }

    /// As "5 ok, 7 pending".
    pub fn in_words(&self) -> String {
        let present = (1..6).chain([0]).filter(|&status| self.counts[status] > 0);
        present
            .map(|status| format!("{} {}", self.counts[status], STATUS_NAMES[status]))
            .collect::<Vec<String>>()
            .join(", ")
    }
}

impl<'a> Results<'a> {
    /// `command` makes files of this `content`.
    pub fn new(source: &'a dyn Source, content: &str, command: &str) -> Result<Self> {
        source.check_version()?;
        if source.text("content").as_deref() != Some(content) {
            return source
                .refuse(format!("is not a result file of `fslm {command}`; name another file"));
        }
        let shape = source.shape_of("status")?;
        if shape.is_empty() {
            return source.refuse("holds one wave that Python saved; read it with fslm.open");
        } else if shape.contains(&0) {
            return source.refuse("is damaged: `status` is empty");
        }
        Ok(Self { source, shape })
    }

    pub fn units(&self) -> usize {
        self.shape.iter().product()
    }

    /// The grid in pieces of a bounded size, for a variable with this many numbers for each wave.
    fn pieces(&self, numbers: usize) -> impl Iterator<Item = Range<usize>> {
        let (waves, length) = (self.units(), PIECE.div_ceil(numbers.max(1)));
        (0..waves).step_by(length).map(move |start| start..waves.min(start + length))
    }

    /// A variable over the grid, for a range of waves.
    pub fn rows(&self, name: &str, waves: Range<usize>) -> Result<Vec<f64>> {
        self.source.rows(name, &self.shape, waves)
    }

    /// Calls `visit` with each unit's number, and its entries in some variables. Those of a variable
    /// that the file lacks are empty.
    pub fn scan<const N: usize>(
        &self,
        names: [&str; N],
        mut visit: impl FnMut(usize, [&[f64]; N]),
    ) -> Result<()> {
        let each = names.map(|name| {
            self.source
                .shape(name)
                .map_or(0, |shape| shape.iter().product::<usize>() / self.units())
        });
        for piece in self.pieces(each.iter().sum()) {
            let read = |i: usize| {
                if each[i] > 0 { self.rows(names[i], piece.clone()) } else { Ok(vec![]) }
            };
            let rows = (0..N).map(read).collect::<Result<Vec<Vec<f64>>>>()?;
            for (offset, unit) in piece.clone().enumerate() {
                let entry = |i: usize| rows[i].get(offset * each[i]..(offset + 1) * each[i]);
                visit(unit, std::array::from_fn(|i| entry(i).unwrap_or(&[])));
            }
        }
        Ok(())
    }

    pub fn tally(&self) -> Result<Tally> {
        let mut tally = Tally::default();
        for piece in self.pieces(1) {
            for (wave, status) in piece.clone().zip(self.rows("status", piece)?) {
                let Some(count) = tally.counts.get_mut(status as i64 as usize) else {
                    return self
                        .source
                        .refuse(format!("is damaged: wave {wave} has the status {status}"));
                };
                *count += 1;
                tally.first[status as usize].get_or_insert(wave);
            }
        }
        Ok(tally)
    }
}
