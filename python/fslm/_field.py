"""Modes as fields in physical space."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import _core
from ._labels import re_tau_coordinate, wall_coordinates
from ._messages import warn
from ._resample import resample
from ._values import Real, free_memory, numbers
from ._waves import OK, check_mode, check_whole, checked, re_tau, source

POINTS_PER_WAVELENGTH = 16
# The common period of some waves is sought up to this many of the longest.
MOST_WAVELENGTHS = 8


def extent(name: str, given: int | ArrayLike | None, wavenumbers: Real) -> tuple[int, float]:
    """How many points an axis has, and its length if they are to be spread evenly."""
    sizes, length, count = abs(wavenumbers[wavenumbers != 0]), 1.0, 2
    if sizes.size:
        turns = np.outer(np.arange(1, MOST_WAVELENGTHS + 1), np.unique(sizes) / sizes.min())
        is_period = (abs(turns - turns.round()) < 1e-6 * turns).all(axis=1)
        if not is_period.any() and (given is None or isinstance(given, int | np.integer)):
            warn(
                f"the waves share no period in {name}, so the field is not periodic, and its mean "
                "energy is not that of its modes; choose harmonics of one wavenumber"
            )
        length = 2 * np.pi / sizes.min() * (1 + int(is_period.argmax()))
        count = max(32, round(POINTS_PER_WAVELENGTH * length * sizes.max() / (2 * np.pi)))
    if given is None:
        return count, length
    if isinstance(given, int | np.integer) and given < 1:
        raise ValueError(f"{name} is {given}; give a number of points, or their coordinates")
    return int(given) if isinstance(given, int | np.integer) else numbers(name, given).size, length


def field(
    data: xr.Dataset,
    model: str = "fslm",
    *,
    mode: int = 1,
    weights: complex | ArrayLike | xr.DataArray = 1.0,
    mirror: bool = False,
    x: int | ArrayLike | None = None,
    y: ArrayLike | None = None,
    z: int | ArrayLike | None = None,
    time: ArrayLike = 0.0,
) -> xr.Dataset:
    """u, v, w and p on a grid, from one mode or from a weighted sum over the dataset's waves.

    Each wave gives sqrt(2) Re(weight mode exp(i (alpha x + beta z - omega t))), so its mean energy
    is |weight|^2. With `mirror`, it shares that energy with its mirror image in z. `weights` has
    the shape of the waves, or is a `DataArray`; one with a `mode` dimension sums those modes too.

    `x` and `z` are coordinates, or numbers of points over the waves' period. `y` defaults to
    the dataset's. A list of times gives a `time` dimension. There is a `p` only if the modes were
    solved with `pressure=True`.
    """
    data = checked(data, _core.RESULT)
    if f"{model}_mode" not in data:
        raise ValueError(
            f"{source(data)} has no modes of {model}; run that model, with modes of 1 or more"
        )
    if not isinstance(weights, xr.DataArray):
        if np.ndim(weights) and np.shape(weights) != data["status"].shape:
            raise ValueError(
                f"weights has the shape {np.shape(weights)}, but the waves have "
                f"{data['status'].shape}"
            )
        weights = xr.DataArray(weights, dims=data["status"].dims if np.ndim(weights) else ())
    check_whole(data, "component", "y")
    check_mode(data, mode)
    shared = {dim: weights[dim].values for dim in weights.indexes if dim in data.indexes}
    if unknown := [dim for dim, labels in shared.items() if not np.isin(labels, data[dim]).all()]:
        raise ValueError(
            f"weights has a {unknown[0]} that the dataset lacks; use the dataset's own"
        )
    if "mode" in data.dims and "mode" not in weights.dims:
        if mode not in data["mode"]:
            raise ValueError(f"{source(data)} has no mode {mode}; raise modes")
        data = data.sel(mode=mode)
    data = data.sel(shared)
    terms = (
        data["status"]
        if "mode" not in data.dims
        else data["status"].expand_dims(mode=data.sizes["mode"])
    )
    if not set(weights.dims) <= set(terms.dims) or not np.isfinite(weights).all():
        raise ValueError(f"weights must be finite, with dimensions among {terms.dims}")
    weight, alpha, beta, omega, status = (
        array.variable.set_dims(terms.sizes).values
        for array in (weights, data["alpha"], data["beta"], data["omega"], data[f"{model}_status"])
    )
    used, times = weight != 0, numbers("time", time)
    data = data if y is None else resample(data, y)
    has_pressure = f"{model}_pressure" in data
    (nx, length), (nz, width) = extent("x", x, alpha[used]), extent("z", z, beta[used])
    shape = (3 + has_pressure, len(times), nx, data.sizes["y"], nz)
    # Beside the result there is one complex plane, and one term of it.
    needed = 8 * (int(np.prod(shape, dtype=object)) + 2 * nx * nz * (data.sizes["y"] + 2))
    if needed > free_memory():
        raise ValueError(
            f"a field of {nx} x {data.sizes['y']} x {nz} points at {len(times)} time(s) needs "
            f"{needed / 1e9:,.1f} GB, "
            f"but {free_memory() / 1e9:.1f} GB is free; give fewer points in x, y or z, or fewer "
            "times"
        )
    along_x, along_z = (
        np.arange(count) * size / count
        if given is None or isinstance(given, int | np.integer)
        else numbers(name, given)
        for name, given, count, size in (("x", x, nx, length), ("z", z, nz, width))
    )
    if not status[used].all():
        raise ValueError(f"{source(data)} has pending waves; continue it with --resume")
    if not has_pressure:
        warn("the field has no p, since the modes have none; solve them with pressure = true")
    if flagged := int((status[used] != OK).sum()):
        warn(f"{model} is flagged in {flagged} of the field's modes; see {model}_status")

    values = np.zeros(shape)
    for index in map(tuple, np.argwhere(used)):
        term = data.isel(dict(zip(terms.dims, index, strict=True)))
        profiles = [
            *term[f"{model}_mode"].transpose("component", "y").values,
            *([term[f"{model}_pressure"].values] if has_pressure else []),
        ]
        if not np.isfinite(profiles).all():
            raise ValueError(
                f"the wave alpha = {alpha[index]:g}, beta = {beta[index]:g} has no mode of "
                f"{model}; give it the weight 0"
            )
        # With its mirror image, u, v and p go as cos(beta z), and w as i sin(beta z).
        turn = np.exp(1j * beta[index] * along_z)
        is_paired = mirror and beta[index] != 0
        for component, profile in enumerate(profiles):
            spanwise = (
                np.sqrt(2) * (1j * turn.imag if component == 2 else turn.real)
                if is_paired
                else turn
            )
            for step, t in enumerate(times):
                plane = (
                    np.sqrt(2)
                    * weight[index]
                    * np.outer(np.exp(1j * (alpha[index] * along_x - omega[index] * t)), spanwise)
                )
                values[component, step] += profile.real[:, None] * plane.real[:, None, :]
                values[component, step] -= profile.imag[:, None] * plane.imag[:, None, :]

    coordinates = {"time": times, "x": along_x, "y": data["y"].values, "z": along_z}
    result = xr.Dataset(
        {name: (tuple(coordinates), array) for name, array in zip("uvwp", values, strict=False)},
        {
            name: (name, points, {"units": "h/u_tau" if name == "time" else "h"})
            for name, points in coordinates.items()
        },
        {"re_tau": re_tau(data), "model": model},
    )
    result = result.assign_coords(re_tau_coordinate(re_tau(data)))
    result = result.assign_coords(wall_coordinates(result, 1 + data["y"].values))
    return result if np.ndim(time) else result.isel(time=0)
