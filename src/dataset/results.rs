//! Reading the result of a campaign, finished or not, in pieces of a bounded size.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use super::findings::{STATUS_NAMES, Tally};
use super::layout::boxes;
use super::source::{Source, SourceExt};
use crate::error::Result;

pub const STATUS_MEANING: &str =
    "status: 0 pending, 1 ok, 2 not converged, 3 under-resolved, 4 failed, 5 no model";
/// The units of a piece, and those whose statuses are read at a time.
const PIECE: usize = 1 << 15;
const STATUSES: usize = 128 * PIECE;
/// Chosen entries are read together if no more numbers than this lie between them.
const LARGEST_GAP: usize = 1 << 10;
/// The most numbers in such a reading, unless one entry has more.
const LARGEST_READING: usize = 1 << 18;

pub struct Results<'a> {
    pub source: &'a dyn Source,
    /// The shape of the grid.
    pub shape: Vec<usize>,
}

/// Some consecutive units. No variable is read for them until it is needed, and none twice.
pub struct Piece<'a> {
    pub file: &'a Results<'a>,
    first: usize,
    statuses: &'a [i8],
    variables: BTreeMap<String, Vec<f64>>,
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

    /// A variable over the grid, for a range of units.
    pub fn rows(&self, name: &str, units: Range<usize>) -> Result<Vec<f64>> {
        self.source.rows(name, &self.shape, units)
    }

    /// Calls `visit` with each piece of some units, and returns whether it broke off.
    pub fn pieces(
        &self,
        units: Range<usize>,
        mut visit: impl FnMut(&mut Piece) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        for start in units.clone().step_by(STATUSES) {
            let statuses = self.statuses(start..units.end.min(start + STATUSES))?;
            for (first, statuses) in (start..).step_by(PIECE).zip(statuses.chunks(PIECE)) {
                let mut piece = Piece { file: self, first, statuses, variables: BTreeMap::new() };
                if visit(&mut piece)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The runs of pending units among some.
    pub fn pending(&self, units: Range<usize>) -> Result<Vec<Range<usize>>> {
        let mut runs: Vec<Range<usize>> = vec![];
        let _ = self.pieces(units, |piece| {
            let mut start = piece.first;
            for alike in piece.statuses.chunk_by(|one, next| one == next) {
                let end = start + alike.len();
                match runs.last_mut() {
                    _ if alike[0] != 0 => {}
                    Some(last) if last.end == start => last.end = end,
                    _ => runs.push(start..end),
                }
                start = end;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(runs)
    }

    fn statuses(&self, units: Range<usize>) -> Result<Vec<i8>> {
        let mut statuses = vec![];
        for ranges in boxes(&self.shape, units.clone()) {
            statuses.append(&mut self.source.small_integers("status", &ranges)?);
        }
        let highest = statuses.iter().fold(0, |highest, &status| highest.max(status as u8));
        if usize::from(highest) >= STATUS_NAMES.len() {
            let status = highest as i8;
            let unit = units.start + statuses.iter().take_while(|&&own| own != status).count();
            return self.source.refuse(format!("is damaged: wave {unit} has the status {status}"));
        }
        Ok(statuses)
    }

    /// How many numbers a variable has for each unit. One that the file lacks has none.
    fn width(&self, name: &str) -> usize {
        self.source.shape(name).map_or(0, |shape| shape.iter().product::<usize>() / self.units())
    }
}

impl Piece<'_> {
    pub fn len(&self) -> usize {
        self.statuses.len()
    }

    pub fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for alike in self.statuses.chunk_by(|one, next| one == next) {
            tally.0[alike[0] as usize] += alike.len();
        }
        tally
    }

    /// Calls `visit` with the number of each unit that is not pending, and its entries in some
    /// variables. Those of a variable that the file lacks are empty.
    pub fn scan<const N: usize>(
        &mut self,
        names: [&str; N],
        mut visit: impl FnMut(usize, [&[f64]; N]),
    ) -> Result<()> {
        let widths = names.map(|name| self.file.width(name));
        for (name, width) in names.into_iter().zip(widths) {
            if !self.variables.contains_key(name) {
                let numbers = match name {
                    "status" => self.statuses.iter().map(|&status| status.into()).collect(),
                    _ if width == 0 => vec![],
                    _ => self.file.rows(name, self.first..self.first + self.len())?,
                };
                self.variables.insert(name.into(), numbers);
            }
        }
        let variables = names.map(|name| &self.variables[name]);
        for offset in (0..self.len()).filter(|&offset| self.statuses[offset] != 0) {
            let entry = |i: usize| variables[i].get(offset * widths[i]..(offset + 1) * widths[i]);
            visit(self.first + offset, std::array::from_fn(|i| entry(i).unwrap_or(&[])));
        }
        Ok(())
    }

    /// The same for a wide variable that is needed of a few `units` only, which ascend.
    pub fn scan_some(
        &self,
        name: &str,
        units: &[usize],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let width = self.file.width(name);
        let block = |unit: usize| unit * width / LARGEST_READING;
        let are_near = |&one: &usize, &next: &usize| {
            (next - one - 1) * width <= LARGEST_GAP && block(one) == block(next)
        };
        for near in units.chunk_by(are_near) {
            let span = near[0]..near[near.len() - 1] + 1;
            let numbers = if width > 0 { self.file.rows(name, span)? } else { vec![] };
            for &unit in near {
                let start = (unit - near[0]) * width;
                visit(unit, numbers.get(start..start + width).unwrap_or(&[]));
            }
        }
        Ok(())
    }
}
