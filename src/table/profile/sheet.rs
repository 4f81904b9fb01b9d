//! One profile file, with its columns identified.

use std::path::PathBuf;

use super::hints::HOW_TO_NAME;
use super::names::{self, KNOWN_NAMES, Normal, Quantity, Role, role};
use super::words::Divisor;
use crate::error::{Error, Result};
use crate::flow::Geometry;
use crate::table::Table;
use crate::table::vocabulary::Remarks;

const MAX_ROWS: usize = 100_000;
/// The rows at each end in which a quantity may have no value, as on a staggered grid.
const MOST_GAPS: usize = 2;

#[derive(Clone)]
pub struct Sheet {
    pub path: PathBuf,
    /// What it is to be read as.
    pub geometry: Geometry,
    pub lines: Vec<usize>,
    /// By `Quantity`, with RMS values squared.
    columns: [Option<Vec<f64>>; 7],
    /// The Reynolds number that the heading gives.
    pub stated_re_tau: Option<f64>,
    pub remarks: Remarks,
    pub normal: Normal,
    pub heading: Vec<String>,
    /// What the name of each quantity's column says.
    roles: [Option<Role>; 7],
    /// Which column was taken for what.
    pub description: String,
    /// Why a column with a known name was left out, if it holds text and no number.
    pub obstacle: Option<Error>,
}

/// What each column of a table holds.
pub struct Roles {
    columns: Vec<Option<Role>>,
    pub normal: Normal,
}

impl Roles {
    /// `None` unless the names give a quantity, and a coordinate that varies. Correlations, which
    /// all start from 1, are no profiles.
    fn new(table: &Table, names: &[String], normal: Normal) -> Option<Self> {
        let columns = names::roles(names, &table.columns, normal);
        let named = || columns.iter().zip(&table.columns).filter_map(|(r, c)| Some(((*r)?, c)));
        let varies = |column: &[f64]| column.len() <= 1 || column.iter().any(|y| *y != column[0]);
        let is_correlation = |role: Role, column: &[f64]| {
            role.quantity != Quantity::Mean && column.first() == Some(&1.0)
        };
        (named().any(|(role, column)| !role.is_coordinate() && !is_correlation(role, column))
            && named().any(|(role, column)| role.is_coordinate() && varies(column)))
        .then_some(Self { columns, normal })
    }

    /// The quantities whose names leave no doubt.
    pub fn sure(&self) -> impl Iterator<Item = Quantity> {
        self.columns.iter().flatten().filter(|role| !role.doubtful).map(|role| role.quantity)
    }

    /// Drops the doubtful readings of quantities that are sure here, or in another table.
    pub fn yield_to(&mut self, elsewhere: &[Quantity]) {
        let own: Vec<Quantity> = self.sure().collect();
        for column in &mut self.columns {
            column.take_if(|role| {
                role.doubtful
                    && (own.contains(&role.quantity)
                        || !role.is_coordinate() && elsewhere.contains(&role.quantity))
            });
        }
    }
}

/// The roles from the user's names or else the heading. `None` if the heading does not give them.
/// All tables of a file have one `normal`, which an earlier one may have settled.
pub fn roles(table: &Table, given: &[String], normal: Option<Normal>) -> Result<Option<Roles>> {
    let candidates = if given.is_empty() { table.possible_names() } else { vec![given.to_vec()] };
    let best = |own: Normal| {
        let usable = candidates.iter().filter(|_| normal.is_none_or(|normal| normal == own));
        // Of equals, the last is taken, which is the line nearest the numbers.
        usable
            .filter_map(|names| Roles::new(table, names, own))
            .rev()
            .max_by_key(|roles| roles.columns.iter().flatten().count())
    };
    let plane = best(Normal::Y).or_else(|| best(Normal::Z));
    let radial = best(Normal::Radial);
    // A pipe shows in a radius or a radial velocity. A plane flow may have a spanwise `uz` too.
    let has_radial_names = |radial: &Roles| {
        let is_radial = |(i, role): (usize, &Option<Role>)| {
            let is_new = plane.as_ref().is_none_or(|plane| plane.columns[i].is_none());
            role.is_some_and(|role| match role.quantity {
                Quantity::Mean | Quantity::Uu => false,
                Quantity::Y | Quantity::YPlus if plane.is_none() => {
                    candidates.iter().any(|names| names[i].contains(['r', 'R']))
                }
                _ => is_new && !role.doubtful,
            })
        };
        radial.columns.iter().enumerate().any(is_radial)
    };
    let roles = radial.filter(has_radial_names).or(plane);
    if given.len() > table.columns.len() {
        let columns = table.columns.len();
        let named = given.len();
        return table.refuse(format!(
            "has {columns} columns, but {named} are named; remove the extra names"
        ));
    }
    let normal = roles.as_ref().map_or(Normal::Y, |roles| roles.normal);
    let is_known = |place: usize| {
        matches!(given[place].trim(), "_" | "")
            || role(&given[place], normal).is_some()
            || roles.as_ref().is_some_and(|roles| roles.columns[place].is_some())
    };
    if let Some(name) = (0..given.len()).find(|&place| !is_known(place)).map(|place| &given[place])
    {
        return table
            .refuse(format!("the column name \"{name}\" is unknown; the names are {KNOWN_NAMES}"));
    }
    if roles.is_none() && !given.is_empty() {
        return table.refuse(
            "the named columns need a y or y_plus that varies, and at least one other quantity",
        );
    }
    Ok(roles)
}

