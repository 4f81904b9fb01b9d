"""Opening a result, spectra or SPOD file, as a backend of xarray that reads values on demand.

A pickled dataset names `Snapshot` and `open_raw` in this module. It also holds the attributes of a
`Snapshot` and the arguments of its `read`. So all of those must stay as they are.
"""

import io
import os
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from xarray.backends import BackendEntrypoint, CachingFileManager

from . import _core
from ._bridge.values import FilePath, expanded
from ._files.hdf5 import (
    Box,
    Source,
    View,
    as_it_is_now,
    by_name,
    element_type,
    first_entry,
    reaches_other_files,
    read_box,
)
from ._lazy import lazy
from ._resample import given_points, resample
from ._results.description import PENDING, SPOD_AXES, WAVENUMBERS
from ._results.joining import joined
from ._results.labels import labelled, with_wall_units
from ._splines import mark_as_unedited

# A SPOD file from elsewhere need not name its axes, so its variables are taken to have these.
SPOD_FILE_AXES: dict[str, tuple[str, ...]] = {
    "alpha": ("alpha",),
    "beta": ("beta",),
    "omega": ("omega",),
    "y": ("y",),
    **SPOD_AXES,
}
# These variables say which entries are still pending: of the units of work, and of their integrals.
STATUSES = ("status", "variance_status")
# A status with more entries than this is not read at the opening.
LARGEST_SNAPSHOT = 16_000_000
# These attributes of a variable are passed on to the dataset.
VARIABLE_ATTRIBUTES = ("units", "long_name", "description")


def open_raw(path: str, mode: str) -> io.FileIO:
    return io.FileIO(path, mode)


def attributes(file: Any) -> dict[str, Any]:
    """Read those of a file's attributes that are one number or one text."""
    return {key: first_entry(value) for key, value in file.attrs.items() if np.size(value) == 1}


def pending_value(name: str, dtype: np.dtype[Any]) -> float:
    """Give what a variable holds for a wave that is not solved yet."""
    if dtype.kind in "fc":
        return np.nan
    return -1 if name.endswith("_parity") else 0


class Snapshot:
    """A file as it was when it was opened. What a running job has added since is left out.

    A very large file is instead read as it stands at each use.
    """

    # A snapshot that an earlier release pickled lacks this attribute, and followed no links.
    has_links = False

    def __init__(self, path: FilePath) -> None:
        self.path = os.path.abspath(path)
        self.manager = CachingFileManager(open_raw, self.path, mode="r")
        with self.manager.acquire_context() as raw, as_it_is_now(raw) as file:
            self.has_links = reaches_other_files(file)
            self.stamp = self.stamp_of(raw)
            self.attrs = attributes(file)
            is_campaign = self.attrs.get("content") in (_core.RESULT, _core.SPECTRA)
            self.status_names = [name for name in STATUSES if is_campaign and name in file]
            self.statuses = {
                name: file[name][()]
                for name in self.status_names
                if file[name].size <= LARGEST_SNAPSHOT
            }

    @staticmethod
    def stamp_of(raw: io.FileIO) -> tuple[int, ...]:
        """Give numbers that change whenever the file is written to or replaced."""
        state = os.fstat(raw.fileno())
        return state.st_ino, state.st_size, state.st_mtime_ns

    def opened(self, raw: io.FileIO) -> Any:
        return by_name(self.path) if self.has_links else as_it_is_now(raw)

    def is_of_the_same_run(self, file: Any) -> bool:
        """Say whether the file has changed only in what was pending at the opening."""
        attrs_now = attributes(file)
        for key, value in self.attrs.items():
            if str(attrs_now.get(key)) != str(value):
                return False
        for name, status_then in self.statuses.items():
            is_unchanged = status_then == file[name][()]
            if not (is_unchanged | (status_then == PENDING)).all():
                return False
        return True

    def read(self, name: str, shape: tuple[int, ...], status: str | None, box: Box) -> NDArray[Any]:
        """Read a part of a variable. `status` names the one that says what of it is pending."""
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
            statuses = self.statuses.get(status, file[status])
            is_pending = statuses[box[: statuses.ndim]] == PENDING
            values = read_box(file[name], box)
        values[is_pending] = pending_value(name, values.dtype)
        return values


def dimensions(name: str, dataset: Any, is_spod: bool) -> tuple[str, ...]:
    """Name the axes of an HDF5 dataset. An axis with no scale is named after the dataset."""
    usual = SPOD_FILE_AXES.get(name, ())
    if is_spod and len(usual) == dataset.ndim:
        return usual
    if dataset.is_scale:
        return (name,)
    names = []
    for position, scales in enumerate(dataset.dims):
        names.append(scales[0].name.lstrip("/") if len(scales) else f"{name}_{position}")
    return tuple(names)


def status_of(name: str, snapshot: Snapshot, dims: dict[str, tuple[str, ...]]) -> str | None:
    """Name the status that says where a variable is pending: the one whose axes it starts with."""
    is_known_from_start = name in (*WAVENUMBERS, "name", *dims[name], *_core.PROFILE_VARIABLES)
    if is_known_from_start:
        return None
    for status in snapshot.status_names:
        leading_axes = dims[name][: len(dims[status])]
        if leading_axes == dims[status]:
            return status
    return None


def variables(snapshot: Snapshot, file: Any) -> dict[str, xr.Variable]:
    """Make a variable of each HDF5 dataset in a file, without reading its values."""
    datasets = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
    is_spod = not snapshot.status_names
    dims = {name: dimensions(name, dataset, is_spod) for name, dataset in datasets.items()}
    found = {}
    for name, dataset in datasets.items():
        try:
            dtype = element_type(dataset)
        except ValueError as error:
            # A dataset of an unknown compound type is left out, unless SPOD needs it.
            if name in SPOD_FILE_AXES:
                raise ValueError(f"{snapshot.path}: {error}") from None
            continue
        attrs = {
            key: first_entry(dataset.attrs[key])
            for key in VARIABLE_ATTRIBUTES
            if key in dataset.attrs
        }
        if name in snapshot.statuses:
            found[name] = xr.Variable(dims[name], snapshot.statuses[name].copy(), attrs)
        else:
            sizes: dict[Hashable, int] = dict(zip(dims[name], dataset.shape, strict=True))
            read = partial(snapshot.read, name, dataset.shape, status_of(name, snapshot, dims))
            found[name] = lazy(sizes, dtype, read, attrs)
    return found


def is_saved_by_xarray(path: FilePath) -> bool:
    """Say whether it is one of this package's datasets in NetCDF.

    Those have words along some axes, so xarray's own reader must open them.
    """
    with io.FileIO(path) as raw, as_it_is_now(raw) as file:
        if reaches_other_files(file):
            return False
        is_netcdf = "_NCProperties" in file.attrs or any(
            "_FillValue" in item.attrs for item in file.values()
        )
        return is_netcdf and ("content" in file.attrs or "re_tau" in file or "velocity" in file)


class Backend(BackendEntrypoint):
    """What xarray calls for `engine="fslm"`."""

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
    points = given_points(y, y_plus, wall_distance)
    if not isinstance(path, str | os.PathLike):
        return joined([open(one) for one in path], points)
    file = Path(expanded(path))
    data = xr.open_dataset(file, engine=Backend)
    if points:
        close = data.close
        data = resample(data, **points)
        data.set_close(close)
    data.encoding["source"] = str(file)
    return data
