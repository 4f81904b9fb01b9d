"""Putting a dataset's shapes and profiles on other points in y.

A pickled dataset names `read_interpolated` and `read_edited` in this module and holds their
arguments, so they must stay as they are.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._bridge.geometry import WALL_ROUNDOFF
from ._bridge.values import Real, numbers
from ._files.hdf5 import Box
from ._lazy import cached, lazy
from ._results.checks import along_y, unpadded
from ._results.description import geometry, re_tau
from ._results.interpolation import interpolate
from ._results.labels import wall_coordinates
from ._splines import SPLINE, evaluated, has_own_samples, is_unedited, spline_names

# Samples that are within this share of their splines' values differ by rounding alone.
ROUNDING = 1e-5


def read_interpolated(samples: xr.Variable, known: Real, y: Real, box: Box) -> NDArray[Any]:
    """Read samples that are at the points `known`, and interpolate them to `y`."""
    return interpolate(known, samples[box[:-1]].values, y[box[-1]])


def read_edited(
    samples: xr.Variable,
    splines: tuple[xr.Variable, xr.Variable],
    points: tuple[Real, Real],
    refusal: str | None,
    box: Box,
) -> NDArray[Any]:
    """Read a shape whose samples may have been edited since its splines gave them.

    A profile that is a multiple of its spline stays one, and any other is interpolated. If there is
    a `refusal`, an edit is an error with that message.
    """
    splines_at_old_y, splines_at_new_y = splines
    old_y, new_y = points
    given = samples[box[:-1]].values
    original = splines_at_old_y[box[:-1]].values

    # Each profile gets the multiple of its spline that fits it best, by least squares.
    with np.errstate(invalid="ignore"):
        overlap = (original.conj() * given).sum(-1)
        factor = overlap / (abs(original.astype(complex)) ** 2).sum(-1)
    is_scaled = np.isfinite(factor) & (abs(factor - 1) > ROUNDING)
    factor = np.where(is_scaled, factor, 1)[..., None]
    misfit = abs(given - factor * original).max(-1)
    fits = misfit <= ROUNDING * abs(given).max(-1)

    is_finite = np.isfinite(given + original).all(-1)
    is_edited = (~fits | is_scaled) & is_finite
    if refusal and is_edited.any():
        raise ValueError(refusal)
    values = factor * splines_at_new_y[box].values
    if not fits.all():
        values[~fits] = interpolate(old_y, given[~fits], new_y[box[-1]])
    return np.asarray(values)


def at_points(data: xr.Dataset, name: str, y: Real) -> xr.Variable:
    """Give one variable at `y`: from its splines where they can be trusted, or from its samples."""
    known = data["y"].values.astype(float)
    spline = evaluated(data, name, y) if name + SPLINE in data else None
    if spline is not None and not has_own_samples(data, name):
        return spline
    samples = data[name].variable.transpose(..., "y")
    if spline is not None and set(spline.dims) == set(samples.dims) and samples.dtype.kind == "c":
        samples = samples.transpose(*spline.dims)
        refusal = None
        if not is_unedited(data, name):
            refusal = (
                f"{name} and {name}{SPLINE} disagree, and either may have been edited; drop the "
                "one that is out of date with .drop_vars"
            )
        splines = (evaluated(data, name, known), spline)
        read = partial(read_edited, samples, splines, (known, y), refusal)
    else:
        read = partial(read_interpolated, samples, known, y)
    return lazy({**samples.sizes, "y": len(y)}, samples.dtype, read, samples.attrs)


def given_points(
    y: ArrayLike | None, y_plus: ArrayLike | None, wall_distance: ArrayLike | None
) -> dict[str, Any]:
    """Collect those of the three ways to give points that the caller has used."""
    ways = {"y": y, "y_plus": y_plus, "wall_distance": wall_distance}
    return {axis: points for axis, points in ways.items() if points is not None}


def concatenated(results: list[xr.Dataset], dim: Any) -> xr.Dataset:
    """Stack results along a dimension. Each is NaN at the points that only others have."""
    return xr.concat(
        results, dim, data_vars="all", coords="different", compat="equals", join="outer"
    )


def lower_wall(data: xr.Dataset) -> int:
    """Give the y of the lower wall, which is a whole number."""
    if "wall_distance" in data.coords:
        first_y = float(data["y"][0])
        return round(first_y - float(data["wall_distance"][0]))
    return round(geometry(data.attrs).lower_wall())


def as_y(data: xr.Dataset, axis: str, points: Real) -> Real:
    """Convert points along `axis` to the dataset's y, and refuse any that it does not cover."""
    known = data["y"].values.astype(float)
    origin = 0 if axis == "y" else lower_wall(data)
    scale = re_tau(data) if axis == "y_plus" else 1.0
    y = origin + points / scale
    if y.min() < known.min() - WALL_ROUNDOFF or y.max() > known.max() + WALL_ROUNDOFF:
        low = (known.min() - origin) * scale
        high = (known.max() - origin) * scale
        raise ValueError(
            f"{axis} from {points.min():g} to {points.max():g} is needed, but the dataset covers "
            f"only {low:g} to {high:g}; stay inside the flow, and do not cut y"
        )
    return y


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
    given = given_points(y, y_plus, wall_distance)
    if len(given) != 1:
        raise ValueError("give exactly one of y, y_plus and wall_distance")
    if isinstance(data, xr.Dataset):
        if "re_tau" in data.coords and data["re_tau"].ndim:
            # Each Reynolds number has its own wall units, so each flow is resampled by itself.
            flow_axis = data["re_tau"].dims[0]
            flows = [data.isel({flow_axis: i}) for i in range(data.sizes[flow_axis])]
            return concatenated([resample(flow, **given) for flow in flows], flow_axis)
        data = along_y(data)
    if not isinstance(data, xr.Dataset) or "y" not in data.dims:
        raise ValueError("give a whole dataset that has the axis y")
    (axis,) = given
    points = numbers(axis, given[axis])
    data = unpadded(data)
    new_y = as_y(data, axis, points)

    sampled = [str(name) for name, array in data.data_vars.items() if "y" in array.dims]
    moved = {name: cached(at_points(data, name, new_y)) for name in sampled + spline_names(data)}
    moved.pop("weight", None)
    result = data.drop_dims("y")
    result = result.assign_coords(y=("y", new_y, data["y"].attrs)).assign(moved)
    has_re_tau = "re_tau" in data.variables or "re_tau" in data.attrs
    distance = new_y - lower_wall(data)
    result = result.assign_coords(wall_coordinates(distance, re_tau(data) if has_re_tau else None))
    if axis == "y":
        return result
    # The axis gets the caller's own numbers, free of the rounding in the conversion to y and back.
    exact = result[axis].copy(data=points)
    return result.assign_coords({axis: exact}).swap_dims(y=axis)
