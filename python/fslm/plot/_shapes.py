"""Gathering one wave's shapes for drawing, from its models and from SPOD.

All are put on one fine grid in the solved domain and given unit energy, so that they compare.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from .. import _core
from .._bridge.values import Complex, FilePath, Real
from .._files.hdf5 import Source
from .._files.spod_cache import spod_path
from .._messages import warn
from .._resample import resample
from .._results.checks import check_mode
from .._results.description import (
    WAVENUMBERS,
    configuration,
    critical_layer,
    depth,
    geometry,
    is_spod,
    models,
    re_tau,
    source,
)
from .._results.interpolation import interpolate
from .._results.waves import one_wave
from ._page import NothingToDraw
from ._text import flag

# A logarithmic axis of the wall distance starts at this y+.
NEAREST_Y_PLUS = 0.5
# It starts at this share of its top instead, if that is nearer to the wall.
NEAREST_SHARE = 0.01
# The fine grid has this many points that crowd towards a wall.
WALL_POINTS = 1500
# They are about evenly spaced below this y+, and spread out in equal ratios above it.
WALL_LAYER = 20
# A lower Re_tau gets the wall's points of this one.
LEAST_GRADED_RE_TAU = 100
# The fine grid also has this many even points across the domain.
EVEN_POINTS = 500
# It also has this many points that crowd towards a critical layer.
CRITICAL_POINTS = 600
# A shape is drawn between the distances below which it has these shares of its energy.
DRAWN_ENERGY = np.array([0.02, 0.98])
# That range is widened by this share of it at each end.
DRAWN_MARGIN = 0.2
# Stored modes are too coarse to draw if their sampling error is above the limit for their form.
SAMPLES_LIMIT, SPLINES_LIMIT = _core.SAMPLING_LIMITS


class Span(NamedTuple):
    """A range of distances from the wall."""

    low: float
    high: float


@dataclass
class Shape:
    """A mode of unit energy: u, v and w against the wall distance."""

    # This is the name of a model, or "spod".
    kind: str
    label: str
    distance: Real
    velocity: Complex

    def at(self, distance: Real) -> Complex:
        return np.array([np.interp(distance, self.distance, part) for part in self.velocity])

    def density(self) -> Real:
        """Give the energy at each distance."""
        return np.asarray((abs(self.velocity) ** 2).sum(axis=0))

    def aligned_with(self, other: "Shape") -> "Shape":
        """Give this shape with the phase that brings it nearest to the other."""
        product = (other.at(self.distance).conj() * self.velocity).sum(axis=0)
        angle = np.angle(np.trapezoid(product, self.distance))
        return replace(self, velocity=self.velocity * np.exp(-1j * angle))


def one_shape_wave(data: xr.Dataset) -> xr.Dataset:
    """Give the only wave of a result or of SPOD, and refuse a dataset that has more."""
    if not is_spod(data):
        return one_wave(data)
    if any(data[name].size > 1 for name in (*WAVENUMBERS, "re_tau")):
        raise ValueError(f"{source(data)} has several waves; choose one with .sel or fslm.nearest")
    return data.squeeze([dim for dim in (*WAVENUMBERS, "re_tau") if dim in data.dims])


def critical_distance(wave: xr.Dataset) -> float | None:
    """Give the wall distance of a wave's critical layer, or NaN if its speed is beyond the mean's.

    It is None if the wave has no speed, or the dataset has no mean velocity.
    """
    if "mean_velocity" not in wave or not wave["alpha"]:
        return None
    speed = float(wave["omega"] / wave["alpha"])
    return critical_layer(wave, speed) / re_tau(wave)


def fine_distances(wave: xr.Dataset) -> Real:
    """Choose points for a smooth curve: near a wall, far from it, and around a critical layer."""
    end = depth(wave)
    stretch = max(re_tau(wave), LEAST_GRADED_RE_TAU) / WALL_LAYER
    near_wall = np.expm1(np.linspace(0, np.log1p(stretch), WALL_POINTS)) / stretch
    parts = [near_wall, np.linspace(0, end, EVEN_POINTS)]
    if geometry(wave.attrs).name == "couette":
        parts.append(end - near_wall)
    critical = critical_distance(wave)
    if critical is not None:
        k = float(np.hypot(wave["alpha"], wave["beta"]))
        offsets = np.sinh(np.linspace(-5, 5, CRITICAL_POINTS)) / k
        parts.append(np.nan_to_num(critical + offsets))
    return np.asarray(np.unique(np.concatenate(parts).clip(0, end)))


def normalised(wave: xr.Dataset, shape: Shape) -> Shape | None:
    """Give a shape unit energy across the whole flow. One that is NaN or zero gives None."""
    if not (np.isfinite(shape.velocity).all() and shape.velocity.any()):
        return None
    weights = geometry(wave.attrs).domain(shape.distance.tolist()).weights
    energy = np.trapezoid(weights * shape.density(), shape.distance)
    return replace(shape, velocity=shape.velocity / np.sqrt(energy))


def model_shape(wave: xr.Dataset, model: str, mode: int = 1, what: str = "mode") -> Shape | None:
    """Give a model's "mode" or "forcing", or None if the result does not hold it."""
    name = f"{model}_{what}"
    if name not in wave or mode not in np.atleast_1d(wave["mode"]):
        return None
    distance = fine_distances(wave)
    velocity = resample(wave, wall_distance=distance)[name]
    if "mode" in velocity.dims:
        velocity = velocity.sel(mode=mode)
    label = _core.TITLES[model] + flag(wave[f"{model}_status"])
    return normalised(wave, Shape(model, label, distance, velocity.values.astype(complex)))


