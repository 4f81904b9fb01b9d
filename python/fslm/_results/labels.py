"""Making a labelled dataset of a result's variables, whether they are in a file or in memory."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._bridge.values import Real
from .._splines import evaluated, mark_as_unedited, spline_names
from .description import WAVENUMBERS, geometry, re_tau

Variables = dict[str, xr.Variable]
# The core's `WALL_UNITS` are the two wavelengths and the speed. Each is found from these, in turn.
WALL_UNIT_SOURCES = (["alpha"], ["beta"], ["omega", "alpha"])


def as_variables(arrays: dict[str, Any], single: Collection[str] = ()) -> Variables:
    """Wrap the arrays that the core returns. The axes in `single` have one entry, and are lost."""
    variables = {}
    for name, (dims, shape, kind, buffer, attrs) in arrays.items():
        sizes = {dim: size for dim, size in zip(dims, shape, strict=True) if dim not in single}
        values = np.frombuffer(buffer, kind).reshape(tuple(sizes.values()))
        variables[name] = xr.Variable(tuple(sizes), values, dict(attrs), fastpath=True)
    return variables


def add_axis_labels(variables: Variables) -> None:
    """Label the axes whose entries have names, such as u, v and w along `component`."""
    for axis, labels in _core.LABELS.items():
        sizes = {variable.sizes[axis] for variable in variables.values() if axis in variable.dims}
        if len(labels) in sizes:
            variables[axis] = xr.Variable(axis, labels)


def add_wave_labels(variables: Variables) -> None:
    """Label a list of waves by their names. A missing or repeated name gets the wave's position."""
    names = [name.decode(errors="replace") for name in variables["name"].values]
    variables["name"] = xr.Variable("wave", names, variables["name"].attrs)
    counts = Counter(names)
    labels = []
    for position, name in enumerate(names):
        is_unique = name and counts[name] == 1
        labels.append(name if is_unique else f"{name} {position}".strip())
    variables["wave"] = xr.Variable("wave", labels)


def complete_model(variables: Variables, model: str) -> None:
    """Add the variables of a model that a file may lack."""
    # Older files have one status for all the models.
    variables.setdefault(f"{model}_status", variables["status"])
    # A spline needs its parity, whatever is later selected of the values.
    if f"{model}_knots" in variables and f"{model}_parity" in variables:
        parity = variables[f"{model}_parity"].isel(value=slice(variables["mode"].size))
        dims = (*parity.dims[:-1], "mode")
        variables[f"{model}_mode_parity"] = xr.Variable(dims, parity.data, parity.attrs)


def labelled(
    variables: Variables, attrs: dict[str, Any], scalars: Iterable[str] = ()
) -> xr.Dataset:
    """Make a dataset of the variables. `scalars` are axes that have become one number.

    The dataset is made in one step, since each change to one takes as long as solving a wave.
    """
    add_axis_labels(variables)
    if "name" in variables:
        add_wave_labels(variables)
    for model in _core.MODELS:
        if _core.VALUES[model] in variables:
            complete_model(variables, model)

    derived = derived_coordinates(variables, attrs, attrs.get("re_tau"))
    known_coordinates = {*WAVENUMBERS, *scalars}
    coordinates = {}
    for name, variable in list(variables.items()):
        if name in known_coordinates or variable.dims == (name,):
            coordinates[name] = variables.pop(name)
    data = xr.Dataset(variables, coordinates | derived, attrs)

    mark_as_unedited(data)
    shapes = {name: evaluated(data, name, data["y"].values) for name in spline_names(data)}
    return data.assign(shapes) if shapes else data


def re_tau_coordinate(re_tau: float) -> Variables:
    attrs = {"units": "1", "long_name": "friction Reynolds number"}
    return {"re_tau": xr.Variable((), float(re_tau), attrs)}


def wall_coordinates(distance: Real, re_tau: float | None) -> Variables:
    """Make the coordinates along y that measure from the lower wall, in both units."""
    attrs = {"long_name": "distance from the lower wall"}
    found = {"wall_distance": xr.Variable("y", distance, {"units": "h", **attrs})}
    if re_tau is not None:
        found["y_plus"] = xr.Variable("y", distance * re_tau, {"units": "nu/u_tau", **attrs})
    return found


def waves_in_wall_units(given: Mapping[Any, xr.Variable], re_tau: float) -> Variables:
    """Make those of the two wavelengths and the speed that are not given already."""
    found = {}
    for which, sources in enumerate(WALL_UNIT_SOURCES):
        name, units, long_name = _core.WALL_UNITS[which]
        needed = {"alpha", "beta", *sources}
        if name in given or not needed <= given.keys():
            continue
        sizes: dict[Any, int] = {}
        for source in sources:
            sizes.update(given[source].sizes)
        shape = tuple(sizes.values())
        # The core takes whole waves. What this coordinate does not depend on is left at zero.
        waves = np.zeros((*shape, len(WAVENUMBERS)))
        for source in sources:
            waves[..., WAVENUMBERS.index(source)] = given[source].set_dims(sizes).values
        values = np.frombuffer(_core.wall_unit(which, re_tau, waves.tobytes()))
        attrs = {"units": units, "long_name": long_name}
        found[name] = xr.Variable(tuple(sizes), values.reshape(shape), attrs)
    return found


def derived_coordinates(given: Mapping[Any, xr.Variable], attrs: Any, re_tau: Any) -> Variables:
    """Make the coordinates that follow from the given ones and Re_tau.

    There are none to make if Re_tau is not known, or is a coordinate already.
    """
    if "re_tau" in given or re_tau is None:
        return {}
    re_tau = float(re_tau)
    found = re_tau_coordinate(re_tau)
    if "y" in given and given["y"].dims == ("y",):
        y = given["y"].values.astype(float)
        if attrs.get("content") == _core.RESULT:
            wall = geometry(attrs).lower_wall()
        else:
            wall = geometry(attrs).lower_wall_of_simulation(y.min())
        found |= wall_coordinates(y - wall, re_tau)
    return found | waves_in_wall_units(given, re_tau)


def with_wall_units(data: xr.Dataset) -> xr.Dataset:
    """Add the derived coordinates to a dataset that xarray saved without them."""
    is_only_attribute = "re_tau" in data.attrs and "re_tau" not in data.variables
    known = re_tau(data) if is_only_attribute else None
    return data.assign_coords(derived_coordinates(data.variables, data.attrs, known))
