//! A TOML configuration as people write it, with `--set` applied and errors that name the key.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, WINDOWS_1252};
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::deserializer::{Fault, Problem, from_value};
use super::memory::free_memory;
use crate::error::{Error, InFile, Result};
use crate::table::text;
use crate::words::size;

/// Keys whose values are words from a fixed list, in any letter case.
const WORDS: [&str; 11] = [
    "geometry",
    "run",
    "parity",
    "criterion",
    "slm_noise",
    "eddy_viscosity",
    "mean",
    "spacing",
    "precision",
    "noise_modes",
    "shapes",
];
/// Keys that take a list, for which one item may stand.
const LISTS: [&str; 2] = ["run", "profiles"];

/// What other codes and papers call a key.
const ALIASES: [(&str, &str); 8] = [
    ("kx k_x k1", "alpha"),
    ("kz k_z k3 ky", "beta"),
    ("w om f freq frequency", "omega"),
    ("c cp c+ speed phase_speed", "c_plus"),
    ("lx lambda_x lambdax", "lambda_x_plus"),
    ("lz lambda_z lambdaz", "lambda_z_plus"),
    ("re reynolds", "re_tau"),
    ("model models", "run"),
];

/// The memory that a configuration takes on its way to the result, for each table and for each key.
const TABLE_BYTES: usize = 1400;
const KEY_BYTES: usize = 300;

pub struct Document {
    pub path: PathBuf,
    text: String,
    /// A table.
    root: Value,
    overrides: Vec<String>,
}

impl Document {
    pub fn load(path: &Path, overrides: &[String]) -> Result<Self> {
        if text::starts_as_hdf5(path)? {
            let name = path.display();
            let remedy = "to continue or repeat its run, get its configuration with";
            let problem = format!(
                "is an HDF5 file, not a configuration; {remedy} `fslm info {name} --config > case.toml`"
            );
            return Err(Error::in_file(path, problem));
        }
        let text::Text { content, code_page, .. } = text::read(path)?;
        let text = content.replace('\u{a0}', " ");
        code_page.map_or(Ok(()), |code_page| check_code_page(path, &text, code_page))?;
        check_fits_in_memory(path, &text)?;
        let table = text.parse::<Table>().map_err(|error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count() + 1;
            let shown: String = text.lines().nth(line - 1).unwrap_or("").trim().chars().take(60).collect();
            let remedy = "write it as TOML: key = value, with decimal points, and words and paths in plain quotes";
            Error::at_line(path, line, format!("{} in `{shown}`; {remedy}", error.message().trim()))
        })?;
        let mut table = tidy(table)
            .map_err(|key| Error::in_file(path, format!("`{key}` is given twice; keep one")))?;
        for assignment in overrides {
            set(&mut table, assignment).ok_or_else(|| {
                Error::Input(format!(
                    "--set {assignment}: expected SECTION.KEY=VALUE, such as flow.re_tau=5200"
                ))
            })?;
        }
        let table =
            tidy(table).map_err(|key| Error::Input(format!("--set gives `{key}` twice")))?;
        Ok(Self { path: path.into(), text, root: table.into(), overrides: overrides.to_vec() })
    }

    /// A configuration that is in no file. Its paths are relative to the current folder.
    #[cfg(feature = "python")]
    pub fn from_table(table: Table) -> Result<Self> {
        let table =
            tidy(table).map_err(|key| Error::Input(format!("`{key}` is given twice; keep one")))?;
        Ok(Self {
            path: PathBuf::new(),
            text: String::new(),
            root: table.into(),
            overrides: vec![],
        })
    }

    /// A copy for trying keys out, without a list of waves.
    pub fn without_waves(&self) -> Self {
        let sections = self.root.as_table().into_iter().flatten().filter(|(key, _)| *key != "wave");
        let table: Table = sections.map(|(key, value)| (key.clone(), value.clone())).collect();
        Self { path: self.path.clone(), text: String::new(), root: table.into(), overrides: vec![] }
    }

    pub fn has(&self, section: &str) -> bool {
        self.root.get(section).is_some()
    }

    /// The value of a dotted key.
    pub fn get(&self, key: &str) -> Option<&Value> {
        value_in(&self.root, key)
    }

    /// Takes a key's value from a stored configuration, unless this one gives it. Returns that value.
    pub fn inherit(&mut self, key: &str, stored: &Value) -> Option<Value> {
        let value = value_in(stored, key).filter(|_| self.get(key).is_none())?;
        set(self.root.as_table_mut()?, &format!("{key}={value}")).map(|()| value.clone())
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        from_value(&self.root).map_err(|Fault { key, problem }| {
            let within = |name: &str| format!("{key}.{name}").trim_start_matches('.').to_string();
            match problem {
                Problem::UnknownKey(given, known) => {
                    // Of the keys that a grid shares with a wave, one is the wave's alone.
                    let mut known = known.to_vec();
                    known.retain(|name| within(name) != "grid.name");
                    let advice = advice(&given, &known);
                    self.error(&within(&given), format!("is an unknown key; {advice}"))
                }
                Problem::UnknownWord(given, known) => {
                    self.error(&key, format!("cannot be \"{given}\"; {}", advice(&given, known)))
                }
                Problem::Missing(name) => self.error(&within(name), "is missing; add it"),
                Problem::Other(message) => {
                    self.error(&key, format!("has a wrong value: {}", plain_words(&message)))
                }
            }
        })
    }

    /// An error about a dotted key, with the `--set` that gave it, or its line where that is plain.
    pub fn error(&self, key: &str, problem: impl Display) -> Error {
        let sets_key = |assignment: &&String| {
            let name = assignment.split('=').next().unwrap_or("").trim().to_lowercase();
            format!("{key}.").starts_with(&format!("{name}."))
        };
        if let Some(assignment) = self.overrides.iter().rfind(sets_key) {
            return Error::in_file(&self.path, format!("with --set {assignment}, {key} {problem}"));
        }
        let last = key.rsplit('.').next().unwrap_or(key);
        let gives_key = |line: &str| {
            line.split('=')
                .next()
                .is_some_and(|name| name.trim().trim_matches(['[', ']']).eq_ignore_ascii_case(last))
        };
        let lines: Vec<usize> = (1..)
            .zip(self.text.lines())
            .filter(|(_, line)| gives_key(line))
            .map(|(n, _)| n)
            .collect();
        match lines[..] {
            [line] => Error::at_line(&self.path, line, format!("{key} {problem}")),
            _ => Error::in_file(&self.path, format!("{key} {problem}")),
        }
    }

    /// Refuses the first rule that does not hold. Each has its key, after `prefix`, and its problem.
    pub fn require<P: Display>(
        &self,
        prefix: &str,
        rules: impl IntoIterator<Item = (bool, &'static str, P)>,
    ) -> Result<()> {
        let broken = rules.into_iter().find(|(holds, ..)| !holds);
        broken
            .map_or(Ok(()), |(_, key, problem)| Err(self.error(&format!("{prefix}{key}"), problem)))
    }

    /// A path given in the configuration, which is relative to it.
    pub fn locate(&self, path: &Path) -> PathBuf {
        let folder = folder_of(&self.path);
        if folder == Path::new(".") { path.into() } else { folder.join(path) }
    }
}

