//! How far a force is from being white in y.

/// A force that is not white in y, as the local model's is not, is white noise divided by
/// `constant + squared_length kappa^2`.
#[derive(Clone, Copy)]
pub struct Smoothing {
    pub constant: f64,
    pub squared_length: f64,
}

impl Smoothing {
    /// What the force's covariance is divided by.
    pub fn power_loss(self, kappa: f64) -> f64 {
        (self.constant + self.squared_length * kappa * kappa).powi(2)
    }
}
