"""Figures of the local model's spectra, with measured ones laid over them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._bridge.values import Real, numbers
from .._files.measured import own_re_tau
from .._results.description import re_tau, source
from .._results.waves import NEAR, relative_gap
from ._page import Choice, NothingToDraw, Page, Size, Title, chosen, tidy
from ._premultiplied import (
    VISIBLE_SHARE,
    at_height,
    draw_filled,
    energetic,
    heading,
    label,
    premultiplied,
    prepared,
    sign_of,
    smooth,
)
from ._style import foreground, series
from ._text import SYMBOLS, figures


class Direction(NamedTuple):
    """The names that a dataset has for a one-dimensional spectrum and for its axis."""

    wavenumber: str
    wavelength: str
    spectrum: str


DIRECTIONS = {
    "streamwise": Direction("alpha", "lambda_x_plus", "streamwise_spectrum"),
    "spanwise": Direction("beta", "lambda_z_plus", "spanwise_spectrum"),
}
STRESSES = _core.LABELS["stress"]
# Unless the caller chooses, `spectrum_lines` draws no more heights than this.
MOST_HEIGHTS = 4
# Measured spectra are drawn as contours only if they have at least this many heights.
LEAST_MEASURED_HEIGHTS = 3
# Filled contours hide faint values that a line would show. So when their limits are chosen, the
# share of the peak is divided by this in a spectrogram, and by the next in a plane.
SPECTROGRAM_FADING = 4
PLANE_FADING = 3
# The convection velocity is drawn with lines at these shares of the spectrum's peak.
ENERGY_CONTOURS = [0.1, 0.5]


def chosen_directions(direction: Choice, ax: Axes | None) -> list[Direction]:
    return [DIRECTIONS[name] for name in chosen("direction", direction, list(DIRECTIONS), ax)]


def in_wall_units(measured: Sequence[xr.DataArray], data: xr.Dataset) -> list[xr.DataArray]:
    """Give each measured spectrum the Re_tau that puts its wavelengths into wall units."""
    return [one.assign_coords(re_tau=own_re_tau(one, re_tau(data))) for one in measured]


def set_wavelength_axis(axes: Any, data: xr.Dataset, direction: Direction, share: Real) -> None:
    limits = energetic(data[direction.wavelength].values, share)
    axes.set(xlabel=f"${SYMBOLS[direction.wavelength]}$", xlim=limits)


def draw_measured_contours(
    axes: Any, measured: list[xr.DataArray], k: str, stress: str, levels: Real
) -> None:
    """Draw those measured spectra that have this stress against the wavenumber `k`."""
    relevant = [one for one in measured if k in one.dims and stress in one["stress"]]
    rising = sorted(relevant, key=lambda one: float(one["y_plus"]))
    if len(rising) < LEAST_MEASURED_HEIGHTS:
        return
    # Every height is interpolated to the wavenumbers of the lowest.
    lowest = rising[0]
    wavenumbers = lowest[k].values[lowest[k].values > 0]
    rows = [
        np.interp(wavenumbers, one[k], premultiplied(one, stress, k), left=np.nan, right=np.nan)
        for one in rising
    ]
    wavelengths = 2 * np.pi * float(lowest["re_tau"]) / wavenumbers
    heights = [float(one["y_plus"]) for one in rising]
    axes.contour(wavelengths, heights, rows, levels[2::2], colors="black", linewidths=0.7)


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
    measured = in_wall_units(measured, data)
    heights = data["y_plus"].values
    if len(heights) < 2:
        raise NothingToDraw(f"{source(data)} has one height; give more for a map over the heights")
    stresses = chosen("stress", stress, STRESSES, ax)
    directions = chosen_directions(direction, ax)
    page = Page(ax, len(stresses), len(directions), Size(3.0, 2.1), sharey=True, sharex="col")
    for column, way in zip(page.grid.T, directions, strict=True):
        k = way.wavenumber
        wavelengths = data[way.wavelength].values
        share = np.zeros(data.sizes[k])
        for axes, name in zip(column, stresses, strict=True):
            values = premultiplied(data[way.spectrum], name, k).transpose("y_plus", k).values
            levels = draw_filled(page, axes, wavelengths, heights, values, label(name, k))
            peaks = np.fmax.reduce(values)
            share = np.fmax(share, peaks / levels[-1] / SPECTROGRAM_FADING)
            draw_measured_contours(axes, measured, k, name, levels)
        set_wavelength_axis(column[-1], data, way, share)
    for axes in page.grid[:, 0]:
        axes.set(ylabel="$y^+$", ylim=heights[[0, -1]])
    notes = ["lines: measured"] if len(measured) >= LEAST_MEASURED_HEIGHTS else []
    return page.titled(title, heading(data, *notes), colorbar)


def draw_points(axes: Any, measured: xr.DataArray, k: str, stress: str, colour: str) -> None:
    if k in measured.dims and stress in measured["stress"]:
        points = premultiplied(measured, stress, k).sel({k: measured[k] > 0})
        style = {"markersize": 2.5, "markevery": 0.03, "fillstyle": "none", "markeredgewidth": 0.6}
        wavelengths = 2 * np.pi * float(measured["re_tau"]) / points[k]
        axes.plot(wavelengths, points, "o", color=colour, **style)


def usual_heights(data: xr.Dataset, measured: list[xr.DataArray]) -> list[float]:
    """Pick a few heights, evenly among those of the measured spectra, or else of the dataset."""
    nearest = [at_height(data, float(one["y_plus"])) for one in measured]
    measured_heights = {float(level["y_plus"]) for level in nearest}
    heights = sorted(measured_heights) or list(data["y_plus"].values)
    picks = np.linspace(0, len(heights) - 1, MOST_HEIGHTS).round().astype(int)
    return [heights[i] for i in np.unique(picks)]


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
        y_plus = usual_heights(data, measured)
    stresses = chosen("stress", stress, STRESSES, ax)
    directions = chosen_directions(direction, ax)
    page = Page(ax, len(stresses), len(directions), Size(3.0, 1.8), sharex="col")
    levels = [at_height(data, height) for height in numbers("y_plus", y_plus)]
    for column, way in zip(page.grid.T, directions, strict=True):
        k = way.wavenumber
        share = np.zeros(data.sizes[k])
        for axes, name in zip(column, stresses, strict=True):
            for i, level in enumerate(levels):
                values = premultiplied(level[way.spectrum], name, k).values
                height = float(level["y_plus"])
                entry = f"$y^+ = {figures(height)}$"
                axes.semilogx(level[way.wavelength], values, label=entry, **series(i))
                peak = abs(values).max() or 1
                share = np.fmax(share, abs(values) / peak)
                for one in measured:
                    if relative_gap(float(one["y_plus"]), height) <= NEAR:
                        draw_points(axes, one, k, name, series(i)["color"])
            axes.set_ylabel(label(name, k))
        set_wavelength_axis(column[-1], data, way, share)
    page.legend(columns=2 * len(directions))
    notes = ["circles: measured"] if measured else []
    return page.titled(title, heading(data, *notes))


def plane_limits(page: Page, level: xr.Dataset, share: Real) -> None:
    """Limit both axes to where there is energy. `share` is as (beta, alpha)."""
    for axes in page.grid[-1]:
        limits = energetic(level["lambda_x_plus"].values, np.fmax.reduce(share, axis=0))
        axes.set(xlim=limits, xlabel=r"$\lambda_x^+$")
    for axes in page.grid[:, 0]:
        limits = energetic(level["lambda_z_plus"].values, np.fmax.reduce(share, axis=1))
        axes.set(ylim=limits, ylabel=r"$\lambda_z^+$")


def over_plane(level: xr.Dataset, stress: str) -> Real:
    """Give the premultiplied two-dimensional spectrum, as (beta, alpha)."""
    values = premultiplied(level["spectrum"], stress, "alpha", "beta")
    return values.transpose("beta", "alpha").values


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
    level = at_height(prepared(data), y_plus)
    stresses = chosen("stress", stress, STRESSES, ax)
    page, panels = Page.of(
        ax, len(stresses), Size(3.0, 2.2), most_columns=2, sharex=True, sharey=True
    )
    x = level["lambda_x_plus"].values
    z = level["lambda_z_plus"].values
    shares = []
    for axes, name in zip(panels, stresses, strict=True):
        values = over_plane(level, name)
        levels = draw_filled(page, axes, x, z, values, label(name, "alpha", "beta"))
        shares.append(values / levels[-1] / PLANE_FADING)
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
    level = at_height(prepared(data), y_plus)
    names = chosen("component", component, "uvw", ax)
    page, panels = Page.of(ax, len(names), Size(2.8, 2.1), most_columns=3, sharex=True, sharey=True)
    x = level["lambda_x_plus"].values
    z = level["lambda_z_plus"].values
    shares = np.array([over_plane(level, stress=name + name) for name in names])
    shares /= np.nanmax(shares, axis=(1, 2), keepdims=True)
    everywhere = level["convection_velocity"].sel(component=names)
    everywhere = everywhere.transpose("component", "beta", "alpha")
    speeds = np.where(shares > VISIBLE_SHARE, everywhere, np.nan)
    levels = MaxNLocator(14).tick_values(np.nanmin(speeds), np.nanmax(speeds))
    for axes, name, speed, share in zip(panels, names, speeds, shares, strict=True):
        image = axes.contourf(x, z, speed, levels)
        axes.contour(*smooth(x, z, share), ENERGY_CONTOURS, colors="white", linewidths=0.7)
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
    data = prepared(data)
    stresses = chosen("stress", stress, STRESSES, ax)
    page, panels = Page.of(ax, len(stresses), Size(2.6, 2.1), most_columns=4, sharex=True)
    heights = data["y_plus"]
    for axes, name in zip(panels, stresses, strict=True):
        given = premultiplied(data["profile_variance"], name)
        predicted = premultiplied(data["variance"], name)
        axes.semilogx(heights, given, ".-", color=foreground(), markersize=4, label="given")
        axes.plot(heights, predicted, "oC1", markersize=4, fillstyle="none", label="predicted")
        axes.set(xlabel="$y^+$", title=rf"${sign_of(name)}\langle {name} \rangle^+$")
        bottom, _ = axes.get_ylim()
        axes.set_ylim(bottom=min(0, bottom))
    page.legend(columns=2)
    return page.titled(title, heading(data))
