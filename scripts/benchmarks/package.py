"""A benchmark of the Python package against the program."""

import time
import tomllib
import warnings
from functools import partial
from pathlib import Path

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
