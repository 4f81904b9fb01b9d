"""Preparing the local model's spectra for drawing: their heights, labels, limits and smoothing.

A spectrum is premultiplied by its wavenumbers, so that equal areas on a logarithmic axis of
wavelength hold equal energy.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._bridge.values import Real
from .._messages import warn
from .._results.checks import check_whole, checked
from .._results.description import OK, source
from .._results.waves import NEAR, relative_gap
from ._page import NothingToDraw, Page
from ._style import sequential
from ._text import reynolds

# A figure at one height is drawn nearest to this y+ by default, where u is most energetic.
USUAL_Y_PLUS = 15
# A spectrum cannot be seen where it is below this share of its peak.
VISIBLE_SHARE = 0.01
# A map is smoothed on this many points each way.
SMOOTH_POINTS = 200
# The colours of a spectrum that is zero everywhere end here, since the levels must rise.
LEAST_PEAK = 1e-300


def prepared(data: xr.Dataset) -> xr.Dataset:
    """Check spectra, put their heights in ascending order, and drop wavenumbers of zero."""
    data = checked(data, _core.SPECTRA)
    check_whole(data, "stress", "component")
    if "y_plus" not in data.dims:
        data = data.expand_dims("y_plus")
    data = data.isel(y_plus=data["mean_velocity"].notnull().values)
    if any((data[name] > 0).sum() < 2 for name in ("alpha", "beta")):
        raise NothingToDraw(
            f"{source(data)} has no spectrum to draw, which needs two or more of alpha and of beta"
        )
    if not data["variance_status"].any():
        raise NothingToDraw(f"{source(data)} has no spectra yet; continue it with --resume")
    data = data.sel(alpha=data["alpha"] > 0, beta=data["beta"] > 0)
    return data.drop_duplicates("y_plus").sortby("y_plus")


def heading(data: xr.Dataset, *notes: str) -> str:
    """Write the usual title of a figure of spectra."""
    text = ", ".join([f"Local model, {reynolds(data)}", *notes])
    if (data["variance_status"] != OK).any() or (data["status"] != OK).any():
        text += " (some values miss the accuracy)"
    return text


def at_height(data: xr.Dataset, y_plus: float | None) -> xr.Dataset:
    """Select the nearest height, with a warning if it is not near."""
    if y_plus is None:
        return data.sel(y_plus=USUAL_Y_PLUS, method="nearest")
    if np.ndim(y_plus):
        raise ValueError("this figure is at one height; give y_plus as a number")
    level = data.sel(y_plus=y_plus, method="nearest")
    if relative_gap(float(level["y_plus"]), y_plus) > NEAR:
        warn(
            f"y+ = {y_plus:g} was not computed, so the nearest is drawn, "
            f"{float(level['y_plus']):.4g}; add it to spectra.y_plus"
        )
    return level


def premultiplied(density: xr.DataArray, stress: str, *wavenumbers: str) -> xr.DataArray:
    """Multiply one stress's density by these wavenumbers. The sign of uv is reversed."""
    values = density.sel(stress=stress) * (-1 if stress == "uv" else 1)
    for name in wavenumbers:
        values = values * values[name]
    return values


def sign_of(stress: str) -> str:
    return "-" if stress == "uv" else ""


def label(stress: str, *wavenumbers: str) -> str:
    """Write the symbol of what `premultiplied` gives."""
    factors = "".join(rf"\{name} " for name in wavenumbers)
    return rf"${sign_of(stress)}{factors}E_{{{stress}}}^+$"


def energetic(wavelengths: Real, share: Real) -> tuple[float, float]:
    """Give the range of wavelengths in which a spectrum can be seen, from its share of its peak."""
    is_visible = share > VISIBLE_SHARE
    if is_visible.sum() > 1:
        wavelengths = wavelengths[is_visible]
    return wavelengths.min(), wavelengths.max()


class Map(NamedTuple):
    """The arguments of a contour plot."""

    x: Real
    y: Real
    # The values are as (y, x).
    values: Real


def refined(points: Real, values: Real, axis: int) -> tuple[Real, Real]:
    """Interpolate along one logarithmic axis, and give the finer points and their values."""
    from scipy.interpolate import Akima1DInterpolator

    order = np.argsort(points)
    logs = np.log(points[order])
    curve = Akima1DInterpolator(logs, values.take(order, axis), axis=axis)
    fine = np.geomspace(points.min(), points.max(), SMOOTH_POINTS)
    return fine, curve(np.log(fine).clip(logs[0], logs[-1]))


def smooth(x: Real, y: Real, values: Real, most: float = np.inf) -> Map:
    """Put a map on finer logarithmic axes, so that its contours have no corners."""
    if min(values.shape) >= 3 and np.isfinite(values).all():
        y, values = refined(y, values, axis=0)
        x, values = refined(x, values, axis=1)
    return Map(x, y, values.clip(0, most))


def draw_filled(page: Page, axes: Any, x: Real, y: Real, values: Real, title: str) -> Real:
    """Draw a spectrum as filled contours, and give their levels."""
    fine = smooth(x, y, values)
    levels = MaxNLocator(10).tick_values(0, max(np.nanmax(fine.values), LEAST_PEAK))
    page.colorbar(axes.contourf(*fine, levels, cmap=sequential()), axes)
    axes.set(xscale="log", yscale="log", title=title)
    return np.asarray(levels)
