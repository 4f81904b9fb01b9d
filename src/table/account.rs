//! Holding a table to what its heading says, so that nothing there is passed over in silence.

use super::Table;
use super::vocabulary::{Claim, Dimension, Name, Remarks, Scales, Unit};
use crate::error::{Error, Result};

/// Two Reynolds numbers that differ by more than this share are of different flows.
const SAME_FLOW: f64 = 0.02;
/// Rows that keep their direction for this many, on average, are in order within each run.
const ORDERED_RUN: usize = 4;

/// A column that is known by its name.
#[derive(Clone)]
pub struct Column {
    pub index: usize,
    /// As the file has it.
    pub name: String,
    /// Or the part of the name that cannot be accounted for.
    unit: std::result::Result<Unit, String>,
}

impl Column {
    /// Those whose names are among `stems`, after `prepare`.
    pub fn all(names: &[String], stems: &str, prepare: impl Fn(Name) -> Option<Name>) -> Vec<Self> {
        let column = |(index, name): (usize, &String)| {
            let unit = prepare(Name::new(name))?.unit_as(stems)?;
            Some(Self { index, name: name.clone(), unit })
        };
        names.iter().enumerate().filter_map(column).collect()
    }

    /// Whether its name gives a unit, or something in the place of one.
    pub fn states_unit(&self) -> bool {
        self.unit != Ok(Unit::UNSTATED)
    }
}

impl Table {
    pub fn refuse<T>(&self, problem: impl std::fmt::Display) -> Result<T> {
        Err(Error::in_file(&self.path, problem))
    }

    pub fn warn(&self, doubt: impl std::fmt::Display) {
        log::warn!("{}: {doubt}", self.path.display());
    }

    /// All the text around the table but the names of its columns. A column of Re_tau counts as a remark.
    pub fn remarks(&self, names: &[String]) -> Remarks {
        let first =
            |column: Column| Some(format!("Re_tau = {}", self.columns[column.index].first()?));
        let re_tau = Column::all(names, "retau", Some).pop().and_then(first);
        Remarks::new(self.heading.iter().chain(&self.notes).chain(&re_tau)).beside(names)
    }

    pub fn unit(&self, column: &Column) -> Result<Unit> {
        let name = &column.name;
        if Name::new(name).has_unknown_remark() {
            self.warn(format!("the remark in `{name}` is not understood, and changes nothing"));
        }
        column.unit.clone().or_else(|unknown| {
            self.refuse(format!(
                "`{unknown}` in `{name}` is no unit that is known; give the column in half-heights \
                 and friction velocities, and name it so"
            ))
        })
    }

    /// The size of a column's unit in half-heights and friction velocities.
    pub fn size(&self, column: &Column, dimension: Dimension, scales: &Scales) -> Result<f64> {
        let size = self.unit(column)?.size(dimension, scales);
        size.or_else(|problem| self.refuse(format!("`{}` {problem}", column.name)))
    }

    /// A column's numbers times a factor.
    pub fn scaled(&self, column: &Column, factor: f64) -> Result<Vec<f64>> {
        Ok(self.finite_column(column.index, &column.name)?.iter().map(|x| x * factor).collect())
    }

    /// Refuses remarks that make one of `claims`, or that tell of another scale. `wanted` says what
    /// the table should hold.
    pub fn check_remarks(&self, remarks: &Remarks, claims: &[Claim], wanted: &str) -> Result<()> {
        let other_scale = remarks.other_scale();
        let certain = other_scale.clone().filter(|found| found.1).map(|found| found.0);
        if let Some(sentence) = claims.iter().find_map(|&claim| remarks.says(claim)).or(certain) {
            return self.refuse(format!(
                "\"{sentence}\" speaks of other units or another quantity; give {wanted}, or remove \
                 that remark if it is not about these columns"
            ));
        }
        if let Some((sentence, _)) = other_scale {
            self.warn(format!("\"{sentence}\" is not understood; the table is taken as {wanted}"));
        }
        Ok(())
    }

    /// The Reynolds number to convert the table with: the flow's, unless the table is of another.
    pub fn re_tau(&self, stated: Option<f64>, flow: Option<f64>) -> Option<f64> {
        let doubt = stated.zip(flow).and_then(|(stated, flow)| other_flow(stated, flow));
        doubt.inspect(|doubt| self.warn(doubt)).and(stated).or(flow).or(stated)
    }
}

/// A warning, if data at one Reynolds number is put to a flow at another.
pub fn other_flow(data: f64, flow: f64) -> Option<String> {
    ((data / flow - 1.0).abs() > SAME_FLOW).then(|| {
        format!(
            "is at Re_tau = {data:.1}, but the flow is at {flow:.1}; give data of the same flow"
        )
    })
}

/// The rows in ascending order of a key, without those that repeat another. Two curves in one table
/// are an error, which has the row where that shows.
pub fn ascending(
    key: &[f64],
    values: &[&[f64]],
    rows: &[usize],
) -> std::result::Result<Vec<usize>, (usize, &'static str)> {
    let mut order = rows.to_vec();
    order.sort_by(|&a, &b| key[a].total_cmp(&key[b]));
    order.dedup_by(|a, b| values.iter().chain([&key]).all(|column| column[*a] == column[*b]));
    if let Some(pair) = order.windows(2).find(|pair| key[pair[0]] == key[pair[1]]) {
        return Err((pair[1], "repeats an earlier row's coordinate with other values"));
    }
    let mut as_given = order.clone();
    as_given.sort_unstable();
    let steps = |rises: bool| -> Vec<usize> {
        let pairs = as_given.windows(2).filter(|pair| (key[pair[1]] > key[pair[0]]) == rises);
        pairs.map(|pair| pair[1]).collect()
    };
    let up = steps(true);
    let down = steps(false);
    let restarts = if up.len() < down.len() { up } else { down };
    // A few rows that were added later, or a half that was listed first, leave the rest in order.
    let interleaved = order.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > 1).count();
    match restarts.first() {
        Some(&row)
            if ORDERED_RUN * (restarts.len() + 1) <= order.len()
                && interleaved > 2 * ORDERED_RUN =>
        {
            Err((row, "starts the coordinate again"))
        }
        _ => Ok(order),
    }
}
