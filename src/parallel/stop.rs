//! Requests to stop early: a time limit, a signal, or a file that appears.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

use super::launcher;
use crate::error::{Error, Result};

const LOOK_INTERVAL: Duration = Duration::from_millis(250);

pub struct Stop {
    signalled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// The file to look for, and when to look next.
    file: Option<(PathBuf, Cell<Instant>)>,
}

impl Stop {
    /// The time limit counts from now. To spare the file system, only rank 0 looks for `file`.
    pub fn watch(time_limit: Option<Duration>, file: Option<PathBuf>) -> Result<Self> {
        let signalled = Arc::new(AtomicBool::new(false));
        // With SIGXFSZ caught, passing a file size limit is a failed write and not a sudden death.
        let flags = [
            (SIGUSR1, &signalled),
            (SIGTERM, &signalled),
            (SIGINT, &signalled),
            (SIGXFSZ, &Arc::default()),
        ];
        for (signal, flag) in flags {
            signal_hook::flag::register(signal, Arc::clone(flag)).map_err(|error| {
                Error::Failure(format!("cannot catch signal {signal}: {error}"))
            })?;
        }
        Ok(Self {
            signalled,
            deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            file: file
                .filter(|_| launcher::rank().is_none_or(|rank| rank == 0))
                .map(|path| (path, Instant::now().into())),
        })
    }

    pub fn is_requested(&self) -> bool {
        if let Some((path, next)) =
            self.file.as_ref().filter(|(_, next)| Instant::now() >= next.get())
        {
            self.signalled.fetch_or(path.exists(), Ordering::Relaxed);
            next.set(Instant::now() + LOOK_INTERVAL);
        }
        self.signalled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// SLURM's forms (M, M:S, H:M:S, D-H, D-H:M, D-H:M:S), or numbers with units, as in `90s` or
/// `1h30m`. As in SLURM, `unlimited` and a zero in its forms set no limit.
pub fn parse_time_limit(text: &str) -> std::result::Result<Duration, String> {
    let text = text.trim().to_lowercase();
    if matches!(text.as_str(), "unlimited" | "infinite") {
        return Ok(Duration::MAX);
    }
    let number = |text: &str| {
        text.parse::<f64>().ok().filter(|_| text.chars().all(|c| c.is_ascii_digit() || c == '.'))
    };
    let unit = |c: char| "smhd".find(c).map(|i| [1.0, 60.0, 3600.0, 86_400.0][i]);
    let seconds: Option<f64> = if text.ends_with(|c| unit(c).is_some()) {
        let part =
            |part: &str| Some(unit(part.chars().last()?)? * number(&part[..part.len() - 1])?);
        text.split_inclusive(|c| unit(c).is_some()).map(part).sum()
    } else {
        let (days, clock) =
            text.split_once('-').map_or((None, text.as_str()), |(days, clock)| (Some(days), clock));
        let parts: Vec<&str> = clock.split(':').collect();
        let units: &[f64] =
            if days.is_some() || parts.len() == 3 { &[3600.0, 60.0, 1.0] } else { &[60.0, 1.0] };
        let clock = parts.iter().enumerate().map(|(i, part)| Some(number(part)? * units.get(i)?));
        match clock.chain(days.map(|days| Some(86_400.0 * number(days)?))).sum() {
            Some(0.0) => return Ok(Duration::MAX),
            seconds => seconds,
        }
    };
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or_else(|| {
        "expected minutes, M:S, H:M:S, D-H:M:S, or a time such as 90s, 30m or 2h".into()
    })
}

#[cfg(test)]
mod tests {
    use super::parse_time_limit;

    #[test]
    fn time_limits() {
        let good = [
            ("90s", 90),
            ("5", 300),
            ("5:30", 330),
            ("1:02:03", 3723),
            ("2-1", 176_400),
            ("1-0:30", 88_200),
            ("1-0:0:7", 86_407),
            ("1H30M", 5400),
            ("0s", 0),
            ("0", u64::MAX),
            ("00:00:00", u64::MAX),
        ];
        for (text, seconds) in good {
            assert_eq!(parse_time_limit(text).map(|limit| limit.as_secs()), Ok(seconds), "{text}");
        }
        for text in ["", "s", "-5", "1:2:3:4", "soon", "1e9", "nan", "5 m s", "é"] {
            assert!(parse_time_limit(text).is_err(), "{text}");
        }
    }
}