/// What was stored as TOML. Reading it through a `Table` spares compiling a second deserialiser.
pub fn stored<T: DeserializeOwned>(text: &str) -> Option<T> {
    text.parse::<Table>().ok()?.try_into().ok()
}

/// A stored configuration without its list of waves, which may be very long, and the keys of each wave.
pub fn split_off_waves(stored: &str) -> (String, Vec<&str>) {
    const WAVE: &str = "\n[[wave]]\n";
    match (stored.find(WAVE), stored.rfind("\n[spod]\n")) {
        (Some(start), Some(end)) if start < end => {
            let waves = stored[start..end].split(WAVE).skip(1).collect();
            ([&stored[..start], &stored[end..]].concat(), waves)
        }
        _ => (stored.into(), vec![]),
    }
}

fn value_in<'a>(root: &'a Value, key: &str) -> Option<&'a Value> {
    key.split('.').try_fold(root, |value, name| value.get(name))
}

/// A long list of waves takes some sixty times the memory of its text.
fn check_fits_in_memory(path: &Path, text: &str) -> Result<()> {
    let tables = text.matches("[[").count() + text.matches('{').count();
    let needed = TABLE_BYTES * tables + KEY_BYTES * text.matches('=').count();
    let Some(free) = free_memory(Path::new("/")).filter(|&free| free < needed) else {
        return Ok(());
    };
    let problem = format!(
        "would take {} of memory to read, but {} is free; give the job more, split the list of waves, or use [grid]",
        size(needed),
        size(free)
    );
    Err(Error::in_file(path, problem))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The choices, and the one that was probably meant.
pub fn advice(given: &str, known: &[&str]) -> String {
    let usual = ALIASES.iter().find(|(aliases, name)| {
        known.contains(name) && aliases.split(' ').any(|alias| alias == given)
    });
    let distance = |name: &str| {
        if name.starts_with(given) { 1 } else { strsim::damerau_levenshtein(given, name) }
    };
    let near = known
        .iter()
        .filter(|name| 2 * distance(name) <= given.len())
        .min_by_key(|name| distance(name));
    match usual.map(|(_, name)| name).or(near) {
        Some(name) => format!("did you mean `{name}`? The choices are {}", known.join(", ")),
        None => format!("the choices are {}", known.join(", ")),
    }
}

/// In a comment a code page does no harm. Elsewhere only Western text is taken, with a warning.
fn check_code_page(path: &Path, text: &str, code_page: &'static Encoding) -> Result<()> {
    let matters = |line: &str| {
        line.parse::<Table>().map_or_else(
            |_| !line.split('#').next().unwrap_or("").is_ascii(),
            |table| !table.to_string().is_ascii(),
        )
    };
    let Some((line, content)) =
        (1..).zip(text.lines()).find(|(_, line)| !line.is_ascii() && matters(line))
    else {
        return Ok(());
    };
    // Western text has its accented letters among plain ones.
    let value = content.split('=').next_back().unwrap_or(content);
    let runs = value.split(|c: char| c.is_ascii()).map(|run| run.chars().count());
    let is_western = runs.max() <= Some(2)
        && value.contains(|c: char| c.is_ascii_alphanumeric())
        && value.chars().all(|c| c.is_ascii() || c.is_alphanumeric() || "°±×–—’".contains(c));
    if code_page != WINDOWS_1252 || !is_western {
        let likely = match code_page.name() {
            "EUC-KR" => "CP949 (EUC-KR)",
            "Shift_JIS" => "CP932 (Shift_JIS)",
            "windows-1252" => "GBK, CP949 or CP932",
            name => name,
        };
        let problem = format!(
            "is not UTF-8, but in a legacy encoding, probably {likely}; save the file as UTF-8"
        );
        return Err(Error::at_line(path, line, problem));
    }
    let path = path.display();
    let content = content.trim();
    log::warn!(
        "{path}, line {line}: is not UTF-8, and is read in the encoding Windows-1252 as `{content}`; if that is wrong, save the file as UTF-8"
    );
    Ok(())
}

/// The same file by a path that holds in any folder.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path)).in_file(path, "has no absolute path")
}

