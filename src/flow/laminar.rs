//! Laminar flows, each with the slope `Re_tau` at the wall.

use super::{Flow, FlowError, Geometry};

/// Blasius's `f''` at the wall, and the `eta` at which `f'` is 0.99.
const WALL_SHEAR: f64 = 0.332_057_336_215_196;
const THICKNESS: f64 = 4.909_989_5;
/// Enough for the spline through them to follow Blasius's slope to 1e-8.
const LAYER_ROWS: usize = 512;

impl Flow {
    /// Laminar channel flow, `U = Re_tau (1 - y^2) / 2`, with no stresses and no eddy viscosity. The
    /// Reynolds number of its centreline velocity is `Re_tau^2 / 2`.
    pub fn laminar(re_tau: f64) -> Result<Self, FlowError> {
        Self::laminar_for(Geometry::Channel, re_tau)
    }

    /// The same in any geometry. A boundary layer is Blasius's.
    pub fn laminar_for(geometry: Geometry, re_tau: f64) -> Result<Self, FlowError> {
        if !(1e-3..=1e6).contains(&re_tau) {
            return Err(FlowError(format!(
                "laminar flow takes Re_tau from 0.001 to 1e6, not {re_tau}"
            )));
        }
        Self::check_geometry(geometry)?;
        // The spline through a parabola is that parabola.
        let even =
            |rows: usize, length: usize| (0..=rows * length).map(move |j| j as f64 / rows as f64);
        let (distance, mean): (Vec<f64>, Vec<f64>) = match geometry {
            Geometry::Couette => even(32, 1).map(|d| (d, re_tau * d)).unzip(),
            Geometry::BoundaryLayer { height } => {
                even(LAYER_ROWS, height as usize + 2).zip(blasius().map(|u| re_tau * u)).unzip()
            }
            _ => even(32, 1).map(|d| (d, re_tau * d * (1.0 - 0.5 * d))).unzip(),
        };
        Ok(Self::from_table_for(geometry, re_tau, &distance, &mean, None)?.without_eddy_viscosity())
    }
}

/// The velocity at each row, by the Runge-Kutta method for `f''' = -f f'' / 2`.
fn blasius() -> impl Iterator<Item = f64> {
    let h = THICKNESS / LAYER_ROWS as f64;
    let slope = |[f, first, second]: [f64; 3]| [first, second, -0.5 * f * second];
    let ahead =
        |from: [f64; 3], by: f64, slope: [f64; 3]| [0, 1, 2].map(|i| from[i] + by * slope[i]);
    let step = move |&f: &[f64; 3]| {
        let a = slope(f);
        let b = slope(ahead(f, 0.5 * h, a));
        let c = slope(ahead(f, 0.5 * h, b));
        let d = slope(ahead(f, h, c));
        Some(ahead(f, h / 6.0, [0, 1, 2].map(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i])))
    };
    std::iter::successors(Some([0.0, 0.0, WALL_SHEAR]), step).map(|f| f[1] / WALL_SHEAR / THICKNESS)
}
