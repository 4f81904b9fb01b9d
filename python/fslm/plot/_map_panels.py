"""Laying out maps over the two wavelengths, with a panel for each speed and Reynolds number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patheffects import withStroke

from .. import _core
from .._bridge.values import Real, numbers
from .._messages import warn
from .._results.checks import checked
from .._results.description import configuration, critical_layer, source
from .._results.waves import NEAR, each_wave, relative_gap
from ._page import NothingToDraw, Page, Size, even_rows
from ._style import DIVERGING, edges, logarithmic_ticks
from ._text import SYMBOLS, figures, reynolds, wave_name

# No more maps than this are side by side on a page.
MOST_COLUMNS = 4
# A speed counts as one that was swept if it is this near to it, relatively.
SAME_SPEED = 1e-3
# A warning lists no more of the swept speeds than this.
MOST_LISTED = 8
# These quantities run from 0 to 1, so all the models have one colour scale.
SHARES = ("collinearity", "share")
# The colours of a share end at 1, and start no higher than this.
HIGHEST_FLOOR = 0.9
# Contours need at least this many waves with a value, which is one cell of the grid.
LEAST_CONTOURED = 4


@dataclass
class Row:
    """One quantity of one model, which gets a map at each speed."""

    title: str
    # This is the label of the colour bar.
    label: str
    read: Callable[[xr.Dataset], xr.DataArray]


def timing_axis(data: xr.Dataset) -> str:
    """Name the third axis of a grid, which gives the waves' speeds or frequencies."""
    grid = configuration(data).get("grid", {})
    for name in ("c_plus", "lambda_t_plus", "y_c_plus"):
        if name in grid:
            return name
    return "omega"


def choose_speeds(data: xr.Dataset, speeds: Sequence[float] | None) -> list[int]:
    """Give the positions along the third axis that are nearest to `speeds`, or else all of them."""
    axis = timing_axis(data)
    swept = np.atleast_1d(data[axis])
    wanted_speeds = swept if speeds is None else numbers("speeds", speeds)
    positions = set()
    for wanted in wanted_speeds:
        position = int(np.argmin(abs(swept - wanted)))
        positions.add(position)
        if not relative_gap(swept[position], wanted) <= SAME_SPEED:
            listed = ", ".join(f"{value:.4g}" for value in swept[:MOST_LISTED])
            if len(swept) > MOST_LISTED:
                listed += ", ..."
            warn(
                f"{axis} = {wanted:g} was not swept, so the nearest is drawn, "
                f"{swept[position]:.4g}; choose among {listed}"
            )
    return sorted(positions)


def planes(data: xr.Dataset, speeds: Sequence[float] | None) -> list[xr.Dataset]:
    """Select for each speed the waves of finite and positive wavelengths, in ascending order."""
    found = []
    if "re_tau" in data.dims:
        for i in range(data.sizes["re_tau"]):
            found += planes(checked(data.isel(re_tau=i), _core.RESULT), speeds)
        return found
    picks = {}
    for name in ("alpha", "beta"):
        wavenumbers, order = np.unique(data[name], return_index=True)
        is_positive = wavenumbers > 0
        if "wave" in data.coords or is_positive.sum() < 2:
            raise NothingToDraw(
                f"{source(data)} has no map, which needs a grid of two or more positive "
                "wavelengths each way"
            )
        picks[data[name].dims[0]] = order[is_positive][::-1]
    axis = timing_axis(data)
    for position in choose_speeds(data, speeds):
        at_speed = data.isel({axis: position}) if axis in data.dims else data
        found.append(at_speed.isel(picks))
    return found


def as_image(plane: xr.Dataset, values: xr.DataArray) -> Real:
    """Give values as (lambda_z, lambda_x). Of a SPOD file for each parity, the odd one counts."""
    if "spod_parity" in values.dims:
        values = values.sel(spod_parity="odd")
    ordered = values.transpose(*plane["beta"].dims, *plane["alpha"].dims)
    return np.asarray(ordered.values, float)


def draw_spod_contours(axes: Any, plane: xr.Dataset, colour: str) -> None:
    """Draw the premultiplied first SPOD eigenvalue, at fifths of its peak."""
    eigenvalue = plane["spod_eigenvalue"]
    keys = configuration(plane)["spod"]
    # Waves that the SPOD file does not cover hold the configuration's stand-in.
    covered = eigenvalue.where(eigenvalue != keys.get("eigenvalue", np.nan))
    image = as_image(plane, plane["alpha"] * plane["beta"] * covered)
    if "file" in keys and np.isfinite(image).sum() >= LEAST_CONTOURED:
        levels = np.nanmax(image) * np.arange(1, 5) / 5
        x = plane["lambda_x_plus"]
        z = plane["lambda_z_plus"]
        axes.contour(x, z, image, levels, colors=colour, linewidths=0.7)


def column_title(plane: xr.Dataset, is_joined: bool) -> str:
    axis = timing_axis(plane)
    text = f"${SYMBOLS[axis]} = {figures(plane[axis], 4)}$"
    if is_joined:
        return f"{reynolds(plane)}\n{text}"
    critical = critical_layer(plane, float(plane[axis])) if axis == "c_plus" else np.nan
    return text if np.isnan(critical) else f"{text}\n$y_c^+ = {figures(critical)}$"


