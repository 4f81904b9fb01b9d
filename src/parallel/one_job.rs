//! Proof that the ranks are one job: one build, the same inputs, and one and the same output.
//!
//! Each check is made before any file is changed, and every rank gets its verdict.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use serde::{Deserialize, Serialize};

use super::world::{Message, World, broadcast};
use crate::error::{Error, Result};
use crate::hdf5_io::{VERSION, Witness, ffi, host};
use crate::table::text::checksum;

const ONE_BUILD: &str = "give every node the same build";
const SHARE_IT: &str = "put it on a file system that all the nodes share";
/// How long the first exchange may take, in which a large job's ranks must also connect.
const PATIENCE: Duration = Duration::from_secs(15);
const PATIENCE_PER_RANK: Duration = Duration::from_millis(20);
/// The digits of a checksum that a message shows.
const SHOWN_DIGITS: usize = 12;

/// What tells a file from any other without reading it. Nodes number a shared device differently.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Stamp {
    inode: u64,
    bytes: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> std::io::Result<Self> {
        let file = std::fs::metadata(path)?;
        Ok(Self {
            inode: file.ino(),
            bytes: file.size(),
            modified: (file.mtime(), file.mtime_nsec()),
            changed: (file.ctime(), file.ctime_nsec()),
        })
    }
}

/// A file that is not the very one that rank 0 has under that name.
#[derive(Serialize, Deserialize)]
struct Copy {
    /// Its place in the list of files.
    number: usize,
    host: String,
    checksum: String,
}

/// The ranks of a job, with those that share this rank's node.
pub struct Nodes<'a> {
    world: &'a World,
    node: SimpleCommunicator,
    /// That of rank 0.
    first_host: String,
}

impl<'a> Nodes<'a> {
    /// Checks that every rank runs this `command` of this build. It is the ranks' first exchange.
    ///
    /// Any two releases must understand each other until their names are compared, so the messages
    /// up to there must keep their form.
    pub fn of_one_build(world: &'a World, command: &str) -> Result<Self> {
        let own = format!("`fslm {command}` of version {VERSION}");
        // A release without this check never joins the barrier, and so does not get far either.
        let patience = PATIENCE + PATIENCE_PER_RANK * world.size as u32;
        if !world.all_arrive_within(patience) {
            let silence = format!("other ranks have not answered in {} s", patience.as_secs());
            let cause = "They run an earlier release, or cannot be reached";
            eprintln!("error: host {} runs {own}, but {silence}. {cause}; {ONE_BUILD}", host());
            ffi::abort_job(2);
        }
        let ((first_host, first), _) = world.on_root(|| Ok(((host(), own.clone()), ())))?;
        let mismatch = |own: &str, first: &str, host: &str| {
            let problem = format!("host {host} runs {own}, but host {first_host} runs {first}");
            Error::Input(format!("{problem}; {ONE_BUILD}"))
        };
        world.agree(if own == first { Ok(()) } else { Err(mismatch(&own, &first, &host())) })?;

        let node = world.comm.split_shared(world.rank as i32);
        let nodes = Self { world, node, first_host: first_host.clone() };
        // The link holds even if the program has been built again since it started.
        let program = Some(PathBuf::from("/proc/self/exe")).filter(|link| link.exists());
        let program = program.or_else(|| std::env::current_exe().ok()).unwrap_or_default();
        nodes.compare(&[program], [0], |copy, original| {
            let named = |sum: &str| format!("{own} with the SHA-256 {}", &sum[..SHOWN_DIGITS]);
            mismatch(&named(&copy.checksum), &named(original), &copy.host)
        })?;
        Ok(nodes)
    }

    /// Checks that each rank has those of the `files` whose numbers it has `used`, as rank 0 has them.
    pub fn check_inputs(
        &self,
        files: &[PathBuf],
        used: impl IntoIterator<Item = usize>,
    ) -> Result<()> {
        self.compare(files, used, |copy, _| {
            let hosts = format!("host {} and host {}", copy.host, self.first_host);
            let problem = format!("differs between {hosts}; copy it again, or {SHARE_IT}");
            Error::in_file(&files[copy.number], problem)
        })
    }

    /// Checks that every node can write the very output that rank 0 has claimed.
    pub fn check_output(&self, output: &Path, witness: &Witness) -> Result<()> {
        // A relative path is another file on a rank that was started in another folder.
        let folder = std::env::current_dir().ok().map(PathBuf::into_os_string);
        let first_folder = self.of_first_on_node(folder.clone());
        let must_look = self.node.rank() == 0 || folder != first_folder;
        let seen = if must_look && !self.world.is_root() { witness.look() } else { Ok(()) };
        self.world.agree(seen.map_err(|cause| {
            let problem = format!(
                "host {} does not see the file that host {} would write ({cause}); {SHARE_IT}",
                host(),
                self.first_host
            );
            Error::in_file(output, problem)
        }))
    }

    /// On a shared file system the stamps agree, and nothing is read. Other files are compared by
    /// their checksums, once on each node. `differs` gets such a file, and the original's checksum.
    fn compare(
        &self,
        files: &[PathBuf],
        used: impl IntoIterator<Item = usize>,
        differs: impl Fn(&Copy, &str) -> Error,
    ) -> Result<()> {
        let world = self.world;
        let stamp = |number: usize| {
            Stamp::of(&files[number]).map_err(|cause| {
                let problem = format!("host {} does not see it ({cause}); {SHARE_IT}", host());
                Error::in_file(&files[number], problem)
            })
        };
        let stamps = || (0..files.len()).map(stamp).collect::<Result<Vec<Stamp>>>();
        let (originals, _) = world.on_root(|| Ok((stamps()?, ())))?;
        let own = used.into_iter().map(|number| Ok((number, stamp(number)?)));
        let mut own: BTreeMap<usize, Stamp> = world.agree(own.collect())?;
        own.retain(|&number, stamp| *stamp != originals[number]);
        let of_first = self.of_first_on_node(own.clone());
        own.retain(|number, stamp| self.node.rank() == 0 || of_first.get(number) != Some(stamp));

        let copy = |number: usize| {
            let on_host = |error| Error::Input(format!("on host {}, {error}", host()));
            Ok(Copy { number, host: host(), checksum: checksum(&files[number]).map_err(on_host)? })
        };
        let copies: Vec<Copy> = world.agree(own.into_keys().map(copy).collect())?;
        let mut copies: Vec<Copy> = world.gather(&copies).into_iter().flatten().collect();
        copies.sort_by_key(|copy| copy.number);
        let check = |of_one_file: &[Copy]| {
            let original = checksum(&files[of_one_file[0].number])?;
            let other = of_one_file.iter().find(|copy| copy.checksum != original);
            other.map_or(Ok(()), |copy| Err(differs(copy, &original)))
        };
        world.agree(copies.chunk_by(|one, next| one.number == next.number).try_for_each(check))
    }

    fn of_first_on_node<T: Message>(&self, own: T) -> T {
        broadcast(&self.node, 0, (self.node.rank() == 0).then_some(own))
    }
}
