"""The spectral proper orthogonal decomposition (SPOD) of a simulation's record.

The core does the decomposition. This module hands it the record, and labels what it returns.
"""

import os
import tempfile
from typing import Any

import xarray as xr

from .. import _core
from .._bridge.host import Host
from .._bridge.values import FilePath, expanded, plain
from .._files.hdf5 import Source
from .._messages import relayed
from .._results.labels import as_variables, labelled
from .record import Record


def spod(
    series: xr.Dataset | FilePath,
    *,
    re_tau: float | None = None,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """The spectral proper orthogonal decomposition of a record, as `fslm spod` makes it.

    `series` is a series file, or a dataset in one of two forms, in half-heights and friction
    velocities:

    - complex `velocity` over time, alpha, beta, component and y;
    - real `u`, `v` and `w` over time, x, y and z in any order, and periodic in x and z.

    A dataset needs `re_tau` as a coordinate, an attribute or this keyword. The other keywords are
    `values`, `modes` and the keys of `[spod]`, such as `n_fft`, `overlap`, `parity`, `geometry`,
    `alpha`, `beta` and `omega`.

    The record is read in pieces. Beside the result, the work takes no more than `memory_mb`, and
    what does not fit goes to a file in `scratch`, which defaults to the temporary folder. The
    result is what `fslm.open` gives for a SPOD file, and `fslm.solve` takes it as `spod`.
    """
    record: Source | Record
    if isinstance(series, str | os.PathLike):
        if re_tau is not None:
            raise ValueError(f"{series}: a series file has its own re_tau; leave the keyword out")
        name = expanded(series)
        _core.check_version(name, Source)
        record = Source(name)
        if "u" in record.file and "velocity" not in record.file:
            raise ValueError(f"{name}: holds snapshots; open it with xarray, and give the dataset")
    else:
        record = Record(series, re_tau, keys.get("geometry"))
        name = record.name
    keys = plain({"scratch": tempfile.gettempdir(), **keys, "input": {"series": name}})
    host = Host(threads=1, unit="%", shows_progress=progress)
    with host.bar, relayed():
        attrs, arrays = _core.spod(record, keys, host)
    return labelled(as_variables(arrays), attrs)
