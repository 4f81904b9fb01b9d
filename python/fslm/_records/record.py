"""Letting the core read a simulation's record from an xarray dataset, as it would from a file.

A record has one of two forms. A series is the complex Fourier coefficients of the velocity, and
snapshots are the real u, v and w on a grid.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._bridge.values import numbers
from .._results.checks import in_order
from .._results.description import geometry, source

# The core reads a series with its axes in this order.
SERIES = ("time", "alpha", "beta", "component", "y")
# The core reads snapshots with their axes in this order.
SNAPSHOTS = ("time", "z", "y", "x")
# The shortest block that SPOD can transform has this many samples.
LEAST_SAMPLES = 4
# The core checks the divergence at this many harmonics of x and of z, counting the mean.
CHECKED_HARMONICS = 3
# Two statements of Re_tau agree if they differ by no more than this share.
RE_TAU_TOLERANCE = 0.01


def is_series(data: xr.Dataset) -> bool:
    return "velocity" in data and set(data["velocity"].dims) == set(SERIES)


def is_snapshots(data: xr.Dataset) -> bool:
    return all(name in data and set(data[name].dims) == set(SNAPSHOTS) for name in "uvw")


def first_harmonics(points: NDArray[Any]) -> NDArray[Any]:
    """Give the wavenumbers of a periodic axis at which the core checks the divergence."""
    count = len(points)
    # The period is one step longer than the points. A single point has none, so any will do.
    period = np.ptp(points) * count / max(count - 1, 1) or 2 * np.pi
    orders = np.arange(min(CHECKED_HARMONICS, (count + 1) // 2))
    return np.asarray(2 * np.pi / period * orders)


class Record:
    """A record with the methods of a file's `Source`. It reads nothing until it is asked to."""

    def __init__(self, data: xr.Dataset, re_tau: float | None, geometry_name: str | None) -> None:
        if not (isinstance(data, xr.Dataset) and (is_series(data) or is_snapshots(data))):
            raise ValueError(
                f"give a series file, or a dataset with `velocity` over {', '.join(SERIES)}, or "
                "with `u`, `v` and `w` over time, x, y and z; .rename gives it those names"
            )
        self.name = source(data)
        self.dims = SERIES if is_series(data) else SNAPSHOTS
        numeric_dims = [dim for dim in self.dims if dim != "component"]
        for dim in numeric_dims:
            if dim not in data.coords:
                raise ValueError(f"{self.name}: has no coordinate {dim}; add its values")
        if data["time"].dtype.kind in "mMO":
            raise ValueError(
                f"{self.name}: its time holds dates or durations, which xarray has made of the "
                "file's units; open it with decode_times=False, and give time in h / u_tau"
            )

        # The core wants time, x and z to ascend.
        reversals = {}
        for dim in ("time", "x", "z"):
            if dim in self.dims and data[dim][0] > data[dim][-1]:
                reversals[dim] = slice(None, None, -1)
        data = in_order(data).isel(reversals)

        names = ["velocity"] if is_series(data) else ["u", "v", "w"]
        for name in names:
            is_complex = data[name].dtype.kind == "c"
            if is_complex != is_series(data):
                raise ValueError(
                    f"{self.name}: `velocity` must be complex, and `u`, `v` and `w` real"
                )
        self.arrays = {name: data[name].variable for name in names}
        self.axes = {dim: numbers(dim, data[dim].values) for dim in numeric_dims}
        self.attrs: dict[str, Any] = {"re_tau": self.reynolds(data, re_tau)}
        if "geometry" in data.attrs:
            self.attrs["geometry"] = data.attrs["geometry"]
        if self.dims is SNAPSHOTS:
            self.attrs["content"] = "snapshots"

        # The core wants the geometry's own y, and that of snapshots descending.
        shape_of_flow = geometry({"geometry": geometry_name or "channel", **self.attrs})
        y = self.axes["y"]
        shift = shape_of_flow.lower_wall() - shape_of_flow.lower_wall_of_simulation(y.min())
        y = y + shift
        self.is_flipped = self.dims is SNAPSHOTS and y[0] < y[-1]
        self.axes["y"] = y[::-1] if self.is_flipped else y

    def reynolds(self, data: xr.Dataset, given: float | None) -> float:
        """Give Re_tau from the caller or else from the dataset, and refuse two that disagree."""
        own = data["re_tau"].values if "re_tau" in data.variables else data.attrs.get("re_tau")
        stated = [numbers("re_tau", value) for value in (given, own) if value is not None]
        if not stated:
            raise ValueError(f"{self.name}: does not say its Reynolds number; give re_tau")
        known = np.concatenate(stated)
        if np.ptp(known) > RE_TAU_TOLERANCE * abs(known[0]):
            raise ValueError(
                f"{self.name}: re_tau is {known.min():g} and {known.max():g}; keep one"
            )
        return float(known[0])

    def least_work(self) -> dict[str, Any]:
        """Give the keys of a SPOD that checks the whole record, and keeps next to nothing."""
        if self.dims is SERIES:
            alpha = self.axes["alpha"][:1]
            beta = abs(self.axes["beta"][:1])
        else:
            alpha = first_harmonics(self.axes["x"])
            beta = first_harmonics(self.axes["z"])
        return {
            "input": {"series": self.name},
            "n_fft": LEAST_SAMPLES,
            "alpha": alpha,
            "beta": beta,
        }

    def attribute(self, name: str) -> Any:
        return self.attrs[name]

    def shape(self, name: str) -> tuple[int, ...]:
        if name in self.axes:
            return self.axes[name].shape
        return tuple(self.arrays[name].sizes[dim] for dim in self.dims)

    def chunk(self, name: str) -> tuple[int, ...] | None:
        stored = self.arrays[name].encoding.get("preferred_chunks", {})
        if set(stored) != set(self.dims):
            return None
        return tuple(stored[dim] for dim in self.dims)

    def box(self, name: str, ranges: list[tuple[int, int]]) -> NDArray[Any]:
        """Read a range along each axis, with the axes and their points in the core's order."""
        if name in self.axes:
            return self.axes[name]
        box: dict[Hashable, slice] = {}
        for dim, (start, stop) in zip(self.dims, ranges, strict=False):
            if dim == "y" and self.is_flipped:
                count = len(self.axes["y"])
                box[dim] = slice(count - stop, count - start)
            else:
                box[dim] = slice(start, stop)
        part = self.arrays[name].isel(box)
        values = part.values.transpose(part.get_axis_num(self.dims))
        if self.is_flipped:
            values = np.flip(values, axis=self.dims.index("y"))
        return np.asarray(values)

    def read(self, name: str, ranges: list[tuple[int, int]], kind: str) -> bytes:
        values = self.box(name, ranges).astype(kind, copy=False)
        return bytes(values.tobytes())
