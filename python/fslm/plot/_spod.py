"""SPOD's eigenvalues against the frequency."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.waves import is_spod, source
from ._page import Page, Title, tidy
from ._style import SYMBOLS, figures, reynolds, series


@tidy
def spod_eigenvalues(data: xr.Dataset, *, ax: Axes | None = None, title: Title = True) -> Figure:
    """The eigenvalues of one pair of wavenumbers, with the 95% confidence band of each.

    Of several pairs, the one with the most energetic wave is drawn.
    """
    if not (is_spod(data) and "omega" in data.dims):
        raise ValueError("give a result of fslm.spod, or a SPOD file's dataset, with its omega")
    first = data["eigenvalue"].max([dim for dim in ("omega", "value") if dim in data.dims])
    if set(first.dims) - {"alpha", "beta"}:
        raise ValueError(f"{source(data)} has several Reynolds numbers; choose one with .sel")
    pair = data.isel(first.argmax(...)) if first.ndim else data
    page, (axes,) = Page.of(ax, 1, 1, (3.6, 2.4))
    values = np.atleast_2d(pair["eigenvalue"].transpose(..., "omega"))
    for i, own in enumerate(np.where(values > 0, values, np.nan)[:5]):
        rank = np.atleast_1d(pair["value"])[i]
        axes.semilogy(pair["omega"], own, label=rf"$\lambda_{rank}$", **series(i))
        if "confidence" in pair:
            ends = np.outer(pair["confidence"], own)
            axes.fill_between(
                pair["omega"], *ends, color=series(i)["color"], alpha=0.2, linewidth=0
            )
    axes.set(xlabel=f"${SYMBOLS['omega']}$", ylabel=r"SPOD eigenvalue, $\lambda / (u_\tau h^2)$")
    axes.legend()
    place = (f"${SYMBOLS[name]} = {figures(pair[name])}$" for name in ("alpha", "beta"))
    return page.titled(title, ", ".join([reynolds(pair), *place]))
