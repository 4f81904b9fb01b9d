//! A table of numbers in a text file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::cells::{
    COMMENT_MARKS, DecimalMarks, MAX_COLUMNS, SEPARATORS, Separator, leading_numbers, number,
    uncommented,
};
use super::find::{Block, blocks, parameters};
use super::{obstacles, text};
use crate::error::{Error, Result};

const MAX_ROWS: usize = 1_000_000;
/// Blank lines and remarks count too.
const MAX_LINES: usize = 4 * MAX_ROWS;
const MAX_HEADING: usize = 10_000;
/// A spreadsheet's error values, which must not pass for comments.
const ERROR_CELLS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
const NO_VALUE: [&str; 6] = ["", "-", "--", "na", "n/a", "null"];

pub struct Table {
    pub path: PathBuf,
    pub checksum: String,
    /// The lines above the first row, without their comment marks.
    pub heading: Vec<String>,
    /// Parameters above the heading, and text to the right of the rows, between them or below them.
    pub notes: Vec<String>,
    /// A cell that is empty or not a number is NaN.
    pub columns: Vec<Vec<f64>>,
    /// For each column, the first row whose cell is text that does not say "no value", and that text.
    unread: BTreeMap<usize, (usize, String)>,
    /// The line of the file that each row is on.
    pub lines: Vec<usize>,
    /// Why the rows end early. It counts only if the table is wanted.
    pub fault: Option<Error>,
    /// What in the file's layout would explain a refusal, or a missing column.
    pub obstacle: Option<Error>,
    pub(super) separator: Separator,
    /// The cells of a usual row, counting notes and empty ones at its end.
    pub(super) cells_in_row: usize,
}

impl Table {
    /// Whether a cell of a column is text that does not say "no value".
    pub fn has_text(&self, column: usize) -> bool {
        self.unread.contains_key(&column)
    }

    /// The only table of a file, or the only one that `is_wanted`.
    pub fn read(path: &Path, is_wanted: impl Fn(&Self) -> bool) -> Result<Self> {
        let mut tables = Self::read_all(path, |_| false, false)?;
        if tables.len() > 1 {
            tables.retain(is_wanted);
        }
        match <[Self; 1]>::try_from(tables) {
            Ok([table]) => table.check().map(|()| table),
            Err(_) => {
                Err(Error::in_file(path, "holds several tables; keep one, with its columns named"))
            }
        }
    }

    /// The tables of a file, of which there is at least one. See [`blocks`] for the arguments.
    pub fn read_all(
        path: &Path,
        is_heading: impl Fn(&str) -> bool,
        by_restart: bool,
    ) -> Result<Vec<Self>> {
        let mut text = text::read(path)?;
        if text.content.bytes().filter(|&byte| byte == b'\n').count() > MAX_LINES {
            let problem = format!("has over {MAX_LINES} lines, the limit; remove any blank ones");
            return Err(Error::in_file(path, problem));
        }
        for cell in ERROR_CELLS {
            text.content = text.content.replace(cell, "nan");
        }
        let mut lines: Vec<&str> = text.content.lines().collect();
        drop_wrapped_notes(&mut lines);
        obstacles::check_is_in_rows(path, &lines)?;
        let parse = |block: Block| Self::parse(path, &lines, block, &text.checksum).transpose();
        let mut tables = blocks(&lines, is_heading, by_restart)
            .into_iter()
            .filter_map(parse)
            .collect::<Result<Vec<Self>>>()?;
        let obstacle = obstacles::find(path, &lines);
        for table in &mut tables {
            table.fault = table.fault.take().map(|fault| obstacle.clone().unwrap_or(fault));
            table.obstacle.clone_from(&obstacle);
        }
        if tables.is_empty() {
            let problem = "holds no rows of numbers; expected columns separated by blanks, tabs, commas or semicolons";
            return Err(obstacle.unwrap_or(Error::in_file(path, problem)));
        }
        Ok(tables)
    }

