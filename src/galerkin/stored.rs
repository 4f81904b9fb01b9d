//! A mode as a spline that can be stored in a fixed room, and made again from what was stored.

use super::basis::DEGREE;
use super::mode::{Mode, Splines};

/// A spline has this many more knots than coefficients.
pub const EXTRA_KNOTS: usize = DEGREE + 1;
/// The error of a stored spline is sampled at these sixths of each element of the mode's own mesh.
const SAMPLED_SIXTHS: [f64; 3] = [1.0, 3.0, 5.0];
/// Each pass of the fitting adds about one in this many of the breaks that there is room for.
const PASSES: usize = 24;

impl Mode {
    /// The knots, as distances from the wall.
    pub(crate) fn knots(&self) -> &[f64] {
        self.space.basis.knots()
    }

    pub(crate) fn splines(&self) -> &Splines {
        &self.splines
    }

    /// From what was stored, which may be padded. A field that is empty is zero. `None` if the knots are not
    /// those of a spline.
    #[cfg(feature = "python")]
    pub(crate) fn from_splines(
        geometry: crate::flow::Geometry,
        wave: crate::flow::Wave,
        parity: crate::flow::Parity,
        knots: &[f64],
        mut splines: Splines,
    ) -> Option<Self> {
        let count =
            knots.iter().take_while(|knot| knot.is_finite()).count().checked_sub(EXTRA_KNOTS)?;
        let breaks = knots.get(DEGREE..=count)?;
        if breaks.len() <= DEGREE + 1 || !breaks.is_sorted_by(|a, b| a < b) {
            return None;
        }
        for spline in [&mut splines.v, &mut splines.eta, &mut splines.pressure] {
            spline.resize(count, crate::linalg::C64::ZERO);
        }
        Some(Self { space: super::Space::new(geometry, breaks, wave, parity), splines })
    }

    /// Modes of one mesh, with at most `room` coefficients each, and the largest error that this makes in the
    /// energy norm.
    ///
    /// A mesh that is too fine keeps only some of its breaks. Half of those are evenly chosen. The others are
    /// added in passes, each in the middle of a stretch where the error is largest.
    pub(crate) fn fitted(modes: &[&Self], room: usize) -> (Vec<Self>, f64) {
        let geometry = modes[0].space.geometry;
        let all = modes[0].space.breaks();
        let elements = all.len() - 1;
        let most_elements = room - DEGREE;
        if elements <= most_elements {
            return (modes.iter().map(|&mode| mode.clone()).collect(), 0.0);
        }
        let within = |ends: &[f64]| {
            SAMPLED_SIXTHS.map(|j| geometry.y(ends[0] + (ends[1] - ends[0]) * j / 6.0))
        };
        let y: Vec<f64> = all.windows(2).flat_map(within).collect();
        let exact: Vec<_> = modes.iter().map(|mode| mode.sample(&y)).collect();

        let first_elements = (most_elements / 2).max(DEGREE + 1);
        let mut kept: Vec<usize> =
            (0..=first_elements).map(|j| j * elements / first_elements).collect();
        loop {
            let breaks: Vec<f64> = kept.iter().map(|&j| all[j]).collect();
            let fitted: Vec<Self> =
                modes.iter().map(|mode| mode.projected(&breaks, None)).collect();

            // The energy of the difference in each element of the fine mesh.
            let mut errors = vec![0.0; elements];
            for (mode, exact) in fitted.iter().zip(&exact) {
                for (point, (found, exact)) in mode.sample(&y).iter().zip(exact).enumerate() {
                    let element = point / SAMPLED_SIXTHS.len();
                    let square: f64 =
                        found.iter().zip(exact).map(|(a, b)| (a - b).norm_sqr()).sum();
                    let weight = geometry.copies() * geometry.weight(all[element]);
                    let size = all[element + 1] - all[element];
                    errors[element] += weight * square * size / SAMPLED_SIXTHS.len() as f64;
                }
            }
            let spare = most_elements + 1 - kept.len();
            if spare == 0 {
                return (fitted, errors.iter().sum::<f64>().sqrt());
            }

            let error_within = |ends: &[usize]| errors[ends[0]..ends[1]].iter().sum::<f64>();
            let mut divisible: Vec<&[usize]> =
                kept.windows(2).filter(|ends| ends[1] > ends[0] + 1).collect();
            divisible.sort_by(|a, b| error_within(b).total_cmp(&error_within(a)));
            divisible.truncate(spare.min(most_elements.div_ceil(PASSES)));
            let middles: Vec<usize> =
                divisible.iter().map(|ends| ends[0].midpoint(ends[1])).collect();
            kept.extend(middles);
            kept.sort_unstable();
        }
    }
}
