//! Progress with its rate and the time left: a bar on a terminal, and plain lines in a log.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use crate::words::{count, duration};

const LINE_INTERVAL: Duration = Duration::from_secs(10);
const BAR_WIDTH: usize = 30;

pub struct Progress {
    total: usize,
    unit: String,
    pending_at_first: usize,
    start: Instant,
    last_line: Option<Instant>,
    has_bar: bool,
}

/// Under `mpirun`, standard error is a pipe, so what counts is where `mpirun` sends its own.
fn reaches_terminal() -> bool {
    let launcher_error =
        || std::fs::read_link(format!("/proc/{}/fd/2", std::os::unix::process::parent_id()));
    let is_terminal = |path: std::path::PathBuf| {
        path.starts_with("/dev/pts") || path.to_string_lossy().starts_with("/dev/tty")
    };
    std::io::stderr().is_terminal()
        || super::launcher::rank().is_some() && launcher_error().is_ok_and(is_terminal)
}

impl Progress {
    pub fn new(total: usize, pending_at_first: usize, unit: &str) -> Self {
        let has_bar = reaches_terminal() && log::log_enabled!(log::Level::Info);
        Self {
            total,
            unit: unit.into(),
            pending_at_first,
            start: Instant::now(),
            last_line: None,
            has_bar,
        }
    }

    pub fn show(&mut self, pending: usize) {
        let total = self.total;
        let done = total - pending;
        let rate = (self.pending_at_first - pending) as f64 / self.start.elapsed().as_secs_f64();
        let left = duration(pending as f64 / rate);
        let line = format!(
            "{done} of {} ({}%), {rate:.0} {}s/s, {left} left",
            count(total, &self.unit),
            100 * done / total,
            self.unit
        );
        if self.has_bar {
            eprint!("\r[{:BAR_WIDTH$}] {line}\x1b[K", "#".repeat(BAR_WIDTH * done / total));
        } else if done == total || self.last_line.is_none_or(|last| last.elapsed() >= LINE_INTERVAL)
        {
            log::info!("{line}");
            self.last_line = Some(Instant::now());
        }
    }

    pub fn finish(self) {
        if self.has_bar {
            eprintln!();
        }
    }
}
