//! Creating a result file in which every wave is pending.

use super::job::{Job, Origin};
use super::record::Field;
use crate::config::grid::{Grid, WAVENUMBERS};
use crate::error::Result;
use crate::flow::{Statistics, quadrature};
use crate::linalg::simd::LEVEL;
use crate::store::claim::Claim;
use crate::store::claim::Writing;
use crate::store::result::CONTENT;
use crate::store::{Attribute, Axis, Element, Layout, Variable, provenance, put};

const PROFILES: [(&str, &str, &str); 7] = [
    ("weight", "h", "Clenshaw-Curtis quadrature weight"),
    ("mean_velocity", "u_tau", "mean streamwise velocity"),
    ("uu", "u_tau2", "variance of u"),
    ("vv", "u_tau2", "variance of v"),
    ("ww", "u_tau2", "variance of w"),
    ("uv", "u_tau2", "covariance of u and v"),
    ("uv_gradient", "u_tau2/h", "d(uv)/dy, which sets the drift velocity"),
];

pub fn layout(job: &Job, origin: &Origin) -> Layout {
    let (grid, settings) = (&job.grid, &job.settings);
    let mut layout = Layout { attributes: attributes(job, origin), ..Layout::default() };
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
            layout.variables.push(Variable::new(
                "name",
                Element::Text(name_bytes(waves)),
                &["wave"],
                "1",
                "name of the wave",
            ));
        }
    }
    layout.axes.push(Axis::y(&quadrature::chebyshev_points(job.ny)));
    layout.axes.push(Axis::counting("value", 1, settings.values, "rank of the gain or eigenvalue"));
    if settings.modes > 0 {
        layout.axes.extend([
            Axis::counting("mode", 1, settings.modes, "rank of the mode"),
            Axis::components(),
        ]);
    }
    if settings.iterates() {
        layout.axes.push(Axis::counting(
            "iteration",
            1,
            settings.max_iterations,
            "step of the fixed-point iteration",
        ));
    }
    for (which, axes) in derived_wavenumbers(grid) {
        let ((name, units, long_name), names) = (WAVENUMBERS[which].labels(), grid.axis_names());
        let axes: Vec<&str> = axes.iter().map(|&axis| names[axis]).collect();
        layout.variables.push(Variable::new(name, Element::F64, &axes, units, long_name));
    }
    layout.variables.extend(PROFILES.map(|(name, units, long_name)| {
        Variable::new(name, Element::F64, &["y"], units, long_name)
    }));
    layout.variables.extend(Field::all(job).iter().map(|field| field.variable(job)));
    layout
}

/// Builds the file beside its place, and then moves it there.
pub fn create(job: &Job, layout: &Layout, claim: &Claim) -> Result<()> {
    let build = || -> hdf5::Result<()> {
        let file = layout.create(&claim.partial(), job.parallel.alignment)?;
        for ((name, ..), values) in PROFILES.iter().zip(profiles(job)) {
            put(&file.dataset(name)?, Element::F64, 0, &values)?;
        }
        let shape = job.grid.shape();
        for (which, axes) in derived_wavenumbers(&job.grid) {
            let dataset = file.dataset(WAVENUMBERS[which].name())?;
            let (last, stride) =
                (axes[axes.len() - 1], |axis: usize| shape[axis + 1..].iter().product::<usize>());
            for row in 0..dataset.size() / shape[last] {
                let waves = (0..shape[last])
                    .map(|i| job.grid.wave(row * stride(axes[0]) + i * stride(last)));
                let values: Vec<f64> =
                    waves.map(|wave| [wave.alpha, wave.beta, wave.omega][which]).collect();
                put(&dataset, Element::F64, row * shape[last], &values)?;
            }
        }
        if let Grid::List(waves) = &job.grid {
            let width = name_bytes(waves);
            let padded = waves
                .iter()
                .flat_map(|(name, _)| name.bytes().chain(std::iter::repeat(0)).take(width));
            put(
                &file.dataset("name")?,
                Element::Text(width),
                0,
                &padded.map(f64::from).collect::<Vec<f64>>(),
            )?;
        }
        file.close()
    };
    build().writing(claim.path())?;
    claim.publish()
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

fn attributes(job: &Job, origin: &Origin) -> Vec<(&'static str, Attribute)> {
    let checksums =
        origin.inputs.iter().map(|(checksum, path)| format!("{checksum}  {}\n", path.display()));
    let mut attributes = provenance(CONTENT);
    attributes.extend([
        ("re_tau", Attribute::Real(job.flow.re_tau())),
        ("parity", Attribute::Text(job.settings.parity.name().into())),
        ("profile", Attribute::Text(origin.profile.clone())),
        ("configuration", Attribute::Text(toml::to_string(&origin.config).unwrap_or_default())),
        ("input_checksums", Attribute::Text(checksums.collect())),
        ("instruction_set", Attribute::Text(LEVEL.name().into())),
    ]);
    attributes
}
