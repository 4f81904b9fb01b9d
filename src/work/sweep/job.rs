//! Reading and checking every input of a sweep, which one rank does for all.

use serde::{Deserialize, Serialize};

use super::spod::{Spod, SpodInput};
use crate::config::document::{Document, absolute};
use crate::config::doubts::doubts;
use crate::config::flow::{LoadedFlow, meaningless_in};
use crate::config::grid::{Grid, check_orders};
use crate::config::run::{Config, FILE, OutputKeys, Parities, Shapes};
use crate::error::Result;
use crate::flow::Flow;
use crate::model::{Model, Settings, SettingsError};
use crate::table::eigenvalues::Eigenvalues;
use crate::work::{Context, Origin, Provenance};

const MAX_NY: usize = 32_769;
/// The most points of all one wave's shapes together: 48 MB in double precision.
const MAX_SHAPE_POINTS: usize = 1_000_000;
/// The room for a spline. The most holds the finest mesh.
const COEFFICIENTS: std::ops::RangeInclusive<usize> = 24..=264;

/// What every rank needs to solve waves and write them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub flow: Flow,
    pub grid: Grid,
    pub settings: Settings,
    pub parities: Parities,
    pub ny: usize,
    pub output: OutputKeys,
    pub spod: Spod,
    /// Why no wave can be compared with SPOD, if none can.
    pub mismatch: Option<String>,
}

/// Puts the first Chebyshev point at about y+ = 0.04, as in the paper's simulations.
fn default_ny(re_tau: f64) -> usize {
    (64 * (0.184 * re_tau.sqrt()).round().max(2.0) as usize + 1).min(MAX_NY)
}

/// Enough for nearly every mesh as it is.
pub fn default_coefficients(flow: &Flow, accuracy: f64) -> usize {
    let room =
        1.6 * libm::log10(flow.re_tau()).max(2.5) * libm::pow((1e-4 / accuracy).max(1.0), 0.1);
    ((8 + 8 * flow.geometry().walls()) * room.round() as usize).min(*COEFFICIENTS.end())
}

impl Job {
    pub fn new(document: &Document, context: Context) -> Result<(Self, Origin)> {
        if document.has("spectra") {
            return Err(document
                .error("spectra", "is a section for `fslm spectra`; run this file with that"));
        }
        let mut config: Config = document.parse()?;
        config.model.run.sort();
        config.model.run.dedup();
        if config.model.run.contains(&Model::Local) || config.spod.periods.is_some() {
            config.model.local.get_or_insert_default();
        }
        let settings = config.settings();
        let parities = config.model.parity.unwrap_or_default();
        let bad_setting = |SettingsError { key, problem }| {
            let section = if matches!(key, "values" | "modes") { "output" } else { "model" };
            document.error(&format!("{section}.{key}"), problem)
        };
        settings.check().map_err(bad_setting)?;
        config.parallel.check().map_err(|(key, problem)| document.error(key, problem))?;
        let loaded = context.flow(document, &mut config.flow, settings.cess())?;
        let profile = Provenance::of(&loaded);
        let LoadedFlow { flow, mut inputs, .. } = loaded;
        settings.check_flow(&flow).map_err(bad_setting)?;
        if flow.geometry().has_parity() {
            config.model.parity = Some(parities);
        } else if config.model.parity.is_some() {
            return Err(document.error("model.parity", meaningless_in(flow.geometry())));
        }
        let ny = complete_output(document, &mut config, &flow)?;

        let spod = Spod::load(document, &config.spod, context.open, parities, &flow)?;
        let grid = load_grid(document, &config, &flow, spod.inputs.first())?;
        if flow.geometry().is_round()
            && config.grid.as_ref().is_some_and(|keys| keys.from_spod == Some(true))
        {
            check_orders(document, "spod.file", (0..grid.len()).map(|i| grid.wave(i).beta))?;
        }
        spod.check_coverage(&grid)?;
        let mut compared = spod.inputs.iter().filter(|input| input.has_modes);
        let mismatch = compared.find_map(|input| input.mismatch(&grid, flow.re_tau()));
        doubts(&grid, &flow).iter().chain(&mismatch).for_each(|doubt| log::warn!("{doubt}"));
        if flow.is_laminar() && settings.runs(Model::EddyResolvent) {
            let remedy = "leave it out, or give flow.eddy_viscosity_file";
            log::warn!(
                "laminar flow has no eddy viscosity, so eddy_resolvent repeats resolvent; {remedy}"
            );
        }

        // Files that differ only in their names then compare equal.
        let output = document.locate(&std::mem::replace(&mut config.output.file, FILE.into()));
        config.spod.file =
            spod.inputs.iter().map(|input| absolute(&input.path)).collect::<Result<_>>()?;
        let checksums = spod.inputs.iter().map(|input| input.checksum.clone());
        inputs.extend(checksums.zip(config.spod.file.clone()));
        let configuration = toml::to_string(&config).unwrap_or_default();
        let origin = Origin { configuration, inputs, profile, output, parallel: config.parallel };
        Ok((
            Self { flow, grid, settings, parities, ny, output: config.output, spod, mismatch },
            origin,
        ))
    }
}

