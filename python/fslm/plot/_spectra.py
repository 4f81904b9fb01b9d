"""The local model's spectra, with measured ones laid over them."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._files.measured import own_re_tau
from .._messages import warn
from .._bridge.values import Real, numbers
from .._results.waves import NEAR, OK, check_whole, checked, miss, re_tau, source
from ._page import Choice, NothingToDraw, Page, Title, chosen, tidy
from ._style import SYMBOLS, figures, foreground, reynolds, sequential, series

# Each wavenumber's wavelength and one-dimensional spectrum.
DIRECTIONS = {
    "alpha": ("lambda_x_plus", "streamwise_spectrum"),
    "beta": ("lambda_z_plus", "spanwise_spectrum"),
}
WAYS = {"streamwise": "alpha", "spanwise": "beta"}
STRESSES = _core.LABELS["stress"]
MOST_HEIGHTS = 4


def prepared(data: xr.Dataset) -> xr.Dataset:
    """With its heights ascending, and without wavenumbers of zero."""
    data = checked(data, _core.SPECTRA)
    check_whole(data, "stress", "component")
    if "y_plus" not in data.dims:
        data = data.expand_dims("y_plus")
    data = data.isel(y_plus=data["mean_velocity"].notnull().values)
    if any((data[k] > 0).sum() < 2 for k in DIRECTIONS):
        raise NothingToDraw(
            f"{source(data)} has no spectrum to draw, which needs two or more of alpha and of beta"
        )
    if not data["variance_status"].any():
        raise NothingToDraw(f"{source(data)} has no spectra yet; continue it with --resume")
    return (
        data.sel(alpha=data["alpha"] > 0, beta=data["beta"] > 0)
        .drop_duplicates("y_plus")
        .sortby("y_plus")
    )


def in_wall_units(measured: Sequence[xr.DataArray], data: xr.Dataset) -> list[xr.DataArray]:
    """Each with the Re_tau that gives its wavelengths."""
    return [one.assign_coords(re_tau=own_re_tau(one, re_tau(data))) for one in measured]


def heading(data: xr.Dataset, *more: str) -> str:
    is_flagged = (data["variance_status"] != OK).any() or (data["status"] != OK).any()
    return ", ".join(
        [f"Local model, {reynolds(data)}", *more]
    ) + " (some values miss the accuracy)" * bool(is_flagged)


def at_height(data: xr.Dataset, y_plus: float | None) -> xr.Dataset:
    if y_plus is not None and np.ndim(y_plus):
        raise ValueError("this figure is at one height; give y_plus as a number")
    level = data.sel(y_plus=15 if y_plus is None else y_plus, method="nearest")
    if y_plus is not None and miss(float(level["y_plus"]), y_plus) > NEAR:
        warn(
            f"y+ = {y_plus:g} was not computed, so the nearest is drawn, "
            f"{float(level['y_plus']):.4g}; add it to spectra.y_plus"
        )
    return level


def premultiplied(density: xr.DataArray, stress: str, *axes: str) -> xr.DataArray:
    """uv is made positive."""
    values = density.sel(stress=stress) * (-1 if stress == "uv" else 1)
    for axis in axes:
        values = values * values[axis]
    return values


def label(stress: str, *axes: str) -> str:
    return (
        "$"
        + "-" * (stress == "uv")
        + "".join(rf"\{axis} " for axis in axes)
        + rf"E_{{{stress}}}^+$"
    )


def energetic(wavelength: Real, share: Real) -> tuple[float, float]:
    """The range of wavelengths that holds what can be seen."""
    seen = wavelength[share > 0.01] if (share > 0.01).sum() > 1 else wavelength
    return seen.min(), seen.max()


def smooth(x: Real, y: Real, values: Real, most: float = np.inf) -> tuple[Real, Real, Real]:
    """A map over (y, x) on finer logarithmic axes, so that its contours have no corners."""
    from scipy.interpolate import Akima1DInterpolator

    if min(values.shape) < 3 or not np.isfinite(values).all():
        return x, y, values.clip(0, most)
    fine = [np.geomspace(axis.min(), axis.max(), 200) for axis in (y, x)]
    for i, axis in enumerate((y, x)):
        order = np.argsort(axis)
        own, logs = values.take(order, i), np.log(axis[order])
        values = Akima1DInterpolator(logs, own, axis=i)(np.log(fine[i]).clip(logs[0], logs[-1]))
    return fine[1], fine[0], values.clip(0, most)


def filled(page: Page, axes: Any, x: Real, y: Real, values: Real, text: str) -> Real:
    x, y, values = smooth(x, y, values)
    levels = MaxNLocator(10).tick_values(0, max(np.nanmax(values), 1e-300))
    page.colorbar(axes.contourf(x, y, values, levels, cmap=sequential()), axes)
    axes.set(xscale="log", yscale="log", title=text)
    return np.asarray(levels)


def draw_measured(
    axes: Any, measured: list[xr.DataArray], k: str, stress: str, levels: Real
) -> None:
    own = (one for one in measured if k in one.dims and stress in one["stress"])
    if len(rising := sorted(own, key=lambda one: float(one["y_plus"]))) < 3:
        return
    wavenumbers = rising[0][k].values[rising[0][k].values > 0]
    lines = [
        np.interp(wavenumbers, one[k], premultiplied(one, stress, k), np.nan, np.nan)
        for one in rising
    ]
    wavelengths = 2 * np.pi * float(rising[0]["re_tau"]) / wavenumbers
    heights = [float(one["y_plus"]) for one in rising]
    axes.contour(wavelengths, heights, lines, levels[2::2], colors="black", linewidths=0.7)


@tidy
def spectra(
    data: xr.Dataset,
    *,
    stress: Choice = "uu",
    direction: Choice = None,
    measured: Sequence[xr.DataArray] = (),
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The spectrogram: premultiplied spectra against wavelength and height.

    There is a panel for each `stress` among "uu", "vv", "ww" and "uv", and for each `direction`
    among "streamwise" and "spanwise". `measured` are from `fslm.read_spectrum`. Three or more
    heights in one direction are drawn as black lines, at every other level of the colours.
    """
    data = prepared(data)
    measured, heights = in_wall_units(measured, data), data["y_plus"].values
    if len(heights) < 2:
        raise NothingToDraw(f"{source(data)} has one height; give more for a map over the heights")
    stresses, ways = (
        chosen("stress", stress, STRESSES, ax),
        chosen("direction", direction, [*WAYS], ax),
    )
    page = Page(ax, len(stresses), len(ways), (3.0, 2.1), sharey=True, sharex="col")
    for column, k in zip(page.grid.T, map(WAYS.__getitem__, ways), strict=True):
        (length, name), most = DIRECTIONS[k], np.zeros(data.sizes[k])
        for axes, own in zip(column, stresses, strict=True):
            values = premultiplied(data[name], own, k).transpose("y_plus", k).values
            levels = filled(page, axes, data[length].values, heights, values, label(own, k))
            most = np.fmax(most, np.fmax.reduce(values) / levels[-1] / 4)
            draw_measured(axes, measured, k, own, levels)
        column[-1].set(xlabel=f"${SYMBOLS[length]}$", xlim=energetic(data[length].values, most))
    for axes in page.grid[:, 0]:
        axes.set(ylabel="$y^+$", ylim=heights[[0, -1]])
    return page.titled(title, heading(data, *["lines: measured"] * (len(measured) > 2)), colorbar)


