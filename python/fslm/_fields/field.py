"""Modes as fields in physical space."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _core
from .._results.labels import re_tau_coordinate, wall_coordinates
from .._messages import warn
from .._resample import resample
from .._bridge.values import Real, free_memory, numbers
from .._results.waves import (
    OK,
    PENDING,
    WAVENUMBERS,
    check_mode,
    check_whole,
    checked,
    geometry,
    re_tau,
    source,
)

POINTS_PER_WAVELENGTH = 16
# The common period of some waves is sought up to this many of the longest.
MOST_WAVELENGTHS = 8


def points(name: str, given: int | ArrayLike | None, wavenumbers: Real) -> tuple[int, float | Real]:
    """How many points an axis has, and either they or the length over which they are spread."""
    if not (given is None or isinstance(given, int | np.integer)):
        return numbers(name, given).size, numbers(name, given)
    if given is not None and given < 1:
        raise ValueError(f"{name} is {given}; give a number of points, or their coordinates")
    sizes, length, count = abs(wavenumbers[wavenumbers != 0]), 1.0, 2
    if sizes.size:
        turns = np.outer(np.arange(1, MOST_WAVELENGTHS + 1), np.unique(sizes) / sizes.min())
        is_period = (abs(turns - turns.round()) < 1e-6 * turns).all(axis=1)
        if not is_period.any():
            warn(
                f"the waves share no period in {name}, so the field is not periodic, and its mean "
                "energy is not that of its modes; choose harmonics of one wavenumber"
            )
        length = 2 * np.pi / sizes.min() * (1 + int(is_period.argmax()))
        count = max(32, round(POINTS_PER_WAVELENGTH * length * sizes.max() / (2 * np.pi)))
    return int(given or count), length


def weighted(data: xr.Dataset, mode: int, weights: Any) -> tuple[xr.Dataset, xr.Variable]:
    """The waves and modes that have weights, and the weight of each."""
    if not isinstance(weights, xr.DataArray):
        shape, wanted = np.shape(weights), data["status"].shape
        if shape and shape != wanted:
            raise ValueError(f"weights has the shape {shape}, but the waves have {wanted}")
        weights = xr.DataArray(weights, dims=data["status"].dims if shape else ())
    shared = {dim: weights[dim].values for dim in weights.indexes if dim in data.indexes}
    if odd := [dim for dim, labels in shared.items() if not np.isin(labels, data[dim]).all()]:
        raise ValueError(f"weights has a {odd[0]} that the dataset lacks; use the dataset's own")
    if "mode" in data.dims and "mode" not in weights.dims:
        if mode not in data["mode"]:
            raise ValueError(f"{source(data)} has no mode {mode}; raise modes")
        data = data.sel(mode=mode)
    data = data.sel(shared)
    sizes = {dim: data.sizes[dim] for dim in ("mode", *data["status"].dims) if dim in data.dims}
    if not set(weights.dims) <= set(sizes) or not np.isfinite(weights).all():
        raise ValueError(f"weights must be finite, with dimensions among {tuple(sizes)}")
    return data, weights.variable.set_dims(sizes)


def grid(spans: dict[str, tuple[int, float | Real]], quantities: int) -> dict[str, Real]:
    """The coordinates of time, x, y and z, unless the field would not fit in memory."""
    times, nx, ny, nz = (count for count, _ in spans.values())
    # Beside the result there is one complex plane, and one term of it.
    if (needed := 8 * nx * nz * (quantities * times * ny + 2 * (ny + 2))) > free_memory():
        raise ValueError(
            f"a field of {nx} x {ny} x {nz} points at {times} time(s) needs {needed / 1e9:,.1f} "
            f"GB, but {free_memory() / 1e9:.1f} GB is free; give fewer points in x, y or z, or "
            "fewer times"
        )
    return {
        name: np.asarray(span) if np.ndim(span) else np.arange(count) * span / count
        for name, (count, span) in spans.items()
    }


def add_wave(
    values: Real, axes: dict[str, Real], wave: xr.Dataset, model: str, weight: complex, mirror: bool
) -> None:
    alpha, beta, omega = (float(wave[name]) for name in WAVENUMBERS)
    profiles = [*wave[f"{model}_mode"].transpose("component", "y").values]
    profiles += [wave[f"{model}_pressure"].values] if len(values) > 3 else []
    if not np.isfinite(profiles).all():
        name = f"alpha = {alpha:g}, beta = {beta:g}"
        raise ValueError(f"the wave {name} has no mode of {model}; give it the weight 0")
    for component, profile in enumerate(profiles):
        turn = np.exp(1j * beta * axes["z"])
        if mirror and beta != 0:
            # With its mirror image, u, v and p go as cos(beta z), and w as i sin(beta z).
            turn = np.sqrt(2) * (1j * turn.imag if component == 2 else turn.real)
        for volume, t in zip(values[component], axes["time"], strict=True):
            phases = np.exp(1j * (alpha * axes["x"] - omega * t))
            plane = np.sqrt(2) * weight * np.outer(phases, turn)
            volume += profile.real[:, None] * plane.real[:, None, :]
            volume -= profile.imag[:, None] * plane.imag[:, None, :]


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
    is `|weight|^2`. With `mirror`, it shares that energy with its mirror image in z. `weights` has
    the shape of the waves, or is a `DataArray`; one with a `mode` dimension sums those modes too.

    `x` and `z` are coordinates, or numbers of points over the waves' period. `y` defaults to
    the dataset's. A list of times gives a `time` dimension. There is a `p` only if the modes were
    solved with `pressure=True`. In a pipe, `z` is the angle, and goes all the way round.
    """
    data = checked(data, _core.RESULT)
    if f"{model}_mode" not in data:
        raise ValueError(
            f"{source(data)} has no modes of {model}; run that model, with modes of 1 or more"
        )
    check_whole(data, "component", "y")
    check_mode(data, mode)
    data, weight = weighted(data, mode, weights)
    data, used = data if y is None else resample(data, y), weight.values != 0
    alpha, beta, status = (
        data[name].variable.set_dims(weight.sizes).values[used]
        for name in ("alpha", "beta", f"{model}_status")
    )
    quantities, times = "uvwp"[: 3 + (f"{model}_pressure" in data)], numbers("time", time)
    spans = {"time": (times.size, times), "x": points("x", x, alpha)}
    spans["y"] = (data.sizes["y"], data["y"].values)
    if is_pipe := geometry(data.attrs)[0] == "pipe":
        # The field goes all the way round.
        around = max(64, round(POINTS_PER_WAVELENGTH * abs(beta).max(initial=0)))
        spans["z"] = points("z", around if z is None else z, np.ones(1))
    else:
        spans["z"] = points("z", z, beta)
    axes = grid(spans, len(quantities))
    if (status == PENDING).any():
        raise ValueError(f"{source(data)} has pending waves; continue it with --resume")
    if "p" not in quantities:
        warn("the field has no p, since the modes have none; solve them with pressure = true")
    if flagged := int((status != OK).sum()):
        warn(f"{model} is flagged in {flagged} of the field's modes; see {model}_status")

    values = np.zeros((len(quantities), *map(len, axes.values())))
    for index in map(tuple, np.argwhere(used)):
        wave = data.isel(dict(zip(weight.dims, index, strict=True)))
        add_wave(values, axes, wave, model, weight.values[index], mirror)
    units = {"time": "h/u_tau", "x": "h", "y": "h", "z": "rad" if is_pipe else "h"}
    result = xr.Dataset(
        {name: (tuple(axes), array) for name, array in zip(quantities, values, strict=True)},
        {name: (name, axes[name], {"units": units[name]}) for name in axes},
        {"re_tau": re_tau(data), "model": model, "geometry": geometry(data.attrs)[0]},
    )
    walls = wall_coordinates(axes["y"] - _core.wall(geometry(data.attrs), 0, False), re_tau(data))
    result = result.assign_coords(re_tau_coordinate(re_tau(data)) | walls)
    return result if np.ndim(time) else result.isel(time=0)
