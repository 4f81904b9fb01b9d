"""Shapes and profiles at any y: splines evaluated, and samples interpolated."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._lazy import Box, lazy
from ._values import Real, numbers

SPLINE = "_spline"


def interpolate(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """Along the last axis: by the polynomial through Chebyshev points, or else linearly."""
    order = np.argsort(known)
    known, values, n = known[order], values[..., order], len(known)
    if n < 3 or abs(known + np.cos(np.linspace(0, np.pi, n))).max() > 1e-6:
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


def interpolated(variable: xr.Variable, known: Real, y: Real) -> xr.Variable:
    variable = variable if variable.dims[-1] == "y" else variable.transpose(..., "y")

    def read(box: Box) -> NDArray[Any]:
        return interpolate(known, variable[box[:-1]].values, y[box[-1]])

    return lazy({**variable.sizes, "y": len(y)}, variable.dtype, read, variable.attrs)


def evaluated(data: xr.Dataset, name: str, y: Real) -> xr.Variable:
    """The shapes that the spline variable `name` holds."""
    model = max((model for model in _core.MODELS if name.startswith(model)), key=len)
    splines, knots = data[name].variable, data[f"{model}_knots"].variable
    sizes: dict[Hashable, int] = {dim: size for dim, size in knots.sizes.items() if dim != "knot"}
    is_odd = data.variables.get(
        f"{model}_mode_parity", xr.Variable((), data.attrs["parity"] == "odd")
    )
    is_velocity = "field" in splines.dims
    components = [
        _core.LABELS["component"].index(label) for label in np.atleast_1d(data["component"].values)
    ]

    def read(box: Box) -> NDArray[Any]:
        part = dict(zip(sizes, box, strict=False))
        own_knots = knots.isel(part).transpose(*sizes, "knot").values
        own_splines = (
            splines.isel(part).transpose(*sizes, ..., "coefficient").values.astype(complex)
        )
        shape, points = own_knots.shape[:-1], y[box[-1]]
        alpha, beta, odd = (
            variable.isel(part, missing_dims="ignore")
            .set_dims(dict(zip(sizes, shape, strict=True)))
            .values
            for variable in (data["alpha"].variable, data["beta"].variable, is_odd)
        )
        shapes = np.full((*shape, 3 if is_velocity else 1, len(points)), np.nan, splines.dtype)
        for i in np.ndindex(shape):
            fields = [field.tobytes() for field in np.atleast_2d(own_splines[i])]
            found = _core.sample_spline(
                own_knots[i].tobytes(),
                fields,
                (alpha[i], beta[i]),
                odd[i].item() == 1,
                points.tobytes(),
            )
            if found:
                shapes[i] = np.frombuffer(found, complex).reshape(len(points), -1).T
        if is_velocity and "component" in data.dims:
            return shapes[..., components[box[-2]], :]
        return shapes[..., components[0] if is_velocity else 0, :]

    vector: dict[Hashable, int] = (
        {"component": len(components)} if is_velocity and "component" in data.dims else {}
    )
    return lazy({**sizes, **vector, "y": len(y)}, splines.dtype, read, splines.attrs)


def with_splines_evaluated(data: xr.Dataset) -> xr.Dataset:
    names = [str(name) for name in data.data_vars if str(name).endswith(SPLINE)]
    return data.assign(
        {name.removesuffix(SPLINE): evaluated(data, name, data["y"].values) for name in names}
    )


def resample(data: xr.Dataset, y: ArrayLike) -> xr.Dataset:
    """The same dataset with its shapes and profiles at other `y`, from -1 to 1.

    Splines are evaluated, and samples are interpolated. Neither happens until a value is used.
    `weight` is dropped, since it belongs to the old points.
    """
    points = numbers("y", y)
    if not isinstance(data, xr.Dataset) or "y" not in data.dims:
        raise ValueError("give a whole dataset that has the axis y")
    known = data["y"].values.astype(float)
    if points.min() < known.min() - 1e-12 or points.max() > known.max() + 1e-12:
        raise ValueError(
            f"y from {points.min():g} to {points.max():g} is needed, but the dataset covers only "
            f"{known.min():g} to {known.max():g}; stay inside the channel, and do not cut y"
        )
    sampled = {
        name: interpolated(variable.variable, known, points)
        for name, variable in data.data_vars.items()
        if "y" in variable.dims and name != "weight" and f"{name}{SPLINE}" not in data
    }
    coordinate = xr.Variable("y", points, data["y"].attrs)
    return with_splines_evaluated(data.drop_dims("y").assign_coords(y=coordinate).assign(sampled))
