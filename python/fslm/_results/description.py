"""What a dataset says of itself: its kind, its flow, its models and the run that made it."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._bridge.geometry import WALL_ROUNDOFF, Geometry

# This is the status of a wave that is solved, with nothing doubtful about it.
OK = _core.STATUS.index("ok")
# This is the status of a wave that is not solved yet.
PENDING = _core.STATUS.index("pending")
# These three coordinates say which wave is meant.
WAVENUMBERS = ("alpha", "beta", "omega")
# The variables of a SPOD file have these axes, in this order.
SPOD_AXES = {
    "eigenvalue": (*WAVENUMBERS, "value"),
    "mode": (*WAVENUMBERS, "rank", "component", "y"),
}


def source(data: xr.Dataset) -> str:
    """Say what to call a dataset in a message."""
    return str(data.encoding.get("source", "the dataset"))


def configuration(data: xr.Dataset) -> dict[str, Any]:
    """Give the tables of the configuration that made a result."""
    return tomllib.loads(data.attrs.get("configuration", ""))


def geometry(attrs: Mapping[Any, Any]) -> Geometry:
    """Read the geometry from a dataset's attributes. One that names none is of a channel."""
    name = str(attrs.get("geometry", "channel"))
    return Geometry(name.strip().lower(), attrs.get("height"))


def depth(data: xr.Dataset) -> float:
    """Give the distance from the lower wall up to which the models are solved."""
    return geometry(data.attrs).domain().depth


def re_tau(data: xr.Dataset) -> float:
    """Give the one Reynolds number of a dataset.

    The coordinates are trusted first, since they travel with the data. After datasets are joined,
    the attribute is only that of the first.
    """
    if "re_tau" in data.variables:
        known = np.unique(data["re_tau"])
    else:
        known = np.unique(data.attrs["re_tau"])
        if "y_plus" in data.variables and "wall_distance" in data.variables:
            implied = float(data["y_plus"].max() / data["wall_distance"].max())
            if not (np.isclose(implied, known[0]) or np.isnan(implied)):
                return implied
    if known.size > 1:
        raise ValueError(f"{source(data)} has {known.size} Reynolds numbers; choose one with .sel")
    return float(known[0])


def is_spod(data: xr.Dataset) -> bool:
    if not isinstance(data, xr.Dataset):
        return False
    has_waves = all(name in data.coords for name in WAVENUMBERS)
    return has_waves and "eigenvalue" in data and "status" not in data


def is_resolvent(model: str) -> bool:
    """Say whether a model has gains. The others have eigenvalues."""
    return _core.VALUES[model].endswith("gain")


def models(data: xr.Dataset) -> list[str]:
    """List the models that a result holds."""
    return [model for model in _core.MODELS if _core.VALUES[model] in data]


def critical_layer(data: xr.Dataset, speed: float) -> float:
    """Give the y+ at which the mean velocity is `speed`, or NaN if there is none."""
    is_solved = data["wall_distance"].values <= depth(data) + WALL_ROUNDOFF
    mean = data["mean_velocity"].values[is_solved]
    y_plus = data["y_plus"].values[is_solved]
    if not 0 < speed <= mean.max(initial=0):
        return np.nan
    return float(np.interp(speed, mean, y_plus))
