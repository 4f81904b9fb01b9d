"""Drawing shapes in a plane: u in colour, and the velocity in the plane as arrows."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from ._page import MARGIN, PAGE, Page, Size, even_rows
from ._shapes import Shape, critical_distance
from ._style import DIVERGING, foreground
from ._text import Lengths, figures
from ._windows import ARROW_COUNT, Window, chosen_plane, window

# The arrows have this style, and the critical layer has the next.
ARROWS: dict[str, Any] = dict(angles="xy", units="inches", width=0.011, pivot="middle", minlength=0)
CRITICAL_LAYER: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 0.7}
# The colours change at these shares of the largest u. The number is even, so that 0 is mid-colour.
COLOUR_LEVELS = np.linspace(-1, 1, 22)
# The drawing in a panel is at most this large.
LARGEST_DRAWING = Size(width=2.8, height=2.6)
# A panel's title and labels take this many inches of its height.
LABEL_HEIGHT = 0.55
# The space between two columns of arrows is this share of the longest arrow.
ARROW_SPACING = 0.7


def in_phase(shapes: list[Shape]) -> list[Shape]:
    """Put the first shape's strongest u in the middle, and align the others with it."""
    first = shapes[0]
    u, _, _ = first.velocity
    strongest = u[np.argmax(abs(u))]
    centred = replace(first, velocity=first.velocity * np.exp(-1j * np.angle(strongest)))
    return [shape.aligned_with(centred) for shape in shapes]


def section_page(ax: Axes | None, count: int, plane: str, aspect: float) -> tuple[Page, list[Any]]:
    """Make the panels. The taller each is, the more of them go side by side."""
    if aspect > 1.4:
        most_columns = 6
    elif aspect > 0.45 and plane != "xy":
        most_columns = 3
    else:
        most_columns = 2
    _, columns = even_rows(count, most_columns)
    room = (PAGE - 2 * MARGIN) / columns
    width = min(LARGEST_DRAWING.width, room, LARGEST_DRAWING.height / aspect)
    size = Size(width=max(width, 1.0) + MARGIN / columns, height=width * aspect + LABEL_HEIGHT)
    return Page.of(
        ax, count, size, most_columns=most_columns, sharex=True, sharey=True, layout="compressed"
    )


def frame_disc(axes: Any, critical: float | None) -> None:
    axes.set(xlim=(-1.02, 1.02), ylim=(-1.02, 1.02))
    axes.set_axis_off()
    axes.add_patch(Circle((0, 0), 1, fill=False, color=foreground()))
    if critical is not None:
        axes.add_patch(Circle((0, 0), 1 - critical, fill=False, **CRITICAL_LAYER))


def frame_rectangle(axes: Any, shown: Window, scale: float, critical: float | None) -> None:
    axes.set_ylim(shown.low * scale, shown.high * scale)
    axes.ticklabel_format(style="sci", scilimits=(-3, 5), useMathText=True)
    if critical is not None:
        axes.axhline(critical * scale, **CRITICAL_LAYER)


def draw_sections(
    shapes: list[Shape],
    wave: xr.Dataset,
    *,
    plane: str | None,
    lengths: Lengths,
    ax: Axes | None,
    symbol: str,
    has_key: bool,
) -> Page:
    """Draw each shape on its own panel, all on one scale. `symbol` names what the colours show."""
    plane = chosen_plane(wave, plane)
    shapes = in_phase(shapes)
    shown = window(shapes, wave, plane)
    page, panels = section_page(ax, len(shapes), plane, shown.aspect)

    largest_u = max(abs(shape.velocity[0]).max() for shape in shapes) or 1.0
    arrows_by_shape = [shown.arrow_points.arrows(shape, plane) for shape in shapes]
    longest_arrow = max(np.hypot(*arrows).max() for arrows in arrows_by_shape) or 1.0
    arrows_per_width = ARROW_SPACING * np.sqrt(ARROW_COUNT / shown.aspect)
    critical = critical_distance(wave)
    if critical is not None and not shown.low < critical < shown.high:
        critical = None
    scale = 1 if plane == "disc" else lengths.scale
    colour_places = (shown.colour_points.across * scale, shown.colour_points.up * scale)
    arrow_places = (shown.arrow_points.across * scale, shown.arrow_points.up * scale)

    for axes, shape, arrows in zip(panels, shapes, arrows_by_shape, strict=True):
        u, _, _ = shown.colour_points.velocity(shape)
        colours = (u / largest_u).clip(-1, 1)
        image = axes.contourf(*colour_places, colours, COLOUR_LEVELS, cmap=DIVERGING)
        shares = arrows / longest_arrow
        quiver = axes.quiver(
            *arrow_places, *shares, scale=arrows_per_width, scale_units="width", **ARROWS
        )
        axes.set(title=shape.label, aspect="equal" if shown.is_to_scale else "auto")
        if plane == "disc":
            frame_disc(axes, critical)
        else:
            frame_rectangle(axes, shown, scale, critical)

    _, columns = page.grid.shape
    for lowest in panels[-columns:]:
        lowest.set_xlabel(lengths.label(plane[0]))
    for leftmost in page.grid[:, 0]:
        leftmost.set_ylabel(lengths.label("y"))
    page.colorbar(
        image, page.grid, label=rf"${symbol} / \max |{symbol}|$", ticks=[-1, -0.5, 0, 0.5, 1]
    )
    if has_key:
        key = rf"${figures(longest_arrow / largest_u, 2)} \; \max |{symbol}|$ in the plane"
        if critical is not None and page.is_own:
            key += "; dashes: critical layer"
        draw_key(page, quiver, key)
    return page


def draw_key(page: Page, quiver: Any, key: str) -> None:
    """Draw the arrows' key below a figure of its own, or along the top of the caller's panel."""
    text: dict[str, Any] = {"labelpos": "E", "fontproperties": {"size": "small"}}
    if page.is_own:
        # A blank label makes the layout leave room for the key.
        page.figure.supxlabel(" ", fontsize="small")
        quiver.axes.quiverkey(quiver, 0.45, 0.1, 1, key, coordinates="inches", **text)
    else:
        axes = quiver.axes
        strip = Rectangle((0, 0.86), 1, 0.14, color="white", zorder=2.2, transform=axes.transAxes)
        axes.add_patch(strip)
        axes.quiverkey(quiver, 0.16, 0.93, 1, key, labelcolor="black", **text).set_zorder(2.3)
