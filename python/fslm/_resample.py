"""Shapes and profiles at any y: splines evaluated, and samples interpolated."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._files.hdf5 import Box
from ._results.labels import wall_coordinates
from ._lazy import cached, lazy
from ._splines import SPLINE, evaluated, has_own_samples, is_unedited, spline_names
from ._bridge.values import Real, numbers
from ._results.waves import along_y, geometry, re_tau, unpadded

# Samples that are within this share of their splines' values differ by rounding alone.
ROUNDING = 1e-5


def is_chebyshev(y: Real) -> bool:
    """For ascending points."""
    exact = y[0] + np.ptp(y) * np.sin(np.linspace(0, np.pi / 2, len(y))) ** 2
    return len(y) > 3 and bool(abs(y - exact).max() <= 5e-7 * np.ptp(y))


def smoothly(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """By a polynomial or a cubic spline through ascending points, and zero outside them."""
    from scipy.interpolate import CubicSpline

    inside = np.clip(y, known[0], known[-1])
    if is_chebyshev(known):
        return np.asarray(interpolate(known, values, inside) * (inside == y))
    return np.asarray(CubicSpline(known, values, axis=-1)(inside) * (inside == y))


def interpolate(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """Along the last axis: by the polynomial through Chebyshev points, or else linearly."""
    order = np.argsort(known)
    known, values, n = known[order], values[..., order], len(known)
    if not is_chebyshev(known):
        return np.asarray(np.apply_along_axis(lambda row: np.interp(y, known, row), -1, values))
    weights = (-1.0) ** np.arange(n)
    weights[[0, -1]] /= 2
    parts = []
    for piece in np.array_split(y, 1 + len(y) * n // 4_000_000):
        gaps = piece - known[:, None]
        terms = np.where(
            (gaps == 0).any(0), gaps == 0, weights[:, None] / np.where(gaps == 0, 1, gaps)
        )
        parts.append(values @ (terms / terms.sum(0)))
    return np.concatenate(parts, axis=-1)


def read_interpolated(samples: xr.Variable, known: Real, y: Real, box: Box) -> NDArray[Any]:
    return interpolate(known, samples[box[:-1]].values, y[box[-1]])


def read_edited(
    samples: xr.Variable,
    splines: tuple[xr.Variable, xr.Variable],
    points: tuple[Real, Real],
    refusal: str | None,
    box: Box,
) -> NDArray[Any]:
    """Samples that may have been edited. `splines` and `points` are at the old y and the new.

    A profile that is a multiple of its spline stays one, and any other is interpolated.
    """
    given, before = samples[box[:-1]].values, splines[0][box[:-1]].values
    with np.errstate(invalid="ignore"):
        factor = (before.conj() * given).sum(-1) / (abs(before.astype(complex)) ** 2).sum(-1)
    factor = np.where(np.isfinite(factor) & (abs(factor - 1) > ROUNDING), factor, 1)[..., None]
    fits = abs(given - factor * before).max(-1) <= ROUNDING * abs(given).max(-1)
    is_edited = (~fits | (factor[..., 0] != 1)) & np.isfinite(given + before).all(-1)
    if refusal and is_edited.any():
        raise ValueError(refusal)
    values = factor * splines[1][box].values
    if not fits.all():
        values[~fits] = interpolate(points[0], given[~fits], points[1][box[-1]])
    return np.asarray(values)


def at_points(data: xr.Dataset, name: str, y: Real) -> xr.Variable:
    known = data["y"].values.astype(float)
    spline = evaluated(data, name, y) if name + SPLINE in data else None
    if spline is not None and not has_own_samples(data, name):
        return spline
    samples = data[name].variable
    read = partial(read_interpolated, samples := samples.transpose(..., "y"), known, y)
    if spline is not None and set(spline.dims) == set(samples.dims) and samples.dtype.kind == "c":
        refusal = (
            f"{name} and {name}{SPLINE} disagree, and either may have been edited; drop the one "
            "that is out of date with .drop_vars"
        )
        read = partial(
            read_edited,
            samples := samples.transpose(*spline.dims),
            (evaluated(data, name, known), spline),
            (known, y),
            None if is_unedited(data, name) else refusal,
        )
    return lazy({**samples.sizes, "y": len(y)}, samples.dtype, read, samples.attrs)


def resample(
    data: xr.Dataset,
    y: ArrayLike | None = None,
    *,
    y_plus: ArrayLike | None = None,
    wall_distance: ArrayLike | None = None,
) -> xr.Dataset:
    """The same dataset with its shapes and profiles at other points, which become its axis.

    Give `y`, which in a channel has the walls at -1 and 1, or the distance from the lower wall:
    `y_plus` in wall units, or `wall_distance` in half-heights.

    Splines are evaluated, and samples are interpolated. Neither happens until a value is used.
    `weight` is dropped, since it belongs to the old points.
    """
    axes = {"y": y, "y_plus": y_plus, "wall_distance": wall_distance}
    if len(given := {axis: x for axis, x in axes.items() if x is not None}) != 1:
        raise ValueError("give exactly one of y, y_plus and wall_distance")
    if isinstance(data, xr.Dataset) and "re_tau" in data.coords and data["re_tau"].ndim:
        joined = data["re_tau"].dims[0]
        parts = [resample(data.isel({joined: i}), **given) for i in range(data.sizes[joined])]
        return xr.concat(
            parts, joined, data_vars="all", coords="different", compat="equals", join="outer"
        )
    if not isinstance(data, xr.Dataset) or "y" not in (data := along_y(data)).dims:
        raise ValueError("give a whole dataset that has the axis y")
    ((axis, points),) = ((axis, numbers(axis, x)) for axis, x in given.items())
    data = unpadded(data)
    known = data["y"].values.astype(float)
    wall = (
        float(known[0] - data["wall_distance"][0])
        if "wall_distance" in data.coords
        else _core.wall(geometry(data.attrs), 0, False)
    )
    scale = re_tau(data) if axis == "y_plus" else 1.0
    start = 0 if axis == "y" else round(wall)
    new = start + points / scale
    if new.min() < known.min() - 1e-12 or new.max() > known.max() + 1e-12:
        low, high = ((end - start) * scale for end in (known.min(), known.max()))
        raise ValueError(
            f"{axis} from {points.min():g} to {points.max():g} is needed, but the dataset covers "
            f"only {low:g} to {high:g}; stay inside the flow, and do not cut y"
        )
    names = [str(name) for name, one in data.data_vars.items() if "y" in one.dims]
    moved = {name: cached(at_points(data, name, new)) for name in [*names, *spline_names(data)]}
    moved.pop("weight", None)
    result = data.drop_dims("y").assign_coords(y=("y", new, data["y"].attrs)).assign(moved)
    stated = re_tau(data) if "re_tau" in data.variables or "re_tau" in data.attrs else None
    result = result.assign_coords(wall_coordinates(new - round(wall), stated))
    if axis == "y":
        return result
    return result.assign_coords({axis: result[axis].copy(data=points)}).swap_dims(y=axis)
