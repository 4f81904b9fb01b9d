//! Putting a mode on another mesh.

use super::assembler::{Assembler, Term};
use super::basis::DEGREE;
use super::basis::Derivative::{Slope, Value};
use super::carrier::Carrier;
use super::mode::{Mode, Splines};
use super::space::{Field, Space};
use crate::linalg::{C64, Matrix, Op};

/// A packet is put on plain splines with this error, as a share of its greatest amplitude, if that takes few elements. Otherwise the
/// error is raised by this factor at a time, up to what its carrier allows. So it fits the room of a stored spline if it can.
const LEAST_ERROR: f64 = 1e-5;
const LOOSENING: f64 = 3.0;
/// Few means no more than this many times the envelope's own.
const FEW_ELEMENTS: usize = 2;
/// Where the packet is under a tenth of that error, only one in so many of the envelope's breaks is kept.
const THINNING: usize = 4;
/// The envelope itself varies by about this many radians across one of its own elements.
const RADIANS_OF_ENVELOPE: f64 = 1.0;
/// Splines cannot hold a wave with more than pi radians to an element, and near that they hold it poorly.
const MOST_RADIANS: f64 = 2.7;
/// A mode gets no more than this many elements. That is several times what a packet needs at Re_tau = 1e6.
const MOST_ELEMENTS: usize = 8000;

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
        let density = |ends: &[f64]| self.energy_between(ends[0], ends[1]) / (ends[1] - ends[0]);
        let densities: Vec<f64> = self.space.breaks().windows(2).map(density).collect();
        let greatest = densities.iter().copied().fold(0.0, f64::max);
        let amplitudes: Vec<f64> = densities.iter().map(|own| (own / greatest).sqrt()).collect();

        let mut error = LEAST_ERROR.min(carrier.shape_error);
        loop {
            let breaks = self.breaks_for_packet(carrier, &amplitudes, error);
            if error == carrier.shape_error || breaks.len() <= FEW_ELEMENTS * amplitudes.len() {
                return self.projected(&breaks, Some(carrier)).with_unit_energy();
            }
            error = (LOOSENING * error).min(carrier.shape_error);
        }
    }

    /// `amplitudes` are those of this envelope in each of its elements, as shares of the greatest.
    fn breaks_for_packet(&self, carrier: &Carrier, amplitudes: &[f64], error: f64) -> Vec<f64> {
        let own = self.space.breaks();
        let is_needed = |j: usize| {
            let beside = &amplitudes[j.saturating_sub(1)..amplitudes.len().min(j + 1)];
            let is_near_an_end = j.min(amplitudes.len() - j) <= DEGREE / 2 + 1;
            is_near_an_end
                || j.is_multiple_of(THINNING)
                || beside.iter().any(|own| *own > 0.1 * error)
        };
        let mut breaks: Vec<f64> =
            (0..own.len()).filter(|&j| is_needed(j)).map(|j| own[j]).collect();

        let wavenumbers = carrier.along(own);
        let mut strongest_first: Vec<usize> = (0..amplitudes.len()).collect();
        strongest_first.sort_by(|&a, &b| amplitudes[b].total_cmp(&amplitudes[a]));
        for element in strongest_first.into_iter().take_while(|&j| amplitudes[j] > error) {
            let [kappa_below, _] = wavenumbers[element];
            let [kappa_above, _] = wavenumbers[element + 1];
            let size = own[element + 1] - own[element];
            let radians = kappa_below.abs().max(kappa_above.abs()) * size + RADIANS_OF_ENVELOPE;
            let pieces = (radians / radians_to_an_element(error / amplitudes[element])).ceil();
            if breaks.len() as f64 + pieces > MOST_ELEMENTS as f64 {
                break;
            }
            breaks.extend((1..pieces as usize).map(|j| own[element] + size * j as f64 / pieces));
        }
        breaks.sort_by(f64::total_cmp);
        breaks
    }

    fn with_unit_energy(self) -> Self {
        let [v, eta] = self.space.fields();
        let unknowns =
            [&self.splines.v[v.first..][..v.len()], &self.splines.eta[eta.first..][..eta.len()]]
                .concat();
        let x = Matrix::from_fn(unknowns.len(), 1, |i, _| unknowns[i]);
        let squared_norm =
            x.column_dots(&Assembler::new(&self.space).mass().times(Op::Plain, &x))[0];
        Self::new(&self.space, &x.scaled_columns(|_| 1.0 / squared_norm.sqrt()), 0)
    }
}

/// Those at which splines hold a wave with a relative error. The error is that of the wave's alias, `(x / (2 pi - x))^8`.
fn radians_to_an_element(error: f64) -> f64 {
    let ratio = libm::pow(error, 1.0 / (DEGREE + 1) as f64);
    (std::f64::consts::TAU * ratio / (1.0 + ratio)).min(MOST_RADIANS)
}