def draw_marks(panels: Any, columns: list[xr.Dataset], marks: xr.Dataset) -> None:
    """Draw a cross for each wave, in the column of the nearest speed, if one is near."""
    style = {"color": "white", "path_effects": [withStroke(linewidth=2.5, foreground="k")]}
    for wave in each_wave(checked(marks, _core.RESULT, joined=True)):
        x = float(wave["lambda_x_plus"])
        z = float(wave["lambda_z_plus"])
        speed = float(wave["c_plus"])
        gaps = [float(relative_gap(column["c_plus"], speed).min()) for column in columns]
        if min(gaps) < NEAR:
            for axes in panels[:, np.argmin(gaps)]:
                axes.plot(x, z, "x", markersize=6, scalex=False, scaley=False, **style)
                axes.annotate(wave_name(wave), (x, z), (5, 4), textcoords="offset points", **style)


def colour_scale(quantity: str, known: Real) -> dict[str, Any]:
    """Choose the colours for these finite values. A wave without a value is grey."""
    name: Any = rcParams["image.cmap"]
    if quantity == "gamma":
        name = DIVERGING
        largest = abs(known).max() or 1
        norm = Normalize(-largest, largest)
    elif quantity in SHARES:
        tenth_below = np.floor(10 * known.min()) / 10
        norm = Normalize(min(HIGHEST_FLOOR, tenth_below), 1)
    elif quantity == "premultiplied":
        norm = Normalize(known.min(), known.max())
    else:
        norm = LogNorm(known.min(), known.max())
    return {"norm": norm, "cmap": colormaps.get_cmap(name).with_extremes(bad="0.6")}


def draw_plane(axes: Any, plane: xr.Dataset, values: Real, scale: dict[str, Any]) -> Any:
    x = plane["lambda_x_plus"].values
    z = plane["lambda_z_plus"].values
    image = axes.pcolormesh(edges(x), edges(z), values, rasterized=True, **scale)
    draw_spod_contours(axes, plane, "black" if scale["cmap"].name == DIVERGING else "white")
    axes.set(xscale="log", yscale="log")
    logarithmic_ticks(axes.xaxis, x)
    logarithmic_ticks(axes.yaxis, z)
    return image


def usual_title(data: xr.Dataset, *, is_joined: bool, has_gaps: bool) -> str:
    notes = [] if is_joined else [reynolds(data)]
    if "file" in configuration(data)["spod"]:
        notes.append(r"contours of $\alpha \beta \lambda_1^\mathrm{SPOD}$")
    if has_gaps:
        notes.append("grey: flagged or no value")
    return "; ".join(notes)


def draw_maps(
    data: xr.Dataset,
    rows: list[Row],
    quantity: str,
    speeds: Sequence[float] | None,
    marks: xr.Dataset | None,
    ax: Axes | None,
) -> tuple[Page, str]:
    """Draw every row at every speed, and give the page with its usual title."""
    columns = planes(data, speeds)
    is_joined = data.sizes.get("re_tau", 0) > 1
    if ax is not None and speeds is None and not is_joined:
        columns = columns[:1]
    images_by_row = []
    values_by_row = []
    for row in rows:
        images = [as_image(plane, row.read(plane)) for plane in columns]
        images_by_row.append(images)
        values_by_row.append(np.concatenate([image.ravel() for image in images]))
    all_values = np.concatenate(values_by_row)
    if not np.isfinite(all_values).any():
        raise NothingToDraw(f"{source(data)} has no {quantity} of a wave that is ok")

    # A row that is too long for the page wraps, and so has a block of several lines of panels.
    lines, per_line = even_rows(len(columns), MOST_COLUMNS)
    size = Size(width=2.1 if per_line > 1 else 3.0, height=2.2 if per_line < 3 else 1.75)
    page = Page(ax, len(rows) * lines, per_line, size, sharex=not is_joined, sharey=not is_joined)
    blocks = page.grid.reshape(len(rows), -1)
    for row, block, images, values in zip(rows, blocks, images_by_row, values_by_row, strict=True):
        # A row with no values of its own borrows the scale of the others.
        if quantity in SHARES or not np.isfinite(values).any():
            values = all_values
        scale = colour_scale(quantity, values[np.isfinite(values)])
        has_titles = row is rows[0] or lines > 1
        for axes, plane, image in zip(block, columns, images, strict=False):
            drawn = draw_plane(axes, plane, image, scale)
            title = column_title(plane, is_joined)
            axes.set_title(title if has_titles else "")
        for unused in block[len(columns) :]:
            unused.set_axis_off()
        above_label = f"{row.title}\n" if row.title else ""
        for leftmost in block[::per_line]:
            leftmost.set_ylabel(above_label + r"$\lambda_z^+$")
        page.colorbar(drawn, list(block), label=row.label)
    last_panels = blocks[-1, : len(columns)]
    for lowest in last_panels[-per_line:]:
        lowest.set_xlabel(r"$\lambda_x^+$")
        lowest.tick_params(labelbottom=True)
    if marks:
        draw_marks(blocks, columns, marks)
    has_gaps = bool(np.isnan(all_values).any())
    return page, usual_title(data, is_joined=is_joined, has_gaps=has_gaps)
