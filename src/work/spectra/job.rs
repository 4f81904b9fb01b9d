//! Reading and checking every input of the spectra.

use serde::{Deserialize, Serialize};

use crate::config::document::Document;
use crate::config::flow::LoadedFlow;
use crate::config::grid::{GridAxis, MAX_WAVES};
use crate::config::spectra::{Config, FILE, ModelKeys, SpectraKeys};
use crate::error::Result;
use crate::flow::Flow;
use crate::model::{LocalConstants, Settings};
use crate::spectra::Height;
use crate::spectra::wavenumbers::covering;
use crate::work::{Context, Origin};

/// The most pairs of wavenumbers at one height. One rank integrates over them, at 56 bytes each.
const MAX_PAIRS: usize = 4_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub flow: Flow,
    pub constants: LocalConstants,
    /// From the lower wall.
    pub y_plus: Vec<f64>,
    pub reference_y_plus: Option<f64>,
    /// Alpha and beta, ascending.
    pub axes: [Vec<f64>; 2],
    pub accuracy: f64,
}

impl Job {
    pub fn new(document: &Document, context: Context) -> Result<(Self, Origin)> {
        if let Some(section) = ["grid", "wave"].into_iter().find(|section| document.has(section)) {
            let problem = "is a section for `fslm run`; the spectra take [spectra], with y_plus";
            return Err(document.error(section, problem));
        }
        let mut config: Config = document.parse()?;
        let (ModelKeys { cess_kappa, cess_a, local }, accuracy) =
            (config.model.clone(), config.spectra.accuracy);
        let settings = Settings { cess_kappa, cess_a, local: local.0, ..Settings::default() };
        settings
            .check()
            .map_err(|error| document.error(&format!("model.{}", error.key), error.problem))?;
        config.parallel.check().map_err(|(key, problem)| document.error(key, problem))?;
        if !(1e-5..=0.5).contains(&accuracy) {
            return Err(document
                .error("spectra.accuracy", format!("is {accuracy}; it must be from 1e-5 to 0.5")));
        }
        let LoadedFlow { flow, inputs, kind: profile, .. } =
            context.flow(document, &mut config.flow, settings.cess())?;
        if let missing @ [_, ..] = &flow.missing_stresses()[..] {
            let problem = format!(
                "lacks {}, which the local model needs; give a profile with all four stresses",
                missing.join(", ")
            );
            return Err(document.error("flow", problem));
        }

        let y_plus = heights(document, &config.spectra, &flow)?;
        let reference_y_plus = config.spectra.reference_y_plus;
        check_inside(
            document,
            "spectra.reference_y_plus",
            reference_y_plus.as_slice(),
            &flow,
            1.0,
        )?;
        let all = [&y_plus, reference_y_plus.as_slice()].concat();
        let axes = wavenumbers(document, &config.spectra, &flow, &all)?;
        let pairs = axes[0].len() * axes[1].len();
        if pairs > MAX_PAIRS || pairs * y_plus.len() > MAX_WAVES {
            let problem = format!(
                "has too many points: the limits are {MAX_PAIRS} at a height and {MAX_WAVES} in all, so thin its axes"
            );
            return Err(document.error("spectra", problem));
        }
        let output = document.locate(&std::mem::replace(&mut config.output.file, FILE.into()));
        let configuration = toml::to_string(&config).unwrap_or_default();
        let origin = Origin { configuration, inputs, profile, output, parallel: config.parallel };
        Ok((
            Self { flow, constants: settings.local, y_plus, reference_y_plus, axes, accuracy },
            origin,
        ))
    }

    pub fn height(&self, y_plus: f64) -> Height {
        let (geometry, distance) = (self.flow.geometry(), y_plus / self.flow.re_tau());
        let is_mirrored = distance > geometry.depth();
        Height {
            distance: if is_mirrored { geometry.mirror(distance) } else { distance },
            is_mirrored,
        }
    }
}

/// In wall units.
fn heights(document: &Document, keys: &SpectraKeys, flow: &Flow) -> Result<Vec<f64>> {
    let (key, points, scale) = match (&keys.y_plus, &keys.y) {
        (Some(points), None) => ("spectra.y_plus", points, 1.0),
        (None, Some(points)) => ("spectra.y", points, flow.re_tau()),
        _ => return Err(document.error("spectra", "needs exactly one of y_plus, y")),
    };
    let values = points.expand().map_err(|problem| document.error(key, problem))?;
    check_inside(document, key, &values, flow, scale)?;
    Ok(values.iter().map(|y| y * scale).collect())
}

/// `scale` takes the values to wall units.
fn check_inside(
    document: &Document,
    key: &str,
    values: &[f64],
    flow: &Flow,
    scale: f64,
) -> Result<()> {
    let (re_tau, width) = (flow.re_tau(), flow.geometry().width());
    match values.iter().find(|y| !(1e-3..=width * re_tau - 1e-3).contains(&(*y * scale))) {
        Some(y) => Err(document.error(key, format!(
            "holds {y}, which is not inside the channel; give distances from the wall, where the centre is at {:.1}",
            re_tau / scale
        ))),
        None => Ok(()),
    }
}

/// Those that are given, or else enough for the lowest height.
fn wavenumbers(
    document: &Document,
    keys: &SpectraKeys,
    flow: &Flow,
    y_plus: &[f64],
) -> Result<[Vec<f64>; 2]> {
    let (re_tau, width) = (flow.re_tau(), flow.geometry().width() * flow.re_tau());
    let lowest = y_plus.iter().fold(re_tau, |lowest, y| y.min(width - y).min(lowest));
    let mut axes = covering(re_tau, lowest, keys.accuracy);
    for (which, axis) in axes.iter_mut().enumerate() {
        let Some(given) = GridAxis::new(document, "spectra", &keys.axes(), which, flow)? else {
            continue;
        };
        *axis = given.converted;
        axis.sort_by(f64::total_cmp);
        let problem =
            "must hold each value once, and none that is negative, since the spectra are one-sided";
        let is_valid = axis[0] >= 0.0 && axis.is_sorted_by(|a, b| a < b);
        document.require("spectra.", [(is_valid, given.coordinate.name(), problem)])?;
    }
    Ok(axes)
}
