"""The figure of SPOD's eigenvalues against the frequency."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.description import is_spod, source
from ._page import Page, Size, Title, tidy
from ._style import series
from ._text import SYMBOLS, figures, reynolds

# No more eigenvalues than this are drawn at each frequency.
MOST_RANKS = 5


@tidy
def spod_eigenvalues(data: xr.Dataset, *, ax: Axes | None = None, title: Title = True) -> Figure:
    """The eigenvalues of one pair of wavenumbers, with the 95% confidence band of each.

    Of several pairs, the one with the most energetic wave is drawn.
    """
    if not (is_spod(data) and "omega" in data.dims):
        raise ValueError("give a result of fslm.spod, or a SPOD file's dataset, with its omega")
    peaks = data["eigenvalue"].max([dim for dim in ("omega", "value") if dim in data.dims])
    if set(peaks.dims) - {"alpha", "beta"}:
        raise ValueError(f"{source(data)} has several Reynolds numbers; choose one with .sel")
    pair = data.isel(peaks.argmax(...)) if peaks.ndim else data
    page, (axes,) = Page.of(ax, 1, Size(3.6, 2.4))
    values = np.atleast_2d(pair["eigenvalue"].transpose(..., "omega"))
    positive = np.where(values > 0, values, np.nan)
    ranks = np.atleast_1d(pair["value"])
    for i, curve in enumerate(positive[:MOST_RANKS]):
        style = series(i)
        axes.semilogy(pair["omega"], curve, label=rf"$\lambda_{ranks[i]}$", **style)
        if "confidence" in pair:
            bounds = np.outer(pair["confidence"], curve)
            axes.fill_between(pair["omega"], *bounds, color=style["color"], alpha=0.2, linewidth=0)
    axes.set(xlabel=f"${SYMBOLS['omega']}$", ylabel=r"SPOD eigenvalue, $\lambda / (u_\tau h^2)$")
    axes.legend()
    place = (f"${SYMBOLS[name]} = {figures(pair[name])}$" for name in ("alpha", "beta"))
    return page.titled(title, ", ".join([reynolds(pair), *place]))
