"""Reading measured one-dimensional spectra from text tables, to lay over the predicted ones."""

import xarray as xr

from .. import _core
from .._bridge.values import FilePath, expanded, numbers
from .._messages import relayed, warn


def read_spectra(
    path: FilePath,
    *,
    every_height: bool,
    y_plus: float | None = None,
    per_mode: bool | None = None,
    premultiplied: bool | None = None,
    re_tau: float | None = None,
) -> list[xr.DataArray]:
    """Read the spectra at one height of a table, or at all of them.

    With `every_height`, `y_plus` serves only a file that states no height.
    """
    for name, value in (("y_plus", y_plus), ("re_tau", re_tau)):
        if value is not None and not (numbers(name, value).size == 1 and value > 0):
            raise ValueError(f"{name} must be one positive number")
    with relayed():
        tables = _core.read_spectra(
            expanded(path), every_height, y_plus, per_mode, premultiplied, re_tau
        )
    spectra = []
    for axis, stated_height, stated_re_tau, wavenumbers, densities in tables:
        height = y_plus if stated_height is None else stated_height
        if height is None:
            raise ValueError(
                f"{path}: does not say which height it is at; add a line such as `# y+ = 15`, or "
                "give it with y_plus (--y-plus)"
            )
        stresses, values = zip(*densities, strict=True)
        coordinates = {"stress": list(stresses), axis: wavenumbers, "y_plus": height}
        known_re_tau = stated_re_tau or re_tau
        if known_re_tau:
            coordinates["re_tau"] = known_re_tau
        spectrum = xr.DataArray(list(values), coordinates, ("stress", axis), name="measured")
        spectrum.encoding["source"] = str(path)
        spectra.append(spectrum)
    return spectra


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


def own_re_tau(measured: xr.DataArray, flow_re_tau: float) -> float:
    """Give the Re_tau that puts spectra into wall units, with a warning if it is not the flow's."""
    stated = float(measured.coords.get("re_tau", flow_re_tau))
    doubt = _core.other_flow(stated, flow_re_tau)
    if not doubt:
        return flow_re_tau
    warn(f"{measured.encoding.get('source', 'a measured spectrum')}: {doubt}")
    return stated
