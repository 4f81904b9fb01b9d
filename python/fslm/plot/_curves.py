"""Gains and eigenvalues against one axis, and the convergence histories."""

from itertools import islice

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._waves import (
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
from ._style import (
    LINES,
    SYMBOLS,
    NothingToDraw,
    Title,
    axis_label,
    literal,
    panels,
    reynolds,
    series,
    styled,
    titled,
    wave_name,
)


def value_label(model: str) -> str:
    if is_resolvent(model):
        return r"$s_1 u_\tau / h$"
    return r"$\lambda_1 / " + (
        r"(u_\tau h^4)$" if model == "local" else r"\lambda_1^\mathrm{SPOD}$"
    )


def label_of(value: object) -> str:
    if not isinstance(value, float):
        return literal(value)
    return f"{value:.4g}" if abs(value) < 1e3 else f"{value:.0f}"


def first_value(data: xr.Dataset, model: str) -> xr.DataArray:
    """NaN where the model is flagged. SLM's and FSLM's are over the first SPOD eigenvalue."""
    check_whole(data, "value")
    values = data[_core.VALUES[model]].isel(value=0)
    if model in ("slm", "fslm"):
        scale = data["spod_eigenvalue"]
        values = values / (scale.max("spod_parity") if "spod_parity" in scale.dims else scale)
    return values.where(data[f"{model}_status"] == OK)


@styled
def curve(
    data: xr.Dataset, *, along: str | None = None, premultiplied: bool = False, title: Title = True
) -> Figure:
    """Each model's first gain or eigenvalue against the axis that was swept.

    `along` names it, and defaults to the longest. Results that were joined have the axis `re_tau`.
    The other axes give one line for each wave, up to
    twelve. `premultiplied` draws k^2 = alpha^2 + beta^2 times the squared gain, or times the
    eigenvalue. Flagged waves leave gaps.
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
    run, x = models(data), np.sort(data[along].values)
    columns = len(run) if len(run) < 4 else (len(run) + 1) // 2
    figure, grid = panels(
        -(-len(run) // columns), columns, (3.2 if len(run) > 1 else 3.8, 2.3), sharex=True
    )
    for axes, model in zip(grid.flat, run, strict=False):
        label, power = value_label(model), 1 + is_resolvent(model)
        if premultiplied:
            label = r"$(k s_1 u_\tau)^2$" if is_resolvent(model) else f"$(k h)^2$ {label}"
        for i, pick in enumerate(picks):
            line = data.isel(dict(zip(others, pick, strict=True))).sortby(along)
            values = first_value(line, model)
            if premultiplied:
                values = (line["alpha"] ** 2 + line["beta"] ** 2) * values**power
            name = ", ".join(
                f"{axis_label(dim)} = {label_of(line[dim].item())}"
                for dim in others
                if data.sizes[dim] > 1
            )
            style = series(i) if len(picks) > 1 else {"color": LINES[model]["color"]}
            axes.plot(x, values, marker="o" * (len(x) < 16), markersize=3, label=name, **style)
        is_wide = x.dtype.kind in "fi" and x[0] > 0 and x[-1] > 8 * x[0]
        axes.set(title=_core.TITLES[model], xlabel=axis_label(along), ylabel=label)
        axes.set_xscale("log" if is_wide else "linear")
        if any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
            axes.set_yscale("log")
    for axes in grid.flat[len(run) :]:
        axes.set_axis_off()
    if len(picks) > 1:
        figure.legend(
            *grid.flat[0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=min(3, len(picks)),
        )
    fixed = [
        f"${SYMBOLS[name]} = {float(data[name].values.flat[0]):.4g}$"
        for name in SYMBOLS
        if name in configuration(data).get("grid", {}) and data[name].size == 1
    ]
    is_joined = np.unique(data.coords.get("re_tau", 0)).size > 1
    return titled(figure, title, ", ".join(fixed if is_joined else [reynolds(data), *fixed]))


@styled
def convergence(data: xr.Dataset, *, title: Title = True) -> Figure:
    """The stopping measure at each iteration of each wave, up to twelve."""
    data = checked(data, _core.RESULT)
    waves = [wave for wave in islice(each_wave(data), MOST_WAVES) if int(wave["fslm_iterations"])]
    if not waves:
        raise NothingToDraw(
            f"{source(data)} has no convergence history, which needs a solved wave of slm or fslm"
        )
    figure, ((axes,),) = panels(1, 1, (3.6, 2.4))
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
    return titled(figure, title, reynolds(data))
