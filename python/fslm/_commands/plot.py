"""Draw the figures of a file of `fslm run`, `fslm spectra` or `fslm spod`, finished or not."""

import argparse
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import _core
from .._files.measured import read_spectra
from .._messages import warn
from .._open import open
from .._results.waves import MOST_WAVES, PENDING, checked, each_wave, is_spod, least, nearest, re_tau
from ..plot import _coherence, _curves, _maps, _modes, _profiles, _spectra, _spod
from ..plot._page import NothingToDraw, pyplot
from ..plot._style import STYLE
from .shared import add_wave_options, chosen_waves, report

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
MAP_COLUMNS = 4
# A figure's kind, the name of its file, and how to draw it.
Drawing = tuple[str, str, Callable[..., Figure]]


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fslm-plot", description=__doc__)
    add = parser.add_argument
    add("result", type=Path)
    add("--output", type=Path, metavar="FOLDER", help="default: RESULT_figures, beside the file")
    add("--format", choices=["png", "pdf"], default="png")
    add("--only", nargs="+", choices=KINDS, metavar="KIND", help=f"among {', '.join(KINDS)}")
    add("--no-title", action="store_true", help="leave the titles out, for a caption to replace")
    add_wave_options(parser, "the middle of a grid, or the first 12 of a list")
    add("--label", default="wave", help="what to call the wave of --near")
    add("--plane", choices=["zy", "xy", "disc"], help="of the sections")
    add("--units", choices=["wall", "outer"], default="wall", help="of the sections and the energy")
    add("--log", action="store_true", help="draw the energy against the logarithm of the height")
    add("--mode", type=int, default=1, metavar="N", help="the mode to draw, from 1")
    add(
        "--speeds",
        nargs="+",
        type=float,
        metavar="VALUE",
        help="where on the third axis to draw maps; default: everywhere",
    )
    add("--marks", type=Path, metavar="FILE", help="a result whose waves get crosses on the maps")
    add("--along", metavar="AXIS", help="the axis of the curves; default: the longest")
    add(
        "--premultiplied",
        action="store_true",
        help="draw curves times k^2 and maps times alpha beta, with gains squared",
    )
    add(
        "--beside",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="results whose means join the profiles",
    )
    add(
        "--iterates",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="the same sweep with max_iterations capped",
    )
    add("--spod", type=Path, metavar="FILE", help="the run's SPOD file, if it has moved")
    add(
        "--y-plus",
        nargs="+",
        type=float,
        metavar="HEIGHT",
        help="the heights at which to draw spectra, and those of measured ones that state none",
    )
    add(
        "--measured",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="tables of measured spectra, to lay over",
    )
    add(
        "--measured-as",
        choices=["density", "per-mode", "premultiplied"],
        help="what they hold, where their headings do not say",
    )
    return parser.parse_args(arguments)


def same_wave(other: xr.Dataset, data: xr.Dataset, wave: xr.Dataset) -> xr.Dataset:
    """The wave of another run that is where `wave` is in `data`."""
    other = checked(other, _core.RESULT)
    if not other["status"].coords.equals(data["status"].coords):
        raise ValueError(
            f"{other.encoding['source']}: is not of the same waves as {data.encoding['source']}"
        )
    return other.sel({dim: wave[dim].item() for dim in data["status"].dims})


def wave_drawings(
    data: xr.Dataset, wave: xr.Dataset, stem: str, options: argparse.Namespace
) -> Iterator[Drawing]:
    suffix, shape = (
        (f"_mode_{options.mode}" if options.mode != 1 else ""),
        {"mode": options.mode, "spod": options.spod, "units": options.units},
    )
    # In a grid the wave has no name of its own.
    named = (
        wave
        if "wave" in wave.coords and not options.near
        else wave.assign_coords(wave=options.label)
    )
    yield "drift", f"{stem}_drift", partial(_profiles.drift, named)
    yield (
        "sections",
        f"{stem}_sections{suffix}",
        partial(_modes.sections, named, plane=options.plane, **shape),
    )
    yield (
        "energy",
        f"{stem}_energy{suffix}",
        partial(_modes.energy, named, log=options.log, **shape),
    )
    yield (
        "forcing",
        f"{stem}_forcing{suffix}",
        partial(_modes.sections, named, forcing=True, plane=options.plane, **shape),
    )
    runs = [same_wave(open(path), data, wave) for path in options.iterates]
    yield "iterates", f"{stem}_iterates", partial(_modes.iterates, [*runs, named] if runs else [])


def map_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    if _maps.timing_axis(data) not in data.dims:
        yield from ((kind, kind, partial(_maps.maps, data)) for kind in ("maps", "low_rank"))
        return
    marks = open(options.marks) if options.marks else None
    speeds = data[_maps.timing_axis(data)].values[_maps.choose_speeds(data, options.speeds)]
    pages = [
        list(speeds[first : first + MAP_COLUMNS]) for first in range(0, len(speeds), MAP_COLUMNS)
    ]
    for number, page in enumerate(pages, 1):
        suffix = f"_{number}" if len(pages) > 1 else ""
        for quantity in _maps.QUANTITIES:
            yield (
                "maps",
                f"map_{quantity}{suffix}",
                partial(
                    _maps.maps,
                    data,
                    quantity,
                    premultiplied=options.premultiplied and quantity in _maps.QUANTITIES[:2],
                    speeds=page,
                    marks=marks,
                ),
            )
        yield (
            "low_rank",
            f"map_low_rank{suffix}",
            partial(_maps.low_rank, data, speeds=page, marks=marks),
        )


