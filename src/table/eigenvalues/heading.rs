//! Which column of a SPOD table holds what, and whether the heading allows that reading.

use crate::error::Result;
use crate::table::Table;
use crate::table::account::Column;
use crate::table::vocabulary::{Claim, Dimension, Name, Scales};

/// The names and the dimensions of alpha, beta, omega and the eigenvalue.
const QUANTITIES: [(&str, Dimension); 4] = [
    ("alpha kx", [-1, 0]),
    ("beta kz", [-1, 0]),
    ("omega", [0, -1]),
    ("eigenvalue eigenvalues eigenvalue1 spodeigenvalue lambda lambda1 lambdaspod", [3, -1]),
];
const WANTED: &str = "alpha, beta, omega and eigenvalue, in half-heights and friction velocities";
const CONTRARY_CLAIMS: [Claim; 5] = [
    Claim::Premultiplied,
    Claim::HarmonicNumbers,
    Claim::WallUnits,
    Claim::PhysicalUnits,
    Claim::Transformed,
];

fn columns(names: &[String]) -> [Vec<Column>; 4] {
    let mut found = QUANTITIES.map(|(stems, _)| Column::all(names, stems, Some));
    // Where they count from zero, number 1 is the second.
    let zeroth = Column::all(names, "eigenvalue0 lambda0", Some);
    if !zeroth.is_empty() {
        found[3] = zeroth;
    }
    found
}

/// The names, if the heading gives all four.
pub fn names_of(table: &Table) -> Option<Vec<String>> {
    table
        .possible_names()
        .into_iter()
        .find(|names| columns(names).iter().all(|all| !all.is_empty()))
}

/// The columns of alpha, beta, omega and the eigenvalue: by name, or in that order if unnamed.
pub fn column_order(table: &Table, re_tau: f64) -> Result<[usize; 4]> {
    let names = match names_of(table) {
        Some(names) => names,
        None if table.columns.len() == 4 && !hints_at_other_columns(table) => {
            table.warn(format!("no heading names the columns; they are taken as {WANTED}"));
            super::NAMES.map(String::from).into()
        }
        None => {
            let remedy = "name them so in a line above the numbers";
            return table.refuse(format!("needs the columns {WANTED}; {remedy}"));
        }
    };
    let remarks = table.remarks(&names);
    let mut order = [0; 4];
    table.re_tau(remarks.re_tau(), Some(re_tau));
    for (i, mut found) in columns(&names).into_iter().enumerate() {
        let is_plain = |column: &Column| {
            let size = table.size(column, QUANTITIES[i].1, &Scales::default());
            size.is_ok() && !Name::new(&column.name).is_plus()
        };
        let first = found[0].name.clone();
        found.retain(is_plain);
        order[i] = match &found[..] {
            [] => {
                let problem = "is in other units, or is another quantity";
                return table
                    .refuse(format!("`{first}` {problem}; give {WANTED}, and name them so"));
            }
            [one, other, ..] if table.columns[one.index] != table.columns[other.index] => {
                let [one, other, name] = [&one.name, &other.name, super::NAMES[i]];
                return table
                    .refuse(format!("`{one}` and `{other}` both look like {name}; keep one"));
            }
            [one, ..] => one.index,
        };
    }
    // "In wall units" may be said of the velocities alone, and then some wavenumber is over 1.
    let is_outer = order[..2].iter().any(|&i| table.columns[i].iter().any(|k| k.abs() > 1.0));
    let claims =
        CONTRARY_CLAIMS.into_iter().filter(|&claim| claim != Claim::WallUnits || !is_outer);
    table.check_remarks(&remarks, &claims.collect::<Vec<Claim>>(), WANTED)?;
    if let Some(remark) = remarks.says(Claim::WallUnits) {
        table.warn(format!(
            "says \"{remark}\", but is taken as {WANTED}, as its wavenumbers suggest"
        ));
    }
    Ok(order)
}

/// Whether a heading that does not name all four still rules out the usual columns.
fn hints_at_other_columns(table: &Table) -> bool {
    let starts_as = |word: &str, stems: &str| Name::new(word).after(stems).is_some();
    let names_an_axis = |word: &str| {
        starts_as(word, "alpha kx beta kz omega lambda") || word.to_lowercase().starts_with("freq")
    };
    let is_out_of_place = |name: &String| name.contains('+') || starts_as(name, QUANTITIES[3].0);
    table.heading.iter().flat_map(|line| line.split([' ', '\t', ',', ';', '|'])).any(names_an_axis)
        || table.possible_names().iter().any(|names| names[..3].iter().any(is_out_of_place))
}
