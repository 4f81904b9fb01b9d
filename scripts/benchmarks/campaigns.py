"""Benchmarks of what a large campaign meets: stopping, a slow node, several hosts, many ranks."""

import os
import re
import shutil
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import h5py

from .runner import PROJECT, Run, Stopwatch, fslm, in_turns, set_flags, slow_disk, sweep
from .sweeps import MAP, on_profiles

# Where the waves of the larger grids lie.
SPEEDS = "grid.c_plus={{from=5,to=22,points={}}}"
# In MB/s: what LUMI's disks are rated at, and half of what its flash is.
WRITE_RATES = (240_000, 870_000)


def grid(lengths: int, widths: int, speeds: int) -> list[str]:
    return [
        f"grid.lambda_x_plus.points={lengths}",
        f"grid.lambda_z_plus.points={widths}",
        SPEEDS.format(speeds),
    ]


def start(output: Path, keys: list[str], *flags: str) -> subprocess.Popen[str]:
    """Two ranks, which have written their first round when this returns."""
    words = ["run", str(MAP), "--output", str(output), *set_flags(*keys), *flags]
    job = subprocess.Popen(
        ["mpirun", "-n", "2", "fslm", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert job.stdout
    next(line for line in job.stdout if "waves/s" in line)
    return job


def stopping(scratch: Path) -> None:
    """The time from a signal to the end of a run of 1e8 waves, which includes its last round."""
    keys = [*grid(1000, 1000, 100), "output.modes=0"]
    output = scratch / "large.h5"
    # After any status but 0, Open MPI's mpirun would sleep for one or two seconds.
    os.environ["OMPI_MCA_odls_base_sigkill_timeout"] = "0"
    for title in ("new", "nine tenths done"):
        job = start(output, keys, "--resume")
        time.sleep(2)
        watch = Stopwatch()
        with watch:
            job.send_signal(signal.SIGUSR1)
            job.communicate()
        print(f"A run that is {title} ends {watch.seconds:.2f} s after a signal: {job.returncode}")
        # No machine here solves so many, so their statuses are set by hand.
        with h5py.File(output, "r+") as file:
            file["status"][:900] = 1


def slow_rank(scratch: Path) -> None:
    """One of two ranks is paused for three quarters of each period, in a run of about 30 s."""
    output = scratch / "slow.h5"
    alone = sweep(MAP, output, *grid(32, 32, 8), "output.modes=0").seconds
    keys = [*grid(32, 32, round(8 * 1.25 * 30 / alone)), "output.modes=0"]
    for period in (0.04, 0.4, 1.0):
        job = start(output, keys, "--overwrite")
        rank = int(Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()[-1])
        while job.poll() is None:
            for sign, share in ((signal.SIGSTOP, 0.75), (signal.SIGCONT, 0.25)):
                if Path(f"/proc/{rank}").exists():
                    os.kill(rank, sign)
                time.sleep(share * period)
        print(f"A period of {period} s:", re.findall("Time: .*", job.communicate()[0])[0])


def against_another(scratch: Path, other: Path) -> None:
    """The map on two ranks, against another build of the program."""
    run = partial(sweep, MAP, scratch / "map.h5", ranks=2)
    for disk, preload in (("local", ""), ("slow", str(slow_disk(scratch)))):
        os.environ["LD_PRELOAD"] = preload
        times = in_turns({"this": run, "other": partial(run, program=other)}, 15)
        print(f"On the {disk} disk this build takes {times['this'] / times['other']:.2f} as long")


def plan(scratch: Path, keys: list[str], ranks: int, *flags: str) -> str:
    """What `fslm plan` says of the map with these keys."""
    output = ["--output", str(scratch / "planned.h5")]
    return fslm("plan", MAP, *set_flags(*keys), "--ranks", str(ranks), *output, *flags).out


def prediction(scratch: Path, files: list[Path]) -> None:
    """The plans for 1e9 waves without shapes, and for 1e7 waves with spline shapes."""
    bare = [*on_profiles(files), *grid(1000, 1000, 1000), "output.modes=0"]
    splines = [*on_profiles(files), *grid(250, 200, 200), "output.shapes=spline"]
    wanted = ("time", "wall", "of which", "rounds", "efficiency", "in all")
    cases = [(bare, 16384, rate) for rate in WRITE_RATES]
    cases += [(bare, 1024, WRITE_RATES[0]), (splines, 1024, WRITE_RATES[0])]
    for keys, ranks, rate in cases:
        lines = plan(scratch, keys, ranks, "--sample", "8000", "--write-rate", str(rate))
        shown = (line for line in lines.splitlines() if line.startswith(wanted))
        print(f"{keys[-1]} on {ranks} ranks at {rate // 1000} GB/s:", *shown, sep="\n  ")


def plan_against_hosts(scratch: Path) -> None:
    """The plan against runs on hosts made of namespaces, with one rank on each."""
    nodes = PROJECT / "scripts/nodes.sh"
    os.environ["SHARED"] = str(scratch)
    (scratch / "bin").mkdir()
    shutil.copy(PROJECT / "target/release/fslm", scratch / "bin")
    shutil.copy(MAP, scratch)
    subprocess.run([nodes, "up", "4"], check=True)
    try:
        for hosts in (2, 4):
            for shapes in ("output.modes=0", "output.shapes=spline", "output.shapes=sampled"):
                compare_on_hosts(scratch, nodes, hosts, [*grid(32, 32, 32), shapes])
    finally:
        subprocess.run([nodes, "down"], check=True)


def compare_on_hosts(scratch: Path, nodes: Path, hosts: int, keys: list[str]) -> None:
    # Hosts that outnumber the cores take turns, which a plan cannot know.
    crowding = max(1.0, hosts / len(os.sched_getaffinity(0)))

    def planned() -> Run:
        parts = re.findall(r"of which +(.*)", plan(scratch, keys, hosts, "--sample", "2000"))[0]
        starting, solving, writing = map(float, re.findall(r"([\d.]+) s ", parts))
        return Run(starting + crowding * solving + writing, 0, "", "")

    def taken() -> Run:
        names = ",".join(f"n{number + 1}" for number in range(hosts))
        words = ["run", MAP.name, "--overwrite", *set_flags(*keys)]
        watch = Stopwatch()
        with watch:
            command = [str(nodes), "head", "mpirun", "-H", names, "fslm", *words]
            subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        return Run(watch.seconds, 0, "", "")

    times = in_turns({"plan": planned, "run": taken}, 3)
    print(f"{keys[-1]} on {hosts} hosts: planned {times['plan']:.1f} s, taken {times['run']:.1f} s")
