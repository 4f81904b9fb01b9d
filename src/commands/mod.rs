//! The command line: arguments in, messages and an exit status out.

mod arguments;
mod campaign;
mod info;
mod plan;
mod profile;
mod resume;
mod spod;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command, PlanArguments, RunArguments};
use crate::config::document::Document;
use crate::error::{Error, Result};
use crate::parallel::clock::Clock;
use crate::parallel::launcher;
use crate::parallel::one_job::Nodes;
use crate::parallel::stop::Stop;
use crate::parallel::world::World;
use crate::work::Campaign;
use crate::work::spectra::Spectra;
use crate::work::sweep::Sweep;

const COMPLETE: u8 = 0;
const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;
/// `EX_TEMPFAIL`: stopped early, and resumable.
const STOPPED: u8 = 75;

/// The exit status, and the text for standard output.
type Outcome = Result<(u8, String)>;

pub fn main() -> ExitCode {
    // Outside MPI, only the first of several launched copies speaks. The others must succeed, or
    // the launcher could kill it before it has.
    let is_silent = launcher::rank().is_some_and(|rank| rank > 0);
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        // Other ranks may have understood their arguments, and be waiting for this one.
        Err(error) if error.use_stderr() && launcher::rank().is_some() => {
            return under_mpi(|world| {
                Nodes::of_one_build(world, "with arguments that it refuses")?;
                Err(Error::Input(error.to_string().trim_start_matches("error: ").trim_end().into()))
            })
            .into();
        }
        Err(_) if is_silent => return COMPLETE.into(),
        Err(error) => error.exit(),
    };
    ExitCode::from(match command {
        Command::Run(arguments) => run::<Sweep>(&arguments),
        Command::Spectra(arguments) => run::<Spectra>(&arguments),
        Command::Spod { config, overwrite } => under_mpi(|world| {
            Ok((COMPLETE, spod::run(world, &config.path, &config.overrides, overwrite)?))
        }),
        _ if is_silent => COMPLETE,
        Command::Plan(arguments) => alone(|| plan(&arguments)),
        Command::Info { file, config } => alone(|| info::info(&file, config)),
        Command::Profile(arguments) => alone(|| profile::show(arguments)),
        Command::Init => alone(|| Ok(include_str!("init.toml").into())),
    })
}

fn run<C: Campaign>(arguments: &RunArguments) -> u8 {
    let clock = Clock::start();
    let stop = Stop::watch(arguments.time_limit, arguments.stop_file.clone());
    under_mpi(|world| {
        let (is_complete, summary) = campaign::run::<C>(world, arguments, stop, clock)?;
        Ok((if is_complete { COMPLETE } else { STOPPED }, summary))
    })
}

fn plan(arguments: &PlanArguments) -> Result<String> {
    let document = Document::load(&arguments.config.path, &arguments.config.overrides)?;
    if document.has("spectra") {
        plan::plan::<Spectra>(&document, arguments)
    } else {
        plan::plan::<Sweep>(&document, arguments)
    }
}

fn alone(command: impl FnOnce() -> Result<String>) -> u8 {
    start_logging(0);
    report(command().map(|text| (COMPLETE, text)))
}

/// Every rank reaches the same outcome, and rank 0 reports it before any rank exits.
fn under_mpi(command: impl FnOnce(&World) -> Outcome) -> u8 {
    let world = match World::start() {
        Ok(world) => world,
        Err(error) => return report(Err(error)),
    };
    start_logging(world.rank);
    world.log_doubts();
    let outcome = command(&world);
    world.sum([if world.is_root() { report(outcome).into() } else { 0 }])[0] as u8
}

fn report(outcome: Outcome) -> u8 {
    let printed = outcome.and_then(|(status, text)| {
        let mut out = std::io::stdout();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Failure(format!("cannot print the output: {error}")))
            }
            _ => Ok(status),
        }
    });
    printed.unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        if matches!(error, Error::Input(_)) { BAD_INPUT } else { FAILURE }
    })
}

fn start_logging(rank: usize) {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("info"))
        .format(move |out, record| {
            let level = record.level().as_str().to_lowercase().replace("warn", "warning");
            writeln!(out, "[rank {rank}] {level}: {}", record.args())
        })
        .init();
}
