"""Figures of the flow's own profiles, and of the drift velocity of its waves."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _core
from .._bridge.values import Real
from .._resample import resample
from .._results.checks import check_whole, checked
from .._results.description import depth, geometry, models, re_tau, source
from .._results.waves import MOST_WAVES, each_wave
from ._page import Choice, NothingToDraw, Page, Size, Title, chosen, tidy
from ._shapes import NEAREST_SHARE, NEAREST_Y_PLUS, Span, model_shape
from ._style import foreground, series
from ._text import describe, literal, reynolds, wave_name

# A profile is drawn through this many points.
PROFILE_POINTS = 400
# A mode's support is where it has more than this share of its peak energy.
SUPPORT_SHARE = 0.5
# The axis of the rms velocities is stretched by this factor, to leave room for the legend.
LEGEND_ROOM = 1.25


class Profile(NamedTuple):
    y_plus: Real
    values: Real


def lower_profile(data: xr.Dataset, name: str) -> Profile:
    """Sample a profile from near the lower wall to the centre or the open top."""
    start = min(NEAREST_Y_PLUS / re_tau(data), NEAREST_SHARE)
    end = 1 if geometry(data.attrs).name == "couette" else depth(data)
    distance = np.geomspace(start, end, PROFILE_POINTS)
    values = resample(data[[name]], wall_distance=distance)[name].values
    return Profile(distance * re_tau(data), values)


def support(wave: xr.Dataset) -> Span | None:
    """Give the y+ between which FSLM's mode, or else another model's, is energetic."""
    check_whole(wave, "component")
    fslm_first = sorted(models(wave), key=lambda model: model != "fslm")
    for model in fslm_first:
        shape = model_shape(wave, model)
        if shape:
            density = shape.density()
            inside = shape.distance[density > SUPPORT_SHARE * density.max()] * re_tau(wave)
            return Span(inside[0], inside[-1])
    return None


def draw_means(axes: Any, flows: list[xr.Dataset]) -> None:
    has_others = len(flows) > 1
    for i, flow in enumerate(flows):
        style = series(i) if has_others else {"color": foreground()}
        axes.semilogx(*lower_profile(flow, "mean_velocity"), label=reynolds(flow), **style)
    axes.set(xlabel="$y^+$", ylabel="$U^+$")
    _, top = axes.get_ylim()
    axes.set(xmargin=0, ylim=(0, top))
    if has_others:
        axes.legend(loc="upper left")


def draw_rms(axes: Any, data: xr.Dataset, *, names_flow: bool) -> None:
    for i, component in enumerate("uvw"):
        y_plus, variance = lower_profile(data, component + component)
        label = rf"${component}^+_\mathrm{{rms}}$"
        axes.semilogx(y_plus, np.sqrt(variance.clip(0)), label=label, **series(i))
    label = f"RMS velocity, {reynolds(data)}" if names_flow else "RMS velocity"
    axes.set(xlabel="$y^+$", ylabel=label)
    _, top = axes.get_ylim()
    axes.set(xmargin=0, ylim=(0, top * LEGEND_ROOM))
    axes.legend(loc="upper center", ncols=3, columnspacing=1, borderaxespad=0)


def shade_supports(panels: list[Any], waves: xr.Dataset) -> None:
    for i, wave in enumerate(islice(each_wave(waves), MOST_WAVES)):
        span = support(wave)
        if span is None:
            continue
        middle = np.sqrt(max(span.low, NEAREST_Y_PLUS) * span.high)
        # The names take three heights in turn, so that neighbours do not overlap.
        height = 0.02 + 0.08 * (i % 3)
        for axes in panels:
            axes.axvspan(span.low, span.high, color=foreground(), alpha=0.12, linewidth=0)
            transform = axes.get_xaxis_transform()
            axes.text(
                middle, height, wave_name(wave), ha="center", size="small", transform=transform
            )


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
    data = checked(data, _core.RESULT)
    if supports:
        supports = checked(supports, _core.RESULT)
    other_flows = [checked(other, _core.RESULT) for other in others]
    flows = sorted([data, *other_flows], key=re_tau)
    quantities = chosen("quantity", quantity, ["mean", "rms"], ax)
    page, panels = Page.of(ax, len(quantities), Size(3.0, 2.3), most_columns=2, sharex=True)
    for name, axes in zip(quantities, panels, strict=True):
        if name == "mean":
            draw_means(axes, flows)
        else:
            draw_rms(axes, data, names_flow=bool(other_flows))
    if supports:
        shade_supports(panels, supports)
    return page.titled(title, f"{reynolds(data)}, profile: {literal(data.attrs['profile'])}")


@tidy
def drift(
    data: xr.Dataset, *, quantity: Choice = None, ax: Axes | None = None, title: Title = True
) -> Figure:
    """The drift "velocity" of up to twelve waves beside the mean, and their "difference"."""
    data = checked(data, _core.RESULT)
    y_plus, mean = lower_profile(data, "mean_velocity")
    gradient = lower_profile(data, "uv_gradient").values
    first_waves = islice(each_wave(data), MOST_WAVES)
    waves = [wave for wave in first_waves if np.isfinite(wave["decorrelation_time"])]
    if not (waves and np.isfinite(gradient).all()):
        raise NothingToDraw(
            f"{source(data)} has no drift velocity, which needs a solved wave and a profile with uv"
        )
    quantities = chosen("quantity", quantity, ["velocity", "difference"], ax)
    page, panels = Page.of(ax, len(quantities), Size(3.0, 2.3), most_columns=2, sharex=True)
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
    usual = describe(waves[0]) if len(waves) == 1 else f"Drift velocities, {reynolds(data)}"
    return page.titled(title, usual)
