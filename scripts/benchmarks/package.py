"""A benchmark of the Python package against the program."""

import time
import tomllib
import warnings
from functools import partial
from pathlib import Path
from statistics import median
from timeit import repeat, timeit
from typing import Any

import numpy as np

import fslm

from .runner import Run, in_turns, sweep
from .sweeps import MAP


def solve(threads: int) -> Run:
    config, start = tomllib.loads(MAP.read_text()), time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=fslm.FslmWarning):
        flow = fslm.Flow.built_in(config["flow"]["re_tau"])
        keys = config["grid"]
        fslm.solve(flow, **keys, ny=config["output"]["ny"], threads=threads, progress=False)
    return Run(time.perf_counter() - start, 0, "", "")


def against_the_program(scratch: Path) -> None:
    one_wave = [f"grid.{axis}=10" for axis in ("lambda_x_plus", "lambda_z_plus", "c_plus")]
    tasks = {
        "start": partial(sweep, MAP, scratch / "map.h5", *one_wave),
        "program": partial(sweep, MAP, scratch / "map.h5"),
        "one": partial(solve, 1),
        "two": partial(solve, 2),
    }
    times = in_turns(tasks, 9)
    program = times["program"] - times["start"]
    print(
        f"The map: the program {program:.2f} s without its start-up, one thread "
        f"{times['one']:.2f} s, "
        f"ratio {times['one'] / program:.2f}; two threads {times['two']:.2f} s, "
        f"efficiency {times['one'] / times['two'] / 2:.0%}"
    )


def single_waves() -> None:
    """A call for one wave, against the same wave inside a grid."""
    keys: dict[str, Any] = {"lambda_x_plus": 1000, "lambda_z_plus": 100, "modes": 0, "threads": 1}
    for re_tau in (1e3, 1e4, 1e5, 1e6):
        call = partial(fslm.solve, fslm.Flow.built_in(re_tau), **keys)
        alone = median(repeat(partial(call, c_plus=10), number=1, repeat=200))
        inside = median(repeat(partial(call, c_plus=[10] * 200), number=1, repeat=3)) / 200
        print(f"Re_tau {re_tau:.0e}: {1e3 * alone:.2f} ms alone, {1e3 * inside:.2f} ms in a grid")


def totals() -> None:
    """Waves with their totals, over the same without."""
    maps = {
        f"the map at Re_tau {re_tau:.0e}": (re_tau, [200, 20 * re_tau], [50, 3 * re_tau], speeds)
        for re_tau, speeds in ((1e3, [10, 15, 18.3, 19]), (1e5, [10, 22, 28]), (1e6, [10, 26, 33]))
    }
    for name, (re_tau, x, z, c) in (
        maps | {"short waves": (1e3, [20, 20], [20, 20], [10])}
    ).items():
        keys: dict[str, Any] = {"c_plus": c, "modes": 0, "threads": 1, "progress": False}
        keys |= {"lambda_x_plus": np.geomspace(x[0], x[1], 8)}
        keys |= {"lambda_z_plus": np.geomspace(z[0], z[1], 8)}
        call = partial(fslm.solve, fslm.Flow.built_in(re_tau), **keys)
        plain = median(repeat(call, number=1, repeat=3))
        print(f"Totals on {name}: {timeit(partial(call, totals=True), number=1) / plain:.0f} times")


def field() -> None:
    """A field on 32 by 65 by 32 points, against solving its waves with the eddy resolvent."""
    grid: dict[str, Any] = {"alpha": np.arange(1, 13), "beta": np.arange(1, 25)}
    grid |= {"c_plus": np.linspace(8, 20, 10), "run": "eddy_resolvent", "ny": 65}
    solve = partial(fslm.solve, fslm.Flow.built_in(1000), **grid, threads=1, progress=False)
    make = partial(fslm.field, solve(), "eddy_resolvent", x=32, z=32, progress=False)
    turns = [(timeit(solve, number=1), timeit(make, number=1)) for _ in range(7)]
    solving, making = np.median(turns, axis=0)
    print(f"Solving {solving:.3f} s, the field {making:.3f} s, ratio {making / solving:.2f}")
