"""The coherence between two heights."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _core
from .._results.waves import source
from ._page import NothingToDraw, Page, Title, chosen, tidy
from ._spectra import energetic, heading, prepared, smooth
from ._style import SYMBOLS, figures, foreground, sequential


@tidy
def coherence(
    data: xr.Dataset,
    component: str = "u",
    *,
    ax: Axes | None = None,
    colorbar: bool = True,
    title: Title = True,
) -> Figure:
    """The coherence of "u", "v" or "w" with the reference height, against wavelength and height.

    The spectra need a `reference_y_plus`, which the dashes mark. One height gives a curve.
    """
    data = prepared(data)
    if "streamwise_coherence" not in data:
        raise NothingToDraw(f"{source(data)} has no coherence; give spectra.reference_y_plus")
    (component,) = chosen("component", component, _core.LABELS["component"], ax)
    values = data["streamwise_coherence"].sel(component=component).transpose("y_plus", "alpha")
    x, y, reference = data["lambda_x_plus"].values, data["y_plus"], data.attrs["reference_y_plus"]
    page, (axes,) = Page.of(ax, 1, 1, (3.4, 2.4))
    label = f"Coherence of ${component}$"
    if y.size > 1:
        image = axes.contourf(
            *smooth(x, y.values, values.values, 1), np.linspace(0, 1, 11), cmap=sequential()
        )
        page.colorbar(image, axes, label=label)
        axes.axhline(reference, color="0.25", linestyle="--", linewidth=0.7)
        axes.set(yscale="log", ylabel="$y^+$", ylim=y.values[[0, -1]])
    else:
        axes.plot(x, values[0], color=foreground())
        axes.set(ylabel=f"{label}, at $y^+ = {figures(y.item())}$", ylim=(0, 1))
    energy = data["alpha"] * data["streamwise_spectrum"].sel(stress=2 * component)
    share = (energy / energy.max("alpha")).max("y_plus").values
    axes.set(xscale="log", xlabel=f"${SYMBOLS['lambda_x_plus']}$", xlim=energetic(x, share))
    return page.titled(title, heading(data, f"against $y^+ = {figures(reference)}$"), colorbar)
