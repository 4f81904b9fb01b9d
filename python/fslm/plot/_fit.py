"""The figure of a fitted flow: its profiles over the measured points, and their residuals."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._flow import Flow
from .._messages import FslmWarning
from ._page import Choice, Page, Size, Title, chosen, tidy
from ._style import foreground, series

# A profile is drawn through this many points, from this y+ on.
PROFILE_POINTS = 400
LOWEST_Y_PLUS = 1
# A row has a residual only where the fit is over this share of its peak.
LEAST_SHARE = 0.02
# The grey band is this many standard deviations of the estimated noise to either side.
BAND = 2
LABELS = {"mean_velocity": "$U^+$"} | {
    stress: rf"$\langle {stress} \rangle^+$" for stress in ("uu", "vv", "ww", "uv")
}


def draw_profile(axes: Any, flow: Flow, rows: xr.DataArray) -> None:
    height = flow._core.depth if flow.geometry == "boundary_layer" else None
    end = height or 1
    distance = np.geomspace(LOWEST_Y_PLUS / flow.re_tau, end, PROFILE_POINTS)
    y_plus = distance * flow.re_tau
    # The user did not ask for the built-in profile, and so needs no warning that it is one.
    with warnings.catch_warnings(action="ignore", category=FslmWarning):
        built_in = Flow.built_in(flow.re_tau, geometry=flow.geometry, height=height)
    axes.semilogx(rows.y_plus, rows, "o", ms=3, mfc="none", color=foreground(), label="measured")
    axes.semilogx(y_plus, flow.profiles(distance)[rows.name], label="fit", **series(0))
    axes.semilogx(y_plus, built_in.profiles(distance)[rows.name], label="built in", **series(1))
    axes.set(ylabel=LABELS[str(rows.name)], xlim=(LOWEST_Y_PLUS, None))


def draw_residuals(axes: Any, flow: Flow, rows: xr.DataArray) -> None:
    # Above a boundary layer's open top, the flow is as it is there.
    distance = rows.distance.values.clip(0, flow._core.depth)
    fitted = flow.profiles(distance)[rows.name].values
    is_large = abs(fitted) > LEAST_SHARE * abs(fitted).max()
    percent = 100 * (rows.values[is_large] / fitted[is_large] - 1)
    band = 100 * BAND * rows.attrs["noise"]
    axes.axhspan(-band, band, color=foreground(), alpha=0.12, linewidth=0)
    axes.axhline(0, **series(0))
    axes.semilogx(rows.y_plus[is_large], percent, "o", ms=3, mfc="none", color=foreground())
    axes.set(xlabel="$y^+$", ylabel="Residual, %")


@tidy
def fit(
    flow: Flow,
    *,
    quantity: Choice = None,
    residuals: bool = True,
    ax: Axes | None = None,
    title: Title = True,
) -> Figure:
    """A fitted flow over its measured points, beside the built-in profile that it started from.

    There is a panel for each measured quantity, or for the one `quantity`, such as "mean_velocity"
    or "uu". Below it are the `residuals`, with a grey band of twice the estimated noise. On `ax`,
    only the profile is drawn.
    """
    if not isinstance(flow, Flow):
        raise ValueError("the first argument must be a flow; give fslm.Flow.read(..., fit=True)")
    measured = flow.measurements()
    names = chosen("quantity", quantity, [str(name) for name in measured], ax)
    has_residuals = residuals and ax is None
    heights = [3, 1.3] if has_residuals else [1]
    size = Size(3.0, 1.6 if has_residuals else 2.3)
    page = Page(ax, len(heights), len(names), size, sharex=True, height_ratios=heights)
    for name, panels in zip(names, page.grid.T, strict=True):
        rows = measured[name].dropna("row")
        draw_profile(panels[0], flow, rows)
        if has_residuals:
            draw_residuals(panels[1], flow, rows)
        panels[-1].set_xlabel("$y^+$")
    page.legend(columns=3)
    return page.titled(title, rf"Fit at $Re_\tau = {flow.re_tau:.0f}$")
