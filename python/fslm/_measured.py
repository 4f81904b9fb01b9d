"""Measured one-dimensional spectra, from text tables."""

import re

import numpy as np
import xarray as xr

from . import _core
from ._messages import relayed, warn
from ._values import FilePath, Real

# Each name's axis, whether it is a wavelength, and whether it is in wall units.
AXES = {
    spelling + "+" * is_plus: (axis, is_length, is_plus)
    for axis, letter in (("alpha", "x"), ("beta", "z"))
    for spelling, is_length in ((axis, False), (f"k{letter}", False), (f"lambda{letter}", True))
    for is_plus in (False, True)
}
STRESS = re.compile(r"(?:e|phi|φ)?(uu|vv|ww|uv)\+?")
HEIGHT = re.compile(r"y\^?_?(?:\+|plus)[\s=:,;]+(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)", re.IGNORECASE)


def plain_name(name: str) -> str:
    name = (
        re.split(r" \(|\[", name.lower())[0]
        .replace("plus", "+")
        .replace("λ", "lambda")
        .replace("⁺", "+")
    )
    return re.sub(r"[\s_^{}()\\$']|\*?(?:delta|h)$|/h$", "", name)


def bin_width(k: Real, per_mode: bool | None, path: FilePath) -> float:
    """What to divide by, to get a density. `k` ascends."""
    is_harmonic = k[0] == 0 and np.allclose(np.diff(k), k[1], rtol=1e-3)
    if per_mode and not is_harmonic:
        raise ValueError(
            f"{path}: energy per mode needs evenly spaced wavenumbers from 0; give densities"
        )
    if per_mode is None and is_harmonic:
        raise ValueError(
            f"{path}: has the harmonics of a box, so it may hold densities or the energy of each "
            "mode; say which with per_mode (--measured-as)"
        )
    return float(k[1]) if per_mode else 1.0


def read_spectrum(
    path: FilePath,
    *,
    y_plus: float | None = None,
    per_mode: bool | None = None,
    re_tau: float | None = None,
) -> xr.DataArray:
    """Read measured spectra at one height, to lay over the figures of `fslm.plot`.

    The table has a column `kx` or `kz`, per half-height, and one-sided densities in friction
    velocities, named as `uu` or `E_uu`. The first may also be `kx+`, `lambda_x` or `lambda_x+`, and
    so on; wall units need `re_tau`, and a density is then per unit wavenumber in those units.
    The height comes from a heading such as `y+ = 15`, unless it is given.

    With `per_mode`, a column's plain sum is the variance. It must be given, as true or false, for
    a table of the harmonics of a box.
    """
    with relayed():
        heading, readings, columns = _core.read_table(path)
    for names in ([plain_name(name) for name in reading] for reading in readings):
        axes = [i for i, name in enumerate(names) if name in AXES]
        stresses = {
            match[1]: i for i, name in enumerate(names) if (match := STRESS.fullmatch(name))
        }
        if axes and stresses:
            break
    else:
        raise ValueError(
            f"{path}: no heading names its columns; name one kx or kz, and others uu, vv, ww or uv"
        )
    axis, is_length, is_plus = AXES[names[axes[0]]]
    if y_plus is None:
        heights = {float(text.replace(",", ".")) for text in HEIGHT.findall("\n".join(heading))}
        if len(heights) != 1:
            raise ValueError(
                f"{path}: does not say which height it is at; add a line such as `# y+ = 15`"
            )
        y_plus = heights.pop()
    if is_plus and re_tau is None:
        raise ValueError(f"{path}: is in wall units; give re_tau")
    scale = re_tau if is_plus and re_tau else 1.0
    table = np.array([columns[i] for i in (axes[0], *stresses.values())])
    if (
        bad := np.flatnonzero(
            ~np.isfinite(table).all(0) | (table[0] < 0) | (is_length & (table[0] == 0))
        )
    ).size:
        raise ValueError(
            f"{path}: row {bad[0] + 1} of its numbers is empty, not finite or at a negative "
            "wavenumber; mend or remove it"
        )
    table[0] = 2 * np.pi / table[0] if is_length else table[0]
    table = table[:, np.argsort(table[0])]
    if table.shape[1] < 2:
        raise ValueError(f"{path}: has one row; a spectrum needs more")
    density = table[1:] / bin_width(table[0], per_mode, path) / scale
    if per_mode:
        density[:, 0] *= 2  # The mode k = 0 is half a bin.
    if any(name != "uv" and (row < 0).any() for name, row in zip(stresses, density, strict=True)):
        warn(
            f"{path}: has a negative density; give the densities themselves, and not their "
            "logarithms"
        )
    coordinates = {"stress": list(stresses), axis: table[0] * scale, "y_plus": y_plus}
    return xr.DataArray(density, coordinates, ("stress", axis), name="measured")
