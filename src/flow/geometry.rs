//! The shape of a wall flow. Whatever is particular to one is asked of this type.
//!
//! A *distance* is measured from the lower wall. The models are solved from 0 to `depth`. In a
//! channel the rest of the flow is the mirror image of that. Results are given against `y`.

use serde::{Deserialize, Serialize};

use super::quadrature;
use super::wave::{Parity, Wave};

/// The shape of a wall flow. In each, `u` is along the flow and `v` points away from the lower wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Geometry {
    /// Between fixed walls at `y = -1` and 1. The unit of length is the half-height.
    #[default]
    Channel,
    /// With `y = 1 - r`, from the wall at 0 to the axis at 1. `beta` is the azimuthal order, and the
    /// energy is weighted by `r`.
    Pipe,
    /// Between walls at `y = -1` and 1, in the frame of the lower one.
    Couette,
    /// A parallel boundary layer, from the wall at `y = 0`. The unit of length is `delta_99`.
    BoundaryLayer {
        /// The `y` of the open top, above which a wave is potential.
        height: f64,
    },
}

use Geometry::{BoundaryLayer, Channel, Couette, Pipe};

/// A pipe's axis stands for this radius, at which its limits hold to as many digits.
const AXIS: f64 = 1e-8;

/// What holds for a field at the far end of the solved domain.
#[derive(Clone, Copy)]
pub(crate) enum FarEnd {
    /// It is even about it, for 1, or odd, for -1.
    Mirror(f64),
    /// This many of the field and its derivatives vanish.
    Zeros(usize),
}

/// The divergence-free trial fields at one place. With `D v = v' - curvature v`,
///
/// ```text
/// (u, w) = i (alpha D v - beta eta,  beta D v + alpha eta) / k^2
/// ```
///
/// where `k^2` is the wave's own. Between plane walls these are its wavenumbers, and no curvature.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub alpha: f64,
    pub beta: f64,
    pub curvature: f64,
}

struct Words {
    name: &'static str,
    noun: &'static str,
    middle: &'static str,
    meaning_of_y: &'static str,
}

/// Names.
impl Geometry {
    pub(crate) const USUAL_HEIGHT: f64 = 1.5;
    pub(crate) const ALL: [Self; 4] =
        [Channel, Pipe, Couette, BoundaryLayer { height: Self::USUAL_HEIGHT }];

    /// The name used in configurations and result files.
    pub fn name(self) -> &'static str {
        self.words().name
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|geometry| geometry.name() == name.trim().to_lowercase())
    }

    /// As "a pipe flow".
    pub(crate) fn noun(self) -> &'static str {
        self.words().noun
    }

    /// What lies at a distance of 1 from the wall, as "the axis".
    pub(crate) fn middle(self) -> &'static str {
        self.words().middle
    }

    pub(crate) fn meaning_of_y(self) -> &'static str {
        self.words().meaning_of_y
    }

    fn words(self) -> Words {
        const WALLS: &str = "wall-normal coordinate, with the walls at -1 and 1";
        match self {
            Channel => Words {
                name: "channel",
                noun: "a channel",
                middle: "the centre",
                meaning_of_y: WALLS,
            },
            Pipe => Words {
                name: "pipe",
                noun: "a pipe flow",
                middle: "the axis",
                meaning_of_y: "distance from the wall, 1 - r",
            },
            Couette => Words {
                name: "couette",
                noun: "Couette flow",
                middle: "the centre",
                meaning_of_y: WALLS,
            },
            BoundaryLayer { .. } => Words {
                name: "boundary_layer",
                noun: "a boundary layer",
                middle: "the edge",
                meaning_of_y: "distance from the wall",
            },
        }
    }
}

/// The domain.
impl Geometry {
    pub(crate) fn depth(self) -> f64 {
        match self {
            Channel | Pipe => 1.0,
            Couette => 2.0,
            BoundaryLayer { height } => height,
        }
    }

    pub(crate) fn is_open(self) -> bool {
        matches!(self, BoundaryLayer { .. })
    }

    /// Whether it closes on itself round an axis. Then `beta` is a whole azimuthal order, and the curvature
    /// couples `v` and `w`.
    pub(crate) fn is_round(self) -> bool {
        self == Pipe
    }

    /// Whether the upper wall moves, so that the mean velocity is odd about the centre.
    pub(crate) fn has_a_moving_wall(self) -> bool {
        self == Couette
    }

    /// The greatest distance in the whole flow.
    pub(crate) fn width(self) -> f64 {
        self.copies() * self.depth()
    }

    /// The walls of the solved domain. It has a *side* for each, and the profiles of one give the other.
    pub(crate) fn walls(self) -> usize {
        1 + usize::from(self == Couette)
    }

    pub(crate) fn side_depth(self) -> f64 {
        self.depth() / self.walls() as f64
    }

