//! The shape of a wall flow. Whatever is particular to one is asked of this type.
//!
//! A *distance* is measured from the lower wall. The models are solved from 0 to `depth`, and the
//! rest of the flow is the mirror image of that. Results are given against `y`.

use serde::{Deserialize, Serialize};

use super::quadrature;
use super::wave::{Parity, Wave};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Geometry {
    /// Between fixed walls at `y = -1` and 1. The unit of length is the half-height.
    #[default]
    Channel,
}

/// The conditions on `v` or on `eta`.
pub struct Ends {
    /// How many of the field and its derivatives vanish at the wall.
    pub zeros_at_wall: usize,
    /// 1 if the field is even about the far end, and -1 if it is odd.
    pub sign: f64,
}

/// The domain.
impl Geometry {
    pub fn depth(self) -> f64 {
        match self {
            Self::Channel => 1.0,
        }
    }

    /// The greatest distance in the whole flow.
    pub fn width(self) -> f64 {
        self.copies() * self.depth()
    }

    pub fn y(self, distance: f64) -> f64 {
        match self {
            Self::Channel => distance - 1.0,
        }
    }

    /// The solved distance that stands for a `y`, and whether that is as its mirror image.
    #[inline(always)]
    pub fn place(self, y: f64) -> (f64, bool) {
        match self {
            Self::Channel => ((1.0 - y.abs()).max(0.0), y > 0.0),
        }
    }

    /// Where shapes are sampled, ascending across the whole flow.
    pub fn points(self, count: usize) -> Vec<f64> {
        match self {
            Self::Channel => quadrature::chebyshev_points(count),
        }
    }
}

/// The symmetry.
impl Geometry {
    /// How many times the solved domain fits into the flow.
    pub fn copies(self) -> f64 {
        match self {
            Self::Channel => 2.0,
        }
    }

    /// A distance's mirror image in the far end.
    pub fn mirror(self, distance: f64) -> f64 {
        2.0 * self.depth() - distance
    }

    /// Those that together make up every motion.
    pub fn parities(self) -> &'static [Parity] {
        match self {
            Self::Channel => &[Parity::Odd, Parity::Even],
        }
    }

    /// What `u`, `v` and `w` are multiplied by at the mirror point.
    #[inline(always)]
    pub fn velocity_signs(self, parity: Parity) -> [f64; 3] {
        match (self, parity) {
            (Self::Channel, Parity::Odd) => [-1.0, 1.0, -1.0],
            (Self::Channel, Parity::Even) => [1.0, -1.0, 1.0],
        }
    }

    /// The same for U, uu, vv, ww and uv.
    pub fn profile_signs(self) -> [f64; 5] {
        match self {
            Self::Channel => [1.0, 1.0, 1.0, 1.0, -1.0],
        }
    }

    /// The leading part of points across the whole flow that is in the solved domain.
    pub fn solved(self, y: &[f64]) -> &[f64] {
        &y[..y.len().div_ceil(self.copies() as usize)]
    }

    /// The solved point that point `j` of `count` adds to, and the share with which it does.
    pub fn folded(self, j: usize, count: usize, sign: f64) -> (usize, f64) {
        let mirror = count - 1 - j;
        (j.min(mirror), (f64::from(j <= mirror) + sign * f64::from(j >= mirror)) / self.copies())
    }

    /// Values at all of `count` points, from those at the solved ones and their sign in the mirror.
    pub fn unfolded<T: Copy + std::ops::Mul<f64, Output = T>>(
        self,
        solved: impl DoubleEndedIterator<Item = T> + Clone,
        count: usize,
        sign: f64,
    ) -> impl Iterator<Item = T> {
        let shared = count % self.copies() as usize;
        solved.clone().chain(solved.rev().skip(shared).map(move |value| value * sign)).take(count)
    }
}

/// The weights of the energy.
impl Geometry {
    #[inline(always)]
    pub fn weight(self, _distance: f64) -> f64 {
        match self {
            Self::Channel => 1.0,
        }
    }

    /// Quadrature weights for ascending points that run across the whole flow, or across the solved
    /// domain alone. Either way they give the energy of the whole flow.
    pub fn weights(self, y: &[f64]) -> Vec<f64> {
        match self {
            Self::Channel if y.last().is_some_and(|last| *last < 0.5) => {
                quadrature::half_weights(y)
            }
            Self::Channel => quadrature::weights_for(y),
        }
    }
}

/// The trial fields and their ends.
impl Geometry {
    /// The matrix that gives `k^2 (u, w) / i` from `(v', eta)`, so that the field is divergence-free.
    #[inline(always)]
    pub fn trial_fields(self, Wave { alpha, beta, .. }: Wave) -> [[f64; 2]; 2] {
        match self {
            Self::Channel => [[alpha, -beta], [beta, alpha]],
        }
    }

    /// Those of `v` and of `eta`.
    pub fn ends(self, parity: Parity) -> [Ends; 2] {
        let [u, v, _] = self.velocity_signs(parity);
        [Ends { zeros_at_wall: 2, sign: v }, Ends { zeros_at_wall: 1, sign: u }]
    }
}

/// The mean flow.
impl Geometry {
    /// `dU+/dy+ - uv`.
    pub fn total_stress(self, distance: f64) -> f64 {
        match self {
            Self::Channel => 1.0 - distance,
        }
    }

    pub fn laminar(self, re_tau: f64, distance: f64) -> f64 {
        match self {
            Self::Channel => re_tau * distance * (1.0 - 0.5 * distance),
        }
    }

    /// How far an eddy at a distance can reach between the walls, and the slope of that.
    #[inline(always)]
    pub fn reach(self, distance: f64) -> (f64, f64) {
        match self {
            Self::Channel => (distance * (1.0 - 0.5 * distance), 1.0 - distance),
        }
    }

    /// The turbulent velocity at the far end, to a few per cent.
    pub fn usual_top_speed(self, re_tau: f64) -> f64 {
        match self {
            Self::Channel => libm::log(re_tau) / 0.4 + 5.3,
        }
    }
}
