"""Benchmarks of the local model and of `fslm spectra`."""

from functools import partial
from pathlib import Path

import numpy as np

from .runner import Run, fslm, in_turns, sweep
from .sweeps import MAP, on_profiles


def local(scratch: Path, files: list[Path]) -> None:
    """The paper's map with one model."""
    run = partial(sweep, MAP, scratch / "map.h5", *on_profiles(files))
    times = in_turns({m: partial(run, f"model.run={m}") for m in ("local", "eddy_resolvent")}, 7)
    print(
        f"The map: local {times['local']:.2f} s, eddy resolvent {times['eddy_resolvent']:.2f} s, "
        f"ratio {times['local'] / times['eddy_resolvent']:.2f}"
    )


def one_height(scratch: Path, re_tau: float, y_plus: float) -> Run:
    (scratch / "spectra.toml").write_text(f"flow.re_tau = {re_tau}\nspectra.y_plus = {y_plus}")
    return fslm("spectra", scratch / "spectra.toml", "--overwrite")


def spectra(scratch: Path) -> None:
    """One height near the wall, one in the logarithmic layer and one far out, against the map."""
    for name, low, high in (("y+ = 15", 15, 15), ("y = 0.1", 100, 1e5), ("y = 0.5", 500, 5e5)):
        tasks = {
            "map": partial(sweep, MAP, scratch / "map.h5"),
            "low": partial(one_height, scratch, 1e3, low),
            "high": partial(one_height, scratch, 1e6, high),
        }
        times, peaks = in_turns(tasks, 5), [tasks[key]().peak_mb for key in ("low", "high")]
        print(
            f"Spectra at {name}: {times['low']:.2f} s at Re_tau = 1e3, "
            f"{times['low'] / times['map']:.2f} of the map; at 1e6, "
            f"{times['high'] / times['low']:.1f} times that; {peaks[0]:.0f} and {peaks[1]:.0f} MB"
        )


def reference_height(scratch: Path) -> None:
    """Three heights across the flow, with a reference near the wall or far from it, and without."""
    config = scratch / "spectra.toml"
    for geometry in ("channel", "pipe", "couette", "boundary_layer"):
        for re_tau in (1e3, 1e6):
            heights = np.geomspace(10, 0.7 * re_tau, 3).tolist()
            flow = f"flow.geometry = '{geometry}'\nflow.re_tau = {re_tau}"
            config.write_text(f"{flow}\nspectra.y_plus = {heights}")
            plain = partial(fslm, "spectra", config, "--overwrite")
            tasks = {"none": plain} | {
                name: partial(plain, "--set", f"spectra.reference_y_plus={y_plus}")
                for name, y_plus in (("low", 15), ("high", 0.2 * re_tau))
            }
            times = in_turns(tasks, 1)
            print(
                f"{geometry} at {re_tau:.0e}: {times['none']:.1f} s; a reference at y+ = 15 takes "
                f"{times['low'] / times['none']:.1f} times as long, and one at 0.2 h "
                f"{times['high'] / times['none']:.1f} times",
                flush=True,
            )
