//! The eddy viscosity of Cess:
//!
//! ```text
//! nu_t / nu = (sqrt(1 + g^2) - 1) / 2,
//! g = kappa Re_tau / 3 (1 - y^2) (1 + 2 y^2) (1 - exp(-Re_tau (1 - |y|) / A))
//! ```

#[derive(Clone, Copy, Debug)]
pub struct Cess {
    pub kappa: f64,
    pub a: f64,
}

impl Cess {
    pub const PAPER: Self = Self { kappa: 0.426, a: 25.5 };

    /// `nu_t / nu` and its derivative at a distance from the wall.
    pub fn ratio_and_slope(&self, re_tau: f64, distance: f64) -> (f64, f64) {
        let y = 1.0 - distance;
        let rate = re_tau / self.a;
        let undamped = if rate * distance < 40.0 { libm::exp(-rate * distance) } else { 0.0 };
        let shape = distance * (2.0 - distance) * (1.0 + 2.0 * y * y);
        let shape_slope = y * (8.0 * y * y - 2.0);
        let scale = self.kappa * re_tau / 3.0;
        let g = scale * shape * (1.0 - undamped);
        let g_slope = scale * (shape_slope * (1.0 - undamped) + shape * rate * undamped);
        let root = (1.0 + g * g).sqrt();
        (0.5 * (root - 1.0), 0.5 * g * g_slope / root)
    }
}
