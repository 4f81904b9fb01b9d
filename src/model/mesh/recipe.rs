//! The numbers with which a model grades its meshes. `layers.rs` and `focus.rs` have the formulas.
//!
//! An *e-fold* of a distance is a stretch over which that distance grows by the factor e. A mesh with a
//! fixed number of elements to each e-fold is geometric.

/// Each model's recipe was tuned for the least work on maps and random waves, at Re_tau from 180 to 1e6.
pub struct Recipe {
    /// The elements for each e-fold of the distance from the wall, outside the wall layer.
    pub log_layer: f64,
    /// The wall layer, within which the elements are even, is no thicker than this many viscous lengths.
    pub wall_layer_plus: f64,
    /// How much a short wave thins the wall layer: it is no thicker than `1 / (this k)`.
    pub wall_layer_thinning: f64,
    /// The strength of the elements that are added in the buffer layer, where the profiles bend most. Up to about half as
    /// many go to an e-fold there.
    pub buffer_layer: f64,
    /// The elements for each half-height that the mesh has everywhere.
    pub everywhere: f64,
    /// The elements for each e-fold of the distance from a peak.
    pub peak: f64,
    /// A peak gets this many more of those for each e-fold by which it is narrower than its distance
    /// from the wall.
    pub narrow_peak: f64,
    /// A peak gets up to this many more of those if the shear confines it, as at a critical layer. Its mode then has long, oscillating tails.
    pub sheared_peak: f64,
    /// The elements are even within this many widths of a peak.
    pub peak_core: f64,
    /// The elements for each radian of a carrier that the trial functions lack.
    pub per_radian: f64,
    /// A mode far from the wall hardly feels it. The densities that belong to no peak then fall to this
    /// share.
    pub detached_share: f64,
}

/// For a model whose modes are smoothed by an eddy viscosity.
pub const DIFFUSIVE: Recipe = Recipe {
    log_layer: 0.46,
    wall_layer_plus: 13.0,
    wall_layer_thinning: 0.33,
    buffer_layer: 2.1,
    everywhere: 1.8,
    peak: 1.0,
    narrow_peak: 0.2,
    sheared_peak: 0.0,
    peak_core: 1.2,
    per_radian: 0.0,
    detached_share: 0.65,
};

/// The further elements to a half-height, for each noise mode. They serve modes that spread over the whole flow.
const EVERYWHERE_FOR_EACH_MODE: f64 = 0.25;
/// The further elements to an e-fold of the distance from a peak, for each noise mode. They serve modes that stay there.
const PEAK_FOR_EACH_MODE: f64 = 0.2;
/// Those later modes are wider than the first, so the elements are even within this many of its widths.
const PEAK_CORE_WITH_NOISE_MODES: f64 = 3.0;

impl Recipe {
    /// With a finite number `N_sigma` of noise modes, the mesh must hold each of them, and not only the first mode.
    pub fn for_noise_modes(self, count: usize) -> Self {
        Self {
            everywhere: self.everywhere + EVERYWHERE_FOR_EACH_MODE * count as f64,
            peak: self.peak + PEAK_FOR_EACH_MODE * count as f64,
            peak_core: PEAK_CORE_WITH_NOISE_MODES,
            ..self
        }
    }
}
