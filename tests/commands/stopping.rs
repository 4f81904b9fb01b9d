//! However a run is stopped, resuming it gives the bits of an unbroken one.

use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::case::{Case, Ran};
use crate::support::project;

/// With 200 waves for each of these points.
fn sweep(points: usize) -> Case {
    Case::new(&format!(
        "flow.re_tau = 550\noutput.ny = 33\n[grid]\nlambda_x_plus = {{ from = 400, to = 9000, points = {points} }}\n\
         lambda_z_plus = {{ from = 80, to = 900, points = 20 }}\nc_plus = {{ from = 8, to = 19, points = 10 }}"
    ))
}

/// The same with 50 kB of shapes for each wave.
fn sweep_of_large_shapes(points: usize) -> Case {
    let case = sweep(points);
    let config = std::fs::read_to_string(case.path("case.toml")).unwrap();
    case.write("case.toml", config.replace("ny = 33", "ny = 513"));
    case
}

fn done(case: &Case) -> usize {
    if case.path("result.h5").exists() {
        case.read::<i8>("result.h5", "status").iter().filter(|status| **status != 0).count()
    } else {
        0
    }
}

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain");
        sleep(Duration::from_millis(10));
    }
}

/// A process and all that it started.
fn family(pid: u32) -> Vec<u32> {
    let parent = |entry: std::fs::DirEntry| {
        let stat = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        let parent: u32 = stat.rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?;
        (parent == pid).then(|| entry.file_name().to_str()?.parse::<u32>().ok())?
    };
    [pid]
        .into_iter()
        .chain(std::fs::read_dir("/proc").unwrap().flatten().filter_map(parent).flat_map(family))
        .collect()
}

fn ranks_of(job: &Child) -> Vec<u32> {
    let is_rank = |pid: &u32| {
        std::fs::read_to_string(format!("/proc/{pid}/comm")).is_ok_and(|name| name.trim() == "fslm")
    };
    family(job.id()).into_iter().filter(is_rank).collect()
}

fn send(pids: &[u32], signal: Signal) {
    pids.iter().for_each(|&pid| _ = kill_process(Pid::from_raw(pid as i32).unwrap(), signal));
}

fn finish(case: &Case) {
    case.fslm(2, "run case.toml --resume").exits(0);
    case.fslm(2, "run case.toml --output unbroken.h5").exits(0);
    case.assert_identical("unbroken.h5", "result.h5");
    assert_eq!(case.names(), ["case.toml", "result.h5", "unbroken.h5"]);
}

#[test]
fn twenty_kills_at_random_moments_lose_nothing() {
    let case = sweep(10);
    let mut rng = fastrand::Rng::with_seed(20);
    let mut progress = vec![];
    for kill in 0..20 {
        let mut job = case.spawn_slowly(1 + kill % 3, "run case.toml --resume");
        // The first kills fall around the file's creation, and the rest around the checkpoints.
        // From the tenth on there is work to lose, however slow the machine is.
        wait_until(|| case.path("result.h5.lock").exists() && (kill < 9 || done(&case) > 0));
        sleep(Duration::from_millis(rng.u64(0..if kill < 3 { 10 } else { 1300 })));
        send(&family(job.id()), Signal::KILL);
        job.wait().unwrap();
        progress.push(done(&case));
    }
    assert!(progress.is_sorted() && progress[9] > 0 && progress[18] < 2000, "{progress:?}");
    finish(&case);
}

/// Kills a campaign on one, three and two ranks, each time after it has saved something.
fn survives_kills(case: &Case, command: &str) {
    let mut progress = vec![0];
    for ranks in [1, 3, 2] {
        let mut job = case.spawn_slowly(ranks, &format!("{command} case.toml --resume"));
        wait_until(|| done(case) > progress[progress.len() - 1]);
        send(&family(job.id()), Signal::KILL);
        job.wait().unwrap();
        progress.push(done(case));
    }
    assert!(progress[3] < case.read::<i8>("result.h5", "status").len(), "{progress:?}");
    case.fslm(3, &format!("{command} case.toml --resume")).exits(0);
    case.fslm(2, &format!("{command} case.toml --output unbroken.h5")).exits(0);
    case.assert_identical("unbroken.h5", "result.h5");
}

