//! A table of numbers in a text file, with whatever separator, decimal mark and heading it has.

use std::path::{Path, PathBuf};

use super::text;
use crate::error::{Error, Result};

const MAX_ROWS: usize = 1_000_000;
const MAX_COLUMNS: usize = 1000;
/// A spreadsheet's error values, which must not pass for comments.
const ERROR_CELLS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
const COMMENT_MARKS: [char; 4] = ['#', '%', '!', '/'];

pub struct Table {
    pub path: PathBuf,
    pub checksum: String,
    /// The lines above the first row, without their comment marks.
    pub heading: Vec<String>,
    /// A cell that is empty or not a number is NaN.
    pub columns: Vec<Vec<f64>>,
    /// The line of the file that each row is on.
    pub lines: Vec<usize>,
    separator: Separator,
    /// The cells of the first row, counting empty ones at its end.
    cells_in_row: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Blanks,
    Mark(char),
}

const SEPARATORS: [Separator; 5] = [
    Separator::Blanks,
    Separator::Mark('\t'),
    Separator::Mark(';'),
    Separator::Mark('|'),
    Separator::Mark(','),
];

impl Separator {
    /// The cells of a line, without their quotes and without empty ones at the end.
    fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let is_break = |c: char| {
            quoted ^= c == '"';
            !quoted && if let Self::Mark(mark) = self { c == mark } else { c.is_whitespace() }
        };
        let mut cells: Vec<&str> = (line.split(is_break))
            .filter(|cell| self != Self::Blanks || !cell.is_empty())
            .flat_map(|cell| touching_fields(cell, self == Self::Blanks))
            .map(|cell| cell.trim().trim_matches('"').trim())
            .take(MAX_COLUMNS + 1)
            .collect();
        while cells.last() == Some(&"") {
            cells.pop();
        }
        cells
    }

    /// How many cells the marks in a line make room for.
    fn room(self, line: &str) -> usize {
        if let Self::Mark(mark) = self { line.matches(mark).count() + 1 } else { 0 }
    }

    /// The cells of a line that is mostly numbers.
    fn row(self, line: &str) -> Option<Vec<&str>> {
        if line.trim_start().trim_start_matches('"').starts_with(COMMENT_MARKS) {
            return None;
        }
        let cells = self.split(line.split(['#', '!']).next()?);
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        (2 * numbers > filled || numbers == 1 && filled == 2 && number(cells[0]).is_some())
            .then_some(cells)
    }
}

/// Fortran's fields of fixed width leave no blank before a minus sign: `0.1E+01-0.2E-03`.
fn touching_fields(word: &str, may_touch: bool) -> impl Iterator<Item = &str> {
    let is_joint = |bytes: &[u8]| {
        matches!(bytes, [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'-'])
    };
    let mut rest = Some(word);
    std::iter::from_fn(move || {
        let word = rest?;
        let joint = may_touch.then(|| word.as_bytes().windows(5).position(is_joint)).flatten();
        rest = joint.map(|at| &word[at + 4..]);
        Some(joint.map_or(word, |at| &word[..at + 4]))
    })
}

/// Whether a word only counts a column, as `(3)` and `3:` do.
pub fn is_column_number(word: &str) -> bool {
    let digits = word.trim_start_matches('(').trim_end_matches([')', ':', '.']);
    digits != word && digits.parse::<u16>().is_ok()
}

/// A number with a decimal point or comma, and an E or Fortran D exponent.
pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let cell = cell
            .trim_start_matches('\'')
            .replace(',', ".")
            .replace(['d', 'D'], "e")
            .replace('\u{2212}', "-");
        // Fortran drops the letter from an exponent of three digits.
        let bare_exponent = cell.len().checked_sub(4).and_then(|at| cell.split_at_checked(at));
        cell.parse().ok().or_else(|| {
            let (mantissa, exponent) =
                bare_exponent.filter(|(m, e)| m.contains('.') && e.starts_with(['+', '-']))?;
            format!("{mantissa}e{exponent}").parse().ok()
        })
    })
}

#[derive(Clone, Copy, Default)]
struct DecimalMarks<'a> {
    point: bool,
    comma: bool,
    /// A number such as 1,234, whose mark could separate thousands.
    like_thousands: Option<&'a str>,
}

