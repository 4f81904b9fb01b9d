//! The axes and variables of a sweep's result.

use super::fields::Field;
use super::job::Job;
use crate::config::grid::{Grid, WAVENUMBERS};
use crate::config::run::Parities;
use crate::dataset::{Attribute, Axis, Constant, Element, Layout, Variable};
use crate::flow::{Statistics, quadrature};
use crate::galerkin::EXTRA_KNOTS;
use crate::work::Origin;

pub const CONTENT: &str = "fslm result";
pub const PROFILES: [(&str, &str, &str); 7] = [
    ("weight", "h", "Clenshaw-Curtis quadrature weight"),
    ("mean_velocity", "u_tau", "mean streamwise velocity"),
    ("uu", "u_tau2", "variance of u"),
    ("vv", "u_tau2", "variance of v"),
    ("ww", "u_tau2", "variance of w"),
    ("uv", "u_tau2", "covariance of u and v"),
    ("uv_gradient", "u_tau2/h", "d(uv)/dy, which sets the drift velocity"),
];

pub fn layout<'a>(job: &'a Job, origin: &Origin) -> Layout<'a> {
    let (grid, settings) = (&job.grid, &job.settings);
    let mut layout = Layout::new(CONTENT);
    layout.attributes.extend(origin.attributes(job.flow.re_tau()));
    layout.attributes.push(("parity", Attribute::Text(job.parities.name().into())));
    match grid {
        Grid::Product(axes) => layout.axes.extend(axes.iter().map(|axis| {
            let (name, units, long_name) = axis.coordinate.labels();
            Axis::new(name, &axis.values, units, long_name)
        })),
        Grid::List(waves) => {
            layout.axes.push(Axis::counting(
                "wave",
                0,
                waves.len(),
                "position in the list of waves",
            ));
            let width = name_bytes(waves);
            let variable =
                Variable::new("name", Element::Text(width), &["wave"], "1", "name of the wave");
            let byte = move |i: usize| {
                waves[i / width].0.as_bytes().get(i % width).map_or(0.0, |&byte| byte.into())
            };
            layout.constants.push(Constant::from_fn(variable, byte));
        }
    }
    layout.axes.push(Axis::y(&quadrature::chebyshev_points(job.ny)));
    layout.axes.push(Axis::counting("value", 1, settings.values, "rank of the gain or eigenvalue"));
    if settings.modes > 0 {
        layout.axes.extend([
            Axis::counting("mode", 1, settings.modes, "rank of the mode"),
            Axis::labelled("component"),
        ]);
    }
    if let Some(room) = job.coefficients.filter(|_| settings.modes > 0) {
        layout.axes.extend([
            Axis::labelled("field"),
            Axis::counting("coefficient", 0, room, "position among a spline's coefficients"),
            Axis::counting("knot", 0, room + EXTRA_KNOTS, "position among a spline's knots"),
        ]);
    }
    layout.axes.extend(job.pressure.then(|| Axis::labelled("direction")));
    layout.axes.extend((job.spod.inputs.len() > 1).then(|| Axis::labelled("spod_parity")));
    layout
        .attributes
        .extend(job.mismatch.clone().map(|mismatch| ("spod_mismatch", Attribute::Text(mismatch))));
    if settings.iterates() {
        layout.axes.push(Axis::counting(
            "iteration",
            1,
            settings.max_iterations,
            "step of the fixed-point iteration",
        ));
    }
    layout.constants.extend(
        derived_wavenumbers(grid).into_iter().map(|(which, axes)| wavenumber(grid, which, axes)),
    );
    layout.constants.extend(PROFILES.into_iter().zip(profiles(job)).map(
        |((name, units, long_name), values)| {
            Constant::new(Variable::new(name, Element::F64, &["y"], units, long_name), values)
        },
    ));
    layout.records.extend(Field::all(job).iter().map(|field| field.variable(job)));
    layout.stamp(
        job.coefficients.is_some()
            || job.parities == Parities::Both
            || !layout.is_prefilled(Element::F64),
    );
    layout
}

/// Alpha, beta or omega, over one or two of the grid's axes.
fn wavenumber(grid: &Grid, which: usize, axes: Vec<usize>) -> Constant<'_> {
    let ((name, units, long_name), shape) = (WAVENUMBERS[which].labels(), grid.shape());
    let names: Vec<&str> = axes.iter().map(|&axis| grid.axis_names()[axis]).collect();
    Constant::from_fn(Variable::new(name, Element::F64, &names, units, long_name), move |i| {
        let (last, stride) =
            (axes[axes.len() - 1], |axis: usize| shape[axis + 1..].iter().product::<usize>());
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
fn profiles(job: &Job) -> [Vec<f64>; 7] {
    let y = quadrature::chebyshev_points(job.ny);
    let column = |value: &dyn Fn(Statistics, f64) -> f64| {
        y.iter().map(|y| value(job.flow.at(1.0 - y.abs()), *y)).collect()
    };
    let stress = |i: usize| {
        column(&|at, y| {
            job.flow.known_stresses(&at)[i] * if i == 3 && y > 0.0 { -1.0 } else { 1.0 }
        })
    };
    [
        quadrature::chebyshev_weights(job.ny),
        column(&|at, _| at.mean),
        stress(0),
        stress(1),
        stress(2),
        stress(3),
        column(&|at, _| {
            if job.flow.known_stresses(&at)[3].is_nan() { f64::NAN } else { at.uv_slope }
        }),
    ]
}
