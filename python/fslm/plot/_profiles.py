"""The flow's profiles, and the drift velocity of its waves."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import _core
from .._resample import resample
from .._values import Real
from .._waves import MOST_WAVES, check_whole, checked, each_wave, models, re_tau, source
from ._shapes import model_shape
from ._style import (
    NothingToDraw,
    Title,
    describe,
    literal,
    panels,
    reynolds,
    series,
    styled,
    titled,
    wave_name,
)


def lower(data: xr.Dataset, name: str) -> tuple[Real, Real]:
    """y+ and a profile, from near the lower wall to the centre."""
    distance = np.geomspace(min(0.5 / re_tau(data), 0.01), 1, 400)
    return distance * re_tau(data), resample(data[[name]], wall_distance=distance)[name].values


def support(wave: xr.Dataset) -> tuple[float, float] | None:
    """The y+ between which FSLM's mode, or another model's, has over half of its peak energy."""
    check_whole(wave, "component")
    for model in sorted(models(wave), key=lambda model: model != "fslm"):
        if shape := model_shape(wave, model):
            inside = shape.distance[shape.density() > 0.5 * shape.density().max()] * re_tau(wave)
            return inside[0], inside[-1]
    return None


@styled
def profiles(
    data: xr.Dataset,
    *,
    others: Sequence[xr.Dataset] = (),
    supports: xr.Dataset | None = None,
    title: Title = True,
) -> Figure:
    """The mean and RMS profiles of a result's flow.

    The means of `others` are drawn beside its own. The waves of `supports` are shaded grey, where
    their modes have over half of their peak energy.
    """
    data, supports = checked(data, _core.RESULT), supports and checked(supports, _core.RESULT)
    flows = sorted([data, *(checked(other, _core.RESULT) for other in others)], key=re_tau)
    figure, ((left, right),) = panels(1, 2, (3.0, 2.3), sharex=True)
    for i, flow in enumerate(flows):
        style = series(i) if others else {"color": "black"}
        left.semilogx(*lower(flow, "mean_velocity"), label=reynolds(flow), **style)
    for i, component in enumerate("uvw"):
        y_plus, variance = lower(data, 2 * component)
        right.semilogx(
            y_plus, np.sqrt(variance.clip(0)), label=rf"${component}^+_\mathrm{{rms}}$", **series(i)
        )
    left.set(xlabel="$y^+$", ylabel="$U^+$", xlim=(y_plus[0], re_tau(flows[-1])), ylim=(0, None))
    right.set(
        xlabel="$y^+$",
        ylabel="RMS velocity" + (f", {reynolds(data)}" if others else ""),
        ylim=(0, 1.1 * right.get_ylim()[1]),
    )
    right.legend(loc="upper left")
    if others:
        left.legend(loc="upper left")
    for i, wave in enumerate(islice(each_wave(supports), MOST_WAVES) if supports else ()):
        if not (span := support(wave)):
            continue
        for axes in (left, right):
            axes.axvspan(*span, color="black", alpha=0.12, linewidth=0)
            middle = np.sqrt(max(span[0], y_plus[0]) * span[1])
            axes.text(
                middle,
                0.02 + 0.08 * (i % 3),
                wave_name(wave),
                ha="center",
                size=8,
                transform=axes.get_xaxis_transform(),
            )
    return titled(figure, title, f"{reynolds(data)}, profile: {literal(data.attrs['profile'])}")


@styled
def drift(data: xr.Dataset, *, title: Title = True) -> Figure:
    """The drift velocity of each wave, up to twelve, beside the mean."""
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
    figure, ((left, right),) = panels(1, 2, (3.0, 2.3), sharex=True)
    left.semilogx(y_plus, mean, color="black", label="mean, $U^+$")
    right.axhline(0, color="grey", linewidth=0.5)
    for i, wave in enumerate(waves):
        correction, style = -float(wave["decorrelation_time"]) * gradient / 2, series(i + 1)
        label = (wave_name(wave) or f"wave {i}") if len(waves) > 1 else "drift, $U_d^+$"
        left.semilogx(y_plus, mean + correction, label=label, **style)
        right.semilogx(y_plus, correction, **style)
    left.set(xlabel="$y^+$", ylabel="Velocity", xlim=(y_plus[0], y_plus[-1]), ylim=(0, None))
    left.legend()
    right.set(xlabel="$y^+$", ylabel="$U_d^+ - U^+$")
    return titled(
        figure,
        title,
        describe(waves[0]) if len(waves) == 1 else f"Drift velocities, {reynolds(data)}",
    )
