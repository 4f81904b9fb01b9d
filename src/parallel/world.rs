//! The ranks of a job, and the few things that they do together.

use std::ops::Range;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{launcher, open_mpi};
use crate::error::{Error, Result};
use crate::hdf5_io::ffi;
use crate::work::share;

/// What one rank can send to another.
pub trait Message: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Message for T {}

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
            launcher::rank().is_some() || std::env::var_os("SLURM_STEP_ID").is_some(),
        );
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Error::Failure("MPI was started twice".into()))?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            ffi::abort_job(1);
        }));
        let comm = universe.world();
        let size = comm.size() as usize;
        launcher::check_belongs_to_library(size)?;
        Ok(Self { rank: comm.rank() as usize, size, comm, _universe: universe })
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

    /// This rank's share of so many things.
    pub fn share(&self, count: usize) -> Range<usize> {
        share(count, self.rank, self.size)
    }

    /// Runs `task` on rank 0. Every rank gets the first part of its outcome, or its error, and
    /// rank 0 keeps the second.
    pub fn on_root<T: Message, K>(
        &self,
        task: impl FnOnce() -> Result<(T, K)>,
    ) -> Result<(T, Option<K>)> {
        let (shared, kept) = match self.is_root().then(task) {
            Some(Ok((shared, kept))) => (Some(Ok(shared)), Some(kept)),
            Some(Err(error)) => (Some(Err(error)), None),
            None => (None, None),
        };
        Ok((self.broadcast_outcome(shared)?, kept))
    }

    /// From rank 0, which alone has `Some`.
    fn broadcast_outcome<T: Message>(&self, outcome: Option<Result<T>>) -> Result<T> {
        let Some(outcome) = outcome else { return broadcast(&self.comm, 0, None) };
        let Ok(mut bytes) = postcard::to_stdvec(&outcome) else {
            // Nothing but a path can fail to be encoded.
            let problem = "a file has a name that is not UTF-8; rename it, or its folder";
            return broadcast(&self.comm, 0, Some(Err(Error::Input(problem.into()))));
        };
        broadcast_bytes(&self.comm, 0, &mut bytes);
        outcome
    }

    /// Runs `task` on the rank that has `kept`, which is rank 0, and gives every rank its outcome.
    pub fn with_kept<T: Message, K>(
        &self,
        kept: Option<K>,
        task: impl FnOnce(K) -> Result<T>,
    ) -> Result<T> {
        self.broadcast_outcome(kept.map(task))
    }

    /// If any rank has an error, every rank gets that of the lowest.
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let [lowest] = self.min([if outcome.is_err() { self.rank } else { self.size }]);
        if lowest == self.size {
            return outcome;
        }
        Err(broadcast(&self.comm, lowest, outcome.err().filter(|_| lowest == self.rank)))
    }

    /// For a step inside which the other ranks may be waiting for this one: an error ends the job.
    pub fn or_abort<T>(&self, outcome: Result<T>, advice: &str) -> T {
        outcome.unwrap_or_else(|error| {
            eprintln!("error: {error}{advice}");
            ffi::abort_job(1)
        })
    }

    pub fn wait_for_all(&self) {
        self.comm.barrier();
    }

    /// If they do not, the job must be aborted.
    pub fn all_arrive_within(&self, patience: Duration) -> bool {
        let began = Instant::now();
        let mut barrier = self.comm.immediate_barrier();
        while let Err(unfinished) = barrier.test() {
            if began.elapsed() > patience {
                std::mem::forget(unfinished);
                return false;
            }
            barrier = unfinished;
            std::thread::yield_now();
        }
        true
    }

    pub fn min<const N: usize>(&self, values: [usize; N]) -> [usize; N] {
        self.reduce(values, SystemOperation::min())
    }

    pub fn sum<const N: usize>(&self, values: [usize; N]) -> [usize; N] {
        self.reduce(values, SystemOperation::sum())
    }

    /// Puts in the place of each number the largest that any rank has there.
    pub fn largest(&self, numbers: &mut [f64]) {
        let own = numbers.to_vec();
        self.comm.all_reduce_into(&own[..], numbers, SystemOperation::max());
    }

    /// Sends each rank its part of `data`, and puts the parts received in order of rank.
    pub fn exchange(
        &self,
        data: &[f64],
        sent: &[usize],
        gathered: &mut Vec<f64>,
        received: &[usize],
    ) {
        gathered.resize(received.iter().sum(), 0.0);
        self.comm.all_to_all_varcount_into(
            &Partition::new(data, counts(sent), starts(sent)),
            &mut PartitionMut::new(&mut gathered[..], counts(received), starts(received)),
        );
    }

    /// Every rank's `value`, in order, on rank 0. The others get none.
    pub fn gather<T: Message>(&self, value: &T) -> Vec<T> {
        let root = self.comm.process_at_rank(0);
        let own = encode(value);
        if !self.is_root() {
            root.gather_into(&own.len());
            root.gather_varcount_into(&own[..]);
            return vec![];
        }
        let mut lengths = vec![0; self.size];
        root.gather_into_root(&own.len(), &mut lengths[..]);
        let mut all = vec![0; lengths.iter().sum()];
        let mut parts = PartitionMut::new(&mut all[..], counts(&lengths), starts(&lengths));
        root.gather_varcount_into_root(&own[..], &mut parts);
        starts(&lengths).into_iter().map(|start| decode(&all[start as usize..])).collect()
    }

    /// Gives each rank its own of rank 0's `values`.
    pub fn scatter<T: Message>(&self, values: &[T]) -> T {
        let root = self.comm.process_at_rank(0);
        let mut length = 0_usize;
        if !self.is_root() {
            root.scatter_into(&mut length);
            let mut own = vec![0; length];
            root.scatter_varcount_into(&mut own[..]);
            return decode(&own);
        }
        let each: Vec<Vec<u8>> = values.iter().map(encode).collect();
        let lengths: Vec<usize> = each.iter().map(Vec::len).collect();
        root.scatter_into_root(&lengths[..], &mut length);
        let all = each.concat();
        let mut own = vec![0; length];
        let parts = Partition::new(&all[..], counts(&lengths), starts(&lengths));
        root.scatter_varcount_into_root(&parts, &mut own[..]);
        decode(&own)
    }

    fn reduce<const N: usize>(&self, values: [usize; N], operation: SystemOperation) -> [usize; N] {
        let mut reduced = [0; N];
        self.comm.all_reduce_into(&values[..], &mut reduced[..], operation);
        reduced
    }
}