impl Sheet {
    pub fn new(table: &Table, roles: &Roles, geometry: Geometry) -> Result<Self> {
        table.check()?;
        let rows = table.lines.len();
        if !(5..=MAX_ROWS).contains(&rows) {
            let problem =
                format!("has {rows} rows of numbers; a profile needs from 5 to {MAX_ROWS}");
            return table.refuse(problem);
        }
        let mut sheet = Self {
            path: table.path.clone(),
            geometry,
            lines: table.lines.clone(),
            columns: Default::default(),
            stated_re_tau: [&table.heading, &table.notes]
                .iter()
                .find_map(|lines| Remarks::new(*lines).re_tau()),
            remarks: Remarks::new(table.heading.iter().chain(&table.notes)),
            normal: roles.normal,
            heading: table.heading.clone(),
            roles: Default::default(),
            description: String::new(),
            obstacle: None,
        };
        let (mut named, without_numbers): (Vec<_>, Vec<_>) = (roles.columns.iter().enumerate())
            .filter_map(|(index, role)| Some((index, (*role)?)))
            .partition(|(index, _)| table.columns[*index].iter().any(|value| !value.is_nan()));
        let of_text = without_numbers.iter().find(|(index, _)| table.has_text(*index));
        sheet.obstacle = of_text.and_then(|&column| values(table, &[column]).err());
        // Where a quantity comes twice, scaled is preferred to unscaled, and variance to RMS.
        named.sort_by_key(|(_, role)| (role.quantity as usize, !role.scaled, role.rms));
        for group in named.chunk_by(|a, b| a.1.quantity == b.1.quantity) {
            let (index, role) = group[0];
            let name = role.quantity.name();
            sheet.roles[role.quantity as usize] = Some(role);
            sheet.columns[role.quantity as usize] = Some(values(table, group)?);
            let comma = if sheet.description.is_empty() { "" } else { ", " };
            let from = if role.rms { "as the square of" } else { "in" };
            sheet.description += &format!("{comma}{name} {from} column {}", index + 1);
        }
        sheet.convert_units();
        sheet.description += match roles.normal {
            Normal::Y => "",
            Normal::Z => "; its z is taken as wall-normal, so its w is v here, and its v is w",
            Normal::Radial => "; its axial, radial and azimuthal velocities are u, v and w here",
        };
        Ok(sheet)
    }

    pub fn column(&self, quantity: Quantity) -> Option<&[f64]> {
        self.columns[quantity as usize].as_deref()
    }

    pub fn role(&self, quantity: Quantity) -> Option<Role> {
        self.roles[quantity as usize]
    }

    /// The size in metres and seconds of the unit that a column's name gives.
    pub fn unit(&self, quantity: Quantity) -> Option<f64> {
        self.role(quantity)?.unit
    }

    /// Whether the name of the mean says that it is in wall units.
    pub fn mean_is_scaled(&self) -> bool {
        self.role(Quantity::Mean).is_some_and(|role| role.scaled)
    }

    /// Puts a coordinate over the half-height, and the stresses into the unit of the mean.
    fn convert_units(&mut self) {
        if self.role(Quantity::Y).is_some_and(|role| role.divisor == Divisor::Height) {
            self.edit(Quantity::Y, |y| 2.0 * y);
        }
        let Some(of_mean) = self.unit(Quantity::Mean) else { return };
        for role in self.roles.into_iter().skip(Quantity::Uu as usize).flatten() {
            let Some(unit) = role.unit else { continue };
            let factor = if role.rms { unit * unit } else { unit } / (of_mean * of_mean);
            self.edit(role.quantity, |stress| factor * stress);
        }
    }

    /// Gives each quantity with gaps a sheet of its own, without those rows.
    pub fn split_at_gaps(mut self) -> Vec<Self> {
        let mut sheets = vec![];
        for quantity in Quantity::VALUES {
            let column = self.column(quantity).unwrap_or_default();
            let is_known: Vec<bool> = column.iter().map(|value| !value.is_nan()).collect();
            if is_known.contains(&false) {
                let mut own = self.clone();
                Quantity::VALUES
                    .into_iter()
                    .filter(|&other| other != quantity)
                    .for_each(|other| own.remove(other));
                own.retain(&is_known);
                own.description = format!("those in which {} has a value", quantity.name());
                self.remove(quantity);
                sheets.push(own);
            }
        }
        sheets.insert(0, self);
        sheets
    }

