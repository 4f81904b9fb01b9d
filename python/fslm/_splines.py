"""Shapes that are stored as splines, evaluated at any y."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from . import _core
from ._files.hdf5 import Box
from ._lazy import lazy, unread
from ._bridge.values import Real
from ._results.waves import geometry

SPLINE = "_spline"
# xarray keeps a variable's encoding through a selection, and drops it in arithmetic.
MARK = "fslm_unedited"


def spline_names(data: xr.Dataset) -> list[str]:
    """Of the shapes, without the suffix."""
    return [str(name).removesuffix(SPLINE) for name in data.data_vars if str(name).endswith(SPLINE)]


def mark_as_unedited(data: xr.Dataset) -> None:
    for name in spline_names(data):
        data.variables[name + SPLINE].encoding[MARK] = uuid.uuid4().hex


def is_unedited(data: xr.Dataset, name: str) -> bool:
    """Whether a shape's splines are as they were solved or opened."""
    return MARK in data[name + SPLINE].encoding


def has_own_samples(data: xr.Dataset, name: str) -> bool:
    """Whether a shape's samples could be anything else than its splines' values."""
    if name not in data:
        return False
    read = unread(data[name].variable)
    if not isinstance(read, Evaluation) or read.name != name:
        return True
    return bool(data[name + SPLINE].encoding.get(MARK, read.mark) != read.mark)


@dataclass
class Evaluation:
    name: str
    mark: str | None
    geometry: tuple[str, float | None]
    splines: xr.Variable
    knots: xr.Variable
    # Alpha, beta, and whether the parity is odd.
    wave: list[xr.Variable]
    # Positions among u, v and w: several for an axis, one for none, and None for the pressure.
    components: list[int] | int | None
    y: Real

    def __call__(self, box: Box) -> NDArray[Any]:
        dims = [dim for dim in self.knots.dims if dim != "knot"]
        part, points = dict(zip(dims, box, strict=False)), self.y[box[-1]]
        knots = self.knots.isel(part).transpose(*dims, "knot").values
        splines = self.splines.isel(part).transpose(*dims, ..., "coefficient").values
        sizes = dict(zip(dims, knots.shape, strict=False))
        alpha, beta, odd = (
            variable.isel(part, missing_dims="ignore").set_dims(sizes).values
            for variable in self.wave
        )
        count = 1 if self.components is None else 3
        shapes = np.full((*sizes.values(), count, len(points)), np.nan, splines.dtype)
        for i in np.ndindex(*sizes.values()):
            fields = [field.astype(complex).tobytes() for field in np.atleast_2d(splines[i])]
            wavenumbers, is_odd = (alpha[i], beta[i]), odd[i].item() == 1
            found = _core.sample_spline(
                self.geometry, knots[i].tobytes(), fields, wavenumbers, is_odd, points.tobytes()
            )
            if found:
                shapes[i] = np.frombuffer(found, complex).reshape(len(points), -1).T
        if isinstance(self.components, list):
            return shapes[..., self.components[box[-2]], :]
        return shapes[..., self.components or 0, :]


def evaluated(data: xr.Dataset, name: str, y: Real) -> xr.Variable:
    """The shapes `name`, from their splines."""
    model = max((model for model in _core.MODELS if name.startswith(model)), key=len)
    splines, knots = data[name + SPLINE].variable, data[f"{model}_knots"].variable
    sizes: dict[Hashable, int] = {dim: size for dim, size in knots.sizes.items() if dim != "knot"}
    is_odd = data.variables.get(
        f"{model}_mode_parity", xr.Variable((), data.attrs["parity"] == "odd")
    )
    components: list[int] | int | None = None
    if "field" in splines.dims:
        places = [_core.LABELS["component"].index(one) for one in np.atleast_1d(data["component"])]
        components = places if "component" in data.dims else places[0]
        sizes |= {"component": len(places)} if "component" in data.dims else {}
    wave = [data["alpha"].variable, data["beta"].variable, is_odd]
    read = Evaluation(
        name, splines.encoding.get(MARK), geometry(data.attrs), splines, knots, wave, components, y
    )
    return lazy({**sizes, "y": len(y)}, splines.dtype, read, splines.attrs)
