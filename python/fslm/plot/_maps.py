"""Maps over the two wavelengths, with one column for each speed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .. import _core
from .._messages import warn
from .._values import Real, numbers
from .._waves import (
    NEAR,
    OK,
    check_whole,
    checked,
    configuration,
    critical_layer,
    each_wave,
    is_resolvent,
    miss,
    models,
    source,
)
from ._curves import first_value, value_label
from ._style import (
    DIVERGING,
    SYMBOLS,
    NothingToDraw,
    Title,
    edges,
    panels,
    reynolds,
    styled,
    titled,
    wave_name,
)

QUANTITIES = ["gain", "eigenvalue", "collinearity", "gamma"]


@dataclass
class Row:
    title: str
    label: str
    read: Callable[[xr.Dataset], xr.DataArray]


def timing_axis(data: xr.Dataset) -> str:
    given = configuration(data).get("grid", {})
    return next(
        (name for name in ("c_plus", "lambda_t_plus", "y_c_plus") if name in given), "omega"
    )


def choose_speeds(data: xr.Dataset, speeds: Sequence[float] | None) -> list[int]:
    """Positions along the third axis."""
    axis = timing_axis(data)
    values = np.atleast_1d(data[axis])
    chosen = set()
    for wanted in values if speeds is None else numbers("speeds", speeds):
        chosen.add(position := int(np.argmin(abs(values - wanted))))
        if not miss(values[position], wanted) <= 1e-3:
            listed = ", ".join(f"{value:.4g}" for value in values[:8]) + ", ..." * (len(values) > 8)
            warn(
                f"{axis} = {wanted:g} was not swept, so the nearest is drawn, "
                f"{values[position]:.4g}; choose among {listed}"
            )
    return sorted(chosen)


def planes(data: xr.Dataset, speeds: Sequence[float] | None) -> list[xr.Dataset]:
    """For each speed, the finite and positive wavelengths in ascending order."""
    axis, picks = timing_axis(data), {}
    for name in ("alpha", "beta"):
        values, order = np.unique(data[name], return_index=True)
        if "wave" in data.coords or (values > 0).sum() < 2:
            raise NothingToDraw(
                f"{source(data)} has no map, which needs a grid of two or more positive "
                "wavelengths each way"
            )
        picks[data[name].dims[0]] = order[values > 0][::-1]
    return [
        data.isel({axis: i} if axis in data.dims else {}).isel(picks)
        for i in choose_speeds(data, speeds)
    ]


def as_image(plane: xr.Dataset, values: xr.DataArray) -> Real:
    """As (lambda_z, lambda_x). With a SPOD file of each parity, it is the odd one's."""
    values = values.sel(spod_parity="odd") if "spod_parity" in values.dims else values
    return np.asarray(values.transpose(*plane["beta"].dims, *plane["alpha"].dims).values, float)


def draw_spod_contours(axes: Any, plane: xr.Dataset, colour: str) -> None:
    """The premultiplied first SPOD eigenvalue, at fifths of its peak."""
    eigenvalue, keys = plane["spod_eigenvalue"], configuration(plane)["spod"]
    # Waves that the SPOD file does not cover hold the configuration's stand-in.
    image = as_image(
        plane,
        plane["alpha"]
        * plane["beta"]
        * eigenvalue.where(eigenvalue != keys.get("eigenvalue", np.nan)),
    )
    if "file" in keys and np.isfinite(image).sum() >= 4:
        levels = np.nanmax(image) * np.arange(1, 5) / 5
        axes.contour(
            plane["lambda_x_plus"],
            plane["lambda_z_plus"],
            image,
            levels,
            colors=colour,
            linewidths=0.7,
        )


def column_title(plane: xr.Dataset) -> str:
    axis = timing_axis(plane)
    text = f"${SYMBOLS[axis]} = {float(plane[axis]):.4g}$"
    critical = critical_layer(plane, float(plane[axis])) if axis == "c_plus" else np.nan
    return text if np.isnan(critical) else f"{text}, $y_c^+ = {critical:.0f}$"


def draw_marks(grid: Any, columns: list[xr.Dataset], marks: xr.Dataset) -> None:
    """A cross for each wave, in the column of the nearest speed, if one is near."""
    for wave in each_wave(checked(marks, _core.RESULT, joined=True)):
        x, z, speed = (float(wave[name]) for name in ("lambda_x_plus", "lambda_z_plus", "c_plus"))
        misses = [float(miss(column["c_plus"], speed).min()) for column in columns]
        for axes in grid[:, np.argmin(misses)] if min(misses) < NEAR else ():
            style = {"color": "white", "path_effects": [withStroke(linewidth=2.5, foreground="k")]}
            axes.plot(x, z, "x", markersize=6, scalex=False, scaley=False, **style)
            axes.annotate(wave_name(wave), (x, z), (5, 4), textcoords="offset points", **style)


