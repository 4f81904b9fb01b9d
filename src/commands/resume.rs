//! Whether an existing result file was made from the same settings and inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use toml::Value;

use crate::config::document::{Document, split_off_waves, stored};
use crate::dataset::{Layout, Source, SourceExt};
use crate::error::Result;
use crate::hdf5_io::{self, Reader};
use crate::words::count;
use crate::work::{Campaign, Origin, PROFILE_ACCOUNT};

/// Keys that change no result. Input files count by their contents, so they may move.
const FREE_KEYS: [&str; 5] =
    ["parallel.", "output.file", "flow.profiles", "flow.eddy_viscosity_file", "spod.file"];
const MOST_DIFFERENCES: usize = 6;
const REMEDY: &str =
    "resume it with the same, or start afresh with --overwrite or another --output";

/// Values under their dotted keys.
type Keys = BTreeMap<String, String>;

/// Gives a configuration the file's own values of the keys whose default has changed. Any fault in
/// the file is left for `check_same_campaign` to name.
pub fn inherit<C: Campaign>(document: &mut Document, output: Option<&Path>) {
    let named = document.get("output.file").and_then(Value::as_str).unwrap_or(C::FILE);
    let path = output.map_or_else(|| document.locate(Path::new(named)), Into::into);
    let text = Reader::open(&path).ok().and_then(|reader| reader.text("configuration"));
    let config = text.and_then(|text| stored::<C::Config>(&split_off_waves(&text).0));
    let Some(stored) = config.and_then(|config| Value::try_from(config).ok()) else { return };
    let defaults = flatten::<C>("model.local = {}").unwrap_or_default();
    for key in C::INHERITED {
        // A value that the configuration's own keys contradict is left for that check too.
        let mut heir = document.without_waves();
        let value = heir.inherit(key, &stored).filter(|_| heir.parse::<C::Config>().is_ok());
        let Some(value) = value.map(|value| value.to_string()) else { continue };
        if defaults.get(*key) != Some(&value) {
            let path = path.display();
            log::warn!(
                "{path}: was begun with {key} = {value} and goes on so, although the default is another"
            );
        }
        document.inherit(key, &stored);
    }
}

/// Returns which of the layout's records the file has.
pub fn check_same_campaign<C: Campaign>(
    reader: &Reader,
    origin: &Origin,
    layout: &Layout,
) -> Result<Vec<usize>> {
    let stored_text = reader.text("configuration");
    let both = stored_text.and_then(|text| flatten_both::<C>(&text, &origin.configuration));
    let Some([then, now]) = both else {
        return reader.refuse("holds no configuration that this fslm can read; resume it with the release that began it");
    };
    let shown = |keys: &Keys, key: &String| -> String {
        keys.get(key).map_or("not set".into(), |value| value.chars().take(60).collect())
    };
    let is_changed = |key: &&String| {
        then.get(*key) != now.get(*key) && !FREE_KEYS.iter().any(|free| key.starts_with(free))
    };
    let mut changed =
        Vec::from_iter(BTreeSet::from_iter(then.keys().chain(now.keys()).filter(is_changed)));
    // A key that both have, such as a model's form, may be why each has others of its own.
    changed.sort_by_key(|key| !(then.contains_key(*key) && now.contains_key(*key)));
    let difference =
        |key: &String| format!("{key} was {} and is now {}", shown(&then, key), shown(&now, key));
    let differences: Vec<String> =
        changed.into_iter().take(MOST_DIFFERENCES).map(difference).collect();
    if !differences.is_empty() {
        return reader
            .refuse(format!("was made with other settings: {}; {REMEDY}", differences.join("; ")));
    }

    let checksums = reader.text("input_checksums").unwrap_or_default();
    let mut checksums = checksums.lines();
    if checksums.clone().count() != origin.inputs.len() {
        let files = count(checksums.count(), "input file");
        return reader
            .refuse(format!("was made from {files}, not {}; {REMEDY}", origin.inputs.len()));
    }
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
    // Another release may have made another flow of the same files.
    if reader.text(PROFILE_ACCOUNT) != origin.profile.account {
        return reader.refuse(
            "was made by a release that completed or fitted its profile in another way, so its waves are of another flow; start afresh with --overwrite or another --output",
        );
    }
    let stored: Vec<usize> = (0..layout.records.len())
        .filter(|&i| !layout.records[i].is_optional || reader.has(&layout.records[i].name))
        .collect();
    let variables = stored.iter().map(|&i| &layout.records[i]).chain(&layout.reductions);
    hdf5_io::check(layout, variables, reader)?;

    let writer = [reader.text("program_version"), reader.text("program_commit")]
        .map(Option::unwrap_or_default);
    if writer != [env!("CARGO_PKG_VERSION"), env!("FSLM_COMMIT")] {
        let [version, commit] = writer;
        let path = reader.path().display();
        log::warn!(
            "{path}: was begun by fslm {version} ({commit}); this build may give the rest other last digits"
        );
    }
    Ok(stored)
}

/// Two stored configurations. Of their lists of waves, only the first waves that differ are kept.
fn flatten_both<C: Campaign>(then: &str, now: &str) -> Option<[Keys; 2]> {
    let (then, then_waves) = split_off_waves(then);
    let (now, now_waves) = split_off_waves(now);
    let mut both = [flatten::<C>(&then)?, flatten::<C>(&now)?];
    let mut differing = 0;
    for place in 0..then_waves.len().max(now_waves.len()) {
        let texts = [then_waves.get(place), now_waves.get(place)];
        if texts[0] == texts[1] || differing == MOST_DIFFERENCES {
            continue;
        }
        let keys_of = |text: Option<&&str>| {
            let all = flatten::<C>(&format!("[[wave]]\n{}", text.unwrap_or(&"")))?;
            let numbered = |(key, value): (String, String)| {
                Some((format!("wave[{}]{}", place + 1, key.strip_prefix("wave[1]")?), value))
            };
            Some(all.into_iter().filter_map(numbered).collect::<Keys>())
        };
        let wave = [keys_of(texts[0])?, keys_of(texts[1])?];
        if wave[0] != wave[1] {
            both.iter_mut().zip(wave).for_each(|(all, own)| all.extend(own));
            differing += 1;
        }
    }
    Some(both)
}

/// Each value of a configuration, with this release's defaults filled in.
fn flatten<C: Campaign>(configuration: &str) -> Option<Keys> {
    fn walk(key: String, value: &Value, flat: &mut Keys) {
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
    let mut flat = BTreeMap::from([("flow.mean".into(), Value::from("fitted").to_string())]);
    walk(String::new(), &Value::try_from(stored::<C::Config>(configuration)?).ok()?, &mut flat);
    Some(flat)
}
