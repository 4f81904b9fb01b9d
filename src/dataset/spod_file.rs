//! The SPOD file: what `fslm spod` writes and `fslm run` reads.

use std::ops::Range;

use super::layout::boxes;
use super::source::{Source, SourceExt};
use crate::error::Result;
use crate::flow::{Geometry, Parity, Wave, quadrature};
use crate::linalg::C64;
use crate::table::eigenvalues::{Cell, Eigenvalues, matches, nearest};
use crate::words::{count, number, table};

const MAX_WAVES: usize = 100_000_000;
/// Every rank holds the first eigenvalues of a file with no more waves, at eight bytes each.
const HELD_WAVES: usize = 4_000_000;
/// The waves whose eigenvalues are read at a time.
const PIECE: usize = 1 << 20;
/// How many of the most energetic waves are shown.
const STRONGEST: usize = 8;
pub const GRID: [&str; 3] = ["alpha", "beta", "omega"];
pub const UPSTREAM: &str = "its waves travel upstream, so it may have another sign convention than \
    exp(i (alpha x + beta z - omega t)); if so, take the complex conjugate of the data";

/// Whether a file's `y`, by its least value, is the distance from the lower wall.
pub fn is_wall_distance(least: f64) -> bool {
    least > -1e-6
}

pub struct FirstEigenvalues {
    pub all: Eigenvalues,
    /// The most energetic waves, in descending order.
    pub strongest: Vec<(Wave, f64)>,
}

pub struct SpodFile {
    reader: Box<dyn Source>,
    axes: [Vec<f64>; 3],
}

impl SpodFile {
    pub fn new(reader: Box<dyn Source>) -> Result<Self> {
        reader.check_version()?;
        let axes = [reader.axis(GRID[0])?, reader.axis(GRID[1])?, reader.axis(GRID[2])?];
        if let Some(i) = axes.iter().position(|axis| !axis.is_sorted_by(|a, b| a < b)) {
            return reader
                .refuse(format!("`{}` does not ascend; sort it, and the data with it", GRID[i]));
        }
        if axes.iter().map(Vec::len).product::<usize>() > MAX_WAVES {
            return reader.refuse(format!("has over {MAX_WAVES} waves, the limit; split it"));
        }
        Ok(Self { reader, axes })
    }

    /// The file's parity. It is refused if that is not among `parities`, or if it is of another flow.
    pub fn check_matches(
        &self,
        geometry: Geometry,
        parities: &[Parity],
        re_tau: f64,
    ) -> Result<Parity> {
        let path = self.reader.path().display();
        let own_parity = self.reader.text("parity");
        let own_parity = own_parity.map(|parity| parity.trim().to_lowercase());
        let has_parity = own_parity.as_deref().is_some_and(|own| ["odd", "even"].contains(&own));
        let own = self.reader.geometry()?.unwrap_or(if has_parity {
            Geometry::Channel
        } else {
            geometry
        });
        if own.name() != geometry.name() {
            let own = own.noun();
            let wanted = geometry.noun();
            return self.reader.refuse(format!(
                "holds SPOD of {own}, but the flow is {wanted}; give SPOD and profiles of one flow"
            ));
        }
        let own_parity =
            if geometry.has_parity() { own_parity } else { Some(parities[0].name().into()) };
        let (Some(own_parity), Some(own_re_tau)) = (own_parity, self.reader.number("re_tau"))
        else {
            let problem =
                "lacks the attribute `parity` or `re_tau`; add both, so that they can be checked";
            return self.reader.refuse(problem);
        };
        let Some(&parity) = parities.iter().find(|parity| own_parity == parity.name()) else {
            let wanted: Vec<&str> = parities.iter().map(|parity| parity.name()).collect();
            return self.reader.refuse(format!(
                "holds SPOD of {own_parity} parity, but model.parity is {}; make them agree",
                wanted.join(" and ")
            ));
        };
        let mismatch = format!("is at Re_tau = {own_re_tau:.1}, but the profile is at {re_tau:.1}");
        match (own_re_tau / re_tau - 1.0).abs() {
            ..=0.01 => {}
            ..=0.05 => log::warn!("{path}: {mismatch}"),
            _ => {
                return self
                    .reader
                    .refuse(format!("{mismatch}; give SPOD and profiles of one flow"));
            }
        }
        Ok(parity)
    }

    fn wave(&self, index: usize) -> Wave {
        let [alpha, beta, omega] = &self.axes;
        let pair = index / omega.len();
        Wave {
            alpha: alpha[pair / beta.len()],
            beta: beta[pair % beta.len()],
            omega: omega[index % omega.len()],
        }
    }

