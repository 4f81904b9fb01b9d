"""Measured one-dimensional spectra, from text tables."""

import xarray as xr

from .. import _core
from .._messages import relayed, warn
from .._bridge.values import FilePath, expanded, numbers


def read_spectra(
    path: FilePath,
    *,
    every_height: bool,
    y_plus: float | None = None,
    per_mode: bool | None = None,
    premultiplied: bool | None = None,
    re_tau: float | None = None,
) -> list[xr.DataArray]:
    """With `every_height`, `y_plus` serves only a file that states none."""
    for name, value in (("y_plus", y_plus), ("re_tau", re_tau)):
        if value is not None and not (numbers(name, value).size == 1 and value > 0):
            raise ValueError(f"{name} must be one positive number")
    with relayed():
        tables = _core.read_spectra(
            expanded(path), every_height, y_plus, per_mode, premultiplied, re_tau
        )
    found = []
    for axis, height, stated, wavenumbers, densities in tables:
        if (height := y_plus if height is None else height) is None:
            raise ValueError(
                f"{path}: does not say which height it is at; add a line such as `# y+ = 15`, or "
                "give it with y_plus (--y-plus)"
            )
        stresses, values = zip(*densities, strict=True)
        coordinates = {"stress": list(stresses), axis: wavenumbers, "y_plus": height}
        coordinates |= {"re_tau": known} if (known := stated or re_tau) else {}
        found.append(xr.DataArray(list(values), coordinates, ("stress", axis), name="measured"))
        found[-1].encoding["source"] = str(path)
    return found


def read_spectrum(
    path: FilePath,
    *,
    y_plus: float | None = None,
    per_mode: bool | None = None,
    premultiplied: bool | None = None,
    re_tau: float | None = None,
) -> xr.DataArray:
    """Read measured spectra at one height, as densities in half-heights and friction velocities.

    The table has a column such as `kx`, `kz+` or `lambda_x/h`, and others such as `uu`, `E_uu` or
    `kx*E_uu`. Its names, units and remarks say how to convert them; docs/tables.md has the forms.

    `y_plus` picks one of several heights, or gives the height of a table that states none. `re_tau`
    is that of your flow: wall units need it, and a table that states another draws a warning. With
    `per_mode`, a column's plain sum is the variance. It and `premultiplied` settle what the table
    leaves unsaid.
    """
    return read_spectra(
        path,
        every_height=False,
        y_plus=y_plus,
        per_mode=per_mode,
        premultiplied=premultiplied,
        re_tau=re_tau,
    )[0]


def own_re_tau(measured: xr.DataArray, flow: float) -> float:
    """The Re_tau that puts spectra into wall units. If it is not the flow's, there is a warning."""
    own = float(measured.coords.get("re_tau", flow))
    if doubt := _core.other_flow(own, flow):
        warn(f"{measured.encoding.get('source', 'a measured spectrum')}: {doubt}")
    return own if doubt else flow
