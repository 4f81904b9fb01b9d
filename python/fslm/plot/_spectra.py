"""The local model's spectra, with measured ones laid over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._measured import own_re_tau
from .._messages import warn
from .._values import Real, numbers
from .._waves import NEAR, OK, check_whole, checked, miss, re_tau, source
from ._style import SYMBOLS, NothingToDraw, Title, figures, panels, reynolds, series, styled, titled

# Each wavenumber's wavelength and one-dimensional spectrum.
DIRECTIONS = {
    "alpha": ("lambda_x_plus", "streamwise_spectrum"),
    "beta": ("lambda_z_plus", "spanwise_spectrum"),
}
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
    chosen = data.sel(y_plus=15 if y_plus is None else y_plus, method="nearest")
    if y_plus is not None and miss(float(chosen["y_plus"]), y_plus) > NEAR:
        warn(
            f"y+ = {y_plus:g} was not computed, so the nearest is drawn, "
            f"{float(chosen['y_plus']):.4g}; add it to spectra.y_plus"
        )
    return chosen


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


def filled(axes: Any, x: Real, y: Real, values: Real, text: str) -> Real:
    levels = MaxNLocator(10).tick_values(0, max(np.nanmax(values), 1e-300))
    axes.figure.colorbar(
        axes.contourf(x, y, values.clip(0), levels, cmap="YlOrRd"), ax=axes, pad=0.02
    )
    axes.set(xscale="log", yscale="log", title=text)
    return np.asarray(levels)


@styled
def spectra(
    data: xr.Dataset, *, measured: Sequence[xr.DataArray] = (), title: Title = True
) -> Figure:
    """Premultiplied spectra against wavelength and height.

    `measured` are from `fslm.read_spectrum`. Three or more heights in one direction are drawn as
    black lines, at every other level of the colours.
    """
    data = prepared(data)
    measured = in_wall_units(measured, data)
    if data.sizes["y_plus"] < 2:
        raise NothingToDraw(f"{source(data)} has one height; give more for a map over the heights")
    figure, grid = panels(2, 4, (2.5, 2.1), sharey=True, sharex="row")
    for row, (k, (length, name)) in zip(grid, DIRECTIONS.items(), strict=True):
        most = np.zeros(data.sizes[k])
        for axes, stress in zip(row, STRESSES, strict=True):
            values = premultiplied(data[name], stress, k).transpose("y_plus", k).values
            levels = filled(
                axes, data[length].values, data["y_plus"].values, values, label(stress, k)
            )
            most = np.fmax(most, np.fmax.reduce(values) / levels[-1] / 4)
            own = sorted(
                (one for one in measured if k in one.dims and stress in one["stress"]),
                key=lambda one: float(one["y_plus"]),
            )
            if len(own) > 2:
                wavenumbers = own[0][k].values[own[0][k].values > 0]
                lines = [
                    np.interp(wavenumbers, one[k], premultiplied(one, stress, k), np.nan, np.nan)
                    for one in own
                ]
                wavelengths, heights = (
                    2 * np.pi * float(own[0]["re_tau"]) / wavenumbers,
                    [float(one["y_plus"]) for one in own],
                )
                axes.contour(
                    wavelengths, heights, lines, levels[2::2], colors="black", linewidths=0.7
                )
            axes.set(xlabel=f"${SYMBOLS[length]}$", ylim=data["y_plus"].values[[0, -1]])
        row[0].set(ylabel="$y^+$", xlim=energetic(data[length].values, most))
    return titled(figure, title, heading(data, *["lines: measured"] * (len(measured) > 2)))


@styled
def spectrum_lines(
    data: xr.Dataset,
    *,
    y_plus: Sequence[float] | None = None,
    measured: Sequence[xr.DataArray] = (),
    title: Title = True,
) -> Figure:
    """Premultiplied spectra against wavelength at a few heights.

    `measured` are from `fslm.read_spectrum`, and are drawn as circles at the heights within 10% of
    their own. The heights default to up to four of theirs, or of the dataset's.
    """
    data = prepared(data)
    measured = in_wall_units(measured, data)
    if y_plus is None:
        heights = sorted(
            {float(at_height(data, float(one["y_plus"]))["y_plus"]) for one in measured}
        ) or list(data["y_plus"].values)
        y_plus = [
            heights[i]
            for i in np.unique(np.linspace(0, len(heights) - 1, MOST_HEIGHTS).round().astype(int))
        ]
    figure, grid = panels(2, 4, (2.3, 2.0), sharex="row")
    levels = [at_height(data, height) for height in numbers("y_plus", y_plus)]
    for row, (k, (length, name)) in zip(grid, DIRECTIONS.items(), strict=True):
        most = np.zeros(data.sizes[k])
        for axes, stress in zip(row, STRESSES, strict=True):
            for i, level in enumerate(levels):
                values, height = (
                    premultiplied(level[name], stress, k).values,
                    float(level["y_plus"]),
                )
                axes.semilogx(
                    level[length], values, label=f"$y^+ = {figures(height)}$", **series(i)
                )
                most = np.fmax(most, abs(values) / (abs(values).max() or 1))
                for one in measured:
                    if (
                        k in one.dims
                        and stress in one["stress"]
                        and miss(float(one["y_plus"]), height) <= NEAR
                    ):
                        points = premultiplied(one, stress, k).sel({k: one[k] > 0})
                        axes.plot(
                            2 * np.pi * float(one["re_tau"]) / points[k],
                            points,
                            "o",
                            markersize=2.5,
                            markevery=0.03,
                            fillstyle="none",
                            markeredgewidth=0.6,
                            color=series(i)["color"],
                        )
            axes.set(xlabel=f"${SYMBOLS[length]}$", title=label(stress, k))
        row[0].set_xlim(energetic(data[length].values, most))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return titled(figure, title, heading(data, *["circles: measured"] * bool(measured)))


def plane_limits(axes: Any, level: xr.Dataset, share: Real) -> None:
    """`share` is as (beta, alpha)."""
    axes.set(
        xlim=energetic(level["lambda_x_plus"].values, np.fmax.reduce(share, axis=0)),
        ylim=energetic(level["lambda_z_plus"].values, np.fmax.reduce(share, axis=1)),
        ylabel=r"$\lambda_z^+$",
    )


@styled
def spectrum_plane(data: xr.Dataset, *, y_plus: float | None = None, title: Title = True) -> Figure:
    """The premultiplied two-dimensional spectra at one height: by default, that nearest y+ = 15."""
    level = at_height(prepared(data), y_plus)
    figure, (row,) = panels(1, 4, (2.5, 2.2), sharex=True, sharey=True)
    shares = []
    for axes, stress in zip(row, STRESSES, strict=True):
        values = (
            premultiplied(level["spectrum"], stress, "alpha", "beta")
            .transpose("beta", "alpha")
            .values
        )
        levels = filled(
            axes,
            level["lambda_x_plus"].values,
            level["lambda_z_plus"].values,
            values,
            label(stress, "alpha", "beta"),
        )
        shares.append(values / levels[-1] / 3)
        axes.set_xlabel(r"$\lambda_x^+$")
    plane_limits(row[0], level, np.max(shares, axis=0))
    return titled(figure, title, heading(level, f"$y^+ = {figures(level['y_plus'])}$"))


@styled
def convection_velocity(
    data: xr.Dataset, *, y_plus: float | None = None, title: Title = True
) -> Figure:
    """The convection velocity of u, v and w at one height, where there is energy.

    The lines are at 10% and 50% of the peak of the premultiplied spectrum.
    """
    level = at_height(prepared(data), y_plus)
    figure, (row,) = panels(1, 3, (2.6, 2.3), sharex=True, sharey=True)
    x, z, mean = (
        level["lambda_x_plus"].values,
        level["lambda_z_plus"].values,
        float(level["mean_velocity"]),
    )
    shares = np.array(
        [
            premultiplied(level["spectrum"], 2 * name, "alpha", "beta").transpose("beta", "alpha")
            for name in "uvw"
        ]
    )
    shares /= np.nanmax(shares, axis=(1, 2), keepdims=True)
    speeds = np.where(
        shares > 0.01, level["convection_velocity"].transpose("component", "beta", "alpha"), np.nan
    )
    levels = MaxNLocator(14).tick_values(np.nanmin(speeds), np.nanmax(speeds))
    for axes, name, speed, share in zip(row, "uvw", speeds, shares, strict=True):
        image = axes.contourf(x, z, speed, levels, cmap="viridis")
        axes.contour(x, z, share, [0.1, 0.5], colors="white", linewidths=0.7)
        axes.set(xscale="log", yscale="log", title=f"${name}$", xlabel=r"$\lambda_x^+$")
    plane_limits(row[0], level, shares.max(axis=0))
    figure.colorbar(image, ax=row, label="$c^+$", pad=0.015)
    return titled(
        figure,
        title,
        heading(level, f"$y^+ = {figures(level['y_plus'])}$, where $U^+ = {mean:.3g}$"),
    )


@styled
def variances(data: xr.Dataset, *, title: Title = True) -> Figure:
    """The predicted variances beside the given profile's, which is the model's own check."""
    data = prepared(data)
    figure, (row,) = panels(1, 4, (2.0, 2.1), sharex=True)
    for axes, stress in zip(row, STRESSES, strict=True):
        given, predicted = (
            premultiplied(data[name], stress).values for name in ("profile_variance", "variance")
        )
        axes.semilogx(data["y_plus"], given, "k.-", markersize=4, label="given")
        axes.plot(
            data["y_plus"],
            predicted,
            "o",
            color="#D55E00",
            markersize=4,
            fillstyle="none",
            label="predicted",
        )
        axes.set(xlabel="$y^+$", title=rf"${'-' * (stress == 'uv')}\langle {stress} \rangle^+$")
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return titled(figure, title, heading(data))
