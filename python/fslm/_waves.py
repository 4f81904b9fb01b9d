"""Finding and describing the waves of a dataset."""

import tomllib
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._messages import warn

OK = _core.STATUS.index("ok")
# A wave that is further than this from the one asked for, relatively, draws a warning.
NEAR = 0.1
# No more waves than this are drawn together, or listed in a message.
MOST_WAVES = 12


def source(data: xr.Dataset) -> str:
    """What to call a dataset in a message."""
    return str(data.encoding.get("source", "the dataset"))


def configuration(data: xr.Dataset) -> dict[str, Any]:
    return tomllib.loads(data.attrs.get("configuration", ""))


def check_content(data: xr.Dataset, content: str) -> None:
    if not isinstance(data, xr.Dataset) or data.attrs.get("content") != content:
        maker = (
            "fslm run or fslm.solve" if content == _core.RESULT else "fslm spectra or fslm.spectra"
        )
        name = source(data) if isinstance(data, xr.Dataset) else "this"
        raise ValueError(f"{name}: is not a result of {maker}; give one that is")


def check_whole(data: xr.Dataset, *axes: str) -> None:
    """Refuses a dataset in which one of these axes was cut or reordered."""
    for axis in (axis for axis in axes if axis in data.coords):
        whole = _core.LABELS.get(axis, list(range(1, data[axis].size + 1)))
        if axis not in data.dims or (axis != "y" and data[axis].values.tolist() != whole):
            raise ValueError(f"this needs the whole of the axis {axis}; leave it out of .sel")


def check_mode(data: xr.Dataset, mode: int) -> None:
    """Refuses a mode that a selection has left out."""
    if "mode" in data.coords and mode not in np.atleast_1d(data["mode"]) and not data["mode"].ndim:
        raise ValueError(f"mode {int(data['mode'])} was selected, not {mode}; give it as mode=")


def values_name(data: xr.Dataset, model: str) -> str:
    return f"{model}_gain" if f"{model}_gain" in data else f"{model}_eigenvalue"


def models(data: xr.Dataset) -> list[str]:
    return [model for model in _core.MODELS if values_name(data, model) in data]


def each_wave(data: xr.Dataset) -> Iterator[xr.Dataset]:
    dims = data["status"].dims
    for index in np.ndindex(data["status"].shape):
        yield data.isel(dict(zip(dims, index, strict=True)))


def one_wave(data: xr.Dataset) -> xr.Dataset:
    check_content(data, _core.RESULT)
    if data["status"].size != 1:
        raise ValueError(
            f"{source(data)} has {data['status'].size} waves; choose one with .sel or fslm.nearest"
        )
    check_whole(data, "component", "y")
    return next(each_wave(data))


def miss(found: Any, wanted: Any) -> Any:
    """Their difference over their mean size, which is 0 where both are zero."""
    return 2 * abs(found - wanted) / (abs(found) + abs(wanted) + 1e-12)


def nearest(
    data: xr.Dataset, lambda_x_plus: float, lambda_z_plus: float, c_plus: float
) -> xr.Dataset:
    """The wave nearest to these, with a warning if it is 10% away. A wavelength may be `inf`."""
    check_content(data, _core.RESULT)
    if not (abs(lambda_x_plus) > 0 and abs(lambda_z_plus) > 0 and np.isfinite(c_plus)):
        raise ValueError("give two wavelengths that are not zero, and a finite speed")
    length = 2 * np.pi * data.attrs["re_tau"]

    def misses(waves: xr.Dataset) -> list[Any]:
        alpha, beta, omega = (waves[name].variable for name in ("alpha", "beta", "omega"))
        return [
            miss(alpha, length / lambda_x_plus),
            miss(beta, length / lambda_z_plus),
            miss(omega, alpha * c_plus),
        ]

    wave = data
    for axis in range(3):
        distance: Any = sum(misses(wave)) if "wave" in wave.dims else misses(wave)[axis]
        wave = wave.isel(distance.argmin(...)) if distance.ndim else wave
    if max(float(distance) for distance in misses(wave)) > NEAR:
        found = ", ".join(
            f"{float(wave[name]):.4g}" for name in ("lambda_x_plus", "lambda_z_plus", "c_plus")
        )
        warn(
            f"no wave is near lambda_x+, lambda_z+, c+ = {lambda_x_plus:g}, {lambda_z_plus:g}, "
            f"{c_plus:g}, so the "
            f"nearest is taken, which has {found}; give values in wall units that the sweep covers"
        )
    return wave


def critical_layer(data: xr.Dataset, speed: float) -> float:
    """The y+ at which the mean velocity is `speed`, or NaN if there is none."""
    lower = data["y"].values <= 1e-12
    mean, y_plus = (
        data["mean_velocity"].values[lower],
        (1 + data["y"].values[lower]) * data.attrs["re_tau"],
    )
    return (
        float(np.interp(speed, mean, y_plus)) if lower.any() and 0 < speed <= mean.max() else np.nan
    )
