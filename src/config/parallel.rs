//! The keys of `[parallel]`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How the file system is used. None of it changes a result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ParallelOptions {
    pub collective: bool,
    /// Whether what is written is read back before it counts as done.
    pub verify: bool,
    pub alignment: u64,
    pub hints: BTreeMap<String, String>,
}

impl Default for ParallelOptions {
    fn default() -> Self {
        Self { collective: true, verify: true, alignment: 1, hints: BTreeMap::new() }
    }
}

impl ParallelOptions {
    /// The key that is out of range, and why.
    pub fn check(&self) -> std::result::Result<(), (&'static str, &'static str)> {
        let fits =
            |text: &String, most: usize| (1..=most).contains(&text.len()) && !text.contains('\0');
        if !(1..=1 << 30).contains(&self.alignment) {
            return Err(("parallel.alignment", "must be from 1 to 1073741824 bytes"));
        }
        if !self.hints.iter().all(|(key, value)| fits(key, 35) && fits(value, 255)) {
            let problem = "needs names of 1 to 35 characters and values of 1 to 255";
            return Err(("parallel.hints", problem));
        }
        Ok(())
    }
}