/// `value` is `Some` on the sender alone.
pub fn broadcast<T: Message>(comm: &SimpleCommunicator, sender: usize, value: Option<T>) -> T {
    let mut bytes = value.as_ref().map(encode).unwrap_or_default();
    broadcast_bytes(comm, sender, &mut bytes);
    value.unwrap_or_else(|| decode(&bytes))
}

fn broadcast_bytes(comm: &SimpleCommunicator, sender: usize, bytes: &mut Vec<u8>) {
    let sender = comm.process_at_rank(sender as i32);
    let mut length = bytes.len();
    sender.broadcast_into(&mut length);
    bytes.resize(length, 0);
    // MPI counts in 32 bits.
    bytes.chunks_mut(1 << 30).for_each(|piece| sender.broadcast_into(piece));
}

fn counts(lengths: &[usize]) -> Vec<i32> {
    lengths.iter().map(|&length| length as i32).collect()
}

fn starts(lengths: &[usize]) -> Vec<i32> {
    let advance = |start: &mut i32, &length: &usize| {
        *start += length as i32;
        Some(*start - length as i32)
    };
    lengths.iter().scan(0, advance).collect()
}

fn encode<T: Message>(value: &T) -> Vec<u8> {
    postcard::to_stdvec(value).unwrap_or_else(|error| misunderstood(&error))
}

fn decode<T: Message>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).unwrap_or_else(|error| misunderstood(&error))
}

fn misunderstood(error: &postcard::Error) -> ! {
    eprintln!("error: the ranks cannot pass a message ({error})");
    ffi::abort_job(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The test launches itself on two ranks, where it takes the first branch.
    #[test]
    fn a_panic_on_one_rank_aborts_the_job() {
        if launcher::rank().is_some() {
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
