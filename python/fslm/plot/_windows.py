"""Choosing the part of a plane that a cross-section shows, and the points that it is drawn at."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._bridge.values import Real
from .._results.description import depth, geometry
from ._page import chosen
from ._shapes import Shape, extent

# A z-y section is at most this many times as high as it is wide, or as wide as it is high.
SLIMMEST = 2.5
# More wavelengths than this side by side would hide the arrows, so a taller mode is squeezed.
MOST_WAVELENGTHS = 3.5
# An x-y section is never to scale, and its height over its width is always this.
XY_ASPECT = 0.55
# A pipe's higher orders are drawn unrolled, unless a disc is asked for.
MOST_ORDERS = 40
# A rectangle has about this many arrows.
ARROW_COUNT = 130
# A disc has its arrows on rings of these radii.
RING_RADII = np.arange(0.065, 1, 0.125)
# A ring has this many arrows for each unit of its radius.
ARROWS_PER_RADIUS = 50


@dataclass
class Points:
    """Places in a drawing, with the wall distance and the phase of the wave at each."""

    across: Real
    up: Real
    distance: Real
    phase: Real
    # This angle turns the wave's own components in the plane into those of the drawing.
    turn: Real | float = 0.0

    def velocity(self, shape: Shape) -> Real:
        """Give the real u, v and w at each place."""
        amplitudes = shape.at(self.distance.ravel()).reshape(3, *self.distance.shape)
        return np.asarray((amplitudes * np.exp(1j * self.phase)).real)

    def arrows(self, shape: Shape, plane: str) -> Real:
        """Give the velocity in the plane, as its components across the drawing and up it."""
        u, v, w = self.velocity(shape)
        sideways = u if plane == "xy" else w
        cos = np.cos(self.turn)
        sin = np.sin(self.turn)
        return np.array([sideways * cos - v * sin, sideways * sin + v * cos])


class Window(NamedTuple):
    """What a cross-section shows."""

    # These are the lowest and the highest distance from the wall.
    low: float
    high: float
    # This is the drawing's height over its width.
    aspect: float
    is_to_scale: bool
    colour_points: Points
    arrow_points: Points


def disc(order: float) -> Window:
    """Show the whole of a pipe. The angle 0 is at the bottom."""

    def at(distance: Real, angle: Real) -> Points:
        radius = 1 - distance
        across = radius * np.sin(angle)
        up = -radius * np.cos(angle)
        return Points(across, up, distance, phase=order * angle, turn=angle)

    # The colours get more angles at higher orders, and their distances crowd towards the wall.
    angle_count = 200 + 16 * min(int(abs(order)), 200)
    angles = np.linspace(0, 2 * np.pi, angle_count)
    distances = np.linspace(0, 1, 120) ** 2
    colour_points = at(*np.meshgrid(distances, angles))

    arrow_distances = []
    arrow_angles = []
    for radius in RING_RADII:
        count = round(ARROWS_PER_RADIUS * radius)
        arrow_distances.append(np.full(count, 1 - radius))
        arrow_angles.append(np.arange(count) * 2 * np.pi / count)
    arrow_points = at(np.concatenate(arrow_distances), np.concatenate(arrow_angles))
    return Window(
        low=0,
        high=2,
        aspect=1.0,
        is_to_scale=True,
        colour_points=colour_points,
        arrow_points=arrow_points,
    )


def rectangle(
    k: float, low: float, high: float, length: float, squeezed_to: float | None = None
) -> Window:
    """Show a length of a wave of wavenumber `k`: to scale, or with the aspect `squeezed_to`."""

    def at(shares_across: Real, shares_up: Real) -> Points:
        across, up = np.meshgrid(shares_across * length, low + shares_up * (high - low))
        return Points(across, up, distance=up, phase=k * across)

    aspect = (high - low) / length if squeezed_to is None else squeezed_to
    # The arrows are at the centres of cells that are about square on the page.
    columns = round(np.sqrt(ARROW_COUNT / aspect))
    rows = round(np.sqrt(ARROW_COUNT * aspect))
    centres_across = (np.arange(columns) + 0.5) / columns - 0.5
    centres_up = (np.arange(rows) + 0.5) / rows
    return Window(
        low=low,
        high=high,
        aspect=aspect,
        is_to_scale=squeezed_to is None,
        colour_points=at(np.linspace(-0.5, 0.5, 160), np.linspace(0, 1, 300)),
        arrow_points=at(centres_across, centres_up),
    )


def window(shapes: list[Shape], wave: xr.Dataset, plane: str) -> Window:
    """Choose what to show of a plane, so that it holds nearly all the energy of every shape."""
    k = float(wave["alpha"] if plane == "xy" else wave["beta"])
    if plane == "disc":
        return disc(k)
    low, high = extent(shapes)
    wavelength = 2 * np.pi / abs(k)
    if plane == "xy":
        return rectangle(k, low, high, wavelength, squeezed_to=XY_ASPECT)
    # A flat mode gets more height, and a tall one more wavelengths.
    least_height = wavelength / SLIMMEST
    high = min(depth(wave), max(high, low + least_height))
    low = max(0, min(low, high - least_height))
    height = high - low
    wavelengths = np.ceil(height / wavelength / SLIMMEST)
    # A wave that is far wider than the flow is deep is shown only in part.
    length = min(wavelength * wavelengths, 4 * SLIMMEST * height)
    if length < MOST_WAVELENGTHS * wavelength:
        return rectangle(k, low, high, length)
    return rectangle(k, low, high, wavelength, squeezed_to=SLIMMEST / 2)


def chosen_plane(wave: xr.Dataset, plane: str | None) -> str:
    """Check the caller's plane, or choose one. A wave must vary along the plane that shows it."""
    is_pipe = geometry(wave.attrs).is_pipe
    beta = abs(float(wave["beta"]))
    known = []
    if beta:
        known.append("zy")
    if wave["alpha"]:
        known.append("xy")
    if is_pipe:
        known.append("disc")
    if not beta:
        usual = "xy"
    elif is_pipe and beta <= MOST_ORDERS:
        usual = "disc"
    else:
        usual = "zy"
    (name,) = chosen("this wave's plane", (plane or usual).replace("-", ""), known, None)
    return name
