//! `fslm profile`.

use super::arguments::ProfileArguments;
use crate::config::flow::FlowKeys;
use crate::error::{Error, Result};
use crate::flow::{Cess, Flow};
use crate::table::profile::to_csv;

/// The lowest of the heights that `--points` gives.
const LOWEST_Y_PLUS: f64 = 0.1;

/// Returns the profile as CSV.
pub fn show(arguments: ProfileArguments) -> Result<String> {
    let names =
        |list: &String| list.split(',').filter(|_| !list.is_empty()).map(String::from).collect();
    let keys = FlowKeys {
        geometry: arguments.geometry,
        height: arguments.height,
        profiles: arguments.files.clone(),
        columns: arguments.columns.iter().map(names).collect(),
        re_tau: arguments.re_tau,
        nu: arguments.nu,
        u_tau: arguments.u_tau,
        half_height: arguments.half_height,
        mean: arguments.mean,
        treat_as_channel: arguments.treat_as_channel,
        fit: arguments.fit,
        eddy_viscosity_file: None,
    };
    let refuse = |key: &str, problem: &str| {
        let flag =
            if key == "profiles" { "FILES".into() } else { format!("--{}", key.replace('_', "-")) };
        Error::Input(format!("{flag} {problem}"))
    };
    let flow = keys.load(Cess::PAPER, refuse)?.flow;
    Ok(to_csv(&flow, distances(&flow, &arguments)?))
}

fn distances(flow: &Flow, arguments: &ProfileArguments) -> Result<Vec<f64>> {
    let re_tau = flow.re_tau();
    let geometry = flow.geometry();
    if let Some(points) = arguments.points {
        let end = geometry.side_depth();
        let share_of_end = LOWEST_Y_PLUS / re_tau / end;
        let distance = |steps_to_end| {
            end * libm::pow(share_of_end, f64::from(steps_to_end) / f64::from(points - 1))
        };
        return Ok((0..points).rev().map(distance).collect());
    }
    let highest = geometry.depth() * re_tau;
    if let Some(y_plus) = arguments.y_plus.iter().find(|y_plus| !(0.0..=highest).contains(*y_plus))
    {
        return Err(Error::Input(format!(
            "--y-plus holds {y_plus}; give heights from 0 to {highest:.1}"
        )));
    }
    if arguments.y_plus.is_empty() {
        return Ok(flow.distances());
    }
    Ok(arguments.y_plus.iter().map(|y_plus| y_plus / re_tau).collect())
}
