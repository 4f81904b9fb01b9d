"""Opening a result, spectra or SPOD file."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._hdf5 import Source, first_entry, open_file
from ._labels import labelled
from ._lazy import Box, lazy
from ._resample import resample
from ._values import FilePath

# A SPOD file from elsewhere need not name its axes.
SPOD_AXES = {
    **{name: (name,) for name in ("alpha", "beta", "omega", "y")},
    "eigenvalue": ("alpha", "beta", "omega", "value"),
    "mode": ("alpha", "beta", "omega", "rank", "component", "y"),
}


def dimensions(name: str, dataset: Any, is_spod: bool) -> tuple[str, ...]:
    if is_spod and len(SPOD_AXES.get(name, ())) == dataset.ndim:
        return SPOD_AXES.get(name, ())
    if dataset.is_scale:
        return (name,)
    return tuple(
        axis[0].name.lstrip("/") if len(axis) else f"{name}_{i}"
        for i, axis in enumerate(dataset.dims)
    )


def variable(dataset: Any, dims: tuple[str, ...], status: Any) -> xr.Variable:
    """If it has an entry for each unit of work, `status` says which are pending."""

    def read(box: Box) -> NDArray[Any]:
        if not dataset.id.valid:
            raise ValueError("the file has been closed; call .load() before closing it")
        # The status comes first, since a running job writes it last.
        pending = status[box[: status.ndim]] == 0 if status is not None else None
        values = np.asarray(dataset[box])
        if pending is not None:
            values[pending] = (
                np.nan if values.dtype.kind in "fc" else -dataset.name.endswith("_parity")
            )
        return values

    attrs = {
        key: first_entry(dataset.attrs[key])
        for key in ("units", "long_name")
        if key in dataset.attrs
    }
    return lazy(dict(zip(dims, dataset.shape, strict=True)), dataset.dtype, read, attrs)


def open(path: FilePath, y: ArrayLike | None = None) -> xr.Dataset:
    """Open a file of `fslm run`, `fslm spectra` or `fslm spod`, finished or not.

    The dataset is labelled as that of `solve` is, and nothing is read until it is used. What is
    pending is NaN, and has the status 0. With `y`, the shapes are given at those points, from -1 to
    1; otherwise they are on the file's own, even if they are stored as splines.
    """
    _core.check_file(path, Source)
    file = open_file(path)
    attrs = {key: first_entry(value) for key, value in file.attrs.items() if np.size(value) == 1}
    is_spod = attrs.get("content") not in (_core.RESULT, _core.SPECTRA)
    grid = () if is_spod else dimensions("status", file["status"], is_spod)
    variables = {}
    for name, dataset in file.items():
        if isinstance(dataset, h5py.Dataset):
            dims = dimensions(name, dataset, is_spod)
            is_known = name in ("alpha", "beta", "omega", "name", "status", *grid)
            is_record = grid and dims[: len(grid)] == grid and not is_known
            variables[name] = variable(dataset, dims, file["status"] if is_record else None)
    data = labelled(variables, attrs)
    for name in ("value", "rank"):
        if name in data.dims and name not in data.coords:
            data.coords[name] = np.arange(1, data.sizes[name] + 1)
    data = data if y is None else resample(data, y)
    data.encoding["source"] = str(Path(path))
    data.set_close(file.close)
    return data
