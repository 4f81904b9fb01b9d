"""The figures that `fslm-plot` makes of each kind of file, and the names that it saves them by."""

import argparse
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import _core, plot
from .._files.measured import read_spectra
from .._messages import warn
from .._open import open
from .._results.checks import checked
from .._results.description import PENDING, is_spod, re_tau
from .._results.waves import MOST_WAVES, each_wave, nearest, place_of_least
from ..plot._map_panels import MOST_COLUMNS, choose_speeds, timing_axis
from ..plot._maps import MODEL_QUANTITIES, QUANTITIES
from .shared import chosen_waves

# These are the kinds of figure that --only chooses among.
KINDS = [
    "profiles",
    "drift",
    "sections",
    "energy",
    "forcing",
    "iterates",
    "convergence",
    "maps",
    "low_rank",
    "curves",
    "spectra",
    "plane",
    "convection",
    "variances",
    "coherence",
    "eigenvalues",
]
# No more characters than this of a wave's name go into the name of a file.
LONGEST_STEM = 80


class Drawing(NamedTuple):
    """A figure that is not drawn yet, since it may not be wanted."""

    kind: str
    # The name has no ending.
    file_name: str
    make: Callable[..., Figure]


def same_wave(other: xr.Dataset, data: xr.Dataset, wave: xr.Dataset) -> xr.Dataset:
    """Select the wave of another run that is where `wave` is in `data`."""
    other = checked(other, _core.RESULT)
    if not other["status"].coords.equals(data["status"].coords):
        raise ValueError(
            f"{other.encoding['source']}: is not of the same waves as {data.encoding['source']}"
        )
    return other.sel({dim: wave[dim].item() for dim in data["status"].dims})


def wave_drawings(
    data: xr.Dataset, wave: xr.Dataset, stem: str, options: argparse.Namespace
) -> Iterator[Drawing]:
    """List the figures of one wave of a sweep. The names of their files start with `stem`."""
    suffix = f"_mode_{options.mode}" if options.mode != 1 else ""
    shared = {"mode": options.mode, "spod": options.spod, "units": options.units}
    # A wave of a grid has no name of its own, so it takes that of --label, as one of --near does.
    keeps_name = "wave" in wave.coords and not options.near
    named = wave if keeps_name else wave.assign_coords(wave=options.label)
    sections = partial(plot.sections, named, plane=options.plane, **shared)
    energy = partial(plot.energy, named, log=options.log, **shared)
    yield Drawing("drift", f"{stem}_drift", partial(plot.drift, named))
    yield Drawing("sections", f"{stem}_sections{suffix}", sections)
    yield Drawing("energy", f"{stem}_energy{suffix}", energy)
    yield Drawing("forcing", f"{stem}_forcing{suffix}", partial(sections, forcing=True))
    runs = [same_wave(open(path), data, wave) for path in options.iterates]
    if runs:
        runs.append(named)
    yield Drawing("iterates", f"{stem}_iterates", partial(plot.iterates, runs))


def map_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    """List the maps of a sweep, with a page for every few speeds."""
    axis = timing_axis(data)
    if axis not in data.dims:
        # A list of waves has no maps. Trying to draw one gives the reason.
        for kind in ("maps", "low_rank"):
            yield Drawing(kind, kind, partial(plot.maps, data))
        return
    marks = open(options.marks) if options.marks else None
    speeds = list(data[axis].values[choose_speeds(data, options.speeds)])
    pages = [speeds[first : first + MOST_COLUMNS] for first in range(0, len(speeds), MOST_COLUMNS)]
    for number, page in enumerate(pages, start=1):
        suffix = f"_{number}" if len(pages) > 1 else ""
        for quantity in QUANTITIES:
            premultiplied = options.premultiplied and quantity in MODEL_QUANTITIES
            maps = partial(
                plot.maps, data, quantity, premultiplied=premultiplied, speeds=page, marks=marks
            )
            yield Drawing("maps", f"map_{quantity}{suffix}", maps)
        low_rank = partial(plot.low_rank, data, speeds=page, marks=marks)
        yield Drawing("low_rank", f"map_low_rank{suffix}", low_rank)


