//! Ways of laying numbers out that are not read, so that a refusal can name them.

use std::path::Path;

use super::cells::{SEPARATORS, number, uncommented};
use crate::error::{Error, Result};

/// The lines that are searched, from the start of a file.
const SEARCHED: usize = 10_000;

/// Tecplot's packing by blocks looks like rows, so it is refused before any is read.
pub fn check_is_in_rows(path: &Path, lines: &[&str]) -> Result<()> {
    let says_so = |line: &&str| {
        let squeezed = line.to_lowercase().replace([' ', '\t'], "");
        let is_keyword =
            |word: &str| word.ends_with("datapacking=block") || word.ends_with("f=block");
        squeezed.split(',').any(is_keyword) || squeezed.contains("datapacking=block")
    };
    match lines.iter().take(SEARCHED).position(says_so) {
        Some(index) => {
            let problem = "has Tecplot's BLOCK packing, with one quantity after another; save it with POINT packing";
            Err(Error::at_line(path, index + 1, problem))
        }
        None => Ok(()),
    }
}

/// What would explain why a file's tables cannot be used, or lack a column.
pub fn find(path: &Path, lines: &[&str]) -> Option<Error> {
    let lines = &lines[..lines.len().min(SEARCHED)];
    let (index, problem) =
        zones(lines).or_else(|| labelled_rows(lines)).or_else(|| odd_minus(lines))?;
    Some(Error::at_line(path, index + 1, problem))
}

fn zones(lines: &[&str]) -> Option<(usize, String)> {
    let is_zone = |index: &usize| {
        let first = uncommented(lines[*index]).split([' ', '\t', ',']).next();
        first.is_some_and(|word| word.eq_ignore_ascii_case("zone"))
    };
    let second = (0..lines.len()).filter(is_zone).nth(1)?;
    Some((second, "starts the second of several Tecplot zones; keep the one that is wanted".into()))
}

/// A few long rows, each of which begins with its name.
fn labelled_rows(lines: &[&str]) -> Option<(usize, String)> {
    let filled = lines.iter().filter(|line| !line.trim().is_empty()).count();
    let label = |line: &str| {
        SEPARATORS.into_iter().find_map(|separator| {
            let cells = separator.row(line)?;
            let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
            (number(cells[0]).is_none() && numbers > filled.max(4)).then(|| cells[0].to_string())
        })
    };
    let (index, label) = lines.iter().enumerate().find_map(|(i, line)| Some((i, label(line)?)))?;
    let problem = format!(
        "is a row of numbers with the label `{label}`; transpose the table, so that each quantity is a column under its name"
    );
    Some((index, problem))
}

/// Negative numbers as accountants write them.
fn odd_minus(lines: &[&str]) -> Option<(usize, String)> {
    let is_decimal = |text: &str| text.contains(['.', ',']) && number(text.trim()).is_some();
    let style = |cell: &str| {
        let in_brackets = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        match cell.strip_suffix('-') {
            Some(digits) if is_decimal(digits) => Some("a trailing minus sign"),
            _ => in_brackets.is_some_and(is_decimal).then_some("brackets for its minus sign"),
        }
    };
    let in_row = |line: &str| {
        let cells = SEPARATORS.into_iter().filter_map(|separator| separator.row(line)).flatten();
        let (cell, style) = cells.into_iter().find_map(|cell| Some((cell, style(cell)?)))?;
        Some(format!(
            "`{cell}` seems to have {style}, and such a column is not read; write the minus sign before the number"
        ))
    };
    lines.iter().enumerate().find_map(|(index, line)| Some((index, in_row(line)?)))
}
