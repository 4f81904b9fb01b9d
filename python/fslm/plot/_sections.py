"""Drawing shapes in a plane: u in colour, and the velocity in the plane as arrows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from .._bridge.values import Real
from .._results.waves import critical_layer, depth, geometry, re_tau
from ._page import MARGIN, PAGE, Page, chosen
from ._shapes import Shape, extent
from ._style import DIVERGING, Lengths, figures, foreground

# A z-y section is at most this many times as high as it is wide, or as wide as it is high.
SLIMMEST = 2.5
# A pipe's higher orders are drawn unrolled, unless a disc is asked for.
MOST_ORDERS = 40
ARROWS: dict[str, Any] = dict(angles="xy", units="inches", width=0.011, pivot="middle", minlength=0)


@dataclass
class Points:
    """Places in a drawing, with the wall distance and the phase of the wave at each."""

    across: Real
    up: Real
    distance: Real
    phase: Real
    # From the wave's own components in the plane to those of the drawing.
    turn: Real | float = 0.0

    def velocity(self, shape: Shape, along: int) -> Real:
        """u, and the drawing's two components."""
        own = shape.at(self.distance.ravel()).reshape(3, *self.distance.shape)
        u, v, w = (own * np.exp(1j * self.phase)).real[[0, 1, along]]
        cos, sin = np.cos(self.turn), np.sin(self.turn)
        return np.array([u, w * cos - v * sin, w * sin + v * cos])


def in_disc(order: float) -> tuple[Points, Points]:
    """For the colours and for the arrows. The angle 0 is at the bottom."""

    def at(distance: Real, angle: Real) -> Points:
        r = 1 - distance
        return Points(r * np.sin(angle), -r * np.cos(angle), distance, order * angle, angle)

    angles = np.linspace(0, 2 * np.pi, 200 + 16 * min(int(abs(order)), 200))
    rings = [(r, np.arange(n := round(50 * r)) * 2 * np.pi / n) for r in np.arange(0.065, 1, 0.125)]
    distance = np.concatenate([np.full(len(own), 1 - r) for r, own in rings])
    fine = np.meshgrid(np.linspace(0, 1, 120) ** 2, angles)
    return at(*fine), at(distance, np.concatenate([own for _, own in rings]))


def in_rectangle(
    k: float, low: float, high: float, length: float, shape: float
) -> tuple[Points, Points]:
    """The same, in a drawing whose height over its width is `shape`."""

    def at(across: Real, up: Real) -> Points:
        across, up = np.meshgrid(across * length, low + up * (high - low))
        return Points(across, up, up, k * across)

    columns, rows = (round(np.sqrt(130 * shape**power)) for power in (-1, 1))
    arrows = at((np.arange(columns) + 0.5) / columns - 0.5, (np.arange(rows) + 0.5) / rows)
    return at(np.linspace(-0.5, 0.5, 160), np.linspace(0, 1, 300)), arrows


def window(shapes: list[Shape], wave: xr.Dataset, k: float, is_to_scale: bool) -> list[float]:
    """Its lowest and highest distance, and its length."""
    (low, high), wavelength = extent(shapes), 2 * np.pi / abs(k)
    if not is_to_scale:
        return [low, high, wavelength]
    # A tall mode gets more wavelengths, and a flat one more height.
    high = min(depth(wave), max(high, low + wavelength / SLIMMEST))
    low = max(0, min(low, high - wavelength / SLIMMEST))
    tall = high - low
    return [low, high, min(wavelength * np.ceil(tall / wavelength / SLIMMEST), 4 * SLIMMEST * tall)]


def usual_plane(wave: xr.Dataset, plane: str | None) -> str:
    is_pipe, beta = geometry(wave.attrs)[0] == "pipe", abs(float(wave["beta"]))
    usual = "xy" if not beta else "disc" if is_pipe and beta <= MOST_ORDERS else "zy"
    known = ["zy"] * bool(beta) + ["xy"] * bool(wave["alpha"]) + ["disc"] * is_pipe
    return chosen("this wave's plane", (plane or usual).replace("-", ""), known, None)[0]