def usual_waves(data: xr.Dataset) -> xr.Dataset:
    """Select the first few waves of a list, or the middle one of a grid."""
    sizes = data["status"].sizes
    if "wave" in data.dims:
        return data.isel({dim: slice(MOST_WAVES) for dim in sizes})
    return data.isel({dim: size // 2 for dim, size in sizes.items()})


def sweep_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    """List the figures of a result of `fslm run`: those of some waves, and then of the whole."""
    is_list = "wave" in data.dims
    waves = chosen_waves(data, options)
    if waves is None:
        waves = usual_waves(data)
    stems = set()
    for number, wave in enumerate(each_wave(waves)):
        if options.near or not is_list:
            label = options.label
        else:
            label = wave["name"].item() or f"wave {wave['wave'].item()}"
        if np.isnan(wave["decorrelation_time"]):
            warn(f"{label} has no results ({_core.STATUS[int(wave['status'])]}), and is left out")
            continue
        stem = re.sub(r"[^\w+-]+", "_", label)[:LONGEST_STEM]
        if stem in stems:
            stem += f"_{number}"
        stems.add(stem)
        yield from wave_drawings(data, wave, stem, options)

    others = [open(path) for path in options.beside]
    profiles = partial(plot.profiles, data, others=others, supports=waves if is_list else None)
    yield Drawing("profiles", "profiles", profiles)
    if waves["status"].size > 1:
        yield Drawing("drift", "drift", partial(plot.drift, waves))
    yield Drawing("convergence", "convergence", partial(plot.convergence, waves))
    yield from map_drawings(data, options)
    # Maps say all that curves would, so a grid that has maps gets curves only if they are wanted.
    has_maps = all((np.unique(data[name]) > 0).sum() > 1 for name in ("alpha", "beta"))
    if options.only or options.along or options.premultiplied or not has_maps:
        curves = partial(plot.curve, data, along=options.along, premultiplied=options.premultiplied)
        yield Drawing("curves", "curves", curves)


def measured_spectra(data: xr.Dataset, options: argparse.Namespace) -> list[xr.DataArray]:
    """Read the tables of --measured."""
    # A file that states no height takes the only one given, or its own among one for each file.
    heights = options.y_plus or []
    if len(heights) == 1:
        heights = heights * len(options.measured)
    elif len(heights) != len(options.measured):
        heights = [None] * len(options.measured)
    kind = options.measured_as
    spectra = []
    for path, height in zip(options.measured, heights, strict=True):
        spectra += read_spectra(
            path,
            every_height=True,
            y_plus=height,
            per_mode=(kind == "per-mode") if kind else None,
            premultiplied=(kind == "premultiplied") if kind else None,
            re_tau=re_tau(data),
        )
    return spectra


def spectra_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    """List the figures of a result of `fslm spectra`."""
    measured = measured_spectra(data, options)
    spectrogram = partial(plot.spectra, data, stress=None, measured=measured)
    lines = partial(plot.spectrum_lines, data, y_plus=options.y_plus, measured=measured)
    yield Drawing("spectra", "spectra", spectrogram)
    yield Drawing("spectra", "spectrum_lines", lines)
    for height in options.y_plus or [None]:
        suffix = f"_{height:g}" if height else ""
        plane = partial(plot.spectrum_plane, data, y_plus=height)
        convection = partial(plot.convection_velocity, data, y_plus=height)
        yield Drawing("plane", f"spectrum_plane{suffix}", plane)
        yield Drawing("convection", f"convection_velocity{suffix}", convection)
    yield Drawing("variances", "variances", partial(plot.variances, data))
    yield Drawing("coherence", "coherence", partial(plot.coherence, data))


def most_energetic_wave(spod: xr.Dataset) -> xr.Dataset:
    """Select the wave with the largest first eigenvalue, leaving out the mean."""
    is_not_mean = (spod["alpha"] != 0) | (spod["beta"] != 0)
    energy = spod["eigenvalue"].isel(value=0) * is_not_mean
    return spod.isel(place_of_least(-energy.variable))


def spod_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    """List the figures of a SPOD file: of the wave of --near, or else of the most energetic."""
    if options.wave:
        raise ValueError(f"{options.result}: is a grid, so choose a wave with --near")
    wave = nearest(data, *options.near) if options.near else most_energetic_wave(data)
    every_frequency = data.sel(alpha=wave["alpha"].item(), beta=wave["beta"].item())
    shared = {"mode": options.mode, "units": options.units}
    sections = partial(plot.sections, wave, plane=options.plane, **shared)
    energy = partial(plot.energy, wave, log=options.log, **shared)
    yield Drawing("eigenvalues", "eigenvalues", partial(plot.spod_eigenvalues, every_frequency))
    yield Drawing("sections", "sections", sections)
    yield Drawing("energy", "energy", energy)


def drawings(options: argparse.Namespace) -> Iterator[Drawing]:
    """Open the file, and list the figures of its kind."""
    data = open(options.result)
    if is_spod(data):
        return spod_drawings(data, options)
    is_spectra = data.attrs.get("content") == _core.SPECTRA
    data = checked(data, _core.SPECTRA if is_spectra else _core.RESULT)
    pending = int((data["status"] == PENDING).sum())
    if pending:
        warn(
            f"{options.result} is unfinished, with {pending} of {data['status'].size} pending; "
            "continue it with --resume"
        )
    return spectra_drawings(data, options) if is_spectra else sweep_drawings(data, options)