fn plain_words(message: &str) -> String {
    let words = [
        ("usize", "a whole number, not negative"),
        ("u64", "a whole number, not negative"),
        ("f64", "a number"),
        ("a sequence", "a list"),
        ("struct ", "a section like "),
    ];
    words.iter().fold(message.to_string(), |text, (from, to)| text.replace(from, to))
}

/// Lower-cases keys and words, and writes whole numbers as integers. An `Err` is a repeated key.
fn tidy(table: Table) -> std::result::Result<Table, String> {
    let mut tidied = Table::new();
    for (key, value) in table {
        let key = key.to_lowercase();
        let value = match value {
            Value::Table(hints) if key == "hints" => {
                let as_text = |value: Value| {
                    value.as_str().map_or_else(|| value.to_string(), String::from).into()
                };
                Value::Table(
                    hints.into_iter().map(|(name, value)| (name, as_text(value))).collect(),
                )
            }
            Value::String(_) if LISTS.contains(&key.as_str()) => {
                tidy_value(&key, vec![value].into())?
            }
            _ => tidy_value(&key, value)?,
        };
        if tidied.insert(key.clone(), value).is_some() {
            return Err(key);
        }
    }
    Ok(tidied)
}

fn tidy_value(key: &str, value: Value) -> std::result::Result<Value, String> {
    Ok(match value {
        Value::Table(table) => Value::Table(tidy(table)?),
        Value::Array(items) => {
            let tidied = items.into_iter().map(|item| tidy_value(key, item));
            Value::Array(tidied.collect::<std::result::Result<_, _>>()?)
        }
        Value::String(word) if WORDS.contains(&key) => word.trim().to_lowercase().into(),
        Value::Integer(_) | Value::Float(_) if key == "name" => value.to_string().into(),
        Value::Float(x) if x.fract() == 0.0 && x.abs() < 9e15 => Value::Integer(x as i64),
        other => other,
    })
}

/// A value that is not TOML may still be a number, as `.5` is, or a switch. Failing that it is a
/// string, so that words and paths need no quotes.
fn set(table: &mut Table, assignment: &str) -> Option<()> {
    let (key, value) = assignment.split_once('=')?;
    let key = key.trim().to_lowercase();
    let (sections, name) = key.rsplit_once('.')?;
    let mut table = table;
    for section in sections.split('.') {
        table = table.entry(section).or_insert_with(|| Table::new().into()).as_table_mut()?;
    }
    let value = value.trim();
    let scalar = |text: &str| {
        let number = || text.parse::<f64>().ok().filter(|x| x.is_finite()).map(Value::from);
        let switch = || text.to_lowercase().parse::<bool>().ok().map(Value::from);
        text.parse().ok().or_else(number).or_else(switch).unwrap_or_else(|| text.into())
    };
    let parsed = value.parse::<Value>().unwrap_or_else(|_| {
        match value.strip_prefix('[').and_then(|v| v.strip_suffix(']')) {
            Some(items) => {
                items.split(',').map(str::trim).map(scalar).collect::<Vec<Value>>().into()
            }
            None => scalar(value),
        }
    });
    table.insert(name.into(), parsed);
    Some(())
}