    /// Reads and checks the first eigenvalues, a piece at a time.
    pub fn first_eigenvalues(&self) -> Result<FirstEigenvalues> {
        let grid = self.axes.each_ref().map(Vec::len);
        let waves: usize = grid.iter().product();
        let mut values = vec![];
        let mut strongest: Vec<(usize, f64)> = vec![];
        let mut most_downstream = 0.0_f64;
        let mut most_upstream = 0.0_f64;
        for start in (0..waves).step_by(PIECE) {
            let piece = self.checked_eigenvalues(start..waves.min(start + PIECE))?;
            for (index, &value) in (start..).zip(&piece) {
                let Wave { alpha, omega, .. } = self.wave(index);
                if alpha * omega > 0.0 {
                    most_downstream = most_downstream.max(value);
                } else if alpha * omega < 0.0 {
                    most_upstream = most_upstream.max(value);
                }
                strongest.insert(strongest.partition_point(|own| own.1 >= value), (index, value));
                strongest.truncate(STRONGEST);
            }
            if waves <= HELD_WAVES {
                values.extend(piece);
            }
        }
        if most_upstream > 3.0 * most_downstream {
            log::warn!("{}: {UPSTREAM}", self.reader.path().display());
        }
        let axes = self.axes.clone();
        let all = match waves <= HELD_WAVES {
            true => Eigenvalues::Grid { axes, values },
            false => Eigenvalues::InFile { axes },
        };
        let strongest = strongest.into_iter().map(|(index, value)| (self.wave(index), value));
        Ok(FirstEigenvalues { all, strongest: strongest.collect() })
    }

    fn checked_eigenvalues(&self, waves: Range<usize>) -> Result<Vec<f64>> {
        let [a, b, c] = self.axes.each_ref().map(Vec::len);
        let shape = [Some(a), Some(b), Some(c), None];
        let shape = self.reader.shaped("eigenvalue", &shape, "alpha, beta, omega, value")?;
        let kept = shape[3].min(2);
        let mut leading = vec![];
        for mut ranges in boxes(&shape[..3], waves.clone()) {
            ranges.extend([0..a, 0..b, 0..c, 0..kept].into_iter().skip(ranges.len()));
            leading.append(&mut self.reader.reals("eigenvalue", &ranges)?);
        }
        for (index, own) in waves.zip(leading.chunks(kept)) {
            let first = own[0];
            if !(first.is_finite() && first > 0.0) {
                let Wave { alpha, beta, omega } = self.wave(index);
                return self.reader.refuse(format!(
                    "the first eigenvalue at alpha = {alpha}, beta = {beta}, omega = {omega} is {first}; it must be positive"
                ));
            } else if own[kept - 1] > 1.000_001 * first {
                return self.reader.refuse(format!(
                    "`eigenvalue` ascends along its last axis at alpha = {}; put the largest first, and the modes with them",
                    self.wave(index).alpha
                ));
            }
        }
        Ok(leading.into_iter().step_by(kept).collect())
    }

    /// The first eigenvalue of a wave within the grid, read from the file.
    pub fn eigenvalue_at(&self, wave: Wave) -> Result<Option<f64>> {
        let Some(cell) = Cell::of(&self.axes, wave) else { return Ok(None) };
        let [alpha, beta, omega] = cell.ranges();
        let corners = self.reader.reals("eigenvalue", &[alpha, beta, omega, 0..1])?;
        Ok(Some(cell.interpolate(&corners, cell.ranges())))
    }

    /// What it holds, and its most energetic waves.
    pub fn summary(&self) -> Result<String> {
        let FirstEigenvalues { strongest, .. } = self.first_eigenvalues()?;
        let re_tau = self.reader.number("re_tau").unwrap_or(f64::NAN);
        let text = |name| self.reader.text(name);
        let geometry = self.reader.geometry()?.unwrap_or_default().name();
        let parity = text("parity")
            .filter(|own| own != "none")
            .map_or(String::new(), |own| format!(", {own} parity"));
        let mut lines = vec![format!("SPOD of {geometry} flow at Re_tau = {re_tau:.2}{parity}")];
        for (name, axis) in GRID.iter().zip(&self.axes) {
            let [first, last] = [axis[0], axis[axis.len() - 1]].map(number);
            lines.push(format!("{name:7}{} from {first} to {last}", count(axis.len(), "value")));
        }
        let modes = self.reader.shape("mode").and_then(|shape| shape.get(3).copied()).unwrap_or(0);
        let blocks = self
            .reader
            .number("blocks")
            .map_or(String::new(), |n| format!(", from up to {n} blocks"));
        lines.push(format!(
            "{} for each wave{blocks}\n\nThe most energetic waves:",
            count(modes, "mode")
        ));
        let heading = GRID.into_iter().chain(["lambda_x+", "lambda_z+", "c+", "eigenvalue"]);
        let row = |&(wave, value): &(Wave, f64)| {
            let all = [[wave.alpha, wave.beta, wave.omega], wave.in_wall_units(re_tau)].concat();
            all.into_iter().chain([value]).map(number).collect()
        };
        let rows =
            [heading.map(String::from).collect()].into_iter().chain(strongest.iter().map(row));
        Ok(format!("{}\n{}", lines.join("\n"), table(&rows.collect::<Vec<Vec<String>>>())))
    }

