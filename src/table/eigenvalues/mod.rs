//! The first SPOD eigenvalue of each wave, from a grid or from scattered rows.

mod heading;

use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Table;
use crate::error::{Error, Result};
use crate::flow::Wave;

const NAMES: [&str; 4] = ["alpha", "beta", "omega", "eigenvalue"];

/// Whether a coordinate is within 1% of a stored one.
pub fn matches(stored: f64, wanted: f64) -> bool {
    (wanted - stored).abs() <= 0.01 * stored.abs() + 1e-12
}

/// The index of the nearest value on an ascending axis.
pub fn nearest(axis: &[f64], wanted: f64) -> usize {
    let above = axis.partition_point(|&x| x < wanted).min(axis.len() - 1);
    above - usize::from(above > 0 && wanted - axis[above - 1] <= axis[above] - wanted)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Eigenvalues {
    /// Over ascending alpha, beta and omega, the last varying fastest.
    Grid { axes: [Vec<f64>; 3], values: Vec<f64> },
    /// A grid that is too large for each rank to hold. `at` knows none of its values.
    InFile { axes: [Vec<f64>; 3] },
    /// Alpha, beta, omega and the eigenvalue, in ascending order.
    Scattered(Vec<[f64; 4]>),
}

/// The corners of the grid's cell that holds a wave: two indices on each axis, with their weights.
pub struct Cell([[(usize, f64); 2]; 3]);

impl Cell {
    pub fn of(axes: &[Vec<f64>; 3], wave: Wave) -> Option<Self> {
        let [alpha, beta, omega] = axes;
        Some(Self([
            bracket(alpha, wave.alpha)?,
            bracket(beta, wave.beta)?,
            bracket(omega, wave.omega)?,
        ]))
    }

    pub fn ranges(&self) -> [Range<usize>; 3] {
        self.0.map(|[(below, _), (above, _)]| below..above + 1)
    }

    /// Interpolates the logarithm of `values`, which are those of a box of the grid.
    pub fn interpolate(&self, values: &[f64], [x, z, t]: [Range<usize>; 3]) -> f64 {
        let [a, b, c] = self.0;
        let mut product = 1.0;
        for corner in 0..8 {
            let [(i, u), (j, v), (k, w)] = [a[corner & 1], b[corner >> 1 & 1], c[corner >> 2]];
            if u * v * w > 0.0 {
                let place = ((i - x.start) * z.len() + j - z.start) * t.len() + k - t.start;
                product *= libm::pow(values[place], u * v * w);
            }
        }
        product
    }
}

impl Eigenvalues {
    pub fn axes(&self) -> Option<&[Vec<f64>; 3]> {
        match self {
            Self::Grid { axes, .. } | Self::InFile { axes } => Some(axes),
            Self::Scattered(_) => None,
        }
    }

    /// On a grid the logarithm is interpolated. A scattered row serves waves within 1% of it.
    pub fn at(&self, wave: Wave) -> Option<f64> {
        let point = [wave.alpha, wave.beta, wave.omega];
        match self {
            Self::Grid { axes, values } => {
                let whole = axes.each_ref().map(|axis| 0..axis.len());
                Some(Cell::of(axes, wave)?.interpolate(values, whole))
            }
            Self::InFile { .. } => None,
            Self::Scattered(rows) => {
                let miss = |row: &[f64; 4]| {
                    (0..3).map(|i| (row[i] - point[i]).abs() / (row[i].abs() + 1e-12)).sum::<f64>()
                };
                with_wavenumbers(rows, wave)
                    .filter(|row| matches(row[2], wave.omega))
                    .min_by(|a, b| miss(a).total_cmp(&miss(b)))
                    .map(|row| row[3])
            }
        }
    }

    /// Whether a wave has a value, without the cost of interpolating it.
    pub fn covers(&self, wave: Wave) -> bool {
        self.axes().map_or_else(|| self.at(wave).is_some(), |axes| Cell::of(axes, wave).is_some())
    }

    /// Whether a wave's wavenumbers have a value at any frequency.
    pub fn covers_wavenumbers(&self, wave: Wave) -> bool {
        match self {
            Self::Grid { axes, .. } | Self::InFile { axes } => {
                self.covers(Wave { omega: axes[2][0], ..wave })
            }
            Self::Scattered(rows) => with_wavenumbers(rows, wave).next().is_some(),
        }
    }

    /// What is covered, for a message.
    pub fn coverage(&self) -> String {
        match self {
            Self::Grid { axes, .. } | Self::InFile { axes } => {
                let range = |i: usize| {
                    format!("{} {:.5} to {:.5}", NAMES[i], axes[i][0], axes[i][axes[i].len() - 1])
                };
                [0, 1, 2].map(range).join(", ")
            }
            Self::Scattered(rows) => {
                format!("{} separate waves, which do not form a grid", rows.len())
            }
        }
    }

    /// Reads a text table, and returns its checksum too. `re_tau` is the flow's.
    pub fn read_table(path: &Path, re_tau: f64) -> Result<(Self, String)> {
        let table = Table::read(path, |table| heading::names_of(table).is_some())?;
        let indices = heading::column_order(&table, re_tau)?;
        let columns = (0..4)
            .map(|i| table.finite_column(indices[i], NAMES[i]))
            .collect::<Result<Vec<&[f64]>>>()?;
        let mut rows: Vec<([f64; 4], usize)> = table
            .lines
            .iter()
            .enumerate()
            .map(|(row, &line)| ([0, 1, 2, 3].map(|i| columns[i][row] + 0.0), line))
            .collect();
        if let Some((row, line)) = rows.iter().find(|(row, _)| row[3] <= 0.0) {
            let problem = format!("the eigenvalue is {}; it must be positive", row[3]);
            return Err(Error::at_line(path, *line, problem));
        }
        rows.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        rows.dedup_by_key(|row| row.0);
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0[..3] == pair[1].0[..3]) {
            let problem =
                format!("gives the wave of line {} another eigenvalue; keep one", pair[0].1);
            return Err(Error::at_line(path, pair[1].1, problem));
        }
        let axes = [0, 1, 2].map(|i| {
            let mut axis: Vec<f64> = rows.iter().map(|row| row.0[i]).collect();
            axis.sort_by(f64::total_cmp);
            axis.dedup();
            axis
        });
        let eigenvalues = match axes.iter().map(Vec::len).product::<usize>() == rows.len() {
            true => Self::Grid { axes, values: rows.iter().map(|row| row.0[3]).collect() },
            false => Self::Scattered(rows.iter().map(|row| row.0).collect()),
        };
        Ok((eigenvalues, table.checksum))
    }
}

