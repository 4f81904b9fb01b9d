//! A column's name, apart from its typography: what it names, and in which unit.

use super::remarks::without_parameters;
use super::{CONTRARY, FILLER, Unit, is_in, plain, words};
use crate::table::cells::is_column_number;

/// What a spectrum may be written as a function of.
const ARGUMENTS: [&str; 7] = ["(k)", "(kx)", "(kz)", "(alpha)", "(beta)", "(kx+)", "(kz+)"];

#[derive(Clone)]
pub struct Name {
    /// In plain letters, without its sign and its brackets.
    pub text: String,
    pub negated: bool,
    /// What stands in brackets after it, with them: a unit, or a remark.
    pub brackets: String,
}

/// Whether a word of a name only describes it, as `first` does in `first eigenvalue`.
pub fn is_filler(word: &str) -> bool {
    is_in(FILLER, &plain(word))
}

impl Name {
    pub fn new(name: &str) -> Self {
        let mut text = plain(name).trim().to_string();
        let number = text.rfind('(').filter(|&at| is_column_number(&text[at..]));
        text.truncate(number.filter(|&at| at > 0).unwrap_or(text.len()));
        let is_factor = |at: usize| text[..at].trim_end().ends_with(['/', '*']);
        let start = text.find('[').into_iter().chain(text.find(" (")).min();
        // Metres and seconds need no blank before their bracket, and may follow a comma instead.
        let is_physical = |at: &usize| {
            unit_in(text[*at..].trim_start_matches(',')).is_some_and(Unit::is_physical)
        };
        let marks = text.match_indices(['(', ',']).map(|(at, _)| at);
        let start = marks.take(4).find(is_physical).into_iter().chain(start).min();
        let start = start.filter(|&at| at > 0 && !is_factor(at)).unwrap_or(text.len());
        let brackets = text.split_off(start).trim_start_matches(',').to_string();
        // A column's number is no part of its name, but a factor is.
        let text = text.trim_start_matches('(');
        let digits = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let rest = text[digits..].trim_start_matches(['(', ':', ')', '.', ' ']);
        let is_factor = digits > 2 || rest.starts_with(|c: char| c.is_ascii_digit() || c == '*');
        let text = if is_factor || rest.len() + digits == text.len() { text } else { rest };
        let unsigned = text.strip_prefix('-');
        Self { text: unsigned.unwrap_or(text).trim().into(), negated: unsigned.is_some(), brackets }
    }

    /// What follows the longest of `stems` that it starts with, as a name of its own.
    pub fn after(&self, stems: &str) -> Option<Self> {
        let described = self.text.split(' ').filter(|word| !is_in(FILLER, word));
        let text = described.collect::<String>().replace(['\'', '<', '>'], "");
        let text = ARGUMENTS.iter().fold(text, |text, argument| text.replace(argument, ""));
        // A plus sign may stand inside a name, as in `E+_uu`.
        let plus = if text.contains('+') { "+" } else { "" };
        let text = text.replace('+', "");
        let strip = |stem: &str| {
            stem.chars().try_fold(text.as_str(), |rest, letter| {
                rest.trim_start_matches(['(', '^', '*', '.', '-']).strip_prefix(letter)
            })
        };
        let rest = stems.split(' ').filter_map(strip).min_by_key(|rest| rest.len())?;
        Some(Self { text: format!("{}{plus}", rest.trim_start_matches(')')), ..self.clone() })
    }

    /// If it names one of `stems`: its unit, or the part of it that cannot be accounted for.
    pub fn unit_as(&self, stems: &str) -> Option<Result<Unit, String>> {
        let Self { text, brackets, .. } = self.after(stems)?;
        let (factors, brackets) = match text.starts_with('(') {
            true => (Unit::UNSTATED, format!("{text}{brackets}")),
            false => (Unit::parse(&text).filter(|_| !text.starts_with('1'))?, brackets),
        };
        // `kx h` is kx in the unit 1 / h.
        let own = Unit::UNSTATED.times(factors, -1);
        let whole = |unit| if unit == own { own } else { own.times(unit, 1) };
        Some(bracketed_unit(&brackets).map(whole))
    }

    /// Whether the cells of a line are units rather than names.
    pub fn are_units(cells: &[String]) -> bool {
        let is_bracketed = |cell: &String| cell.starts_with(['[', '(']) && !is_column_number(cell);
        let is_foreign = |cell: &String| {
            let mut letters =
                cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
            cell.contains('/')
                && letters.all(|word| is_in("in ft km um m s min rad cycles Hz", word))
        };
        let is_unit = |cell: &String| {
            is_bracketed(cell) || is_foreign(cell) || unit_in(&plain(cell)).is_some()
        };
        let is_telling = |cell: &String| is_bracketed(cell) || cell.contains(['/', '^']);
        // No quantity is named as a unit is, so one unit tells even if others are unknown.
        cells.iter().all(is_unit) && cells.iter().any(|cell| cell.contains(char::is_alphabetic))
            || cells.iter().filter(|cell| is_unit(cell) && is_telling(cell)).count()
                == cells.len().max(2) - 1
    }

    /// The unit that follows it, if one does.
    pub fn unit(&self) -> Option<Unit> {
        unit_in(&self.brackets)
    }

    /// Whether it says that it is in wall units.
    pub fn is_plus(&self) -> bool {
        self.text.contains('+') || bracketed_unit(&self.brackets).is_ok_and(|unit| unit.is_plus)
    }

    /// Whether its brackets hold words that are no unit, and change nothing as far as is known.
    pub fn has_unknown_remark(&self) -> bool {
        unit_in(&self.brackets).is_none() && bracketed_unit(&self.brackets).is_ok()
    }
}

fn unit_in(brackets: &str) -> Option<Unit> {
    let text = without_parameters(brackets).replace(['[', ']'], " ");
    let text = text.trim();
    let inner = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let symbols = (inner.filter(|inner| !inner.contains(')')).unwrap_or(text).split([' ', ',']))
        .filter(|word| *word != "-" && !is_in(FILLER, word))
        .map(|word| if is_in("wall inner viscous", word) { "+" } else { word });
    Unit::parse(&symbols.collect::<String>())
}

/// Square brackets must hold a unit. Round ones may hold plain words instead.
fn bracketed_unit(brackets: &str) -> Result<Unit, String> {
    let is_harmless = !brackets.contains(['[', '/', '^', '%', '+', '.'])
        && words(brackets).all(|word| word.len() > 2 && !is_in(CONTRARY, word))
        && !brackets.contains(|c: char| c.is_ascii_digit());
    unit_in(brackets).or(is_harmless.then_some(Unit::UNSTATED)).ok_or(brackets.trim().into())
}
