//! The mean velocity and Reynolds stresses of a flow, as smooth functions of wall distance.

use serde::{Deserialize, Serialize};

use super::spline::{Curve, Spline};
use super::{Cess, Geometry};

pub const STRESSES: [&str; 4] = ["uu", "vv", "ww", "uv"];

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
    pub(crate) uv_slope: f64,
}

impl Statistics {
    /// Twice the turbulent kinetic energy.
    pub(crate) fn energy(&self) -> f64 {
        self.uu + self.vv + self.ww
    }
}

/// A turbulent channel flow.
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
    #[default]
    Cess,
    Zero,
    Table(Spline),
}

impl Flow {
    /// A flow from a table in wall units: `distance` is the wall distance over the half-height,
    /// ascending from 0 to at most 1, and `stresses` are uu, vv, ww and uv. Only the resolvents
    /// can do without them. [`read_profile`](crate::read_profile) also checks the physics.
    pub fn from_table(
        re_tau: f64,
        distance: &[f64],
        mean: &[f64],
        stresses: Option<[&[f64]; 4]>,
    ) -> Result<Self, FlowError> {
        let curve = |values: &[f64]| Curve { distance: distance.to_vec(), values: values.to_vec() };
        let stresses = [0, 1, 2, 3].map(|i| stresses.map(|all| curve(all[i])));
        let stresses = stresses.each_ref().map(Option::as_ref);
        Self::from_curves(Geometry::Channel, re_tau, &curve(mean), stresses)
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
        let splines = [0, 1, 2, 3, 4].map(|q| {
            all[q].map(|curve| Spline::mirrored(geometry, curve, geometry.profile_signs()[q]))
        });
        let mut starts: Vec<f64> =
            all.iter().flatten().flat_map(|curve| curve.distance.clone()).collect();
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

    /// Laminar flow, `U = Re_tau (1 - y^2) / 2`, with no stresses and no eddy viscosity. The
    /// Reynolds number of its centreline velocity is `Re_tau^2 / 2`.
    pub fn laminar(re_tau: f64) -> Result<Self, FlowError> {
        if !(1e-3..=1e6).contains(&re_tau) {
            return Err(FlowError(format!(
                "laminar flow takes Re_tau from 0.001 to 1e6, not {re_tau}"
            )));
        }
        // The spline through a parabola is that parabola.
        let distance: Vec<f64> = (0..=32).map(|j| f64::from(j) / 32.0).collect();
        let mean: Vec<f64> =
            distance.iter().map(|&d| Geometry::Channel.laminar(re_tau, d)).collect();
        Ok(Self { eddy: Eddy::Zero, ..Self::from_table(re_tau, &distance, &mean, None)? })
    }

    /// The same flow with `nu_t / nu` from a table, in place of the eddy viscosity of Cess.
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
            Eddy::Cess => cess.ratio_and_slope(self.re_tau, distance),
            Eddy::Zero => (0.0, 0.0),
            Eddy::Table(spline) => match spline.cubic_at(distance) {
                [ratio, slope, ..] if ratio > 0.0 => (ratio, slope),
                _ => (0.0, 0.0),
            },
        }
    }

    pub(crate) fn is_laminar(&self) -> bool {
        matches!(self.eddy, Eddy::Zero)
    }

    fn measure(&mut self) {
        let (mut fastest, mut peak) = (0.0_f64, (0.0, 0.0, 0.0));
        for (i, &start) in self.starts.iter().enumerate() {
            let (h, c) = (self.end_of(i) - start, self.pieces[i][0]);
            self.bulk_velocity += h * (c[0] + h * (c[1] / 2.0 + h * (c[2] / 3.0 + h * c[3] / 4.0)));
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

    /// The friction Reynolds number.
    pub fn re_tau(&self) -> f64 {
        self.re_tau
    }

    /// The mean velocity averaged across the channel.
    pub fn bulk_velocity(&self) -> f64 {
        self.bulk_velocity
    }

    /// The statistics at a wall distance from 0 to 1. The stress tensor is never negative.
    pub fn at(&self, distance: f64) -> Statistics {
        let distance = distance.clamp(0.0, self.geometry.depth());
        self.in_piece(self.starts.partition_point(|&d| d <= distance).max(1) - 1, distance)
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

    /// The wall distances of the table that the flow was made from, with the centre.
    pub(crate) fn distances(&self) -> Vec<f64> {
        self.starts.iter().copied().chain([self.geometry.depth()]).collect()
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The mean velocity at the far end of the solved domain.
    pub(crate) fn top_speed(&self) -> f64 {
        self.at(self.geometry.depth()).mean
    }

    /// The statistics at a `y` anywhere in the flow.
    pub(crate) fn at_y(&self, y: f64) -> Statistics {
        let (distance, is_mirrored) = self.geometry.place(y);
        let (at, sign) = (self.at(distance), self.geometry.profile_signs()[4]);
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
        let (values, is_still) =
            ([at.uu, at.vv, at.ww, at.uv], self.peak_energy == 0.0 && self.lacks == [false; 4]);
        std::array::from_fn(|i| if self.lacks[i] || is_still { f64::NAN } else { values[i] })
    }

    /// The first wall distance at which the mean velocity reaches `speed`, or the depth if none does.
    pub(crate) fn critical_distance(&self, speed: f64) -> f64 {
        let piece = self.fastest.partition_point(|&u| u < speed);
        let Some(&start) = self.starts.get(piece) else { return self.geometry.depth() };
        let (mut low, mut high) = (start, self.end_of(piece));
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
            at.uv = (at.uu * at.vv).sqrt().copysign(at.uv);
        }
        at
    }
}

fn check(geometry: Geometry, curve: &Curve) -> Result<(), FlowError> {
    let d = &curve.distance;
    let problem = if d.len() != curve.values.len() {
        "the columns of the profile differ in length"
    } else if d.len() < 4 {
        "a profile needs four rows or more"
    } else if !d.iter().chain(&curve.values).all(|x| x.is_finite()) {
        "the profile holds a number that is not finite"
    } else if d[0] != 0.0 || d[d.len() - 1] > geometry.depth() || !d.is_sorted_by(|a, b| a < b) {
        "the wall distance must ascend from 0 to at most 1"
    } else {
        return Ok(());
    };
    Err(FlowError(problem.into()))
}