/// The scattered rows that are within 1% of a wave's wavenumbers.
fn with_wavenumbers(rows: &[[f64; 4]], wave: Wave) -> impl Iterator<Item = &[f64; 4]> {
    let start = rows.partition_point(|row| row[0] < wave.alpha && !matches(row[0], wave.alpha));
    (rows[start..].iter().take_while(move |row| matches(row[0], wave.alpha)))
        .filter(move |row| matches(row[1], wave.beta))
}

/// The two neighbours on an axis, with their weights.
fn bracket(axis: &[f64], x: f64) -> Option<[(usize, f64); 2]> {
    let above = axis.partition_point(|&knot| knot < x);
    if above == 0 || above == axis.len() {
        let edge = above.min(axis.len() - 1);
        return matches(axis[edge], x).then_some([(edge, 1.0), (edge, 0.0)]);
    }
    let share = (x - axis[above - 1]) / (axis[above] - axis[above - 1]);
    Some([(above - 1, 1.0 - share), (above, share)])
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: &str = "alpha,beta,omega,eigenvalue\n1,5,10,0.5\n1,5,20,8\n2,5,10,2\n2,5,20,32\n";

    fn read(text: &[u8]) -> Result<Eigenvalues> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Eigenvalues::read_table(file.path(), 180.0).map(|(values, _)| values)
    }

    fn at(text: &str, [alpha, beta, omega]: [f64; 3]) -> Option<f64> {
        let table = read(text.as_bytes()).unwrap();
        let wave = Wave { alpha, beta, omega };
        assert_eq!(table.covers(wave), table.at(wave).is_some());
        table.at(wave)
    }

    #[test]
    fn a_grid_is_interpolated_in_the_logarithm_and_reaches_one_per_cent_further() {
        let reordered = "Run 3\nEigenvalue; Omega; Beta; Alpha\r\n32;20;5;2\r\n0,5;10;5;1\r\n\r\n8D0;20;5;1\r\n2;10;5;2";
        let wordy = "beta alpha omega SPOD eigenvalue\n5 1 10 .5\n5 1 20 8\n5 2 10 2\n5 2 20 32";
        for text in [GRID, reordered, wordy, GRID.split_once('\n').unwrap().1] {
            assert!((at(text, [1.5, 5.0, 15.0]).unwrap() - 4.0).abs() < 1e-14);
            assert_eq!(at(text, [2.015, 4.96, 20.0]), Some(32.0));
            assert_eq!(at(text, [2.03, 5.0, 20.0]), None);
        }
    }

    #[test]
    fn scattered_rows_serve_only_waves_near_them() {
        let text = GRID.replace("2,5,20", "3,6,20");
        assert_eq!([at(&text, [3.01, 6.0, 19.9]), at(&text, [1.5, 5.0, 10.0])], [Some(32.0), None]);
    }

    #[test]
    fn a_heading_that_means_something_else_is_refused() {
        let rows = GRID.split_once('\n').unwrap().1;
        let with = |heading: &str| read(format!("{heading}\n{rows}").as_bytes());
        for (heading, words) in [
            ("alpha (wall units),beta (wall units),omega,eigenvalue", "`alpha (wall units)`"),
            ("alpha [+],beta,omega,eigenvalue", "`alpha [+]`"),
            ("alpha [1/ft],beta,omega,eigenvalue", "`alpha [1/ft]`"),
            ("alpha,beta,omega,eigenvalue\n1/m,1/m,1/s,m3/s", "`alpha [1/m]`"),
            ("alpha plus beta plus omega plus eigenvalue", "needs the columns"),
            ("alpha,beta,omega h/U_b,eigenvalue", "needs the columns"),
            ("alpha,beta,omega / 2pi,eigenvalue", "needs the columns"),
            ("alpha,beta,omega [rad/s],eigenvalue", "`omega [rad/s]`"),
            ("alpha,beta,omega,log10 eigenvalue", "needs the columns"),
            ("alpha,beta,omega,second eigenvalue", "needs the columns"),
            ("# Premultiplied by alpha beta\nalpha,beta,omega,eigenvalue", "premultiplied"),
            ("# Normalised by the bulk velocity\nalpha,beta,omega,eigenvalue", "bulk"),
            ("# In SI units\nalpha,beta,omega,eigenvalue", "si units"),
            ("Lx+ Lz+ T+ eigenvalue", "needs the columns"),
            ("eigenvalue a b w", "needs the columns"),
        ] {
            let message = with(heading).expect_err(heading).to_string();
            assert!(message.contains(words), "{message}");
        }
        for heading in [
            "alpha [1/h],beta (h^-1),omega [u_tau/h],first SPOD eigenvalue [u_tau h^2]",
            "# (1) alpha (2) beta (3) omega (4) eigenvalue",
            "Run 2, with 3 s of data\nalpha,beta,omega,eigenvalue",
            "SPOD of our channel",
        ] {
            assert!(with(heading).is_ok(), "{heading}");
        }
    }

    #[test]
    fn bad_rows_are_named_and_damage_never_panics() {
        let refusal = |text: String| read(text.as_bytes()).unwrap_err().to_string();
        assert!(refusal(GRID.replace(",8", ",-8")).contains("line 3: the eigenvalue is -8"));
        assert!(refusal(format!("{GRID}1,5,10,7")).contains("line 6"));
        assert!(refusal(GRID.replace("alpha", "lambda_x_plus")).contains("needs the columns"));
        assert!(refusal(GRID.replace("omega", "omega+")).contains("other units"));
        let mut rng = fastrand::Rng::with_seed(8);
        let mut refused = 0;
        for _ in 0..1000 {
            let mut bytes = GRID.as_bytes().to_vec();
            (0..3).for_each(|_| {
                bytes[rng.usize(..GRID.len())] = *rng.choice(b"0129-.,;e \n\"\xff").unwrap()
            });
            match read(&bytes) {
                Ok(table) => assert!(
                    table
                        .at(Wave { alpha: 1.0, beta: 5.0, omega: 10.0 })
                        .is_none_or(|value| value > 0.0)
                ),
                Err(_) => refused += 1,
            }
        }
        assert!((100..1000).contains(&refused));
    }
}
