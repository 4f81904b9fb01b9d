"""The shapes of one wave, from its models and from SPOD, on one fine grid in the solved domain."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from .. import _core
from .._files.hdf5 import Source
from .._messages import warn
from .._resample import interpolate, resample
from .._files.save import spod_path
from .._bridge.values import Complex, FilePath, Real
from .._results.waves import (
    WAVENUMBERS,
    check_mode,
    configuration,
    critical_layer,
    depth,
    geometry,
    is_spod,
    models,
    one_wave,
    re_tau,
    source,
)
from ._page import NothingToDraw
from ._style import flag


@dataclass
class Shape:
    """A mode of unit energy: u, v and w against the wall distance."""

    kind: str
    label: str
    distance: Real
    velocity: Complex

    def at(self, distance: Real) -> Complex:
        return np.array([np.interp(distance, self.distance, part) for part in self.velocity])

    def density(self) -> Real:
        return np.asarray((abs(self.velocity) ** 2).sum(axis=0))

    def aligned_with(self, other: "Shape") -> "Shape":
        product = (other.at(self.distance).conj() * self.velocity).sum(axis=0)
        angle = np.angle(np.trapezoid(product, self.distance))
        return replace(self, velocity=self.velocity * np.exp(-1j * angle))


def one_shape_wave(data: xr.Dataset) -> xr.Dataset:
    """One wave of a result, or of SPOD."""
    if not is_spod(data):
        return one_wave(data)
    if any(data[name].size > 1 for name in (*WAVENUMBERS, "re_tau")):
        raise ValueError(f"{source(data)} has several waves; choose one with .sel or fslm.nearest")
    return data.squeeze([dim for dim in (*WAVENUMBERS, "re_tau") if dim in data.dims])


def fine_distances(wave: xr.Dataset) -> Real:
    """Close enough for a smooth curve: near a wall, far from it, and around a critical layer."""
    scale, end = max(re_tau(wave), 100) / 20, depth(wave)
    parts = [np.expm1(np.linspace(0, np.log1p(scale), 1500)) / scale, np.linspace(0, end, 500)]
    parts += [end - parts[0]] * (geometry(wave.attrs)[0] == "couette")
    if "mean_velocity" in wave and wave["alpha"]:
        critical = critical_layer(wave, float(wave["omega"] / wave["alpha"])) / re_tau(wave)
        k = float(np.hypot(wave["alpha"], wave["beta"]))
        parts.append(np.nan_to_num(critical + np.sinh(np.linspace(-5, 5, 600)) / k))
    return np.asarray(np.unique(np.concatenate(parts).clip(0, end)))


def normalised(wave: xr.Dataset, shape: Shape) -> Shape | None:
    if not (np.isfinite(shape.velocity).all() and shape.velocity.any()):
        return None
    weights = _core.domain(geometry(wave.attrs), shape.distance.tolist())[2]
    energy = np.trapezoid(weights * shape.density(), shape.distance)
    return replace(shape, velocity=shape.velocity / np.sqrt(energy))


def model_shape(wave: xr.Dataset, model: str, mode: int = 1, what: str = "mode") -> Shape | None:
    if f"{model}_{what}" not in wave or mode not in np.atleast_1d(wave["mode"]):
        return None
    distance = fine_distances(wave)
    velocity = resample(wave, wall_distance=distance)[f"{model}_{what}"]
    velocity = velocity.sel(mode=mode) if "mode" in velocity.dims else velocity
    label = _core.TITLES[model] + flag(wave[f"{model}_status"])
    return normalised(wave, Shape(model, label, distance, velocity.values.astype(complex)))


def between(known: Real, samples: Complex, y: Real) -> Complex:
    return interpolate(known, samples, y.clip(known.min(), known.max()))


def own_spod_shape(wave: xr.Dataset, rank: int) -> list[Shape]:
    """That of a wave of SPOD itself."""
    if "mode" not in wave or rank not in np.atleast_1d(wave["rank"]):
        raise NothingToDraw(f"{source(wave)} keeps no mode {rank}; make it with modes = {rank}")
    mode, distance = wave["mode"], fine_distances(wave)
    mode = (mode.sel(rank=rank) if "rank" in mode.dims else mode).transpose("component", "y")
    velocity = between(wave["wall_distance"].values, mode.values.astype(complex), distance)
    if not (shape := normalised(wave, Shape("spod", "SPOD", distance, velocity))):
        raise NothingToDraw(f"{source(wave)} has no mode {rank} at this wave; choose another")
    return [shape]


def spod_shapes(wave: xr.Dataset, moved: FilePath | None) -> list[Shape]:
    """The SPOD modes that the run compared this wave with."""
    if "spod_omega" not in wave:
        return []
    stored = configuration(wave)["spod"]["file"]
    paths = [stored] if isinstance(stored, str) else stored
    omegas, shapes = np.atleast_1d(wave["spod_omega"]), []
    for path, omega in zip([moved] if moved else paths, omegas, strict=False):
        if np.isnan(omega):
            continue
        if not (moved or Path(path).exists()):
            warn(f"{path} is gone, so SPOD is left out; give it with --spod, or spod=")
            continue
        wanted = (float(wave["alpha"]), float(wave["beta"]), float(omega))
        parity, found = _core.spod_mode(
            Source, path, geometry(wave.attrs), wave.attrs["parity"], re_tau(wave), wanted
        )
        if found is None:
            raise ValueError(
                f"{path}: has no mode at alpha, beta, omega = "
                f"{', '.join(f'{x:.5g}' for x in wanted)}; give the run's SPOD file"
            )
        distance, samples = fine_distances(wave), np.frombuffer(found[1], complex).reshape(-1, 3).T
        label = f"SPOD, {parity}" if wave.attrs["parity"] == "both" else "SPOD"
        y = distance + _core.wall(geometry(wave.attrs), found[0][0], False)
        shape = normalised(
            wave, Shape("spod", label, distance, between(np.array(found[0]), samples, y))
        )
        shapes += [shape] if shape else []
    return shapes


def all_shapes(
    wave: xr.Dataset, mode: int, forcing: bool, spod: xr.Dataset | FilePath | None
) -> list[Shape]:
    if is_spod(wave):
        return own_spod_shape(wave, mode)
    check_mode(wave, mode)
    what = "forcing" if forcing else "mode"
    found = [shape for model in models(wave) if (shape := model_shape(wave, model, mode, what))]
    if not found:
        if "mode" not in wave.coords or mode not in np.atleast_1d(wave["mode"]):
            reason = f"keeps no mode {mode}; run it with output.modes = {mode} or more"
        elif not any(f"{model}_{what}" in wave for model in models(wave)):
            reason = "keeps no forcing modes; run a resolvent with output.forcing = true"
        else:
            reason = f"has no results for this wave{flag(wave['status'])}"
        raise NothingToDraw(f"{source(wave)} {reason}")
    is_spline = "knot" in wave.dims
    if float(wave["sampling_error"]) > _core.SAMPLING_LIMITS[is_spline]:
        warn(
            "the stored modes are too coarse to draw; raise "
            f"output.{'coefficients' if is_spline else 'ny'}"
        )
    moved = None if spod is None else spod_path(spod)
    return (spod_shapes(wave, moved) if mode == 1 and not forcing else []) + found


def extent(shapes: list[Shape]) -> tuple[float, float]:
    """Wall distances between which every shape has nearly all of its energy."""
    ends = []
    for shape in shapes:
        energy = np.cumsum(shape.density() * np.gradient(shape.distance))
        ends += list(np.interp(np.array([0.02, 0.98]) * energy[-1], energy, shape.distance))
    low, high, margin = min(ends), max(ends), 0.2 * np.ptp(ends)
    # The wall stays in view unless the shapes are far from it.
    return (low - margin if low > 0.5 * high else 0.0), min(high + margin, shapes[0].distance[-1])
