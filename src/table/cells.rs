//! The cells of one line, with whatever separator and decimal mark it has.

pub const MAX_COLUMNS: usize = 1000;
pub const COMMENT_MARKS: [char; 4] = ['#', '%', '!', '/'];

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Blanks,
    Mark(char),
}

pub const SEPARATORS: [Separator; 5] = [
    Separator::Blanks,
    Separator::Mark('\t'),
    Separator::Mark(';'),
    Separator::Mark('|'),
    Separator::Mark(','),
];

impl Separator {
    /// The cells of a line, without their quotes and without empty ones at the end.
    pub fn split(self, line: &str) -> Vec<&str> {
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
    pub fn room(self, line: &str) -> usize {
        if let Self::Mark(mark) = self { line.matches(mark).count() + 1 } else { 0 }
    }

    /// The cells of a line that is mostly numbers, or starts with a few and ends in a note.
    pub fn row(self, line: &str) -> Option<Vec<&str>> {
        let start = line.trim_start().trim_start_matches('"');
        if start.is_empty() || start.starts_with(COMMENT_MARKS) {
            return None;
        }
        let cells = self.split(line.split(['#', '!']).next()?);
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let leading = leading_numbers(&cells);
        let has_note = leading >= if self == Self::Blanks { 3 } else { 2 };
        (2 * numbers > filled || has_note || leading == 1 && filled == 2).then_some(cells)
    }
}

pub fn leading_numbers(cells: &[&str]) -> usize {
    cells.iter().take_while(|cell| number(cell).is_some()).count()
}

/// A line without the marks that make it a comment.
pub fn uncommented(line: &str) -> &str {
    line.trim_start_matches(|c: char| c == ' ' || COMMENT_MARKS.contains(&c))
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
pub struct DecimalMarks<'a> {
    point: bool,
    comma: bool,
    /// A number such as 1,234, whose mark could separate thousands.
    like_thousands: Option<&'a str>,
}

impl<'a> DecimalMarks<'a> {
    /// A cell that could be read in two ways, given the rest.
    pub fn ambiguous(&self) -> Option<&'a str> {
        self.like_thousands.filter(|_| self.point && self.comma)
    }

    pub fn note(&mut self, cell: &'a str) {
        let Some((whole, fraction)) = cell.trim_start_matches(['-', '+']).split_once(['.', ','])
        else {
            return;
        };
        self.point = self.point || cell.contains('.');
        self.comma = self.comma || cell.contains(',');
        if (1..=3).contains(&whole.len())
            && whole != "0"
            && fraction.len() == 3
            && fraction.parse::<u16>().is_ok()
        {
            self.like_thousands = self.like_thousands.or(Some(cell));
        }
    }
}
