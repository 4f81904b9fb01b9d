//! Which tables of a set of files are profiles, and what their columns hold.

use super::hints::{HOW_TO_NAME, Hints};
use super::kind;
use super::names::{KNOWN_NAMES, Quantity};
use super::sheet::{self, Roles, Sheet};
use crate::error::{Error, Result};
use crate::table::Table;

pub fn unnamed(table: &Table) -> Error {
    let problem = format!(
        "no heading names a coordinate and a quantity among its {} columns in a known way; {HOW_TO_NAME}. The names are {KNOWN_NAMES}. If there is no \
         y_plus beside y, also give re_tau (--re-tau), or nu (--nu) for outer units",
        table.columns.len()
    );
    Error::in_file(&table.path, problem)
}

/// The tables with their columns identified, and the one whose columns are only supposed, if any.
pub fn identify<'a>(
    files: &'a [Vec<Table>],
    hints: &Hints,
) -> Result<(Vec<Sheet>, Option<&'a Table>)> {
    let mut named: Vec<(&Table, Roles)> = vec![];
    let mut nameless = vec![];
    for (file, tables) in files.iter().enumerate() {
        let given = hints.columns_of(file);
        let before = named.len();
        let longest = tables.iter().rev().max_by_key(|table| table.lines.len());
        let candidates =
            if given.is_empty() { tables.iter().collect() } else { Vec::from_iter(longest) };
        for table in candidates {
            let normal = named.get(before).map(|(_, roles)| roles.normal);
            named.extend(sheet::roles(table, given, normal)?.map(|roles| (table, roles)));
        }
        // Beside a table that is understood, others may hold budgets and the like.
        if let Some(table) = longest.filter(|_| named.len() == before) {
            if let Some((finding, true)) = kind::by_heading(&table.path, &table.heading)
                .filter(|(finding, _)| !hints.treat_as_channel && !finding.is(hints.geometry))
            {
                return Err(finding.refusal(&table.path, hints.geometry));
            }
            table.check()?;
            nameless.push(table);
        }
    }
    let sure: Vec<Quantity> = named.iter().flat_map(|(_, roles)| roles.sure()).collect();
    let mut sheets = vec![];
    for (table, mut roles) in named {
        roles.yield_to(&sure);
        let parts = Sheet::new(table, &roles, hints.geometry)?.split_at_gaps();
        let has_values =
            |sheet: &Sheet| Quantity::VALUES.iter().any(|&q| sheet.column(q).is_some());
        sheets.extend(parts.into_iter().filter(has_values));
    }
    let Some(&table) = nameless.first() else { return Ok((sheets, None)) };
    let has_only_the_mean =
        |sheet: &Sheet| Quantity::VALUES[1..].iter().all(|&q| sheet.column(q).is_none());
    let roles = match (nameless.len(), sheets.as_slice()) {
        (1, [named]) if has_only_the_mean(named) => sheet::roles_beside(table, named),
        _ => None,
    };
    let roles = roles.ok_or_else(|| unnamed(table))?;
    sheets.extend(Sheet::new(table, &roles, hints.geometry)?.split_at_gaps());
    Ok((sheets, Some(table)))
}
