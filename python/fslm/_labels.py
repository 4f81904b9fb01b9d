"""From a result's variables to a labelled dataset, whether they are in a file or in memory."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._splines import evaluated, mark_as_unedited, spline_names
from ._values import Real
from ._waves import re_tau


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
            if f"{model}_gain" in data or f"{model}_eigenvalue" in data:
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
    data = data.set_coords([name for name in ("alpha", "beta", "omega") if name in data])
    if "re_tau" in data.variables or "re_tau" not in data.attrs:
        return data
    data = data.assign_coords(re_tau_coordinate(re_tau(data)))
    if "y" in data.indexes:
        # A SPOD file from elsewhere may have its y from the lower wall.
        y = data["y"].values.astype(float)
        is_distance = y.min() > -1e-6 and data.attrs.get("content") != _core.RESULT
        data = data.assign_coords(wall_coordinates(data, y if is_distance else 1 + y))
    if not {"alpha", "beta"} <= set(data.coords):
        return data
    length = 2 * np.pi * float(data["re_tau"])
    with np.errstate(divide="ignore", invalid="ignore"):
        derived = {
            "lambda_x_plus": (length / data["alpha"].variable, "nu/u_tau", "streamwise wavelength"),
            "lambda_z_plus": (length / data["beta"].variable, "nu/u_tau", "spanwise wavelength"),
        }
        if "omega" in data.coords:
            speed = data["omega"].variable / data["alpha"].variable.where(
                data["alpha"].variable != 0
            )
            derived["c_plus"] = (speed, "u_tau", "phase speed")
    for name, (values, units, long_name) in derived.items():
        if name not in data.coords:
            data.coords[name] = (
                values.dims,
                values.values,
                {"units": units, "long_name": long_name},
            )
    return data
