"""Writing a simulation's record as a series file, which is the form that `fslm spod` reads.

A series file holds Fourier coefficients of the velocity over time, alpha, beta, component and y.
Snapshots are transformed in x and z as they are written, and Nyquist's wavenumbers are left out.
"""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .. import _core
from .._bridge.values import Real, plain
from .._records.record import SERIES, SNAPSHOTS, Record

# Wavenumbers are rounded to this many decimals, so that a whole number comes out as one.
WAVENUMBER_DECIMALS = 12


def streamwise_orders(record: Record) -> NDArray[Any]:
    """List the harmonics in x. The velocity is real, so the negative ones add nothing."""
    count = len(record.axes["x"])
    return np.arange((count + 1) // 2)


def spanwise_orders(record: Record) -> NDArray[Any]:
    count = len(record.axes["z"])
    return np.arange(-((count - 1) // 2), (count + 1) // 2)


def wavenumbers(orders: NDArray[Any], points: Real) -> Real:
    """Give the wavenumbers of these harmonics. The period is one step longer than the points."""
    count = len(points)
    span = points[-1] - points[0] or 1
    exact = 2 * np.pi * orders * (count - 1) / count / span
    return np.asarray(exact.round(WAVENUMBER_DECIMALS))


def coefficients_at(record: Record, time: int) -> Any:
    """Read one sample of the record, as (alpha, beta, component, y)."""
    samples = []
    for name in record.arrays:
        everywhere = [(0, size) for size in record.shape(name)[1:]]
        (sample,) = record.box(name, [(time, time + 1), *everywhere])
        samples.append(sample)
    if record.dims is SERIES:
        (velocity,) = samples
        return velocity
    # The axes are (component, z, y, x) before the transform, and (component, beta, y, alpha) after.
    transform = np.fft.rfftn(np.array(samples), axes=(1, 3), norm="forward")
    kept = transform[:, spanwise_orders(record)][..., streamwise_orders(record)]
    return kept.transpose(3, 1, 0, 2)


def write_series(data: xr.Dataset, path: Path) -> None:
    """Write one sample at a time, so that the record need not fit in memory."""
    record = Record(data, None, None)
    _core.check_record(record, plain(record.least_work()))
    axes = dict(record.axes)
    if record.dims is SNAPSHOTS:
        axes["alpha"] = wavenumbers(streamwise_orders(record), record.axes["x"])
        axes["beta"] = wavenumbers(spanwise_orders(record), record.axes["z"])

    with h5py.File(path, "w") as file:
        file.attrs.update({key: value for key, value in record.attrs.items() if key != "content"})
        first = coefficients_at(record, 0)
        velocity = file.create_dataset("velocity", (len(axes["time"]), *first.shape), first.dtype)
        for dimension, name in zip(velocity.dims, SERIES, strict=True):
            file[name] = np.arange(3) if name == "component" else axes[name]
            file[name].make_scale(name)
            dimension.attach_scale(file[name])
        for time in range(len(velocity)):
            velocity[time] = coefficients_at(record, time)
