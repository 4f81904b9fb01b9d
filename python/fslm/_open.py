"""Opening a result, spectra or SPOD file, as a backend of xarray."""

import io
import os
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from xarray.backends import BackendEntrypoint, CachingFileManager

from . import _core
from ._files.hdf5 import (
    Box,
    Source,
    View,
    as_it_is_now,
    by_name,
    element,
    first_entry,
    reaches_other_files,
    read_box,
)
from ._results.labels import labelled, with_wall_units
from ._lazy import lazy
from ._messages import warn
from ._resample import resample
from ._splines import mark_as_unedited
from ._bridge.values import FilePath, expanded, numbers
from ._results.waves import NEAR, PENDING, WAVENUMBERS, configuration, depth, geometry, re_tau, source

# A SPOD file from elsewhere need not name its axes.
SPOD_AXES = {
    **{name: (name,) for name in ("alpha", "beta", "omega", "y")},
    "eigenvalue": ("alpha", "beta", "omega", "value"),
    "mode": ("alpha", "beta", "omega", "rank", "component", "y"),
}
# The ways to give each coordinate of a wave.
SAME_WAVE = (
    ("lambda_x_plus", "alpha"),
    ("lambda_z_plus", "beta"),
    ("c_plus", "omega", "lambda_t_plus", "y_c_plus"),
)
# What says which entries are still pending: of the units of work, and of their integrals.
STATUSES = ("status", "variance_status")
# A status with more entries is not read at the opening.
LARGEST_SNAPSHOT = 16_000_000


def open_raw(path: str, mode: str) -> io.FileIO:
    return io.FileIO(path, mode)


def attributes(file: Any) -> dict[str, Any]:
    return {key: first_entry(value) for key, value in file.attrs.items() if np.size(value) == 1}


class Snapshot:
    """A file as it was when it was opened. What a running job has added since is left out.

    A very large file is instead read as it stands at each use.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = os.path.abspath(path)
        self.manager = CachingFileManager(open_raw, self.path, mode="r")
        with self.manager.acquire_context() as raw, as_it_is_now(raw) as file:
            self.has_links = reaches_other_files(file)
            self.stamp, self.attrs = self.stamp_of(raw), attributes(file)
            is_campaign = self.attrs.get("content") in (_core.RESULT, _core.SPECTRA)
            self.status_names = [name for name in STATUSES if is_campaign and name in file]
            self.statuses = {
                name: file[name][()]
                for name in self.status_names
                if file[name].size <= LARGEST_SNAPSHOT
            }

    @staticmethod
    def stamp_of(raw: io.FileIO) -> tuple[int, ...]:
        state = os.fstat(raw.fileno())
        return state.st_ino, state.st_size, state.st_mtime_ns

    def opened(self, raw: io.FileIO) -> Any:
        return by_name(self.path) if self.has_links else as_it_is_now(raw)

    def is_of_the_same_run(self, file: Any) -> bool:
        now = attributes(file)
        return all(str(now.get(key)) == str(value) for key, value in self.attrs.items()) and all(
            ((then == PENDING) | (then == file[name][()])).all()
            for name, then in self.statuses.items()
        )

    def read(self, name: str, shape: tuple[int, ...], status: str | None, box: Box) -> NDArray[Any]:
        """`status` names the variable that says which of its entries were pending."""
        with self.manager.acquire_context() as raw, self.opened(raw) as file:
            stamp = self.stamp_of(raw)
            is_there = name in file and file[name].shape == shape
            if not (is_there and (stamp == self.stamp or self.is_of_the_same_run(file))):
                raise ValueError(
                    f"{self.path}: has been replaced since it was opened; open it again"
                )
            self.stamp = stamp
            if status is None:
                return read_box(file[name], box)
            # A running job writes a status after its values, so it is read before them.
            done = self.statuses.get(status, file[status])
            is_pending = done[box[: done.ndim]] == PENDING
            values = read_box(file[name], box)
        values[is_pending] = np.nan if values.dtype.kind in "fc" else -name.endswith("_parity")
        return values


def dimensions(name: str, dataset: Any, is_spod: bool) -> tuple[str, ...]:
    if is_spod and len(SPOD_AXES.get(name, ())) == dataset.ndim:
        return SPOD_AXES.get(name, ())
    if dataset.is_scale:
        return (name,)
    return tuple(
        axis[0].name.lstrip("/") if len(axis) else f"{name}_{i}"
        for i, axis in enumerate(dataset.dims)
    )


def variables(snapshot: Snapshot, file: Any) -> dict[str, xr.Variable]:
    datasets = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
    is_spod = not snapshot.status_names
    dims = {name: dimensions(name, item, is_spod) for name, item in datasets.items()}
    found = {}
    for name, dataset in datasets.items():
        is_known = name in (*WAVENUMBERS, "name", *dims[name], *_core.PROFILE_VARIABLES)
        covering = (
            one for one in snapshot.status_names if dims[name][: len(dims[one])] == dims[one]
        )
        status = None if is_known else next(covering, None)
        try:
            kind = element(dataset)
        except ValueError as error:
            if name in SPOD_AXES:
                raise ValueError(f"{snapshot.path}: {error}") from None
            continue
        attrs = {
            key: first_entry(dataset.attrs[key])
            for key in ("units", "long_name", "description")
            if key in dataset.attrs
        }
        if name in snapshot.statuses:
            found[name] = xr.Variable(dims[name], snapshot.statuses[name].copy(), attrs)
        else:
            sizes: dict[Hashable, int] = dict(zip(dims[name], dataset.shape, strict=True))
            read = partial(snapshot.read, name, dataset.shape, status)
            found[name] = lazy(sizes, kind, read, attrs)
    return found


def is_saved_by_xarray(path: FilePath) -> bool:
    """Whether it is one of this package's datasets in NetCDF. Those have words along some axes."""
    with io.FileIO(path) as raw, as_it_is_now(raw) as file:
        if reaches_other_files(file):
            return False
        is_netcdf = "_NCProperties" in file.attrs or any(
            "_FillValue" in item.attrs for item in file.values()
        )
        return is_netcdf and ("content" in file.attrs or "re_tau" in file or "velocity" in file)