/// Fills in the defaults that depend on the flow, checks the whole, and returns `ny`.
fn complete_output(document: &Document, config: &mut Config, flow: &Flow) -> Result<usize> {
    let output = &mut config.output;
    let run = &config.model.run;
    let ny = *output.ny.get_or_insert(default_ny(flow.re_tau()));
    if output.shapes == Shapes::Spline {
        output.coefficients.get_or_insert(default_coefficients(flow, config.model.accuracy));
    }
    let shapes =
        run.len() + run.iter().filter(|model| output.forcing && model.is_resolvent()).count();
    let rules = [
        ((3..=MAX_NY).contains(&ny), "ny", format!("is {ny}; it must be from 3 to {MAX_NY}")),
        (
            output.shapes == Shapes::Spline || ny.saturating_mul(output.modes * shapes) <= MAX_SHAPE_POINTS,
            "modes",
            format!("times ny and the number of models is over {MAX_SHAPE_POINTS}, the limit; keep fewer"),
        ),
        (
            output.shapes == Shapes::Spline || output.coefficients.is_none(),
            "coefficients",
            "applies only to shapes = \"spline\"; set that, or leave it out".into(),
        ),
        (
            output.coefficients.is_none_or(|room| COEFFICIENTS.contains(&room)),
            "coefficients",
            format!("must be from {} to {}", COEFFICIENTS.start(), COEFFICIENTS.end()),
        ),
        (!output.pressure || output.modes > 0, "pressure", "is that of the modes, but modes is 0; keep one or more".into()),
        (
            config.model.parity != Some(Parities::Both) || output.modes <= output.values,
            "modes",
            "cannot exceed values with both parities, since a mode's parity is its value's; raise values".into(),
        ),
    ];
    document.require("output.", rules).map(|()| ny)
}

fn load_grid(
    document: &Document,
    config: &Config,
    flow: &Flow,
    spod: Option<&SpodInput>,
) -> Result<Grid> {
    let keys = match (&config.grid, config.wave.is_empty()) {
        (None, false) => return Grid::list(document, &config.wave, flow),
        (Some(keys), true) => keys,
        (None, true) => {
            let problem = "is missing; give [grid], or one [[wave]] for each wave";
            return Err(document.error("grid", problem));
        }
        (Some(_), false) => {
            return Err(document.error("grid", "and [[wave]] are both given; keep one"));
        }
    };
    let refuse = |problem: &str| Err(document.error("grid.from_spod", problem));
    match (keys.from_spod.unwrap_or(false), spod.map(|input| &input.eigenvalues)) {
        _ if keys.name.is_some() => {
            Err(document.error("grid.name", "belongs to a [[wave]]; leave it out"))
        }
        (false, _) => Grid::product(document, "grid", keys, flow),
        (true, _) if Grid::has_axes(keys) => {
            refuse("takes the place of the axes; leave out one or the other")
        }
        (true, None) => refuse("needs a SPOD file; give spod.file"),
        (true, Some(Eigenvalues::Grid { axes, .. } | Eigenvalues::InFile { axes })) => {
            Ok(Grid::of_wavenumbers(axes))
        }
        (true, Some(Eigenvalues::Scattered(rows))) => Ok(Grid::List(
            rows.iter().map(|row| (String::new(), [row[0], row[1], row[2]])).collect(),
        )),
    }
}
