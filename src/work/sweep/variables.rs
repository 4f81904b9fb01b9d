//! The variables that a sweep has for each wave, and how each is got. They are declared here alone.

use super::job::Job;
use super::outcome::{Comparison, Outcome, largest};
use super::shapes::Shape;
use crate::config::run::{Parities, Precision};
use crate::dataset::{Element, Variables};
use crate::flow::Parity;
use crate::model::{Model, Solution, Spectrum, Values};

/// `status` is last, since it is written after the rest.
pub fn variables(job: &Job) -> Variables<Outcome> {
    let mut list = Variables::over(&job.grid.axis_names());
    for &model in &job.settings.run {
        list.prefix = model.variable("");
        list.title = format!("{} ", model.title());
        values(&mut list, job, model);
        shapes(&mut list, job, model);
        checks(&mut list, job, model);
    }
    (list.prefix, list.title) = Default::default();
    shared(&mut list, job);
    list.status("status", Outcome::status);
    list
}

fn values(list: &mut Variables<Outcome>, job: &Job, model: Model) {
    let (name, units, total_units, meaning) = match model.values() {
        Values::Gains => ("gain", "h/u_tau", "h2/u_tau2", "gain"),
        Values::Relative => ("eigenvalue", "u_tau h2", "u_tau h2", RELATIVE),
        Values::Densities => ("eigenvalue", "u_tau h4", "u_tau h4", DENSITY),
    };
    let count = job.settings.values;
    list.add(name, &["value"], units, meaning, move |wave| {
        wave.ranked(model).iter().take(count).map(|entry| entry.value).collect()
    });
    if job.parities == Parities::Both {
        let meaning = "parity: that of the value and its mode, as 1 odd, 0 even, -1 none";
        let get = move |wave: &Outcome| {
            let known =
                wave.ranked(model).iter().map(|entry| f64::from(entry.parity == Parity::Odd));
            known.chain(std::iter::repeat(-1.0)).take(count).collect()
        };
        list.add("parity", &["value"], "1", meaning, get).element = Element::I8;
    }
    if job.settings.totals {
        let meaning = "total: sum over all modes of the squared gains, or of the eigenvalues";
        list.number("total", total_units, meaning, move |wave| wave.total(model));
        let meaning = "total error: estimated relative error of the total";
        list.number("total_error", "1", meaning, worst_of(model, |own| own.total_error));
    }
}

const RELATIVE: &str =
    "eigenvalue: eigenvalue of the cross-spectral density, proportional to spod_eigenvalue";
const DENSITY: &str =
    "eigenvalue: eigenvalue of the cross-spectral density, per unit alpha, beta and omega";

fn shapes(list: &mut Variables<Outcome>, job: &Job, model: Model) {
    if job.settings.modes == 0 {
        return;
    }
    let (suffix, vector, scalar): (_, &[&str], &[&str]) = match job.output.coefficients {
        Some(_) => ("_spline", &["mode", "field", "coefficient"], &["mode", "coefficient"]),
        None => ("", &["mode", "component", "y"], &["mode", "y"]),
    };
    if job.output.coefficients.is_some() {
        let meaning = "knots: knots of the splines of degree 7, as distances from the lower wall";
        list.add(
            "knots",
            &["mode", "knot"],
            "h",
            meaning,
            of_each_mode(model, |shape| &shape.knots),
        );
    }
    let is_single = job.output.precision == Precision::Single;
    let mut add = |name: &str, axes, units, meaning, part| {
        list.add_complex(name, axes, units, meaning, of_each_mode(model, part)).element =
            if is_single { Element::Complex32 } else { Element::Complex64 };
    };
    let meaning = "mode: mode of unit energy, real and positive at its largest entry, in a channel's lower half";
    add(&format!("mode{suffix}"), vector, "h-1/2", meaning, |shape| &shape.mode);
    if job.settings.forcing && model.is_resolvent() {
        let meaning = "forcing: forcing of unit energy, whose response is the mode times its gain";
        add(&format!("forcing{suffix}"), vector, "h-1/2", meaning, |shape| &shape.forcing);
    }
    if job.output.pressure {
        let units = "u_tau h-1/2";
        let meaning = "pressure: pressure of the mode, over the density";
        add(&format!("pressure{suffix}"), scalar, units, meaning, |shape| &shape.pressure);
        let meaning = "wall shear: nu du/dy and nu dw/dy of the mode at the lower wall";
        add("wall_shear", &["mode", "direction"], units, meaning, |shape| &shape.wall_shear);
    }
}

/// One part of each of a model's shapes, one after another.
fn of_each_mode<T: Clone>(model: Model, part: fn(&Shape) -> &[T]) -> impl Fn(&Outcome) -> Vec<T> {
    move |wave| wave.shapes(model).iter().map(part).collect::<Vec<_>>().concat()
}

