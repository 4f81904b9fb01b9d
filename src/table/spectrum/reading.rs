//! From the numbers of one table to densities, by all that its names and remarks say of them.

use std::f64::consts::TAU;

use super::columns::{Abscissa, Columns, Stress};
use super::{Hints, Measured};
use crate::error::{Error, Result};
use crate::table::Table;
use crate::table::account::{Column, ascending};
use crate::table::vocabulary::{Claim, Dimension, Remarks, Scales};

const ENERGY: Dimension = [2, -2];
const DENSITY: Dimension = [3, -2];
const WANTED: &str = "one-sided densities in half-heights and friction velocities";
/// No spectrum reaches past this wavenumber in wall units.
const GREATEST_IN_WALL_UNITS: f64 = 4.0;
/// Every spectrum reaches past this wavenumber in half-heights.
const LEAST_END_IN_HALF_HEIGHTS: f64 = 1.0;

pub struct Reading<'a> {
    table: &'a Table,
    columns: Columns,
    /// The heights that this table's own remarks mention.
    heights: Vec<f64>,
    remarks: Remarks,
    scales: Scales,
    stated_re_tau: Option<f64>,
    hints: Hints,
}

/// The wavenumber of each row, over h.
struct Wavenumbers {
    values: Vec<f64>,
    /// The size of the unit that the table has them in. Harmonics' numbers have none.
    unit: Option<f64>,
}

impl<'a> Reading<'a> {
    /// The remarks are the table's own, and all that bear on it.
    pub fn new(
        table: &'a Table,
        names: &[String],
        [own, remarks]: [Remarks; 2],
        hints: Hints,
    ) -> Result<Self> {
        let columns = Columns::new(table, names, &remarks)?;
        let stated_re_tau = own.re_tau().or(remarks.re_tau());
        let re_tau = table.re_tau(stated_re_tau, hints.re_tau);
        let in_names = Remarks::new(names).heights(re_tau);
        if in_names.len() > 1 {
            return table
                .refuse("its columns are at several heights; give each a table of its own");
        }
        let is_bare = |column: &Column| !column.states_unit();
        let mut claims = vec![Claim::Transformed];
        if is_bare(&columns.abscissa.1) || columns.stresses.iter().any(|one| is_bare(&one.column)) {
            claims.push(Claim::PhysicalUnits);
        }
        let wanted = format!("{WANTED}, or each unit after its name");
        table.check_remarks(&remarks, &claims, &wanted)?;
        let says = |claim| remarks.says(claim);
        if let Some((remark, _)) = says(Claim::TwoSided).zip(says(Claim::OneSided)) {
            return table.refuse(format!(
                "is called one-sided, but says \"{remark}\"; keep the word that holds"
            ));
        } else if let Some((remark, _)) = says(Claim::Premultiplied).zip(own.says(Claim::Density))
            && own.stances(Claim::Premultiplied).is_empty()
        {
            return table.refuse(format!(
                "has densities below \"{remark}\"; save each table in a file of its own"
            ));
        }
        let heights = if in_names.is_empty() { own.heights(re_tau) } else { in_names };
        let scales = remarks.scales(re_tau);
        Ok(Self { table, columns, heights, remarks, scales, stated_re_tau, hints })
    }

    /// Those at each height.
    pub fn spectra(&self) -> Result<Vec<Measured>> {
        let table = self.table;
        let wavenumbers = self.wavenumbers()?;
        let values = (self.columns.stresses.iter())
            .map(|stress| table.finite_column(stress.column.index, stress.name))
            .collect::<Result<Vec<&[f64]>>>()?;
        let spectrum = |(y_plus, rows): (Option<f64>, Vec<usize>)| {
            let rows = ascending(&wavenumbers.values, &values, &rows).map_err(|(row, problem)| {
                let remedy = "give one spectrum, or tell the heights apart by a column y+ or by \
                              lines such as `# y+ = 15`";
                Error::at_line(&table.path, table.lines[row], format!("{problem}; {remedy}"))
            })?;
            if rows.len() < 2 {
                return table.refuse("has one row at a height; a spectrum needs more");
            }
            let k: Vec<f64> = rows.iter().map(|&row| wavenumbers.values[row]).collect();
            let mut densities = vec![];
            for (stress, column) in self.columns.stresses.iter().zip(&values) {
                let own: Vec<f64> = rows.iter().map(|&row| stress.sign * column[row]).collect();
                densities.push((stress.name, self.density(stress, own, &k, wavenumbers.unit)?));
            }
            let axis = ["alpha", "beta"][self.columns.direction];
            Ok(Measured { axis, y_plus, re_tau: self.stated_re_tau, wavenumbers: k, densities })
        };
        self.rows_by_height()?.into_iter().map(spectrum).collect()
    }

