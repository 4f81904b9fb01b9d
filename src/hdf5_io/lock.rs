//! A lock file that holds between the nodes of a cluster.
//!
//! `flock` fails, or stays within one node, on many parallel file systems, so it only spares a wait
//! on the holder's own node. Creating a file is atomic everywhere, and the job that does it holds
//! the lock. It touches the file while it runs, and another job takes over a lock that lies still.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use crate::config::document::folder_of;

/// How long the ranks of a killed job may take to die, and a new file to show on another node.
const GRACE: Duration = Duration::from_secs(3);
const RETRY: Duration = Duration::from_millis(50);
/// The holder touches the lock this often, and a job elsewhere watches for three such beats.
const HEARTBEAT: Duration = Duration::from_secs(4);
/// How long a job may take to sign a lock, once it has decided to.
const SIGNING: Duration = Duration::from_secs(1);

/// This node's name.
pub fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into()
}

/// Held until dropped.
pub struct Lock {
    witness: Witness,
    _file: File,
    _heartbeat: Sender<()>,
}

/// A lock, and what its holder alone has written into it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Witness {
    path: PathBuf,
    signature: String,
}

impl Witness {
    /// Succeeds if this process may write that very lock, and so shares its folder with the holder.
    pub fn look(&self) -> io::Result<()> {
        let began = Instant::now();
        while began.elapsed() < GRACE && self.check().is_err() {
            sleep(4 * RETRY);
            // This makes a network file system look at the folder again.
            let _ = fs::read_dir(folder_of(&self.path));
        }
        self.check()
    }

    fn check(&self) -> io::Result<()> {
        let mut text = vec![];
        File::options().read(true).write(true).open(&self.path)?.read_to_end(&mut text)?;
        match text.starts_with(self.signature.as_bytes()) {
            true => Ok(()),
            false => Err(io::Error::other("it has another file of that name")),
        }
    }

    fn sign(&self, file: &File) -> io::Result<()> {
        file.write_all_at(self.signature.as_bytes(), 0)?;
        file.sync_all()
    }
}

/// How a lock stands. Its time alone may be too coarse to show that it has just been signed.
#[derive(PartialEq)]
struct State {
    inode: u64,
    touched: Option<SystemTime>,
    text: String,
}

/// Opening it afresh makes a network file system fetch it again.
fn state(path: &Path) -> Option<State> {
    let mut file = File::open(path).ok()?;
    let metadata = file.metadata().ok()?;
    let mut bytes = vec![];
    file.read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes).into();
    Some(State { inode: metadata.ino(), touched: metadata.modified().ok(), text })
}

enum Attempt {
    Taken(File),
    Busy,
    /// It has changed hands meanwhile.
    Again,
}

impl Lock {
    /// `None` if another job holds it.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        let process = std::process::id();
        let signature = format!("fslm on {}\n{process}\n{:032x}\n", host(), fastrand::u128(..));
        let witness = Witness { path, signature };
        let file = loop {
            match attempt(&witness)? {
                Attempt::Taken(file) => break file,
                Attempt::Busy => return Ok(None),
                Attempt::Again => sleep(RETRY),
            }
        };
        let (heartbeat, stopped) = channel();
        let touched = file.try_clone()?;
        std::thread::spawn(move || {
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = touched.set_modified(SystemTime::now());
            }
        });
        Ok(Some(Self { witness, _file: file, _heartbeat: heartbeat }))
    }

    pub fn witness(&self) -> Witness {
        self.witness.clone()
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.witness.path);
    }
}

fn attempt(witness: &Witness) -> io::Result<Attempt> {
    let path = &witness.path;
    match File::create_new(path) {
        Ok(file) => {
            let signed = witness.sign(&file);
            signed.inspect_err(|_| drop(fs::remove_file(path)))?;
            // A job on this node may be looking at it, and would take the signature for a dead job's.
            let is_contested = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            Ok(if is_contested { Attempt::Again } else { Attempt::Taken(file) })
        }
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        Err(_) => match File::options().write(true).open(path) {
            Ok(file) => take_over(witness, file),
            Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
                Ok(Attempt::Again)
            }
            Err(error) => Err(error),
        },
    }
}

fn take_over(witness: &Witness, file: File) -> io::Result<Attempt> {
    let path = &witness.path;
    let began = Instant::now();
    let has_flock = loop {
        match file.try_lock() {
            Ok(()) => break true,
            Err(TryLockError::Error(_)) => break false,
            Err(TryLockError::WouldBlock) if began.elapsed() > GRACE => return Ok(Attempt::Busy),
            Err(TryLockError::WouldBlock) => sleep(RETRY),
        }
    };
    let inode = file.metadata()?.ino();
    let Some(before) = state(path).filter(|state| state.inode == inode) else {
        return Ok(Attempt::Again);
    };
    let text = &before.text;
    let holder = text.lines().next();
    let is_another_running = |process: &str| {
        process != std::process::id().to_string()
            && Path::new(&format!("/proc/{process}/exe")).exists()
    };
    let has_died_here = has_flock
        && holder == witness.signature.lines().next()
        && !text.lines().nth(1).is_some_and(is_another_running);
    if has_died_here {
        witness.sign(&file)?;
        return Ok(Attempt::Taken(file));
    }

    log::info!("{}: checking that its last job has ended", path.display());
    sleep(if holder.is_some() { 3 * HEARTBEAT } else { SIGNING });
    match state(path) {
        None => return Ok(Attempt::Again),
        Some(after) if after != before => return Ok(Attempt::Busy),
        _ => {}
    }
    // Of several jobs that have found it still, the last to sign it goes on.
    witness.sign(&file)?;
    sleep(SIGNING);
    Ok(if witness.check().is_ok() { Attempt::Taken(file) } else { Attempt::Busy })
}
