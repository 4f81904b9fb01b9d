"""Benchmarks against the last release, which is built from its commit."""

import io
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

from .runner import PROJECT
from .sweeps import ALLOWED_ERRORS, MODELS

COMMIT = "4064586"
FLOWS = ["channel", "pipe", "couette", "boundary_layer"]
BENCH = '\n[[bench]]\nname = "waves"\nharness = false\n'
# Each build solves each map this often, and a wave's time is the least of those.
TURNS = {"1e3": 9, "1e4": 3, "1e5": 2, "1e6": 2}


def checkout() -> Path:
    """Give the folder of the release's source, with today's benchmark in it."""
    folder = PROJECT / "target" / f"release-{COMMIT}"
    if not (folder / "benches").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=PROJECT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with (folder / "Cargo.toml").open("a") as manifest:
            manifest.write(BENCH)
    shutil.copytree(PROJECT / "benches", folder / "benches", dirs_exist_ok=True)
    return folder


def timed_waves(source: Path, flow: str, re_tau: str) -> Any:
    command = "cargo bench -q --locked --no-default-features --target-dir target --bench waves --"
    rows = subprocess.check_output([*command.split(), flow, re_tau], cwd=source, text=True)
    return np.genfromtxt(io.StringIO(rows), delimiter=",", names=True)


def compared(sources: list[Path], flow: str, re_tau: str, count: int) -> list[Any]:
    """Give each build's waves. Taking turns lets all meet the same load on the machine."""
    turns = [[timed_waves(source, flow, re_tau) for source in sources] for _ in range(count)]
    for build, waves in enumerate(turns[0]):
        waves["seconds"] = np.min([turn[build]["seconds"] for turn in turns], axis=0)
    return turns[0]


def has_settled(waves: Any) -> Any:
    """Where two modes tie, a wave may be ok with either as its first, and states a larger error."""
    return (waves["status"] == 1) & (waves["iteration_error"] <= ALLOWED_ERRORS[-1])


def maps() -> None:
    """Print the table of the manual, for four flows at four Reynolds numbers."""
    sources = [PROJECT, checkout()]
    print("flow, Re_tau, ms a wave, speed-up, slowest over median, flagged now and then, change")
    for flow in FLOWS:
        for re_tau, count in TURNS.items():
            now, then = compared(sources, flow, re_tau, count)
            seconds = now["seconds"]
            are_ok = has_settled(now) & has_settled(then)
            changes = np.transpose([now[model] / then[model] - 1 for model in MODELS])[are_ok]
            print(
                f"| {flow} | {re_tau} | {1e3 * seconds.mean():.2f} "
                f"| {then['seconds'].sum() / seconds.sum():.2f} "
                f"| {seconds.max() / np.median(seconds):.0f} "
                f"| {(now['status'] != 1).sum()} | {(then['status'] != 1).sum()} "
                f"| {np.max(abs(changes) / ALLOWED_ERRORS):.1f} |",
                flush=True,
            )
