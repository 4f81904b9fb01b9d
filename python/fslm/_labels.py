"""From a result's variables to a labelled dataset, whether they are in a file or in memory."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._resample import with_splines_evaluated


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
    return with_splines_evaluated(with_wall_units(data))


def with_wall_units(data: xr.Dataset) -> xr.Dataset:
    data = data.set_coords([name for name in ("alpha", "beta", "omega") if name in data])
    if "re_tau" not in data.attrs:
        return data
    length = 2 * np.pi * data.attrs["re_tau"]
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
