//! Whether an existing result file was made from the same settings and inputs.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use crate::config::run::{Config, Mean};
use crate::error::Result;
use crate::store::Layout;
use crate::store::result::ResultFile;
use crate::sweep::job::Origin;

/// Keys that change no result. Input files count by their contents, so they may move.
const FREE_KEYS: [&str; 4] = ["parallel.", "output.file", "flow.profiles", "spod.file"];
const REMEDY: &str =
    "resume it with the same, or start afresh with --overwrite or another --output";

pub fn check_same_job(file: &ResultFile, origin: &Origin, layout: &Layout) -> Result<()> {
    let reader = &file.reader;
    let Some(stored) =
        reader.text("configuration").and_then(|text| toml::from_str::<Config>(&text).ok())
    else {
        return reader.refuse(
            "holds no configuration that this fslm can read; start afresh with --overwrite",
        );
    };
    let (then, now) = (flatten(&stored), flatten(&origin.config));
    let shown = |keys: &BTreeMap<String, String>, key: &String| -> String {
        keys.get(key).map_or("not set".into(), |value| value.chars().take(60).collect())
    };
    let differences: Vec<String> =
        (then.keys().chain(now.keys()).collect::<BTreeSet<_>>().into_iter())
            .filter(|key| {
                then.get(*key) != now.get(*key)
                    && !FREE_KEYS.iter().any(|free| key.starts_with(free))
            })
            .map(|key| format!("{key} was {} and is now {}", shown(&then, key), shown(&now, key)))
            .take(6)
            .collect();
    if !differences.is_empty() {
        return reader
            .refuse(format!("was made with other settings: {}; {REMEDY}", differences.join("; ")));
    }

    let inputs = |config: &Config| {
        format!(
            "{} profile files and {} SPOD file",
            config.flow.profiles.len(),
            config.spod.file.iter().count()
        )
    };
    if inputs(&stored) != inputs(&origin.config) {
        return reader.refuse(format!(
            "was made from {}, not {}; {REMEDY}",
            inputs(&stored),
            inputs(&origin.config)
        ));
    }
    let checksums = reader.text("input_checksums").unwrap_or_default();
    let mut checksums = checksums.lines();
    if let Some((_, path)) = origin
        .inputs
        .iter()
        .find(|(sum, _)| !checksums.next().is_some_and(|line| line.starts_with(sum)))
    {
        return reader.refuse(format!(
            "was made from other inputs: the checksum of {} differs; {REMEDY}",
            path.display()
        ));
    }
    layout.check(reader)?;

    let writer = [reader.text("program_version"), reader.text("program_commit")]
        .map(Option::unwrap_or_default);
    if writer != [env!("CARGO_PKG_VERSION"), env!("FSLM_COMMIT")] {
        let ([version, commit], path) = (writer, reader.path.display());
        log::warn!(
            "{path}: was begun by fslm {version} ({commit}); this build may give the rest other last digits"
        );
    }
    Ok(())
}

/// Each value under its dotted key.
fn flatten(config: &Config) -> BTreeMap<String, String> {
    fn walk(key: String, value: &Value, flat: &mut BTreeMap<String, String>) {
        match value {
            Value::Table(table) => {
                table.iter().for_each(|(name, value)| walk(format!("{key}.{name}"), value, flat))
            }
            Value::Array(items) if items.iter().any(Value::is_table) => {
                (1..)
                    .zip(items)
                    .for_each(|(number, item)| walk(format!("{key}[{number}]"), item, flat));
            }
            _ => drop(flat.insert(key.trim_start_matches('.').into(), value.to_string())),
        }
    }
    let (mut flat, mut config) = (BTreeMap::new(), config.clone());
    config.flow.mean.get_or_insert(Mean::Fitted);
    if let Ok(value) = Value::try_from(config) {
        walk(String::new(), &value, &mut flat);
    }
    flat
}