def draw(
    data: xr.Dataset,
    rows: list[Row],
    quantity: str,
    speeds: Sequence[float] | None,
    marks: xr.Dataset | None,
    title: Title,
) -> Figure:
    columns = planes(data, speeds)
    images = np.array([[as_image(plane, row.read(plane)) for plane in columns] for row in rows])
    if not np.isfinite(images).any():
        raise NothingToDraw(f"{source(data)} has no {quantity} of a wave that is ok")
    size = (2.1 if len(columns) > 1 else 3.0, 2.0 if len(rows) > 1 else 2.2)
    figure, grid = panels(len(rows), len(columns), size, sharex=True, sharey=True)
    x, z = columns[0]["lambda_x_plus"].values, columns[0]["lambda_z_plus"].values
    for row, line, own in zip(rows, grid, images, strict=True):
        # Only shares have one scale for all the models.
        shown = (
            images if quantity in ("collinearity", "share") or not np.isfinite(own).any() else own
        )
        known = shown[np.isfinite(shown)]
        if quantity == "gamma":
            colours, norm = DIVERGING, Normalize(-(abs(known).max() or 1), abs(known).max() or 1)
        elif quantity in ("collinearity", "share"):
            colours, norm = "viridis", Normalize(min(0.9, np.floor(10 * known.min()) / 10), 1)
        else:
            colours, norm = "viridis", LogNorm(known.min(), known.max())
        for axes, plane, values in zip(line, columns, own, strict=True):
            image = axes.pcolormesh(
                edges(x),
                edges(z),
                values,
                norm=norm,
                cmap=colormaps[colours].with_extremes(bad="0.6"),
                rasterized=True,
            )
            draw_spod_contours(axes, plane, "black" if quantity == "gamma" else "white")
            axes.set(
                xscale="log", yscale="log", title=column_title(plane) if row is rows[0] else ""
            )
        line[0].set_ylabel("\n".join(filter(None, [row.title, r"$\lambda_z^+$"])))
        figure.colorbar(image, ax=line, label=row.label, pad=0.015)
    for axes in grid[-1]:
        axes.set_xlabel(r"$\lambda_x^+$")
    for axis, values in ((grid[0, 0].xaxis, x), (grid[0, 0].yaxis, z)):
        if values[-1] < 30 * values[0]:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
        axis.set_minor_formatter(NullFormatter())
    if marks:
        draw_marks(grid, columns, marks)
    notes = [reynolds(data)]
    notes += [r"contours of $\alpha \beta \lambda_1^\mathrm{SPOD}$"] * (
        "file" in configuration(data)["spod"]
    )
    notes += ["grey: flagged or no value"] * bool(np.isnan(images).any())
    return titled(figure, title, "; ".join(notes))


def model_row(model: str, quantity: str) -> Row:
    if quantity == "collinearity":
        return Row(
            _core.TITLES[model],
            "Collinearity with SPOD",
            lambda plane: plane[f"{model}_collinearity"].where(plane[f"{model}_status"] == OK),
        )
    return Row(
        _core.TITLES[model],
        f"First {quantity}, {value_label(model)}",
        lambda plane: first_value(plane, model),
    )


def gamma(plane: xr.Dataset) -> xr.DataArray:
    return plane["gamma"].where(
        (plane["fslm_status"] == OK) & (plane["eddy_resolvent_status"] == OK)
    )


@styled
def maps(
    data: xr.Dataset,
    quantity: str = "gain",
    *,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    title: Title = True,
) -> Figure:
    """Maps of "gain", "eigenvalue", "collinearity" or "gamma" over the two wavelengths.

    There is a column for each value of the third axis, or for those nearest `speeds`. Values are in
    the dataset's own units. Flagged waves are grey. The waves of `marks` get crosses.
    """
    data = checked(data, _core.RESULT)
    if quantity not in QUANTITIES:
        raise ValueError(f"there is no map of {quantity}; the choices are {', '.join(QUANTITIES)}")
    rows = [model_row(model, quantity) for model in models(data) if f"{model}_{quantity}" in data]
    rows += [Row("", r"$\gamma = \ln(\beta_\mathrm{FSLM} / \beta_\mathrm{eddy})$", gamma)] * (
        quantity == "gamma" and "gamma" in data
    )
    if not rows:
        needs = "a SPOD file with modes" if quantity in QUANTITIES[2:] else "another model"
        raise NothingToDraw(f"{source(data)} has no {quantity}, which needs {needs}")
    return draw(data, rows, quantity, speeds, marks, title)


def share_row(data: xr.Dataset, model: str) -> Row:
    count, is_gain = 1 + (data.attrs["parity"] == "both"), is_resolvent(model)

    def read(plane: xr.Dataset) -> xr.DataArray:
        leading = plane[_core.VALUES[model]].isel(value=slice(count)) ** (1 + is_gain)
        return (leading.sum("value", min_count=count) / plane[f"{model}_total"]).where(
            plane[f"{model}_status"] == OK
        )

    term = "s_{}^2" if is_gain else r"\lambda_{}"
    leading = " + ".join(term.format(i + 1) for i in range(count))
    return Row(_core.TITLES[model], rf"$({leading}) \,/\, \Sigma_j {term.format('j')}$", read)


@styled
def low_rank(
    data: xr.Dataset,
    *,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    title: Title = True,
) -> Figure:
    """The low-rank map: the leading modes' share of the sum over all modes, which needs `totals`.

    With both parities it is the share of the first two modes, and with one, of the first. The
    keywords are those of `maps`.
    """
    data = checked(data, _core.RESULT)
    check_whole(data, "value")
    rows = [share_row(data, model) for model in models(data) if f"{model}_total" in data]
    if not rows or data.sizes.get("value", 0) < 1 + (data.attrs["parity"] == "both"):
        raise NothingToDraw(
            f"{source(data)} has no low-rank map, which needs output.totals = true and a value "
            "for each parity"
        )
    return draw(data, rows, "share", speeds, marks, title)
