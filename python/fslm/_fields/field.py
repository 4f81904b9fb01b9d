"""Summing modes into a field in physical space.

Each wave adds sqrt(2) Re(weight mode(y) exp(i (alpha x + beta z - omega t))) to the field.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _core
from .._bridge.host import free_memory, progress_bar
from .._bridge.values import Real, numbers
from .._messages import warn
from .._resample import resample
from .._results.checks import check_mode, check_whole, checked
from .._results.description import OK, PENDING, geometry, re_tau, source
from .._results.labels import re_tau_coordinate, wall_coordinates
from .sums import Waves, add_waves, blocks

# Unless the caller chooses, the shortest wave gets this many points.
POINTS_PER_WAVELENGTH = 16
# An axis along which the waves vary gets at least this many points.
LEAST_POINTS = 32
# A pipe gets at least this many points around it.
LEAST_POINTS_AROUND = 64
# The common period of some waves is sought up to this many of the longest.
MOST_WAVELENGTHS = 8
# A wave fits a period if its number of cycles there is this near to a whole one, relatively.
PERIOD_TOLERANCE = 1e-6
# Each value of the field takes this many bytes.
BYTES_PER_VALUE = 8


class Axis(NamedTuple):
    """An axis of the field. Even points are not made until the field is known to fit in memory."""

    size: int
    # This is either the points themselves, or the period over which they are evenly spread.
    span: float | Real

    def points(self) -> Real:
        if np.ndim(self.span):
            return np.asarray(self.span)
        return np.asarray(np.arange(self.size) * self.span / self.size)


def common_period(name: str, wavenumbers: Real) -> float:
    """Give the shortest length that all these positive wavenumbers fit, or else the longest's."""
    least = wavenumbers.min()
    multiples = np.arange(1, MOST_WAVELENGTHS + 1)
    cycles = np.outer(multiples, np.unique(wavenumbers) / least)
    is_period = (abs(cycles - cycles.round()) < PERIOD_TOLERANCE * cycles).all(axis=1)
    if not is_period.any():
        warn(
            f"the waves share no period in {name}, so the field is not periodic, and its mean "
            "energy is not that of its modes; choose harmonics of one wavenumber"
        )
    period: float = 2 * np.pi / least * int(multiples[is_period.argmax()])
    return period


def periodic_axis(name: str, given: int | ArrayLike | None, wavenumbers: Real) -> Axis:
    """Plan x or z. The caller gives its points, or their number, or leaves both to the waves."""
    if not (given is None or isinstance(given, int | np.integer)):
        points = numbers(name, given)
        return Axis(points.size, points)
    if given is not None and given < 1:
        raise ValueError(f"{name} is {given}; give a number of points, or their coordinates")
    positive = abs(wavenumbers[wavenumbers != 0])
    if not positive.size:
        # Nothing varies along this axis, so two points over any length show it.
        return Axis(int(given or 2), 1.0)
    period = common_period(name, positive)
    resolving = round(POINTS_PER_WAVELENGTH * period * positive.max() / (2 * np.pi))
    return Axis(int(given or max(LEAST_POINTS, resolving)), period)


def angular_axis(given: int | ArrayLike | None, orders: Real) -> Axis:
    """Plan a pipe's z, which is the angle, and goes all the way round."""
    if given is None:
        resolving = round(POINTS_PER_WAVELENGTH * abs(orders).max(initial=0))
        given = max(LEAST_POINTS_AROUND, resolving)
    return periodic_axis("z", given, np.ones(1))


def weighted(data: xr.Dataset, mode: int, weights: Any) -> tuple[xr.Dataset, xr.Variable]:
    """Select the waves and modes that have weights, and give the weight of each."""
    if not isinstance(weights, xr.DataArray):
        shape = np.shape(weights)
        wanted = data["status"].shape
        if shape and shape != wanted:
            raise ValueError(f"weights has the shape {shape}, but the waves have {wanted}")
        weights = xr.DataArray(weights, dims=data["status"].dims if shape else ())
    shared = {dim: weights[dim].values for dim in weights.indexes if dim in data.indexes}
    for dim, labels in shared.items():
        if not np.isin(labels, data[dim]).all():
            raise ValueError(f"weights has a {dim} that the dataset lacks; use the dataset's own")
    if "mode" in data.dims and "mode" not in weights.dims:
        if mode not in data["mode"]:
            raise ValueError(f"{source(data)} has no mode {mode}; raise modes")
        data = data.sel(mode=mode)
    data = data.sel(shared)
    sizes = {dim: data.sizes[dim] for dim in ("mode", *data["status"].dims) if dim in data.dims}
    if not set(weights.dims) <= set(sizes) or not np.isfinite(weights).all():
        raise ValueError(f"weights must be finite, with dimensions among {tuple(sizes)}")
    return data, weights.variable.set_dims(sizes)


def check_memory(axes: dict[str, Axis], quantities: int) -> None:
    """Refuse a field that would not fit in memory."""
    times = axes["time"].size
    nx = axes["x"].size
    ny = axes["y"].size
    nz = axes["z"].size
    field_planes = quantities * times * ny
    # Beside the field there is room for the terms of some waves, and for their complex planes.
    work_planes = 3 * ny
    needed = BYTES_PER_VALUE * nx * nz * (field_planes + work_planes)
    if needed > free_memory():
        raise ValueError(
            f"a field of {nx} x {ny} x {nz} points at {times} time(s) needs {needed / 1e9:,.1f} "
            f"GB, but {free_memory() / 1e9:.1f} GB is free; give fewer points in x, y or z, or "
            "fewer times"
        )


