//! Putting a mode on another mesh.

use super::assembler::{Assembler, Term};
use super::basis::Derivative::{Slope, Value};
use super::carrier::Carrier;
use super::mode::{Mode, Splines};
use super::space::{Field, Space};
use crate::linalg::{C64, Matrix};

/// Plain splines with this many elements to a radian hold an oscillation to about 1e-5.
const ELEMENTS_PER_RADIAN: f64 = 0.85;
/// The envelope itself varies by up to about this many radians across one of its own elements.
const RADIANS_OF_ENVELOPE: f64 = 1.5;
/// The carrier need not be resolved in elements that together hold under this share of the energy.
const NEGLIGIBLE_ENERGY: f64 = 1e-7;
/// A mode gets no more than this many further elements. That is several times what a packet needs at Re_tau = 1e6.
const MOST_ADDED_ELEMENTS: usize = 8000;

/// An element of an envelope's mesh.
struct Element {
    number: usize,
    /// How many it must be cut into, to hold the carrier.
    pieces: f64,
    energy: f64,
}

impl Mode {
    /// The nearest mode on another mesh to this one times any carrier, field by field.
    pub(super) fn projected(&self, breaks: &[f64], carrier: Option<&Carrier>) -> Self {
        let space = Space::new(self.space.geometry, breaks, self.space.wave, self.space.parity);
        let assembler = Assembler::new(&space);
        let points = assembler.points();
        let ones = vec![1.0; points.len()];
        let factors = carrier.map_or(vec![C64::ONE; points.len()], |own| own.phase_factors(points));
        let kappas = carrier.map_or(vec![[0.0; 2]; points.len()], |own| own.along(points));

        // It makes least the integral of `|error|^2 + weight_of_slope |error'|^2`.
        let project = |spline: &[C64], field: Field, weight_of_slope: f64| -> Vec<C64> {
            if spline.is_empty() {
                return vec![];
            }
            let mut values = Matrix::zeros(points.len(), 1);
            let mut slopes = Matrix::zeros(points.len(), 1);
            for (i, (&distance, &[kappa, _])) in points.iter().zip(&kappas).enumerate() {
                let [value, slope, _] = self.derivatives(spline, distance);
                values.set(i, 0, factors[i] * value);
                slopes.set(i, 0, factors[i] * (slope + C64::new(0.0, kappa) * value));
            }
            let load = assembler
                .loads(field, Value, &values)
                .plus(weight_of_slope, &assembler.loads(field, Slope, &slopes));
            let terms = [
                Term::new(1.0, &ones, Value, Value),
                Term::new(weight_of_slope, &ones, Slope, Slope),
            ];
            let norm = assembler.scalar(field, field, &terms, &[]);
            space.unfold(field, &norm.lu().solve(load), 0, 0).collect()
        };
        let [v, eta] = space.fields();
        let splines = Splines {
            // The slope of v is in u and w. Next to the wall it would otherwise ring.
            v: project(&self.splines.v, v, 1.0 / space.wave.k_squared()),
            eta: project(&self.splines.eta, eta, 0.0),
            pressure: project(&self.splines.pressure, space.pressure_field(), 0.0),
        };
        Self { space, splines }
    }

    /// The packet whose envelope this is, on a mesh that resolves its carrier wherever it has energy.
    pub(super) fn times_carrier(&self, carrier: &Carrier) -> Self {
        let breaks = self.space.breaks();
        let wavenumbers = carrier.along(breaks);
        let element = |number: usize| {
            let [kappa_below, _] = wavenumbers[number];
            let [kappa_above, _] = wavenumbers[number + 1];
            let kappa = kappa_below.abs().max(kappa_above.abs());
            let radians = kappa * (breaks[number + 1] - breaks[number]);
            Element {
                number,
                pieces: (ELEMENTS_PER_RADIAN * (radians + RADIANS_OF_ENVELOPE)).ceil(),
                energy: self.energy_between(breaks[number], breaks[number + 1]),
            }
        };
        let mut elements: Vec<Element> = (0..self.space.elements()).map(element).collect();
        elements.sort_by(|a, b| (b.energy / b.pieces).total_cmp(&(a.energy / a.pieces)));

        let whole: f64 = elements.iter().map(|element| element.energy).sum();
        let mut unresolved = whole;
        let mut added = vec![];
        for Element { number, pieces, energy } in elements {
            let is_full = added.len() as f64 + pieces > MOST_ADDED_ELEMENTS as f64;
            if is_full || unresolved < NEGLIGIBLE_ENERGY * whole {
                break;
            }
            let step = (breaks[number + 1] - breaks[number]) / pieces;
            added.extend((1..pieces as usize).map(|j| breaks[number] + step * j as f64));
            unresolved -= energy;
        }
        let mut finer = [breaks, &added].concat();
        finer.sort_by(f64::total_cmp);
        self.projected(&finer, Some(carrier))
    }
}