def draw_points(axes: Any, measured: xr.DataArray, k: str, stress: str, colour: str) -> None:
    if k in measured.dims and stress in measured["stress"]:
        points = premultiplied(measured, stress, k).sel({k: measured[k] > 0})
        style = {"markersize": 2.5, "markevery": 0.03, "fillstyle": "none", "markeredgewidth": 0.6}
        wavelengths = 2 * np.pi * float(measured["re_tau"]) / points[k]
        axes.plot(wavelengths, points, "o", color=colour, **style)


@tidy
def spectrum_lines(
    data: xr.Dataset,
    *,
    y_plus: Sequence[float] | None = None,
    stress: Choice = None,
    direction: Choice = None,
    measured: Sequence[xr.DataArray] = (),
    ax: Axes | None = None,
    title: Title = True,
) -> Figure:
    """Premultiplied spectra against wavelength at a few heights, in the panels of `spectra`.

    `measured` are from `fslm.read_spectrum`, and are drawn as circles at the heights within 10% of
    their own. The heights default to up to four of theirs, or of the dataset's.
    """
    data = prepared(data)
    measured = in_wall_units(measured, data)
    if y_plus is None:
        given = {float(at_height(data, float(one["y_plus"]))["y_plus"]) for one in measured}
        heights = sorted(given) or list(data["y_plus"].values)
        picks = np.linspace(0, len(heights) - 1, MOST_HEIGHTS).round().astype(int)
        y_plus = [heights[i] for i in np.unique(picks)]
    stresses, ways = (
        chosen("stress", stress, STRESSES, ax),
        chosen("direction", direction, [*WAYS], ax),
    )
    page = Page(ax, len(stresses), len(ways), (3.0, 1.8), sharex="col")
    levels = [at_height(data, height) for height in numbers("y_plus", y_plus)]
    for column, k in zip(page.grid.T, map(WAYS.__getitem__, ways), strict=True):
        (length, name), most = DIRECTIONS[k], np.zeros(data.sizes[k])
        for (axes, own), (i, level) in product(
            zip(column, stresses, strict=True), enumerate(levels)
        ):
            values, height = premultiplied(level[name], own, k).values, float(level["y_plus"])
            axes.semilogx(level[length], values, label=f"$y^+ = {figures(height)}$", **series(i))
            axes.set_ylabel(label(own, k))
            most = np.fmax(most, abs(values) / (abs(values).max() or 1))
            for one in measured:
                if miss(float(one["y_plus"]), height) <= NEAR:
                    draw_points(axes, one, k, own, series(i)["color"])
        column[-1].set(xlabel=f"${SYMBOLS[length]}$", xlim=energetic(data[length].values, most))
    page.legend(2 * len(ways))
    return page.titled(title, heading(data, *["circles: measured"] * bool(measured)))