#[test]
fn spline_shapes_survive_kills() {
    let case = Case::new(
        "flow.re_tau = 1e5\noutput = { shapes = 'spline', pressure = true }\n[grid]\n\
         lambda_x_plus = { from = 900, to = 9e5, points = 6 }\nlambda_z_plus = { from = 900, to = 9e4, points = 12 }\n\
         c_plus = { from = 8, to = 30, points = 10 }",
    );
    survives_kills(&case, "run");
}

#[test]
fn spectra_survive_kills() {
    let case = Case::new(
        "flow.re_tau = 550\noutput.file = 'result.h5'\nspectra.y_plus = { from = 5, to = 500, points = 2 }",
    );
    survives_kills(&case, "spectra");
}

#[test]
fn the_time_limit_and_each_signal_stop_with_status_75() {
    let case = sweep(10);
    let job = case.spawn_slowly(2, "run case.toml --resume --time-limit 2s");
    let ran = Ran::from(job.wait_with_output().unwrap()).exits(75);
    assert!(
        ran.out.contains("pending")
            && case.fslm(0, "info result.h5").exits(0).out.contains("Unfinished")
    );
    let status = case.read::<i8>("result.h5", "status");
    let gains = case.read::<f64>("result.h5", "resolvent_gain");
    assert!(
        status
            .iter()
            .zip(gains.chunks(5))
            .all(|(status, gains)| (*status == 0) == gains[0].is_nan())
    );

    // The last of these reaches only one of the ranks.
    for (ranks, signal, reached) in
        [(2, Signal::USR1, 2), (2, Signal::TERM, 2), (0, Signal::INT, 1), (3, Signal::USR1, 1)]
    {
        let before = done(&case);
        let job = case.spawn_slowly(ranks, "run case.toml --resume");
        wait_until(|| done(&case) > before);
        send(&ranks_of(&job)[..reached], signal);
        Ran::from(job.wait_with_output().unwrap()).exits(75);
    }
    finish(&case);
}

#[test]
fn a_failed_write_ends_the_job_and_keeps_the_finished_rounds() {
    // The launcher is under the limit too, and needs files of some megabytes for itself.
    let case = sweep_of_large_shapes(3);
    let job = case.spawn_slowly(0, "run case.toml");
    wait_until(|| done(&case) > 0);
    send(&[job.id()], Signal::TERM);
    Ran::from(job.wait_with_output().unwrap()).exits(75);
    let before = done(&case);
    let limit = format!("--fsize={}", std::fs::metadata(case.path("result.h5")).unwrap().len() / 2);
    let ran = case.under(&["prlimit", &limit], 2, "run case.toml --resume").exits(1);
    assert!(ran.log.contains("result.h5: writing failed") && done(&case) == before, "{}", ran.log);
    assert!(!ran.log.contains("is full"), "{}", ran.log);
    finish(&case);
}

#[test]
fn a_stop_file_stops_with_status_75() {
    let case = sweep(10);
    let job = case.spawn_slowly(2, "run case.toml --stop-file stop");
    wait_until(|| done(&case) > 0);
    case.write("stop", "");
    Ran::from(job.wait_with_output().unwrap()).exits(75);
    assert!(done(&case) < 2000);
}

/// A small file system, mounted where only this test sees it.
#[test]
#[ignore = "needs the right to mount, which `unshare -rm true` shows"]
fn a_full_disk_ends_the_job_and_keeps_the_finished_rounds() {
    // The first round fits, since a rank holds 32 MiB at most, but the whole does not.
    let case = sweep_of_large_shapes(12);
    let script = "mkdir disk && mount -t tmpfs -o size=100m none disk && \"$@\"; status=$?; cp disk/result.h5 . && umount disk && rmdir disk; exit $status";
    let mut command = case.wrapped(
        &["timeout", "120", "unshare", "-rm", "sh", "-c", script, "sh"],
        2,
        "run case.toml --output disk/result.h5",
    );
    let log = Ran::from(command.output().unwrap()).exits(1).log;
    assert!(log.contains("The disk is full") && done(&case) > 0, "{log}");
    finish(&case);
}

