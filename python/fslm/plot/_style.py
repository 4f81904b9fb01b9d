"""The colours, symbols and labels that all figures share."""

from typing import Any

import matplotlib.rcsetup
import numpy as np
import xarray as xr
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter

from .. import _core
from .._bridge.values import Real
from .._results.waves import OK, geometry, re_tau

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
# Told apart by dashes as well as by colour, for print and for colour-blind readers.
LINES: dict[str, dict[str, Any]] = {
    "resolvent": {"color": "C0", "linestyle": ":"},
    "eddy_resolvent": {"color": "C2", "linestyle": "--"},
    "slm": {"color": "C3", "linestyle": "-."},
    "fslm": {"color": "C1"},
    "local": {"color": "C4", "linestyle": (0, (5, 1, 1, 1, 1, 1))},
}
SYMBOLS = {
    "alpha": r"\alpha h",
    "beta": r"\beta h",
    "omega": r"\omega h / u_\tau",
    "lambda_x_plus": r"\lambda_x^+",
    "lambda_z_plus": r"\lambda_z^+",
    "lambda_t_plus": r"\lambda_t^+",
    "c_plus": "c^+",
    "y_c_plus": "y_c^+",
    "re_tau": r"Re_\tau",
}
DIVERGING = "RdBu_r"


def foreground() -> Any:
    return matplotlib.rcParams["text.color"]


def sequential() -> str:
    """For what is mostly zero: light at first, unless the user has a colour map of their own."""
    own = matplotlib.rcParams["image.cmap"]
    return "YlOrRd" if own == matplotlib.rcParamsDefault["image.cmap"] else str(own)


def line(kind: str) -> dict[str, Any]:
    """The style of a model, or of SPOD."""
    return LINES.get(kind, {"color": foreground() if kind == "spod" else "0.5", "linewidth": 2})


class Lengths:
    """In "wall" or "outer" units."""

    def __init__(self, units: str, data: xr.Dataset) -> None:
        if units not in ("wall", "outer"):
            raise ValueError(f"units cannot be {units!r}; the choices are wall, outer")
        self.scale = re_tau(data) if units == "wall" else 1.0
        outer = {"pipe": "R", "boundary_layer": r"\delta_{99}"}.get(geometry(data.attrs)[0], "h")
        self.unit = "^+" if units == "wall" else f" / {outer}"

    def label(self, axis: str) -> str:
        return f"${axis}{self.unit}$"


def axis_label(name: object) -> str:
    return f"${SYMBOLS[name]}$" if isinstance(name, str) and name in SYMBOLS else literal(name)


def series(index: int) -> dict[str, Any]:
    """A line style for each of several waves or flows."""
    return {"color": f"C{index}", "linestyle": ["-", "--", "-.", ":"][index % 4]}


def literal(text: object) -> str:
    """A user's text, which must not be read as mathematics, nor hidden from a legend."""
    return str(text).replace("$", r"\$").replace("_", " _", str(text).startswith("_"))


def figures(value: Any, digits: int = 3) -> str:
    """A number for use inside dollar signs, in full or with a power of ten."""
    value = float(value)
    if not np.isfinite(value):
        return str(value).replace("inf", r"\infty")
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if float(mantissa) == 1 and abs(int(power)) >= 3:
        return f"10^{{{int(power)}}}"
    if -4 < int(power) < 5:
        return f"{value:.0f}" if int(power) >= digits else f"{value:.{digits}g}"
    return rf"{float(mantissa):g} \times 10^{{{int(power)}}}"


def logarithmic_ticks(axis: Axis, ascending: Real) -> None:
    """Enough labels on a short axis, and none that overlap."""
    if ascending[-1] < 30 * ascending[0]:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(lambda value, _: f"${figures(value)}$")
    axis.set_minor_formatter(NullFormatter())


def reynolds(data: xr.Dataset) -> str:
    return rf"$Re_\tau = {figures(re_tau(data))}$"


def wave_name(wave: xr.Dataset) -> str:
    return literal(wave["wave"].item()) if "wave" in wave.coords else ""


def describe(wave: xr.Dataset) -> str:
    """One wave in wall units, with its name."""
    x, z = (figures(wave[name]) for name in ("lambda_x_plus", "lambda_z_plus"))
    alpha, omega = float(wave["alpha"]), float(wave["omega"])
    across = (
        f"n = {float(wave['beta']):.0f}"
        if geometry(wave.attrs)[0] == "pipe"
        else rf"\lambda_z^+ = {z}"
    )
    timing = (
        f"c^+ = {figures(omega / alpha)}"
        if alpha
        else rf"\omega^+ = {figures(omega / re_tau(wave))}"
    )
    text = rf"{reynolds(wave)}, $\lambda_x^+ = {x}$, ${across}$, ${timing}$"
    return f"{wave_name(wave)}: {text}" if wave_name(wave) else text


def flag(status: xr.DataArray) -> str:
    return "" if int(status) == OK else f" ({_core.STATUS[int(status)]})"


def edges(centres: Real) -> Real:
    """Of cells on a logarithmic axis."""
    logs = np.log(centres)
    middles = (logs[1:] + logs[:-1]) / 2
    ends = 2 * logs[[0, -1]] - middles[[0, -1]]
    return np.asarray(np.exp(np.r_[ends[0], middles, ends[1]]))
