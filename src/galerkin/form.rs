//! What a model says of its operator. `forms.rs` has the terms that these stand in.

/// The coefficients of an operator at the quadrature points. An empty one is zero.
#[derive(Default)]
pub struct Form {
    pub reaction: Vec<f64>,
    pub advection: Vec<f64>,
    pub diffusion: Vec<f64>,
    /// In a pipe `reaction` leaves out the azimuthal diffusion, and this is its coefficient, unless that
    /// is `diffusion`.
    pub spanwise: Vec<f64>,
    /// At an open top, the part of `reaction` that is no diffusion.
    pub damping_at_top: f64,
    pub skew: Vec<f64>,
    /// The mean shear `U'` of the lift-up term.
    pub shear: Vec<f64>,
    /// The slope `nu_t'` of a viscosity that also acts on the transposed velocity gradient. It adds
    /// `-k^2 integral nu_t' (psi v)'` to the v-v block.
    pub viscosity_slope: Vec<f64>,
}