    /// Turns a distance from one side's wall into that from the lower wall, or the other way round.
    pub(crate) fn across_sides(self, side: usize, distance: f64) -> f64 {
        if side == 0 { distance } else { self.depth() - distance }
    }

    /// The distance from the nearest wall.
    #[inline(always)]
    pub(crate) fn within_side(self, distance: f64) -> f64 {
        if self == Couette { distance.min(2.0 - distance) } else { distance }
    }

    pub(crate) fn y(self, distance: f64) -> f64 {
        match self {
            Channel | Couette => distance - 1.0,
            Pipe | BoundaryLayer { .. } => distance,
        }
    }

    /// The solved distance that stands for a `y`, and whether that is as its mirror image.
    #[inline(always)]
    pub(crate) fn place(self, y: f64) -> (f64, bool) {
        match self {
            Channel => ((1.0 - y.abs()).max(0.0), y > 0.0),
            Pipe => (y.clamp(0.0, 1.0 - AXIS), false),
            Couette => ((1.0 + y).clamp(0.0, 2.0), false),
            BoundaryLayer { height } => (y.clamp(0.0, height), false),
        }
    }

    /// Where shapes are sampled: Chebyshev points, ascending across the whole flow.
    pub(crate) fn points(self, count: usize) -> Vec<f64> {
        let mut points = quadrature::chebyshev_points(count);
        if self.y(0.0) == 0.0 {
            points.iter_mut().for_each(|y| *y = 0.5 * self.depth() * (1.0 + *y));
        }
        points
    }
}

/// The symmetry.
impl Geometry {
    /// How many times the solved domain fits into the flow.
    pub(crate) fn copies(self) -> f64 {
        self.parities().len() as f64
    }

    /// Those that together make up every motion. A flow without parity has one, which means nothing.
    pub(crate) fn parities(self) -> &'static [Parity] {
        if self.has_parity() { &[Parity::Odd, Parity::Even] } else { &[Parity::Odd] }
    }

    pub(crate) fn has_parity(self) -> bool {
        self == Channel
    }

    /// What `u`, `v` and `w` are multiplied by at the mirror point.
    #[inline(always)]
    pub(crate) fn velocity_signs(self, parity: Parity) -> [f64; 3] {
        match (self, parity) {
            (Channel, Parity::Odd) => [-1.0, 1.0, -1.0],
            (Channel, Parity::Even) => [1.0, -1.0, 1.0],
            _ => [1.0; 3],
        }
    }

    /// Whether U, uu, vv, ww and uv are even or odd about the middle. A boundary layer has none, and its
    /// table is continued evenly from its end.
    pub(crate) fn profile_signs(self) -> [f64; 5] {
        match self {
            Channel | Pipe => [1.0, 1.0, 1.0, 1.0, -1.0],
            Couette => [-1.0, 1.0, 1.0, 1.0, 1.0],
            BoundaryLayer { .. } => [1.0; 5],
        }
    }

    /// The leading part of points across the whole flow that is in the solved domain.
    pub(crate) fn solved(self, y: &[f64]) -> &[f64] {
        &y[..y.len().div_ceil(self.copies() as usize)]
    }

    /// The solved point that point `j` of `count` adds to, and the share with which it does.
    pub(crate) fn folded(self, j: usize, count: usize, sign: f64) -> (usize, f64) {
        let mirror = count - 1 - j;
        let share = (f64::from(j <= mirror) + sign * f64::from(j >= mirror)) / 2.0;
        if self.has_parity() { (j.min(mirror), share) } else { (j, 1.0) }
    }

    /// Completes the last values, which are those at the solved points, to all of `count` points.
    pub(crate) fn unfold<T>(self, values: &mut Vec<T>, count: usize, sign: f64)
    where
        T: Copy + std::ops::Mul<f64, Output = T>,
    {
        let solved = count.div_ceil(self.copies() as usize);
        let first = values.len() - solved;
        (first..first + count - solved).rev().for_each(|j| values.push(values[j] * sign));
    }
}

/// The weights of the energy.
impl Geometry {
    #[inline(always)]
    pub(crate) fn weight(self, distance: f64) -> f64 {
        if self == Pipe { 1.0 - distance } else { 1.0 }
    }

    /// Quadrature weights for ascending points that run across the whole flow, or across the solved
    /// domain alone. Either way they give the energy of the whole flow.
    pub(crate) fn weights(self, y: &[f64]) -> Vec<f64> {
        let last = y.last().copied().unwrap_or(1.0);
        match self {
            Channel if last < 0.5 => quadrature::half_weights(y),
            Channel | Couette => quadrature::weights_for(y),
            Pipe | BoundaryLayer { .. } => {
                let half = if self == Pipe { 0.5 } else { 0.5 * last };
                let weights =
                    quadrature::weights_for(&Vec::from_iter(y.iter().map(|y| y / half - 1.0)));
                let weight = |(&y, own): (&f64, f64)| half * own * self.weight(y.min(1.0 - AXIS));
                y.iter().zip(weights).map(weight).collect()
            }
        }
    }
}