#[test]
fn two_jobs_never_write_one_file() {
    let case = sweep(20);
    let job = case.spawn_slowly(0, "run case.toml --set output.modes=0");
    wait_until(|| case.path("result.h5").exists());
    case.fslm(0, "run case.toml --set output.modes=0 --resume")
        .refuses("another job is writing it");
    case.fslm(2, "run case.toml --overwrite").refuses("another job is writing it");
    send(&[job.id()], Signal::TERM);
    Ran::from(job.wait_with_output().unwrap()).exits(75);
}

#[test]
fn a_lock_from_another_node_holds_only_while_it_is_kept_fresh() {
    let case = sweep(2);
    case.write("result.h5.lock", "fslm on elsewhere");
    case.write("result.h5.partial", "half made");
    let mut job = case.spawn(0, "run case.toml --resume");
    while job.try_wait().unwrap().is_none() {
        std::fs::File::open(case.path("result.h5.lock"))
            .unwrap()
            .set_modified(std::time::SystemTime::now())
            .unwrap();
        sleep(Duration::from_millis(200));
    }
    Ran::from(job.wait_with_output().unwrap()).refuses("another job is writing it");
    finish(&case);
}

#[test]
fn of_two_jobs_that_start_together_without_flock_one_is_refused() {
    for is_left_empty in [false, true] {
        let case = sweep(20);
        if is_left_empty {
            case.write("result.h5.lock", "");
        }
        let slow = case.preload("slow_waves").replace("LD_PRELOAD=", ":");
        let preload = case.preload("local_flock") + &slow;
        let arguments = "run case.toml --set output.modes=0 --resume";
        let start =
            || case.wrapped(&["env", "SLOW_WHILE=/", &preload], 0, arguments).spawn().unwrap();
        let mut jobs = vec![start(), start()];
        let refused = loop {
            match jobs.iter_mut().position(|job| job.try_wait().unwrap().is_some()) {
                Some(ended) => break jobs.remove(ended),
                None => sleep(Duration::from_millis(50)),
            }
        };
        wait_until(|| done(&case) > 0);
        send(&[jobs[0].id()], Signal::TERM);
        Ran::from(refused.wait_with_output().unwrap()).refuses("another job is writing it");
        Ran::from(jobs.remove(0).wait_with_output().unwrap()).exits(75);
    }
}

#[test]
fn resume_names_the_wave_of_a_list_that_differs() {
    let list = |speeds: &[u8]| {
        let wave = |speed| format!("[[wave]]\nalpha = 1\nbeta = 11\nc_plus = {speed}\n");
        format!("flow.re_tau = 180\n{}", speeds.iter().map(wave).collect::<String>())
    };
    let case = Case::new(&list(&[9, 10, 11]));
    case.fslm(0, "run case.toml --time-limit 0s").exits(75);
    case.write("other.toml", list(&[9, 12, 11]));
    case.fslm(0, "run other.toml --resume").refuses("wave[2].c_plus was 10");
    case.write("other.toml", list(&[9, 10]));
    case.fslm(0, "run other.toml --resume").refuses("wave[3].alpha was 1");
    case.fslm(0, "run case.toml --resume").exits(0);
}

#[test]
fn resume_names_what_differs() {
    let case = Case::new(
        "flow.profiles = ['profile.csv']\ngrid = { alpha = [1, 2], beta = 11, omega = 11 }",
    );
    let profile = std::fs::read_to_string(project("configs/data/re180_profile.csv")).unwrap();
    case.write("profile.csv", &profile);
    case.write("moved.csv", &profile);
    case.fslm(0, "run case.toml --time-limit 0s").exits(75);
    let before = std::fs::read(case.path("result.h5")).unwrap();
    case.fslm(2, "run case.toml --resume --set model.noise_modes=10")
        .refuses("model.noise_modes was \"all\" and is now 10");
    case.fslm(0, "run case.toml --resume --set grid.alpha=[1,3]").refuses("grid.alpha was");
    case.write("profile.csv", profile.replace("18.10058705", "18.10058706"));
    case.fslm(0, "run case.toml --resume").refuses("profile.csv differs");
    assert!(std::fs::read(case.path("result.h5")).unwrap() == before);
    case.fslm(
        0,
        "run case.toml --resume --set flow.profiles=moved.csv --set parallel.collective=false",
    )
    .exits(0);
    assert!(
        case.fslm(0, "run case.toml --resume --set flow.profiles=moved.csv")
            .exits(0)
            .log
            .contains("0 of 2 waves pending")
    );
}
