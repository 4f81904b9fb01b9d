"""What the commands share: choosing waves, and reporting how the work went."""

import argparse
import sys
import warnings
from collections.abc import Callable

import xarray as xr

from .._messages import FslmWarning
from .._results.description import source
from .._results.waves import MOST_WAVES, nearest

# A command exits with this status if its input is bad.
BAD_INPUT = 2


def add_wave_options(parser: argparse.ArgumentParser, default: str) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--wave", nargs="+", metavar="NAME", help="waves of a list, by name or position from 0"
    )
    choice.add_argument(
        "--near",
        nargs=3,
        type=float,
        metavar=("LAMBDA_X+", "LAMBDA_Z+", "C+"),
        help=f"the wave nearest these; default: {default}",
    )


def wave_position(data: xr.Dataset, wanted: str) -> int:
    """Find a wave of a list by its name, or else by its position from 0."""
    names = [str(name) for name in data["name"].values] if "name" in data else []
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    listed = ", ".join(name or str(i) for i, name in enumerate(names[:MOST_WAVES]))
    remedy = f"name one such as {listed}" if names else "it is a grid, so choose with --near"
    raise ValueError(f"{source(data)}: has no wave {wanted}; {remedy}")


def chosen_waves(data: xr.Dataset, options: argparse.Namespace) -> xr.Dataset | None:
    """Select the waves of --wave or --near, if either is given."""
    if options.near:
        return nearest(data, *options.near)
    if not options.wave:
        return None
    positions = [wave_position(data, wanted) for wanted in options.wave]
    without_repeats = list(dict.fromkeys(positions))
    return data.isel(wave=without_repeats)


def report(command: Callable[[], str]) -> int:
    """Run a command, print each warning once and then the outcome, and give the exit status."""
    status = 0
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FslmWarning)
        try:
            outcome = command()
        except (ValueError, OSError) as error:
            status = BAD_INPUT
            outcome = f"error: {error}"
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"warning: {message}")
    print(outcome, file=sys.stderr if status else sys.stdout)
    return status