/// How a model compares with SPOD, and how far it can be trusted.
fn checks(list: &mut Variables<Outcome>, job: &Job, model: Model) {
    if job.spod.compares() {
        let meaning = "collinearity: collinearity of the leading mode with the leading SPOD mode";
        let get = each_file(move |file| file.collinearity(model));
        list.add("collinearity", spod_axes(job), "1", meaning, get);
    }
    if job.flow.geometry().is_open() {
        let share =
            |own: &Spectrum| own.modes.first().map_or(f64::NAN, |mode| mode.energy_beyond(1.0));
        let meaning = "outer share: share of the leading mode's energy that is above delta_99";
        list.number("free_stream_share", "1", meaning, worst_of(model, share));
    } else if job.flow.geometry().walls() == 2 {
        let meaning =
            "runner-up: second eigenvalue over the first, or the same of the squared gains";
        list.number("runner_up", "1", meaning, move |wave| match wave.ranked(model) {
            [first, second, ..] => {
                (second.value / first.value).powi(1 + i32::from(model.is_resolvent()))
            }
            _ => f64::NAN,
        });
    }
    list.status("status", move |wave| wave.status_of(model)).is_optional = true;
    let mut error = |name, meaning: &str, get| {
        list.number(name, "1", meaning, worst_of(model, get)).is_optional = true;
    };
    let times = Some(model.allowance()).filter(|times| *times != 1.0);
    let times = times.map_or(String::new(), |times| format!("{times} times "));
    let meaning =
        format!("mesh error: estimated relative mesh error, to be compared with {times}accuracy");
    error("error_estimate", &meaning, |own| own.error_estimate);
    if model.is_stochastic() {
        let meaning =
            "iteration error: estimated relative error that stopping the iteration leaves";
        error("iteration_error", meaning, |own| own.iteration_error);
        let meaning = "truncation error: least share that the modes left out of the noise would add to the first eigenvalue";
        error("truncation_error", meaning, |own| own.truncation_error);
    }
}

fn shared(list: &mut Variables<Outcome>, job: &Job) {
    let settings = &job.settings;
    let files = spod_axes(job);
    let most = |get: fn(&Solution) -> f64| move |wave: &Outcome| largest(wave.solutions().map(get));
    if settings.iterates() {
        let meaning = "stopping measure: stopping measure after each iteration";
        list.add("fslm_convergence", &["iteration"], "1", meaning, |wave| wave.history().into());
    }
    let steps = most(|own| own.convergence.len() as f64);
    let unknowns = most(|own| own.unknowns as f64);
    list.number("fslm_iterations", "1", "iterations taken", steps).element = Element::I32;
    list.number("unknowns", "1", "unknowns: unknowns of the largest final mesh", unknowns)
        .element = Element::I32;
    let meaning = "mesh error: largest estimated relative mesh error, with SLM's over 100, to be compared with accuracy";
    list.number("error_estimate", "1", meaning, most(|own| own.error_estimate));
    let time = most(|own| own.decorrelation_time);
    list.number("decorrelation_time", "h/u_tau", "decorrelation time", time);
    let used = each_file(|file| file.eigenvalue);
    list.add("spod_eigenvalue", files, "u_tau h2", "first SPOD eigenvalue used", used);
    if job.spod.compares() {
        let meaning = "SPOD frequency: frequency of the SPOD mode compared with";
        list.add("spod_omega", files, "u_tau/h", meaning, each_file(|file| file.omega));
        if settings.runs(Model::Fslm) && settings.runs(Model::EddyResolvent) {
            let meaning = "gamma: ln(fslm_collinearity / eddy_resolvent_collinearity)";
            list.add("gamma", files, "1", meaning, each_file(Comparison::gamma));
        }
    }
    if settings.modes > 0 {
        let meaning = match job.output.coefficients {
            Some(_) => "sampling error: largest error of a stored spline, in the energy norm",
            None => "sampling error: largest departure from 1 of a stored shape's energy on y",
        };
        list.number("sampling_error", "1", meaning, Outcome::sampling_error);
    }
}

fn spod_axes(job: &Job) -> &'static [&'static str] {
    if job.spod.inputs.len() > 1 { &["spod_parity"] } else { &[] }
}

fn each_file(get: impl Fn(&Comparison) -> f64) -> impl Fn(&Outcome) -> Vec<f64> {
    move |wave| wave.comparisons.iter().map(&get).collect()
}

/// The largest over the parities.
fn worst_of(model: Model, get: fn(&Spectrum) -> f64) -> impl Fn(&Outcome) -> f64 {
    move |wave| largest(wave.solutions().filter_map(|solution| solution.spectrum(model)).map(get))
}