class Backend(BackendEntrypoint):
    description = "Results, spectra and SPOD of fslm"

    def open_dataset(
        self, filename_or_obj: Any, *, drop_variables: str | Iterable[str] | None = None
    ) -> xr.Dataset:
        path = filename_or_obj
        _core.check_version(path, Source)
        if is_saved_by_xarray(path):
            with io.FileIO(path) as raw, xr.open_dataset(View(raw), engine="h5netcdf") as saved:
                data = with_wall_units(saved.load().drop_encoding())
            mark_as_unedited(data)
            return data.drop_vars(drop_variables or [], errors="ignore")
        _core.check_file(path, Source)
        snapshot = Snapshot(path)
        with snapshot.manager.acquire_context() as raw, snapshot.opened(raw) as file:
            data = labelled(variables(snapshot, file), dict(snapshot.attrs))
        for name in ("value", "rank"):
            if name in data.dims and name not in data.coords:
                data.coords[name] = np.arange(1, data.sizes[name] + 1)
        data = data.drop_vars(drop_variables or [], errors="ignore")
        data.set_close(snapshot.manager.close)
        return data


def differences(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    return sorted(key for key in {*one, *other} if one.get(key) != other.get(key))


def with_common_widths(each: list[xr.Dataset]) -> list[xr.Dataset]:
    """A pipe rounds a wavelength to a whole order. The last file's labels them all."""
    if "lambda_z_plus" not in each[-1].dims or geometry(each[-1].attrs)[0] != "pipe":
        return each
    widths = each[-1]["lambda_z_plus"].variable

    def is_same(one: xr.Dataset) -> bool:
        orders = 2 * np.pi * re_tau(one) / widths.values
        own = one["beta"].values
        return bool(own.shape == orders.shape and abs(own - orders).max() < 1)

    return [one.assign_coords(lambda_z_plus=widths) if is_same(one) else one for one in each]


def check_same_waves(one: xr.Dataset, other: xr.Dataset) -> None:
    """Waves without axes to align them by must agree along each, in wall units or in outer ones."""
    if "status" not in one or one["status"].dims not in ((), ("wave",)):
        return
    one, other = xr.align(one, other)
    for names in SAME_WAVE:
        known = [name for name in names if name in one.variables and name in other.variables]
        agrees = [np.isclose(one[name], other[name], rtol=NEAR, equal_nan=True) for name in known]
        if known and not np.any(agrees, axis=0).all():
            raise ValueError(
                f"{source(one)}: is not the same wave as {source(other)}, since its "
                f"{' and '.join(known)} differ; open them apart"
            )


def joined(paths: Sequence[FilePath], points: dict[str, Any]) -> xr.Dataset:
    """Along re_tau. A height that one of the flows lacks is NaN there."""
    each = sorted(map(open, paths), key=re_tau)
    if not each:
        raise ValueError("the list of files is empty; name one or more")
    for before, one in pairwise(each):
        for key, usual in (
            ("content", None),
            ("geometry", "channel"),
            ("parity", None),
            ("height", None),
            ("reference_y_plus", None),
        ):
            if one.attrs.get(key, usual) != before.attrs.get(key, usual):
                raise ValueError(f"{source(one)}: differs from {source(before)} in its {key}")
        if keys := differences(*(configuration(own).get("model", {}) for own in (one, before))):
            which = f"differs from {source(before)} in model.{', '.join(keys)}"
            warn(f"{source(one)}: {which}; the joined dataset has the first configuration alone")
        if re_tau(one) == re_tau(before):
            raise ValueError(f"{source(one)}: is at the Re_tau of {source(before)}; keep one")
        if "status" in one and one["status"].dims != before["status"].dims:
            raise ValueError(
                f"{source(one)}: has other axes than {source(before)}; open them apart"
            )
        check_same_waves(one, before)
    if "y" in each[0].dims and not points:
        ends = [min(depth(one) * re_tau(one), float(one["y_plus"].max())) for one in each]
        points = {"y_plus": np.unique([0, *np.geomspace(0.1, max(ends), 200)[:-1], *ends])}
    each = with_common_widths(each)
    for i, one in enumerate(each if points else ()):
        own = dict(points)
        if own.keys() == {"y_plus"} and i + 1 < len(each) and "y_plus" in one.coords:
            heights = numbers("y_plus", own["y_plus"])
            own["y_plus"] = heights[heights <= max(float(one["y_plus"].max()), heights.min())]
        # Splines have their own room at each Re_tau.
        each[i] = resample(one, **own).drop_dims(["knot", "coefficient", "field"], errors="ignore")
    data = xr.concat(
        each, "re_tau", data_vars="all", coords="different", compat="equals", join="outer"
    )
    data.encoding.pop("source", None)
    data.attrs = {key: value for key, value in data.attrs.items() if key != "re_tau"}
    statuses = [name for name in map(str, data.data_vars) if name.endswith("status")]
    return data.assign({name: data[name].fillna(PENDING).astype("i1") for name in statuses})


def open(
    path: FilePath | Sequence[FilePath],
    y: ArrayLike | None = None,
    *,
    y_plus: ArrayLike | None = None,
    wall_distance: ArrayLike | None = None,
) -> xr.Dataset:
    """Open a file of `fslm run`, `fslm spectra` or `fslm spod`, or one that `save` wrote.

    The dataset is labelled as that of `solve` is, and its values are read when they are used.
    What was pending at the opening is NaN, and has the status 0; open the file again for more.
    A file of over 16 million waves is read as it stands at each use.

    The shapes are on the file's own y, even if they are stored as splines. `y`, `y_plus` or
    `wall_distance` gives them at other points, as `resample` does.

    Several files are read into one dataset along `re_tau`. Their shapes are then at common
    `y_plus`, unless other points are given.
    """
    given = {"y": y, "y_plus": y_plus, "wall_distance": wall_distance}
    points: dict[str, Any] = {axis: x for axis, x in given.items() if x is not None}
    if not isinstance(path, str | os.PathLike):
        return joined(list(path), points)
    data = opened = xr.open_dataset(Path(expanded(path)), engine=Backend)
    if points:
        data = resample(opened, **points)
        data.set_close(opened.close)
    data.encoding["source"] = str(Path(expanded(path)))
    return data
