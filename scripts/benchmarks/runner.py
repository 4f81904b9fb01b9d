"""Running fslm and measuring it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

PROJECT = Path(__file__).resolve().parents[2]
# A small parent, since a child's peak memory starts from that of the process that forked it.
MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); "
    "code = subprocess.run(sys.argv[1:]).returncode; "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); "
    "sys.exit(code)"
)


@dataclass
class Run:
    seconds: float
    peak_mb: float
    out: str
    log: str


def fslm(*arguments: str | Path, ranks: int = 0, program: str | Path = "fslm") -> Run:
    """The whole command, start-up and output included, on `ranks` ranks or without a launcher."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    command = [sys.executable, "-S", "-c", MEASURE, *launcher, str(program), *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, env={**os.environ, "RUST_LOG": "info"}
    )
    if done.returncode:
        sys.exit(done.stderr)
    out, _, measures = done.stdout.rstrip().rpartition("\n")
    seconds, peak_kb = map(float, measures.split())
    return Run(seconds, peak_kb * 1.024e-3, out, done.stderr)


def set_flags(*settings: str) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def sweep(
    config: Path,
    output: Path,
    *settings: str,
    ranks: int = 0,
    repeats: int = 1,
    program: str | Path = "fslm",
) -> Run:
    """The run with the median time."""
    flags = set_flags(*settings)
    runs = []
    for _ in range(repeats):
        output.unlink(missing_ok=True)
        runs.append(fslm("run", config, "--output", output, *flags, ranks=ranks, program=program))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def slow_disk(scratch: Path) -> Path:
    """A library to preload, with which every write waits a millisecond."""
    library = scratch / "slow_disk.so"
    source = PROJECT / "tests/data/slow_disk.c"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return library


def in_turns(tasks: Mapping[str, Callable[[], Run]], repeats: int) -> dict[str, float]:
    """The median time of each. Taking turns lets all meet the same load on the machine."""
    rounds = [{name: task().seconds for name, task in tasks.items()} for _ in range(repeats)]
    return {name: median(times[name] for times in rounds) for name in tasks}


class Stopwatch:
    """The seconds spent inside its `with` blocks."""

    seconds = 0.0

    def __enter__(self) -> None:
        self.start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter() - self.start
