"""Gains and eigenvalues against one axis, and the convergence histories."""

from itertools import islice

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._results.waves import (
    MOST_WAVES,
    OK,
    check_whole,
    checked,
    configuration,
    each_wave,
    is_resolvent,
    models,
    source,
)
from ._page import Choice, NothingToDraw, Page, Title, chosen, tidy
from ._style import (
    SYMBOLS,
    axis_label,
    figures,
    line,
    literal,
    logarithmic_ticks,
    reynolds,
    series,
    wave_name,
)


def value_label(model: str) -> str:
    if is_resolvent(model):
        return r"$s_1 u_\tau / h$"
    return r"$\lambda_1 / " + (
        r"(u_\tau h^4)$" if model == "local" else r"\lambda_1^\mathrm{SPOD}$"
    )


def label_of(value: object) -> str:
    return f"${figures(value, 4)}$" if isinstance(value, int | float) else literal(value)


def first_value(data: xr.Dataset, model: str) -> xr.DataArray:
    """NaN where the model is flagged. SLM's and FSLM's are over the first SPOD eigenvalue."""
    check_whole(data, "value")
    values = data[_core.VALUES[model]].isel(value=0)
    if model in ("slm", "fslm"):
        scale = data["spod_eigenvalue"]
        values = values / (scale.max("spod_parity") if "spod_parity" in scale.dims else scale)
    return values.where(data[f"{model}_status"] == OK)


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
    others = [dim for dim in data["status"].dims if dim != along]
    picks = list(np.ndindex(*(data.sizes[dim] for dim in others)))
    picks = picks[:: -(-len(picks) // MOST_WAVES)]
    run, x = chosen("model", model, models(data), ax), np.sort(data[along].values)
    page, panels = Page.of(ax, len(run), 2, (3.1 if len(run) > 1 else 3.8, 2.3), sharex=True)
    for axes, model in zip(panels, run, strict=True):
        label, power = value_label(model), 1 + is_resolvent(model)
        if premultiplied:
            label = r"$(k s_1 u_\tau)^2$" if is_resolvent(model) else f"$(k h)^2$ {label}"
        for i, pick in enumerate(picks):
            own = data.isel(dict(zip(others, pick, strict=True))).sortby(along)
            values = first_value(own, model)
            if premultiplied:
                values = (own["alpha"] ** 2 + own["beta"] ** 2) * values**power
            name = ", ".join(
                f"{axis_label(dim)} = {label_of(own[dim].item())}"
                for dim in others
                if data.sizes[dim] > 1
            )
            style = series(i) if len(picks) > 1 else {"color": line(model)["color"]}
            axes.plot(x, values, marker="o" * (len(x) < 16), markersize=3, label=name, **style)
        is_wide = x.dtype.kind in "fi" and x[0] > 0 and x[-1] > 8 * x[0]
        axes.set(title=_core.TITLES[model], xlabel=axis_label(along), ylabel=label)
        if is_wide:
            axes.set_xscale("log")
            logarithmic_ticks(axes.xaxis, x)
        if any(np.isfinite(drawn.get_ydata()).any() for drawn in axes.lines):
            axes.set_yscale("log")
    if len(picks) > 1:
        page.legend(2 + (sum(data.sizes[dim] > 1 for dim in others) < 2))
    fixed = [
        f"${SYMBOLS[name]} = {figures(data[name].values.flat[0], 4)}$"
        for name in SYMBOLS
        if name in configuration(data).get("grid", {}) and data[name].size == 1
    ]
    is_joined = np.unique(data.coords.get("re_tau", 0)).size > 1
    return page.titled(title, ", ".join(fixed if is_joined else [reynolds(data), *fixed]))


@tidy
def convergence(data: xr.Dataset, *, ax: Axes | None = None, title: Title = True) -> Figure:
    """The stopping measure at each iteration of each wave, up to twelve."""
    data = checked(data, _core.RESULT)
    waves = [wave for wave in islice(each_wave(data), MOST_WAVES) if int(wave["fslm_iterations"])]
    if not waves:
        raise NothingToDraw(
            f"{source(data)} has no convergence history, which needs a solved wave of slm or fslm"
        )
    page, (axes,) = Page.of(ax, 1, 1, (3.6, 2.4))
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