impl<'a> DecimalMarks<'a> {
    fn note(&mut self, cell: &'a str) {
        let Some((whole, fraction)) = cell.trim_start_matches(['-', '+']).split_once(['.', ','])
        else {
            return;
        };
        (self.point, self.comma) =
            (self.point || cell.contains('.'), self.comma || cell.contains(','));
        if (1..=3).contains(&whole.len())
            && whole != "0"
            && fraction.len() == 3
            && fraction.parse::<u16>().is_ok()
        {
            self.like_thousands = self.like_thousands.or(Some(cell));
        }
    }
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_blocks(path, |_| false).map(|mut blocks| blocks.remove(0))
    }

    /// The tables of a file. After some rows, another begins at each new line that `is_heading`.
    pub fn read_blocks(path: &Path, is_heading: impl Fn(&str) -> bool) -> Result<Vec<Self>> {
        let mut text = text::read(path)?;
        for cell in ERROR_CELLS {
            text.content = text.content.replace(cell, "nan");
        }
        let (mut blocks, mut first_line, mut start, mut end) = (vec![], 1, 0, 0);
        let (mut heading, mut has_rows) = ("", false);
        for (line, content) in (1..).zip(text.content.split_inclusive('\n')) {
            if content != heading && is_heading(content) {
                if has_rows && !heading.is_empty() {
                    blocks.push(Self::parse(
                        path,
                        &text.content[start..end],
                        first_line,
                        &text.checksum,
                    )?);
                    (first_line, start) = (line, end);
                }
                (heading, has_rows) = (content, false);
            } else if !has_rows {
                has_rows = SEPARATORS.iter().any(|separator| separator.row(content).is_some());
            }
            end += content.len();
        }
        if has_rows || blocks.is_empty() {
            blocks.push(Self::parse(path, &text.content[start..], first_line, &text.checksum)?);
        }
        Ok(blocks)
    }

    fn parse(path: &Path, content: &str, first_line: usize, checksum: &str) -> Result<Self> {
        let (separator, width) = layout(content).ok_or_else(|| {
            Error::in_file(path, "holds no rows of numbers; expected columns separated by blanks, tabs, commas or semicolons")
        })?;
        if width > MAX_COLUMNS {
            return Err(Error::in_file(
                path,
                format!(
                    "has over {MAX_COLUMNS} columns, the limit; give one quantity in each column"
                ),
            ));
        }
        let mut table = Self {
            path: path.into(),
            checksum: checksum.into(),
            heading: vec![],
            columns: vec![vec![]; width],
            lines: vec![],
            separator,
            cells_in_row: 0,
        };
        table.fill(content, first_line)?;
        Ok(table)
    }

    fn fill(&mut self, content: &str, first_line: usize) -> Result<()> {
        let (path, width) = (self.path.clone(), self.columns.len());
        let (mut stray_text, mut decimal_marks) = (None, DecimalMarks::default());
        for (line, text) in (first_line..).zip(content.lines()) {
            let bare = text.trim_start_matches(|c: char| c == ' ' || COMMENT_MARKS.contains(&c));
            let cells = self.separator.row(text);
            let is_title = |cells: &Vec<&str>| {
                self.lines.is_empty()
                    && cells.len() != width
                    && (cells.len() < 3 || cells.iter().any(|cell| number(cell).is_none()))
            };
            let Some(mut cells) = cells.filter(|cells| !is_title(cells)) else {
                let is_remark = text.trim_start().starts_with(COMMENT_MARKS)
                    || !text.contains(char::is_alphanumeric);
                if !self.lines.is_empty() && !is_remark {
                    stray_text =
                        stray_text.or((!self.heading.iter().any(|h| h == bare)).then_some(line));
                } else if self.lines.is_empty() && self.heading.len() < 10_000 {
                    self.heading.push(bare.into());
                }
                continue;
            };
            if let Some(line) = stray_text {
                return Err(Error::at_line(
                    &path,
                    line,
                    "is not a row of numbers, but more rows follow; mend it, or start it with #",
                ));
            }
            if self.lines.is_empty() {
                self.cells_in_row = self.separator.room(text);
            }
            if cells.len() < width
                && self.separator.room(text) == self.cells_in_row
                && self.cells_in_row >= width
            {
                cells.resize(width, "");
            }
            if cells.len() != width {
                let problem = format!(
                    "has {} values where the other rows have {width}; mend or remove it",
                    cells.len()
                );
                return Err(Error::at_line(&path, line, problem));
            }
            if self.lines.len() == MAX_ROWS {
                return Err(Error::in_file(
                    &path,
                    format!("has over {MAX_ROWS} rows, the limit; thin it out"),
                ));
            }
            for (column, cell) in self.columns.iter_mut().zip(cells) {
                let value = number(cell);
                value.inspect(|_| decimal_marks.note(cell));
                column.push(value.unwrap_or(f64::NAN));
            }
            if let DecimalMarks { point: true, comma: true, like_thousands: Some(cell) } =
                decimal_marks
            {
                let problem = format!(
                    "{cell} is ambiguous in a file with both points and commas; use one decimal mark, and no thousands separator"
                );
                return Err(Error::at_line(&path, line, problem));
            }
            self.lines.push(line);
        }
        Ok(())
    }

    /// Every way to read the heading as one name for each column, the likeliest first.
    pub fn possible_names(&self) -> Vec<Vec<String>> {
        let mut candidates = vec![];
        // Tecplot may put each quoted name on a line of its own.
        let variables =
            self.heading.iter().skip_while(|line| !line.to_lowercase().starts_with("variables"));
        let variables: Vec<&str> = (variables.enumerate())
            .take_while(|(i, line)| *i == 0 || line.starts_with('"'))
            .map(|(_, line)| line.as_str())
            .collect();
        let counts_rows = self.columns[0].windows(2).all(|pair| pair[1] - pair[0] == 1.0);
        for line in self.heading.iter().rev().take(200).chain([&variables.join(" ")]) {
            let line = match line.split_once(['=', ':']) {
                Some((label, names))
                    if ["variables", "columns"].contains(&label.trim().to_lowercase().as_str()) =>
                {
                    names
                }
                _ => line,
            };
            let owned =
                |cells: Vec<&str>| cells.into_iter().map(String::from).collect::<Vec<String>>();
            let mut names = with_units_attached(self.separator.split(line));
            if names.len() <= self.cells_in_row {
                // The last columns may have a name and no values.
                names.truncate(self.columns.len());
            }
            candidates.push(names);
            candidates.extend(SEPARATORS.map(|separator| owned(separator.split(line))));
            let mut words = Separator::Blanks.split(line);
            words.retain(|word| !is_column_number(word));
            candidates.push(with_units_attached(words));
            let wide_gaps = line.split('\t').flat_map(|part| part.split("  ")).map(str::trim);
            candidates.push(owned(wide_gaps.filter(|name| !name.is_empty()).collect()));
            // R leaves the column of row numbers without a name.
            let unnamed = candidates
                .iter_mut()
                .filter(|names| counts_rows && names.len() + 1 == self.columns.len());
            unnamed.for_each(|names| names.insert(0, String::new()));
            candidates.retain(|names| names.len() == self.columns.len());
        }
        candidates.extend(self.listed_names());
        candidates
    }

    /// The names in a heading with a line such as `Column 3: rms(u)` for each column.
    fn listed_names(&self) -> Option<Vec<String>> {
        let mut names = vec![String::new(); self.columns.len()];
        for line in &self.heading {
            let line = line.trim().trim_matches('"').to_lowercase();
            let rest = line.trim_start_matches("column").trim_start_matches("col").trim_start();
            let Some((index, name)) = rest.split_once([':', ')', '=', '.']) else { continue };
            if let Some(slot) =
                index.trim().parse::<usize>().ok().and_then(|i| names.get_mut(i.wrapping_sub(1)))
            {
                *slot = name
                    .split([',', ';'])
                    .next()
                    .unwrap_or(name)
                    .split_whitespace()
                    .next()
                    .unwrap_or("")
                    .into();
            }
        }
        names.iter().any(|name| !name.is_empty()).then_some(names)
    }

    /// A column that must hold a finite number in every row.
    pub fn finite_column(&self, index: usize, name: &str) -> Result<&[f64]> {
        match self.columns[index].iter().position(|value| !value.is_finite()) {
            None => Ok(&self.columns[index]),
            Some(row) => {
                let problem = format!(
                    "column {} ({name}) is not a finite number; mend or remove the row",
                    index + 1
                );
                Err(Error::at_line(&self.path, self.lines[row], problem))
            }
        }
    }
}

