"""Joining results at several Reynolds numbers into one dataset, along `re_tau`."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from .._bridge.values import Real, numbers
from .._messages import warn
from .._resample import concatenated, resample
from .description import PENDING, configuration, depth, geometry, re_tau, source
from .waves import NEAR

# Results must agree in these attributes. One that a result lacks has the value given here.
SHARED_ATTRIBUTES = {
    "content": None,
    "geometry": "channel",
    "parity": None,
    "height": None,
    "reference_y_plus": None,
}
# Each row has the ways to give one coordinate of a wave.
SAME_WAVE = (
    ("lambda_x_plus", "alpha"),
    ("lambda_z_plus", "beta"),
    ("c_plus", "omega", "lambda_t_plus", "y_c_plus"),
)
# Unless the caller gives others, the common heights rise from this y+ in equal ratios.
LOWEST_Y_PLUS = 0.1
# There are this many of them, beside the wall and the top of each flow.
COMMON_HEIGHTS = 200
# These axes of the splines have another size at each Re_tau, so they cannot be joined.
SPLINE_AXES = ["knot", "coefficient", "field"]


def differences(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    """List the keys at which two dictionaries differ."""
    return sorted(key for key in {*one, *other} if one.get(key) != other.get(key))


def check_same_waves(one: xr.Dataset, other: xr.Dataset) -> None:
    """Refuse waves that differ, where there are no axes of a grid to align them by.

    They must agree in each coordinate, whether in wall units or in outer ones.
    """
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


def check_can_join(one: xr.Dataset, before: xr.Dataset) -> None:
    """Refuse a result that does not fit the one before it, and warn if their models differ."""
    for key, usual in SHARED_ATTRIBUTES.items():
        if one.attrs.get(key, usual) != before.attrs.get(key, usual):
            raise ValueError(f"{source(one)}: differs from {source(before)} in its {key}")
    keys = differences(configuration(one).get("model", {}), configuration(before).get("model", {}))
    if keys:
        warn(
            f"{source(one)}: differs from {source(before)} in model.{', '.join(keys)}; the joined "
            "dataset has the first configuration alone"
        )
    if re_tau(one) == re_tau(before):
        raise ValueError(f"{source(one)}: is at the Re_tau of {source(before)}; keep one")
    if "status" in one and one["status"].dims != before["status"].dims:
        raise ValueError(f"{source(one)}: has other axes than {source(before)}; open them apart")
    check_same_waves(one, before)


def with_common_widths(results: list[xr.Dataset]) -> list[xr.Dataset]:
    """Label the spanwise wavelengths of pipes as the last one does.

    A pipe rounds each wavelength to a whole order, so the same request differs with Re_tau.
    """
    last = results[-1]
    if "lambda_z_plus" not in last.dims or not geometry(last.attrs).is_pipe:
        return results
    widths = last["lambda_z_plus"].variable

    def is_same(one: xr.Dataset) -> bool:
        unrounded = 2 * np.pi * re_tau(one) / widths.values
        orders = one["beta"].values
        return bool(orders.shape == unrounded.shape and abs(orders - unrounded).max() < 1)

    return [one.assign_coords(lambda_z_plus=widths) if is_same(one) else one for one in results]


def common_heights(results: list[xr.Dataset]) -> Real:
    """Choose values of y+ that resolve every flow, and include the top of each."""
    tops = [min(depth(one) * re_tau(one), float(one["y_plus"].max())) for one in results]
    rising = np.geomspace(LOWEST_Y_PLUS, max(tops), COMMON_HEIGHTS)
    return np.unique([0, *rising[:-1], *tops])


def at_common_points(results: list[xr.Dataset], points: dict[str, Any]) -> list[xr.Dataset]:
    """Resample each result. Only the last, with the highest Re_tau, must reach every y+."""
    resampled = []
    for one in results:
        own_points = points
        if points.keys() == {"y_plus"} and one is not results[-1] and "y_plus" in one.coords:
            heights = numbers("y_plus", points["y_plus"])
            # The lowest height is always kept, so that `resample` refuses a flow that has none.
            highest = max(float(one["y_plus"].max()), heights.min())
            own_points = {"y_plus": heights[heights <= highest]}
        resampled.append(resample(one, **own_points).drop_dims(SPLINE_AXES, errors="ignore"))
    return resampled


def joined(opened: Iterable[xr.Dataset], points: dict[str, Any]) -> xr.Dataset:
    """Join results with their shapes at `points`, which are a keyword of `resample`, or none.

    A height that one of the flows lacks is NaN there, and a wave that one lacks is pending.
    """
    results = sorted(opened, key=re_tau)
    if not results:
        raise ValueError("the list of files is empty; name one or more")
    for before, one in pairwise(results):
        check_can_join(one, before)
    if "y" in results[0].dims and not points:
        points = {"y_plus": common_heights(results)}
    results = with_common_widths(results)
    if points:
        results = at_common_points(results, points)
    data = concatenated(results, "re_tau")
    data.encoding.pop("source", None)
    data.attrs = {key: value for key, value in data.attrs.items() if key != "re_tau"}
    statuses = [name for name in map(str, data.data_vars) if name.endswith("status")]
    return data.assign({name: data[name].fillna(PENDING).astype("i1") for name in statuses})
