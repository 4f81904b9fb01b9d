"""Keeping SPOD datasets in temporary files, since the core reads SPOD from a file alone.

The files last for as long as Python runs, so that a figure can draw the SPOD that a result names.
"""

import functools
import hashlib
import tempfile
from pathlib import Path

import xarray as xr

from .._bridge.values import FilePath, expanded
from .._results.checks import in_order
from .._results.description import WAVENUMBERS, is_spod
from .save import save

# A file is named by this many digits of a checksum of its contents, so it is written only once.
CHECKSUM_DIGITS = 16


@functools.cache
def own_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="fslm-")


def spod_path(spod: xr.Dataset | FilePath) -> FilePath:
    """Give the path of a file that holds this SPOD. Of a dataset, it has the leading modes."""
    if not isinstance(spod, xr.Dataset):
        return expanded(spod)
    if not is_spod(spod):
        raise ValueError("spod must be a result of fslm.spod, or a SPOD file")
    leading = in_order(spod.isel(rank=[0]) if "rank" in spod.dims else spod)
    attributes = repr(sorted(spod.attrs.items()))
    checksum = hashlib.sha256(attributes.encode())
    for name in (*WAVENUMBERS, "re_tau", "y", "eigenvalue", "mode"):
        if name in leading.variables:
            checksum.update(leading[name].values.tobytes())
    path = Path(own_folder().name) / f"spod-{checksum.hexdigest()[:CHECKSUM_DIGITS]}.h5"
    return path if path.exists() else save(leading, path)
