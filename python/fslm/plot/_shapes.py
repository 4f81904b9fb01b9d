"""The shapes of one wave, from its models and from SPOD, on one fine grid in the lower half."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from .. import _core
from .._hdf5 import Source
from .._messages import warn
from .._resample import interpolate, resample
from .._values import Complex, FilePath, Real
from .._waves import check_mode, configuration, geometry, models, re_tau, source
from ._style import NothingToDraw, flag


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


def fine_distances(wave: xr.Dataset) -> Real:
    """Close enough for a smooth curve, near the wall and far from it."""
    scale = max(re_tau(wave), 100) / 20
    stretched = np.expm1(np.linspace(0, np.log1p(scale), 1500)) / scale
    return np.asarray(np.unique(np.r_[stretched, np.linspace(0, 1, 500)].clip(0, 1)))


def normalised(kind: str, label: str, distance: Real, velocity: Complex) -> Shape | None:
    if not (np.isfinite(velocity).all() and velocity.any()):
        return None
    energy = 2 * np.trapezoid((abs(velocity) ** 2).sum(axis=0), distance)
    return Shape(kind, label, distance, velocity / np.sqrt(energy))


def model_shape(wave: xr.Dataset, model: str, mode: int = 1, what: str = "mode") -> Shape | None:
    if f"{model}_{what}" not in wave or mode not in np.atleast_1d(wave["mode"]):
        return None
    distance = fine_distances(wave)
    velocity = resample(wave, wall_distance=distance)[f"{model}_{what}"]
    velocity = velocity.sel(mode=mode) if "mode" in velocity.dims else velocity
    label = _core.TITLES[model] + flag(wave[f"{model}_status"])
    return normalised(model, label, distance, velocity.values.astype(complex))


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
        shape = normalised("spod", label, distance, interpolate(np.array(found[0]), samples, y))
        shapes += [shape] if shape else []
    return shapes


def all_shapes(wave: xr.Dataset, mode: int, forcing: bool, spod: FilePath | None) -> list[Shape]:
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
    return (spod_shapes(wave, spod) if mode == 1 and not forcing else []) + found


def height(shapes: list[Shape]) -> float:
    """A wall distance below which every shape has nearly all of its energy."""
    tops = []
    for shape in shapes:
        energy = np.cumsum(shape.density() * np.gradient(shape.distance))
        tops.append(np.interp(0.98 * energy[-1], energy, shape.distance))
    return min(1.0, 1.2 * float(max(tops)))
