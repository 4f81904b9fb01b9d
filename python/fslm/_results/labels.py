"""From a result's variables to a labelled dataset, whether they are in a file or in memory."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._splines import evaluated, mark_as_unedited, spline_names
from .._bridge.values import Real
from .waves import WAVENUMBERS, geometry, re_tau

Variables = dict[str, xr.Variable]


def labelled(
    variables: Variables, attrs: dict[str, Any], scalars: Iterable[str] = ()
) -> xr.Dataset:
    """`scalars` are axes that have become one number.

    The dataset is made in one step, since each change to one takes as long as a wave.
    """
    for name, labels in _core.LABELS.items():
        if any(
            one.sizes.get(name) == len(labels) for one in variables.values() if name in one.dims
        ):
            variables[name] = xr.Variable(name, labels)
    if "name" in variables:
        names = [name.decode(errors="replace") for name in variables["name"].values]
        variables["name"] = xr.Variable("wave", names, variables["name"].attrs)
        counts = Counter(names)
        # Every wave needs a label of its own.
        labels = [n if n and counts[n] == 1 else f"{n} {i}".strip() for i, n in enumerate(names)]
        variables["wave"] = xr.Variable("wave", labels)
    for model in (model for model in _core.MODELS if _core.VALUES[model] in variables):
        # Older files have one status for all the models.
        variables.setdefault(f"{model}_status", variables["status"])
        # A spline needs its parity, whatever is later selected of the values.
        if f"{model}_knots" in variables and f"{model}_parity" in variables:
            parity = variables[f"{model}_parity"].isel(value=slice(variables["mode"].size))
            dims = (*parity.dims[:-1], "mode")
            variables[f"{model}_mode_parity"] = xr.Variable(dims, parity.data, parity.attrs)
    coordinates = derived_coordinates(variables, attrs, attrs.get("re_tau"))
    own = {*WAVENUMBERS, *scalars, *(name for name in variables if variables[name].dims == (name,))}
    coordinates = {name: variables.pop(name) for name in [*variables] if name in own} | coordinates
    data = xr.Dataset(variables, coordinates, attrs)
    mark_as_unedited(data)
    shapes = {name: evaluated(data, name, data["y"].values) for name in spline_names(data)}
    return data.assign(shapes) if shapes else data


def re_tau_coordinate(re_tau: float) -> dict[str, xr.Variable]:
    attrs = {"units": "1", "long_name": "friction Reynolds number"}
    return {"re_tau": xr.Variable((), float(re_tau), attrs)}


def wall_coordinates(distance: Real, re_tau: float | None) -> Variables:
    """Along y, from each point's distance from the lower wall."""
    attrs = {"long_name": "distance from the lower wall"}
    found = {"wall_distance": xr.Variable("y", distance, {"units": "h", **attrs})}
    if re_tau is not None:
        found["y_plus"] = xr.Variable("y", distance * re_tau, {"units": "nu/u_tau", **attrs})
    return found


def derived_coordinates(given: Mapping[Any, xr.Variable], attrs: Any, re_tau: Any) -> Variables:
    """Those that follow from the others, unless Re_tau is one already, or is not known."""
    if "re_tau" in given or re_tau is None:
        return {}
    found, re_tau = re_tau_coordinate(re_tau), float(re_tau)
    if "y" in given and given["y"].dims == ("y",):
        y = given["y"].values.astype(float)
        wall = _core.wall(geometry(attrs), y.min(), attrs.get("content") != _core.RESULT)
        found |= wall_coordinates(y - wall, re_tau)
    for which, axes in enumerate([["alpha"], ["beta"], ["omega", "alpha"]]):
        name, units, long_name = _core.WALL_UNITS[which]
        if name not in given and {"alpha", "beta", *axes} <= given.keys():
            sizes = {dim: size for axis in axes for dim, size in given[axis].sizes.items()}
            waves = np.zeros((*sizes.values(), 3))
            for axis in axes:
                waves[..., WAVENUMBERS.index(axis)] = given[axis].set_dims(sizes).values
            values = np.frombuffer(_core.wall_unit(which, re_tau, waves.tobytes()))
            labels = {"units": units, "long_name": long_name}
            found[name] = xr.Variable(tuple(sizes), values.reshape(waves.shape[:-1]), labels)
    return found


def with_wall_units(data: xr.Dataset) -> xr.Dataset:
    """For a dataset that xarray saved."""
    known = re_tau(data) if "re_tau" in data.attrs and "re_tau" not in data.variables else None
    return data.assign_coords(derived_coordinates(data.variables, data.attrs, known))
