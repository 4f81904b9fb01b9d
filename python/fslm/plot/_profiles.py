"""The flow's profiles, and the drift velocity of its waves."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _core
from .._resample import resample
from .._bridge.values import Real
from .._results.waves import (
    MOST_WAVES,
    check_whole,
    checked,
    depth,
    each_wave,
    geometry,
    models,
    re_tau,
    source,
)
from ._page import Choice, NothingToDraw, Page, Title, chosen, tidy
from ._shapes import model_shape
from ._style import (
    describe,
    foreground,
    literal,
    reynolds,
    series,
    wave_name,
)


def lower(data: xr.Dataset, name: str) -> tuple[Real, Real]:
    """y+ and a profile, from near the lower wall to the centre or the open top."""
    end = 1 if geometry(data.attrs)[0] == "couette" else depth(data)
    distance = np.geomspace(min(0.5 / re_tau(data), 0.01), end, 400)
    return distance * re_tau(data), resample(data[[name]], wall_distance=distance)[name].values


def support(wave: xr.Dataset) -> tuple[float, float] | None:
    """The y+ between which FSLM's mode, or another model's, has over half of its peak energy."""
    check_whole(wave, "component")
    for model in sorted(models(wave), key=lambda model: model != "fslm"):
        if shape := model_shape(wave, model):
            inside = shape.distance[shape.density() > 0.5 * shape.density().max()] * re_tau(wave)
            return inside[0], inside[-1]
    return None


@tidy
def profiles(
    data: xr.Dataset,
    *,
    quantity: Choice = None,
    others: Sequence[xr.Dataset] = (),
    supports: xr.Dataset | None = None,
    ax: Axes | None = None,
    title: Title = True,
) -> Figure:
    """The "mean" and "rms" profiles of a result's flow, or the one `quantity`.

    The means of `others` are drawn beside its own. The waves of `supports` are shaded grey, where
    their modes have over half of their peak energy.
    """
    data, supports = checked(data, _core.RESULT), supports and checked(supports, _core.RESULT)
    flows = sorted([data, *(checked(other, _core.RESULT) for other in others)], key=re_tau)
    quantities = chosen("quantity", quantity, ["mean", "rms"], ax)
    page, panels = Page.of(ax, len(quantities), 2, (3.0, 2.3), sharex=True)
    for name, axes in zip(quantities, panels, strict=True):
        for i, flow in enumerate(flows if name == "mean" else ()):
            style = series(i) if others else {"color": foreground()}
            axes.semilogx(*lower(flow, "mean_velocity"), label=reynolds(flow), **style)
        for i, component in enumerate("uvw" if name == "rms" else ""):
            y_plus, variance = lower(data, 2 * component)
            label = rf"${component}^+_\mathrm{{rms}}$"
            axes.semilogx(y_plus, np.sqrt(variance.clip(0)), label=label, **series(i))
        label = "RMS velocity" + (f", {reynolds(data)}" if others else "")
        axes.set(xlabel="$y^+$", ylabel="$U^+$" if name == "mean" else label)
        axes.set(xmargin=0, ylim=(0, axes.get_ylim()[1] * (1.25 if name == "rms" else 1)))
        if name == "rms":
            axes.legend(loc="upper center", ncols=3, columnspacing=1, borderaxespad=0)
        elif others:
            axes.legend(loc="upper left")
    for i, wave in enumerate(islice(each_wave(supports), MOST_WAVES) if supports else ()):
        if not (span := support(wave)):
            continue
        for axes in panels:
            axes.axvspan(*span, color=foreground(), alpha=0.12, linewidth=0)
            middle = np.sqrt(max(span[0], 0.5) * span[1])
            axes.text(
                middle,
                0.02 + 0.08 * (i % 3),
                wave_name(wave),
                ha="center",
                size="small",
                transform=axes.get_xaxis_transform(),
            )
    return page.titled(title, f"{reynolds(data)}, profile: {literal(data.attrs['profile'])}")


@tidy
def drift(
    data: xr.Dataset, *, quantity: Choice = None, ax: Axes | None = None, title: Title = True
) -> Figure:
    """The drift "velocity" of up to twelve waves beside the mean, and their "difference"."""
    data = checked(data, _core.RESULT)
    (y_plus, mean), gradient = lower(data, "mean_velocity"), lower(data, "uv_gradient")[1]
    waves = [
        wave
        for wave in islice(each_wave(data), MOST_WAVES)
        if np.isfinite(wave["decorrelation_time"])
    ]
    if not (waves and np.isfinite(gradient).all()):
        raise NothingToDraw(
            f"{source(data)} has no drift velocity, which needs a solved wave and a profile with uv"
        )
    quantities = chosen("quantity", quantity, ["velocity", "difference"], ax)
    page, panels = Page.of(ax, len(quantities), 2, (3.0, 2.3), sharex=True)
    for name, axes in zip(quantities, panels, strict=True):
        base = mean if name == "velocity" else 0 * mean
        axes.semilogx(y_plus, base, color=foreground(), label="mean, $U^+$")
        for i, wave in enumerate(waves):
            label = (wave_name(wave) or f"wave {i}") if len(waves) > 1 else "drift, $U_d^+$"
            correction = -float(wave["decorrelation_time"]) * gradient / 2
            axes.semilogx(y_plus, base + correction, label=label, **series(i + 1))
        label = "Velocity" if name == "velocity" else "$U_d^+ - U^+$"
        axes.set(xlabel="$y^+$", ylabel=label, xlim=(y_plus[0], y_plus[-1]))
    panels[0].legend()
    return page.titled(
        title,
        describe(waves[0]) if len(waves) == 1 else f"Drift velocities, {reynolds(data)}",
    )
