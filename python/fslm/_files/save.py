"""Saving a dataset for other programs: as NetCDF, for MATLAB, or as an input of `fslm` itself."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._bridge.values import FilePath, expanded
from .._records.record import SERIES, is_series, is_snapshots
from .._results.checks import in_order
from .._results.description import SPOD_AXES, is_spod, re_tau
from .series import write_series

# MATLAB's files of version 5 hold no larger variable.
MATLAB_BYTES = 2**31 - 1024
# MATLAB allows a variable only a name of this form.
MATLAB_NAME = re.compile(r"[A-Za-z]\w{0,62}", re.ASCII)
# These structures describe the variables in a MATLAB file, so no variable can have their names.
MATLAB_STRUCTURES = ("dims", "units", "attrs")


def as_spod_file(data: xr.Dataset) -> xr.Dataset:
    """Give SPOD the axes that `fslm run` expects, even those that a selection has removed."""
    if "re_tau" in data.coords and data["re_tau"].ndim:
        return data
    data = data.assign_attrs(re_tau=re_tau(data), content=_core.SPOD)
    for name, dims in SPOD_AXES.items():
        if name not in data:
            continue
        is_on_grid = all(data[dim].dims in ((), (dim,)) for dim in dims)
        if not is_on_grid:
            continue
        lost = [dim for dim in dims if dim not in data[name].dims]
        restored = {dim: data[dim].variable.set_dims(dim) for dim in lost}
        sizes = {dim: data[dim].size for dim in dims}
        array = data[name].variable.set_dims(sizes)
        data = data.drop_vars(name).assign_coords(restored).assign({name: array})
    return data


def write_netcdf(data: xr.Dataset, path: Path) -> None:
    # The program reads the components and the axes of a series or of SPOD by their positions.
    if is_series(data) or (is_spod(data) and data.sizes.get("component") == 3):
        data = in_order(data)
    if is_series(data):
        data = data.transpose(*SERIES, ...)
        if "re_tau" in data.coords:
            data = data.assign_attrs(re_tau=re_tau(data))
    if is_spod(data):
        data = as_spod_file(data)
    data.drop_encoding().to_netcdf(path, engine="h5netcdf")


def write_matlab(data: xr.Dataset, path: Path) -> None:
    from scipy.io import savemat

    arrays = {str(name): variable for name, variable in data.variables.items()}
    for name, array in arrays.items():
        if not MATLAB_NAME.fullmatch(name) or name in MATLAB_STRUCTURES:
            raise ValueError(f"a MATLAB file cannot hold a variable named {name!r}; rename it")
        if array.nbytes > MATLAB_BYTES:
            raise ValueError(f"{name} takes over 2 GB, MATLAB's limit; select less, or save as .nc")
    contents: dict[str, Any] = {}
    for name, array in arrays.items():
        # Words are saved as objects, which MATLAB reads as a cell array.
        is_text = array.dtype.kind in "US"
        contents[name] = array.values.astype(object) if is_text else array.values
    contents["dims"] = {name: np.array(array.dims, object) for name, array in arrays.items()}
    contents["units"] = {name: array.attrs.get("units", "") for name, array in arrays.items()}
    contents["attrs"] = {re.sub(r"\W", "_", str(key)): value for key, value in data.attrs.items()}
    with path.open("wb") as file:
        savemat(file, contents, long_field_names=True, oned_as="column")


def storable(data: xr.Dataset) -> xr.Dataset:
    """Remove what no format can hold: stacked indexes, and attributes that are None or boolean."""
    attrs = {}
    for key, value in data.attrs.items():
        if value is not None:
            attrs[key] = int(value) if isinstance(value, bool | np.bool_) else value
    stacked = [dim for dim in data.dims if dim in data.indexes and data.indexes[dim].nlevels > 1]
    data = data.reset_index(stacked)
    data.attrs = attrs
    return data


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
    data = storable(data)
    is_record = is_series(data) or is_snapshots(data)
    writers = {
        ".nc": write_netcdf,
        ".mat": write_matlab,
        ".h5": write_series if is_record else write_netcdf,
    }
    ending = path.suffix.lower()
    if ending not in writers:
        raise ValueError(f"{path}: has no known format; end its name in {', '.join(writers)}")
    if not path.parent.is_dir():
        raise ValueError(f"{path}: its folder does not exist; make it, or name another")
    if path.exists() and not overwrite:
        raise ValueError(f"{path}: already exists; give overwrite=True, or name another")
    # The file is built beside its place, so that a failure leaves no half of one.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        unfinished = Path(folder) / path.name
        writers[ending](data, unfinished)
        unfinished.replace(path)
    return path
