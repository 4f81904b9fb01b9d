"""What all figures share."""

import functools
import io
import sys
from collections.abc import Callable
from typing import Any, ParamSpec

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import _core
from .._values import Real
from .._waves import OK, re_tau

SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "figure.titlesize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "figure.dpi": 200,
}
# Told apart by dashes as well as by colour, for print and for colour-blind readers.
LINES: dict[str, dict[str, Any]] = {model: {"color": "0.5"} for model in _core.MODELS} | {
    "spod": {"color": "black", "linewidth": 2},
    "resolvent": {"color": "#0072B2", "linestyle": ":"},
    "eddy_resolvent": {"color": "#009E73", "linestyle": "--"},
    "slm": {"color": "#CC79A7", "linestyle": "-."},
    "fslm": {"color": "#D55E00"},
    "local": {"color": "#E69F00", "linestyle": (0, (5, 1, 1, 1, 1, 1))},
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
Title = bool | str
Arguments = ParamSpec("Arguments")


class NothingToDraw(ValueError):
    """The dataset lacks what a figure needs. The message says what would provide it."""


def pyplot() -> Any:
    """pyplot, if the caller uses it. Otherwise no figure is kept, and no window can open."""
    return sys.modules.get("matplotlib.pyplot")


class ShownFigure(Figure):
    """A figure that a notebook shows once, with pyplot or without."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, bytes]:
        # The inline backend would show it again at the end of the cell.
        if pyplot() and "inline" in matplotlib.get_backend():
            pyplot().close(self)
        return {"image/png": self._repr_png_()}

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    @functools.wraps(draw)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        before = set(pyplot().get_fignums()) if pyplot() else set()
        if pyplot():
            # A notebook's backend starts at first use, and its settings must outlast the context.
            pyplot().draw_if_interactive()
        try:
            with matplotlib.rc_context(SETTINGS):
                figure = draw(*arguments, **keywords)
                # Ticks take their fonts when they are first drawn.
                figure.draw_without_rendering()
        except BaseException:
            for number in set(pyplot().get_fignums()) - before if pyplot() else ():
                pyplot().close(number)
            raise
        return figure

    return wrapper


def panels(
    rows: int, columns: int, size: tuple[float, float], **options: Any
) -> tuple[Figure, NDArray[Any]]:
    """A figure with a grid of axes, each of about `size` inches."""
    make = functools.partial(pyplot().figure, FigureClass=ShownFigure) if pyplot() else ShownFigure
    layout = options.pop("layout", "constrained")
    figure = make(figsize=(size[0] * columns + 0.9, size[1] * rows + 0.6), layout=layout)
    return figure, np.asarray(figure.subplots(rows, columns, squeeze=False, **options))


def axis_label(name: object) -> str:
    return f"${SYMBOLS[name]}$" if isinstance(name, str) and name in SYMBOLS else literal(name)


def series(index: int) -> dict[str, Any]:
    """A line style for each of several waves or flows."""
    colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
    return {"color": colours[index % 6], "linestyle": ["-", "--", "-.", ":"][index % 4]}


def literal(text: object) -> str:
    """A user's text, which must not be read as mathematics, nor hidden from a legend."""
    return str(text).replace("$", r"\$").replace("_", " _", str(text).startswith("_"))


def titled(figure: Figure, title: Title, usual: str) -> Figure:
    if title:
        figure.suptitle(usual if title is True else literal(title))
    return figure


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


def reynolds(data: xr.Dataset) -> str:
    return rf"$Re_\tau = {re_tau(data):.0f}$"


def wave_name(wave: xr.Dataset) -> str:
    return literal(wave["wave"].item()) if "wave" in wave.coords else ""


def describe(wave: xr.Dataset) -> str:
    """One wave in wall units, with its name."""
    x, z = (
        f"{float(wave[name]):.0f}".replace("inf", r"\infty")
        for name in ("lambda_x_plus", "lambda_z_plus")
    )
    alpha, omega = float(wave["alpha"]), float(wave["omega"])
    timing = rf"c^+ = {omega / alpha:.3g}" if alpha else rf"\omega^+ = {omega / re_tau(wave):.3g}"
    text = rf"{reynolds(wave)}, $\lambda_x^+ = {x}$, $\lambda_z^+ = {z}$, ${timing}$"
    return f"{wave_name(wave)}: {text}" if wave_name(wave) else text


def flag(status: xr.DataArray) -> str:
    return "" if int(status) == OK else f" ({_core.STATUS[int(status)]})"


def edges(centres: Real) -> Real:
    """Of cells on a logarithmic axis."""
    logs = np.log(centres)
    middles = (logs[1:] + logs[:-1]) / 2
    ends = 2 * logs[[0, -1]] - middles[[0, -1]]
    return np.asarray(np.exp(np.r_[ends[0], middles, ends[1]]))
