//! The mean velocity and Reynolds stresses of a flow, as smooth functions of wall distance.

use serde::{Deserialize, Serialize};

use super::spline::{Curve, Spline};
use super::{Cess, Geometry};

pub const STRESSES: [&str; 4] = ["uu", "vv", "ww", "uv"];
/// The mean shear in the middle of turbulent Couette flow is about 2. Noise must not take it to zero.
const LEAST_SHEAR: f64 = 0.2;

/// Why a [`Flow`] could not be made.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct FlowError(pub(crate) String);

/// The statistics at one distance from the lower wall, in wall units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The mean streamwise velocity.
    pub mean: f64,
    /// The variance of the streamwise velocity.
    pub uu: f64,
    /// The variance of the wall-normal velocity.
    pub vv: f64,
    /// The variance of the spanwise velocity.
    pub ww: f64,
    /// The covariance of `u` and `v`, which is negative in the lower half.
    pub uv: f64,
    pub(crate) shear: f64,
    /// The divergence of `uv`, which in a pipe is `uv' - uv / r`.
    pub(crate) uv_slope: f64,
}

impl Statistics {
    /// Twice the turbulent kinetic energy.
    pub(crate) fn energy(&self) -> f64 {
        self.uu + self.vv + self.ww
    }
}

/// A wall flow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flow {
    #[serde(default)]
    geometry: Geometry,
    re_tau: f64,
    /// The wall distance at which each piece starts. The last ends at the geometry's depth.
    starts: Vec<f64>,
    /// For each piece, the cubics of U, uu, vv, ww and uv.
    pieces: Vec<[[f64; 4]; 5]>,
    /// The largest mean velocity from the wall to the end of each piece.
    fastest: Vec<f64>,
    bulk_velocity: f64,
    peak_energy: f64,
    /// Which of uu, vv, ww and uv were not given, and are zero.
    #[serde(default)]
    lacks: [bool; 4],
    #[serde(default)]
    eddy: Eddy,
}

/// Where the eddy viscosity comes from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
enum Eddy {
    /// That of Cess, or in Couette flow the one that gives the mean.
    #[default]
    Cess,
    Zero,
    Table(Spline),
}

impl Flow {
    /// A channel flow from a table in wall units: `distance` is the wall distance over the half-height,
    /// ascending from 0 to at most 1, and `stresses` are uu, vv, ww and uv. Only the resolvents
    /// can do without them. [`read_profile`](crate::read_profile) also checks the physics.
    pub fn from_table(
        re_tau: f64,
        distance: &[f64],
        mean: &[f64],
        stresses: Option<[&[f64]; 4]>,
    ) -> Result<Self, FlowError> {
        Self::from_table_for(Geometry::Channel, re_tau, distance, mean, stresses)
    }

    /// The same in any geometry. A boundary layer's `distance` may go past 1.
    pub fn from_table_for(
        geometry: Geometry,
        re_tau: f64,
        distance: &[f64],
        mean: &[f64],
        stresses: Option<[&[f64]; 4]>,
    ) -> Result<Self, FlowError> {
        let curve = |values: &[f64]| Curve { distance: distance.to_vec(), values: values.to_vec() };
        let stresses = [0, 1, 2, 3].map(|i| stresses.map(|all| curve(all[i])));
        let stresses = stresses.each_ref().map(Option::as_ref);
        Self::from_curves(geometry, re_tau, &curve(mean), stresses)
    }