def used_waves(block: xr.Dataset, weight: xr.Variable, model: str) -> Waves:
    """Read those waves of a block whose weight is not zero."""
    is_used = weight.values != 0

    def of_used(name: str, *dims: str) -> Any:
        sizes = {dim: block.sizes[dim] for dim in (*weight.dims, *dims)}
        return block[name].variable.set_dims(sizes).values[is_used]

    profiles = of_used(f"{model}_mode", "component", "y")
    if f"{model}_pressure" in block:
        profiles = np.concatenate([profiles, of_used(f"{model}_pressure", "y")[:, None]], axis=1)
    alpha = of_used("alpha")
    beta = of_used("beta")
    for wave in np.flatnonzero(~np.isfinite(profiles).all(axis=(1, 2))):
        name = f"alpha = {alpha[wave]:g}, beta = {beta[wave]:g}"
        raise ValueError(f"the wave {name} has no mode of {model}; give it the weight 0")
    weighted_profiles = weight.values[is_used, None] * profiles.swapaxes(0, 1)
    return Waves(alpha, beta, of_used("omega"), weighted_profiles)


def labelled_field(
    values: dict[str, Real], grid: dict[str, Real], data: xr.Dataset, model: str
) -> xr.Dataset:
    """Make a dataset of the field, with the flow of the result `data`."""
    shape_of_flow = geometry(data.attrs)
    units = {"time": "h/u_tau", "x": "h", "y": "h", "z": "rad" if shape_of_flow.is_pipe else "h"}
    result = xr.Dataset(
        {name: (tuple(grid), array) for name, array in values.items()},
        {name: (name, points, {"units": units[name]}) for name, points in grid.items()},
        {"re_tau": re_tau(data), "model": model, "geometry": shape_of_flow.name},
    )
    from_wall = wall_coordinates(grid["y"] - shape_of_flow.lower_wall(), re_tau(data))
    return result.assign_coords(re_tau_coordinate(re_tau(data)) | from_wall)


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
    progress: bool = True,
) -> xr.Dataset:
    """u, v, w and p on a grid, from one mode or from a weighted sum over the dataset's waves.

    Each wave gives sqrt(2) Re(weight mode exp(i (alpha x + beta z - omega t))), so its mean energy
    is `|weight|^2`. With `mirror`, it shares that energy with its mirror image in z. `weights` has
    the shape of the waves, or is a `DataArray`; one with a `mode` dimension sums those modes too.

    `x` and `z` are coordinates, or numbers of points over the waves' period. `y` defaults to
    the dataset's. A list of times gives a `time` dimension. There is a `p` only if the modes were
    solved with `pressure=True`. In a pipe, `z` is the angle, and goes all the way round.
    Long work shows its `progress`.
    """
    data = checked(data, _core.RESULT)
    if f"{model}_mode" not in data:
        raise ValueError(
            f"{source(data)} has no modes of {model}; run that model, with modes of 1 or more"
        )
    check_whole(data, "component", "y")
    check_mode(data, mode)
    data, weight = weighted(data, mode, weights)
    if y is not None:
        data = resample(data, y)
    is_used = weight.values != 0

    def of_used_waves(name: str) -> Any:
        return data[name].variable.set_dims(weight.sizes).values[is_used]

    alpha = of_used_waves("alpha")
    beta = of_used_waves("beta")
    status = of_used_waves(f"{model}_status")
    quantities = "uvwp" if f"{model}_pressure" in data else "uvw"
    times = numbers("time", time)
    is_pipe = geometry(data.attrs).is_pipe
    axes = {
        "time": Axis(times.size, times),
        "x": periodic_axis("x", x, alpha),
        "y": Axis(data.sizes["y"], data["y"].values),
        "z": angular_axis(z, beta) if is_pipe else periodic_axis("z", z, beta),
    }
    check_memory(axes, len(quantities))
    if (status == PENDING).any():
        raise ValueError(f"{source(data)} has pending waves; continue it with --resume")
    if "p" not in quantities:
        warn("the field has no p, since the modes have none; solve them with pressure = true")
    flagged = int((status != OK).sum())
    if flagged:
        warn(f"{model} is flagged in {flagged} of the field's modes; see {model}_status")

    grid = {name: axis.points() for name, axis in axes.items()}
    shape = [axis.size for axis in axes.values()]
    values = {quantity: np.zeros(shape) for quantity in quantities}
    with progress_bar("wave", progress, total=len(alpha)) as bar:
        for index in blocks(weight.shape, axes["x"].size + axes["y"].size):
            if is_used[index].any():
                block = data.isel(dict(zip(weight.dims, index, strict=True)))
                add_waves(values, grid, used_waves(block, weight[index], model), mirror)
                bar.update(is_used[index].sum())
    result = labelled_field(values, grid, data, model)
    return result if np.ndim(time) else result.isel(time=0)