def plane_limits(page: Page, level: xr.Dataset, share: Real) -> None:
    """`share` is as (beta, alpha)."""
    for axes in page.grid[-1]:
        limits = energetic(level["lambda_x_plus"].values, np.fmax.reduce(share, axis=0))
        axes.set(xlim=limits, xlabel=r"$\lambda_x^+$")
    for axes in page.grid[:, 0]:
        limits = energetic(level["lambda_z_plus"].values, np.fmax.reduce(share, axis=1))
        axes.set(ylim=limits, ylabel=r"$\lambda_z^+$")


def over_plane(level: xr.Dataset, stress: str) -> Real:
    return (
        premultiplied(level["spectrum"], stress, "alpha", "beta").transpose("beta", "alpha").values
    )


@tidy
def spectrum_plane(
    data: xr.Dataset,
    *,
    y_plus: float | None = None,
    stress: Choice = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The premultiplied two-dimensional spectra at one height: by default, that nearest y+ = 15."""
    level, stresses = at_height(prepared(data), y_plus), chosen("stress", stress, STRESSES, ax)
    page, panels = Page.of(ax, len(stresses), 2, (3.0, 2.2), sharex=True, sharey=True)
    (x, z), shares = (level[f"lambda_{axis}_plus"].values for axis in "xz"), []
    for axes, own in zip(panels, stresses, strict=True):
        levels = filled(page, axes, x, z, over_plane(level, own), label(own, "alpha", "beta"))
        shares.append(over_plane(level, own) / levels[-1] / 3)
    plane_limits(page, level, np.max(shares, axis=0))
    return page.titled(title, heading(level, f"$y^+ = {figures(level['y_plus'])}$"), colorbar)


@tidy
def convection_velocity(
    data: xr.Dataset,
    *,
    y_plus: float | None = None,
    component: Choice = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The convection velocity of each `component` at one height, where there is energy.

    The lines are at 10% and 50% of the peak of the premultiplied spectrum.
    """
    level, names = at_height(prepared(data), y_plus), chosen("component", component, "uvw", ax)
    page, panels = Page.of(ax, len(names), 3, (2.8, 2.1), sharex=True, sharey=True)
    x, z = (level[f"lambda_{axis}_plus"].values for axis in "xz")
    shares = np.array([over_plane(level, 2 * name) for name in names])
    shares /= np.nanmax(shares, axis=(1, 2), keepdims=True)
    own = level["convection_velocity"].sel(component=names).transpose("component", "beta", "alpha")
    speeds = np.where(shares > 0.01, own, np.nan)
    levels = MaxNLocator(14).tick_values(np.nanmin(speeds), np.nanmax(speeds))
    for axes, name, speed, share in zip(panels, names, speeds, shares, strict=True):
        image = axes.contourf(x, z, speed, levels)
        axes.contour(*smooth(x, z, share), [0.1, 0.5], colors="white", linewidths=0.7)
        axes.set(xscale="log", yscale="log", title=f"${name}$")
    plane_limits(page, level, shares.max(axis=0))
    page.colorbar(image, panels, label="$c^+$")
    place = f"$y^+ = {figures(level['y_plus'])}$, where $U^+ = {figures(level['mean_velocity'])}$"
    return page.titled(title, heading(level, place), colorbar)


@tidy
def variances(
    data: xr.Dataset, *, stress: Choice = None, ax: Axes | None = None, title: Title = True
) -> Figure:
    """The predicted variances beside the given profile's, which is the model's own check."""
    data, stresses = prepared(data), chosen("stress", stress, STRESSES, ax)
    page, panels = Page.of(ax, len(stresses), 4, (2.6, 2.1), sharex=True)
    for axes, own in zip(panels, stresses, strict=True):
        given, predicted = (premultiplied(data[n], own) for n in ("profile_variance", "variance"))
        axes.semilogx(data["y_plus"], given, ".-", color=foreground(), markersize=4, label="given")
        axes.plot(
            data["y_plus"], predicted, "oC1", markersize=4, fillstyle="none", label="predicted"
        )
        axes.set(xlabel="$y^+$", title=rf"${'-' * (own == 'uv')}\langle {own} \rangle^+$")
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    page.legend(2)
    return page.titled(title, heading(data))