    pub(crate) fn from_curves(
        geometry: Geometry,
        re_tau: f64,
        mean: &Curve,
        stresses: [Option<&Curve>; 4],
    ) -> Result<Self, FlowError> {
        if !(re_tau.is_finite() && re_tau > 0.0) {
            return Err(FlowError(format!("Re_tau is {re_tau}; it must be positive")));
        }
        let all = [Some(mean), stresses[0], stresses[1], stresses[2], stresses[3]];
        all.iter().flatten().try_for_each(|curve| check(geometry, curve))?;
        Self::check_geometry(geometry)?;
        let height = if geometry.is_open() { geometry.depth() } else { 0.0 };
        let all = [0, 1, 2, 3, 4].map(|q| all[q].map(|curve| curve.continued(height, q == 0)));
        let splines = [0, 1, 2, 3, 4].map(|q| {
            Some(Spline::mirrored(geometry, all[q].as_ref()?, geometry.profile_signs()[q]))
        });
        let mut starts: Vec<f64> =
            all.iter().flatten().flat_map(|curve| curve.distance.clone()).chain([1.0]).collect();
        if geometry.walls() == 2 {
            starts.extend(starts.clone().iter().map(|d| 2.0 - d));
        }
        starts.retain(|&d| d < geometry.depth() - 1e-9);
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let piece = |&d: &f64| {
            splines.each_ref().map(|spline| spline.as_ref().map_or([0.0; 4], |s| s.cubic_at(d)))
        };
        let mut flow = Self {
            geometry,
            re_tau,
            pieces: starts.iter().map(piece).collect(),
            starts,
            fastest: vec![],
            bulk_velocity: 0.0,
            peak_energy: 0.0,
            eddy: Eddy::Cess,
            lacks: stresses.map(|curve| curve.is_none()),
        };
        flow.measure();
        if !(flow.bulk_velocity.is_finite() && flow.bulk_velocity > 0.0) {
            return Err(FlowError("the bulk velocity must be positive".into()));
        }
        Ok(flow)
    }

    pub(crate) fn check_geometry(geometry: Geometry) -> Result<(), FlowError> {
        match geometry {
            Geometry::BoundaryLayer { height } if !(1.0..=20.0).contains(&height) => Err(
                FlowError(format!("the height must be from 1 to 20 times delta_99, not {height}")),
            ),
            _ => Ok(()),
        }
    }

    pub(super) fn without_eddy_viscosity(self) -> Self {
        Self { eddy: Eddy::Zero, ..self }
    }

    /// The same flow with `nu_t / nu` from a table, in place of its own.
    /// `distance` is as in [`Flow::from_table`].
    pub fn with_eddy_viscosity(self, distance: &[f64], ratio: &[f64]) -> Result<Self, FlowError> {
        let curve = Curve { distance: distance.to_vec(), values: ratio.to_vec() };
        check(self.geometry, &curve)?;
        if let Some((distance, ratio)) = distance.iter().zip(ratio).find(|(_, ratio)| **ratio < 0.0)
        {
            return Err(FlowError(format!(
                "the eddy viscosity is {ratio} at y/h = {distance}; it cannot be negative"
            )));
        }
        Ok(Self { eddy: Eddy::Table(Spline::mirrored(self.geometry, &curve, 1.0)), ..self })
    }

    /// The same flow with the eddy viscosity of another.
    pub(crate) fn with_eddy_viscosity_of(self, other: &Self) -> Self {
        Self { eddy: other.eddy.clone(), ..self }
    }

    /// `nu_t / nu` and its derivative at a distance from the wall.
    pub(crate) fn eddy_viscosity(&self, cess: Cess, distance: f64) -> (f64, f64) {
        match &self.eddy {
            Eddy::Cess if self.geometry == Geometry::Couette => {
                // The total stress is the wall's, so the total viscosity is one over the shear.
                let piece = self.piece_at(distance);
                let t = distance - self.starts[piece];
                let c = self.pieces[piece][0];
                let shear =
                    (c[1] + t * (2.0 * c[2] + 3.0 * t * c[3])).clamp(LEAST_SHEAR, self.re_tau);
                let is_free = LEAST_SHEAR < shear && shear < self.re_tau;
                let total = self.re_tau / shear;
                let bend = 2.0 * c[2] + 6.0 * t * c[3];
                (total - 1.0, if is_free { -total * bend / shear } else { 0.0 })
            }
            Eddy::Cess => self.cess_viscosity(cess, distance),
            Eddy::Zero => (0.0, 0.0),
            Eddy::Table(spline) => match spline
                .cubic_at(distance.min(self.geometry.walls() as f64 * spline.middle()))
            {
                [ratio, slope, ..] if ratio > 0.0 => (ratio, slope),
                _ => (0.0, 0.0),
            },
        }
    }

