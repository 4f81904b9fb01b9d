//! The `fslm` command, as users run it. `MPIRUN` names the launcher, if it is not `mpirun`.

mod bad_input;
mod case;
mod cluster;
mod foreign;
mod formats;
mod large;
mod mistakes;
mod own_flows;
mod profiles;
mod ranks;
mod spectra;
mod spod;
mod stopping;
#[path = "../support/mod.rs"]
mod support;
mod sweep;
mod tables;
