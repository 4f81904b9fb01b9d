"""Choosing among the waves of a dataset: each in turn, the only one, or the nearest."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._messages import warn
from .checks import check_whole, checked
from .description import WAVENUMBERS, is_spod, re_tau, source

# A wave that is further than this from the one asked for, relatively, draws a warning.
NEAR = _core.NEAR
# No more waves than this are drawn together, or listed in a message.
MOST_WAVES = 12
# This is added to a divisor, so that two zeros differ by 0 and not by NaN.
TINY = 1e-12


def each_wave(data: xr.Dataset) -> Iterator[xr.Dataset]:
    dims = data["status"].dims
    for index in np.ndindex(data["status"].shape):
        yield data.isel(dict(zip(dims, index, strict=True)))


def one_wave(data: xr.Dataset) -> xr.Dataset:
    """Give the only wave of a result, and refuse a result that has more."""
    data = checked(data, _core.RESULT)
    if data["status"].size != 1:
        raise ValueError(
            f"{source(data)} has {data['status'].size} waves; choose one with .sel or fslm.nearest"
        )
    check_whole(data, "component", "y")
    return next(each_wave(data))


def relative_gap(found: Any, wanted: Any) -> Any:
    """Give their difference over their mean size, which is 0 where both are zero."""
    return 2 * abs(found - wanted) / (abs(found) + abs(wanted) + TINY)


def place_of_least(values: xr.Variable) -> dict[Any, Any]:
    """Say where the least of the values is, in the form that `isel` takes."""
    place = np.unravel_index(np.nanargmin(values.values), values.shape)
    return dict(zip(values.dims, place, strict=True))


def nearest(
    data: xr.Dataset, lambda_x_plus: float, lambda_z_plus: float, c_plus: float
) -> xr.Dataset:
    """The wave nearest to these, with a warning if it is 10% away. A wavelength may be `inf`."""
    if not is_spod(data):
        data = checked(data, _core.RESULT)
    if not (abs(lambda_x_plus) > 0 and abs(lambda_z_plus) > 0 and np.isfinite(c_plus)):
        raise ValueError("give two wavelengths that are not zero, and a finite speed")
    # This is the wavelength, in wall units, of the wavenumber 1.
    unit_wavelength = 2 * np.pi * re_tau(data)

    def gaps(waves: xr.Dataset) -> dict[str, Any]:
        alpha = waves["alpha"].variable
        return {
            "alpha": relative_gap(alpha, unit_wavelength / lambda_x_plus),
            "beta": relative_gap(waves["beta"].variable, unit_wavelength / lambda_z_plus),
            "omega": relative_gap(waves["omega"].variable, alpha * c_plus),
        }

    # A list is searched by all three gaps at once. A grid is searched along one axis at a time,
    # with the frequency last, since the wanted frequency depends on the alpha that was found.
    wave = data
    for name in WAVENUMBERS:
        distance: Any = sum(gaps(wave).values()) if "wave" in wave.dims else gaps(wave)[name]
        wave = wave.isel(place_of_least(distance))
    if max(float(gap) for gap in gaps(wave).values()) > NEAR:
        found = ", ".join(
            f"{float(wave[name]):.4g}" for name in ("lambda_x_plus", "lambda_z_plus", "c_plus")
        )
        warn(
            f"no wave is near lambda_x+, lambda_z+, c+ = {lambda_x_plus:g}, {lambda_z_plus:g}, "
            f"{c_plus:g}, so the nearest is taken, which has {found}; give values in wall units "
            "that the sweep covers"
        )
    return wave
