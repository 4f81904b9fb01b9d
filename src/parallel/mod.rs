//! Everything that the ranks of a job do together.
//!
//! | File | Job |
//! |---|---|
//! | `world` | Starting MPI, and passing messages |
//! | `launcher`, `open_mpi` | What the launcher has set, and the settings that Open MPI needs |
//! | `one_job` | Checking that all nodes have the same program and the same files |
//! | `rounds` | The main loop of a campaign: solve alone, then write together |
//! | `schedule` | Which waves each rank solves in a round |
//! | `stop` | Signals, time limits and stop files |
//! | `reading` | Reading a result back, for resuming and for the summary |
//! | `progress`, `clock` | What the log says of the progress, and of where the time went |
//! | `spod` | The ranks' part in SPOD |

pub mod clock;
pub mod launcher;
pub mod one_job;
mod open_mpi;
pub mod progress;
pub mod reading;
pub mod rounds;
pub mod schedule;
pub mod spod;
pub mod stop;
pub mod world;
