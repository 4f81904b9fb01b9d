//! What a model says of its operator. Apart from the pressure and the lift-up, each velocity `f` is acted on by
//!
//! ```text
//! (reaction + i advection) f - (diffusion f')' + i (skew f' + (skew f)')
//! ```
//!
//! `forms.rs` has the weak form of that.

/// The coefficients of an operator at the quadrature points. An empty one is zero.
#[derive(Default)]
pub struct Form {
    /// The rate of decay that involves no derivative in y, such as `nu k^2`.
    pub reaction: Vec<f64>,
    /// The frequency that the moving fluid sees, such as `alpha U - omega`.
    pub advection: Vec<f64>,
    /// The diffusivity normal to the wall.
    pub diffusion: Vec<f64>,
    /// In a pipe `reaction` leaves out the azimuthal diffusion. This is its diffusivity, unless that
    /// is `diffusion`.
    pub spanwise: Vec<f64>,
    /// At an open top, the part of `reaction` that is no diffusion.
    pub damping_at_top: f64,
    /// From a diffusion tensor with an xy entry: `-alpha` times that entry.
    pub skew: Vec<f64>,
    /// The mean shear `U'` of the lift-up term.
    pub shear: Vec<f64>,
    /// The slope `nu_t'` of a viscosity that also acts on the transposed velocity gradient. It adds
    /// `-k^2 integral nu_t' (psi v)'` to the v-v block.
    pub viscosity_slope: Vec<f64>,
}
