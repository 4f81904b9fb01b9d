"""The symbols, numbers and titles that figures write, in matplotlib's mathematical notation."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._results.description import OK, geometry, re_tau

# Each coordinate is written as this symbol, inside dollar signs.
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
# The outer unit of length has this symbol. In any other geometry it is h.
OUTER_LENGTHS = {"pipe": "R", "boundary_layer": r"\delta_{99}"}


class Lengths:
    """The unit in which a figure draws lengths: "wall" or "outer"."""

    def __init__(self, units: str, data: xr.Dataset) -> None:
        if units == "wall":
            self.scale = re_tau(data)
            self.unit = "^+"
        elif units == "outer":
            self.scale = 1.0
            self.unit = " / " + OUTER_LENGTHS.get(geometry(data.attrs).name, "h")
        else:
            raise ValueError(f"units cannot be {units!r}; the choices are wall, outer")

    def label(self, axis: str) -> str:
        return f"${axis}{self.unit}$"


def axis_label(name: object) -> str:
    if isinstance(name, str) and name in SYMBOLS:
        return f"${SYMBOLS[name]}$"
    return literal(name)


def literal(text: object) -> str:
    """Protect a user's text from being read as mathematics, or hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    # A legend leaves out any label that starts with an underscore.
    return f" {escaped}" if escaped.startswith("_") else escaped


def figures(value: Any, digits: int = 3) -> str:
    """Write a number for use inside dollar signs, in full or with a power of ten."""
    value = float(value)
    if not np.isfinite(value):
        return str(value).replace("inf", r"\infty")
    mantissa_text, power_text = f"{value:.{digits - 1}e}".split("e")
    mantissa = float(mantissa_text)
    power = int(power_text)
    if mantissa == 1 and abs(power) >= 3:
        return f"10^{{{power}}}"
    if -4 < power < 5:
        return f"{value:.0f}" if power >= digits else f"{value:.{digits}g}"
    return rf"{mantissa:g} \times 10^{{{power}}}"


def reynolds(data: xr.Dataset) -> str:
    return rf"$Re_\tau = {figures(re_tau(data))}$"


def wave_name(wave: xr.Dataset) -> str:
    return literal(wave["wave"].item()) if "wave" in wave.coords else ""


def describe(wave: xr.Dataset) -> str:
    """Describe one wave in wall units, with its name."""
    along = rf"\lambda_x^+ = {figures(wave['lambda_x_plus'])}"
    if geometry(wave.attrs).is_pipe:
        across = f"n = {float(wave['beta']):.0f}"
    else:
        across = rf"\lambda_z^+ = {figures(wave['lambda_z_plus'])}"
    alpha = float(wave["alpha"])
    omega = float(wave["omega"])
    if alpha:
        timing = f"c^+ = {figures(omega / alpha)}"
    else:
        timing = rf"\omega^+ = {figures(omega / re_tau(wave))}"
    text = f"{reynolds(wave)}, ${along}$, ${across}$, ${timing}$"
    return f"{wave_name(wave)}: {text}" if wave_name(wave) else text


def flag(status: xr.DataArray) -> str:
    """Give what to add to a label if the status is not ok."""
    return "" if int(status) == OK else f" ({_core.STATUS[int(status)]})"
