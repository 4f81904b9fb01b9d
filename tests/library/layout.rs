//! The source's folders are layers, and no files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::project;

/// Each may use only those before it.
const LAYERS: [&str; 16] = [
    "error", "words", "linalg", "flow", "galerkin", "model", "spod", "spectra", "table", "dataset",
    "config", "work", "hdf5_io", "parallel", "commands", "python",
];
type Module = Vec<String>;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Each module's paths after `crate::` or `super::`, in full, with what it exports by `pub use`.
fn imports() -> BTreeMap<Module, (Vec<Module>, BTreeMap<String, Module>)> {
    let path = regex_lite::Regex::new(r"(pub use )?\b((?:\w+::)+)(\{[^}]*\}|\w+)").unwrap();
    let read = |file: PathBuf| {
        let stem = file.strip_prefix(project("src")).unwrap().with_extension("");
        let own: Module =
            stem.iter().map(|part| part.to_string_lossy().into()).filter(|p| p != "mod").collect();
        let text = std::fs::read_to_string(file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code: String =
            code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join(" ");
        let mut used = vec![];
        let mut exported = BTreeMap::new();
        for found in path.captures_iter(&code) {
            for item in
                found[3].split([',', '{', '}']).map(str::trim).filter(|item| !item.is_empty())
            {
                let mut full = own.clone();
                for part in format!("{}{item}", &found[2]).split("::") {
                    match part {
                        "crate" => full.clear(),
                        "super" => drop(full.pop()),
                        _ => full.push(part.into()),
                    }
                }
                if found.get(1).is_some() {
                    exported.insert(item.to_string(), full);
                } else if found[2].starts_with("crate::") || found[2].starts_with("super::") {
                    used.push(full);
                }
            }
        }
        (own, (used, exported))
    };
    files(&project("src")).into_iter().map(read).collect()
}

/// The files that define what each file uses.
fn graph() -> BTreeMap<Module, BTreeSet<Module>> {
    let modules = imports();
    let definer = |path: &Module| {
        let mut path = path.clone();
        loop {
            let length = (1..=path.len()).rfind(|&n| modules.contains_key(&path[..n]))?;
            match path.get(length).and_then(|item| modules[&path[..length]].1.get(item)) {
                Some(source) if *source != path => path = source.clone(),
                _ => return Some(path[..length].to_vec()),
            }
        }
    };
    let edges =
        |own: &Module| modules[own].0.iter().filter_map(definer).filter(|to| to != own).collect();
    modules.keys().map(|own| (own.clone(), edges(own))).collect()
}

#[test]
fn a_folder_uses_only_those_below_it() {
    let layer = |module: &Module| LAYERS.iter().position(|name| *name == module[0]);
    for (own, used) in graph().iter().filter(|(own, _)| !["lib", "main"].contains(&&*own[0])) {
        assert!(layer(own).is_some(), "{own:?} is in no layer");
        used.iter().for_each(|other| assert!(layer(other) <= layer(own), "{own:?} uses {other:?}"));
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut graph = graph();
    assert!(graph.values().map(BTreeSet::len).sum::<usize>() > 200);
    let is_free = |graph: &BTreeMap<Module, BTreeSet<Module>>, module: &Module| {
        graph[module].iter().all(|other| !graph.contains_key(other))
            || graph.values().all(|used| !used.contains(module))
    };
    while let Some(module) = graph.keys().find(|module| is_free(&graph, module)).cloned() {
        graph.remove(&module);
    }
    let keys: Vec<_> = graph.keys().cloned().collect();
    graph.values_mut().for_each(|used| used.retain(|other| keys.contains(other)));
    assert!(graph.is_empty(), "{graph:?}");
}