    /// That of Cess, from the nearest wall. It is constant above a boundary layer.
    pub(crate) fn cess_viscosity(&self, cess: Cess, distance: f64) -> (f64, f64) {
        cess.ratio_and_slope(self.re_tau, self.geometry.within_side(distance).min(1.0))
    }

    pub(crate) fn is_laminar(&self) -> bool {
        matches!(self.eddy, Eddy::Zero)
    }

    fn measure(&mut self) {
        let mut fastest = 0.0_f64;
        let mut peak = (0.0, 0.0, 0.0);
        for (i, &start) in self.starts.iter().enumerate() {
            let h = self.end_of(i) - start;
            let c = self.pieces[i][0];
            let flux = h * (c[0] + h * (c[1] / 2.0 + h * (c[2] / 3.0 + h * c[3] / 4.0)));
            let moment =
                h * h * (c[0] / 2.0 + h * (c[1] / 3.0 + h * (c[2] / 4.0 + h * c[3] / 5.0)));
            self.bulk_velocity += match self.geometry {
                Geometry::Pipe => 2.0 * ((1.0 - start) * flux - moment),
                Geometry::BoundaryLayer { .. } if start >= 1.0 => 0.0,
                geometry => flux / geometry.walls() as f64,
            };
            fastest = fastest.max(self.in_piece(i, start + h).mean);
            self.fastest.push(fastest);
            for d in (0..=8).map(|j| start + h * f64::from(j) / 8.0) {
                if self.in_piece(i, d).energy() > peak.0 {
                    peak = (self.in_piece(i, d).energy(), d, h / 8.0);
                }
            }
        }
        let around = (-1000..=1000).map(|j| peak.1 + peak.2 * f64::from(j) / 1000.0);
        self.peak_energy = around.map(|d| self.at(d).energy()).fold(0.0, f64::max);
    }

    /// The shape of the flow.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The friction Reynolds number.
    pub fn re_tau(&self) -> f64 {
        self.re_tau
    }

    /// The mean velocity averaged across the flow, or across `delta_99`.
    pub fn bulk_velocity(&self) -> f64 {
        self.bulk_velocity
    }

    /// The statistics at a wall distance from 0 to 1, to 2 in Couette flow, or to a boundary layer's
    /// height. The stress tensor is never negative.
    pub fn at(&self, distance: f64) -> Statistics {
        let distance = distance.clamp(0.0, self.geometry.depth());
        self.in_piece(self.piece_at(distance), distance)
    }

    fn piece_at(&self, distance: f64) -> usize {
        self.starts.partition_point(|&d| d <= distance).max(1) - 1
    }

    /// The statistics at ascending wall distances.
    pub(crate) fn along(&self, distances: &[f64]) -> Vec<Statistics> {
        let mut piece = 0;
        let at = |&distance: &f64| {
            // The next piece is a few further on, so four are tried at a time, without a branch.
            loop {
                let ahead = self.starts[piece + 1..].iter().take(4);
                let passed = ahead.map(|&start| usize::from(start <= distance)).sum::<usize>();
                piece += passed;
                if passed < 4 {
                    break;
                }
            }
            self.in_piece(piece, distance)
        };
        distances.iter().map(at).collect()
    }

    /// The wall distances of the table that the flow was made from, to the end of the wall's side.
    pub(crate) fn distances(&self) -> Vec<f64> {
        let end = self.geometry.side_depth();
        self.starts.iter().copied().take_while(|d| *d < end).chain([end]).collect()
    }

    /// The mean velocity at the far end of the solved domain.
    pub(crate) fn top_speed(&self) -> f64 {
        self.at(self.geometry.depth()).mean
    }