    fn rows_by_height(&self) -> Result<Vec<(Option<f64>, Vec<usize>)>> {
        let mut rows: Vec<usize> = (0..self.table.lines.len()).collect();
        let Some(column) = &self.columns.height else {
            let height = self.heights.first().copied().filter(|_| self.heights.len() == 1);
            return Ok(vec![(height, rows)]);
        };
        let re_tau = match self.table.unit(column)?.is_plus {
            true => Some(self.scales.re_tau.unwrap_or(1.0)),
            false => self.scales.re_tau,
        };
        let Some(scale) = re_tau else {
            return self
                .table
                .refuse(format!("`{}` is not in wall units; give re_tau", column.name));
        };
        let size = self.table.size(column, [1, 0], &Scales { re_tau, ..self.scales })?;
        let is_plus = (size * scale - 1.0).abs() < 1e-12;
        let y_plus = self.table.scaled(column, if is_plus { 1.0 } else { size * scale })?;
        if y_plus.iter().any(|y| *y < 0.0 || !column.states_unit() && *y > 2.0 * scale) {
            let name = &column.name;
            return self.table.refuse(format!("`{name}` is no wall distance over h; give y+"));
        }
        rows.sort_by(|&a, &b| y_plus[a].total_cmp(&y_plus[b]));
        let groups = rows.chunk_by(|&a, &b| y_plus[a] == y_plus[b]);
        Ok(groups.map(|rows| (Some(y_plus[rows[0]]), rows.to_vec())).collect())
    }

    fn wavenumbers(&self) -> Result<Wavenumbers> {
        let table = self.table;
        let (kind, column) = &self.columns.abscissa;
        let given = table.finite_column(column.index, &column.name)?;
        let is_length = *kind == Abscissa::Wavelength;
        if let Some(row) = given.iter().position(|x| *x < 0.0 || is_length && *x == 0.0) {
            let problem =
                "is at a negative wavenumber or no wavelength; give one side of the spectrum";
            return Err(Error::at_line(&table.path, table.lines[row], problem));
        }
        let mut values: Vec<f64> =
            given.iter().map(|x| if is_length { TAU / x } else { *x }).collect();
        let (factor, unit) = match self.fundamental(&values)? {
            Some(fundamental) => (fundamental, None),
            None => {
                let unit = self.wavenumber_unit(values.iter().copied().fold(0.0, f64::max))?;
                (unit, Some(unit))
            }
        };
        values.iter_mut().for_each(|k| *k *= factor);
        Ok(Wavenumbers { values, unit })
    }

    /// The first wavenumber of the box, if the table only counts its harmonics.
    fn fundamental(&self, values: &[f64]) -> Result<Option<f64>> {
        let (kind, column) = &self.columns.abscissa;
        let letter = ['x', 'z'][self.columns.direction];
        let name = &column.name;
        let fundamental = self.remarks.period(letter).map(|length| TAU / length);
        let are_whole = values.iter().all(|k| k.fract() == 0.0);
        let is_said = self.remarks.says(Claim::HarmonicNumbers).is_some() && are_whole;
        let counts = are_whole && values.contains(&1.0) && values.contains(&2.0);
        match fundamental {
            Some(_) if *kind == Abscissa::HarmonicNumber || is_said => Ok(fundamental),
            None if *kind == Abscissa::HarmonicNumber || is_said => self.table.refuse(format!(
                "`{name}` counts the harmonics of a box; add a line such as `# L{letter} = 4 pi h`"
            )),
            Some(first) if counts && (first - 1.0).abs() > 0.01 && !column.states_unit() => {
                self.table.refuse(format!(
                    "`{name}` goes 1, 2 and so on, but the box's harmonics are multiples of \
                     {first:.4}; name it n{letter} if it counts them, or k{letter}*h if not"
                ))
            }
            _ => Ok(None),
        }
    }

    fn wavenumber_unit(&self, last: f64) -> Result<f64> {
        let table = self.table;
        let (kind, column) = &self.columns.abscissa;
        if column.states_unit() {
            let power = if *kind == Abscissa::Wavelength { 1 } else { -1 };
            return Ok(table.size(column, [power, 0], &self.scales)?.powi(-power));
        }
        table.unit(column)?;
        let name = &column.name;
        // "In wall units" is often said of the velocities alone, so the numbers decide.
        match self.remarks.says(Claim::WallUnits) {
            Some(remark) if last < GREATEST_IN_WALL_UNITS => self.scales.re_tau.map_or_else(
                || table.refuse(format!("\"{remark}\" puts `{name}` in wall units; give re_tau")),
                Ok,
            ),
            _ => {
                if last < LEAST_END_IN_HALF_HEIGHTS || self.scales.half_height.is_some() {
                    table.warn(format!(
                        "`{name}` is taken in half-heights; if it is not, put its unit after its \
                         name, as in `{name}+` or `{name} [1/m]`"
                    ));
                }
                Ok(1.0)
            }
        }
    }

