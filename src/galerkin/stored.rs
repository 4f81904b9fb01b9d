//! A mode as a spline that can be stored in a fixed room, and made again from what was stored.

use super::basis::DEGREE;
use super::forms::{Assembler, Term};
use super::mode::Mode;
use super::space::Space;
use crate::linalg::{C64, Matrix};

/// A spline has this many more knots than coefficients.
pub const EXTRA_KNOTS: usize = DEGREE + 1;

impl Mode {
    /// The knots, as distances from the wall.
    pub(crate) fn knots(&self) -> &[f64] {
        self.space.basis.knots()
    }

    /// The coefficients of `v`, of `eta` or of the pressure, which are numbered so.
    pub(crate) fn spline(&self, field: usize) -> Vec<C64> {
        if field == 2 {
            self.pressure.clone()
        } else {
            self.coefficients.iter().map(|pair| pair[field]).collect()
        }
    }

    /// From `knots` and those three, which may be padded. `None` if they are no spline.
    #[cfg(feature = "python")]
    pub(crate) fn from_spline(
        geometry: crate::flow::Geometry,
        wave: crate::flow::Wave,
        parity: crate::flow::Parity,
        knots: &[f64],
        fields: [&[C64]; 3],
    ) -> Option<Self> {
        let count =
            knots.iter().take_while(|knot| knot.is_finite()).count().checked_sub(EXTRA_KNOTS)?;
        let breaks = knots
            .get(DEGREE..=count)
            .filter(|breaks| breaks.len() > DEGREE + 1 && breaks.is_sorted_by(|a, b| a < b))?;
        let [v, eta, pressure] =
            fields.map(|field| (0..count).map(|j| field.get(j).copied().unwrap_or_default()));
        let coefficients = v.zip(eta).map(<[C64; 2]>::from).collect();
        Some(Self {
            space: Space::new(geometry, breaks, wave, parity),
            coefficients,
            pressure: pressure.collect(),
        })
    }

    /// Modes of one mesh, with at most `room` coefficients each, and the largest error that this
    /// makes in the energy norm. A mesh that is too fine keeps the knots that matter most.
    pub(crate) fn fitted(modes: &[&Self], room: usize) -> (Vec<Self>, f64) {
        let (all, most, geometry) =
            (modes[0].space.breaks(), room - DEGREE, modes[0].space.geometry);
        let elements = all.len() - 1;
        if elements <= most {
            return (modes.iter().map(|&mode| mode.clone()).collect(), 0.0);
        }
        let y: Vec<f64> = all
            .windows(2)
            .flat_map(|ends| {
                [1.0, 3.0, 5.0].map(|j| geometry.y(ends[0] + (ends[1] - ends[0]) * j / 6.0))
            })
            .collect();
        let exact: Vec<_> = modes.iter().map(|mode| mode.sample(&y)).collect();
        let first = (most / 2).max(DEGREE + 1);
        let mut kept: Vec<usize> = (0..=first).map(|j| j * elements / first).collect();
        loop {
            let breaks: Vec<f64> = kept.iter().map(|&j| all[j]).collect();
            let fitted: Vec<Self> = modes.iter().map(|mode| mode.projected(&breaks)).collect();
            let mut errors = vec![0.0; elements];
            for (mode, exact) in fitted.iter().zip(&exact) {
                for (i, (found, exact)) in mode.sample(&y).iter().zip(exact).enumerate() {
                    let square: f64 =
                        found.iter().zip(exact).map(|(a, b)| (a - b).norm_sqr()).sum();
                    errors[i / 3] += geometry.copies()
                        * geometry.weight(all[i / 3])
                        * square
                        * (all[i / 3 + 1] - all[i / 3])
                        / 3.0;
                }
            }
            let spare = most + 1 - kept.len();
            if spare == 0 {
                return (fitted, errors.iter().sum::<f64>().sqrt());
            }
            let divisible = kept.windows(2).filter(|ends| ends[1] > ends[0] + 1);
            let mut splits: Vec<(f64, usize)> = divisible
                .map(|ends| (errors[ends[0]..ends[1]].iter().sum(), ends[0].midpoint(ends[1])))
                .collect();
            splits.sort_by(|a, b| b.0.total_cmp(&a.0));
            kept.extend(splits.iter().take(spare.min(most.div_ceil(24))).map(|split| split.1));
            kept.sort_unstable();
        }
    }

    /// The nearest mode on another mesh, field by field.
    fn projected(&self, breaks: &[f64]) -> Self {
        let space = Space::new(self.space.geometry, breaks, self.space.wave, self.space.parity);
        let (assembler, [v, eta]) = (Assembler::new(&space), space.fields());
        let (points, ones) = (assembler.points(), vec![1.0; assembler.points().len()]);
        let [v, eta, pressure] =
            [(0, v), (1, eta), (2, space.pressure_field())].map(|(number, field)| {
                let own = self.spline(number);
                if own.is_empty() {
                    return own;
                }
                let value = |i: usize, _| self.scalar(|j| own[j], 0, points[i]);
                let load = assembler.loads(field, &Matrix::from_fn(points.len(), 1, value));
                let mass = assembler.scalar(field, field, &[Term(1.0, &ones, [0, 0])], &[]);
                space.unfold(field, &mass.lu().solve(load), 0, 0).collect()
            });
        Self {
            coefficients: v.into_iter().zip(eta).map(<[C64; 2]>::from).collect(),
            pressure,
            space,
        }
    }
}