    /// The modes, if the file has them. None is read yet.
    pub fn modes(self, geometry: Geometry) -> Result<Option<SpodModes>> {
        if !self.reader.has("mode") {
            return Ok(None);
        }
        let mut y = self.reader.axis("y")?;
        let [a, b, c] = self.axes.each_ref().map(|axis| Some(axis.len()));
        let shape = [a, b, c, None, Some(3), Some(y.len())];
        self.reader.shaped("mode", &shape, "alpha, beta, omega, mode, component, y")?;
        self.reader.complexes("mode", &[0..1, 0..1, 0..1, 0..1])?;
        let descending = y[0] > y[y.len() - 1];
        if descending {
            y.reverse();
        }
        if is_wall_distance(y[0]) {
            y.iter_mut().for_each(|y| *y = geometry.y(*y));
        }
        let is_half = geometry.has_parity() && y[y.len() - 1].abs() < 0.2;
        if !(spans(geometry, &y) || is_half && spans(geometry, &[&y[..], &[1.0]].concat())) {
            let half = if geometry.has_parity() { " or its lower half" } else { "" };
            let flow = geometry.noun();
            let meaning = geometry.meaning_of_y();
            return self
                .reader
                .refuse(format!("`y` must run in order across {flow}{half}, as the {meaning}"));
        }
        // The models know nothing of what is above an open top.
        let mut weights = geometry.weights(&y);
        let above = weights.iter_mut().zip(&y).filter(|(_, y)| **y > geometry.depth() + 1e-6);
        above.for_each(|(weight, _)| *weight = 0.0);
        Ok(Some(SpodModes { file: self, geometry, descending, y, weights }))
    }
}

/// Whether points ascend from the lower wall to the other side, or to near them.
pub fn spans(geometry: Geometry, y: &[f64]) -> bool {
    let [first, last] = [y[0], y[y.len() - 1]].map(|y| y - geometry.y(0.0));
    let far = if geometry.is_open() {
        0.8..50.0
    } else {
        geometry.width() - 0.2..geometry.width() + 1e-6
    };
    y.len() > 4
        && y.is_sorted_by(|a, b| a < b)
        && (-1e-6..0.2).contains(&first)
        && far.contains(&last)
}

pub struct SpodModes {
    file: SpodFile,
    geometry: Geometry,
    descending: bool,
    /// Ascending.
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
}

impl SpodModes {
    /// The nearest stored frequency and its leading mode, if the wavenumbers match a stored pair.
    pub fn leading(&self, wave: Wave) -> Result<Option<(f64, Vec<[C64; 3]>)>> {
        let axes = &self.file.axes;
        let [i, j, k] = [
            nearest(&axes[0], wave.alpha),
            nearest(&axes[1], wave.beta),
            nearest(&axes[2], wave.omega),
        ];
        if !(matches(axes[0][i], wave.alpha) && matches(axes[1][j], wave.beta)) {
            return Ok(None);
        }
        let mode = self.file.reader.complexes("mode", &[i..i + 1, j..j + 1, k..k + 1, 0..1])?;
        let n = self.y.len();
        let point = |p: usize| {
            [0, 1, 2]
                .map(|component| mode[component * n + if self.descending { n - 1 - p } else { p }])
        };
        Ok(Some((axes[2][k], (0..n).map(point).collect())))
    }

    /// Refuses modes of the other parity, and returns a warning if they are odd in another way. It
    /// goes by the most energetic wave, since the weakest may be mere roundoff.
    pub fn check(&self, eigenvalues: &FirstEigenvalues, parity: Parity) -> Result<Option<String>> {
        let (wave @ Wave { alpha, beta, omega }, _) = eigenvalues.strongest[0];
        let Some((_, mode)) = self.leading(wave)? else { return Ok(None) };

        let square = |point: &[C64; 3]| point.iter().map(C64::norm_sqr).sum::<f64>();
        let energy = mode.iter().map(square).sum::<f64>();
        let peak = mode.iter().map(square).fold(0.0, f64::max);
        let signs = self.geometry.velocity_signs(parity);
        let other_parity = |(own, mirror): (&[C64; 3], &[C64; 3])| {
            square(&[0, 1, 2].map(|i| 0.5 * (own[i] - signs[i] * mirror[i])))
        };
        let share = match self.geometry.has_parity() && quadrature::is_symmetric(&self.y) {
            true => mode.iter().zip(mode.iter().rev()).map(other_parity).sum::<f64>() / energy,
            false => 0.0,
        };
        let problem = if !energy.is_normal() {
            "is zero or not finite, and such modes give no collinearity".into()
        } else if share > 0.05 {
            format!(
                "is {:.0}% of the other parity than {}; split the data by parity, where odd has u and w odd in y and v even",
                100.0 * share,
                parity.name()
            )
        } else if self.y[0] < self.geometry.y(1e-6) && square(&mode[0]) > 1e-4 * peak {
            "does not vanish at the wall; check `y`, which from 0 to 1 is the distance from the lower wall".into()
        } else {
            return Ok(None);
        };
        let problem = format!(
            "the mode at alpha = {alpha:.5}, beta = {beta:.5}, omega = {omega:.5} {problem}"
        );
        match share > 0.95 {
            true => self.file.reader.refuse(problem),
            false => Ok(Some(format!("{}: {problem}", self.file.reader.path().display()))),
        }
    }
}