    /// What the user says of a claim, or else what the remarks do.
    fn holds(&self, claim: Claim, hint: Option<bool>, keyword: &str) -> Result<Option<bool>> {
        let stances = self.remarks.stances(claim);
        let Some((first, sentence)) = stances.first() else { return Ok(hint) };
        match hint {
            None if stances.iter().any(|stance| stance.0 != *first) => self.table.refuse(format!(
                "its remarks disagree with \"{sentence}\"; mend them, or say which holds with {keyword}"
            )),
            Some(given) if given != *first => {
                self.table.warn(format!("says \"{sentence}\", but is read as {keyword} has it"));
                Ok(hint)
            }
            _ => Ok(Some(*first)),
        }
    }

    /// `k` ascends, and the table has it in a unit of the size `k_unit`.
    fn density(
        &self,
        stress: &Stress,
        mut values: Vec<f64>,
        k: &[f64],
        k_unit: Option<f64>,
    ) -> Result<Vec<f64>> {
        let table = self.table;
        let name = &stress.column.name;
        let unit = self.table.unit(&stress.column)?;
        let is_density = unit.dimension() == Some(DENSITY);
        let size =
            table.size(&stress.column, if is_density { DENSITY } else { ENERGY }, &self.scales)?;
        if !stress.column.states_unit() && table.unit(&self.columns.abscissa.1)?.is_physical() {
            return table.refuse(format!("`{name}` has no unit; add it, as in `{name} [m^3/s^2]`"));
        }
        let sides = if self.remarks.says(Claim::TwoSided).is_some() { 2.0 } else { 1.0 };
        let is_premultiplied = stress.is_premultiplied
            || self.holds(Claim::Premultiplied, self.hints.premultiplied, "premultiplied")?
                == Some(true);
        let per_mode = self.holds(Claim::PerMode, self.hints.per_mode, "per_mode")?;
        let is_energy = is_premultiplied || per_mode == Some(true);
        if is_density && is_energy || is_premultiplied && per_mode == Some(true) {
            return table.refuse(format!(
                "`{name}` cannot be more than one of a density, a premultiplied spectrum and the \
                 energy of each mode; mend its name, its unit or the remarks"
            ));
        }
        let divisors: Vec<f64> = if is_premultiplied {
            if k[0] == 0.0 && values[0] != 0.0 {
                let problem = "is said to be premultiplied, but is not zero at the wavenumber 0";
                return table.refuse(format!("`{name}` {problem}; mend the heading"));
            }
            k.to_vec()
        } else if per_mode == Some(true) {
            let Some(step) = harmonic_step(k) else {
                return table
                    .refuse("energy per mode needs every harmonic of a box; give densities");
            };
            // The mode k = 0 is half a bin, and has no twin on the other side.
            k.iter().map(|&k| if k == 0.0 { 0.5 * sides * step } else { step }).collect()
        } else {
            if !is_density && per_mode.is_none() {
                self.check_is_density(stress, k, k_unit.is_none() || unit.is_physical())?;
            }
            vec![k_unit.filter(|_| !is_density).unwrap_or(1.0); k.len()]
        };
        values
            .iter_mut()
            .zip(divisors)
            .for_each(|(value, divisor)| *value *= sides * size / divisor);
        if stress.name != "uv" && values.iter().any(|value| *value < 0.0) {
            table.warn("has a negative density; give the densities, and not their logarithms");
        }
        Ok(values)
    }

    /// The harmonics of a box come as densities or as each mode's energy, and the numbers do not tell.
    fn check_is_density(&self, stress: &Stress, k: &[f64], is_doubtful: bool) -> Result<()> {
        let doubt = "may hold densities or the energy of each mode; say which with per_mode \
                     (--measured-as)";
        match harmonic_step(k) {
            _ if self.remarks.says(Claim::Density).is_some() => Ok(()),
            _ if is_doubtful => self.table.refuse(format!("`{}` {doubt}", stress.column.name)),
            Some(_) if k[0] == 0.0 => {
                self.table.refuse(format!("has the harmonics of a box, so it {doubt}"))
            }
            Some(_) if k.len() > 3 => {
                self.table.warn(format!(
                    "has the harmonics of a box, so it {doubt}. They are taken as densities"
                ));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// The spacing of ascending wavenumbers that are every multiple of it, from the zeroth or the first.
fn harmonic_step(k: &[f64]) -> Option<f64> {
    let first = usize::from(k[0] > 0.0);
    let step = k[k.len() - 1] / (first + k.len() - 1) as f64;
    let is_harmonic = |(n, k): (usize, &f64)| (k - n as f64 * step).abs() <= 0.01 * step + 1e-3 * k;
    (first..).zip(k).all(is_harmonic).then_some(step)
}
