"""The figure of the coherence between a reference height and the others."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _core
from .._results.description import source
from ._page import NothingToDraw, Page, Size, Title, chosen, tidy
from ._premultiplied import energetic, heading, prepared, smooth
from ._style import foreground, sequential
from ._text import SYMBOLS, figures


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
    wavelengths = data["lambda_x_plus"].values
    heights = data["y_plus"].values
    reference = data.attrs["reference_y_plus"]
    page, (axes,) = Page.of(ax, 1, Size(3.4, 2.4))
    label = f"Coherence of ${component}$"
    if heights.size > 1:
        fine = smooth(wavelengths, heights, values.values, most=1)
        image = axes.contourf(*fine, np.linspace(0, 1, 11), cmap=sequential())
        page.colorbar(image, axes, label=label)
        axes.axhline(reference, color="0.25", linestyle="--", linewidth=0.7)
        axes.set(yscale="log", ylabel="$y^+$", ylim=heights[[0, -1]])
    else:
        axes.plot(wavelengths, values[0], color=foreground())
        axes.set(ylabel=f"{label}, at $y^+ = {figures(heights.item())}$", ylim=(0, 1))
    # The wavelengths are limited to those at which some height has energy.
    energy = data["alpha"] * data["streamwise_spectrum"].sel(stress=component + component)
    share = (energy / energy.max("alpha")).max("y_plus").values
    limits = energetic(wavelengths, share)
    axes.set(xscale="log", xlabel=f"${SYMBOLS['lambda_x_plus']}$", xlim=limits)
    return page.titled(title, heading(data, f"against $y^+ = {figures(reference)}$"), colorbar)
