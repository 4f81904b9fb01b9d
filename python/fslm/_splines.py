"""Evaluating the shapes that a result stores as splines, at any y.

Such a result has each shape twice: as coefficients, in `fslm_mode_spline` for example, and as
samples, in `fslm_mode`. The caller may edit either, so this module also tells which is untouched.

A pickled dataset names `Evaluation` in this module and holds its fields, so they must stay as they
are.
"""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from . import _core
from ._bridge.values import Real
from ._files.hdf5 import Box
from ._lazy import lazy, unread
from ._results.description import geometry

# The name of a shape's coefficients is the shape's own, with this ending.
SPLINE = "_spline"
# This key of a variable's encoding marks it as unedited. That works because xarray keeps an
# encoding through a selection, and drops it in arithmetic.
MARK = "fslm_unedited"


def spline_names(data: xr.Dataset) -> list[str]:
    """List the shapes that have splines, by their names without the ending."""
    names = map(str, data.data_vars)
    return [name.removesuffix(SPLINE) for name in names if name.endswith(SPLINE)]


def mark_as_unedited(data: xr.Dataset) -> None:
    for name in spline_names(data):
        data.variables[name + SPLINE].encoding[MARK] = uuid.uuid4().hex


def is_unedited(data: xr.Dataset, name: str) -> bool:
    """Say whether a shape's splines are as they were solved or opened."""
    return MARK in data[name + SPLINE].encoding


def has_own_samples(data: xr.Dataset, name: str) -> bool:
    """Say whether a shape's samples could be anything else than its splines' values."""
    if name not in data:
        return False
    read = unread(data[name].variable)
    if not isinstance(read, Evaluation) or read.name != name:
        return True
    # Splines with another mark are from another dataset than the samples are.
    return bool(data[name + SPLINE].encoding.get(MARK, read.mark) != read.mark)


@dataclass
class Evaluation:
    """A reader that samples a shape's splines at `y`, for the waves that are asked of it."""

    name: str
    mark: str | None
    # This is a `Geometry` as a plain tuple, so that a pickle names no further module.
    geometry: tuple[str, float | None]
    splines: xr.Variable
    knots: xr.Variable
    # These are alpha, beta, and whether the parity is odd.
    wave: list[xr.Variable]
    # These are positions among u, v and w. A list makes an axis, and one number makes none. The
    # pressure has no components, and so has None.
    components: list[int] | int | None
    y: Real

    def __call__(self, box: Box) -> NDArray[Any]:
        # The box has the axes of the waves and modes, then perhaps the component, and then y.
        dims = [dim for dim in self.knots.dims if dim != "knot"]
        part = dict(zip(dims, box, strict=False))
        points = self.y[box[-1]]
        knots = self.knots.isel(part).transpose(*dims, "knot").values
        splines = self.splines.isel(part).transpose(*dims, ..., "coefficient").values
        sizes = dict(zip(dims, knots.shape, strict=False))

        def for_each_shape(variable: xr.Variable) -> Any:
            return variable.isel(part, missing_dims="ignore").set_dims(sizes).values

        alpha, beta, odd = map(for_each_shape, self.wave)
        count = 1 if self.components is None else 3
        shapes = np.full((*sizes.values(), count, len(points)), np.nan, splines.dtype)
        for i in np.ndindex(*sizes.values()):
            fields = [field.astype(complex).tobytes() for field in np.atleast_2d(splines[i])]
            wavenumbers = (alpha[i], beta[i])
            is_odd = odd[i].item() == 1
            found = _core.sample_spline(
                self.geometry, knots[i].tobytes(), fields, wavenumbers, is_odd, points.tobytes()
            )
            if found:
                shapes[i] = np.frombuffer(found, complex).reshape(len(points), -1).T
        if isinstance(self.components, list):
            return shapes[..., self.components[box[-2]], :]
        return shapes[..., self.components or 0, :]


def selected_components(data: xr.Dataset) -> list[int] | int:
    """Say which of u, v and w a dataset still has, in the form that `Evaluation` takes."""
    labels = np.atleast_1d(data["component"])
    places = [_core.LABELS["component"].index(label) for label in labels]
    return places if "component" in data.dims else places[0]


def evaluated(data: xr.Dataset, name: str, y: Real) -> xr.Variable:
    """Make a variable that gives the shapes `name` at `y`, from their splines."""
    model = max((model for model in _core.MODELS if name.startswith(model)), key=len)
    splines = data[name + SPLINE].variable
    knots = data[f"{model}_knots"].variable
    # A result of one parity states it as an attribute, and not for each mode.
    all_are_odd = xr.Variable((), data.attrs["parity"] == "odd")
    is_odd = data.variables.get(f"{model}_mode_parity", all_are_odd)
    components = selected_components(data) if "field" in splines.dims else None
    shape_of_flow = geometry(data.attrs)
    read = Evaluation(
        name=name,
        mark=splines.encoding.get(MARK),
        geometry=(shape_of_flow.name, shape_of_flow.height),
        splines=splines,
        knots=knots,
        wave=[data["alpha"].variable, data["beta"].variable, is_odd],
        components=components,
        y=y,
    )
    sizes: dict[Hashable, int] = {dim: size for dim, size in knots.sizes.items() if dim != "knot"}
    if isinstance(components, list):
        sizes["component"] = len(components)
    sizes["y"] = len(y)
    return lazy(sizes, splines.dtype, read, splines.attrs)