/// The separator that finds the most numbers, and the usual number of cells in a row.
fn layout(content: &str) -> Option<(Separator, usize)> {
    let score = |separator: Separator| {
        let (mut rows_of_width, mut clean) = (vec![0_usize; MAX_COLUMNS + 2], 0);
        for cells in content.lines().filter_map(|line| separator.row(line)).take(2000) {
            rows_of_width[cells.len()] += 1;
            clean += usize::from(
                cells.len() > 1
                    && cells.iter().all(|cell| cell.is_empty() || number(cell).is_some()),
            );
        }
        let (width, &rows) =
            rows_of_width.iter().enumerate().skip(2).max_by_key(|(_, rows)| **rows)?;
        (rows > 0).then_some(((clean, rows), separator, width))
    };
    // Of equals, the last is taken: a comma separates only if nothing else does.
    let best = SEPARATORS.into_iter().rev().filter_map(score).max_by_key(|(score, ..)| *score);
    best.map(|(_, separator, width)| (separator, width))
}

/// Joins a unit such as `[m/s]` to the name before it.
fn with_units_attached(words: Vec<&str>) -> Vec<String> {
    let mut names: Vec<String> = vec![];
    for word in words {
        match names.last_mut() {
            Some(name) if word.starts_with(['[', '(']) && word.ends_with([']', ')']) => {
                *name += &format!(" {word}")
            }
            _ => names.push(word.into()),
        }
    }
    names
}
