//! Reading and checking every input of the spectra.

use serde::{Deserialize, Serialize};

use crate::config::document::Document;
use crate::config::flow::LoadedFlow;
use crate::config::grid::{GridAxis, MAX_WAVES};
use crate::config::spectra::{Config, FILE, ModelKeys, SpectraKeys};
use crate::error::Result;
use crate::flow::Flow;
use crate::model::{LocalForm, Model, Settings, SettingsError};
use crate::spectra::axes::{FIRST_ALPHA, FIRST_BETA, covering, lengthened, orders};
use crate::spectra::{AxisKind, Height, WavenumberAxis};
use crate::work::{Context, Origin, Provenance};

/// The most pairs of wavenumbers at one height. One rank integrates over them, at 56 bytes each.
const MAX_PAIRS: usize = 4_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub flow: Flow,
    pub form: LocalForm,
    /// From the lower wall.
    pub y_plus: Vec<f64>,
    pub reference_y_plus: Option<f64>,
    pub alpha: WavenumberAxis,
    pub beta: WavenumberAxis,
    pub accuracy: f64,
}

impl Job {
    pub fn new(document: &Document, context: Context) -> Result<(Self, Origin)> {
        if let Some(section) = ["grid", "wave"].into_iter().find(|section| document.has(section)) {
            let problem = "is a section for `fslm run`; the spectra take [spectra], with y_plus";
            return Err(document.error(section, problem));
        }
        let mut config: Config = document.parse()?;
        let ModelKeys { cess_kappa, cess_a, local } = config.model.clone();
        let accuracy = config.spectra.accuracy;
        let settings = Settings {
            run: vec![Model::Local],
            cess_kappa,
            cess_a,
            local_form: local.0,
            ..Settings::default()
        };
        let bad_setting =
            |error: SettingsError| document.error(&format!("model.{}", error.key), error.problem);
        settings.check().map_err(bad_setting)?;
        config.parallel.check().map_err(|(key, problem)| document.error(key, problem))?;
        if !(1e-5..=0.5).contains(&accuracy) {
            return Err(document
                .error("spectra.accuracy", format!("is {accuracy}; it must be from 1e-5 to 0.5")));
        }
        let loaded = context.flow(document, &mut config.flow, settings.cess())?;
        let profile = Provenance::of(&loaded);
        let LoadedFlow { flow, inputs, .. } = loaded;
        if let missing @ [_, ..] = &flow.missing_stresses()[..] {
            let problem = format!(
                "lacks {}, which the local model needs; give a profile with all four stresses, or set fit = true to take the missing ones from the built-in profile",
                missing.join(", ")
            );
            return Err(document.error("flow", problem));
        }
        settings.check_flow(&flow).map_err(bad_setting)?;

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
        let [alpha, beta] = wavenumbers(document, &config.spectra, &flow, &all)?;
        let pairs = alpha.len() * beta.len();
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
            Self {
                flow,
                form: settings.local_form,
                y_plus,
                reference_y_plus,
                alpha,
                beta,
                accuracy,
            },
            origin,
        ))
    }

    pub fn height(&self, y_plus: f64) -> Height {
        let geometry = self.flow.geometry();
        let distance = y_plus / self.flow.re_tau();
        let is_mirrored = distance > geometry.depth() && geometry.has_parity();
        let own = if geometry.is_round() { geometry.place(distance).0 } else { distance };
        Height { distance: if is_mirrored { 2.0 - distance } else { own }, is_mirrored }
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
    let re_tau = flow.re_tau();
    let geometry = flow.geometry();
    let is_walled = geometry.y(0.0) < 0.0;
    let last = geometry.width() * re_tau + if is_walled { -1e-3 } else { 1e-9 * re_tau };
    match values.iter().find(|y| !(1e-3..=last).contains(&(*y * scale))) {
        Some(y) => Err(document.error(key, format!(
            "holds {y}, which is not inside the flow; give distances from the wall, where {} is at {:.1}",
            geometry.middle(),
            re_tau / scale
        ))),
        None => Ok(()),
    }
}

/// Alpha and beta. They are those that are given, or else enough for the lowest height.
fn wavenumbers(
    document: &Document,
    keys: &SpectraKeys,
    flow: &Flow,
    y_plus: &[f64],
) -> Result<[WavenumberAxis; 2]> {
    let re_tau = flow.re_tau();
    let width = 2.0 * flow.re_tau();
    let lowest = y_plus.iter().fold(re_tau, |lowest, y| y.min((width - y).abs()).min(lowest));
    let [alpha, mut beta] =
        [FIRST_ALPHA, FIRST_BETA].map(|first| covering(first, re_tau, lowest, keys.accuracy));
    let mut kind_of_beta = AxisKind::Continuous;
    if flow.geometry().is_round() {
        beta = orders(beta[beta.len() - 1], keys.accuracy);
        kind_of_beta = AxisKind::Orders;
    }
    let mut axes = [alpha, beta];
    // Towards a boundary layer's edge, little damps the largest waves.
    if flow.geometry().is_open() && y_plus.iter().any(|y| *y > 0.5 * re_tau) {
        axes = axes.map(|axis| lengthened(&axis));
    }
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
    let [alpha, beta] = axes;
    Ok([
        WavenumberAxis { values: alpha, kind: AxisKind::Continuous },
        WavenumberAxis { values: beta, kind: kind_of_beta },
    ])
}
