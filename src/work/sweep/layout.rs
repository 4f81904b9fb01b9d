//! The axes and variables of a sweep's result.

use super::job::Job;
use super::variables::variables;
use crate::config::grid::{Grid, Labels, WAVENUMBERS};
use crate::config::run::Parities;
use crate::dataset::layout::{COMPONENT, DIRECTION, FIELD, SPOD_PARITY};
use crate::dataset::{Attribute, Axis, Constant, Element, Layout, Variable};
use crate::flow::Flow;
use crate::galerkin::EXTRA_KNOTS;
use crate::work::Origin;

pub const CONTENT: &str = "fslm result";
pub const PROFILES: [(&str, &str, &str); 7] = [
    ("weight", "h", "quadrature weight: quadrature weight of the energy"),
    ("mean_velocity", "u_tau", "mean streamwise velocity"),
    ("uu", "u_tau2", "variance of u"),
    ("vv", "u_tau2", "variance of v"),
    ("ww", "u_tau2", "variance of w"),
    ("uv", "u_tau2", "covariance of u and v"),
    ("uv_gradient", "u_tau2/h", "divergence of uv: d(uv)/dy, which sets the drift velocity"),
];

pub fn layout<'a>(job: &'a Job, origin: &Origin) -> Layout<'a> {
    let grid = &job.grid;
    let settings = &job.settings;
    let mut layout = Layout::new(CONTENT);
    layout.attributes.extend(origin.attributes(job.flow.re_tau()));
    let geometry = job.flow.geometry();
    let parity = if geometry.has_parity() { job.parities.name() } else { "none" };
    layout.attributes.push(("parity", Attribute::Text(parity.into())));
    let y = geometry.points(job.ny);
    match grid {
        Grid::Product(axes) => layout.axes.extend(axes.iter().map(|axis| {
            let Labels { name, units, long_name } = axis.coordinate.labels();
            Axis::new(name, &axis.values, units, long_name)
        })),
        Grid::List(waves) => {
            let meaning = "position in the list of waves";
            layout.axes.push(Axis::counting("wave", 0, waves.len(), meaning));
            let width = name_bytes(waves);
            let variable =
                Variable::real("name", &["wave"], "1", "name of the wave").of(Element::Text(width));
            let byte = move |i: usize| {
                waves[i / width].0.as_bytes().get(i % width).map_or(0.0, |&byte| byte.into())
            };
            layout.constants.push(Constant::from_fn(variable, byte));
        }
    }
    layout.axes.push(Axis::y(geometry, &y));
    layout.axes.push(Axis::counting("value", 1, settings.values, "rank of the gain or eigenvalue"));
    if settings.modes > 0 {
        layout.axes.extend([
            Axis::counting("mode", 1, settings.modes, "rank of the mode"),
            Axis::labelled(COMPONENT),
        ]);
    }
    if let Some(room) = job.output.coefficients.filter(|_| settings.modes > 0) {
        layout.axes.extend([
            Axis::labelled(FIELD),
            Axis::counting(
                "coefficient",
                0,
                room,
                "coefficient: position among a spline's coefficients",
            ),
            Axis::counting("knot", 0, room + EXTRA_KNOTS, "knot: position among a spline's knots"),
        ]);
    }
    layout.axes.extend(job.output.pressure.then(|| Axis::labelled(DIRECTION)));
    layout.axes.extend((job.spod.inputs.len() > 1).then(|| Axis::labelled(SPOD_PARITY)));
    layout
        .attributes
        .extend(job.mismatch.clone().map(|mismatch| ("spod_mismatch", Attribute::Text(mismatch))));
    if settings.iterates() {
        let meaning = "iteration: step of the fixed-point iteration";
        layout.axes.push(Axis::counting("iteration", 1, settings.max_iterations, meaning));
    }
    layout.constants.extend(
        derived_wavenumbers(grid).into_iter().map(|(which, axes)| wavenumber(grid, which, axes)),
    );
    for ((name, units, long_name), values) in PROFILES.into_iter().zip(profiles(&job.flow, &y)) {
        let variable = Variable::real(name, &["y"], units, long_name);
        layout.constants.push(Constant::new(variable, values));
    }
    layout.records = variables(job).declared;
    let has_new_variables = job.output.coefficients.is_some() || job.parities == Parities::Both;
    let needs_version_2 = has_new_variables || !layout.is_prefilled(Element::F64);
    layout.stamp(geometry, if needs_version_2 { 2 } else { 1 });
    layout
}

/// Alpha, beta or omega, over one or two of the grid's axes.
fn wavenumber(grid: &Grid, which: usize, axes: Vec<usize>) -> Constant<'_> {
    let Labels { name, units, long_name } = WAVENUMBERS[which].labels();
    let shape = grid.shape();
    let names: Vec<&str> = axes.iter().map(|&axis| grid.axis_names()[axis]).collect();
    Constant::from_fn(Variable::real(name, &names, units, long_name), move |i| {
        let last = axes[axes.len() - 1];
        let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
        let wave = grid.wave(i / shape[last] * stride(axes[0]) + i % shape[last] * stride(last));
        [wave.alpha, wave.beta, wave.omega][which]
    })
}

/// With room for a null, and never 1, which netCDF would take for an array of characters.
fn name_bytes(waves: &[(String, [f64; 3])]) -> usize {
    waves.iter().map(|(name, _)| name.len() + 1).fold(2, usize::max)
}

/// Those of alpha, beta and omega that are not axes, each with the axes that it depends on.
fn derived_wavenumbers(grid: &Grid) -> Vec<(usize, Vec<usize>)> {
    let axes_of = |which: usize| match grid {
        Grid::List(_) => Some(vec![0]),
        Grid::Product(axes) if axes[which].coordinate == WAVENUMBERS[which] => None,
        Grid::Product(axes) => {
            Some(if axes[which].coordinate.is_speed() { vec![0, which] } else { vec![which] })
        }
    };
    (0..3).filter_map(|which| Some((which, axes_of(which)?))).collect()
}

/// In the order of `PROFILES`.
fn profiles(flow: &Flow, y: &[f64]) -> [Vec<f64>; 7] {
    let geometry = flow.geometry();
    let mut columns = [0; 7].map(|_| Vec::with_capacity(y.len()));
    for at in flow.along(&Vec::from_iter(geometry.solved(y).iter().map(|&y| geometry.place(y).0))) {
        let [uu, vv, ww, uv] = flow.known_stresses(&at);
        let row = [at.mean, uu, vv, ww, uv, if uv.is_nan() { uv } else { at.uv_slope }];
        columns[1..].iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    for (column, sign) in
        columns[1..].iter_mut().zip(geometry.profile_signs().into_iter().chain([1.0]))
    {
        geometry.unfold(column, y.len(), sign);
    }
    columns[0] = geometry.weights(y);
    columns
}
