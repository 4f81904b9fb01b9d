//! Grids that are legal, but probably not what was meant.

use std::f64::consts::TAU;

use super::grid::{Coordinate, Grid};
use crate::flow::{Flow, Wave};
use crate::words::number;

/// No motion of a turbulent channel is shorter, in wall units.
const SHORTEST: f64 = 10.0;
/// Waves of a smaller wavenumber are over twenty half-heights long and wide.
const LONGEST: f64 = 0.3;
/// In units of the bulk or the centreline velocity, no phase speed is greater.
const FASTEST_IN_OUTER_UNITS: f64 = 1.4;

/// One line for each likely mistake. A grid draws it only as a whole, and a list for any wave.
pub fn doubts(grid: &Grid, flow: &Flow) -> Vec<String> {
    let Grid::Product(axes) = grid else {
        let of_wave = |i: usize| {
            let wave @ Wave { alpha, beta, omega } = grid.wave(i);
            let found = of_waves(flow, [&[alpha], &[beta]], true, [wave].into_iter());
            found.into_iter().map(move |doubt| {
                let wave = i + 1;
                let alpha = number(alpha);
                let beta = number(beta);
                let omega = number(omega);
                format!("wave {wave} (alpha = {alpha}, beta = {beta}, omega = {omega}): {doubt}")
            })
        };
        return (0..grid.len()).flat_map(of_wave).take(3).collect();
    };
    let as_wavenumbers =
        axes[0].coordinate == Coordinate::Alpha || axes[1].coordinate == Coordinate::Beta;
    let spanwise = axes[1].values.len();
    let times = axes[2].values.len();
    let waves =
        (0..grid.len() / spanwise).map(|i| grid.wave(i / times * spanwise * times + i % times));
    let found = of_waves(flow, [&axes[0].converted, &axes[1].converted], as_wavenumbers, waves);
    found.into_iter().map(|doubt| format!("the whole grid: {doubt}")).collect()
}

fn of_waves(
    flow: &Flow,
    axes: [&[f64]; 2],
    as_wavenumbers: bool,
    waves: impl Iterator<Item = Wave>,
) -> Vec<String> {
    let re_tau = flow.re_tau();
    let centre = flow.top_speed();
    let mut doubts = vec![];
    let largest = axes.concat().iter().fold(0.0, |most, k| k.abs().max(most));
    if as_wavenumbers && 0.0 < largest && largest < LONGEST {
        doubts.push(format!(
            "alpha and beta give wavelengths of {} half-heights or more; if they are in wall units, multiply them by Re_tau = {}",
            number(TAU / largest),
            number(re_tau)
        ));
    }
    for (axis, name) in axes.into_iter().zip(["lambda_x_plus", "lambda_z_plus"]) {
        let longest = axis.iter().fold(0.0, |most, k| (TAU * re_tau / k.abs()).max(most));
        if longest < SHORTEST.min(0.1 * re_tau) && !flow.is_laminar() {
            doubts.push(format!(
                "{name} is at most {}, shorter than any motion of the flow; if it is in half-heights, multiply it by Re_tau = {}",
                number(longest),
                number(re_tau)
            ));
        }
    }
    let speeds = waves.filter(|wave| wave.alpha != 0.0).map(|wave| wave.omega / wave.alpha);
    let mut first = None;
    let mut fastest = 0.0_f64;
    let mut has_critical_layer = false;
    for speed in speeds {
        first = first.or(Some(speed));
        fastest = fastest.max(speed);
        has_critical_layer |= (0.0..=1.02 * centre).contains(&speed);
    }
    if let Some(speed) = first.filter(|_| !has_critical_layer) {
        doubts.push(format!(
            "the phase speed c+ = {} has no critical layer, since U+ runs from 0 to {}; the energy is at speeds in that range",
            number(speed),
            number(centre)
        ));
    } else if 0.0 < fastest && fastest <= FASTEST_IN_OUTER_UNITS && centre > 10.0 {
        doubts.push(format!(
            "c+ is at most {}, a speed of the viscous sublayer; if it is in outer units, multiply it by the centreline velocity U+ = {}, or by the bulk velocity {}",
            number(fastest),
            number(centre),
            number(flow.bulk_velocity())
        ));
    }
    doubts
}