    /// Columns of one length that are in no file. `name` stands for its path.
    #[cfg(feature = "python")]
    pub fn of_columns(name: &Path, columns: Vec<Vec<f64>>) -> Self {
        Self {
            path: name.into(),
            checksum: String::new(),
            heading: vec![],
            notes: vec![],
            lines: (1..=columns.first().map_or(0, Vec::len)).collect(),
            cells_in_row: columns.len(),
            unread: BTreeMap::new(),
            columns,
            fault: None,
            obstacle: None,
            separator: Separator::Blanks,
        }
    }

    pub fn is_blank_separated(&self) -> bool {
        self.separator == Separator::Blanks
    }

    pub fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    fn parse(path: &Path, lines: &[&str], block: Block, checksum: &str) -> Result<Option<Self>> {
        let preamble = &lines[block.preamble];
        let body = &lines[block.body.clone()];
        let Some((separator, width, cells_in_row)) = layout(body) else { return Ok(None) };
        if width > MAX_COLUMNS {
            let problem = format!(
                "has over {MAX_COLUMNS} columns, the limit; give one quantity in each column"
            );
            return Err(Error::in_file(path, problem));
        }
        let mut table = Self {
            path: path.into(),
            checksum: checksum.into(),
            heading: preamble
                .iter()
                .take(MAX_HEADING)
                .map(|line| uncommented(line).into())
                .collect(),
            notes: parameters(preamble),
            columns: vec![vec![]; width],
            unread: BTreeMap::new(),
            lines: vec![],
            fault: None,
            obstacle: None,
            separator,
            cells_in_row,
        };
        table.fault = table.fill(body, block.body.start + 1).err();
        Ok(Some(table))
    }

    fn fill(&mut self, body: &[&str], first_line: usize) -> Result<()> {
        let path = self.path.clone();
        let width = self.columns.len();
        let mut stray_text = None;
        let mut decimal_marks = DecimalMarks::default();
        for (line, text) in (first_line..).zip(body) {
            let bare = uncommented(text);
            let is_marked = self.separator != Separator::Blanks;
            let is_title = |cells: &Vec<&str>| {
                self.lines.is_empty()
                    && cells.len() != width
                    && (cells.len() < 3 || leading_numbers(cells) < cells.len())
                    && !((is_marked || width > 2) && leading_numbers(cells) >= width)
            };
            let Some(mut cells) = self.separator.row(text).filter(|cells| !is_title(cells)) else {
                let is_remark = text.trim_start().starts_with(COMMENT_MARKS)
                    || !text.contains(char::is_alphanumeric);
                if !self.lines.is_empty() && !is_remark {
                    stray_text =
                        stray_text.or((!self.heading.iter().any(|h| h == bare)).then_some(line));
                } else if self.lines.is_empty() && self.heading.len() < MAX_HEADING {
                    self.heading.push(bare.into());
                }
                if !self.lines.is_empty() && self.notes.len() < MAX_HEADING && !bare.is_empty() {
                    self.notes.push(bare.into());
                }
                continue;
            };
            if let Some(line) = stray_text {
                let problem =
                    "is not a row of numbers, but more rows follow; mend it, or start it with #";
                return Err(Error::at_line(&path, line, problem));
            }
            // Where the marks are those of every row, no cell can have slipped into another column.
            let is_aligned = is_marked && self.separator.room(text) == self.cells_in_row;
            if cells.len() > width && (is_aligned || number(cells[width]).is_none()) {
                let note = cells.split_off(width).join(" ");
                self.notes.extend((self.notes.len() < MAX_HEADING).then_some(note));
            } else if is_aligned && self.cells_in_row >= width {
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
                let problem = format!("has over {MAX_ROWS} rows, the limit; thin it out");
                return Err(Error::in_file(&path, problem));
            }
            for (index, (column, cell)) in self.columns.iter_mut().zip(cells).enumerate() {
                let value = number(cell);
                if value.is_none() && !NO_VALUE.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
                    self.unread
                        .entry(index)
                        .or_insert_with(|| (column.len(), cell.chars().take(30).collect()));
                }
                value.inspect(|_| decimal_marks.note(cell));
                column.push(value.unwrap_or(f64::NAN));
            }
            self.lines.push(line);
            if let Some(cell) = decimal_marks.ambiguous() {
                let problem = format!(
                    "{cell} is ambiguous in a file with both points and commas; use one decimal mark, and no thousands separator"
                );
                return Err(Error::at_line(&path, line, problem));
            }
        }
        Ok(())
    }

    /// A column that must hold a finite number in every row.
    pub fn finite_column(&self, index: usize, name: &str) -> Result<&[f64]> {
        self.check_finite(index, name, |_| false).map(|()| &self.columns[index][..])
    }

    /// The same, but for rows that are excused from having a value.
    pub fn check_finite(
        &self,
        index: usize,
        name: &str,
        is_excused: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let column = &self.columns[index];
        let text_in = |row: usize| {
            self.unread.get(&index).filter(|unread| unread.0 == row).map(|unread| &unread.1)
        };
        let is_wrong =
            |&row: &usize| !column[row].is_finite() && (!is_excused(row) || text_in(row).is_some());
        let Some(row) = (0..column.len()).find(is_wrong) else { return Ok(()) };
        let remedy = match text_in(row) {
            Some(text)
                if number(&text.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], ""))
                    .is_some() =>
            {
                format!(" but `{text}`; save it without thousands separators")
            }
            Some(text) => format!(" but `{text}`; mend or remove the row"),
            None => "; mend or remove the row".into(),
        };
        let problem = format!("column {} ({name}) is not a finite number{remedy}", index + 1);
        Err(Error::at_line(&self.path, self.lines[row], problem))
    }
}

