//! What a launcher tells a process through the environment, before or without MPI.

use crate::error::{Error, Result};

/// The variable in which each kind of launcher gives the number of ranks, and that kind.
const SIZES: [(&str, &str); 2] = [
    ("OMPI_COMM_WORLD_SIZE", "Open MPI's mpirun"),
    ("PMI_SIZE", "the mpiexec of MPICH or Intel MPI, or srun --mpi=pmi2"),
];

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

pub fn rank() -> Option<usize> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].into_iter().find_map(number)
}

/// Under the launcher of another MPI, each process finds itself alone in a job of its own.
pub fn check_belongs_to_library(ranks_in_job: usize) -> Result<()> {
    let given = SIZES.map(|(variable, launcher)| Some((variable, number(variable)?, launcher)));
    match given.into_iter().flatten().next() {
        Some((variable, ranks @ 2.., launcher)) if ranks_in_job == 1 => {
            let library = crate::hdf5_io::mpi_version();
            Err(Error::Input(format!(
                "the launcher started {ranks} ranks ({variable}={ranks}), but MPI does not join them. It seems to be \
                 {launcher}, whereas fslm was built with {library}; use that library's own launcher"
            )))
        }
        _ => Ok(()),
    }
}
