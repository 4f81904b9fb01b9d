"""Turn modes of a result file into u, v, w and p on a grid, for ParaView."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from .. import _core
from .._bridge.values import Real
from .._fields.field import field
from .._fields.vtk import write_vtk
from .._open import open
from .._results.checks import checked
from .shared import add_wave_options, chosen_waves, report

# A larger --ny than this is taken to be a mistake.
MOST_POINTS = 1_000_000


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fslm-field", description=__doc__)
    add = parser.add_argument
    add("result", type=Path)
    add(
        "output", type=Path, help="NAME makes NAME.vtr, a pipe NAME.vts, and several times NAME.pvd"
    )
    add("--model", choices=_core.MODELS, default="fslm")
    add("--mode", type=int, default=1, metavar="N")
    add_wave_options(parser, "the sum of all the waves")
    add(
        "--weights",
        nargs="+",
        type=complex,
        metavar="W",
        help="one for each wave, as 0.5, 1+2j or '(-1+2j)'; default: 1",
    )
    add("--mirror", action="store_true", help="add each wave's mirror image in z")
    add("--nx", type=int, help="points over the waves' period")
    add("--ny", type=int, help="Chebyshev points across the flow; default: the file's")
    add("--nz", type=int)
    add("--times", nargs="+", type=float, default=[0.0], metavar="T", help="in h / u_tau")
    add("--overwrite", action="store_true")
    return parser.parse_args(arguments)


def chebyshev_points(low: float, high: float, count: int) -> Real:
    angles = np.linspace(0, np.pi / 2, count)
    return np.asarray(low + (high - low) * np.sin(angles) ** 2)


def export(options: argparse.Namespace) -> str:
    """Write the field, and give the line that says where it is."""
    data = checked(open(options.result), _core.RESULT)
    waves = chosen_waves(data, options) or data
    if options.weights and len(options.weights) != waves["status"].size:
        raise ValueError(
            f"--weights has {len(options.weights)} values for {waves['status'].size} waves; give "
            "one for each"
        )
    if options.ny is not None and not 2 <= options.ny <= MOST_POINTS:
        raise ValueError(f"--ny is {options.ny}; it must be from 2 to {MOST_POINTS}")
    low, high = data["y"].values[[0, -1]]
    values = field(
        waves,
        options.model,
        mode=options.mode,
        mirror=options.mirror,
        x=options.nx,
        z=options.nz,
        weights=np.reshape(options.weights, waves["status"].shape) if options.weights else 1.0,
        y=chebyshev_points(low, high, options.ny) if options.ny else None,
        time=options.times if len(options.times) > 1 else options.times[0],
    )
    return f"The field is in {write_vtk(values, options.output, overwrite=options.overwrite)}"


def main(arguments: list[str] | None = None) -> int:
    return report(partial(export, parse(arguments)))
