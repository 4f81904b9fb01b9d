//! A scratch folder in which to run the command, and reading what it wrote.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use fslm::C64;
use hdf5::H5Type;

use crate::support::project;

/// No test takes longer, even on a slow machine.
const TIME_LIMIT: Duration = Duration::from_secs(900);

/// The sender keeps a watchdog waiting, which ends all the tests if this one hangs.
pub struct Case(tempfile::TempDir, #[expect(dead_code)] Sender<()>);

/// A finished command.
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub log: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), log: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.log);
        self
    }

    /// Exit status 2, with one message that holds these words.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        let ran = self.exits(2);
        let errors: Vec<&str> = ran.log.lines().filter(|line| line.starts_with("error")).collect();
        assert!(
            errors.len() == 1 && errors[0].contains(words),
            "expected `{words}` once in: {}",
            ran.log
        );
    }
}

impl Case {
    /// With `case.toml`, in which `DATA` and `TESTS` stand for the project's data folders.
    pub fn new(config: &str) -> Self {
        let (alive, watchdog) = channel();
        let test = std::thread::current();
        std::thread::spawn(move || {
            if watchdog.recv_timeout(TIME_LIMIT) == Err(RecvTimeoutError::Timeout) {
                let message = format!(
                    "{} has not ended in {TIME_LIMIT:?}\n",
                    test.name().unwrap_or("a test")
                );
                let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
                std::process::exit(1);
            }
        });
        let case = Self(tempfile::tempdir().unwrap(), alive);
        let folder = |name: &str| project(name).display().to_string();
        case.write(
            "case.toml",
            config.replace("DATA", &folder("configs/data")).replace("TESTS", &folder("tests/data")),
        );
        case
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn copy(&self, from: impl AsRef<Path>, name: &str) {
        self.write(name, std::fs::read(from).unwrap());
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn launcher() -> String {
        std::env::var("MPIRUN").unwrap_or("mpirun".into())
    }

    /// The command on this many ranks, or for 0 without a launcher, after the words of `wrapper`.
    pub fn wrapped(&self, wrapper: &[&str], ranks: usize, arguments: &str) -> Command {
        let launcher = Self::launcher();
        let count = ranks.to_string();
        let launch: &[&str] = if ranks > 0 { &[&launcher, "-n", &count] } else { &[] };
        let words = [wrapper, launch, &[env!("CARGO_BIN_EXE_fslm")]].concat();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).args(arguments.split_whitespace()).current_dir(self.0.path());
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .env_remove("RUST_LOG");
        for flag in [
            "ALLOW_RUN_AS_ROOT",
            "ALLOW_RUN_AS_ROOT_CONFIRM",
            "MCA_rmaps_base_oversubscribe",
            "MCA_mpi_yield_when_idle",
        ] {
            command.env(format!("OMPI_{flag}"), "1");
        }
        for (name, value) in [
            ("pml", "ob1"),
            ("btl", "self,vader"),
            ("oob_tcp_if_include", "lo"),
            ("odls_base_sigkill_timeout", "0"),
            ("hwloc_base_binding_policy", "none"),
        ] {
            command.env(format!("OMPI_MCA_{name}"), value);
        }
        command.env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
        // Open MPI's own scratch folders must not collide between tests.
        command.env("OMPI_MCA_orte_tmpdir_base", self.scratch());
        command
    }

    /// Compiles a C file of the tests' data, and returns the setting that preloads it.
    pub fn preload(&self, name: &str) -> String {
        let library = self.scratch().join(format!("{name}.so"));
        let mut compile = Command::new("cc");
        compile.args(["-shared", "-fPIC", "-o"]).arg(&library);
        compile.arg(project(&format!("tests/data/{name}.c"))).arg("-ldl");
        assert!(library.exists() || compile.status().unwrap().success());
        format!("LD_PRELOAD={}", library.display())
    }

    pub fn is_open_mpi(&self) -> bool {
        mpi::environment::library_version().unwrap().contains("Open MPI")
    }

    /// A folder beside its own, for what is no output of the command.
    fn scratch(&self) -> PathBuf {
        let folder =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(self.0.path().file_name().unwrap());
        std::fs::create_dir_all(&folder).unwrap();
        folder
    }

    pub fn spawn(&self, ranks: usize, arguments: &str) -> Child {
        self.wrapped(&[], ranks, arguments).spawn().unwrap()
    }

    /// The same, with each wave made to take at least 20 ms, so that a small run lasts long enough to be stopped.
    pub fn spawn_slowly(&self, ranks: usize, arguments: &str) -> Child {
        self.wrapped(&["env", "SLOW_WHILE=/", &self.preload("slow_waves")], ranks, arguments)
            .spawn()
            .unwrap()
    }

    /// A command that hangs fails its test.
    pub fn fslm(&self, ranks: usize, arguments: &str) -> Ran {
        self.under(&[], ranks, arguments)
    }

    /// The same, after the words of `wrapper`.
    pub fn under(&self, wrapper: &[&str], ranks: usize, arguments: &str) -> Ran {
        let wrapper = [&["timeout", "-k", "5", "240"], wrapper].concat();
        self.wrapped(&wrapper, ranks, arguments).output().unwrap().into()
    }

    pub fn open(&self, file: &str) -> hdf5::File {
        hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .open(self.path(file))
            .unwrap()
    }

    pub fn edit(&self, file: &str) -> hdf5::File {
        hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .open_rw(self.path(file))
            .unwrap()
    }

    pub fn read<T: H5Type>(&self, file: &str, name: &str) -> Vec<T> {
        let values = self.open(file).dataset(name).unwrap().read_raw().unwrap();
        assert!(!values.is_empty(), "{name} is empty");
        values
    }

    pub fn attribute(&self, file: &str, name: &str) -> String {
        let text: hdf5::types::VarLenUnicode =
            self.open(file).attr(name).unwrap().read_scalar().unwrap();
        text.to_string()
    }

    /// Complex profiles, each u, then v, then w.
    pub fn shapes(&self, file: &str, name: &str) -> Vec<Vec<C64>> {
        let length = 3 * self.read::<f64>(file, "y").len();
        self.read::<C64>(file, name).chunks(length).map(Vec::from).collect()
    }

    /// Every dataset as its bytes lie on disk.
    fn datasets(&self, file: &str) -> BTreeMap<String, Vec<u8>> {
        let bytes = std::fs::read(self.path(file)).unwrap();
        let stored = |set: &hdf5::Dataset| {
            (
                set.name(),
                bytes[set.offset().unwrap() as usize..][..set.storage_size() as usize].to_vec(),
            )
        };
        self.open(file).datasets().unwrap().iter().map(stored).collect()
    }

    #[track_caller]
    pub fn assert_identical(&self, first: &str, second: &str) {
        let first = self.datasets(first);
        let second = self.datasets(second);
        assert!(first.len() > 5 && first.keys().eq(second.keys()));
        first.iter().for_each(|(name, bytes)| assert!(*bytes == second[name], "{name} differs"));
    }
}

impl Drop for Case {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(self.scratch());
    }
}
