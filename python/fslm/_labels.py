"""From a result's variables to a labelled dataset, whether they are in a file or in memory."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._splines import evaluated, mark_as_unedited, spline_names
from ._values import Real
from ._waves import WAVENUMBERS, re_tau


def labelled(variables: dict[str, xr.Variable], attrs: dict[str, Any]) -> xr.Dataset:
    data = xr.Dataset(variables, attrs=attrs)
    for name, labels in _core.LABELS.items():
        if data.sizes.get(name) == len(labels):
            data.coords[name] = (name, labels)
    if "name" in data:
        names = [name.decode(errors="replace") for name in data["name"].values]
        data["name"] = ("wave", names, data["name"].attrs)
        counts = Counter(names)
        # Every wave needs a label of its own.
        data.coords["wave"] = [
            name if name and counts[name] == 1 else f"{name} {i}".strip()
            for i, name in enumerate(names)
        ]
    if attrs.get("content") == _core.RESULT:
        # Older files have one status for all the models.
        for model in _core.MODELS:
            if _core.VALUES[model] in data:
                data[f"{model}_status"] = data.get(f"{model}_status", data["status"])
            # A spline needs its parity, whatever is later selected of the values.
            if f"{model}_knots" in data and f"{model}_parity" in data:
                parities = data[f"{model}_parity"].isel(value=slice(data.sizes["mode"]))
                data[f"{model}_mode_parity"] = (
                    parities.drop_vars("value").rename(value="mode").variable
                )
    data = with_wall_units(data)
    mark_as_unedited(data)
    return data.assign(
        {name: evaluated(data, name, data["y"].values) for name in spline_names(data)}
    )


def re_tau_coordinate(re_tau: float) -> dict[str, xr.Variable]:
    attrs = {"units": "1", "long_name": "friction Reynolds number"}
    return {"re_tau": xr.Variable((), float(re_tau), attrs)}


def wall_coordinates(data: xr.Dataset, distance: Real) -> dict[str, xr.Variable]:
    """Along y, from each point's distance from the lower wall."""
    attrs = {"long_name": "distance from the lower wall"}
    found = {"wall_distance": xr.Variable("y", distance, {"units": "h", **attrs})}
    if "re_tau" in data.coords:
        y_plus = distance * float(data["re_tau"])
        found["y_plus"] = xr.Variable("y", y_plus, {"units": "nu/u_tau", **attrs})
    return found


def with_wall_units(data: xr.Dataset) -> xr.Dataset:
    """Adds the coordinates that follow from the others, unless Re_tau is one already."""
    data = data.set_coords([name for name in WAVENUMBERS if name in data])
    if "re_tau" in data.variables or "re_tau" not in data.attrs:
        return data
    data = data.assign_coords(re_tau_coordinate(re_tau(data)))
    if "y" in data.indexes:
        y = data["y"].values.astype(float)
        wall = _core.wall(y.min(), data.attrs.get("content") != _core.RESULT)
        data = data.assign_coords(wall_coordinates(data, y - wall))
    for which, axes in enumerate([["alpha"], ["beta"], ["omega", "alpha"]]):
        name, units, long_name = _core.WALL_UNITS[which]
        if name not in data.coords and {"alpha", "beta", *axes} <= set(data.coords):
            zero = sum((data[axis].variable * 0.0 for axis in axes), xr.Variable((), 0.0))
            parts = [zero + data[k].variable if k in axes else zero for k in WAVENUMBERS]
            found = _core.wall_unit(which, re_tau(data), np.stack(parts, -1).tobytes())
            values = np.frombuffer(found).reshape(zero.shape)
            data.coords[name] = (zero.dims, values, {"units": units, "long_name": long_name})
    return data
