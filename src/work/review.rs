//! Summing up a result. Its units are examined piece by piece, on any number of ranks, and the
//! findings are then put into words.

use std::ops::{ControlFlow, Range};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::dataset::{Findings, Piece, Results};
use crate::error::Result;

/// A result in a few lines.
#[derive(Default)]
pub struct Summary {
    pub text: String,
    /// Why units were flagged. The text says so too.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub flags: Vec<String>,
    /// Each names something doubtful, and the remedy.
    pub warnings: Vec<String>,
}

impl Summary {
    pub fn with_warnings(&self) -> String {
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}\n"));
        self.text.clone() + &warnings.collect::<String>()
    }
}

/// What to look for in one result.
pub trait Review: Serialize + DeserializeOwned {
    /// The kinds of thing that it counts.
    type Kind: Ord + Serialize + DeserializeOwned;

    fn of(file: &Results) -> Self;

    /// It may read the records of the file, but no other variable and no attribute.
    fn examine(&self, piece: &mut Piece, findings: &mut Findings<Self::Kind>) -> Result<()>;

    fn summary(&self, file: &Results, findings: &Findings<Self::Kind>) -> Result<Summary>;

    /// The findings among some units, unless it `is_late` before all have been examined.
    fn findings(
        &self,
        file: &Results,
        units: Range<usize>,
        is_late: impl Fn() -> bool,
    ) -> Result<Option<Findings<Self::Kind>>> {
        let mut findings = Findings::none();
        let outcome = file.pieces(units, |piece| {
            if is_late() {
                return Ok(ControlFlow::Break(()));
            }
            let tally = piece.tally();
            findings.tally.add(tally);
            if tally.pending() < piece.len() {
                self.examine(piece, &mut findings)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(outcome.is_continue().then_some(findings))
    }

    /// The findings in a whole result, read by one process.
    fn all_findings(&self, file: &Results) -> Result<Findings<Self::Kind>> {
        Ok(self.findings(file, 0..file.units(), || false)?.unwrap_or_else(Findings::none))
    }
}
