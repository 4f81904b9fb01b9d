//! Which column of a SPOD table holds what, and whether the heading allows that reading.

use crate::error::{Error, Result};
use crate::table::{Table, is_column_number};

/// Of alpha, beta, omega and the eigenvalue.
const SPELLINGS: [&str; 4] = [
    "alpha α kx",
    "beta β kz",
    "omega ω",
    "eigenvalue eigenvalues eigenvalue1 spodeigenvalue lambda lambda1 λ λ1",
];
/// Words beside a name that agree with the units and the quantity expected.
const AGREEING: &str = "1 first leading spod streamwise spanwise wavenumber angular frequency \
    outer units h h2 h² delta δ u tau τ utau uτ rad k x z";
/// Words that speak of other units, or of another quantity.
const CONTRARY: &str = "+ ⁺ plus wall inner viscous nu ν pi π 2pi 2π hz s m mm b c ub uc bulk \
    log log10 ln sqrt db premultiplied normalised normalized 2 second third";
const WANTED: &str = "alpha, beta, omega and eigenvalue, in half-heights and friction velocities";

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A name without its unit and its punctuation.
fn plain(name: &str) -> String {
    let name = name.split(['[', '(']).next().unwrap_or("").to_lowercase();
    name.chars().filter(|c| c.is_alphanumeric() || *c == '+').collect()
}

fn is_name(word: &str) -> bool {
    SPELLINGS.iter().any(|list| is_in(list, word))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '|']).filter(|word| !word.is_empty())
}

/// The columns of alpha, beta, omega and the eigenvalue: by name, or in that order if unnamed.
pub fn column_order(table: &Table) -> Result<[usize; 4]> {
    if let Some((order, text)) = by_name(table) {
        return check_qualifiers(table, &text).map(|()| order);
    }
    if table.columns.len() == 4 && !hints_at_other_columns(table) {
        log::warn!(
            "{}: no heading names the columns; they are taken as {WANTED}",
            table.path.display()
        );
        return Ok([0, 1, 2, 3]);
    }
    let problem = format!("needs the columns {WANTED}; name them so in a line above the numbers");
    Err(Error::in_file(&table.path, problem))
}

/// The order, and the part of the heading that gives it.
pub fn by_name(table: &Table) -> Option<([usize; 4], String)> {
    let order = |names: Vec<String>| {
        let found = SPELLINGS.map(|list| names.iter().position(|name| is_in(list, name)));
        (names.len() == table.columns.len() && found.iter().all(Option::is_some))
            .then(|| found.map(Option::unwrap_or_default))
    };
    let of_cells = table.possible_names().into_iter().find_map(|names| {
        let order = order(names.iter().map(|name| plain(name)).collect())?;
        Some((order, order.map(|i| names[i].as_str()).join(" ")))
    });
    // A name of several words, such as "first eigenvalue", counts by the word that is known.
    of_cells.or_else(|| {
        table.heading.iter().rev().find_map(|line| {
            Some((
                order(words(line).map(plain).filter(|word| is_name(word)).collect())?,
                line.clone(),
            ))
        })
    })
}

fn check_qualifiers(table: &Table, text: &str) -> Result<()> {
    let text = text.to_lowercase().replace("^2", "").replace('+', " + ");
    let qualifiers: Vec<&str> = (words(&text).filter(|word| !is_column_number(word)))
        .flat_map(|word| word.split(|c: char| !c.is_alphanumeric() && !"+⁺".contains(c)))
        .filter(|word| !(word.is_empty() || is_name(word) || is_in(AGREEING, word)))
        .collect();
    if let Some(word) = qualifiers.iter().find(|word| is_in(CONTRARY, word)) {
        let problem = format!(
            "`{word}` in its heading speaks of other units or another quantity; give the plain {WANTED}, and name them so"
        );
        return Err(Error::in_file(&table.path, problem));
    }
    if !qualifiers.is_empty() {
        let (path, unknown) = (table.path.display(), qualifiers.join(" "));
        log::warn!(
            "{path}: `{unknown}` in its heading is ignored; the columns are taken as {WANTED}"
        );
    }
    Ok(())
}

/// Whether a heading that does not name all four still rules out the usual columns.
fn hints_at_other_columns(table: &Table) -> bool {
    let names_an_axis = |word: String| {
        let mut starts =
            SPELLINGS[..3].iter().flat_map(|list| list.split(' ')).chain(["lambda", "freq"]);
        starts.any(|start| word.starts_with(start))
    };
    let is_out_of_place = |name: &String| name.contains('+') || is_name(&plain(name));
    table.heading.iter().flat_map(|line| words(line).map(plain)).any(names_an_axis)
        || table.possible_names().iter().any(|names| names[..3].iter().any(is_out_of_place))
}
