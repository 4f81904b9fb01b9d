//! Finding the tables in a file.
//!
//! Text between two rows starts another table if it names columns, unless the numbers below it are
//! as many in a row and carry on from those above. A row or two ahead of a table are its parameters.

use std::ops::Range;

use super::cells::{SEPARATORS, Separator, leading_numbers, number, uncommented};

/// A table has at least this many rows, unless it is the last in its file.
const FEWEST_ROWS: usize = 3;

/// Ranges of the file's lines.
pub struct Block {
    /// Text and parameters that belong to the heading, whatever they look like.
    pub preamble: Range<usize>,
    pub body: Range<usize>,
}

/// What the search needs to know of a row.
#[derive(Clone, Copy)]
struct Row {
    first: f64,
    width: usize,
}

fn row(line: &str) -> Option<Row> {
    let mut best: Option<Row> = None;
    for cells in SEPARATORS.iter().filter_map(|separator| separator.row(line)) {
        let width = leading_numbers(&cells);
        let row = Row { first: number(cells[0]).unwrap_or(f64::NAN), width };
        if width > 1 && width == cells.len() {
            return Some(row);
        }
        best = best.filter(|best| best.width >= width).or(Some(row));
    }
    best
}

/// `is_heading` knows a line of names for certain. With `by_restart`, a table may also follow
/// another of the same width, where the first column starts again.
pub fn blocks(lines: &[&str], is_heading: impl Fn(&str) -> bool, by_restart: bool) -> Vec<Block> {
    let mut blocks = vec![];
    let mut preamble = 0;
    let mut body = 0;
    let mut first_row = 0;
    let mut rows = 0;
    let mut after_last_row = 0;
    let mut latest = [None::<Row>; 2];
    for (i, next) in lines.iter().enumerate().filter_map(|(i, line)| Some((i, row(line)?))) {
        if let (Some(last), true) = (latest[1], i > after_last_row) {
            let carries_on = latest[0].is_some_and(|before| {
                (next.first - last.first) * (last.first - before.first) > 0.0
            });
            let is_as_wide = next.width == last.width;
            let keeps_width = || {
                lines
                    .get(i + 1)
                    .and_then(|line| row(line))
                    .is_some_and(|row| row.width == next.width)
            };
            let names_columns = |line: &str| {
                SEPARATORS
                    .iter()
                    .any(|separator| separator.split(uncommented(line)).len() == next.width)
            };
            let starts_table = |line: &&str| {
                let is_new = line.contains(char::is_alphabetic)
                    && !lines[preamble..first_row]
                        .iter()
                        .rev()
                        .take(200)
                        .any(|known| known == line);
                let is_comment = uncommented(line).len() < line.trim_start().len();
                let begins = match (is_as_wide, carries_on) {
                    (true, _) if !by_restart || rows < FEWEST_ROWS => false,
                    (true, true) => names_columns(line) && !is_comment,
                    (true, false) => names_columns(line),
                    (false, true) => names_columns(line) && keeps_width(),
                    (false, false) => names_columns(line) || keeps_width(),
                };
                is_new && (is_heading(line) || begins)
            };
            if lines[after_last_row..i].iter().any(starts_table) {
                if rows >= FEWEST_ROWS {
                    blocks.push(Block { preamble: preamble..body, body: body..after_last_row });
                    preamble = after_last_row;
                }
                body = after_last_row;
                rows = 0;
                latest = [None; 2];
            }
        }
        first_row = if rows == 0 { i } else { first_row };
        rows += 1;
        after_last_row = i + 1;
        latest = [latest[1], Some(next)];
    }
    blocks.push(Block { preamble: preamble..body, body: body..lines.len() });
    blocks
}

/// `name = value` for each value that stands under a name.
pub fn parameters(preamble: &[&str]) -> Vec<String> {
    let pairs = |separator: Separator, lines: &[&str]| {
        let names = separator.split(uncommented(lines[0]));
        let values = separator.row(lines[1])?;
        let pairs = names.iter().zip(&values).map(|(name, value)| format!("{name} = {value}"));
        (names.len() == values.len()).then(|| pairs.collect::<Vec<String>>())
    };
    (preamble.windows(2).take(200))
        .filter_map(|lines| SEPARATORS.into_iter().find_map(|separator| pairs(separator, lines)))
        .flatten()
        .collect()
}
