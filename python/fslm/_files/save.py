"""Saving a dataset for other programs."""

import functools
import hashlib
import re
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from .. import _core
from .._records.record import SERIES, SNAPSHOTS, Record, is_series, is_snapshots
from .._bridge.values import FilePath, expanded, plain
from .._results.waves import WAVENUMBERS, in_order, is_spod, re_tau

# MATLAB's files of version 5 hold no larger variable.
MATLAB_BYTES = 2**31 - 1024


def as_spod_file(data: xr.Dataset) -> xr.Dataset:
    """With the axes that `fslm run` expects, whatever was selected."""
    if "re_tau" in data.coords and data["re_tau"].ndim:
        return data
    data = data.assign_attrs(re_tau=re_tau(data), content=_core.SPOD)
    for name, own in (("eigenvalue", ["value"]), ("mode", ["rank", "component", "y"])):
        if name in data and all(data[dim].dims in ((), (dim,)) for dim in (*WAVENUMBERS, *own)):
            dims = [*WAVENUMBERS, *own]
            lost = [dim for dim in dims if dim not in data[name].dims]
            lengthened = {dim: data[dim].variable.set_dims(dim) for dim in lost}
            array = data[name].variable.set_dims({dim: data[dim].size for dim in dims})
            data = data.drop_vars(name).assign_coords(lengthened).assign({name: array})
    return data


def write_netcdf(data: xr.Dataset, path: Path) -> None:
    # The program reads these two by position.
    if is_series(data) or (is_spod(data) and data.sizes.get("component") == 3):
        data = in_order(data)
    data = data.transpose(*SERIES, ...) if is_series(data) else data
    if is_series(data) and "re_tau" in data.coords:
        data = data.assign_attrs(re_tau=re_tau(data))
    (as_spod_file(data) if is_spod(data) else data).drop_encoding().to_netcdf(
        path, engine="h5netcdf"
    )


def write_series(data: xr.Dataset, path: Path) -> None:
    """One sample at a time. Snapshots become their Fourier coefficients, but for Nyquist's."""
    record = Record(data, None, None)
    _core.check_record(record, plain(record.least_work()))
    axes, whole = dict(record.axes), [(0, size) for size in record.shape([*record.arrays][0])[1:]]
    if record.dims is SNAPSHOTS:
        (nx, nz), (x, z) = (len(axes[name]) for name in "xz"), (axes.pop(name) for name in "xz")
        along, across = np.arange((nx + 1) // 2), np.arange(-((nz - 1) // 2), (nz + 1) // 2)
        axes["alpha"], axes["beta"] = (
            (2 * np.pi * orders * (len(own) - 1) / len(own) / (own[-1] - own[0] or 1)).round(12)
            for orders, own in ((along, x), (across, z))
        )

    def sample(time: int) -> Any:
        parts = np.array(
            [record.box(name, [(time, time + 1), *whole])[0] for name in record.arrays]
        )
        if record.dims is SERIES:
            return parts[0]
        coefficients = np.fft.rfftn(parts, axes=(1, 3), norm="forward")
        return coefficients[:, across][..., along].transpose(3, 1, 0, 2)

    with h5py.File(path, "w") as file:
        file.attrs.update({key: value for key, value in record.attrs.items() if key != "content"})
        first = sample(0)
        velocity = file.create_dataset("velocity", (len(axes["time"]), *first.shape), first.dtype)
        for dimension, name in zip(velocity.dims, SERIES, strict=True):
            file[name] = axes.get(name, np.arange(3))
            file[name].make_scale(name)
            dimension.attach_scale(file[name])
        for time in range(len(velocity)):
            velocity[time] = sample(time)


def write_matlab(data: xr.Dataset, path: Path) -> None:
    from scipy.io import savemat

    arrays = {str(name): variable for name, variable in data.variables.items()}
    for name, array in arrays.items():
        if not re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII) or name in (
            "dims",
            "units",
            "attrs",
        ):
            raise ValueError(f"a MATLAB file cannot hold a variable named {name!r}; rename it")
        if array.nbytes > MATLAB_BYTES:
            raise ValueError(f"{name} takes over 2 GB, MATLAB's limit; select less, or save as .nc")
    contents: dict[str, Any] = {
        name: array.values.astype(object) if array.dtype.kind in "US" else array.values
        for name, array in arrays.items()
    }
    contents["dims"] = {name: np.array(array.dims, object) for name, array in arrays.items()}
    contents["units"] = {name: array.attrs.get("units", "") for name, array in arrays.items()}
    contents["attrs"] = {re.sub(r"\W", "_", str(key)): value for key, value in data.attrs.items()}
    with path.open("wb") as file:
        savemat(file, contents, long_field_names=True, oned_as="column")


def save(data: xr.Dataset, path: FilePath, *, overwrite: bool = False) -> Path:
    """Save any dataset with its coordinates, and return the path. The ending gives the format.

    - `.nc` is NetCDF, which `fslm.open` reads back.
    - `.mat` is for MATLAB. The structures `dims` and `units` there describe each variable.
    - `.h5` is for the program. It makes a SPOD file of SPOD, and a series file of either kind of
      record that `fslm.spod` takes. Anything else is saved as NetCDF, which is HDF5 too.
      A record that is not a channel's needs the attribute `geometry`.
    """
    path = Path(expanded(path))
    if not isinstance(data, xr.Dataset):
        raise ValueError("give a dataset; .to_dataset() makes one of a single variable")
    attrs = {k: int(x) if isinstance(x, bool | np.bool_) else x for k, x in data.attrs.items()}
    data = data.reset_index(
        [d for d in data.dims if d in data.indexes and data.indexes[d].nlevels > 1]
    )
    data.attrs = {key: value for key, value in attrs.items() if value is not None}
    writers = {".nc": write_netcdf, ".mat": write_matlab, ".h5": write_netcdf}
    writers[".h5"] = write_series if is_series(data) or is_snapshots(data) else write_netcdf
    if path.suffix.lower() not in writers:
        raise ValueError(f"{path}: has no known format; end its name in {', '.join(writers)}")
    if not path.parent.is_dir():
        raise ValueError(f"{path}: its folder does not exist; make it, or name another")
    if path.exists() and not overwrite:
        raise ValueError(f"{path}: already exists; give overwrite=True, or name another")
    # It is built beside its place, so that a failure leaves no half of a file.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        writers[path.suffix.lower()](data, partial := Path(folder) / path.name)
        partial.replace(path)
    return path


@functools.cache
def own_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="fslm-")


def spod_path(spod: xr.Dataset | FilePath) -> FilePath:
    """A dataset is kept in a file for as long as Python runs, so that figures can draw it."""
    if not isinstance(spod, xr.Dataset):
        return expanded(spod)
    if not is_spod(spod):
        raise ValueError("spod must be a result of fslm.spod, or a SPOD file")
    leading = in_order(spod.isel(rank=[0]) if "rank" in spod.dims else spod)
    digest = hashlib.sha256(repr(sorted(spod.attrs.items())).encode())
    for name in (*WAVENUMBERS, "re_tau", "y", "eigenvalue", "mode"):
        digest.update(leading[name].values.tobytes() if name in leading.variables else b"")
    path = Path(own_folder().name) / f"spod-{digest.hexdigest()[:16]}.h5"
    return path if path.exists() else save(leading, path)