def sweep_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    is_list, waves, stems = "wave" in data.dims, chosen_waves(data, options), set()
    if waves is None:
        waves = data.isel(
            {
                dim: slice(MOST_WAVES) if is_list else size // 2
                for dim, size in data["status"].sizes.items()
            }
        )
    for number, wave in enumerate(each_wave(waves)):
        label = (
            options.label
            if options.near or not is_list
            else wave["name"].item() or f"wave {wave['wave'].item()}"
        )
        if np.isnan(wave["decorrelation_time"]):
            warn(f"{label} has no results ({_core.STATUS[int(wave['status'])]}), and is left out")
            continue
        stem = re.sub(r"[^\w+-]+", "_", label)[:80]
        stems.add(stem := stem + (f"_{number}" if stem in stems else ""))
        yield from wave_drawings(data, wave, stem, options)
    others = [open(path) for path in options.beside]
    yield (
        "profiles",
        "profiles",
        partial(_profiles.profiles, data, others=others, supports=waves if is_list else None),
    )
    if waves["status"].size > 1:
        yield "drift", "drift", partial(_profiles.drift, waves)
    yield "convergence", "convergence", partial(_curves.convergence, waves)
    yield from map_drawings(data, options)
    has_maps = all((np.unique(data[name]) > 0).sum() > 1 for name in ("alpha", "beta"))
    if options.only or options.along or options.premultiplied or not has_maps:
        yield (
            "curves",
            "curves",
            partial(_curves.curve, data, along=options.along, premultiplied=options.premultiplied),
        )


def spectra_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    kind, heights = options.measured_as, options.y_plus or []
    # A file that states no height takes the only one given, or its own among one for each file.
    heights = heights * len(options.measured) if len(heights) == 1 else heights
    measured = [
        one
        for i, path in enumerate(options.measured)
        for one in read_spectra(
            path,
            every_height=True,
            y_plus=heights[i] if len(heights) == len(options.measured) else None,
            per_mode=kind == "per-mode" if kind else None,
            premultiplied=kind == "premultiplied" if kind else None,
            re_tau=re_tau(data),
        )
    ]
    yield "spectra", "spectra", partial(_spectra.spectra, data, stress=None, measured=measured)
    yield (
        "spectra",
        "spectrum_lines",
        partial(_spectra.spectrum_lines, data, y_plus=options.y_plus, measured=measured),
    )
    for height in options.y_plus or [None]:
        suffix = f"_{height:g}" if height else ""
        yield (
            "plane",
            f"spectrum_plane{suffix}",
            partial(_spectra.spectrum_plane, data, y_plus=height),
        )
        yield (
            "convection",
            f"convection_velocity{suffix}",
            partial(_spectra.convection_velocity, data, y_plus=height),
        )
    yield "variances", "variances", partial(_spectra.variances, data)
    yield "coherence", "coherence", partial(_coherence.coherence, data)


def spod_drawings(data: xr.Dataset, options: argparse.Namespace) -> Iterator[Drawing]:
    """Of the wave of --near, or else of the most energetic one that is not the mean."""
    if options.wave:
        raise ValueError(f"{options.result}: is a grid, so choose a wave with --near")
    first = data["eigenvalue"].isel(value=0) * ((data["alpha"] != 0) | (data["beta"] != 0))
    wave = nearest(data, *options.near) if options.near else data.isel(least(-first.variable))
    pair, shape = (
        data.sel(alpha=wave["alpha"].item(), beta=wave["beta"].item()),
        {"mode": options.mode, "units": options.units},
    )
    yield "eigenvalues", "eigenvalues", partial(_spod.spod_eigenvalues, pair)
    yield "sections", "sections", partial(_modes.sections, wave, plane=options.plane, **shape)
    yield "energy", "energy", partial(_modes.energy, wave, log=options.log, **shape)


def drawings(options: argparse.Namespace) -> Iterator[Drawing]:
    if is_spod(data := open(options.result)):
        return spod_drawings(data, options)
    is_spectra = data.attrs.get("content") == _core.SPECTRA
    data = checked(data, _core.SPECTRA if is_spectra else _core.RESULT)
    if pending := int((data["status"] == PENDING).sum()):
        warn(
            f"{options.result} is unfinished, with {pending} of {data['status'].size} pending; "
            "continue it with --resume"
        )
    return (spectra_drawings if is_spectra else sweep_drawings)(data, options)


def draw(options: argparse.Namespace) -> str:
    folder = options.output or options.result.with_name(f"{options.result.stem}_figures")
    count, drawn = 0, set()
    reasons: dict[str, str] = {}
    for kind, name, make in drawings(options):
        if options.only and kind not in options.only:
            continue
        try:
            figure = make(title=not options.no_title)
        except NothingToDraw as reason:
            reasons.setdefault(kind, str(reason))
            continue
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{name}.{options.format}")
        if pyplot():
            pyplot().close(figure)
        count += 1
        drawn.add(kind)
    missing = [
        f"no {kind} figure: {reasons.get(kind, f'{options.result} holds nothing of that kind')}"
        for kind in options.only or ()
        if kind not in drawn
    ]
    if not count:
        raise ValueError("; ".join(missing or dict.fromkeys(reasons.values())))
    for message in missing:
        warn(message)
    return f"Drew {count} figure{'s' * (count > 1)} in {folder}"


def main(arguments: list[str] | None = None) -> int:
    with matplotlib.rc_context(STYLE):
        return report(partial(draw, parse(arguments)))
