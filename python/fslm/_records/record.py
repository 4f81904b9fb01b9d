"""A simulation's record in an xarray dataset, as the core reads it."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .. import _core
from .._bridge.values import numbers
from .._results.waves import geometry, in_order, source

SERIES = ("time", "alpha", "beta", "component", "y")
LEAST_SAMPLES = 4
SNAPSHOTS = ("time", "z", "y", "x")


def is_series(data: xr.Dataset) -> bool:
    return "velocity" in data and set(data["velocity"].dims) == set(SERIES)


def is_snapshots(data: xr.Dataset) -> bool:
    return all(name in data and set(data[name].dims) == set(SNAPSHOTS) for name in "uvw")


def first_harmonics(points: NDArray[Any]) -> NDArray[Any]:
    """The wavenumbers of a periodic axis at which the core checks the divergence."""
    count = len(points)
    period = np.ptp(points) * count / max(count - 1, 1) or 2 * np.pi
    return np.asarray(2 * np.pi / period * np.arange(min(3, (count + 1) // 2)))


class Record:
    """It has the methods of `_hdf5.Source`, and reads nothing until it is asked to."""

    def __init__(self, data: xr.Dataset, re_tau: float | None, shape: str | None) -> None:
        if not (isinstance(data, xr.Dataset) and (is_series(data) or is_snapshots(data))):
            raise ValueError(
                f"give a series file, or a dataset with `velocity` over {', '.join(SERIES)}, or "
                "with `u`, `v` and `w` over time, x, y and z; .rename gives it those names"
            )
        self.name, self.dims = source(data), SERIES if is_series(data) else SNAPSHOTS
        if missing := [dim for dim in self.dims if dim not in data.coords and dim != "component"]:
            raise ValueError(f"{self.name}: has no coordinate {missing[0]}; add its values")
        if data["time"].dtype.kind in "mMO":
            raise ValueError(
                f"{self.name}: its time holds dates or durations, which xarray has made of the "
                "file's units; open it with decode_times=False, and give time in h / u_tau"
            )
        falling = [d for d in ("time", "x", "z") if d in self.dims and data[d][0] > data[d][-1]]
        data = in_order(data).isel(dict.fromkeys(falling, slice(None, None, -1)))
        names = ["velocity"] if is_series(data) else list("uvw")
        if any((data[name].dtype.kind == "c") != is_series(data) for name in names):
            raise ValueError(f"{self.name}: `velocity` must be complex, and `u`, `v` and `w` real")
        self.arrays = {name: data[name].variable for name in names}
        self.axes = {d: numbers(d, data[d].values) for d in self.dims if d != "component"}
        self.attrs: dict[str, Any] = {"re_tau": self.reynolds(data, re_tau)}
        self.attrs |= {"geometry": data.attrs["geometry"]} if "geometry" in data.attrs else {}
        self.attrs |= {"content": "snapshots"} if self.dims is SNAPSHOTS else {}

        # The core wants the geometry's own y, and that of snapshots descending.
        own, y = geometry({"geometry": shape or "channel", **self.attrs}), self.axes["y"]
        y = y + (_core.wall(own, 0, False) - _core.wall(own, y.min(), True))
        self.is_flipped = self.dims is SNAPSHOTS and y[0] < y[-1]
        self.axes["y"] = y[::-1] if self.is_flipped else y

    def reynolds(self, data: xr.Dataset, given: float | None) -> float:
        own = data["re_tau"].values if "re_tau" in data.variables else data.attrs.get("re_tau")
        stated = [numbers("re_tau", one) for one in (given, own) if one is not None]
        if not stated:
            raise ValueError(f"{self.name}: does not say its Reynolds number; give re_tau")
        if np.ptp(known := np.concatenate(stated)) > 0.01 * abs(known[0]):
            raise ValueError(
                f"{self.name}: re_tau is {known.min():g} and {known.max():g}; keep one"
            )
        return float(known[0])

    def least_work(self) -> dict[str, Any]:
        """The keys of a SPOD that checks all of it, and keeps next to nothing."""
        if self.dims is SERIES:
            alpha, beta = self.axes["alpha"][:1], abs(self.axes["beta"][:1])
        else:
            alpha, beta = first_harmonics(self.axes["x"]), first_harmonics(self.axes["z"])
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
        return tuple(stored[dim] for dim in self.dims) if set(stored) == set(self.dims) else None

    def box(self, name: str, ranges: list[tuple[int, int]]) -> NDArray[Any]:
        if name in self.axes:
            return self.axes[name]
        box: dict[Hashable, slice] = {
            d: slice(*ends) for d, ends in zip(self.dims, ranges, strict=False)
        }
        if self.is_flipped and "y" in box:
            box["y"] = slice(
                len(self.axes["y"]) - box["y"].stop, len(self.axes["y"]) - box["y"].start
            )
        part = self.arrays[name].isel(box)
        values = part.values.transpose(part.get_axis_num(self.dims))
        return np.asarray(values[:, :, ::-1] if self.is_flipped else values)

    def read(self, name: str, ranges: list[tuple[int, int]], kind: str) -> bytes:
        return bytes(self.box(name, ranges).astype(kind, copy=False).tobytes())
