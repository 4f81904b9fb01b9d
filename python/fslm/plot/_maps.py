"""Maps over the two wavelengths, with a panel for each speed and Reynolds number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from .. import _core
from .._messages import warn
from .._bridge.values import Real, numbers
from .._results.waves import (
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
from ._page import Choice, NothingToDraw, Page, Title, chosen, tidy
from ._style import (
    DIVERGING,
    SYMBOLS,
    edges,
    figures,
    logarithmic_ticks,
    reynolds,
    wave_name,
)

QUANTITIES = ["gain", "eigenvalue", "collinearity", "gamma"]
MOST_COLUMNS = 4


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
    found = set()
    for wanted in values if speeds is None else numbers("speeds", speeds):
        found.add(position := int(np.argmin(abs(values - wanted))))
        if not miss(values[position], wanted) <= 1e-3:
            listed = ", ".join(f"{value:.4g}" for value in values[:8]) + ", ..." * (len(values) > 8)
            warn(
                f"{axis} = {wanted:g} was not swept, so the nearest is drawn, "
                f"{values[position]:.4g}; choose among {listed}"
            )
    return sorted(found)


def planes(data: xr.Dataset, speeds: Sequence[float] | None) -> list[xr.Dataset]:
    """For each speed, the finite and positive wavelengths in ascending order."""
    if "re_tau" in data.dims:
        flows = (checked(data.isel(re_tau=i), _core.RESULT) for i in range(data.sizes["re_tau"]))
        return [plane for flow in flows for plane in planes(flow, speeds)]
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


def column_title(plane: xr.Dataset, is_joined: bool) -> str:
    axis = timing_axis(plane)
    text = f"${SYMBOLS[axis]} = {figures(plane[axis], 4)}$"
    if is_joined:
        return f"{reynolds(plane)}\n{text}"
    critical = critical_layer(plane, float(plane[axis])) if axis == "c_plus" else np.nan
    return text if np.isnan(critical) else f"{text}\n$y_c^+ = {figures(critical)}$"


def draw_marks(panels: Any, columns: list[xr.Dataset], marks: xr.Dataset) -> None:
    """A cross for each wave, in the column of the nearest speed, if one is near."""
    for wave in each_wave(checked(marks, _core.RESULT, joined=True)):
        x, z, speed = (float(wave[name]) for name in ("lambda_x_plus", "lambda_z_plus", "c_plus"))
        misses = [float(miss(column["c_plus"], speed).min()) for column in columns]
        for axes in panels[:, np.argmin(misses)] if min(misses) < NEAR else ():
            style = {"color": "white", "path_effects": [withStroke(linewidth=2.5, foreground="k")]}
            axes.plot(x, z, "x", markersize=6, scalex=False, scaley=False, **style)
            axes.annotate(wave_name(wave), (x, z), (5, 4), textcoords="offset points", **style)


def colour_scale(quantity: str, known: Real) -> dict[str, Any]:
    name: Any = rcParams["image.cmap"]
    if quantity == "gamma":
        name, norm = DIVERGING, Normalize(-(abs(known).max() or 1), abs(known).max() or 1)
    elif quantity in ("collinearity", "share"):
        norm = Normalize(min(0.9, np.floor(10 * known.min()) / 10), 1)
    else:
        norm = (Normalize if quantity == "premultiplied" else LogNorm)(known.min(), known.max())
    return {"norm": norm, "cmap": colormaps.get_cmap(name).with_extremes(bad="0.6")}


def draw_plane(axes: Any, plane: xr.Dataset, values: Real, scale: dict[str, Any]) -> Any:
    x, z = plane["lambda_x_plus"].values, plane["lambda_z_plus"].values
    image = axes.pcolormesh(edges(x), edges(z), values, rasterized=True, **scale)
    draw_spod_contours(axes, plane, "black" if scale["cmap"].name == DIVERGING else "white")
    axes.set(xscale="log", yscale="log")
    logarithmic_ticks(axes.xaxis, x)
    logarithmic_ticks(axes.yaxis, z)
    return image


def draw(
    data: xr.Dataset,
    rows: list[Row],
    quantity: str,
    speeds: Sequence[float] | None,
    marks: xr.Dataset | None,
    ax: Axes | None,
) -> tuple[Page, str]:
    """Each row wraps into lines of a page's width. Also returns the usual title."""
    columns, is_joined = planes(data, speeds), data.sizes.get("re_tau", 0) > 1
    columns = columns[:1] if ax is not None and speeds is None and not is_joined else columns
    images = [[as_image(plane, row.read(plane)) for plane in columns] for row in rows]
    flat = [np.concatenate([image.ravel() for image in own]) for own in images]
    if not np.isfinite(flat).any():
        raise NothingToDraw(f"{source(data)} has no {quantity} of a wave that is ok")
    lines = -(-len(columns) // MOST_COLUMNS)
    width = -(-len(columns) // lines)
    size = (2.1 if width > 1 else 3.0, 2.2 if width < 3 else 1.75)
    page = Page(ax, len(rows) * lines, width, size, sharex=not is_joined, sharey=not is_joined)
    blocks = page.grid.reshape(len(rows), -1)
    for row, block, own, values in zip(rows, blocks, images, flat, strict=True):
        # Only shares have one scale for all the models.
        is_shared = quantity in ("collinearity", "share") or not np.isfinite(values).any()
        shown = np.ravel(flat) if is_shared else values
        scale = colour_scale(quantity, shown[np.isfinite(shown)])
        for axes, plane, plane_values in zip(block, columns, own, strict=False):
            image = draw_plane(axes, plane, plane_values, scale)
            axes.set_title(column_title(plane, is_joined) * (row is rows[0] or lines > 1))
        for axes in block[len(columns) :]:
            axes.set_axis_off()
        for axes in block[::width]:
            axes.set_ylabel("\n".join(filter(None, [row.title, r"$\lambda_z^+$"])))
        page.colorbar(image, list(block), label=row.label)
    for axes in blocks[-1, : len(columns)][-width:]:
        axes.set_xlabel(r"$\lambda_x^+$")
        axes.tick_params(labelbottom=True)
    if marks:
        draw_marks(blocks, columns, marks)
    notes = [] if is_joined else [reynolds(data)]
    notes += [r"contours of $\alpha \beta \lambda_1^\mathrm{SPOD}$"] * (
        "file" in configuration(data)["spod"]
    )
    notes += ["grey: flagged or no value"] * bool(np.isnan(flat).any())
    return page, "; ".join(notes)


def model_row(model: str, quantity: str, premultiplied: bool) -> Row:
    if quantity == "collinearity":
        return Row(
            _core.TITLES[model],
            "Collinearity with SPOD",
            lambda plane: plane[f"{model}_collinearity"].where(plane[f"{model}_status"] == OK),
        )
    if premultiplied:
        power = 1 + is_resolvent(model)
        label = (
            r"$\alpha \beta s_1^2 u_\tau^2$"
            if power > 1
            else rf"$\alpha \beta h^2$ {value_label(model)}"
        )
        return Row(
            _core.TITLES[model],
            label,
            lambda plane: plane["alpha"] * plane["beta"] * first_value(plane, model) ** power,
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


@tidy
def maps(
    data: xr.Dataset,
    quantity: str = "gain",
    *,
    premultiplied: bool = False,
    model: Choice = None,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """Maps of "gain", "eigenvalue", "collinearity" or "gamma" over the two wavelengths.

    There is a panel for each `model`, each Reynolds number, and each value of the third axis or
    those nearest `speeds`. `premultiplied` draws alpha beta times the squared gain, or times the
    eigenvalue. Flagged waves are grey. The waves of `marks` get crosses.
    """
    data = checked(data, _core.RESULT, joined=True)
    if quantity not in QUANTITIES:
        raise ValueError(f"there is no map of {quantity}; the choices are {', '.join(QUANTITIES)}")
    if premultiplied and quantity not in QUANTITIES[:2]:
        raise ValueError(f"a {quantity} cannot be premultiplied; ask for a gain or an eigenvalue")
    known = [own for own in models(data) if f"{own}_{quantity}" in data]
    run = chosen("model", model, known, ax) if known else []
    rows = [model_row(own, quantity, premultiplied) for own in run]
    rows += [Row("", r"$\gamma = \ln(\beta_\mathrm{FSLM} / \beta_\mathrm{eddy})$", gamma)] * (
        quantity == "gamma" and "gamma" in data
    )
    if not rows:
        needs = "a SPOD file with modes" if quantity in QUANTITIES[2:] else "another model"
        raise NothingToDraw(f"{source(data)} has no {quantity}, which needs {needs}")
    page, usual = draw(
        data, rows, "premultiplied" if premultiplied else quantity, speeds, marks, ax
    )
    return page.titled(title, usual, colorbar)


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


@tidy
def low_rank(
    data: xr.Dataset,
    *,
    model: Choice = None,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The low-rank map: the leading modes' share of the sum over all modes, which needs `totals`.

    With both parities it is the share of the first two modes, and with one, of the first. The
    keywords are those of `maps`.
    """
    data = checked(data, _core.RESULT, joined=True)
    check_whole(data, "value")
    known = [own for own in models(data) if f"{own}_total" in data]
    if not known or data.sizes.get("value", 0) < 1 + (data.attrs["parity"] == "both"):
        raise NothingToDraw(
            f"{source(data)} has no low-rank map, which needs output.totals = true and a value "
            "for each parity"
        )
    rows = [share_row(data, own) for own in chosen("model", model, known, ax)]
    page, usual = draw(data, rows, "share", speeds, marks, ax)
    return page.titled(title, usual, colorbar)
