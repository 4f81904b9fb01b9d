"""Figures of a sweep as maps over the two wavelengths, and the quantities that they show."""

from collections.abc import Sequence

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _core
from .._results.checks import check_whole, checked
from .._results.description import OK, is_resolvent, models, source
from ._curves import energy_power, first_value, value_label
from ._map_panels import Row, draw_maps
from ._page import Choice, NothingToDraw, Title, chosen, tidy

# These quantities come from a model alone, and can be premultiplied.
MODEL_QUANTITIES = ["gain", "eigenvalue"]
# These quantities compare models with SPOD.
SPOD_QUANTITIES = ["collinearity", "gamma"]
QUANTITIES = MODEL_QUANTITIES + SPOD_QUANTITIES


def collinearity_row(model: str) -> Row:
    def read(plane: xr.Dataset) -> xr.DataArray:
        return plane[f"{model}_collinearity"].where(plane[f"{model}_status"] == OK)

    return Row(_core.TITLES[model], "Collinearity with SPOD", read)


def premultiplied_row(model: str) -> Row:
    def read(plane: xr.Dataset) -> xr.DataArray:
        energy = first_value(plane, model) ** energy_power(model)
        return plane["alpha"] * plane["beta"] * energy

    if is_resolvent(model):
        label = r"$\alpha \beta s_1^2 u_\tau^2$"
    else:
        label = rf"$\alpha \beta h^2$ {value_label(model)}"
    return Row(_core.TITLES[model], label, read)


def model_row(model: str, quantity: str, premultiplied: bool) -> Row:
    if quantity == "collinearity":
        return collinearity_row(model)
    if premultiplied:
        return premultiplied_row(model)
    label = f"First {quantity}, {value_label(model)}"
    return Row(_core.TITLES[model], label, lambda plane: first_value(plane, model))


def gamma_row() -> Row:
    """Compare two models by the logarithm of the ratio of their collinearities with SPOD."""

    def read(plane: xr.Dataset) -> xr.DataArray:
        are_ok = (plane["fslm_status"] == OK) & (plane["eddy_resolvent_status"] == OK)
        return plane["gamma"].where(are_ok)

    return Row("", r"$\gamma = \ln(\beta_\mathrm{FSLM} / \beta_\mathrm{eddy})$", read)


@tidy
def maps(
    data: xr.Dataset,
    quantity: str = "gain",
    *,
    premultiplied: bool = False,
    model: Choice = None,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """Maps of "gain", "eigenvalue", "collinearity" or "gamma" over the two wavelengths.

    There is a panel for each `model`, each Reynolds number, and each value of the third axis or
    those nearest `speeds`. `premultiplied` draws alpha beta times the squared gain, or times the
    eigenvalue. Flagged waves are grey. The waves of `marks` get crosses.
    """
    data = checked(data, _core.RESULT, joined=True)
    if quantity not in QUANTITIES:
        raise ValueError(f"there is no map of {quantity}; the choices are {', '.join(QUANTITIES)}")
    if premultiplied and quantity not in MODEL_QUANTITIES:
        raise ValueError(f"a {quantity} cannot be premultiplied; ask for a gain or an eigenvalue")
    known = [name for name in models(data) if f"{name}_{quantity}" in data]
    names = chosen("model", model, known, ax) if known else []
    rows = [model_row(name, quantity, premultiplied) for name in names]
    if quantity == "gamma" and "gamma" in data:
        rows.append(gamma_row())
    if not rows:
        needs = "a SPOD file with modes" if quantity in SPOD_QUANTITIES else "another model"
        raise NothingToDraw(f"{source(data)} has no {quantity}, which needs {needs}")
    shown = "premultiplied" if premultiplied else quantity
    page, usual = draw_maps(data, rows, shown, speeds, marks, ax)
    return page.titled(title, usual, colorbar)


def leading_count(data: xr.Dataset) -> int:
    """Count the modes that lead, which is one for each parity."""
    return 2 if data.attrs["parity"] == "both" else 1


def share_row(data: xr.Dataset, model: str) -> Row:
    count = leading_count(data)

    def read(plane: xr.Dataset) -> xr.DataArray:
        energies = plane[_core.VALUES[model]].isel(value=slice(count)) ** energy_power(model)
        share = energies.sum("value", min_count=count) / plane[f"{model}_total"]
        return share.where(plane[f"{model}_status"] == OK)

    term = "s_{}^2" if is_resolvent(model) else r"\lambda_{}"
    leading = " + ".join(term.format(i + 1) for i in range(count))
    return Row(_core.TITLES[model], rf"$({leading}) \,/\, \Sigma_j {term.format('j')}$", read)


@tidy
def low_rank(
    data: xr.Dataset,
    *,
    model: Choice = None,
    speeds: Sequence[float] | None = None,
    marks: xr.Dataset | None = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The low-rank map: the leading modes' share of the sum over all modes, which needs `totals`.

    With both parities it is the share of the first two modes, and with one, of the first. The
    keywords are those of `maps`.
    """
    data = checked(data, _core.RESULT, joined=True)
    check_whole(data, "value")
    known = [name for name in models(data) if f"{name}_total" in data]
    if not known or data.sizes.get("value", 0) < leading_count(data):
        raise NothingToDraw(
            f"{source(data)} has no low-rank map, which needs output.totals = true and a value "
            "for each parity"
        )
    rows = [share_row(data, name) for name in chosen("model", model, known, ax)]
    page, usual = draw_maps(data, rows, "share", speeds, marks, ax)
    return page.titled(title, usual, colorbar)