/// The separator that finds the most numbers, the columns up to the last that is mostly numbers,
/// and the usual number of cells in a row.
fn layout(body: &[&str]) -> Option<(Separator, usize, usize)> {
    let score = |separator: Separator| {
        let mut widths = vec![];
        let mut rooms = vec![];
        let mut clean = 0;
        for (line, cells) in
            body.iter().filter_map(|line| Some((line, separator.row(line)?))).take(2000)
        {
            let width =
                cells.iter().rposition(|cell| number(cell).is_some()).map_or(0, |last| last + 1);
            if width > 1 {
                clean += usize::from(
                    cells[..width].iter().all(|cell| cell.is_empty() || number(cell).is_some()),
                );
                widths.push(width);
                rooms.push(separator.room(line).max(cells.len()));
            }
        }
        let median = |counts: &mut Vec<usize>| {
            counts.sort_unstable();
            counts.get(counts.len() / 2).copied()
        };
        let width = median(&mut widths)?;
        let room = median(&mut rooms)?;
        let agreeing = widths.iter().filter(|own| **own == width).count();
        Some(((clean, agreeing), (separator, width, room)))
    };
    // Of equals, the last is taken: a comma separates only if nothing else does.
    SEPARATORS
        .into_iter()
        .rev()
        .filter_map(score)
        .max_by_key(|(score, _)| *score)
        .map(|best| best.1)
}

/// Blanks the lines over which a quoted note at the end of a row runs on.
fn drop_wrapped_notes(lines: &mut [&str]) {
    let is_open = |line: &str| line.matches('"').count() % 2 == 1;
    for i in 0..lines.len() {
        if is_open(lines[i]) && SEPARATORS.iter().any(|separator| separator.row(lines[i]).is_some())
        {
            let is_text = |line: &&&str| !line.starts_with(|c: char| c.is_ascii_digit());
            let length =
                lines[i + 1..].iter().take(10).take_while(is_text).position(|line| is_open(line));
            lines[i + 1..][..length.map_or(0, |last| last + 1)].fill("");
        }
    }
}