def draw_sections(
    shapes: list[Shape],
    wave: xr.Dataset,
    plane: str | None,
    lengths: Lengths,
    ax: Axes | None,
    symbol: str,
    has_key: bool,
) -> Page:
    plane, scale = usual_plane(wave, plane), lengths.scale
    k, along = (float(wave["alpha"]), 0) if plane == "xy" else (float(wave["beta"]), 2)
    # The first shape's strongest u is put in the middle.
    first, u = shapes[0], shapes[0].velocity[0]
    centred = replace(first, velocity=first.velocity * np.exp(-1j * np.angle(u[np.argmax(abs(u))])))
    shapes = [shape.aligned_with(centred) for shape in shapes]
    low, high, length = (0, 2, 2) if plane == "disc" else window(shapes, wave, k, plane == "zy")
    # Too many wavelengths side by side would hide the arrows, so a tall mode is squeezed.
    is_to_scale = plane != "xy" and length < 3.5 * 2 * np.pi / abs(k or 1) or plane == "disc"
    length = length if is_to_scale else 2 * np.pi / abs(k)
    aspect = (high - low) / length if is_to_scale else 0.55 if plane == "xy" else SLIMMEST / 2
    fine, coarse = in_disc(k) if plane == "disc" else in_rectangle(k, low, high, length, aspect)

    most = 6 if aspect > 1.4 else 3 if aspect > 0.45 and plane != "xy" else 2
    columns = -(-len(shapes) // -(-len(shapes) // most))
    width = min(2.8, (PAGE - 2 * MARGIN) / columns, 2.6 / aspect)
    size = (max(width, 1.0) + MARGIN / columns, width * aspect + 0.55)
    page, panels = Page.of(
        ax, len(shapes), most, size, sharex=True, sharey=True, layout="compressed"
    )
    colours = max(abs(shape.velocity[0]).max() for shape in shapes) or 1.0
    arrows = [coarse.velocity(shape, along)[1:] for shape in shapes]
    longest = max(np.hypot(*own).max() for own in arrows) or 1.0
    has_critical = "mean_velocity" in wave and bool(wave["alpha"])
    critical = (
        critical_layer(wave, float(wave["omega"] / wave["alpha"])) if has_critical else np.nan
    )
    is_critical = low < (critical := critical / re_tau(wave)) < high
    dashes: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 0.7}
    scale = 1 if plane == "disc" else scale
    for axes, shape, own in zip(panels, shapes, arrows, strict=True):
        values, levels = (
            (fine.velocity(shape, along)[0] / colours).clip(-1, 1),
            np.linspace(-1, 1, 22),
        )
        image = axes.contourf(fine.across * scale, fine.up * scale, values, levels, cmap=DIVERGING)
        places, reach = (coarse.across * scale, coarse.up * scale), 0.7 * np.sqrt(130 / aspect)
        quiver = axes.quiver(*places, *own / longest, scale=reach, scale_units="width", **ARROWS)
        axes.set(title=shape.label, aspect="equal" if is_to_scale else "auto")
        if plane == "disc":
            axes.set(xlim=(-1.02, 1.02), ylim=(-1.02, 1.02))
            axes.set_axis_off()
            axes.add_patch(Circle((0, 0), 1, fill=False, color=foreground()))
            if is_critical:
                axes.add_patch(Circle((0, 0), 1 - critical, fill=False, **dashes))
            continue
        axes.set_ylim(low * scale, high * scale)
        axes.ticklabel_format(style="sci", scilimits=(-3, 5), useMathText=True)
        if is_critical:
            axes.axhline(critical * scale, **dashes)
    for axes in panels[-page.grid.shape[1] :]:
        axes.set_xlabel(lengths.label(plane[0]))
    for axes in page.grid[:, 0]:
        axes.set_ylabel(lengths.label("y"))
    page.colorbar(
        image, page.grid, label=rf"${symbol} / \max |{symbol}|$", ticks=[-1, -0.5, 0, 0.5, 1]
    )
    if has_key:
        key = rf"${figures(longest / colours, 2)} \; \max |{symbol}|$ in the plane"
        key += "; dashes: critical layer" * bool(is_critical and page.is_own)
        draw_key(page, quiver, key)
    return page


def draw_key(page: Page, quiver: Any, key: str) -> None:
    """At the foot of a figure of its own, or along the top of the caller's panel."""
    text: dict[str, Any] = {"labelpos": "E", "fontproperties": {"size": "small"}}
    if page.is_own:
        page.figure.supxlabel(" ", fontsize="small")
        quiver.axes.quiverkey(quiver, 0.45, 0.1, 1, key, coordinates="inches", **text)
    else:
        axes = quiver.axes
        strip = Rectangle((0, 0.86), 1, 0.14, color="white", zorder=2.2, transform=axes.transAxes)
        axes.add_patch(strip)
        axes.quiverkey(quiver, 0.16, 0.93, 1, key, labelcolor="black", **text).set_zorder(2.3)
