//! What a campaign must say of itself to get slabs, rounds, stopping, resuming and progress.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::review::Review;
use crate::config::document::Document;
use crate::config::flow::{FlowKeys, LoadedFlow, Mean, meaningless_in};
use crate::config::parallel::ParallelOptions;
use crate::dataset::{Attribute, Layout, Open, Records, Results, Source};
use crate::error::Result;
use crate::flow::{Cess, Flow, Geometry, MeanModel};
use crate::linalg::simd::LEVEL;
use crate::model::Status;

/// A grid of units of work that do not depend on each other. It holds what every rank needs.
pub trait Campaign: Serialize + DeserializeOwned + Sync {
    /// The command that runs it.
    const COMMAND: &str;
    /// The `content` attribute of its results.
    const CONTENT: &str;
    /// What a unit of work is called.
    const UNIT: &str;
    /// Its output, unless another is named.
    const FILE: &str;
    /// Keys whose default has changed. A file that is resumed keeps its own value of each.
    const INHERITED: &[&str] = &[];
    /// The keys of its configuration.
    type Config: Serialize + DeserializeOwned;
    /// What sums up its results.
    type Review: Review;

    /// Reads and checks every input.
    fn load(document: &Document, context: Context) -> Result<(Self, Origin)>;

    fn shape(&self) -> Vec<usize>;

    fn layout(&self, origin: &Origin) -> Layout<'_>;

    fn worker(&self, open: Open) -> Result<impl Worker>;

    /// The input files that a worker opens.
    fn files_of_worker(&self) -> Vec<PathBuf> {
        vec![]
    }

    /// Appends an entry to each of the layout's reductions, from the finished records of one `row`
    /// along the grid's first axis.
    fn reduce(&self, _results: &Results, _row: usize, _records: &mut Records) -> Result<()> {
        Ok(())
    }

    /// How to make its file smaller, for when the file system would be the limit.
    fn smaller_output(&self) -> Option<String> {
        None
    }

    fn units(&self) -> usize {
        self.shape().iter().product()
    }

    fn results(source: &dyn Source) -> Result<Results<'_>> {
        Results::new(source, Self::CONTENT, Self::COMMAND)
    }
}

/// Does one unit of work, and appends its entry to each of the layout's records.
pub trait Worker: Fn(usize, &mut Records) -> Result<Status> {}

impl<F: Fn(usize, &mut Records) -> Result<Status>> Worker for F {}

/// What the caller brings to a configuration.
pub struct Context<'a> {
    pub open: Open<'a>,
    /// In place of `[flow]`.
    pub flow: Option<&'a LoadedFlow>,
}

impl Context<'_> {
    /// The flow. Its keys are left as they are to be stored.
    pub fn flow(&self, document: &Document, keys: &mut FlowKeys, cess: Cess) -> Result<LoadedFlow> {
        keys.paths().for_each(|path| *path = document.locate(path));
        let refuse = |key: &str, problem: &str| document.error(&format!("flow.{key}"), problem);
        let loaded = match self.flow {
            // The Cess mean follows the model's constants, as it does in a configuration.
            Some(given) if given.keys.mean == Some(Mean::Cess) => {
                let flow = Flow::modelled(
                    given.flow.geometry(),
                    given.flow.re_tau(),
                    MeanModel::Cess(cess),
                )
                .map_err(|error| refuse("re_tau", &error.to_string()))?;
                LoadedFlow { flow: flow.with_eddy_viscosity_of(&given.flow), ..given.clone() }
            }
            Some(given) => given.clone(),
            None => keys.clone().load(cess, refuse)?,
        };
        let has_no_cess = loaded.flow.geometry() == Geometry::Couette;
        let problem = meaningless_in(Geometry::Couette);
        let unchanged =
            [("cess_kappa", cess.kappa == Cess::PAPER.kappa), ("cess_a", cess.a == Cess::PAPER.a)];
        document.require(
            "model.",
            unchanged.map(|(key, is_so)| (is_so || !has_no_cess, key, &problem)),
        )?;
        *keys = loaded.keys.clone();
        Ok(loaded)
    }
}

/// Where a campaign came from, and where its results go.
pub struct Origin {
    /// As TOML, with every default filled in and the inputs' paths absolute.
    pub configuration: String,
    /// The checksum and path of each input file.
    pub inputs: Vec<(String, PathBuf)>,
    pub profile: Provenance,
    pub output: PathBuf,
    pub parallel: ParallelOptions,
}

/// The attribute that says what of a profile was measured, fitted and assumed.
pub const PROFILE_ACCOUNT: &str = "profile_account";

/// What a result says of its profile.
pub struct Provenance {
    kind: String,
    pub account: Option<String>,
    /// The scales that were fitted, in the units of the profile's table.
    u_tau: Option<f64>,
    half_height: Option<f64>,
}

impl Provenance {
    pub fn of(loaded: &LoadedFlow) -> Self {
        Self {
            kind: loaded.kind.clone(),
            account: loaded.account.clone(),
            u_tau: loaded.fit.as_ref().and_then(|fit| fit.u_tau),
            half_height: loaded.fit.as_ref().and_then(|fit| fit.thickness),
        }
    }
}

impl Origin {
    pub fn attributes(&self, re_tau: f64) -> Vec<(&'static str, Attribute)> {
        let checksums =
            self.inputs.iter().map(|(checksum, path)| format!("{checksum}  {}\n", path.display()));
        let mut attributes = vec![
            ("re_tau", Attribute::Real(re_tau)),
            ("profile", Attribute::Text(self.profile.kind.clone())),
            ("configuration", Attribute::Text(self.configuration.clone())),
            ("input_checksums", Attribute::Text(checksums.collect())),
            ("instruction_set", Attribute::Text(LEVEL.name().into())),
        ];
        let Provenance { account, u_tau, half_height, .. } = &self.profile;
        attributes.extend(account.clone().map(|text| (PROFILE_ACCOUNT, Attribute::Text(text))));
        attributes.extend(u_tau.map(|value| ("fitted_u_tau", Attribute::Real(value))));
        attributes.extend(half_height.map(|value| ("fitted_half_height", Attribute::Real(value))));
        attributes
    }
}