    pub fn remove(&mut self, quantity: Quantity) {
        self.columns[quantity as usize] = None;
        self.roles[quantity as usize] = None;
    }

    pub fn edit(&mut self, quantity: Quantity, change: impl Fn(f64) -> f64) {
        self.columns[quantity as usize].iter_mut().flatten().for_each(|x| *x = change(*x));
    }

    /// Drops the rows that `keep` does not mark.
    pub fn retain(&mut self, keep: &[bool]) {
        fn thin<T>(values: &mut Vec<T>, keep: &[bool]) {
            let mut marks = keep.iter();
            values.retain(|_| marks.next() == Some(&true));
        }
        thin(&mut self.lines, keep);
        self.columns.iter_mut().flatten().for_each(|column| thin(column, keep));
    }

    pub fn refuse<T>(&self, problem: impl std::fmt::Display) -> Result<T> {
        Err(Error::in_file(&self.path, problem))
    }
}

/// Those of the first of some columns that hold one quantity, if the others agree. An RMS is squared.
fn values(table: &Table, group: &[(usize, Role)]) -> Result<Vec<f64>> {
    let squared = |&(i, role): &(usize, Role)| {
        Vec::from_iter(table.columns[i].iter().map(|x| if role.rms { x * x } else { *x }))
    };
    let (index, role) = group[0];
    let own = squared(&group[0]);
    let differs = |other: &&(usize, Role)| {
        let form = |role: Role| (role.scaled, role.rms, role.divisor, role.unit);
        form(other.1) == form(role) && own != squared(other)
            || !role.is_coordinate() && !are_proportional(&own, &squared(other))
    };
    let name = role.quantity.name();
    let column = index + 1;
    if let Some((other, _)) = group[1..].iter().find(differs) {
        let columns = format!("columns {column} and {}", other + 1);
        return table.refuse(format!("{columns} both look like {name}; {HOW_TO_NAME}"));
    }
    let cells = &table.columns[index];
    let may_be_empty =
        |row: usize| !role.is_coordinate() && row.min(cells.len() - 1 - row) < MOST_GAPS;
    table.check_finite(index, name, |row| cells[row].is_nan() && may_be_empty(row))?;
    let mut rows = cells.iter().zip(&table.lines);
    if let Some((value, &line)) = rows.find(|(x, _)| role.rms && **x < -1e-6 || x.abs() > 1e30) {
        let problem = format!("column {column} is {value:e}, which {name} or its RMS cannot be");
        return Err(Error::at_line(&table.path, line, problem + "; mend the row"));
    }
    Ok(own)
}

fn are_proportional(a: &[f64], b: &[f64]) -> bool {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b): (Vec<f64>, Vec<f64>) =
        a.iter().zip(b).filter(|(a, b)| (*a * *b).is_finite()).unzip();
    dot(&a, &b).powi(2) >= 0.999 * dot(&a, &a) * dot(&b, &b)
}

/// Whether a line lists a coordinate and at least one more name, as the heading of a table does.
pub fn is_heading(line: &str) -> bool {
    // Rows of numbers are ruled out cheaply, since there may be a million.
    if line.len() >= 10_000 || !line.contains(['y', 'Y', 'z', 'Z']) {
        return false;
    }
    let words = line
        .split([' ', '\t', ',', ';', '|', '#', '%', '"'])
        .filter(|word| !word.trim().is_empty());
    let roles: Vec<Option<Role>> =
        words.map(|word| role(word, Normal::Y).or_else(|| role(word, Normal::Z))).collect();
    // A sentence has few words that are names.
    roles.len() > 1
        && roles.iter().take(2).flatten().any(Role::is_coordinate)
        && (3 * roles.iter().flatten().count() > roles.len()
            || roles.iter().take(3).flatten().count() > 1)
}

/// The roles in a file without names that starts with the very coordinates of a named one, on the
/// supposition that uu, vv, ww and uv follow. The caller must put that to the test.
pub fn roles_beside(table: &Table, named: &Sheet) -> Option<Roles> {
    let same = |a: &[f64], b: &[f64]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs() + 1e-12)
    };
    let coordinate = |column: &Vec<f64>| {
        [Quantity::Y, Quantity::YPlus]
            .into_iter()
            .find(|&q| named.column(q).is_some_and(|known| same(column, known)))
    };
    let mut quantities: Vec<Quantity> = table.columns.iter().map_while(coordinate).collect();
    let coordinates = quantities.len();
    quantities.extend(&Quantity::VALUES[1..]);
    let roles = quantities.iter().map(|&quantity| Some(Role::plain(quantity)));
    (coordinates > 0 && quantities.len() <= table.columns.len())
        .then(|| Roles { columns: roles.collect(), normal: Normal::Y })
}
