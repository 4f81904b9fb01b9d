//! The ranks of a job, and the few things that they do together.

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::open_mpi;
use crate::error::{Error, Result};
use crate::store::ffi;

/// The rank that a launcher gave this process, before or without MPI.
pub fn launcher_rank() -> Option<usize> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}

pub struct World {
    pub comm: SimpleCommunicator,
    pub rank: usize,
    pub size: usize,
    _universe: Universe,
}

impl World {
    /// Starts MPI, with or without a launcher. From here on a panic aborts the whole job.
    pub fn start() -> Result<Self> {
        open_mpi::set_defaults(
            launcher_rank().is_some() || std::env::var_os("SLURM_STEP_ID").is_some(),
        );
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Error::Failure("MPI was started twice".into()))?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            ffi::abort_job(1);
        }));
        let comm = universe.world();
        Ok(Self {
            rank: comm.rank() as usize,
            size: comm.size() as usize,
            comm,
            _universe: universe,
        })
    }

    /// Logs what is unsafe in how the job was launched.
    pub fn log_doubts(&self) {
        if let Some(warning) = open_mpi::warning().filter(|_| self.is_root() && self.size > 1) {
            log::warn!("{warning}");
        }
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Runs `task` on rank 0. Every rank gets the first part of its outcome, or its error, and
    /// rank 0 keeps the second.
    pub fn on_root<T: Serialize + DeserializeOwned, K>(
        &self,
        task: impl FnOnce() -> Result<(T, K)>,
    ) -> Result<(T, Option<K>)> {
        let (shared, kept) = match self.is_root().then(task) {
            Some(Ok((shared, kept))) => (Some(Ok(shared)), Some(kept)),
            Some(Err(error)) => (Some(Err(error)), None),
            None => (None, None),
        };
        Ok((self.broadcast::<Result<T>>(0, shared)??, kept))
    }

    /// If any rank has an error, every rank gets that of the lowest.
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let [lowest] = self.min([if outcome.is_err() { self.rank } else { self.size }]);
        if lowest == self.size {
            return outcome;
        }
        Err(self.broadcast(lowest, outcome.err().filter(|_| lowest == self.rank))?)
    }

    /// For a step inside which the other ranks may be waiting for this one: an error ends the job.
    pub fn or_abort<T>(&self, outcome: Result<T>, advice: &str) -> T {
        outcome.unwrap_or_else(|error| {
            eprintln!("error: {error}{advice}");
            ffi::abort_job(1)
        })
    }

    pub fn min<const N: usize>(&self, values: [usize; N]) -> [usize; N] {
        self.reduce(values, SystemOperation::min())
    }

    pub fn sum<const N: usize>(&self, values: [usize; N]) -> [usize; N] {
        self.reduce(values, SystemOperation::sum())
    }

    /// Sends each rank its part of `data`, and puts the parts received in order of rank.
    pub fn exchange(
        &self,
        data: &[f64],
        sent: &[usize],
        gathered: &mut Vec<f64>,
        received: &[usize],
    ) {
        let split = |counts: &[usize]| -> (Vec<i32>, Vec<i32>) {
            counts
                .iter()
                .scan(0, |start, &count| {
                    Some((count as i32, std::mem::replace(start, *start + count as i32)))
                })
                .unzip()
        };
        gathered.resize(received.iter().sum(), 0.0);
        let (sent, parts) = (split(sent), split(received));
        self.comm.all_to_all_varcount_into(
            &Partition::new(data, sent.0, sent.1),
            &mut PartitionMut::new(&mut gathered[..], parts.0, parts.1),
        );
    }

    /// Every rank's `data`, which is of one length, in order of rank.
    pub fn gather(&self, data: &[f64]) -> Vec<f64> {
        let mut gathered = vec![0.0; data.len() * self.size];
        self.comm.all_gather_into(data, &mut gathered[..]);
        gathered
    }

    fn reduce<const N: usize>(&self, values: [usize; N], operation: SystemOperation) -> [usize; N] {
        let mut reduced = [0; N];
        self.comm.all_reduce_into(&values[..], &mut reduced[..], operation);
        reduced
    }

    /// `value` is `Some` on the sender alone.
    fn broadcast<T: Serialize + DeserializeOwned>(
        &self,
        sender: usize,
        value: Option<T>,
    ) -> Result<T> {
        let sender = self.comm.process_at_rank(sender as i32);
        let mut bytes =
            value.as_ref().and_then(|value| postcard::to_stdvec(value).ok()).unwrap_or_default();
        let mut length = bytes.len();
        sender.broadcast_into(&mut length);
        bytes.resize(length, 0);
        bytes.chunks_mut(1 << 30).for_each(|piece| sender.broadcast_into(piece));
        let received = postcard::from_bytes(&bytes);
        received.map_err(|error| {
            Error::Failure(format!(
                "the ranks do not understand each other; do all run one build? ({error})"
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The test launches itself on two ranks, where it takes the first branch.
    #[test]
    fn a_panic_on_one_rank_aborts_the_job() {
        if launcher_rank().is_some() {
            let world = World::start().unwrap();
            assert!(world.is_root(), "rank 1 panics");
            loop {
                world.sum([1]);
            }
        }
        let launcher = std::env::var("MPIRUN").unwrap_or("mpirun".into());
        let output = (std::process::Command::new("timeout").args(["60", &launcher, "-n", "2"]))
            .arg(std::env::current_exe().unwrap())
            .args(["a_panic_on_one_rank_aborts_the_job", "--nocapture"])
            .envs(
                ["ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"]
                    .map(|name| (format!("OMPI_{name}"), "1")),
            )
            .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("rank 1 panics"));
        assert_eq!(output.status.code(), Some(1));
    }
}