    /// The statistics at a `y` anywhere in the flow.
    pub(crate) fn at_y(&self, y: f64) -> Statistics {
        let (distance, is_mirrored) = self.geometry.place(y);
        let at = self.at(distance);
        let sign = self.geometry.profile_signs()[4];
        Statistics { uv: if is_mirrored { sign * at.uv } else { at.uv }, ..at }
    }

    pub(crate) fn viscosity(&self) -> f64 {
        1.0 / self.re_tau
    }

    /// The largest `uu + vv + ww`.
    pub(crate) fn peak_energy(&self) -> f64 {
        self.peak_energy
    }

    /// The names of the stresses that the flow lacks.
    pub(crate) fn missing_stresses(&self) -> Vec<&'static str> {
        let known = self.known_stresses(&Statistics::default());
        STRESSES
            .into_iter()
            .zip(known)
            .filter(|(_, value)| value.is_nan())
            .map(|(name, _)| name)
            .collect()
    }

    /// uu, vv, ww and uv, with NaN for those that the flow lacks.
    pub(crate) fn known_stresses(&self, at: &Statistics) -> [f64; 4] {
        let values = [at.uu, at.vv, at.ww, at.uv];
        let is_still = self.peak_energy == 0.0 && self.lacks == [false; 4];
        std::array::from_fn(|i| if self.lacks[i] || is_still { f64::NAN } else { values[i] })
    }

    /// The first wall distance at which the mean velocity reaches `speed`, or the depth if none does.
    pub(crate) fn critical_distance(&self, speed: f64) -> f64 {
        let piece = self.fastest.partition_point(|&u| u < speed);
        let Some(&start) = self.starts.get(piece) else { return self.geometry.depth() };
        let mut low = start;
        let mut high = self.end_of(piece);
        for _ in 0..16 {
            let middle = 0.5 * (low + high);
            if self.in_piece(piece, middle).mean < speed { low = middle } else { high = middle }
        }
        low
    }

    fn end_of(&self, piece: usize) -> f64 {
        self.starts.get(piece + 1).copied().unwrap_or(self.geometry.depth())
    }

    #[inline]
    fn in_piece(&self, piece: usize, distance: f64) -> Statistics {
        let t = distance - self.starts[piece];
        let value = |c: &[f64; 4]| c[0] + t * (c[1] + t * (c[2] + t * c[3]));
        let slope = |c: &[f64; 4]| c[1] + t * (2.0 * c[2] + 3.0 * t * c[3]);
        let [mean, uu, vv, ww, uv] = &self.pieces[piece];
        let mut at = Statistics {
            mean: value(mean),
            uu: value(uu).max(0.0),
            vv: value(vv).max(0.0),
            ww: value(ww).max(0.0),
            uv: value(uv),
            shear: slope(mean),
            uv_slope: slope(uv),
        };
        if at.uv * at.uv > at.uu * at.vv && !(self.lacks[0] || self.lacks[1]) {
            at.uv = greatest_shear_stress(at.uu, at.vv).copysign(at.uv);
        }
        if self.geometry.is_round() {
            let r = 1.0 - distance;
            at.uv_slope += if r > 1e-7 { -at.uv / r } else { at.uv_slope };
        }
        at
    }
}

/// It is kept out of line, or else its root would be taken at every point.
#[cold]
#[inline(never)]
fn greatest_shear_stress(uu: f64, vv: f64) -> f64 {
    (uu * vv).sqrt()
}

fn check(geometry: Geometry, curve: &Curve) -> Result<(), FlowError> {
    let d = &curve.distance;
    let problem = if d.len() != curve.values.len() {
        "the columns of the profile differ in length"
    } else if d.len() < 4 {
        "a profile needs four rows or more"
    } else if !d.iter().chain(&curve.values).all(|x| x.is_finite()) {
        "the profile holds a number that is not finite"
    } else if d[0] != 0.0
        || d[d.len() - 1] > 1.0 && !geometry.is_open()
        || !d.is_sorted_by(|a, b| a < b)
    {
        "the wall distance must ascend from 0 to at most 1"
    } else {
        return Ok(());
    };
    Err(FlowError(problem.into()))
}
