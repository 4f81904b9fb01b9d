//! Why a command cannot go on.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
pub enum Error {
    /// Something that the user gave is wrong.
    #[error("{0}")]
    Input(String),
    /// The machine or a library failed.
    #[error("{0}")]
    Failure(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn in_file(path: &Path, problem: impl Display) -> Self {
        // What was given in Python is in no file.
        let colon = if path.as_os_str().is_empty() { "" } else { ": " };
        Self::Input(format!("{}{colon}{problem}", path.display()))
    }

    pub fn at_line(path: &Path, line: usize, problem: impl Display) -> Self {
        Self::Input(format!("{}, line {line}: {problem}", path.display()))
    }
}

/// Says which file an error of another library is about.
pub trait InFile<T> {
    /// Bad input: the problem, then the library's own words.
    fn in_file(self, path: &Path, problem: &str) -> Result<T>;
}

impl<T, E: Display> InFile<T> for std::result::Result<T, E> {
    fn in_file(self, path: &Path, problem: &str) -> Result<T> {
        self.map_err(|cause| Error::in_file(path, format!("{problem} ({cause})")))
    }
}