def between(known: Real, samples: Complex, y: Real) -> Complex:
    """Interpolate samples, and hold their end values beyond the known points."""
    return interpolate(known, samples, y.clip(known.min(), known.max()))


def own_spod_shape(wave: xr.Dataset, rank: int) -> Shape:
    """Give the mode of a wave that is itself from SPOD."""
    if "mode" not in wave or rank not in np.atleast_1d(wave["rank"]):
        raise NothingToDraw(f"{source(wave)} keeps no mode {rank}; make it with modes = {rank}")
    distance = fine_distances(wave)
    mode = wave["mode"]
    if "rank" in mode.dims:
        mode = mode.sel(rank=rank)
    samples = mode.transpose("component", "y").values.astype(complex)
    velocity = between(wave["wall_distance"].values, samples, distance)
    shape = normalised(wave, Shape("spod", "SPOD", distance, velocity))
    if not shape:
        raise NothingToDraw(f"{source(wave)} has no mode {rank} at this wave; choose another")
    return shape


def read_spod_shape(wave: xr.Dataset, path: FilePath, omega: float) -> Shape | None:
    """Read a SPOD file's leading mode at a wave's two wavenumbers and this frequency."""
    shape_of_flow = geometry(wave.attrs)
    wanted = (float(wave["alpha"]), float(wave["beta"]), omega)
    parity, found = _core.spod_mode(
        Source, path, shape_of_flow, wave.attrs["parity"], re_tau(wave), wanted
    )
    if found is None:
        raise ValueError(
            f"{path}: has no mode at alpha, beta, omega = "
            f"{', '.join(f'{x:.5g}' for x in wanted)}; give the run's SPOD file"
        )
    known_y, buffer = found
    samples = np.frombuffer(buffer, complex).reshape(-1, 3).T
    distance = fine_distances(wave)
    velocity = between(np.array(known_y), samples, distance + shape_of_flow.lower_wall())
    label = f"SPOD, {parity}" if wave.attrs["parity"] == "both" else "SPOD"
    return normalised(wave, Shape("spod", label, distance, velocity))


def spod_shapes(wave: xr.Dataset, moved: FilePath | None) -> list[Shape]:
    """Give the SPOD modes that the run compared this wave with. `moved` replaces the run's file."""
    if "spod_omega" not in wave:
        return []
    stored = configuration(wave)["spod"]["file"]
    paths = [stored] if isinstance(stored, str) else stored
    if moved:
        paths = [moved]
    shapes = []
    for path, omega in zip(paths, np.atleast_1d(wave["spod_omega"]), strict=False):
        if np.isnan(omega):
            continue
        if not (moved or Path(path).exists()):
            warn(f"{path} is gone, so SPOD is left out; give it with --spod, or spod=")
            continue
        shape = read_spod_shape(wave, path, float(omega))
        if shape:
            shapes.append(shape)
    return shapes


def why_no_shapes(wave: xr.Dataset, mode: int, what: str) -> str:
    if "mode" not in wave.coords or mode not in np.atleast_1d(wave["mode"]):
        return f"keeps no mode {mode}; run it with output.modes = {mode} or more"
    if not any(f"{model}_{what}" in wave for model in models(wave)):
        return "keeps no forcing modes; run a resolvent with output.forcing = true"
    return f"has no results for this wave{flag(wave['status'])}"


def all_shapes(
    wave: xr.Dataset, mode: int, forcing: bool, spod: xr.Dataset | FilePath | None
) -> list[Shape]:
    """Give this mode of every model, after that of SPOD if the run was compared with it."""
    if is_spod(wave):
        return [own_spod_shape(wave, mode)]
    check_mode(wave, mode)
    what = "forcing" if forcing else "mode"
    candidates = [model_shape(wave, model, mode, what) for model in models(wave)]
    shapes = [shape for shape in candidates if shape]
    if not shapes:
        raise NothingToDraw(f"{source(wave)} {why_no_shapes(wave, mode, what)}")
    is_spline = "knot" in wave.dims
    limit = SPLINES_LIMIT if is_spline else SAMPLES_LIMIT
    if float(wave["sampling_error"]) > limit:
        key = "coefficients" if is_spline else "ny"
        warn(f"the stored modes are too coarse to draw; raise output.{key}")
    moved = None if spod is None else spod_path(spod)
    if mode == 1 and not forcing:
        return spod_shapes(wave, moved) + shapes
    return shapes


def extent(shapes: list[Shape]) -> Span:
    """Give the wall distances between which every shape has nearly all of its energy."""
    ends: list[float] = []
    for shape in shapes:
        energy_below = np.cumsum(shape.density() * np.gradient(shape.distance))
        ends.extend(np.interp(DRAWN_ENERGY * energy_below[-1], energy_below, shape.distance))
    low = min(ends)
    high = max(ends)
    margin = DRAWN_MARGIN * (high - low)
    # The wall stays in view unless the shapes are far from it.
    is_far_from_wall = low > 0.5 * high
    return Span(
        low=low - margin if is_far_from_wall else 0.0,
        high=min(high + margin, shapes[0].distance[-1]),
    )