/// The trial fields and their ends.
impl Geometry {
    #[inline(always)]
    pub(crate) fn curvature(self, distance: f64) -> f64 {
        if self == Pipe { 1.0 / (1.0 - distance).max(AXIS) } else { 0.0 }
    }

    #[inline(always)]
    pub(crate) fn frame(self, wave @ Wave { alpha, beta, .. }: Wave, distance: f64) -> Frame {
        let curvature = self.curvature(distance);
        if self != Pipe {
            return Frame { alpha, beta, curvature };
        }
        let across = beta * curvature;
        let scale = wave.k_squared() / (alpha * alpha + across * across);
        Frame { alpha: scale * alpha, beta: scale * across, curvature }
    }

    /// The plane wave that a wave is like at a distance, for an eddy of this length. In a pipe it gets
    /// narrower towards the axis, until the eddy spans that.
    #[inline(always)]
    pub(crate) fn plane_wave(self, wave: Wave, distance: f64, length: f64) -> Wave {
        if self != Pipe {
            return wave;
        }
        let r2 = (1.0 - distance) * (1.0 - distance);
        Wave { beta: wave.beta / (r2 + length * length * (1.0 - r2)).sqrt(), ..wave }
    }

    /// The part of a wave whose diffusion is a mere damping. A pipe's azimuthal part mixes `v` and `w`.
    #[inline(always)]
    pub(crate) fn straight_part(self, wave: Wave) -> Wave {
        if self == Pipe { Wave { beta: 0.0, ..wave } } else { wave }
    }

    /// Those of `v`, of `eta` and of the pressure.
    pub(crate) fn far_ends(self, wave: Wave, parity: Parity) -> [FarEnd; 3] {
        let [u, v, _] = self.velocity_signs(parity);
        let order = || if wave.beta % 2.0 == 0.0 { 1.0 } else { -1.0 };
        match self {
            Channel => [v, u, u].map(FarEnd::Mirror),
            Pipe => [-order(), -order(), order()].map(FarEnd::Mirror),
            Couette => [2, 1, 0].map(FarEnd::Zeros),
            BoundaryLayer { .. } => [FarEnd::Zeros(0); 3],
        }
    }

    /// Those of the local model's noise along the wall, and of its noise normal to it.
    pub(crate) fn noise_ends(self, parity: Parity) -> [FarEnd; 2] {
        let [u, v, _] = self.velocity_signs(parity);
        if self.ends_in_a_mirror() { [u, v].map(FarEnd::Mirror) } else { [FarEnd::Zeros(0); 2] }
    }

    pub(crate) fn ends_in_a_mirror(self) -> bool {
        matches!(self, Channel | Pipe)
    }
}

/// The mean flow.
impl Geometry {
    /// `dU+/dy+ - uv`. A boundary layer's is a fit, to about 0.05.
    pub(crate) fn total_stress(self, distance: f64) -> f64 {
        match self {
            Channel | Pipe => 1.0 - distance,
            Couette => 1.0,
            BoundaryLayer { .. } => libm::exp(-libm::pow(distance / 0.73, 2.5)),
        }
    }

    /// The same in words.
    pub(crate) fn stress_law(self) -> &'static str {
        match self {
            Channel | Pipe => "1 - y/h",
            Couette => "the wall's",
            BoundaryLayer { .. } => "a boundary layer's",
        }
    }

    /// How far an eddy at a distance can reach between the walls, and the slope of that.
    #[inline(always)]
    pub(crate) fn reach(self, distance: f64) -> (f64, f64) {
        let distance = if self.is_open() { distance.min(1.0) } else { distance };
        (distance * (1.0 - 0.5 * distance), 1.0 - distance)
    }

    /// The `Re_tau` at which laminar flow becomes linearly unstable, if it ever does. That is at a centreline
    /// Reynolds number of 5772 in a channel, and at one of 519 in a boundary layer's displacement thickness.
    pub(crate) fn laminar_stability_limit(self) -> Option<f64> {
        match self {
            Channel => Some(107.44),
            BoundaryLayer { .. } => Some(49.14),
            Pipe | Couette => None,
        }
    }

    /// The turbulent velocity at a distance of 1, to a few per cent.
    pub(crate) fn usual_middle_speed(self, re_tau: f64) -> f64 {
        let wake = match self {
            Channel => 5.3,
            Pipe => 6.1,
            Couette => 4.6,
            BoundaryLayer { .. } => 7.7,
        };
        libm::log(re_tau) / 0.4 + wake
    }
}
