//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::config::flow::{GeometryKey, Mean};
use crate::parallel::stop::parse_time_limit;

/// Resolvent and forced stochastic linear modes of wall turbulence.
///
/// Exit status: 0 complete, 2 bad input, 75 stopped early and resumable, 1 anything else.
#[derive(Parser)]
#[command(name = "fslm", version = crate::hdf5_io::VERSION)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve the waves of a configuration into one HDF5 file
    Run(RunArguments),
    /// Predict the spectra at some heights with the local model, into one HDF5 file
    Spectra(RunArguments),
    /// Check every input, and estimate the file size, memory and core-hours
    Plan(PlanArguments),
    /// Summarise a result file, finished or not, or a SPOD file
    Info {
        file: PathBuf,
        /// Print only the stored configuration, which repeats the run
        #[arg(long)]
        config: bool,
    },
    /// Print a profile as it was understood, or the built-in one, as CSV
    Profile(ProfileArguments),
    /// Compute SPOD and profiles from simulation data
    Spod {
        #[command(flatten)]
        config: ConfigArguments,
        /// Replace existing files
        #[arg(long)]
        overwrite: bool,
    },
    /// Print a commented configuration that runs as it is
    Init,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub config: ConfigArguments,
    /// The result file, in place of output.file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Solve only what is pending in the file, or start afresh if there is none
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace an existing file
    #[arg(long)]
    pub overwrite: bool,
    /// Stop after this long, with exit status 75: in SLURM's forms, or like 90s
    #[arg(long, value_name = "T", value_parser = parse_time_limit)]
    pub time_limit: Option<Duration>,
    /// Stop, with exit status 75, once this file exists
    #[arg(long, value_name = "FILE")]
    pub stop_file: Option<PathBuf>,
}

#[derive(Args)]
pub struct PlanArguments {
    #[command(flatten)]
    pub config: ConfigArguments,
    /// The result file, in place of output.file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The number of ranks to plan for
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub ranks: u32,
    /// About how many waves to time
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub sample: u32,
    /// What the file system takes from all the ranks together; by default the output's is timed
    #[arg(long, value_name = "MB/S", value_parser = clap::value_parser!(u32).range(1..))]
    pub write_rate: Option<u32>,
}

#[derive(Args)]
pub struct ConfigArguments {
    /// The TOML configuration
    #[arg(value_name = "CONFIG")]
    pub path: PathBuf,
    /// Override one key, as in flow.re_tau=5200
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct ProfileArguments {
    /// Text tables of the mean and stresses; none for the built-in profile
    pub files: Vec<PathBuf>,
    /// The shape of the flow; a channel by default
    #[arg(long, ignore_case = true)]
    pub geometry: Option<GeometryKey>,
    /// A boundary layer's open top, in delta_99
    #[arg(long, value_name = "X")]
    pub height: Option<f64>,
    /// The friction Reynolds number, where the files do not give it
    #[arg(long, value_name = "N")]
    pub re_tau: Option<f64>,
    /// The viscosity, for files in outer units
    #[arg(long, value_name = "X")]
    pub nu: Option<f64>,
    /// The friction velocity, for outer units that do not reach the viscous sublayer
    #[arg(long, value_name = "X")]
    pub u_tau: Option<f64>,
    /// The half-height, radius or delta_99, in the units of y
    #[arg(long, value_name = "X")]
    pub half_height: Option<f64>,
    /// A file's columns, such as y_plus,U,_,uu; once for each file, and '' to go by its heading
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    pub columns: Vec<String>,
    /// The mean velocity of the built-in profile
    #[arg(long, ignore_case = true)]
    pub mean: Option<Mean>,
    /// Take the profile of a pipe, a boundary layer or Couette flow for a channel's
    #[arg(long)]
    pub treat_as_channel: bool,
    /// Fit a smooth profile to sparse or noisy measurements, and take what they lack from the built-in one
    #[arg(long)]
    pub fit: bool,
    /// Print the profile as the models see it at these heights, such as 1,5,15, and not at its own rows
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub y_plus: Vec<f64>,
    /// The same at this many heights, which are evenly spaced in the logarithm from y+ = 0.1 on
    #[arg(long, value_name = "N", conflicts_with = "y_plus", value_parser = clap::value_parser!(u32).range(2..=100_000))]
    pub points: Option<u32>,
}
