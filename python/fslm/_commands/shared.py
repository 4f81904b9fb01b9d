"""What the commands share: choosing waves, and reporting."""

import argparse
import sys
import warnings
from collections.abc import Callable

import xarray as xr

from .._messages import FslmWarning
from .._results.waves import MOST_WAVES, nearest, source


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


def chosen_waves(data: xr.Dataset, options: argparse.Namespace) -> xr.Dataset | None:
    """Those of --wave or --near, if either is given."""
    if options.near:
        return nearest(data, *options.near)
    if not options.wave:
        return None
    names = [str(name) for name in data["name"].values] if "name" in data else []
    for wanted in options.wave:
        if wanted not in names and not (wanted.isdecimal() and int(wanted) < len(names)):
            listed = ", ".join(name or str(i) for i, name in enumerate(names[:MOST_WAVES]))
            remedy = (
                f"name one such as {listed}" if names else "it is a grid, so choose with --near"
            )
            raise ValueError(f"{source(data)}: has no wave {wanted}; {remedy}")
    return data.isel(
        wave=list(
            dict.fromkeys(
                names.index(name) if name in names else int(name) for name in options.wave
            )
        )
    )


def report(command: Callable[[], str]) -> int:
    """Prints each warning once, and then the outcome or the error. Returns the exit status."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FslmWarning)
        try:
            status, outcome = 0, command()
        except (ValueError, OSError) as error:
            status, outcome = 2, f"error: {error}"
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"warning: {message}")
    print(outcome, file=sys.stderr if status else sys.stdout)
    return status
