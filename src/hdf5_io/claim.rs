//! Claiming an output file, so that nothing is overwritten and no two jobs write it at once.
//!
//! A job holds `FILE.lock` while it runs, builds a new file as `FILE.partial`, and then renames it.
//! Whatever a killed job leaves of either is taken over by the next.

use std::fmt::Display;
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::lock::{Lock, Witness};
use crate::config::document::folder_of;
use crate::error::{Error, InFile, Result};
use crate::words::size;

/// A disk with fewer bytes free is full.
const FULL: u64 = 1 << 20;
const UNWRITABLE: &str = "cannot be written; check that its folder exists and may be written to";

/// The sole right to write one path, until dropped.
pub struct Claim {
    path: PathBuf,
    lock: Lock,
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// With its shared file pointer on, Open MPI keeps two empty files for each rank beside an open file.
/// A killed job leaves them.
fn remove_litter(path: &Path) {
    for target in [path.into(), with_suffix(path, ".partial")] {
        for kind in ["data", "metadata"] {
            let pattern =
                format!("{}.{kind}.[0-9]*", glob::Pattern::escape(&target.to_string_lossy()));
            let files = glob::glob(&pattern).into_iter().flatten().flatten();
            for file in files.filter(|file| fs::metadata(file).is_ok_and(|file| file.len() == 0)) {
                let _ = fs::remove_file(file);
            }
        }
    }
}

/// Refuses a path that cannot take a new file, or that is one of `inputs`.
pub fn check_target(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    if path.exists() && !path.is_file() || path.file_name().is_none() {
        return Err(Error::in_file(path, "is not a regular file; name another output"));
    }
    if path.exists() && inputs.iter().any(|input| identity(input) == identity(path)) {
        return Err(Error::in_file(path, "is an input as well as the output; name another output"));
    }
    rustix::fs::access(folder_of(path), rustix::fs::Access::WRITE_OK).in_file(path, UNWRITABLE)
}

/// The bytes free on the file system that would hold `path`.
pub fn free_space(path: &Path) -> Option<u64> {
    rustix::fs::statvfs(if path.exists() { path } else { folder_of(path) })
        .ok()
        .map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// Says which file a failure to write is about, and whether its disk is full.
pub trait Writing<T> {
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> Writing<T> for std::result::Result<T, E> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            let disk = match free_space(path) {
                Some(..FULL) => "The disk is full; make room".into(),
                Some(free) => format!("Its disk has {} free, so look at your quota and limits, and at the file system", size(free as usize)),
                None => "Check the file system".into(),
            };
            Error::Failure(format!("{}: writing failed: {cause}. {disk}", path.display()))
        })
    }
}

impl Claim {
    pub fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        check_target(path, inputs)?;
        let path = if path.is_symlink() {
            path.canonicalize().in_file(path, UNWRITABLE)?
        } else {
            path.into()
        };
        let Some(lock) = Lock::take(with_suffix(&path, ".lock")).in_file(&path, UNWRITABLE)? else {
            let problem =
                "another job is writing it; wait for that job to end, or name another output";
            return Err(Error::in_file(&path, problem));
        };
        remove_litter(&path);
        Ok(Self { path, lock })
    }

    /// What shows a rank that it has this very file under its name.
    pub fn witness(&self) -> Witness {
        self.lock.witness()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Checks that the existing file may be changed.
    pub fn check_writable(&self) -> Result<()> {
        File::options()
            .write(true)
            .open(&self.path)
            .map(drop)
            .in_file(&self.path, "is read-only; make it writable")
    }

    /// Where to build the new file.
    pub fn partial(&self) -> PathBuf {
        with_suffix(&self.path, ".partial")
    }

    /// Puts the new file in place, in one step.
    pub fn publish(&self) -> Result<()> {
        File::open(self.partial()).and_then(|file| file.sync_all()).writing(&self.path)?;
        fs::rename(self.partial(), &self.path).writing(&self.path)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.partial());
    }
}
