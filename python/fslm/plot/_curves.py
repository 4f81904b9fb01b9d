"""Figures of a sweep as curves: gains and eigenvalues against one axis, and convergence."""

import math
from collections.abc import Hashable
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._results.checks import check_whole, checked
from .._results.description import OK, configuration, is_resolvent, models, source
from .._results.waves import MOST_WAVES, each_wave
from ._page import Choice, NothingToDraw, Page, Size, Title, chosen, tidy
from ._style import line, logarithmic_ticks, series
from ._text import SYMBOLS, axis_label, figures, literal, reynolds, wave_name

# A curve with no more points than this has a marker at each.
MOST_MARKERS = 15
# An axis whose ends are further apart than this ratio is logarithmic.
WIDE_AXIS = 8


def value_label(model: str) -> str:
    """Write the symbol of what `first_value` gives."""
    if is_resolvent(model):
        return r"$s_1 u_\tau / h$"
    if model == "local":
        return r"$\lambda_1 / (u_\tau h^4)$"
    return r"$\lambda_1 / \lambda_1^\mathrm{SPOD}$"


def energy_power(model: str) -> int:
    """Give the power that makes an energy of a model's value: a gain must be squared."""
    return 2 if is_resolvent(model) else 1


def first_value(data: xr.Dataset, model: str) -> xr.DataArray:
    """Give a model's first gain or eigenvalue, with NaN where it is flagged.

    The eigenvalues of SLM and FSLM are divided by the first SPOD eigenvalue.
    """
    check_whole(data, "value")
    values = data[_core.VALUES[model]].isel(value=0)
    if model in ("slm", "fslm"):
        scale = data["spod_eigenvalue"]
        if "spod_parity" in scale.dims:
            scale = scale.max("spod_parity")
        values = values / scale
    return values.where(data[f"{model}_status"] == OK)


def line_name(waves: xr.Dataset, dims: list[Hashable]) -> str:
    """Name a line by where it is along these axes."""
    parts = []
    for dim in dims:
        value = waves[dim].item()
        text = f"${figures(value, 4)}$" if isinstance(value, int | float) else literal(value)
        parts.append(f"{axis_label(dim)} = {text}")
    return ", ".join(parts)


def line_places(data: xr.Dataset, dims: list[Hashable]) -> list[dict[Hashable, int]]:
    """Choose the positions along these axes that get a line, evenly if there are too many."""
    places = list(np.ndindex(*(data.sizes[dim] for dim in dims)))
    stride = math.ceil(len(places) / MOST_WAVES)
    return [dict(zip(dims, place, strict=True)) for place in places[::stride]]


def set_scales(axes: Any, x: Any) -> None:
    """Make each axis of a panel logarithmic, if its values allow that and gain by it."""
    is_wide = x.dtype.kind in "fi" and x[0] > 0 and x[-1] > WIDE_AXIS * x[0]
    if is_wide:
        axes.set_xscale("log")
        logarithmic_ticks(axes.xaxis, x)
    if any(np.isfinite(drawn.get_ydata()).any() for drawn in axes.lines):
        axes.set_yscale("log")


def fixed_coordinates(data: xr.Dataset) -> str:
    """Write what all the waves of a sweep have in common, for a title."""
    is_joined = np.unique(data.coords.get("re_tau", 0)).size > 1
    parts = [] if is_joined else [reynolds(data)]
    grid = configuration(data).get("grid", {})
    for name, symbol in SYMBOLS.items():
        if name in grid and data[name].size == 1:
            parts.append(f"${symbol} = {figures(data[name].item(), 4)}$")
    return ", ".join(parts)


@tidy
def curve(
    data: xr.Dataset,
    *,
    along: str | None = None,
    model: Choice = None,
    premultiplied: bool = False,
    ax: Axes | None = None,
    title: Title = True,
) -> Figure:
    """Each model's first gain or eigenvalue against the axis that was swept.

    `along` names it, and defaults to the longest. Several files have the axis `re_tau`. The other
    axes give one line for each wave, up to twelve, and each `model` has a panel. `premultiplied`
    draws k^2 = alpha^2 + beta^2 times the squared gain, or times the eigenvalue. Flagged waves
    leave gaps.
    """
    data = checked(data, _core.RESULT, joined=True)
    swept = {
        str(dim): size for dim, size in data["status"].sizes.items() if size > 1 and dim != "wave"
    }
    if not swept:
        raise NothingToDraw(f"{source(data)} sweeps no axis; give a list or range for one")
    if not data["status"].any():
        raise NothingToDraw(f"{source(data)} has no results yet; continue it with --resume")
    along = along or max(swept, key=lambda dim: swept[dim])
    if along not in swept:
        raise ValueError(f"{source(data)} does not sweep {along}; name one of {', '.join(swept)}")
    other_axes = [dim for dim in data["status"].dims if dim != along]
    varying_axes = [dim for dim in other_axes if data.sizes[dim] > 1]
    places = line_places(data, other_axes)
    names = chosen("model", model, models(data), ax)
    x = np.sort(data[along].values)
    marker = "o" if len(x) <= MOST_MARKERS else ""
    size = Size(width=3.1 if len(names) > 1 else 3.8, height=2.3)
    page, panels = Page.of(ax, len(names), size, most_columns=2, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        for i, place in enumerate(places):
            waves = data.isel(place).sortby(along)
            values = first_value(waves, name)
            if premultiplied:
                k_squared = waves["alpha"] ** 2 + waves["beta"] ** 2
                values = k_squared * values ** energy_power(name)
            entry = line_name(waves, varying_axes)
            style = series(i) if len(places) > 1 else {"color": line(name)["color"]}
            axes.plot(x, values, marker=marker, markersize=3, label=entry, **style)
        label = value_label(name)
        if premultiplied:
            label = r"$(k s_1 u_\tau)^2$" if is_resolvent(name) else f"$(k h)^2$ {label}"
        axes.set(title=_core.TITLES[name], xlabel=axis_label(along), ylabel=label)
        set_scales(axes, x)
    if len(places) > 1:
        page.legend(columns=3 if len(varying_axes) < 2 else 2)
    return page.titled(title, fixed_coordinates(data))


@tidy
def convergence(data: xr.Dataset, *, ax: Axes | None = None, title: Title = True) -> Figure:
    """The stopping measure at each iteration of each wave, up to twelve."""
    data = checked(data, _core.RESULT)
    first_waves = islice(each_wave(data), MOST_WAVES)
    waves = [wave for wave in first_waves if int(wave["fslm_iterations"])]
    if not waves:
        raise NothingToDraw(
            f"{source(data)} has no convergence history, which needs a solved wave of slm or fslm"
        )
    page, (axes,) = Page.of(ax, 1, Size(3.6, 2.4))
    for i, wave in enumerate(waves):
        history = wave["fslm_convergence"].values
        steps = np.flatnonzero(history > 0)
        axes.semilogy(
            steps + 1, history[steps], marker="o", markersize=3, label=wave_name(wave), **series(i)
        )
    model = configuration(data)["model"]
    axes.axhline(model["tolerance"], color="grey", linestyle=":", label="tolerance")
    scale = "S^{(n+1)}" if model["criterion"] == "relative" else "S^{(1)}"
    axes.set(
        xlabel="Iteration $n$",
        ylabel=rf"$\Vert S^{{(n+1)}} - S^{{(n)}} \Vert \,/\, \Vert {scale} \Vert$",
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    return page.titled(title, reynolds(data))
