"""The colours, line styles and ticks that all figures share."""

from typing import Any

import matplotlib.rcsetup
import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter

from .._bridge.values import Real
from ._text import figures

STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.prop_cycle": matplotlib.rcsetup.cycler(
        color=["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
    ),
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}
# The models differ in dashes as well as in colour, for print and for colour-blind readers.
LINES: dict[str, dict[str, Any]] = {
    "resolvent": {"color": "C0", "linestyle": ":"},
    "eddy_resolvent": {"color": "C2", "linestyle": "--"},
    "slm": {"color": "C3", "linestyle": "-."},
    "fslm": {"color": "C1"},
    "local": {"color": "C4", "linestyle": (0, (5, 1, 1, 1, 1, 1))},
}
# Several waves or flows take these dashes in turn.
DASHES = ["-", "--", "-.", ":"]
# This colour map is for values of either sign.
DIVERGING = "RdBu_r"
# A logarithmic axis whose ends are within this ratio gets two labels in each decade.
SHORT_AXIS = 30


def foreground() -> Any:
    return matplotlib.rcParams["text.color"]


def sequential() -> str:
    """Choose a colour map for what is mostly zero. It starts light, unless the user has set one."""
    current = matplotlib.rcParams["image.cmap"]
    return "YlOrRd" if current == matplotlib.rcParamsDefault["image.cmap"] else str(current)


def line(kind: str) -> dict[str, Any]:
    """Give the line style of a model, or of SPOD."""
    if kind in LINES:
        return LINES[kind]
    return {"color": foreground() if kind == "spod" else "0.5", "linewidth": 2}


def series(index: int) -> dict[str, Any]:
    """Give the line style of one among several waves or flows."""
    return {"color": f"C{index}", "linestyle": DASHES[index % len(DASHES)]}


def logarithmic_ticks(axis: Axis, ascending: Real) -> None:
    """Give a short axis enough labels, and no axis any that overlap."""
    if ascending[-1] < SHORT_AXIS * ascending[0]:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(lambda value, _: f"${figures(value)}$")
    axis.set_minor_formatter(NullFormatter())


def edges(centres: Real) -> Real:
    """Give the edges of the cells around these points, on a logarithmic axis."""
    logs = np.log(centres)
    middles = (logs[1:] + logs[:-1]) / 2
    first = 2 * logs[0] - middles[0]
    last = 2 * logs[-1] - middles[-1]
    return np.asarray(np.exp(np.r_[first, middles, last]))
